"""Making a plan's files, and putting them in the place of those that a folder has."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from sawplan.model.errors import InputError
from sawplan.model.plan import Plan, lying
from sawplan.model.progress import Progress
from sawplan.write import plan_file
from sawplan.write.file_options import FileOptions
from sawplan.write.folder import Folder
from sawplan.write.formats import FORMATS, chosen
from sawplan.write.formats.format import PLAN_FILE, Content, Source
from sawplan.write.second_writer import second_writer, share_of


def _with_earlier(folder: Path, plan: Plan, output: FileOptions) -> FileOptions:
    """With the other formats that the folder has of this very plan."""
    try:
        saved, earlier = plan_file.load(folder / PLAN_FILE)
    except InputError:
        return output
    if saved != plan:
        return output
    kept = set(earlier.formats) - set(output.formats)
    drawn = earlier if "dxf" in kept else output
    return replace(output, formats=(*output.formats, *kept), dxf_version=drawn.dxf_version, layers=drawn.layers)


def _as_cut(plan: Plan, number: int) -> object:
    """Describe a cut sheet by what no replan changes. A changed list may rename and renumber its parts."""
    sheet = plan.by_number.get(number)
    return sheet and (sheet.material, [lying(plan.job, piece) for piece in sheet.pieces])


def _forgotten_cuts(folder: Path, plan: Plan) -> Sequence[int]:
    """Return the sheets that the folder's plan has as cut, unless the new plan goes on from all of them."""
    cut = plan_file.cut_in(folder)
    if cut and set(cut) <= set(plan.cut):
        with suppress(InputError, IndexError):  # A damaged plan is kept.
            saved, _ = plan_file.load(folder / PLAN_FILE)
            if all(_as_cut(saved, number) == _as_cut(plan, number) for number in cut):
                return ()
    return cut


def replace_files(
    folder: Folder, plan: Plan, output: FileOptions, checked: Callable[[], Source], add: bool = False
) -> list[Path]:
    """Nothing in the folder changes unless `checked` returns. Returns the files written."""
    out, formats = folder.path, chosen(output, plan.job)
    others, names = share_of(formats, plan), {each.title: list[str]() for each in formats}

    with folder.locked(), folder.scratch() as scratch:
        saved = _with_earlier(out, plan, output) if add else output
        kept, plan_json = set(saved.formats) - set(output.formats), plan_file.encode(plan, saved)
        with second_writer(scratch, plan_json, others) as second:
            source = checked()

            def files() -> Iterator[tuple[str, Content | Path]]:
                yield PLAN_FILE, plan_json
                for each in sorted(formats, key=others.__contains__):
                    (report := partial(source.progress, Progress(f"writing {each.title}", 0.0)))()
                    made = second.files(each, report) if second and each in others else None
                    for name, content in each.write(source) if made is None else made:
                        names[each.title].append(name)
                        yield name, content

            def is_of_a_kept_format(file: str) -> bool:
                return any(FORMATS[name].owns(file) for name in kept)

            folder.replace(files(), is_of_a_kept_format, _forgotten_cuts(out, plan))
    return [out / PLAN_FILE, *(out / name for own in names.values() for name in own)]
