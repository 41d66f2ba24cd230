"""From a file to its rows' verdicts and its columns' roles. Each step waits until the one before has no question."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from sawplan.model.errors import InputError
from sawplan.model.messages import Flag, Message
from sawplan.model.options import Reading
from sawplan.read.limits import HEADER_WITHIN
from sawplan.read.measures import is_size
from sawplan.read.tables.encoding import Decoded, label_of
from sawplan.read.tables.freehand import freehand_table
from sawplan.read.tables.source import File
from sawplan.read.tables.table import Table
from sawplan.read.understanding import other_tables, rows, worksheets
from sawplan.read.understanding.columns import FOR_STOCK, HEADING, NONE, SMALLEST, Columns, IfPresent, check_mapping
from sawplan.read.understanding.data import Answer, Doubt, Record, Understanding, brief, some
from sawplan.read.understanding.header_rows import first_header, merit
from sawplan.read.understanding.headers import stated_unit
from sawplan.read.understanding.proposal import propose
from sawplan.read.understanding.reasons import Reason
from sawplan.read.understanding.roles import settle_roles
from sawplan.read.understanding.sections import split


def understand_rows(
    source: File,
    reading: Reading,
    is_stock: bool = False,
    has_one_material: bool = False,
    is_one_of_several: bool = False,
) -> Understanding:
    check_mapping(reading.columns)
    own = {name: title for name, title in reading.columns.items() if name.startswith(FOR_STOCK) == is_stock}
    file = Understanding(source.name, {name.removeprefix(FOR_STOCK): title for name, title in own.items()})
    file.prefix, file.is_one_of_several = FOR_STOCK if is_stock else "", is_one_of_several
    if is_stock and (saw_file := source.saw_file(reading.encoding)):
        raise InputError(f"{source.name} is {saw_file.kind}, and no stock list; give it as the cut list")
    if is_stock:
        reading = replace(reading, worksheet=None, skip_rows="", keep_rows="")
    tables = tables_of(source, file, reading)
    chosen = [] if file.questions else worksheets.choose(file, tables, reading.worksheet, is_stock)
    if not chosen:
        return file
    names = [table.worksheet for table, _ in chosen]
    file.worksheets = names
    file.kind = chosen[0][0].kind + (f" ({some(names)})" if names[0] else "")
    file.sections = split(chosen, file.mapping)
    _require_named_columns(file, chosen[0][1].columns)
    file.title_unit = (not is_stock and reading.list_units) or _title_unit(file)

    rows.sort_rows(file, is_stock)
    other_tables.set_aside(file, is_stock)
    if not is_stock:
        other_tables.refuse_unread_parts(file)
    _overrule(file, reading, chosen[0][1].columns)
    settle_roles(file, is_stock, has_one_material)
    if not is_stock and not file.questions:
        other_tables.skip_repeats(file, reading)
        rows.warn_of_doubtful_rows(file)
    return file


def tables_of(source: File, file: Understanding, reading: Reading) -> list[Table]:
    return [table.edited(source.edits.get(table.worksheet, {})) for table in _tables(source, file, reading)]


def _tables(source: File, file: Understanding, reading: Reading) -> list[Table]:
    tables, decoded = source.tables(reading.encoding, partial(merit, file.mapping))
    if not decoded:
        return tables
    if decoded.rivals:
        _doubt_encoding(source, file, decoded)
    if tables[0].kind == "JSON" or source.saw_file(reading.encoding) or _is_tabular(tables[0]):
        return tables
    return [freehand_table(decoded.text, decoded.label) or tables[0]]


def _is_tabular(table: Table) -> bool:
    """By its own header, or by columns of sizes between true separators."""
    if found := first_header(table.rows, {}):
        below = [row for row in table.rows[found.at :][:HEADER_WITHIN] if Record(row, found.columns).has_sizes]
        is_even = 2 * sum(len(row.cells) == len(found.columns.titles) for row in below) > len(below)
        return table.separator != " " or (is_even and "size" not in found.columns.at)
    proposal = propose(table.rows, {})
    if not proposal or (table.separator.isspace() and table.separator != "\t" and "size" in proposal.roles):
        return False
    rows = table.rows[:HEADER_WITHIN]
    is_most = 2 * len(proposal.rows) > sum(len(row.cells) > 1 or is_size(row.cells[0]) for row in rows)
    has_x = any(cell in ("x", "X", "×") for cell in proposal.rows[0].cells) and table.separator == " "
    return len(proposal.rows[0].cells) > 1 and (is_most or table.separator == "|") and not has_x


def _doubt_encoding(source: File, file: Understanding, decoded: Decoded) -> None:
    line = source.data.split(b"\n")[decoded.row - 1][:200]
    answers = [
        Answer(f"{label_of(codec)}: {brief(line.decode(codec, errors='replace'))}", {"encoding": codec})
        for codec in decoded.rivals
    ]
    if decoded.is_unclear:
        text = f"{file.name}, row {decoded.row}: the text is not UTF-8, and its encoding is not clear."
        file.ask(Doubt.ENCODING, text, *answers)
    else:
        other = Flag("encoding", decoded.rivals[1])
        file.warn(Message(f"The text is read as {decoded.label}. If its names look wrong, say ", other, "."))


def _require_named_columns(file: Understanding, first: Columns) -> None:
    headers = [first, *(section.columns for section in file.sections)]
    for name, title in file.mapping.items():
        is_required = title not in (NONE, HEADING, SMALLEST) and not isinstance(title, IfPresent)
        if is_required and not any(name in columns.at for columns in headers):
            known = some([title for title in first.titles if title]) or f"numbered from 1 to {len(first.titles)}"
            fault = f"{file.name} has no column {title!r} for "
            raise InputError(Message(fault, file.column_flag(name), f"; its columns are {known}"))


def _title_unit(file: Understanding) -> str:
    is_above = True
    for section in file.sections:
        is_above &= not section.columns.has_sizes
        for record in section.records:
            if record.reason == Reason.TITLE or (is_above and record.reason == Reason.OTHER_TABLE):
                filled = record.row.filled
                if unit := stated_unit(" ".join(dict.fromkeys(filled))) or (is_above and stated_unit(filled[-1])):
                    return unit
    return ""


def _overrule(file: Understanding, reading: Reading, columns: Columns) -> None:
    if not reading.skip_rows and not reading.keep_rows:
        return
    skipped, kept = rows.Chosen("skip_rows", reading.skip_rows), rows.Chosen("keep_rows", reading.keep_rows)
    for section in file.sections:
        columns = section.columns if section.columns.has_sizes else columns
        for record in section.records:
            if record.verdict != "header" and record in skipped:
                record.skip(Reason.BY_USER)
            elif record.verdict != "header" and record in kept:
                record.take_back()
                record.columns = columns
