"""Lines, polylines, filled bars and text, spelt out as DXF.

As ezdxf objects they would take most of a minute on a week's 3,000 patterns. Here their coordinates are kept apart from
their text, so a pattern is spelt once, and placed both in its own file and in an overview.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache

import msgspec
import numpy as np
from numpy.typing import NDArray

from sawplan.write.drawing.shapes import Point

# AutoCAD goes by a style's font file. LibreCAD goes by its name, and this one has its widest choice of scripts.
STYLE, KOREAN_STYLE = "unicode", "korean"
CHINESE = re.compile("[\u2e80-\u312f\u3190-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff]")  # and Japanese
KOREAN = re.compile("[\u1100-\u11ff\u3130-\u318f\uac00-\ud7ff]")
FIRST_HANDLE = 0x1000
HANDLE = "\0"  # stands for an entity's handle until its file is whole
DECIMALS = 7

_CONTROL = re.compile(r"%(?=%|<)|\^|\\(?=\S)")
_PLAIN = re.compile(r"[ -$&-\[\]_-~]*")  # ASCII, less what must be escaped
_BEYOND_R12 = re.compile("[\U00010000-\U0010ffff]")
_POINTS = [f" 1{number}\n%b\n 2{number}\n%b\n 3{number}\n0.0\n" for number in range(4)]  # an entity's first four


def escape(text: str, is_old: bool) -> str:
    """%%, ^ and a backslash start control codes in TEXT, and programs differ on their escapes: a space ends each.

    R12 can spell only four hexadecimal digits, so a character beyond those is written as its code.
    """
    text = _CONTROL.sub(r"\g<0> ", text)
    return _BEYOND_R12.sub(lambda match: f"[U+{ord(match[0]):X}]", text) if is_old else text


def _literal(text: str) -> str:
    """So that nothing in a user's text is taken for a coordinate or a handle."""
    return text.replace("%", "%%").replace(HANDLE, " ")


class Tags:
    """Each kind of entity as one plan's files spell it, with %b for each coordinate.

    `layers` has the tags of each role, and `unit` is in ticks. A colour of 0 leaves it to the layer.
    """

    def __init__(
        self, layers: Mapping[str, str], unit: int, is_old: bool, has_korean: bool, encode: Callable[[str], bytes]
    ) -> None:
        self._layers, self.unit, self._is_old, self._has_korean, self._encode = layers, unit, is_old, has_korean, encode
        self.line, self.polyline, self.bar = cache(self._line), cache(self._polyline), cache(self._bar)
        self.around_words, self.words = lru_cache(2**10)(self._around_words), lru_cache(2**14)(self._words)

    def _subclass(self, name: str) -> str:
        return "" if self._is_old else f"100\n{name}\n"

    def _start(self, kind: str, role: str, colour: int = 0) -> str:
        return f"  0\n{kind}\n  5\n{HANDLE}\n{_literal(self._layers[role])}" + f" 62\n{colour}\n" * bool(colour)

    def _line(self, role: str) -> bytes:
        return self._encode(self._start("LINE", role) + self._subclass("AcDbLine") + _POINTS[0] + _POINTS[1])

    def _polyline(self, role: str, num_points: int, is_closed: bool, colour: int) -> bytes:
        if self._is_old:
            start = f"{self._start('POLYLINE', role, colour)} 66\n1\n 10\n0.0\n 20\n0.0\n 30\n0.0\n 70\n{is_closed:d}\n"
            vertex = self._start("VERTEX", role) + _POINTS[0]
            return self._encode(start + vertex * num_points + self._start("SEQEND", role))
        start = f"{self._start('LWPOLYLINE', role, colour)}100\nAcDbPolyline\n 90\n{num_points}\n 70\n{is_closed:d}\n"
        return self._encode(start + " 10\n%b\n 20\n%b\n" * num_points)

    def _bar(self, role: str, colour: int) -> bytes:
        return self._encode(self._start("SOLID", role, colour) + self._subclass("AcDbTrace") + "".join(_POINTS))

    def _around_words(self, role: str, height: float, is_upright: bool, is_centred: bool, colour: int) -> list[bytes]:
        """What a text has before its words, and after them."""
        marker = self._subclass("AcDbText")
        before = f"{self._start('TEXT', role, colour)}{marker}{_POINTS[0]} 40\n{height / self.unit:.3g}\n"
        after = " 50\n90.0\n" * is_upright + (f" 72\n1\n{_POINTS[1]}{marker} 73\n2\n" if is_centred else marker)
        return [self._encode(before), self._encode(after)]

    def _words(self, text: str) -> bytes:
        if _PLAIN.fullmatch(text):
            return b"  1\r\n%b\r\n  7\r\n%b\r\n" % (text.encode(), STYLE.encode())
        style = KOREAN_STYLE if self._has_korean and KOREAN.search(text) else STYLE
        return self._encode(f"  1\n{_literal(escape(text, self._is_old))}\n  7\n{style}\n")


class Entities:
    """Coordinates are those of a drawing: points from its upper left corner, `scale` of them to a tick."""

    def __init__(self, tags: Tags, scale: float) -> None:
        self._tags, self._scale = tags, scale
        self._spelt: list[bytes] = []
        self._coordinates: list[float] = []  # x and y in turn
        self._whole: tuple[bytes, NDArray[np.float64]] | None = None

    def line(self, role: str, start: Point, end: Point) -> None:
        self._spelt.append(self._tags.line(role))
        self._coordinates += start + end

    def polyline(self, role: str, points: Sequence[Point], is_closed: bool = True, colour: int = 0) -> None:
        self._spelt.append(self._tags.polyline(role, len(points), is_closed, colour))
        for point in points:
            self._coordinates += point

    def bar(self, role: str, start: Point, end: Point, width: float, colour: int = 0) -> None:
        """A level or upright line with a width. It is filled, as not every program draws a polyline's width."""
        dx, dy = (0, width / 2) if start[1] == end[1] else (width / 2, 0)
        self._spelt.append(self._tags.bar(role, colour))
        for x, y in (start, end):
            self._coordinates += (x - dx, y + dy, x + dx, y - dy)

    def text(
        self, role: str, text: str, at: Point, height: float, is_upright: bool, is_centred: bool, colour: int = 0
    ) -> None:
        """`text` must be on one line."""
        before, after = self._tags.around_words(role, height / self._scale, is_upright, is_centred, colour)
        self._spelt += (before, self._tags.words(text), after)
        self._coordinates += at + at if is_centred else at

    def placed(self, x: float, y: float) -> bytes:
        """With the upper left corner at `x`, `y` ticks. Nothing can be added afterwards."""
        if not self._spelt:
            return b""
        if not self._whole:  # to the half tick, so that outlines and cuts come back exact
            halves = np.rint(np.array(self._coordinates, float).reshape(-1, 2) * (2 / self._scale))
            self._whole = b"".join(self._spelt), halves * (0.5, -0.5)
        spelt, ticks = self._whole
        numbers = ((ticks + np.array((x, y))) / self._tags.unit).round(DECIMALS).ravel().tolist()
        return spelt % tuple(msgspec.json.encode(numbers)[1:-1].split(b","))  # several times as fast as repr


@cache
def _handles(count: int) -> list[bytes]:
    return [b"%X" % handle for handle in range(FIRST_HANDLE, FIRST_HANDLE + count)]


def with_handles(placed: bytes) -> bytes:
    """All of a file's entities, each with a handle of its own."""
    between = placed.split(HANDLE.encode())
    pieces = [b""] * (2 * len(between) - 1)
    pieces[::2], pieces[1::2] = between, _handles(1 << len(between).bit_length())[: len(between) - 1]
    return b"".join(pieces)
