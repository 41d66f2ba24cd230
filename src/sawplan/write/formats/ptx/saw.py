"""Reading PTX as a saw would: rebuild each pattern's parts from its cut records. Shares nothing with the writer."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from sawplan.layout.geometry import Rect
from sawplan.model.errors import InputError
from sawplan.model.lengths import INCH, MM

WASTE = 90  # functions above it are waste or offcuts
MOST_PIECES = 200_000  # in one pattern
SLACK = 4  # ticks of rounding, where a metric length is written in inches


@dataclass(frozen=True)
class SawPart:
    code: str
    length: int
    width: int
    required: int
    grain: int


@dataclass
class SawPattern:
    """Rectangles count from the corner at which the saw starts."""

    board: tuple[int, int]
    num_sheets: int
    starts_with_rip: bool
    kerfs: tuple[int, int]  # rip, cross
    trims: tuple[int, int, int, int]  # left, right, bottom, top
    parts: list[tuple[int, Rect]] = field(default_factory=list)
    rests: list[Rect] = field(default_factory=list)  # what is left of the open piece at each stage


@dataclass
class SawFile:
    parts: dict[int, SawPart] = field(default_factory=dict)
    patterns: list[SawPattern] = field(default_factory=list)


class _Reader:
    def __init__(self) -> None:
        self.file = SawFile()
        self.scale = 0
        self.boards: dict[int, tuple[int, int, int]] = {}
        self.materials: dict[int, list[int]] = {}

    def length(self, text: str) -> int:
        if not re.fullmatch(r"(\d{1,6}(\.\d{0,12})?)?", text, re.ASCII):
            raise ValueError(f"{text!r} is no length")
        return round(Fraction(text or 0) * self.scale)

    def take(self, kind: str, values: Sequence[str]) -> None:
        if kind == "HEADER":
            self.scale = INCH if int(values[2]) else MM
        elif not self.scale:
            raise ValueError("the file does not start with HEADER")
        elif kind == "PARTS_REQ":
            length, width = map(self.length, values[4:6])
            self.file.parts[int(values[1])] = SawPart(values[2], length, width, int(values[6]), int(values[9] or 0))
        elif kind == "BOARDS":
            self.boards[int(values[1])] = (int(values[3]), self.length(values[4]), self.length(values[5]))
        elif kind == "MATERIALS":
            self.materials[int(values[1])] = [self.length(text) for text in values[6:12]]
        elif kind == "PATTERNS":
            self._pattern(values)
        elif kind == "CUTS":
            self._cut(values)

    def _pattern(self, values: Sequence[str]) -> None:
        material, length, width = self.boards[int(values[2])]
        first_kerf, second_kerf, *trims = self.materials[material]
        if int(values[1]) != len(self.file.patterns) + 1 or int(values[3]) not in (0, 1):
            raise ValueError("its number is out of order, or its type is not 0 or 1")
        is_turned = bool(int(values[3]))  # the trims and kerfs belong to the operation, so they turn with the board
        left, right, bottom, top = trims if is_turned else trims[2:] + trims[:2]
        kerfs = (second_kerf, first_kerf) if is_turned else (first_kerf, second_kerf)
        pattern = SawPattern((length, width), int(values[4]), not is_turned, kerfs, (left, right, bottom, top))
        pattern.rests.append(Rect(left, bottom, length - left - right, width - bottom - top))
        self.file.patterns.append(pattern)

    def _cut(self, values: Sequence[str]) -> None:
        if not 0 < int(values[1]) == len(self.file.patterns):
            raise ValueError("it does not follow its pattern")
        pattern = self.file.patterns[-1]
        stage, size, repeats = int(values[4]), self.length(values[5]), int(values[6] or 1)
        if stage == 0 or stage > WASTE:
            return
        if not 0 < stage <= len(pattern.rests):
            raise ValueError(f"there is no piece for a cut of stage {stage}")
        if not size or not 0 <= repeats <= MOST_PIECES - len(pattern.parts):
            raise ValueError("its dimension or repeats are out of range")
        is_rip = pattern.starts_with_rip == (stage % 2 == 1)
        for _ in range(repeats or 1):
            rest = pattern.rests[stage - 1]
            low, high = rest.across(is_rip)
            if low + size > high + SLACK:
                raise ValueError(f"pattern {len(self.file.patterns)} overruns the piece that it divides")
            if not repeats and low + size < high - SLACK:
                raise ValueError(f"pattern {len(self.file.patterns)} has no pass for a piece that needs one")
            piece = rest.between(is_rip, low, low + size)
            pattern.rests[stage - 1 :] = [rest.between(is_rip, low + size + pattern.kerfs[not is_rip], high), piece]
            if values[7] and not values[7].startswith("X") and (number := int(values[7])):
                part = self.file.parts[number]
                ways = [[(part.length, part.width), (part.width, part.length)][turned] for turned in (0, 1)]
                allowed = {0: ways, 1: ways[:1], 2: ways[1:]}[part.grain]
                if not any(max(abs(a - piece.x_length), abs(b - piece.y_length)) <= SLACK for a, b in allowed):
                    raise ValueError(
                        f"pattern {len(self.file.patterns)} cuts part {part.code} at a wrong size or grain"
                    )
                pattern.parts.append((number, piece))


def read_ptx(data: bytes, name: str) -> SawFile:
    reader = _Reader()
    rows = csv.reader(io.StringIO(data.decode("latin-1"), newline=""), skipinitialspace=True)
    try:
        for row in rows:
            if any(values := [value.strip() for value in row]):
                reader.take(values[0], values[1:] + [""] * 20)  # trailing empty fields may be dropped
    except KeyError as error:
        raise InputError(f"{name}, line {rows.line_num}: it refers to a record {error} that is not there") from error
    except (ValueError, csv.Error) as error:
        raise InputError(f"{name}, line {rows.line_num}: {error}") from error
    return reader.file
