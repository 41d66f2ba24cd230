"""Comparing a PTX file, as a saw would read it, with its patterns."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from sawplan.layout.geometry import Layout
from sawplan.model.job import Job
from sawplan.write.formats.ptx.saw import SLACK, SawPattern, read_ptx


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
    if not _agree(pattern.trims, layout.trims):
        return "its trims are not the plan's"
    for at, (index, _, rect) in enumerate(layout.placements):
        found = pattern.parts[at] if at < len(pattern.parts) else None
        if not found or found[0] != numbers[index] or not _agree(found[1], rect):
            return f"part {job.parts[index].label} is missing, moved or changed"
    return "it cuts parts that are not in the plan" if len(pattern.parts) > len(layout.placements) else None
