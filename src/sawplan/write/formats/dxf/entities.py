"""Lines, polylines, text and the parts' blocks, spelt out as DXF.

As ezdxf objects they would take most of a minute on a week's 3,000 patterns. Here their coordinates are kept apart from
their text, so a pattern is spelt once, and placed both in its own file and in an overview.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import count
from math import degrees
from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from sawplan.model.machining import Feature, circle_of
from sawplan.write.drawing.shapes import Point
from sawplan.write.formats.dxf.layers import BY_LAYER, Look
from sawplan.write.formats.dxf.texts import KOREAN, KOREAN_STYLE, STYLE, as_attribute, escape

FIRST_HANDLE = 0x1000
# No text has these. They stand for an entity's handle and its owner's until it is put into a file, and end each part.
HANDLE, OWNER, END_OF_PART = "\0", "\1", "\2"
KEY, CORNER = "\3", "\4"  # These stand for what a part's block repeats: the start of its handles, and its corner.
DECIMALS = 7
PART_ATTRIBUTES = ("ID", "NAME", "SIZE", "MATERIAL", "ORDER", "BANDS", "COUNT")

_PLAIN = re.compile(r"[ -$&-\[\]_-~]*")  # This is ASCII, less what must be escaped.
_POINTS = [f" 1{number}\n%b\n 2{number}\n%b\n" for number in range(2)]  # These are an entity's first two.


def _literal(text: str) -> str:
    """Guard a user's text, so that nothing in it is taken for a coordinate."""
    return text.replace("%", "%%")


class PartTemplates(NamedTuple):
    """What a part needs in an overview. The content of its block is owned by the `entry_handle`.

    The `entry` has a gap for the name. The `block` has two for that and one for the content, and the `reference` has
    one for the name and one for each attribute.
    """

    entry: bytes
    block: bytes
    reference: bytes
    entry_handle: bytes


class Tags:
    """Each kind of entity as one plan's files spell it, with %b for each coordinate.

    `layers` has the name of each role's layer, and `unit` is in ticks.
    """

    def __init__(
        self, layers: Mapping[str, str], unit: int, is_old: bool, has_korean: bool, encode: Callable[[str], bytes]
    ) -> None:
        self.layers, self.unit, self.is_old, self._has_korean, self._encode = layers, unit, is_old, has_korean, encode
        self.line, self.polyline = cache(self._line), lru_cache(2**10)(self._polyline)
        self.around_words, self.words = lru_cache(2**10)(self._around_words), lru_cache(2**14)(self._words)
        self.attribute = lru_cache(2**14)(self._attribute)

    def style_of(self, text: str) -> str:
        return KOREAN_STYLE if self._has_korean and KOREAN.search(text) else STYLE

    def _subclass(self, name: str) -> str:
        return "" if self.is_old else f"100\n{name}\n"

    def _start(self, kind: str, layer: str, look: Look = BY_LAYER, handle: str = HANDLE, owner: str = OWNER) -> str:
        tags = f"  0\n{kind}\n  5\n{handle}\n" + ("" if self.is_old else f"330\n{owner}\n100\nAcDbEntity\n")
        overrides = {"  6": look.linetype, " 62": look.colour, "370": 0 if self.is_old else look.weight}
        return f"{tags}  8\n{_literal(layer)}\n" + "".join(
            f"{code}\n{value}\n" for code, value in overrides.items() if value
        )

    def _length(self, code: int, ticks: float) -> str:
        return f"{code:3d}\n{round(ticks / self.unit, DECIMALS)}\n" if ticks else ""

    def _line(self, role: str, look: Look) -> bytes:
        return self._encode(
            self._start("LINE", self.layers[role], look) + self._subclass("AcDbLine") + "".join(_POINTS)
        )

    def _polyline(self, role: str, bulges: tuple[float, ...], is_closed: bool, look: Look, more: str = "") -> bytes:
        layer = self.layers[role]
        vertices = [_POINTS[0] + (f" 42\n{bulge}\n" if bulge else "") for bulge in bulges]
        if self.is_old:
            start = f"{self._start('POLYLINE', layer, look)} 66\n1\n 10\n0.0\n 20\n0.0\n{more} 70\n{is_closed:d}\n"
            return self._encode(self._start("VERTEX", layer).join([start, *vertices]) + self._start("SEQEND", layer))
        start = f"{self._start('LWPOLYLINE', layer, look)}100\nAcDbPolyline\n 90\n{len(bulges)}\n 70\n{is_closed:d}\n"
        return self._encode(start + more + "".join(vertices))

    def feature(self, role: str, feature: Feature) -> tuple[bytes, Sequence[Point]]:
        """Spell a feature as the simplest entity that it can be. Return that, and the points that it needs."""
        points, bulges, layer = feature.points, feature.bulges, self.layers[role]
        thickness, elevation = self._length(39, feature.thickness), self._length(30, feature.elevation)
        if len(points) > 2 or feature.is_closed or feature.width:
            if self.is_old:
                more = elevation + thickness + self._length(40, feature.width) + self._length(41, feature.width)
            else:
                more = self._length(43, feature.width) + self._length(38, feature.elevation) + thickness
            return self.polyline(role, bulges or (0,) * len(points), feature.is_closed, BY_LAYER, more), points
        first = thickness + _POINTS[0] + elevation
        if feature.radius:
            kind, tags = "CIRCLE", self._subclass("AcDbCircle") + first + self._length(40, feature.radius)
        elif len(points) == 1:
            kind, tags = "POINT", self._subclass("AcDbPoint") + first
        elif bulges and bulges[0] and points[0] != points[1]:
            centre, radius, start, turn = circle_of(points[0], points[1], bulges[0])
            low, high = (round(degrees(angle), DECIMALS) % 360 for angle in sorted((start, start + turn)))
            kind, tags = "ARC", self._subclass("AcDbCircle") + first + self._length(40, radius)
            tags += f"{self._subclass('AcDbArc')} 50\n{low}\n 51\n{high}\n"
            points = ((centre.real, centre.imag),)
        else:
            kind, tags = "LINE", self._subclass("AcDbLine") + first + _POINTS[1] + self._length(31, feature.elevation)
        return self._encode(self._start(kind, layer) + tags), points

    def _around_words(self, role: str, height: float, is_upright: bool, is_centred: bool, look: Look) -> list[bytes]:
        """Return what a text has before its words, and after them."""
        marker = self._subclass("AcDbText")
        before = f"{self._start('TEXT', self.layers[role], look)}{marker}{_POINTS[0]} 40\n{height / self.unit:.3g}\n"
        turn = " 50\n90.0\n" if is_upright else ""
        after = turn + (f" 72\n1\n{_POINTS[1]}{marker} 73\n2\n" if is_centred else marker)
        return [self._encode(before), self._encode(after)]

    def _words(self, text: str) -> bytes:
        if _PLAIN.fullmatch(text):
            return b"  1\r\n%b\r\n  7\r\n%b\r\n" % (text.encode(), STYLE.encode())
        return self._encode(f"  1\n{_literal(escape(text, self.is_old))}\n  7\n{self.style_of(text)}\n")

    def _attribute(self, text: str) -> bytes:
        if len(text) < 100 and _PLAIN.fullmatch(text):
            return text.encode()
        return self._encode(escape(as_attribute(text, self.is_old), self.is_old))

    def part_block(self, table: str, model_space: str) -> PartTemplates:
        """Spell a part's entry in the table with this handle, its block, and its reference with invisible attributes.

        The handles of all these are the block's `KEY` with two more digits.
        """
        layer, handles = self.layers.get("PARTS", "0"), (f"{KEY}{number:02X}" for number in count(1))
        entry, reference = next(handles), next(handles)

        def start(kind: str, subclass: str, owner: str, on: str = "0") -> str:
            handle = reference if kind == "INSERT" else next(handles)
            return self._start(kind, on, BY_LAYER, handle, owner) + (subclass and self._subclass(subclass))

        record = f"  0\nBLOCK_RECORD\n  5\n{entry}\n330\n{table}\n100\nAcDbSymbolTableRecord\n"
        record += "100\nAcDbBlockTableRecord\n  2\n%b\n"
        head = f"{start('BLOCK', 'AcDbBlockBegin', entry)}  2\n%b\n 70\n2\n{CORNER}  3\n%b\n"
        tail, insert = "", f"{start('INSERT', 'AcDbBlockReference', model_space, layer)} 66\n1\n  2\n%b\n{CORNER}"
        for tag in PART_ATTRIBUTES:
            tail += f"{start('ATTDEF', 'AcDbText', entry)}{CORNER} 40\n1\n  1\n\n"
            tail += f"{self._subclass('AcDbAttributeDefinition')}  3\n\n  2\n{tag}\n 70\n1\n"
            insert += f"{start('ATTRIB', 'AcDbText', reference, layer)}{CORNER} 40\n1\n  1\n%b\n"
            insert += f"{self._subclass('AcDbAttribute')}  2\n{tag}\n 70\n1\n"
        tail += start("ENDBLK", "AcDbBlockEnd", entry)
        insert += start("SEQEND", "", reference, layer)
        return PartTemplates(*map(self._encode, (record, f"{head}%b{tail}", insert, entry)))


class Entities:
    """Coordinates are those of a drawing: points from its upper left corner, `scale` of them to a tick.

    What would lie on a layer that was dropped is left out.
    """

    def __init__(self, tags: Tags, scale: float) -> None:
        self._tags, self._scale, self._layers = tags, scale, tags.layers
        self._spelt: list[bytes] = []
        self._coordinates: list[float] = []  # These are x and y in turn.
        self._whole: tuple[bytes, NDArray[np.float64]] | None = None

    def line(self, role: str, start: Point, end: Point, look: Look = BY_LAYER) -> None:
        if role in self._layers:
            self._spelt.append(self._tags.line(role, look))
            self._coordinates += start + end

    def polyline(
        self, role: str, points: Sequence[Point], is_closed: bool, look: Look = BY_LAYER, bulges: tuple[float, ...] = ()
    ) -> None:
        if role in self._layers:
            self._spelt.append(self._tags.polyline(role, bulges or (0,) * len(points), is_closed, look))
            for point in points:
                self._coordinates += point

    def feature(self, role: str, feature: Feature, top: int) -> None:
        """Add a feature, whose points are ticks from the lower left corner of a sheet that is `top` ticks high."""
        if role in self._layers:
            spelt, points = self._tags.feature(role, feature)
            self._spelt.append(spelt)
            for x, y in points:
                self._coordinates += (x * self._scale, (top - y) * self._scale)

    def text(
        self, role: str, text: str, at: Point, height: float, is_upright: bool, is_centred: bool, look: Look
    ) -> None:
        """Add a text, which must be on one line."""
        if role in self._layers:
            before, after = self._tags.around_words(role, height / self._scale, is_upright, is_centred, look)
            self._spelt += (before, self._tags.words(text), after)
            self._coordinates += at + at if is_centred else at

    def end_part(self) -> None:
        self._spelt.append(END_OF_PART.encode())

    def placed(self, x: float, y: float) -> bytes:
        """Return them with the upper left corner at `x`, `y` ticks. Nothing can be added afterwards."""
        if not self._coordinates:
            return b"".join(self._spelt)
        if not self._whole:  # They are rounded to the half tick, so that outlines and cuts come back exact.
            halves = np.rint(np.array(self._coordinates, float).reshape(-1, 2) * (2 / self._scale))
            self._whole = b"".join(self._spelt), halves * (0.5, -0.5)
        spelt, ticks = self._whole
        return spelt % tuple(spelt_numbers((ticks + np.array((x, y))) / self._tags.unit))


def spelt_numbers(numbers: NDArray[np.float64]) -> list[bytes]:
    """Spell the numbers row by row. This way is several times as fast as repr."""
    return msgspec.json.encode(numbers.round(DECIMALS).ravel().tolist())[1:-1].split(b",")


class Handles:
    """Gives the entities of one file after the other their handles."""

    def __init__(self) -> None:
        self._spelt: list[bytes] = []  # Each file starts with the same ones, so they are spelt once.
        self._num_used = 0

    def start_file(self) -> None:
        self._num_used = 0

    def filled_in(self, entities: bytes, owner: bytes) -> bytes:
        """Return these entities, each with its owner and a handle of its own."""
        between = entities.replace(OWNER.encode(), owner).split(HANDLE.encode())
        first, self._num_used = self._num_used, self._num_used + len(between) - 1
        if self._num_used > len(self._spelt):
            self._spelt += [b"%X" % (FIRST_HANDLE + number) for number in range(len(self._spelt), self._num_used)]
        pieces = [b""] * (2 * len(between) - 1)
        pieces[::2], pieces[1::2] = between, self._spelt[first : self._num_used]
        return b"".join(pieces)
