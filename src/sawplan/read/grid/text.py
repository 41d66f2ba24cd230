"""CSV and its kin are split by a separator."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from sawplan.model.errors import InputError
from sawplan.read.grid.table import Row, Table, clean, require_few_columns
from sawplan.read.limits import HEADER_WITHIN, MOST_CELLS

ALIGNED = "  "
SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", ALIGNED: "aligned columns", " ": "spaces"}
SAMPLE = 100_000  # So many characters show which separator a file has.

_STATED = re.compile(r'\s*"?sep=(\\t|[^\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def _with_plain_bars(text: str) -> str:
    return text.replace("│", "|").replace("┃", "|")


def possible_separators(text: str) -> list[str]:
    """Return the separator that a "Sep=" line states, or else those that occur in the text."""
    if stated := _STATED.match(text):
        return [stated[1].replace("\\t", "\t")]
    sample = _with_plain_bars(text[:SAMPLE]).replace("\t", "\t" + ALIGNED)  # Tabs also part aligned columns.
    is_delimited = any(all(mark in line for line in sample.splitlines()[:20] if line) for mark in ",;")
    return [mark for mark in SEPARATORS if mark in sample and (mark != " " or not is_delimited)] or [","]


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(_with_plain_bars(text), newline="")
    if separator == ALIGNED:
        return (re.split(r"\s{2,}|\t", line.strip()) for line in lines)
    stripped = (line.strip() + "\n" for line in lines) if separator == " " else lines
    return csv.reader(stripped, delimiter=separator, skipinitialspace=True)


def first_rows(text: str, separator: str) -> list[Row]:
    """Split the start of a text, to try a separator."""
    numbered = enumerate(_split(text[:SAMPLE], separator), 1)
    rows = (Row(number, list(map(clean, cells))) for number, cells in numbered if any(cells))
    try:
        return list(islice(rows, HEADER_WITHIN))
    except csv.Error:
        return []


def text_table(text: str, encoding: str, separator: str, name: str) -> Table:
    if stated := _STATED.match(text):
        text = text[stated.end() :]
    if text.count(separator) > MOST_CELLS:
        raise InputError(f"{name} has more than the limit of {MOST_CELLS:,} cells")
    rows: list[Row] = []
    number = 0
    may_span_lines = '"' in text
    try:
        for number, cells in enumerate(_split(text, separator), 1):
            require_few_columns(len(cells), name, number)
            if may_span_lines and any(_holds_rows(cell, separator) for cell in cells):
                raise InputError(f"{name}, row {number}: a quotation mark is not closed, and takes in the next rows")
            if any(cleaned := list(map(clean, cells))):
                rows.append(Row(number, cleaned))
    except csv.Error as error:
        raise InputError(f"{name}, row {number + 1}: a cell is too long; is a quotation mark not closed?") from error
    return Table(rows, f"{encoding} text with {SEPARATORS.get(separator, repr(separator))}", separator)


def _holds_rows(cell: str, separator: str) -> bool:
    """Tell whether the lines of a cell look like rows of sizes. Otherwise a line break in a cell is fine."""
    if "\n" not in cell and "\r" not in cell:
        return False
    lines = [[piece.strip()[:1].isdigit() for piece in line.split(separator)] for line in cell.splitlines()]
    return any(sum(line) >= 2 and len(line) >= 3 for line in lines)
