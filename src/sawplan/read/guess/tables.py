"""A file's text is split into cells, the worksheets that hold the list are chosen, and their tables are found."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sawplan.model.errors import InputError, some
from sawplan.model.messages import Flag, Text, compose, joined
from sawplan.read import evidence
from sawplan.read import vocabulary as words
from sawplan.read.apply.rows import TIMES
from sawplan.read.apply.sections import is_line_of_text
from sawplan.read.doubts import Doubt, Findings, answer
from sawplan.read.grid.file import FREEHAND, File
from sawplan.read.grid.table import Row, Table, brief
from sawplan.read.grid.text import ALIGNED, first_rows, possible_separators
from sawplan.read.guess.header_rows import FoundHeader, HeaderFinder, count_numbers, is_text
from sawplan.read.guess.proposal import propose_roles
from sawplan.read.headers import recognise
from sawplan.read.limits import HEADER_WITHIN
from sawplan.read.mapping import NONE, Columns
from sawplan.read.measures import is_numeric, is_size, try_parse
from sawplan.read.profiles import profiles_by_shape
from sawplan.read.records import Record, has_all_sizes
from sawplan.read.vocabulary import fold, tokens


class Worksheet(NamedTuple):
    table: Table
    header: FoundHeader  # This is its first.

    @property
    def name(self) -> str:
        return self.table.worksheet

    def first_records(self) -> list[Record]:
        """Return its first rows that have sizes."""
        records = (Record(row, self.header.columns) for row in self.table.rows[self.header.place :])
        return list(islice((record for record in records if record.has_sizes), 50))


def grid_of_file(file: File, encoding: str | None, finder: HeaderFinder) -> list[Table]:
    """Return a file's tables. Plain text is split by the separator that makes the best table, or else is freehand."""
    if tables := file.tables(encoding):
        return tables
    text = file.decoded(encoding).text
    separators = possible_separators(text)
    if len(separators) > 1:
        separators.sort(key=lambda mark: _merit(first_rows(text, mark), mark, finder), reverse=True)
    tables = file.tables(encoding, separators[0])
    return tables if _is_tabular(tables[0]) else file.tables(encoding, FREEHAND) or tables


def _merit(rows: list[Row], separator: str, finder: HeaderFinder) -> tuple[int, ...]:
    """Rate a separator. Spaces also part the words of a name, so they count only where no other gives sizes."""
    header, is_true = finder.first_header(rows), separator != " "
    has_sizes = bool(header and Worksheet(Table(rows, ""), header).first_records())
    num_sized = sum(count_numbers(row) >= 2 or (len(row.filled) > 1 and any(map(is_size, row.cells))) for row in rows)
    num_roles = len(header.columns.places) if header else 0
    is_split = bool(header) or any(len(row.cells) > 1 for row in rows)
    return has_sizes, has_sizes and is_true, bool(num_sized) and is_true, num_roles, num_sized, is_split


def _is_tabular(table: Table) -> bool:
    """Tell a table by its own header, or by columns of sizes between true separators."""
    if header := HeaderFinder().first_header(table.rows):
        records = Worksheet(table, header).first_records() if table.separator == " " else []
        is_even = 2 * sum(len(record.row.cells) == len(header.columns.titles) for record in records) > len(records)
        return table.separator != " " or (is_even and "size" not in header.columns.places)
    proposal = next(iter(propose_roles(table.rows, HeaderFinder())), None)
    if not proposal or (table.separator in (" ", ALIGNED) and "size" in proposal.roles):
        return False
    cells, rows = proposal.rows[0].cells, table.rows[:HEADER_WITHIN]
    is_most = 2 * len(proposal.rows) > sum(len(row.cells) > 1 or is_size(row.cells[0]) for row in rows)
    has_times_sign = table.separator == " " and any(cell in TIMES for cell in cells)
    return len(cells) > 1 and (is_most or table.separator == "|") and not has_times_sign


def _is_called_stock(name: str) -> bool:
    return fold(name) in words.STOCK_SHEETS or words.STOCK_HEADINGS.occur_in(name)


def _is_called_other(name: str) -> bool:
    """Tell by its name whether a worksheet has banding, hardware, a summary or whole cabinets."""
    kinds = words.NOT_CUT | words.BAND_WORDS | words.SUMMARY_WORDS | words.CABINET_WORDS
    return fold(name) in kinds or fold(name).removesuffix("s") in kinds


def _has_whole_sheets(worksheet: Worksheet) -> bool:
    """Tell whether a worksheet is stock or a supplier's catalogue, by its sizes."""
    sizes = [record.rough_size for record in worksheet.first_records()]
    num_whole = sum(evidence.is_sheet_size(long, short) or (long >= 2400 and short >= 1200) for long, short in sizes)
    return num_whole >= evidence.MOST * len(sizes)


def choose_worksheets(
    findings: Findings, tables: list[Table], finder: HeaderFinder, wanted: str | None
) -> list[Worksheet]:
    """Return the worksheets to read, or none if a question comes first. Those of bars are read beside the others."""
    names, is_stock = [table.worksheet for table in tables], bool(findings.prefix)
    if wanted not in (None, "all") and any(names):
        tables = [table for table in tables if fold(table.worksheet) == fold(wanted or "")]
        if not tables:
            raise InputError(f"{findings.name} has no visible worksheet {wanted!r}; it has {some(names)}")
    headed = [Worksheet(table, header) for table in tables if (header := finder.first_header(table.rows))]
    headed_names = {sheet.name for sheet in headed}
    unheaded = [table for table in tables if table.worksheet not in headed_names]
    unheaded = [table for table in unheaded if not is_stock and not _is_called_stock(table.worksheet)]
    of_this_kind = [sheet for sheet in headed if _is_called_stock(sheet.name) == is_stock]
    usable = [sheet for sheet in of_this_kind if not _is_called_other(sheet.name) and sheet.first_records()]
    bars = [sheet for sheet in usable if sheet.header.columns.is_of_lengths or fold(sheet.name) in words.BARS]
    usable = [sheet for sheet in usable if sheet not in bars]
    chosen = [sheet for sheet in usable if is_stock or not _has_whole_sheets(sheet)]
    if not chosen and len(tables) > 1 and _ask_for_roles(findings, unheaded, finder, names_worksheet=True):
        return []
    if not (chosen := chosen or usable or bars or of_this_kind or headed):
        if not _ask_for_roles(findings, tables, finder, len(tables) > 1):
            raise InputError(_no_sizes(findings, tables))
        return []
    if len(chosen) > 1 and wanted != "all" and not (chosen := _one_of(findings, chosen)):
        return []
    if not is_stock:
        chosen += [sheet for sheet in bars if sheet not in chosen and _names_bars(sheet)]
    if unread := [name for name in names if name and name not in [sheet.name for sheet in chosen]]:
        findings.notes.append(f"{'Lists' if tables[0].kind == 'JSON' else 'Worksheets'} not read: {some(unread)}.")
    return chosen


def _names_bars(worksheet: Worksheet) -> bool:
    texts = (record(role) for record in worksheet.first_records() for role in ("material", "section"))
    is_called_so = not (words.BARS | words.LUMBER | words.BAR_TYPES).isdisjoint(tokens(worksheet.name))
    return is_called_so or any(map(evidence.names_bar, texts))


def _warn_of_unread(findings: Findings, read: Worksheet, others: Sequence[str]) -> None:
    doubt = f"Only {read.name} is read, but {some(others)} may hold parts too"
    findings.warn(compose(f"{doubt} (", Flag("worksheet", "all"), ")."))


def warn_of_twin_worksheets(
    findings: Findings, tables: Sequence[Table], chosen: Sequence[Worksheet], finder: HeaderFinder
) -> None:
    """Warn of unread worksheets with the header of the one that is read, as a remembered choice may not know them."""
    unread = (table for table in tables if table.worksheet not in [sheet.name for sheet in chosen])
    headers = ((table.worksheet, finder.first_header(table.rows)) for table in unread)
    titles = chosen[0].header.columns.titles
    if twins := [name for name, header in headers if header and header.columns.titles == titles]:
        _warn_of_unread(findings, chosen[0], twins)


def _one_of(findings: Findings, worksheets: list[Worksheet]) -> list[Worksheet]:
    """Return the only worksheet whose header names its sides, or else ask which are read."""
    names = [sheet.name for sheet in worksheets]
    named = [sheet for sheet in worksheets if not sheet.header.columns.are_inferred]
    if any(fold(name) in words.PARTS | words.PIECES for name in names):  # Beside "Parts", bare sizes are stock.
        named = [sheet for sheet in named if sheet.header.columns.places.keys() & {"name", "id", "quantity"}] or named
    if len(named) == 1:
        _warn_of_unread(findings, named[0], [name for name in names if name != named[0].name])
        return named
    text = f"{findings.name} has sizes on several worksheets ({some(names)})"
    if findings.prefix:
        raise InputError(f'{text}; call the right one "Stock"')
    answers = [answer("all of them", worksheet="all"), *(answer(f"only {name}", worksheet=name) for name in names)]
    findings.ask(Doubt.WORKSHEET, f"{text}. Which hold the parts?", *answers)
    return []


def _ask_for_roles(findings: Findings, tables: Sequence[Table], finder: HeaderFinder, names_worksheet: bool) -> bool:
    """Ask about the table that looks most like a list, and tell whether there is one."""
    choices = [(table, proposals) for table in tables if (proposals := propose_roles(table.rows, finder))]
    if not choices or {"length", "width"} <= finder.given.keys() or "size" in finder.given:
        return False
    table, proposals = max(choices, key=lambda choice: len(choice[1][0].rows) * len(choice[1][0].roles))
    columns, _, rows = proposals[0]
    worksheet = table.worksheet if names_worksheet and tokens(table.worksheet) else None

    def described(roles: Iterable[tuple[str, int]]) -> str:
        return ", ".join(f"{role} = {columns.title(column)} ({brief(rows[0].cell(column))})" for role, column in roles)

    answers = []
    for name, known in profiles_by_shape(table.rows).items() if not finder.exporter and not findings.prefix else ():
        fields = [(header.field, column) for column, header in known.headers.items() if header.field != "other"]
        text = f"as {known.profile.name} writes them: {described(fields)}"
        answers.append(answer(text, worksheet=worksheet, exporter=name))
    for _, roles, _ in proposals:
        text, references = described(roles.items()), {role: str(column + 1) for role, column in roles.items()}
        if not roles.keys() & {"width", "size"}:
            text, references["width"] = f"bars: {text}", NONE
        references = {findings.prefix + role: reference for role, reference in references.items()}
        answers.append(answer(text, worksheet=worksheet, columns=references))
    where = f"{findings.name}, worksheet {worksheet}" if worksheet else findings.name
    cause = "no header names a length and a width" if any(columns.titles) else "there is no header"
    text = f"{where}: {cause}. Going by row {rows[0].number} and those below, are these the columns?"
    findings.ask(Doubt.COLUMNS, text, *answers)
    return True


def _no_sizes(findings: Findings, tables: Sequence[Table]) -> Text:
    rows = [(row, table.worksheet) for table in tables for row in table.rows[:HEADER_WITHIN]]
    if not rows:
        return f"{findings.name} is empty"
    widest, worksheet = max(rows, key=lambda pair: len(pair[0].filled))
    place = f"{worksheet} row {widest.number}".strip()
    return compose(
        f"{findings.name}: no header names a length and a width, and no columns look like them; {place} has "
        f"{some([repr(brief(cell)) for cell in widest.filled])}. Name them with ",
        joined(" ", [findings.column_flag(side, "HEADER") for side in ("length", "width")]),
        ", or by number, as in ",
        findings.column_flag("length", 1),
    )


class TableFinder:
    """Goes through a worksheet's rows, and finds where each of its tables starts."""

    def __init__(self, worksheet: Worksheet, finder: HeaderFinder) -> None:
        self.table, self.first, self.finder = *worksheet, finder
        self.rows = self.table.rows
        self.of_parts = self.first.columns  # These are the columns of the latest table of parts.
        self.current = Columns([])
        self.last_part: Row | None = None
        self.last_text: Row | None = None

    def headers(self) -> Iterator[FoundHeader]:
        place = 0
        while place < len(self.rows):
            if header := self._header_at(place):
                self.current = header.columns
                self.of_parts = header.columns if header.columns.has_sizes else self.of_parts
                yield header
            place += header.num_rows if header else 1

    def _header_at(self, place: int) -> FoundHeader | None:
        row, first = self.rows[place], self.first
        if place == first.place and self.current is not first.columns:
            return first
        if self.current.has_sizes and not row.is_header and has_all_sizes(row, self.of_parts):
            self.last_part = row
            return None
        if not first.num_rows and not self.last_part and sum(map(is_numeric, row.cells)) < 2:
            return None
        if row.cells == self.of_parts.titles and place > first.place:
            return FoundHeader(place, 1, self.of_parts)
        above = self.rows[place - 1]
        is_apart = not place or above is self.last_text or row.number > above.number + 1
        header = self.finder.header_at(self.rows, place) if place > first.place else None
        if header and (not header.columns.are_inferred or row.is_header or is_apart):
            return header
        if is_line_of_text(row, self.of_parts):
            self.last_text = row
        elif self._heads_another_table(place, is_apart):
            heading = " ".join(self.last_text.filled) if self.last_text else ""
            other = FoundHeader(place, 1, Columns(list(row.cells), self.finder.headers_of(row.cells)))
            return self.finder.by_title.lengths_at(self.rows, place, heading) or other
        elif place > first.place and is_apart and not self.current.has_sizes and self.table.separator != "|":
            return FoundHeader(place, 0, self.of_parts) if self._is_like_part(row) else None  # The parts go on.
        return None

    def _is_like_part(self, row: Row) -> bool:
        """Compare a row with the last part, by its sizes and by which of its cells are numbers."""
        if not has_all_sizes(row, self.of_parts) or not self.last_part:
            return has_all_sizes(row, self.of_parts)
        record, last = Record(row, self.of_parts), Record(self.last_part, self.of_parts)
        pairs = [(cell, last(role)) for role, cell in record.cells.items() if cell and last(role)]
        has_shape = all(bool(try_parse(cell)) == bool(try_parse(other)) for cell, other in pairs)
        return has_shape and record.rough_size[0] > last.rough_size[0] / 30

    def _heads_another_table(self, place: int, is_apart: bool) -> bool:
        """Tell whether a row is the header of a table without sizes, such as a summary."""
        row, below = self.rows[place], next(iter(self.rows[place + 1 : place + 2]), None)
        if row.is_header or len(set(row.filled)) < 2 or not is_text(row) or not below or below.number > row.number + 1:
            return row.is_header
        if place < self.first.place:
            return place + 1 < self.first.place and len(below.cells) == len(row.cells) and not is_text(below)
        num_known = sum(bool(recognise(cell).field) for cell in row.cells)
        is_table = len(below.filled) > 1 and (num_known > 1 or not is_text(below))
        return is_apart and is_table and not self._is_like_part(below)
