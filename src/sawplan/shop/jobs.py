"""The shop's jobs with their lists and settings, and the defaults that a new one starts from."""

from __future__ import annotations

from dataclasses import dataclass
from secrets import token_hex
from sqlite3 import Connection
from typing import Any, Literal

import msgspec

from sawplan.model.arguments import converted
from sawplan.model.errors import InputError, some
from sawplan.model.messages import Advice, Remedy, compose
from sawplan.model.progress import Owed
from sawplan.model.settings import Layer, Settings
from sawplan.settings_file import from_stored_table, to_table
from sawplan.shop.draft import Draft
from sawplan.shop.ledger import Ledger, basis_of, change_of_basis
from sawplan.shop.reservations import Claims
from sawplan.shop.schema import now, to_json
from sawplan.write.text import sheets_and_bars

JobStage = Literal["no plan", "planned", "on hold", "partly cut", "cut"]

_SUMMARIES = """
    SELECT number, name, created, is_held, plan NOTNULL, cost, coalesce(num_uncut, 0), coalesce(num_without_bar, 0),
        (SELECT count(*) FROM sheets WHERE job = jobs.number AND NOT is_bar),
        (SELECT count(cut) FROM sheets WHERE job = jobs.number),
        (SELECT count(*) FROM sheets WHERE job = jobs.number AND is_bar),
        coalesce(jobs.inputs != plans.inputs, 0), is_estimate
    FROM jobs LEFT JOIN plans ON plans.key = plan WHERE deleted IS NULL
"""
_HOLDERS = """
    SELECT source, number, is_final OR coalesce(num_uncut + num_without_bar = 0, 0)
        AND NOT EXISTS (SELECT 1 FROM sheets WHERE sheets.job = jobs.number AND cut IS NULL)
    FROM joins JOIN jobs ON number = joins.job LEFT JOIN plans ON plans.key = plan
    WHERE deleted IS NULL OR is_final ORDER BY number
"""
CHANGED_DRAFT = "its list or its settings have changed"


@dataclass(frozen=True, slots=True)
class KeptJob:
    """A job in a shop. `num_cut` counts bars too, and `num_missing` the sheets that it counts on and that are gone.

    `out_of_date` says what has changed since the job was planned. `part_of` is the joint job that has its list now.
    """

    number: int
    name: str
    created: str
    is_held: bool
    has_plan: bool
    cost: float | None
    owed: Owed
    num_sheets: int
    num_cut: int
    num_bars: int = 0
    out_of_date: str = ""
    is_estimate: bool = False  # Its cost is, as some sheets have no price.
    num_missing: int = 0
    part_of: int | None = None
    is_joint_job_cut: bool = False

    @property
    def num_uncut(self) -> int:
        """Count the pieces that there is no stock for."""
        return self.owed.without_stock

    @property
    def is_out_of_date(self) -> bool:
        return bool(self.out_of_date)

    @property
    def num_all(self) -> int:
        """Count sheets and bars together."""
        return self.num_sheets + self.num_bars

    @property
    def takes(self) -> str:
        return sheets_and_bars(self.num_sheets, self.num_bars)

    @property
    def state(self) -> JobStage:
        if self.is_joint_job_cut or (self.num_all and self.num_cut == self.num_all and not self.owed.total):
            return "cut"
        if self.is_held:
            return "on hold"
        return "partly cut" if self.num_cut else "planned" if self.has_plan else "no plan"

    @property
    def troubles(self) -> list[str]:
        """Say what stands between the job and its end, each in a few words."""
        if self.part_of:
            return []
        words = ["out of date"] if self.is_out_of_date else []
        if self.num_missing:
            words.append(f"{self.num_missing:,} missing from the stock")
        return [*words, *self.owed.reasons]

    @property
    def status(self) -> str:
        if self.part_of:
            return f"{'cut in' if self.is_joint_job_cut else 'part of'} job {self.part_of}"
        return "; ".join([self.state, *self.troubles])

    @property
    def title(self) -> str:
        return f"job {self.number} ({self.name})"

    def require_on_its_own(self, start: str = "") -> None:
        """Raise InputError if a joint job has this one's list."""
        if self.part_of:
            advice = (
                "" if self.is_joint_job_cut else f". Go on with job {self.part_of}, or delete that to free this one"
            )
            raise InputError(f"{start}{self.title} is {self.status}{advice}")


def changes_of_stock(db: Connection, job: int | None = None) -> dict[int, str]:
    """Find the jobs with an uncut sheet whose item has another grain or other trims than it was planned with."""
    jobs = f"job = {job:d}" if job else "job IN (SELECT number FROM jobs WHERE deleted IS NULL)"
    ledger = Ledger(db)

    changes: dict[int, str] = {}
    for key, basis in db.execute(f"SELECT DISTINCT item, basis FROM sheets WHERE cut IS NULL AND {jobs}").fetchall():
        if basis != basis_of(item := ledger.item(key)):
            query = f"SELECT DISTINCT job FROM sheets WHERE cut IS NULL AND item = ? AND basis = ? AND {jobs}"
            change = change_of_basis(basis, item, ledger.unit_of(item))
            changes |= {number: change for (number,) in db.execute(query, (key, basis))}
    return changes


def select(db: Connection, number: int | None = None, claims: Claims | None = None) -> list[KeptJob]:
    """Return all jobs, oldest first, or only this one. The caller may have worked out the `claims` already."""
    missing, changed_stock = (claims or Claims(Ledger(db), number)).missing_by_job(), changes_of_stock(db, number)
    holders = {source: (holder, bool(is_cut)) for source, holder, is_cut in db.execute(_HOLDERS)}

    def job_of(row: tuple[Any, ...]) -> KeptJob:
        job, name, created, is_held, has_plan, cost, without_stock, without_bar = row[:8]
        num_sheets, num_cut, num_bars, has_other_draft, is_estimate = row[8:]
        part_of, is_joint_job_cut = holders.get(job, (None, False))
        return KeptJob(
            number=job,
            name=name,
            created=created,
            is_held=bool(is_held),
            has_plan=bool(has_plan),
            cost=cost,
            owed=Owed(without_stock, without_bar),
            num_sheets=num_sheets,
            num_cut=num_cut,
            num_bars=num_bars,
            out_of_date=CHANGED_DRAFT if has_other_draft else changed_stock.get(job, ""),
            is_estimate=bool(is_estimate),
            num_missing=missing[job],
            part_of=part_of,
            is_joint_job_cut=is_joint_job_cut,
        )

    return list(map(job_of, db.execute(_SUMMARIES + (f" AND number = {number:d}" if number else " ORDER BY number"))))


def number_of(db: Connection, job: int | str) -> int:
    """Find a job by its number, or by a name that only one job has."""
    job = converted("job", job, int | str)
    text = str(job).strip()
    number = int(text) if text.isdecimal() and len(text) < 16 else None
    if row := db.execute("SELECT deleted FROM jobs WHERE number = ?", (number,)).fetchone():
        if row[0]:
            raise InputError(f"job {number} has been deleted")
        return int(text)
    rows = db.execute("SELECT number FROM jobs WHERE name = ? AND deleted IS NULL ORDER BY number", (text,)).fetchall()
    if len(rows) > 1:
        raise InputError(f"jobs {some([str(match) for (match,) in rows])} are called {text!r}; give the number")
    if not rows:
        raise InputError(f"the shop has no job {text if number is not None else repr(text)}")
    return int(rows[0][0])


def find(db: Connection, job: int | str) -> KeptJob:
    return select(db, number_of(db, job))[0]


def last_saved(db: Connection) -> int | None:
    row = db.execute("SELECT number FROM jobs WHERE deleted IS NULL ORDER BY revision DESC LIMIT 1").fetchone()
    return row[0] if row else None


def changes(db: Connection) -> int:
    return int(db.execute("SELECT changes FROM shop").fetchone()[0])


def defaults(db: Connection) -> Settings:
    (table,) = db.execute("SELECT defaults FROM shop").fetchone()
    return from_stored_table(msgspec.json.decode(table, type=dict[str, Any]), Layer.SHOP)


def set_defaults(db: Connection, settings: Settings) -> None:
    db.execute("UPDATE shop SET defaults = ?", (to_json(to_table(settings)),))


def create(db: Connection, draft: Draft, is_held: bool = False) -> int:
    """Add a job and return its number. No row is ever deleted, so no number comes twice."""
    insert = "INSERT INTO jobs (name, created, settings, revision, is_held, token) VALUES ('', ?, '{}', 0, ?, ?)"
    number = db.execute(insert, (now(), is_held, token_hex(8))).lastrowid or 0
    write(db, number, draft)
    return number


def write(db: Connection, number: int, draft: Draft) -> None:
    db.execute(
        "UPDATE jobs SET name = ?, settings = ?, revision = ?, inputs = ? WHERE number = ?",
        (draft.name, to_json(to_table(draft.settings)), changes(db), draft.inputs, number),
    )
    db.execute("DELETE FROM lists WHERE job = ?", (number,))
    for place, cut_list in enumerate(draft.lists):
        tables = map(to_json, (cut_list.edits, cut_list.settings.values()))
        values = (number, place, cut_list.name, *tables, cut_list.data, to_json(cut_list.drawings))
        db.execute("INSERT INTO lists VALUES (?, ?, ?, ?, ?, ?, ?)", values)


def out_of_date(job: KeptJob, shop: str, start: str = "") -> InputError:
    remedy = Remedy.PLAN_AGAIN if job.out_of_date == CHANGED_DRAFT else Remedy.BRING_UP_TO_DATE
    advice = Advice(remedy, () if remedy == Remedy.PLAN_AGAIN else (str(job.number), shop))
    fault = f"{start}the plan of {job.title} is out of date: {job.out_of_date}. "
    return InputError(compose(fault, advice))


def set_out_of_date(db: Connection, number: int) -> None:
    """Record that a job's list no longer reads as it did when the job was planned."""
    db.execute("UPDATE plans SET inputs = '' WHERE key = (SELECT plan FROM jobs WHERE number = ?)", (number,))


def already_cut(job: KeptJob) -> InputError:
    return InputError(f"{job.title} has cut sheets, so its list, settings and plan stay as they are")


def _release(db: Connection, number: int) -> None:
    claims = Claims(Ledger(db), number)
    claims.release(number, claims.shortages_of(number))


def hold(db: Connection, number: int) -> None:
    _release(db, number)
    db.execute("UPDATE jobs SET is_held = 1 WHERE number = ?", (number,))


def resume(db: Connection, number: int) -> None:
    """Let a job that is on hold reserve what the others have left. Raises ShortageError if that is too little."""
    claims = Claims(Ledger(db))
    claims.secure()
    claims.admit(number, claims.shortages_of(number))
    db.execute("UPDATE jobs SET is_held = 0 WHERE number = ?", (number,))


def delete(db: Connection, number: int) -> None:
    _release(db, number)
    db.execute("UPDATE jobs SET deleted = ? WHERE number = ?", (now(), number))


def undelete(db: Connection, number: int) -> None:
    db.execute("UPDATE jobs SET deleted = NULL WHERE number = ?", (number,))


def set_at_sheet(db: Connection, number: int, sheet: int | None) -> None:
    db.execute("UPDATE jobs SET at_sheet = ? WHERE number = ?", (sheet, number))
