"""Changing a job's plan, on what the shop has free today. The plan before stays as a version."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from msgspec import structs

from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.messages import Flag, Message
from sawplan.model.plan import Plan
from sawplan.model.settings import FILES, SEARCH
from sawplan.read.job.api import read_files
from sawplan.read.job.outcome import command_line
from sawplan.read.tables.source import File
from sawplan.revise.reading import LIST_SETTINGS, NewList, reading_values
from sawplan.revise.replan import revise
from sawplan.revise.request import Request, Revision, sheets_in
from sawplan.revise.stock import on_rack, rack_of
from sawplan.settings_file import SETTINGS, job_options, values_of
from sawplan.shop import cutting, jobs, planning, plans
from sawplan.shop.draft import Draft, draft_of
from sawplan.shop.jobs import KeptJob
from sawplan.shop.ledger import Ledger
from sawplan.shop.plans import Checked
from sawplan.shop.reservations import Claims, ShortageError
from sawplan.shop.store import Store
from sawplan.write.text import sheet_list


@dataclass(frozen=True)
class ChangedList:
    """`given` are the settings for reading it, over those of the plan's own list, and those over `usual`."""

    files: Sequence[File]
    command: Sequence[str]
    given: Mapping[str, Any] = field(default_factory=dict)
    usual: Mapping[str, Any] = field(default_factory=dict)

    def read(self, job: Job) -> NewList:
        """For a plan that is in no shop."""
        usual = {name: value for name, value in self.usual.items() if name in LIST_SETTINGS}
        options = job_options(reading_values(job, usual, self.given))
        return NewList.of(read_files(self.files, options, rack_of(job)), self.command)


class Replanning:
    """A job as it stands at one moment. No lock is held while it is revised."""

    def __init__(self, store: Store, job: int | str) -> None:
        self._store = store
        with store.reading() as db:
            self.job = jobs.find(db, job)
            self.plan, self._draft = plans.load(db, self.job), jobs.load(db, self.job.number)
            if not plans.is_up_to_date(db, self.job.number):
                raise InputError(
                    f"the list or the settings of {self.job.title} were changed after its plan was made. "
                    "On the page, plan it again or take that change back"
                )
            self._state, self._sheets = self._state_in(db), plans.sheets_of(db, self.job.number)
            self.folder = jobs.folder(db, self.job.number)
            self._rack = Claims(Ledger(db), self.job.number).rack()
        self._new_draft: Draft | None = None

    def _state_in(self, db: Connection) -> object:
        number = self.job.number
        cut = [sheet.number for sheet in plans.sheets_of(db, number) if sheet.is_cut]
        return plans.current(db, number), jobs.load(db, number).inputs, cut

    @property
    def values(self) -> dict[str, Any]:
        """The job's settings for its search and its files."""
        own = {name: value for name, value in self._draft.settings.items() if SETTINGS[name].group in (SEARCH, FILES)}
        return values_of(own, Path())

    def _read(self, changed: ChangedList, job: Job) -> NewList:
        with self._store.reading() as db:
            taught = planning.lessons_for(db, changed.files, self._store.path)
        values = reading_values(job, values_of(self._draft.settings, Path()), changed.given)
        outcome = read_files(changed.files, job_options(values), self._rack, taught=taught)
        new = NewList.of(outcome, changed.command)
        draft = draft_of(changed.files, values, new.job, taught)
        if len(draft.lists) == 1:  # the job is called after its list, and keeps its name
            name = self._draft.name + (Path(draft.lists[0].name).suffix or ".csv")
            draft = structs.replace(draft, lists=(structs.replace(draft.lists[0], name=name),))
        self._new_draft = draft
        return new

    def revise(self, request: Request, changed: ChangedList | None) -> Revision:
        cut = tuple(sheet.number for sheet in self._sheets if sheet.is_cut)
        if unbooked := sheets_in(self.plan, request.cut).difference(cut):
            sheets = sheet_list(unbooked).replace(" ", "")
            done = command_line(
                ["sawplan", "done", str(self.job.number), "--sheets", sheets, "--shop", str(self._store.path)]
            )
            raise InputError(Message("a shop knows what is cut, so it needs no ", Flag("cut"), f". First run: {done}"))
        items = {sheet.number: sheet.need.item for sheet in self._sheets}

        def on_todays_stock(plan: Plan) -> Plan:
            return on_rack(replace(plan, cut=cut), self._rack, items)

        request = replace(request, read=lambda job: self._read(changed, job)) if changed else request
        revision = revise(self.plan, replace(request, on_todays_stock=on_todays_stock))
        return replace(revision, plan=Checked(revision.plan, revision.layouts).for_job(self.job.number).plan)

    def keep(self, revision: Revision) -> KeptJob:
        """Raises InputError if the job, or the stock that the new plan needs, has changed meanwhile."""
        with self._store.writing() as db:
            job, ledger, draft = jobs.find(db, self.job.number), Ledger(db), self._new_draft or self._draft
            if self._state_in(db) != self._state:
                raise InputError(f"{job.title} was changed elsewhere during the search, so replan it again")
            if self._new_draft:
                jobs.write(db, job.number, draft)
            plans.keep(ledger, job.number, Checked(revision.plan, revision.layouts), draft.inputs, plans.by_key, True)
            try:
                if not job.is_held:
                    cutting.require_stock(ledger, job, has_claim=False)
            except ShortageError as error:
                raise ShortageError(f"the stock changed during the search, so replan again. This is {error}") from error
            return jobs.find(db, job.number)
