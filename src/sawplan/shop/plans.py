"""A job's plans in the shop's tables, with the edits that wait beside them. The last plan is the current one."""

from __future__ import annotations

import re
import zlib
from collections.abc import Iterable
from hashlib import sha256
from sqlite3 import Connection
from typing import NamedTuple

import msgspec

from sawplan.layout.costs import is_estimate
from sawplan.model.messages import Text
from sawplan.model.plan import Plan
from sawplan.model.stock import Stock
from sawplan.shop.schema import now, to_json
from sawplan.workflow.state import Change, Edit
from sawplan.write import plan_file
from sawplan.write.output import Output

COMPRESSION = 3
BETWEEN_RECORDS = b"},{"  # In plan.json, this parts one part or run of sheets from the next.

# A plan that is stored as its difference from another: ranges of that one's records, and the records that are new.
Difference = list[tuple[int, int] | bytes]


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
        # Which files are wanted is among the job's settings, and what it lacks is worked out each time.
        data = plan_file.encode(plan.with_shortfall(None), Output())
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


def decoded(data: bytes | None, number: int) -> Plan | None:
    """Return one of a job's plans as it was stored, unchecked. None if a search has dropped it."""
    return None if data is None else plan_file.decode(data, f"the plan of job {number}")[0]


def add(db: Connection, number: int, plan: Plan, encoded: EncodedPlan, inputs: str, change: Change | None) -> int:
    """Store a job's current plan, and return its key. A changed plan is stored as what differs, if that is little."""
    data, base = encoded.data, None
    if change and change.earlier:
        (whole,) = db.execute("SELECT coalesce(base, key) FROM plans WHERE key = ?", (change.earlier,)).fetchone()
        difference = msgspec.msgpack.encode(_difference(data, plan_json(db, whole) or b""))
        if len(difference) < len(data) / 2:
            data, base = difference, whole
    without_stock, without_bar = plan.owed
    stored = (encoded.digest, zlib.compress(data, COMPRESSION), base)
    row = (number, now(), plan.cost, without_stock, inputs, *stored, without_bar)
    key = db.execute("INSERT INTO plans VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)", row).lastrowid or 0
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
