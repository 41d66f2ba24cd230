"""A mapping says how a file's cells become parts. It is plain data, wherever it came from."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sawplan.model.errors import InputError, unknown
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Grain
from sawplan.read.vocabulary import HEADERS, fold

# These words may stand in the place of a column. The role then has none, or is in the heading above each row,
# or is the smallest of three sides.
NONE, HEADING, SMALLEST = WORDS = "none", "heading", "smallest"
UNUSED = "unused"  # In the place of a role, this lists the columns that have none.
FOR_STOCK = "stock."  # Before a role, this names a column of the stock list.
FOR_TABLE = re.compile(r"table\d{1,3}\.")  # Before a role, this names a column under one header alone.

SIDES = ("length", "width", "height", "depth")
EDGE_FIELDS = ("edge_l1", "edge_l2", "edge_w1", "edge_w2")
# Left and right are upright edges, so they lie along a length that the list calls the height.
UPRIGHT_EDGES = dict(zip(EDGE_FIELDS, ("edge_w1", "edge_w2", "edge_l1", "edge_l2"), strict=True))
EDGE_COUNTS = {"length": "long_edges", "width": "short_edges"}
BANDING = {*EDGE_FIELDS, *EDGE_COUNTS.values(), "banding"}
GRAIN_FIELDS = ("grain", "can_rotate", "fixed")
TRIM_FIELDS = ("trim_bottom", "trim_top", "trim_left", "trim_right")
CARRIED = ("drawing", "barcode", "priority", "due", "optional", "extra")  # Their cells go with the part as text.
IGNORED = ("area", "note", "group", "other", "placement")  # These headers are known, and give no role by themselves.
FIELDS = [name for name in HEADERS if name not in ("height", "depth", *IGNORED)]
FIELDS += ["sets", "room", "cabinet", "note", "finished_length", "finished_width"]
FIELDS += [*EDGE_FIELDS, *EDGE_COUNTS.values(), *TRIM_FIELDS, UNUSED]


class Header(NamedTuple):
    """What one title says by itself."""

    field: str = ""
    rank: int = 0  # Of two columns for one field, the lower rank wins.
    state: str = ""  # A size may be "sawn" or "finished".
    unit: str = ""


@dataclass(eq=False)
class Columns:
    """The columns under one header, with their roles. Only the guesser changes these."""

    titles: list[str]
    headers: list[Header] = field(default_factory=list)
    places: dict[str, int] = field(default_factory=dict)  # This has the column of each role.
    units: dict[str, str] = field(default_factory=dict)  # This has a role's unit, where its title states one.
    legends: dict[str, dict[str, str]] = field(default_factory=dict)  # This has what each role's codes stand for.
    called: dict[str, str] = field(default_factory=dict)  # This has "length" or "width" for the list's own sides.
    exporter: str = ""  # This names the program whose profile gave the roles.
    are_sawn: bool = False
    are_inferred: bool = False  # The sides are known by a letter or by their cells, and not by name.
    is_of_lengths: bool = False  # It has no width, so its parts are cut from bars.
    types_are_kinds: bool = False  # A material's type says only whether it is a sheet, a bar or hardware.
    grain: Grain | None = None  # Every part has this grain, as a side's title says.
    vertical_grain: Grain = "length"
    third_side: int | None = None  # This is a height or a depth beside a length and a width.
    three_sides: tuple[int, ...] = ()  # In each row, the smallest of these columns is the thickness.
    times_sign: int | None = None  # This is the "x" of a size over three cells.
    twins: list[tuple[str, int, int]] = field(default_factory=list)  # Two columns claim one role equally.
    dismissed: set[int] = field(default_factory=set)  # The user has said that these have no role.
    doubted: set[int] = field(default_factory=set)  # A warning is about these.
    undecided: set[int] = field(default_factory=set)  # These teach nothing, as they are empty or their role is open.

    @property
    def has_sizes(self) -> bool:
        return ("length" in self.places and "width" in self.places) or "size" in self.places or self.is_of_lengths

    @property
    def has_placements(self) -> bool:
        """Tell whether this is an optimiser's result, which says where each piece lies."""
        return sum(self.headers[column].field == "placement" for column in self.unused) > 1

    @property
    def unused(self) -> list[int]:
        used = {*self.places.values(), *self.three_sides, self.times_sign}
        return [column for column in range(len(self.titles)) if column not in used]

    def title(self, column: int) -> str:
        return (self.titles[column] if column < len(self.titles) else "") or f"column {column + 1}"

    def role(self, column: int) -> str:
        if column in self.three_sides:
            return "side"
        return next((role for role, place in self.places.items() if place == column), "")

    def reference(self, column: int) -> str:
        """Name a column as the user would: by its title if that is unique, and otherwise by its number."""
        title = self.titles[column].replace(",", " ") if column < len(self.titles) else ""
        is_unique = list(map(fold, self.titles)).count(fold(title)) == 1
        return title if is_unique and any(map(str.isalpha, title)) and title not in WORDS else str(column + 1)

    def take(self, role: str, column: int) -> None:
        self.places = {other: place for other, place in self.places.items() if place != column} | {role: column}
        if unit := self.headers[column].unit:
            self.units[role] = unit


class MappedTable(NamedTuple):
    """A table starts at the row with this number, and reaches to the next one. Equal headers share their columns."""

    worksheet: str
    first_row: int
    num_header_rows: int
    columns: Columns


@dataclass(frozen=True)
class Mapping:
    """Which tables hold the list, and what is known of their values beyond what the cells say.

    `unit` holds for every bare size. `list_unit` stands in for a title that states one, and `usual_unit` comes last.
    `given_roles` has the column or the word that the user gave for a role, and `material` is that of all parts.
    """

    tables: tuple[MappedTable, ...] = ()
    given_roles: dict[str, str] = field(default_factory=dict)
    unit: str | None = None
    list_unit: str | None = None
    usual_unit: str | None = None
    decimal: str | None = None
    material: str | None = None
    skip_rows: str = ""
    keep_rows: str = ""
    is_stock: bool = False

    @property
    def worksheets(self) -> list[str]:
        """Return the worksheets that are read. A text file's only one has no name."""
        return list(dict.fromkeys(table.worksheet for table in self.tables))


def check_roles(columns: Iterable[str]) -> None:
    for name in columns:
        if FOR_TABLE.sub("", name.removeprefix(FOR_STOCK), count=1) not in FIELDS:
            raise InputError(compose(Flag("columns"), ": ", unknown("field", name, FIELDS)))


def is_number(reference: str) -> bool:
    return bool(re.fullmatch("[1-9][0-9]{0,3}", reference))


def column_of(reference: str, titles: Sequence[str]) -> int | None:
    """Find a column by its number, or by its title."""
    if is_number(reference) and int(reference) <= len(titles):
        return int(reference) - 1
    folded = list(map(fold, titles))
    return folded.index(fold(reference)) if reference != NONE and fold(reference) in filter(None, folded) else None


def columns_of(references: str, titles: Sequence[str]) -> set[int]:
    """Find those of some columns that a header has. The references are parted by commas."""
    places = (column_of(reference.strip(), titles) for reference in references.split(","))
    return {place for place in places if place is not None}
