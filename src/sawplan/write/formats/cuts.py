"""cuts.csv: every pass in order."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, partial

from sawplan.layout.geometry import TRIM, Layout
from sawplan.model.lengths import decimal, readable
from sawplan.write.formats.format import Source
from sawplan.write.formats.table import Row, table_format
from sawplan.write.text import inert

HEADER = (
    "pattern,batch,material,sheets,step,stage,direction,piece,piece_length,piece_width,fence,cut_length,"
    "part_id,name,second_part_id,second_name"
)


def table(source: Source) -> Iterator[Row]:
    job = source.job
    number_of = cache(partial(decimal, unit=job.unit))

    def freed(layout: Layout, places: Sequence[int]) -> list[str]:
        parts = [job.parts[layout.placements[at].part] for at in places]
        return [inert(text) for part in parts for text in (part.id, part.name)] + ["", ""] * (2 - len(parts))

    def tape(text: str) -> list[str]:
        return [text] if job.unit == "in" else []

    yield [*HEADER.split(","), *tape("fence_tape")]
    for layout in source.layouts:
        head = (layout.number, layout.sheet.batch, inert(layout.sheet.material.label(job.unit)), layout.num_sheets)
        if not layout.cuts:  # the sheet is the part
            size = map(number_of, layout.outline[2:])
            yield (*head, 0, "none", "", "sheet", *size, "", 0, *freed(layout, [0]), *tape(""))
        for step, cut in enumerate(layout.cuts, 1):
            what = ("trim" if cut.stage == TRIM else cut.stage, "rip" if cut.is_rip else "cross", cut.piece_name)
            sizes = map(number_of, (*cut.piece[2:], cut.fence, cut.length))
            yield (*head, step, *what, *sizes, *freed(layout, cut.frees), *tape(f'{readable(cut.fence, job.unit)}"'))


FORMAT = table_format("cuts.csv", table, is_checked=True, is_default=True)
