"""Generate columns until no pattern pays, then round the mix to whole sheets."""

from __future__ import annotations

from collections import Counter
from math import ceil

import numpy as np

from sawplan.solvers.bounds import SAFETY, Measure
from sawplan.solvers.budget import Budget
from sawplan.solvers.greedy import downsize, pack
from sawplan.solvers.patterns.master import Master
from sawplan.solvers.patterns.pricing import Pricer
from sawplan.solvers.problem import Packing, Pattern, Problem, best_of

LEAST_COPIES = 3  # mean pieces per size from which column generation pays
MOST_SIZES = 250
TOLERANCE = 1e-7
CLOSE_ENOUGH = 0.02  # sheets between the programme and its bound
SMOOTHING = 0.6  # weight of the best prices so far: raw ones swing wildly and converge slowly
MOVES_PER_STEP = 0.5  # of the simplex, per size
ROUNDING_SHARE = 0.15  # of the budget


def suits(problem: Problem) -> bool:
    num_sizes = sum(map(bool, problem.demand))
    return num_sizes <= MOST_SIZES and problem.num_pieces >= LEAST_COPIES * num_sizes


def generate(problem: Problem, start: Packing, budget: Budget) -> tuple[Packing, list[Measure]]:
    """Returns a plan, and the measure behind the best bound if one was proven."""
    master = Master(problem)
    for pattern in start.patterns:
        master.add(pattern)
    measures = _add_columns(master, budget.take((1 - ROUNDING_SHARE) * budget.moves_left))
    return _round(master, budget), measures


def _add_columns(master: Master, budget: Budget) -> list[Measure]:
    problem = master.problem
    pricers = [Pricer(problem, board, cut) for board in range(len(problem.boards)) for cut in problem.first_cuts]
    demand = np.array(problem.demand)
    proven: list[Measure] = []
    bound = 0.0
    centre = np.array([area / problem.board_area for area in problem.areas])
    centre *= min(board.cost * problem.board_area / board.area for board in problem.boards if board.cost)
    smoothing = SMOOTHING
    while not budget.is_over:
        cost, steps = master.solve()
        budget.spend(300 + MOVES_PER_STEP * steps * len(demand))
        if len(problem.boards) == 1 and cost - bound < CLOSE_ENOUGH and ceil(SAFETY * bound) >= cost - TOLERANCE:
            break
        raw, sheet_costs = master.prices()
        values = smoothing * centre + (1 - smoothing) * raw
        capacities = np.zeros(len(problem.boards))
        added = False
        for pricer in pricers:
            if budget.is_over:
                return proven
            priced = pricer.price(values)
            budget.spend(priced.moves)
            capacities[pricer.board] = max(capacities[pricer.board], np.inf if priced.most is None else priced.most)
            for pattern in priced.patterns:
                if raw[list(pattern.sizes())].sum() > sheet_costs[pricer.board] + TOLERANCE:
                    added |= master.add(pattern)
        if 0 < capacities.max() < np.inf:
            measure = Measure(float((values * demand).sum()), tuple(capacities.tolist()))
            if (relaxed := _relaxed_cost(problem, measure)) > bound:
                bound, proven, centre = relaxed, [measure], values
        if not added and not smoothing:
            break
        smoothing = SMOOTHING if added else 0.0
    return proven


def _relaxed_cost(problem: Problem, measure: Measure) -> float:
    """The cost of covering the measure with fractions of sheets, the best value first."""
    offers = sorted((problem.boards[i].cost / most, most, i) for i, most in enumerate(measure.capacities) if most)
    cost, needed = 0.0, measure.total
    for rate, most, index in offers:
        quantity = problem.boards[index].quantity
        taken = needed if quantity is None else min(needed, quantity * most)
        cost, needed = cost + rate * taken, needed - taken
    return cost


def _cut(pattern: Pattern, count: int, rest: Problem) -> Counter[Pattern]:
    """Up to `count` copies of a pattern, less the parts beyond the demand."""
    left = list(rest.demand)
    quantity = rest.boards[pattern.board].quantity
    count = count if quantity is None else min(count, quantity)
    copies: Counter[Pattern] = Counter()
    while count:
        pattern = pattern.only(left)
        uses = Counter(pattern.sizes())
        if not uses:
            break
        repeats = min(count, *(left[size] // used for size, used in uses.items()))
        for size, used in uses.items():
            left[size] -= used * repeats
        copies[pattern] += repeats
        count -= repeats
    return copies


def _round(master: Master, budget: Budget) -> Packing:
    """Dive: fix the whole sheets of the mix, or else its most used pattern, and solve again for the rest."""
    problem = rest = master.problem
    fixed: Counter[Pattern] = Counter()
    plans: list[Packing] = []
    while True:
        budget.spend(300 + MOVES_PER_STEP * master.solve()[1] * len(problem.sizes))
        counts = master.counts()
        whole = [(pattern, int(count + 1e-6)) for pattern, count in counts if count > 1 - 1e-6]
        before = rest.num_pieces
        for pattern, count in whole or [(pattern, 1) for pattern, _ in counts[:1]]:
            copies = _cut(pattern, count, rest)
            fixed += copies
            rest = rest.without(copies)
        is_last = rest.num_pieces in (0, before) or budget.is_over
        if is_last or not plans:
            plans.append(Packing.of(problem, downsize(problem, fixed + pack(rest).patterns)))
        if is_last:
            return best_of(*plans)
        master.ask(rest)
