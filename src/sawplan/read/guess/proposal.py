"""Roles are proposed from the cells alone, for a list with no header or in a language that is not known."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import combinations
from typing import NamedTuple

from sawplan.read import evidence
from sawplan.read.grid.json_list import OUTER
from sawplan.read.grid.table import Row
from sawplan.read.guess.header_rows import HeaderFinder, count_numbers
from sawplan.read.limits import HEADER_WITHIN
from sawplan.read.mapping import CARRIED, IGNORED, SIDES, Columns
from sawplan.read.measures import is_size, values

MOST_PAIRS = 4
NO_SIDES = {*IGNORED, *CARRIED} - {"placement"}  # X and Y may be sides as well.

Pool = dict[int, list[str]]  # This has the cells of some columns.


class Proposal(NamedTuple):
    columns: Columns  # These have the roles that the header gives.
    roles: dict[str, int]  # These are for the other columns.
    rows: list[Row]


def _pairs_of_sides(columns: Columns, pool: Pool) -> list[dict[str, int]]:
    """Pair the columns of the largest numbers. Neighbours come first, as an id or a price may be large too."""
    free = [column for column, cells in pool.items() if evidence.like_numbers(cells)]
    free = [column for column in free if not evidence.like_numbering(pool[column])][:12]
    size = {column: evidence.typical(pool[column]) for column in free}
    named = {column for column in free if columns.headers[column].field in SIDES}
    pairs = [pair for pair in combinations(free, 2) if named <= set(pair)]
    pairs.sort(key=lambda pair: -min(map(size.__getitem__, pair)) * (2 if pair[1] - pair[0] == 1 else 1))
    choices = []
    for left, right in pairs[:MOST_PAIRS]:
        is_width_first = columns.headers[left].field == "width" or columns.headers[right].field == "length"
        choices.append({"length": right, "width": left} if is_width_first else {"length": left, "width": right})
    return [*choices, {"length": max(named or free, key=size.__getitem__)}] if choices else []


def _is_dull(cells: Sequence[str]) -> bool:
    return len(set(cells)) == 1 or values(cells) == list(range(1, len(cells) + 1))


def columns_where(pool: Pool, test: Callable[[list[str]], object]) -> list[int]:
    """Return the columns whose cells pass a test."""
    return [column for column, cells in pool.items() if test(cells)]


def likeliest(role: str, pool: Pool) -> int | None:
    """Return the column that looks most like this role, if any does."""
    if role == "thickness":
        ranked = columns_where(pool, evidence.like_carcass_thicknesses)
    elif role == "quantity":
        ranked = columns_where(pool, evidence.like_counts)
        ranked.sort(key=lambda column: (_is_dull(pool[column]), evidence.typical(pool[column])))
    elif role == "material":
        ranked = columns_where(pool, lambda cells: evidence.share(cells, evidence.like_decor) >= 0.5)
        ranked += columns_where(pool, evidence.like_sections)
        ranked = [column for column in ranked if evidence.like_text(pool[column])]
        ranked = ranked or columns_where(pool, evidence.like_few_names)
        ranked = [column for column in ranked if evidence.share(pool[column], evidence.like_furniture) < 0.5]
    else:
        ranked = columns_where(pool, lambda cells: evidence.like_text(evidence.filled(cells)) and len(set(cells)) > 2)
        ranked = sorted(columns_where(pool, evidence.like_text) or ranked, key=lambda column: -len(set(pool[column])))
    return next(iter(ranked), None)


def _titles_above(rows: Sequence[Row]) -> list[str] | None:
    """Return the last line of several words among these rows, if it has no numbers."""
    row = next((row for row in reversed(rows) if len(set(row.filled)) > 1), None)
    return row.cells if row and (row.is_header or not count_numbers(row)) else None


def propose_roles(rows: Sequence[Row], finder: HeaderFinder) -> list[Proposal]:
    """Return the likeliest first, and last one of lengths alone. There is none if no columns look like sizes."""
    sized = [row for row in rows[:HEADER_WITHIN] if count_numbers(row) >= 2 or any(map(is_size, row.cells))]
    if not (widths := Counter(len(row.cells) for row in sized if not row.is_header)):
        return []
    width = max(widths, key=lambda width: (width > 1, widths[width]))
    sized = [row for row in sized if len(row.cells) == width and not row.is_header]
    if titles := _titles_above(rows[: rows.index(sized[0])]):
        titles = titles + [""] * (width - len(titles))
        columns = finder.columns(titles, finder.headers_of(titles, sized))
    else:
        columns = finder.blank_columns(sized)
    pool = {
        column: [row.cell(column) for row in sized]
        for column in range(width)
        if columns.role(column) in ("", "size") and column not in columns.dismissed
        if not columns.titles[column].startswith(OUTER) and columns.headers[column].field not in NO_SIDES
    }
    sizes = columns_where(pool, evidence.like_sizes)
    choices = [{"size": column} for column in sizes if not evidence.like_sections(pool[column])][:1]
    choices = choices or _pairs_of_sides(columns, pool) or [{"size": column} for column in sizes[:1]]
    if columns_where(pool, evidence.like_sections):
        choices = [*choices[-1:], *choices[:-1]]
    unknown = {column: cells for column, cells in pool.items() if not columns.headers[column].field}
    for roles in choices:
        for role in ("thickness", "quantity", "material", "name"):
            free = {column: cells for column, cells in unknown.items() if column not in roles.values()}
            if role not in {*columns.places, *finder.given} and (column := likeliest(role, free)) is not None:
                roles[role] = column
    return [Proposal(columns, dict(sorted(roles.items(), key=lambda pair: pair[1])), sized) for roles in choices]
