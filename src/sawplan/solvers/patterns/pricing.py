"""The most valuable patterns at given part values: best stacks, then best strips, then the best sheet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sawplan.solvers.patterns.knapsack import OVERFLOW, POINT, fronts, records
from sawplan.solvers.problem import Pattern, Problem, Stack, Strip

FRONT_SIZE = 60_000
EXACT_GAIN = 1e-13  # only rounding noise is ignored
COARSE_GAINS = (1e-5, 1e-4, 1e-3)  # of a sheet's cost: thinner fronts for when the exact ones outgrow memory
COLUMNS = 6  # patterns offered per call
POINTS_PER_MOVE = 150


class _TooManyPointsError(Exception):
    pass


@dataclass(frozen=True)
class Priced:
    patterns: list[Pattern]
    most: float | None  # no pattern is worth more; None if the fronts had to be thinned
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
    """For one board and one direction of the first cut."""

    def __init__(self, problem: Problem, board: int, is_cross: bool) -> None:
        self.board, self.is_cross = board, is_cross
        self.length, self.height = problem.boards[board].frame(is_cross)
        pieces = (piece for size, count in enumerate(problem.demand) if count for piece in problem.pieces_of(size))
        extents = sorted((problem.extent(piece, is_cross), piece) for piece in pieces)
        extents = [
            (extent, piece) for extent, piece in extents if extent[0] <= self.length and extent[1] <= self.height
        ]
        self.pieces = [piece for _, piece in extents]
        self.sizes = np.array([size for size, _ in self.pieces], dtype=np.int64)
        self.widths, self.heights = np.array([extent for extent, _ in extents], dtype=np.int32).reshape(-1, 2).T
        self.ends = np.flatnonzero(np.diff(self.widths, append=0)) + 1  # of each run of one width

    def price(self, values: NDArray[np.float64]) -> Priced:
        for least_gain in (EXACT_GAIN, *COARSE_GAINS):
            try:
                patterns, most, work = self._price(values, least_gain)
            except _TooManyPointsError:
                continue
            return Priced(patterns, most if least_gain == EXACT_GAIN else None, 500 + work / POINTS_PER_MOVE)
        return Priced([], None, 0)

    def _price(self, values: NDArray[np.float64], least_gain: float) -> tuple[list[Pattern], float, int]:
        spare, front, loads, sheet = (np.empty(FRONT_SIZE, POINT) for _ in range(4))
        stacks, stack_ends = np.empty(2 * FRONT_SIZE, POINT), np.zeros(len(self.ends), dtype=np.int64)
        parts = _points(values[self.sizes], self.heights)
        work = _checked(fronts(parts, self.ends, self.height, least_gain, stacks, spare, stack_ends))

        # Stacks join the strip's knapsack from the lowest up, so each record is the best strip of its height.
        real = np.flatnonzero(stacks["item"][: stack_ends.max(initial=0)] >= 0)
        real = real[np.argsort(stacks["length"][real], kind="stable")]
        offered = _points(stacks["value"][real], self.widths[stacks["item"][real]])
        best = np.empty(len(real), POINT)
        found, more = records(offered, self.length, least_gain, front, spare, loads, best)
        best = best[: _checked(found)]
        strip_heights = stacks["length"][real[best["item"]]]

        strips, end = _points(best["value"], strip_heights), np.zeros(1, dtype=np.int64)
        work += more + _checked(fronts(strips, np.array([found]), self.height, least_gain, sheet, spare, end))
        sheet = sheet[: end[0]]

        def stack_at(at: int) -> Stack:
            run = int(stack_ends.searchsorted(at, side="right"))
            own = stacks[stack_ends[run - 1] if run else 0 : stack_ends[run]]
            return tuple(self.pieces[item] for item in _load(own, self.heights, stacks["length"][at]))

        built: dict[int, Strip] = {}

        def strip_at(at: int) -> Strip:
            if at not in built:
                load = loads[best["length"][at - 1] if at else 0 : best["length"][at]].tolist()
                built[at] = sum(((stack_at(real[item]),) * count for _, count, item in load), ())
            return built[at]

        # The best sheet around each of the most promising strips: several columns save rounds of the programme.
        rests = self.height - strip_heights
        worth = best["value"] + sheet["value"][sheet["length"].searchsorted(rests, side="right") - 1]
        choices = {
            tuple(sorted((int(at), *_load(sheet, strip_heights, rests[at])))): None
            for at in np.argsort(-worth, kind="stable")[:COLUMNS]
        }
        patterns = [Pattern.of(self.board, self.is_cross, map(strip_at, choice)) for choice in choices]
        return patterns, float(sheet["value"][-1]), work


def _checked(result: int) -> int:
    if result == OVERFLOW:
        raise _TooManyPointsError
    return result
