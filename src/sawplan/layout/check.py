"""The proof, from rectangles and cut lines alone, that a plan can be cut as ordered. Shares nothing with a solver."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from math import inf

from sawplan.layout.build import lay_out
from sawplan.layout.contacts import Contacts, contacts_of
from sawplan.layout.geometry import Layout, runs_of
from sawplan.layout.machining import machining_fault, machining_on
from sawplan.layout.matching import placed_sets
from sawplan.layout.saw_table import SawTable
from sawplan.layout.sawyer import sawyers_faults
from sawplan.layout.sequence import Round, fence_rounds
from sawplan.model.errors import CheckError, counted, listing
from sawplan.model.fitting import may_keep_factory_edges
from sawplan.model.job import Job
from sawplan.model.lengths import LONGEST, readable, readable_size
from sawplan.model.plan import Piece, Plan, Sheet, Stack, Strip, walk

KINDS = (Stack, Piece | Strip)  # of what an even stage parts, and an odd one after the first
EMPTY = "it has an empty sheet, strip or stack"


def checked_layouts(plan: Plan, proven: Mapping[Sheet, Layout] | None = None) -> list[Layout]:
    """Return the plan's layouts. Raises CheckError, naming each pattern and fault, unless they pass.

    The `proven` sheets have passed in an earlier plan under the same rules, so they are only counted.
    """
    proven = proven or {}
    faults = list(_tree_faults(plan, proven)) or list(_number_faults(plan))
    if not faults:
        layouts = lay_out(plan, proven)
        runs = runs_of(layouts)
        unproven = [run for run in runs if run.sheet not in proven]
        for run, contacts in zip(unproven, contacts_of(unproven, plan.job.blade), strict=True):
            faults += [f"pattern {run.number}: {fault}" for fault in layout_faults(plan.job, run, contacts)]
        faults += [*_count_faults(plan, runs), *_batch_faults(plan.job, runs), *_pattern_faults(plan, layouts)]
        if plan.job.cut_order == "fence" and not faults:
            faults += order_faults(plan.job, layouts, fence_rounds(layouts, plan.cut))
    if faults:
        raise CheckError(listing("the plan fails its check:", faults))
    return layouts


def _node_faults(sheet: Sheet, parts: range) -> Iterator[str]:
    if not sheet.strips:
        yield EMPTY
    for stage, node in walk(sheet.strips):
        if not isinstance(node, Strip if stage == 1 else KINDS[stage % 2]):
            yield "its strips and stacks do not alternate"
        if isinstance(node, Piece):
            if node.part not in parts:
                yield "it holds a part that the job does not have"
        elif not node.children:
            yield EMPTY
        elif not 0 <= node.size <= LONGEST:
            yield "a strip or stack has an impossible size"


def _tree_faults(plan: Plan, proven: Collection[Sheet]) -> Iterator[str]:
    """What must hold before there is any geometry."""
    parts = range(len(plan.job.parts))
    for number, sheet in enumerate(plan.patterns, 1):
        if sheet.stock not in plan.job.stock_for(sheet.material):
            yield f"pattern {number}: its sheet is not in stock for its material"
        if sheet not in proven:
            yield from (f"pattern {number}: {fault}" for fault in dict.fromkeys(_node_faults(sheet, parts)))
        if (first_cut := plan.job.rules_for(sheet.material).first_cut) not in ("any", sheet.first_cut):
            yield f"pattern {number}: it must start with a {first_cut} cut"
    if any(part not in parts or count < 1 for part, count in plan.uncut):
        yield "the list of uncut parts does not match the job"
    if plan.tray:
        pieces = counted(sum(count for _, count in plan.tray), "piece")
        yield f"it has {pieces} in the tray, which replan would place"


def _number_faults(plan: Plan) -> Iterator[str]:
    for numbers, count in ((plan.numbers, len(plan.sheets)), (plan.pattern_numbers, plan.num_patterns)):
        if numbers and not (len(numbers) == len(set(numbers)) == count and min(numbers) > 0):
            yield "its sheets or patterns do not each have a number of their own"
    if not plan.by_number.keys() >= set(plan.cut):
        yield "it has no sheet of a number that it calls cut"


def layout_faults(job: Job, layout: Layout, contacts: Contacts | None = None) -> list[str]:
    """The faults of the first kind that one pattern has."""
    contacts = contacts or next(contacts_of([layout], job.blade))
    kinds = (
        _trim_faults(job, layout),
        _part_faults(job, layout, contacts),
        _spacing_faults(job, layout, contacts),
        _set_faults(job, layout),
        _cut_faults(job, layout, contacts),
        _strip_faults(job, layout),
        sawyers_faults(job, layout),
    )
    return next(filter(None, map(list, kinds)), [])


def _name(job: Job, layout: Layout, at: int) -> str:
    part, _, rect = layout.placements[at]
    return f"part {job.parts[part].label} at {readable(rect.x, job.unit)}, {readable(rect.y, job.unit)}"


def _trim_faults(job: Job, layout: Layout) -> Iterator[str]:
    stock = job.stock[layout.sheet.stock]
    trims = job.trims_of(stock)
    if layout.trims == trims:
        return
    pairs = ((layout.trims.ends, trims.ends), (layout.trims.sides, trims.sides))
    for axis, (room, (own, wanted)) in enumerate(zip(stock.within(trims), pairs, strict=True)):
        too_long = (job.parts[part] for part, _, rect in layout.placements if rect.size[axis] > room)
        may_lose = own == (0, 0) and any(may_keep_factory_edges(job, part) for part in too_long)
        if own != wanted and not may_lose:
            yield f"it is not trimmed along its {('length', 'width')[axis]}, though no part on it needs that"


def _strip_faults(job: Job, layout: Layout) -> Iterator[str]:
    """A strip is what lies between two cuts of the first stage, or an edge, and holds a part."""
    if layout.sheet.material.is_bar or not (job.min_strip or job.max_strip):
        return
    is_rip = layout.sheet.first_cut == "rip"
    low, high = layout.usable.across(is_rip)
    places = sorted(cut.at for cut in layout.cuts if cut.stage == 1)
    for start, end in zip([low, *(at + job.blade for at in places)], [*places, high], strict=True):
        has_part = any(start <= rect.across(is_rip)[0] < end for _, _, rect in layout.placements)
        if has_part and not job.min_strip <= end - start <= (job.max_strip or end):
            is_narrow = end - start < job.min_strip
            limit = readable(job.min_strip if is_narrow else job.max_strip or 0, job.unit)
            fault = f"{'narrower' if is_narrow else 'wider'} than the limit of {limit} {job.unit}"
            yield f"a strip of {readable(end - start, job.unit)} {job.unit} is {fault}"


def _part_faults(job: Job, layout: Layout, contacts: Contacts) -> Iterator[str]:
    has_room, material = min(layout.usable.size) > 0, layout.sheet.material
    for at, (index, is_rotated, rect) in enumerate(layout.placements):
        part = job.parts[index]
        if rect.size != ((part.width, part.length) if is_rotated else (part.length, part.width)):
            yield f"{_name(job, layout, at)} measures {readable_size(*rect.size, job.unit)}, which was not ordered"
        if job.grain_of(part) == ("length" if is_rotated else "width"):
            yield f"{_name(job, layout, at)} lies against its grain"
        if part.material is not material and part.material != material:
            yield f"{_name(job, layout, at)} is of another material"
        if at in contacts.outside or not has_room:
            yield f"{_name(job, layout, at)} is not inside the trimmed sheet"
        if part.machining and (fault := machining_fault(part, layout.placements[at])):
            yield f"{_name(job, layout, at)} {fault}"


def _spacing_faults(job: Job, layout: Layout, contacts: Contacts) -> Iterator[str]:
    for one, other, overlap in contacts.too_close:
        fault = "overlaps" if overlap else "is less than a kerf from"
        yield f"{_name(job, layout, one)} {fault} {_name(job, layout, other)}"


def _set_faults(job: Job, layout: Layout) -> Iterator[str]:
    in_sets = {at for own in placed_sets(job, layout) for at in own.placements}
    for at, (index, _, _) in enumerate(layout.placements if job.sets else ()):
        if job.parts[index].match and at not in in_sets:
            yield f"{_name(job, layout, at)} does not lie end to end with its set, as {job.place_in_set(index)}"


def _cut_faults(job: Job, layout: Layout, contacts: Contacts) -> Iterator[str]:
    """Make the cuts one by one on a blank sheet."""
    rects = [placement.rect for placement in layout.placements]
    for cut, part in contacts.cut_through:
        yield f"cut {cut + 1} runs through {_name(job, layout, part)}"

    if layout.sheet.material.is_bar and any(cut.is_rip for cut in layout.cuts):
        yield "a bar is cut to length only, but this one is ripped"

    table = SawTable(job, layout)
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
    area = sum([rect.area for rect in rects + leftovers]) + table.sawdust
    if len(rects + leftovers) != len(table.stages) or area != layout.outline.area:
        yield "parts, offcuts, waste and kerf do not add up to the sheet"


def order_faults(job: Job, layouts: Sequence[Layout], rounds: Sequence[Round]) -> Iterator[str]:
    """Make each round's passes in their order, with all its sheets on the table."""
    listed = Counter(number for own in rounds for layout in own.layouts for number in layout.sheet_numbers)
    if listed != Counter(number for layout in layouts for number in layout.sheet_numbers):
        yield "the fence order does not have each sheet once"
    for own in rounds:
        tables = {layout.number: SawTable(job, layout) for layout in own.layouts}
        for setting in own.settings:
            for each in setting.passes:
                table, cut = tables[each.layout.number], each.cut
                fault = None if cut.fence == setting.fence else "is made at another setting"
                if not fault and cut.piece not in table.stages:
                    fault = f"comes when {cut.piece_name} is not there at its size"
                if fault := fault or table.make(cut):
                    yield f"pattern {each.layout.number}: in the fence order, cut {each.number} {fault}"
                    return
        for layout in own.layouts:
            if any(rect not in tables[layout.number].stages for _, _, rect in layout.placements):
                yield f"pattern {layout.number}: the fence order does not free every part"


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
            kind = "bars" if stock.is_bar else "sheets"
            yield f"it takes {count} {kind} of {stock.size_text(job.unit)}, but only {stock.quantity} are in stock"
    if not plan.uncut and plan.lower_bound > plan.num_sheets:
        yield "it has fewer sheets than its own lower bound"
    if not plan.uncut and plan.least_bars > plan.num_bars:
        yield "it has fewer bars than its own lower bound"


def _pattern_faults(plan: Plan, layouts: Sequence[Layout]) -> Iterator[str]:
    for layout in (layout for layout in layouts if layout.variants):
        if any(run.cuts != layout.cuts or run.outline != layout.outline for run in layout.variants):
            yield f"pattern {layout.number}: its sheets cannot lie in one book, as their cuts differ"
        machining = machining_on(plan.job, layout)
        if any(machining_on(plan.job, run) != machining for run in layout.variants):
            yield f"pattern {layout.number}: its sheets differ in their machining"
    if plan.job.has_books and not plan.uncut and plan.least_cycles > plan.num_cycles:
        yield "it has fewer cycles than its own lower bound"


def _batch_faults(job: Job, layouts: Sequence[Layout]) -> Iterator[str]:
    if not job.has_batches and len({layout.sheet.batch for layout in layouts}) <= 1:
        return
    batches: dict[str, set[int]] = defaultdict(set)
    pieces: Counter[int] = Counter()
    areas: Counter[int] = Counter()
    for layout in layouts:
        batch = layout.sheet.batch
        for index, _, rect in layout.placements:
            if (part := job.parts[index]).extra:  # it belongs to no batch
                continue
            batches[part.order_name].add(batch)
            pieces[batch] += layout.num_sheets
            areas[batch] += layout.num_sheets * rect.area
    yield from (f"{order} is split over batches" for order, found in batches.items() if len(found) > 1)
    for batch, count in pieces.items():
        if count > (job.batch_parts or inf):
            yield f"batch {batch} has too many parts"
        if areas[batch] > job.batch_area_limit:
            yield f"batch {batch} has too much area"
