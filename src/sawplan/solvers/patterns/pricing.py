"""The most valuable patterns at given part values: best stacks, then best strips, then the best sheet."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sawplan.solvers.mend import mended_strip
from sawplan.solvers.patterns.knapsack import OVERFLOW, POINT, fronts, records
from sawplan.solvers.problem import ANY_HEIGHTS, ANY_WIDTHS, EQUAL_HEIGHTS, NESTING, Problem
from sawplan.solvers.tree import Pattern, TreeStack, TreeStrip, sizes_in

FRONT_SIZE = 60_000
EXACT_GAIN = 1e-13  # only rounding noise is ignored
COARSE_GAINS = (1e-5, 1e-4, 1e-3)  # of a sheet's cost: thinner fronts for when the exact ones outgrow memory
COLUMNS = 6  # patterns offered per call
POINTS_PER_MOVE, POINTS_PER_STRIP = 150, 6000


class _TooManyPointsError(Exception):
    pass


@dataclass(frozen=True)
class Priced:
    patterns: list[Pattern]
    most: float | None  # no pattern is worth more; None if the fronts had to be thinned, or strips may nest
    moves: float


def _points(values: ArrayLike, lengths: ArrayLike) -> NDArray[np.void]:
    points = np.empty(np.size(values), POINT)
    points["value"], points["length"], points["item"] = values, lengths, np.arange(len(points))
    return points


def _load(front: NDArray[np.void], lengths: NDArray[np.int32], within: int) -> Iterator[int]:
    """The items of the front's best load within a length."""
    reach = front["length"]
    while at := int(reach.searchsorted(within, side="right")) - 1:
        item = int(front["item"][at])
        yield item
        within = int(reach[at] - lengths[item])


class Pricer:
    """For one board and one direction of the first cut. Its patterns have no inner strips.

    The knapsacks know no allowances, so their best is a bound under those too. The patterns keep to them.
    """

    def __init__(self, problem: Problem, board: int, is_cross: bool) -> None:
        self.problem = problem
        # Strips of equal heights need no allowance, so they may be the better ones after all.
        has_plain = problem.has_allowances and problem.freedom > EQUAL_HEIGHTS
        self._plain = Pricer(replace(problem, freedom=EQUAL_HEIGHTS), board, is_cross) if has_plain else None
        self.board, self.is_cross, self._work = board, is_cross, 0
        self.freedom, self.min_strip = problem.freedom, problem.min_strip
        self.length, self.height = problem.boards[board].frame(is_cross)
        self.highest = min(self.height, problem.max_strip)
        sizes = (size for size, count in enumerate(problem.demand) if count)
        extents = {
            p: problem.extent(p, is_cross)
            for size in sizes
            for p in problem.ways(size, problem.boards[board], is_cross)
        }
        shared = int(self.freedom == EQUAL_HEIGHTS)  # the side that the first knapsacks' pieces share
        self.pieces = sorted(extents, key=lambda piece: (extents[piece][shared], extents[piece], piece))
        self.sizes = np.array([size for size, _ in self.pieces], dtype=np.int64)
        self.widths, self.heights = np.array([extents[p] for p in self.pieces], dtype=np.int32).reshape(-1, 2).T
        self.ends = np.flatnonzero(np.diff(self.heights if shared else self.widths, append=0)) + 1  # of each run

    def price(self, values: NDArray[np.float64]) -> Priced:
        for least_gain in (EXACT_GAIN, *COARSE_GAINS):
            self._work = 0
            try:
                patterns, most = self._best_patterns(values, least_gain)
            except _TooManyPointsError:
                continue
            is_exact = least_gain == EXACT_GAIN and self.freedom < NESTING
            return Priced(patterns, most if is_exact else None, 500 + self._work / POINTS_PER_MOVE)
        return Priced([], None, 0)

    def _fronts(
        self, items: NDArray[np.void], ends: NDArray[np.intp], room: int, least_gain: float, is_cumulative: bool = False
    ) -> list[NDArray[np.void]]:
        out = np.empty(FRONT_SIZE * (20 if is_cumulative else 2), POINT)
        spare, out_ends = np.empty(FRONT_SIZE, POINT), np.zeros(len(ends), dtype=np.int64)
        self._work += _checked(
            fronts(items, ends.astype(np.int64), room, least_gain, out, spare, out_ends, is_cumulative)
        )
        return np.split(out, out_ends)[:-1]

    def _best_stacks(
        self, values: NDArray[np.float64], least_gain: float
    ) -> tuple[NDArray[np.void], Callable[[int], TreeStack]]:
        """Each with its value, its height as the length, and its widest piece as the item; and a way to build one."""
        parts = _points(values, self.heights)
        if self.freedom == ANY_HEIGHTS or not self.pieces:
            return parts, lambda at: (self.pieces[at],)
        runs = self._fronts(parts, self.ends, self.highest, least_gain, self.freedom >= ANY_WIDTHS)
        # The points of a narrower run stand in that one already.
        own = [front[front["item"] >= first] for front, first in zip(runs, [0, *self.ends], strict=False)]
        stacks, run_of = np.concatenate(own), np.repeat(np.arange(len(own)), list(map(len, own)))

        def stack_at(at: int) -> TreeStack:
            return tuple(self.pieces[item] for item in _load(runs[run_of[at]], self.heights, stacks["length"][at]))

        return stacks, stack_at

    def _best_strips(
        self, values: NDArray[np.float64], least_gain: float
    ) -> tuple[NDArray[np.void], Callable[[int], TreeStrip]]:
        """Each with its value, and its height as the length; and a way to build one."""
        if self.freedom == EQUAL_HEIGHTS:
            runs = self._fronts(_points(values, self.widths), self.ends, self.length, least_gain)
            strips = _points([front["value"][-1] for front in runs], self.heights[self.ends - 1])
            return strips, lambda at: tuple((self.pieces[item],) for item in _load(runs[at], self.widths, self.length))

        # Stacks join the strip's knapsack from the lowest up, so each record is the best strip of its height.
        stacks, stack_at = self._best_stacks(values, least_gain)
        order = np.argsort(stacks["length"], kind="stable")
        offered = _points(stacks["value"][order], self.widths[stacks["item"][order]])
        spare, front, loads = (np.empty(FRONT_SIZE, POINT) for _ in range(3))
        best = np.empty(len(order), POINT)
        found, work = records(offered, self.length, least_gain, front, spare, loads, best)
        best = best[: _checked(found)]
        self._work += work

        def strip_at(at: int) -> TreeStrip:
            load = loads[best["length"][at - 1] if at else 0 : best["length"][at]].tolist()
            return sum(((stack_at(order[item]),) * count for _, count, item in load), ())

        return _points(best["value"], np.maximum(stacks["length"][order[best["item"]]], self.min_strip)), strip_at

    def _allowed_strips(
        self, values: NDArray[np.float64], found: Iterable[TreeStrip], height: int
    ) -> tuple[NDArray[np.void], Callable[[int], TreeStrip]]:
        """As `_best_strips` gives them, but mended, and as high as they must be cut."""
        problem, is_cross = self.problem, self.is_cross
        mended = (mended_strip(problem, strip, self.board, is_cross) for strip in found)
        heights = {strip: problem.strip_height(strip, is_cross) for strip in mended if strip}
        self._work += POINTS_PER_STRIP * len(heights)
        strips = sorted((strip for strip in heights if heights[strip] <= height), key=heights.__getitem__)
        worth = [sum(values[size] for size in sizes_in([strip])) for strip in strips]
        return _points(worth, [heights[strip] for strip in strips]), strips.__getitem__

    def _best_patterns(self, values: NDArray[np.float64], least_gain: float) -> tuple[list[Pattern], float]:
        strips, strip_at = self._best_strips(values[self.sizes], least_gain)
        patterns, most = self._best_sheets(strips, strip_at, self.height, least_gain)
        if not self.problem.has_allowances:
            return patterns, most
        found = list(map(strip_at, range(len(strips))))
        if self._plain:
            strips, strip_at = self._plain._best_strips(values[self._plain.sizes], least_gain)
            found += map(strip_at, range(len(strips)))
        height = self.height - self.problem.boards[self.board].least_rests(self.is_cross).top
        allowed = self._best_sheets(*self._allowed_strips(values, found, height), max(0, height), least_gain)[0]
        return [*allowed, *filter(self.problem.fits, patterns)], most

    def _best_sheets(
        self, strips: NDArray[np.void], strip_at: Callable[[int], TreeStrip], height: int, least_gain: float
    ) -> tuple[list[Pattern], float]:
        heights = strips["length"]
        (sheet,) = self._fronts(strips, np.array([len(strips)]), height, least_gain)

        # The best sheet around each of the most promising strips: several columns save rounds of the programme.
        rests = height - heights
        worth = strips["value"] + sheet["value"][sheet["length"].searchsorted(rests, side="right") - 1]
        choices = {
            tuple(sorted((int(at), *_load(sheet, heights, rests[at])))): None
            for at in np.argsort(-worth, kind="stable")[:COLUMNS]
        }
        built = {at: strip_at(at) for choice in choices for at in set(choice)}
        patterns = [Pattern.of(self.board, self.is_cross, (built[at] for at in choice)) for choice in choices]
        return patterns, float(sheet["value"][-1])


def _checked(result: int) -> int:
    if result == OVERFLOW:
        raise _TooManyPointsError
    return result
