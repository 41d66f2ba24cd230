"""Bars that must all be nearly full. There are few ways to fill one, so a dive can choose among them all.

Ruin and recreate seldom finds such a plan, as no plan near it is any better than the others.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from math import ceil

import numpy as np

from sawplan.solvers.budget import Budget
from sawplan.solvers.linear import new_highs, run
from sawplan.solvers.packing import Packing
from sawplan.solvers.patterns.master import MOVES_PER_SOLVE
from sawplan.solvers.problem import Problem
from sawplan.solvers.tree import Pattern

Fill = tuple[int, ...]  # the sizes on one bar

MOST_FILLS, MOST_TRIED = 30_000, 200_000
MOST_ON_A_BAR = 50
MOVES_PER_TRY, MOVES_PER_COLUMN, MOVES_PER_STEP = 1, 0.1, 0.01  # a step of the simplex counts once per column
DEAD_ENDS = 30  # before a dive starts again
WHOLE = 1e-6


def suits(problem: Problem) -> bool:
    """One length of bar."""
    width = problem.boards[0].width
    is_plain = len(problem.boards) == 1 and True in problem.first_cuts and not problem.has_allowances
    return is_plain and all(size.width == width and not size.can_turn for size in problem.sizes)


def _fills(problem: Problem, slack: int, budget: Budget) -> list[Fill] | None:
    """Every way to fill a bar but for `slack`. None if there are too many."""
    order = sorted(range(len(problem.sizes)), key=lambda size: -problem.sizes[size].length)
    falling = [-problem.sizes[size].length for size in order]
    found: list[Fill] = []
    open_fills: list[tuple[Fill, int, int]] = [((), 0, problem.boards[0].length)]
    for _ in range(MOST_TRIED):
        if not open_fills:
            return found
        budget.spend(MOVES_PER_TRY)
        fill, first, room = open_fills.pop()
        if len(found) > MOST_FILLS or len(fill) > MOST_ON_A_BAR or len(open_fills) > MOST_TRIED:
            break
        for at in range(bisect_left(falling, -room, first), len(order)):
            rest = room + falling[at]
            is_full, has_room = rest <= slack, rest >= -falling[-1]
            if (is_full or has_room) and fill.count(order[at]) < problem.demand[order[at]]:
                found += [(*fill, order[at])] * is_full
                open_fills += [((*fill, order[at]), at, rest)] * has_room
    return None


class _Programme:
    """A mix of fills that makes exactly the demand from at most so many bars."""

    def __init__(self, problem: Problem, fills: list[Fill], num_bars: int, budget: Budget) -> None:
        self.highs, self.size, self.budget = new_highs(presolve="off"), len(fills), budget
        for count in problem.demand:
            self.highs.addRow(count, count, 0, [], [])
        self.highs.addRow(0, num_bars, 0, [], [])
        for fill in fills:
            entries = {**Counter(fill), len(problem.demand): 1}
            self.highs.addCol(0, 0, np.inf, len(entries), list(entries), list(entries.values()))

    def _solve(self, low: np.ndarray, high: np.ndarray) -> np.ndarray | None:
        import highspy

        self.highs.changeColsBounds(self.size, np.arange(self.size, dtype=np.int32), low, high)
        run(self.highs)
        steps = self.highs.getInfo().simplex_iteration_count
        self.budget.spend(MOVES_PER_SOLVE + self.size * (MOVES_PER_COLUMN + MOVES_PER_STEP * steps))
        is_solved = self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(self.highs.getSolution().col_value) if is_solved else None

    def dive(self, rng: np.random.Generator) -> tuple[np.ndarray | None, bool]:
        """Round up the fill that is nearest to a whole bar; at a dead end, round it down instead.

        Returns how often each fill is cut, if that was found, and whether another dive might do better.
        """
        self.highs.changeColsCost(self.size, np.arange(self.size, dtype=np.int32), rng.random(self.size))
        bounds, dead_ends = [(np.zeros(self.size), np.full(self.size, np.inf))], 0
        while bounds and dead_ends < DEAD_ENDS and not self.budget.is_over:
            low, high = bounds.pop()
            if (counts := self._solve(low, high)) is None:
                dead_ends += 1
                continue
            fractions = counts - np.floor(counts + WHOLE)
            if fractions[at := int(fractions.argmax())] < WHOLE:
                return np.rint(counts).astype(int), False
            raised, lowered = low.copy(), high.copy()
            raised[at] = ceil(counts[at])
            lowered[at] = raised[at] - 1
            bounds += [(low, lowered), (raised, high)]
        return None, bool(bounds)


def full_bars(problem: Problem, num_bars: int, budget: Budget, rng: np.random.Generator) -> Packing | None:
    """A plan on so many bars, if one is found."""
    run_of_parts = sum(size.length * count for size, count in zip(problem.sizes, problem.demand, strict=True))
    slack = num_bars * problem.boards[0].length - run_of_parts
    if slack < 0 or not (fills := _fills(problem, slack, budget)):
        return None
    programme, is_open = _Programme(problem, fills, num_bars, budget), True
    while is_open and not budget.is_over:
        counts, is_open = programme.dive(rng)
        if counts is not None:
            used = {fills[at]: int(counts[at]) for at in np.flatnonzero(counts)}
            patterns = {Pattern.of(0, True, [[[(size, False)]] for size in fill]): n for fill, n in used.items()}
            return Packing.of(problem, patterns)
    return None
