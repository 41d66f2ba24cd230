"""Shapes as DXF entities, each on the layer of its role."""

from __future__ import annotations

from collections.abc import Iterable

from sawplan.write.drawing.lettering import text_width
from sawplan.write.drawing.shapes import Box, Line, Ring, Shape, Text
from sawplan.write.file_options import CUT_LAYERS
from sawplan.write.formats.dxf.entities import Entities, Tags
from sawplan.write.formats.dxf.layers import BAND_LINETYPES, BY_LAYER, INK, LOOKS, Look
from sawplan.write.formats.dxf.texts import CAPITAL, CHINESE, KOREAN, SURELY_SHORT, pieces_of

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
    **{f"band{place}": "BANDING" for place in range(len(BAND_LINETYPES))},
}
# A line that is no cut, but shows how one looks, must not lie on that cut's layer.
_LOOKS = {
    "letter": Look(INK, weight=LOOKS["LABELS"].weight),
    "number": Look(INK),
    **{f"stage{stage}": LOOKS[role] for stage, role in enumerate(CUT_LAYERS)},
    **{f"band{place}": Look(linetype=linetype) for place, linetype in enumerate(BAND_LINETYPES)},
}


class DxfPen:
    """For one drawing, which has `scale` points to a tick."""

    def __init__(self, tags: Tags, outlines_cjk: bool, scale: float) -> None:
        self.entities, self._is_old, self._outlines_cjk = Entities(tags, scale), tags.is_old, outlines_cjk

    def _text(self, shape: Text, role: str, look: Look) -> None:
        text, height = shape.text, CAPITAL * shape.size
        x, y = shape.x, shape.y if shape.is_centred else shape.y + height / 2
        if self._outlines_cjk and (CHINESE.search(text) or KOREAN.search(text)):
            from sawplan.write.fonts import outlines

            contours, width = outlines(text)
            anchor = complex(width / 2, 0.5) if shape.is_centred else 0j
            for contour in contours:
                steps = ((point - anchor) * height * (1j if shape.is_upright else 1) for point in contour)
                self.entities.polyline(role, [(x + step.real, y - step.imag) for step in steps], is_closed=True)
        elif len(text) > SURELY_SHORT and len(pieces := pieces_of(text, self._is_old)) > 1:
            self._side_by_side(shape, pieces, role, look)
        else:
            self.entities.text(role, text, (x, y), height, shape.is_upright, shape.is_centred, look)

    def _side_by_side(self, shape: Text, pieces: Iterable[str], role: str, look: Look) -> None:
        start = -shape.size * text_width(shape.text) / 2 if shape.is_centred else 0.0
        for piece in pieces:
            middle = start + shape.size * text_width(piece) / 2
            x, y = (shape.x, shape.y - middle) if shape.is_upright else (shape.x + middle, shape.y)
            self._text(Text(shape.style, piece, x, y, shape.size, shape.is_upright), role, look)
            start += shape.size * text_width(piece)

    def _ring(self, ring: Ring, role: str, look: Look) -> None:
        """Draw two half circles, with straight lines between them if the ring is wider than high."""
        left, right = ring.x - ring.across + ring.up, ring.x + ring.across - ring.up
        bottom, top = ring.y + ring.up, ring.y - ring.up
        if left < right - 0.01:
            self.entities.polyline(
                role, [(left, bottom), (right, bottom), (right, top), (left, top)], True, look, (0, 1, 0, 1)
            )
        else:
            self.entities.polyline(role, [(ring.x, bottom), (ring.x, top)], True, look, (1, 1))

    def draw(self, shapes: Iterable[Shape], role: str = "LABELS", look: Look = BY_LAYER) -> None:
        """`role` and `look` are for the shapes whose style has none. Nothing is filled, so nothing is hidden."""
        for shape in shapes:
            its_role = _ROLES.get(shape.style, role)
            if isinstance(shape, Text):
                self._text(shape, its_role, _LOOKS.get(shape.style, look))
            elif isinstance(shape, Line):
                self.entities.polyline(its_role, shape.points, False, _LOOKS.get(shape.style, look))
            elif not isinstance(shape, Box):
                self._ring(shape, its_role, look)
            elif shape.style != "backing":
                left, top, right, bottom = shape.x, shape.y, shape.x + shape.length, shape.y + shape.height
                self.entities.polyline(its_role, [(left, bottom), (right, bottom), (right, top), (left, top)], True)
