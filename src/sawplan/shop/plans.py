"""A job's plans. The last one is current, and its sheets are rows, so that cutting one needs no geometry."""

from __future__ import annotations

import re
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from sqlite3 import Connection
from typing import NamedTuple

import msgspec

from sawplan.layout.costs import is_estimate
from sawplan.layout.geometry import Layout, runs_of, still_to_cut
from sawplan.layout.stock_after import Offcuts
from sawplan.model.errors import InputError
from sawplan.model.plan import Plan
from sawplan.model.stock import Stock
from sawplan.shop import jobs, marks
from sawplan.shop.jobs import KeptJob
from sawplan.shop.ledger import Ledger
from sawplan.shop.reservations import NEED, Claims, Need
from sawplan.shop.store import now, to_json
from sawplan.write import api, plan_file
from sawplan.write.output import Output

ItemOf = Callable[[Need, Stock], int | None]


class Offcut(NamedTuple):
    label: str
    length: int
    width: int
    trim: int | None


class KeptSheet(NamedTuple):
    number: int
    is_cut: bool
    has_grain: bool
    offcuts: str  # as JSON
    need: Need

    def leaves(self) -> list[Stock]:
        """An offcut is a piece of its sheet."""
        piece = replace(self.need.stock, quantity=1, has_grain=self.has_grain, is_offcut=True)
        offcuts = msgspec.json.decode(self.offcuts, type=list[Offcut])
        return [replace(piece, id=own.label, length=own.length, width=own.width, trim=own.trim) for own in offcuts]


class Version(NamedTuple):
    """Which plan is a job's current one, and the digests of the draft that it was made from and of itself."""

    key: int
    inputs: str
    digest: str


@dataclass(frozen=True)
class Checked:
    """A plan that has passed the check. That takes time, so it comes before the transaction."""

    plan: Plan
    layouts: Sequence[Layout]

    @staticmethod
    def of(plan: Plan) -> Checked:
        return Checked(plan, api.layouts_of(plan))

    def for_job(self, number: int) -> Checked:
        """Its offcuts get the job's number, which no other job's have."""
        job, prefix = self.plan.job, f"J{number}"
        if job.offcut_prefix == prefix:
            return self
        return replace(self, plan=replace(self.plan, job=replace(job, offcut_prefix=prefix)))


def _encoded(plan: Plan) -> tuple[bytes, str]:
    data = plan_file.encode(plan, Output())  # which files are wanted is among the job's settings
    return data, sha256(data).hexdigest()


def jobs_with(db: Connection, plan: Plan) -> list[int]:
    """Those whose current plan this is."""
    query = "SELECT number FROM plans JOIN jobs ON number = job AND plan = key WHERE digest = ? AND deleted IS NULL"
    return [number for (number,) in db.execute(query, (_encoded(plan)[1],))]


def current(db: Connection, number: int) -> Version | None:
    query = "SELECT key, plans.inputs, digest FROM jobs JOIN plans ON plan = key WHERE number = ?"
    row = db.execute(query, (number,)).fetchone()
    return Version(*row) if row else None


def keep(
    ledger: Ledger, number: int, checked: Checked, inputs: str, item_of: ItemOf, is_revised: bool = False
) -> Version:
    """As the job's current plan. `item_of` finds the item for a counted row of the plan's stock.

    A revised plan leaves the cut sheets and the marks alone, and still counts on what was delivered for the one before.
    """
    db, plan, job = ledger.db, checked.plan, checked.plan.job
    data, digest = _encoded(plan)
    figures = (plan.cost, sum(count for _, count in plan.uncut))
    added = db.execute(
        "INSERT INTO plans VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)",
        (number, now(), *figures, inputs, digest, zlib.compress(data, 3)),
    )
    update = "UPDATE jobs SET plan = ?, is_estimate = ? WHERE number = ?"
    db.execute(update, (added.lastrowid, is_estimate(plan), number))
    earlier, marked = sheets_of(db, number) if is_revised else [], marks.load(db, number)
    planned = {sheet.need._replace(since=0): sheet.need.since for sheet in earlier}
    db.execute("DELETE FROM sheets WHERE job = ? AND cut IS NULL", (number,))
    offcuts, since = Offcuts(job, checked.layouts), ledger.last_movement()
    for layout in runs_of(still_to_cut(checked.layouts, [sheet.number for sheet in earlier if sheet.is_cut])):
        stock, material = job.stock[layout.sheet.stock], job.stocked_as(layout.sheet.stock, layout.sheet.material)
        size = (stock.length, stock.width, stock.is_offcut)
        need = Need(
            None,
            stock.quantity is None,
            since,
            material.name,
            material.thickness,
            *size,
            job.unit,
            material.is_bar,
            material.width,
        )
        need = need if need.can_buy else need._replace(item=item_of(need, stock))
        need = need._replace(since=planned.get(need._replace(since=0), since))
        rows = (offcuts.row_of(layout, rect) for rect in layout.offcuts)
        left = to_json([Offcut(row.id, row.length, row.width, row.trim) for row in rows])
        db.executemany(
            f"INSERT INTO sheets (job, number, has_grain, offcuts, {NEED}) VALUES (?, ?, ?, ?{', ?' * len(need)})",
            [(number, sheet, stock.has_grain, left, *need) for sheet in layout.sheet_numbers],
        )
    if is_revised:
        marks.set_locked(db, number, marked.locked)
        marks.set_made(db, number, marked.made)
    else:
        jobs.set_at_sheet(db, number, None)
    return Version(added.lastrowid or 0, inputs, digest)


def restate(db: Connection, key: int, plan: Plan, inputs: str) -> None:
    """The same sheets, under another name or at other prices."""
    data, digest = _encoded(plan)
    update = "UPDATE plans SET inputs = ?, digest = ?, data = ? WHERE key = ?"
    db.execute(update, (inputs, digest, zlib.compress(data, 3), key))


def is_kept(db: Connection, key: int) -> bool:
    return bool(db.execute("SELECT 1 FROM plans WHERE key = ?", (key,)).fetchone())


def drop(db: Connection, key: int) -> None:
    """One that a search saved on its way, once it has a better one."""
    db.execute(
        "DELETE FROM plans WHERE key = ? AND key NOT IN (SELECT earlier FROM changes WHERE earlier NOTNULL)", (key,)
    )


def by_key(need: Need, stock: Stock) -> int | None:
    """For a plan that was made from this shop's stock."""
    return stock.key


def by_description(claims: Claims) -> ItemOf:
    """For a plan from a file, which has no keys."""

    def item_of(need: Need, stock: Stock) -> int | None:
        twins = claims.twins(need.stock)
        found = [item for item in twins if item.id == stock.id]
        best = max(found, key=lambda i: (i.remarks == stock.remarks, i.cost == stock.cost, i.quantity), default=None)
        return best.key if best else None

    return item_of


def saved(db: Connection, key: int) -> bytes:
    return zlib.decompress(db.execute("SELECT data FROM plans WHERE key = ?", (key,)).fetchone()[0])


def load(db: Connection, job: KeptJob, key: int | None = None) -> Plan:
    """Its current plan, or an earlier one. A sheet whose cut has been undone is history no more."""
    if not (version := current(db, job.number)):
        raise InputError(f"{job.title} has no plan yet")
    plan = plan_file.decode(saved(db, key or version.key), f"the plan of {job.title}")[0]
    cut = {sheet.number for sheet in sheets_of(db, job.number) if sheet.is_cut} if plan.cut else set()
    return plan if cut.issuperset(plan.cut) else replace(plan, cut=tuple(sorted(cut.intersection(plan.cut))))


def sheets_of(db: Connection, number: int) -> list[KeptSheet]:
    query = f"SELECT number, cut NOTNULL, has_grain, offcuts, {NEED} FROM sheets WHERE job = ? ORDER BY number"
    rows = db.execute(query, (number,))
    return [KeptSheet(at, bool(cut), bool(grain), left, Need(*need)) for at, cut, grain, left, *need in rows]


def job_of(offcut: Stock) -> int | None:
    """The job that its id names."""
    match = re.fullmatch(r"J(\d{1,15})-\d+", offcut.id)
    return int(match[1]) if match else None


def offcuts_of(db: Connection, number: int | None) -> dict[tuple[str, int], bool]:
    """By the id and area of each offcut of this job's plan, whether a sheet that leaves it is cut."""
    if not number or not db.execute("SELECT 1 FROM jobs WHERE number = ? AND deleted IS NULL", (number,)).fetchone():
        return {}
    sheets = sorted(sheets_of(db, number), key=lambda sheet: sheet.is_cut)
    return {(offcut.id, offcut.area): sheet.is_cut for sheet in sheets for offcut in sheet.leaves()}
