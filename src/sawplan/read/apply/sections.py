"""A worksheet's rows are split into its tables, and each row learns the headings that it stands under."""

from __future__ import annotations

from sawplan.read.grid.table import Row, Table, is_error
from sawplan.read.mapping import Columns, Mapping
from sawplan.read.measures import is_numeric, try_parse
from sawplan.read.records import Reason, Record, Section, cells_by_role, has_all_sizes

LOWEST = 7  # This is the level of a line of text that is no Markdown heading.


def _is_ruled(row: Row) -> bool:
    return not any(map(str.isalnum, "".join(row.cells)))


def is_line_of_text(row: Row, columns: Columns) -> bool:
    """Tell whether a row is a title, a note or a ruled line, in a list with these columns."""
    filled = row.filled
    is_note = (len(set(filled)) == 1 and not try_parse(filled[0])) or filled[0].startswith("#")
    return _is_ruled(row) or (is_note and not any(map(is_error, filled)) and not Record(row, columns).has_sizes)


def _is_like_setting(row: Row) -> bool:
    """Tell whether a row is like "Kerf, 3.2", which may stand above a list with no header."""
    return sum(map(is_numeric, row.cells)) < 2


def _with_heading(outline: dict[int, str], text: str, has_levels: bool) -> dict[int, str]:
    """Add a line to the open headings, which are by their levels. It closes those of its own level and below."""
    level = min(LOWEST, len(text) - len(text.lstrip("#")) or LOWEST) if has_levels else LOWEST
    above = {higher: line for higher, line in outline.items() if higher < level}
    return above | {level: text.lstrip("# ") if has_levels else text}


def sections_of(table: Table, mapping: Mapping) -> list[Section]:
    starts = {start.first_row: start for start in mapping.tables if start.worksheet == table.worksheet}
    worksheet = table.worksheet if len(mapping.worksheets) > 1 else ""
    of_parts = next(start.columns for start in starts.values() if start.columns.has_sizes)
    sections = [Section(Columns([]), [], table.separator)]
    outline: dict[int, str] = {}
    headings: tuple[str, ...] = ()
    num_header_rows, next_number, is_above_list = 0, -1, not any(of_parts.titles)
    for row in table.rows:
        if start := starts.get(row.number):
            sections.append(Section(start.columns, [], table.separator))
            num_header_rows = start.num_header_rows
            of_parts = start.columns if start.columns.has_sizes else of_parts
        columns = sections[-1].columns
        record = Record(row, columns, worksheet, headings, follows_break=row.number != next_number)
        sections[-1].records.append(record)
        next_number = row.number + 1
        if num_header_rows:
            record.verdict, num_header_rows = "header", num_header_rows - 1
        elif columns is of_parts and has_all_sizes(row, columns):
            is_above_list = False
        elif not columns.titles and has_all_sizes(row, of_parts) and len(row.filled) > 2 and not of_parts.is_of_lengths:
            record.columns, record.cells = of_parts, cells_by_role(row, of_parts)
            record.refuse(Reason.MISPLACED, "it has sizes, but stands above the header")
        elif not columns.titles or is_line_of_text(row, of_parts) or (is_above_list and _is_like_setting(row)):
            record.skip(Reason.RULED_LINE if _is_ruled(row) else Reason.TITLE)
            next_number = -1
            if record.reason == Reason.TITLE:
                outline = _with_heading(outline, " ".join(dict.fromkeys(row.filled)), table.has_heading_levels)
                headings = tuple(outline.values())
        elif not columns.has_sizes:
            record.skip(Reason.OTHER_TABLE)
    return [section for section in sections if section.records]
