"""A job's plans in the shop's tables, with the marks on their sheets and the edits that wait beside them.

The last plan is the current one. Its sheets are rows too, so that cutting one needs no geometry.
"""

from __future__ import annotations

import re
import zlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import cache
from hashlib import sha256
from sqlite3 import Connection
from typing import NamedTuple

import msgspec

from sawplan.layout.checked import Checked
from sawplan.layout.costs import is_estimate
from sawplan.layout.geometry import runs_of, still_to_cut
from sawplan.model.messages import Text
from sawplan.model.parts import Material
from sawplan.model.plan import Plan
from sawplan.model.stock import Stock
from sawplan.shop.ledger import Ledger
from sawplan.shop.reservations import NEED, Claims, Need
from sawplan.shop.store import now, to_json
from sawplan.workflow.state import Change, Edit, Marks
from sawplan.write import plan_file
from sawplan.write.output import Output

COMPRESSION = 3
BETWEEN_RECORDS = b"},{"  # In plan.json, this parts one part or run of sheets from the next.

# A plan that is stored as its difference from another: ranges of that one's records, and the records that are new.
Difference = list[tuple[int, int] | bytes]


class Offcut(NamedTuple):
    label: str
    length: int
    width: int
    trim: int | None


class KeptSheet(NamedTuple):
    number: int
    is_cut: bool
    has_grain: bool
    offcuts: str  # As JSON.
    need: Need

    def leaves(self) -> list[Stock]:
        """Return its offcuts, each of which is a piece of this sheet."""
        piece = replace(self.need.stock, quantity=1, has_grain=self.has_grain, is_offcut=True)
        offcuts = msgspec.json.decode(self.offcuts, type=list[Offcut])
        return [replace(piece, id=cut.label, length=cut.length, width=cut.width, trim=cut.trim) for cut in offcuts]


class PlanVersion(NamedTuple):
    """Which plan is a job's current one, with the digests of the draft that it was made from and of itself."""

    key: int
    inputs: str
    digest: str


class EncodedPlan(NamedTuple):
    """A plan as plan.json. Encoding takes time, so it comes before the transaction where it can."""

    data: bytes
    digest: str

    @staticmethod
    def of(plan: Plan) -> EncodedPlan:
        data = plan_file.encode(plan, Output())  # Which files are wanted is among the job's settings.
        return EncodedPlan(data, sha256(data).hexdigest())


def jobs_with(db: Connection, digest: str) -> list[int]:
    """Return the jobs whose current plan has this digest."""
    query = "SELECT number FROM plans JOIN jobs ON number = job AND plan = key WHERE digest = ? AND deleted IS NULL"
    return [number for (number,) in db.execute(query, (digest,))]


def current(db: Connection, number: int) -> PlanVersion | None:
    query = "SELECT key, plans.inputs, digest FROM jobs JOIN plans ON plan = key WHERE number = ?"
    row = db.execute(query, (number,)).fetchone()
    return PlanVersion(*row) if row else None


def _difference(data: bytes, base: bytes) -> Difference:
    records = base.split(BETWEEN_RECORDS)
    places = {record: place for place, record in enumerate(records)}
    difference: Difference = []
    for record in data.split(BETWEEN_RECORDS):
        last = difference[-1] if difference else None
        if isinstance(last, tuple) and last[1] < len(records) and records[last[1]] == record:
            difference[-1] = last[0], last[1] + 1
        elif record in places:
            difference.append((places[record], places[record] + 1))
        else:
            difference.append(record)
    return difference


def plan_json(db: Connection, key: int) -> bytes | None:
    """Return a stored plan as plan.json. None if a search has dropped it."""
    if not (row := db.execute("SELECT data, base FROM plans WHERE key = ?", (key,)).fetchone()):
        return None
    data, base = zlib.decompress(row[0]), row[1]
    if base is None:
        return data
    records = (plan_json(db, base) or b"").split(BETWEEN_RECORDS)
    difference = msgspec.msgpack.decode(data, type=Difference)
    return BETWEEN_RECORDS.join(
        BETWEEN_RECORDS.join(records[entry[0] : entry[1]]) if isinstance(entry, tuple) else entry
        for entry in difference
    )


def add(db: Connection, number: int, plan: Plan, encoded: EncodedPlan, inputs: str, change: Change | None) -> int:
    """Store a job's current plan, and return its key. A changed plan is stored as what differs, if that is little."""
    data, base = encoded.data, None
    if change and change.earlier:
        (whole,) = db.execute("SELECT coalesce(base, key) FROM plans WHERE key = ?", (change.earlier,)).fetchone()
        difference = msgspec.msgpack.encode(_difference(data, plan_json(db, whole) or b""))
        if len(difference) < len(data) / 2:
            data, base = difference, whole
    figures = (plan.cost, sum(count for _, count in plan.uncut))
    row = (number, now(), *figures, inputs, encoded.digest, zlib.compress(data, COMPRESSION), base)
    key = db.execute("INSERT INTO plans VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)", row).lastrowid or 0
    db.execute("UPDATE jobs SET plan = ?, is_estimate = ? WHERE number = ?", (key, is_estimate(plan), number))
    if change:
        values = (key, change.earlier, change.cause, to_json(list(change.sentences)))
        db.execute("INSERT INTO changes VALUES (?, ?, ?, ?)", values)
    return key


def drop(db: Connection, key: int) -> None:
    """Delete a plan that a search saved on its way, unless another was made from it."""
    is_needed = "SELECT earlier FROM changes WHERE earlier NOTNULL UNION SELECT base FROM plans WHERE base NOTNULL"
    db.execute(f"DELETE FROM plans WHERE key = ? AND key NOT IN ({is_needed})", (key,))


def change_of(db: Connection, key: int) -> Change | None:
    row = db.execute("SELECT earlier, cause, said FROM changes WHERE plan = ?", (key,)).fetchone()
    return Change(row[0], row[1], msgspec.json.decode(row[2], type=list[Text])) if row else None


def sheets_of(db: Connection, number: int) -> list[KeptSheet]:
    query = f"SELECT number, cut NOTNULL, has_grain, offcuts, {NEED} FROM sheets WHERE job = ? ORDER BY number"
    rows = db.execute(query, (number,))
    return [KeptSheet(sheet, bool(cut), bool(grain), left, Need(*need)) for sheet, cut, grain, left, *need in rows]


def items_of(db: Connection, number: int) -> dict[int, int | None]:
    """Return the key of the item that each sheet of a job is planned on."""
    return dict(db.execute("SELECT number, item FROM sheets WHERE job = ?", (number,)))


def _item_for(claims: Claims, ledger: Ledger, number: int, need: Need, stock: Stock) -> int | None:
    """Find the shop's item for a counted row of a plan's stock. A plan that was loaded has no keys."""
    if stock.key is not None:
        return stock.key
    alike = [item for item in claims.twins(need.stock) if item.id == stock.id]
    if alike:
        return max(alike, key=lambda item: (item.remarks == stock.remarks, item.cost == stock.cost, item.quantity)).key
    return ledger.made_by(number, stock.id)  # The job's own offcut is out of stock until its sheet is cut.


def _sheets_to_cut(ledger: Ledger, number: int, checked: Checked, cut: Collection[int]) -> Iterable[KeptSheet]:
    job = checked.plan.job
    offcuts, claims, since = checked.offcuts, Claims(ledger), ledger.last_movement()

    @cache
    def need_of(place: int, wanted: Material) -> Need:
        stock, material = job.stock[place], job.stocked_as(place, wanted)
        need = Need(
            item=None,
            can_buy=stock.quantity is None,
            since=since,
            material=material.name,
            thickness=material.thickness,
            length=stock.length,
            width=stock.width,
            is_offcut=stock.is_offcut,
            unit=job.unit,
            is_bar=material.is_bar,
            section_width=material.width,
        )
        return need if need.can_buy else need._replace(item=_item_for(claims, ledger, number, need, stock))

    for run in runs_of(still_to_cut(checked.layouts, cut)):
        left = to_json(
            [Offcut(offcuts.id_of(run, rect), *rect.size, offcuts.kind_of(run, rect).trim) for rect in run.offcuts]
        )
        need, has_grain = need_of(run.sheet.stock, run.sheet.material), job.stock[run.sheet.stock].has_grain
        yield from (KeptSheet(sheet, False, has_grain, left, need) for sheet in run.sheet_numbers)


def set_sheets(ledger: Ledger, number: int, checked: Checked, is_revised: bool) -> None:
    """Make the rows of a job's uncut sheets those of this plan. Only the rows that differ are written.

    A revised plan keeps the marks on its sheets, and still counts on what was delivered for the plan before.
    """
    db = ledger.db
    if not is_revised:
        db.execute("DELETE FROM sheets WHERE job = ?", (number,))
    earlier = {sheet.number: sheet for sheet in sheets_of(db, number)}
    cut = {sheet.number for sheet in earlier.values() if sheet.is_cut}
    planned_since = {need._replace(since=0): need.since for need in {sheet.need for sheet in earlier.values()}}
    columns = f"has_grain, offcuts, {NEED}"
    for sheet in _sheets_to_cut(ledger, number, checked, cut):
        need = sheet.need._replace(since=planned_since.get(sheet.need._replace(since=0), sheet.need.since))
        if earlier.get(sheet.number) != sheet._replace(need=need):
            values = (sheet.has_grain, sheet.offcuts, *need)
            marks = ", ".join("?" * len(values))
            db.execute(
                f"INSERT INTO sheets (job, number, {columns}) VALUES (?, ?, {marks}) "
                f"ON CONFLICT (job, number) DO UPDATE SET ({columns}) = ({marks})",
                (number, sheet.number, *values, *values),
            )
    gone = earlier.keys() - checked.plan.by_number.keys() - cut
    db.executemany("DELETE FROM sheets WHERE job = ? AND number = ?", [(number, sheet) for sheet in gone])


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


def edits_of(db: Connection, key: int) -> dict[int, Edit]:
    """Return the edits that wait beside a plan, oldest first, by keys that are never used again."""
    rows = db.execute("SELECT key, edit FROM edits WHERE plan = ? ORDER BY key", (key,))
    return {edit_key: msgspec.json.decode(edit, type=Edit) for edit_key, edit in rows}


def add_edits(db: Connection, key: int, edits: Iterable[Edit]) -> None:
    db.executemany("INSERT INTO edits VALUES (NULL, ?, ?)", [(key, to_json(edit)) for edit in edits])


def drop_edits(db: Connection, key: int, first: int) -> None:
    db.execute("DELETE FROM edits WHERE plan = ? AND key >= ?", (key, first))


def offcut_prefix_of(number: int) -> str:
    """Return what the ids of a job's offcuts start with."""
    return f"J{number}"


def job_with_prefix(prefix: str) -> int | None:
    """Return the job whose offcuts' ids start with this. None if it is no job's prefix."""
    match = re.fullmatch(r"J(\d{1,15})", prefix)
    return int(match[1]) if match else None


def job_of(offcut: Stock) -> int | None:
    """Return the job that an offcut's id names."""
    prefix, _, count = offcut.id.rpartition("-")
    return job_with_prefix(prefix) if count.isdecimal() else None


def offcuts_of(db: Connection, number: int | None) -> dict[tuple[str, int], bool]:
    """Tell for each offcut of a job's plan, by its id and area, whether a sheet that leaves it is cut."""
    if not number or not db.execute("SELECT 1 FROM jobs WHERE number = ? AND deleted IS NULL", (number,)).fetchone():
        return {}
    sheets = sorted(sheets_of(db, number), key=lambda sheet: sheet.is_cut)
    return {(offcut.id, offcut.area): sheet.is_cut for sheet in sheets for offcut in sheet.leaves()}
