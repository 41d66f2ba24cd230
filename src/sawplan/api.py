"""The functions of the Python API. They check their arguments, call the workflow, and word its results."""

from __future__ import annotations

import inspect
import os
from collections.abc import Callable
from dataclasses import dataclass, replace
from inspect import Parameter
from pathlib import Path
from typing import Any, TypeVar, cast

from sawplan.layout.checked import Checked
from sawplan.model.arguments import require_instance
from sawplan.model.errors import ArgumentError, InputError
from sawplan.model.job import Job
from sawplan.model.plan import Plan
from sawplan.model.search import CONTROLS, Controls, ProgressCallback
from sawplan.model.settings import COSTS, FLAGS, PARTS, READING, RULES, SAW, SEARCH, SETTINGS, PathsOrFiles, names_in
from sawplan.pipeline.solve import solve_job
from sawplan.prepare.lists import files_of, read_files
from sawplan.revise.numbers import Sheets
from sawplan.revise.recuts import Again
from sawplan.revise.request import LIST_SETTINGS, Request
from sawplan.settings_file import from_arguments
from sawplan.shop.folders import SavedPlan, require_current, with_todays_cuts
from sawplan.shop.shop import Shop
from sawplan.wording import for_terminal, worded_errors
from sawplan.workflow.folder_store import FolderStore, kept_plan_of
from sawplan.workflow.job import Workflow, revised
from sawplan.workflow.state import Commit, JobState
from sawplan.write.folder import Folder, JobLink
from sawplan.write.formats.format import PLAN_FILE
from sawplan.write.old_trims import has_old_paper
from sawplan.write.output import Output
from sawplan.write.saving import PathLike, folder_of, write_plan

Function = TypeVar("Function", bound=Callable[..., Any])

OF_READ_PARTS = [name for name in names_in(SAW, RULES, PARTS, COSTS, READING) if name in FLAGS and name != "shop"]
OF_REPLAN = [*names_in(SEARCH), *(name for name in LIST_SETTINGS if name in FLAGS), "sheet", "bar"]


@dataclass
class _Origin:
    """Where a plan was taken from, so that exporting it undoes nothing that was done there meanwhile.

    `store` is the folder that it was loaded from, and `based_on` that folder's job at the time.
    `touched` are the sheets that have changed since.
    `link` names the shop's job that it comes from. If it `is_replanned`, the shop does not have this plan.
    """

    store: FolderStore | None = None
    based_on: JobState | None = None
    link: JobLink | None = None
    touched: frozenset[int] = frozenset()
    is_replanned: bool = False

    @staticmethod
    def of(plan: Plan) -> _Origin:
        if isinstance(plan.origin, JobLink):
            return _Origin(link=plan.origin)
        return plan.origin if isinstance(plan.origin, _Origin) else _Origin()

    def after(self, commit: Commit) -> _Origin:
        return replace(self, touched=self.touched | commit.touched, is_replanned=True)

    def export(self, checked: Checked, folder: Folder, output: Output, progress: ProgressCallback) -> list[Path]:
        link = self.link
        if link and self.is_replanned and any(other.token == link.token for other in folder.links()):
            raise InputError(SavedPlan(folder.path).refusal)
        if link and not self.is_replanned:
            checked = with_todays_cuts(checked, link)
            if output.stack_height > 1:
                link = link._replace(settings={**(link.settings or {}), "stack_height": output.stack_height})
            return write_plan(folder, checked.plan, output, lambda: checked, progress, link=link)
        if self.store and (workflow := Workflow(self.store)).is_home(folder) and (folder.path / PLAN_FILE).exists():
            commit = Commit(
                checked.plan, "replan", checked, touched=self.touched, folder=folder, output=output, progress=progress
            )
            saved = workflow.commit(commit, self.based_on)
            self.based_on = saved.state  # The program may export the plan a second time.
            return list(saved.files)
        return write_plan(folder, checked.plan, output, lambda: checked, progress)


def _path(name: str, value: object, in_words: str = "a path") -> Path:
    require_instance(name, value, str | os.PathLike, in_words)
    return Path(cast(PathLike, value))


def _showing(*names: str) -> Callable[[Function], Function]:
    """Make `help` show these keyword arguments, with their defaults, in the place of a function's **settings."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        defaults = {name: SETTINGS[name].default if name in SETTINGS else None for name in names}
        keywords = [Parameter(name, Parameter.KEYWORD_ONLY, default=default) for name, default in defaults.items()]
        written = list(signature.parameters.values())[:-1]
        function.__signature__ = signature.replace(parameters=[*written, *keywords])  # type: ignore[attr-defined]
        return function

    return decorate


@_showing(*OF_READ_PARTS, "reading")
def read_parts(source: PathsOrFiles, **settings: Any) -> Job:
    """Read a cut list (a path or a binary file), or several, into a job. The arguments are `sawplan solve`'s flags.

    A length is a number in the job's unit, or text with its own ("3.2mm"). The job's unit is `units`; without it,
    inches if the file is in inches, else millimetres. `reading` takes the flags for reading as one `Reading`.
    Raises InputError with every open question and bad row at once.
    """
    given, _ = from_arguments("read_parts", settings, OF_READ_PARTS)
    files = files_of(source)
    with worded_errors(["solve", *(file.name for file in files)]):
        return read_files(files, given).accepted()


@_showing(*names_in(SEARCH), *CONTROLS)
def solve(job: Job, **settings: Any) -> Plan:
    """Plan the job's cuts. Prints nothing, and may be called from several threads at once.

    The arguments are `method`, `prefer`, `threshold`, `time_limit`, `seed`, `workers`, `executor`, `progress` and
    `stop`. "two-stage" is the published genetic method alone, with `threshold` as its ε. Without `time_limit` (seconds)
    the effort is a count of moves, and one job and `seed` give one plan on any `workers` and any `executor`.
    `workers` is how many tasks run at once, by default one per core. `progress` is called in the caller's thread.
    Once `stop` is set, the best plan so far is returned. Raises InputError if the job was given no kerf.
    """
    require_instance("job", job, Job, "a Job")
    return solve_job(job, *from_arguments("solve", settings, names_in(SEARCH)))


def load_plan(path: PathLike) -> Plan:
    """Read a plan.json, or the one in a folder. Raises InputError if it is damaged or from a newer release."""
    path = _path("the plan's path", path)
    store = FolderStore(path)
    loaded = store.read()
    link = Folder(store.home).link() if store.home else None
    return loaded.plan.taken_from(_Origin(store, loaded.state, link))


def check(plan: Plan | PathLike, *, progress: ProgressCallback | None = None) -> None:
    """Prove that a plan can be cut as ordered, or raise CheckError naming each pattern and fault.

    Given a plan's folder, also read its drawings, saw files and tables back and compare them with it. The folder of
    a shop's job must have that job's plan.
    """
    report = Controls(progress=progress).report
    if isinstance(plan, Plan):
        Checked.of(plan)
    else:
        SavedPlan(_path("plan", plan, "a Plan or a path")).check(report)


def export(
    plan: Plan, out: PathLike, output: Output | None = None, *, progress: ProgressCallback | None = None
) -> list[Path]:
    """Check the plan, then write plan.json, placements.csv and `output`'s formats into the folder `out`.

    They replace an earlier plan's files completely or not at all. A file that the user has changed, and a plan with
    cut sheets or recuts, is kept in a dated folder in `out`/earlier. Returns the files written.
    Raises InputError if the plan was loaded or replanned from this folder, and that has got another plan since.
    """
    require_instance("plan", plan, Plan, "a Plan")
    require_instance("output", output, Output | None, "an Output")
    folder, report = Folder(_path("out", out)), Controls(progress=progress).report
    output = output or Output()
    output.require_layers_in(plan.job)
    stacked = plan.in_books_of(output.stack_height) if output.stack_height > 1 else plan
    return _Origin.of(plan).export(Checked.of(stacked), folder, output, report)


@_showing(*OF_REPLAN, "reading", *CONTROLS)
def replan(
    plan: Plan | PathLike | int,
    *,
    keep: Sheets | None = None,
    cut: Sheets | None = None,
    again: Again = (),
    parts: PathsOrFiles | None = None,
    from_dxf: bool | PathLike = False,
    shop: Shop | None = None,
    **settings: Any,
) -> Plan:
    """Change a plan, or the one in a folder, as `sawplan replan` does. Writes no file: `export` the result.

    With a `shop`, `plan` is a job's number or name, and the result becomes that job's plan.
    `keep` and `cut` are sheets, as in "1,3-5" or [1, 3]. `again` names spoiled parts, as in "7", ["7=2"] or {"7": 2}.
    `parts` is the changed list, as a path or a binary file.
    `from_dxf` is true, or the folder with the drawings if `plan` is none.
    The other arguments are those of `solve`, and those of `read_parts` that say how a list is read.
    `sheet` and `bar` are what to buy of a material whose stock has a limit.
    The result's `changes` say what is new, and what to print again.
    """
    given, controls = from_arguments("replan", settings, OF_REPLAN)
    require_instance("shop", shop, Shop | None, "a Shop")
    path = None if shop or isinstance(plan, Plan) else _path("plan", plan, "a Plan or a path")
    drawings_in = Path(from_dxf) if isinstance(from_dxf, str | os.PathLike) else path if from_dxf else None
    if from_dxf and not drawings_in:
        raise ArgumentError("from_dxf must be the folder with the drawings, as the plan is not given by one")
    lists = [] if parts is None else files_of(parts)
    request = Request(keep, cut, again, lists=lists, drawings_in=drawings_in, settings=given, controls=controls)

    origin: object = None
    with worded_errors(["replan", "DIR|JOB", *(word for file in lists for word in ("--parts", file.name))]):
        if shop:
            job = shop.job(cast(int, plan))
            saved, changes, _ = job.replan(request)
            result, origin = saved.checked.plan, job.store.link
        elif path:
            saved_plan = SavedPlan(path)
            store = saved_plan.store()
            kept = store.load()
            commit = Workflow(store).revise(kept, replace(request, is_paper_old=has_old_paper(folder_of(path))))
            origin = _Origin(store, kept.state, saved_plan.link).after(commit)
            result, changes = commit.plan, commit.changes
        else:
            taken_from = _Origin.of(cast(Plan, plan))
            if taken_from.link:
                require_current(taken_from.link)
            commit = _revised_plan(cast(Plan, plan), request)
            result, changes, origin = commit.plan, commit.changes, taken_from.after(commit)
    return replace(result, changes=tuple(map(for_terminal, changes))).taken_from(origin)


def _revised_plan(plan: Plan, request: Request) -> Commit:
    """Revise a plan that no store keeps. Pieces in its tray count as uncut until they are placed."""
    checked = Checked.of(replace(plan, uncut=(*plan.uncut, *plan.tray), tray=()))
    return revised(kept_plan_of(checked, Output(), "the plan"), replace(request, edited=plan if plan.tray else None))
