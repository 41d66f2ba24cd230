"""Ruin: take up to three books, perhaps change their heights, and put them on the bench with some parts taken off."""

from __future__ import annotations

from sawplan.solvers.jit import below, chance, inlined
from sawplan.solvers.refine.bench import NONE, Bench, open_sheet
from sawplan.solvers.refine.books.shelf import BookShelf, affordable, buy
from sawplan.solvers.refine.books.tuning import BookTuning
from sawplan.solvers.refine.lane import Lane
from sawplan.solvers.refine.ruin import KEEP_ALL, any_piece_on, is_removed, lift, removal_around
from sawplan.solvers.refine.tuning import Tuning


@inlined
def _similar_piece(lane: Lane, shelf: BookShelf, size: int, reach: float) -> int:
    """A placed piece of this size, or with a side close to one of its. NONE if the draw finds none."""
    draw = below(lane.random, 4)
    step = int(chance(lane.random) ** 2 * reach)
    at = shelf.side_at[2 * size + (draw & 1)] + (step if draw & 2 else -step)
    own = shelf.sizes[shelf.sides[max(0, min(at, len(shelf.sides) - 1))] >> 1]
    return int(shelf.slots[own.first + below(lane.random, own.used)]) if own.used else NONE


@inlined
def _piece_of_a_poor_book(lane: Lane, shelf: BookShelf, contest: int) -> int:
    live = shelf.purses[0].live
    poorest = lane.own_sheets[below(lane.random, live)]
    for _ in range(contest - 1):
        other = lane.own_sheets[below(lane.random, live)]
        if lane.sheets[other].worth > lane.sheets[poorest].worth:
            poorest = other
    return any_piece_on(lane, poorest)


@inlined
def _is_open(bench: Bench, index: int) -> bool:
    found = False
    for at in range(bench.counts[0].sheets):
        found |= bench.sheets[at].sheet == index
    return found


@inlined
def _give_back(lane: Lane, shelf: BookShelf, index: int) -> None:
    sheet = lane.sheets[index]
    at = sheet.first
    while at != NONE:
        shelf.sizes[lane.pieces[at].size].trial += sheet.copies
        at = lane.pieces[at].next


@inlined
def _new_height(lane: Lane, shelf: BookShelf, index: int, lowers: bool, grows: bool, tuning: BookTuning) -> int:
    """The purse pays for the change."""
    sheet = lane.sheets[index]
    height: int = sheet.copies
    if lowers:
        height = 0 if chance(lane.random) < tuning.dissolve else below(lane.random, height)
    elif grows:
        more = min(shelf.purses[0].height - height, affordable(shelf, lane.boards, sheet.board, False))
        height += more if chance(lane.random) < tuning.tallest else below(lane.random, more + 1)
    buy(shelf, lane.boards, sheet.board, height - sheet.copies, 0 if height else -1)
    return height


@inlined
def _lift_book(lane: Lane, shelf: BookShelf, bench: Bench, target: int, height: int, tuning: Tuning) -> None:
    """With another height, it also loses the parts of which too few are left."""
    index = lane.pieces[target].sheet
    sheet = lane.sheets[index]
    removal, is_cross = removal_around(lane, index, target, tuning)
    at = sheet.first
    for position in range(sheet.num_pieces):
        piece = lane.pieces[at]
        size = shelf.sizes[piece.size]
        piece.comes_off = size.trial < height or is_removed(removal, at, piece, position)
        size.trial -= 0 if piece.comes_off else height
        at = piece.next
    lift(lane, bench, index, KEEP_ALL, is_cross)
    bench.sheets[bench.counts[0].sheets - 1].copies = height


@inlined
def open_blank(lane: Lane, bench: Bench, index: int) -> int:
    """Put a book on the bench as no sheet at all."""
    at = open_sheet(bench, index, lane.sheets[index], 0.0, False)
    opened = bench.sheets[at]
    opened.board = len(lane.boards) - 1
    opened.length = opened.free = opened.copies = 0
    return at


@inlined
def ruin(lane: Lane, shelf: BookShelf, bench: Bench, tuning: Tuning, own: BookTuning) -> None:
    random = lane.random
    wanted = 1 + (chance(random) < tuning.second_sheet) + (chance(random) < own.third_book)
    lowers = chance(random) < own.lower
    grows = lowers or chance(random) < own.grow
    size = NONE
    for _ in range(2 * wanted if shelf.purses[0].live else 0):  # a draw may find nothing, or an open book
        if size != NONE and chance(random) < own.by_neighbour:
            target = _similar_piece(lane, shelf, size, tuning.reach)
        else:
            target = _piece_of_a_poor_book(lane, shelf, own.contest)
        if target == NONE or _is_open(bench, lane.pieces[target].sheet):
            continue
        index, size = lane.pieces[target].sheet, lane.pieces[target].size
        _give_back(lane, shelf, index)
        height = _new_height(lane, shelf, index, lowers and bench.counts[0].sheets == 0, grows, own)
        if height:
            _lift_book(lane, shelf, bench, target, height, tuning)
        else:
            open_blank(lane, bench, index)
        if bench.counts[0].sheets == wanted:
            break
