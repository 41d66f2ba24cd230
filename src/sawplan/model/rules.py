"""The saw's rules: which cuts a plan may have."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

FirstCut = Literal["any", "rip", "cross"]
CutOrder = Literal["sheet", "fence"]
Stages = Literal["2", "2+", "3", "3+", "4", "any"]  # each allows all that those before it do

FIRST_RECUT = 3  # the stage
DEEPEST = 9  # the last stage that "any" uses: PTX has no number for a tenth
STAGE_NAMES = {
    "2": "two stages",
    "2+": "two stages and a trimming cut",
    "3": "three stages",
    "3+": "three stages and a trimming cut",
    "4": "four stages",
    "any": "any number of stages",
}


class Trims(NamedTuple):
    """What each edge of a sheet loses, its kerf included. Left and right are the ends of its length."""

    left: int = 0
    right: int = 0
    bottom: int = 0
    top: int = 0

    @property
    def ends(self) -> tuple[int, int]:
        return self.left, self.right

    @property
    def sides(self) -> tuple[int, int]:
        return self.bottom, self.top

    def without(self, length: bool, width: bool) -> Trims:
        """Leave the factory edges on, at the ends of the length, of the width or of both."""
        return Trims(*((0, 0) if length else self.ends), *((0, 0) if width else self.sides))


class Room(NamedTuple):
    """What the trims leave of a sheet, and the trims at its far edges."""

    length: int
    width: int
    right: int = 0
    top: int = 0


@dataclass(frozen=True)
class Rules:
    """In ticks. `min_strip` and `max_strip` limit what the first stage cuts off.

    What is left of a piece is nothing, or at least `least_gap`: the least waste and its kerf.
    """

    stages: Stages = "3"
    first_cut: FirstCut = "any"
    min_strip: int = 0
    max_strip: int | None = None
    least_gap: int = 0
    recut_trim: int = 0
    min_waste: int = 0

    @property
    def deepest(self) -> int:
        """The last stage of any cut, a trimming cut included."""
        return DEEPEST if self.stages == "any" else int(self.stages[0]) + self.has_trimming

    @property
    def has_trimming(self) -> bool:
        """Tell whether the deepest stage only brings single parts to size."""
        return self.stages.endswith("+")

    def least_rest(self, far_trim: int) -> int:
        """The least gap at a sheet's far edge, where waste and trim may go as one piece."""
        return max(0, self.least_gap - far_trim)

    def _strip_for(self, size: int, is_recut: bool) -> int:
        """The narrowest that holds one stack of this height."""
        if size >= self.min_strip and not is_recut:
            return size
        size += self.recut_trim
        return size if size >= self.min_strip else max(self.min_strip, size + self.least_gap)

    def allow(self, size: tuple[int, int], room: Room, is_set: bool = False) -> bool:
        """Whether a part that lies so, with its sides along the sheet's length and width, can be cut from this room."""
        (length, width), (most_length, most_width, right, top) = size, room
        if length > most_length or width > most_width:
            return False
        for first_cut, across in (("rip", width), ("cross", length)):
            # Only a trimming cut or a third stage gets a narrow part out of a wider strip.
            if self.first_cut not in ("any", first_cut) or (self.stages == "2" and across < self.min_strip):
                continue
            strip = self._strip_for(across, is_set and first_cut == "cross")
            x, y = (length, strip) if first_cut == "rip" else (strip, width)
            gaps = ((most_length - x, right), (most_width - y, top))
            if strip <= (self.max_strip or strip) and all(not gap or gap >= self.least_rest(far) for gap, far in gaps):
                return True
        return False


BAR_RULES = Rules("2", "cross")  # a bar is cut on another saw, so the panel saw's rules do not hold
