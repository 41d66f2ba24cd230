"""The public `export`, `check` and `load_plan`. Each format's libraries load only if it is asked for."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from sawplan.export import tables
from sawplan.layout.geometry import Layout
from sawplan.model.errors import CheckError, InputError, listing
from sawplan.model.output import Output
from sawplan.model.plan import Plan
from sawplan.model.progress import Progress, ignore

PathLike = str | os.PathLike[str]
OnProgress = Callable[[Progress], None]

FILE_NAMES = {
    "report": "report.html", "cuts": "cuts.csv", "offcuts": "offcuts.csv", "labels": "labels.pdf",
    "contest": "contest.csv",
}  # fmt: skip


def load_plan(path: PathLike) -> Plan:
    """Read a plan.json, or the one in a folder. Raises InputError if it is damaged or from a newer release."""
    return load_saved(path)[0]


def load_saved(path: PathLike) -> tuple[Plan, Output]:
    from sawplan.export import plan_file
    from sawplan.export.folder import Folder

    Folder(path if Path(path).is_dir() else Path(path).parent).recover()
    return plan_file.load(path)


def check(plan: Plan | PathLike, *, progress: OnProgress | None = None) -> None:
    """Prove that a plan can be cut as ordered, or raise CheckError naming each pattern and fault.

    Given a plan's folder, also read its drawings, saw files and tables back and compare them with it.
    """
    if isinstance(plan, Plan):
        layouts_of(plan)
    else:
        check_folder(plan, progress or ignore)


def layouts_of(plan: Plan) -> list[Layout]:
    from sawplan.layout.check import checked_layouts

    return checked_layouts(plan)


def check_folder(path: PathLike, progress: OnProgress) -> tuple[Plan, Output]:
    from sawplan.export.verify import file_faults

    plan, output = load_saved(path)
    folder = Path(path) if Path(path).is_dir() else Path(path).parent
    if faults := list(file_faults(plan, layouts_of(plan), output, folder, progress)):
        raise CheckError(listing(f"the files in {folder} do not match their plan:", faults))
    return plan, output


def export(
    plan: Plan, out: PathLike, output: Output | None = None, *, progress: OnProgress | None = None
) -> list[Path]:
    """Check the plan, then write plan.json, placements.csv and `output`'s formats into the folder `out`.

    They replace an earlier plan's files completely or not at all. Returns the files written.
    """
    return write(plan, layouts_of(plan), out, output or Output(), progress or ignore)


def write(
    plan: Plan, layouts: Sequence[Layout], out: PathLike, output: Output, progress: OnProgress, add: bool = False
) -> list[Path]:
    """With `add`, the other formats that the folder already has of this very plan stay."""
    from sawplan.export import plan_file
    from sawplan.export.folder import Folder

    folder = Folder(out)
    with folder.locked():
        saved, kept = output, set[str]()
        if add and (earlier := _output_of(plan, folder.path)):
            kept = set(earlier.formats) - set(output.formats)
            drawn = earlier if "dxf" in kept else output
            saved = replace(
                output, formats=(*output.formats, *kept), dxf_version=drawn.dxf_version, layers=drawn.layers
            )

        def files() -> Iterator[tuple[str, bytes]]:
            yield "plan.json", plan_file.encode(plan, saved)
            yield "placements.csv", tables.placements(plan, layouts)
            for name in output.formats:
                progress(Progress(f"writing {name}", 0.0))
                for done, file in enumerate(_files(name, plan, layouts, output)):
                    if done < len(layouts):
                        progress(Progress(f"writing {name}", done / len(layouts)))
                    yield file

        return folder.replace(files(), keep=lambda file: _format_of(file) in kept)


def _output_of(plan: Plan, folder: Path) -> Output | None:
    from sawplan.export import plan_file

    try:
        earlier, output = plan_file.load(folder / "plan.json")
    except InputError:
        return None
    return output if earlier == plan else None


def _format_of(file: str) -> str:
    return next((name for name, own in FILE_NAMES.items() if own == file), file.rpartition(".")[2])


def _files(name: str, plan: Plan, layouts: Sequence[Layout], output: Output) -> Iterator[tuple[str, bytes]]:
    if name in ("dxf", "ptx"):
        yield from import_module(f"sawplan.export.{name}").files(plan.job, layouts, output)
    elif name in ("report", "labels"):
        yield FILE_NAMES[name], import_module(f"sawplan.export.{name}").render(plan, layouts, output)
    else:
        yield FILE_NAMES[name], getattr(tables, name)(plan, layouts)
