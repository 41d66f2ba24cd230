"""CSV and its kin: finding the separator, and splitting by it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from sawplan.model.errors import InputError
from sawplan.read.limits import HEADER_WITHIN, MOST_CELLS, MOST_COLUMNS
from sawplan.read.tables.encoding import Decoded
from sawplan.read.tables.table import Row, Table, clean

ALIGNED = "  "
SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", ALIGNED: "aligned columns", " ": "spaces"}


class Merit(NamedTuple):
    """How well some rows read as a table."""

    has_sizes: bool  # numbers under the header's length and width
    num_fields: int
    num_with_numbers: int  # rows that have two or more
    is_split: bool


def text_table(decoded: Decoded, name: str, merit: Callable[[list[Row]], Merit]) -> Table:
    text = decoded.text.replace("│", "|").replace("┃", "|")
    if stated := re.match(r'\s*"?sep=(\\t|[^\r\n"])"?[,;\t]*(?=[\r\n])', text, re.IGNORECASE):
        separator, text = stated[1].replace("\\t", "\t"), text[stated.end() :]
    else:
        separator = _best_separator(text[:100_000], merit)
    if text.count(separator) > MOST_CELLS:
        raise InputError(f"{name} has more than the limit of {MOST_CELLS:,} cells")
    kind = f"{decoded.label} text with {SEPARATORS.get(separator, repr(separator))}"
    return Table(_rows(text, separator, name), kind, separator)


def _best_separator(sample: str, merit: Callable[[list[Row]], Merit]) -> str:
    is_delimited = any(all(each in line for line in sample.splitlines()[:20] if line) for each in ",;")
    spaced = sample.replace("\t", "\t" + ALIGNED)  # tabs also part aligned columns
    present = [each for each in SEPARATORS if each in spaced and (each != " " or not is_delimited)] or [","]
    if len(present) == 1:
        return present[0]
    merits = {each: merit(_sample(sample, each)) for each in present}

    def rank(separator: str) -> tuple[bool, bool, bool, Merit]:
        # Spaces also part the words of a header or a name, so they count only where no true separator gives sizes.
        own, is_true = merits[separator], separator != " "
        return own.has_sizes, own.has_sizes and is_true, bool(own.num_with_numbers) and is_true, own

    return max(merits, key=rank)


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    if separator == ALIGNED:
        return (re.split(r"\s{2,}|\t", line.strip()) for line in lines)
    stripped = (line.strip() + "\n" for line in lines) if separator == " " else lines
    return csv.reader(stripped, delimiter=separator, skipinitialspace=True)


def _sample(text: str, separator: str) -> list[Row]:
    try:
        numbered = enumerate(_split(text, separator), 1)
        return list(islice((Row(at, list(map(clean, cells))) for at, cells in numbered if any(cells)), HEADER_WITHIN))
    except csv.Error:
        return []


def require_few_columns(cells: list[str], name: str, number: int) -> None:
    if len(cells) > MOST_COLUMNS:
        raise InputError(f"{name}, row {number}: it has more than the limit of {MOST_COLUMNS:,} columns")


def _rows(text: str, separator: str, name: str) -> list[Row]:
    rows: list[Row] = []
    number = 0
    may_span_lines = '"' in text
    try:
        for number, cells in enumerate(_split(text, separator), 1):
            require_few_columns(cells, name, number)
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
