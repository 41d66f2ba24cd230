"""Which sheets a search tries to fit all parts on: a mix that costs less than the best plan's."""

from __future__ import annotations

from collections import Counter
from math import ceil

import numpy as np

from sawplan.solvers.problem import COST_DIGITS, Packing, Pattern, Problem, boards_used

DRAWS = 80
MOST_SWAPPED = 4
MOST_ADDED = 12
STEP = 10.0 ** (1 - COST_DIGITS)


class Mixes:
    """Proposes the roomiest cheaper mix first, and other ones as it is seen to fail."""

    def __init__(self, problem: Problem, cost_bound: float) -> None:
        self.problem = problem
        self.cost_bound = cost_bound
        self._tries: Counter[tuple[int, ...]] = Counter()
        self._bought = [index for index, board in enumerate(problem.boards) if board.cost and board.quantity != 0]
        holders = (
            frozenset(index for index, board in enumerate(problem.boards) if board.holds(size))
            for size, count in zip(problem.sizes, problem.demand, strict=True)
            if count and len(problem.boards) > 1
        )
        self._holders = set(holders)

    @property
    def has_choice(self) -> bool:
        return len(self._bought) > 1

    def aim(self, best: Packing, rng: np.random.Generator) -> list[Pattern] | None:
        """The best plan's sheets, less those to dissolve, plus empty ones. None if no mix is worth a try."""
        used = boards_used(best.patterns)
        mix = [used[index] for index in range(len(self.problem.boards))]
        for index, board in enumerate(self.problem.boards):
            if not board.cost or best.uncut_area:  # all that could help
                useful = mix[index] + ceil(2 * (best.uncut_area or self.problem.area) / board.area)
                mix[index] = min(useful, self.problem.num_pieces, useful if board.quantity is None else board.quantity)
        if not best.uncut_area:
            options = {option: None for option in self._cheaper(mix, best.cost, rng) if self._could_hold(option)}
            if not options:
                return None
            chosen = max(options, key=lambda option: self._spare_area(option) / (1 + self._tries[option]) ** 2)
            self._tries[chosen] += 1
            mix = list(chosen)
        sheets: list[Pattern] = []
        for pattern in sorted(best.patterns, key=self.problem.fill, reverse=True):
            count = min(best.patterns[pattern], mix[pattern.board])
            sheets += [pattern] * count
            mix[pattern.board] -= count
        for index, count in enumerate(mix):
            sheets += [Pattern(index, self.problem.first_cuts[0], ())] * count
        return sheets or None

    def _cheaper(self, mix: list[int], limit: float, rng: np.random.Generator) -> list[tuple[int, ...]]:
        """Drop one sheet; or drop a few at random and add others while the cost stays below the limit."""
        boards = self.problem.boards
        options = [tuple(count - (i == index) for i, count in enumerate(mix)) for index in self._bought if mix[index]]
        for _ in range(DRAWS * self.has_choice):
            option = list(mix)
            for _ in range(1 + rng.integers(MOST_SWAPPED)):
                if held := [index for index in self._bought if option[index]]:
                    option[held[rng.integers(len(held))]] -= 1
            for _ in range(MOST_ADDED):
                money = limit - STEP - self._cost(option)
                affordable = [i for i in self._bought if boards[i].cost <= money and option[i] != boards[i].quantity]
                if not affordable:
                    break
                option[affordable[rng.integers(len(affordable))]] += 1
            options.append(tuple(option))
        return options

    def _cost(self, mix: list[int] | tuple[int, ...]) -> float:
        return sum(board.cost * count for board, count in zip(self.problem.boards, mix, strict=True))

    def _spare_area(self, mix: tuple[int, ...]) -> int:
        return (
            sum(board.area * count for board, count in zip(self.problem.boards, mix, strict=True)) - self.problem.area
        )

    def _could_hold(self, mix: tuple[int, ...]) -> bool:
        return (
            self._cost(mix) >= self.cost_bound - STEP
            and self._spare_area(mix) >= 0
            and all(any(mix[index] for index in holders) for holders in self._holders)
        )
