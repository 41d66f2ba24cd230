"""The annealing loop: ruin, recreate, accept or forget."""

from __future__ import annotations

from math import log, sqrt

from sawplan.solvers.jit import Kernel, chance, inlined
from sawplan.solvers.problem import EQUAL_WIDTHS, NO_LIMIT
from sawplan.solvers.refine.bench import NONE, Bench, clear, store
from sawplan.solvers.refine.lane import Lane
from sawplan.solvers.refine.recreate import order_loose, place
from sawplan.solvers.refine.refit import refit_all
from sawplan.solvers.refine.ruin import KEEP_ALL, lift, ruin
from sawplan.solvers.refine.tuning import Tuning
from sawplan.solvers.refine.worth import appraise, worth_of

STEPS_PER_MOVE = 600  # a move on crowded sheets counts as several, so that a budget in moves is a budget in time


@inlined
def _settle_pool(lane: Lane, bench: Bench, pool_size: int) -> int:
    """Strike the placed pieces from the pool, add those that found no place, and return its new size."""
    for at in range(bench.counts[0].loose):
        loose = bench.loose[at]
        if not loose.is_placed and loose.slot == NONE:
            lane.pieces[loose.piece].sheet = NONE
            lane.pool[pool_size] = loose.piece
            pool_size += 1
    # Highest slot first, so that the piece which fills a hole is never one that has left.
    while True:
        last = NONE
        for at in range(bench.counts[0].loose):
            loose = bench.loose[at]
            if loose.is_placed and loose.slot != NONE and (last == NONE or loose.slot > bench.loose[last].slot):
                last = at
        if last == NONE:
            return pool_size
        pool_size -= 1
        lane.pool[bench.loose[last].slot] = lane.pool[pool_size]
        bench.loose[last].slot = NONE


@inlined
def _recreate(lane: Lane, bench: Bench, slack: float, tuning: Tuning) -> bool:
    """Refill the bench. True if the result is at most `slack` worse; gives up once that is out of reach."""
    count = bench.counts[0]
    room = penalty = 0.0
    for at in range(count.sheets):
        sheet = lane.sheets[bench.sheets[at].sheet]
        slack -= sheet.worth
        room += bench.sheets[at].room
        penalty += bench.sheets[at].room * sheet.penalty
    for at in range(count.loose):
        piece = lane.pieces[bench.loose[at].piece]
        if bench.loose[at].slot == NONE:
            room -= piece.area
        else:
            slack += piece.weight
    most_worth = tuning.optimism * (max(tuning.top_worth, tuning.end_worth) + tuning.room_worth)
    cap = tuning.rest_cap / sqrt(lane.scale)
    is_simple = tuning.freedom > EQUAL_WIDTHS and chance(lane.random) >= tuning.deep
    count.freedom = EQUAL_WIDTHS if is_simple else tuning.freedom
    for at in range(count.loose):
        loose = bench.loose[at]
        piece = lane.pieces[loose.piece]
        loose.is_placed = place(bench, loose.piece, piece, NO_LIMIT, cap, lane.random, tuning)
        if not loose.is_placed:
            slack -= piece.weight
            if loose.slot == NONE:
                room += piece.area
            if slack + most_worth * worth_of(room) + penalty < 0:
                return False
        elif loose.slot != NONE:
            room -= piece.area
    return slack + appraise(bench, lane.sheets, lane.scale, tuning) >= 0 and (not count.margin or refit_all(bench))


@Kernel
def anneal(
    lane: Lane, bench: Bench, pool_size: int, moves: int, temperature: float, until_placed: bool, tuning: Tuning
) -> tuple[int, int]:
    """Make moves at one temperature. Returns the pool's size and the moves made."""
    made = 0
    while made < moves and (pool_size or not until_placed):
        clear(bench)
        ruin(lane, bench, pool_size, tuning)
        count = bench.counts[0]
        made += 1 + (4 * count.spots + count.loose * (count.loose + count.stacks)) // STEPS_PER_MOVE
        order_loose(bench, lane.pieces, lane.random, tuning)
        if _recreate(lane, bench, -temperature * log(1 - chance(lane.random)), tuning):
            lane.money[0] -= store(bench, lane.pieces, lane.sheets, lane.boards)
            pool_size = _settle_pool(lane, bench, pool_size)
        made += (count.freedom > EQUAL_WIDTHS) + (count.margin > 0)
    return pool_size, made


@Kernel
def sweep(lane: Lane, bench: Bench, pool_size: int, tuning: Tuning) -> int:
    """Appraise every sheet, and move pool pieces to the first with a place as it lies. Returns the pool's size."""
    cap = tuning.rest_cap / sqrt(lane.scale)
    bench.counts[0].freedom = tuning.freedom
    for index in lane.own_sheets:
        clear(bench)
        lift(lane, bench, index, KEEP_ALL, lane.sheets[index].is_cross)
        left = 0
        for slot in range(pool_size):
            piece = lane.pool[slot]
            if not place(bench, piece, lane.pieces[piece], NO_LIMIT, cap, lane.random, tuning):
                lane.pool[left] = piece
                left += 1
        pool_size = left
        appraise(bench, lane.sheets, lane.scale, tuning)
        store(bench, lane.pieces, lane.sheets, lane.boards)
    return pool_size
