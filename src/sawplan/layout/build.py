"""From a plan's tree to rectangles and cuts. Waste always falls last, at the far side of each piece."""

from __future__ import annotations

from collections.abc import Sequence

from sawplan.layout.geometry import TRIM, Cut, Layout, Placement, Rect, Region
from sawplan.model.job import Job
from sawplan.model.plan import Node, Piece, Plan, Sheet
from sawplan.model.rules import Trims

PIECE_NAMES = ("sheet", "strip", "stack")  # by the stage that made it; after these, "piece"


def lay_out(plan: Plan) -> list[Layout]:
    """One layout per pattern, in the plan's order."""
    numbers: dict[Sheet, list[int]] = {}
    for number, sheet in enumerate(plan.sheets, 1):
        numbers.setdefault(sheet, []).append(number)
    return [_Saw(plan.job, sheet).cut_up(at, tuple(numbers[sheet])) for at, sheet in enumerate(numbers, 1)]


class _Saw:
    def __init__(self, job: Job, sheet: Sheet) -> None:
        self.job, self.sheet = job, sheet
        self.cuts: list[Cut] = []
        self.regions: list[Region] = []
        self.placements: list[Placement] = []
        self.leftovers: list[Rect] = []
        self.trimmings: list[Rect] = []

    def _lying(self, piece: Piece) -> tuple[int, int]:
        part = self.job.parts[piece.part]
        return (part.width, part.length) if piece.is_rotated else (part.length, part.width)

    def _size(self, node: Node, is_rip: bool) -> int:
        """What a rip, or a cross cut, must cut off to hold it."""
        if isinstance(node, Piece):
            return self._lying(node)[is_rip]
        return max(self._span(child, is_rip) for child in node.children)

    def _span(self, node: Node, is_rip: bool) -> int:
        """The same for a node whose own children such cuts part."""
        if isinstance(node, Piece):
            return self._lying(node)[is_rip]
        return sum(self._size(child, is_rip) + self.job.kerf for child in node.children) - self.job.kerf

    def _trims(self) -> Trims:
        """A sheet keeps its factory edges only where a part is too long for it without them."""
        stock = self.job.stock[self.sheet.stock]
        trims = self.job.trims_of(stock)
        if not self.job.factory_edges:
            return trims
        sizes, (length, width) = list(map(self._lying, self.sheet.pieces)), stock.within(trims)
        return trims.without(any(size[0] > length for size in sizes), any(size[1] > width for size in sizes))

    def _trim(self, piece: Rect, is_rip: bool, near: int, far: int) -> Rect:
        kerf, (low, high) = self.job.kerf, piece.across(is_rip)
        if near:
            self.cuts.append(Cut(TRIM, is_rip, low + near - kerf, piece, "sheet", near, ()))
        if far:
            rest = piece.between(is_rip, low + near, high)
            self.cuts.append(Cut(TRIM, is_rip, high - far, rest, "sheet", high - low - near - far, ()))
        edges = ((low, low + near - kerf), (high - far + kerf, high))
        self.trimmings += [piece.between(is_rip, start, end) for start, end in edges if start < end]
        return piece.between(is_rip, low + near, high - far)

    def _divide(self, piece: Rect, nodes: Sequence[Node], path: tuple[int, ...], is_rip: bool) -> None:
        """Cut a piece into one slice for each node, then each slice in turn. `path` numbers the piece."""
        stage = len(path) + 1
        kind = PIECE_NAMES[len(path)] if len(path) < len(PIECE_NAMES) else "piece"
        name = f"{kind} {'.'.join(map(str, path))}".strip()
        low, high = piece.across(is_rip)
        slices = []
        for node in nodes:
            size = max(self._size(node, is_rip), self.job.min_strip if stage == 1 else 0)
            slices.append(piece.between(is_rip, low, low + size))
            if low + size < high:
                self.cuts.append(Cut(stage, is_rip, low + size, piece.between(is_rip, low, high), name, size, ()))
            low += size + self.job.kerf
        rests = [piece.between(is_rip, low, high)] if low < high else []
        self.leftovers += rests
        for number, (node, rect) in enumerate(zip(nodes, slices, strict=True), 1):
            lone = node.lone_piece
            is_part = lone is not None and self._lying(lone) == rect[2:]
            is_remainder = number > 1 and rect.across(is_rip)[1] == high
            self.regions.append(Region(stage, is_rip, rect, len(self.placements) if is_part else None, is_remainder))
            if lone and is_part:
                self.placements.append(Placement(lone.part, lone.is_rotated, rect))
            else:  # a part that is smaller than its slice gets a trimming cut
                self._divide(rect, [node] if isinstance(node, Piece) else node.children, (*path, number), not is_rip)
        self.regions += [Region(stage, is_rip, rest, is_leftover=True) for rest in rests]

    def cut_up(self, number: int, sheet_numbers: tuple[int, ...]) -> Layout:
        job, sheet, trims = self.job, self.sheet, self._trims()
        is_rip = sheet.first_cut == "rip"
        outline = usable = Rect(0, 0, job.stock[sheet.stock].length, job.stock[sheet.stock].width)
        for way in (is_rip, not is_rip):
            usable = self._trim(usable, way, *(trims[2:] if way else trims[:2]))
        self._divide(usable, sheet.strips, (), is_rip)
        long, short = max(job.min_offcut), min(job.min_offcut)
        offcuts = [rect for rect in self.leftovers if max(rect[2:]) >= long and min(rect[2:]) >= short]
        return Layout(
            number=number,
            sheet=sheet,
            sheet_numbers=sheet_numbers,
            outline=outline,
            trims=trims,
            placements=tuple(self.placements),
            cuts=self._with_freed_parts(),
            regions=tuple(self.regions),
            offcuts=tuple(offcuts),
            waste=(*self.trimmings, *sorted(set(self.leftovers) - set(offcuts))),
        )

    def _with_freed_parts(self) -> tuple[Cut, ...]:
        places = {placement.rect: at for at, placement in enumerate(self.placements)}
        cuts = []
        for cut in self.cuts:
            low, high = cut.piece.across(cut.is_rip)
            sides = (cut.piece.between(cut.is_rip, *ends) for ends in ((low, cut.at), (cut.at + self.job.kerf, high)))
            frees = tuple(places[side] for side in sides if side in places)
            cuts.append(cut._replace(frees=frees) if frees else cut)
        return tuple(cuts)
