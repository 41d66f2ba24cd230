"""cuts.csv: every pass in order. One that frees other parts on other sheets of a book has a row for each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, partial

from sawplan.layout.geometry import TRIM, Layout
from sawplan.model.lengths import decimal, readable
from sawplan.model.score import cycles_for
from sawplan.write.formats.format import Source
from sawplan.write.formats.table import Row, table_format
from sawplan.write.text import inert, sheet_list

HEADER = (
    "pattern,batch,material,sheets,step,stage,direction,piece,piece_length,piece_width,fence,cut_length,"
    "part_id,name,second_part_id,second_name"
)


def table(source: Source) -> Iterator[Row]:
    job = source.job
    number_of = cache(partial(decimal, unit=job.unit))
    label_of = cache(lambda material: inert(material.label(job.unit)))

    def freed(layout: Layout, places: Sequence[int]) -> dict[tuple[str, ...], list[Layout]]:
        """The parts' ids and names, with the runs in which it is these."""
        found: dict[tuple[str, ...], list[Layout]] = {}
        for run in layout.runs:
            parts = [job.parts[run.placements[at].part] for at in places]
            texts = [inert(text) for part in parts for text in (part.id, part.shown_name)] + ["", ""] * (2 - len(parts))
            found.setdefault(tuple(texts), []).append(run)
        return found

    def rows(layout: Layout, step: Row, places: Sequence[int], tape: str) -> Iterator[Row]:
        material = layout.sheet.material
        for parts, runs in freed(layout, places).items():
            last = [tape] * (job.unit == "in")
            if job.has_books:
                sheets = sheet_list(number for run in runs for number in run.sheet_numbers)
                cycles = cycles_for([layout.num_sheets], job.book_heights[material])
                last += [
                    "" if material.is_bar else str(cycles),
                    f"#{sheets}",
                ]  # without the mark, a spreadsheet takes 1-3 for a date
            last += [material.kind] * job.has_bars
            count = sum(run.num_sheets for run in runs)
            yield (layout.number, layout.sheet.batch, label_of(material), count, *step, *parts, *last)

    more = [*["fence_tape"] * (job.unit == "in"), *["cycles", "sheet_numbers"] * job.has_books]
    yield [*HEADER.split(","), *more, *["kind"] * job.has_bars]
    for layout in source.layouts:
        if not layout.cuts:  # the sheet is the part
            whole = (layout.sheet.material.kind, *map(number_of, layout.outline[2:]))
            yield from rows(layout, (0, "none", "", *whole, "", 0), [0], "")
        for step, cut in enumerate(layout.cuts, 1):
            what = ("trim" if cut.stage == TRIM else cut.stage, "rip" if cut.is_rip else "cross", cut.piece_name)
            sizes = map(number_of, (*cut.piece[2:], cut.fence, cut.length))
            yield from rows(layout, (step, *what, *sizes), cut.frees, f'{readable(cut.fence, job.unit)}"')


FORMAT = table_format("cuts.csv", table, is_checked=True, is_default=True)
