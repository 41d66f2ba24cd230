"""A fresh mix of sheet sizes to try. On a few sheets the best mix may share none with the next best."""

from __future__ import annotations

from collections import Counter

import numpy as np

from sawplan.solvers.packing import Packing
from sawplan.solvers.problem import Problem
from sawplan.solvers.refine.state import LEAST_SAVING
from sawplan.solvers.tree import Pattern, boards_used

MOST_IN_MIX = 12
DRAWS = 12
MOST_SWAPPED = 4


def _drawn(problem: Problem, best: Packing, rng: np.random.Generator) -> Counter[int]:
    """Some of the best plan's sheets swapped for others, at less cost."""
    boards = problem.boards
    bought = [index for index in boards_used(best.patterns).elements() if boards[index].is_bought]
    mix = boards_used(best.patterns) - Counter(rng.permutation(bought)[: 1 + rng.integers(MOST_SWAPPED)].tolist())
    for _ in range(MOST_IN_MIX):
        money = best.cost - LEAST_SAVING - sum(boards[index].cost * count for index, count in mix.items())
        offered = [i for i, b in enumerate(boards) if b.is_bought and b.cost <= money and mix[i] != b.quantity]
        if offered:
            mix[offered[rng.integers(len(offered))]] += 1
    return mix


def cheaper_mix(problem: Problem, best: Packing, rng: np.random.Generator) -> list[Pattern]:
    """Empty sheets: the roomiest of a few mixes that could hold the parts. Or no sheets, if there is none."""
    boards = problem.boards
    if best.uncut_area or best.num_sheets > MOST_IN_MIX or sum(board.is_bought for board in boards) < 2:
        return []
    sizes = [size for size, count in enumerate(problem.demand) if count]
    holders = {frozenset(index for index, board in enumerate(boards) if problem.holds(board, size)) for size in sizes}
    mixes = [list(_drawn(problem, best, rng).elements()) for _ in range(DRAWS)]
    areas = {
        sum(boards[index].area for index in mix): mix for mix in mixes if all(own.intersection(mix) for own in holders)
    }
    if not areas or max(areas) < problem.area:
        return []
    return [Pattern(index, problem.first_cuts[0], ()) for index in areas[max(areas)]]
