"""When each solver runs on a group, and with what share of the budget."""

from __future__ import annotations

from dataclasses import dataclass, replace
from random import Random

import numpy as np

from sawplan.solvers import exact
from sawplan.solvers.bounds import Bounds, lower_bounds
from sawplan.solvers.budget import Budget
from sawplan.solvers.genetic.two_stage import two_stage
from sawplan.solvers.greedy import board_order, pack
from sawplan.solvers.packing import Packing, best_of
from sawplan.solvers.patterns import full_bars, generate
from sawplan.solvers.problem import NESTING, Problem
from sawplan.solvers.refine.cooling import Lanes
from sawplan.solvers.refine.layers import in_layers, num_layers
from sawplan.solvers.refine.search import search, search_tail

GENETIC_MOVES = 60  # per piece
MOST_GENETIC_PIECES = 10_000  # beyond this the time would go by quantities
MOST_ROUNDINGS = 16
ROUNDING_MOVES = 400_000
REPEATS = 1.25  # sheets per pattern from which a plan's repeats are worth keeping
PATTERN_GAP = 0.01  # a patterned plan this close to its bound keeps its repeats
SPARE_SHEETS = 2  # beyond that gap, for a small job's rounding
SHORT_MOVES = 400  # per piece
MOST_SINGLE_SIZES = 6
COARSE = 5  # pieces a sheet, at most
MOST_MIXED_SIZES = 40
MIXING_DIVES = 3

# Each solver's share of what is left of the budget
GENETIC_SHARE, FULL_BARS_SHARE, LAYERS_SHARE, SHORT_SHARE = 0.1, 0.7, 0.9, 0.2
PROVING_SHARE, ROUNDING_SHARE, MIXED_ROUNDING_SHARE, WHOLE_MIX_SHARE = 0.5, 0.7, 0.5, 0.8  # of repeated parts
LINEAR_SHARE, LINEAR_NEED = 0.9, 0.6  # it starts only if it is likely to need no more than the second
EXACT_SHARE, MIXING_SHARE, SINGLE_SIZES_SHARE = 0.5, 0.3, 0.2


@dataclass(frozen=True)
class GroupState:
    """How far a group has come."""

    best: Packing
    bounds: Bounds
    num_searches: int = 0
    is_patterned: bool = False
    has_linear_bound: bool = False

    @property
    def is_settled(self) -> bool:
        return self.best.meets(self.bounds.cost)

    def with_plan(self, found: Packing) -> GroupState:
        return replace(self, best=best_of(self.best, found))

    def with_bounds(self, found: Bounds) -> GroupState:
        return replace(self, bounds=Bounds(max(self.bounds.sheets, found.sheets), max(self.bounds.cost, found.cost)))


@dataclass(frozen=True)
class Work:
    problem: Problem
    budget: Budget
    rng: np.random.Generator
    lanes: Lanes
    threshold: int
    genetic_seed: str

    def share(self, of_rest: float) -> Budget:
        return self.budget.take(of_rest * self.budget.moves_left)


def genetic(work: Work, budget: Budget) -> Packing:
    rng = Random(work.genetic_seed)
    return pack(work.problem, lambda share, board: two_stage(share, board, work.threshold, budget, rng).patterns)


def genetic_start(work: Work, state: GroupState) -> GroupState:
    pieces = work.problem.num_pieces
    if state.num_searches or pieces > MOST_GENETIC_PIECES:
        return state
    return state.with_plan(
        genetic(work, work.budget.take(min(GENETIC_MOVES * pieces, GENETIC_SHARE * work.budget.moves)))
    )


def nearly_full_bars(work: Work, state: GroupState) -> GroupState:
    problem = work.problem
    if not full_bars.suits(problem) or state.bounds.sheets > (problem.boards[0].quantity or state.bounds.sheets):
        return state
    found = full_bars.full_bars(problem, state.bounds.sheets, work.share(FULL_BARS_SHARE), work.rng)
    return state.with_plan(found or state.best)


def repeated_patterns(work: Work, state: GroupState) -> GroupState:
    """Column generation. Prove a bound, then round the mix a few times, each with a short search on its last sheets."""
    problem = work.problem
    if state.num_searches or not generate.suits(problem) or not any(board.cost for board in problem.boards):
        return state
    generator = generate.Generator(problem, state.best)
    state = state.with_bounds(lower_bounds(problem, generator.prove(work.share(PROVING_SHARE))))
    bound, budget = state.bounds.cost, work.share(ROUNDING_SHARE if len(problem.boards) == 1 else MIXED_ROUNDING_SHARE)
    for _ in range(MOST_ROUNDINGS):
        if state.is_settled:
            break
        found = generator.round(budget.take(budget.moves_left / 2), work.rng)
        state = state.with_plan(search_tail(problem, found, bound, budget.take(ROUNDING_MOVES), work.rng, work.lanes))
        if budget.is_over or not _has_repeats(found):
            break
    if len(problem.boards) > 1 and not state.is_settled and _has_repeats(state.best):
        state = state.with_plan(generator.whole_mix(work.share(WHOLE_MIX_SHARE)) or state.best)
    best, is_bounded = state.best, problem.freedom < NESTING or len(problem.boards) > 1
    is_close = best.uncut_area > 0 or best.cost <= (1 + PATTERN_GAP) * max(bound, generator.estimate) + SPARE_SHEETS
    return replace(state, is_patterned=is_close and _has_repeats(best), has_linear_bound=is_bounded)


def _has_repeats(packing: Packing) -> bool:
    return packing.num_sheets > REPEATS * len(packing.patterns)


def repeated_layers(work: Work, state: GroupState) -> GroupState:
    if state.num_searches or generate.suits(work.problem) or (layers := num_layers(work.problem)) == 1:
        return state
    found = in_layers(work.problem, layers, work.share(LAYERS_SHARE), work.rng, work.lanes)
    return replace(state.with_plan(found), is_patterned=True)


def short_search(work: Work, state: GroupState) -> GroupState:
    """Most small groups meet their bound at once, and need no proof."""
    if state.num_searches or state.is_patterned or len(work.problem.sizes) > generate.MOST_SIZES:
        return state
    budget = work.budget.take(min(SHORT_MOVES * work.problem.num_pieces, SHORT_SHARE * work.budget.moves_left))
    return state.with_plan(search(work.problem, state.best, state.bounds.cost, budget, work.rng, work.lanes))


def can_prove(problem: Problem, state: GroupState) -> bool:
    return len(problem.boards) == 1 and not state.has_linear_bound and not state.best.uncut_area


def linear_bound(work: Work, state: GroupState) -> GroupState:
    """For parts that do not repeat, column generation gives no better plan, but often proves the one there is."""
    problem, budget = work.problem, work.budget
    if not can_prove(problem, state) or generate.proof_moves(problem) > LINEAR_NEED * budget.moves_left:
        return state
    generator = generate.Generator(problem, state.best)
    prove = generator.prove if problem.freedom < NESTING else generator.prove_any_stages
    bounds = lower_bounds(problem, prove(work.share(LINEAR_SHARE), state.best.cost))
    return replace(state.with_bounds(bounds), has_linear_bound=True)


def exact_search(work: Work, state: GroupState) -> GroupState:
    problem, budget = work.problem, work.share(EXACT_SHARE)
    while exact.suits(problem) and not state.is_settled and not state.best.uncut_area:
        patterns, is_impossible = exact.solve_exactly(problem, state.best.num_sheets - 1, budget)
        if is_impossible:
            return state.with_bounds(Bounds(state.best.num_sheets, state.best.cost))
        if not patterns or (found := Packing.of(problem, patterns)).uncut_area:  # it knows no allowances
            break
        state = state.with_plan(found)
    return state


def mix_of_sizes(work: Work, state: GroupState) -> GroupState:
    """A few large parts on several sizes: the best mix may lie far from a good one, where only a programme finds it."""
    problem, budget = work.problem, work.share(MIXING_SHARE)
    is_mixed = sum(board.is_bought for board in problem.boards) > 1 and not state.best.uncut_area
    is_coarse = problem.num_pieces <= COARSE * state.best.num_sheets and len(problem.sizes) <= MOST_MIXED_SIZES
    if state.num_searches or state.has_linear_bound or not is_mixed or not is_coarse:
        return state
    generator = generate.Generator(problem, state.best)
    state = state.with_bounds(lower_bounds(problem, generator.prove(budget.take(budget.moves_left / 3))))
    diving = budget.take(budget.moves_left / 2)
    for _ in range(MIXING_DIVES):
        if not diving.is_over:
            state = state.with_plan(generator.round(diving, work.rng))
    return state.with_plan(generator.whole_mix(budget) or state.best)


def each_size_alone(work: Work, state: GroupState) -> GroupState:
    """A size of sheet that is cheap but suits the parts badly must not lead the rest astray."""
    problem, budget = work.problem, work.share(SINGLE_SIZES_SHARE)
    bought = [index for index in board_order(problem.boards) if problem.boards[index].is_bought][:MOST_SINGLE_SIZES]
    if state.num_searches or state.is_patterned or len(bought) < 2:
        return state
    for done, chosen in enumerate(bought):
        boards = enumerate(problem.boards)
        alone = problem.with_quantities([b.quantity if at == chosen or not b.is_bought else 0 for at, b in boards])
        if budget.is_over or (start := pack(alone)).uncut_area:
            continue
        if not state.best.meets(bound := lower_bounds(alone).cost):
            share = budget.take(budget.moves_left / (len(bought) - done))
            state = state.with_plan(search(alone, start, bound, share, work.rng, work.lanes))
    return state


def long_search(work: Work, state: GroupState) -> GroupState:
    """Ruin and recreate, for as long as the budget lasts."""
    bound, keep_repeats = state.bounds.cost, state.is_patterned
    return replace(state, best=search(work.problem, state.best, bound, work.budget, work.rng, work.lanes, keep_repeats))


# In this order, until the plan meets its bound. Each returns at once if the group is not of its kind.
SOLVERS = (
    genetic_start,
    nearly_full_bars,
    repeated_patterns,
    repeated_layers,
    short_search,
    linear_bound,
    exact_search,
    mix_of_sizes,
    each_size_alone,
    long_search,
)


def in_turn(work: Work, state: GroupState) -> GroupState:
    for solver in SOLVERS:
        if not state.is_settled and not work.budget.is_over:
            state = solver(work, state)
            work.budget.best = state.best
    return replace(state, num_searches=state.num_searches + 1)
