"""What books a saw cuts, and which of two plans it cuts at less cost."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from sawplan.model.score import Score, cycles_for
from sawplan.solvers.packing import COST_DIGITS, Packing
from sawplan.solvers.problem import NO_LIMIT
from sawplan.solvers.refine.state import LEAST_SAVING, MANY
from sawplan.solvers.tree import Book, Pattern


class Limits(NamedTuple):
    """What a plan takes, or may take. Its money pays for the cycles too."""

    money: float
    books: int = MANY
    sheets: int = MANY

    def less(self, other: Limits) -> Limits:
        return Limits(self.money - other.money, self.books - other.books, self.sheets - other.sheets)


@dataclass(frozen=True)
class BookRule:
    """With the bounds that a search may stop at."""

    height: int = 1
    cycle_cost: float = 0.0
    least_cycles: int = 0
    least_cost: float = 0.0

    def cycles(self, packing: Packing) -> int:
        return cycles_for(packing.patterns.values(), self.height)

    def score(self, packing: Packing) -> Score:
        cycles = self.cycles(packing)
        return Score(packing.uncut_area, round(packing.cost + self.cycle_cost * cycles, COST_DIGITS), cycles)

    def is_met(self, packing: Packing) -> bool:
        return self.cycles(packing) <= self.least_cycles and (not self.cycle_cost or packing.meets(self.least_cost))

    def better(self, one: Packing, other: Packing) -> Packing:
        """The first among equals. A cycle that costs nothing is not worth a sheet, even an owned one."""
        takes_more = other.num_sheets > one.num_sheets or other.free_stock_area > one.free_stock_area
        if not self.cycle_cost and takes_more and (other.uncut_area, other.cost) == (one.uncut_area, one.cost):
            return one
        return min(one, other, key=self.score)

    def taken_by(self, packing: Packing) -> Limits:
        cycles = self.cycles(packing)
        return Limits(packing.cost + self.cycle_cost * cycles, cycles, packing.num_sheets)

    def below(self, taken: Limits) -> Limits:
        """Within which a plan is better than one that takes this."""
        if self.cycle_cost:
            return Limits(taken.money - LEAST_SAVING)
        return Limits(taken.money + LEAST_SAVING / 2, taken.books - 1, taken.sheets)

    def books(self, patterns: Mapping[Pattern, int], most_alike: int = NO_LIMIT) -> list[Book]:
        """With no more than `most_alike` full books of one pattern."""
        books = []
        for pattern, count in patterns.items():
            full, rest = divmod(count, self.height)
            books += [Book(pattern, self.height)] * min(full, most_alike) + [Book(pattern, rest)] * bool(rest)
        return books
