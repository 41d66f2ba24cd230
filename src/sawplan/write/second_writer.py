"""A second process, which makes some of a large plan's formats while this one makes the others.

It gets the plan as plan.json, and leaves its files in a scratch folder. It only saves time: if it fails for any reason,
this process makes those formats too, and meets the fault itself.
"""

from __future__ import annotations

import gc
import json
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from sawplan.layout.build import lay_out
from sawplan.model.machine import COLLECTION_THRESHOLDS, child_command, num_cores
from sawplan.model.plan import Plan
from sawplan.write import plan_file
from sawplan.write.folder import save
from sawplan.write.formats import EVERY
from sawplan.write.formats.format import PLAN_FILE, Format, Source

LEAST_WORK = 4000  # patterns times effort: about half a second, which is what a process takes to start
START_EFFORT = 4  # The second process must first load the plan and lay it out.
MADE = "made.json"  # each format's files, by its title. It is written last
POLL_SECONDS = 0.5


def share_of(formats: Sequence[Format], plan: Plan) -> list[Format]:
    """What the second process is to make. None unless that is worth starting it."""
    own: list[Format] = []
    other: list[Format] = []
    for file_format in sorted(formats, key=lambda file_format: -file_format.effort):
        (own if _effort(own) <= _effort(other) + START_EFFORT else other).append(file_format)
    return other if num_cores() > 1 and len(plan.patterns) * _effort(other) >= LEAST_WORK else []


def _effort(formats: Sequence[Format]) -> float:
    return sum(each.effort for each in formats)


class SecondWriter:
    def __init__(self, scratch: Path, process: subprocess.Popen[bytes]) -> None:
        self._scratch, self._process = scratch, process

    def files(self, each: Format, while_waiting: Callable[[], None]) -> list[tuple[str, Path]] | None:
        """By their names in the plan's folder. None if it has failed."""
        while self._process.poll() is None:
            while_waiting()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(POLL_SECONDS)
        if self._process.returncode or not (self._scratch / MADE).is_file():
            return None
        return [(name, self._scratch / name) for name in json.loads((self._scratch / MADE).read_bytes())[each.title]]


@contextmanager
def second_writer(scratch: Path, plan_json: bytes, formats: Sequence[Format]) -> Iterator[SecondWriter | None]:
    """None if there are no formats, or it cannot be started."""
    process = None
    with suppress(OSError):
        if formats and sys.executable and not getattr(sys, "frozen", False):  # a frozen program is no Python
            scratch.mkdir(parents=True)
            (scratch / PLAN_FILE).write_bytes(plan_json)
            command = [*child_command(__name__, "_child"), str(scratch), *(each.title for each in formats)]
            silent = subprocess.DEVNULL
            process = subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent)
    try:
        yield SecondWriter(scratch, process) if process else None
    finally:
        if process:
            process.kill()
            process.wait()


def _child() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # what a Ctrl-C means is for the first process to say
    gc.set_threshold(*COLLECTION_THRESHOLDS)
    scratch, titles = Path(sys.argv[1]), sys.argv[2:]
    plan, output = plan_file.load(scratch)
    source, made = Source(plan, lay_out(plan), output), dict[str, list[str]]()
    for each in (each for each in EVERY if each.title in titles):
        for folder in each.folders:
            (scratch / folder).mkdir()
        made[each.title] = []
        for name, content in each.write(source):
            save(scratch / name, content)
            made[each.title].append(name)
    (scratch / MADE).write_text(json.dumps(made), encoding="ascii")
    os._exit(0)  # without freeing a million objects one by one
