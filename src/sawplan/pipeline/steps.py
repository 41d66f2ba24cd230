"""The work on one group, in steps that any executor can run: plain functions of picklable values."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from sawplan.pipeline import books, solvers
from sawplan.pipeline.solvers import GroupState, Work
from sawplan.solvers.budget import Budget
from sawplan.solvers.problem import Problem
from sawplan.solvers.refine.books.rule import BookRule
from sawplan.solvers.refine.cooling import Lanes
from sawplan.solvers.refine.finish import finish_plan

MOST_COUNTED_LANES = 8
SHEETS_PER_COUNTED_LANE = 100


@dataclass(frozen=True)
class Task:
    problem: Problem
    state: GroupState
    threshold: int
    seed: tuple[int, ...]
    prefers_passes: bool = False
    books: BookRule = BookRule()  # noqa: RUF009


GroupStep = Callable[[Task, Budget, int], GroupState]


@contextmanager
def _work(task: Task, budget: Budget, threads: int) -> Iterator[Work]:
    """Under a count of moves the number of lanes depends on the job alone, so that any machine gives one plan."""
    counted = min(MOST_COUNTED_LANES, 2 + 2 * (task.state.bounds.sheets // (2 * SHEETS_PER_COUNTED_LANE)))
    with ThreadPoolExecutor(threads) as pool:
        lanes = Lanes(threads if budget.is_timed else counted, pool.map if threads > 1 else map)
        yield Work(task.problem, budget, np.random.default_rng(task.seed), lanes, task.threshold, str(task.seed))


def published(task: Task, budget: Budget, threads: int) -> GroupState:
    """The two-stage method alone."""
    with _work(task, budget, threads) as work:
        found = solvers.genetic(work, budget)
    return task.state if found.uncut_area > task.state.best.uncut_area else replace(task.state, best=found)


def improve(task: Task, budget: Budget, threads: int) -> GroupState:
    with _work(task, budget, threads) as work:
        return solvers.in_turn(work, task.state)


def stack_up(task: Task, budget: Budget, threads: int) -> GroupState:
    with _work(task, budget, threads) as work:
        return replace(task.state, best=books.in_books(work, task.state.best, task.books))


def finish(task: Task, budget: Budget, threads: int) -> GroupState:
    state = task.state
    with _work(task, budget, threads) as work:
        if task.books.height > 1:
            best = books.finish_books(work, state.best, state.is_settled, task.prefers_passes)
        else:
            best = finish_plan(task.problem, state.best, budget, work.rng, state.is_settled, task.prefers_passes)
    return replace(state, best=best)
