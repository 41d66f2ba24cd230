"""A shop as the store of one job, and keeping that job's folder in step with it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from sqlite3 import Connection
from typing import Any, NamedTuple

import msgspec

from sawplan.layout.checked import Checked
from sawplan.model.errors import ChangedError, InputError, SawplanError, ShortageError
from sawplan.model.messages import Text
from sawplan.model.plan import Plan
from sawplan.model.progress import Shortfall
from sawplan.model.search import ProgressCallback, ignore
from sawplan.model.settings import AFTER_THE_PLAN, FILES, NO_SETTINGS, OF_THE_PARTS, Layer, Settings, merge, names_in
from sawplan.model.supply import Rack
from sawplan.read.grid.file import File
from sawplan.read.remembered import Remembered
from sawplan.revise.account import Reprint
from sawplan.revise.stock import with_only_these_cut
from sawplan.revise.today import ShopStock, as_the_plan_knows_it
from sawplan.settings_file import for_storing, from_stored_table, to_table
from sawplan.shop import jobs, mappings, plans, sheets
from sawplan.shop.draft import CHANGE_NO_SHEET, Draft, draft_of, load_draft
from sawplan.shop.jobs import KeptJob
from sawplan.shop.ledger import Ledger
from sawplan.shop.plans import EncodedPlan, PlanVersion
from sawplan.shop.reservations import Claims
from sawplan.shop.schema import to_json
from sawplan.shop.store import Store
from sawplan.workflow.state import Cause, Change, Commit, CommitGuard, JobState, KeptPlan, Saved, with_prices_and_name
from sawplan.write import plan_file
from sawplan.write.earlier import digest_of
from sawplan.write.folder import Folder, JobLink
from sawplan.write.formats.format import PLAN_FILE
from sawplan.write.output import Output
from sawplan.write.saving import default_folder, write_plan


class JobVersion(NamedTuple):
    """The version of a job that a browser tab last loaded: its revision, and the keys of its plan and last edit."""

    revision: int = 0
    plan: int = 0
    edit: int = 0

    @property
    def sheets(self) -> tuple[int, int]:
        """Return all that decides how the sheets look."""
        return self.plan, self.edit


class UnfinishedWrite(msgspec.Struct):
    """A commit whose command has not ended. It is recorded in the commit's own transaction.

    `replaces` is the digest of the plan.json that the folder had, so that nothing newer is written over.
    `has_files` is true once a later command has written them. The `recuts` may still be asked for a second time.
    """

    plan_key: int
    replaces: str | None
    output: dict[str, Any]
    recuts: dict[int, int]
    reprint: Reprint | None
    has_files: bool = False


@dataclass(frozen=True, kw_only=True)
class ShopJobState(JobState):
    job: KeptJob
    revision: int
    draft: Draft
    plan: PlanVersion | None
    change: Change | None
    at_sheet: int | None  # This sheet was last on the saw.
    token: str
    folder: Path | None  # The command line last wrote its files there.
    unfinished: UnfinishedWrite | None
    shortfall: Shortfall
    shop: Path

    @staticmethod
    def of(db: Connection, number: int, shop: Path) -> ShopJobState:
        claims = Claims(Ledger(db), jobs.number_of(db, number))
        job, draft, plan = jobs.select(db, number, claims)[0], load_draft(db, number), plans.current(db, number)
        query = "SELECT revision, inputs, at_sheet, token, folder, unfinished FROM jobs WHERE number = ?"
        revision, inputs, at_sheet, token, folder, unfinished = db.execute(query, (number,)).fetchone()
        key = plan.key if plan else 0
        return ShopJobState(
            title=job.title,
            name=draft.name,
            settings=draft.settings,
            marks=sheets.marks_of(db, number),
            plan_key=key,
            inputs=inputs,
            edits=plans.edits_of(db, key),
            job=job,
            revision=revision,
            draft=draft,
            plan=plan,
            change=plans.change_of(db, key),
            at_sheet=at_sheet,
            token=token,
            folder=shop.resolve().parent / folder if folder else None,
            unfinished=msgspec.json.decode(unfinished, type=UnfinishedWrite) if unfinished else None,
            shortfall=claims.shortfall(number),
            shop=shop,
        )

    @property
    def is_up_to_date(self) -> bool:
        return self.plan is not None and not self.job.is_out_of_date

    @property
    def is_to_be_cut(self) -> bool:
        return self.is_up_to_date and not self.job.part_of

    @property
    def version(self) -> JobVersion:
        return JobVersion(self.revision, self.plan_key, max(self.edits, default=0))

    @property
    def has_handwork(self) -> bool:
        """Tell whether a plan from scratch would throw away what somebody has done."""
        return bool(self.change or self.edits or self.marks.locked or self.marks.made)

    @property
    def can_be_revised(self) -> bool:
        """Tell whether a replan can go on from the plan. It can follow the stock, but not a changed list."""
        return self.plan is not None and self.job.out_of_date != jobs.CHANGED_DRAFT and not self.job.part_of

    def require_plan(self, seen: JobVersion | None = None, is_for_replan: bool = False, start: str = "") -> None:
        """Raise InputError unless the job has a plan that is up to date, and is the one that was `seen`."""
        self.job.require_on_its_own(start)
        if not self.plan:
            raise InputError(f"{self.title} has no plan yet")
        if not (self.can_be_revised if is_for_replan else self.is_up_to_date):
            raise jobs.out_of_date(self.job, str(self.shop), start)
        if seen and seen.plan != self.plan_key:
            raise ChangedError(f"the plan of {self.title} was changed elsewhere. Look at it, and try again")

    def require_edits(self, seen: JobVersion, is_for_replan: bool = False) -> None:
        self.require_plan(seen, is_for_replan)
        if seen.edit != self.version.edit:
            raise ChangedError(f"the plan of {self.title} was edited elsewhere. Look at it, and try again")


def with_prefix(checked: Checked, number: int) -> Checked:
    """Give a plan's offcuts the job's number, which no other job's have."""
    job, prefix = checked.plan.job, plans.offcut_prefix_of(number)
    if job.inventory.offcut_prefix == prefix:
        return checked
    job = job.with_records(inventory=replace(job.inventory, offcut_prefix=prefix))
    return Checked(replace(checked.plan, job=job), checked.layouts)


def _digest_of_plan_in(folder: Folder) -> str | None:
    file = folder.path / PLAN_FILE
    return digest_of(file) if file.is_file() else None


class ShopJobStore:
    """One job of a shop. Without a `number` it is a new one, which its first commit makes.

    `opened_from` is the folder by which the user has named the job. The last plan stays in memory, checked.
    """

    def __init__(self, store: Store, number: int | None = None, opened_from: Path | None = None) -> None:
        self.db, self.number, self._opened_from = store, number, opened_from
        self._beside_shop = store.path.resolve().parent
        self.has_committed = False
        self._last_state: tuple[int, ShopJobState] | None = None  # With the shop's count of changes.
        self._last_plan: tuple[PlanVersion, Checked] | None = None

    def state_in(self, db: Connection) -> ShopJobState:
        assert self.number
        return ShopJobState.of(db, self.number, self.db.path)

    def state(self) -> ShopJobState:
        """Return the job as it is now. That is kept until the shop changes, as a drag asks for it again and again."""
        with self.db.reading() as db:
            changes, last = jobs.changes(db), self._last_state
            if not last or last[0] != changes:
                self._last_state = last = changes, self.state_in(db)
            return last[1]

    def forget(self) -> None:
        """Free the memory that the plan takes."""
        self._last_plan = None

    @property
    def link(self) -> JobLink | None:
        return JobLink(str(self.db.path), self.number, self.state().token) if self.number else None

    def has_its_files(self, path: Path) -> bool:
        """Tell whether the folder has this whole job. A copy of the shop has the same jobs, but not their folders."""
        link = Folder(path).link()
        if not (self.number and link and link.batch is None and link.token == self.state().token):
            return False
        return not Path(link.shop).is_file() or Path(link.shop).samefile(self.db.path)

    @property
    def home(self) -> Path | None:
        if not self.number:
            return None
        if self._opened_from:
            link = Folder(self._opened_from).link()
            is_copy = link and (link.batch is not None or link.settings)
            return None if is_copy else self._opened_from
        state = self.state()
        folders = filter(None, [state.folder, default_folder(state.name)])
        return next(filter(self.has_its_files, folders), None)

    def stored_plan(self, key: int) -> Plan | None:
        """Return one of the job's plans as it was stored, unchecked. None if a search has dropped it."""
        with self.db.reading() as db:
            data = plans.plan_json(db, key)
        return plans.decoded(data, self.number or 0)

    def had_plan(self, plan: Plan) -> bool:
        """Tell whether the job has this plan, or had it once."""
        if plans.job_with_prefix(plan.job.inventory.offcut_prefix) != self.number:
            return False
        with self.db.reading() as db:
            keys = db.execute("SELECT key FROM plans WHERE job = ? ORDER BY key DESC", (self.number,)).fetchall()
        digest, stored = plan.digest(), filter(None, (self.stored_plan(key) for (key,) in keys))
        return any(earlier.digest() == digest for earlier in stored)

    def plan_of(self, state: ShopJobState) -> tuple[ShopJobState, Checked]:
        """Return the job's plan with today's name, prices and shortfall, and the state that it belongs to.

        That is a later state than the one given if a search has dropped the plan since.
        """
        if not state.plan:
            raise InputError(f"{state.title} has no plan yet")
        if not (last := self._last_plan) or last[0] != state.plan:
            if not (plan := self.stored_plan(state.plan_key)):
                return self.plan_of(self.state())
            self._last_plan = last = state.plan, Checked.of(plan)
        checked = with_prices_and_name(last[1], state.settings, state.name)
        self._last_plan = state.plan, checked
        checked = with_only_these_cut(checked, state.marks.cut.intersection(checked.plan.cut))
        return state, checked.with_shortfall(state.shortfall)

    def load(self, is_for_replan: bool = False) -> KeptPlan:
        while True:
            self.state().require_plan(is_for_replan=is_for_replan)
            state, checked = self.plan_of(self.state())
            with self.db.reading() as db:
                if plans.current(db, state.job.number) == state.plan:  # Otherwise it was replaced while it was loaded.
                    state = self.state_in(db)
                    items, rack = sheets.items_of(db, state.job.number), Claims(Ledger(db)).rack(self.number)
                    rack = as_the_plan_knows_it(rack, checked.plan, items, is_quote=state.job.is_held)
                    marks = state.marks
                    stock = ShopStock(
                        rack, marks.cut, items, frozenset(marks.made), state.shortfall, state.job.is_out_of_date
                    )
                    return KeptPlan(state, checked.with_shortfall(state.shortfall), stock)

    def remembered_mappings(self, files: Sequence[File]) -> Sequence[Remembered]:
        with self.db.reading() as db:
            remembered = [mappings.remembered(db, file, self.db.path) for file in files]
        lists = self.state().draft.lists if self.number and len(files) > 1 else ()
        # Each list of a joint job keeps what decides the sizes and the grain of its parts.
        of_parts = {Path(cut_list.name).stem: cut_list.settings.only(OF_THE_PARTS) for cut_list in lists}
        return [
            kept._replace(settings=merge([kept.settings, of_parts.get(Path(file.name).stem, NO_SETTINGS)]))
            for file, kept in zip(files, remembered, strict=True)
        ]

    def free_stock(self) -> Rack:
        with self.db.reading() as db:
            return Claims(Ledger(db)).rack(self.number)

    def output_for(self, settings: Settings) -> Output:
        """Return the files to write. A folder remembers its own, and what the job has set goes before that."""
        if not self.number:
            return Output.of(settings)
        home = self._opened_from or self.home
        layers = [plan_file.glance_at(home).file_settings if home else NO_SETTINGS, self.state().settings]
        return Output.of(merge([*(reversed(layers) if self._opened_from else layers), settings]))

    def commit(self, commit: Commit, guard: CommitGuard | None) -> Saved:
        checked = commit.checked
        if not (folder := commit.folder):
            return self._save(commit, checked, guard, None)
        output, is_new_job = self.output_for(commit.settings), not self.number
        # The folder is locked first, so two commits reach the folder in the order in which they reach the shop.
        with folder.locked():
            saved = self._save(commit, checked, guard, output)
            try:
                saved = self._write_files(saved, folder, output, commit.progress, commit.adds_formats)
            except BaseException:
                if is_new_job and not folder.is_replaced:  # The user runs it again, and must find the stock free.
                    self._give_up_new_job()
                raise
            if not commit.adds_formats:
                self._end_write()
            return saved

    def _give_up_new_job(self) -> None:
        with suppress(SawplanError):
            with self.db.writing() as db:
                jobs.delete(db, self.number or 0)
            self.number = None

    def _save(self, commit: Commit, checked: Checked, guard: CommitGuard | None, output: Output | None) -> Saved:
        """Save a commit in one transaction. With an `output`, record that its files are still to be written."""
        encoded = None
        if self.number and commit.cause != "settings":
            checked = checked if commit.cause == "opened" else with_prefix(checked, self.number)
            encoded = EncodedPlan.of(checked.plan)
        notes: list[Text] = []
        with self.db.writing() as db:
            if self.number:
                before = self.state_in(db)
                before.job.require_on_its_own()
                if guard:
                    guard(before)
                self._save_draft(db, before, commit, output)
            else:
                assert commit.lists
                before = ShopJobState.of(
                    db, jobs.create(db, draft_of(commit.lists, commit.plan.job.unit)), self.db.path
                )
                checked = with_prefix(checked, before.job.number)
                notes += mappings.learn_from(db, commit.lists)
            number = before.job.number
            if commit.cause != "settings":
                self._save_plan(db, before, commit, checked, encoded or EncodedPlan.of(checked.plan))
            if commit.folder and output:
                self._begin_write(db, before, commit, commit.folder, output)
            state = ShopJobState.of(db, number, self.db.path)
            try:
                db.commit()
            finally:  # A Ctrl-C during the commit is raised only when the commit has ended.
                if not db.in_transaction:
                    self.number, self.has_committed = number, True
        if commit.cause != "settings" and state.plan:
            self._last_plan = state.plan, checked
        return Saved(*self.plan_of(state), notes=notes)

    def _save_draft(self, db: Connection, before: ShopJobState, commit: Commit, output: Output | None) -> None:
        """Save the changed list, and the settings that came with a commit."""
        draft, unit = before.draft, commit.plan.job.unit
        if commit.lists:
            read = draft_of(commit.lists, unit)
            read = read.called(draft.name) if draft.title or len(read.lists) == 1 else read
            settings = merge([read.settings.without(CHANGE_NO_SHEET), draft.settings.only(CHANGE_NO_SHEET)])
            draft = Draft(read.lists, settings, read.title)
        given = commit.settings.from_layer(Layer.USER)
        lasting = [*AFTER_THE_PLAN, *{"stacked": ["stack_height"], "new": ["stages"]}.get(commit.cause, [])]
        if commit.folder and output and self._is_main_folder(before, commit.folder):
            # The folder remembers its files. What the job has set goes before that, so it must follow.
            lasting += filter(draft.settings.is_set, names_in(FILES))
            if commit.adds_formats and given.is_set("formats"):
                earlier = plan_file.glance_at(commit.folder.path).file_settings.formats
                given = given.changed(formats=replace(output, formats=(*output.formats, *earlier)).formats)
        if changed := given.only(lasting).values():
            draft = draft.with_settings(for_storing(merge([draft.settings, given]).only(changed), unit))
        if draft != before.draft:
            jobs.write(db, before.job.number, draft)

    def _is_main_folder(self, state: ShopJobState, folder: Folder) -> bool:
        """Tell whether this is where the job's files go from now on. An export to a second folder moves nothing."""
        return not self._opened_from or not state.folder or folder.is_at(state.folder)

    def _save_plan(
        self, db: Connection, before: ShopJobState, commit: Commit, checked: Checked, encoded: EncodedPlan
    ) -> None:
        job, ledger = before.job, Ledger(db)
        is_revised = commit.cause not in ("new", "opened")
        if not is_revised and job.num_cut:
            raise jobs.already_cut(job)
        inputs = commit.inputs or load_draft(db, job.number).inputs
        change = before.change if commit.cause == "stacked" else commit.change
        key = plans.add(db, job.number, checked.plan, encoded, inputs, change)
        plans.add_edits(db, key, commit.waiting_edits)
        if commit.cause != "stacked":  # Books change no sheet.
            claims = Claims(ledger)
            claims.secure()
            # Somebody who plans on accepts that the missing sheets are ordered. A recut or an edit mends nothing.
            shortages = {} if commit.cause in ("new", "replan") else claims.shortages_of(job.number)
            sheets.set_sheets(ledger, job.number, checked, is_revised)
            sheets.set_locked(db, job.number, commit.locked)
            if job.is_held:
                claims.release(job.number, shortages)
            else:
                self._admit(claims, job, shortages, commit.cause)
        if not is_revised:
            jobs.set_at_sheet(db, job.number, None)
        if commit.replaces_interim:
            plans.drop(db, before.plan_key)

    @staticmethod
    def _admit(claims: Claims, job: KeptJob, shortages: Mapping[int, int], cause: Cause) -> None:
        try:
            claims.admit(job.number, shortages)
        except ShortageError as error:
            if cause == "taken back":
                raise ShortageError(f"the plan before cannot come back. This is {error}") from error
            raise ShortageError(f"the stock changed during the search, so plan again. This is {error}") from error

    def _begin_write(
        self, db: Connection, before: ShopJobState, commit: Commit, folder: Folder, output: Output
    ) -> None:
        if not self._is_main_folder(before, folder) or commit.adds_formats:
            return
        number, plan = before.job.number, plans.current(db, before.job.number)
        assert plan
        files = to_table(output.as_settings(Layer.JOB))
        unfinished = UnfinishedWrite(plan.key, _digest_of_plan_in(folder), files, dict(commit.recuts), commit.reprint)
        path = folder.path.resolve()
        if path.is_relative_to(self._beside_shop):  # The two may be moved or copied together.
            path = path.relative_to(self._beside_shop)
        text = path.as_posix().encode(errors="replace").decode()
        db.execute("UPDATE jobs SET folder = ? WHERE number = ?", (text, number))
        _set_unfinished(db, number, unfinished)

    def _write_files(
        self, saved: Saved, folder: Folder, output: Output, progress: ProgressCallback, adds_formats: bool = False
    ) -> Saved:
        """Write the job's plan into a folder that is locked, without the sheets that are cut by now."""
        checked = with_only_these_cut(saved.checked, saved.state.marks.cut)
        files = write_plan(
            folder,
            checked.plan,
            output,
            lambda: checked,
            progress,
            adds_formats=adds_formats,
            is_successor=self.has_its_files(folder.path),
            link=self.link,
        )
        return replace(saved, checked=checked, files=files)

    def _end_write(self) -> None:
        """Record that the files are written. If that fails, the next command merely writes them again."""
        with suppress(SawplanError), self.db.writing() as db:
            _set_unfinished(db, self.number or 0, None)

    def finish_write(self) -> Folder | None:
        """Write the files that a killed or failed command has left unwritten. Return their folder if there were any."""
        state = self.state()
        if not state.unfinished or state.unfinished.has_files or not state.folder:
            return None
        folder = Folder(state.folder)
        with folder.locked():  # The command may still be running, so this waits for it.
            state = self.state()
            unfinished = state.unfinished
            if not unfinished or unfinished.has_files:
                return None
            is_ours = self.has_its_files(folder.path) or _digest_of_plan_in(folder) == unfinished.replaces
            if is_ours:
                output = Output.of(from_stored_table(unfinished.output, Layer.JOB))
                self._write_files(Saved(*self.plan_of(state)), folder, output, ignore)
            with self.db.writing() as db:
                _set_unfinished(db, state.job.number, msgspec.structs.replace(unfinished, has_files=True))
        return folder if is_ours else None


def _set_unfinished(db: Connection, number: int, unfinished: UnfinishedWrite | None) -> None:
    db.execute("UPDATE jobs SET unfinished = ? WHERE number = ?", (unfinished and to_json(unfinished), number))
