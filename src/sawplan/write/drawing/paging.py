"""How a page is shared between a drawing and its lists, so that the drawing is as large as it can be."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import ceil
from typing import NamedTuple

from sawplan.model.lengths import INCH
from sawplan.write.drawing.callouts import MARGIN

# Of the lists, in points
SIZE, PITCH = 8.0, 10.0
COLUMN, GUTTER = 164.0, 9.0  # the least width of a column, and the gap beside it
LEAD = 27.0  # of a column's width, for a row's number

PAPERS = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}  # These are millimetres.
POINTS_PER_MM = 72 / 25.4
FULL_SIZE = 72 / INCH
LEAST_SHARE = 0.7  # of its largest size: rather than be smaller, a drawing sends its lists to the next page
MOST_BESIDE = 3

Heights = Callable[[float], Sequence[int]]  # the lines that each of the lists' rows takes in a column so wide


class Fitting(NamedTuple):
    """The lists take `columns` of `lines` each, beside the drawing or below it. With none, they follow overleaf."""

    scale: float
    is_beside: bool
    columns: int
    lines: int


def in_columns(heights: Sequence[int], lines: int) -> list[range]:
    """Which rows go into each column, if none is split."""
    starts, used = [0], 0
    for at, height in enumerate(heights):
        if used and used + height > lines:
            starts.append(at)
            used = 0
        used += height
    return [range(start, end) for start, end in zip(starts, [*starts[1:], len(heights)], strict=True)]


def columns_in(width: float) -> int:
    return int((width + GUTTER) // (COLUMN + GUTTER))


def widest_column(width: float) -> float:
    """Below a drawing, the columns share the page's width."""
    return (width + GUTTER) / columns_in(width) - GUTTER


def fewest_lines(heights: Sequence[int], columns: int) -> int:
    lines = max([ceil(sum(heights) / columns), *heights])
    while len(in_columns(heights, lines)) > columns:
        lines += 1
    return lines


def largest_scale(size: tuple[int, int], width: float, height: float) -> float:
    return min(FULL_SIZE, (width - 2 * MARGIN) / size[0], (height - 2 * MARGIN) / size[1])


def _ways(size: tuple[int, int], width: float, height: float, heights_in: Heights) -> Iterator[Fitting]:
    lines = fewest_lines(heights_in(widest_column(width)), columns := columns_in(width))
    yield (below := Fitting(largest_scale(size, width, height - lines * PITCH - 3), False, columns, lines))
    if largest_scale(size, width - COLUMN - GUTTER, height) > below.scale:
        heights, lines = heights_in(COLUMN), int(height // PITCH)
        if (needed := len(in_columns(heights, lines))) <= MOST_BESIDE and max(heights, default=0) <= lines:
            yield Fitting(largest_scale(size, width - needed * (COLUMN + GUTTER), height), True, needed, lines)


def fit_page(size: tuple[int, int], width: float, height: float, heights_in: Heights) -> Fitting:
    """`size` is the sheet's, in ticks."""
    best, alone = max(_ways(size, width, height, heights_in)), largest_scale(size, width, height)
    return best if best.scale >= LEAST_SHARE * alone else Fitting(alone, False, 0, 0)
