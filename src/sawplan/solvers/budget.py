"""How long a solver may work: a count of moves, which repeats exactly, or seconds on the clock."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic, time
from typing import Any

from sawplan.solvers.packing import Packing

MOVES_PER_SECOND = 1_000_000  # about what one core makes; only sizes steps, never decides when time is up


def never() -> bool:
    return False


class Budget:
    """An allowance in moves. With `seconds` set, the clock spends it instead."""

    def __init__(self, moves: float, seconds: float | None = None, is_stopped: Callable[[], bool] = never) -> None:
        self.moves = moves
        self.seconds = seconds
        self.is_stopped = is_stopped
        self._started = monotonic()
        self.spent = 0.0
        self.best: Packing | None = None  # the best plan that it has bought so far, for whoever watches
        self._parent: Budget | None = None

    @staticmethod
    def timed(seconds: float, is_stopped: Callable[[], bool] = never) -> Budget:
        return Budget(seconds * MOVES_PER_SECOND, seconds, is_stopped)

    @property
    def is_timed(self) -> bool:
        return self.seconds is not None

    @property
    def progress(self) -> float:
        """The share spent, from 0 to 1."""
        if self.is_stopped() or self.moves <= 0:
            return 1.0
        if self.seconds is None:
            return min(1.0, self.spent / self.moves)
        return min(1.0, (monotonic() - self._started) / self.seconds)

    @property
    def is_over(self) -> bool:
        return self.progress >= 1

    @property
    def moves_left(self) -> float:
        return self.moves * (1 - self.progress)

    def spend(self, moves: float) -> None:
        self.spent += moves
        if self._parent:
            self._parent.spend(moves)

    def take(self, moves: float) -> Budget:
        """A part of what is left. What it spends, this budget spends too."""
        moves = min(moves, self.moves_left)
        part = Budget(moves, moves / MOVES_PER_SECOND if self.is_timed else None, self.is_stopped)
        part._parent = self
        return part

    def side_by_side(self, count: int) -> list[Budget]:
        """What is left, for workers that run at once. The caller spends here what they spent."""
        if self.is_timed:
            return [Budget.timed(self.moves_left / MOVES_PER_SECOND, self.is_stopped) for _ in range(count)]
        return [Budget(self.moves_left / count, None, self.is_stopped) for _ in range(count)]

    # Another process has another monotonic clock, so the start travels as the time of day.
    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "is_stopped": never, "_started": time() - (monotonic() - self._started)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _started=monotonic() - max(0.0, time() - state["_started"]))
