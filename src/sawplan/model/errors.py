"""The faults that sawplan reports. Each message is complete and fit to show a user."""

from collections.abc import Sequence
from difflib import get_close_matches

from sawplan.model.messages import Text, joined

MOST_LISTED = 200  # lines under a heading
MOST_NAMED = 6  # things in a sentence


class SawplanError(Exception):
    """Any fault that sawplan explains."""


class InputError(SawplanError, ValueError):
    """A cut list, stock list, setting or saved plan that cannot be used."""


class ArgumentError(InputError, TypeError):
    """An argument of the wrong type or name, in Python."""


class ChangedError(InputError):
    """A change that is refused, as somebody else has changed the same thing first."""


class ShortageError(InputError):
    """The stock no longer has what a plan counts on."""


class CheckError(SawplanError):
    """A plan that cannot be cut as ordered."""


class OutputError(SawplanError):
    """Files that could not be written. The message says what became of the earlier ones."""


def listing(heading: str, lines: Sequence[Text]) -> Text:
    more = [f"and {len(lines) - MOST_LISTED} more"] if len(lines) > MOST_LISTED else []
    return joined("\n  ", [heading, *lines[:MOST_LISTED], *more])


def some(items: Sequence[str]) -> str:
    return ", ".join(items[:MOST_NAMED]) + (f" and {len(items) - MOST_NAMED:,} more" if len(items) > MOST_NAMED else "")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def nearest(word: str, known: Sequence[str], cutoff: float = 0.6) -> str | None:
    folded = {name.casefold(): name for name in known}
    matches = get_close_matches(word.casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def unknown(kind: str, word: str, known: Sequence[str]) -> str:
    match = nearest(word, known)
    return f"unknown {kind} {word!r}; " + (f"did you mean {match!r}?" if match else f"choose from {', '.join(known)}")


def bad_rows(file: str, faults: Sequence[Text]) -> Text:
    return listing(f"{file}: {counted(len(faults), 'row')} cannot be used", faults)
