"""Recreate: put loose parts back on the bench's sheets, each in its cheapest place."""

from __future__ import annotations

from math import inf

from sawplan.solvers.jit import Dice, Records, chance, inlined
from sawplan.solvers.refine.bench import NONE, Bench, has_room, open_stack, open_strip, put
from sawplan.solvers.refine.tuning import Tuning

ON_STACK, NEW_STACK, NEW_STRIP = range(3)


@inlined
def order_loose(bench: Bench, pieces: Records, dice: Dice, tuning: Tuning) -> None:
    """Large parts first, by a measure and with a noise that differ from move to move."""
    by_area = chance(dice) < tuning.by_area
    noise = chance(dice) * tuning.noise
    loose = bench.loose
    for end in range(bench.counts[0].loose):
        index, slot = loose[end].piece, loose[end].slot
        piece = pieces[index]
        key = (piece.area if by_area else min(piece.length, piece.width)) * (1 + noise * chance(dice))
        if slot != NONE and chance(dice) < tuning.offer_last:
            key *= 1e-9
        at = end
        while at and loose[at - 1].key < key:
            loose[at].piece, loose[at].slot, loose[at].key = loose[at - 1].piece, loose[at - 1].slot, loose[at - 1].key
            at -= 1
        loose[at].piece, loose[at].slot, loose[at].key = index, slot, key


@inlined
def _stacking_cost(strip: Records, stack: Records, height: int, tuning: Tuning) -> float:
    gap = strip.height - stack.height
    wasted = tuning.growth_cost * max(0, height - gap) * (strip.used - stack.width)
    return float(wasted - tuning.stacking_gain * min(gap, height) * stack.width)


@inlined
def _new_stack_cost(sheet: Records, strip: Records, width: int, height: int, cap: float, tuning: Tuning) -> float:
    growth = height - strip.height
    wasted = tuning.growth_cost * growth * strip.used if growth > 0 else -1.0 * growth * width
    return float(wasted + tuning.end_cost * max(height, strip.height) * min(cap, sheet.length - strip.used - width))


@inlined
def _new_strip_cost(sheet: Records, height: int, cap: float, tuning: Tuning) -> float:
    return float(tuning.top_cost * sheet.length * min(cap, sheet.free - height))


@inlined
def place(bench: Bench, index: int, piece: Records, cap: float, dice: Dice, tuning: Tuning) -> bool:
    """Put the piece in its cheapest place, if it has one. `cap` is the longest rest that costs more."""
    count = bench.counts[0]
    if not has_room(bench, piece):
        return False
    least = inf
    kind = where = NONE
    # `upright` is false when the piece's length runs along the strip.
    best_upright = False
    for at in range(count.stacks):
        stack = bench.stacks[at]
        if (stack.width == piece.length) | (stack.width == piece.width):
            strip = bench.strips[stack.strip]
            sheet = bench.sheets[strip.sheet]
            upright = sheet.is_cross if piece.length == piece.width else stack.width != piece.length
            height = piece.length if upright else piece.width
            if (piece.can_turn or upright == sheet.is_cross) and stack.height + height <= strip.height + sheet.free:
                cost = _stacking_cost(strip, stack, height, tuning)
                if cost < least and chance(dice) >= tuning.blink:
                    least, kind, where, best_upright = cost, ON_STACK, at, upright
    for upright in (False, True):
        width, height = (piece.width, piece.length) if upright else (piece.length, piece.width)
        for at in range(count.strips):
            strip = bench.strips[at]
            sheet = bench.sheets[strip.sheet]
            fits = (strip.used + width <= sheet.length) & (height <= strip.height + sheet.free)
            if fits & (piece.can_turn | (upright == sheet.is_cross)):
                cost = _new_stack_cost(sheet, strip, width, height, cap, tuning)
                if cost < least and chance(dice) >= tuning.blink:
                    least, kind, where, best_upright = cost, NEW_STACK, at, upright
        for at in range(count.sheets):
            sheet = bench.sheets[at]
            if (width <= sheet.length) & (height <= sheet.free) & (piece.can_turn | (upright == sheet.is_cross)):
                cost = _new_strip_cost(sheet, height, cap, tuning)
                if cost < least and chance(dice) >= tuning.blink:
                    least, kind, where, best_upright = cost, NEW_STRIP, at, upright
    if kind == NONE:
        return False
    if kind == NEW_STRIP:
        where = open_strip(bench, where)
    if kind != ON_STACK:
        where = open_stack(bench, where, piece.width if best_upright else piece.length)
    is_cross = bench.sheets[bench.strips[bench.stacks[where].strip].sheet].is_cross
    put(bench, where, index, piece, best_upright != is_cross)
    return True
