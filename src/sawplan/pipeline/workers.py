"""Running a round of independent tasks on some workers, with the effort shared out by weight."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from time import monotonic
from typing import Any, TypeVar

from sawplan.solvers.budget import MOVES_PER_SECOND, Budget
from sawplan.solvers.packing import Packing

T = TypeVar("T")
R = TypeVar("R")

POLL_SECONDS = 0.1
GRACE_SECONDS = 1.2  # after a stop, for running tasks to hand in what they have


@dataclass(frozen=True)
class Allotment:
    """A task's claim on a round: `moves` without a clock; with one, time in proportion to them."""

    moves: float
    is_cap: bool = False  # even with time to spare, it takes no longer than these moves would


@dataclass(frozen=True)
class Workers:
    executor: Executor
    count: int
    is_local: bool  # a task may then spread over threads of its own
    is_stopped: Callable[[], bool]

    def run(
        self,
        function: Callable[[T, Budget, int], R],
        tasks: Sequence[T],
        shares: Sequence[Allotment],
        deadline: float | None,
        report: Callable[[float, Mapping[int, Packing]], None],
    ) -> dict[int, R]:
        """The results by task. Some are missing only after a stop.

        `report` gets the share of the round that is done, and the best plans that tasks have come to.
        A task is handed out only when a worker is free, so the time that others did not need is shared again.
        """
        waiting = sorted(range(len(tasks)), key=lambda at: shares[at].moves)
        total = unclaimed = sum(share.moves for share in shares) or 1.0
        running: dict[Future[Any], tuple[int, Budget, int]] = {}
        results: dict[int, R] = {}
        plans: dict[int, Packing] = {}
        finished = 0.0
        give_up = None
        while running or (waiting and not self.is_stopped()):
            while waiting and not self.is_stopped() and (free := self.count - sum(t for *_, t in running.values())):
                at = waiting.pop()
                portion = min(1.0, shares[at].moves / max(unclaimed, 1e-9))
                unclaimed -= shares[at].moves
                threads = max(1, min(free, round(portion * free))) if self.is_local else 1
                budget = Budget(shares[at].moves, None, self.is_stopped)
                if deadline is not None:
                    left = max(0.0, deadline - monotonic())
                    claimed = sum(b.moves_left * t for _, b, t in running.values()) / MOVES_PER_SECOND
                    seconds = min(left, portion * max(0.0, left * self.count - claimed) / threads)
                    most = shares[at].moves / MOVES_PER_SECOND if shares[at].is_cap else seconds
                    budget = Budget.timed(min(seconds, most), self.is_stopped)
                running[self.executor.submit(function, tasks[at], budget, threads)] = (at, budget, threads)
            done = wait(running, POLL_SECONDS, FIRST_COMPLETED).done
            plans |= {at: budget.best for at, budget, _ in running.values() if budget.best}
            for future in done:
                at = running.pop(future)[0]
                results[at] = future.result()
                finished += shares[at].moves
            report((finished + sum(shares[at].moves * b.progress for at, b, _ in running.values())) / total, plans)
            if self.is_stopped() and not self.is_local:  # a stop does not reach other processes
                give_up = give_up or monotonic() + GRACE_SECONDS
                if monotonic() > give_up:
                    for future in running:
                        future.cancel()
                    break
        return results
