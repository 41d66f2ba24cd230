"""An understanding of a list, as data. The terminal prints it, the page shows it, and a job is made from it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from sawplan.model.errors import counted
from sawplan.model.lengths import Unit
from sawplan.model.parts import Part
from sawplan.model.settings import flag_of
from sawplan.read.measures import find_size, is_numeric, try_parse
from sawplan.read.tables.table import Row
from sawplan.read.understanding.columns import Columns
from sawplan.read.vocabulary import fold

Verdict = Literal["part", "header", "skipped", "bad"]

MOST_NAMED = 6  # rows in a note
MEASURES = ("length", "width", "thickness")
RULED_LINE, TITLE, TOTAL = "a ruled line", "a title or note", "a total"


@dataclass(frozen=True)
class Answer:
    """`settings`, `columns` and `bands` are what the user would say to give it."""

    text: str
    settings: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    bands: Mapping[str, str] = field(default_factory=dict)

    @property
    def flags(self) -> list[str]:
        words = [word for name, value in self.settings.items() for word in (flag_of(name), value)]
        for flag, table in (("--column", self.columns), ("--band", self.bands)):
            words += [word for name, value in table.items() for word in (flag, f"{name}={value}")]
        return words


@dataclass(frozen=True)
class Question:
    """The first answer is the best guess. If the evidence for it is strong, it is taken without asking."""

    text: str
    answers: tuple[Answer, ...]
    is_settled: bool = False


@dataclass(eq=False, slots=True)
class Record:
    """A row with its verdict. Called with a field, it gives that cell."""

    row: Row
    columns: Columns
    worksheet: str = ""  # only where several are read
    headings: tuple[str, ...] = ()  # the lines of text that it stands under, the nearest last
    follows_break: bool = False  # a blank line or a line of text
    verdict: Verdict = "part"
    reason: str = ""
    bad_field: str = ""
    part: Part | None = None

    def __call__(self, name: str) -> str:
        columns = self.columns
        at = columns.at.get(name)
        if (at is None or columns.three_sides) and name in MEASURES:
            if columns.three_sides and (name != "thickness" or at is None):
                return _smallest_last(tuple(map(self.row.cell, columns.three_sides)))[MEASURES.index(name)]
            if at is None and "size" in columns.at:
                return _sides_of(self("size"))[MEASURES.index(name)]
        cells = self.row.cells
        return cells[at] if at is not None and at < len(cells) else ""

    @property
    def has_sizes(self) -> bool:
        return is_numeric(self("length")) and is_numeric(self("width"))

    def number(self, name: str) -> float | None:
        """A cell's number as it is written, in whatever unit."""
        measure = try_parse(self(name))
        return measure.rough if measure else None

    @property
    def heading(self) -> str:
        return self.headings[-1] if self.headings else ""

    @property
    def place(self) -> str:
        return f"{self.worksheet} row {self.row.number}".strip()

    @property
    def named(self) -> str:
        label = self("name") or self("id")
        return f"{self.place} ({brief(label)})" if label else self.place

    def skip(self, reason: str) -> None:
        self.verdict, self.reason, self.part = "skipped", reason, None

    def refuse(self, reason: str, bad_field: str = "") -> None:
        self.verdict, self.reason, self.bad_field, self.part = "bad", reason, bad_field, None


@lru_cache(maxsize=2**10)
def _sides_of(size: str) -> list[str]:
    """Of three sides the smallest is the thickness. Written first, as in America, it is followed by the width."""
    found = find_size(size).sides
    values = [measure.value for measure in map(try_parse, found) if measure]
    if len(found) == len(values) == 3 and values[2] > min(values):
        found = found[::-1] if values[0] == min(values) else [found[0], found[2], found[1]]
    return [*found, "", "", ""]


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
    name: str
    mapping: Mapping[str, str] = field(default_factory=dict)  # the user's own, for this file
    kind: str = ""
    worksheets: list[str] = field(default_factory=list)  # those that are read; a text file's one is called ""
    sections: list[Section] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    title_unit: str = ""  # what a line of text says that the sizes are in
    unit: Unit = "mm"  # the job's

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

    def ask(self, text: str, *answers: Answer) -> None:
        self.questions.append(Question(text, answers))

    def warn(self, text: str, records: Sequence[Record] = ()) -> None:
        text = f"{text}: {some([record.named for record in records])}." if records else text
        if text not in self.warnings:
            self.warnings.append(text)

    def faults(self) -> list[str]:
        return [f"{record.named}: {record.reason}" for record in self.records("bad")]

    def account(self) -> list[str]:
        """Which columns were used, and which rows were not."""
        skipped: dict[str, list[str]] = {}
        for record in self.records("skipped"):
            skipped.setdefault(record.reason, []).append(record.place)
        skipped.pop(RULED_LINE, None)
        lines = [_account_of(columns) for columns in self.by_columns()]
        lines += [f"Skipped {counted(len(places), 'row')}, {why}: {some(places)}." for why, places in skipped.items()]
        return list(dict.fromkeys(lines))


def _account_of(columns: Columns) -> str:
    def used() -> Iterator[str]:
        for at in range(len(columns.titles)):
            if role := columns.role(at):
                yield role if fold(role) == fold(columns.title(at)) else f"{role} = {columns.title(at)}"

    unused = ", ".join(columns.titles[at] for at in columns.unused if columns.titles[at])
    return f"Columns: {', '.join(used())}." + (f" Not used: {unused}." if unused else "")


def some(items: Sequence[str]) -> str:
    return ", ".join(items[:MOST_NAMED]) + (f" and {len(items) - MOST_NAMED:,} more" if len(items) > MOST_NAMED else "")


def brief(text: str) -> str:
    text = " ".join(text.split())
    return text if len(text) <= 40 else text[:37] + "..."
