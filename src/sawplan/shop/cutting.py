"""Marking a plan's sheets as cut, and undoing that."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from sqlite3 import Connection
from typing import NamedTuple

from sawplan.model.errors import InputError, ShortageError, counted, listing, some
from sawplan.model.messages import Receipt
from sawplan.revise.numbers import Sheets, sheets_among
from sawplan.shop import plans
from sawplan.shop.jobs import KeptJob, out_of_date
from sawplan.shop.ledger import Ledger, key_of
from sawplan.shop.plans import KeptSheet
from sawplan.shop.reservations import Claims
from sawplan.shop.store import now
from sawplan.write.text import numbered


def numbers_of(db: Connection, sheets: Sheets | None, job: KeptJob) -> set[int]:
    """Return the numbers of these sheets of a job. None stands for all."""
    if not job.has_plan:
        raise InputError(f"{job.title} has no plan yet")
    numbers = {number for (number,) in db.execute("SELECT number FROM sheets WHERE job = ?", (job.number,))}
    if sheets is None:
        return numbers
    owner = f"{job.title} has {job.takes}"
    if not (chosen := sheets_among(sheets, numbers, owner, "number" if job.num_bars else "sheet")):
        raise InputError("no sheet is named")
    return chosen


def _these(sheets: Sequence[KeptSheet], one: str, several: str) -> str:
    named = numbered({sheet.number: bool(sheet.need.is_bar) for sheet in sheets})
    return f"{named.capitalize()} {one if len(sheets) == 1 else several}"


def _progress(job: KeptJob, num_cut: int) -> str:
    whole = f"{job.num_all:,} sheets and bars" if job.num_sheets and job.num_bars else job.takes
    return f"Job {job.number} ({job.name}) has {num_cut:,} of {whole} cut."


def require_stock(ledger: Ledger, job: KeptJob, has_claim: bool) -> None:
    """Raise ShortageError unless there is stock for all of the job's uncut sheets."""
    needs = [sheet.need for sheet in plans.sheets_of(ledger.db, job.number) if not sheet.is_cut]
    Claims(ledger, job.number).sources(needs, (), has_claim)


def _in_turn(ledger: Ledger, sheets: Sequence[KeptSheet]) -> tuple[list[KeptSheet], list[KeptSheet]]:
    """Split sheets into those that can be cut now, and those that wait for an offcut of the others."""
    coming = {offcut.id for sheet in sheets for offcut in sheet.leaves()}
    items = {sheet.need.item for sheet in sheets if sheet.need.is_offcut}
    awaited = {key for key in items if key is not None and ledger.item(key).id in coming}
    first = [sheet for sheet in sheets if sheet.need.item not in awaited]
    return (first, [sheet for sheet in sheets if sheet.need.item in awaited]) if first else (list(sheets), [])


def _book(
    ledger: Ledger, job: KeptJob, sheets: Sequence[KeptSheet], later: Sequence[KeptSheet], made: Counter[int]
) -> list[int | None]:
    """Returns the item that each was taken from, and counts the offcuts in `made`."""
    needs, later_needs = ([sheet.need for sheet in group] for group in (sheets, later))
    try:
        sources = Claims(ledger, job.number).sources(needs, later_needs, has_claim=not job.is_held)
    except ShortageError as error:
        raise ShortageError(f"nothing was booked. For {job.title}, this is {error}") from error
    for sheet, source in zip(sheets, sources, strict=True):
        offcuts = sheet.leaves()
        if source is not None:
            ledger.move(source, -1, "cut", job.number, sheet.number)
            if source != sheet.need.item:
                offcuts = [replace(offcut, material=ledger.items[source].material) for offcut in offcuts]
        for offcut in offcuts:
            key = key_of(ledger.add(offcut, sheet.need.unit, made_by=job.number))
            ledger.move(key, 1, "offcut made", job.number, sheet.number)
            made[key] += 1
    _set_cut(ledger, job, sheets, now())
    return sources


def mark_cut(ledger: Ledger, job: KeptJob, numbers: set[int]) -> Receipt:
    if job.is_out_of_date and not job.num_cut:
        raise out_of_date(job, "nothing was booked, as ")
    sheets, receipt = plans.sheets_of(ledger.db, job.number), Receipt()
    chosen = [sheet for sheet in sheets if sheet.number in numbers and not sheet.is_cut]
    later = [sheet for sheet in sheets if sheet.number not in numbers and not sheet.is_cut]
    made: Counter[int] = Counter()
    sources, waiting = list[int | None](), chosen
    while waiting:
        first, waiting = _in_turn(ledger, waiting)
        sources += _book(ledger, job, first, [*waiting, *later], made)

    if earlier := [sheet for sheet in sheets if sheet.number in numbers and sheet.is_cut]:
        receipt.notes.append(f"{_these(earlier, 'was', 'were')} cut already.")
    if chosen:
        bought = sources.count(None)
        taken = [f"{len(chosen) - bought:,} taken from the stock"] if bought < len(chosen) else []
        taken += [f"{bought:,} bought for the job"] if bought else []
        receipt.notes.append(f"{_these(chosen, 'is', 'are')} cut: {', '.join(taken)}.")
    if made:
        ids = sorted((len(label := ledger.items[key].id), label, count) for key, count in made.items())
        labels = some([label if count == 1 else f"{count} of {label}" for _, label, count in ids])
        receipt.notes.append(f"Booked in: {counted(made.total(), 'offcut')} ({labels}).")
    receipt.notes.append(_progress(job, job.num_cut + len(chosen)))
    receipt.warnings += Claims(ledger).shortages({source for source in sources if source is not None})
    return receipt


def _set_cut(ledger: Ledger, job: KeptJob, sheets: Sequence[KeptSheet], time: str | None) -> None:
    rows = [(time, job.number, sheet.number) for sheet in sheets]
    ledger.db.executemany("UPDATE sheets SET cut = ? WHERE job = ? AND number = ?", rows)


class _Booking(NamedTuple):
    sheet: int
    movement: int
    item: int
    change: int


def _booked(ledger: Ledger, job: KeptJob, sheet: KeptSheet) -> list[_Booking]:
    """The movements of its last marking."""
    query = "SELECT key, item, change, cause FROM movements WHERE job = ? AND sheet = ? ORDER BY key DESC"
    rows = ledger.db.execute(query, (job.number, sheet.number)).fetchall()
    undone = next((place for place, (*_, cause) in enumerate(rows) if cause == "undone"), len(rows))
    return [_Booking(sheet.number, key, item, change) for key, item, change, _ in rows[:undone]]


def _cutters(ledger: Ledger, job: KeptJob, item: int, undone: set[int]) -> list[str]:
    """Other jobs, and this one's own sheets that stay cut."""
    cutting_it = ledger.db.execute(
        "SELECT number FROM sheets WHERE job = ? AND item = ? AND cut NOTNULL", (job.number, item)
    )
    staying = [f"its own sheet {number}" for (number,) in cutting_it if number not in undone]
    query = """
        SELECT job, name, deleted NOTNULL FROM movements JOIN jobs ON number = job
        WHERE item = ? AND job != ? GROUP BY job HAVING sum(change) < 0
    """
    rows = ledger.db.execute(query, (item, job.number))
    return staying + [f"job {number} ({name}{', deleted' if is_deleted else ''})" for number, name, is_deleted in rows]


def _was_counted_since(ledger: Ledger, item: int, movement: int) -> bool:
    query = "SELECT 1 FROM movements WHERE item = ? AND key > ? AND cause = 'counted'"
    return bool(ledger.db.execute(query, (item, movement)).fetchone())


def undo_cut(ledger: Ledger, job: KeptJob, numbers: set[int]) -> Receipt:
    """The movements stay, and get their opposites."""
    sheets, receipt = [s for s in plans.sheets_of(ledger.db, job.number) if s.number in numbers], Receipt()
    chosen = [sheet for sheet in sheets if sheet.is_cut]
    booked = [row for sheet in chosen for row in _booked(ledger, job, sheet)]
    offcuts = Counter(row.item for row in booked if row.change > 0)
    returned = Counter(row.item for row in booked if row.change < 0)  # an offcut of one may be another's sheet
    gone = [item for item, count in offcuts.items() if count > (ledger.item(item).quantity or 0) + returned[item]]
    if used := [
        f"{ledger.describe(ledger.item(item))} has been cut by {some(cutters)}"
        for item in gone
        if (cutters := _cutters(ledger, job, item, numbers))
    ]:
        raise InputError(listing(f"nothing was undone, as an offcut of {job.title} is used up:", used))
    recounted = {row.item for row in booked if row.change < 0 and _was_counted_since(ledger, row.item, row.movement)}
    for number, _, item, change in sorted(booked, key=lambda row: row.change > 0):
        is_there = change < 0 or ledger.item(item).quantity
        ledger.move(item, -change if is_there else 0, "undone", job.number, number)
    for item in offcuts:
        is_wanted = ledger.db.execute("SELECT 1 FROM sheets WHERE item = ? AND cut IS NULL", (item,)).fetchone()
        if not ledger.items[item].quantity and not is_wanted:  # it never was, so it makes no material known
            ledger.remove(ledger.items[item])
    _set_cut(ledger, job, chosen, None)

    if never := [sheet for sheet in sheets if not sheet.is_cut]:
        receipt.notes.append(f"{_these(never, 'was', 'were')} not cut.")
    if chosen:
        back = returned.total()
        changes = f"{back:,} back in the stock, {counted(offcuts.total(), 'offcut')} taken out"
        receipt.notes.append(f"{_these(chosen, 'is', 'are')} no longer cut: {changes}.")
    receipt.notes.append(_progress(job, job.num_cut - len(chosen)))
    receipt.warnings += [f"A stock-take had already removed {ledger.describe(ledger.item(item))}." for item in gone]
    receipt.warnings += [
        f"{ledger.describe(ledger.item(item))} was counted after the cut, so count it again." for item in recounted
    ]
    receipt.warnings += Claims(ledger).shortages(offcuts)
    return receipt
