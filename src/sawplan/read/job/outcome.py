"""What came of reading a job's lists, and how a refusal is worded."""

from __future__ import annotations

import shlex
import subprocess
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from sawplan.model.errors import InputError, bad_rows, counted, listing
from sawplan.model.job import Job
from sawplan.model.lengths import Unit
from sawplan.model.options import JobOptions
from sawplan.model.saws import BLADE_QUESTION, COMMONEST_BLADE, SAWS, WHY_THE_BLADE_COUNTS, saws_by_blade
from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.questions import Question


@dataclass
class Outcome:
    """A list as it is understood, with the best guess at each open question. `job` is None if no part is left."""

    understanding: Understanding
    options: JobOptions
    job: Job | None
    lists: Sequence[Understanding] = ()  # each by itself, where `understanding` has the rows of all
    best_guess: list[str] = field(default_factory=list)  # the flags with which a refused list does go through
    obstacle: str = ""  # why there are none
    has_kerf: bool = False  # from the settings or from a saw file

    @property
    def stops_at_bad_rows(self) -> bool:
        return bool(self.understanding.records("bad")) and not (self.options.skip_bad_rows and self.job)

    @property
    def stops_at_warnings(self) -> bool:
        return self.options.strict and bool(self.understanding.warnings)

    @property
    def is_refused(self) -> bool:
        return bool(self.understanding.questions or self.stops_at_bad_rows or self.stops_at_warnings or not self.job)

    def accepted(self, command: Sequence[str]) -> Job:
        """Raises InputError if anything stands in the way."""
        if self.is_refused or not self.job:
            raise InputError(self.refusal(command))
        return self.job

    def accepted_for_planning(self, command: Sequence[str]) -> Job:
        """Do the same for a job that is to be planned now. That needs a kerf, which reading a list does not."""
        if self.has_kerf or (self.is_refused and not self.best_guess):
            return self.accepted(command)
        unit = self.understanding.unit
        blade = COMMONEST_BLADE.for_unit(unit)
        guess = "the best guess" if self.best_guess else "the command"
        lines = [*self._obstacles(), *_asked_about_blade(unit), f"With a blade of {blade}, {guess} is:"]
        lines.append("  " + command_line([*command, *self.best_guess, *_kerf_flag(blade)]))
        raise InputError("\n".join(lines))

    def refusal(self, command: Sequence[str]) -> str:
        """Everything that stands in the way, and last `command` with the best guess."""
        understanding, lines = self.understanding, self._obstacles()
        if flags := self.best_guess:
            lines.append("The best guess is:" if understanding.questions else "Mend that, or go on with:")
            lines.append("  " + command_line([*command, *flags]))
        return "\n".join(lines or [" ".join([f"{understanding.name} has no parts to cut.", *understanding.account()])])

    def _obstacles(self) -> list[str]:
        understanding = self.understanding
        lines = [line for question in understanding.questions for line in asked(question)]
        if self.stops_at_bad_rows:
            faults = understanding.faults()
            lines.append(bad_rows(understanding.name, faults))
        if self.stops_at_warnings:
            heading = f"{understanding.name} has {counted(len(understanding.warnings), 'warning')}, and --strict is on"
            lines.append(listing(heading, understanding.warnings))
        if self.obstacle:
            lines.append(self.obstacle)
        return lines


def _kerf_flag(blade: str) -> list[str]:
    return ["--kerf", blade.replace(" ", "")]


def _asked_about_blade(unit: Unit) -> Iterable[str]:
    yield f"{BLADE_QUESTION} {WHY_THE_BLADE_COUNTS}"
    for blade, saws in saws_by_blade(unit).items():
        titles = " or a ".join(saw.title.lower() for saw in saws)
        yield f"  {blade}, as is usual on a {titles}: {command_line(_kerf_flag(blade))}"
    yield f"  the usual blade, trim and stages of a kind of saw: --saw {'|'.join(SAWS)}"


def asked(question: Question) -> Iterable[str]:
    yield question.text
    for answer in question.answers:
        is_shown = len(flags := command_line(answer.flags)) < 80 or answer != question.answers[0] or question.absurdity
        yield f"  {answer.text}" + (f": {flags}" if is_shown else "")
    if question.absurdity:
        yield f"There is no best guess, as no answer makes sense: {question.absurdity}."


def command_line(words: Sequence[str]) -> str:
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
