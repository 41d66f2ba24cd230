"""With several sizes in stock, a move may swap its sheets for others, so that the best mix emerges."""

from __future__ import annotations

from math import inf

from sawplan.solvers.jit import Records, below, chance, inlined
from sawplan.solvers.refine.bench import NONE, Bench, open_sheet
from sawplan.solvers.refine.lane import Lane

SLACK = 1e-9


@inlined
def _holds(lane: Lane, bench: Bench, at: int, board: Records) -> bool:
    """Whether what is still on an open sheet fits another board."""
    opened = bench.sheets[at]
    own = lane.boards[opened.board]
    length = board.width if opened.is_cross else board.length
    fits: bool = opened.free + (board.length - own.length if opened.is_cross else board.width - own.width) >= 0
    for strip in range(bench.counts[0].strips):
        fits &= bench.strips[strip].sheet != at or bench.strips[strip].used <= length
    return fits


@inlined
def _is_in_stock(lane: Lane, bench: Bench, at: int, board: int) -> bool:
    """The bench's sheets are given back, and all but this one take what they have now."""
    left: int = lane.boards[board].left
    for other in range(bench.counts[0].sheets):
        opened = bench.sheets[other]
        left += (lane.sheets[opened.sheet].board == board) - (other != at and opened.board == board)
    return left > 0


@inlined
def _swap(lane: Lane, bench: Bench, at: int, money: float, preference: float) -> float:
    """Give an open sheet a board that costs at most `money` more. Returns the money left.

    A `preference` below zero takes the cheapest, one above zero the dearest, and zero any.
    """
    opened = bench.sheets[at]
    own = lane.boards[opened.board]
    best, chosen = -inf, opened.board
    for index in range(0 if own.is_fixed else len(lane.boards)):
        board = lane.boards[index]
        score = preference * board.cost + 1e-6 * chance(lane.random)
        is_offered = score > best and not board.is_fixed and board.cost - own.cost <= money + SLACK
        if is_offered and _is_in_stock(lane, bench, at, index) and _holds(lane, bench, at, board):
            best, chosen = score, index
    board = lane.boards[chosen]
    opened.board = chosen
    opened.length = board.width if opened.is_cross else board.length
    opened.free += board.length - own.length if opened.is_cross else board.width - own.width
    opened.room += lane.scale * board.length * board.width - lane.scale * own.length * own.width
    return float(money + own.cost - board.cost)


@inlined
def resize(lane: Lane, bench: Bench) -> None:
    """Sell the open sheets down to the cheapest that hold them, add a spare, and spend the money again."""
    count = bench.counts[0]
    start, spare = below(lane.random, len(lane.own_sheets)), NONE
    for step in range(min(len(lane.own_sheets), 40)):
        index = lane.own_sheets[(start + step) % len(lane.own_sheets)]
        is_open = index == bench.sheets[0].sheet or index == bench.sheets[max(0, count.sheets - 1)].sheet
        if lane.sheets[index].board == len(lane.boards) - 1 and not is_open:
            spare = index
            break
    if spare != NONE:
        open_sheet(bench, spare, lane.sheets[spare], 0.0, chance(lane.random) < lane.cross_share)
    money, first = lane.money[0], below(lane.random, count.sheets)
    for step in range(2 * count.sheets):
        preference = -1.0 if step < count.sheets else 1.0 * (chance(lane.random) < 0.5 or step == 2 * count.sheets - 1)
        money = _swap(lane, bench, (first + step) % count.sheets, money, preference)
