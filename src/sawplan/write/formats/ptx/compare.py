"""Comparing a PTX file with its patterns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sawplan.exchange.ptx import read_ptx
from sawplan.layout.geometry import Layout
from sawplan.model.job import Job
from sawplan.model.score import cycles_for
from sawplan.write.formats.saw_files import agree, saw_faults


def ptx_faults(job: Job, layouts: Sequence[Layout], data: bytes, path: str) -> Iterator[str]:
    file = read_ptx(data.decode("latin-1"), path)
    for pattern, layout in zip(file.patterns, layouts, strict=False):
        height = pattern.board.settings.book_height or 1
        if not agree((*pattern.trims, pattern.board.settings.recut_trim or 0), (*layout.trims, job.recut_trim)):
            yield f"{path}, pattern {layout.number}: its trims are not the plan's"
        is_other = job.has_books and height != job.book_heights[layout.sheet.material]
        if is_other or pattern.cycles != cycles_for([pattern.num_sheets], height):
            yield f"{path}, pattern {layout.number}: its books are not the plan's"
    yield from saw_faults(job, layouts, file, path)
