"""Ruin: choose one or two related sheets and put them on the bench with some parts taken off."""

from __future__ import annotations

from typing import NamedTuple

from sawplan.solvers.jit import RandomState, Records, below, chance, inlined
from sawplan.solvers.problem import NO_LIMIT
from sawplan.solvers.refine.bench import (
    NO_CUT,
    NONE,
    Bench,
    has_room,
    loosen,
    nest,
    open_sheet,
    open_stack,
    open_strip,
    put,
)
from sawplan.solvers.refine.lane import Lane
from sawplan.solvers.refine.refit import refit_all
from sawplan.solvers.refine.resize import resize
from sawplan.solvers.refine.tuning import Tuning

CROWD = 40  # on a sheet with more pieces, sweeping removals become rarer in proportion


class Removal(NamedTuple):
    """Which pieces come off a sheet. NONE matches nothing."""

    piece: int
    stack: int
    strip: int
    extra_strip: int
    position: int
    below_area: float


KEEP_ALL = Removal(NONE, NONE, NONE, NONE, NONE, 0.0)


@inlined
def is_removed(removal: Removal, at: int, piece: Records, position: int) -> bool:
    return bool(
        (at == removal.piece)
        | (piece.stack == removal.stack)
        | (piece.strip == removal.strip)
        | (piece.strip == removal.extra_strip)
        | (position == removal.position)
        | (piece.area < removal.below_area)
    )


@inlined
def _stack_for(bench: Bench, stack: int, split: int) -> int:
    """The stack for a piece that stage `split`, the third or a later one, parts from the last piece on `stack`."""
    stage = split - 1 - split % 2  # of the strip that they share
    while bench.strips[bench.stacks[stack].strip].stage > stage:
        stack = bench.strips[bench.stacks[stack].strip].within
    while bench.strips[bench.stacks[stack].strip].stage < stage:
        stack = bench.strips[nest(bench, bench.stacks[stack].first)].first
    return stack if split % 2 else open_stack(bench, bench.stacks[stack].strip)


@inlined
def lift(lane: Lane, bench: Bench, index: int, removal: Removal, is_cross: bool) -> None:
    """Copy a sheet to the bench, less the pieces that come off."""
    sheet = lane.sheets[index]
    opened = open_sheet(bench, index, sheet, lane.scale * sheet.length * sheet.width, is_cross)
    strip, stack, split = NONE, NONE, 1
    at = sheet.first
    for position in range(sheet.num_pieces):
        piece = lane.pieces[at]
        if is_removed(removal, at, piece, position) | piece.comes_off:
            loosen(bench, at, NONE)
        else:
            if split == 1:
                strip = open_strip(bench, opened)
            if split <= 2:
                stack = open_stack(bench, strip)
            elif split > 3 or bench.stacks[stack].strip != strip:
                stack = _stack_for(bench, stack, split)
            put(bench, stack, at, piece, piece.turned != is_cross, is_cross)
            split = NO_CUT
        split = min(split, piece.split)
        at = piece.next
    if bench.counts[0].margin:
        refit_all(bench)


@inlined
def removal_around(lane: Lane, index: int, target: int, tuning: Tuning) -> tuple[Removal, bool]:
    """What comes off a sheet with this piece, and the sheet's first cut after that."""
    sheet = lane.sheets[index]
    random = lane.random
    sweeping = min(1.0, CROWD / max(1, sheet.num_pieces))
    strip = stack = extra_strip = position = NONE
    below_area = 0.0
    is_cross = sheet.is_cross
    if target == NONE or chance(random) < tuning.whole_sheet * sweeping:
        below_area = 2.0
        is_cross = chance(random) < lane.cross_share
    else:
        piece = lane.pieces[target]
        if chance(random) < tuning.whole_strip:
            strip = piece.strip
        elif chance(random) < tuning.whole_stack:
            stack = piece.stack
        if chance(random) < tuning.extra_strip:
            extra_strip = below(random, sheet.num_strips)
        if chance(random) < tuning.extra_part:
            position = below(random, sheet.num_pieces)
        if chance(random) < tuning.small_parts * sweeping:
            below_area = chance(random) * piece.area
    return Removal(target, stack, strip, extra_strip, position, below_area), is_cross


@inlined
def _neighbour(lane: Lane, piece: int, reach: float) -> int:
    """A piece with a side close to one of this piece's."""
    draw = below(lane.random, 4)
    step = 1 + int(chance(lane.random) ** 2 * reach)
    at = lane.side_at[2 * piece + (draw & 1)] + (step if draw & 2 else -step)
    if not 0 <= at < len(lane.sides):
        at = below(lane.random, len(lane.sides))
    return int(lane.sides[at] >> 1)


@inlined
def _roomy_sheet(lane: Lane, tuning: Tuning) -> int:
    best = lane.own_sheets[below(lane.random, len(lane.own_sheets))]
    for _ in range(tuning.contest - 1):
        other = lane.own_sheets[below(lane.random, len(lane.own_sheets))]
        if lane.sheets[other].worth > lane.sheets[best].worth:
            best = other
    return int(best)


@inlined
def any_piece_on(lane: Lane, index: int) -> int:
    at = lane.sheets[index].first
    for _ in range(below(lane.random, lane.sheets[index].num_pieces)):
        at = lane.pieces[at].next
    return int(at)


@inlined
def _carry(bench: Bench, strip: Records, target: int) -> None:
    bench.sheets[strip.sheet].free += strip.height
    bench.sheets[strip.sheet].room += strip.area
    strip.sheet = target
    bench.sheets[target].free -= strip.height
    bench.sheets[target].room -= strip.area


@inlined
def _trade_strips(bench: Bench, random: RandomState) -> None:
    """Take a strip, intact, to the other sheet, in exchange for one of its strips or for none."""
    one, other = (
        bench.strips[below(random, bench.counts[0].strips)],
        bench.strips[below(random, bench.counts[0].strips)],
    )
    one, other = bench.strips[one.top], bench.strips[other.top]
    is_swap = one.sheet != other.sheet
    source, target = one.sheet, 1 - one.sheet
    here, there = bench.sheets[source], bench.sheets[target]
    gain = one.height - is_swap * other.height
    if here.is_cross == there.is_cross and here.length == there.length and -here.free <= gain <= there.free:
        _carry(bench, one, target)
        if is_swap:
            _carry(bench, other, source)


@inlined
def _ruin_sheets(lane: Lane, bench: Bench, tuning: Tuning) -> None:
    random = lane.random
    wanted = 2 if chance(random) < tuning.second_sheet else 1
    for _ in range(2 * wanted):  # a draw may land in the pool or on an open sheet
        num_loose = bench.counts[0].loose
        if num_loose and chance(random) < tuning.by_neighbour:
            target = _neighbour(lane, bench.loose[below(random, num_loose)].piece, tuning.reach)
            index = lane.pieces[target].sheet
        else:
            index = _roomy_sheet(lane, tuning)
            target = any_piece_on(lane, index)
        if index != NONE and not (bench.counts[0].sheets and bench.sheets[0].sheet == index):
            removal, is_cross = removal_around(lane, index, target, tuning)
            lift(lane, bench, index, removal, is_cross)
            if bench.counts[0].sheets == wanted:
                break


@inlined
def ruin(lane: Lane, bench: Bench, pool_size: int, tuning: Tuning) -> None:
    slot, num_offers = below(lane.random, pool_size), min(pool_size, tuning.offers)
    if num_offers and chance(lane.random) < tuning.from_pool:
        loosen(bench, lane.pool[slot], slot)
        slot, num_offers = slot + 1, num_offers - 1
    _ruin_sheets(lane, bench, tuning)
    if bench.counts[0].sheets == 2 and bench.counts[0].strips and chance(lane.random) < tuning.trade:
        _trade_strips(bench, lane.random)
    if tuning.resize and bench.counts[0].sheets and chance(lane.random) < tuning.resize:
        resize(lane, bench)
    for _ in range(num_offers):
        slot = slot if slot < pool_size else 0
        if has_room(bench, lane.pieces[lane.pool[slot]], NO_LIMIT):
            loosen(bench, lane.pool[slot], slot)
        slot += 1
