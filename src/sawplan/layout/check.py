"""The proof, from rectangles and cut lines alone, that a plan can be cut as ordered. Shares nothing with a solver."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from math import inf, isclose

import numpy as np
import shapely
from numpy.typing import NDArray

from sawplan.layout.build import lay_out
from sawplan.layout.geometry import TRIM, Cut, Layout, Rect
from sawplan.model.errors import CheckError, listing
from sawplan.model.job import Job
from sawplan.model.lengths import readable, readable_size
from sawplan.model.plan import Plan

HAIR = 0.25  # of a tick: shapes shrunk by it meet only if they truly overlap
LAST_STAGE = 3


def checked_layouts(plan: Plan) -> list[Layout]:
    """The plan's layouts. Raises CheckError, naming each pattern and fault, unless they pass."""
    faults = list(_tree_faults(plan))
    if not faults:
        layouts = lay_out(plan)
        faults = [
            f"pattern {layout.number}: {fault}" for layout in layouts for fault in layout_faults(plan.job, layout)
        ]
        faults += [*_count_faults(plan, layouts), *_batch_faults(plan.job, layouts)]
    if faults:
        raise CheckError(listing("the plan fails its check:", faults))
    return layouts


def _tree_faults(plan: Plan) -> Iterator[str]:
    """What must hold before there is any geometry."""
    parts = range(len(plan.job.parts))
    for number, sheet in enumerate(plan.patterns, 1):
        if sheet.stock not in plan.job.stock_for(sheet.material):
            yield f"pattern {number}: its sheet is not in stock for its material"
        if not sheet.strips or not all(s.stacks and all(stack.pieces for stack in s.stacks) for s in sheet.strips):
            yield f"pattern {number}: it has an empty sheet, strip or stack"
        if any(piece.part not in parts for piece in sheet.pieces):
            yield f"pattern {number}: it holds a part that the job does not have"
        if plan.job.first_cut not in ("any", sheet.first_cut):
            yield f"pattern {number}: it must start with a {plan.job.first_cut} cut"
    if any(part not in parts or count < 1 for part, count in plan.uncut):
        yield "the list of uncut parts does not match the job"


def _boxes(rects: Sequence[Rect], margin: float = 0.0) -> NDArray[np.object_]:
    x, y, x_length, y_length = np.array(rects, dtype=float).reshape(-1, 4).T
    return np.asarray(shapely.box(x - margin, y - margin, x + x_length + margin, y + y_length + margin))


def _pairs(shapes: NDArray[np.object_], others: NDArray[np.object_]) -> list[list[int]]:
    pairs: list[list[int]] = shapely.STRtree(others).query(shapes, predicate="intersects").T.tolist()
    return pairs


def layout_faults(job: Job, layout: Layout) -> list[str]:
    """The faults of the first kind that one pattern has."""
    for find in (_part_faults, _spacing_faults, _cut_faults):
        if faults := list(find(job, layout)):
            return faults
    return []


def _name(job: Job, layout: Layout, at: int) -> str:
    part, _, rect = layout.placements[at]
    return f"part {job.parts[part].label} at {readable(rect.x, job.unit)}, {readable(rect.y, job.unit)}"


def _part_faults(job: Job, layout: Layout) -> Iterator[str]:
    usable = _boxes([layout.outline], -job.trim)[0]
    has_room = min(layout.outline[2:]) > 2 * job.trim
    inside = shapely.covers(usable, _boxes([placement.rect for placement in layout.placements])) & has_room
    for at, (index, is_rotated, rect) in enumerate(layout.placements):
        part = job.parts[index]
        if rect[2:] != ((part.width, part.length) if is_rotated else (part.length, part.width)):
            yield f"{_name(job, layout, at)} measures {readable_size(*rect[2:], job.unit)}, which was not ordered"
        if job.grain_of(part) == ("length" if is_rotated else "width"):
            yield f"{_name(job, layout, at)} lies against its grain"
        if part.material != layout.sheet.material:
            yield f"{_name(job, layout, at)} is of another material"
        if not inside[at]:
            yield f"{_name(job, layout, at)} is not inside the trimmed sheet"


def _spacing_faults(job: Job, layout: Layout) -> Iterator[str]:
    rects = [placement.rect for placement in layout.placements]
    with_kerf = _boxes(rects, job.kerf / 2 - HAIR)
    for one, other in _pairs(with_kerf, with_kerf):
        if one < other:
            overlap = shapely.intersects(*_boxes([rects[one], rects[other]], -HAIR))
            fault = "overlaps" if overlap else "is less than a kerf from"
            yield f"{_name(job, layout, one)} {fault} {_name(job, layout, other)}"


def _cut_faults(job: Job, layout: Layout) -> Iterator[str]:
    """Make the cuts one by one on a blank sheet."""
    rects = [placement.rect for placement in layout.placements]
    bands = [cut.piece.between(cut.is_rip, cut.at, cut.at + job.kerf) for cut in layout.cuts]
    for cut, part in _pairs(_boxes(bands, HAIR / 2), _boxes(rects, -HAIR)):
        yield f"cut {cut + 1} runs through {_name(job, layout, part)}"

    table = _Table(job, layout.outline)
    for number, made in enumerate(layout.cuts, 1):
        if fault := table.make(made):
            yield f"cut {number} {fault}"
            return
    for at, rect in enumerate(rects):
        if rect not in table.stages:
            yield f"the cuts do not free {_name(job, layout, at)}"
    leftovers = [*layout.offcuts, *layout.waste]
    if any(rect not in table.stages for rect in leftovers):
        yield "an offcut or waste is not a piece that the cuts leave"
    area = shapely.area(_boxes(rects + leftovers)).sum() + table.sawdust
    if len(rects + leftovers) != len(table.stages) or not isclose(area, layout.outline.area, rel_tol=1e-9):
        yield "parts, offcuts, waste and kerf do not add up to the sheet"


class _Table:
    """The pieces that lie on the saw's table, each with the stage that made it."""

    def __init__(self, job: Job, outline: Rect) -> None:
        self.job, self.outline = job, outline
        self.stages: dict[Rect, int] = {}
        self.sawdust = 0
        self._by_span: dict[tuple[bool, tuple[int, int]], dict[Rect, None]] = defaultdict(dict)
        self._starts_with_rip: bool | None = None
        self._add(outline, TRIM)

    def _add(self, piece: Rect, stage: int) -> None:
        self.stages[piece] = stage
        for is_rip in (False, True):
            self._by_span[is_rip, piece.along(is_rip)][piece] = None

    def make(self, cut: Cut) -> str | None:
        """Returns the fault, if the cut cannot be made."""
        is_rip, near, far = cut.is_rip, cut.at, cut.at + self.job.kerf
        for piece in reversed(self._by_span[is_rip, cut.piece.along(is_rip)]):
            low, high = piece.across(is_rip)
            if low < far and near < high:
                break
        else:
            return "does not run from edge to edge of a piece"
        if cut.stage == TRIM:
            if far != self.job.trim and near != self.outline.across(is_rip)[1] - self.job.trim:
                return "is a trim that is not at the trim"
        else:
            starts_with_rip = is_rip == (cut.stage % 2 == 1)
            if self._starts_with_rip not in (None, starts_with_rip):
                return f"runs the wrong way for stage {cut.stage}"
            self._starts_with_rip = starts_with_rip
        if not self.stages.pop(piece) <= cut.stage <= LAST_STAGE:
            return f"would need more than {LAST_STAGE} stages"
        for way in (False, True):
            del self._by_span[way, piece.along(way)][piece]
        for start, end in ((low, near), (far, high)):
            if start < end:
                self._add(piece.between(is_rip, start, end), cut.stage)
        self.sawdust += (min(far, high) - max(near, low)) * cut.length
        return None


def _count_faults(plan: Plan, layouts: Sequence[Layout]) -> Iterator[str]:
    job = plan.job
    found: Counter[int] = Counter()
    used: Counter[int] = Counter()
    for at, count in plan.uncut:
        found[at] += count
    for layout in layouts:
        used[layout.sheet.stock] += layout.num_sheets
        for placement in layout.placements:
            found[placement.part] += layout.num_sheets
    for at, part in enumerate(job.parts):
        if found[at] != part.quantity:
            yield f"part {part.label} is there {found[at]} times, but {part.quantity} were ordered"
    for at, count in used.items():
        stock = job.stock[at]
        if stock.quantity is not None and count > stock.quantity:
            size = readable_size(stock.length, stock.width, job.unit)
            yield f"it takes {count} sheets of {size}, but only {stock.quantity} are in stock"
    if not plan.uncut and plan.lower_bound > plan.num_sheets:
        yield "it has fewer sheets than its own lower bound"


def _batch_faults(job: Job, layouts: Sequence[Layout]) -> Iterator[str]:
    batches: dict[str, set[int]] = defaultdict(set)
    pieces: Counter[int] = Counter()
    areas: Counter[int] = Counter()
    for layout in layouts:
        batch = layout.sheet.batch
        for index, _, rect in layout.placements:
            part = job.parts[index]
            batches[f"order {part.order}" if part.order else f"part {part.id}"].add(batch)
            pieces[batch] += layout.num_sheets
            areas[batch] += layout.num_sheets * rect.area
    yield from (f"{order} is split over batches" for order, found in batches.items() if len(found) > 1)
    for batch, count in pieces.items():
        if count > (job.batch_parts or inf):
            yield f"batch {batch} has too many parts"
        if areas[batch] > job.batch_area_limit:
            yield f"batch {batch} has too much area"
