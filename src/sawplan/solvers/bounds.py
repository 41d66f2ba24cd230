"""Lower bounds. Each is a weighting: a weight per part such that no sheet holds more than a known total."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.linear import new_highs, run
from sawplan.solvers.problem import EQUAL_HEIGHTS, Problem

SAFETY = 1 - 1e-8  # rounding error must never raise a bound
MOST_THRESHOLDS = 12
MOST_CAPTIVE_SETS = 24


class Weighting(NamedTuple):
    total: float  # of all the parts
    capacities: tuple[float, ...]  # the most on one sheet of each board


class Bounds(NamedTuple):
    sheets: int
    cost: float


def _rescalings(sides: NDArray[np.int64], room: int) -> NDArray[np.float64]:
    """Dual feasible functions, one a row: sides that fit `room` together still sum to at most 1 once rescaled."""
    rows = [sides / room]
    for steps in range(1, 7):  # Fekete and Schepers: round down to whole steps
        whole, rest = np.divmod((steps + 1) * sides, room)
        rows.append(np.where(rest == 0, sides / room, whole / steps))
    # A side that leaves less than `least` counts as everything, and sides below `least` as nothing.
    rests = np.unique(np.append(room - sides[(2 * sides > room) & (sides <= room)] + 1, sides[2 * sides <= room]))
    rests = rests[2 * rests <= room]
    for least in rests[np.unique(np.linspace(0, len(rests) - 1, min(MOST_THRESHOLDS, len(rests))).astype(int))]:
        rows.append(np.where(sides > room - least, 1.0, np.where(sides < least, 0.0, sides / room)))
    return np.array(rows)


def _large_parts(problem: Problem) -> Weighting:
    """The best rescaling of both sides. It sees parts too large to share a sheet, which area does not."""
    length = max(board.length for board in problem.boards)
    width = max(board.width for board in problem.boards)
    sizes = problem.size_array
    sides = sizes[:, :2].T.ravel()
    allowed = np.append(np.ones(len(sizes), dtype=bool), sizes[:, 2] == 1)
    others = np.roll(sides, len(sizes))
    allowed &= (sides <= length) & (others <= width)
    along, across = _rescalings(sides, length), _rescalings(others, width)
    ways = allowed.reshape(2, -1)
    demand = np.array(problem.demand, dtype=float) * ways.any(axis=0)
    # A part counts as it weighs least, so what the parts weigh in one of their ways is a ceiling for each pair.
    first = np.arange(len(sizes)) + len(sizes) * ~ways[0]
    ceilings = np.einsum("as,bs->ab", along[:, first] * demand, across[:, first])
    best = 0.0
    for one, other in zip(*np.unravel_index(np.argsort(-ceilings, axis=None), ceilings.shape), strict=True):
        if ceilings[one, other] < SAFETY * best:
            break
        weights = np.where(allowed, along[one] * across[other], 2.0).reshape(2, -1).min(axis=0)
        best = max(best, float((weights * demand).sum()))
    return Weighting(best, (1.0,) * len(problem.boards))


def _areas(problem: Problem) -> list[Weighting]:
    """The area of all parts, and of those that only some boards can hold."""
    capacities = [board.area / problem.board_area for board in problem.boards]
    weightings = [Weighting(problem.area / problem.board_area, tuple(capacities))]
    if len(problem.boards) > 1:
        areas: dict[frozenset[int], int] = {}
        for size, count in enumerate(problem.demand):
            holders = frozenset(index for index, board in enumerate(problem.boards) if problem.holds(board, size))
            areas[holders] = areas.get(holders, 0) + count * problem.areas[size]
        for holders in sorted(filter(None, areas), key=len)[:MOST_CAPTIVE_SETS]:
            total = sum(area for others, area in areas.items() if others <= holders) / problem.board_area
            weightings.append(Weighting(total, tuple(area * (i in holders) for i, area in enumerate(capacities))))
    return weightings


def _fewest_bins(items: Sequence[tuple[int, int]], room: int) -> int:
    """For lengths with their counts."""
    sides, counts = np.array(items, dtype=np.int64).T
    weights = _rescalings(sides, room) @ counts
    return ceil(SAFETY * float(weights.max()))


def _whole_strips(problem: Problem) -> int:
    """In two exact stages, with one first cut and no turning, each height needs whole strips of its own."""
    if problem.freedom > EQUAL_HEIGHTS or len(problem.first_cuts) > 1 or any(size.can_turn for size in problem.sizes):
        return 0
    length, height = problem.boards[0].frame(problem.first_cuts[0])
    by_height: dict[int, list[tuple[int, int]]] = {}
    for size, count in enumerate(problem.demand):
        width, own = problem.extent((size, False), problem.first_cuts[0])
        by_height.setdefault(own, []).append((width, count))
    return _fewest_bins([(own, _fewest_bins(pieces, length)) for own, pieces in by_height.items()], height)


def lower_bounds(problem: Problem, proven: Sequence[Weighting] = ()) -> Bounds:
    """The fewest sheets and the least cost that satisfy every weighting, those `proven` elsewhere included."""
    if not problem.num_pieces:
        return Bounds(0, 0.0)
    weightings = [weighting for weighting in (*_areas(problem), _large_parts(problem), *proven) if weighting.total > 0]
    sheets = max(ceil(SAFETY * weighting.total / max(weighting.capacities)) for weighting in weightings)
    if len(problem.boards) == 1:
        sheets = max(sheets, _whole_strips(problem))
        return Bounds(sheets, sheets * problem.boards[0].cost)
    return Bounds(sheets, _least_cost(problem, weightings))


def _least_cost(problem: Problem, weightings: Sequence[Weighting]) -> float:
    highs = new_highs(mip_rel_gap=0.0, mip_abs_gap=1e-9, mip_max_nodes=2000)
    count = len(problem.boards)
    every = np.arange(count, dtype=np.int32)
    for board in problem.boards:  # the count of untrimmed sheets is the search's choice, so a bound must not rest on it
        highs.addCol(board.cost, 0, np.inf if board.quantity is None or board.for_sizes else board.quantity, 0, [], [])
    highs.changeColsIntegrality(count, every, np.ones(count, dtype=np.uint8))
    for weighting in weightings:
        highs.addRow(SAFETY * weighting.total, np.inf, count, every, np.array(weighting.capacities))
    run(highs)
    bound = float(highs.getInfo().mip_dual_bound)
    return max(0.0, bound) if np.isfinite(bound) else 0.0  # no mix at all: the stock is short


def fewest_cycles(problem: Problem, height: int) -> int:
    """One sheet from each book holds at least the quantities divided by the height, rounded up. 0 without books."""
    if height == 1 or problem.sets:  # a set's parts might share their cuts with single ones
        return 0
    alike: dict[tuple[int, ...], list[int]] = {}
    for at, size in enumerate(problem.sizes):
        alike.setdefault(tuple(sorted((size.length, size.width))), []).append(at)
    sizes = (
        problem.sizes[own[0]]._replace(can_turn=True) if len(own) > 1 else problem.sizes[own[0]]
        for own in alike.values()
    )
    demand = (ceil(sum(problem.demand[at] for at in own) / height) for own in alike.values())
    return lower_bounds(replace(problem, sizes=tuple(sizes), demand=tuple(demand))).sheets
