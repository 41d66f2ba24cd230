"""The sheets and unplaced pieces that one thread works on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.jit import RandomState, Records


class Lane(NamedTuple):
    pieces: Records
    sheets: Records
    own_sheets: NDArray[np.int32]
    sides: NDArray[np.int32]  # 2 * piece + side, for its own pieces, in order of that side's length
    side_at: NDArray[np.int32]  # the inverse of `sides`
    pool: NDArray[np.int32]
    boards: Records
    money: NDArray[np.float64]  # what it may still spend on sheets
    random: RandomState
    scale: float  # turns an area into a fraction of a sheet
    cross_share: float  # how often an emptied sheet starts with a cross cut
