"""A table holds numbered rows of text cells."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple
from unicodedata import normalize

from sawplan.model.errors import InputError
from sawplan.read.limits import MOST_COLUMNS

Edits = Mapping[str, Mapping[int, Mapping[int, str]]]  # These are new texts, by worksheet, row and column.

_GUARD = re.compile(r"^'(?=\s*[=+@-])")  # It stops a spreadsheet from running a cell.
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\u200e\u200f\u2060\ufeff")
_ERROR = re.compile(
    r"#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!|NV|BEZUG!|WERT!|ZAHL!|VALEUR!|NOM\?|¡?VALOR!|"
    r"¡REF!|N/D|RIF!|VALORE!|Н/Д|ССЫЛКА!|ЗНАЧ!|ДЕЛ/0!|ИМЯ\?|NO SAVED VALUE)|Err:\d{3}"
)
NO_SAVED_VALUE = "#NO SAVED VALUE"  # This stands for a formula that was never worked out.


class Exact(str):
    """A number from a workbook, a drawing or JSON. Its point is a decimal point, whatever the locale."""


class Row(NamedTuple):
    number: int
    cells: list[str]
    is_header: bool = False  # The file marks it as one, as Markdown does.

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True)
class Table:
    """A text file, a worksheet, or one list in a JSON file."""

    rows: list[Row]  # Blank rows are left out.
    kind: str  # This is for people, as in "UTF-8 text with commas".
    separator: str = ""
    worksheet: str = ""
    has_heading_levels: bool = False  # A heading's # marks give its level, as in Markdown.

    def edited(self, edits: Mapping[int, Mapping[int, str]]) -> Table:
        """Replace the text of some cells, by row number and column. A row that the table lacks is added."""
        if not edits:
            return self
        rows = {row.number: row for row in self.rows}
        for number, texts in edits.items():
            row = rows.get(number, Row(number, []))
            width = max(len(row.cells or (self.rows[0].cells if self.rows else [])), max(texts, default=0) + 1)
            cells = [clean(texts[column]) if column in texts else row.cell(column) for column in range(width)]
            rows[number] = row._replace(cells=cells)
        return replace(self, rows=[rows[number] for number in sorted(rows) if any(rows[number].cells)])


def cells_by_column(rows: Sequence[Row], num_columns: int) -> list[list[str]]:
    return [[row.cell(column) for row in rows] for column in range(num_columns)]


def clean(cell: str) -> str:
    cell = (cell if cell.isascii() else normalize("NFC", cell.translate(_INVISIBLE))).strip("\0").strip()
    return _GUARD.sub("", cell) if cell.startswith("'") else cell


def cell_of(value: str | float) -> str:
    return clean(value) if isinstance(value, str) else Exact(f"{value:.12g}")


def is_error(cell: str) -> bool:
    """Tell whether this is what a spreadsheet shows for a formula that failed."""
    return cell[:1] in ("#", "E") and bool(_ERROR.fullmatch(cell))


def require_few_columns(num_columns: int, name: str, row_number: int) -> None:
    if num_columns > MOST_COLUMNS:
        raise InputError(f"{name}, row {row_number}: it has more than the limit of {MOST_COLUMNS:,} columns")


def brief(text: str) -> str:
    """Shorten a cell for a message."""
    text = " ".join(text.split())
    return text if len(text) <= 40 else text[:37] + "..."
