"""A list as it is understood. The terminal prints this, the page shows it, and a job is made from it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from functools import lru_cache
from typing import TYPE_CHECKING, Literal

from sawplan.model.errors import counted, some
from sawplan.model.lengths import Unit
from sawplan.model.messages import Flag, Text, compose
from sawplan.model.parts import Part
from sawplan.model.settings import Settings
from sawplan.read import vocabulary as words
from sawplan.read.doubts import Findings
from sawplan.read.grid.file import File
from sawplan.read.grid.table import Row, brief
from sawplan.read.mapping import Columns, Mapping
from sawplan.read.measures import count_text, find_size, is_numeric, is_size, lumber_in, try_parse, values
from sawplan.read.vocabulary import fold

if TYPE_CHECKING:
    from sawplan.read.apply.cells import CellReader

Verdict = Literal["part", "header", "skipped", "bad"]

MEASURES = ("length", "width", "thickness")


class Reason(StrEnum):
    """Why a row is not a part. Code compares these, and the words are only for showing."""

    RULED_LINE = auto()
    TITLE = auto()
    TOTAL = auto()
    SUMMARY = auto()
    OTHER_TABLE = auto()
    CABINET_TITLE = auto()
    CABINET_TABLE = auto()
    OUTER_SIZE = auto()
    ASSEMBLY = auto()
    NO_SIZES = auto()
    DETAIL = auto()
    HARDWARE = auto()
    BAR = auto()
    TEMPLATE = auto()
    NONE_WANTED = auto()
    NOT_PANEL = auto()
    NO_TYPE = auto()
    DISABLED = auto()
    REPEATED = auto()
    STOCK = auto()
    NOT_STOCK = auto()
    BY_USER = auto()
    # The rest are for a bad row, whose detail says all.
    BAD_CELL = auto()
    MISSHAPEN = auto()
    MISPLACED = auto()
    MISFIT = auto()
    NEEDS_FACTORY_EDGES = auto()


REASON_WORDS: dict[Reason, Text] = {
    Reason.RULED_LINE: "a ruled line",
    Reason.TITLE: "a title or note",
    Reason.TOTAL: "a total",
    Reason.SUMMARY: "a summary",
    Reason.OTHER_TABLE: "another table",
    Reason.CABINET_TITLE: "a cabinet's title",
    Reason.CABINET_TABLE: "a table of cabinets",
    Reason.OUTER_SIZE: "a cabinet's outer size",
    Reason.NO_SIZES: "no sizes",
    Reason.DETAIL: "details of a part",
    Reason.HARDWARE: "hardware",
    Reason.ASSEMBLY: "an assembly",
    Reason.BAR: compose("a bar with no stock length (", Flag("bar"), ")"),
    Reason.TEMPLATE: "an empty row of a template",
    Reason.NONE_WANTED: "a quantity of 0",
    Reason.NOT_PANEL: "not a panel",
    Reason.NO_TYPE: "not a panel (no type)",
    Reason.DISABLED: "disabled",
    Reason.REPEATED: "the same parts again",
    Reason.STOCK: compose("stock (use it with ", Flag("stock"), ")"),
    Reason.NOT_STOCK: "not under the stock's heading",
    Reason.BY_USER: compose("by ", Flag("skip_rows")),
}


def cells_by_role(row: Row, columns: Columns) -> dict[str, str]:
    """Return a row's cells by their roles. A side or a thickness may stand elsewhere than in its own cell."""
    texts = row.cells
    cells = {role: texts[column] for role, column in columns.places.items() if column < len(texts)}
    if size := cells.get("size"):
        cells = words_beside(size) | _measures_in(size) | cells
    elif columns.is_of_lengths and is_size(cells.get("length", "")):
        cells |= _measures_in(cells["length"])
    if columns.three_sides:
        length, width, thickness = _smallest_last(list(map(row.cell, columns.three_sides)))
        cells = {"thickness": thickness, **cells, "length": length, "width": width}
    for side in ("length", "width") if columns.are_sawn else ():
        if not fold(cells.get(side, "")):  # It is sawn to its finished size.
            cells[side] = cells.get(f"finished_{side}") or cells.get(side, "")
    return cells


@lru_cache(maxsize=2**10)
def _measures_in(size: str) -> dict[str, str]:
    """Split a size. The smallest of three sides is the thickness, and if that comes first the width is next."""
    if lumber := lumber_in(size):
        return {"length": lumber.length}
    sides = find_size(size).sides
    numbers = values(sides)
    if len(sides) == len(numbers) == 3 and numbers[2] > min(numbers):
        sides = sides[::-1] if numbers[0] == min(numbers) else [sides[0], sides[2], sides[1]]
    return dict(zip(MEASURES, sides, strict=False))


@lru_cache(maxsize=2**10)
def words_beside(size: str) -> dict[str, str]:
    """Find the kind, the grain or the section in a cell such as "28 x 15 in sheet grain=L". The rest is under ""."""
    if lumber := lumber_in(size):
        return {"section": lumber.section}
    rest = re.sub(r"\(.*\)", "", " ".join(find_size(size)[1:]))
    cells: dict[str, str] = {}
    for match in re.finditer(r"(\w+)\s*[=:]\s*(\w+)|\w+", rest):
        is_kind = fold(match[0]) in words.SHEET | words.LUMBER | words.BARS | words.BAR_TYPES
        role = "kind" if is_kind else "grain" if fold(match[1] or "") in words.HEADERS["grain"] else ""
        cells[role] = (match[2] if role == "grain" else match[0]) + cells.get(role, "")
    return cells


def _smallest_last(cells: list[str]) -> list[str]:
    def size(place: int) -> float:
        return min(values([cells[place]]), default=float("inf" if fold(cells[place]) else "-inf"))

    thinnest = cells.pop(min(reversed(range(len(cells))), key=size))
    return [*cells, thinnest]


def has_all_sizes(row: Row, columns: Columns) -> bool:
    """Tell whether a row has a number for each side that these columns give."""
    places = columns.places
    if row.cell(places.get("length")).isdecimal() and row.cell(places.get("width")).isdecimal():
        return True
    cells = cells_by_role(row, columns)
    return bool(try_parse(cells.get("length", "")) and (columns.is_of_lengths or try_parse(cells.get("width", ""))))


@dataclass(eq=False, slots=True)
class Record:
    """A row with its verdict. Called with a role, it gives that cell."""

    row: Row
    columns: Columns
    worksheet: str = ""  # This is set only where several are read.
    headings: tuple[str, ...] = ()  # It stands under these lines of text, of which the nearest is last.
    follows_break: bool = False  # A blank line or a line of text is above it.
    verdict: Verdict = "part"
    reason: Reason | None = None
    detail: Text = ""
    bad_field: str = ""
    is_kept: bool = False  # The user has said that it is a part, whatever it looks like.
    kind: str = ""  # This is "sheet" or "bar", if the row itself says so.
    bar_type: str = ""  # This tells its bar from another of the same material, as "tube" does.
    board: str = ""  # Its heading names this material.
    part: Part | None = None
    has_unclear_banding: bool = False
    is_grain_assumed: bool = False  # Its part has grain only by the name of its material.
    needs_larger_sheet: bool = False  # Its part fits none of the job's sheets, but a usual size would hold it.
    list_name: str = ""  # This is set only where a job has several lists.
    cells: dict[str, str] = field(init=False)

    def __post_init__(self) -> None:
        self.cells = cells_by_role(self.row, self.columns)

    def __call__(self, role: str) -> str:
        return self.cells.get(role, "")

    def number(self, role: str) -> float:
        """Return a cell's number as it is written, in whatever unit, or 0 if it has none."""
        return sum(values([count_text(self(role)) if role == "quantity" else self(role)]))

    @property
    def rough_size(self) -> tuple[float, float]:
        """Return the longer and the shorter side as they are written."""
        length, width = self.number("length"), self.number("width")
        return max(length, width), min(length, width)

    @property
    def has_sizes(self) -> bool:
        length, width = self.cells.get("length", ""), self.cells.get("width", "")
        return is_numeric(length) and (is_numeric(width) or self.columns.is_of_lengths or self.is_bar)

    @property
    def is_round(self) -> bool:
        return bool(re.search(r"[øØ⌀]|\bdia\b", self("width")))

    @property
    def bar_words(self) -> list[str]:
        """Return what tells its bar from others of its material."""
        return [self.bar_type, self("section") or (self("width") if self.is_round else "")]

    @property
    def is_bar(self) -> bool:
        return self.kind == "bar"

    @property
    def heading(self) -> str:
        return self.headings[-1] if self.headings else ""

    @property
    def place(self) -> str:
        return " ".join(filter(None, [self.list_name, self.worksheet, f"row {self.row.number}"]))

    @property
    def named(self) -> str:
        label = self("name") or self("id")
        return f"{self.place} ({brief(label)})" if label else self.place

    @property
    def why(self) -> Text:
        """Put its reason into words."""
        if self.reason not in REASON_WORDS:
            return self.detail
        return compose(REASON_WORDS[self.reason], " (", self.detail, ")") if self.detail else REASON_WORDS[self.reason]

    @property
    def fault(self) -> Text:
        return compose(f"{self.named}: ", self.why)

    def skip(self, reason: Reason, detail: Text = "") -> None:
        self.verdict, self.reason, self.detail, self.part = "skipped", reason, detail, None

    def refuse(self, reason: Reason, detail: Text, bad_field: str = "") -> None:
        self.verdict, self.reason, self.detail, self.bad_field, self.part = "bad", reason, detail, bad_field, None

    def take_back(self) -> None:
        self.verdict, self.reason, self.detail = "part", None, ""


def rather_sheets(records: Sequence[Record]) -> Sequence[Record]:
    """Leave out the bars, unless there is nothing else. They say little of how the other rows are written."""
    return [record for record in records if record.kind != "bar"] or records


@dataclass(eq=False)
class Section:
    """One table: the rows of its header and those below, up to the next header."""

    columns: Columns
    records: list[Record] = field(default_factory=list)
    separator: str = ""

    @property
    def parts(self) -> list[Record]:
        return [record for record in self.records if record.verdict == "part"]


@dataclass(eq=False)
class Understanding(Findings):
    """A file's rows under a mapping. It has no sections if a question came before the mapping was whole."""

    mapping: Mapping = field(default_factory=Mapping)
    kind: str = ""
    sections: list[Section] = field(default_factory=list)
    cells: CellReader = field(init=False, repr=False)  # This reads its numbers, in its own units and notation.
    # The rest is filled in as it becomes part of a job.
    source: File | None = None
    settings: Settings = field(default_factory=Settings)
    unit: Unit = "mm"
    is_unit_drawn: bool = False  # A drawing that states its unit has the size that the list gives.
    bars: list[Part] = field(default_factory=list)  # These are left out, for want of a length to cut them from.

    def records(self, verdict: Verdict | None = "part") -> list[Record]:
        """Return the rows with this verdict, or all rows for None."""
        sections = self.sections
        return [
            record for section in sections for record in section.records if record.verdict == verdict or not verdict
        ]

    @property
    def parts(self) -> list[Part]:
        return [record.part for section in self.sections for record in section.records if record.part]

    def by_columns(self) -> dict[Columns, list[Record]]:
        """Return the rows of parts under each distinct header."""
        tables: dict[Columns, list[Record]] = {}
        for section in self.sections:
            if parts := section.parts:
                tables.setdefault(parts[0].columns, []).extend(parts)
        return tables

    def warn_of(self, records: Sequence[Record], text: Text) -> None:
        """Give a warning that names these rows, if there are any."""
        if records:
            self.warn(text, [record.named for record in records])

    def faults(self) -> list[Text]:
        return [record.fault for record in self.records("bad")]

    def account(self, others: str = "Not used") -> list[Text]:
        """Say which columns were used, and which rows were not."""
        skipped: dict[Text, list[str]] = {}
        for record in self.records("skipped"):
            if record.reason != Reason.RULED_LINE:
                skipped.setdefault(record.why, []).append(record.place)
        lines: list[Text] = [_account_of(*table, others) for table in self.by_columns().items()]
        for why, places in skipped.items():
            lines.append(compose(f"Skipped {counted(len(places), 'row')}, ", why, f": {some(places)}."))
        return list(dict.fromkeys(lines))


def _account_of(columns: Columns, records: Sequence[Record], others: str) -> str:
    used, unused = [], []
    for column, title in enumerate(columns.titles):
        if role := columns.role(column):
            used.append(role if fold(role) == fold(title) else f"{role} = {columns.title(column)}")
        elif column != columns.times_sign and (title or any(record.row.cell(column) for record in records)):
            unused.append(columns.title(column))
    return f"Columns: {', '.join(used)}." + (f" {others}: {', '.join(unused)}." if unused else "")
