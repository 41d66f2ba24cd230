"""Messages whose wording depends on where the user reads them.

A message is plain text with typed pieces in it. A `Flag` stands for a setting, and an `Advice` for something that the
user can do next. The command line words them as flags and commands, and the page as its fields and buttons.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import StrEnum, auto

from msgspec import Struct

_SINGULAR = {"columns": "column", "layers": "layer", "kinds": "kind"}  # Their flags are repeated, once for each entry.


def flag_of(name: str) -> str:
    return "--" + _SINGULAR.get(name, name).replace("_", "-")


class Flag(Struct, frozen=True, tag=True, omit_defaults=True):
    """A setting that a message names, perhaps with a value. With `is_key`, it is spelt as in sawplan.toml."""

    setting: str
    value: str = ""
    is_key: bool = False

    def __str__(self) -> str:
        name = self.setting if self.is_key else flag_of(self.setting)
        if " " in self.value and '"' not in self.value:  # Double quotes work in every shell.
            return f'{name} "{self.value}"'
        return f"{name} {self.value}".rstrip()


class Remedy(StrEnum):
    """What a user can do about a problem. Shops and plans store these, so a value never changes."""

    PLAN_AGAIN = auto()
    MARK_CUT = auto()
    FORGET_LAYOUT = auto()
    ADD_SPELLING = auto()
    TAKE_DRAWINGS = auto()
    KEEP_SHEETS = auto()
    USE_OFFCUTS = auto()
    USE_THE_SHOPS_OFFCUTS = auto()
    BUY_STOCK = auto()
    RECEIVE_STOCK = auto()
    EXPORT = auto()
    REPLAN_THE_JOB = auto()
    MAKE_A_COPY = auto()
    START_OVER = auto()
    OPEN_THE_SHOP = auto()
    BRING_UP_TO_DATE = auto()
    RECEIVE_AGAIN = auto()


# These words suit any front end. One that can say more has a table of its own.
PLAIN_ADVICE = {
    Remedy.PLAN_AGAIN: "Plan it again, or take that change back",
    Remedy.MARK_CUT: "First mark them as cut in the shop",
    Remedy.FORGET_LAYOUT: "The shop can forget that layout.",
    Remedy.ADD_SPELLING: "make it a spelling of that",
    Remedy.TAKE_DRAWINGS: "Take those drawings into the plan, or export it again to drop them",
    Remedy.KEEP_SHEETS: "sheets that are kept stay",
    Remedy.USE_OFFCUTS: "Offcuts are used once their sheet is marked as cut.",
    Remedy.USE_THE_SHOPS_OFFCUTS: "Offcuts are used once their sheet is marked as cut.",
    Remedy.BUY_STOCK: "give the size to buy.",
    Remedy.RECEIVE_STOCK: "receive the stock, and plan the rest.",
    Remedy.EXPORT: "Export it again",
    Remedy.REPLAN_THE_JOB: "Replan that job",
    Remedy.MAKE_A_COPY: "To work without the shop, write a copy to another folder",
    Remedy.START_OVER: "its passes are marked as not made",
    Remedy.OPEN_THE_SHOP: "Open that shop once, and it finds its folders",
    Remedy.BRING_UP_TO_DATE: "Replan it",
    Remedy.RECEIVE_AGAIN: "If it is a second delivery, say so",
}


class Advice(Struct, frozen=True, tag=True, omit_defaults=True):
    """A remedy, with what a front end needs to spell it out, such as the job's number or the folder."""

    remedy: Remedy
    details: tuple[str, ...] = ()

    def __str__(self) -> str:
        return PLAIN_ADVICE[self.remedy]


class Message(Struct, frozen=True):
    """Text with typed pieces. Build one with `compose`, as an f-string would word those pieces too early."""

    pieces: tuple[str | Flag | Advice, ...]

    def __str__(self) -> str:
        return "".join(map(str, self.pieces))


Text = str | Message
TextPiece = Text | Flag | Advice


def compose(*pieces: TextPiece) -> Text:
    """Put these pieces one after the other. The result is a plain string if none of them is typed."""
    flat: list[str | Flag | Advice] = []
    for piece in pieces:
        flat += piece.pieces if isinstance(piece, Message) else [piece]
    if all(isinstance(piece, str) for piece in flat):
        return "".join(map(str, flat))
    return Message(tuple(flat))


def joined(separator: str, pieces: Iterable[TextPiece]) -> Text:
    separated = [part for piece in pieces for part in (separator, piece)]
    return compose(*separated[1:])


def worded(text: Text, word_flag: Callable[[Flag], str], word_advice: Callable[[Advice], str]) -> str:
    """Return the text as a front end words it."""
    if not isinstance(text, Message):
        return text
    words = []
    for piece in text.pieces:
        if isinstance(piece, Flag):
            words.append(word_flag(piece))
        elif isinstance(piece, Advice):
            words.append(word_advice(piece))
        else:
            words.append(piece)
    return "".join(words)


def message_of(error: BaseException) -> Text:
    """Return an error's text with its typed pieces, which `str(error)` has lost."""
    if len(error.args) == 1 and isinstance(error.args[0], Message):
        return error.args[0]
    return str(error)


@dataclass
class Receipt:
    """What a change has done, in sentences. A warning is something that the user should look into."""

    notes: list[Text] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)
