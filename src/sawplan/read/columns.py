"""Finding a table's header, over one or two rows, and which column holds which field."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from sawplan.model.errors import InputError, unknown
from sawplan.read.headers import MEASURED, SIDES, Header, recognise
from sawplan.read.table import Row
from sawplan.read.vocabulary import HEADERS, fold

NONE, HEADING = "none", "heading"
FOR_STOCK = "stock."  # before a field, maps a column of the stock list
FIELDS = [name for name in HEADERS if name not in ("height", "depth")]
_NUMERIC = re.compile(r"[~≈\s]*[-+]?[.,]?\d")


class IfPresent(str):
    """A shop's usual header for a field. A file without it is read as any other."""


@dataclass
class Columns:
    titles: list[str]
    at: dict[str, int] = field(default_factory=dict)  # by field
    units: dict[str, str] = field(default_factory=dict)  # by field, where the header states one
    are_sawn: bool = False
    vertical: str = ""  # the side that came from a column called height
    third_side: int | None = None  # a height or depth beside a length and a width
    twins: list[tuple[str, int, int]] = field(default_factory=list)  # two columns that claim one field equally
    num_rows: int = 1

    @property
    def has_sizes(self) -> bool:
        return ("length" in self.at and "width" in self.at) or "size" in self.at

    def title(self, column: int) -> str:
        return (self.titles[column] if column < len(self.titles) else "") or f"column {column + 1}"

    @property
    def unused(self) -> list[int]:
        return [column for column, title in enumerate(self.titles) if title and column not in self.at.values()]


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.match(cell))


def check_mapping(mapping: Mapping[str, str]) -> None:
    for name in mapping:
        if name.removeprefix(FOR_STOCK) not in FIELDS:
            raise InputError(f"--column: {unknown('field', name, FIELDS)}")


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
        titles.append(f"{over} {lower}".strip() if tries[0].field and upper != lower else lower or upper)
        headers.append(header)
    return titles, headers


def _named(mapping: Mapping[str, str], titles: Sequence[str], headers: list[Header]) -> list[Header]:
    """The headers once the user's own names apply."""
    given: dict[int, Header] = {}
    for name, title in mapping.items():
        folded = [fold(each) for each in titles]
        column = folded.index(fold(title)) if fold(title) in folded else None
        if column is None and re.fullmatch("[1-9][0-9]{0,3}", title):
            column = int(title) - 1
        if column is not None and column < len(titles) and title != NONE:
            given[column] = Header(name, -1, headers[column].state, headers[column].unit)
    taken = {header.field for header in given.values()}
    taken |= {name for name, title in mapping.items() if title in (NONE, HEADING) or not isinstance(title, IfPresent)}
    return [given.get(at, Header() if header.field in taken else header) for at, header in enumerate(headers)]


def _assign(titles: list[str], headers: list[Header], mapping: Mapping[str, str]) -> Columns:
    columns = Columns(titles)
    if "L" in titles and "l" in titles:  # French: Longueur and largeur
        headers[titles.index("l")] = Header("width")
    best: dict[tuple[str, str], tuple[Header, int]] = {}
    for at, header in sorted(enumerate(_named(mapping, titles, headers)), key=lambda pair: pair[1].rank):
        key = (header.field, header.state if header.rank >= 0 else "")
        if header.field and best.setdefault(key, (header, at))[1] != at and best[key][0].rank == header.rank:
            columns.twins.append((header.field, best[key][1], at))

    def take(name: str, source: str, *states: str) -> bool:
        for state in states or ("sawn", "", "finished"):
            if (source, state) in best:
                header, columns.at[name] = best[source, state]
                if header.unit:
                    columns.units[name] = header.unit
                return True
        return False

    present = {name: at for (name, _), (_, at) in best.items()}
    for name in present.keys() - set(SIDES):
        take(name, name)
    sides = [side for side in SIDES if side in present]
    if len(sides) >= 2:
        pair = sides[:2] if sides[0] == "length" else sorted(sides[:2], key=present.__getitem__)
        columns.at.pop("size", None)
        for name, source in zip(("length", "width"), pair, strict=True):
            take(name, source)
            if source == "height":
                columns.vertical = name
            if best.get((source, "sawn"), best.get((source, ""), (Header(),)))[0].state == "sawn":
                columns.are_sawn = True
                if (source, "sawn") in best:
                    take(f"finished_{name}", source, "finished", "")
        if len(sides) > 2 and not {"length", "width"} <= mapping.keys():
            columns.third_side = present[sides[2]]
    elif ("size", "sawn") in best:
        columns.are_sawn = True
    columns.at = dict(sorted(columns.at.items(), key=lambda pair: pair[1]))
    return columns


def _may_be_header(row: Row) -> bool:
    return sum(map(is_numeric, row.cells)) < 2


def header_at(rows: Sequence[Row], at: int, mapping: Mapping[str, str]) -> Columns | None:
    """The columns, if a header starts at this row."""
    row = rows[at]
    if not _may_be_header(row):
        return None
    single = _assign(list(row.cells), [recognise(cell) for cell in row.cells], mapping)
    below = rows[at + 1] if at + 1 < len(rows) else None
    if below and below.number <= row.number + 1 and not any(map(is_numeric, below.cells)):
        lower = [recognise(cell) for cell in below.cells]
        both = _assign(*_stacked(row, below), mapping)
        both.num_rows = 2
        alone = _assign(list(below.cells), lower, mapping)
        adds_to_top = (single.has_sizes and any(h.unit for h in lower)) or sum(bool(h.field) for h in lower) >= 2
        adds_to_bottom = (len(both.at), len(both.units), both.are_sawn) > (
            len(alone.at),
            len(alone.units),
            alone.are_sawn,
        )
        if both.has_sizes and adds_to_top and (single.has_sizes or adds_to_bottom):
            return both
    is_lone_word = "size" in single.at and len(single.at) == 1 and below and "x" not in "".join(below.cells).lower()
    return single if single.has_sizes and not is_lone_word else None


def by_number(rows: Sequence[Row], mapping: Mapping[str, str]) -> Columns | None:
    """The columns of a file with no header, if the user numbered them."""
    width = max((len(row.cells) for row in rows), default=0)
    columns = _assign([""] * width, [Header()] * width, mapping)
    columns.num_rows = 0
    return columns if columns.has_sizes else None
