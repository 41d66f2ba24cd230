"""The shop's jobs with their lists and settings, and the defaults that a new one starts from."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from sqlite3 import Connection
from typing import Any, Literal

import msgspec

from sawplan.model.arguments import require_type
from sawplan.model.errors import InputError, counted, some
from sawplan.shop.draft import CutList, Draft
from sawplan.shop.store import now, to_json
from sawplan.write.text import sheets_and_bars

JobState = Literal["no plan", "planned", "on hold", "partly cut", "cut"]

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
    def state(self) -> JobState:
        if self.num_all and self.num_cut == self.num_all:
            return "cut"
        if self.is_held:
            return "on hold"
        return "partly cut" if self.num_cut else "planned" if self.has_plan else "no plan"

    @property
    def standing(self) -> str:
        """Its state, and whether its plan is out of date or leaves parts out."""
        short = f"; no stock for {counted(self.num_uncut, 'part')}" * bool(self.num_uncut)
        return self.state + "; out of date" * self.is_out_of_date + short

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
    """By its number, or by a name that only one job has."""
    require_type("job", job, int | str)
    text = str(job).strip()
    number = int(text) if text.isdecimal() and len(text) < 16 else None
    if found := select(db, "AND number = ?", number):
        return found[0]
    if db.execute("SELECT 1 FROM jobs WHERE number = ?", (number,)).fetchone():
        raise InputError(f"job {number} has been deleted")
    found = select(db, "AND name = ?", text)
    if len(found) > 1:
        raise InputError(f"jobs {some([str(each.number) for each in found])} are called {text!r}; give the number")
    if not found:
        raise InputError(f"the shop has no job {text if number is not None else repr(text)}")
    return found[0]


def last_saved(db: Connection) -> int | None:
    row = db.execute("SELECT number FROM jobs WHERE deleted IS NULL ORDER BY revision DESC LIMIT 1").fetchone()
    return row[0] if row else None


def changes(db: Connection) -> int:
    return int(db.execute("SELECT changes FROM shop").fetchone()[0])


def defaults(db: Connection) -> dict[str, Any]:
    return msgspec.json.decode(db.execute("SELECT defaults FROM shop").fetchone()[0], type=dict[str, Any])


def set_defaults(db: Connection, table: dict[str, Any]) -> None:
    db.execute("UPDATE shop SET defaults = ?", (to_json(table),))


def create(db: Connection, draft: Draft, is_held: bool = False) -> int:
    """No row is ever deleted, so no number comes twice."""
    insert = "INSERT INTO jobs (name, created, settings, revision, is_held) VALUES ('', ?, '{}', 0, ?)"
    number = db.execute(insert, (now(), is_held)).lastrowid or 0
    write(db, number, draft)
    return number


def write(db: Connection, number: int, draft: Draft) -> None:
    db.execute(
        "UPDATE jobs SET name = ?, settings = ?, revision = ?, inputs = ? WHERE number = ?",
        (draft.name, to_json(draft.settings), changes(db), draft.inputs, number),
    )
    db.execute("DELETE FROM lists WHERE job = ?", (number,))
    for place, own in enumerate(draft.lists):
        said = map(to_json, (own.edits, own.settings, own.answers))
        db.execute("INSERT INTO lists VALUES (?, ?, ?, ?, ?, ?, ?)", (number, place, own.name, *said, own.data))


def revision(db: Connection, number: int) -> int:
    return int(db.execute("SELECT revision FROM jobs WHERE number = ?", (number,)).fetchone()[0])


def load(db: Connection, number: int) -> Draft:
    (settings,) = db.execute("SELECT settings FROM jobs WHERE number = ?", (number,)).fetchone()
    rows = db.execute("SELECT name, data, edits, settings, answers FROM lists WHERE job = ? ORDER BY place", (number,))
    lists = [
        CutList(
            name,
            data,
            msgspec.json.decode(edits, type=dict[str, dict[int, dict[int, str]]]),
            msgspec.json.decode(own, type=dict[str, Any]),
            msgspec.json.decode(answers, type=dict[str, str]),
        )
        for name, data, edits, own, answers in rows
    ]
    return Draft(tuple(lists), msgspec.json.decode(settings, type=dict[str, Any]))


def already_cut(job: KeptJob) -> InputError:
    return InputError(f"{job.title} has cut sheets, so its list, settings and plan stay as they are")


def set_held(db: Connection, number: int, is_held: bool) -> None:
    db.execute("UPDATE jobs SET is_held = ? WHERE number = ?", (is_held, number))


def delete(db: Connection, number: int) -> None:
    db.execute("UPDATE jobs SET deleted = ? WHERE number = ?", (now(), number))


def undelete(db: Connection, number: int) -> None:
    db.execute("UPDATE jobs SET deleted = NULL WHERE number = ?", (number,))


def at_sheet(db: Connection, number: int) -> int | None:
    found: int | None = db.execute("SELECT at_sheet FROM jobs WHERE number = ?", (number,)).fetchone()[0]
    return found


def set_at_sheet(db: Connection, number: int, sheet: int | None) -> None:
    db.execute("UPDATE jobs SET at_sheet = ? WHERE number = ?", (sheet, number))


def folder(db: Connection, number: int) -> Path | None:
    (text,) = db.execute("SELECT folder FROM jobs WHERE number = ?", (number,)).fetchone()
    return Path(text) if text else None


def set_folder(db: Connection, number: int, path: Path) -> None:
    text = str(path.resolve()).encode(errors="replace").decode()
    db.execute("UPDATE jobs SET folder = ? WHERE number = ?", (text, number))
