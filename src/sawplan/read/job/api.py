"""The public `read_parts`: a cut list, a stock list and the saw's settings become a job."""

from __future__ import annotations

import shlex
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

from sawplan.model.errors import InputError, bad_rows, counted, listing
from sawplan.model.fitting import MisfitError
from sawplan.model.job import Job
from sawplan.model.lengths import INCH, LONGEST, MM
from sawplan.model.messages import Flag, Message, flag_of
from sawplan.model.options import JobOptions, Sources
from sawplan.model.parts import MOST_PIECES
from sawplan.model.settings import build, with_keywords
from sawplan.model.stock import Stock, has_prices
from sawplan.read.job import several
from sawplan.read.job.answers import Given, answered, follow
from sawplan.read.job.attempt import Attempt, Stocked
from sawplan.read.job.bars import left_out_lines
from sawplan.read.job.rack import Rack
from sawplan.read.lengths import lengths_of, size_of
from sawplan.read.tables.source import File
from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.questions import Answer, Question
from sawplan.read.understanding.reasons import Reason

SMALLEST_OFFCUT = {"in": (12 * INCH, 4 * INCH), "mm": (300 * MM, 100 * MM), "cm": (300 * MM, 100 * MM)}
LARGER_SHEETS = (
    ["2800x2070mm", "3050x1525mm", "3660x1830mm"],
    ["120x48in", "120x60in"],
)  # than the usual: metric, inch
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
            now.stops_at_bad_rows and any(r.reason == Reason.NEEDS_FACTORY_EDGES for r in now.file.records("bad"))
        ),
    ),
    ("skip_bad_rows", True, lambda now: now.stops_at_bad_rows),
    ("strict", False, lambda now: now.stops_at_warnings),
)


@dataclass
class Outcome:
    """A list as it is understood, with the best guess at each open question. `job` is None if no part is left."""

    file: Understanding
    options: JobOptions
    job: Job | None
    lists: Sequence[Understanding] = ()  # each by itself, where `file` has the rows of all
    best_guess: list[str] = field(default_factory=list)  # the flags with which a refused list does go through
    obstacle: str = ""  # why there are none

    @property
    def stops_at_bad_rows(self) -> bool:
        return bool(self.file.records("bad")) and not (self.options.skip_bad_rows and self.job)

    @property
    def stops_at_warnings(self) -> bool:
        return self.options.strict and bool(self.file.warnings)

    @property
    def is_refused(self) -> bool:
        return bool(self.file.questions or self.stops_at_bad_rows or self.stops_at_warnings or not self.job)

    def accepted(self, command: Sequence[str]) -> Job:
        """Raises InputError if anything stands in the way."""
        if self.is_refused or not self.job:
            raise InputError(self.refusal(command))
        return self.job

    def refusal(self, command: Sequence[str]) -> str:
        """Everything that stands in the way, and last `command` with the best guess."""
        file = self.file
        lines = [line for question in file.questions for line in asked(question)]
        if self.stops_at_bad_rows:
            faults = file.faults()
            lines.append(bad_rows(file.name, faults))
        if self.stops_at_warnings:
            heading = f"{file.name} has {counted(len(file.warnings), 'warning')}, and --strict is on"
            lines.append(listing(heading, file.warnings))
        if self.obstacle:
            lines.append(self.obstacle)
        if flags := self.best_guess:
            lines.append("The best guess is:" if file.questions else "Mend that, or go on with:")
            lines.append("  " + command_line([*command, *flags]))
        return "\n".join(lines or [" ".join([f"{file.name} has no parts to cut.", *file.account()])])


def asked(question: Question) -> Iterable[str]:
    yield question.text
    for answer in question.answers:
        is_shown = len(flags := command_line(answer.flags)) < 80 or answer != question.answers[0] or question.absurdity
        yield f"  {answer.text}" + (f": {flags}" if is_shown else "")
    if question.absurdity:
        yield f"There is no best guess, as no answer makes sense: {question.absurdity}."


def command_line(words: Sequence[str]) -> str:
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def understand(
    lists: Sequence[Given], stocked: Stocked, name: str, must_fit: bool = True, notes: Sequence[str] = ()
) -> Outcome:
    found, is_complete = follow(lists, stocked)
    whole = several.as_one(found.files)
    whole.notes += notes
    if found.supply:
        whole.notes += found.supply.notes
        whole.warnings += found.supply.warnings
    if not must_fit and found.stock:
        found.stock = [Stock(LONGEST, LONGEST), *(row for row in found.stock if row.is_bar)]
    job = _job(whole, found, name) if is_complete and whole.parts else None
    return Outcome(whole, lists[0].options, job, found.files)


def _job(file: Understanding, found: Attempt, name: str) -> Job | None:
    """Parts that fit no sheet become bad rows."""
    options, unit, rack = found.options, file.unit, found.supply and found.supply.rack
    if (pieces := sum(part.quantity for part in file.parts)) > MOST_PIECES:
        raise InputError(f"{file.name} orders {pieces:,} pieces, more than the limit of {MOST_PIECES:,}")
    smallest = SMALLEST_OFFCUT[unit] if options.min_offcut is None else size_of("min_offcut", options.min_offcut, unit)
    settings = {
        **vars(options),
        **lengths_of(options, unit),
        "min_offcut": smallest,
        "stock": found.stock,
        **({"stock_list": rack.rows, "stock_aside": rack.aside, "has_stock_list": True} if rack else {}),
    }
    said: dict[str, Iterable[str]] = {
        "notes": dict.fromkeys(file.notes),
        "warnings": file.warnings,
        "left_out": file.faults(),
    }
    said["bars_left_out"] = left_out_lines(file.bars, unit)
    read = {kind: list(map(str, lines)) for kind, lines in said.items()}
    try:
        job = build(Job, {**settings, **read, "parts": file.parts, "unit": unit, "name": name})
    except MisfitError as error:
        records = file.records()
        for at, misfit in error.misfits.items():
            records[at].refuse(Reason.NEEDS_FACTORY_EDGES if misfit.needs_factory_edges else Reason.MISFIT, misfit.text)
        return _job(file, found, name) if file.parts else None
    if original := found.adopted and found.adopted.original(job):
        job = replace(job, original=original)
    if doubts := list(_doubts_about_books(job)):
        file.warnings += doubts
        job = replace(job, warnings=(*job.warnings, *map(str, doubts)))
    return job


def _doubts_about_books(job: Job) -> Iterator[str]:
    if job.cycle_cost > 1 and not has_prices(job.stock):
        yield Message(
            "The stock has no prices, so ", Flag("cycle_cost"), f" makes a cycle worth {job.cycle_cost:g} sheets."
        )
    for material in (own for own in job.materials if job.cut_height and not own.is_bar):
        thickness, label = job.thickness_of(material), material.label(job.unit)
        if not thickness and not job.stack_height:
            yield Message(
                f"{label!r} has no thickness to divide ",
                Flag("cut_height"),
                ", so it is cut sheet by sheet. A thickness column would give it one.",
            )
        elif (thickness or 0) > (job.cut_height or 0):
            yield Message(f"One sheet of {label!r} is thicker than ", Flag("cut_height"), ".")


def files_of(source: Sources) -> list[File]:
    sources = source if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("there is no cut list")
    return list(map(File.of, sources))


def _mends(outcome: Outcome, has_stock: bool) -> Iterator[Answer]:
    """What might get past the bad rows without losing one: a larger sheet, where none was chosen."""
    misfits = [record for record in outcome.file.records("bad") if record.reason == Reason.MISFIT]
    if misfits and not has_stock and outcome.options.sheet is None and not any(r.is_bar for r in misfits):
        yield from (Answer("", {"sheet": size}) for size in LARGER_SHEETS[outcome.file.unit == "in"])


def _best_guess(outcome: Outcome, read: Callable[..., Outcome], has_stock: bool) -> list[str]:
    """The flags with which a refused list goes through. They are tried: `read` takes answers, and more options."""
    answers = [question.answers[0] for question in outcome.file.questions]
    switches: dict[str, bool] = {}
    if any(question.absurdity for question in outcome.file.questions):
        return []
    again = read(answers) if answers else outcome
    if answers and again.file.parts != outcome.file.parts:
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
        outcome.obstacle = CLASH if len(outcome.lists) > 1 and again.file.questions else ""
        return []
    flags = [flag_of(name if value else f"no_{name}") for name, value in switches.items()]
    return [*(word for answer in answers for word in answer.flags), *flags]


def read_files(
    files: Sequence[File],
    options: JobOptions,
    rack: Rack | None = None,
    must_fit: bool = True,
    taught: Sequence[Answer] = (),
) -> Outcome:
    """Without `must_fit`, the sheet is not known yet, and no part is too large for it.

    `taught` has for each list what a shop remembers of its layout, with a note on that.
    """
    stocked = rack or (None if options.stock is None else File.of(options.stock))
    names = [file.name for file in files]
    name = several.job_name(["stdin" if file.is_stream else file.name for file in files])

    def read(answers: Sequence[Answer], **more: Any) -> Outcome:
        each = several.options_for_each(names, replace(reduce(answered, answers, options), **more), taught)
        return understand(
            list(map(Given, files, each)), stocked, name, must_fit, [each.text for each in taught if each.text]
        )

    outcome = read([])
    for file in outcome.lists if len(files) > 1 else ():
        if not file.records() and not file.records("bad") and not file.bars and not outcome.file.questions:
            raise InputError(" ".join([f"{file.name} has no parts to cut.", *file.account()]))
    try:
        outcome.best_guess = _best_guess(outcome, read, stocked is not None) if outcome.is_refused else []
    except InputError as error:
        outcome.obstacle = (
            CLASH if len(files) > 1 else f"With the first answers, this would still stand in the way: {error}"
        )
    return outcome


def read_list(source: Sources, options: JobOptions) -> Outcome:
    return read_files(files_of(source), options)


@with_keywords(JobOptions)
def read_parts(source: Sources, options: JobOptions) -> Job:
    """Read a cut list (a path or a binary file), or several, into a job. The arguments are `sawplan solve`'s flags.

    A length is a number in the job's unit, or text with its own ("3.2mm"). The job's unit is `units`; without it,
    inches if the file is in inches, else millimetres. Raises InputError with every open question and bad row at once.
    """
    outcome = read_list(source, options)
    return outcome.accepted(["sawplan", "solve", *(file.name for file in outcome.lists)])
