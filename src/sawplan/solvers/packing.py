"""A problem's solution: patterns with their counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from math import fsum

from sawplan.solvers.problem import Problem
from sawplan.solvers.tree import Pattern, boards_used

COST_DIGITS = 7  # costs that agree to this many decimals are equal; a usual board costs 1 at most
TOLERANCE = 10.0 ** (1 - COST_DIGITS)  # a cost this close to its bound meets it


@dataclass(frozen=True)
class Packing:
    """Patterns with their counts. It never cuts more than the demand."""

    patterns: Counter[Pattern]
    uncut_area: int
    cost: float
    free_stock_area: int  # of the owned offcuts that it uses, while it buys nothing
    last_fill: int  # the part area on the emptiest bought sheet: the less, the larger its offcut

    @staticmethod
    def of(problem: Problem, patterns: Mapping[Pattern, int]) -> Packing:
        kept = Counter(
            {
                pattern: count
                for pattern, count in patterns.items()
                if count and pattern.strips and problem.allows(pattern)
            }
        )
        fills = {pattern: problem.fill(pattern) for pattern in kept}
        used = boards_used(kept)
        cost = round(fsum(problem.boards[board].cost * count for board, count in used.items()), COST_DIGITS)
        bought = (fill for pattern, fill in fills.items() if problem.boards[pattern.board].cost or not cost)
        return Packing(
            patterns=kept,
            uncut_area=problem.area - sum(fills[pattern] * count for pattern, count in kept.items()),
            cost=cost,
            free_stock_area=0 if cost else sum(problem.boards[board].area * count for board, count in used.items()),
            last_fill=min(bought, default=0),
        )

    @property
    def num_sheets(self) -> int:
        return self.patterns.total()

    @property
    def price(self) -> tuple[int, float, int]:
        return (self.uncut_area, self.cost, self.free_stock_area)

    @property
    def rank(self) -> tuple[int, float, int, int, int]:
        """Lower is better."""
        return (*self.price, self.last_fill, len(self.patterns))

    def meets(self, cost_bound: float) -> bool:
        return not self.uncut_area and self.cost <= cost_bound + TOLERANCE


def best_of(*packings: Packing) -> Packing:
    """The best one, the earliest among equals."""
    return min(packings, key=lambda packing: packing.rank)
