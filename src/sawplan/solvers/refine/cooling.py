"""One cooling: anneal a state from hot to cold, aiming at a cheaper plan whenever all parts are placed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import ceil, exp, inf
from typing import Any

import numpy as np

from sawplan.solvers.budget import Budget
from sawplan.solvers.greedy import downsize, pack
from sawplan.solvers.mend import all_mended
from sawplan.solvers.packing import Packing, best_of
from sawplan.solvers.problem import Problem
from sawplan.solvers.refine.state import LEAST_SAVING, State
from sawplan.solvers.tree import Pattern, boards_used

STEPS = 60  # the fewest changes of temperature in a cooling
LONGEST_STEP = 12_000  # moves between two looks at the clock, on all but very large jobs
SHORTEST_STEP = 400
# On hundreds of sheets some small part is always unplaced while it is hot, so the next sheet goes once the
# pool is down to this share of the sheets beyond the first few. The allowance shrinks to nothing by the regrouping.
POOL_ALLOWANCE = 0.002
FEW_SHEETS = 120
STRIDE = 0.05  # with several sizes, the share of the way to the bound that the next plan must save at first
REGROUP = 0.75  # the share of a cooling after which it goes on from its best plan, less that plan's emptiest sheet


@dataclass(frozen=True)
class Lanes:
    """How many lanes share the work, and the `map` that runs them."""

    size: int = 1
    run: Callable[..., Iterable[Any]] = map


SOLO = Lanes()


def step(state: State, budget: Budget, lanes: Lanes, until_placed: bool) -> None:
    tuning = state.tuning
    temperature = tuning.hot * (tuning.cold / tuning.hot) ** budget.progress
    longest = max(LONGEST_STEP, 2 * len(state.pieces) // lanes.size)
    moves = int(max(SHORTEST_STEP, min(longest, budget.moves / STEPS)))
    if lanes.size > 1:
        state.anneal_in_lanes(moves, temperature, lanes.size, lanes.run)
        budget.spend(moves * lanes.size)
    else:
        budget.spend(SHORTEST_STEP / 4 + state.anneal(moves, temperature, until_placed))


def cool(state: State, budget: Budget, cost_bound: float, lanes: Lanes = SOLO) -> Packing:
    """Returns the best plan seen. Ends early once all parts are placed at `cost_bound`."""
    if cost_bound == inf:  # only placing the pool is left to do
        return _cool_until(1.0, state, budget, cost_bound, lanes)
    best = _cool_until(REGROUP, state, budget, cost_bound, lanes)
    if budget.is_over or best.meets(cost_bound):
        return best
    state = State(state.problem, sheets_to_fill(state.problem, best), state.rng, state.tuning, state.may_resize)
    return best_of(best, _cool_until(1.0, state, budget, cost_bound, lanes))


def sheets_to_fill(problem: Problem, best: Packing) -> list[Pattern]:
    """A plan's sheets, and empty ones of each owned offcut; of every board, if parts are uncut."""
    used = boards_used(best.patterns)
    sheets = list(best.patterns.elements())
    for index, board in enumerate(problem.boards):
        if not board.cost or (best.uncut_area and not board.for_sizes):
            useful = min(ceil(2 * (best.uncut_area or problem.area) / board.area), problem.num_pieces)
            count = useful if board.quantity is None else min(useful, board.quantity - used[index])
            sheets += [Pattern(index, problem.first_cuts[0], ())] * count
    return sheets


def _cool_until(end: float, state: State, budget: Budget, cost_bound: float, lanes: Lanes) -> Packing:
    """The better of the last complete state and the one with the smallest pool, that pool on new sheets."""
    complete = closest = None
    least = inf
    age = np.zeros(len(state.pieces))
    progress = budget.progress
    while True:
        pool_area, cost = state.pool_area, state.cost
        if pool_area < least:
            least, closest = pool_area, state.snapshot()
        if not pool_area:
            complete, closest = closest, None
        if progress >= end:
            break
        allowance = POOL_ALLOWANCE * max(0, state.num_sheets - FEW_SHEETS) * max(0.0, 1 - progress / REGROUP)
        if pool_area <= allowance:
            saving = LEAST_SAVING + (STRIDE * (cost - cost_bound) * (1 - progress) if state.may_resize else 0)
            limit = max(cost_bound + LEAST_SAVING / 2, cost - saving - int(allowance))
            if cost > cost_bound + LEAST_SAVING and state.spend_at_most(limit):
                least = inf
            elif not pool_area:
                break
        step(state, budget, lanes, until_placed=True)
        # Parts that stay unplaced gain weight, until they push easier ones out.
        earlier, progress = progress, budget.progress
        passed = progress - earlier
        age *= exp(-state.tuning.forgetting * passed)
        age[state.in_pool] += state.tuning.ageing * passed
        state.pieces["weight"] = state.base_weight * (1 + age)
    plans = []
    for snapshot in (complete, closest):
        if snapshot:
            state.restore(snapshot)
            plans.append(closed(state.problem, state.patterns()))
    return best_of(*plans)


def closed(problem: Problem, patterns: Mapping[Pattern, int]) -> Packing:
    """With the parts that they lack on new sheets.

    A sheet's tree is tidied when it is stored, which in rare cases leaves a shaving, so they are mended first.
    """
    patterns = all_mended(problem, patterns)
    if (rest := problem.without(patterns)).num_pieces:
        patterns += pack(rest).patterns
    return Packing.of(problem, downsize(problem, patterns))
