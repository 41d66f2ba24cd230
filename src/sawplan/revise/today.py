"""Bringing a shop's plan up to date: onto the stock, the grain and the bar lengths that the shop has today."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from sawplan.model.job import Job
from sawplan.model.materials import could_be, is_same_material, spelt_as
from sawplan.model.parts import Material, Part
from sawplan.model.plan import Piece, Plan, Sheet, with_pieces
from sawplan.model.progress import Shortfall
from sawplan.model.stock import STANDARD_SHEET, Stock
from sawplan.model.supply import Rack, Supply
from sawplan.revise.numbers import tray_of, with_sheets
from sawplan.revise.pairing import shape_of
from sawplan.revise.stock import stock_for_new


class ShopStock(NamedTuple):
    """What a shop has free for a job today. `items` has the key of the item that each sheet is planned on.

    `reading` is the job's own list as it reads today, if the plan is out of date or owes parts.
    """

    rack: Rack
    cut: frozenset[int]
    items: Mapping[int, int]
    begun: frozenset[int]
    shortfall: Shortfall
    is_out_of_date: bool
    reading: Job | None = None


def _names_in_the_plan(plan: Plan, rack: Rack, items: Mapping[int, int]) -> dict[Material, list[Material]]:
    """Find the shop's materials that were renamed or joined since the plan was made, with the plan's names."""
    job, by_key = plan.job, {row.key: row for row in rack.rows}
    in_use = {(sheet.stock, sheet.material): by_key.get(items[number]) for number, sheet in plan.by_number.items()}
    today = {material: spelt_as(material, rack.grains, rack.spellings) for material in job.materials}
    planned = {material: material for material in job.materials}
    for (index, material), item in in_use.items():
        if item and item.material and item.material.name:
            planned[material], today[material] = job.stocked_as(index, material), item.material
    names: dict[Material, list[Material]] = {}
    for material, old in planned.items():
        new = today[material]
        name = new if is_same_material(old, new) or could_be(old, new) or not old.name else old
        if name not in names.setdefault(new, []):
            names[new].append(name)
    return {new: old for new, old in names.items() if old != [new]}


def as_the_plan_knows_it(rack: Rack, plan: Plan, items: Mapping[int, int], is_quote: bool) -> Rack:
    """Give a shop's stock the names that are on the plan's labels. A quote keeps its prices too."""
    rows = list(rack.rows)
    if is_quote:
        quoted = {items[number]: plan.job.stock[sheet.stock] for number, sheet in plan.by_number.items()}
        for place, row in enumerate(rows):
            if earlier := quoted.get(row.key or 0):
                rows[place] = replace(row, cost=earlier.cost, saw_prices=earlier.saw_prices)
    places, grains, spellings = list(rack.places), dict(rack.grains), list(rack.spellings)
    for material, names in _names_in_the_plan(plan, rack, items).items():
        for place, row in enumerate(rack.rows):
            if row.material == material:
                rows[place] = replace(rows[place], material=names[0])
                # Two of the plan's materials may be one by now. What is on hand can serve only one of them.
                rows += [replace(rows[place], material=name, quantity=0) for name in names[1:]]
                places += [places[place]] * len(names[1:])
        grains |= dict.fromkeys(names, grains.pop(material, False))
        spellings = [(text, names[0] if meant == material else meant) for text, meant in spellings]
        spellings.append((material.name, names[0]))
    return replace(rack, rows=rows, places=places, grains=grains, spellings=spellings)


def with_owed_bars(plan: Plan, reading: Job) -> tuple[Plan, int]:
    """Put the parts into the tray whose bars have a length by now, and count their pieces."""
    job = plan.job
    bars = [material for material in reading.materials if material.is_bar]
    new = [bar for bar in bars if not any(could_be(bar, planned) for planned in job.materials)]
    if not (parts := [part for part in reading.parts if part.material in new]):
        return plan, 0
    tray = tray_of(plan) + Counter({place: part.quantity for place, part in enumerate(parts, len(job.parts))})
    stock = [row for row in stock_for_new(job, reading) if row.material in new]
    report = replace(
        job.report_without_original,
        bars_left_out=reading.report.bars_left_out,
        num_parts_left_out=reading.report.num_parts_left_out,
    )
    job = replace(job, parts=(*job.parts, *parts), stock=(*job.stock, *stock), report=report)
    return with_sheets(plan, plan.by_number, tray, job), sum(part.quantity for part in parts)


class Regrained(NamedTuple):
    plan: Plan
    materials: list[Material]  # Their grain has changed.
    sawn_across: Counter[int]  # By part, the pieces that the saw has cut against that grain.


def _has_grain_in_the_shop(job: Job, rack: Rack, material: Material) -> bool:
    names = [material, *(job.stocked_as(index, material) for index in job.stock_for(material)[:1])]
    return next((rack.grains[name] for name in names if name in rack.grains), job.has_grain(material))


def newly_grained(job: Job, rack: Rack) -> set[Material]:
    """Return the materials that have grain in the shop, and none in the job."""
    without = (material for material in job.materials if not job.has_grain(material))
    return {material for material in without if _has_grain_in_the_shop(job, rack, material)}


def _job_with_todays_grain(job: Job, shop: ShopStock) -> tuple[Job, list[Material]]:
    read = shop.reading

    def has_grain(material: Material) -> bool:
        if read and material in read.materials:
            return read.has_grain(material)
        return _has_grain_in_the_shop(job, shop.rack, material)

    changed = [material for material in job.materials if has_grain(material) != job.has_grain(material)]
    read_parts = {(part.id, part.length, part.width): part for part in read.parts} if read else {}

    def part_today(part: Part) -> Part:
        if part.extra == "spare":  # It stays as it lies.
            return replace(part, grain=part.grain or "none")
        return replace(part, grain=read_parts.get((part.id, part.length, part.width), part).grain)

    def row_today(row: Stock) -> Stock:
        return replace(row, has_grain=has_grain(row.material or Material()))

    parts = tuple(part_today(part) if part.material in changed else part for part in job.parts)
    stock = tuple(row_today(row) if row.material in changed else row for row in job.stock)
    return replace(job, parts=parts, stock=stock) if changed else job, changed


def _is_turned_by_its_grain(row: Stock, rack: Rack) -> bool:
    """Tell whether a sheet is named short side first, and has grain by its name, which runs along the long side."""
    is_stated = any(item.is_grain_stated for item in rack.rows if item.material == row.material)
    return row.has_grain and row.has_short_side_first and not is_stated


def sheets_with_spares_across(plan: Plan) -> set[int]:
    """Return the sheets with a piece that is a spare only because it lies across its part's grain."""
    job = plan.job
    spares = {place: part for place, part in enumerate(job.parts) if part.extra == "spare"}
    if not spares:
        return set()
    listed = {(part.id, shape_of(part)): part for part in job.parts if not part.extra}
    meant_as = {place: listed.get((spare.id, shape_of(spare)), spare) for place, spare in spares.items()}
    return {
        number
        for number, sheet in plan.by_number.items()
        if any(
            piece.part in spares and job.lies_across(meant_as[piece.part], piece.is_rotated) for piece in sheet.pieces
        )
    }


def with_todays_grain(plan: Plan, shop: ShopStock) -> Regrained:
    """Give the plan the grain that its materials have today. A sheet with a piece against that goes to the tray.

    If the saw has been at that sheet, the piece stays there as a spare, and is made again.
    """
    job, changed = _job_with_todays_grain(plan.job, shop)
    parts, sheets, tray = list(job.parts), dict(plan.by_number), tray_of(plan)
    sawn_across: Counter[int] = Counter()
    spares: dict[int, int] = {}

    def is_across(piece: Piece) -> bool:
        return job.lies_across(job.parts[piece.part], piece.is_rotated)

    def spared(piece: Piece) -> Piece:
        if not is_across(piece):
            return piece
        sawn_across[piece.part] += 1
        return replace(piece, part=spares.setdefault(piece.part, len(parts) + len(spares)))

    for number, sheet in plan.by_number.items():
        if sheet.material not in changed:
            continue
        if number in shop.cut or number in shop.begun:
            sheets[number] = replace(sheet, strips=tuple(with_pieces(strip, spared) for strip in sheet.strips))
        elif any(map(is_across, sheet.pieces)) or _is_turned_by_its_grain(job.stock[sheet.stock], shop.rack):
            tray.update(piece.part for piece in sheets.pop(number).pieces)
    parts += [replace(parts[place], quantity=sawn_across[place], grain="none", extra="spare") for place in spares]
    job = replace(job, parts=tuple(parts)) if spares else job
    return Regrained(with_sheets(plan, sheets, tray + sawn_across, job), changed, sawn_across)


def _kind(job: Job, row: Stock) -> object:
    return row.material, row.length, row.width, row.is_offcut, job.trims_of(row)


def _as_laid_out(plan: Plan, rows: Iterable[Stock]) -> Iterator[Stock]:
    """Give the rows of today's stock the grain that the job's sheets were laid out by."""
    grained = {row.material for row in plan.job.stock if row.has_grain}
    in_use = (plan.job.stock[index] for index in {sheet.stock for sheet in plan.sheets})
    sizes = {(row.material, row.length, row.width) for row in in_use}
    for row in rows:
        has_grain = row.material in grained
        is_used_as_listed = (row.material, row.length, row.width) in sizes
        if has_grain and not row.is_grain_stated and row.has_short_side_first and not is_used_as_listed:
            row = row.turned()
        yield replace(row, has_grain=has_grain)


def _is_as_large(one: Stock, other: Stock) -> bool:
    return one.material == other.material and one.length >= other.length and one.width >= other.width


def _job_on_todays_stock(plan: Plan, shop: ShopStock) -> tuple[Job, dict[int, int]]:
    """Return the job with today's stock, and the new place of each of its rows that stays."""
    job = plan.job
    supply = Supply(shop.rack, job.materials, STANDARD_SHEET, None, job.unit).stock
    offered = list(_as_laid_out(plan, (row for row in supply if row.listed_at is not None)))
    listed = {row.key for row in shop.rack.rows}
    not_to_be_had = {shop.items[number] for number in set(shop.shortfall.missing).difference(shop.shortfall.to_buy)}
    num_cut = Counter(plan.by_number[number].stock for number in plan.cut)
    keys = {sheet.stock: shop.items[number] for number, sheet in plan.by_number.items()}
    stock: dict[int, Stock] = {}
    for index, row in enumerate(job.stock):
        is_bought = row.quantity is None
        if index not in keys:
            if is_bought and row.listed_at is None:
                stock[index] = row
            elif plan.uncut and not any(_is_as_large(item, row) for item in offered):  # Owed parts must fit some size.
                stock[index] = replace(row, quantity=0, listed_at=None)
            continue
        alike = [
            item for item in offered if (item.quantity is None) == is_bought and _kind(job, item) == _kind(job, row)
        ]
        today = next((item for item in alike if item.key == keys[index]), None)
        if is_bought and keys[index] not in listed:  # It may be a size for any material.
            today = next(iter(alike), None)
        # Cut sheets keep their price, so their row cannot become today's.
        was_cut_at_another_price = today and num_cut[index] and row.cost not in (None, today.cost)
        may_still_be_bought = keys[index] not in listed or (row.listed_at is None and keys[index] not in not_to_be_had)
        if today and not was_cut_at_another_price:
            offered.remove(today)
            quantity = None if today.quantity is None else num_cut[index] + today.quantity
            stock[index] = replace(today, quantity=quantity, has_grain=row.has_grain, id=row.id or today.id)
        elif is_bought and may_still_be_bought and not today:
            stock[index] = replace(row, listed_at=None, key=keys[index])
        else:
            stock[index] = replace(row, quantity=num_cut[index], listed_at=None, key=keys[index])
    inventory = replace(job.inventory, rows=tuple(shop.rack.rows), is_given=True)
    job = replace(job, stock=(*stock.values(), *offered) or job.stock, inventory=inventory)
    return job, {index: place for place, index in enumerate(stock)}


def on_todays_stock(plan: Plan, shop: ShopStock) -> Plan:
    """Move a plan onto what a shop has free today, with what is on hand before what must be ordered.

    A sheet that is no longer there is replaced by one like it, or else its pieces go to the tray.
    """
    from sawplan.pipeline.arranging import on_other_stock  # It loads the solvers.

    job, places = _job_on_todays_stock(plan, shop)
    rows, taken = job.stock, Counter[int]()

    @cache
    def choices(index: int, material: Material) -> list[int]:
        """Return the rows that can serve in the place of one. Its own item may have been measured or trimmed anew."""
        kind, key = _kind(job, rows[index]), rows[index].key
        alike = [
            other for other in job.stock_for(material) if _kind(job, rows[other]) == kind or rows[other].key == key
        ]
        return sorted(alike, key=lambda other: (rows[other].key != key, rows[other].quantity is None, other != index))

    def moved(sheet: Sheet, is_cut: bool) -> Sheet | None:
        index = places[sheet.stock]
        for other in [index] if is_cut else choices(index, sheet.material):
            if (quantity := rows[other].quantity) is not None and taken[other] >= quantity:
                continue
            if _kind(job, rows[other]) == _kind(job, rows[index]):
                return sheet if other == sheet.stock else replace(sheet, stock=other)
            if refitted := on_other_stock(job, sheet, other):
                return refitted
        return None

    sheets, tray, cut = {}, tray_of(plan), set(plan.cut)
    for number in sorted(plan.by_number, key=lambda number: (number not in cut, number not in shop.begun)):
        if sheet := moved(plan.by_number[number], number in cut):
            sheets[number] = sheet
            taken[sheet.stock] += 1
        else:
            tray.update(piece.part for piece in plan.by_number[number].pieces)
    return with_sheets(plan, sheets, tray, job)
