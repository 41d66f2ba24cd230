"""Making a plan's files, and putting them in the place of those that a folder has."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from sawplan.model.errors import InputError
from sawplan.model.plan import Plan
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


def replace_files(
    out: Path, plan: Plan, output: FileOptions, checked: Callable[[], Source], add: bool = False
) -> list[Path]:
    """Nothing in the folder changes unless `checked` returns. Returns the files written."""
    folder, formats = Folder(out), chosen(output, plan.job)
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

            folder.replace(files(), keep=lambda file: any(FORMATS[name].owns(file) for name in kept))
    return [out / PLAN_FILE, *(out / name for own in names.values() for name in own)]
