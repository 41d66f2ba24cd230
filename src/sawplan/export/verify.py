"""Checking a folder of output, as it lies on disk, against its plan."""

from __future__ import annotations

import csv
import io
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

from sawplan.export import dxf_check, ptx, tables
from sawplan.export.drawings import drawings
from sawplan.export.ptx_read import SLACK, SawPattern, read_ptx
from sawplan.layout.geometry import Layout
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.output import Output
from sawplan.model.plan import Plan
from sawplan.model.progress import Progress


def file_faults(
    plan: Plan, layouts: Sequence[Layout], output: Output, folder: Path, progress: Callable[[Progress], None]
) -> Iterator[str]:
    job = plan.job
    yield from _table_faults(folder / "placements.csv", tables.placements(plan, layouts))
    if "cuts" in output.formats:
        yield from _table_faults(folder / "cuts.csv", tables.cuts(plan, layouts))
    if "dxf" in output.formats:
        every = drawings(job, layouts)
        for done, drawing in enumerate(every):
            progress(Progress("checking", done / len(every)))
            yield from dxf_check.faults(job, drawing, folder, output)
    if "ptx" in output.formats:
        for path, run in ptx.runs(job, layouts).items():
            try:
                yield from saw_faults(job, run, (folder / path).read_bytes(), path)
            except OSError as error:
                yield f"{path} cannot be read: {error.strerror}"
            except InputError as error:
                yield str(error)


def _table_faults(path: Path, wanted: bytes) -> Iterator[str]:
    def rows(data: bytes) -> Iterator[list[str]]:
        return csv.reader(io.StringIO(data.decode("utf-8-sig", errors="replace"), newline=None))

    try:
        for number, (row, expected) in enumerate(zip_longest(rows(path.read_bytes()), rows(wanted)), 1):
            if row != expected:
                yield f"{path.name}, row {number}: it is not as in the plan"
                return
    except (OSError, csv.Error) as error:
        yield f"{path.name} cannot be read: {getattr(error, 'strerror', error)}"


def _agree(found: Sequence[int], wanted: Sequence[int], slack: int = SLACK) -> bool:
    return all(abs(a - b) <= slack for a, b in zip(found, wanted, strict=True))


def saw_faults(job: Job, layouts: Sequence[Layout], data: bytes, path: str) -> Iterator[str]:
    file = read_ptx(data, path)
    if len(file.patterns) != len(layouts):
        yield f"{path} has {len(file.patterns)} patterns, the plan {len(layouts)}"
        return
    indexes = sorted({placement.part for layout in layouts for placement in layout.placements})
    numbers = {index: number for number, index in enumerate(indexes, 1)}
    made: Counter[int] = Counter()
    for pattern, layout in zip(file.patterns, layouts, strict=True):
        if fault := _pattern_fault(job, pattern, layout, numbers):
            yield f"{path}, pattern {layout.number}: {fault}"
        for placement in layout.placements:
            made[numbers[placement.part]] += layout.num_sheets
    for number, part in file.parts.items():
        if part.required != made[number]:
            yield f"{path} orders {part.required} of part {part.code}, the plan {made[number]}"


def _pattern_fault(job: Job, pattern: SawPattern, layout: Layout, numbers: dict[int, int]) -> str | None:
    if pattern.num_sheets != layout.num_sheets:
        return f"it is cut {pattern.num_sheets} times, not {layout.num_sheets}"
    if not _agree((*pattern.board, *pattern.kerfs), (*layout.outline[2:], job.kerf, job.kerf)):
        return "its sheet or its kerf is not the plan's"
    for at, (index, _, rect) in enumerate(layout.placements):
        found = pattern.parts[at] if at < len(pattern.parts) else None
        if not found or found[0] != numbers[index] or not _agree(found[1], rect):
            return f"part {job.parts[index].label} is missing, moved or changed"
    return "it cuts parts that are not in the plan" if len(pattern.parts) > len(layout.placements) else None
