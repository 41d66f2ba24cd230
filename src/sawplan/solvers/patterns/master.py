"""The linear programme: the cheapest mix of the known patterns that covers the demand."""

from __future__ import annotations

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.linear import new_highs
from sawplan.solvers.problem import Pattern, Problem

UNCUT_COST = 1000.0  # per sheet's area left uncut, plus a little per piece: keeps the programme feasible
PRIMAL_SIMPLEX = 4  # new columns leave the last basis feasible


class Master:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.patterns: list[Pattern] = []
        self._known: set[tuple[int, frozenset[tuple[int, int]]]] = set()
        self._highs = new_highs(presolve="off", simplex_strategy=PRIMAL_SIMPLEX)
        for _ in range(len(problem.sizes) + len(problem.boards)):
            self._highs.addRow(0, np.inf, 0, [], [])
        for size, area in enumerate(problem.areas):
            self._highs.addCol(2 + UNCUT_COST * area / problem.board_area, 0, np.inf, 1, [size], [1.0])
        self.ask(problem)

    def ask(self, rest: Problem) -> None:
        """Set the demand and the stock."""
        for row, count in enumerate(rest.demand):
            self._highs.changeRowBounds(row, count, np.inf)
        for row, board in enumerate(rest.boards, len(rest.sizes)):
            self._highs.changeRowBounds(row, -np.inf, np.inf if board.quantity is None else board.quantity)

    def add(self, pattern: Pattern) -> bool:
        """False if a pattern with the same parts is known."""
        counts = Counter(pattern.sizes())
        key = (pattern.board, frozenset(counts.items()))
        if key in self._known:
            return False
        self._known.add(key)
        self.patterns.append(pattern)
        rows = [*counts, len(self.problem.sizes) + pattern.board]
        self._highs.addCol(self.problem.boards[pattern.board].cost, 0, np.inf, len(rows), rows, [*counts.values(), 1])
        return True

    def solve(self) -> tuple[float, int]:
        """Returns the cost and the simplex steps taken."""
        self._highs.run()
        info = self._highs.getInfo()
        return info.objective_function_value, info.simplex_iteration_count

    def prices(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """What a piece of each size is worth, and what a sheet of each board costs, its scarcity included."""
        duals = np.array(self._highs.getSolution().row_dual)
        sizes, boards = np.split(duals, [len(self.problem.sizes)])
        return np.maximum(sizes, 0), np.array([board.cost for board in self.problem.boards]) - boards

    def counts(self) -> list[tuple[Pattern, float]]:
        """The patterns in use, the most used first."""
        values = np.array(self._highs.getSolution().col_value[len(self.problem.sizes) :])
        used = np.flatnonzero(values > 1e-6)
        return [(self.patterns[at], float(values[at])) for at in used[np.argsort(-values[used], kind="stable")]]
