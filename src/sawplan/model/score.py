"""What makes one plan better than another: its uncut parts, its cost and its cycles on the saw."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

MOST_STACKED = 99


class Score(NamedTuple):
    """Lower is better, field by field. Among equals, the search then looks to offcuts and passes."""

    uncut_area: int
    cost: float  # of the stock, and of the cycles where they have a price
    cycles: int


def cycles_for(counts: Iterable[int], book_height: int) -> int:
    """Count the cycles that cut patterns so many times each."""
    return sum(-(-count // book_height) for count in counts)
