"""A table's header is found, over one or two rows. Sides that it does not name are sought in the cells below."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from sawplan.read import evidence
from sawplan.read.apply.rows import TIMES
from sawplan.read.grid.json_list import OUTER
from sawplan.read.grid.table import Row, cells_by_column
from sawplan.read.headers import MEASURED, axis_of, hints, recognise, state_of, stated_unit
from sawplan.read.limits import HEADER_WITHIN
from sawplan.read.mapping import (
    FIELDS,
    HEADING,
    IGNORED,
    NONE,
    SIDES,
    UNUSED,
    Columns,
    Header,
    column_of,
    columns_of,
    is_number,
)
from sawplan.read.measures import is_numeric, is_size, try_parse, values
from sawplan.read.profiles import KnownColumns, profile_by_header, profiles_by_shape
from sawplan.read.records import Record, has_all_sizes
from sawplan.read.vocabulary import BAND_WORDS, HARDWARE_WORDS, TOTALS, fold

LOOK_AHEAD = 30  # So many rows tell what a header's columns hold.
NAMED = -2  # This is the rank of a column that the user named. A profile's comes next.
_NOT_A_SIDE = {"banding", "other", "thickness", "area", "cost", "trim"}


class FoundHeader(NamedTuple):
    place: int  # This is its place among the table's rows.
    num_rows: int
    columns: Columns


def count_numbers(row: Row) -> int:
    """Count the cells that are numbers. Among known titles, a run such as 1, 2, 3, 4 is titles too."""
    numbers = [cell for cell in row.cells if try_parse(cell)]
    is_run = len(numbers) > 1 and numbers == list("12345678")[: len(numbers)]
    return 0 if is_run and sum(bool(recognise(cell).field) for cell in row.cells) > 2 else len(numbers)


def is_text(row: Row) -> bool:
    return not count_numbers(row) and not any(is_size(cell) for cell in row.cells if is_numeric(cell))


def _rows_below(rows: Sequence[Row], start: int) -> list[Row]:
    """Return the rows with numbers, up to the next line that could be a header."""
    below: list[Row] = []
    for row in rows[start : start + LOOK_AHEAD]:
        is_apart = not below and row.number > rows[start].number + 1
        if row.is_header or (is_apart and len(row.filled) > 2 and is_text(row)):
            break
        if len(row.filled) > 1 and any(map(is_numeric, row.cells)):
            below.append(row)
    return below


def _stacked(top: Row, bottom: Row) -> tuple[list[str], list[Header]]:
    """Join two header rows. A cell of the top one also stands over the empty ones to its right."""
    titles, headers, over = [], [], ""
    for column in range(max(len(top.cells), len(bottom.cells))):
        upper, lower = top.cell(column), bottom.cell(column)
        over = upper or (over if lower else "")
        both = f"{over} {lower}".strip()
        tries = [recognise(text) for text in (both, lower, upper)]
        header = next((header for header in tries if header.field), Header())
        if header.field in MEASURED and not header.unit and not re.search(r"\d", over):
            header = header._replace(unit=recognise(lower).unit or recognise(over).unit)
        is_joined = upper != lower and (tries[0].field or (BAND_WORDS.occur_in(over) and not tries[1].field))
        titles.append(both if is_joined or axis_of(both) is not None else lower or upper)
        headers.append(header)
    return titles, headers


def _take_size_over_three_cells(columns: Columns, below: Sequence[Row]) -> bool:
    """Look for a size such as "430 | x | 810", and tell whether there is one."""
    for middle in range(1, len(columns.titles) - 1):
        left, right = middle - 1, middle + 1
        sized = [row for row in below if row.cell(middle) in TIMES and len(values(row.cells[left : right + 1])) == 2]
        is_free = all(columns.role(column) in ("", "size") for column in (left, middle, right))
        if sized and is_free and (columns.role(left) == "size" or 2 * len(sized) >= len(below)):
            columns.places.pop("size", None)
            columns.times_sign = middle
            columns.take("length", left)
            columns.take("width", right)
            if unit := columns.units.get("length"):
                columns.units.setdefault("width", unit)
            return True
    return False


def _richness(columns: Columns) -> tuple[int, int, bool]:
    return len(columns.places), len(columns.units), columns.are_sawn


def _assign(columns: Columns, headers: Sequence[Header], given: dict[str, str], of_lengths: bool) -> None:
    """Give each role to the column with the best claim to it."""
    best: dict[tuple[str, str], int] = {}  # This has a column for each field and state.
    for column, header in sorted(enumerate(headers), key=lambda pair: pair[1].rank):
        is_named = header.rank == NAMED
        if header.field and (header.field not in IGNORED or is_named):
            first = best.setdefault((header.field, "" if is_named else header.state), column)
            if first != column and headers[first].rank == header.rank:
                columns.twins.append((header.field, first, column))

    def take(role: str, name: str, states: Sequence[str] = ("sawn", "", "finished")) -> None:
        if claims := [best[name, state] for state in states if (name, state) in best]:
            columns.take(role, claims[0])

    present = {name: column for (name, _), column in best.items()}
    for name in present:
        if name not in SIDES:
            take(name, name)
    sides = [side for side in SIDES if side in present]
    if sides == ["length"] and (of_lengths or given.get("width") == NONE):
        take("length", "length")
        columns.is_of_lengths = True
        if "size" in columns.places:
            columns.take("section", columns.places["size"])
    if len(sides) < 2:
        columns.are_sawn = "size" in columns.places and headers[columns.places["size"]].state == "sawn"
        return
    columns.places.pop("size", None)
    pair = sides[:2] if sides[0] == "length" else sorted(sides[:2], key=present.__getitem__)
    for role, side in zip(("length", "width"), pair, strict=True):
        take(role, side)
        columns.called[side] = role
        columns.are_sawn |= headers[columns.places[role]].state == "sawn"
        if (side, "sawn") in best and f"finished_{role}" not in given:
            take(f"finished_{role}", side, ("finished", ""))
    columns.are_sawn |= not {"finished_length", "finished_width"}.isdisjoint(columns.places)
    if len(sides) > 2 and not {"length", "width"} <= given.keys():
        columns.third_side = present[sides[2]]


@dataclass(frozen=True)
class HeaderFinder:
    """Finds headers with the user's own word on the columns and on the exporter."""

    given: dict[str, str] = field(default_factory=dict)
    exporter: str | None = None

    @cached_property
    def by_title(self) -> HeaderFinder:
        """Leave out the columns that are given by number, which would make a header of any line of text."""
        return replace(self, given={role: title for role, title in self.given.items() if not is_number(title)})

    def _profile(self, titles: Sequence[str]) -> KnownColumns | None:
        return None if self.exporter == NONE or len(titles) < 3 else profile_by_header(tuple(titles))

    def headers_of(self, titles: Sequence[str], below: Sequence[Row] = ()) -> list[Header]:
        """Read some titles. A short one over 1, 2, 3 stands for the rows' numbers, even if it could mean a side."""
        headers = list(map(recognise, titles))
        if "L" in titles and "l" in titles:  # These are Longueur and largeur.
            headers[titles.index("l")] = Header("width")
        for column, header in enumerate(headers):
            if header.field in (*SIDES, "thickness") and len(fold(titles[column])) <= 3:
                numbers = values(row.cell(column) for row in below)
                is_counting = all(after == before + 1 for before, after in pairwise(numbers))
                if is_counting and (len(numbers) > 2 or numbers == [1, 2]) and numbers[0] < 10:
                    headers[column] = Header("id", rank=99)
        known = profile.headers if (profile := self._profile(titles)) else {}
        return [known.get(column, header) for column, header in enumerate(headers)]

    def columns(
        self, titles: list[str], headers: list[Header], of_lengths: bool = False, known: KnownColumns | None = None
    ) -> Columns:
        """Give the roles by what the titles say. The user's word comes first, where this header has that column."""
        columns = Columns(titles, headers, dismissed=columns_of(self.given.get(UNUSED, ""), titles))
        named = {}
        for role, reference in self.given.items():
            if role in FIELDS and role != UNUSED and (column := column_of(reference, titles)) is not None:
                named[column] = headers[column]._replace(field=role, rank=NAMED)
        settled = {header.field for header in named.values()}
        settled |= {role for role, reference in self.given.items() if reference in (NONE, HEADING)}
        if "size" in settled:
            settled.update(SIDES)
        claims = [
            named.get(column, Header() if header.field in settled or column in columns.dismissed else header)
            for column, header in enumerate(headers)
        ]
        _assign(columns, claims, self.given, of_lengths)
        if known := known or self._profile(titles):
            columns.exporter, columns.types_are_kinds = known.profile.name, known.profile.types_are_kinds
            columns.vertical_grain = known.profile.vertical_grain
            columns.legends = {role: dict(legend) for role, legend in known.profile.legends.items()}
        if "height" in columns.called:
            columns.vertical_grain = "width" if columns.called["height"] == "width" else "length"
        return columns

    def blank_columns(self, rows: Sequence[Row]) -> Columns:
        """Return the columns of a list that has no header. They are an exporter's if the user has said so."""
        width = max((len(row.cells) for row in rows[:HEADER_WITHIN]), default=0)
        known = profiles_by_shape(rows).get(self.exporter) if self.exporter else None
        headers = [known.headers.get(column, Header()) if known else Header() for column in range(width)]
        return self.columns([""] * width, headers, known=known)

    def _inferred(self, titles: list[str], headers: list[Header], below: Sequence[Row]) -> Columns:
        """Seek the sides that a header does not name, in letters such as A and B, in longer titles or in cells."""
        columns = self.columns(titles, headers)
        size = columns.places.get("size")
        has_sizes = columns.has_sizes and (size is None or any(is_size(row.cell(size)) for row in below))
        if has_sizes or not below or _take_size_over_three_cells(columns, below):
            return columns
        cells = cells_by_column(below, len(titles))
        free = [column for column, title in enumerate(titles) if not title.startswith(OUTER)]
        free = [column for column in free if columns.role(column) in ("", "size") and column not in columns.dismissed]
        numeric = [column for column in free if evidence.like_numbers(cells[column])]
        named = {column: headers[column].field for column in numeric if headers[column].field in SIDES}
        for column in numeric:
            hinted = [side for side in SIDES if side in hints(titles[column])]
            if hinted and not headers[column].field and not hints(titles[column]) & _NOT_A_SIDE:
                named[column] = hinted[0]
        axes = sorted((axis, column) for column in numeric if (axis := axis_of(titles[column])) is not None)
        lettered = [column for _, column in axes] if len(dict(axes)) == len(axes) else []
        sides = sorted(named, key=lambda column: named[column] != "length")
        if len(sides) < 2 and len(lettered) == 1:
            sides += lettered
        elif len(sides) < 2 and lettered and set(sides) <= set(lettered):
            sides, named = lettered, {}
        if len(set(sides)) in (2, 3):
            are_named = len(set(named.values())) == len(sides)
            for column, side in zip(sides, SIDES, strict=False):
                headers[column] = headers[column]._replace(field=named[column] if are_named else side, rank=0)
        else:
            sized = [column for column in free if evidence.like_sizes(cells[column])]
            sized = [column for column in sized if "other" not in hints(titles[column])]
            sized = [column for column in sized if state_of(titles[column]) == "sawn"] or sized
            if len(sized) != 1 or len(columns.places) < 2:
                return columns
            size = sized[0]
            if "size" not in hints(titles[size]) and not all(map(evidence.is_bare_size, filter(is_size, cells[size]))):
                return columns
            headers[size] = Header("size", -1, state_of(titles[size]), headers[size].unit)
        return replace(self.columns(titles, headers), are_inferred=True)

    def lengths_at(self, rows: Sequence[Row], place: int, heading: str | None = "") -> FoundHeader | None:
        """Return the header of a table of lengths alone, if one is at this row.

        Sections in its cells or in the heading above show that. Otherwise no column may be a width by another name.
        With None for the heading, only its cells count.
        """
        row = rows[place]
        if not (row.is_header or is_text(row)) or {"width", "size"} & self.given.keys():
            return None
        columns = self.columns(list(row.cells), self.headers_of(row.cells), of_lengths=True)
        if not columns.is_of_lengths or not (below := _rows_below(rows, place + 1)):
            return None
        cells, header = cells_by_column(below, len(row.cells)), FoundHeader(place, 1, columns)
        if evidence.share(cells[columns.places["length"]], is_numeric) < 0.5:
            return None
        for column, texts in enumerate(cells):
            if columns.headers[column].field not in ("name", "id", "length") and evidence.like_sections(texts):
                if not columns.role(column) and "section" not in columns.places:
                    columns.take("section", column)
                return header
        unknown = [column for column in columns.unused if not columns.headers[column].field]
        unknown = [column for column in unknown if not TOTALS.occur_in(row.cells[column])]
        has_width = any(
            evidence.like_numbers(cells[column]) and "quantity" not in hints(row.cells[column]) for column in unknown
        )
        is_other = any(kind.occur_in(" ".join(row.cells)) for kind in (BAND_WORDS, HARDWARE_WORDS))
        is_plain = not has_width and not is_other and not any(map(evidence.like_sizes, cells))
        return header if heading is not None and (is_plain or evidence.names_bar(heading)) else None

    def _header_at(self, rows: Sequence[Row], place: int) -> FoundHeader | None:
        row, following = rows[place], next(iter(rows[place + 1 : place + 2]), None)
        if count_numbers(row) >= 2 and not row.is_header:
            return None
        if of_bars := self.lengths_at(rows, place, None):
            return of_bars
        may_infer = len(row.filled) > 1 and (row.is_header or is_text(row))
        below = _rows_below(rows, place + 1) if may_infer else []
        single = self._inferred(list(row.cells), self.headers_of(row.cells, below), below)
        is_adjacent = following and following.number <= row.number + 1 and not following.is_header
        if following and is_adjacent and not any(map(is_numeric, following.cells)):
            both = self._inferred(*_stacked(row, following), _rows_below(rows, place + 2) if may_infer else ())
            lower = self.columns(list(following.cells), self.headers_of(following.cells))
            has_units = any(recognise(cell).unit and not re.search(r"\d", cell) for cell in following.cells)
            is_named = both.has_sizes and (not both.are_inferred or not single.has_sizes)
            adds_to_top = (single.has_sizes and has_units) or sum(bool(header.field) for header in lower.headers) > 1
            is_title = len(row.filled) == 1 and stated_unit(row.filled[0]) and not state_of(row.filled[0])
            if (
                is_named
                and adds_to_top
                and not (is_title and lower.has_sizes)
                and (single.has_sizes or _richness(both) > _richness(lower))
            ):
                return FoundHeader(place, 2, both)
        is_lone_word = list(single.places) == ["size"] and following and not any(map(is_size, following.cells))
        return FoundHeader(place, 1, single) if single.has_sizes and not is_lone_word else None

    def header_at(self, rows: Sequence[Row], place: int) -> FoundHeader | None:
        """Return the header that starts at this row, if its titles give the sizes."""
        header = self.by_title._header_at(rows, place)
        if not header or self.by_title == self:
            return header
        numbered = self._header_at(rows, place) or header
        numbered.columns.are_inferred = header.columns.are_inferred
        return numbered

    def first_header(self, rows: Sequence[Row]) -> FoundHeader | None:
        """Find the first header that gives sizes. Failing that, go by numbered columns, and last by lengths alone."""
        places = range(min(len(rows), HEADER_WITHIN))
        by_titles = filter(None, (self.header_at(rows, place) for place in places))
        of_lengths = filter(None, (self.lengths_at(rows, place) for place in places))
        return next(by_titles, None) or self._by_number(rows) or next(of_lengths, None)

    def _by_number(self, rows: Sequence[Row]) -> FoundHeader | None:
        blank = self.blank_columns(rows)
        if not blank.exporter and not any(is_number(self.given.get(role, "")) for role in ("length", "width", "size")):
            return None
        for place, row in enumerate(rows[:-1][:HEADER_WITHIN]):
            if blank.exporter or (blank.has_sizes and has_all_sizes(row, blank)):
                break
            may_be_header = len(set(row.filled)) > 1 and (row.is_header or not count_numbers(row))
            if may_be_header and (header := self._header_at(rows, place)):
                below = next((row for row in rows[place + header.num_rows :] if len(row.filled) > 1), None)
                if below and (sum(map(is_numeric, below.cells)) > 1 or Record(below, header.columns).has_sizes):
                    return header
        return FoundHeader(0, 0, blank) if blank.has_sizes else None
