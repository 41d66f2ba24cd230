"""A file's tables, split into sections under their headers."""

from __future__ import annotations

from functools import partial

from sawplan.model.errors import InputError, some
from sawplan.model.messages import Flag, compose
from sawplan.read.limits import HEADER_WITHIN
from sawplan.read.measures import is_size
from sawplan.read.tables.encoding import Decoded, label_of
from sawplan.read.tables.freehand import freehand_table
from sawplan.read.tables.source import File
from sawplan.read.tables.table import Table
from sawplan.read.understanding.columns import FIELDS, WORDS, Columns, check_mapping
from sawplan.read.understanding.data import Record, Understanding, brief
from sawplan.read.understanding.outline import worksheets
from sawplan.read.understanding.outline.header_rows import first_header, merit
from sawplan.read.understanding.outline.proposal import propose
from sawplan.read.understanding.outline.sections import split
from sawplan.read.understanding.questions import Answer, Doubt


def find_tables(understanding: Understanding) -> None:
    check_mapping(understanding.settings.columns)
    tables = tables_of(understanding)
    if chosen := [] if understanding.questions else worksheets.choose(understanding, tables):
        understanding.worksheets = [table.worksheet for table, _ in chosen]
        understanding.kind = chosen[0].table.kind + (
            f" ({some(understanding.worksheets)})" if understanding.worksheets[0] else ""
        )
        understanding.sections = split(chosen, understanding.mapping)
        _require_named_columns(understanding, chosen[0].header.columns)


def headers_of(source: File) -> list[list[str]]:
    """Each table's first, as it is found with nothing said about the list."""
    found = []
    for table in tables_of(Understanding(source.name, source)):
        header = first_header(table.rows, {}) or next(iter(propose(table.rows, {})), None)
        found += [header.columns.titles] if header and any(header.columns.titles) else []
    return found


def tables_of(understanding: Understanding) -> list[Table]:
    assert understanding.source
    return [
        table.edited(understanding.source.edits.get(table.worksheet, {}))
        for table in _tables(understanding.source, understanding)
    ]


def _tables(source: File, understanding: Understanding) -> list[Table]:
    tables, decoded = source.tables(understanding.settings.encoding, partial(merit, understanding.mapping))
    if not decoded:
        return tables
    if decoded.rivals:
        _doubt_encoding(source, understanding, decoded)
    if tables[0].kind == "JSON" or source.saw_file(understanding.settings.encoding) or _is_tabular(tables[0]):
        return tables
    return [freehand_table(decoded.text, decoded.label) or tables[0]]


def _is_tabular(table: Table) -> bool:
    """By its own header, or by columns of sizes between true separators."""
    if found := first_header(table.rows, {}):
        below = [row for row in table.rows[found.at :][:HEADER_WITHIN] if Record(row, found.columns).has_sizes]
        is_even = 2 * sum(len(row.cells) == len(found.columns.titles) for row in below) > len(below)
        return table.separator != " " or (is_even and "size" not in found.columns.at)
    proposal = next(iter(propose(table.rows, {})), None)
    if not proposal or (table.separator.isspace() and table.separator != "\t" and "size" in proposal.roles):
        return False
    rows = table.rows[:HEADER_WITHIN]
    is_most = 2 * len(proposal.rows) > sum(len(row.cells) > 1 or is_size(row.cells[0]) for row in rows)
    has_x = any(cell in ("x", "X", "×") for cell in proposal.rows[0].cells) and table.separator == " "
    return len(proposal.rows[0].cells) > 1 and (is_most or table.separator == "|") and not has_x


def _doubt_encoding(source: File, understanding: Understanding, decoded: Decoded) -> None:
    line = source.data.split(b"\n")[decoded.row - 1][:200]
    answers = [
        Answer(f"{label_of(codec)}: {brief(line.decode(codec, errors='replace'))}", {"encoding": codec})
        for codec in decoded.rivals
    ]
    if decoded.is_unclear:
        text = f"{understanding.name}, row {decoded.row}: the text is not UTF-8, and its encoding is not clear."
        understanding.ask(Doubt.ENCODING, text, *answers)
    else:
        other = Flag("encoding", decoded.rivals[1])
        understanding.warn(compose(f"The text is read as {decoded.label}. If its names look wrong, say ", other, "."))


def _require_named_columns(understanding: Understanding, first: Columns) -> None:
    headers = [first, *(section.columns for section in understanding.sections)]
    for name, title in understanding.mapping.items():
        is_required = name in FIELDS and title not in WORDS and understanding.must_have_column(name)
        if is_required and not any(name in columns.at for columns in headers):
            known = some([title for title in first.titles if title]) or f"numbered from 1 to {len(first.titles)}"
            fault = f"{understanding.name} has no column {title!r} for "
            raise InputError(compose(fault, understanding.column_flag(name), f"; its columns are {known}"))
