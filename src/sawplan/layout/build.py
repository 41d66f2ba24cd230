"""From a plan's tree to rectangles and cuts. Waste always falls last, at the far side of each piece."""

from __future__ import annotations

from collections.abc import Sequence

from sawplan.layout.geometry import TRIM, Cut, Layout, Placement, Rect
from sawplan.model.job import Job
from sawplan.model.plan import Piece, Plan, Sheet


def lay_out(plan: Plan) -> list[Layout]:
    """One layout per pattern, in the plan's order."""
    numbers: dict[Sheet, list[int]] = {}
    for number, sheet in enumerate(plan.sheets, 1):
        numbers.setdefault(sheet, []).append(number)
    return [_Saw(plan.job).cut_up(at, sheet, tuple(numbers[sheet])) for at, sheet in enumerate(numbers, 1)]


class _Saw:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.cuts: list[Cut] = []
        self.leftovers: list[Rect] = []
        self.trimmings: list[Rect] = []

    def _size(self, piece: Piece) -> tuple[int, int]:
        part = self.job.parts[piece.part]
        return (part.width, part.length) if piece.is_rotated else (part.length, part.width)

    def _trim(self, piece: Rect, is_rip: bool) -> Rect:
        trim, kerf = self.job.trim, self.job.kerf
        low, high = piece.across(is_rip)
        self.cuts.append(Cut(TRIM, is_rip, low + trim - kerf, piece, "sheet", trim, ()))
        rest = piece.between(is_rip, low + trim, high)
        self.cuts.append(Cut(TRIM, is_rip, high - trim, rest, "sheet", high - low - 2 * trim, ()))
        if trim > kerf:
            self.trimmings += [piece.between(is_rip, at, at + trim - kerf) for at in (low, high - trim + kerf)]
        return piece.between(is_rip, low + trim, high - trim)

    def _divide(self, piece: Rect, name: str, stage: int, is_rip: bool, sizes: Sequence[int]) -> list[Rect]:
        low, high = piece.across(is_rip)
        slices = []
        for size in sizes:
            slices.append(piece.between(is_rip, low, low + size))
            if low + size < high:
                self.cuts.append(Cut(stage, is_rip, low + size, piece.between(is_rip, low, high), name, size, ()))
            low += size + self.job.kerf
        if low < high:
            self.leftovers.append(piece.between(is_rip, low, high))
        return slices

    def cut_up(self, number: int, sheet: Sheet, sheet_numbers: tuple[int, ...]) -> Layout:
        job, stock = self.job, self.job.stock[sheet.stock]
        is_rip = sheet.first_cut == "rip"
        outline = usable = Rect(0, 0, stock.length, stock.width)
        if job.trim:
            usable = self._trim(self._trim(outline, is_rip), not is_rip)
        heights = [[[self._size(p)[is_rip] for p in stack.pieces] for stack in strip.stacks] for strip in sheet.strips]
        strip_heights = [max(sum(stack) + job.kerf * (len(stack) - 1) for stack in strip) for strip in heights]
        strips = self._divide(usable, "sheet", 1, is_rip, strip_heights)
        placements: list[Placement] = []
        stacks: list[tuple[Rect, ...]] = []
        for i, strip in enumerate(sheet.strips):
            widths = [self._size(stack.pieces[0])[not is_rip] for stack in strip.stacks]
            stacks.append(tuple(self._divide(strips[i], f"strip {i + 1}", 2, not is_rip, widths)))
            for j, stack in enumerate(strip.stacks):
                slices = self._divide(stacks[i][j], f"stack {i + 1}.{j + 1}", 3, is_rip, heights[i][j])
                for piece, at in zip(stack.pieces, slices, strict=True):
                    placements.append(Placement(piece.part, piece.is_rotated, Rect(at.x, at.y, *self._size(piece))))

        long, short = max(job.min_offcut), min(job.min_offcut)
        offcuts = [rect for rect in self.leftovers if max(rect[2:]) >= long and min(rect[2:]) >= short]
        waste = self.trimmings + sorted(set(self.leftovers) - set(offcuts))
        cuts = self._with_freed_parts(placements)
        return Layout(
            number, sheet, sheet_numbers, outline, tuple(placements), cuts, tuple(strips), tuple(stacks),
            tuple(offcuts), tuple(waste),
        )  # fmt: skip

    def _with_freed_parts(self, placements: Sequence[Placement]) -> tuple[Cut, ...]:
        places = {placement.rect: at for at, placement in enumerate(placements)}
        cuts = []
        for cut in self.cuts:
            low, high = cut.piece.across(cut.is_rip)
            sides = (cut.piece.between(cut.is_rip, *ends) for ends in ((low, cut.at), (cut.at + self.job.kerf, high)))
            cuts.append(cut._replace(frees=tuple(places[side] for side in sides if side in places)))
        return tuple(cuts)
