"""The annealing loop for books: ruin, refill size by size, accept or forget."""

from __future__ import annotations

from math import log, sqrt

from sawplan.solvers.jit import Kernel, below, chance, inlined
from sawplan.solvers.problem import EQUAL_WIDTHS
from sawplan.solvers.refine.anneal import STEPS_PER_MOVE
from sawplan.solvers.refine.bench import MOST_SHEETS, NONE, Bench, clear, store
from sawplan.solvers.refine.books.ruin import open_blank, ruin
from sawplan.solvers.refine.books.shelf import BookShelf, affordable, buy, copy_purse, free_slot, take_slot
from sawplan.solvers.refine.books.tuning import BookTuning
from sawplan.solvers.refine.lane import Lane
from sawplan.solvers.refine.recreate import place
from sawplan.solvers.refine.refit import refit_all
from sawplan.solvers.refine.tuning import Tuning
from sawplan.solvers.refine.worth import appraise, worth_of


@inlined
def _sheet_of(bench: Bench, spot: int) -> int:
    return int(bench.strips[bench.strips[bench.stacks[bench.spots[spot].stack].strip].top].sheet)


@inlined
def _queue(lane: Lane, shelf: BookShelf, bench: Bench, noise: float) -> int:
    """List the sizes that wait, about from the largest down. Returns how many there are."""
    queue, count = bench.loose, 0
    for size in range(len(shelf.sizes)):
        if shelf.sizes[size].trial:
            key = lane.pieces[shelf.sizes[size].first].area * (1 + noise * chance(lane.random))
            at = count
            while at and queue[at - 1].key < key:
                queue[at].piece, queue[at].key = queue[at - 1].piece, queue[at - 1].key
                at -= 1
            queue[at].piece, queue[at].key = size, key
            count += 1
    return count


@inlined
def _open_book(lane: Lane, shelf: BookShelf, bench: Bench, size: int, own: BookTuning) -> bool:
    """For a part that has no place, if the purse allows."""
    piece, board, best = lane.pieces[shelf.sizes[size].first], NONE, -1.0
    for index in range(len(lane.boards) - 1):
        each = lane.boards[index]
        lies = piece.length <= each.length and piece.width <= each.width
        fits = lies or (piece.can_turn and piece.width <= each.length and piece.length <= each.width)
        if (
            fits
            and (shelf.needs[index, size] or not shelf.needs[index, -1])
            and affordable(shelf, lane.boards, index, True)
        ):
            draw = chance(lane.random) * each.length * each.width / (each.cost + 0.1)
            if draw > best:
                best, board = draw, index
    at, blank = NONE, shelf.purses[0].live
    for other in range(bench.counts[0].sheets):
        at = at if bench.sheets[other].copies else other
        blank += not lane.sheets[bench.sheets[other].sheet].copies
    if board == NONE or (at == NONE and (bench.counts[0].sheets == MOST_SHEETS or blank == len(lane.own_sheets))):
        return False
    opened, chosen = (
        bench.sheets[open_blank(lane, bench, lane.own_sheets[blank]) if at == NONE else at],
        lane.boards[board],
    )
    most = min(shelf.sizes[size].trial, affordable(shelf, lane.boards, board, True))
    opened.copies = most if chance(lane.random) < own.tallest else 1 + below(lane.random, most)
    opened.board, opened.is_cross = board, chance(lane.random) < lane.cross_share
    opened.length = chosen.width if opened.is_cross else chosen.length
    opened.free = chosen.length if opened.is_cross else chosen.width
    opened.room = lane.scale * chosen.length * chosen.width
    buy(shelf, lane.boards, board, opened.copies, 1)
    return True


@inlined
def _unspent_area(shelf: BookShelf, which: int) -> float:
    purse = shelf.purses[which]
    return float(min(purse.money * purse.rate, purse.sheets))


@inlined
def _refill(
    lane: Lane, shelf: BookShelf, bench: Bench, slack: float, tuning: Tuning, own: BookTuning
) -> tuple[bool, int]:
    """Gives up once too much is left over for `slack`. Returns whether it went on to the end, and its tries."""
    cap, tries = tuning.rest_cap / sqrt(lane.scale), 0
    waiting = _queue(lane, shelf, bench, chance(lane.random) * tuning.noise)
    room = _unspent_area(shelf, 1)
    for at in range(bench.counts[0].sheets):
        room += bench.sheets[at].copies * bench.sheets[at].room
    for at in range(waiting):
        size = shelf.sizes[bench.loose[at].piece]
        room -= size.trial * lane.pieces[size.first].area
        bench.loose[at].is_placed = False
    most_worth = tuning.optimism * (max(tuning.top_worth, tuning.end_worth) + tuning.room_worth)
    for turn in range(2 * waiting):
        entry = bench.loose[turn if turn < waiting else turn - waiting]
        size = shelf.sizes[entry.piece]
        piece = lane.pieces[size.first]
        is_opened = False
        while size.trial and not entry.is_placed:
            tries += 1
            if place(bench, size.first, piece, size.trial, cap, lane.random, tuning):
                size.trial -= bench.sheets[_sheet_of(bench, bench.counts[0].spots - 1)].copies
                is_opened = False
                if turn < waiting and chance(lane.random) < own.defer:
                    break
            elif not is_opened and _open_book(lane, shelf, bench, entry.piece, own):
                is_opened = True
            else:
                entry.is_placed = True  # as far as it will be
                slack -= size.trial * size.weight
                room += size.trial * piece.area
                if slack + most_worth * worth_of(room) + own.unspent_worth * _unspent_area(shelf, 1) < 0:
                    return False, tries
    return True, tries


@inlined
def _close_empty(lane: Lane, shelf: BookShelf, bench: Bench) -> bool:
    """Give back the books that hold nothing. False if an untrimmed one has no part that needs it."""
    filled = served = 0  # a bit for each open book
    for spot in range(bench.counts[0].spots):
        if bench.spots[spot].inner == NONE:
            at = _sheet_of(bench, spot)
            filled |= 1 << at
            served |= int(shelf.needs[bench.sheets[at].board, lane.pieces[bench.spots[spot].piece].size]) << at
    for at in range(bench.counts[0].sheets):
        opened = bench.sheets[at]
        if opened.copies and not filled >> at & 1:
            buy(shelf, lane.boards, opened.board, -opened.copies, -1)
            opened.board, opened.room = len(lane.boards) - 1, 0.0
            opened.length = opened.free = opened.copies = 0
        if shelf.needs[opened.board, -1] and not served >> at & 1:
            return False
    return True


@inlined
def _keep(lane: Lane, shelf: BookShelf, bench: Bench) -> None:
    count, purse, books = bench.counts[0], shelf.purses[0], lane.own_sheets
    for at in range(count.sheets):
        index, copies = bench.sheets[at].sheet, bench.sheets[at].copies
        slot = lane.sheets[index].first
        while slot != NONE:
            free_slot(shelf, lane.pieces[slot].size, slot)
            slot = lane.pieces[slot].next
        if (copies > 0) != (lane.sheets[index].copies > 0):  # it changes places with the first blank, or the last book
            place_now, edge = 0, purse.live - (copies == 0)
            while books[place_now] != index:
                place_now += 1
            books[place_now], books[edge] = books[edge], index
            purse.live += 1 if copies else -1
        lane.sheets[index].copies = copies
    for at in range(count.spots):
        if bench.spots[at].inner == NONE:
            bench.spots[at].piece = take_slot(shelf, lane.pieces[bench.spots[at].piece].size)
    store(bench, lane.pieces, lane.sheets, lane.boards)
    copy_purse(shelf, 1)


@Kernel
def anneal_books(
    lane: Lane, shelf: BookShelf, bench: Bench, moves: int, temperature: float, tuning: Tuning, own: BookTuning
) -> int:
    """Make moves at one temperature, until no part is left. Returns the moves made."""
    made, count = 0, bench.counts[0]
    while made < moves:
        slack = 0.0
        for size in shelf.sizes:
            size.trial = size.left
            slack += size.left * size.weight
        if not slack:
            break
        clear(bench)
        copy_purse(shelf, 0)
        ruin(lane, shelf, bench, tuning, own)
        slack -= temperature * log(1 - chance(lane.random)) + own.unspent_worth * _unspent_area(shelf, 0)
        for at in range(count.sheets):
            slack -= lane.sheets[bench.sheets[at].sheet].copies * lane.sheets[bench.sheets[at].sheet].worth
        is_simple = tuning.freedom > EQUAL_WIDTHS and chance(lane.random) >= tuning.deep
        count.freedom = EQUAL_WIDTHS if is_simple else tuning.freedom
        is_done, tries = _refill(lane, shelf, bench, slack, tuning, own)
        steps = 4 * count.spots + len(shelf.sizes) + tries * (tries + count.stacks)
        made += 2 + steps // STEPS_PER_MOVE + (count.freedom > EQUAL_WIDTHS) + (count.margin > 0)
        if not is_done or not _close_empty(lane, shelf, bench):
            continue
        appraise(bench, lane.sheets, lane.scale, tuning)
        slack += own.unspent_worth * _unspent_area(shelf, 1)
        for at in range(count.sheets):
            slack += bench.sheets[at].copies * bench.sheets[at].worth
        for size in shelf.sizes:
            slack -= size.trial * size.weight
        if slack >= 0 and (not count.margin or refit_all(bench)):
            _keep(lane, shelf, bench)
            for size in shelf.sizes:
                size.left = size.trial
    return made
