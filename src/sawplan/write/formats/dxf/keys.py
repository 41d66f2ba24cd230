"""The key below a pattern: a legend, and the lists of its parts and its bands."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from math import ceil
from typing import NamedTuple

from sawplan.model.lengths import Unit
from sawplan.model.settings import Paper
from sawplan.write.drawing.flow import Span, estimate, set_lines, wrap
from sawplan.write.drawing.listings import SetRow
from sawplan.write.drawing.paging import COLUMN, GUTTER, PITCH, SIZE, columns_in, fewest_lines, in_columns
from sawplan.write.drawing.shapes import Shape
from sawplan.write.formats.dxf.views import View, free_size, scales_for

LEGIBLE = (1.0, 0.875)  # At these shares of its size, a list can be read on the pattern's own page.
PADDING = 12.0


class Key(NamedTuple):
    """The `rows` are each at their x and y, from a corner that lies `top` points below the key's own.

    They are drawn at a `share` of their size. If that is too small to read, they need `num_pages` of their own, on
    each of which a viewport shows so much of their `page_size`.
    """

    legend: list[Shape]
    top: float
    rows: list[tuple[list[Shape], float, float]]
    share: float = 1.0
    num_pages: int = 0
    page_size: tuple[float, float] = (0, 0)


def _shares(view: View, unit: Unit) -> Iterator[float]:
    """Yield ever smaller shares. Those that must be magnified on paper then come out at a standard scale."""
    yield from LEGIBLE
    yield from (ratio / view.ratio for ratio in reversed(scales_for(unit)) if ratio < view.ratio)
    yield from (1 / view.ratio / 2**halvings for halvings in count(1))


def set_key(spans: Sequence[Span], rows: Sequence[SetRow], view: View, unit: Unit, paper: Paper) -> Key:
    """Fit a key into the room that its view has for it."""
    lines = wrap(spans, view.width, SIZE, estimate) if spans else []
    legend, top = set_lines(lines, 0, view.key_top, SIZE, PITCH), (len(lines) + 0.5) * PITCH
    if not rows:
        return Key(legend, top, [])
    heights = [row.lines for row in rows]
    page_width, page_height = (side - 2 * PADDING for side in free_size(paper))
    for share in _shares(view, unit):
        room = min(page_height, max(PITCH, view.key_height - top) / share) // PITCH
        if (num_lines := fewest_lines(heights, columns_in(view.width / share))) <= room:
            break
    columns = in_columns(heights, num_lines if share in LEGIBLE else int(room))
    placed = []
    for number, column in enumerate(columns):
        y = 0.0
        for row in (rows[place] for place in column):
            placed.append((row.shapes, number * (COLUMN + GUTTER), y))
            y += row.lines * PITCH
    if share in LEGIBLE:
        return Key(legend, top, placed, share)
    per_page = columns_in(page_width)
    return Key(legend, top, placed, share, ceil(len(columns) / per_page), (per_page * (COLUMN + GUTTER), room * PITCH))
