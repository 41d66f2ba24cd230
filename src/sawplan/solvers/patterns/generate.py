"""Generate columns until no pattern pays, then round the mix to whole sheets."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, inf

import numpy as np

from sawplan.solvers.bounds import SAFETY, Weighting
from sawplan.solvers.budget import Budget
from sawplan.solvers.packing import Packing
from sawplan.solvers.patterns.books import dive_in_books
from sawplan.solvers.patterns.dive import dive
from sawplan.solvers.patterns.grid import GridPricer
from sawplan.solvers.patterns.master import TOLERANCE, Master
from sawplan.solvers.patterns.pricing import Pricer
from sawplan.solvers.patterns.whole import whole_mix
from sawplan.solvers.problem import NESTING, Problem
from sawplan.solvers.tree import Book

LEAST_COPIES = 3  # mean pieces per size from which column generation pays
MOST_SIZES = 250
MOVES_PER_PAIR = 30  # of sizes
GRID_MOVES = 60_000  # more, for a proof in any number of stages
CLOSE_ENOUGH = 0.02  # sheets between the programme and its bound
SMOOTHING = 0.6  # weight of the best prices so far: raw ones swing wildly and converge slowly


def suits(problem: Problem) -> bool:
    num_sizes = sum(map(bool, problem.demand))
    return num_sizes <= MOST_SIZES and problem.num_pieces >= LEAST_COPIES * num_sizes


def proof_moves(problem: Problem) -> float:
    """About what it takes the programme to converge."""
    num_sizes = len(problem.sizes)
    return inf if num_sizes > MOST_SIZES else MOVES_PER_PAIR * num_sizes**2 + GRID_MOVES * (problem.freedom >= NESTING)


class Generator:
    """Keeps the columns that it has found, so that the mix can be rounded more than once."""

    def __init__(self, problem: Problem, start: Packing) -> None:
        self.master = Master(problem)
        self.estimate = 0.0  # the programme's cost, once no pattern pays
        self.pricers = [
            Pricer(problem, board, cut) for board in range(len(problem.boards)) for cut in problem.first_cuts
        ]
        for pattern in start.patterns:
            self.master.add(pattern)

    def round(self, budget: Budget, rng: np.random.Generator) -> Packing:
        return dive(self.master, self.pricers, budget, rng)

    def books(self, height: int, limit: float, budget: Budget, rng: np.random.Generator) -> list[Book]:
        return dive_in_books(self.master, self.pricers, height, limit, budget, rng)

    def whole_mix(self, budget: Budget) -> Packing | None:
        return whole_mix(self.master, budget)

    def prove_any_stages(self, budget: Budget, goal: float) -> list[Weighting]:
        """For one board. After this, its columns are no longer all patterns that can be cut."""
        self.prove(budget.take(budget.moves_left / 2), goal)
        if self.master.solve(budget) <= goal - 1 + TOLERANCE:  # even three stages might save a sheet
            return []
        return self.prove(budget, goal, [GridPricer(self.master.problem, 0)])

    def prove(
        self, budget: Budget, goal: float | None = None, pricers: Sequence[Pricer | GridPricer] = ()
    ) -> list[Weighting]:
        """Add columns until none pays. Returns the measure behind the best bound, if one was proven.

        With a `goal` in sheets of one board, stop as soon as that is proven or cannot be.
        """
        master, problem = self.master, self.master.problem
        demand = np.array(problem.demand)
        proven: list[Weighting] = []
        bound = 0.0
        centre = np.array([area / problem.board_area for area in problem.areas])
        centre *= min(board.cost * problem.board_area / board.area for board in problem.boards if board.cost)
        smoothing = SMOOTHING
        while not budget.is_over:
            cost = master.solve(budget)
            if len(problem.boards) == 1 and cost - bound < CLOSE_ENOUGH and ceil(SAFETY * bound) >= cost - TOLERANCE:
                break
            if goal is not None and not SAFETY * bound <= goal - 1 < cost - TOLERANCE:
                break
            raw, sheet_costs = master.prices()
            values = smoothing * centre + (1 - smoothing) * raw
            capacities = np.zeros(len(problem.boards))
            added = False
            for pricer in pricers or self.pricers:
                if budget.is_over:
                    return proven
                priced = pricer.price(values)
                budget.spend(priced.moves)
                capacities[pricer.board] = max(capacities[pricer.board], np.inf if priced.most is None else priced.most)
                for pattern in priced.patterns:
                    if master.worth(pattern, raw) > sheet_costs[pricer.board] + TOLERANCE:
                        added |= master.add(pattern)
            if 0 < capacities.max() < np.inf:
                measure = Weighting(float((values * demand).sum()), tuple(capacities.tolist()))
                if (relaxed := _relaxed_cost(problem, measure)) > bound:
                    bound, proven, centre = relaxed, [measure], values
            if not added and not smoothing:
                self.estimate = cost
                break
            smoothing = SMOOTHING if added else 0.0
        return proven


def _relaxed_cost(problem: Problem, measure: Weighting) -> float:
    """The cost of covering the measure with fractions of sheets, the best value first."""
    offers = sorted((problem.boards[i].cost / most, most, i) for i, most in enumerate(measure.capacities) if most)
    cost, needed = 0.0, measure.total
    for rate, most, index in offers:
        quantity = problem.boards[index].quantity
        taken = needed if quantity is None else min(needed, quantity * most)
        cost, needed = cost + rate * taken, needed - taken
    return cost
