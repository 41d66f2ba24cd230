"""A pattern's lists as shapes, row by row."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sawplan.write.drawing.flow import Span, WidthOf, set_lines, wrap
from sawplan.write.drawing.paging import COLUMN, LEAD, PITCH, SIZE
from sawplan.write.drawing.shapes import Light, Shape

MOST_LINES = 24  # a longer row may go on in the next column


class ListingRow(Light, frozen=True):
    """Of a list: a number or a sign, and the words beside it. `part` is its place in the job, if it is about one."""

    lead: Span
    spans: Sequence[Span]
    part: int | None = None


class Listing(NamedTuple):
    title: str
    rows: list[ListingRow]


class SetRow(NamedTuple):
    lines: int
    shapes: list[Shape]
    has_title: bool


def set_rows(listings: Iterable[Listing], measure: WidthOf, width: float = COLUMN) -> list[SetRow]:
    """A list's title stays with its first row."""
    found = []
    for title, rows in listings:
        heading = [[(0.0, Span(title, "bold"))]]
        for row in rows:
            lead, spans = row.lead, row.spans
            indent = max(LEAD, SIZE * measure(lead.text, lead.style) + 4)
            lines = [[(indent + x, span) for x, span in own] for own in wrap(spans, width - indent, SIZE, measure)]
            lines = [*heading, [(0.0, lead), *lines[0]], *lines[1:]]
            for at in range(0, len(lines), MOST_LINES):
                own = lines[at : at + MOST_LINES]
                found.append(SetRow(len(own), set_lines(own, 0, 0, SIZE, PITCH), bool(heading) and not at))
            heading = []
    return found
