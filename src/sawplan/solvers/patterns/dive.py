"""From the programme's fractions of sheets to whole ones: fix some, price again for the rest, and repeat."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from sawplan.solvers.budget import Budget
from sawplan.solvers.greedy import downsize, pack
from sawplan.solvers.mend import mended
from sawplan.solvers.packing import Packing
from sawplan.solvers.patterns.master import TOLERANCE, Master
from sawplan.solvers.patterns.pricing import Pricer
from sawplan.solvers.problem import Problem
from sawplan.solvers.tree import Pattern

PRICINGS = 8  # rounds of new columns after each fixing
RETRIES = 3  # per round, with lower values for the sizes that a pattern has too many of
MARKDOWN = 0.92
HELD_BACK = 1  # whole sheets of each pattern that stay unfixed, so that the rest has room to come out even
NOISE = 0.3  # in the choice of the pattern to round up, so that no two dives are alike


def dive(master: Master, pricers: Sequence[Pricer], budget: Budget, rng: np.random.Generator) -> Packing:
    """Even with no budget left it fixes the mix's whole sheets. What remains then is cut greedily."""
    problem = rest = master.problem
    fixed: Counter[Pattern] = Counter()
    while True:
        solve_for(master, pricers, rest, budget, PRICINGS if fixed else 0)
        counts = master.counts()
        whole = [(pattern, copies) for pattern, count in counts if (copies := int(count + 1e-6) - HELD_BACK) > 0]
        nearest = sorted(counts, key=lambda pair: -pair[1] * (1 + NOISE * rng.random()))[:1]
        before = rest.num_pieces
        for pattern, count in whole or [(pattern, 1) for pattern, _ in nearest]:
            cut = copies_within(pattern, count, rest)
            fixed += cut
            rest = rest.without(cut)
        if rest.num_pieces in (0, before) or budget.is_over:
            return Packing.of(problem, downsize(problem, fixed + pack(rest).patterns))


def solve_for(master: Master, pricers: Sequence[Pricer], rest: Problem, budget: Budget, pricings: int) -> float:
    """What the rest costs in fractions of sheets, after at most so many rounds of new columns."""
    master.ask(rest)
    cost = master.solve(budget)
    for _ in range(pricings):
        if budget.is_over or not add_fitting_columns(master, pricers, budget):
            break
        cost = master.solve(budget)
    return cost


def add_fitting_columns(master: Master, pricers: Sequence[Pricer], budget: Budget, height: int = 1) -> bool:
    """The knapsacks know no quantities, so steer them away from the sizes that have nearly run out.

    For books of some `height`, a pattern is of interest even if it does not pay.
    """
    prices, sheet_costs = master.prices()
    most = np.array(master.demand) // height
    added = False
    for pricer in pricers:
        values = prices * (most > 0)
        for _ in range(RETRIES):
            priced = pricer.price(values)
            budget.spend(priced.moves)
            for pattern in priced.patterns:
                if height > 1 or master.worth(pattern, prices) > sheet_costs[pricer.board] + TOLERANCE:
                    added |= master.add(pattern)
            uses = Counter(size for pattern in priced.patterns[:1] for size in pattern.sizes())
            surplus = [size for size, count in uses.items() if count > most[size]]
            if not surplus:
                break
            values[surplus] *= MARKDOWN
    return added


def copies_within(pattern: Pattern, count: int, rest: Problem) -> Counter[Pattern]:
    """Up to `count` copies of a pattern, less the parts beyond the demand."""
    left = list(rest.demand)
    quantity = rest.boards[pattern.board].quantity
    count = count if quantity is None else min(count, quantity)
    copies: Counter[Pattern] = Counter()
    while count and (uses := Counter((pattern := mended(rest, pattern.only(left))).sizes())):
        repeats = min(count, *(left[size] // used for size, used in uses.items()))
        for size, used in uses.items():
            left[size] -= used * repeats
        copies[pattern] += repeats
        count -= repeats
    return copies
