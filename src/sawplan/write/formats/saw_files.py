"""Comparing a saw file, as a saw would read it, with the patterns that it was made from."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from sawplan.exchange.contents import SLACK, SawFile, SawPattern
from sawplan.layout.geometry import Layout, runs_of
from sawplan.model.job import Job


def agree(found: Sequence[int], wanted: Sequence[int]) -> bool:
    return all(abs(a - b) <= SLACK for a, b in zip(found, wanted, strict=True))


def parts_made(layouts: Sequence[Layout]) -> dict[int, int]:
    """By their places in the job, in that order, which is also that of the file."""
    made: Counter[int] = Counter()
    for run in runs_of(layouts):
        for placement in run.placements:
            made[placement.part] += run.num_sheets
    return dict(sorted(made.items()))


def saw_faults(job: Job, layouts: Sequence[Layout], file: SawFile, path: str) -> Iterator[str]:
    made = parts_made(layouts)
    if file.fault:
        yield file.fault
    elif (len(file.patterns), len(file.parts)) != (len(layouts), len(made)):
        found = f"{len(file.patterns)} patterns and {len(file.parts)} parts"
        yield f"{path} has {found}, the plan {len(layouts)} and {len(made)}"
    else:
        places = {index: at for at, index in enumerate(made)}
        for pattern, layout in zip(file.patterns, layouts, strict=True):
            if fault := _pattern_fault(job, pattern, layout, places):
                yield f"{path}, pattern {layout.number}: {fault}"
        for part, (index, count) in zip(file.parts, made.items(), strict=True):
            if part.required != count:
                yield f"{path} orders {part.required} of part {job.parts[index].label}, the plan {count}"


def _pattern_fault(job: Job, pattern: SawPattern, layout: Layout, places: dict[int, int]) -> str | None:
    if pattern.num_sheets != layout.num_sheets:
        return f"it is cut {pattern.num_sheets} times, not {layout.num_sheets}"
    board = pattern.board
    if not agree((board.length, board.width, *pattern.kerfs), (*layout.outline.size, job.blade, job.blade)):
        return "its sheet or its kerf is not the plan's"
    found = [each for each in pattern.slices if each.parts]
    for at, (index, _, rect) in enumerate(layout.placements):
        parts = {places[placement.part]: len(sheets) for placement, sheets in layout.parts_at(at).items()}
        if at >= len(found) or found[at].parts != parts or not agree(found[at].box, rect):
            return f"part {job.parts[index].label} is missing, moved or changed"
    return "it cuts parts that are not in the plan" if len(found) > len(layout.placements) else None
