"""The shop's jobs with their lists and settings, and the defaults that a new one starts from."""

from __future__ import annotations

from dataclasses import dataclass
from secrets import token_hex
from sqlite3 import Connection
from typing import Any, Literal

import msgspec

from sawplan.model.arguments import converted
from sawplan.model.errors import InputError, counted, some
from sawplan.model.messages import Advice, Remedy, compose
from sawplan.model.settings import Layer, Settings
from sawplan.settings_file import from_stored_table, to_table
from sawplan.shop.draft import Draft
from sawplan.shop.store import now, to_json
from sawplan.write.text import sheets_and_bars

JobStage = Literal["no plan", "planned", "on hold", "partly cut", "cut"]

_SUMMARIES = """
    SELECT number, name, created, is_held, plan NOTNULL, cost, coalesce(num_uncut, 0),
        (SELECT count(*) FROM sheets WHERE job = jobs.number AND NOT is_bar),
        (SELECT count(cut) FROM sheets WHERE job = jobs.number),
        (SELECT count(*) FROM sheets WHERE job = jobs.number AND is_bar),
        coalesce(jobs.inputs != plans.inputs, 0), is_estimate
    FROM jobs LEFT JOIN plans ON plans.key = plan WHERE deleted IS NULL
"""


@dataclass(frozen=True, slots=True)
class KeptJob:
    """A job in a shop. `num_uncut` are the parts that its plan has no stock for. `num_cut` counts bars too."""

    number: int
    name: str
    created: str
    is_held: bool
    has_plan: bool
    cost: float | None
    num_uncut: int
    num_sheets: int
    num_cut: int
    num_bars: int = 0
    is_out_of_date: bool = False  # its lists or settings have changed since it was planned
    is_estimate: bool = False  # its cost is, as some sheets have no price

    @property
    def num_all(self) -> int:
        """Sheets and bars together."""
        return self.num_sheets + self.num_bars

    @property
    def takes(self) -> str:
        return sheets_and_bars(self.num_sheets, self.num_bars)

    @property
    def state(self) -> JobStage:
        if self.num_all and self.num_cut == self.num_all:
            return "cut"
        if self.is_held:
            return "on hold"
        return "partly cut" if self.num_cut else "planned" if self.has_plan else "no plan"

    @property
    def status(self) -> str:
        """Return its state, and whether its plan is out of date or leaves parts out."""
        words: list[str] = [self.state]
        if self.is_out_of_date:
            words.append("out of date")
        if self.num_uncut:
            words.append(f"no stock for {counted(self.num_uncut, 'part')}")
        return "; ".join(words)

    @property
    def title(self) -> str:
        return f"job {self.number} ({self.name})"


def _job(row: tuple[Any, ...]) -> KeptJob:
    number, name, created, is_held, has_plan, cost, uncut, sheets, cut, bars, is_old, is_estimate = row
    figures = (cost, uncut, sheets, cut, bars)
    return KeptJob(number, name, created, bool(is_held), bool(has_plan), *figures, bool(is_old), bool(is_estimate))


def select(db: Connection, where: str = "", *values: object) -> list[KeptJob]:
    """Oldest first."""
    rows = db.execute(f"{_SUMMARIES} {where} ORDER BY number", values)
    return list(map(_job, rows))


def find(db: Connection, job: int | str) -> KeptJob:
    """Find a job by its number, or by a name that only one job has."""
    job = converted("job", job, int | str)
    text = str(job).strip()
    number = int(text) if text.isdecimal() and len(text) < 16 else None
    if matches := select(db, "AND number = ?", number):
        return matches[0]
    if db.execute("SELECT 1 FROM jobs WHERE number = ?", (number,)).fetchone():
        raise InputError(f"job {number} has been deleted")
    matches = select(db, "AND name = ?", text)
    if len(matches) > 1:
        raise InputError(f"jobs {some([str(match.number) for match in matches])} are called {text!r}; give the number")
    if not matches:
        raise InputError(f"the shop has no job {text if number is not None else repr(text)}")
    return matches[0]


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
        tables = map(to_json, (cut_list.edits, cut_list.settings.values(), cut_list.answers))
        db.execute(
            "INSERT INTO lists VALUES (?, ?, ?, ?, ?, ?, ?)", (number, place, cut_list.name, *tables, cut_list.data)
        )


def out_of_date(job: KeptJob, start: str = "") -> InputError:
    fault = f"{start}the list or the settings of {job.title} were changed after its plan was made. "
    return InputError(compose(fault, Advice(Remedy.PLAN_AGAIN)))


def already_cut(job: KeptJob) -> InputError:
    return InputError(f"{job.title} has cut sheets, so its list, settings and plan stay as they are")


def set_held(db: Connection, number: int, is_held: bool) -> None:
    db.execute("UPDATE jobs SET is_held = ? WHERE number = ?", (is_held, number))


def delete(db: Connection, number: int) -> None:
    db.execute("UPDATE jobs SET deleted = ? WHERE number = ?", (now(), number))


def undelete(db: Connection, number: int) -> None:
    db.execute("UPDATE jobs SET deleted = NULL WHERE number = ?", (number,))


def set_at_sheet(db: Connection, number: int, sheet: int | None) -> None:
    db.execute("UPDATE jobs SET at_sheet = ? WHERE number = ?", (sheet, number))
