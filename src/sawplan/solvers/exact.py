"""An exact search for few pieces or few sizes: it finds a plan of so many sheets, or proves that there is none.

A load is a count of pieces for each size. Tables over all loads give the lowest stack for each, then the lowest strip,
the lowest sheet, and the fewest sheets. Whatever wastes more than the job can spare is dropped on the way (Wang, 1983).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.budget import Budget
from sawplan.solvers.problem import ANY_WIDTHS, EQUAL_HEIGHTS, EQUAL_WIDTHS, NESTING, Problem
from sawplan.solvers.tree import Pattern

MOST_LOADS = 2**20
NEVER = 2**61
MOVES_PER_STEP, LOADS_PER_MOVE = 10, 250  # in a budget

Load = tuple[int, ...]


class Candidate(NamedTuple):
    """A piece, a stack, a strip or a sheet."""

    load: Load
    size: int  # what it takes of the room that it shares with others
    across: int  # the other side
    build: Callable[[], Any]


class Finding(NamedTuple):
    patterns: Counter[Pattern] | None = None
    is_impossible: bool = False


class _OutOfBudgetError(Exception):
    pass


def suits(problem: Problem) -> bool:
    return len(problem.boards) == 1 and prod(count + 1 for count in problem.demand[:64]) <= MOST_LOADS


class _Table:
    """For every load up to `most`, the least total size of items that make it exactly."""

    def __init__(self, most: Sequence[int], budget: Budget | None = None) -> None:
        self.least = np.full([count + 1 for count in most], NEVER, dtype=np.int64)
        self.least.flat[0] = 0
        self.items: list[Candidate] = []
        self.budget = budget

    def charge(self, loads: int) -> None:
        if self.budget:
            self.budget.spend(MOVES_PER_STEP + loads / LOADS_PER_MOVE)
            if self.budget.is_over:
                raise _OutOfBudgetError

    def add(self, item: Candidate) -> None:
        """Any number of it, by doubling."""
        shape, times = self.least.shape, 1
        if (
            any(count >= room for count, room in zip(item.load, shape, strict=True))
            or self.least[item.load] <= item.size
        ):
            return
        self.items.append(item)
        while all(times * count < room for count, room in zip(item.load, shape, strict=True)):
            with_it = self.least[tuple(slice(times * count, None) for count in item.load)]
            np.minimum(with_it, self.least[tuple(map(slice, with_it.shape))] + times * item.size, out=with_it)
            self.charge(with_it.size)
            times *= 2


def _members(load: Load, items: Sequence[Candidate], count: int) -> tuple[Any, ...]:
    """What makes a load from the first `count` items, each built."""
    table, found = _Table(load), []
    for item in items[:count]:
        table.add(item)
    while any(load):
        for item in table.items:
            rest = tuple(whole - part for whole, part in zip(load, item.load, strict=True))
            if min(rest) >= 0 and table.least[rest] + item.size == table.least[load]:
                found.append(item.build())
                load = rest
                break
    return tuple(found)


class _Search:
    def __init__(self, problem: Problem, num_sheets: int, budget: Budget) -> None:
        self.problem, self.budget, self.board = problem, budget, problem.boards[0]
        self.spare = num_sheets * self.board.area - problem.area
        counts = np.ogrid[tuple(slice(count + 1) for count in problem.demand)]
        self.areas: NDArray[np.float64] = np.zeros([count + 1 for count in problem.demand])
        for area, count in zip(problem.areas, counts, strict=True):
            self.areas += float(area) * count

    def _table(self) -> _Table:
        return _Table(self.problem.demand, self.budget)

    def _full_enough(self, table: _Table, chosen: NDArray[np.bool_], room: NDArray[Any] | int) -> Iterator[Load]:
        """The chosen loads, but for those that waste too much of their room."""
        table.charge(3 * chosen.size)
        chosen = chosen & (room - self.areas <= self.spare + 1e-9 * self.board.area)
        chosen.flat[0] = False
        for load in np.argwhere(chosen).tolist():
            table.charge(0)
            yield tuple(load)

    def _stacks(self, is_cross: bool) -> list[Candidate]:
        """With their widths as sizes."""
        problem, pieces = self.problem, []
        for size in range(len(problem.sizes)):
            load = tuple(int(other == size) for other in range(len(problem.sizes)))
            for piece in problem.ways(size, self.board, is_cross) if problem.demand[size] else ():
                width, height = problem.extent(piece, is_cross)
                pieces.append(Candidate(load, height, width, partial(tuple, piece)))
        if problem.freedom < EQUAL_WIDTHS:
            return [
                Candidate(each.load, each.across, each.size, partial(_members, each.load, [each], 1)) for each in pieces
            ]
        highest = min(self.board.across(is_cross), problem.max_strip)
        stacks, table = [], self._table()
        for width, run in groupby(sorted(pieces, key=_across), key=_across):
            table = table if problem.freedom >= ANY_WIDTHS else self._table()
            before = np.minimum(table.least, highest + 1)
            for each in run:
                table.add(each)
            for load in self._full_enough(table, table.least < before, float(width) * table.least):
                build = partial(_members, load, table.items, len(table.items))
                stacks.append(Candidate(load, width, int(table.least[load]), build))
        return stacks

    def _strips(self, is_cross: bool) -> Iterator[Candidate]:
        """The lowest for each load, with their heights as sizes, from the lowest up."""
        problem, table = self.problem, self._table()
        length = self.board.along(is_cross)
        is_known = np.zeros(table.least.shape, dtype=bool)
        for highest, run in groupby(sorted(self._stacks(is_cross), key=_across), key=_across):
            table = self._table() if problem.freedom == EQUAL_HEIGHTS else table
            count, height = len(table.items), max(highest, problem.min_strip)
            for each in run:
                table.add(each)
            if len(table.items) > count:
                is_new = (table.least <= length) & ~is_known
                is_known |= is_new
                for load in self._full_enough(table, is_new, height * length):
                    yield Candidate(load, height, length, partial(_members, load, table.items, len(table.items)))

    def _sheets(self, is_cross: bool) -> Iterator[Candidate]:
        table = self._table()
        for strip in self._strips(is_cross):
            table.add(strip)

        def build(load: Load) -> Pattern:
            return Pattern.of(0, is_cross, _members(load, table.items, len(table.items)))

        for load in self._full_enough(table, table.least <= self.board.across(is_cross), self.board.area):
            yield Candidate(load, 1, 1, partial(build, load))

    def fewest(self) -> tuple[int, Callable[[], tuple[Pattern, ...]]]:
        table = self._table()
        for is_cross in self.problem.first_cuts:
            for sheet in self._sheets(is_cross):
                table.add(sheet)
        demand = self.problem.demand
        return int(table.least[demand]), partial(_members, demand, table.items, len(table.items))


def _across(item: Candidate) -> int:
    return item.across


def solve_exactly(problem: Problem, num_sheets: int, budget: Budget) -> Finding:
    """Neither a plan nor a proof if the budget runs out. It knows no inner strips, so with them it proves nothing."""
    try:
        fewest, build = _Search(problem, num_sheets, budget).fewest()
    except _OutOfBudgetError:
        return Finding()
    return Finding(Counter(build())) if fewest <= num_sheets else Finding(is_impossible=problem.freedom < NESTING)
