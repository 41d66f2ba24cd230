"""A table's rows, split wherever another header starts, each with the headings that it stands under."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sawplan.read.measures import is_numeric, try_parse
from sawplan.read.tables.table import Row, Table, is_error
from sawplan.read.understanding.columns import Columns
from sawplan.read.understanding.data import Record, Section
from sawplan.read.understanding.headers import recognise, recognise_row
from sawplan.read.understanding.outline.header_rows import (
    Found,
    HeadedTable,
    by_title,
    has_all_sizes,
    header_at,
    is_text,
    lengths_at,
)
from sawplan.read.understanding.reasons import Reason

LOWEST = 7  # the level of a line of text that is no Markdown heading


def is_note(row: Row) -> bool:
    filled = row.filled
    if any(map(is_error, filled)):
        return False
    return (len(set(filled)) == 1 and not try_parse(filled[0])) or filled[0].startswith("#")


class _Splitter:
    def __init__(
        self,
        table: Table,
        first: Found,
        mapping: Mapping[str, str],
        worksheet: str,
        known: dict[tuple[str, ...], Columns],
    ) -> None:
        self.table, self.rows, self.first, self.mapping, self.worksheet = table, table.rows, first, mapping, worksheet
        self.sections = [Section(Columns([]), [], table.separator)]
        self._known = known  # by their titles
        self.columns = known.setdefault(tuple(first.columns.titles), first.columns)  # of the latest table of parts
        self._outline: dict[int, str] = {}  # the open headings, by level
        self._headings: tuple[str, ...] = ()
        self._last_part: Record | None = None
        self._is_after_text = False

    def _follows_break(self, at: int) -> bool:
        return not at or self._is_after_text or self.rows[at].number > self.rows[at - 1].number + 1

    def _add(self, at: int) -> Record:
        section = self.sections[-1]
        record = Record(self.rows[at], section.columns, self.worksheet, self._headings, self._follows_break(at))
        section.records.append(record)
        self._is_after_text = False
        return record

    def _start(self, at: int, columns: Columns, num_rows: int) -> int:
        """Returns the rows that its header takes."""
        if columns.has_sizes:
            columns = self.columns = self._known.setdefault(tuple(columns.titles), columns)
        self.sections.append(Section(columns, [], self.table.separator))
        for row in range(at, at + num_rows):
            self._add(row).verdict = "header"
        return num_rows

    def _text(self, at: int) -> None:
        record, filled = self._add(at), self.rows[at].filled
        if not any(character.isalnum() for cell in filled for character in cell):
            record.skip(Reason.RULED_LINE)
        else:
            record.skip(Reason.TITLE)
            text = " ".join(dict.fromkeys(filled))
            is_heading = "Markdown" in self.table.kind or "to a line" in self.table.kind
            level = min(LOWEST, len(text) - len(text.lstrip("#")) or LOWEST) if is_heading else LOWEST
            self._outline = {above: line for above, line in self._outline.items() if above < level}
            self._outline[level] = text.lstrip("# ") if is_heading else text
            self._headings = tuple(self._outline.values())
        self._is_after_text = True

    def _is_like_part(self, row: Row) -> bool:
        """By its sizes, and by which of its cells are numbers, against the last part."""
        record, last = Record(row, self.columns), self._last_part
        if not has_all_sizes(record) or not last:
            return has_all_sizes(record)
        pairs = [(record(name), last(name)) for name in self.columns.at]
        has_shape = all(bool(try_parse(own)) == bool(try_parse(other)) for own, other in pairs if own and other)
        longest, usual = (max(each.number("length") or 0, each.number("width") or 0) for each in (record, last))
        return has_shape and longest > usual / 30

    def _is_other_header(self, at: int) -> bool:
        """The header of a table without sizes, such as a summary."""
        row, below = self.rows[at], self.rows[at + 1 : at + 2]
        if row.is_header:
            return True
        if len(set(row.filled)) < 2 or not is_text(row) or not below or below[0].number > row.number + 1:
            return False
        num_known = sum(bool(recognise(cell).field) for cell in row.cells)
        if at < self.first.at:
            return at + 1 < self.first.at and len(below[0].cells) == len(row.cells) and not is_text(below[0])
        is_table = len(below[0].filled) > 1 and (num_known > 1 or not is_text(below[0]))
        return self._follows_break(at) and is_table and not self._is_like_part(below[0])

    def _next_header(self, at: int) -> Columns | None:
        row = self.rows[at]
        if row.cells == self.columns.titles:
            return replace(self.columns, num_rows=1)
        if not (found := header_at(self.rows, at, by_title(self.mapping))):
            return None
        if found.are_inferred and not (row.is_header or self._follows_break(at)):
            return None
        return header_at(self.rows, at, self.mapping) or found

    def split(self) -> list[Section]:
        at = 0
        if not self.first.columns.num_rows:
            self._start(0, self.first.columns, 0)
        while at < len(self.rows):
            at += self._step(at)
        return [section for section in self.sections if section.records]

    def _step(self, at: int) -> int:
        """Returns the rows taken."""
        row, is_in_parts = self.rows[at], self.sections[-1].columns.has_sizes
        if at == self.first.at and self.first.columns.num_rows:
            return self._start(at, self.first.columns, self.first.columns.num_rows)
        if is_in_parts and not row.is_header and has_all_sizes(Record(row, self.columns)):
            self._last_part = self._add(at)
        elif not self.first.columns.num_rows and not self._last_part and sum(map(is_numeric, row.cells)) < 2:
            self._text(at)  # settings, above a list with no header
        elif at >= self.first.at and (columns := self._next_header(at)):
            return self._start(at, columns, columns.num_rows)
        elif not any(map(str.isalnum, "".join(row.cells))) or (
            is_note(row) and not Record(row, self.columns).has_sizes
        ):
            self._text(at)
        elif self._is_other_header(at):
            of_bars = lengths_at(self.rows, at, by_title(self.mapping), "".join(self._headings[-1:]))
            return self._start(at, of_bars or Columns(list(row.cells), recognise_row(row.cells)), 1)
        elif is_in_parts:
            self._add(at)
        elif at > self.first.at and self.table.separator != "|" and self._follows_break(at) and self._is_like_part(row):
            return self._start(at, self.columns, 0)  # the parts go on below the other table
        elif self.sections[-1].columns.titles:
            self._add(at).skip(Reason.OTHER_TABLE)
        else:
            self._above_header(at)
        return 1

    def _above_header(self, at: int) -> None:
        row = self.rows[at]
        if has_all_sizes(Record(row, self.columns)) and len(row.filled) > 2 and not self.columns.is_of_lengths:
            record = self._add(at)
            record.columns = self.columns
            record.refuse(Reason.MISPLACED, "it has sizes, but stands above the header")
        else:
            self._text(at)


def split(tables: Sequence[HeadedTable], mapping: Mapping[str, str]) -> list[Section]:
    known: dict[tuple[str, ...], Columns] = {}
    sections = []
    for table, first in tables:
        sections += _Splitter(table, first, mapping, table.worksheet if len(tables) > 1 else "", known).split()
    return sections
