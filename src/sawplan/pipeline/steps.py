"""The work on one group, in steps that any executor can run: plain functions of picklable values."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from sawplan.pipeline import solvers
from sawplan.pipeline.solvers import GroupState, Work
from sawplan.solvers.budget import Budget
from sawplan.solvers.problem import Problem
from sawplan.solvers.refine.cooling import Lanes
from sawplan.solvers.refine.finish import finish_plan

# In this order, until the plan meets its bound. Each returns at once if the group is not of its kind.
SOLVERS = (
    solvers.genetic_start,
    solvers.repeated_patterns,
    solvers.repeated_layers,
    solvers.short_search,
    solvers.linear_bound,
    solvers.exact_search,
    solvers.mix_of_sizes,
    solvers.each_size_alone,
    solvers.long_search,
)

MOST_COUNTED_LANES = 8
SHEETS_PER_COUNTED_LANE = 100


@dataclass(frozen=True)
class Task:
    problem: Problem
    state: GroupState
    threshold: int
    seed: tuple[int, ...]
    prefers_passes: bool = False


Step = Callable[[Task, Budget, int], GroupState]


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
    state = task.state
    with _work(task, budget, threads) as work:
        for solver in SOLVERS:
            if not state.is_settled and not budget.is_over:
                state = solver(work, state)
                budget.sheets = state.best.num_sheets
    return replace(state, num_searches=state.num_searches + 1)


def finish(task: Task, budget: Budget, threads: int) -> GroupState:
    state = task.state
    with _work(task, budget, threads) as work:
        best = finish_plan(task.problem, state.best, budget, work.rng, state.is_settled, task.prefers_passes)
    return replace(state, best=best)
