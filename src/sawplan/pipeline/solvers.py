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
from sawplan.solvers.patterns import generate
from sawplan.solvers.problem import NESTING, Packing, Problem, best_of
from sawplan.solvers.refine.cooling import Lanes
from sawplan.solvers.refine.layers import in_layers, num_layers
from sawplan.solvers.refine.search import search, search_tail

GENETIC_MOVES = 60  # per piece
MOST_GENETIC_PIECES = 10_000  # beyond this the time would go by quantities
MOST_ROUNDINGS = 16
ROUNDING_MOVES = 400_000
REPEATS = 1.25  # sheets per pattern from which a plan's repeats are worth keeping
PATTERN_GAP = 0.01  # a patterned plan this close to its bound keeps its repeats
SHORT_MOVES = 400  # per piece
MOST_SINGLE_SIZES = 6
COARSE = 5  # pieces a sheet, at most
MOST_MIXED_SIZES = 40
MIXING_DIVES = 3


@dataclass(frozen=True)
class Standing:
    """How far a group has come."""

    best: Packing
    bounds: Bounds
    num_searches: int = 0
    is_patterned: bool = False
    has_linear_bound: bool = False

    @property
    def is_settled(self) -> bool:
        return self.best.meets(self.bounds.cost)

    def with_plan(self, found: Packing) -> Standing:
        return replace(self, best=best_of(self.best, found))

    def with_bounds(self, found: Bounds) -> Standing:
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


def genetic_start(work: Work, standing: Standing) -> Standing:
    pieces = work.problem.num_pieces
    if standing.num_searches or pieces > MOST_GENETIC_PIECES:
        return standing
    return standing.with_plan(genetic(work, work.budget.take(min(GENETIC_MOVES * pieces, 0.1 * work.budget.moves))))


def repeated_patterns(work: Work, standing: Standing) -> Standing:
    """Column generation. Prove a bound, then round the mix a few times, each with a short search on its last sheets."""
    problem = work.problem
    if standing.num_searches or not generate.suits(problem) or not any(board.cost for board in problem.boards):
        return standing
    generator = generate.Generator(problem, standing.best)
    standing = standing.with_bounds(lower_bounds(problem, generator.prove(work.share(0.5))))
    bound, budget = standing.bounds.cost, work.share(0.7 if len(problem.boards) == 1 else 0.5)
    for _ in range(MOST_ROUNDINGS):
        if standing.is_settled:
            break
        found = generator.round(budget.take(budget.moves_left / 2), work.rng)
        standing = standing.with_plan(
            search_tail(problem, found, bound, budget.take(ROUNDING_MOVES), work.rng, work.lanes)
        )
        if budget.is_over or not _has_repeats(found):
            break
    if len(problem.boards) > 1 and not standing.is_settled and _has_repeats(standing.best):
        standing = standing.with_plan(generator.whole_mix(work.share(0.8)) or standing.best)
    best = standing.best
    is_close = best.uncut_area > 0 or best.cost <= (1 + PATTERN_GAP) * max(bound, generator.estimate) + 2
    return replace(standing, is_patterned=is_close and _has_repeats(best), has_linear_bound=True)


def _has_repeats(packing: Packing) -> bool:
    return packing.num_sheets > REPEATS * len(packing.patterns)


def repeated_layers(work: Work, standing: Standing) -> Standing:
    if standing.num_searches or generate.suits(work.problem) or (layers := num_layers(work.problem)) == 1:
        return standing
    found = in_layers(work.problem, layers, work.share(0.9), work.rng, work.lanes)
    return replace(standing.with_plan(found), is_patterned=True)


def short_search(work: Work, standing: Standing) -> Standing:
    """Most small groups meet their bound at once, and need no proof."""
    if standing.num_searches or standing.is_patterned or len(work.problem.sizes) > generate.MOST_SIZES:
        return standing
    budget = work.budget.take(min(SHORT_MOVES * work.problem.num_pieces, 0.2 * work.budget.moves_left))
    return standing.with_plan(search(work.problem, standing.best, standing.bounds.cost, budget, work.rng, work.lanes))


def can_prove(problem: Problem, standing: Standing) -> bool:
    is_plain = problem.freedom < NESTING and len(problem.boards) == 1
    return is_plain and not standing.has_linear_bound and not standing.best.uncut_area


def linear_bound(work: Work, standing: Standing) -> Standing:
    """For parts that do not repeat, column generation gives no better plan, but often proves the one there is."""
    problem, budget = work.problem, work.budget
    if not can_prove(problem, standing) or generate.proof_moves(problem) > 0.6 * budget.moves_left:
        return standing
    generator = generate.Generator(problem, standing.best)
    bounds = lower_bounds(problem, generator.prove(work.share(0.9), goal=standing.best.cost))
    return replace(standing.with_bounds(bounds), has_linear_bound=True)


def exact_search(work: Work, standing: Standing) -> Standing:
    problem, budget = work.problem, work.share(0.5)
    while exact.suits(problem) and not standing.is_settled and not standing.best.uncut_area:
        patterns, is_impossible = exact.solve_exactly(problem, standing.best.num_sheets - 1, budget)
        if is_impossible:
            return standing.with_bounds(Bounds(standing.best.num_sheets, standing.best.cost))
        if not patterns:
            break
        standing = standing.with_plan(Packing.of(problem, patterns))
    return standing


def mix_of_sizes(work: Work, standing: Standing) -> Standing:
    """A few large parts on several sizes: the best mix may lie far from a good one, where only a programme finds it."""
    problem, budget = work.problem, work.share(0.3)
    is_mixed = sum(board.is_bought for board in problem.boards) > 1 and not standing.best.uncut_area
    is_coarse = problem.num_pieces <= COARSE * standing.best.num_sheets and len(problem.sizes) <= MOST_MIXED_SIZES
    if standing.num_searches or standing.has_linear_bound or not is_mixed or not is_coarse:
        return standing
    generator = generate.Generator(problem, standing.best)
    standing = standing.with_bounds(lower_bounds(problem, generator.prove(budget.take(budget.moves_left / 3))))
    diving = budget.take(budget.moves_left / 2)
    for _ in range(MIXING_DIVES):
        if not diving.is_over:
            standing = standing.with_plan(generator.round(diving, work.rng))
    return standing.with_plan(generator.whole_mix(budget) or standing.best)


def each_size_alone(work: Work, standing: Standing) -> Standing:
    """A size of sheet that is cheap but suits the parts badly must not lead the rest astray."""
    problem, budget = work.problem, work.share(0.2)
    bought = [index for index in board_order(problem.boards) if problem.boards[index].is_bought][:MOST_SINGLE_SIZES]
    if standing.num_searches or standing.is_patterned or len(bought) < 2:
        return standing
    for done, chosen in enumerate(bought):
        boards = enumerate(problem.boards)
        alone = problem.with_quantities([b.quantity if at == chosen or not b.is_bought else 0 for at, b in boards])
        if budget.is_over or (start := pack(alone)).uncut_area:
            continue
        if not standing.best.meets(bound := lower_bounds(alone).cost):
            share = budget.take(budget.moves_left / (len(bought) - done))
            standing = standing.with_plan(search(alone, start, bound, share, work.rng, work.lanes))
    return standing


def long_search(work: Work, standing: Standing) -> Standing:
    """Ruin and recreate, for as long as the budget lasts."""
    bound, keep_repeats = standing.bounds.cost, standing.is_patterned
    return replace(
        standing, best=search(work.problem, standing.best, bound, work.budget, work.rng, work.lanes, keep_repeats)
    )
