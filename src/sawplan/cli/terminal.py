"""Tables, and on standard error progress, notes and Ctrl-C."""

from __future__ import annotations

import os
import re
import signal
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from threading import Event, current_thread, main_thread
from time import monotonic
from types import FrameType
from typing import Any

from sawplan.model.messages import Text
from sawplan.model.search import Progress
from sawplan.wording import for_terminal

INTERRUPTED = 130
SHOW_CURSOR = b"\x1b[?25h"  # the progress bar hides it
WIDTH_IN_FILES = 160
LOG_SECONDS = 5  # between lines, where there is no terminal to redraw
_CONTROLS = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f]")  # a name must not be able to steer the terminal


def printable(text: Text) -> str:
    return _CONTROLS.sub(" ", for_terminal(text))


def say(text: Text) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def print_warnings(warnings: Sequence[Text], tell: Callable[[str], None] = print) -> None:
    for warning in warnings:
        tell("Warning: " + printable(warning))


def print_table(titles: Sequence[str], rows: Iterable[Sequence[str]], right: Sequence[str]) -> None:
    """Print a table to standard output. The columns named in `right` hold figures."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for title in titles:
        table.add_column(title, justify="right" if title in right else "left", no_wrap=title in right, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    print()
    Console(highlight=False, width=None if sys.stdout.isatty() else WIDTH_IN_FILES).print(table)


class Display:
    """A progress callback: a bar on a terminal, else a line now and then."""

    def __init__(self) -> None:
        self.started: float | None = None  # The work proper began then, after any compiling.
        self._saving_since: float | None = None
        self._logged = monotonic()
        self._bar: Any = None

    def __enter__(self) -> Display:
        if sys.stderr.isatty():
            from rich import progress
            from rich.console import Console

            columns = (
                progress.SpinnerColumn(),
                "{task.description}",
                progress.BarColumn(),
                progress.TaskProgressColumn(),
            )
            self._bar = progress.Progress(
                *columns, progress.TimeElapsedColumn(), console=Console(stderr=True), transient=True
            )
            self._task = self._bar.add_task("starting", total=1.0)
            self._bar.start()
        return self

    def __exit__(self, *error: object) -> None:
        if self._bar:
            self._bar.stop()

    @property
    def seconds_of_search(self) -> float:
        now = monotonic()
        return (self._saving_since or now) - (self.started or now)

    def __call__(self, progress: Progress) -> None:
        if progress.phase == "compiling":
            say("Compiling the search for this machine. It is kept for later runs, and is not part of the time limit.")
        else:
            self.started = self.started or monotonic()
        if progress.phase == "saving":
            self._saving_since = monotonic()
        if self._bar:
            self._bar.update(self._task, description=progress.phase, completed=progress.done)
        elif monotonic() - self._logged > LOG_SECONDS and progress.done:
            self._logged = monotonic()
            say(f"{progress.phase}: {progress.done:.0%}")


@contextmanager
def on_ctrl_c(handle: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    if current_thread() is not main_thread():
        yield
        return
    earlier = signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)


@contextmanager
def stop_on_ctrl_c(display: Display, stop: Event) -> Iterator[None]:
    """The first Ctrl-C sets the event, so that the best plan is still saved. The second gives up."""

    def handle(number: int, frame: FrameType | None) -> None:
        if display.started is None:  # nothing to save, and the compiler would swallow an exception
            os.write(2, (SHOW_CURSOR if os.isatty(2) else b"") + b"\nInterrupted. Nothing was written.\n")
            os._exit(INTERRUPTED)
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()
        os.write(2, b"\nStopping, and saving the best plan so far. Press Ctrl-C again to give up.\n")

    with on_ctrl_c(handle):
        yield
