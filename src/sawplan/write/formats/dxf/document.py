"""A DXF file of lines, polylines, filled bars and text.

ezdxf writes everything around the entities, once for each size of drawing. The few kinds of entity are spelt out
here: making them as ezdxf objects takes most of a minute on a week's 3,000 patterns.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from ezdxf.document import Drawing

from sawplan.model.lengths import TICKS, Unit
from sawplan.write.formats.dxf.layers import COLOURS, DEEPER, FINISHED, LAYERS, MARKS
from sawplan.write.output import Output
from sawplan.write.spelling import Spellings

Point = tuple[float, float]  # in ticks

INSUNITS = {"in": 1, "mm": 4, "cm": 5}
# AutoCAD goes by a style's font file. LibreCAD goes by its name, and this one has its widest choice of scripts.
STYLE, KOREAN_STYLE = "unicode", "korean"
PLAIN_FONT, CHINESE_FONT, KOREAN_FONT = "arial.ttf", "simsun.ttc", "malgun.ttf"
CHINESE = re.compile("[\u2e80-\u312f\u3190-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff]")  # and Japanese
KOREAN = re.compile("[\u1100-\u11ff\u3130-\u318f\uac00-\ud7ff]")
ASPECT = 1.5  # of the window that a drawing opens in
FIRST_HANDLE, HANDLE_SEED = 0x1000, "10000000"  # our entities lie between ezdxf's objects and a CAD program's
SUBCLASSES = ("AcDbLine", "AcDbTrace", "AcDbText")  # R12 does not name them
ENTITIES = "  2\nENTITIES\n"

_CONTROL = re.compile(r"%(?=%|<)|\^|\\(?=\S)")
_BEYOND_R12 = re.compile("[\U00010000-\U0010ffff]")


@lru_cache(maxsize=2**14)
def escape(text: str, is_old: bool) -> str:
    """%%, ^ and a backslash start control codes in TEXT, and programs differ on their escapes: a space ends each.

    R12 can spell only four hexadecimal digits, so a character beyond those is written as its code.
    """
    text = _CONTROL.sub(r"\g<0> ", text)
    return _BEYOND_R12.sub(lambda match: f"[U+{ord(match[0]):X}]", text) if is_old else text


def _colour(colour: int) -> str:
    """0 leaves it to the layer."""
    return f" 62\n{colour}\n" if colour else ""


class Document:
    def __init__(self, unit: Unit, output: Output, texts: Iterable[str], deepest: int, has_finished: bool) -> None:
        """`texts` decide the fonts, and the `deepest` stage the layers."""
        self._scale = scale = TICKS[unit]
        self._numbers = Spellings(lambda ticks: repr(round(ticks / scale, 7)))
        self._heights = Spellings(lambda ticks: f"{ticks / scale:.3g}")
        self._is_old = output.dxf_version == "R12"
        self._frame = frame = Drawing.new(output.dxf_version)
        if not self._is_old:  # R12 has no place for a unit
            frame.units = INSUNITS[unit]
        frame.header["$MEASUREMENT"] = int(unit != "in")
        deeper = dict(list(DEEPER.items())[: max(0, deepest - 3)])
        for role, colour in (COLOURS | deeper | MARKS | (FINISHED if has_finished else {})).items():
            name = output.layer(role)
            (frame.layers.get(name) if name in frame.layers else frame.layers.add(name)).color = colour
        words = "".join(text for text in texts if not text.isascii())
        has_chinese, has_korean = bool(CHINESE.search(words)), bool(KOREAN.search(words))
        frame.styles.add(STYLE, font=CHINESE_FONT if has_chinese else KOREAN_FONT if has_korean else PLAIN_FONT)
        self._has_korean_style = has_chinese and has_korean
        if self._has_korean_style:
            frame.styles.add(KOREAN_STYLE, font=KOREAN_FONT)
        frame.entitydb.handles.reset(HANDLE_SEED)
        owner = "" if self._is_old else f"330\n{frame.modelspace().layout_key}\n100\nAcDbEntity\n"
        self._layers = {role: f"{owner}  8\n{output.layer(role)}\n" for role in LAYERS}
        self._subclass = {name: "" if self._is_old else f"100\n{name}\n" for name in SUBCLASSES}
        self._frames: dict[tuple[Point, Point], tuple[bytes, bytes]] = {}
        self._entities: list[str] = []

    def _add(self, kind: str, role: str, tags: str) -> None:
        entities = self._entities
        entities.append(f"  0\n{kind}\n  5\n{FIRST_HANDLE + len(entities):X}\n{self._layers[role]}{tags}")

    def _point(self, point: Point, number: int = 0) -> str:
        return f" 1{number}\n{self._numbers[point[0]]}\n 2{number}\n{self._numbers[point[1]]}\n 3{number}\n0.0\n"

    def line(self, role: str, x1: float, y1: float, x2: float, y2: float) -> None:
        n, marker = self._numbers, self._subclass["AcDbLine"]
        self._add("LINE", role, f"{marker} 10\n{n[x1]}\n 20\n{n[y1]}\n 30\n0.0\n 11\n{n[x2]}\n 21\n{n[y2]}\n 31\n0.0\n")

    def polyline(self, role: str, points: Sequence[Point], is_closed: bool = True, colour: int = 0) -> None:
        if self._is_old:
            self._add("POLYLINE", role, f"{_colour(colour)} 66\n1\n{self._point((0, 0))} 70\n{is_closed:d}\n")
            for point in points:
                self._add("VERTEX", role, self._point(point))
            self._add("SEQEND", role, "")
        else:
            numbers = self._numbers
            corners = "".join([f" 10\n{numbers[x]}\n 20\n{numbers[y]}\n" for x, y in points])
            self._add(
                "LWPOLYLINE",
                role,
                f"{_colour(colour)}100\nAcDbPolyline\n 90\n{len(points)}\n 70\n{int(is_closed)}\n{corners}",
            )

    def bar(self, role: str, start: Point, end: Point, width: float, colour: int = 0) -> None:
        """A level or upright line with a width. It is filled, as not every program draws a polyline's width."""
        dx, dy = (0, width / 2) if start[1] == end[1] else (width / 2, 0)
        corners = [(x + side * dx, y + side * dy) for x, y in (start, end) for side in (-1, 1)]
        points = "".join(map(self._point, corners, range(4)))
        self._add("SOLID", role, f"{_colour(colour)}{self._subclass['AcDbTrace']}{points}")

    def text(
        self, role: str, text: str, at: Point, height: float, is_upright: bool, is_centred: bool, colour: int = 0
    ) -> None:
        """`text` must be on one line."""
        x, y, marker = self._numbers[at[0]], self._numbers[at[1]], self._subclass["AcDbText"]
        style = KOREAN_STYLE if self._has_korean_style and KOREAN.search(text) else STYLE
        turn = " 50\n90.0\n" if is_upright else ""
        end = f" 72\n1\n 11\n{x}\n 21\n{y}\n 31\n0.0\n{marker} 73\n2\n" if is_centred else marker
        self._add(
            "TEXT",
            role,
            f"{_colour(colour)}{marker} 10\n{x}\n 20\n{y}\n 30\n0.0\n 40\n{self._heights[height]}\n"
            f"  1\n{escape(text, self._is_old)}\n{turn}  7\n{style}\n{end}",
        )

    def _encoded(self, text: str) -> bytes:
        return self._frame.encode(text).replace(b"\n", b"\r\n")

    def finish(self, low: Point, high: Point) -> bytes:
        """The file, with these extents. The next drawing starts blank."""
        if (low, high) not in self._frames:
            frame, space = self._frame, self._frame.modelspace()
            left, bottom, right, top = (value / self._scale for value in (*low, *high))
            space.dxf.extmin = frame.header["$EXTMIN"] = (left, bottom, 0)
            space.dxf.extmax = frame.header["$EXTMAX"] = (right, top, 0)
            view = frame.set_modelspace_vport(
                1.05 * max(top - bottom, (right - left) / ASPECT), center=((left + right) / 2, (bottom + top) / 2)
            )
            view.dxf.aspect_ratio = ASPECT
            stream = io.StringIO()
            frame.write(stream)
            before, after = stream.getvalue().rsplit(ENTITIES, 1)
            self._frames[low, high] = self._encoded(before + ENTITIES), self._encoded(after)
        start, end = self._frames[low, high]
        entities, self._entities = self._entities, []
        return b"".join([start, self._encoded("".join(entities)), end])
