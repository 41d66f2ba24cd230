"""Whole orders into batches, by annealing on an estimate of the sheets that each batch needs of each material."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import ceil, floor, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.budget import Budget
from sawplan.solvers.jit import Kernel, RandomState, below, chance, inlined, new_random_state

SPARE_BATCHES = 0.1  # offered beyond what the limits demand
HOT, COLD = 0.5, 0.02
YIELD, OVERHEAD = 0.965, 0.12  # parts of `area` sheets take about area / YIELD + OVERHEAD
SURE_FIT = 0.75  # up to this area, one sheet will do
STEP_WEIGHT = 0.5  # of whole sheets in the estimate; the rest is smooth, as the exact count is uncertain
SWAP_SHARE = 0.6
RELATED_SHARE = 0.5  # of moves that take an order to a batch that has one of its materials
MOVES_PER_TRY = 0.08  # a try here against a move of a budget
TRIES_PER_STEP = 100_000


class Order(NamedTuple):
    num_pieces: int
    area: int  # in the unit of the batch's limit
    sheets: Mapping[int, float]  # its area in each material, in sheets


class _Book(NamedTuple):
    pieces: NDArray[np.int64]
    area: NDArray[np.int64]
    starts: NDArray[np.int64]  # of each order's entries
    material: NDArray[np.int64]  # per entry
    sheets: NDArray[np.float64]  # per entry
    users: NDArray[np.int64]  # orders, grouped by material
    user_starts: NDArray[np.int64]
    batch_of: NDArray[np.int64]
    free_pieces: NDArray[np.int64]  # per batch
    free_area: NDArray[np.int64]
    load: NDArray[np.float64]  # per batch and material


@inlined
def _estimate(area: float) -> float:
    if area < 1e-9:
        return 0.0
    sheets = area if area <= SURE_FIT else area / YIELD + OVERHEAD
    return STEP_WEIGHT * ceil(sheets) + (1 - STEP_WEIGHT) * (sheets + 0.5)


@inlined
def _shift(book: _Book, order: int, source: int, target: int) -> float:
    """Move an order's area, and return the change in the estimate."""
    change = 0.0
    for entry in range(book.starts[order], book.starts[order + 1]):
        material, area = book.material[entry], book.sheets[entry]
        there, here = book.load[target, material], book.load[source, material]
        change += _estimate(there + area) - _estimate(there) + _estimate(here - area) - _estimate(here)
        book.load[target, material], book.load[source, material] = there + area, here - area
    return change


@inlined
def _related(book: _Book, order: int, random: RandomState) -> int:
    material = book.material[book.starts[order] + below(random, book.starts[order + 1] - book.starts[order])]
    first = book.user_starts[material]
    return int(book.users[first + below(random, book.user_starts[material + 1] - first)])


@Kernel
def shuffle_orders(book: _Book, tries: int, temperature: float, random: RandomState) -> float:
    """Try moves and swaps of orders. Returns the change in the estimate."""
    total = 0.0
    for _ in range(tries):
        order = below(random, len(book.pieces))
        source = book.batch_of[order]
        other = below(random, len(book.pieces))
        is_swap = chance(random) < SWAP_SHARE
        if chance(random) < RELATED_SHARE:
            other = _related(book, order, random)
            target = book.batch_of[other]
        else:
            target = book.batch_of[other] if is_swap else below(random, len(book.free_area))
        pieces = book.pieces[order] - is_swap * book.pieces[other]
        area = book.area[order] - is_swap * book.area[other]
        if (
            target == source
            or not -book.free_pieces[source] <= pieces <= book.free_pieces[target]
            or not -book.free_area[source] <= area <= book.free_area[target]
        ):
            continue
        change = _shift(book, order, source, target) + (_shift(book, other, target, source) if is_swap else 0.0)
        if change > 0 and change > -temperature * log(1 - chance(random)):
            _shift(book, order, target, source)
            if is_swap:
                _shift(book, other, source, target)
            continue
        total += change
        book.batch_of[order] = target
        if is_swap:
            book.batch_of[other] = source
        book.free_pieces[source] += pieces
        book.free_pieces[target] -= pieces
        book.free_area[source] += area
        book.free_area[target] -= area
    return total


def _first_fit(orders: Sequence[Order], most_pieces: int, most_area: int) -> _Book:
    pieces = np.array([order.num_pieces for order in orders], dtype=np.int64)
    area = np.array([order.area for order in orders], dtype=np.int64)
    free_pieces = np.full(len(orders), most_pieces, dtype=np.int64)
    free_area = np.full(len(orders), most_area, dtype=np.int64)
    batch_of = np.zeros(len(orders), dtype=np.int64)
    used = 0
    for order in np.argsort(-np.maximum(pieces / most_pieces, area / most_area), kind="stable"):
        fits = (free_pieces[: used + 1] >= pieces[order]) & (free_area[: used + 1] >= area[order])
        batch = batch_of[order] = int(fits.argmax())
        free_pieces[batch] -= pieces[order]
        free_area[batch] -= area[order]
        used = max(used, batch + 1)
    offered = min(len(orders), used + (used > 1) * (1 + floor(SPARE_BATCHES * used)))

    starts = np.cumsum([0, *(len(order.sheets) for order in orders)], dtype=np.int64)
    owner = np.repeat(np.arange(len(orders), dtype=np.int64), np.diff(starts))
    material = np.array([material for order in orders for material in order.sheets], dtype=np.int64)
    sheets = np.array([area for order in orders for area in order.sheets.values()], dtype=np.float64)
    load = np.zeros((offered, material.max() + 1))
    np.add.at(load, (batch_of[owner], material), sheets)
    users = owner[np.argsort(material, kind="stable")]
    user_starts = np.cumsum([0, *np.bincount(material)], dtype=np.int64)
    free = (free_pieces[:offered], free_area[:offered])
    return _Book(pieces, area, starts, material, sheets, users, user_starts, batch_of, *free, load)


def assign_batches(
    orders: Sequence[Order], most_pieces: int, most_area: int, budget: Budget, rng: np.random.Generator
) -> tuple[float, list[int]]:
    """Returns the estimate, up to a constant, and each order's batch, counting from 1. No order may break a limit."""
    book = _first_fit(orders, most_pieces, most_area)
    random = new_random_state(rng)
    tries = int(max(100, min(TRIES_PER_STEP, budget.moves / MOVES_PER_TRY / 200)))
    estimate = least = shuffle_orders(book, 0, HOT, random)
    best = book.batch_of.tolist()
    while len(book.load) > 1 and not budget.is_over:
        estimate += shuffle_orders(book, tries, HOT * (COLD / HOT) ** budget.progress, random)
        budget.spend(tries * MOVES_PER_TRY)
        if estimate < least:
            least, best = estimate, book.batch_of.tolist()
    numbers = {batch: number for number, batch in enumerate(dict.fromkeys(best), 1)}
    return least, [numbers[batch] for batch in best]
