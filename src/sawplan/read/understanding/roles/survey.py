"""The columns under one header with their cells, and the ways to raise a doubt about them."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from sawplan.model.messages import Message, joined
from sawplan.read.tables.json_list import OUTER
from sawplan.read.understanding import evidence
from sawplan.read.understanding.columns import HEADING, NONE, SMALLEST, Columns, is_number
from sawplan.read.understanding.data import Answer, Doubt, Record, Understanding, brief
from sawplan.read.understanding.headers import hints
from sawplan.read.vocabulary import fold

Pool = dict[int, list[str]]  # some columns' cells

SAMPLE = 5000  # rows, spread over the list


class Survey:
    def __init__(self, file: Understanding, columns: Columns, records: Sequence[Record], is_stock: bool) -> None:
        self.file, self.columns, self.is_stock = file, columns, is_stock
        sized = [record for record in records if record.has_sizes] or records
        self.records = sized[:: 1 + len(sized) // SAMPLE]
        self._claimed: set[int] = set()  # by the best guess at a question

    def cells(self, at: int) -> list[str]:
        return [record.row.cell(at) for record in self.records]

    def hints(self, at: int) -> frozenset[str]:
        return hints(self.columns.titles[at])

    def is_outer(self, at: int) -> bool:
        return self.columns.titles[at].startswith(OUTER)

    def unused(self) -> Pool:
        return {at: self.cells(at) for at in self.columns.unused if at not in self._claimed}

    def unknown(self) -> Pool:
        """The unused columns whose header is no known word."""
        headers = self.columns.headers
        return {at: own for at, own in self.unused().items() if not headers[at].field and not self.is_outer(at)}

    def vague(self, name: str, titles: Collection[str]) -> Pool:
        """The field's column, if its header is as vague as "No." or "Type"."""
        at = self.columns.at.get(name)
        return {at: self.cells(at)} if at is not None and fold(self.columns.title(at)) in titles else {}

    def lacks(self, name: str) -> bool:
        """A header that the user named, but that this table has not, settles nothing here."""
        said = self.file.mapping.get(name, "")
        return name not in self.columns.at and said not in (NONE, HEADING, SMALLEST) and not is_number(said)

    def reference(self, at: int) -> str:
        """As --column takes it. A number would hold for every table."""
        title = self.columns.titles[at]
        is_unique = fold(title) and [fold(each) for each in self.columns.titles].count(fold(title)) == 1
        has_others = self.file.is_one_of_several or len(self.file.by_columns()) > 1
        return title if is_unique and has_others else str(at + 1)

    def shown(self, at: int) -> str:
        examples = list(dict.fromkeys(evidence.filled(self.cells(at))))[:3]
        return f"{self.columns.title(at)!r} ({', '.join(map(brief, examples))})"

    def ask(self, name: str, candidates: Sequence[int], is_likely: bool = True) -> None:
        if name in self.file.mapping and len(self.file.by_columns()) > 1:  # one answer cannot serve two tables
            self.warn(name, candidates[0])
            return
        self._claimed.add(candidates[0])
        answers = [Answer(self.shown(at), columns={name: self.reference(at)}) for at in candidates]
        answers.insert(len(answers) if is_likely else 0, Answer("none", columns={name: NONE}))
        title = self.columns.title(candidates[0])
        text = f"{self.file.name}: no column is known as the {name}, but {title!r} could be. Which is it?"
        self.file.ask(Doubt.COLUMN, text, *answers, about=[name, title])

    def warn(self, name: str, at: int, doubt: str = "") -> None:
        flags = joined(" or ", [self.file.column_flag(name, title) for title in (at + 1, NONE)])
        doubt = doubt or f"be the {name}"
        self.file.warn(Message(f"Column {self.shown(at)} is not used, but could {doubt}: say ", flags, "."))
