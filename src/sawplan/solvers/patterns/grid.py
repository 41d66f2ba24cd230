"""A bound on what a sheet is worth in any number of stages: Gilmore and Gomory's recursion, on a coarse grid.

Sides are rounded down to the grid, so whatever fits the sheet fits here too. The reverse does not hold: its loads are
columns for a proof, and no patterns to cut.
"""

from __future__ import annotations

from math import sqrt

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.jit import Kernel
from sawplan.solvers.patterns.pricing import Priced
from sawplan.solvers.problem import Problem
from sawplan.solvers.tree import Pattern, TreePiece

CELLS = 200_000
MOST_WORTH = 2**30  # of a sheet, in the table's whole numbers
STEPS_PER_MOVE = 5000
COLUMNS = 6


@Kernel
def fill_table(table: NDArray[np.int32], spare: NDArray[np.int32], lengths: NDArray[np.int32]) -> int:
    """From single parts at their sizes, the most that a rectangle of each size holds. Returns the work done.

    A cut need only take off a piece that beats every smaller one, and every way to cut it in that same direction.
    """
    height, num_lengths, work = table.shape[1], 0, 0
    crossed, ripped = spare[0], spare[1]
    for x in range(1, table.shape[0]):
        row = table[x]
        for y in range(height):
            crossed[y], ripped[y] = table[x - 1, y], 0
        for at in range(num_lengths):
            one, other = table[lengths[at]], table[x - lengths[at]]
            for y in range(height):
                crossed[y] = max(crossed[y], one[y] + other[y])
        work += (num_lengths + 8) * height
        is_new = False
        for y in range(1, height):
            own, others = max(row[y], crossed[y]), max(row[y - 1], ripped[y])
            row[y] = max(own, others)
            is_new |= row[y] > crossed[y]
            if own > others:  # any number of this piece may lie on what is above it
                work += 4 * (height - y)
                for top in range(y, height):
                    ripped[top] = max(ripped[top], ripped[top - y] + own)
        lengths[num_lengths] = x
        num_lengths += is_new
    return work


class GridPricer:
    """For one board. It takes a `Pricer`'s place."""

    def __init__(self, problem: Problem, board: int) -> None:
        self.board = board
        length, width = problem.boards[board].frame(is_cross=False)
        step = max(1.0, sqrt(length * width / CELLS))
        columns, rows = max(1, int(length / step)), max(1, int(width / step))
        self._table = np.zeros((columns + 1, rows + 1), dtype=np.int32)
        self._pieces: list[TreePiece] = []
        corners = []
        for size in (size for size, count in enumerate(problem.demand) if count):
            for piece in problem.pieces_of(size):
                x, y = problem.extent(piece, is_cross=False)
                if x <= length and y <= width:
                    self._pieces.append(piece)
                    corners.append((x * columns // length, y * rows // width))
        self._corners = np.array(corners, dtype=np.int64).reshape(-1, 2)
        self._sizes = np.array([size for size, _ in self._pieces], dtype=np.int64)

    def price(self, values: NDArray[np.float64]) -> Priced:
        table, areas, own = self._table, self._corners.prod(axis=1), values[self._sizes]
        if not own.any() or not areas.all():  # a part too small for the grid would fit any number of times
            return Priced([], None, 0)
        scale = MOST_WORTH / (table.size * float((own / areas).max()))
        worths = np.ceil(own * scale).astype(np.int32)
        table[:] = 0
        np.maximum.at(table, tuple(self._corners.T), worths)
        work = fill_table(table, np.empty((2, table.shape[1]), dtype=np.int32), np.empty(len(table), dtype=np.int32))
        length, width = table.shape[0] - 1, table.shape[1] - 1
        # The best sheet, and the best around each of the most promising parts, with the rest cut in two ways
        xs, ys = self._corners.T
        around = np.maximum(
            beside := table[length - xs, width] + table[xs, width - ys],
            table[length - xs, ys] + table[length, width - ys],
        )
        loads = [self._load((length, width), worths)]
        for at in np.argsort(-(around + worths), kind="stable")[:COLUMNS]:
            x, y = self._corners[at]
            rests = (
                [(length - x, width), (x, width - y)]
                if around[at] == beside[at]
                else [(length - x, y), (length, width - y)]
            )
            loads.append([self._pieces[at], *(piece for rest in rests for piece in self._load(rest, worths))])
        patterns = [Pattern.of(self.board, False, [[load]]) for load in loads]
        return Priced(patterns, float(table[-1, -1]) / scale, 2000 + work / STEPS_PER_MOVE)

    def _load(self, size: tuple[int, int], worths: NDArray[np.int32]) -> list[TreePiece]:
        table, found, waiting = self._table, [], [size]
        while waiting:
            x, y = waiting.pop()
            if not (worth := table[x, y]):
                continue
            alone = (worths == worth) & (self._corners[:, 0] <= x) & (self._corners[:, 1] <= y)
            crossed = table[1:x, y] + table[x - 1 : 0 : -1, y] == worth
            ripped = table[x, 1:y] + table[x, y - 1 : 0 : -1] == worth
            if alone.any():
                found.append(self._pieces[int(alone.argmax())])
            elif crossed.any():
                waiting += [(at := 1 + int(crossed.argmax()), y), (x - at, y)]
            else:
                waiting += [(x, at := 1 + int(ripped.argmax())), (x, y - at)]
        return found
