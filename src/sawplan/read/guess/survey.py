"""A survey has the columns under one header with their cells, and the ways to raise a doubt about them."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from sawplan.model.messages import compose, joined
from sawplan.read import evidence
from sawplan.read.doubts import Answer, Doubt, Findings, answer
from sawplan.read.grid.json_list import OUTER
from sawplan.read.grid.table import brief, cells_by_column
from sawplan.read.guess.proposal import Pool
from sawplan.read.headers import hints
from sawplan.read.mapping import NONE, UNUSED, WORDS, column_of, columns_of, is_number
from sawplan.read.records import Record, rather_sheets
from sawplan.read.vocabulary import fold


class Survey:
    """`scope` stands before the roles that hold for this table alone, as in "table2."."""

    def __init__(
        self, findings: Findings, given: dict[str, str], records: Sequence[Record], scope: str, by_title: bool
    ) -> None:
        self.findings, self.columns, self._scope, self._by_title = findings, records[0].columns, scope, by_title
        self.records = rather_sheets([record for record in records if record.has_sizes] or records)
        self.cells = cells_by_column([record.row for record in self.records], len(self.columns.titles))
        self._asked_about: set[int] = set()  # The best guess at a question has claimed these.
        scoped = {role.removeprefix(scope): title for role, title in given.items() if scope and role.startswith(scope)}
        self.given = given | scoped
        for role, reference in scoped.items():
            self.columns.places.pop(role, None)
            if role == UNUSED:
                self.columns.dismissed |= columns_of(reference, self.columns.titles)
                self.columns.places = {
                    role: column for role, column in self.columns.places.items() if column not in self.columns.dismissed
                }
            elif (column := column_of(reference, self.columns.titles)) is not None:
                self.columns.take(role, column)

    def cells_of(self, role: str) -> list[str]:
        return self.cells[self.columns.places[role]] if role in self.columns.places else []

    def hints(self, column: int) -> frozenset[str]:
        return hints(self.columns.titles[column])

    def field(self, column: int) -> str:
        return self.columns.headers[column].field

    def is_outer(self, column: int) -> bool:
        return self.columns.titles[column].startswith(OUTER)

    def unused(self) -> Pool:
        """Return the columns that may still get a role."""
        settled = self._asked_about | self.columns.dismissed
        return {column: self.cells[column] for column in self.columns.unused if column not in settled}

    def unknown(self) -> Pool:
        """Return the unused columns whose title is no known word."""
        unused = self.unused().items()
        return {column: cells for column, cells in unused if not self.field(column) and not self.is_outer(column)}

    def vague(self, role: str, titles: Collection[str]) -> Pool:
        """Return the role's column if its title is as vague as "No." or "Type"."""
        column = self.columns.places.get(role)
        is_vague = column is not None and role not in self.given and fold(self.columns.titles[column]) in titles
        return {column: self.cells[column]} if is_vague and column is not None else {}

    def lacks(self, role: str) -> bool:
        """Tell whether a role is open. A title that the user named, but that this table has not, settles nothing."""
        reference = self.given.get(role, "")
        return role not in self.columns.places and reference not in WORDS and not is_number(reference)

    def answer(self, text: str, **roles: int | str) -> Answer:
        """Make an answer for this table alone, with a column or a word for each role."""
        references = {}
        for role, column in roles.items():
            if isinstance(column, int):  # With several lists, a number would hold for all of them.
                column = self.columns.reference(column) if self._by_title else str(column + 1)
            references[self.findings.prefix + self._scope + role] = column
        return answer(text, columns=references)

    def doubt(self, doubt: Doubt, text: str, *answers: Answer, about: Sequence[str] = ()) -> None:
        about = [*about, *filter(None, [self._scope])]
        self.findings.ask(doubt, self.findings.name + text, *answers, about=about, may_settle=doubt == Doubt.COLUMN)

    def shown(self, column: int) -> str:
        examples = list(dict.fromkeys(evidence.filled(self.cells[column])))[:3]
        title = repr(self.columns.titles[column]) if self.columns.titles[column] else self.columns.title(column)
        return f"{title} ({', '.join(map(brief, examples))})"

    def ask(self, role: str, candidates: Sequence[int], is_likely: bool = True) -> None:
        self._asked_about.add(candidates[0])
        answers = [self.answer(self.shown(column), **{role: column}) for column in candidates]
        answers.insert(len(answers) if is_likely else 0, self.answer("none", **{role: NONE}))
        title = self.columns.title(candidates[0])
        titles = " or ".join(repr(self.columns.title(column)) for column in candidates[:3])
        text = f": no column is known as the {role}, but {titles} could be. Which is it?"
        self.doubt(Doubt.COLUMN, text, *answers, about=[role, title])

    def warn(self, doubt: str, roles: dict[str, int]) -> None:
        """Warn of some columns, with the flags that give them these roles, and the flag that gives them none."""
        self.columns.doubted.update(roles.values())
        self.columns.undecided.update(roles.values())
        dismissed = self.columns.dismissed.intersection(self.columns.unused)
        flags = [self.findings.column_flag(self._scope + role, column + 1) for role, column in roles.items()]
        numbers = ",".join(str(column + 1) for column in sorted({*dismissed, *roles.values()}))
        unused = self.findings.column_flag(self._scope + UNUSED, numbers)
        self.findings.warn(compose(f"{doubt}: say ", joined(" ", flags), ", or ", unused, "."))

    def warn_of_unused(self, role: str, column: int, doubt: str) -> None:
        self.warn(f"Column {self.shown(column).removeprefix('column ')} is not used, but could {doubt}", {role: column})
