"""The CSV files. Numbers are decimals in the job's unit."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial

from sawplan.export.text import inert
from sawplan.layout.geometry import TRIM, Layout
from sawplan.layout.totals import by_material
from sawplan.model.job import Job
from sawplan.model.lengths import decimal, readable
from sawplan.model.plan import Plan

Row = Sequence[object]

PLACEMENTS = "sheet,batch,material,part_id,name,x,y,x_length,y_length,rotated"
CUTS = (
    "pattern,batch,material,sheets,step,stage,direction,piece,piece_length,piece_width,fence,cut_length,"
    "part_id,name,second_part_id,second_name"
)
OFFCUTS = "material,length,width,quantity,cost,thickness,grain,offcut,unit"
CONTEST = "原片材质,原片序号,产品id,产品x坐标,产品y坐标,产品x方向长度,产品y方向长度"


def _csv(header: str, rows: Iterable[Row]) -> bytes:
    buffer = io.StringIO(newline="")
    writer = csv.writer(buffer)
    writer.writerow(header.split(","))
    writer.writerows(rows)
    text = buffer.getvalue()
    # Excel needs the mark to read anything but ASCII; other programs are happier without it.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", errors="replace")


def _pieces(job: Job, layouts: Sequence[Layout]) -> Iterator[tuple[int, Layout, Row]]:
    """Each piece of each sheet: the sheet's number, its layout, and id, name, x, y, x_length, y_length, rotated."""
    number_of = cache(partial(decimal, unit=job.unit))
    rows = {
        layout.number: [
            (inert(job.parts[part].id), inert(job.parts[part].name), *map(number_of, rect), int(is_rotated))
            for part, is_rotated, rect in layout.placements
        ]
        for layout in layouts
    }
    sheets = {number: layout for layout in layouts for number in layout.sheet_numbers}
    return ((number, sheets[number], row) for number in sorted(sheets) for row in rows[sheets[number].number])


def _material(job: Job, layout: Layout) -> str:
    return inert(layout.sheet.material.label(job.unit))


def placements(plan: Plan, layouts: Sequence[Layout]) -> bytes:
    job = plan.job
    rows = ((number, at.sheet.batch, _material(job, at), *row) for number, at, row in _pieces(job, layouts))
    return _csv(PLACEMENTS, rows)


def contest(plan: Plan, layouts: Sequence[Layout]) -> bytes:
    job = plan.job
    skip = int(not job.has_batches)
    rows = (
        (at.sheet.batch, _material(job, at), number, row[0], *row[2:6]) for number, at, row in _pieces(job, layouts)
    )
    return _csv("批次序号," * job.has_batches + CONTEST, (row[skip:] for row in rows))


def cuts(plan: Plan, layouts: Sequence[Layout]) -> bytes:
    job = plan.job
    number_of = cache(partial(decimal, unit=job.unit))
    has_tape = job.unit == "in"

    def freed(layout: Layout, places: Sequence[int]) -> list[str]:
        parts = [job.parts[layout.placements[at].part] for at in places]
        return [inert(text) for part in parts for text in (part.id, part.name)] + ["", ""] * (2 - len(parts))

    def rows() -> Iterator[Row]:
        for layout in layouts:
            head = (layout.number, layout.sheet.batch, _material(job, layout), layout.num_sheets)
            if not layout.cuts:  # the sheet is the part
                size = map(number_of, layout.outline[2:])
                yield (*head, 0, "none", "", "sheet", *size, "", 0, *freed(layout, [0]), *[""] * has_tape)
            for step, cut in enumerate(layout.cuts, 1):
                what = ("trim" if cut.stage == TRIM else cut.stage, "rip" if cut.is_rip else "cross", cut.piece_name)
                sizes = map(number_of, (*cut.piece[2:], cut.fence, cut.length))
                tape = [f'{readable(cut.fence, "in")}"'] if has_tape else []
                yield (*head, step, *what, *sizes, *freed(layout, cut.frees), *tape)

    return _csv(CUTS + ",fence_tape" * has_tape, rows())


def offcuts(plan: Plan, layouts: Sequence[Layout]) -> bytes:
    """In the stock format, largest first."""
    job = plan.job
    rows = []
    grained = {part.material for part in job.parts if job.grain_of(part) != "none"}
    for bound, totals in by_material(plan, layouts):
        material = bound.material
        thickness = decimal(material.thickness, job.unit) if material.thickness else ""
        has_grain = material in grained or any(job.stock[index].has_grain for index in job.stock_for(material))
        grain = "yes" if has_grain else "no"
        for size, count in sorted(totals.offcuts.items(), key=lambda item: -item[0][0] * item[0][1]):
            sides = (decimal(side, job.unit) for side in size)
            rows.append((inert(material.name), *sides, count, "", thickness, grain, "yes", job.unit))
    return _csv(OFFCUTS, rows)
