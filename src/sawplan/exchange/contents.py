"""What a saw file holds, whatever its format. Lengths are ticks."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from sawplan.model.lengths import Unit
from sawplan.model.parts import NO_EDGES, Edges, Grain, Material
from sawplan.model.rules import Trims

SLACK = 4  # ticks of rounding, where a metric length is written in inches
MOST_SLICES = 2_000_000  # in a file


class SawRect(NamedTuple):
    """From the corner at which the saw starts."""

    x: int
    y: int
    x_length: int
    y_length: int

    def span(self, is_rip: bool) -> tuple[int, int]:
        """Where it starts and ends, as the fence measures for such a cut."""
        return (self.y, self.y + self.y_length) if is_rip else (self.x, self.x + self.x_length)

    def with_span(self, is_rip: bool, low: int, high: int) -> SawRect:
        if is_rip:
            return SawRect(self.x, low, self.x_length, high - low)
        return SawRect(low, self.y, high - low, self.y_length)


class Kerfs(NamedTuple):
    rip: int = 0
    cross: int = 0


@dataclass
class SawPart:
    line: int
    code: str
    material: Material
    length: int
    width: int
    required: int
    grain: Grain | None  # None if the file does not say
    name: str = ""
    order: str = ""
    edges: Edges = NO_EDGES
    finished: tuple[int, int] | None = None


class SawSettings(NamedTuple):
    """None where the file leaves it to the saw."""

    kerf: int | None = None
    trims: Trims | None = None
    recut_trim: int | None = None
    book_height: int | None = None


@dataclass
class SawBoard:
    material: Material
    length: int
    width: int
    settings: SawSettings
    quantity: int | None = None
    cost: float | None = None
    is_offcut: bool = False
    has_grain: bool = False


class SawSlice(NamedTuple):
    """What a stage cuts off. `parts` are those that it is, by their place in the file, with how many the run makes."""

    stage: int
    box: SawRect
    parts: dict[int, int]


@dataclass
class SawPattern:
    board: SawBoard
    num_sheets: int
    starts_with_rip: bool
    kerfs: Kerfs
    trims: Trims
    cycles: int | None = None
    slices: list[SawSlice] = field(default_factory=list)  # depth first, without waste
    num_passes: int = 0  # on one sheet, counted as sawplan counts its own

    def is_rip(self, stage: int) -> bool:
        return self.starts_with_rip == (stage % 2 == 1)

    def kerf(self, stage: int) -> int:
        return self.kerfs.rip if self.is_rip(stage) else self.kerfs.cross


@dataclass
class SawFile:
    kind: str
    unit: Unit = "mm"
    parts: list[SawPart] = field(default_factory=list)
    boards: list[SawBoard] = field(default_factory=list)
    settings: dict[Material, SawSettings] = field(default_factory=dict)  # for a material that has no board
    patterns: list[SawPattern] = field(default_factory=list)
    fault: str = ""  # why its cuts cannot be followed. Its job can be read all the same
    has_head_cuts: bool = False  # then that fault is our limit, and no damage

    @property
    def num_ordered(self) -> int:
        return sum(part.required for part in self.parts)

    @property
    def num_made(self) -> int | None:
        """By its cuts. None if they cannot be followed, or name no part."""
        made = sum(sum(each.parts.values()) for pattern in self.patterns for each in pattern.slices)
        return None if self.fault else made or None


def length_in(text: str, scale: int, what: str) -> int:
    if not re.fullmatch(r"\+?(\d{1,6}(\.\d{0,20})?|\.\d{1,20})?", text, re.ASCII) or text == "+":
        raise ValueError(f"its {what} {text[:40]!r} is no length")
    return round(Fraction(text or 0) * scale)


def count_in(text: str, what: str) -> int:
    if not re.fullmatch(r"\d{1,9}(\.0*)?", text, re.ASCII):
        raise ValueError(f"its {what} {text[:40]!r} is no whole number")
    return int(text.partition(".")[0])


def is_size_of(part: SawPart, box: SawRect) -> bool:
    ways = {"length": (part.length, part.width), "width": (part.width, part.length)}
    allowed = (size for along, size in ways.items() if part.grain in (along, "none", None))
    return any(max(abs(length - box.x_length), abs(width - box.y_length)) <= SLACK for length, width in allowed)
