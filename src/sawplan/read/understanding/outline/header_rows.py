"""Finding a table's header, over one or two rows. Sides that it does not name are sought in the cells below."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from sawplan.read.limits import HEADER_WITHIN
from sawplan.read.measures import is_numeric, is_size, try_parse
from sawplan.read.tables.json_list import OUTER
from sawplan.read.tables.table import Row, Table
from sawplan.read.tables.text import Merit
from sawplan.read.understanding import evidence
from sawplan.read.understanding.columns import Columns, assign, is_number
from sawplan.read.understanding.data import Record
from sawplan.read.understanding.headers import (
    MEASURED,
    SIDES,
    Header,
    axis_of,
    hints,
    recognise,
    recognise_row,
    state_of,
)
from sawplan.read.vocabulary import BAND_WORDS, HARDWARE_WORDS

LOOK_AHEAD = 30  # rows that tell what a header's columns hold
BY = ("x", "X", "×", "х", "*")
_NOT_A_SIDE = {"banding", "other", "thickness", "area", "cost", "trim"}


class Found(NamedTuple):
    at: int
    columns: Columns


class HeadedTable(NamedTuple):
    table: Table
    header: Found  # its first


def _num_numbers(row: Row) -> int:
    return sum(bool(try_parse(cell)) for cell in row.cells)


def is_text(row: Row) -> bool:
    return not any(try_parse(cell) or is_size(cell) for cell in row.cells if is_numeric(cell))


def has_all_sizes(record: Record) -> bool:
    return bool(try_parse(record("length")) and (record.columns.is_of_lengths or try_parse(record("width"))))


def _rows_below(rows: Sequence[Row], start: int) -> list[Row]:
    """Those with numbers, up to the next line that could be a header."""
    found: list[Row] = []
    for row in rows[start : start + LOOK_AHEAD]:
        if row.is_header or (
            is_text(row) and len(row.filled) > 2 and row.number > rows[start].number + 1 and not found
        ):
            break
        if len(row.filled) > 1 and any(map(is_numeric, row.cells)):
            found.append(row)
    return found


def _stacked(top: Row, bottom: Row) -> tuple[list[str], list[Header]]:
    """Two header rows as one. A top cell also stands over the empty ones to its right."""
    titles, headers, over = [], [], ""
    for column in range(max(len(top.cells), len(bottom.cells))):
        upper, lower = top.cell(column), bottom.cell(column)
        over = upper or (over if lower else "")
        tries = [recognise(text) for text in (f"{over} {lower}", lower, upper)]
        header = next((header for header in tries if header.field), Header())
        if header.field in MEASURED and not header.unit and not re.search(r"\d", over):
            header = header._replace(unit=recognise(lower).unit or recognise(over).unit)
        is_joined = upper != lower and (tries[0].field or (BAND_WORDS.occur_in(over) and not tries[1].field))
        titles.append(
            f"{over} {lower}".strip() if is_joined or axis_of(f"{over} {lower}") is not None else lower or upper
        )
        headers.append(header)
    return titles, headers


def _over_three_cells(columns: Columns, below: Sequence[Row]) -> bool:
    """As in "430 | x | 810"."""
    for at in range(1, len(columns.titles) - 1):
        own = [
            row for row in below if row.cell(at) in BY and try_parse(row.cell(at - 1)) and try_parse(row.cell(at + 1))
        ]
        is_free = all(columns.role(each) in ("", "size") for each in (at - 1, at, at + 1))
        if own and is_free and (columns.role(at - 1) == "size" or 2 * len(own) >= len(below)):
            columns.at.pop("size", None)
            columns.by = at
            columns.take("length", at - 1)
            columns.take("width", at + 1)
            if unit := columns.units.get("length"):
                columns.units.setdefault("width", unit)
            return True
    return False


def _infer_sides(titles: list[str], headers: list[Header], mapping: Mapping[str, str], below: Sequence[Row]) -> Columns:
    """For a header that names fewer than two sides: sides called A and B, a word in a longer header, or the cells."""
    columns = assign(titles, headers, mapping)
    is_lone = "size" in columns.at and not any(is_size(row.cell(columns.at["size"])) for row in below)
    if (columns.has_sizes and not is_lone) or not below or _over_three_cells(columns, below):
        return columns
    cells = [[row.cell(at) for row in below] for at in range(len(titles))]
    free = [at for at in range(len(titles)) if columns.role(at) in ("", "size") and not titles[at].startswith(OUTER)]
    numeric = [at for at in free if evidence.like_numbers(cells[at])]
    named = {at: headers[at].field for at in numeric if headers[at].field in SIDES}
    hinted = {
        at: side
        for at in numeric
        for side in SIDES[::-1]
        if not headers[at].field and side in hints(titles[at]) and not hints(titles[at]) & _NOT_A_SIDE
    }
    axes = sorted((axis, at) for at in numeric if (axis := axis_of(titles[at])) is not None)
    lettered = [at for _, at in axes] if len({axis for axis, _ in axes}) == len(axes) else []
    sides = list(dict.fromkeys([*named, *hinted]))
    if len(sides) < 2:
        if len(lettered) == 1:
            sides += lettered
        elif lettered and set(sides) <= set(lettered):
            sides = lettered
    if len(set(sides)) in (2, 3):
        known = [(named | hinted).get(at) for at in sides]
        is_named = len(set(known) - {None}) == len(sides) and sides != lettered
        sides.sort(key=lambda at: sides != lettered and (named | hinted).get(at) != "length")
        for at, side in zip(sides, SIDES, strict=False):
            headers[at] = Header((named | hinted)[at] if is_named else side, 0, headers[at].state, headers[at].unit)
    else:
        sized = [at for at in free if evidence.like_sizes(cells[at]) and "other" not in hints(titles[at])]
        sized = [at for at in sized if state_of(titles[at]) == "sawn"] or sized
        are_bare = len(sized) == 1 and all(map(evidence.is_bare_size, filter(is_size, cells[sized[0]])))
        if len(sized) != 1 or not (len(columns.at) > 1 and (are_bare or "size" in hints(titles[sized[0]]))):
            return columns
        headers[sized[0]] = Header("size", -1, state_of(titles[sized[0]]), headers[sized[0]].unit)
    columns = assign(titles, headers, mapping)
    columns.are_inferred = True
    return columns


def lengths_at(rows: Sequence[Row], at: int, mapping: Mapping[str, str], above: str | None = "") -> Columns | None:
    """The columns, if this row heads a table of lengths alone.

    Sections in its cells, or in the heading `above`, show that. Otherwise no column may be a width by another name.
    With None for `above`, only its cells count.
    """
    row = rows[at]
    if not (row.is_header or is_text(row)) or {"width", "size"} & mapping.keys():
        return None
    columns = assign(list(row.cells), recognise_row(row.cells), mapping, of_lengths=True)
    if not columns.is_of_lengths or not (below := _rows_below(rows, at + 1)):
        return None
    cells = [[each.cell(column) for each in below] for column in range(len(row.cells))]
    if evidence.share(cells[columns.at["length"]], is_numeric) < 0.5:
        return None
    free = [column for column, header in enumerate(columns.headers) if header.field not in ("name", "id", "length")]
    if sections := [column for column in free if evidence.like_sections(cells[column])]:
        if not columns.role(sections[0]) and "section" not in columns.at:
            columns.take("section", sections[0])
        return columns
    unknown = [column for column in columns.unused if not columns.headers[column].field]
    has_width = any(
        evidence.like_numbers(cells[column]) for column in unknown if "quantity" not in hints(row.cells[column])
    )
    is_other = any(kind.occur_in(" ".join(row.cells)) for kind in (BAND_WORDS, HARDWARE_WORDS))
    is_plain = not has_width and not is_other and not any(map(evidence.like_sizes, cells))
    return columns if above is not None and (is_plain or evidence.names_bar(above)) else None


def header_at(rows: Sequence[Row], at: int, mapping: Mapping[str, str]) -> Columns | None:
    """The columns, if a header that gives the sizes starts at this row."""
    row = rows[at]
    if _num_numbers(row) >= 2 and not row.is_header:
        return None
    if of_bars := lengths_at(rows, at, mapping, None):
        return of_bars
    headers = recognise_row(row.cells)
    may_infer = len(row.filled) > 1 and (row.is_header or is_text(row))
    single = _infer_sides(list(row.cells), headers, mapping, _rows_below(rows, at + 1) if may_infer else ())
    below = rows[at + 1] if at + 1 < len(rows) else None
    if below and below.number <= row.number + 1 and not any(map(is_numeric, below.cells)) and not below.is_header:
        lower = recognise_row(below.cells)
        both = _infer_sides(*_stacked(row, below), mapping, _rows_below(rows, at + 2) if may_infer else ())
        both.num_rows = 2
        alone = assign(list(below.cells), lower, mapping)
        is_named = both.has_sizes and (not both.are_inferred or not single.has_sizes)
        has_units = any(h.unit and not re.search(r"\d", cell) for h, cell in zip(lower, below.cells, strict=True))
        adds_to_top = (single.has_sizes and has_units) or sum(bool(h.field) for h in lower) >= 2
        adds_to_bottom = _richness(both) > _richness(alone)
        if is_named and adds_to_top and (single.has_sizes or adds_to_bottom):
            return both
    is_lone_word = "size" in single.at and len(single.at) == 1 and below and not any(map(is_size, below.cells))
    return single if single.has_sizes and not is_lone_word else None


def _richness(columns: Columns) -> tuple[int, int, bool]:
    return len(columns.at), len(columns.units), columns.are_sawn


def by_title(mapping: Mapping[str, str]) -> dict[str, str]:
    """Without the columns given by number, which would make a header of any line of text."""
    return {name: title for name, title in mapping.items() if not is_number(title)}


def blank_columns(rows: Sequence[Row], mapping: Mapping[str, str]) -> Columns:
    width = max((len(row.cells) for row in rows[:HEADER_WITHIN]), default=0)
    columns = assign([""] * width, [Header()] * width, mapping)
    columns.num_rows = 0
    return columns


def header_above(rows: Sequence[Row], first: int) -> int | None:
    """The nearest line of several words above the first row of data."""
    for at in reversed(range(first)):
        if len(set(rows[at].filled)) > 1:
            return at if rows[at].is_header or _num_numbers(rows[at]) == 0 else None
    return None


def first_header(rows: Sequence[Row], mapping: Mapping[str, str]) -> Found | None:
    """A header that names its sides comes before one whose sides are inferred, and that before numbered columns."""
    inferred = None
    for at in range(min(len(rows), HEADER_WITHIN)):
        if found := header_at(rows, at, by_title(mapping)):
            columns = header_at(rows, at, mapping) or found
            if not found.are_inferred:
                return inferred or Found(at, columns)
            inferred = inferred or Found(at, columns)
    lengths = (Found(at, own) for at in range(min(len(rows), HEADER_WITHIN)) if (own := lengths_at(rows, at, mapping)))
    return inferred or _by_number(rows, mapping) or next(lengths, None)


def _by_number(rows: Sequence[Row], mapping: Mapping[str, str]) -> Found | None:
    if not any(is_number(mapping.get(name, "")) for name in ("length", "width", "size")):
        return None
    blank = blank_columns(rows, mapping)
    for at in range(min(len(rows) - 1, HEADER_WITHIN)):
        if blank.has_sizes and has_all_sizes(Record(rows[at], blank)):
            break
        is_header = len(set(rows[at].filled)) > 1 and (rows[at].is_header or not _num_numbers(rows[at]))
        if is_header and (columns := header_at(rows, at, mapping)):
            below = (row for row in rows[at + columns.num_rows :] if len(row.filled) > 1)
            if (row := next(below, None)) and (sum(map(is_numeric, row.cells)) > 1 or Record(row, columns).has_sizes):
                return Found(at, columns)
    return Found(0, blank) if blank.has_sizes else None


def merit(mapping: Mapping[str, str], rows: list[Row]) -> Merit:
    with_numbers = sum(_num_numbers(row) >= 2 or (len(row.filled) > 1 and any(map(is_size, row.cells))) for row in rows)
    if not (found := first_header(rows, mapping)):
        return Merit(False, 0, with_numbers, any(len(row.cells) > 1 for row in rows))
    at, columns = found
    records = (Record(row, columns) for row in rows[at + columns.num_rows :])
    return Merit(any(record.has_sizes for record in records), len(columns.at), with_numbers, True)
