"""A plan's folder as a whole: making its files, loading its plan, and comparing the two."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from sawplan.layout.checked import Checked
from sawplan.model.errors import CheckError, InputError, listing, some
from sawplan.model.job import Job
from sawplan.model.messages import Flag, compose
from sawplan.model.plan import Plan, lying
from sawplan.model.search import Progress, ProgressCallback
from sawplan.write import plan_file
from sawplan.write.folder import Folder, JobLink, LostWork
from sawplan.write.formats import EVERY, FORMATS, chosen, cuts
from sawplan.write.formats.format import PLAN_FILE, Content, Source
from sawplan.write.old_trims import affected_patterns, has_old_paper, is_old_cuts_table
from sawplan.write.output import Output
from sawplan.write.second_writer import second_writer, share_of

PathLike = str | os.PathLike[str]
DXF_FORMATS = {"dxf", "cam"}


def folder_of(path: PathLike) -> Path:
    """Return a saved plan's folder. The plan may be named by that folder or by its plan.json."""
    return plan_file.file_of(path).parent


def default_folder(job_name: str) -> Path:
    return Path("output") / (job_name.strip(". ") or "job")


def load_saved(path: PathLike) -> tuple[Plan, Output]:
    Folder(folder_of(path)).recover()
    return plan_file.load(path)


class CheckedFolder(NamedTuple):
    plan: Plan
    output: Output
    has_old_trims: bool  # An earlier release wrote it, and the numbers of its first trims include the kerf.


def check_folder(path: PathLike, progress: ProgressCallback) -> CheckedFolder:
    """Check a saved plan, read its files back, and raise CheckError unless they match."""
    plan, output = load_saved(path)
    folder = folder_of(path)
    source = Source(plan, Checked.of(plan).layouts, output, progress)
    formats = chosen(output, plan.job)
    if cuts.FORMAT in formats and is_old_cuts_table(source, folder):
        formats.remove(cuts.FORMAT)
        has_old_trims = True
    else:
        has_old_trims = has_old_paper(folder) and bool(affected_patterns(plan.job, source.layouts))
    if faults := [
        fault for file_format in formats if file_format.read_back for fault in file_format.read_back(source, folder)
    ]:
        raise CheckError(listing(f"the files in {folder} do not match their plan:", faults))
    return CheckedFolder(plan, output, has_old_trims)


def files_of_plan(source: Source) -> Iterator[tuple[str, Content]]:
    """Yield every file with its path."""
    yield PLAN_FILE, plan_file.encode(source.plan, source.output)
    for file_format in chosen(source.output, source.job):
        yield from file_format.write(source)


def require_formats(job: Job, output: Output) -> None:
    """Raise InputError if a chosen format cannot hold the job."""
    for file_format in chosen(output, job):
        if file_format.require:
            file_format.require(job)


def respelt_layers(job: Job, folder: Path) -> list[str]:
    """Say which layers a folder's R12 files have under other names, as a CAM program may take a depth from a name."""
    output = Output.of(plan_file.glance_at(folder).file_settings) if job.machining_layers else Output()
    if output.dxf_version != "R12" or DXF_FORMATS.isdisjoint(output.formats):
        return []
    from sawplan.write.formats.dxf.layers import Layers  # ezdxf is slow to import.

    changes = [f"{name} is {spelt}" for name, spelt in Layers(job, output).respelt.items()]
    return [f"R12 allows only short and plain names, so the layer {some(changes)}."] if changes else []


def require_writable(folder: Folder, job: Job, output: Output, inputs: Sequence[PathLike]) -> None:
    """Find out before a long search that its result could not be written."""
    require_formats(job, output)
    read = {Path(source).resolve() for source in inputs}
    for name in (PLAN_FILE, *(file_format.file for file_format in EVERY)):
        if "*" not in name and (folder.path / name).resolve() in read:
            fault = f"{folder.path / name} is an input, and the new plan would replace it; choose another "
            raise InputError(compose(fault, Flag("out")))
    with folder.locked():
        folder.require_free(file_format.file for file_format in chosen(output, job) if "*" not in file_format.file)


def _with_earlier_formats(folder: Path, plan: Plan, output: Output, is_successor: bool) -> tuple[Output, Output]:
    """Return the formats to write now, and those that the folder will then have.

    Files of this very plan stay. Those of the plan that it goes on from are written anew.
    """
    try:
        saved, earlier = plan_file.load(folder / PLAN_FILE)
    except InputError:
        return output, output
    both = replace(output, formats=(*output.formats, *earlier.formats))
    if saved != plan:
        return (both, both) if is_successor else (output, output)
    if DXF_FORMATS.isdisjoint(output.formats):
        return output, replace(both, dxf_version=earlier.dxf_version, layers=earlier.layers)
    if (output.dxf_version, output.layers) != (earlier.dxf_version, earlier.layers):  # A folder has one set of layers.
        return replace(output, formats=(*output.formats, *DXF_FORMATS.intersection(earlier.formats))), both
    return output, both


def _recuts_of(plan: Plan) -> Counter[str]:
    return Counter(part.id for part in plan.job.parts if part.extra == "recut")


def _as_cut(plan: Plan, number: int) -> object:
    """Describe a cut sheet by what no replan changes. A changed list may rename and renumber its parts."""
    sheet = plan.by_number.get(number)
    return sheet and (sheet.material, [lying(plan.job, piece) for piece in sheet.pieces])


def _lost_work(folder: Path, plan: Plan) -> LostWork:
    """Return the cuts and recuts of the folder's plan that the new one does not go on from."""
    glance = plan_file.glance_at(folder)
    if glance.cut or glance.may_have_recuts:
        with suppress(InputError, IndexError):  # A damaged plan is kept if it has cut sheets.
            saved, _ = plan_file.load(folder / PLAN_FILE)
            goes_on = all(
                number in plan.cut and _as_cut(saved, number) == _as_cut(plan, number) for number in saved.cut
            )
            return LostWork(() if goes_on else saved.cut, (_recuts_of(saved) - _recuts_of(plan)).total())
    return LostWork(glance.cut)


def write_plan(
    folder: Folder,
    plan: Plan,
    output: Output,
    check: Callable[[], Checked],
    progress: ProgressCallback,
    *,
    adds_formats: bool = False,
    is_successor: bool = False,
    link: JobLink | None = None,
) -> list[Path]:
    """Put a plan's files in the place of those that the folder has, and return them.

    Nothing changes unless `check` returns. It is called here, so that a large plan's second process starts meanwhile.
    With `adds_formats`, the folder keeps its other formats. If the plan `is_successor` of the folder's own, it keeps
    them even though the plan has changed.
    """
    with folder.locked(), folder.scratch() as scratch:
        listed = output
        if adds_formats:
            output, listed = _with_earlier_formats(folder.path, plan, output, is_successor)
        formats = chosen(output, plan.job)
        of_second_process = share_of(formats, plan)
        plan_json = plan_file.encode(plan, replace(listed, stack_height=1))
        names: dict[str, list[str]] = {file_format.title: [] for file_format in formats}
        with second_writer(scratch, plan_json, of_second_process) as second:
            source = Source(plan, check().layouts, output, progress)

            def files() -> Iterator[tuple[str, Content | Path]]:
                yield PLAN_FILE, plan_json
                for file_format in sorted(formats, key=of_second_process.__contains__):
                    report = partial(progress, Progress(f"writing {file_format.title}", 0.0))
                    report()
                    made = second.files(file_format, report) if second and file_format in of_second_process else None
                    for name, content in file_format.write(source) if made is None else made:
                        names[file_format.title].append(name)
                        yield name, content

            def is_of_a_kept_format(file: str) -> bool:
                return any(FORMATS[name].owns(file) for name in listed.formats if name not in output.formats)

            folder.replace(files(), is_of_a_kept_format, _lost_work(folder.path, plan), link)
    return [folder.path / name for name in (PLAN_FILE, *chain.from_iterable(names.values()))]
