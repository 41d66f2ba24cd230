"""What the reader has to say of a list is data: questions with their answers, warnings and notes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum, auto
from typing import NamedTuple

from sawplan.model.errors import InputError, some
from sawplan.model.messages import Flag, Text, compose
from sawplan.model.settings import Layer, Settings


class Doubt(StrEnum):
    """What a question is about. Programs see these in its code, so a value never changes."""

    WORKSHEET = auto()
    COLUMNS = auto()
    COLUMN = auto()
    TWIN_COLUMNS = auto()
    THICKNESS_SIDE = auto()
    THREE_SIDES = auto()
    SETS_COLUMN = auto()
    SETS_IN_TITLES = auto()
    HEADINGS = auto()
    REPEAT = auto()
    SHARED_ID = auto()
    DECIMAL = auto()
    BARE_NUMBERS = auto()
    UNIT = auto()
    BAND = auto()
    KIND = auto()
    BAR_LENGTH = auto()


class Answer(NamedTuple):
    """One way to read a list, with the settings that the user would give for it."""

    text: str
    settings: Settings

    @property
    def flags(self) -> list[Flag]:
        return self.settings.flags()


def answer(text: str, **settings: object) -> Answer:
    return Answer(text, Settings.of(Layer.USER, settings))


@dataclass(frozen=True)
class Question:
    """A doubt with its answers, of which the first is the best guess."""

    doubt: Doubt
    text: Text
    answers: tuple[Answer, ...]
    about: tuple[str, ...] = ()  # These roles, titles or names tell it from another of its kind.
    prefix: str = ""  # This is "stock." for a question about the stock list.
    may_settle: bool = False  # It need not be asked if only one answer makes sense.
    is_settled: bool = False  # The first answer is taken without asking.
    absurdity: str = ""  # This says why no answer makes sense, so that there is no best guess.
    proposed: tuple[Answer, ...] = ()  # draft.json knows the answers by their places before they were judged.

    @property
    def code(self) -> str:
        return ":".join([self.prefix + self.doubt, *self.about])


class UnclearError(InputError):
    """A list that can be read once the question is answered."""

    def __init__(self, question: Question) -> None:
        super().__init__(question.text)
        self.question = question


@dataclass(eq=False)
class Findings:
    """The questions, warnings and notes about one file. `prefix` stands before the roles of a stock list."""

    name: str
    prefix: str = ""
    questions: list[Question] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)

    def column_flag(self, role: str, reference: object = "") -> Flag:
        return Flag("columns", f"{self.prefix}{role}={reference}")

    def ask(
        self, doubt: Doubt, text: str, *answers: Answer, about: Sequence[str] = (), may_settle: bool = False
    ) -> None:
        self.questions.append(Question(doubt, text, answers, tuple(about), self.prefix, may_settle))

    def warn(self, text: Text, rows: Sequence[str] = ()) -> None:
        text = compose(text, f": {some(rows)}.") if rows else text
        if text not in self.warnings:
            self.warnings.append(text)
