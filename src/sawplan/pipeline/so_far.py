"""A look at a search that is still running."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class SoFar(Generic[T]):
    """Any thread may `make` the best plan of that moment, which takes time. A lower `rank` is a better plan."""

    rank: tuple[float, ...]
    make: Callable[[], T]

    def then(self, step: Callable[[T], U]) -> SoFar[U]:
        return SoFar(self.rank, lambda: step(self.make()))


Onlooker = Callable[[SoFar[T]], None]


def through(onlooker: Onlooker[U] | None, step: Callable[[T], U]) -> Onlooker[T] | None:
    """For a search whose plans take one more step."""
    return (lambda so_far: onlooker(so_far.then(step))) if onlooker else None
