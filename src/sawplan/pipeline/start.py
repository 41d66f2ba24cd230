"""What a search may be given to go on from."""

from collections.abc import Sequence
from typing import NamedTuple

from sawplan.model.plan import Sheet


class Start(NamedTuple):
    batches: Sequence[int]  # of each part; they stay as they are
    sheets: Sequence[Sheet] = ()  # with some of the parts, or all
    share: float = 1.0  # of the usual moves. With less than all, a time limit adds none
