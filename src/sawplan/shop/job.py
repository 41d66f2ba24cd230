"""One job of a shop. Beyond any kept job, it has a draft, edits that wait, marks at the saw and earlier plans."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from sqlite3 import Connection
from typing import TYPE_CHECKING

from sawplan.layout.checked import Checked
from sawplan.model.errors import ChangedError, InputError, OutputError, ShortageError, counted
from sawplan.model.job import Job
from sawplan.model.messages import Advice, Flag, Receipt, Remedy, Text, compose
from sawplan.model.plan import Plan
from sawplan.model.search import Controls, Progress, Watcher, through
from sawplan.model.settings import NO_SETTINGS, SEARCH, Layer, Settings, names_in
from sawplan.model.supply import Rack
from sawplan.pipeline.solve import solve_job
from sawplan.prepare.lengths import require_bar_length
from sawplan.revise.account import named
from sawplan.revise.numbers import Sheets
from sawplan.revise.recuts import Again, spoiled
from sawplan.revise.request import Request, sheets_in
from sawplan.settings_file import for_storing, from_stored_table
from sawplan.shop import cutting, jobs, plans
from sawplan.shop.draft import Draft
from sawplan.shop.job_store import JobVersion, ShopJobState, ShopJobStore
from sawplan.shop.ledger import Ledger
from sawplan.shop.reservations import Claims
from sawplan.shop.sheets import items_of, set_made
from sawplan.shop.understood import understood
from sawplan.workflow.job import Replanned, Workflow, as_exported, revised
from sawplan.workflow.state import Commit, Edit, JobState, KeptPlan, Saved
from sawplan.write.folder import Folder, JobLink
from sawplan.write.formats.format import PLAN_FILE
from sawplan.write.saving import default_folder
from sawplan.write.text import money_text, sheet_list

if TYPE_CHECKING:
    from sawplan.workflow.editor import Editor

MOST_RECUT_TRIES = 5  # Meanwhile, others may tick sheets or take the stock.


@dataclass(frozen=True)
class JobWithStock:
    """A job and the stock at one moment. `rack` is what it may be planned on, and `missing` what its sheets lack."""

    state: ShopJobState
    rack: Rack
    missing: Sequence[str]


def settings_in(link: JobLink) -> Settings:
    """Return the prices and books that a folder has in the place of its job's."""
    return from_stored_table(link.settings or {}, Layer.USER)


class SavingSearch:
    """A search that saves its best plan as it goes. Each plan that it saves takes the place of its last.

    `fixed` are the sheets that it leaves alone. It is None for a search from scratch.
    """

    def __init__(
        self,
        job: Workflow,
        based_on: JobState,
        run: Callable[[Settings, Controls, Watcher[Commit]], Commit],
        fixed: frozenset[int] | None = None,
    ) -> None:
        self.run, self.fixed = run, fixed
        self._job, self._based_on = job, based_on
        self._touched: frozenset[int] = frozenset()
        self._has_saved = False

    def save(self, commit: Commit) -> Saved:
        touched = self._touched | commit.touched  # The sawyer may have seen any of its plans.
        saved = self._job.commit(replace(commit, touched=touched, replaces_interim=self._has_saved), self._based_on)
        self._based_on, self._touched, self._has_saved = saved.state, touched, True
        return saved


class ShopJob(Workflow):
    """A step that takes the version that the user has `seen` raises ChangedError if the job has changed since."""

    store: ShopJobStore

    def state(self) -> ShopJobState:
        return self.store.state()

    def with_stock(self) -> JobWithStock:
        with self.store.db.reading() as db:
            claims, state = Claims(Ledger(db)), self.store.state_in(db)
            return JobWithStock(state, claims.rack(state.job.number), claims.lacks_of(state.job.number))

    def shortage_warnings(self) -> list[Text]:
        """Warn of the sheets that the plan counts on, and that the shop no longer has."""
        return [f"Missing from the stock: {lack}." for lack in self.with_stock().missing]

    def todays_plan(self) -> Checked:
        """Return the job's plan with all that is cut by now, even if it is out of date."""
        return KeptPlan(*self.store.plan_of(self.state())).with_todays_cuts()

    def cost_today(self) -> float | None:
        """Work out what the plan's stock would cost if its uncut sheets had today's prices."""
        state, checked = self.store.plan_of(self.state())
        plan, stock = checked.plan, list(checked.plan.job.stock)
        with self.store.db.reading() as db:
            item, keys = cache(Ledger(db).item), items_of(db, state.job.number)

            @cache
            def repriced(index: int, key: int) -> int:
                """Add a row with today's price, and return its place."""
                price = item(key).cost
                stock.append(stock[index] if price is None else replace(stock[index], cost=price))
                return len(stock) - 1

            sheets = [
                sheet if number in state.marks.cut else replace(sheet, stock=repriced(sheet.stock, keys[number]))
                for number, sheet in plan.by_number.items()
                if number in keys
            ]
        return Plan(replace(plan.job, stock=tuple(stock)), tuple(sheets)).cost

    def price_notes(self) -> list[Text]:
        """Compare the price of a quote with today's."""
        job = self.state().job
        if not job.has_plan or (today := self.cost_today()) is None:
            return []
        costs = f"Its stock costs {'about ' if job.is_estimate else ''}{money_text(today)} today"
        if job.cost is not None and round(today - job.cost, 2) == 0:
            return [f"{costs}, as it did when it was planned."]
        planned = "without prices" if job.cost is None else f"at {money_text(job.cost)}"
        return [f"{costs}. It was planned {planned}, which holds until it is planned again."]

    def save_draft(self, draft: Draft, revision: int) -> int:
        """Save the job's lists and settings, which were changed at this `revision`. Return the new revision."""
        with self.store.db.writing() as db:
            state = self.store.state_in(db)
            if state.revision != revision:
                fault = f"{state.title} was changed elsewhere, so your last change was not saved"
                raise ChangedError(f"{fault}. Look, and try again")
            if draft.inputs != state.draft.inputs:
                state.job.require_on_its_own()
            if state.marks.cut and draft.inputs != state.draft.inputs:
                raise jobs.already_cut(state.job)
            if state.marks.made and draft.inputs != state.draft.inputs:
                fault = f"{state.title} is begun at the saw, so its list and settings stay"
                raise InputError(compose(f"{fault}, unless ", Advice(Remedy.START_OVER)))
            jobs.write(db, state.job.number, draft)
            return jobs.changes(db)

    # Planning

    def search_from_scratch(self, draft: Draft, job: Job) -> SavingSearch:
        """Prepare a search for `job`, as it was read from `draft`."""
        state = self.state()
        state.job.require_on_its_own()
        if state.marks.cut:
            raise jobs.already_cut(state.job)

        def commit_of(plan: Plan) -> Commit:
            return Commit(plan, "new", Checked.of(plan), inputs=draft.inputs)

        def run(settings: Settings, controls: Controls, watcher: Watcher[Commit]) -> Commit:
            plan = solve_job(job, settings, controls, watcher=through(watcher, commit_of))
            controls.report(Progress("checking", 1.0))
            return commit_of(plan)

        return SavingSearch(self, state, run)

    def search_on(self, seen: JobVersion, given: Settings = NO_SETTINGS) -> SavingSearch:
        """Prepare a search that places the tray and what is owed, and plans again the sheets that may change.

        The `given` settings may have a length for the bars that are owed.
        """
        kept = self.load_for(Request(settings=given))
        assert isinstance(kept.state, ShopJobState)
        kept.state.require_edits(seen, is_for_replan=True)
        editor = self._editor(kept)
        editor.whole_plan()  # This refuses edits that the saw has overtaken.

        def run(settings: Settings, controls: Controls, watcher: Watcher[Commit]) -> Commit:
            request = Request(settings=settings.only(names_in(SEARCH)), controls=controls)
            return revised(kept, request, takes_edits=True, watcher=watcher)

        return SavingSearch(self, kept.state, run, editor.marks.fixed)

    def take_looser_plan(self, plan: Plan, seen: JobVersion) -> Saved:
        """Make a plan with more stages the job's, together with that setting."""
        state = self.state()
        state.require_edits(seen)
        stages = Settings.of(Layer.USER, {"stages": plan.job.stages})
        inputs = state.draft.with_settings(stages).inputs
        return self.commit(Commit(plan, "new", settings=stages, inputs=inputs), state)

    def load_for(self, request: Request) -> KeptPlan:
        """Load the job for a replan. If it is out of date or owes parts, its list is read again for that."""
        kept = self.store.load(is_for_replan=True)
        state, stock = kept.state, kept.shop_stock
        assert isinstance(state, ShopJobState) and stock
        if not (state.job.is_out_of_date or state.job.owed.total):
            return kept
        bar = request.settings.from_layer(Layer.USER).only(["bar"])
        unit = kept.checked.plan.job.unit
        if bar.bar is not None:
            require_bar_length(bar.bar, unit)
        draft = state.draft.with_settings(for_storing(bar, unit))
        return kept._replace(shop_stock=stock._replace(reading=understood(draft, stock.rack).job))

    def revise(self, kept: KeptPlan, request: Request) -> Commit:
        if unbooked := sheets_in(kept.checked.plan, request.cut) - kept.state.marks.cut:
            details = (str(self.store.number), sheet_list(unbooked).replace(" ", ""), str(self.store.db.path))
            advice = Advice(Remedy.MARK_CUT, details)
            raise InputError(compose("a shop knows what is cut, so it needs no ", Flag("cut"), ". ", advice))
        return super().revise(kept, request)

    def replan(self, request: Request, folder: Folder | None = None, inputs: Sequence[Path] = ()) -> Replanned:
        """Replan as any job. A command that was cut short and is repeated makes no part a second time."""
        state = self.state()
        if not (folder and self._repeats_a_recut(state, request.again)):
            return super().replan(request, folder, inputs)
        assert state.change and state.unfinished and state.unfinished.reprint
        note = "That recut is already planned, by a command that was cut short. To make yet another, run this again."
        if request.lists:
            replanned = super().replan(replace(request, again=()), folder, inputs)
            return replanned._replace(changes=[note, *replanned.changes])
        checked, report = self.store.load().checked, request.controls.report
        report(Progress("saving", 0.0))
        commit = Commit(checked.plan, "settings", checked, request.settings, folder=folder, progress=report)
        return Replanned(self.commit(commit, state), [note, *state.change.sentences], state.unfinished.reprint)

    def _repeats_a_recut(self, state: ShopJobState, again: Again) -> bool:
        unfinished = state.unfinished
        if not (again and unfinished and unfinished.reprint and unfinished.plan_key == state.plan_key):
            return False
        if unfinished.reprint.changed and state.marks.cut.issuperset(unfinished.reprint.changed):
            return False  # That recut is cut, so this is a new one.
        with suppress(InputError):  # The request may name a part that only its own changed list has.
            return spoiled(self.store.load().checked.plan.job, again) == unfinished.recuts
        return False

    # The job's folder

    def folder_for_replan(self) -> Path:
        """Return where the job's files are, or else the usual place. That is never another job's folder."""
        if home := self.store.home:
            return home
        state = self.state()
        last = state.folder if state.folder and state.folder.parent.is_dir() else None
        for folder in filter(None, [last, default_folder(state.name)]):
            if not (folder / PLAN_FILE).exists():
                return folder
        fault = f"{default_folder(state.name)} has another job's plan; say where the files of {state.title} go, with "
        raise InputError(compose(fault, Flag("out")))

    def finish_write(self, again: Again = ()) -> list[Text]:
        """Write the files that a command which was cut short has left unwritten. Return what to tell the user.

        `again` are the recuts that are about to be asked for. If they repeat that command, `replan` tells of them.
        """
        try:
            folder = self.store.finish_write()
        except OutputError as error:  # The command at hand need not fail for that.
            return [f"The files of the last plan are still not written: {error}"]
        if not folder:
            return []
        state = self.state()
        notes: list[Text] = [f"An earlier command was cut short. The files of {state.title} are now in {folder.path}."]
        if state.unfinished and state.unfinished.recuts and state.change and not self._repeats_a_recut(state, again):
            notes += ["A recut is already planned.", *state.change.sentences]
        return notes

    def plan_as_in(self, link: JobLink) -> Checked:
        """Return what a folder with this link should hold today, even if the plan is out of date."""
        return as_exported(KeptPlan(*self.store.plan_of(self.state())), settings_in(link), link.batch)

    # Edits by hand, recuts, and taking them back

    def _load(self, seen: JobVersion, with_edits: bool = False) -> KeptPlan:
        kept = self.store.load()
        assert isinstance(kept.state, ShopJobState)
        if with_edits:
            kept.state.require_edits(seen)
        kept.state.require_plan(seen)
        return kept

    @staticmethod
    def _editor(kept: KeptPlan) -> Editor:
        from sawplan.workflow.editor import Editor  # It loads the solvers, which `sawplan --help` does not wait for.

        return Editor(kept.state, kept.checked.plan)

    def add_edit(self, edit: Edit, seen: JobVersion) -> None:
        with self.store.db.writing() as db:
            self.store.state_in(db).require_edits(seen)
            plans.add_edits(db, seen.plan, [edit])

    def drop_edits(self, seen: JobVersion, only_last: bool = False) -> list[Edit]:
        """Drop the edits that wait, and return them."""
        first = seen.edit if only_last else 0
        with self.store.db.writing() as db:
            state = self.store.state_in(db)
            state.require_edits(seen)
            plans.drop_edits(db, seen.plan, first)
            return [edit for key, edit in state.edits.items() if key >= first]

    @staticmethod
    def _without_time_limit(kept: KeptPlan) -> KeptPlan:
        """Prepare for a change that somebody waits for. The job's time limit is for its searches."""
        return kept._replace(state=replace(kept.state, settings=kept.state.settings.without(["time_limit"])))

    def save_edits(self, seen: JobVersion) -> Saved:
        """Check the edited plan, and make it the job's."""
        kept = self._without_time_limit(self._load(seen, with_edits=True))
        editor = self._editor(kept)
        if waiting := editor.tray.total():
            raise InputError(f"the tray has {counted(waiting, 'piece')}. Place what is there, or plan the rest")
        commit = revised(kept, Request(keep=list(editor.sheets)), takes_edits=True)
        assert commit.change
        return self.commit(replace(commit, cause="edits", change=commit.change._replace(cause="edits")), kept.state)

    def recut(self, sheet: int, part: int, count: int, seen: JobVersion) -> Saved:
        """Make a part again that was spoiled on this sheet, which therefore stays as it is."""
        for _ in range(MOST_RECUT_TRIES):
            kept = self._without_time_limit(self._load(seen))
            plan = kept.checked.plan
            if sheet not in plan.by_number or all(piece.part != part for piece in plan.by_number[sheet].pieces):
                raise InputError(f"sheet {sheet} has no such part")
            if not 0 < count <= (most := plan.job.parts[part].quantity):
                raise InputError(f"the count must be from 1 to {most}, as many as there are of that part")
            with suppress(ChangedError, ShortageError):
                return self.commit(revised(kept, Request(keep=sheet, spoiled={part: count})), kept.state)
        raise ChangedError("the recut is not planned, as the job or the stock kept changing. Try again")

    def take_back(self, seen: JobVersion) -> Saved:
        """Give the job its plan before the last change again, with the edits that waited beside that."""
        state, checked, _ = self._load(seen)
        assert isinstance(state, ShopJobState)
        key = state.change.earlier if state.change else None
        if not key or not (earlier := self.store.stored_plan(key)):
            raise InputError(f"{state.title} has no earlier plan of this list")
        with self.store.db.reading() as db:
            edits, change = list(plans.edits_of(db, key).values()), plans.change_of(db, key)
        if state.edits and list(state.edits.values()) != edits:
            raise InputError(f"the plan of {state.title} has edits that are not saved. Save or discard them first")
        plan = checked.plan
        touched = frozenset(number for number in plan.by_number if plan.as_sawn(number) != earlier.as_sawn(number))
        if sawn := touched & state.marks.sawn:
            raise InputError(f"the plan before cannot come back, as the saw has been at {named(plan, sawn)}")
        if state.settings.stack_height:
            earlier = earlier.in_books_of(state.settings.stack_height)
        # The first edit of a sheet's lock tells how that was before all of them.
        was_locked = {edit.sheet: not edit.is_locked for edit in reversed(edits) if edit.is_locked is not None}
        locked = frozenset(
            number for number in earlier.by_number if was_locked.get(number, number in state.marks.locked)
        )
        commit = Commit(
            earlier,
            "taken back",
            touched=touched - state.marks.locked,
            change=change,
            waiting_edits=edits,
            locked=locked,
        )
        return self.commit(commit, state)

    # At the saw

    @contextmanager
    def _marking(
        self, sheets: Sheets | None, seen: JobVersion | None
    ) -> Iterator[tuple[Connection, ShopJobState, set[int]]]:
        """Open a transaction on these sheets, or on all. The saw's screen, which has `seen` the job, goes on there."""
        with self.store.db.writing() as db:
            state = self.store.state_in(db)
            state.job.require_on_its_own()
            if seen:
                state.require_plan(seen)
            numbers = cutting.numbers_of(db, sheets, state.job)
            if seen:
                jobs.set_at_sheet(db, state.job.number, min(numbers, default=None))
            yield db, state, numbers

    def mark_cut(self, sheets: Sheets | None, seen: JobVersion | None = None) -> Receipt:
        with self._marking(sheets, seen) as (db, state, numbers):
            state.require_plan(start="nothing was booked, as ")
            return cutting.mark_cut(Ledger(db), state.job, numbers)

    def undo_cut(self, sheets: Sheets | None, seen: JobVersion | None = None) -> Receipt:
        with self._marking(sheets, seen) as (db, state, numbers):
            return cutting.undo_cut(Ledger(db), state.job, numbers)

    def mark_pass(self, sheets: str, number: int, is_made: bool, seen: JobVersion) -> None:
        """Mark a pass as made, or as not made. Saying it twice does no harm."""
        with self._marking(sheets, seen) as (db, state, numbers):
            made = {}
            for sheet in numbers - state.marks.cut:
                passes = state.marks.made.get(sheet, frozenset())
                made[sheet] = passes | {number} if is_made else passes - {number}
            set_made(db, state.job.number, made)

    def start_over(self, sheets: str, seen: JobVersion) -> None:
        with self._marking(sheets, seen) as (db, state, numbers):
            set_made(db, state.job.number, dict.fromkeys(numbers, ()))
