"""A DXF file of lines, polygons and text.

ezdxf writes everything around the entities, once for each size of drawing. The three kinds of entity are spelt out
here: making them as ezdxf objects takes most of a minute on a week's 3,000 patterns.
"""

from __future__ import annotations

import io
import re
from collections.abc import Sequence

from ezdxf.document import Drawing

from sawplan.model.lengths import TICKS, Unit
from sawplan.write.formats.dxf.layers import COLOURS, DEEPER
from sawplan.write.output import Output

Point = tuple[float, float]  # in ticks

INSUNITS = {"in": 1, "mm": 4, "cm": 5}
# AutoCAD goes by a style's font file. LibreCAD goes by its name, and this one has its widest choice of scripts.
STYLE, PLAIN_FONT, CJK_FONT = "unicode", "arial.ttf", "simsun.ttc"
ASPECT = 1.5  # of the window that a drawing opens in
FIRST_HANDLE, HANDLE_SEED = 0x1000, "10000000"  # our entities lie between ezdxf's objects and a CAD program's
ENTITIES = "  2\nENTITIES\n"


def escape(text: str) -> str:
    """%%, ^ and a backslash start control codes in TEXT, and programs differ on their escapes: a space ends each."""
    return re.sub(r"%(?=%|<)|\^|\\(?=\S)", r"\g<0> ", text)


class Document:
    def __init__(self, unit: Unit, output: Output, has_cjk: bool, deepest: int) -> None:
        self._output, self._scale = output, TICKS[unit]
        self._is_old = output.dxf_version == "R12"
        self._frame = frame = Drawing.new(output.dxf_version)
        if not self._is_old:  # R12 has no place for a unit
            frame.units = INSUNITS[unit]
        frame.header["$MEASUREMENT"] = int(unit != "in")
        for role, colour in [*COLOURS.items(), *list(DEEPER.items())[: max(0, deepest - 3)]]:
            name = output.layer(role)
            (frame.layers.get(name) if name in frame.layers else frame.layers.add(name)).color = colour
        frame.styles.add(STYLE, font=CJK_FONT if has_cjk else PLAIN_FONT)
        frame.entitydb.handles.reset(HANDLE_SEED)
        self._owner = frame.modelspace().layout_key
        self._frames: dict[tuple[Point, Point], list[str]] = {}
        self._entities: list[str] = []

    def _add(self, kind: str, role: str, subclass: str, tags: str) -> None:
        head, layer = f"  0\n{kind}\n  5\n{FIRST_HANDLE + len(self._entities):X}\n", self._output.layer(role)
        if self._is_old:
            self._entities.append(f"{head}  8\n{layer}\n{tags}")
        else:
            self._entities.append(f"{head}330\n{self._owner}\n100\nAcDbEntity\n  8\n{layer}\n100\n{subclass}\n{tags}")

    def _point(self, point: Point, number: int = 0, has_z: bool = True) -> str:
        x, y = (round(value / self._scale, 7) for value in point)
        return f" 1{number}\n{x}\n 2{number}\n{y}\n" + f" 3{number}\n0.0\n" * has_z

    def line(self, role: str, start: Point, end: Point) -> None:
        self._add("LINE", role, "AcDbLine", self._point(start) + self._point(end, 1))

    def polygon(self, role: str, points: Sequence[Point]) -> None:
        if self._is_old:
            self._add("POLYLINE", role, "", f" 66\n1\n{self._point((0, 0))} 70\n1\n")
            for point in points:
                self._add("VERTEX", role, "", self._point(point))
            self._add("SEQEND", role, "", "")
        else:
            corners = "".join(self._point(point, has_z=False) for point in points)
            self._add("LWPOLYLINE", role, "AcDbPolyline", f" 90\n{len(points)}\n 70\n1\n{corners}")

    def text(self, role: str, text: str, at: Point, height: float, is_upright: bool, is_centred: bool) -> None:
        """`text` must be on one line."""
        tags = f"{self._point(at)} 40\n{height / self._scale:.3g}\n  1\n{escape(text)}\n"
        tags += " 50\n90.0\n" * is_upright + f"  7\n{STYLE}\n" + f" 72\n1\n{self._point(at, 1)}" * is_centred
        self._add("TEXT", role, "AcDbText", tags + "100\nAcDbText\n" * (not self._is_old) + " 73\n2\n" * is_centred)

    def finish(self, low: Point, high: Point) -> bytes:
        """The file, with these extents. The next drawing starts blank."""
        if (low, high) not in self._frames:
            frame, space = self._frame, self._frame.modelspace()
            left, bottom, right, top = (value / self._scale for value in (*low, *high))
            space.dxf.extmin = frame.header["$EXTMIN"] = (left, bottom, 0)
            space.dxf.extmax = frame.header["$EXTMAX"] = (right, top, 0)
            view = frame.set_modelspace_vport(1.2 * max(top, right / ASPECT), center=(right / 2, top / 2))
            view.dxf.aspect_ratio = ASPECT
            stream = io.StringIO()
            frame.write(stream)
            self._frames[low, high] = stream.getvalue().rsplit(ENTITIES, 1)
        before, after = self._frames[low, high]
        text = "".join([before, ENTITIES, *self._entities, after])
        self._entities.clear()
        return self._frame.encode(text.replace("\n", "\r\n"))
