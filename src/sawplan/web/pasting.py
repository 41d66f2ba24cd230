"""A block of cells is pasted into the grid. One that has a header is sorted into the grid's columns."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from contextlib import suppress

from sawplan.model.errors import InputError
from sawplan.model.settings import NO_SETTINGS
from sawplan.prepare.grain import side_along_the_grain
from sawplan.read.apply.applying import sorted_rows
from sawplan.read.apply.cells import SIZES, CellReader, NoUnitError
from sawplan.read.apply.materials import material_in
from sawplan.read.directions import direction_in, meaning_in
from sawplan.read.evidence import name_says_grain
from sawplan.read.grid.file import File
from sawplan.read.grid.table import Row, brief, clean
from sawplan.read.guess.guesser import guess_mapping
from sawplan.read.guess.header_rows import HeaderFinder
from sawplan.read.guess.proposal import propose_roles
from sawplan.read.headers import MEASURED
from sawplan.read.mapping import GRAIN_FIELDS, Columns
from sawplan.read.profiles import profiles_by_shape
from sawplan.read.records import Reason, Record
from sawplan.read.vocabulary import fold
from sawplan.shop.draft import CutList
from sawplan.shop.understood import ReadList
from sawplan.web.grid import CellEdit, GridColumns, columns_of_grid, grid_of, with_column, with_edits
from sawplan.web.wording import ROLES


def _rows_in(text: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))
    except csv.Error as error:
        raise InputError(f"these cells cannot be pasted: {error}") from error


def _numbered(block: Sequence[list[str]]) -> list[Row]:
    rows = (Row(number, list(map(clean, cells))) for number, cells in enumerate(block, 1))
    return [row for row in rows if row.filled]


def is_whole_list(text: str) -> bool:
    """Tell whether a block brings its own layout: a header in any language, or the shape of a known exporter."""
    rows = _numbered(_rows_in(text)) if "\t" in text else []
    has_titles = any(any(proposal.columns.titles) for proposal in propose_roles(rows, HeaderFinder()))
    return bool(has_titles or HeaderFinder().first_header(rows) or profiles_by_shape(rows))


def _records_under_header(text: str, block: Sequence[list[str]]) -> list[Record]:
    """Return the rows below a block's header, if it has a known one. Each cell gets what the block says of it.

    That is its unit, its code's meaning, and the material of its heading, as the header is not pasted.
    """
    if "\t" not in text or not HeaderFinder().first_header(_numbered(block)):
        return []
    guess = guess_mapping(File("the pasted cells", f"sep=\t\n{text}".encode()), NO_SETTINGS)
    if not guess.mapping.tables:
        return []
    understanding = sorted_rows(guess.grid, guess.mapping, "")
    reader = CellReader(understanding)
    records = [
        record for record in understanding.records(None) if record.verdict != "header" and record.columns.has_sizes
    ]
    for record in records:
        columns, cells = record.columns, record.cells
        for role in cells.keys() & {*SIZES, *MEASURED} - {"size"}:
            with suppress(NoUnitError):  # The grid asks about that.
                cells[role] = f"{cells[role]} {reader.stated_unit_of(record, role)}".strip()
        cells.pop("unit", None)
        for role in cells.keys() & columns.legends.keys():
            cells[role] = meaning_in(columns.legends[role], cells[role])
        if "material" not in columns.places and (board := material_in(record.headings)):
            cells["material"] = board
    return [record for record in records if record.reason != Reason.TITLE or not material_in(record.row.filled)]


def _grain_for(table: Columns, record: Record) -> str:
    """Word a row's grain so that it means the same side in another table, which may call its sides otherwise."""
    columns = record.columns
    cell = record("grain")
    side = direction_in(cell, columns) or columns.grain
    is_by_name = not any(map(record, GRAIN_FIELDS)) and name_says_grain(record("material"))
    if not side and is_by_name and side_along_the_grain(columns) != side_along_the_grain(table):
        side = side_along_the_grain(columns)
    return {"length": "along", "width": "across"}.get(side or "", cell)


def _as_the_grid_has_it(table: Columns, record: Record) -> dict[tuple[str, str], str]:
    """Return a row's cells by their roles and their titles."""
    columns, cells = record.columns, {}
    for role, cell in record.cells.items():
        if role not in ("", "size"):
            cells[role, ROLES.get(role, role.replace("_", " ").capitalize())] = cell
    cells["grain", ROLES["grain"]] = _grain_for(table, record)
    for column in columns.unused:
        cells["", columns.title(column)] = record.row.cell(column)
    return cells


def with_pasted_block(read: ReadList, corner: CellEdit) -> CutList:
    """Lay a block over the grid's rows from `corner` on."""
    block, shown = _rows_in(corner.text), columns_of_grid(read)
    lines = [(line["worksheet"], line["number"]) for line in grid_of(read)["rows"]]
    lines = lines[lines.index(corner[:2]) :] if corner[:2] in lines else [corner[:2]]
    lines += [(lines[-1][0], lines[-1][1] + offset) for offset in range(1, len(block))]
    if records := _records_under_header(corner.text, block):
        return _with_sorted_rows(read, shown, zip(lines, records, strict=False))
    edits = []
    for (worksheet, number), cells in zip(lines, block, strict=False):
        places = shown.places_in(shown.table_at(worksheet, number))
        for place, text in enumerate(cells, corner.column):
            column = place if places is None else next(iter(places[place:]), None)
            if column is not None:
                edits.append(CellEdit(worksheet, number, column, text))
            elif text:
                raise InputError(
                    f"row {number} stands under a header of its own, which has no column for {brief(text)!r}"
                )
    return with_edits(read.cut_list, edits)


def _with_sorted_rows(read: ReadList, shown: GridColumns, rows: Iterable[tuple[tuple[str, int], Record]]) -> CutList:
    """Put each cell into the column of its role or its title, which is added if the table there has none."""
    cut_list, edits = read.cut_list, []
    places_by_table: dict[Columns, dict[str, int]] = {}
    widths: dict[Columns, int] = {}
    for (worksheet, number), record in rows:
        table = shown.table_at(worksheet, number)
        if table not in widths:
            widths[table] = shown.main_width if table is shown.main else len(table.titles)
            places_by_table[table] = {
                f"title {fold(table.title(column))}": column for column in table.unused
            } | table.places
        places, cells = places_by_table[table], _as_the_grid_has_it(table, record)
        if "size" in places:
            sides = (cells.pop((side, ROLES[side]), "") for side in ("length", "width"))
            cells["size", ROLES["size"]] = " x ".join(filter(None, sides))
        texts = dict.fromkeys(range(len(table.titles)), "")  # Nothing of the row that was there is left.
        for (role, title), text in cells.items():
            key = role or f"title {fold(title)}"
            if text and key not in places:
                places[key] = widths[table]
                widths[table] += 1
                cut_list = with_column(read, cut_list, table, places[key], title, role)
            if text:
                texts[places[key]] = text
        edits += [CellEdit(worksheet, number, column, text) for column, text in texts.items()]
    return with_edits(cut_list, edits)
