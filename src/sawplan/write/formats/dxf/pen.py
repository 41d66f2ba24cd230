"""Shapes as DXF entities, each on the layer of its role."""

from __future__ import annotations

from collections.abc import Iterable
from math import cos, pi, sin

from sawplan.write.drawing.shapes import STYLES, Box, Line, Point, Shape, Text, dashes_of
from sawplan.write.formats.dxf.document import CHINESE, KOREAN, Document
from sawplan.write.formats.dxf.layers import colour_of

CAPITAL = 0.68  # of a text's size: DXF goes by the capitals' height, and CAD fonts are wide
BAR_WIDTH = 1.8  # times a line's width, as a cut's bar lies over its line
INK = 7  # black on paper, and white on a dark screen
_ROLES = {
    "sheet": "SHEET",
    "part": "PARTS",
    "offcut": "OFFCUTS",
    "finished": "FINISHED",
    "set": "MATCH",
    "grain": "GRAIN",
    "letter": "BANDING",
    "ring": "ORDER",
    "number": "ORDER",
}
_CIRCLE = [(cos(step * pi / 6), sin(step * pi / 6)) for step in range(12)]


class DxfPen:
    """For one drawing, whose upper left corner lies at `x`, `y` ticks, and which has `scale` points to a tick."""

    def __init__(self, document: Document, outlines_cjk: bool, x: float, y: float, scale: float) -> None:
        self._document, self._outlines_cjk, self._x, self._y, self._scale = document, outlines_cjk, x, y, scale
        self._halves = 2 / scale

    def at(self, x: float, y: float) -> Point:
        """To the half tick, so that outlines and cuts come back exact."""
        return self._x + round(x * self._halves) / 2, self._y - round(y * self._halves) / 2

    def _text(self, shape: Text, role: str, colour: int) -> None:
        _, text, x, y, size, is_upright, is_centred = shape
        height = CAPITAL * size / self._scale
        at = self.at(x, y if is_centred else y + CAPITAL * size / 2)
        if not (self._outlines_cjk and (CHINESE.search(text) or KOREAN.search(text))):
            self._document.text(role, text, at, height, is_upright, is_centred, colour)
            return
        from sawplan.write.fonts import outlines

        contours, width = outlines(text)
        anchor, turn = complex(width / 2, 0.5) if is_centred else 0j, height * (1j if is_upright else 1)
        for contour in contours:
            points = (complex(*at) + (point - anchor) * turn for point in contour)
            self._document.polyline(role, [(point.real, point.imag) for point in points])

    def _line(self, shape: Line, role: str, colour: int) -> None:
        style = STYLES[shape.style]
        if shape.style.startswith("band"):
            for start, end in dashes_of(shape.points[0], shape.points[1], style.dashes):
                self._document.bar("BANDING", self.at(*start), self.at(*end), style.width / self._scale)
        elif shape.style.startswith("stage"):
            colour = colour or colour_of(int(shape.style.removeprefix("stage")))
            start, end = (self.at(*point) for point in shape.points)
            self._document.bar("STAGES", start, end, BAR_WIDTH * style.width / self._scale, colour)
        else:
            self._document.polyline(role, [self.at(*point) for point in shape.points], is_closed=False)

    def draw(self, shapes: Iterable[Shape], role: str = "LABELS", colour: int = 0) -> None:
        """`role` is for the shapes whose style has no layer of its own. Nothing is filled, so nothing is hidden."""
        for shape in shapes:
            own = _ROLES.get(shape.style, role)
            if isinstance(shape, Text):
                self._text(shape, own, INK if shape.style in ("letter", "number") else colour)
            elif isinstance(shape, Line):
                self._line(shape, own, colour)
            elif not isinstance(shape, Box):
                ring = [self.at(shape.x + shape.across * dx, shape.y + shape.up * dy) for dx, dy in _CIRCLE]
                self._document.polyline(own, ring, colour=colour)
            elif shape.style != "backing":
                (x1, y2), (x2, y1) = self.at(shape.x, shape.y), self.at(shape.x + shape.length, shape.y + shape.height)
                self._document.polyline(own, [(x1, y1), (x2, y1), (x2, y2), (x1, y2)])

    def hairline(self, role: str, start: Point, end: Point) -> None:
        self._document.line(role, *self.at(*start), *self.at(*end))
