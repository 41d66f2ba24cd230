"""How a caller watches a search, and steers it while it runs."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, fields
from threading import Event
from typing import Generic, TypeVar

from sawplan.model.errors import ArgumentError

Found = TypeVar("Found")
Finished = TypeVar("Finished")


@dataclass(frozen=True, slots=True)
class Progress:
    """`phase` is a word or two for people, such as "compiling" or "searching"; `done` runs from 0 to 1.

    During the search, `sheets` is what the best plan so far takes, and `lower_bound` what any plan must.
    """

    phase: str
    done: float
    sheets: int | None = None
    lower_bound: int | None = None


ProgressCallback = Callable[[Progress], None]


def ignore(progress: Progress) -> None:
    """Stand in for the progress callback where there is none."""


@dataclass(frozen=True)
class Controls:
    """What a caller gives to one search beside its settings. None of it is ever saved."""

    executor: Executor | None = None
    progress: ProgressCallback | None = None
    stop: Event | None = None

    def __post_init__(self) -> None:
        for name, method in (("executor", "submit"), ("progress", "__call__"), ("stop", "is_set")):
            value = getattr(self, name)
            if value is not None and not hasattr(value, method):
                raise ArgumentError(f"{name} must have a method {method}(), which {value!r} has not")

    @property
    def is_stopped(self) -> bool:
        return self.stop is not None and self.stop.is_set()

    def report(self, progress: Progress) -> None:
        if self.progress:
            self.progress(progress)


NO_CONTROLS = Controls()
CONTROLS = tuple(declared.name for declared in fields(Controls))


@dataclass(frozen=True)
class BestSoFar(Generic[Found]):
    """The best plan of a search that is still running. Any thread may `make` it, which takes time.

    A lower `rank` is a better plan.
    """

    rank: tuple[float, ...]
    make: Callable[[], Found]


Watcher = Callable[[BestSoFar[Found]], None]


def through(watcher: Watcher[Finished] | None, finish: Callable[[Found], Finished]) -> Watcher[Found] | None:
    """Adapt a watcher to an inner search, whose plans need one more step before it can use them."""
    if not watcher:
        return None
    return lambda best: watcher(BestSoFar(best.rank, lambda: finish(best.make())))
