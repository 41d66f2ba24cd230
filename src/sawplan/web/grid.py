"""The list as the page's grid takes it, and what the grid's gestures do to the list."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator
from itertools import islice, pairwise
from typing import Any, NamedTuple

from msgspec.structs import replace

from sawplan.model.errors import InputError
from sawplan.model.settings import Layer, Settings
from sawplan.read.limits import MOST_COLUMNS, MOST_ROWS
from sawplan.read.tables.table import Row, is_error
from sawplan.read.understanding.columns import NONE, Columns
from sawplan.read.understanding.data import Record, Understanding
from sawplan.read.understanding.verdicts.rows import rows_text
from sawplan.shop.draft import CutList
from sawplan.shop.understood import ReadList
from sawplan.web.wording import why_of

ROLES = {
    "": "not used",
    "name": "Name",
    "length": "Length",
    "width": "Width",
    "quantity": "Quantity",
    "material": "Material",
    "thickness": "Thickness",
    "grain": "Grain",
    "size": "Length × width",
    "id": "Number",
    "order": "Order",
    "colour": "Colour",
    "match": "Matched set",
    "oversize": "Oversize",
    "banding": "Banding",
    "edge_l1": "Edge L1",
    "edge_l2": "Edge L2",
    "edge_w1": "Edge W1",
    "edge_w2": "Edge W2",
    "long_edges": "Long edges",
    "short_edges": "Short edges",
    "can_rotate": "May turn",
    "sets": "Sets",
    "unit": "Unit",
    "kind": "Sheet or bar",
    "section": "Section",
    "room": "Room",
    "cabinet": "Cabinet",
    "note": "Note",
}
LEAST_ROWS, SPARE_ROWS = 8, 3


class CellEdit(NamedTuple):
    worksheet: str
    number: int
    column: int
    text: str


def main_columns(understanding: Understanding) -> Columns | None:
    """Of the table with the most parts."""
    tables = understanding.by_columns()
    if tables:
        return max(tables, key=lambda columns: len(tables[columns]))
    return next((section.columns for section in understanding.sections if section.columns.has_sizes), None)


def _line(worksheet: str, row: Row, verdict: str = "", **more: Any) -> dict[str, Any]:
    return {"worksheet": worksheet, "number": row.number, "cells": row.cells, "verdict": verdict, **more}


def _lines(read: ReadList) -> Iterator[dict[str, Any]]:
    understanding, main, num_parts = read.understanding, main_columns(read.understanding), 0
    for table in read.tables[:1]:
        yield from (_line(table.worksheet, row) for row in table.rows)
    for record in understanding.records(None):
        worksheet = record.worksheet or understanding.worksheets[0]
        if record.part:
            yield _line(worksheet, record.row, "part")
            num_parts += 1
        elif record.verdict != "header" or record.columns is not main or num_parts:  # the first one heads the grid
            bad = record.columns.at.get(record.bad_field, record.columns.at.get("size") if record.bad_field else None)
            errors = [at for at in record.columns.at.values() if record.bad_field and is_error(record.row.cell(at))]
            wrong = errors if bad is None else [bad, *errors]
            yield _line(worksheet, record.row, record.verdict, reason=why_of(record), bad=wrong)


def _with_gaps(lines: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """A few empty rows stay where they are, so that nothing moves under the cursor."""
    yield from lines[:1]
    for above, line in pairwise(lines):
        gap = range(above["number"] + 1, line["number"]) if above["worksheet"] == line["worksheet"] else ()
        yield from (_line(line["worksheet"], Row(number, [])) for number in gap if len(gap) <= LEAST_ROWS)
        yield line


def grid_of(read: ReadList, most: int | None = None) -> dict[str, Any]:
    """`is_whole` is false if it has only the `most` first rows."""
    understanding, lines = read.understanding, list(islice(_lines(read), most))
    is_whole = len(lines) != most
    main = main_columns(understanding) or Columns([])
    lines = list(_with_gaps(lines))
    width = max(len(main.titles), *(len(line["cells"]) for line in lines), 4)
    worksheet = lines[-1]["worksheet"] if lines else "".join(understanding.worksheets[:1])
    numbers = [record.row.number for record in understanding.records("header")[-1:] if not lines]
    after = max([*numbers, *(line["number"] for line in lines[-1:]), 0]) + 1
    spare = [_line(worksheet, Row(after + at, [])) for at in range(max(SPARE_ROWS, LEAST_ROWS - len(lines)))]
    columns = [{"title": main.title(at), "role": main.role(at)} for at in range(width)]
    return {"columns": columns, "roles": ROLES, "rows": lines + spare * is_whole, "is_whole": is_whole}


def with_edits(cut_list: CutList, edits: Iterable[CellEdit]) -> CutList:
    changed = {worksheet: dict(rows) for worksheet, rows in cut_list.edits.items()}
    for worksheet, number, column, text in edits:
        if not (0 < number <= MOST_ROWS and 0 <= column < MOST_COLUMNS):
            raise InputError(f"a list has at most {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns")
        rows = changed.setdefault(worksheet, {})
        rows[number] = {**rows.get(number, {}), column: text}
    return replace(cut_list, edits=changed)


def pasted(read: ReadList, corner: CellEdit) -> Iterator[CellEdit]:
    """A block of cells from a spreadsheet, laid over the grid's rows from `corner` on."""
    places = [(line["worksheet"], line["number"]) for line in grid_of(read)["rows"]]
    places = places[places.index(corner[:2]) :] if corner[:2] in places else [corner[:2]]
    try:
        block = list(csv.reader(io.StringIO(corner.text, newline=""), delimiter="\t"))
    except csv.Error as error:
        raise InputError(f"these cells cannot be pasted: {error}") from error
    places += [(places[-1][0], places[-1][1] + at) for at in range(1, len(block))]
    for (worksheet, number), cells in zip(places, block, strict=False):
        yield from (CellEdit(worksheet, number, corner.column + at, text) for at, text in enumerate(cells))


def with_role(read: ReadList, column: int, role: str) -> CutList:
    """Length and width change places, rather than one of them be lost."""
    cut_list, main = read.cut_list, main_columns(read.understanding) or Columns([])
    headers = [record for record in read.understanding.records("header") if record.columns is main]
    if role and headers and column >= len(main.titles):  # a cell beyond the header would be a fault
        edits = (
            CellEdit(own.worksheet or read.understanding.worksheets[0], own.row.number, column, ROLES[role])
            for own in headers
        )
        cut_list = with_edits(cut_list, edits)

    def called(at: int) -> str:
        title = main.titles[at] if at < len(main.titles) else ""
        return title if any(map(str.isalpha, title)) and main.titles.count(title) == 1 else str(at + 1)

    mapping = {} if any(main.titles) else {name: called(at) for name, at in main.at.items() if name in ROLES}
    mapping |= cut_list.settings.columns
    if (earlier := main.role(column)) in ROLES and earlier:
        is_swap = {earlier, role} == {"length", "width"} and role in main.at
        mapping[earlier] = called(main.at[role]) if is_swap else NONE
    if role:
        mapping[role] = called(column)
    return cut_list.with_settings(Settings.of(Layer.JOB, {"columns": mapping}))


def roles_to_add(read: ReadList) -> dict[str, str]:
    """For a new column, which needs a header to stand in."""
    main = main_columns(read.understanding)
    has_header = main is not None and any(main.titles)
    return {role: title for role, title in ROLES.items() if role and main and has_header and role not in main.at}


def with_new_column(read: ReadList, role: str) -> CutList:
    if role not in roles_to_add(read):
        raise InputError("the list cannot get that column")
    return with_role(read, len(grid_of(read)["columns"]), role)


def with_verdict(read: ReadList, worksheet: str, number: int) -> CutList:
    """A row that is read is left out, and one that was skipped is taken back."""
    cut_list, understanding = read.cut_list, read.understanding
    records: list[Record] = [
        r for r in understanding.records(None) if r.row.number == number and r.worksheet in ("", worksheet)
    ]
    if not records:
        return cut_list
    own = rows_text(records[:1])
    lists = {name: getattr(cut_list.settings, name).split(",") for name in ("skip_rows", "keep_rows")}
    lists = {name: [each for each in rows if each not in ("", own)] for name, rows in lists.items()}
    lists["keep_rows" if records[0].verdict == "skipped" else "skip_rows"].append(own)
    return cut_list.with_settings(Settings.of(Layer.JOB, {name: ",".join(rows) for name, rows in lists.items()}))
