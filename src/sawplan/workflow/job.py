"""The steps from a user's request to a commit. The command line, the page and the Python API only call these."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from sawplan.layout.checked import Checked
from sawplan.model.errors import ChangedError, InputError, ShortageError
from sawplan.model.messages import Flag, Text, compose
from sawplan.model.plan import Plan
from sawplan.model.search import Progress, ProgressCallback, Watcher, ignore, through
from sawplan.model.settings import AFTER_THE_PLAN, NO_SETTINGS, Layer, Settings, merge
from sawplan.prepare.lists import ReadLists
from sawplan.read.grid.file import File
from sawplan.revise.account import Reprint, named
from sawplan.revise.request import Request, Revision, require_no_moved_parts, sheets_in
from sawplan.settings_file import for_storing, require_usable, to_table
from sawplan.workflow.state import Cause, Change, Commit, JobState, JobStore, KeptPlan, Saved, with_prices_and_name
from sawplan.write.folder import Folder
from sawplan.write.old_trims import has_old_paper
from sawplan.write.saving import require_formats, require_writable, write_plan
from sawplan.write.text import sheet_list

OF_A_COPY = (*AFTER_THE_PLAN, "stack_height")  # An exported copy can have other values than its job.
MOST_TRIES = 10  # Each try that fails has lost its stock to a job that succeeded.


class Replanned(NamedTuple):
    saved: Saved
    changes: Sequence[Text]
    reprint: Reprint


def require_compatible(commit: Commit, based_on: JobState, now: JobState) -> None:
    """Raise ChangedError if a commit would undo what somebody else did since it was begun.

    A new price or name is no obstacle, and neither is a mark on a sheet that the commit leaves alone.
    """
    has_same_plan = now.plan_key == based_on.plan_key and now.edits.keys() == based_on.edits.keys()
    if commit.cause == "new":
        if not has_same_plan or now.marks != based_on.marks:
            raise ChangedError(f"the plan of {now.title} was replaced or worked on during the search, so it stays")
    elif not has_same_plan or now.inputs != based_on.inputs or not now.marks.fixed.isdisjoint(commit.touched):
        raise ChangedError(f"{now.title} was changed elsewhere meanwhile, so this change is not saved. Make it again")


def revised(
    kept: KeptPlan, request: Request, takes_edits: bool = False, watcher: Watcher[Commit] | None = None
) -> Commit:
    """Work out a changed plan. No lock is held meanwhile. Sheets that are cut, locked or begun stay as they are.

    With `takes_edits` it goes on from the plan as it was edited by hand.
    """
    # These two load the solvers, which `sawplan --help` does not wait for.
    from sawplan.revise.steps import take_steps
    from sawplan.workflow.editor import Editor

    state, plan = kept.state, kept.checked.plan
    edited, locked = request.edited, state.marks.locked
    if takes_edits:
        editor = Editor(state, plan)
        edited, locked = editor.whole_plan(), editor.marks.locked
    # A new list, drawing or grain overtakes the edits. Otherwise they can wait beside the new plan too.
    is_overtaken = request.lists or request.drawings_in or (kept.shop_stock and kept.shop_stock.is_out_of_date)
    waiting = [] if takes_edits or is_overtaken else list(state.edits.values())
    held = locked.union(state.marks.made, *({edit.sheet, *edit.sheets} for edit in waiting)) - state.marks.cut

    def commit_of(revision: Revision) -> Commit:
        sentences = list(revision.changes)
        if held and not takes_edits and not request.spoiled:
            sentences.insert(0, f"Kept, as locked, edited or begun at the saw: {named(plan, held)}.")
        if state.edits and not takes_edits and not waiting:
            sentences.append("The edits that were not saved are dropped.")
        cause: Cause = "recut" if revision.recuts else "replan"
        reprint = revision.reprint
        return Commit(
            revision.checked.plan,
            cause,
            known=revision.checked,
            settings=request.settings,
            touched=frozenset([*reprint.changed, *reprint.labels, *reprint.dropped]) - state.marks.fixed,
            lists=revision.lists,
            change=Change(None if revision.lists else state.plan_key, cause, sentences),
            reprint=reprint,
            recuts=revision.recuts,
            waiting_edits=waiting,
            locked=locked,
        )

    whole_request = replace(
        request,
        keep=sorted(held | sheets_in(plan, request.keep)),
        settings=merge([state.settings, request.settings]),
        shop_stock=kept.shop_stock,
        edited=edited,
    )
    return commit_of(take_steps(kept.checked, whole_request, through(watcher, commit_of)))


def as_exported(kept: KeptPlan, given: Settings, batch: int | None) -> Checked:
    """Return a job's plan with today's cuts and with the prices and books that are given, or one batch of that."""
    today, in_force = kept.with_todays_cuts(), merge([kept.state.settings, given])
    stacked = today.plan.in_books_of(in_force.stack_height) if in_force.stack_height else today.plan
    checked = with_prices_and_name(Checked.of(stacked, today), in_force, kept.state.name)
    return checked if batch is None else Checked.of(checked.plan.only_batch(batch))


class Workflow:
    """One job in a store. Every new plan goes through `commit`."""

    def __init__(self, store: JobStore) -> None:
        self.store = store

    def commit(self, commit: Commit, based_on: JobState | None) -> Saved:
        """Make a plan the job's. `based_on` is the job as it was when the work began, or None for a new job."""
        if not based_on:
            return self.store.commit(commit, None)
        return self.store.commit(commit, lambda now: require_compatible(commit, based_on, now))

    def read(self, files: Sequence[File], settings: Settings) -> ReadLists:
        return ReadLists.of(files, settings, self.store.free_stock(), self.store.remembered_mappings(files))

    def plan(
        self,
        files: Sequence[File],
        settings: Settings,
        solve: Callable[[ReadLists], tuple[Plan, Folder | None]],
        progress: ProgressCallback = ignore,
    ) -> Saved:
        """Read lists, have `solve` plan them and name a folder, and keep that as a new job.

        If another job takes the stock during the search, this one is read and planned again.
        """
        require_usable(settings)
        for _ in range(MOST_TRIES):
            lists = self.read(files, settings)
            plan, folder = solve(lists)
            try:
                return self.commit(
                    Commit(plan, "new", settings=settings, lists=lists, folder=folder, progress=progress), None
                )
            except ShortageError:
                continue
        raise InputError(f"the job was not kept: {MOST_TRIES} times, others took its stock during the search")

    def load_for(self, request: Request) -> KeptPlan:
        """Load the job with all that this replan needs."""
        return self.store.load()

    def revise(self, kept: KeptPlan, request: Request) -> Commit:
        return revised(kept, replace(request, remembered=self.store.remembered_mappings(request.lists)))

    def replan(self, request: Request, folder: Folder | None = None, inputs: Sequence[Path] = ()) -> Replanned:
        """Revise the job's plan and commit that. With a `folder` its files are written, but never over `inputs`."""
        kept = self.load_for(request)
        if folder:
            output = self.store.output_for(request.settings)
            if not request.drawings_in and self.is_home(folder):
                require_no_moved_parts(folder)
            require_writable(folder, kept.checked.plan.job, output, inputs)
            request = replace(request, is_paper_old=has_old_paper(self.store.home or folder.path))
        commit = self.revise(kept, request)
        if folder:
            require_formats(commit.plan.job, output)
        request.controls.report(Progress("saving", 0.0))
        saved = self.commit(replace(commit, folder=folder, progress=request.controls.report), kept.state)
        assert commit.reprint
        return Replanned(saved, commit.changes, commit.reprint)

    def is_home(self, folder: Folder) -> bool:
        return folder.is_at(self.store.home)

    def _is_linked(self, folder: Folder, batch: int | None) -> bool:
        """Tell whether the folder has this batch of the job, or the whole job if that is None."""
        ours, its = self.store.link, folder.link()
        return bool(ours and its and (its.token, its.batch) == (ours.token, batch))

    def export(
        self, settings: Settings, folder: Folder, batch: int | None = None, progress: ProgressCallback = ignore
    ) -> Saved:
        """Write the job's plan as it is today, or one batch of it, without solving again.

        New prices or another height of the books become the job's if `folder` is its own. Elsewhere they make a copy.
        """
        kept, given = self.store.load(), settings.from_layer(Layer.USER)
        if batch is not None and (self.is_home(folder) or self._is_linked(folder, None)):
            fault = f"one batch would replace the whole plan in {folder.path}; choose another "
            raise InputError(compose(fault, Flag("out")))
        if not self.is_home(folder):
            return self._export_copy(kept, given, folder, batch, progress)
        checked = as_exported(kept, given, None)
        commit = Commit(
            checked.plan,
            "settings" if checked.plan.job.stack_height == kept.checked.plan.job.stack_height else "stacked",
            known=checked,
            settings=given,
            waiting_edits=list(kept.state.edits.values()),
            locked=kept.state.marks.locked,
            folder=folder,
            adds_formats=True,
            progress=progress,
        )
        return self.commit(commit, kept.state)

    def _export_copy(
        self, kept: KeptPlan, given: Settings, folder: Folder, batch: int | None, progress: ProgressCallback
    ) -> Saved:
        checked, output = as_exported(kept, given, batch), self.store.output_for(given)
        of_the_copy = for_storing(given.only(OF_A_COPY), checked.plan.job.unit)
        if of_the_copy.sources:  # All files of the plan would be untrue, so the copy gets them anew.
            output = replace(output, formats=(*output.formats, *self.store.output_for(NO_SETTINGS).formats))
        link = self.store.link and self.store.link._replace(batch=batch, settings=to_table(of_the_copy))
        files = write_plan(
            folder,
            checked.plan,
            output,
            lambda: checked,
            progress,
            adds_formats=True,
            is_successor=self._is_linked(folder, batch),
            link=link,
        )
        notes = []
        if link and batch is not None:
            numbers = sheet_list(
                number for number, sheet in kept.checked.plan.by_number.items() if sheet.batch == batch
            )
            notes.append(
                f"These files count the sheets from 1. Mark them as cut by their numbers in the job: {numbers}."
            )
        return Saved(kept.state, checked, files, notes)
