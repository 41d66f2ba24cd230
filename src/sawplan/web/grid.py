"""The page's grid shows a list, and its gestures change the list. Its headings are true for every row of parts."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import cache
from itertools import islice, pairwise
from pathlib import PurePath
from typing import Any, NamedTuple

from msgspec.structs import replace

from sawplan.model.errors import InputError
from sawplan.model.settings import Layer, Settings
from sawplan.read.apply.rows import rows_text
from sawplan.read.cad.drawings import SHARED_NAME, DrawnPart, file_name_in, shared_file_names
from sawplan.read.doubts import answer
from sawplan.read.grid.table import Row, is_error
from sawplan.read.limits import MOST_COLUMNS, MOST_ROWS
from sawplan.read.mapping import BANDING, FIELDS, NONE, UNUSED, Columns, column_of
from sawplan.read.records import Record, Understanding
from sawplan.read.vocabulary import fold
from sawplan.shop.draft import CutList
from sawplan.shop.understood import ReadList
from sawplan.web.wording import ROLES, why_of

LEAST_ROWS, SPARE_ROWS, LEAST_COLUMNS = 8, 3, 4

GridRow = dict[str, Any]


class CellEdit(NamedTuple):
    worksheet: str
    number: int
    column: int
    text: str


def _meaning_of(columns: Columns, column: int) -> tuple[str, str]:
    role = columns.role(column)
    return role, columns.units.get(role, "") if role else fold(columns.title(column))


class GridColumns:
    """The columns of the first table of parts, and after them those that only other tables have."""

    def __init__(self, understanding: Understanding, least_width: int = 0) -> None:
        self.understanding, tables = understanding, understanding.mapping.tables
        headed = (table.columns for table in tables if table.columns.has_sizes)
        self.main = next(iter(understanding.by_columns()), None) or next(headed, Columns([]))
        widths = (len(record.row.cells) for record in understanding.records(None) if not self._is_other(record.columns))
        self.main_width = max(len(self.main.titles), max(widths, default=0), least_width, LEAST_COLUMNS)
        self.owners = [(self.main, column) for column in range(self.main_width)]
        self._places: dict[Columns, dict[int, int]] = {}
        for columns in filter(self._is_other, dict.fromkeys(section.columns for section in understanding.sections)):
            places = self._places[columns] = {}
            for column in range(len(columns.titles)):
                place = self._place_like(columns, column, places)
                if place is None:
                    place = len(self.owners)
                    self.owners.append((columns, column))
                places[place] = column
        if len(self.owners) > self.main_width:  # Its own rows have no cells in the others' columns.
            self._places[self.main] = {column: column for column in range(self.main_width)}

    def _is_other(self, columns: Columns) -> bool:
        return columns is not self.main and columns.has_sizes

    def _place_like(self, columns: Columns, column: int, taken: Collection[int]) -> int | None:
        """Find the grid's column that means the same as another table's column."""
        meanings = enumerate(_meaning_of(*owner) for owner in self.owners)
        wanted = _meaning_of(columns, column)
        return next((place for place, meaning in meanings if meaning == wanted and place not in taken), None)

    def places_in(self, columns: Columns) -> list[int | None] | None:
        """Return a table's own column for each of the grid's, or None if its rows are shown as they are."""
        places = self._places.get(columns)
        return [places.get(place) for place in range(len(self.owners))] if places else None

    def table_at(self, worksheet: str, number: int) -> Columns:
        """Return the columns of the table that a row is in, or would be in."""
        tables = self.understanding.mapping.tables
        above = [table for table in tables if table.worksheet == worksheet and table.first_row <= number]
        return above[-1].columns if above else self.main


def _line(worksheet: str, row: Row, places: list[int | None] | None = None, verdict: str = "", **more: Any) -> GridRow:
    """Make one of the grid's rows. With `places`, its cells are sorted into the grid's columns."""
    line = {"worksheet": worksheet, "number": row.number, "cells": row.cells, "verdict": verdict, **more}
    return line | {"cells": list(map(row.cell, places)), "places": places} if places else line


def _lines(read: ReadList, shown: GridColumns) -> Iterator[GridRow]:
    understanding, has_parts, places_in = read.understanding, False, cache(shown.places_in)
    for table in read.tables[:1]:
        yield from (_line(table.worksheet, row) for row in table.rows)
    first_worksheet = "".join(understanding.mapping.worksheets[:1])
    for record in understanding.records(None):
        worksheet, columns, places = record.worksheet or first_worksheet, record.columns, places_in(record.columns)
        if record.part:
            yield _line(worksheet, record.row, places, "part")
            has_parts = True
        elif record.verdict != "header" or columns is not shown.main or has_parts:  # The first header heads the grid.
            wrong = []
            if record.bad_field:
                wrong = [columns.places.get(record.bad_field, columns.places.get("size"))]
                wrong += [column for column in columns.places.values() if is_error(record.row.cell(column))]
            bad = [places.index(column) if places else column for column in wrong if column is not None]
            yield _line(worksheet, record.row, places, record.verdict, reason=why_of(record), bad=bad)


def _with_gaps(lines: list[GridRow], shown: GridColumns) -> Iterator[GridRow]:
    """Keep a few empty rows where they are, so that nothing moves under the cursor."""
    yield from lines[:1]
    for above, line in pairwise(lines):
        if above["worksheet"] == line["worksheet"] and 1 < line["number"] - above["number"] <= LEAST_ROWS + 1:
            yield from _empty_lines(line["worksheet"], range(above["number"] + 1, line["number"]), shown)
        yield line


def _empty_lines(worksheet: str, numbers: range, shown: GridColumns) -> list[GridRow]:
    places = shown.places_in(shown.table_at(worksheet, numbers.start))
    return [_line(worksheet, Row(number, []), places) for number in numbers]


def columns_of_grid(read: ReadList) -> GridColumns:
    widths = (len(row.cells) for table in read.tables[:1] for row in table.rows)
    return GridColumns(read.understanding, max(widths, default=0))


def grid_of(read: ReadList, most: int | None = None) -> dict[str, Any]:
    """Return the grid's columns and rows. `is_whole` is false if it has only the `most` first rows."""
    understanding, shown = read.understanding, columns_of_grid(read)
    lines = list(islice(_lines(read, shown), most))
    if is_whole := len(lines) != most:
        worksheet = lines[-1]["worksheet"] if lines else "".join(understanding.mapping.worksheets[:1])
        headers = [record.row.number for record in understanding.records("header")] if not lines else []
        after = max([0, *headers, *(line["number"] for line in lines[-1:])]) + 1
        lines += _empty_lines(worksheet, range(after, after + max(SPARE_ROWS, LEAST_ROWS - len(lines))), shown)
    headings = [
        {"title": columns.title(column), "role": columns.role(column), "isDoubted": column in columns.doubted}
        for columns, column in shown.owners
    ]
    return {"columns": headings, "roles": ROLES, "rows": list(_with_gaps(lines, shown)), "is_whole": is_whole}


def with_edits(cut_list: CutList, edits: Iterable[CellEdit]) -> CutList:
    changed = {worksheet: dict(rows) for worksheet, rows in cut_list.edits.items()}
    for worksheet, number, column, text in edits:
        if not (0 < number <= MOST_ROWS and 0 <= column < MOST_COLUMNS):
            raise InputError(f"a list has at most {MOST_ROWS:,} rows and {MOST_COLUMNS:,} columns")
        rows = changed.setdefault(worksheet, {})
        rows[number] = {**rows.get(number, {}), column: text}
    return replace(cut_list, edits=changed)


def with_column(read: ReadList, cut_list: CutList, columns: Columns, column: int, title: str, role: str) -> CutList:
    """Give a table a column beyond its header. It gets a title too, as a cell beyond the header would be a fault."""
    headers = [record for record in read.understanding.records("header") if record.columns is columns]
    worksheet = "".join(read.understanding.mapping.worksheets[:1])
    edits = (CellEdit(header.worksheet or worksheet, header.row.number, column, title) for header in headers)
    named = {role: title if headers else str(column + 1)} if role else None
    return with_edits(cut_list, edits).answered(answer("", columns=named))


def with_role(read: ReadList, place: int, role: str) -> CutList:
    """Give a column another role, or none. Length and width change places, rather than one of them be lost."""
    cut_list, owners = read.cut_list, columns_of_grid(read).owners
    if place >= len(owners):
        raise InputError("the list has no such column")
    columns, column = owners[place]
    roles = dict(cut_list.settings.columns)
    if not any(columns.titles) and not columns.exporter:  # The other columns keep the roles that the user sees.
        roles = {
            name: str(other + 1) for name, other in columns.places.items() if other not in columns.undecided
        } | roles
    if not BANDING.isdisjoint([role, columns.role(column)]):  # One edge that is named ends the guessing of all.
        roles = {name: columns.reference(other) for name, other in columns.places.items() if name in BANDING} | roles
    if (earlier := columns.role(column)) in FIELDS:
        roles[earlier] = NONE
        if {earlier, role} == {"length", "width"} and role in columns.places:
            roles[earlier] = columns.reference(columns.places[role])
        elif f"finished_{earlier}" in columns.places:  # That column has this side too.
            del roles[earlier]
        elif earlier == "length":
            raise InputError("a list needs a length. Choose Length above the right column, and this one is freed")
    unused = [text for text in roles.pop(UNUSED, "").split(",") if text and column_of(text, columns.titles) != column]
    if role:
        roles[role] = columns.reference(column)
    elif column < len(columns.titles):
        unused.append(columns.reference(column))
    roles |= {UNUSED: ",".join(unused)} if unused else {}
    cut_list = cut_list.with_settings(Settings.of(Layer.JOB, {"columns": roles}), ["columns"])
    if role and column >= len(columns.titles):
        return with_column(read, cut_list, columns, column, ROLES[role], role)
    return cut_list


def roles_to_add(read: ReadList) -> dict[str, str]:
    """Return the roles for a new column, which needs a header to stand in."""
    main = GridColumns(read.understanding).main
    return {role: title for role, title in ROLES.items() if role and any(main.titles) and role not in main.places}


def with_new_column(read: ReadList, role: str) -> CutList:
    if role not in roles_to_add(read):
        raise InputError("the list cannot get that column")
    shown = columns_of_grid(read)
    return with_column(read, read.cut_list, shown.main, shown.main_width, ROLES[role], role)


def with_verdict(read: ReadList, worksheet: str, number: int) -> CutList:
    """Leave out a row that is read, or take back one that was skipped."""
    cut_list, understanding = read.cut_list, read.understanding
    records: list[Record] = [
        r for r in understanding.records(None) if r.row.number == number and r.worksheet in ("", worksheet)
    ]
    if not records:
        return cut_list
    chosen = rows_text(records[:1])
    lists = {name: getattr(cut_list.settings, name).split(",") for name in ("skip_rows", "keep_rows")}
    lists = {name: [text for text in rows if text not in ("", chosen)] for name, rows in lists.items()}
    lists["keep_rows" if records[0].verdict == "skipped" else "skip_rows"].append(chosen)
    return cut_list.with_settings(Settings.of(Layer.JOB, {name: ",".join(rows) for name, rows in lists.items()}))


def drawings_without_row(read: ReadList, names: Iterable[str]) -> list[str]:
    named = {file_name_in(record("drawing")) for record in read.understanding.records(None)}
    return [name for name in names if file_name_in(name) not in named]


def require_one_meaning(read: ReadList, names: Iterable[str]) -> None:
    """Raise InputError for a dropped drawing that could be the file of either of two rows."""
    shared = shared_file_names(filter(None, (record("drawing") for record in read.understanding.records(None))))
    for name in names:
        if file_name_in(name) in shared:
            raise InputError(f"{name}: {SHARED_NAME}")


def with_drawings(read: ReadList, drawings: Mapping[str, DrawnPart]) -> CutList:
    """Give a list these drawings. One that no row names gets a new row, for one piece."""
    require_one_meaning(read, drawings)
    cut_list, new = read.cut_list.with_drawings(drawings), drawings_without_row(read, drawings)
    if not new:
        return cut_list
    shown = columns_of_grid(read)
    places = dict(shown.main.places)
    if not any(shown.main.titles) or not {"length", "width"} <= places.keys():
        raise InputError("a drawing can become a row only in a list whose header has a length and a width")
    if "drawing" not in places:
        places["drawing"] = shown.main_width
        cut_list = with_column(read, cut_list, shown.main, shown.main_width, ROLES["drawing"], "drawing")
    worksheet = "".join(read.understanding.mapping.worksheets[-1:])
    last = max(record.row.number for record in read.understanding.records(None) if record.worksheet in ("", worksheet))
    edits = []
    for number, name in enumerate(new, last + 1):
        cells = {"name": PurePath(name).stem, "quantity": "1", "drawing": name}
        edits += [CellEdit(worksheet, number, places[role], text) for role, text in cells.items() if role in places]
    return with_edits(cut_list, edits)
