"""Markdown has any number of tables, with headings and prose between them."""

from __future__ import annotations

import html
import re
from itertools import pairwise

from sawplan.model.errors import InputError
from sawplan.read.grid.table import Row, Table, clean, require_few_columns
from sawplan.read.limits import MOST_CELLS

_RULING = re.compile(r"[ \t|:-]+")
_BAR = re.compile(r"(?<!\\)\|")
_EMPHASIS = re.compile(r"\*\*|`|</?(?:b|i|em|strong|sup|sub|small)>|(?<!\w)__|__(?!\w)")
_ITALIC = re.compile(r"([*_])([^*_]+)\1")
_LINK = re.compile(r"!?\[([^\[\]]*)\]\([^()]*\)")
_ESCAPE = re.compile(r"\\([|*_#\"'~-])")


def _is_ruling(line: str) -> bool:
    return "|" in line and "-" in line and bool(_RULING.fullmatch(line))


def _plain(text: str) -> str:
    text = _LINK.sub(r"\1", _EMPHASIS.sub("", re.sub(r"<br\s*/?>", " ", text))).strip()
    if italic := _ITALIC.fullmatch(text):
        text = italic[2]
    return clean(html.unescape(_ESCAPE.sub(r"\1", text)))


def markdown_tables(text: str, encoding: str, name: str) -> list[Table]:
    """Return the whole text as one table, if it has any. A line outside the tables is one cell, with its # marks."""
    if "|" not in text:
        return []
    lines = [*re.split(r"\r\n|\r|\n", text), ""]
    if not any(_is_ruling(line) and "|" in above for above, line in pairwise(lines)):
        return []
    if text.count("|") > MOST_CELLS:
        raise InputError(f"{name} has more than the limit of {MOST_CELLS:,} cells")
    rows = []
    is_in_table = is_first_row = False
    for number, line in enumerate(lines[:-1], 1):
        if _is_ruling(line):
            continue
        is_header = "|" in line and not is_in_table and _is_ruling(lines[number])
        is_in_table = "|" in line and (is_in_table or is_header or line.count("|") > 1)
        cells = list(map(_plain, _BAR.split(line) if is_in_table else [line]))
        require_few_columns(len(cells), name, number)
        if any(cells):
            rows.append(Row(number, cells, is_header or (is_first_row and is_in_table)))
        is_first_row = is_header and not any(cells)  # Some programs leave the header empty, and put it below.
    return [Table(rows, f"{encoding} Markdown", "|", has_heading_levels=True)]
