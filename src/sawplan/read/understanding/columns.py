"""Which column holds which field, by the headers and the user's word."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sawplan.model.errors import InputError, unknown
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Grain
from sawplan.read.understanding.headers import EDGE_COUNTS, EDGE_FIELDS, IGNORED, SIDES, TRIM_FIELDS, Header
from sawplan.read.vocabulary import HEADERS, fold

# In place of a column: there is none; it is in the heading above each row; it is the smallest of three sides
NONE, HEADING, SMALLEST = WORDS = "none", "heading", "smallest"
FOR_STOCK = "stock."  # before a field, maps a column of the stock list
_NAMED = [name for name in HEADERS if name not in ("height", "depth", *IGNORED)]
FOR_TABLE = re.compile(r"table(\d{1,3})\.(.*)")  # before a field, maps a column under that header alone
FIELDS = [*_NAMED, "sets", "room", "cabinet", "note", *EDGE_FIELDS, *EDGE_COUNTS.values(), *TRIM_FIELDS]


@dataclass(eq=False)
class Columns:
    titles: list[str]
    headers: list[Header] = field(default_factory=list)  # what each title says by itself
    at: dict[str, int] = field(default_factory=dict)  # by field
    units: dict[str, str] = field(default_factory=dict)  # by field, where the header states one
    are_sawn: bool = False
    are_inferred: bool = False  # the sides are known by a letter or by their cells, not by name
    is_of_lengths: bool = False  # it has no width, so its parts are cut from bars
    called: dict[str, str] = field(default_factory=dict)  # "length" or "width", by what its header calls that side
    legends: dict[str, dict[str, str]] = field(default_factory=dict)  # by field, what its codes stand for
    grain: Grain | None = None  # of every part, where a side's header says so
    third_side: int | None = None  # a height or depth beside a length and a width
    three_sides: tuple[int, ...] = ()  # columns of which, in each row, the smallest is the thickness
    by: int | None = None  # the "x" of a size over three cells
    twins: list[tuple[str, int, int]] = field(default_factory=list)  # two columns that claim one field equally
    num_rows: int = 1

    @property
    def has_sizes(self) -> bool:
        return ("length" in self.at and "width" in self.at) or "size" in self.at or self.is_of_lengths

    @property
    def vertical(self) -> str:
        """The side that came from a column called height."""
        return self.called.get("height", "")

    @property
    def has_places(self) -> bool:
        """It is an optimiser's result, which says where each piece lies."""
        return sum(self.headers[at].field == "placement" for at in self.unused) > 1

    def title(self, column: int) -> str:
        return (self.titles[column] if column < len(self.titles) else "") or f"column {column + 1}"

    def role(self, column: int) -> str:
        """Its field, or "" if it is not used."""
        if column in self.three_sides:
            return "side"
        return next((name for name, at in self.at.items() if at == column), "")

    @property
    def unused(self) -> list[int]:
        used = {*self.at.values(), *self.three_sides, self.by}
        return [column for column in range(len(self.titles)) if column not in used]

    def take(self, name: str, column: int) -> None:
        self.at = {other: at for other, at in self.at.items() if at != column}
        self.at = dict(sorted({**self.at, name: column}.items(), key=lambda pair: pair[1]))
        if unit := self.headers[column].unit:
            self.units[name] = unit


def check_mapping(mapping: Mapping[str, str]) -> None:
    for name in mapping:
        if FOR_TABLE.sub(r"\2", name.removeprefix(FOR_STOCK)) not in FIELDS:
            raise InputError(compose(Flag("columns"), ": ", unknown("field", name, FIELDS)))


def is_number(title: str) -> bool:
    return bool(re.fullmatch("[1-9][0-9]{0,3}", title))


def column_of(title: str, titles: Sequence[str]) -> int | None:
    """By its header, or else by its number."""
    if title == NONE:
        return None
    folded = list(map(fold, titles))
    if fold(title) and fold(title) in folded:
        return folded.index(fold(title))
    return int(title) - 1 if is_number(title) and int(title) <= len(titles) else None


def _named(mapping: Mapping[str, str], titles: Sequence[str], headers: Sequence[Header]) -> list[Header]:
    """The headers once the user's own names apply. A table without the named column keeps its own."""
    given: dict[int, Header] = {}
    for name, title in mapping.items():
        if name in FIELDS and (column := column_of(title, titles)) is not None:
            given[column] = Header(name, -1, headers[column].state, headers[column].unit)
    taken = {header.field for header in given.values()}
    taken |= {name for name, title in mapping.items() if title in (NONE, HEADING)}
    if "size" in taken:
        taken |= set(SIDES)
    return [given.get(at, Header() if header.field in taken else header) for at, header in enumerate(headers)]


class _Claim(NamedTuple):
    """A column's, to a field."""

    header: Header
    at: int


def assign(titles: list[str], headers: list[Header], mapping: Mapping[str, str], of_lengths: bool = False) -> Columns:
    if "L" in titles and "l" in titles:  # French: Longueur and largeur
        headers[titles.index("l")] = Header("width")
    columns = Columns(titles, headers)
    best: dict[tuple[str, str], _Claim] = {}  # by field and state
    for at, header in sorted(enumerate(_named(mapping, titles, headers)), key=lambda pair: pair[1].rank):
        key = (header.field, header.state if header.rank >= 0 else "")
        is_used = header.field and (header.field not in IGNORED or header.rank < 0)
        if is_used:
            first = best.setdefault(key, _Claim(header, at))
            if first.at != at and first.header.rank == header.rank:
                columns.twins.append((header.field, first.at, at))

    def take(name: str, source: str, states: Sequence[str] = ("sawn", "", "finished")) -> None:
        for state in states:
            if (source, state) in best:
                columns.take(name, best[source, state].at)
                return

    present = {name: claim.at for (name, _), claim in best.items()}
    for name in present.keys() - set(SIDES):
        take(name, name)
    sides = [side for side in SIDES if side in present]
    if sides == ["length"] and (of_lengths or mapping.get("width") == NONE):
        take("length", "length")
        columns.is_of_lengths = True
        if "size" in columns.at:
            columns.take("section", columns.at["size"])
    if len(sides) < 2:
        columns.are_sawn = "size" in columns.at and headers[columns.at["size"]].state == "sawn"
        return columns
    pair = sides[:2] if sides[0] == "length" else sorted(sides[:2], key=present.__getitem__)
    columns.at.pop("size", None)
    for name, source in zip(("length", "width"), pair, strict=True):
        take(name, source)
        columns.called[source] = name
        claim = best.get((source, "sawn")) or best.get((source, ""))
        if claim and claim.header.state == "sawn":
            columns.are_sawn = True
            if (source, "sawn") in best:
                take(f"finished_{name}", source, ("finished", ""))
    if len(sides) > 2 and not {"length", "width"} <= mapping.keys():
        columns.third_side = present[sides[2]]
    return columns
