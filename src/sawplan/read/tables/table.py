"""Rows of text cells."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple
from unicodedata import normalize

Edits = Mapping[str, Mapping[int, Mapping[int, str]]]  # cells' new texts, by worksheet, row number and column

_GUARD = re.compile(r"^'(?=\s*[=+@-])")  # put before a cell so that spreadsheets do not run it
_INVISIBLE = str.maketrans("\xa0\u202f", "  ", "\u200b\u200e\u200f\u2060\ufeff")
_ERROR = re.compile(
    r"#(?:N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|ERROR!|NV|BEZUG!|WERT!|ZAHL!|VALEUR!|NOM\?|¡?VALOR!|"
    r"¡REF!|N/D|RIF!|VALORE!|Н/Д|ССЫЛКА!|ЗНАЧ!|ДЕЛ/0!|ИМЯ\?|NO SAVED VALUE)|Err:\d{3}"
)
NO_SAVED_VALUE = "#NO SAVED VALUE"  # stands for a formula that was never worked out


class Exact(str):
    """A workbook's or a JSON file's number: its point is a decimal point, whatever the locale."""


class Row(NamedTuple):
    number: int
    cells: list[str]
    is_header: bool = False  # marked as one by the file, as in Markdown

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True)
class Table:
    """A text file, a worksheet, or one list in a JSON file."""

    rows: list[Row]  # without the blank ones
    kind: str  # for people: "UTF-8 text with commas"
    separator: str = ""
    worksheet: str = ""

    def edited(self, edits: Mapping[int, Mapping[int, str]]) -> Table:
        """With other text in some cells, by row number and column. A row that it lacks is added."""
        if not edits:
            return self
        rows = {row.number: row for row in self.rows}
        for number, texts in edits.items():
            row = rows.get(number, Row(number, []))
            width = max(len(row.cells or (self.rows[0].cells if self.rows else [])), max(texts, default=0) + 1)
            cells = [clean(texts[at]) if at in texts else row.cell(at) for at in range(width)]
            rows[number] = row._replace(cells=cells)
        return replace(self, rows=[rows[number] for number in sorted(rows) if any(rows[number].cells)])


def clean(cell: str) -> str:
    cell = (cell if cell.isascii() else normalize("NFC", cell.translate(_INVISIBLE))).strip("\0").strip()
    return _GUARD.sub("", cell) if cell.startswith("'") else cell


def cell_of(value: str | float) -> str:
    return clean(value) if isinstance(value, str) else Exact(f"{value:.12g}")


def is_error(cell: str) -> bool:
    """What a spreadsheet shows for a formula that failed."""
    return cell[:1] in ("#", "E") and bool(_ERROR.fullmatch(cell))
