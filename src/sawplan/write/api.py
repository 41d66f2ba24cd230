"""The public `export`, `check` and `load_plan`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from sawplan.layout.geometry import Layout
from sawplan.model.arguments import require_type, require_types
from sawplan.model.errors import CheckError, InputError, listing
from sawplan.model.job import Job
from sawplan.model.plan import Plan
from sawplan.model.progress import Progress, ignore
from sawplan.write.formats import EVERY, chosen, cuts
from sawplan.write.formats.format import PLAN_FILE, Content, Source
from sawplan.write.old_trims import affected_patterns, has_old_paper, is_old_cuts_table
from sawplan.write.output import Output

if TYPE_CHECKING:
    from sawplan.write.folder import Folder

PathLike = str | os.PathLike[str]
OnProgress = Callable[[Progress], None]


def folder_of(path: PathLike) -> Path:
    """Return a saved plan's folder. The plan may be named by that folder or by its plan.json."""
    return Path(path) if Path(path).is_dir() else Path(path).parent


def load_plan(path: PathLike) -> Plan:
    """Read a plan.json, or the one in a folder. Raises InputError if it is damaged or from a newer release."""
    return load_saved(path)[0]


def load_saved(path: PathLike) -> tuple[Plan, Output]:
    from sawplan.write import plan_file
    from sawplan.write.folder import Folder

    require_type("the plan's path", path, PathLike)
    Folder(folder_of(path)).recover()
    return plan_file.load(path)


def check(plan: Plan | PathLike, *, progress: OnProgress | None = None) -> None:
    """Prove that a plan can be cut as ordered, or raise CheckError naming each pattern and fault.

    Given a plan's folder, also read its drawings, saw files and tables back and compare them with it.
    """
    require_type("plan", plan, Plan | PathLike)
    require_type("progress", progress, OnProgress | None)
    if isinstance(plan, Plan):
        layouts_of(plan)
    else:
        check_folder(plan, progress or ignore)


def layouts_of(plan: Plan) -> list[Layout]:
    from sawplan.layout.check import checked_layouts

    return checked_layouts(plan)


class CheckedFolder(NamedTuple):
    plan: Plan
    output: Output
    has_old_trims: bool  # An earlier release wrote it, and the numbers of its first trims include the kerf.


def check_folder(path: PathLike, progress: OnProgress) -> CheckedFolder:
    plan, output = load_saved(path)
    folder = folder_of(path)
    source = Source(plan, layouts_of(plan), output, progress)
    formats = chosen(output, plan.job)
    if cuts.FORMAT in formats and is_old_cuts_table(source, folder):
        formats.remove(cuts.FORMAT)
        has_old_trims = True
    else:
        has_old_trims = has_old_paper(folder) and bool(affected_patterns(plan.job, source.layouts))
    if faults := [fault for each in formats if each.read_back for fault in each.read_back(source, folder)]:
        raise CheckError(listing(f"the files in {folder} do not match their plan:", faults))
    return CheckedFolder(plan, output, has_old_trims)


def export(
    plan: Plan, out: PathLike, output: Output | None = None, *, progress: OnProgress | None = None
) -> list[Path]:
    """Check the plan, then write plan.json, placements.csv and `output`'s formats into the folder `out`.

    They replace an earlier plan's files completely or not at all. A file that the user has changed, and a plan with
    cut sheets, is kept in a dated folder in `out`/earlier. Returns the files written.
    """
    from sawplan.write.folder import Folder

    require_type("plan", plan, Plan)
    require_type("out", out, PathLike)
    require_type("output", output, Output | None)
    require_type("progress", progress, OnProgress | None)
    for each in (plan.job, *plan.job.parts, *plan.job.stock, *plan.job.materials):
        require_types(each)
    if output and output.stack_height > 1:
        plan = in_books_of(plan, output.stack_height)
    return write(Source(plan, layouts_of(plan), output or Output(), progress or ignore), Folder(out))


def in_books_of(plan: Plan, height: int) -> Plan:
    """A plan in books, for a saw with another height: the same sheets, stacked anew. Any other plan stays as it is."""
    if not (plan.job.stack_height or plan.job.cut_height) or height == plan.job.stack_height:
        return plan
    job = replace(plan.job, stack_height=height, original=None)
    bounds = tuple(replace(bound, cycles=0, is_met=bound.is_met and not job.has_cycle_cost) for bound in plan.bounds)
    return replace(plan, job=job, bounds=bounds, pattern_numbers=())


def files(source: Source) -> Iterator[tuple[str, Content]]:
    """Every file by its path."""
    from sawplan.write import plan_file

    yield PLAN_FILE, plan_file.encode(source.plan, source.output)
    for each in chosen(source.output, source.job):
        yield from each.write(source)


def write(source: Source, folder: Folder, add: bool = False) -> list[Path]:
    """With `add`, the other formats that the folder already has of this very plan stay."""
    from sawplan.write.replacing import replace_files

    return replace_files(folder, source.plan, source.output, lambda: source, add)


def check_and_write(
    plan: Plan, output: Output, folder: Folder, progress: OnProgress
) -> tuple[list[Layout], list[Path]]:
    """The same as one after the other, but a large plan's second process starts during the check."""
    from sawplan.write.replacing import replace_files

    layouts: list[Layout] = []

    def checked() -> Source:
        progress(Progress("checking", 0.0))
        layouts.extend(layouts_of(plan))
        return Source(plan, layouts, output, progress)

    return layouts, replace_files(folder, plan, output, checked)


def require_formats(job: Job, output: Output) -> None:
    """Raises InputError if a chosen format cannot hold the job."""
    for each in chosen(output, job):
        if each.require:
            each.require(job)


def prepare(folder: Folder, job: Job, output: Output, inputs: Sequence[PathLike]) -> None:
    """Find out before a long search that its result could not be written."""
    out = folder.path
    for name in (PLAN_FILE, *(each.file for each in EVERY)):
        if any(Path(source).resolve() == (out / name).resolve() for source in inputs if "*" not in name):
            raise InputError(f"{out / name} is an input, and the new plan would replace it; choose another --out")
    with folder.locked():
        folder.require_free(each.file for each in chosen(output, job) if "*" not in each.file)
