"""The best guess is the flags with which a refused list goes through. None is proposed that has not been tried."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from sawplan.model.errors import InputError, some
from sawplan.model.fitting import lying_ways
from sawplan.model.lengths import Unit
from sawplan.model.messages import Flag, compose, message_of
from sawplan.model.parts import Part
from sawplan.model.stock import Stock, usual_sheet
from sawplan.prepare.lengths import sheet_of
from sawplan.prepare.outcome import Outcome
from sawplan.read.doubts import answer
from sawplan.read.records import Reason, Record

LARGER_SHEETS = {"mm": ["2800x2070mm", "3050x1525mm", "3660x1830mm"], "in": ["120x48in", "120x60in"]}
CLASH = (
    "Flags hold for every list, and these would change how another is read. "
    "Say it in the list itself, by a header or a unit, or plan that list alone."
)


def _larger_sheets(unit: Unit) -> list[str]:
    return LARGER_SHEETS["in" if unit == "in" else "mm"]


@cache
def _usual_sheets(unit: Unit) -> tuple[Stock, ...]:
    return (usual_sheet(unit), *(sheet_of(size, unit) for size in _larger_sheets(unit)))


def needs_larger_sheet(part: Part, unit: Unit) -> bool:
    """Tell whether a part that fits no sheet of the job would fit a usual size, with its row's grain."""
    if part.material.is_bar:
        return False
    ways = lying_ways(part, part.grain or "none")
    return any(
        along <= sheet.length and across <= sheet.width for sheet in _usual_sheets(unit) for along, across in ways
    )


def _held_by_usual_sheets(outcome: Outcome) -> list[Record]:
    return [record for record in outcome.understanding.records("bad") if record.needs_larger_sheet]


def _best_guess(outcome: Outcome, read: Callable[..., Outcome], has_stock: bool) -> list[Flag]:
    questions, is_one_of_several = outcome.understanding.questions, len(outcome.lists) > 1
    if any(question.absurdity for question in questions):
        return []
    answers = [question.answers[0] for question in questions]
    again = read(answers) if answers else outcome
    if answers and again.understanding.parts != outcome.understanding.parts:
        outcome.obstacle = CLASH if is_one_of_several else ""
        return []
    is_too_large = any(record.reason == Reason.MISFIT for record in _held_by_usual_sheets(again))
    if again.stops_at_bad_rows and is_too_large and not has_stock and outcome.settings.sheet is None:
        for larger in (answer("", sheet=size) for size in _larger_sheets(again.understanding.unit)):
            if not _held_by_usual_sheets(mended := read([*answers, larger])):
                answers, again = [*answers, larger], mended
                break
    switches: dict[str, bool] = {}
    if again.stops_at_bad_rows and any(
        row.reason == Reason.NEEDS_FACTORY_EDGES for row in again.understanding.records("bad")
    ):
        switches["factory_edges"] = True
        again = read(answers, **switches)
    if again.stops_at_bad_rows and (held := _held_by_usual_sheets(again)):
        rows = some([record.named for record in held])
        advice = compose(
            "Give a size that holds them, with ", Flag("sheet"), " or in the stock, or leave them out with "
        )
        outcome.obstacle = compose(f"A sheet of a usual size would hold {rows}. ", advice, Flag("skip_bad_rows"), ".")
        return []
    if again.stops_at_bad_rows:
        switches["skip_bad_rows"] = True
        again = read(answers, **switches)
    if again.stops_at_warnings:
        switches["strict"] = False
        again = read(answers, **switches)
    if again.is_refused:
        outcome.obstacle = CLASH if is_one_of_several and again.understanding.questions else ""
        return []
    flags = [Flag(name if value else f"no_{name}") for name, value in switches.items()]
    return [*(flag for chosen in answers for flag in chosen.flags), *flags]


def propose(outcome: Outcome, read: Callable[..., Outcome], has_stock: bool) -> None:
    """Give an outcome its best guess, or the obstacle to one. `read` reads its lists with answers and more settings."""
    try:
        outcome.best_guess = _best_guess(outcome, read, has_stock)
    except InputError as error:
        still = compose("With the first answers, this would still stand in the way: ", message_of(error))
        outcome.obstacle = CLASH if len(outcome.lists) > 1 else still
