"""The sheets of each job's current plan, as rows: their items, their offcuts and their marks.

So cutting a sheet needs no geometry, and the purchase list needs no plan.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from sqlite3 import Connection
from typing import NamedTuple

import msgspec

from sawplan.layout.build import layout_of
from sawplan.layout.checked import Checked
from sawplan.layout.geometry import Rect, runs_of, still_to_cut
from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.stock import Stock
from sawplan.shop import plans
from sawplan.shop.ledger import Ledger, basis_of, key_of, says_less
from sawplan.shop.schema import to_json
from sawplan.workflow.state import Marks


class Offcut(NamedTuple):
    label: str
    length: int
    width: int
    trim: int | None


class PlannedSheet(NamedTuple):
    """What a plan says of one sheet. The table of sheets explains the fields."""

    item: int
    material: int | None
    is_bar: bool
    basis: str
    offcuts: str

    @property
    def leaves(self) -> list[Offcut]:
        return msgspec.json.decode(self.offcuts, type=list[Offcut])


class KeptSheet(NamedTuple):
    number: int
    is_cut: bool
    is_unfit: bool
    planned: PlannedSheet


_PLANNED = ", ".join(PlannedSheet._fields)


def of_job(db: Connection, number: int) -> list[KeptSheet]:
    query = f"SELECT number, cut NOTNULL, is_unfit, {_PLANNED} FROM sheets WHERE job = ? ORDER BY number"
    rows = db.execute(query, (number,))
    return [KeptSheet(sheet, bool(cut), bool(unfit), PlannedSheet(*planned)) for sheet, cut, unfit, *planned in rows]


def items_of(db: Connection, number: int) -> dict[int, int]:
    """Return the key of the item that each sheet of a job is planned on."""
    return dict(db.execute("SELECT number, item FROM sheets WHERE job = ?", (number,)))


def offcuts_of(db: Connection, number: int | None) -> dict[str, bool]:
    """Tell for each offcut of a job's plan, by its id, whether a sheet that leaves it is cut."""
    if not number or not db.execute("SELECT 1 FROM jobs WHERE number = ? AND deleted IS NULL", (number,)).fetchone():
        return {}
    sheets = sorted(of_job(db, number), key=lambda sheet: sheet.is_cut)
    return {offcut.label: sheet.is_cut for sheet in sheets for offcut in sheet.planned.leaves}


def _item_for(ledger: Ledger, job: Job, stock: Stock, material: Material) -> Stock:
    """Find the shop's item for a row of a plan's stock. A plan that was loaded has no keys."""
    if stock.key is not None:
        item = ledger.item(stock.key)
        # What is bought for one material is ordered as that, unless the shop counts the size without a name.
        if stock.quantity is not None or item.quantity or not says_less(item, material):
            return item
    elif stock.listed_at is not None and stock.listed_at < len(job.inventory.rows):
        listed_row = job.inventory.rows[stock.listed_at]
        same_id = ledger.select("WHERE is_offcut AND label = ?", stock.id) if stock.is_offcut and stock.id else []
        item_now = ledger.find(listed_row) or next((item for item in same_id if item.material == material), None)
        if item_now:
            return _item_for(ledger, job, replace(stock, key=item_now.key), material)
    return ledger.wanted(replace(stock, material=material, remarks=()), job.unit)


def _basis(job: Job, stock: Stock, item: Stock, material: Material) -> str:
    """Return the basis that a row's item had when the job was given its stock. It may have changed since."""
    rows = job.inventory.rows
    if stock.listed_at is not None and stock.listed_at < len(rows) and stock.key in (None, item.key):
        listed = rows[stock.listed_at]
        if bool(listed.material and listed.material.name) == bool(item.material and item.material.name):
            return basis_of(listed)
    has_grain = next((row.has_grain for row in rows if row.material == material), item.has_grain)
    return basis_of(replace(item, has_grain=has_grain))


def _planned(ledger: Ledger, checked: Checked, cut: Collection[int]) -> Iterator[tuple[int, PlannedSheet, bool]]:
    """Yield each uncut sheet with its number, and whether the plan takes it from what is on hand."""
    job = checked.plan.job

    @cache
    def planned_on(place: int, wanted: Material) -> PlannedSheet:
        stock, material = job.stock[place], job.stocked_as(place, wanted)
        item = _item_for(ledger, job, stock, material)
        of_offcuts = ledger.material_of_offcuts(item, replace(stock, material=material))
        return PlannedSheet(key_of(item), of_offcuts, material.is_bar, _basis(job, stock, item, material), "")

    for numbers, place, material, offcuts in checked.offcuts.movements(still_to_cut(checked.layouts, cut)):
        left = to_json([Offcut(row.id, row.length, row.width, row.trim) for row in offcuts])
        planned, stock = planned_on(place, material)._replace(offcuts=left), job.stock[place]
        # A size that the user has named may be bought, even if the shop does not order it.
        is_counted_on = stock.quantity is not None or (stock.can_order and stock.listed_at is not None)
        yield from ((number, planned, is_counted_on) for number in numbers)


def set_sheets(ledger: Ledger, number: int, checked: Checked, is_revised: bool) -> None:
    """Make the rows of a job's uncut sheets those of this plan. A revised plan keeps the marks on its sheets."""
    db = ledger.db
    if not is_revised:
        db.execute("DELETE FROM sheets WHERE job = ?", (number,))
    earlier = {sheet.number: sheet for sheet in of_job(db, number)}
    cut = {sheet.number for sheet in earlier.values() if sheet.is_cut}
    columns, marks = f"{_PLANNED}, is_counted_on, is_unfit", "?, ?, ?, ?, ?, ?, 0"
    upsert = f"""
        INSERT INTO sheets (job, number, {columns}) VALUES (?, ?, {marks})
        ON CONFLICT (job, number) DO UPDATE SET ({columns}) = ({marks})
    """
    offcuts_in_use = {}
    for sheet, planned, is_counted_on in _planned(ledger, checked, cut):
        if earlier.get(sheet) != KeptSheet(sheet, False, False, planned):
            db.execute(upsert, (number, sheet, *planned, is_counted_on, *planned, is_counted_on))
        if (stock := checked.plan.job.stock[checked.plan.by_number[sheet].stock]).is_offcut:
            offcuts_in_use[planned.item] = stock
    gone = earlier.keys() - checked.plan.by_number.keys() - cut
    db.executemany("DELETE FROM sheets WHERE job = ? AND number = ?", [(number, sheet) for sheet in gone])
    for key, stock in offcuts_in_use.items():
        if not (item := ledger.item(key)).has_size_of(stock):
            _fit_on(ledger, number, checked, item)


def _fit_on(ledger: Ledger, number: int, checked: Checked, item: Stock) -> None:
    """Lay a job's sheets on an offcut that was measured anew. They leave other offcuts there, or do not fit."""
    query = "SELECT number FROM sheets WHERE job = ? AND item = ? AND cut IS NULL"
    for (sheet_number,) in ledger.db.execute(query, (number, item.key)).fetchall():
        offcuts = _offcuts_on(checked, sheet_number, item)
        update = "UPDATE sheets SET is_unfit = ?, offcuts = coalesce(?, offcuts) WHERE job = ? AND number = ?"
        ledger.db.execute(
            update, (offcuts is None, None if offcuts is None else to_json(offcuts), number, sheet_number)
        )


def _offcuts_on(checked: Checked, number: int, item: Stock) -> list[Offcut] | None:
    """Return what a sheet leaves of this item, under the ids that its labels have. None if it does not fit."""
    job, sheet = checked.plan.job, checked.plan.by_number[number]
    stock = job.stock[sheet.stock]
    run = next(run for run in runs_of(checked.layouts) if number in run.sheet_numbers)
    planned = {rect.corner: checked.offcuts.row_of(run, rect) for rect in run.offcuts}
    rects: Iterable[Rect] = run.offcuts
    if not item.has_size_of(stock):
        from sawplan.pipeline.arranging import on_other_stock  # It loads the solvers.

        measured = replace(job, stock=(*job.stock, replace(stock, length=item.length, width=item.width)))
        if not (refitted := on_other_stock(measured, sheet, len(job.stock))):
            return None
        rects = [rect for rect in layout_of(measured, refitted).offcuts if rect.corner in planned]
    return [Offcut(planned[rect.corner].id, *rect.size, planned[rect.corner].trim) for rect in rects]


def fit_on_measured(ledger: Ledger, item: Stock) -> None:
    """See which plans still fit an offcut that was measured again."""
    query = """
        SELECT DISTINCT job, plan FROM sheets JOIN jobs ON jobs.number = job
        WHERE item = ? AND cut IS NULL AND deleted IS NULL
    """
    for number, key in ledger.db.execute(query, (item.key,)).fetchall():
        if plan := plans.decoded(plans.plan_json(ledger.db, key), number):
            _fit_on(ledger, number, Checked.of(plan), item)


def marks_of(db: Connection, number: int) -> Marks:
    is_marked = "cut NOTNULL OR is_locked OR made != '[]'"
    query = f"SELECT number, cut NOTNULL, is_locked, made FROM sheets WHERE job = ? AND ({is_marked})"
    rows = db.execute(query, (number,)).fetchall()
    uncut = [(sheet, is_locked, made) for sheet, is_cut, is_locked, made in rows if not is_cut]
    return Marks(
        cut=frozenset(sheet for sheet, is_cut, *_ in rows if is_cut),
        locked=frozenset(sheet for sheet, is_locked, _ in uncut if is_locked),
        made={sheet: msgspec.json.decode(made, type=frozenset[int]) for sheet, _, made in uncut if made != "[]"},
    )


def set_locked(db: Connection, number: int, sheets: Iterable[int]) -> None:
    """Lock these sheets of a job, and no others."""
    db.execute("UPDATE sheets SET is_locked = 0 WHERE job = ? AND is_locked", (number,))
    rows = [(number, sheet) for sheet in sheets]
    db.executemany("UPDATE sheets SET is_locked = 1 WHERE job = ? AND number = ?", rows)


def set_made(db: Connection, number: int, made: Mapping[int, Collection[int]]) -> None:
    rows = [(to_json(sorted(passes)), number, sheet) for sheet, passes in made.items()]
    db.executemany("UPDATE sheets SET made = ? WHERE job = ? AND number = ?", rows)
