"""From a plan's tree to rectangles and cuts. Waste always falls last, at the far side of each piece."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache

from sawplan.layout.geometry import BAR, SHEET, STRIP, TRIM, Cut, Layout, Placement, PlainRect, Rect, Region
from sawplan.model.job import Job
from sawplan.model.plan import Node, Piece, Plan, Sheet, lying
from sawplan.model.rules import FIRST_RECUT, Trims

PIECE_NAMES = (SHEET, STRIP, "stack")  # by the stage that made it; after these, "piece"


def lay_out(plan: Plan, known: Mapping[Sheet, Layout] | None = None) -> list[Layout]:
    """Return one layout for each pattern, in the plan's order. The `known` sheets only get their numbers."""

    def run_of(sheet: Sheet, number: int, sheet_numbers: tuple[int, ...]) -> Layout:
        run = known.get(sheet) if known else None
        if not run:
            return _Saw(plan.job, sheet).cut_up(number, sheet_numbers)
        if run.sheet is sheet and (run.number, run.sheet_numbers) == (number, sheet_numbers):
            return run
        return replace(run, sheet=sheet, number=number, sheet_numbers=sheet_numbers)

    layouts = []
    for number, sheets in plan.by_pattern.items():
        runs = tuple([run_of(sheet, number, tuple(sorted(copies))) for sheet, copies in sheets.items()])
        if len(runs) > 1:
            every = sorted(each for run in runs for each in run.sheet_numbers)
            runs = (replace(runs[0], sheet_numbers=tuple(every), variants=runs),)
        layouts.append(runs[0])
    return layouts


def layout_of(job: Job, sheet: Sheet) -> Layout:
    """Of a sheet by itself. Its placements are in the order of its pieces."""
    return _Saw(job, sheet).cut_up(1, (1,))


@lru_cache(maxsize=2**12)
def _piece_name(path: tuple[int, ...]) -> str:
    kind = PIECE_NAMES[len(path)] if len(path) < len(PIECE_NAMES) else "piece"
    return f"{kind} {'.'.join(map(str, path))}".strip()


class _Saw:
    def __init__(self, job: Job, sheet: Sheet) -> None:
        self.job, self.sheet, self.rules = job, sheet, job.rules_for(sheet.material)
        self._whole = BAR if sheet.material.is_bar else SHEET
        self.cuts: list[tuple[int, bool, int, Rect, str]] = []  # the first fields of each Cut
        self.regions: list[Region] = []
        self.placements: list[Placement] = []
        self.leftovers: list[Rect] = []
        self.trimmings: list[Rect] = []
        self._least_offcut = sorted(job.min_offcut)
        self._strips_trim = 0  # at their far ends, if the sheet has kept it

    def _size(self, node: Node, is_rip: bool) -> int:
        """What a rip, or a cross cut, must cut off to hold it."""
        if isinstance(node, Piece):
            return lying(self.job, node)[is_rip]
        if len(children := node.children) == 1:
            return node.size or self._span(children[0], is_rip)
        return node.size or max([self._span(child, is_rip) for child in children])

    def _span(self, node: Node, is_rip: bool) -> int:
        """The same for a node whose own children such cuts part."""
        if isinstance(node, Piece):
            return lying(self.job, node)[is_rip]
        if len(children := node.children) == 1:
            return self._size(children[0], is_rip)
        return sum([self._size(child, is_rip) for child in children]) + self.job.blade * (len(children) - 1)

    def _trims(self) -> Trims:
        """A sheet keeps its factory edges only where a part is too long for it without them."""
        stock = self.job.stock[self.sheet.stock]
        trims = self.job.trims_of(stock)
        if not self.job.factory_edges:
            return trims
        sizes, (length, width) = [lying(self.job, piece) for piece in self.sheet.pieces], stock.within(trims)
        return trims.without(any(size[0] > length for size in sizes), any(size[1] > width for size in sizes))

    def _slice(self, node: Node, is_rip: bool, stage: int) -> int:
        return max(self._size(node, is_rip), self.rules.min_strip if stage == 1 else 0)

    def _joins_far_trim(self, room: int, is_rip: bool) -> bool:
        """Whether waste at the sheet's far edge is too thin to go by itself, so that it goes with the trim."""
        job, strips = self.job, self.sheet.strips
        if not self.rules.min_waste and not any(strip.size for strip in strips):
            return False
        if is_rip == (self.sheet.first_cut == "rip"):
            spans = [sum(self._slice(strip, is_rip, 1) + job.blade for strip in strips) - job.blade]
        else:
            spans = [self._span(strip, is_rip) for strip in strips]
        return any(span != room and room - span < self.rules.least_gap for span in spans)

    def _trim(self, piece: Rect, is_rip: bool, near: int, far: int, name: str) -> Rect:
        if not near and not far:
            return piece
        kerf, (low, high) = self.job.blade, piece.across(is_rip)
        if near:
            self.cuts.append((TRIM, is_rip, low + near - kerf, piece, name))
        if far:
            rest = piece.between(is_rip, low + near, high)
            self.cuts.append((TRIM, is_rip, high - far, rest, name))
        edges = ((low, low + near - kerf), (high - far + kerf, high))
        self.trimmings += [piece.between(is_rip, start, end) for start, end in edges if start < end]
        return piece.between(is_rip, low + near, high - far)

    def _divide(self, piece: Rect, nodes: Sequence[Node], path: tuple[int, ...], is_rip: bool) -> None:
        """Cut a piece into one slice for each node, then each slice in turn. `path` numbers the piece."""
        stage, kerf, name = len(path) + 1, self.job.blade, _piece_name(path) if path else self._whole
        sizes = [self._slice(node, is_rip, stage) for node in nodes]
        if stage >= FIRST_RECUT and self.rules.recut_trim and sizes != [piece.size[is_rip]]:
            piece = self._trim(piece, is_rip, self.rules.recut_trim, 0, name)
        low, high = piece.across(is_rip)
        rest = piece
        slices: list[tuple[Node, Piece | None, Rect, bool]] = []
        for node, size in zip(nodes, sizes, strict=True):
            rect = piece.between(is_rip, low, low + size)
            if low + size < high:
                # Where the sheet has kept its far trim, a strip that is full has only that left to lose.
                is_thin = stage == 2 and self.rules.min_waste > max(0, high - low - size - kerf)
                is_trim = is_thin and high - low - size == self._strips_trim
                self.cuts.append((TRIM if is_trim else stage, is_rip, low + size, rest, name))
            low += size + kerf
            rest = piece.between(is_rip, low, high)
            slices.append((node, node.lone_piece, rect, bool(slices) and low - kerf == high))
        if low < high:
            self.leftovers.append(rest)
        for number, (node, lone, rect, is_remainder) in enumerate(slices, 1):
            if lone and lying(self.job, lone) == rect.size:
                self.regions.append(Region(stage, is_rip, rect, len(self.placements), is_remainder))
                self.placements.append(Placement(lone.part, lone.is_rotated, rect))
            else:  # a part that is smaller than its slice gets a trimming cut
                self.regions.append(Region(stage, is_rip, rect, None, is_remainder))
                self._divide(rect, [node] if isinstance(node, Piece) else node.children, (*path, number), not is_rip)
        if low < high:
            self.regions.append(Region(stage, is_rip, rest, is_leftover=True))

    def cut_up(self, number: int, sheet_numbers: tuple[int, ...]) -> Layout:
        job, sheet, trims = self.job, self.sheet, self._trims()
        is_rip = sheet.first_cut == "rip"
        outline = usable = Rect(0, 0, job.stock[sheet.stock].length, job.stock[sheet.stock].width)
        for way in (is_rip, not is_rip):
            near, far = trims.sides if way else trims.ends
            is_joined = far and self._joins_far_trim(outline.size[way] - near - far, way)
            usable = self._trim(usable, way, near, 0 if is_joined else far, self._whole)
            self._strips_trim = far if is_joined and way != is_rip else 0
        self._divide(usable, sheet.strips, (), is_rip)
        offcuts = list(filter(self._is_worth_keeping, self.leftovers))
        return Layout(
            number=number,
            sheet=sheet,
            sheet_numbers=sheet_numbers,
            outline=outline,
            trims=trims,
            placements=tuple(self.placements),
            cuts=self._finished_cuts(),
            regions=tuple(self.regions),
            offcuts=tuple(offcuts),
            waste=(*self.trimmings, *sorted(set(self.leftovers) - set(offcuts))),
        )

    def _is_worth_keeping(self, rect: Rect) -> bool:
        (short, long), (_, _, x_length, y_length) = self._least_offcut, rect
        if self.sheet.material.is_bar:
            return x_length >= long
        return (x_length >= long and y_length >= short) or (y_length >= long and x_length >= short)

    def _finished_cuts(self) -> tuple[Cut, ...]:
        """Give each cut its fence setting and the parts that it frees."""
        places: dict[PlainRect, int] = {placement.rect: at for at, placement in enumerate(self.placements)}
        kerf, cuts = self.job.blade, []
        for stage, is_rip, at, piece, name in self.cuts:
            before, beyond = piece.parted(is_rip, at, kerf)
            frees: tuple[int, ...] = (places[before],) if before in places else ()
            if beyond in places:
                frees += (places[beyond],)
            fence = at - (piece.y if is_rip else piece.x)
            if fence > 0:
                cuts.append(Cut(stage, is_rip, at, piece, name, fence, frees))
            else:  # The blade reaches beyond the edge, so nothing lies between it and the fence.
                cuts.append(Cut(stage, is_rip, at, piece, name, 0, frees, shave=fence + kerf))
        return tuple(cuts)
