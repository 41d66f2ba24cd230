"""A pattern's geometry, in ticks from the sheet's lower left corner. X runs along the sheet's length."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from sawplan.model.plan import Sheet
from sawplan.model.rules import Trims

TRIM = 0  # the stage of a trim cut
SHEET, STRIP = "sheet", "strip"  # the names of the pieces that stages 1 and 2 cut
BAR = "bar"  # in place of SHEET

PlainRect = tuple[int, int, int, int]  # equal to a Rect, and several times as quick to make


class Rect(NamedTuple):
    x: int
    y: int
    x_length: int
    y_length: int

    @property
    def corner(self) -> tuple[int, int]:
        return self.x, self.y

    @property
    def size(self) -> tuple[int, int]:
        return self.x_length, self.y_length

    @property
    def area(self) -> int:
        return self.x_length * self.y_length

    def across(self, is_rip: bool) -> tuple[int, int]:
        """The range in which a rip (along x) or a cross cut divides it."""
        x, y, x_length, y_length = self
        return (y, y + y_length) if is_rip else (x, x + x_length)

    def along(self, is_rip: bool) -> tuple[int, int]:
        x, y, x_length, y_length = self
        return (x, x + x_length) if is_rip else (y, y + y_length)

    def between(self, is_rip: bool, low: int, high: int) -> Rect:
        """The slice between two rips or two cross cuts."""
        x, y, x_length, y_length = self
        # Made past the constructor, which takes twice as long.
        return tuple.__new__(Rect, (x, low, x_length, high - low) if is_rip else (low, y, high - low, y_length))

    def parted(self, is_rip: bool, at: int, kerf: int) -> tuple[PlainRect, PlainRect]:
        """What lies before the blade and beyond it."""
        (x, y, x_length, y_length), far = self, at + kerf
        if is_rip:
            return (x, y, x_length, at - y), (x, far, x_length, y + y_length - far)
        return (x, y, at - x, y_length), (far, y, x + x_length - far, y_length)


class Placement(NamedTuple):
    part: int
    is_rotated: bool
    rect: Rect


class Cut(NamedTuple):
    """One pass. The blade takes the band from `at` to `at` + kerf, right across `piece`.

    `fence` is the size of the piece between fence and blade. A trim that is no wider than the kerf leaves no such
    piece, so its `fence` is 0, and `shave` is what the blade takes off the edge.
    """

    stage: int
    is_rip: bool
    at: int
    piece: Rect
    piece_name: str
    fence: int
    frees: tuple[int, ...]  # places in the layout's placements
    shave: int = 0

    @property
    def is_recut_trim(self) -> bool:
        return self.stage == TRIM and not self.piece_name.startswith((SHEET, STRIP, BAR))

    @property
    def made_in(self) -> int:
        """Its stage. The trim of a strip or a stack belongs to the stage that cuts that piece up."""
        if self.stage != TRIM or self.piece_name in (SHEET, BAR):
            return self.stage
        return self.piece_name.count(".") + 2

    @property
    def length(self) -> int:
        return self.piece.x_length if self.is_rip else self.piece.y_length

    def line(self, kerf: int) -> tuple[float, float, float, float]:
        """Its two ends, in the middle of the kerf."""
        (x, y, x_length, y_length), middle = self.piece, self.at + kerf / 2
        return (x, middle, x + x_length, middle) if self.is_rip else (middle, y, middle, y + y_length)


class Region(NamedTuple):
    """A piece that some stage makes: a strip, a stack, a part, or the leftover after them."""

    stage: int
    is_rip: bool  # the direction of that stage
    rect: Rect
    placement: int | None = None  # its place in the layout's placements, if it is a finished part
    is_remainder: bool = False  # it is exactly what the pass before it leaves, and needs none of its own
    is_leftover: bool = False

    @property
    def size(self) -> int:
        """What the fence is set to."""
        return self.rect.y_length if self.is_rip else self.rect.x_length


@dataclass(frozen=True, slots=True)
class Layout:
    """One pattern. Cuts are in the order in which they are made.

    Its sheets may have other parts in the same places. Then `sheet` and `placements` are the first sheet's,
    and `variants` has a layout for each kind of sheet.
    """

    number: int
    sheet: Sheet
    sheet_numbers: tuple[int, ...]  # of the sheets that are cut this way
    outline: Rect
    trims: Trims
    placements: tuple[Placement, ...]
    cuts: tuple[Cut, ...]
    regions: tuple[Region, ...]  # depth first
    offcuts: tuple[Rect, ...]
    waste: tuple[Rect, ...]
    variants: tuple[Layout, ...] = ()

    @property
    def runs(self) -> tuple[Layout, ...]:
        """Its sheets, as layouts in each of which they are identical."""
        return self.variants or (self,)

    def parts_in(self, place: int) -> list[int]:
        """Return the parts that its sheets have in one place, by their places in the job."""
        if not self.variants:
            return [self.placements[place].part]
        return list(dict.fromkeys([run.placements[place].part for run in self.variants]))

    def parts_at(self, place: int) -> dict[Placement, list[int]]:
        """What lies in one of its placements' places, with the numbers of the sheets on which it does."""
        found: dict[Placement, list[int]] = {}
        for run in self.runs:
            found.setdefault(run.placements[place], []).extend(run.sheet_numbers)
        return {placement: sorted(numbers) for placement, numbers in found.items()}

    def without(self, numbers: Collection[int]) -> Layout | None:
        """Less these sheets. None if it has no others."""
        left = (
            replace(run, sheet_numbers=tuple(n for n in run.sheet_numbers if n not in numbers)) for run in self.runs
        )
        runs = tuple(run for run in left if run.sheet_numbers)
        if len(runs) < 2:
            return runs[0] if runs else None
        return replace(runs[0], sheet_numbers=tuple(n for n in self.sheet_numbers if n not in numbers), variants=runs)

    @property
    def num_sheets(self) -> int:
        return len(self.sheet_numbers)

    @property
    def usable(self) -> Rect:
        """What the trims leave."""
        left, right, bottom, top = self.trims
        return Rect(left, bottom, self.outline.x_length - left - right, self.outline.y_length - bottom - top)

    def is_first_trim(self, cut: Cut) -> bool:
        """Tell whether the cut is a trim whose waste lies at the fence. A far trim has the usable size there."""
        usable_from, _ = self.usable.across(cut.is_rip)
        return cut.is_recut_trim or (cut.stage == TRIM and cut.at < usable_from)

    @property
    def num_turns(self) -> int:
        """Each piece that is cut further is turned once, and the sheet whenever its passes change direction."""
        on_sheet = [cut.is_rip for cut in self.cuts if cut.piece_name == SHEET]
        pieces = {cut.piece_name for cut in self.cuts} - {SHEET, BAR}
        return len(pieces) + sum(one != other for one, other in pairwise(on_sheet))

    @property
    def cutting_order(self) -> list[Placement]:
        """The placements in the order in which they come off the saw."""
        return [self.placements[at] for cut in self.cuts for at in cut.frees] or list(self.placements)


def runs_of(layouts: Iterable[Layout]) -> list[Layout]:
    """For whatever goes by a sheet's own parts or its row of stock."""
    return [run for layout in layouts for run in layout.runs]


def still_to_cut(layouts: Iterable[Layout], cut: Collection[int]) -> list[Layout]:
    history = set(cut)
    return [left for layout in layouts if (left := layout.without(history) if history else layout)]
