"""A file as numbered rows of text cells, whatever it was saved as."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, NamedTuple
from unicodedata import normalize

from sawplan.model.errors import InputError
from sawplan.read.encoding import decode
from sawplan.read.limits import HEADER_WITHIN, LARGEST_FILE, MOST_CELLS, MOST_COLUMNS, MOST_ROWS
from sawplan.read.options import Reading

Source = str | os.PathLike[str] | IO[bytes]

ALIGNED = "  "
SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", ALIGNED: "aligned columns", " ": "spaces"}
_GUARD = re.compile(r"^'(?=\s*[=+@-])")  # put before a cell so that spreadsheets do not run it
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\u200e\u200f\u2060\ufeff")


class Exact(str):
    """A workbook's number: its point is a decimal point, whatever the locale."""


class Row(NamedTuple):
    number: int
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""


class Merit(NamedTuple):
    """How well some rows read as a table."""

    has_sizes: bool  # numbers under the header's length and width
    num_fields: int
    is_split: bool


@dataclass(frozen=True)
class Table:
    rows: list[Row]  # without the blank ones
    kind: str  # for people: "UTF-8 text with commas"
    separator: str = ""
    worksheet: str = ""


def source_name(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source).encode(errors="replace").decode()
    return "standard input" if getattr(source, "name", "") in ("<stdin>", 0) else "input"


def _bytes_of(source: Source, name: str) -> bytes:
    try:
        if not isinstance(source, str | os.PathLike):
            data = source.read(LARGEST_FILE + 1)
        elif Path(source).stat().st_size > LARGEST_FILE:
            data = None
        else:
            with Path(source).open("rb") as file:
                data = file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from error
    if data is None or len(data) > LARGEST_FILE:
        raise InputError(f"{name} is larger than the limit of {LARGEST_FILE >> 20} MB")
    if not data.strip():
        raise InputError(f"{name} is empty")
    return data


def clean(cell: str) -> str:
    cell = (cell if cell.isascii() else normalize("NFC", cell.translate(_INVISIBLE))).strip("\0").strip()
    return _GUARD.sub("", cell) if cell.startswith("'") else cell


def read_tables(source: Source, reading: Reading, merit: Callable[[list[Row]], Merit]) -> list[Table]:
    """One table for text, or one per worksheet. `merit` rates the first rows as split by some separator."""
    name = source_name(source)
    data = _bytes_of(source, name)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from sawplan.read.workbook import read_workbook

        return [Table(_workbook_rows(rows), "a workbook", "", sheet) for sheet, rows in read_workbook(data, name)]
    if max(data.count(b"\n"), data.count(b"\r")) > MOST_ROWS:
        raise InputError(f"{name} has more than the limit of {MOST_ROWS:,} rows")
    text, encoding = decode(data, name, reading.encoding)
    if stated := re.match(r'\s*"?sep=(\\t|[^\r\n"])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = stated[1].replace("\\t", "\t"), text[stated.end() :]
    else:
        sample = text[:100_000]
        is_delimited = any(all(each in line for line in sample.splitlines()[:20] if line) for each in ",;")
        merits = {each: merit(_sample(sample, each)) for each in SEPARATORS if each != " " or not is_delimited}
        # Spaces also part the words of a header, so they count only where no true separator gives sizes.
        separator = max(
            merits, key=lambda each: (merits[each].has_sizes, merits[each].has_sizes and each != " ", merits[each])
        )
    if text.count(separator) > MOST_CELLS:
        raise InputError(f"{name} has more than the limit of {MOST_CELLS:,} cells")
    kind = f"{encoding} text with {SEPARATORS.get(separator, repr(separator))}"
    return [Table(_text_rows(text, separator, name), kind, separator)]


def _workbook_rows(rows: list[tuple[int, list[str | float]]]) -> list[Row]:
    cleaned = (Row(n, [clean(c) if isinstance(c, str) else Exact(f"{c:.12g}") for c in cells]) for n, cells in rows)
    return [row for row in cleaned if any(row.cells)]


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    if separator == ALIGNED:
        return (re.split(r"\s{2,}|\t", line.strip()) for line in lines)
    stripped = (line.strip() + "\n" for line in lines) if separator == " " else lines
    return csv.reader(stripped, delimiter=separator, skipinitialspace=True)


def _sample(text: str, separator: str) -> list[Row]:
    try:
        rows = (Row(0, list(map(clean, cells))) for cells in _split(text, separator) if any(cells))
        return list(islice(rows, HEADER_WITHIN))
    except csv.Error:
        return []


def _text_rows(text: str, separator: str, name: str) -> list[Row]:
    rows: list[Row] = []
    number = 0
    may_span_lines = '"' in text
    try:
        for number, cells in enumerate(_split(text, separator), 1):
            if len(cells) > MOST_COLUMNS:
                raise InputError(f"{name}, row {number}: it has more than the limit of {MOST_COLUMNS:,} columns")
            if may_span_lines and any(_holds_rows(cell, separator) for cell in cells):
                raise InputError(f"{name}, row {number}: a quotation mark is not closed, and takes in the next rows")
            if any(cleaned := list(map(clean, cells))):
                rows.append(Row(number, cleaned))
    except csv.Error as error:
        raise InputError(f"{name}, row {number + 1}: a cell is too long; is a quotation mark not closed?") from error
    return rows


def _holds_rows(cell: str, separator: str) -> bool:
    """A line break in a cell is fine, unless what surrounds it looks like rows of sizes."""
    if "\n" not in cell and "\r" not in cell:
        return False
    lines = [[piece.strip()[:1].isdigit() for piece in line.split(separator)] for line in cell.splitlines()]
    return any(sum(line) >= 2 and len(line) >= 3 for line in lines)
