"""Marking a plan's sheets as cut, and undoing that."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from sqlite3 import Connection
from typing import NamedTuple

from sawplan.model.errors import InputError, ShortageError, counted, listing, some
from sawplan.model.messages import Receipt
from sawplan.model.parts import Material
from sawplan.model.stock import Stock
from sawplan.revise.numbers import Sheets, sheets_among
from sawplan.shop import sheets
from sawplan.shop.jobs import KeptJob
from sawplan.shop.ledger import Ledger, key_of
from sawplan.shop.reservations import Claim, Claims
from sawplan.shop.schema import now
from sawplan.shop.sheets import KeptSheet
from sawplan.write.text import numbered


def numbers_of(db: Connection, given: Sheets | None, job: KeptJob) -> set[int]:
    """Return the numbers of these sheets of a job. None stands for all."""
    if not job.has_plan:
        raise InputError(f"{job.title} has no plan yet")
    numbers = {number for (number,) in db.execute("SELECT number FROM sheets WHERE job = ?", (job.number,))}
    if given is None:
        return numbers
    owner = f"{job.title} has {job.takes}"
    if not (chosen := sheets_among(given, numbers, owner, "number" if job.num_bars else "sheet")):
        raise InputError("no sheet is named")
    return chosen


def _these(chosen: Sequence[KeptSheet], one: str, several: str) -> str:
    named = numbered({sheet.number: bool(sheet.planned.is_bar) for sheet in chosen})
    return f"{named.capitalize()} {one if len(chosen) == 1 else several}"


def _progress(job: KeptJob, num_cut: int) -> str:
    whole = f"{job.num_all:,} sheets and bars" if job.num_sheets and job.num_bars else job.takes
    owed = f" It still owes {job.owed.text}." if job.owed.total else ""
    return f"Job {job.number} ({job.name}) has {num_cut:,} of {whole} cut.{owed}"


def _in_turn(ledger: Ledger, chosen: Sequence[KeptSheet]) -> tuple[list[KeptSheet], list[KeptSheet]]:
    """Split sheets into those that can be cut now, and those that wait for an offcut of the others."""
    coming = {offcut.label for sheet in chosen for offcut in sheet.planned.leaves}
    awaited = {key for key in {sheet.planned.item for sheet in chosen} if ledger.item(key).id in coming}
    first = [sheet for sheet in chosen if sheet.planned.item not in awaited]
    return (first, [sheet for sheet in chosen if sheet.planned.item in awaited]) if first else (list(chosen), [])


def _on_hand_for(job: KeptJob, claim: Claim, item: Stock) -> int:
    """Count the sheets that a job may take. If they are short, whichever job counts on them and cuts first has them."""
    return claim.covered if job.is_held else max(claim.covered, min(claim.reserved, item.quantity or 0))


def _book(ledger: Ledger, job: KeptJob, chosen: Sequence[KeptSheet], made: Counter[int]) -> list[int]:
    """Book these sheets, and count their offcuts in `made`. Return the item of each that is taken from the stock."""
    claims = Claims(ledger, job.number)
    claims.secure()
    of_the_job, lacks = claims.of_job(job.number), []
    on_hand = {key: _on_hand_for(job, claim, claims.item(key)) for key, claim in of_the_job.items()}
    for key, count in Counter(sheet.planned.item for sheet in chosen).items():
        claim, num_unfit = of_the_job[key], sum(sheet.is_unfit for sheet in chosen if sheet.planned.item == key)
        if short := max(num_unfit, count - on_hand[key] - (claim.lacking - claim.missing)):
            lacks.append(claims.lack(job.number, key, short, claim))
    if lacks:
        raise ShortageError(listing(f"nothing was booked. For {job.title}, this is missing from the stock:", lacks))

    taken, time = Counter[int](), now()
    for sheet in chosen:
        key = sheet.planned.item
        if is_taken := taken[key] < on_hand[key]:
            taken[key] += 1
            ledger.move(key, -1, "cut", job.number, sheet.number)
        else:
            ledger.put_on_the_list(key)
        for offcut in _offcuts_of(ledger, sheet, claims.item(key)):
            offcut_key = key_of(ledger.add(offcut, claims.unit_of(key), made_by=job.number))
            ledger.move(offcut_key, 1, "offcut made", job.number, sheet.number)
            made[offcut_key] += 1
        update = "UPDATE sheets SET cut = ?, is_counted_on = ? WHERE job = ? AND number = ?"
        ledger.db.execute(update, (time, is_taken, job.number, sheet.number))
    for key in {sheet.planned.item for sheet in chosen}:
        claim = of_the_job[key]
        counted_on = max(claim.counted_on, claim.covered) - taken[key]
        claims.count_on(job.number, key, claim.missing if job.is_held and claims.item(key).can_order else counted_on)
    ledger.adopt_wanted()
    return list(taken.elements())


def _offcuts_of(ledger: Ledger, sheet: KeptSheet, item: Stock) -> list[Stock]:
    """Return a sheet's offcuts, each of which is a piece of it."""
    materials = ledger.materials
    material = materials.by_key[sheet.planned.material] if sheet.planned.material else item.material or Material()
    has_grain, is_stated = materials.has_grain(material), material in materials.stated_grain
    piece = Stock(item.length, item.width, material, 1, has_grain=has_grain, is_offcut=True, is_grain_stated=is_stated)
    return [
        replace(piece, id=cut.label, length=cut.length, width=cut.width, trim=cut.trim) for cut in sheet.planned.leaves
    ]


def mark_cut(ledger: Ledger, job: KeptJob, numbers: set[int]) -> Receipt:
    named, receipt = [sheet for sheet in sheets.of_job(ledger.db, job.number) if sheet.number in numbers], Receipt()
    chosen = [sheet for sheet in named if not sheet.is_cut]
    made: Counter[int] = Counter()
    taken, waiting = list[int](), chosen
    while waiting:
        first, waiting = _in_turn(ledger, waiting)
        taken += _book(ledger, job, first, made)

    if earlier := [sheet for sheet in named if sheet.is_cut]:
        receipt.notes.append(f"{_these(earlier, 'was', 'were')} cut already.")
    if chosen:
        sources = {"taken from the stock": len(taken), "bought for the job": len(chosen) - len(taken)}
        where_from = ", ".join(f"{count:,} {source}" for source, count in sources.items() if count)
        receipt.notes.append(f"{_these(chosen, 'is', 'are')} cut: {where_from}.")
    if made:
        ids = sorted((len(label := ledger.item(key).id), label, count) for key, count in made.items())
        labels = some([label if count == 1 else f"{count} of {label}" for _, label, count in ids])
        receipt.notes.append(f"Booked in: {counted(made.total(), 'offcut')} ({labels}).")
    receipt.notes.append(_progress(job, job.num_cut + len(chosen)))
    receipt.warnings += Claims(ledger, keys=set(taken)).shortages()
    return receipt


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


def undo_cut(ledger: Ledger, job: KeptJob, numbers: set[int]) -> Receipt:
    """Mark sheets as not cut. Their movements stay, and get their opposites."""
    named, receipt = [sheet for sheet in sheets.of_job(ledger.db, job.number) if sheet.number in numbers], Receipt()
    chosen = [sheet for sheet in named if sheet.is_cut]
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
    Claims(ledger, keys=offcuts).secure()
    recounted = {row.item for row in booked if row.change < 0 and ledger.was_counted_since(row.item, row.movement)}
    for number, _, item, change in sorted(booked, key=lambda row: row.change > 0):
        is_there = change < 0 or ledger.item(item).quantity
        ledger.move(item, -change if is_there else 0, "undone", job.number, number)
    for item in offcuts:
        is_wanted = ledger.db.execute("SELECT 1 FROM sheets WHERE item = ? AND cut IS NULL", (item,)).fetchone()
        if not ledger.item(item).quantity and not is_wanted:  # It never was, so it makes no material known.
            ledger.take_off_the_list(ledger.item(item))
    rows = [(job.number, sheet.number) for sheet in chosen]
    ledger.db.executemany("UPDATE sheets SET cut = NULL WHERE job = ? AND number = ?", rows)

    if never := [sheet for sheet in named if not sheet.is_cut]:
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
    receipt.warnings += Claims(ledger, keys=offcuts).shortages()
    return receipt
