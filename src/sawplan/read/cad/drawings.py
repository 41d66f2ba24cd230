"""The drawings that a cut list names. They give the sizes that it leaves out."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from msgspec import Struct

from sawplan.model.lengths import Unit, decimal
from sawplan.model.machining import Machining
from sawplan.read.grid.table import Exact, Row, Table, clean
from sawplan.read.headers import recognise
from sawplan.read.limits import HEADER_WITHIN, LARGEST_DRAWING
from sawplan.read.mapping import SIDES

TITLES = ["ID", "Name", "Length", "Width", "Quantity", "Material", "Thickness", "Grain", "Drawing"]
OF_DRAWINGS = "DXF drawings"  # This is the kind of a list that was made for DXF files, and so has those titles.
UNKNOWN_SIZE = "?"
SHARED_NAME = "the list has this file name in several folders, and a dropped file has none; give each a name of its own"
LONGEST_IN_INCHES = 130  # A side with a larger number is not in inches.
_DXF_START = re.compile(rb"(\xef\xbb\xbf)?(\s*999 *\r?\n.*\n)*+\s*0\s*\n\s*SECTION|AutoCAD Binary DXF|AC10\d\d\0")


class DrawnPart(Struct, frozen=True, omit_defaults=True):
    """What was read from a DXF file.

    The first of its `readings` is the part, unless it has a `fault`. A list's size may choose any of them, as where a
    rectangle may be the part or a frame. Without a `unit`, their numbers are taken for millimetres so far.
    """

    readings: tuple[Machining, ...] = ()
    unit: Unit | None = None
    warnings: tuple[str, ...] = ()
    fault: str = ""
    has_frame: bool = False

    @staticmethod
    def of(data: bytes) -> DrawnPart:
        from sawplan.read.cad.drawn_part import read_drawn_part  # ezdxf and shapely are slow to import.

        return read_drawn_part(data)

    def sides(self, is_in_millimetres: bool = False) -> list[str]:
        """Write the part's length and width as cells."""
        if self.fault:
            return [UNKNOWN_SIZE] * 2
        unit = "mm" if is_in_millimetres or not self.unit else self.unit
        numbers = (decimal(round(side), unit) for side in self.readings[0].size)
        return [Exact(f"{number} {unit}" if self.unit else number) for number in numbers]


def is_drawing(name: str, data: bytes) -> bool:
    return name.lower().endswith((".dxf", ".dwg")) or bool(_DXF_START.match(data[:4096]))


def file_name_in(cell: str) -> str:
    """Return a path's last name as it is compared. Either kind of slash parts its folders."""
    return clean(PureWindowsPath(cell).name).casefold()


def shared_file_names(cells: Iterable[str]) -> set[str]:
    """Return the file names that these cells have in more than one folder."""
    paths = {PureWindowsPath(cell) for cell in cells}
    return {name for name, count in Counter(file_name_in(str(path)) for path in paths).items() if count > 1}


class Drawings:
    """A list's drawings, by the cells that name them. Those of a list on disk are read from its folder when needed.

    They `are_ignored` in a list that a shop has kept from before drawings were read.
    """

    def __init__(
        self, known: Mapping[str, DrawnPart] | None = None, folder: Path | None = None, are_ignored: bool = False
    ) -> None:
        self.are_ignored = are_ignored
        self.known, self.folder = dict(known or {}), folder
        self._by_file_name = {file_name_in(key): key for key in self.known if PureWindowsPath(key).name == key}

    def is_named_by(self, cell: str) -> bool:
        return not self.are_ignored and (cell.lower().endswith(".dxf") or cell in self.known)

    def __getitem__(self, cell: str) -> DrawnPart:
        """Return a cell's drawing. One that was dropped on the page is known by its file name alone."""
        key = cell if cell in self.known else self._by_file_name.get(file_name_in(cell), cell)
        if key not in self.known:
            if not self.folder:
                return DrawnPart(fault="it did not come with the list")
            self.known[key] = _read_beside(self.folder, cell)
        return self.known[key]


def _read_beside(folder: Path, cell: str) -> DrawnPart:
    path = cell.replace("\\", "/")
    if path.startswith("//"):  # Windows would sign in to whichever computer a stranger's list names.
        return DrawnPart(fault="it is on another computer; name it from the list's folder")
    try:
        if not (folder / path).is_file():
            return DrawnPart(fault=f"there is no such file, seen from the list's folder {folder}")
        with (folder / path).open("rb") as file:
            return DrawnPart.of(file.read(LARGEST_DRAWING + 1))
    except OSError as error:
        return DrawnPart(fault=f"it cannot be read: {error.strerror}")


def list_of_drawings(paths: Iterable[str], names: Mapping[str, str]) -> bytes:
    """Write a cut list with a row for each drawing, called by its name. One that is given twice is cut twice."""
    text = io.StringIO()
    rows = ([names[path], names[path], "", "", count, "", "", "", path] for path, count in Counter(paths).items())
    csv.writer(text).writerows([TITLES, *rows])
    return text.getvalue().encode("utf-8-sig")


def _header_of(table: Table, drawings: Drawings) -> tuple[Row, int] | None:
    """Find the header and the column of the cells that name drawings. Of two such columns, take the last."""
    rows = table.rows[:HEADER_WITHIN]
    columns = {column for row in rows for column, cell in enumerate(row.cells) if drawings.is_named_by(cell)}
    for column in sorted(columns, reverse=True):
        for row in rows:
            if not drawings.is_named_by(row.cell(column)) and recognise(row.cell(column)).field == "drawing":
                return row, column
    return None


def with_size_columns(table: Table, drawings: Drawings) -> Table:
    """Add a length and a width to a table that has drawings and no sizes."""
    if not (found := _header_of(table, drawings)):
        return table
    header, _ = found
    if any(recognise(title).field in (*SIDES, "size") for title in header.cells):
        return table
    end = max(len(row.cells) for row in table.rows)
    return table.edited({header.number: {end: "Length", end + 1: "Width"}})


def with_drawn_sizes(table: Table, drawings: Drawings) -> Table:
    """Fill in the length and the width that a row with a drawing leaves empty."""
    if not (found := _header_of(table, drawings)):
        return table
    header, column = found
    roles = [recognise(title).field for title in header.cells]
    if "length" not in roles or "width" not in roles:
        return table
    length, width = roles.index("length"), roles.index("width")
    # One drawing in inches must not make inches of the bare numbers in other rows.
    is_metric = any(row.cell(length).isdecimal() and float(row.cell(length)) > LONGEST_IN_INCHES for row in table.rows)

    def filled(row: Row) -> Row:
        if not drawings.is_named_by(row.cell(column)) or (row.cell(length) and row.cell(width)):
            return row
        cells = [row.cell(place) for place in range(max(len(row.cells), len(header.cells)))]
        for place, side in zip((length, width), drawings[row.cell(column)].sides(is_metric), strict=True):
            cells[place] = cells[place] or side
        return row._replace(cells=cells)

    kind = OF_DRAWINGS if header.cells == TITLES else table.kind
    return replace(table, rows=list(map(filled, table.rows)), kind=kind)
