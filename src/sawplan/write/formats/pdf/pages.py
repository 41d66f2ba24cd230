"""The pages of the report: their margins, their foot, and blocks that run through columns."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sawplan.write.drawing.flow import Span, set_lines, wrap
from sawplan.write.drawing.paging import PAPERS, POINTS_PER_MM
from sawplan.write.drawing.shapes import Shape, Text
from sawplan.write.pdf_pen import PdfPen
from sawplan.write.text import one_line

MARGIN = 24.0  # points; printers cannot reach the very edge
FOOT, FOOT_SIZE = 13.0, 7.0
GUTTER = 26.0
LEADING = 1.3


class Passage(NamedTuple):
    """What stays together. One that `leads` stays with the next. At the top of a column, `repeat` comes before it."""

    height: float
    shapes: list[Shape]
    leads: bool = False
    repeat: Passage | None = None


class Pages:
    """`width` and `height` are those within the margins and above the foot, and `y` is how far a page is filled."""

    def __init__(self, pen: PdfPen, paper: str, name: str) -> None:
        self.pen, self._name = pen, one_line(name, 24)
        self._short, self._long = (side * POINTS_PER_MM for side in PAPERS[paper])
        self.width, self.height = self.room(is_upright=False)
        self.y = 0.0

    def room(self, is_upright: bool) -> tuple[float, float]:
        width, height = (self._short, self._long) if is_upright else (self._long, self._short)
        return width - 2 * MARGIN, height - 2 * MARGIN - FOOT

    def new(self, is_upright: bool = False) -> None:
        self.pen.add_page((self._short, self._long) if is_upright else (self._long, self._short))
        (self.width, self.height), self.y = self.room(is_upright), 0.0
        words = [self._name, f"page {self.pen.page}"]
        x = self.width
        for text in reversed(words):
            x -= FOOT_SIZE * self.pen.measure(text, "muted")
            self.draw([Text("muted", text, x, self.height + FOOT - 4, FOOT_SIZE, is_centred=False)])
            x -= 8
        self._foot_room = x

    def foot(self, legend: Sequence[Span]) -> None:
        lines = wrap(legend, self._foot_room, FOOT_SIZE, self.pen.measure)
        self.draw(set_lines(lines, 0, self.height + FOOT - 9, FOOT_SIZE, 10))

    def draw(self, shapes: Iterable[Shape], x: float = 0, y: float = 0) -> None:
        self.pen.draw(shapes, MARGIN + x, MARGIN + y)

    def text(self, spans: Iterable[Span], width: float, size: float, indent: float = 0) -> list[Passage]:
        """A block for each line."""
        lines = wrap(spans, width - indent, size, self.pen.measure)
        return [Passage(LEADING * size, set_lines([line], indent, 0, size, LEADING * size)) for line in lines]

    def column_width(self, columns: int) -> float:
        return (self.room(is_upright=False)[0] - (columns - 1) * GUTTER) / columns

    def flow(self, blocks: Sequence[Passage], columns: int = 1) -> None:
        """From `y` down, then in the next column, and on new pages."""
        top, column = self.y, 0
        for at, block in enumerate(blocks):
            needed = block.height
            if not (at and blocks[at - 1].leads):
                end = next((own for own in range(at, len(blocks)) if not blocks[own].leads), at)
                needed = sum(own.height for own in blocks[at : end + 1])
            if self.y and self.y + needed > self.height:
                column += 1
                if column == columns or top + needed > self.height:
                    self.new()
                    top, column = 0.0, 0
                self.y = top
                if block.repeat:
                    self._put(block.repeat, column, columns)
            self._put(block, column, columns)

    def _put(self, block: Passage, column: int, columns: int) -> None:
        self.draw(block.shapes, column * (self.column_width(columns) + GUTTER), self.y)
        self.y += block.height


def gap(height: float) -> Passage:
    return Passage(height, [], leads=True)


def leading(blocks: Iterable[Passage]) -> list[Passage]:
    return [block._replace(leads=True) for block in blocks]
