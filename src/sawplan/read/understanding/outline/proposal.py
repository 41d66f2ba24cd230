"""Whole mappings, from the cells alone, for a list with no header or in a language that is not known."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

from sawplan.read.limits import HEADER_WITHIN
from sawplan.read.measures import is_size, try_parse
from sawplan.read.tables.json_list import OUTER
from sawplan.read.tables.table import Row
from sawplan.read.understanding import evidence
from sawplan.read.understanding.columns import Columns, assign
from sawplan.read.understanding.headers import EDGE_FIELDS, IGNORED, SIDES, recognise_row
from sawplan.read.understanding.outline.header_rows import blank_columns, header_above

MOST_PAIRS = 4
NO_SIDES = set(IGNORED) - {"placement"}  # X and Y may be sides as well


class Proposal(NamedTuple):
    columns: Columns  # as far as the header says
    roles: dict[str, int]  # of the other columns
    rows: list[Row]


def _has_sizes(row: Row) -> bool:
    return sum(bool(try_parse(cell)) for cell in row.cells) >= 2 or any(map(is_size, row.cells))


def _sides(columns: Columns, cells: Mapping[int, list[str]]) -> list[dict[str, int]]:
    """The columns of the largest numbers. Neighbours come first, as an id or a price may be large too."""
    free = [at for at, own in cells.items() if evidence.like_numbers(own) and not evidence.like_numbering(own)][:12]
    size = {at: evidence.typical(cells[at]) for at in free}
    named = {at for at in free if columns.headers[at].field in SIDES}
    pairs = [pair for pair in combinations(free, 2) if named <= set(pair)]
    pairs.sort(key=lambda pair: -min(size[pair[0]], size[pair[1]]) * (1 + (pair[1] - pair[0] == 1)))
    found = []
    for pair in pairs[:MOST_PAIRS]:
        is_width_first = columns.headers[pair[0]].field == "width" or columns.headers[pair[1]].field == "length"
        found.append(dict(zip(("length", "width"), pair[::-1] if is_width_first else pair, strict=True)))
    return [*found, {"length": max(named or free, key=size.__getitem__)}] if found else []


def edge_columns(cells: Mapping[int, Sequence[str]]) -> list[int]:
    """Four neighbours that hold the same few marks."""
    for at in cells:
        four = [cells.get(each) for each in range(at, at + 4)]
        every = [cell for own in four for cell in own or ()]
        are_used = sum(any(own or ()) for own in four) > 1 and four[0] and any(four[0])
        if None not in four and are_used and evidence.like_marks(every) and len(set(evidence.filled(every))) <= 4:
            return list(range(at, at + 4))
    return []


def _is_dull(cells: Sequence[str]) -> bool:
    """All the same, or 1, 2, 3."""
    return len(set(cells)) == 1 or evidence.values(cells) == list(range(1, len(cells) + 1))


def likeliest(name: str, cells: Mapping[int, Sequence[str]]) -> int | None:
    """The column that looks most like this field, if any does."""
    found: list[int]
    if name == "thickness":
        found = [at for at, own in cells.items() if evidence.like_carcass_thicknesses(own)]
    elif name == "quantity":
        found = [at for at, own in cells.items() if evidence.like_counts(own)]
        found.sort(key=lambda at: (_is_dull(cells[at]), evidence.typical(cells[at])))
    elif name == "material":
        found = [at for at, own in cells.items() if evidence.share(own, evidence.like_decor) >= 0.5]
        found += [at for at, own in cells.items() if evidence.like_sections(own)]
        found = [at for at in found if evidence.like_text(cells[at])] or [
            at for at, own in cells.items() if evidence.like_few_names(own)
        ]
        found = [at for at in found if evidence.share(cells[at], evidence.like_furniture) < 0.5]
    else:
        found = [at for at, own in cells.items() if evidence.like_text(own)]
        found.sort(key=lambda at: -len(set(cells[at])))
    return next(iter(found), None)


def propose(rows: Sequence[Row], mapping: Mapping[str, str]) -> list[Proposal]:
    """The likeliest first, and last one of lengths alone. Empty if no columns look like sizes."""
    numbered = [at for at, row in enumerate(rows[:HEADER_WITHIN]) if _has_sizes(row) and not row.is_header]
    if not numbered:
        return []
    widths = Counter(len(rows[at].cells) for at in numbered)
    width = max(widths, key=lambda each: (each > 1, widths[each]))
    numbered = [at for at in numbered if len(rows[at].cells) == width]
    data, above = [rows[at] for at in numbered], header_above(rows, numbered[0])
    if above is None:
        columns = blank_columns(data, mapping)
    else:
        titles = rows[above].cells + [""] * (width - len(rows[above].cells))
        columns = assign(titles, recognise_row(titles), mapping)
    cells = {at: [row.cell(at) for row in data] for at in range(width) if columns.role(at) in ("", "size")}
    cells = {at: own for at, own in cells.items() if not columns.titles[at].startswith(OUTER)}
    cells = {at: own for at, own in cells.items() if columns.headers[at].field not in NO_SIDES}
    sized = [{"size": at} for at, own in cells.items() if evidence.like_sizes(own) and not evidence.like_sections(own)]
    choices = (
        sized[:1] or _sides(columns, cells) or [{"size": at} for at in cells if evidence.like_sizes(cells[at])][:1]
    )
    if any(map(evidence.like_sections, cells.values())):
        choices = [*choices[-1:], *choices[:-1]]
    return [Proposal(columns, _with_the_rest(roles, columns, cells, mapping), data) for roles in choices]


def _with_the_rest(
    roles: dict[str, int], columns: Columns, cells: Mapping[int, list[str]], mapping: Mapping[str, str]
) -> dict[str, int]:
    def free() -> dict[int, list[str]]:
        return {at: own for at, own in cells.items() if at not in roles.values() and not columns.headers[at].field}

    for name in ("thickness", "quantity", "material", "name"):
        if name not in columns.at and name not in mapping and (at := likeliest(name, free())) is not None:
            roles[name] = at
    if not any(name in columns.at for name in EDGE_FIELDS):
        roles |= dict(zip(EDGE_FIELDS, edge_columns(free()), strict=False))
    return dict(sorted(roles.items(), key=lambda pair: pair[1]))
