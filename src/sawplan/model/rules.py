"""The saw's rules: which cuts a plan may have."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, NamedTuple

FirstCut = Literal["any", "rip", "cross"]
Stages = Literal["2", "2+", "3", "3+", "4", "any"]  # each allows all that those before it do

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

    def without(self, length: bool, width: bool) -> Trims:
        """With the factory edges left on, at the ends of the length, of the width or of both."""
        return Trims(*((0, 0) if length else self[:2]), *((0, 0) if width else self[2:]))


@dataclass(frozen=True)
class Rules:
    """`min_strip` and `max_strip` limit what the first stage cuts off, in ticks."""

    stages: Stages = "3"
    first_cut: FirstCut = "any"
    min_strip: int = 0
    max_strip: int | None = None

    @property
    def deepest(self) -> int:
        """The last stage of any cut, a trimming cut included."""
        return DEEPEST if self.stages == "any" else int(self.stages[0]) + self.has_trimming

    @property
    def has_trimming(self) -> bool:
        """Its deepest stage only brings single parts to size."""
        return self.stages.endswith("+")

    def allow(self, size: tuple[int, int], room: tuple[int, int]) -> bool:
        """Whether a part that lies so, with its sides along the sheet's length and width, can be cut from this room."""
        if size[0] > room[0] or size[1] > room[1]:
            return False
        for first_cut, across in (("rip", 1), ("cross", 0)):
            # Only a trimming cut or a third stage gets a narrow part out of a wider strip.
            strip = size[across] if self.stages == "2" else max(size[across], self.min_strip)
            if self.first_cut in ("any", first_cut) and self.min_strip <= strip <= min(
                room[across], self.max_strip or strip
            ):
                return True
        return False
