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
from sawplan.layout.matching import blocks_of
from sawplan.model.errors import CheckError, listing
from sawplan.model.job import Job
from sawplan.model.lengths import readable, readable_size
from sawplan.model.plan import Piece, Plan, Stack, Strip, walk
from sawplan.model.rules import DEEPEST, STAGE_NAMES

HAIR = 0.25  # of a tick: shapes shrunk by it meet only if they truly overlap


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
        nodes = list(walk(sheet.strips))
        if not nodes or not all(isinstance(node, Piece) or node.children for _, node in nodes):
            yield f"pattern {number}: it has an empty sheet, strip or stack"
        if not all(
            isinstance(node, Strip if stage == 1 else Piece | Strip if stage % 2 else Stack) for stage, node in nodes
        ):
            yield f"pattern {number}: its strips and stacks do not alternate"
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
    for find in (_trim_faults, _part_faults, _spacing_faults, _set_faults, _cut_faults, _strip_faults):
        if faults := list(find(job, layout)):
            return faults
    return []


def _name(job: Job, layout: Layout, at: int) -> str:
    part, _, rect = layout.placements[at]
    return f"part {job.parts[part].label} at {readable(rect.x, job.unit)}, {readable(rect.y, job.unit)}"


def _trim_faults(job: Job, layout: Layout) -> Iterator[str]:
    stock = job.stock[layout.sheet.stock]
    trims = job.trims_of(stock)
    for axis, room in enumerate(stock.within(trims)):
        own = layout.trims[2 * axis : 2 * axis + 2]
        too_long = (job.parts[part] for part, _, rect in layout.placements if rect[2 + axis] > room)
        may_lose = job.factory_edges and own == (0, 0) and any(map(job.needs_factory_edges, too_long))
        if own != trims[2 * axis : 2 * axis + 2] and not may_lose:
            yield f"it is not trimmed along its {('length', 'width')[axis]}, though no part on it needs that"


def _strip_faults(job: Job, layout: Layout) -> Iterator[str]:
    """A strip is what lies between two cuts of the first stage, or an edge, and holds a part."""
    if not job.min_strip and not job.max_strip:
        return
    is_rip = layout.sheet.first_cut == "rip"
    low, high = layout.usable.across(is_rip)
    places = sorted(cut.at for cut in layout.cuts if cut.stage == 1)
    for start, end in zip([low, *(at + job.kerf for at in places)], [*places, high], strict=True):
        has_part = any(start <= rect.across(is_rip)[0] < end for _, _, rect in layout.placements)
        if has_part and not job.min_strip <= end - start <= (job.max_strip or end):
            limit = "narrower than --min-strip" if end - start < job.min_strip else "wider than --max-strip"
            yield f"a strip of {readable(end - start, job.unit)} {job.unit} is {limit}"


def _part_faults(job: Job, layout: Layout) -> Iterator[str]:
    usable = layout.usable
    inside = shapely.covers(_boxes([usable])[0], _boxes([placement.rect for placement in layout.placements]))
    inside &= min(usable[2:]) > 0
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


def _set_faults(job: Job, layout: Layout) -> Iterator[str]:
    in_blocks = {at for block in blocks_of(job, layout) for at in block.placements}
    for at, (index, _, _) in enumerate(layout.placements if job.sets else ()):
        if job.parts[index].match and at not in in_blocks:
            yield f"{_name(job, layout, at)} does not lie end to end with its set, as {job.place_in_set(index)}"


def _cut_faults(job: Job, layout: Layout) -> Iterator[str]:
    """Make the cuts one by one on a blank sheet."""
    rects = [placement.rect for placement in layout.placements]
    bands = [cut.piece.between(cut.is_rip, cut.at, cut.at + job.kerf) for cut in layout.cuts]
    for cut, part in _pairs(_boxes(bands, HAIR / 2), _boxes(rects, -HAIR)):
        yield f"cut {cut + 1} runs through {_name(job, layout, part)}"

    table = _Table(job, layout)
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

    def __init__(self, job: Job, layout: Layout) -> None:
        self.job, self.usable = job, layout.usable
        self._parts = {placement.rect for placement in layout.placements}
        self._blocks = [{layout.placements[at].rect for at in block.placements} for block in blocks_of(job, layout)]
        self.stages: dict[Rect, int] = {}
        self.sawdust = 0
        self._by_span: dict[tuple[bool, tuple[int, int]], dict[Rect, None]] = defaultdict(dict)
        self._starts_with_rip = layout.sheet.first_cut == "rip"
        self._add(layout.outline, TRIM)

    def _add(self, piece: Rect, stage: int) -> None:
        self.stages[piece] = stage
        for is_rip in (False, True):
            self._by_span[is_rip, piece.along(is_rip)][piece] = None

    def _is_within_a_set(self, piece: Rect) -> bool:
        """Its cuts may go one stage beyond the rule, and a trimming cut may follow."""
        ranges = (piece.across(False), piece.across(True))
        inside = {
            rect for rect in self._parts if all(low <= at < high for at, (low, high) in zip(rect, ranges, strict=False))
        }
        return any(inside <= block for block in self._blocks)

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
            if far != self.usable.across(is_rip)[0] and near != self.usable.across(is_rip)[1]:
                return "is a trim that is not at the trim"
        elif self._starts_with_rip != (is_rip == (cut.stage % 2 == 1)):
            return f"runs the wrong way for stage {cut.stage}"
        sides = [piece.between(is_rip, start, end) for start, end in ((low, near), (far, high)) if start < end]
        rules, earlier = self.job.rules, self.stages.pop(piece)
        # A trimming cut is the only one of its stage on its piece, and frees one part.
        is_trimming = earlier < cut.stage and sum(side in self._parts for side in sides) == 1
        deepest = rules.deepest - (rules.has_trimming and not is_trimming)
        if cut.stage > deepest and self._is_within_a_set(piece):
            deepest = rules.deepest - rules.has_trimming + 1 + is_trimming
        if not earlier <= cut.stage <= deepest:
            allowed = f"{DEEPEST} stages" if rules.stages == "any" else STAGE_NAMES[rules.stages]
            return f"would need more than {allowed}"
        for way in (False, True):
            del self._by_span[way, piece.along(way)][piece]
        for side in sides:
            self._add(side, cut.stage)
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
            batches[part.order_name].add(batch)
            pieces[batch] += layout.num_sheets
            areas[batch] += layout.num_sheets * rect.area
    yield from (f"{order} is split over batches" for order, found in batches.items() if len(found) > 1)
    for batch, count in pieces.items():
        if count > (job.batch_parts or inf):
            yield f"batch {batch} has too many parts"
        if areas[batch] > job.batch_area_limit:
            yield f"batch {batch} has too much area"
