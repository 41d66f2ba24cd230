"""Recreate: put loose parts back on the bench's sheets, each in its cheapest place."""

from __future__ import annotations

from math import inf
from typing import NamedTuple

from sawplan.solvers.jit import RandomState, Records, chance, inlined
from sawplan.solvers.problem import ANY_HEIGHTS, ANY_WIDTHS, EQUAL_HEIGHTS, EQUAL_WIDTHS, NESTING
from sawplan.solvers.refine.bench import NONE, Bench, has_room, nest, open_stack, open_strip, put
from sawplan.solvers.refine.refit import padding, refit, take_back
from sawplan.solvers.refine.tuning import Tuning

ON_STACK, NEW_STACK, NEW_STRIP, BESIDE_PIECE = range(4)
TRIES = 4  # places for one piece, where the allowances may rule them out


class _Wish(NamedTuple):
    """For a place."""

    piece: Records
    left: int  # how many of it there are: a book takes one for each sheet
    floor: float  # places that cost no more than this have been tried
    cap: float  # the longest rest that costs more


@inlined
def order_loose(bench: Bench, pieces: Records, random: RandomState, tuning: Tuning) -> None:
    """Large parts first, by a measure and with a noise that differ from move to move."""
    by_area = chance(random) < tuning.by_area
    noise = chance(random) * tuning.noise
    loose = bench.loose
    for end in range(bench.counts[0].loose):
        index, slot = loose[end].piece, loose[end].slot
        piece = pieces[index]
        key = (piece.area if by_area else min(piece.length, piece.width)) * (1 + noise * chance(random))
        if slot != NONE and chance(random) < tuning.offer_last:
            key *= 1e-9
        at = end
        while at and loose[at - 1].key < key:
            loose[at].piece, loose[at].slot, loose[at].key = loose[at - 1].piece, loose[at - 1].slot, loose[at - 1].key
            at -= 1
        loose[at].piece, loose[at].slot, loose[at].key = index, slot, key


@inlined
def _headroom(bench: Bench, strip: Records) -> int:
    """How much higher an outer strip may grow."""
    return int(min(bench.sheets[strip.sheet].free, bench.counts[0].max_strip - strip.height))


@inlined
def _stacking_cost(strip: Records, stack: Records, height: int, tuning: Tuning) -> float:
    gap = strip.height - stack.height
    wasted = tuning.growth_cost * max(0, height - gap) * (strip.used - stack.width)
    passes = (height != gap) + (height > gap and strip.used > stack.width)
    return float(wasted - tuning.stacking_gain * min(gap, height) * stack.width + tuning.pass_bias * passes)


@inlined
def _new_stack_cost(sheet: Records, strip: Records, width: int, height: int, cap: float, tuning: Tuning) -> float:
    growth, rest = height - strip.height, sheet.length - strip.used - width
    wasted = tuning.growth_cost * growth * strip.used if growth > 0 else -1.0 * growth * width
    passes = (rest != 0) + (growth != 0) + (growth > 0)
    return float(wasted + tuning.end_cost * max(height, strip.height) * min(cap, rest) + tuning.pass_bias * passes)


@inlined
def _new_strip_cost(sheet: Records, height: int, cap: float, tuning: Tuning) -> float:
    return float(tuning.top_cost * sheet.length * min(cap, sheet.free - height) + 2 * tuning.pass_bias)


@inlined
def _growth_cost(
    bench: Bench, at: int, growth: tuple[int, int], size: tuple[int, int], cap: float, tuning: Tuning
) -> float:
    """Of a place by which stack `at` grows wider and taller, for a piece of this size. Infinite if there is no room."""
    (wider, taller), (width, height) = growth, size
    stack = bench.stacks[at]
    strip = bench.strips[stack.strip]
    taller = max(0, stack.height + taller - strip.height)
    while strip.within != NONE:
        stack = bench.stacks[strip.within]
        wider = max(0, strip.used + wider - stack.width)
        strip = bench.strips[stack.strip]
        taller = max(0, stack.height + taller - strip.height)
    rest = bench.sheets[strip.sheet].length - strip.used - wider
    if rest < 0 or taller > _headroom(bench, strip):
        return inf
    above = 1.0 * taller * max(0, strip.used - width)
    wasted = 1.0 * taller * strip.used + 1.0 * wider * (strip.height + taller) - 1.0 * width * height - above
    cost = tuning.growth_cost * above + (wasted if wasted > 0 else tuning.stacking_gain * wasted)
    return float(cost + (wider > 0) * tuning.end_cost * (strip.height + taller) * min(cap, rest))


@inlined
def _deep_place(
    bench: Bench, wish: _Wish, upright: bool, least: float, random: RandomState, tuning: Tuning
) -> tuple[float, int, int]:
    """The cost, kind and index of the best place below `least` that needs more than three exact stages."""
    piece, left, floor, cap = wish
    width, height = (piece.width, piece.length) if upright else (piece.length, piece.width)
    kind = where = NONE
    for at in range(bench.counts[0].stacks):
        stack = bench.stacks[at]
        strip = bench.strips[stack.strip]
        top = bench.strips[strip.top]
        sheet = bench.sheets[top.sheet]
        if not (piece.can_turn | (upright == sheet.is_cross)) or height > top.height + sheet.free:
            continue
        if sheet.copies > left:
            continue
        freedom = bench.counts[0].freedom - 2 * (strip.stage - 1)
        end = sheet.length - top.used
        spot = stack.first if freedom >= NESTING and bench.spots[stack.first].next != NONE else NONE
        # On top of the stack, then beside each of its slices
        own_kind, own_where, taken, taller = ON_STACK, at, 0, height
        is_allowed = freedom >= ANY_WIDTHS or (freedom == EQUAL_WIDTHS and width == stack.width)
        while True:
            if is_allowed and stack.height + taller <= top.height + sheet.free and width <= top.used - taken + end:
                wider = taken + width - stack.width
                cost = _growth_cost(bench, at, (max(0, wider), taller), (width, height), cap, tuning)
                cost += tuning.sliver_cost * max(0, -wider) * height + tuning.pass_bias * (1 + (wider != 0))
                if floor < cost < least and chance(random) >= tuning.blink:
                    least, kind, where = cost, own_kind, own_where
            if spot == NONE:
                break
            inner = bench.spots[spot].inner
            own_kind, own_where = (BESIDE_PIECE, spot) if inner == NONE else (NEW_STACK, inner)
            taken = bench.spots[spot].width if inner == NONE else bench.strips[inner].used
            taller = height - (bench.spots[spot].height if inner == NONE else bench.strips[inner].height)
            is_allowed = taken < stack.width and (taller == 0 or freedom - NESTING >= ANY_HEIGHTS)
            taller, spot = max(0, taller), bench.spots[spot].next
    return least, kind, where


@inlined
def _cheapest_place(bench: Bench, wish: _Wish, random: RandomState, tuning: Tuning) -> tuple[float, int, int, bool]:
    """Its cost, kind and index, and whether the piece stands upright there."""
    count = bench.counts[0]
    piece, left, floor, cap = wish
    least = inf
    kind = where = NONE
    # `upright` is false when the piece's length runs along the strip.
    best_upright = False
    for at in range(count.stacks if count.freedom == EQUAL_WIDTHS else 0):
        stack = bench.stacks[at]
        if ((stack.width == piece.length) | (stack.width == piece.width)) and bench.strips[stack.strip].stage == 1:
            strip = bench.strips[stack.strip]
            sheet = bench.sheets[strip.sheet]
            upright = sheet.is_cross if piece.length == piece.width else stack.width != piece.length
            height = piece.length if upright else piece.width
            fits = stack.height + height + count.recut <= strip.height + _headroom(bench, strip)
            if fits and (piece.can_turn or upright == sheet.is_cross) and sheet.copies <= left:
                cost = _stacking_cost(strip, stack, height, tuning)
                if count.margin:
                    cost += tuning.growth_cost * strip.used * padding(count, strip, stack.height + height, False)
                if floor < cost < least and chance(random) >= tuning.blink:
                    least, kind, where, best_upright = cost, ON_STACK, at, upright
    for upright in (False, True):
        width, height = (piece.width, piece.length) if upright else (piece.length, piece.width)
        if height > count.max_strip or (height < count.min_strip and count.freedom == EQUAL_HEIGHTS):
            continue
        for at in range(count.strips):
            strip = bench.strips[at]
            sheet = bench.sheets[strip.sheet]  # an inner strip's NONE finds the last record, which stays blank
            fits = (strip.used + width <= sheet.length) & (height <= strip.height + sheet.free)
            if fits & (piece.can_turn | (upright == sheet.is_cross)) & (sheet.copies <= left):
                if count.freedom == EQUAL_HEIGHTS and height != strip.height:
                    continue
                cost = _new_stack_cost(sheet, strip, width, height, cap, tuning)
                if count.margin:
                    cost += tuning.growth_cost * (strip.used + width) * padding(count, strip, height, True)
                if floor < cost < least and chance(random) >= tuning.blink:
                    least, kind, where, best_upright = cost, NEW_STACK, at, upright
        padded = max(height, count.min_strip)
        for at in range(count.sheets):
            sheet = bench.sheets[at]
            fits = (width <= sheet.length) & (padded <= sheet.free) & (sheet.copies <= left)
            if fits & (piece.can_turn | (upright == sheet.is_cross)):
                cost = _new_strip_cost(sheet, padded, cap, tuning) + 1.0 * (padded - height) * width
                if floor < cost < least and chance(random) >= tuning.blink:
                    least, kind, where, best_upright = cost, NEW_STRIP, at, upright
        if count.freedom >= ANY_WIDTHS:
            least, deep_kind, deep_where = _deep_place(bench, wish, upright, least, random, tuning)
            if deep_kind != NONE:
                kind, where, best_upright = deep_kind, deep_where, upright
    return least, kind, where, best_upright


@inlined
def place(bench: Bench, index: int, piece: Records, left: int, cap: float, random: RandomState, tuning: Tuning) -> bool:
    """Put the piece in its cheapest place, if it has one."""
    floor = -inf
    for _ in range(TRIES if has_room(bench, piece, left) else 0):
        floor, kind, where, upright = _cheapest_place(bench, _Wish(piece, left, floor, cap), random, tuning)
        if kind == NONE:
            break
        nested = where if kind == BESIDE_PIECE else NONE
        if kind == NEW_STRIP:
            where = open_strip(bench, where)
        elif kind == BESIDE_PIECE:
            where = nest(bench, where)
        if kind != ON_STACK:
            where = open_stack(bench, where)
        top = bench.strips[bench.stacks[where].strip].top
        put(bench, where, index, piece, upright, bench.sheets[bench.strips[top].sheet].is_cross)
        if not bench.counts[0].margin or refit(bench, top):
            return True
        take_back(bench, piece.area, nested)
    return False
