"""What the search for books keeps beside its lane: the parts counted by size, and what it may still spend.

A book is one sheet with its `copies`, so each of its pieces stands for so many. A size has a slot among the lane's
pieces for every place that it could take.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.jit import Records, inlined
from sawplan.solvers.refine.bench import record

SLACK = 1e-9

# Its slots start at `first`, those in use before the others. `trial` is `left` during a move.
SIZE = record("left trial first used", "weight")
# `rate` is the area that a unit of money buys. `live` counts the books, which come first in the lane's own sheets.
PURSE = record("books sheets live height", "money cycle_cost rate")


class BookShelf(NamedTuple):
    sizes: Records
    slots: NDArray[np.int32]
    slot_at: NDArray[np.int32]  # the inverse of `slots`
    sides: NDArray[np.int32]  # 2 * size + side, in order of that side's length
    side_at: NDArray[np.int32]
    purses: Records  # the true one, and the one of this move
    stock: NDArray[np.int64]  # of each board, likewise
    needs: NDArray[np.bool_]  # by board and size: a sheet of it must hold one of these. In the last column, if any


@inlined
def affordable(shelf: BookShelf, boards: Records, board: int, is_new: bool) -> int:
    """How many more sheets of a board this move may take: for a book that it has, or a new one."""
    purse = shelf.purses[1]
    money, cost = purse.money - is_new * purse.cycle_cost + SLACK, boards[board].cost
    if money < 0 or (is_new and purse.books < 1):
        return 0
    most = max(0, min(purse.height, purse.sheets, shelf.stock[1, board]))
    return int(most if most * cost <= money else money / cost)


@inlined
def buy(shelf: BookShelf, boards: Records, board: int, sheets: int, books: int) -> None:
    """Less than none gives them back."""
    purse = shelf.purses[1]
    purse.money -= sheets * boards[board].cost + books * purse.cycle_cost
    purse.sheets -= sheets
    purse.books -= books
    shelf.stock[1, board] -= sheets


@inlined
def copy_purse(shelf: BookShelf, source: int) -> None:
    one, other = shelf.purses[source], shelf.purses[1 - source]
    other.money, other.sheets, other.books = one.money, one.sheets, one.books
    for board in range(shelf.stock.shape[1]):
        shelf.stock[1 - source, board] = shelf.stock[source, board]


@inlined
def take_slot(shelf: BookShelf, size: int) -> int:
    own = shelf.sizes[size]
    own.used += 1
    return int(shelf.slots[own.first + own.used - 1])


@inlined
def free_slot(shelf: BookShelf, size: int, slot: int) -> None:
    own = shelf.sizes[size]
    own.used -= 1
    at, last = shelf.slot_at[slot], own.first + own.used
    other = shelf.slots[last]
    shelf.slots[at], shelf.slot_at[other] = other, at
    shelf.slots[last], shelf.slot_at[slot] = slot, last
