"""Problems and changes in the words of the command line, with flags and commands. The Python API uses them too."""

from __future__ import annotations

import shlex
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from sawplan.model.errors import InputError, SawplanError, bad_rows, counted, listing
from sawplan.model.lengths import Unit
from sawplan.model.messages import Advice, Flag, Remedy, Text, flag_of, message_of, worded
from sawplan.model.saws import BLADE_QUESTION, COMMONEST_BLADE, SAWS, WHY_THE_BLADE_COUNTS, saws_by_blade
from sawplan.prepare.outcome import Outcome, RefusedListError
from sawplan.read.doubts import Question, UnclearError

LONGEST_REPEATED = 80  # The best guess has the first answer's flags again, so longer ones are shown only there.

# Where a command can do what is advised. Each {} stands for one of the advice's details.
ADVICE = {
    Remedy.PLAN_AGAIN: "Open it with sawplan serve, and plan it again or take that change back",
    Remedy.MARK_CUT: "First run: sawplan done {} --sheets {} --shop {}",
    Remedy.FORGET_LAYOUT: "To forget it: sawplan layouts --forget {} --shop {}",
    Remedy.ADD_SPELLING: "make it a spelling of that, with sawplan stock --spelling",
    Remedy.TAKE_DRAWINGS: "Take that with --from-dxf, or drop it with: sawplan export {}",
    Remedy.KEEP_SHEETS: "--keep holds sheets",
    Remedy.USE_OFFCUTS: "To use offcuts, replan with --cut and no --again.",
    Remedy.USE_THE_SHOPS_OFFCUTS: "To use offcuts, run sawplan done, then replan with no --again.",
    Remedy.BUY_STOCK: "replan with --sheet or --bar, the size to buy.",
    Remedy.RECEIVE_STOCK: "receive the stock and replan, or replan with --sheet or --bar, the size to buy.",
    Remedy.EXPORT: "Before you cut, run: sawplan export {}",
    Remedy.REPLAN_THE_JOB: "To change the job, run sawplan replan {} --shop {}",
    Remedy.BRING_UP_TO_DATE: "Run sawplan replan {} --shop {}",
    Remedy.RECEIVE_AGAIN: "If it is a second delivery, give --again",
    Remedy.MAKE_A_COPY: "To work without the shop, give --out and another folder",
    Remedy.OPEN_THE_SHOP: "Run sawplan jobs --shop FILE once, and that shop finds its folders. "
    "If it misses this one, run sawplan replan {} --shop FILE --out {}",
}


def command_line(words: Sequence[str]) -> str:
    """Join words into a command that this computer's shell splits into the same words."""
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def words_of(flags: Iterable[Flag]) -> list[str]:
    return [word for flag in flags for word in (flag_of(flag.setting), flag.value) if word]


def _advice(advice: Advice) -> str:
    return ADVICE.get(advice.remedy, str(advice)).format(*(command_line([detail]) for detail in advice.details))


def for_terminal(text: Text) -> str:
    return worded(text, str, _advice)


def explanation(error: SawplanError, command: Sequence[str]) -> str:
    """Word an error. `command` is what was run, to which an answer's flags can be added."""
    if isinstance(error, RefusedListError):
        return "\n".join(_refusal(error, command))
    if isinstance(error, UnclearError):
        return "\n".join(_question(error.question))
    return for_terminal(message_of(error))


def _refusal(error: RefusedListError, command: Sequence[str]) -> list[str]:
    """List all that stands in a list's way, and last the command with the best guess."""
    outcome = error.outcome
    understanding = outcome.understanding
    lines = list(_obstacles(outcome))
    guess = [*command, *words_of(outcome.best_guess)]
    if error.lacks_kerf and (outcome.best_guess or not outcome.is_refused):
        blade = COMMONEST_BLADE.for_unit(understanding.unit)
        lines += _question_of_blade(understanding.unit)
        lines.append(f"With a blade of {blade}, {'the best guess' if outcome.best_guess else 'the command'} is:")
        lines.append("  " + command_line([*guess, *_kerf_flag(blade)]))
    elif outcome.best_guess:
        lines.append("The best guess is:" if understanding.questions else "Mend that, or go on with:")
        lines.append("  " + command_line(guess))
    elif not lines:
        account = map(for_terminal, understanding.account())
        lines.append(" ".join([f"{understanding.name} has no parts to cut.", *account]))
    return lines


def _obstacles(outcome: Outcome) -> Iterator[str]:
    understanding = outcome.understanding
    for question in understanding.questions:
        yield from _question(question)
    if outcome.stops_at_bad_rows:
        yield for_terminal(bad_rows(understanding.name, understanding.faults()))
    if outcome.stops_at_warnings:
        heading = f"{understanding.name} has {counted(len(understanding.warnings), 'warning')}, and --strict is on"
        yield for_terminal(listing(heading, understanding.warnings))
    if outcome.obstacle:
        yield for_terminal(outcome.obstacle)


def _question(question: Question) -> Iterator[str]:
    yield for_terminal(question.text)
    for answer in question.answers:
        flags = command_line(words_of(answer.flags))
        is_best_guess = answer == question.answers[0] and not question.absurdity
        if is_best_guess and len(flags) >= LONGEST_REPEATED:
            yield f"  {answer.text}"
        else:
            yield f"  {answer.text}: {flags}"
    if question.absurdity:
        yield f"There is no best guess, as no answer makes sense: {question.absurdity}."


def _kerf_flag(blade: str) -> list[str]:
    return ["--kerf", blade.replace(" ", "")]


def _question_of_blade(unit: Unit) -> Iterator[str]:
    yield f"{BLADE_QUESTION} {WHY_THE_BLADE_COUNTS}"
    for blade, saws in saws_by_blade(unit).items():
        titles = " or a ".join(saw.title.lower() for saw in saws)
        yield f"  {blade}, as is usual on a {titles}: {command_line(_kerf_flag(blade))}"
    yield f"  the usual blade, trim and stages of a kind of saw: --saw {'|'.join(SAWS)}"


@contextmanager
def worded_errors(command: Sequence[str]) -> Iterator[None]:
    """Give a program the same explanation of a refused list that `sawplan` and these words would print."""
    try:
        yield
    except (RefusedListError, UnclearError) as error:
        raise InputError(explanation(error, ["sawplan", *command])) from None
