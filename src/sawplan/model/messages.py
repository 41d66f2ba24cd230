"""Sentences that name settings. The command line calls a setting by its flag, and the page by its field's title."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

_SINGULAR = {"columns": "column", "layers": "layer", "kinds": "kind"}  # their flags are repeated, once for each


def flag_of(name: str) -> str:
    return "--" + _SINGULAR.get(name, name).replace("_", "-")


class Flag(NamedTuple):
    """A setting that a message names, perhaps with a value. With `is_key`, it is spelt as in sawplan.toml."""

    setting: str
    value: str = ""
    is_key: bool = False

    def __str__(self) -> str:
        value = f'"{self.value}"' if " " in self.value and '"' not in self.value else self.value  # in any shell
        return f"{self.setting if self.is_key else flag_of(self.setting)} {value}".rstrip()


class Message(str):
    """Text as the command line words it, which also knows the settings that it names."""

    pieces: tuple[str | Flag, ...]

    def __new__(cls, *pieces: str | Flag) -> Message:
        message = super().__new__(cls, "".join(map(str, pieces)))
        message.pieces = tuple(
            each for piece in pieces for each in (piece.pieces if isinstance(piece, Message) else [piece])
        )
        return message

    def worded(self, name_of: Callable[[Flag], str]) -> str:
        return "".join(name_of(piece) if isinstance(piece, Flag) else piece for piece in self.pieces)


def joined(separator: str, pieces: Iterable[str | Flag]) -> Message:
    return Message(*[each for piece in pieces for each in (separator, piece)][1:])


def message_of(error: BaseException) -> Message:
    said = error.args[0] if len(error.args) == 1 else None
    return said if isinstance(said, Message) else Message(str(error))
