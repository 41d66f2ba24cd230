"""One cooling: anneal a state from hot to cold, dissolving a sheet whenever all parts are placed."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import exp, inf
from typing import Any

import numpy as np

from sawplan.solvers.budget import Budget
from sawplan.solvers.greedy import downsize, pack
from sawplan.solvers.problem import Packing, best_of
from sawplan.solvers.refine.state import State

STEPS = 60  # the fewest changes of temperature in a cooling
LONGEST_STEP = 12_000  # moves between two looks at the clock, on all but very large jobs
SHORTEST_STEP = 400
# On hundreds of sheets some small part is always unplaced while it is hot, so the next sheet goes
# once the pool is down to this share of the sheets. The allowance shrinks to nothing as it cools.
POOL_ALLOWANCE = 0.002
ALLOWANCE_ENDS = 0.8


@dataclass(frozen=True)
class Crew:
    """How many lanes share the work, and the `map` that runs them."""

    size: int = 1
    run: Callable[..., Iterable[Any]] = map


SOLO = Crew()


def step(state: State, budget: Budget, crew: Crew, until_placed: bool) -> None:
    tuning = state.tuning
    temperature = tuning.hot * (tuning.cold / tuning.hot) ** budget.progress
    longest = max(LONGEST_STEP, 2 * len(state.pieces) // crew.size)
    moves = int(max(SHORTEST_STEP, min(longest, budget.moves / STEPS)))
    if crew.size > 1:
        state.anneal_in_lanes(moves, temperature, crew.size, crew.run)
        budget.spend(moves * crew.size)
    else:
        budget.spend(SHORTEST_STEP / 4 + state.anneal(moves, temperature, until_placed))


def cool(state: State, budget: Budget, fewest_sheets: int, crew: Crew = SOLO) -> Packing:
    """Returns the best plan seen: a complete state, or the one with the smallest pool, that pool on new sheets."""
    complete = closest = None
    least = inf
    age = np.zeros(len(state.pieces))
    progress = budget.progress
    while True:
        pool_area = state.pool_area
        if pool_area < least:
            least, closest = pool_area, state.snapshot()
        if not pool_area:
            complete, closest = closest, None
        allowance = POOL_ALLOWANCE * state.num_sheets * max(0.0, 1 - progress / ALLOWANCE_ENDS)
        if budget.is_over or (not pool_area and state.num_sheets <= fewest_sheets):
            break
        if pool_area <= allowance and state.num_sheets > fewest_sheets:
            state.dissolve(min(1 + int(allowance), state.num_sheets - fewest_sheets))
            least = inf
        step(state, budget, crew, until_placed=True)
        # Parts that stay unplaced gain weight, until they push easier ones out.
        passed, progress = budget.progress - progress, budget.progress
        age *= exp(-state.tuning.forgetting * passed)
        age[state.in_pool] += state.tuning.ageing * passed * (0.5 / (state.pool_area + 0.02)) ** state.tuning.focus
        state.pieces["weight"] = state.base_weight * (1 + age)
    plans = []
    for snapshot in (complete, closest):
        if snapshot:
            state.restore(snapshot)
            plans.append(close(state))
    return best_of(*plans)


def close(state: State) -> Packing:
    problem, patterns = state.problem, state.patterns()
    if state.pool_area:
        patterns += pack(problem.without(patterns)).patterns
    return Packing.of(problem, downsize(problem, patterns))
