"""placements.csv has a row for each piece. It ends with the part's order and its fields."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from sawplan.layout.geometry import Layout, runs_of
from sawplan.model.job import Job
from sawplan.model.lengths import decimal
from sawplan.model.parts import titles_of_fields
from sawplan.write.formats.format import Source
from sawplan.write.formats.table import CsvRow, differences, encode, table_format
from sawplan.write.lists import cells_of_fields
from sawplan.write.text import inert

FILE = "placements.csv"
HEADER = ["sheet", "batch", "material", "part_id", "name", "x", "y", "x_length", "y_length", "rotated"]


def _leading_titles(job: Job) -> list[str]:
    return [*HEADER, "kind"] if job.has_bars else HEADER


def table(source: Source) -> Iterator[CsvRow]:
    job, titles = source.job, titles_of_fields(source.job.parts)
    number_of = cache(partial(decimal, unit=job.unit))

    @cache
    def last_cells(place: int) -> list[str]:
        part = job.parts[place]
        return [*([part.material.kind] if job.has_bars else []), inert(part.order), *cells_of_fields(part, titles)]

    def pieces(layout: Layout) -> list[CsvRow]:
        sheet, parts = (layout.sheet.batch, inert(layout.sheet.material.label(job.unit))), job.parts
        return [
            (
                *sheet,
                inert(parts[place].id),
                inert(parts[place].shown_name),
                *map(number_of, rect),
                int(is_rotated),
                *last_cells(place),
            )
            for place, is_rotated, rect in layout.placements
        ]

    runs = runs_of(source.layouts)
    rows = list(map(pieces, runs))
    run_of = {number: place for place, run in enumerate(runs) for number in run.sheet_numbers}
    # A program that goes by the titles must find ours, so a field with one of those gives way.
    ours = [*HEADER, "kind", "order"]
    yield [*_leading_titles(job), "order", *(inert(f"{title} (list)" if title in ours else title) for title in titles)]
    for number in sorted(run_of):
        yield from ((number, *row) for row in rows[run_of[number]])


def _read_back(source: Source, folder: Path) -> Iterator[str]:
    """Compare the file with the plan. One that release 0.1.0 wrote ends before the order."""
    leading, rows = _leading_titles(source.job), table(source)
    with suppress(OSError), (folder / FILE).open(encoding="utf-8-sig", errors="replace") as file:
        if file.readline().strip().split(",") == leading and not titles_of_fields(source.job.parts):
            rows = (row[: len(leading)] for row in rows)
    return differences(folder / FILE, encode(rows))


FORMAT = replace(table_format(FILE, table), read_back=_read_back)
