"""What the bench's sheets are worth: their leftovers, less the work of cutting them."""

from __future__ import annotations

from math import sqrt

from sawplan.solvers.jit import Records, inlined
from sawplan.solvers.refine.bench import NONE, Bench
from sawplan.solvers.refine.tuning import Tuning


@inlined
def worth_of(area: float) -> float:
    """One large leftover is worth more than two small ones."""
    return area * sqrt(max(area, 0.0))


@inlined
def _count_passes(bench: Bench, turn: float) -> None:
    """A piece takes a pass for each slice, less one if they fill it exactly; and a turn, if it takes any pass."""
    count = bench.counts[0]
    for at in range(count.sheets):
        bench.sheets[at].passes = -1.0 * (bench.sheets[at].free == 0)
    for at in range(count.strips):
        strip = bench.strips[at]
        sheet = bench.sheets[bench.strips[strip.top].sheet]
        is_inner = strip.within != NONE
        is_full = strip.used == (bench.stacks[strip.within].width if is_inner else sheet.length)
        sheet.passes += 1 - is_inner - is_full + turn * (not is_full or bench.stacks[strip.first].next != NONE)
    for at in range(count.stacks):
        stack = bench.stacks[at]
        is_full = stack.height == bench.strips[stack.strip].height
        sheet = bench.sheets[bench.strips[bench.strips[stack.strip].top].sheet]
        sheet.passes += 1 - is_full + turn * (not is_full or bench.spots[stack.first].next != NONE)
    for at in range(count.spots):
        spot = bench.spots[at]
        stack = bench.stacks[spot.stack]
        is_trimmed = spot.inner == NONE and spot.width < stack.width
        bench.sheets[bench.strips[bench.strips[stack.strip].top].sheet].passes += 1 + (1 + turn) * is_trimmed


@inlined
def appraise(bench: Bench, sheets: Records, scale: float, tuning: Tuning) -> float:
    """Set each open sheet's worth, and return their sum."""
    count = bench.counts[0]
    for at in range(count.sheets):
        opened = bench.sheets[at]
        opened.worth = tuning.top_worth * worth_of(scale * opened.free * opened.length)
        opened.worth += tuning.room_worth * worth_of(opened.room) + opened.room * sheets[opened.sheet].penalty
    for at in range(count.strips):
        strip = bench.strips[at]
        if strip.within == NONE:
            opened = bench.sheets[strip.sheet]
            opened.worth += tuning.end_worth * worth_of(scale * strip.height * (opened.length - strip.used))
    for at in range(count.stacks if tuning.gap_worth else 0):
        stack = bench.stacks[at]
        strip = bench.strips[stack.strip]
        gap = scale * stack.width * (strip.height - stack.height)
        bench.sheets[bench.strips[strip.top].sheet].worth += tuning.gap_worth * worth_of(gap)
    if tuning.pass_cost:
        _count_passes(bench, tuning.turn_cost)
    total = 0.0
    for at in range(count.sheets):
        bench.sheets[at].worth -= tuning.pass_cost * bench.sheets[at].passes
        total += bench.sheets[at].worth
    return total
