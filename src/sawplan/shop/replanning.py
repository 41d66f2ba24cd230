"""Changing a job's plan, on what the shop has free today. The plan before stays as a version."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.messages import Flag, Message
from sawplan.model.options import AFTER_THE_PLAN
from sawplan.model.plan import Plan
from sawplan.model.settings import FILES, SEARCH
from sawplan.model.stock import Stock
from sawplan.read.job.api import read_files
from sawplan.read.job.outcome import command_line
from sawplan.read.tables.source import File
from sawplan.revise.account import named
from sawplan.revise.reading import LIST_SETTINGS, NewList, reading_values
from sawplan.revise.replan import revise
from sawplan.revise.request import Request, Revision, sheets_in
from sawplan.revise.stock import on_rack, rack_of
from sawplan.settings_file import SETTINGS, job_options, values_of
from sawplan.shop import cutting, jobs, planning, plans, versions
from sawplan.shop.draft import Draft, draft_of
from sawplan.shop.filing import caught_up
from sawplan.shop.ledger import Ledger
from sawplan.shop.marks import set_locked
from sawplan.shop.plans import Checked, Version
from sawplan.shop.reservations import Claims, Need, ShortageError
from sawplan.shop.standing import ChangedError, Seen, Standing
from sawplan.shop.store import Store
from sawplan.shop.versions import Change, Edit, Origin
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
    """A job as it stands at one moment. No lock is held while it is revised. Locked and begun sheets stay."""

    def __init__(self, store: Store, job: int | str, seen: Seen | None = None) -> None:
        self._store = store
        with store.reading() as db:
            self._began = self._last = Standing.of(db, job)
            self._began.require_plan(seen)
            self.job, self._draft = self._began.job, self._began.draft
            self.plan, self._sheets = plans.load(db, self.job), plans.sheets_of(db, self.job.number)
            self.folder = jobs.folder(db, self.job.number)
            self._rack = Claims(Ledger(db), self.job.number).rack()
        self._new_draft: Draft | None = None
        self._edited: Plan | None = None
        self._carried: list[Edit] = []
        self._locked = self._began.marks.locked

    @property
    def values(self) -> dict[str, Any]:
        """The job's settings for its search and its files."""
        own = {name: value for name, value in self._draft.settings.items() if SETTINGS[name].group in (SEARCH, FILES)}
        return values_of(own, Path())

    def take_edits(self, seen: Seen) -> Plan:
        """Go on from the plan as it was edited by hand, which this returns."""
        from sawplan.shop.editor import Editor  # here, so that `sawplan --help` does not wait for numpy

        self._began.require_edits(seen)
        editor = Editor(self._began, self.plan)
        self._edited, self._locked = editor.whole_plan(), editor.marks.locked
        return self._edited

    def _read(self, changed: ChangedList, job: Job) -> NewList:
        with self._store.reading() as db:
            taught = planning.lessons_for(db, changed.files, self._store.path)
        values = reading_values(job, values_of(self._draft.settings, Path()), changed.given)
        outcome = read_files(changed.files, job_options(values), self._rack, taught=taught)
        new = NewList.of(outcome, changed.command)
        self._new_draft = draft_of(changed.files, values, new.job, taught).called(self._draft.name)
        return new

    def revise(self, request: Request, changed: ChangedList | None = None) -> Revision:
        marks = self._began.marks
        if unbooked := sheets_in(self.plan, request.cut) - marks.cut:
            sheets = sheet_list(unbooked).replace(" ", "")
            done = command_line(
                ["sawplan", "done", str(self.job.number), "--sheets", sheets, "--shop", str(self._store.path)]
            )
            raise InputError(Message("a shop knows what is cut, so it needs no ", Flag("cut"), f". First run: {done}"))
        items = {sheet.number: sheet.need.item for sheet in self._sheets}

        def on_todays_stock(plan: Plan) -> Plan:
            return on_rack(replace(plan, cut=tuple(sorted(marks.cut))), self._rack, items)

        held = self._locked.union(marks.made)
        if not (self._edited or changed or request.drawings):  # then the edits that wait can wait on the new plan
            self._carried = list(self._began.edits.values())
            held |= {at for edit in self._carried for at in (edit.sheet, *edit.sheets)} - marks.cut
        request = replace(request, read=lambda job: self._read(changed, job)) if changed else request
        kept = sorted(held | sheets_in(self.plan, request.keep))
        revision = revise(self.plan, replace(request, keep=kept, edited=self._edited, on_todays_stock=on_todays_stock))
        if held and request.wants_advice:
            said = f"Kept, as locked, edited or begun on the page: {named(self.plan, held)}."
            revision = replace(revision, plan=replace(revision.plan, changes=(said, *revision.plan.changes)))
        return replace(revision, plan=Checked(revision.plan, revision.layouts).for_job(self.job.number).plan)

    @contextmanager
    def _replacing(self, refusal: str) -> Iterator[tuple[Ledger, Standing]]:
        """Raises InputError if the job has changed meanwhile, or with the `refusal` if the new plan lacks stock."""
        with self._store.writing() as db:
            now, last, ledger = Standing.of(db, self.job.number), self._last, Ledger(db)
            if now.work != last.work or not now.draft.has_plan_of(last.draft):
                raise ChangedError(f"{now.job.title} was changed elsewhere during the search, so replan it again")
            yield ledger, now
            try:
                if not now.job.is_held:
                    cutting.require_stock(ledger, now.job, has_claim=False)
            except ShortageError as error:
                raise ShortageError(f"{refusal}. This is {error}") from error
            if last is not self._began:
                plans.drop(db, last.seen.plan)
            after = Standing.of(db, self.job.number)
        self._last = after

    def keep(self, checked: Checked, cause: Origin = "replan") -> tuple[Version, Checked]:
        """A later plan of the same search takes the place of this one."""
        number, said = self.job.number, list(checked.plan.changes)
        if self._began.edits and not (self._edited or self._carried):
            said.append("The edits that were not saved are dropped.")
        checked = checked.for_job(number)
        cause = "recut" if _num_recuts(checked.plan) > _num_recuts(self.plan) else cause
        with self._replacing("the stock changed during the search, so replan again") as (ledger, now):
            db, draft = ledger.db, self._new_draft
            if draft:
                jobs.write(db, number, draft)
            else:
                checked, draft = caught_up(checked, self._draft, now.draft)
            version = plans.keep(ledger, number, checked, draft.inputs, plans.by_key, is_revised=True)
            set_locked(db, number, self._locked)
            versions.set_change(
                db, version.key, Change(None if self._new_draft else self._began.seen.plan, cause, said)
            )
            versions.add_edits(db, version.key, self._carried)
        return version, checked

    def _earlier(self) -> tuple[Plan, list[Edit], Change | None]:
        """At today's prices, with the edits that waited on it and the change that had made it."""
        if not (key := self._began.change and self._began.change.earlier):
            raise InputError(f"{self.job.title} has no earlier plan of this list")
        with self._store.reading() as db:
            plan, edits = plans.load(db, self.job, key), list(versions.edits_of(db, key).values())
            change = versions.change_of(db, key)
        today = {name: getattr(self.plan.job, name) for name in ("name", *AFTER_THE_PLAN)}
        return replace(plan, job=replace(plan.job, **today)), edits, change

    def take_back(self) -> tuple[Version, Checked]:
        (earlier, edits, change), number = self._earlier(), self.job.number
        if self._began.edits and list(self._began.edits.values()) != edits:
            raise InputError(f"the plan of {self.job.title} has edits that are not saved. Save or discard them first")
        if differing := [at for at in self._began.marks.sawn if _as_sawn(earlier, at) != _as_sawn(self.plan, at)]:
            raise InputError(f"the plan before cannot come back, as the saw has been at {named(self.plan, differing)}")
        checked = Checked.of(earlier)
        with self._replacing("the plan before cannot come back") as (ledger, now):
            db, described = ledger.db, plans.by_description(Claims(ledger))

            def item_of(need: Need, stock: Stock) -> int | None:
                """One of its own offcuts is out of stock while the sheet that it comes from is not cut."""
                return described(need, stock) or ledger.made_by(number, stock.id)

            checked, draft = caught_up(checked, self._draft, now.draft)
            version = plans.keep(ledger, number, checked, draft.inputs, item_of, is_revised=True)
            versions.add_edits(db, version.key, edits)
            locks = {edit.sheet: not edit.is_locked for edit in reversed(edits) if edit.is_locked is not None}
            set_locked(db, number, [at for at in earlier.by_number if locks.get(at, at in self._locked)])
            if change:
                versions.set_change(db, version.key, change)
        return version, checked


def _num_recuts(plan: Plan) -> int:
    return sum(part.extra == "recut" for part in plan.job.parts)


def _as_sawn(plan: Plan, number: int) -> object:
    """Two plans of a job may have one row of stock in different places."""
    if not (sheet := plan.by_number.get(number)):
        return None
    stock = plan.job.stock[sheet.stock]
    return replace(sheet, stock=0), stock.length, stock.width, stock.id
