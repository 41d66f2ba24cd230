"""The flags with which a refused list goes through. None is proposed that has not been tried."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from sawplan.model.errors import InputError
from sawplan.model.messages import Flag, compose, message_of
from sawplan.read.job.outcome import Outcome
from sawplan.read.understanding.questions import Answer
from sawplan.read.understanding.reasons import Reason

# Than the usual one
LARGER_SHEETS, LARGER_INCH_SHEETS = ["2800x2070mm", "3050x1525mm", "3660x1830mm"], ["120x48in", "120x60in"]
CLASH = (
    "Flags hold for every list, and these would change how another is read. "
    "Say it in the list itself, by a header or a unit, or plan that list alone."
)
# In this order, each with what makes it needed
_SWITCHES: tuple[tuple[str, bool, Callable[[Outcome], bool]], ...] = (
    (
        "factory_edges",
        True,
        lambda now: (
            now.stops_at_bad_rows
            and any(r.reason == Reason.NEEDS_FACTORY_EDGES for r in now.understanding.records("bad"))
        ),
    ),
    ("skip_bad_rows", True, lambda now: now.stops_at_bad_rows),
    ("strict", False, lambda now: now.stops_at_warnings),
)


def _mends(outcome: Outcome, has_stock: bool) -> Iterator[Answer]:
    """What might get past the bad rows without losing one: a larger sheet, where none was chosen."""
    misfits = [record for record in outcome.understanding.records("bad") if record.reason == Reason.MISFIT]
    if misfits and not has_stock and outcome.settings.sheet is None and not any(r.is_bar for r in misfits):
        sizes = LARGER_INCH_SHEETS if outcome.understanding.unit == "in" else LARGER_SHEETS
        yield from (Answer("", {"sheet": size}) for size in sizes)


def _best_guess(outcome: Outcome, read: Callable[..., Outcome], has_stock: bool) -> list[Flag]:
    answers = [question.answers[0] for question in outcome.understanding.questions]
    switches: dict[str, bool] = {}
    if any(question.absurdity for question in outcome.understanding.questions):
        return []
    again = read(answers) if answers else outcome
    if answers and again.understanding.parts != outcome.understanding.parts:
        outcome.obstacle = CLASH if len(outcome.lists) > 1 else ""
        return []
    for mend in _mends(again, has_stock) if again.stops_at_bad_rows else ():
        if not (mended := read([*answers, mend])).stops_at_bad_rows:
            answers, again = [*answers, mend], mended
            break
    for name, value, is_needed in _SWITCHES:
        if is_needed(again):
            switches[name] = value
            again = read(answers, **switches)
    if again.is_refused:
        outcome.obstacle = CLASH if len(outcome.lists) > 1 and again.understanding.questions else ""
        return []
    flags = [Flag(name if value else f"no_{name}") for name, value in switches.items()]
    return [*(flag for answer in answers for flag in answer.flags), *flags]


def propose(outcome: Outcome, read: Callable[..., Outcome], has_stock: bool) -> None:
    """Give it its best guess, or the obstacle to one. `read` reads its lists again, with answers and more settings."""
    try:
        outcome.best_guess = _best_guess(outcome, read, has_stock)
    except InputError as error:
        still = compose("With the first answers, this would still stand in the way: ", message_of(error))
        outcome.obstacle = CLASH if len(outcome.lists) > 1 else still
