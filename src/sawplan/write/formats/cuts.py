"""cuts.csv: every pass in order. One that frees other parts on other sheets has a row for each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, partial

from sawplan.layout.geometry import TRIM, Layout
from sawplan.layout.sequence import fence_rounds
from sawplan.model.lengths import decimal, readable
from sawplan.model.score import cycles_for
from sawplan.write.formats.format import Source
from sawplan.write.formats.table import CsvRow, table_format
from sawplan.write.text import inert, shave_text, sheet_list

HEADER = (
    "pattern,batch,material,sheets,step,stage,direction,piece,piece_length,piece_width,fence,cut_length,"
    "part_id,name,second_part_id,second_name"
)


def table(source: Source) -> Iterator[CsvRow]:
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

    by_fence = job.cut_order == "fence"
    names_sheets = job.has_books or by_fence or any(layout.variants for layout in source.layouts)
    has_shaves = any(cut.shave for layout in source.layouts for cut in layout.cuts)

    def rows(layout: Layout, step: int, setting: int | str = "") -> Iterator[CsvRow]:
        """Step 0 is for a sheet that is itself the part."""
        material, cut = layout.sheet.material, layout.cuts[step - 1] if step else None
        what: CsvRow = (
            ("none", "", material.kind, *map(number_of, layout.outline.size), "", 0)
            if not cut
            else (
                *("trim" if cut.stage == TRIM else cut.stage, "rip" if cut.is_rip else "cross", cut.piece_name),
                *map(number_of, (*cut.piece.size, cut.fence, cut.length)),
            )
        )
        for parts, runs in freed(layout, cut.frees if cut else [0]).items():
            last: list[object] = [f'{readable(cut.fence, job.unit)}"' if cut else ""] if job.unit == "in" else []
            if job.has_books:
                last.append("" if material.is_bar else cycles_for([layout.num_sheets], job.book_heights[material]))
            if names_sheets:  # without the mark, a spreadsheet takes 1-3 for a date
                last.append(f"#{sheet_list(number for run in runs for number in run.sheet_numbers)}")
            last += [material.kind] * job.has_bars + [setting] * by_fence
            if has_shaves:
                last.append(shave_text(cut, job.unit) if cut and cut.shave else "")
            count = sum(run.num_sheets for run in runs)
            yield (layout.number, layout.sheet.batch, label_of(material), count, step, *what, *parts, *last)

    more = [*["fence_tape"] * (job.unit == "in"), *["cycles"] * job.has_books]
    more += [*["sheet_numbers"] * names_sheets, *["kind"] * job.has_bars, *["setting"] * by_fence]
    if has_shaves:
        more.append("note")
    yield [*HEADER.split(","), *more]
    if not by_fence:
        for layout in source.layouts:
            for step in range(bool(layout.cuts), len(layout.cuts) + 1):
                yield from rows(layout, step)
        return
    count, fence = 0, None
    for own in fence_rounds(source.layouts, source.plan.cut):
        yield from (row for layout in own.layouts if not layout.cuts for row in rows(layout, 0))
        for setting in own.settings:
            count, fence = count + (setting.fence != fence), setting.fence
            yield from (row for each in setting.passes for row in rows(each.layout, each.number, count))


FORMAT = table_format("cuts.csv", table, is_checked=True)
