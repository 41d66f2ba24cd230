"""placements.csv: a row per piece."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, partial

from sawplan.layout.geometry import Layout, runs_of
from sawplan.model.lengths import decimal
from sawplan.write.formats.format import Source
from sawplan.write.formats.table import CsvRow, table_format
from sawplan.write.text import inert

HEADER = "sheet,batch,material,part_id,name,x,y,x_length,y_length,rotated"


def table(source: Source) -> Iterator[CsvRow]:
    job = source.job
    number_of = cache(partial(decimal, unit=job.unit))

    def pieces(layout: Layout) -> list[CsvRow]:
        sheet = (layout.sheet.batch, inert(layout.sheet.material.label(job.unit)))
        parts, kind = job.parts, [layout.sheet.material.kind] * job.has_bars
        return [
            (*sheet, inert(parts[at].id), inert(parts[at].shown_name), *map(number_of, rect), int(is_rotated), *kind)
            for at, is_rotated, rect in layout.placements
        ]

    runs = runs_of(source.layouts)
    rows = list(map(pieces, runs))
    places = {number: at for at, run in enumerate(runs) for number in run.sheet_numbers}
    yield [*HEADER.split(","), *["kind"] * job.has_bars]
    for number in sorted(places):
        yield from ((number, *row) for row in rows[places[number]])


FORMAT = table_format("placements.csv", table, is_checked=True)
