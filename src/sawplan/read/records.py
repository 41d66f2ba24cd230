"""A file as records: its rows of data with their columns, and an account of every other row."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import compress
from typing import NamedTuple

from sawplan.model.errors import InputError, counted, listing
from sawplan.read.columns import (
    FOR_STOCK,
    HEADING,
    NONE,
    Columns,
    IfPresent,
    by_number,
    check_mapping,
    header_at,
    is_numeric,
)
from sawplan.read.headers import stated_unit
from sawplan.read.limits import HEADER_WITHIN, LONGEST_CELL
from sawplan.read.measures import sides, try_parse
from sawplan.read.options import Reading
from sawplan.read.table import ALIGNED, Merit, Row, Source, Table, read_tables, source_name
from sawplan.read.vocabulary import STOCK_HEADINGS, STOCK_SHEETS, TOTALS, fold

MOST_NAMED = 6  # rows in a note


class Record(NamedTuple):
    row: Row
    columns: Columns
    heading: str  # the nearest line of text above it
    worksheet: str  # only where several are read

    def __call__(self, name: str) -> str:
        if "size" in self.columns.at and name in ("length", "width", "thickness") and name not in self.columns.at:
            found = [*_thickness_last(sides(self("size"))), "", "", ""]
            return found[("length", "width", "thickness").index(name)]
        return self.row.cell(self.columns.at.get(name))

    @property
    def has_sizes(self) -> bool:
        return is_numeric(self("length")) and is_numeric(self("width"))

    @property
    def place(self) -> str:
        return f"{self.worksheet} row {self.row.number}".strip()


def _thickness_last(found: list[str]) -> list[str]:
    """Of three sides the smallest is the thickness. Written first, as in America, it is followed by the width."""
    values = [measure.value for measure in map(try_parse, found) if measure]
    if len(found) == len(values) == 3 and values[2] > min(values):
        return found[::-1] if values[0] == min(values) else [found[0], found[2], found[1]]
    return found


@dataclass
class Records:
    name: str
    mapping: Mapping[str, str]  # the user's own, for this file
    kind: str = ""
    title_unit: str = ""
    records: list[Record] = field(default_factory=list)
    headers: list[Columns] = field(default_factory=list)
    skipped: dict[str, list[str]] = field(default_factory=dict)  # places, by reason
    faults: list[tuple[Record, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def skip(self, record: Record, reason: str) -> None:
        self.skipped.setdefault(reason, []).append(record.place)

    def raise_faults(self) -> None:
        if self.faults:
            self.faults.sort(key=lambda fault: (fault[0].worksheet, fault[0].row.number))
            lines = [f"{_named(record)}: {cause}" for record, cause in self.faults]
            count = len({record.place for record, _ in self.faults})
            raise InputError(listing(f"{self.name}: {counted(count, 'row')} cannot be used", lines))

    def account(self) -> list[str]:
        """How the file was read."""
        lines = []
        for columns in self.headers:
            used = (
                f"{name} = {columns.title(at)}" if fold(name) != fold(columns.title(at)) else name
                for name, at in columns.at.items()
            )
            unused = ", ".join(map(columns.title, columns.unused))
            lines.append(f"Columns: {', '.join(used)}." + (f" Not used: {unused}." if unused else ""))
        for reason, places in self.skipped.items():
            lines.append(f"Skipped {counted(len(places), 'row')}, {reason}: {some(places)}.")
        return [*dict.fromkeys(lines), *self.notes]


def some(items: Sequence[str]) -> str:
    return ", ".join(items[:MOST_NAMED]) + (f" and {len(items) - MOST_NAMED:,} more" if len(items) > MOST_NAMED else "")


def brief(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 40 else text[:37] + "..."


def _named(record: Record) -> str:
    label = record("name") or record("id")
    return f"{record.place} ({brief(label)})" if label else record.place


def _first_header(rows: Sequence[Row], mapping: Mapping[str, str]) -> tuple[int, Columns] | None:
    for at in range(min(len(rows), HEADER_WITHIN)):
        if columns := header_at(rows, at, mapping):
            return at, columns
    return (0, columns) if (columns := by_number(rows[:HEADER_WITHIN], mapping)) else None


def _merit(mapping: Mapping[str, str], rows: list[Row]) -> Merit:
    if not (found := _first_header(rows, mapping)):
        return Merit(False, 0, any(len(row.cells) > 1 for row in rows))
    at, columns = found
    records = (Record(row, columns, "", "") for row in rows[at + columns.num_rows :])
    return Merit(any(record.has_sizes for record in records), len(columns.at), True)


def read_records(source: Source, reading: Reading, is_stock: bool = False) -> Records:
    check_mapping(reading.columns)
    pairs = reading.columns.items()
    mapping = {name.removeprefix(FOR_STOCK): title for name, title in pairs if name.startswith(FOR_STOCK) == is_stock}
    reading = replace(reading, columns=mapping)

    result = Records(source_name(source), mapping)
    tables = _choose(read_tables(source, reading, partial(_merit, mapping)), reading, is_stock, result)
    for table in tables:
        _gather(table, mapping, result, table.worksheet if len(tables) > 1 else "")
    result.kind = tables[0].kind + (f" ({some([table.worksheet for table in tables])})" if tables[0].worksheet else "")
    for name, title in mapping.items():
        is_required = title not in (NONE, HEADING) and not isinstance(title, IfPresent)
        if is_required and not any(name in columns.at for columns in result.headers):
            known = some([title for title in result.headers[0].titles if title])
            raise InputError(f"{result.name} has no column {title!r} for --column {name}=; its columns are {known}")
    _keep_own_table(result, is_stock)
    return result


def _keep_own_table(file: Records, is_stock: bool) -> None:
    """One file may hold the parts and, under a heading that says so, the stock."""
    is_own = [(fold(record.heading) in STOCK_HEADINGS) == is_stock for record in file.records]
    if any(is_own):
        for record in compress(file.records, (not own for own in is_own)):
            file.skip(record, "not under the stock's heading" if is_stock else "stock (use it with --stock)")
        file.records = list(compress(file.records, is_own))


def _choose(tables: list[Table], reading: Reading, is_stock: bool, result: Records) -> list[Table]:
    name, names = result.name, [table.worksheet for table in tables]
    if reading.worksheet not in (None, "all") and any(names):
        tables = [table for table in tables if fold(table.worksheet) == fold(reading.worksheet or "")]
        if not tables:
            raise InputError(f"{name} has no visible worksheet {reading.worksheet!r}; it has {some(names)}")
    usable = [table for table in tables if _first_header(table.rows, reading.columns)]
    if not usable:
        rows = [row for table in tables for row in table.rows[:HEADER_WITHIN]]
        if not rows:
            raise InputError(f"{name} is empty")
        widest = max(rows, key=lambda row: sum(map(bool, row.cells)))
        raise InputError(
            f"{name}: no header names a length and a width; row {widest.number} has "
            f"{some([repr(brief(cell)) for cell in widest.cells if cell])}. "
            "Name them with --column length=HEADER --column width=HEADER, or by number, as in --column length=1"
        )
    if len(usable) > 1:
        usable = [table for table in usable if (fold(table.worksheet) in STOCK_SHEETS) == is_stock] or usable
    if len(usable) > 1 and reading.worksheet != "all":
        found = some([table.worksheet for table in usable])
        raise InputError(f"{name} has sizes on several worksheets ({found}); say --worksheet NAME or --worksheet all")
    if others := [each for each in names if each not in [table.worksheet for table in usable]]:
        result.notes.append(f"Worksheets not read: {some(others)}.")
    return usable


def _walk(table: Table, mapping: Mapping[str, str], result: Records, worksheet: str) -> Iterator[Record]:
    """The rows that are neither header nor plain text. A later header starts a new table."""
    rows = table.rows
    first, columns = _first_header(rows, mapping) or (0, Columns([]))
    result.headers += [columns] * (not columns.num_rows)
    heading, at = "", 0
    while at < len(rows):
        row = rows[at]
        record = Record(row, columns, heading, worksheet)
        has_size = at >= first and record.has_sizes
        if at >= first and not has_size and (found := header_at(rows, at, mapping)):
            columns = found
            result.headers.append(columns)
            at += columns.num_rows
            continue
        at += 1
        filled = [cell for cell in row.cells if cell]
        if has_size and at > first:
            yield record
        elif not any(character.isalnum() for cell in filled for character in cell):
            continue  # a ruled line
        elif at <= first or (len(set(filled)) == 1 and not try_parse(filled[0])) or filled[0].startswith("#"):
            if at <= first and try_parse(record("length")) and try_parse(record("width")) and len(filled) > 2:
                result.faults.append((record, "it has sizes, but stands above the header"))
            heading = " ".join(dict.fromkeys(filled))
            result.title_unit = result.title_unit or stated_unit(heading) or stated_unit(filled[-1]) * (at <= first)
            result.skip(record, "a title or note")
        else:
            yield record


def _gather(table: Table, mapping: Mapping[str, str], result: Records, worksheet: str) -> None:
    records = list(_walk(table, mapping, result, worksheet))
    widths = Counter(len(record.row.cells) - len(record.columns.titles) for record in records)
    sums = {"quantity": 0.0, "length": 0.0}
    subtotals = dict(sums)
    for record in records:
        cells, columns = record.row.cells, record.columns
        values = {
            name: float(min(m.value, Fraction(10**12))) if (m := try_parse(record(name))) else 0.0 for name in sums
        }
        if _is_total(record, values, sums, subtotals):
            result.skip(record, "a total")
            subtotals = dict.fromkeys(sums, 0.0)
            continue
        for name, value in values.items():
            sums[name] += value
            subtotals[name] += value
        extra = len(cells) - len(columns.titles)
        if table.separator == "," and extra > 0 and (any(cells[-extra:]) or widths[0]):
            cause = "it has more cells than the header; a decimal comma or a comma in a name needs quotation marks"
            result.faults.append((record, cause))
        elif table.separator in (ALIGNED, " ") and extra:
            result.faults.append(
                (record, f"spaces part it into {len(cells)} cells, the header into {len(cells) - extra}")
            )
        elif any(len(record.row.cell(at)) > LONGEST_CELL for at in columns.at.values()):
            result.faults.append((record, f"a cell is longer than the limit of {LONGEST_CELL:,} characters"))
        else:
            result.records.append(record)


def _is_total(record: Record, values: dict[str, float], *running: dict[str, float]) -> bool:
    """A part may be called "Total", so a row with both sizes must also be the sum of those above."""
    filled = [cell for cell in record.row.cells if cell]
    has_sizes = bool(try_parse(record("length")) and try_parse(record("width")))
    if has_sizes and record("material"):
        return False
    is_sum = any(value and abs(value - sums[name]) < 0.01 for name, value in values.items() for sums in running)
    is_called_so = any(fold(re.split(r"[\s:：(]", cell)[0]) in TOTALS or fold(cell) in TOTALS for cell in filled[:2])
    if has_sizes:
        return is_called_so and is_sum
    return is_called_so or (is_sum and not any(record(name) for name in ("name", "id", "material", "length", "width")))
