"""For large quantities of too many sizes for column generation: solve a fraction of the job and cut it many times."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from sawplan.solvers.bounds import lower_bounds
from sawplan.solvers.budget import Budget
from sawplan.solvers.greedy import pack
from sawplan.solvers.packing import Packing
from sawplan.solvers.problem import Problem
from sawplan.solvers.refine.cooling import Lanes
from sawplan.solvers.refine.search import search
from sawplan.solvers.tree import Pattern

LEAST_LAYER = 700  # pieces: fewer would pack worse
LEAST_SHRINKING = 3  # times fewer pieces to search
MOST_TRIED = 300
LAYER_SHARE = 0.75  # of the budget; the remainder's waste counts only once


def num_layers(problem: Problem) -> int:
    """The divisor that leaves the fewest pieces to search, in the layer and the remainder. 1 if none is worth it."""
    if any(board.quantity is not None for board in problem.boards):
        return 1
    demand = np.array(problem.demand)
    most = problem.num_pieces // LEAST_LAYER
    work = {n: int((demand // n + demand % n).sum()) for n in range(2, min(most, MOST_TRIED) + 1)}
    best = min(work, key=work.__getitem__, default=1)
    return best if best > 1 and LEAST_SHRINKING * work[best] <= problem.num_pieces else 1


def in_layers(problem: Problem, layers: int, budget: Budget, rng: np.random.Generator, lanes: Lanes) -> Packing:
    def solve(part: Problem, share: Budget) -> Counter[Pattern]:
        return search(part, pack(part), lower_bounds(part).cost, share, rng, lanes).patterns

    layer = replace(problem, demand=tuple(count // layers for count in problem.demand))
    found = solve(layer, budget.take(LAYER_SHARE * budget.moves_left))
    found[min(found, key=problem.fill)] -= 1  # the last sheet's parts join the remainder
    repeated = Counter({pattern: count * layers for pattern, count in found.items()})
    return Packing.of(problem, repeated + solve(problem.without(repeated), budget))
