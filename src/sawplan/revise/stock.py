"""The stock of a plan that is partly cut.

The job's `stock` is all that its sheets are cut from, those that are history included. Its inventory is what is on
hand now: without the cut sheets, and with their offcuts.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from sawplan.layout.checked import Checked
from sawplan.layout.geometry import Layout, still_to_cut
from sawplan.layout.stock_after import Offcuts, stock_after
from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.plan import Plan
from sawplan.model.settings import GivenSize, Length
from sawplan.model.stock import Stock
from sawplan.model.supply import Rack
from sawplan.prepare.lengths import length_of, require_bar_length, sheet_of


def with_offcuts_named(checked: Checked) -> Plan:
    """Record the ids of the plan's offcuts, as they may be on labels by now."""
    plan, job = checked.plan, checked.plan.job
    offcuts = (*job.inventory.named_offcuts, *checked.offcuts.newly_named)
    return replace(plan, job=job.with_records(inventory=replace(job.inventory, named_offcuts=offcuts)))


def with_cut(plan: Plan, layouts: Sequence[Layout], numbers: Collection[int]) -> Plan:
    """Mark these sheets as cut too, and put their offcuts into the stock."""
    job = plan.job
    sawn = still_to_cut(layouts, plan.by_number.keys() - (set(numbers) - set(plan.cut)))
    offcuts = Offcuts(job, layouts)
    listed = stock_after(job, offcuts, sawn) if job.inventory.is_given else []
    places = {row.id: place for place, row in enumerate(listed) if row.is_offcut}
    made: Counter[Stock] = Counter()
    for sheets, _, material, left in offcuts.movements(sawn):
        for row in left:
            made[replace(row, material=material, quantity=0, listed_at=places.get(row.id))] += len(sheets)
    stock = [
        replace(row, quantity=row.quantity + more)
        if row.quantity is not None and (more := made.pop(replace(row, quantity=0), 0))
        else row
        for row in job.stock
    ]
    stock += [replace(row, quantity=count) for row, count in made.items()]
    inventory = replace(job.inventory, rows=tuple(listed))
    job = replace(job, stock=tuple(stock), inventory=inventory, report=job.report_without_original)
    return replace(plan, job=job, cut=tuple(sorted({*plan.cut, *numbers})))


def _without_cut(plan: Plan, layouts: Sequence[Layout], numbers: Collection[int]) -> Plan:
    """Put these sheets back into the inventory, and take their offcuts out."""
    job = plan.job
    undone = still_to_cut(layouts, plan.by_number.keys() - set(numbers))
    rows = stock_after(job, Offcuts(job, layouts), undone, is_undone=True)
    job = job.with_records(inventory=replace(job.inventory, rows=tuple(rows)))
    return replace(plan, job=job, cut=tuple(number for number in plan.cut if number not in numbers))


def with_only_these_cut(checked: Checked, cut: Collection[int]) -> Checked:
    """Return the plan with these sheets as cut and no others. No sheet changes."""
    plan, layouts = checked.plan, checked.layouts
    if undone := set(plan.cut).difference(cut):
        plan = _without_cut(plan, layouts, undone)
    if newly_cut := set(cut).difference(plan.cut):
        plan = with_cut(with_offcuts_named(Checked(plan, layouts)), layouts, newly_cut)
    return Checked.of(plan, checked)


def rack_of(job: Job) -> Rack | None:
    """Return the job's inventory as the reader takes a stock list."""
    inventory = job.inventory
    places = [f"row {number} of the stock" for number in range(2, len(inventory.rows) + 2)]
    return Rack("the plan's stock", inventory.rows, places, inventory.other_rows) if inventory.is_given else None


def _has_own_stock(job: Job, material: Material) -> bool:
    return any(row.material == material for row in job.stock)


def stock_for_new(job: Job, read: Job) -> list[Stock]:
    """Return the stock that a changed list was read with, for the materials that the job has none of.

    A new material with grain gets its own rows even if the job has a size for any material, as that one has no grain.
    """
    new = [
        material
        for material in read.materials
        if not job.stock_for(material)
        or (material not in job.materials and read.has_grain(material) and not _has_own_stock(job, material))
    ]
    return [replace(read.stock[index], material=material) for material in new for index in read.stock_for(material)]


def with_more_to_buy(plan: Plan, sheet: GivenSize | None, bar: Length | None) -> Plan:
    """Let this size be bought for the materials in the tray whose stock has a limit."""
    job, more = plan.job, []
    whole = None if sheet is None else sheet_of(sheet, job.unit)
    size = whole and (whole.length, whole.width)
    if bar is not None:
        require_bar_length(bar, job.unit)
    length = None if bar is None else length_of("bar", bar, job.unit)
    for material in dict.fromkeys(job.parts[index].material for index, _ in plan.tray):
        rows = [job.stock[index] for index in job.stock_for(material)]
        width = next(part.width for part in job.parts if part.material == material)
        to_buy = (length and (length, width)) if material.is_bar else size
        if to_buy and all(row.quantity is not None for row in rows):
            more.append(Stock(*to_buy, material, has_grain=any(row.has_grain for row in rows)))
    return replace(plan, job=replace(job, stock=(*job.stock, *more))) if more else plan
