"""The stock of a plan that is partly cut.

The job's `stock` is all that its sheets are cut from, those that are history included. Its inventory is what is on
hand now: without the cut sheets, and with their offcuts.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from sawplan.layout.checked import Checked
from sawplan.layout.geometry import Layout, runs_of, still_to_cut
from sawplan.layout.stock_after import Offcuts, stock_after
from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.plan import Plan
from sawplan.model.settings import GivenSize, Length
from sawplan.model.stock import STANDARD_SHEET, Stock
from sawplan.read.job.rack import Rack, Supply
from sawplan.read.lengths import length_of, require_bar_length, sheet_of
from sawplan.revise.numbers import tray_of, with_sheets


def with_offcuts_named(checked: Checked) -> Plan:
    """Record the ids of the plan's offcuts, as they may be on labels by now."""
    plan, job = checked.plan, checked.plan.job
    offcuts = (*job.inventory.named_offcuts, *checked.offcuts.newly_named)
    return replace(plan, job=job.with_records(inventory=replace(job.inventory, named_offcuts=offcuts)))


def with_cut(plan: Plan, layouts: Sequence[Layout], numbers: Collection[int]) -> Plan:
    """Mark these sheets as cut too, and put their offcuts into the stock."""
    job, offcuts = plan.job, Offcuts(plan.job, layouts)
    sawn = still_to_cut(layouts, plan.by_number.keys() - (set(numbers) - set(plan.cut)))
    listed = stock_after(job, layouts, sawn) if job.inventory.is_given else []
    places = {row.id: place for place, row in enumerate(listed) if row.is_offcut}
    made: Counter[Stock] = Counter()
    for run in runs_of(sawn):
        for rect in run.offcuts:
            row = offcuts.row_of(run, rect)
            made[replace(row, material=run.sheet.material, quantity=0, listed_at=places.get(row.id))] += run.num_sheets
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
    returned = Counter(job.stock[plan.by_number[number].stock].listed_at for number in numbers)
    gone = {row.id: row.quantity or 0 for row in Offcuts(job, layouts).left_by(undone)}
    rows = list(job.inventory.rows)
    for place, row in enumerate(rows):
        if row.quantity is not None:
            lost = gone.get(row.id, 0) if job.is_own_offcut(row) else 0
            rows[place] = replace(row, quantity=max(0, row.quantity + returned[place] - lost))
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


def _kind(job: Job, row: Stock) -> object:
    return row.material, row.length, row.width, row.is_offcut, job.trims_of(row)


def _as_laid_out(job: Job, rows: Iterable[Stock]) -> Iterator[Stock]:
    """Give the rows of today's stock the grain that the job's sheets were laid out by."""
    grained = {row.material for row in job.stock if row.has_grain}
    sizes = {(row.material, row.length, row.width) for row in job.stock}
    for row in rows:
        has_grain = row.material in grained
        is_used_as_listed = (row.material, row.length, row.width) in sizes
        if has_grain and not row.is_grain_stated and row.has_short_side_first and not is_used_as_listed:
            row = row.turned()
        yield replace(row, has_grain=has_grain)


def on_rack(plan: Plan, rack: Rack, items: Mapping[int, int | None]) -> Plan:
    """Move a plan onto what a shop has free today. `items` has the key of each sheet's item.

    A sheet that is no longer there is replaced by one like it, or else its pieces go to the tray.
    """
    job = plan.job
    supply = Supply(rack, job.materials, STANDARD_SHEET, None, job.unit).stock
    offered = list(_as_laid_out(job, (row for row in supply if row.listed_at is not None)))
    history = Counter(plan.by_number[number].stock for number in plan.cut)
    keys = {sheet.stock: items[number] for number, sheet in plan.by_number.items()}
    stock: dict[int, Stock] = {}
    for index, row in enumerate(job.stock):
        if index not in keys:
            stock |= {index: row} if row.listed_at is None and row.quantity is None else {}
            continue
        alike = (item for item in offered if item.quantity is None and _kind(job, item) == _kind(job, row))
        same = (item for item in offered if item.key == keys[index] and item.material == row.material)
        if today := next(alike if row.quantity is None else same, None):
            offered.remove(today)
            row = replace(row, cost=today.cost, saw_prices=today.saw_prices)
        quantity = None if row.quantity is None else history[index] + ((today and today.quantity) or 0)
        stock[index] = replace(
            row,
            quantity=quantity,
            listed_at=today.listed_at if today else None,
            key=today.key if today else keys[index],
        )
    rows, places = [*stock.values(), *offered], {index: place for place, index in enumerate(stock)}
    job = replace(
        job, stock=tuple(rows) or job.stock, inventory=replace(job.inventory, rows=tuple(rack.rows), is_given=True)
    )

    sheets, tray, taken = {}, tray_of(plan), Counter[int]()

    def is_there(at: int) -> bool:
        return rows[at].quantity is None or taken[at] < (rows[at].quantity or 0)

    short = []
    for number in sorted(plan.by_number, key=lambda number: number not in plan.cut):
        sheet = plan.by_number[number]
        if is_there(index := places[sheet.stock]):
            sheets[number] = sheet if index == sheet.stock else replace(sheet, stock=index)
            taken[index] += 1
        else:
            short.append((number, sheet, _kind(job, rows[index])))
    for number, sheet, kind in short:
        twins = [
            index for index in job.stock_for(sheet.material) if _kind(job, rows[index]) == kind and is_there(index)
        ]
        if twins:
            index = min(twins, key=lambda index: rows[index].quantity is None)
            sheets[number] = replace(sheet, stock=index)
            taken[index] += 1
        else:
            tray.update(piece.part for piece in sheet.pieces)
    return with_sheets(plan, sheets, tray, job)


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
