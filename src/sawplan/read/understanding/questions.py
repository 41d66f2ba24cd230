"""A doubt about a list, as data. Each of its answers is one way to read the list."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto

from sawplan.model.errors import InputError
from sawplan.model.messages import Flag, Text
from sawplan.model.settings import Layer, Settings


class Doubt(StrEnum):
    """What a question is about. Shops keep answers under these, so a value never changes."""

    ENCODING = auto()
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


@dataclass(frozen=True)
class Answer:
    """Its settings and tables are what the user would say to give it."""

    text: str
    settings: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)
    bands: Mapping[str, str] = field(default_factory=dict)
    kinds: Mapping[str, str] = field(default_factory=dict)

    @property
    def code(self) -> str:
        """What it sets, which tells it from the question's other answers whatever their words and order."""
        tables = {"": self.settings, "columns.": self.columns, "band.": self.bands, "kinds.": self.kinds}
        return ";".join(
            sorted(f"{table}{name}={value}" for table, own in tables.items() for name, value in own.items())
        )

    @property
    def as_settings(self) -> Settings:
        tables = {"columns": self.columns, "band": self.bands, "kinds": self.kinds}
        return Settings.of(Layer.USER, {**self.settings, **tables})

    @property
    def flags(self) -> list[Flag]:
        flags = [Flag(name, value) for name, value in self.settings.items()]
        for setting, table in (("columns", self.columns), ("band", self.bands), ("kinds", self.kinds)):
            flags += [Flag(setting, f"{name}={value}") for name, value in table.items()]
        return flags


@dataclass(frozen=True)
class Question:
    """The first answer is the best guess. If the evidence for it is strong, it is taken without asking."""

    doubt: Doubt
    text: Text
    answers: tuple[Answer, ...]
    is_settled: bool = False
    may_settle: bool = False  # if only one answer makes sense
    absurdity: str = ""  # if none does, so that there is no best guess
    proposed: tuple[Answer, ...] = ()  # the answers before they were judged, by whose places draft.json knows them
    about: tuple[str, ...] = ()  # the fields, titles or names that tell it from another of its kind
    prefix: str = ""  # of the file's columns, as in "stock."

    @property
    def code(self) -> str:
        return ":".join([self.prefix + self.doubt, *self.about])

    def answer(self, chosen: Mapping[str, str]) -> Answer:
        """The one whose code is under this question's code, or else the best guess."""
        return next((each for each in self.answers if each.code == chosen.get(self.code)), self.answers[0])


class UnclearError(InputError):
    """A list that can be read once the question is answered."""

    def __init__(self, question: Question) -> None:
        super().__init__(question.text)
        self.question = question
