"""The linear programme: the cheapest mix of the known patterns that covers the demand."""

from __future__ import annotations

from collections import Counter

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.budget import Budget
from sawplan.solvers.linear import new_highs, run
from sawplan.solvers.problem import Problem
from sawplan.solvers.tree import Pattern

MANY = 2**62
TOLERANCE = 1e-7
UNCUT_COST = 1000.0  # per sheet's area left uncut, plus a little per piece: keeps the programme feasible
MOVES_PER_SOLVE, MOVES_PER_STEP = 300, 0.5  # in a budget; a step of the simplex counts once per size
PRIMAL_SIMPLEX = 4  # new columns leave the last basis feasible


class Master:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.patterns: list[Pattern] = []
        self.demand = [MANY] * len(problem.sizes)  # the most pieces of a size that one pattern counts for
        self._entries: list[list[tuple[int, int]]] = [[] for _ in problem.sizes]  # column and pieces, per size
        self._known: set[tuple[int, frozenset[tuple[int, int]]]] = set()
        self._highs = new_highs(presolve="off", simplex_strategy=PRIMAL_SIMPLEX)
        for _ in range(len(problem.sizes) + len(problem.boards)):
            self._highs.addRow(0, np.inf, 0, [], [])
        for size, area in enumerate(problem.areas):
            self._highs.addCol(2 + UNCUT_COST * area / problem.board_area, 0, np.inf, 1, [size], [1.0])
        self._set_rows(problem)

    def _set_rows(self, rest: Problem) -> None:
        for row, count in enumerate(rest.demand):
            self._highs.changeRowBounds(row, count, np.inf)
        for row, board in enumerate(rest.boards, len(rest.sizes)):
            self._highs.changeRowBounds(row, -np.inf, np.inf if board.quantity is None else board.quantity)

    def ask(self, rest: Problem) -> None:
        """Set what is left of the demand and the stock. A pattern counts for no more pieces than are wanted."""
        self._set_rows(rest)
        for row, count in enumerate(rest.demand):
            if count != self.demand[row]:
                for column, pieces in self._entries[row]:
                    if pieces > min(count, self.demand[row]):
                        self._highs.changeCoeff(row, column, min(pieces, count))
                self.demand[row] = count

    def worth(self, pattern: Pattern, values: NDArray[np.float64]) -> float:
        return float(
            sum(values[size] * min(count, self.demand[size]) for size, count in Counter(pattern.sizes()).items())
        )

    def add(self, pattern: Pattern) -> bool:
        """False if a pattern with the same parts is known."""
        counts = Counter(pattern.sizes())
        key = (pattern.board, frozenset(counts.items()))
        if key in self._known:
            return False
        self._known.add(key)
        for size, count in counts.items():
            self._entries[size].append((len(self.demand) + len(self.patterns), count))
        self.patterns.append(pattern)
        rows = [*counts, len(self.demand) + pattern.board]
        entries = [*(min(count, self.demand[size]) for size, count in counts.items()), 1]
        self._highs.addCol(self.problem.boards[pattern.board].cost, 0, np.inf, len(rows), rows, entries)
        return True

    def pieces(self) -> NDArray[np.int64]:
        """Of each size, on each pattern."""
        table = np.zeros((len(self.patterns), len(self.demand)), dtype=np.int64)
        for size, entries in enumerate(self._entries):
            columns, counts = np.array(entries, dtype=np.int64).reshape(-1, 2).T
            table[columns - len(self.demand), size] = counts
        return table

    def solve(self, budget: Budget) -> float:
        """Returns the cost."""
        run(self._highs)
        info = self._highs.getInfo()
        budget.spend(MOVES_PER_SOLVE + MOVES_PER_STEP * info.simplex_iteration_count * len(self.demand))
        return float(info.objective_function_value)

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
