"""Workbooks are read in a process of their own, as calamine can abort on a damaged or very sparse one."""

from __future__ import annotations

import io
import json
import re
import subprocess
import sys
import zipfile
from contextlib import suppress
from typing import Any

from sawplan.model.errors import InputError
from sawplan.model.machine import child_command
from sawplan.read.grid.error_cells import ErrorCell, error_cells, ods_content, ods_merges
from sawplan.read.grid.table import Row, Table, cell_of
from sawplan.read.limits import LARGEST_UNPACKED_WORKBOOK, MOST_CELLS, MOST_COLUMNS, MOST_ROWS

MOST_SECONDS = 300
MOST_MEMORY = 2 * 2**30
TOO_MANY_CELLS = 3  # This is an exit status of the child.
_TOO_LARGE = f"reaches beyond the limit of {MOST_ROWS:,} rows, {MOST_COLUMNS:,} columns or {MOST_CELLS:,} cells"


def workbook_tables(data: bytes, name: str) -> list[Table]:
    """Return the visible worksheets."""
    damaged = InputError(f"{name} cannot be read as a workbook: it is damaged, has a password or is something else")
    if data.startswith(b"PK"):
        try:
            _inspect(zipfile.ZipFile(io.BytesIO(data)), name)
        except InputError:
            raise
        except Exception as error:  # zipfile and its decompressors raise many kinds
            raise damaged from error
    try:
        done = subprocess.run(child_command(__name__, "_child"), input=data, capture_output=True, timeout=MOST_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise damaged from error
    if done.returncode == TOO_MANY_CELLS or b"memory allocation" in done.stderr:
        raise InputError(f"{name} is damaged, or {_TOO_LARGE}")
    if done.returncode:
        raise damaged
    tables = []
    for worksheet, numbered in json.loads(done.stdout):
        rows = (Row(number, list(map(cell_of, values))) for number, values in numbered)
        tables.append(Table([row for row in rows if any(row.cells)], "a workbook", worksheet=worksheet))
    return tables or [Table([], "a workbook")]


def _inspect(archive: zipfile.ZipFile, name: str) -> None:
    if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED_WORKBOOK:
        raise InputError(f"{name} unpacks to more than the limit of {LARGEST_UNPACKED_WORKBOOK >> 20} MB")
    for member in archive.infolist():
        with archive.open(member) as file:  # Reading it through tests its checksum.
            while chunk := file.read(2**20):
                if re.search(rb'<c r="(?:[B-Z][A-Z]{2}\d+|[A-Z]+\d{7})"[^>/]*>', chunk):
                    raise InputError(f"{name} has a cell that {_TOO_LARGE}")


def _cell(value: Any) -> str | float:
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str | int | float) else f"{value} (a date in the workbook)"


def _child() -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform == "linux":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    data = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    ods_xml = ods_content(data)
    errors: dict[str, list[ErrorCell]] = {}
    merges: list[tuple[str, int, int, int]] = []
    with suppress(Exception):  # What calamine can read must not be refused because this second look fails.
        for cell in error_cells(data):
            errors.setdefault(cell[0], []).append(cell)
        merges += ods_merges(ods_xml)
    sheets = []
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        sheet = book.get_sheet_by_name(about.name)
        height, width = (end + 1 for end in sheet.end or (0, 0))
        if height > MOST_ROWS or width > MOST_COLUMNS or height * width > MOST_CELLS:
            sys.exit(TOO_MANY_CELLS)
        rows = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
        for _, row_index, column, text in errors.get(about.name, ()):
            if row_index < MOST_ROWS and column < MOST_COLUMNS:
                rows += [[] for _ in range(row_index + 1 - len(rows))]
                rows[row_index] += [""] * (column + 1 - len(rows[row_index]))
                rows[row_index][column] = text
        if not ods_xml:  # calamine cannot read the merged cells of an ods, and raises an error if it is asked
            merges += [(about.name, top, left, bottom) for (top, left), (bottom, _) in sheet.merged_cell_ranges or ()]
        for top, left, bottom in (merge[1:] for merge in merges if merge[0] == about.name):  # It holds for each row.
            for row in rows[top + 1 : bottom + 1]:
                if left < len(row) and any(cell != "" for cell in row):
                    row[left] = rows[top][left]
        sheets.append((about.name, [(number, row) for number, row in enumerate(rows, 1) if any(c != "" for c in row)]))
    sys.stdout.write(json.dumps(sheets))
