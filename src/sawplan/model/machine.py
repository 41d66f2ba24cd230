"""What the computer offers, and how to get along with it."""

import os
import sys
from collections.abc import Callable
from time import monotonic, sleep
from typing import TypeVar

ActionResult = TypeVar("ActionResult")

# A plan is millions of small objects that live to the end. By default Python looks through them all, again and again.
COLLECTION_THRESHOLDS = (500_000, 20, 100)
LOCK_SECONDS = 5.0  # A file that is locked for longer is open in some program, and waiting will not help.
LOCK_PAUSE = 0.05


def num_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def child_command(module: str, function: str) -> list[str]:
    """Return a command that runs a function in a new Python.

    Unlike multiprocessing, it neither forks nor runs the caller's script.
    """
    return [
        sys.executable,
        "-c",
        f"import sys; sys.path[:] = {sys.path!a}; from {module} import {function}; {function}()",
    ]


def despite_locks(action: Callable[[], ActionResult]) -> ActionResult:
    """Run an action on a file, and retry while the file is locked. Virus scanners on Windows lock new files."""
    deadline = monotonic() + LOCK_SECONDS
    while True:
        try:
            return action()
        except PermissionError:
            if monotonic() >= deadline:
                raise
            sleep(LOCK_PAUSE)
