"""An understanding of a list, as data. The terminal prints it, the page shows it, and a job is made from it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING, Literal

from sawplan.model.errors import counted, some
from sawplan.model.lengths import Unit
from sawplan.model.messages import Flag, Text, compose
from sawplan.model.parts import Part
from sawplan.model.settings import Layer, Settings
from sawplan.read import vocabulary as words
from sawplan.read.measures import find_size, is_numeric, is_size, lumber_in, try_parse
from sawplan.read.tables.source import File
from sawplan.read.tables.table import Row
from sawplan.read.understanding.columns import FOR_STOCK, Columns
from sawplan.read.understanding.questions import Answer, Doubt, Question
from sawplan.read.understanding.reasons import WORDS, Reason
from sawplan.read.vocabulary import fold

if TYPE_CHECKING:
    from sawplan.read.understanding.values.cells import CellReader

Verdict = Literal["part", "header", "skipped", "bad"]

MEASURES = ("length", "width", "thickness")


@dataclass(eq=False, slots=True)
class Record:
    """A row with its verdict. Called with a field, it gives that cell."""

    row: Row
    columns: Columns
    worksheet: str = ""  # only where several are read
    headings: tuple[str, ...] = ()  # the lines of text that it stands under, the nearest last
    follows_break: bool = False  # a blank line or a line of text
    verdict: Verdict = "part"
    reason: Reason | None = None
    detail: Text = ""
    bad_field: str = ""
    is_kept: bool = False  # by the user's word, whatever it looks like
    kind: str = ""  # "sheet" or "bar", if the row itself says so
    profile: str = ""  # its type, where that tells its bar from another
    board: str = ""  # the material that its heading names
    part: Part | None = None
    is_grain_assumed: bool = False  # its part has grain only by the name of its material
    list_name: str = ""  # only where a job has several

    def __call__(self, name: str) -> str:
        columns = self.columns
        at = columns.at.get(name)
        if at is None:
            if "size" in columns.at:
                return words_beside(self("size")).get(name, "") if name not in MEASURES else self._measure(name, "")
            cell = ""
        else:
            cells = self.row.cells
            cell = cells[at] if at < len(cells) else ""
        if (columns.three_sides or columns.is_of_lengths or columns.are_sawn) and name in MEASURES:
            return self._measure(name, cell)
        return cell

    def _measure(self, name: str, cell: str) -> str:
        """A length, width or thickness that may stand elsewhere than in its own cell."""
        columns, place = self.columns, MEASURES.index(name)
        if columns.three_sides and (name != "thickness" or name not in columns.at):
            return _smallest_last(tuple(map(self.row.cell, columns.three_sides)))[place]
        if name not in columns.at and "size" in columns.at:
            return _sides_of(self("size"))[place]
        if columns.is_of_lengths and is_size(size := self.row.cell(columns.at["length"])):
            return _sides_of(size)[place]
        if columns.are_sawn and not fold(cell):  # it is sawn to its finished size
            return self.row.cell(columns.at.get(f"finished_{name}")) or cell
        return cell

    @property
    def has_sizes(self) -> bool:
        return is_numeric(self("length")) and (is_numeric(self("width")) or self.columns.is_of_lengths or self.is_bar)

    @property
    def is_round(self) -> bool:
        return bool(re.search(r"[øØ⌀]|\bdia\b", self("width")))

    @property
    def bar_words(self) -> list[str]:
        """What tells its bar from others of its material."""
        return [self.profile, self("section") or self("width") * self.is_round]

    @property
    def is_bar(self) -> bool:
        return self.kind == "bar"

    def number(self, name: str) -> float | None:
        """A cell's number as it is written, in whatever unit."""
        measure = try_parse(self(name))
        return measure.rough if measure else None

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
        """Its reason in words."""
        if self.reason not in WORDS:
            return self.detail
        if not self.detail:
            return WORDS[self.reason]
        return compose(WORDS[self.reason], " (", self.detail, ")")

    @property
    def fault(self) -> Text:
        return compose(f"{self.named}: ", self.why)

    def skip(self, reason: Reason, detail: Text = "") -> None:
        self.verdict, self.reason, self.detail, self.part = "skipped", reason, detail, None

    def refuse(self, reason: Reason, detail: Text, bad_field: str = "") -> None:
        self.verdict, self.reason, self.detail, self.bad_field, self.part = "bad", reason, detail, bad_field, None

    def take_back(self) -> None:
        self.verdict, self.reason, self.detail = "part", None, ""


def column_cells(records: Iterable[Record], name: str) -> list[str]:
    """What each gives for this field. On a long list that is several times as fast as asking one by one."""
    found: list[str] = []
    for columns, own in groupby(records, attrgetter("columns")):
        at, is_derived = columns.at.get(name), columns.three_sides or columns.is_of_lengths or columns.are_sawn
        if (at is None and "size" in columns.at) or (is_derived and name in MEASURES):
            found += [record(name) for record in own]
        elif at is None:
            found += ["" for _ in own]
        else:
            found += [cells[at] if at < len(cells := record.row.cells) else "" for record in own]
    return found


@lru_cache(maxsize=2**10)
def _sides_of(size: str) -> list[str]:
    """Of three sides the smallest is the thickness. Written first, as in America, it is followed by the width."""
    if lumber := lumber_in(size):
        return [lumber.length, "", ""]
    found = find_size(size).sides
    values = [measure.value for measure in map(try_parse, found) if measure]
    if len(found) == len(values) == 3 and values[2] > min(values):
        found = found[::-1] if values[0] == min(values) else [found[0], found[2], found[1]]
    return [*found, "", "", ""]


@lru_cache(maxsize=2**10)
def words_beside(size: str) -> dict[str, str]:
    """As in "28 x 15 in sheet grain=L": the kind, grain or section, and under "" whatever else."""
    if lumber := lumber_in(size):
        return {"section": lumber.section}
    rest, found = re.sub(r"\(.*\)", "", " ".join(find_size(size)[1:])), dict[str, str]()
    for match in re.finditer(r"(\w+)\s*[=:]\s*(\w+)|\w+", rest):
        is_kind = fold(match[0]) in words.SHEET | words.LUMBER | words.BARS | words.BAR_TYPES
        name = "kind" if is_kind else "grain" if fold(match[1] or "") in words.HEADERS["grain"] else ""
        found[name] = (match[2] if name == "grain" else match[0]) + found.get(name, "")
    return found


def _smallest_last(cells: tuple[str, ...]) -> list[str]:
    def value(at: int) -> float:
        measure = try_parse(cells[at])
        return measure.rough if measure else float("inf" if fold(cells[at]) else "-inf")

    thinnest = min(reversed(range(len(cells))), key=value)
    return [*cells[:thinnest], *cells[thinnest + 1 :], cells[thinnest]]


@dataclass(eq=False)
class Section:
    """One table: its header's rows and those below, up to the next header. Tables with one header share `columns`."""

    columns: Columns
    records: list[Record] = field(default_factory=list)
    separator: str = ""

    @property
    def parts(self) -> list[Record]:
        return [record for record in self.records if record.verdict == "part"]


@dataclass
class Understanding:
    """The steps take the fields down to `is_one_of_several` as given, and fill in the others."""

    name: str
    source: File | None = None
    settings: Settings = field(default_factory=Settings)
    is_stock: bool = False
    is_one_of_several: bool = False  # lists, for all of which the same flags hold
    kind: str = ""
    worksheets: list[str] = field(default_factory=list)  # those that are read; a text file's one is called ""
    sections: list[Section] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    cells: CellReader = field(init=False, repr=False, compare=False)  # reads its numbers, in its own units and notation
    unit: Unit = "mm"  # the job's
    bars: list[Part] = field(default_factory=list)  # left out, for want of a length to cut them from

    @property
    def prefix(self) -> str:
        """Before a field, maps a column of this file and of no other."""
        return FOR_STOCK * self.is_stock

    @cached_property
    def mapping(self) -> dict[str, str]:
        """The user's own, for this file."""
        own = (
            (name, title)
            for name, title in self.settings.columns.items()
            if name.startswith(FOR_STOCK) == self.is_stock
        )
        return {name.removeprefix(FOR_STOCK): title for name, title in own}

    def must_have_column(self, name: str) -> bool:
        """Tell whether the user named this column for this very list. A usual header gives way where it is missing."""
        return self.settings.sources.get(f"columns.{self.prefix}{name}") == Layer.USER and not self.is_one_of_several

    def records(self, verdict: Verdict | None = "part") -> list[Record]:
        if verdict is None:
            return [each for section in self.sections for each in section.records]
        return [each for section in self.sections for each in section.records if each.verdict == verdict]

    @property
    def parts(self) -> list[Part]:
        return [record.part for record in self.records() if record.part]

    def by_columns(self) -> dict[Columns, list[Record]]:
        """The rows of parts under each distinct header."""
        found: dict[Columns, list[Record]] = {}
        for section in self.sections:
            if parts := section.parts:
                found.setdefault(parts[0].columns, []).extend(parts)
        return found

    def column_flag(self, name: str, title: object = "") -> Flag:
        return Flag("columns", f"{self.prefix}{name}={title}")

    def ask(
        self, doubt: Doubt, text: str, *answers: Answer, about: Sequence[str] = (), may_settle: bool = False
    ) -> None:
        own = [replace(each, columns={self.prefix + n: title for n, title in each.columns.items()}) for each in answers]
        self.questions.append(
            Question(doubt, text, tuple(own), may_settle=may_settle, about=tuple(about), prefix=self.prefix)
        )

    def warn(self, text: Text, records: Sequence[Record] = ()) -> None:
        text = compose(text, f": {some([record.named for record in records])}.") if records else text
        if text not in self.warnings:
            self.warnings.append(text)

    def faults(self) -> list[Text]:
        return [record.fault for record in self.records("bad")]

    def account(self, others: str = "Not used") -> list[Text]:
        """Which columns were used, and which rows were not."""
        skipped: dict[Text, list[str]] = {}
        for record in self.records("skipped"):
            if record.reason != Reason.RULED_LINE:
                skipped.setdefault(record.why, []).append(record.place)
        lines: list[Text] = [_account_of(columns, others) for columns in self.by_columns()]
        for why, places in skipped.items():
            lines.append(compose(f"Skipped {counted(len(places), 'row')}, ", why, f": {some(places)}."))
        return list(dict.fromkeys(lines))


def with_sizes(records: Sequence[Record]) -> list[Record]:
    """Those that have sizes. Most start with a digit, which settles it at once."""
    sides = zip(records, column_cells(records, "length"), column_cells(records, "width"), strict=True)
    return [own for own, length, width in sides if (length[:1].isdigit() and width[:1].isdigit()) or own.has_sizes]


def rather_sheets(records: Sequence[Record]) -> Sequence[Record]:
    """Without the bars, unless there is nothing else: they say little of how the other rows are written."""
    return [record for record in records if not record.is_bar] or records


def _account_of(columns: Columns, others: str) -> str:
    def used() -> Iterator[str]:
        for at in range(len(columns.titles)):
            if role := columns.role(at):
                yield role if fold(role) == fold(columns.title(at)) else f"{role} = {columns.title(at)}"

    unused = ", ".join(columns.titles[at] for at in columns.unused if columns.titles[at])
    return f"Columns: {', '.join(used())}." + (f" {others}: {unused}." if unused else "")


def brief(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 40 else text[:37] + "..."
