"""A folder as the store of one job. Its plan.json holds all of that job."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sawplan.layout.checked import Checked
from sawplan.model.errors import InputError
from sawplan.model.messages import Text
from sawplan.model.plan import Plan
from sawplan.model.settings import AFTER_THE_PLAN, Layer, Settings, merge
from sawplan.model.supply import Rack
from sawplan.read.grid.file import File
from sawplan.read.remembered import Remembered
from sawplan.revise.stock import with_only_these_cut
from sawplan.settings_file import settings_of_job
from sawplan.workflow.state import Commit, CommitGuard, JobState, KeptPlan, Marks, Saved, with_prices_and_name
from sawplan.write import plan_file
from sawplan.write.earlier import digest_of
from sawplan.write.folder import Folder
from sawplan.write.formats.format import PLAN_FILE
from sawplan.write.output import Output
from sawplan.write.saving import write_plan


def _state_of(plan: Plan, output: Output, title: str) -> JobState:
    layers = [settings_of_job(plan.job).only(AFTER_THE_PLAN), output.as_settings(Layer.JOB)]
    if output.stack_height > 1 and not (plan.job.stack_height or plan.job.cut_height):  # An earlier release wrote it.
        layers.append(Settings.of(Layer.JOB, {"stack_height": output.stack_height}))
    marks = Marks(cut=frozenset(plan.cut))
    return JobState(title=title, name=plan.job.name, settings=merge(layers), marks=marks, plan_key=_key_of(plan))


def kept_plan_of(checked: Checked, output: Output, title: str) -> KeptPlan:
    """Describe a plan that is in no shop as a job."""
    return KeptPlan(_state_of(checked.plan, output, title), checked)


def _key_of(plan: Plan) -> int:
    job = plan.job
    return hash((job.parts, tuple(plan.by_number.items()), job.blade, job.rules, job.trims, job.stack_height))


class _Loaded(NamedTuple):
    digest: str | None  # The file had this then.
    plan: Plan
    output: Output
    state: JobState


class FolderStore:
    """The job in a folder, or in a plan.json of any name. Without a `path` it is a new job.

    The folder of a shop's job can be copied from, but only the shop changes it. `refusal` then says so, and
    `shops_plan` is that job's plan of today.
    """

    link = None

    def __init__(self, path: Path | None = None, refusal: Text = "", shops_plan: Checked | None = None) -> None:
        self._file = plan_file.file_of(path) if path else None
        self._refusal, self._shops_plan = refusal, shops_plan
        self._loaded: _Loaded | None = None

    @property
    def home(self) -> Path | None:
        return self._file.parent if self._file and self._file.name == PLAN_FILE else None

    def read(self) -> _Loaded:
        """Return the folder's plan unchecked. It is loaded again only if its file has changed."""
        assert self._file
        Folder(self._file.parent).recover()
        digest = None
        with suppress(OSError):  # Loading it names the cause.
            digest = digest_of(self._file)
        if not self._loaded or self._loaded.digest != digest:
            plan, output = plan_file.load(self._file)
            self._loaded = _Loaded(digest, plan, output, _state_of(plan, output, f"the plan in {self._file.parent}"))
        return self._loaded

    def load(self) -> KeptPlan:
        _, plan, output, state = self.read()
        if self._shops_plan:
            return kept_plan_of(self._shops_plan, output, state.title)
        return KeptPlan(state, Checked.of(plan))

    def remembered_mappings(self, files: Sequence[File]) -> Sequence[Remembered]:
        return ()

    def free_stock(self) -> Rack | None:
        return None

    def output_for(self, settings: Settings) -> Output:
        return Output.of(merge([self._loaded.state.settings, settings]) if self._loaded else settings)

    def require_changeable(self, folder: Folder) -> None:
        """Raise InputError if this is a shop job's own folder, which must not drift from the shop."""
        if self._refusal and folder.is_at(self.home):
            raise InputError(self._refusal)

    def commit(self, commit: Commit, guard: CommitGuard | None) -> Saved:
        folder = commit.folder
        assert folder
        self.require_changeable(folder)
        with folder.locked():
            if guard and folder.is_at(self.home):
                return self._follow_on(commit, guard, folder)
            output = commit.output or self.output_for(commit.settings)
            files = write_plan(folder, commit.plan, output, lambda: commit.checked, commit.progress)
            return Saved(_state_of(commit.plan, output, str(folder.path)), commit.checked, files)

    def _follow_on(self, commit: Commit, guard: CommitGuard, folder: Folder) -> Saved:
        """Replace the folder's own plan. Prices, formats and cuts that it has got meanwhile stay."""
        now = self.read().state
        guard(now)
        prices = merge([now.settings, commit.settings.from_layer(Layer.USER)])
        checked = with_prices_and_name(commit.checked, prices, now.name)
        checked = with_only_these_cut(checked, now.marks.cut.union(commit.plan.cut))
        output = commit.output or self.output_for(commit.settings)
        files = write_plan(
            folder,
            checked.plan,
            output,
            lambda: checked,
            commit.progress,
            adds_formats=commit.adds_formats,
            is_successor=True,
        )
        return Saved(_state_of(checked.plan, output, now.title), checked, files)
