"""AutoCUT files: for each material and batch a project, and a CSV file per pattern. See docs/output.md."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

from sawplan.exchange.autocut import read_autocut
from sawplan.layout.geometry import Layout
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.write.formats.autocut.compare import table_faults
from sawplan.write.formats.autocut.panels import Project
from sawplan.write.formats.autocut.table import table_file
from sawplan.write.formats.format import Files, Format, Source
from sawplan.write.formats.saw_files import saw_faults
from sawplan.write.text import file_stem


def _projects(job: Job, layouts: Sequence[Layout]) -> dict[str, list[Layout]]:
    """By their files' paths, less the ending."""
    runs: dict[object, list[Layout]] = {}
    for layout in layouts:
        runs.setdefault((layout.sheet.batch, layout.sheet.material), []).append(layout)
    digits = max(2, len(str(len(runs))))
    return {f"autocut/{file_stem(job, run[0], number, digits)}": run for number, run in enumerate(runs.values(), 1)}


def _table_path(stem: str, at: int) -> str:
    return f"{stem}-{at + 1:03d}.CSV"


def write(source: Source) -> Files:
    from sawplan.write.formats.autocut.project import project_file

    for stem, layouts in _projects(source.job, source.sheet_layouts).items():
        project = Project(source.job, layouts)
        yield f"{stem}.CUT", project_file(project)
        for at in range(len(layouts)):
            yield _table_path(stem, at), table_file(project, at)


def read_back(source: Source, folder: Path) -> Iterator[str]:
    job = source.job
    for stem, layouts in _projects(job, source.sheet_layouts).items():
        path = f"{stem}.CUT"
        try:
            text = (folder / path).read_bytes().decode("utf-16", errors="replace")
            yield from saw_faults(job, layouts, read_autocut(text, path), path)
            for at, layout in enumerate(layouts):
                path = _table_path(stem, at)
                yield from table_faults(job, layout, (folder / path).read_bytes().decode(errors="replace"), path)
        except OSError as error:
            yield f"{path} cannot be read: {error.strerror}"
        except InputError as error:
            yield str(error)


FORMAT = Format(
    "AutoCUT", "autocut/*", write, read_back, applies=lambda job: job.has_sheets, folders=("autocut",), effort=6
)
