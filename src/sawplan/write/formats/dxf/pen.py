"""Shapes as DXF entities, each on the layer of its role."""

from __future__ import annotations

from collections.abc import Iterable
from math import cos, pi, sin

from sawplan.write.drawing.shapes import STYLES, Box, Line, Shape, Text, dashes_of
from sawplan.write.file_options import colour_of
from sawplan.write.formats.dxf.entities import CHINESE, KOREAN, Entities, Tags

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
    """For one drawing, which has `scale` points to a tick."""

    def __init__(self, tags: Tags, outlines_cjk: bool, scale: float) -> None:
        self.entities, self._outlines_cjk = Entities(tags, scale), outlines_cjk

    def _text(self, shape: Text, role: str, colour: int) -> None:
        text, height = shape.text, CAPITAL * shape.size
        x, y = shape.x, shape.y if shape.is_centred else shape.y + height / 2
        if not (self._outlines_cjk and (CHINESE.search(text) or KOREAN.search(text))):
            self.entities.text(role, text, (x, y), height, shape.is_upright, shape.is_centred, colour)
            return
        from sawplan.write.fonts import outlines

        contours, width = outlines(text)
        anchor, turn = complex(width / 2, 0.5) if shape.is_centred else 0j, height * (1j if shape.is_upright else 1)
        for contour in contours:
            steps = ((point - anchor) * turn for point in contour)
            self.entities.polyline(role, [(x + step.real, y - step.imag) for step in steps])

    def _line(self, shape: Line, role: str, colour: int) -> None:
        style, start, end = STYLES[shape.style], shape.points[0], shape.points[-1]
        if shape.style.startswith("band"):
            for dash in dashes_of(start, end, style.dashes):
                self.entities.bar("BANDING", *dash, style.width)
        elif shape.style.startswith("stage"):
            colour = colour or colour_of(int(shape.style.removeprefix("stage")))
            self.entities.bar("STAGES", start, end, BAR_WIDTH * style.width, colour)
        else:
            self.entities.polyline(role, shape.points, is_closed=False)

    def draw(self, shapes: Iterable[Shape], role: str = "LABELS", colour: int = 0) -> None:
        """`role` is for the shapes whose style has no layer of its own. Nothing is filled, so nothing is hidden."""
        for shape in shapes:
            own = _ROLES.get(shape.style, role)
            if isinstance(shape, Text):
                self._text(shape, own, INK if shape.style in ("letter", "number") else colour)
            elif isinstance(shape, Line):
                self._line(shape, own, colour)
            elif not isinstance(shape, Box):
                ring = [(shape.x + shape.across * dx, shape.y + shape.up * dy) for dx, dy in _CIRCLE]
                self.entities.polyline(own, ring, colour=colour)
            elif shape.style != "backing":
                left, top, right, bottom = shape.x, shape.y, shape.x + shape.length, shape.y + shape.height
                self.entities.polyline(own, [(left, bottom), (right, bottom), (right, top), (left, top)])
