"""The work on one group, in steps that any executor can run: plain functions of picklable values."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from sawplan.solvers.bounds import Bounds, lower_bounds
from sawplan.solvers.budget import Budget
from sawplan.solvers.genetic.two_stage import two_stage
from sawplan.solvers.greedy import board_order, pack
from sawplan.solvers.patterns.generate import Generator, suits
from sawplan.solvers.problem import Packing, Problem, best_of
from sawplan.solvers.refine.cooling import Crew
from sawplan.solvers.refine.layers import in_layers, num_layers
from sawplan.solvers.refine.offcut import leave_offcut
from sawplan.solvers.refine.search import search, search_tail

GENETIC_MOVES = 60  # per piece, for the first plan
GENETIC_SHARE = 0.1  # the most of a step's budget
MOST_GENETIC_PIECES = 10_000  # beyond this the time would go by quantities
PROOF_SHARE, ROUNDING_SHARE = 0.5, 0.7  # of what is left
LAYERS_SHARE = 0.9
REPEATS = 1.25  # sheets per pattern from which a plan's repeats are worth keeping
MOST_ROUNDINGS = 16
ROUNDING_MOVES = 400_000
PATTERN_GAP = 0.01  # a patterned plan this close to its bound keeps its repeats
MOST_SINGLE_SIZES = 6
SINGLE_SIZE_SHARE = 0.5
MOST_COUNTED_LANES = 8
SHEETS_PER_COUNTED_LANE = 100


@dataclass(frozen=True)
class Standing:
    """How far a group has come."""

    best: Packing
    bounds: Bounds
    num_searches: int = 0
    is_patterned: bool = False

    @property
    def is_settled(self) -> bool:
        return self.best.meets(self.bounds.cost)


@dataclass(frozen=True)
class Task:
    problem: Problem
    standing: Standing
    threshold: int
    seed: tuple[int, ...]

    def rng(self) -> np.random.Generator:
        return np.random.default_rng(self.seed)


Step = Callable[[Task, Budget, int], Standing]


@contextmanager
def _crew(task: Task, budget: Budget, threads: int) -> Iterator[Crew]:
    """Under a count of moves the crew's size depends on the job alone, so that any machine gives one plan."""
    counted = min(MOST_COUNTED_LANES, 2 + 2 * (task.standing.bounds.sheets // (2 * SHEETS_PER_COUNTED_LANE)))
    size = threads if budget.is_timed else counted
    if threads == 1:
        yield Crew(size)
    else:
        with ThreadPoolExecutor(threads) as pool:
            yield Crew(size, pool.map)


def _genetic(task: Task, budget: Budget) -> Packing:
    rng = Random(str(task.seed))
    return pack(task.problem, lambda share, board: two_stage(share, board, task.threshold, budget, rng).patterns)


def published(task: Task, budget: Budget, threads: int) -> Standing:
    """The two-stage method alone."""
    found = _genetic(task, budget)
    return task.standing if found.uncut_area > task.standing.best.uncut_area else replace(task.standing, best=found)


def improve(task: Task, budget: Budget, threads: int) -> Standing:
    """Genetic, then patterns, the first time; then ruin and recreate."""
    problem, standing, rng = task.problem, task.standing, task.rng()
    with _crew(task, budget, threads) as crew:
        if not standing.num_searches:
            standing = _first_plan(task, budget)
            if suits(problem):
                standing = _with_patterns(problem, standing, budget, rng, crew)
            elif (layers := num_layers(problem)) > 1:
                found = in_layers(problem, layers, budget.take(LAYERS_SHARE * budget.moves_left), rng, crew)
                standing = replace(standing, best=best_of(standing.best, found), is_patterned=True)
            if not standing.is_patterned:
                share = budget.take(SINGLE_SIZE_SHARE * budget.moves_left)
                standing = replace(standing, best=_single_sizes(problem, standing.best, share, rng, crew))
        best = search(problem, standing.best, standing.bounds.cost, budget, rng, crew, standing.is_patterned)
    return replace(standing, best=best, num_searches=standing.num_searches + 1)


def _first_plan(task: Task, budget: Budget) -> Standing:
    pieces = task.problem.num_pieces
    if pieces > MOST_GENETIC_PIECES or budget.is_over:
        return task.standing
    share = budget.take(min(GENETIC_MOVES * pieces, GENETIC_SHARE * budget.moves))
    return replace(task.standing, best=best_of(task.standing.best, _genetic(task, share)))


def _with_patterns(
    problem: Problem, standing: Standing, budget: Budget, rng: np.random.Generator, crew: Crew
) -> Standing:
    """Prove a bound, then round the mix a few times, each with a short search on its last sheets."""
    if standing.is_settled or budget.is_over or not any(board.cost for board in problem.boards):
        return standing
    generator = Generator(problem, standing.best)
    bounds = lower_bounds(problem, generator.prove(budget.take(PROOF_SHARE * budget.moves_left)))
    best = standing.best
    budget = budget.take(ROUNDING_SHARE * budget.moves_left)
    for _ in range(MOST_ROUNDINGS):
        if best.meets(bounds.cost):
            break
        found = generator.round(budget.take(budget.moves_left / 2), rng)
        best = best_of(best, search_tail(problem, found, bounds.cost, budget.take(ROUNDING_MOVES), rng, crew))
        if budget.is_over or not _has_repeats(found):
            break
    is_close = best.uncut_area > 0 or best.cost <= (1 + PATTERN_GAP) * bounds.cost + 2
    return Standing(best, bounds, is_patterned=is_close and _has_repeats(best))


def _has_repeats(packing: Packing) -> bool:
    return packing.num_sheets > REPEATS * len(packing.patterns)


def _single_sizes(problem: Problem, best: Packing, budget: Budget, rng: np.random.Generator, crew: Crew) -> Packing:
    """Search each bought size alone: a size that is cheap but suits the parts badly must not lead the rest astray."""
    bought = [index for index in board_order(problem.boards) if problem.boards[index].is_bought][:MOST_SINGLE_SIZES]
    for done, chosen in enumerate(bought if len(bought) > 1 else ()):
        quantities = [b.quantity if index == chosen or not b.is_bought else 0 for index, b in enumerate(problem.boards)]
        alone = problem.with_quantities(quantities)
        if budget.is_over or (start := pack(alone)).uncut_area:
            continue
        if not best.meets(bound := lower_bounds(alone).cost):
            share = budget.take(budget.moves_left / (len(bought) - done))
            best = best_of(best, search(alone, start, bound, share, rng, crew))
    return best


def finish(task: Task, budget: Budget, threads: int) -> Standing:
    standing = task.standing
    best = leave_offcut(task.problem, standing.best, budget, task.rng(), drain=standing.is_settled)
    return replace(standing, best=best)
