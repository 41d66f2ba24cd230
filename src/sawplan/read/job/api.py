"""The public `read_parts`: a cut list, a stock list and the saw's settings become a job."""

from __future__ import annotations

import shlex
import subprocess
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import NamedTuple

from sawplan.model.errors import InputError, bad_rows, counted, listing
from sawplan.model.fitting import MisfitError
from sawplan.model.job import Job
from sawplan.model.lengths import INCH, LONGEST, MM
from sawplan.model.messages import Flag, Message
from sawplan.model.options import JobOptions, Reading, Sources
from sawplan.model.parts import MOST_PIECES
from sawplan.model.settings import build, with_keywords
from sawplan.model.stock import Stock, has_prices
from sawplan.read.job import several
from sawplan.read.job.attempt import Attempt, Stocked, attempt
from sawplan.read.job.lengths import lengths_of, size_of
from sawplan.read.job.rack import Rack
from sawplan.read.tables.source import File
from sawplan.read.understanding.data import Answer, Question, Understanding
from sawplan.read.understanding.reasons import Reason

SMALLEST_OFFCUT = {"in": (12 * INCH, 4 * INCH), "mm": (300 * MM, 100 * MM), "cm": (300 * MM, 100 * MM)}
MOST_ATTEMPTS = 12
FACTORY_EDGES = "--factory-edges"


class Given(NamedTuple):
    """A list, the options that hold for it, and the codes of the answers that the user chose, by their questions'."""

    file: File
    options: JobOptions
    chosen: Mapping[str, str] = {}


@dataclass
class Outcome:
    """A list as it is understood, with the best guess at each open question. `job` is None if no part is left."""

    file: Understanding
    options: JobOptions
    job: Job | None
    lists: Sequence[Understanding] = ()  # each by itself, where `file` has the rows of all
    do_answers_clash: bool = False  # flags hold for every list, and these would spoil another

    @property
    def stops_at_bad_rows(self) -> bool:
        return bool(self.file.records("bad")) and not (self.options.skip_bad_rows and self.job)

    @property
    def stops_at_warnings(self) -> bool:
        return self.options.strict and bool(self.file.warnings)

    def accepted(self, command: Sequence[str]) -> Job:
        """Raises InputError if anything stands in the way."""
        if self.file.questions or self.stops_at_bad_rows or self.stops_at_warnings or not self.job:
            raise InputError(self.refusal(command))
        return self.job

    @property
    def best_guess(self) -> list[str]:
        """The flags with which a refused list would go through. Empty if there are none."""
        if self.do_answers_clash:
            return []
        if not self.job and not self.file.questions and self._ways_past_bad_rows() != [FACTORY_EDGES]:
            return []
        flags = [word for question in self.file.questions for word in question.answers[0].flags]
        if self.stops_at_bad_rows:
            flags += self._ways_past_bad_rows()
        return [*flags, "--no-strict"] if self.stops_at_warnings else flags

    def _ways_past_bad_rows(self) -> list[str]:
        bad = self.file.records("bad")
        return sorted({FACTORY_EDGES if r.reason == Reason.NEEDS_FACTORY_EDGES else "--skip-bad-rows" for r in bad})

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
        if self.do_answers_clash:
            lines.append(
                "Flags hold for every list, and these would change how another is read. "
                "Say it in the list itself, by a header or a unit, or plan that list alone."
            )
        if flags := self.best_guess:
            lines.append("The best guess is:" if file.questions else "Mend that, or go on with:")
            lines.append("  " + command_line([*command, *flags]))
        return "\n".join(lines or [" ".join([f"{file.name} has no parts to cut.", *file.account()])])


def asked(question: Question) -> Iterable[str]:
    yield question.text
    for answer in question.answers:
        yield f"  {answer.text}" + (f": {flags}" if len(flags := command_line(answer.flags)) < 80 else "")


def command_line(words: Sequence[str]) -> str:
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)


def answered(options: JobOptions, answer: Answer) -> JobOptions:
    earlier = options.reading or Reading()
    reading = build(Reading, {**vars(earlier), **answer.settings, "columns": {**earlier.columns, **answer.columns}})
    return build(
        JobOptions, {**vars(options), **answer.settings, "reading": reading, "band": {**options.band, **answer.bands}}
    )


def understand(lists: Sequence[Given], stocked: Stocked, name: str, must_fit: bool = True) -> Outcome:
    """Read the lists again with an answer to each question, until none is new: so one hides no other.

    The answer is the best guess, unless the user chose another.
    """
    sources, guessed = [each.file for each in lists], [each.options for each in lists]
    seen: list[dict[str, Question]] = [{} for _ in lists]
    found = attempt(sources, stocked, guessed)
    for _ in range(MOST_ATTEMPTS):
        new = [
            (at, each) for at, file in enumerate(found.files) for each in file.questions if each.code not in seen[at]
        ]
        if not new:
            break
        for at, question in new:
            seen[at][question.code] = question
            guessed[at] = answered(guessed[at], question.answer(lists[at].chosen))
        try:
            found = attempt(sources, stocked, guessed)
        except InputError:
            if all(question.is_settled for own in seen for question in own.values()):
                raise
            break  # the guess leads nowhere, so the question is all that there is to say
    is_complete = not found.has_questions
    for file, own in zip(found.files, seen, strict=True):
        file.questions = [question for question in own.values() if not question.is_settled or not is_complete]
        file.notes += [question.text for question in own.values() if question.is_settled]
    whole = several.as_one(found.files)
    if found.supply:
        whole.notes += found.supply.notes
        whole.warnings += found.supply.warnings
    if not must_fit and found.stock:
        found.stock = [Stock(LONGEST, LONGEST)]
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
    said = {"notes": dict.fromkeys(file.notes), "warnings": file.warnings, "left_out": file.faults()}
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
    for material in job.materials if job.cut_height else ():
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


def read_files(files: Sequence[File], options: JobOptions, rack: Rack | None = None, must_fit: bool = True) -> Outcome:
    """Without `must_fit`, the sheet is not known yet, and no part is too large for it."""
    stocked = rack or (None if options.stock is None else File.of(options.stock))
    names = [file.name for file in files]
    name = several.job_name(["stdin" if file.is_stream else file.name for file in files])

    def read(options: JobOptions) -> Outcome:
        return understand(list(map(Given, files, several.options_for_each(names, options))), stocked, name, must_fit)

    outcome = read(options)
    if len(files) > 1 and outcome.file.questions:
        try:
            again = read(reduce(answered, (question.answers[0] for question in outcome.file.questions), options))
            outcome.do_answers_clash = bool(again.file.questions) or again.file.parts != outcome.file.parts
        except InputError:
            outcome.do_answers_clash = True
    for file in outcome.lists if len(files) > 1 else ():
        if not file.records() and not file.records("bad") and not outcome.file.questions:
            raise InputError(" ".join([f"{file.name} has no parts to cut.", *file.account()]))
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
