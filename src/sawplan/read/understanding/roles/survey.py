"""The columns under one header with their cells, and the ways to raise a doubt about them."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from sawplan.model.messages import Flag, compose, joined
from sawplan.read.tables.json_list import OUTER
from sawplan.read.understanding import evidence
from sawplan.read.understanding.columns import NONE, WORDS, Columns, column_of, is_number
from sawplan.read.understanding.data import Record, Understanding, brief, rather_sheets, with_sizes
from sawplan.read.understanding.headers import hints
from sawplan.read.understanding.questions import Answer, Doubt
from sawplan.read.vocabulary import fold

Pool = dict[int, list[str]]  # some columns' cells

SAMPLE = 5000  # rows, spread over the list


class Survey:
    def __init__(self, understanding: Understanding, columns: Columns, records: Sequence[Record]) -> None:
        self.understanding, self.columns = understanding, columns
        sized = rather_sheets(with_sizes(records) or records)
        self.records = sized[:: 1 + len(sized) // SAMPLE]
        self._claimed: set[int] = set()  # by the best guess at a question
        tables = list(dict.fromkeys(section.columns for section in understanding.sections if section.columns.has_sizes))
        self._scope = f"table{tables.index(columns) + 1}." if len(tables) > 1 else ""
        own = {
            name.removeprefix(self._scope): title
            for name, title in understanding.mapping.items()
            if name.startswith(self._scope)
        }
        self.mapping = understanding.mapping | own
        for name, title in own.items() if self._scope else ():
            columns.at.pop(name, None)
            if (at := column_of(title, columns.titles)) is not None:
                columns.take(name, at)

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
        said = self.mapping.get(name, "")
        return name not in self.columns.at and said not in WORDS and not is_number(said)

    def answer(self, text: str, **roles: int | str) -> Answer:
        """With a column or a word for each field. It holds for this table, and for no other."""
        titles = list(map(fold, self.columns.titles))

        def reference(at: int) -> str:
            is_unique = titles[at] and titles.count(titles[at]) == 1
            return self.columns.titles[at] if is_unique and self.understanding.is_one_of_several else str(at + 1)

        said = {self._scope + name: at if isinstance(at, str) else reference(at) for name, at in roles.items()}
        return Answer(text, columns=said)

    def doubt(self, doubt: Doubt, text: str, *answers: Answer, about: Sequence[str] = ()) -> None:
        about = [*about, *filter(None, [self._scope])]
        self.understanding.ask(doubt, text, *answers, about=about, may_settle=doubt == Doubt.COLUMN)

    def shown(self, at: int) -> str:
        examples = list(dict.fromkeys(evidence.filled(self.cells(at))))[:3]
        return f"{self.columns.title(at)!r} ({', '.join(map(brief, examples))})"

    def ask(self, name: str, candidates: Sequence[int], is_likely: bool = True) -> None:
        self._claimed.add(candidates[0])
        answers = [self.answer(self.shown(at), **{name: at}) for at in candidates]
        answers.insert(len(answers) if is_likely else 0, self.answer("none", **{name: NONE}))
        title = self.columns.title(candidates[0])
        text = f"{self.understanding.name}: no column is known as the {name}, but {title!r} could be. Which is it?"
        self.doubt(Doubt.COLUMN, text, *answers, about=[name, title])

    def flag(self, name: str, title: object) -> Flag:
        return self.understanding.column_flag(self._scope + name, title)

    def warn(self, name: str, at: int, doubt: str = "") -> None:
        flags = joined(" or ", [self.flag(name, title) for title in (at + 1, NONE)])
        doubt = doubt or f"be the {name}"
        self.understanding.warn(compose(f"Column {self.shown(at)} is not used, but could {doubt}: say ", flags, "."))
