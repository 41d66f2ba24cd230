"""A job as it stands at one moment, and the check that it still does."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from sqlite3 import Connection
from typing import NamedTuple

from sawplan.model.errors import InputError
from sawplan.shop import jobs, marks, plans, versions
from sawplan.shop.draft import Draft
from sawplan.shop.jobs import KeptJob
from sawplan.shop.marks import Marks
from sawplan.shop.plans import Version
from sawplan.shop.versions import Change, Edit


class Seen(NamedTuple):
    """What somebody had before their eyes: the job's revision, and the keys of its plan and of the last edit."""

    revision: int = 0
    plan: int = 0
    edit: int = 0

    @property
    def sheets(self) -> tuple[int, int]:
        """All that decides how the sheets look."""
        return self.plan, self.edit


@dataclass(frozen=True)
class Standing:
    job: KeptJob
    revision: int
    draft: Draft
    plan: Version | None
    marks: Marks
    change: Change | None
    edits: Mapping[int, Edit]
    at_sheet: int | None

    @staticmethod
    def of(db: Connection, job: int | str) -> Standing:
        number = (kept := jobs.find(db, job)).number
        key = plan.key if (plan := plans.current(db, number)) else 0
        return Standing(
            kept,
            jobs.revision(db, number),
            jobs.load(db, number),
            plan,
            marks.load(db, number),
            versions.change_of(db, key),
            versions.edits_of(db, key),
            jobs.at_sheet(db, number),
        )

    @cached_property
    def is_up_to_date(self) -> bool:
        return self.plan is not None and self.plan.inputs == self.draft.inputs

    @property
    def seen(self) -> Seen:
        return Seen(self.revision, self.plan.key if self.plan else 0, max(self.edits, default=0))

    @property
    def work(self) -> object:
        """Equal as long as nobody has replaced, edited, locked or sawn its plan."""
        return self.seen.sheets, self.marks.cut, self.marks.locked, set(self.marks.made)

    @property
    def has_handwork(self) -> bool:
        """Which a plan from scratch would throw away."""
        return bool(self.change or self.edits or self.marks.locked or self.marks.made)

    def require_plan(self, seen: Seen | None = None) -> None:
        """One that is up to date, and the one that was seen."""
        if not self.plan:
            raise InputError(f"{self.job.title} has no plan yet")
        if not self.is_up_to_date:
            raise InputError(
                f"the list or the settings of {self.job.title} were changed after its plan was made. "
                "On the page, plan it again or take that change back"
            )
        if seen and seen.plan != self.plan.key:
            raise ChangedError(f"the plan of {self.job.title} was changed elsewhere. Look at it, and try again")

    def require_edits(self, seen: Seen) -> None:
        self.require_plan(seen)
        if seen.edit != self.seen.edit:
            raise ChangedError(f"the plan of {self.job.title} was edited elsewhere. Look at it, and try again")


class ChangedError(InputError):
    """Somebody else was first."""
