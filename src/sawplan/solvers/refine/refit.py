"""The allowances on the bench: sizing its strips and stacks as `Problem` does, and undoing a place that fails."""

from __future__ import annotations

from sawplan.solvers.jit import Records, called, inlined
from sawplan.solvers.problem import ANY_HEIGHTS, ANY_WIDTHS, NO_LIMIT
from sawplan.solvers.refine.bench import NONE, Bench


@inlined
def _may_be_left(gap: int, least: int) -> bool:
    return (gap == 0) | (gap >= least)


@inlined
def _suits(rules: Records, size: int, is_single: bool, room: int) -> bool:
    return (is_single & (size == room)) | _may_be_left(room - rules.recut - size, rules.least_gap)


@inlined
def padding(rules: Records, strip: Records, size: int, is_single: bool) -> int:
    """About how much higher than its content a strip must grow, to take a stack of this height."""
    if _suits(rules, size, is_single, strip.height):
        return 0
    own = size + rules.recut * (not is_single)
    if own >= strip.height + rules.margin * (not strip.is_roomy):
        return int(own - max(size, strip.height))
    return int(rules.margin - max(0, strip.height - size) * strip.is_roomy)


@inlined
def _refit_stack(bench: Bench, stack: Records, is_cross: bool, may_trim: bool) -> bool:
    rules = bench.counts[0]
    widest = stack.height = 0
    at = stack.first
    while at != NONE:
        spot = bench.spots[at]
        if spot.inner != NONE:
            spot.width, spot.height = bench.strips[spot.inner].used, bench.strips[spot.inner].height
        widest = max(widest, spot.width)
        stack.height += spot.height
        at = spot.next
    first = bench.spots[stack.first]
    stack.is_single = first.next == NONE and not (first.is_set and is_cross)
    is_exact, is_exact_trimmed, narrowest = True, True, NO_LIMIT
    at = stack.first
    while at != NONE:
        spot = bench.spots[at]
        if spot.inner == NONE:
            is_single = first.next == NONE or is_cross or not spot.is_set
        else:  # it may be spliced when it is stored
            is_single = first.next == NONE or bench.stacks[bench.strips[spot.inner].first].next == NONE
        is_exact &= _suits(rules, spot.width, is_single, widest)
        is_exact_trimmed &= _suits(rules, spot.width, is_single, widest + rules.recut)
        narrowest = min(narrowest, spot.width) if is_single else narrowest
        at = spot.next
    stack.width = widest + (0 if is_exact else rules.recut if is_exact_trimmed else rules.margin)
    return may_trim or narrowest >= stack.width


@inlined
def _refit_strip(bench: Bench, strip: Records) -> bool:
    """Its inner strips have their sizes already."""
    rules, sheet = bench.counts[0], bench.sheets[bench.strips[strip.top].sheet]
    freedom = rules.most_freedom - 2 * (strip.stage - 1)
    highest = strip.used = 0
    fits, at = True, strip.first
    while at != NONE:
        stack = bench.stacks[at]
        fits &= _refit_stack(bench, stack, sheet.is_cross, freedom >= ANY_WIDTHS)
        highest = max(highest, stack.height)
        strip.used += stack.width
        at = stack.next
    least = rules.min_strip if strip.within == NONE else 0
    is_exact, is_exact_trimmed, lowest = highest >= least, highest + rules.recut >= least, NO_LIMIT
    at = strip.first
    while at != NONE:
        stack = bench.stacks[at]
        is_exact &= _suits(rules, stack.height, stack.is_single, highest)
        is_exact_trimmed &= _suits(rules, stack.height, stack.is_single, highest + rules.recut)
        lowest = min(lowest, stack.height) if stack.is_single else lowest
        at = stack.next
    height = max(least, highest + (0 if is_exact else rules.recut if is_exact_trimmed else rules.margin))
    if strip.within == NONE:
        sheet.free += strip.height - height
        least_end = bench.rests[sheet.board, int(sheet.is_cross)]
        fits &= (height <= rules.max_strip) & _may_be_left(sheet.length - strip.used, least_end)
    strip.height, strip.is_roomy = height, height >= highest + rules.margin
    return fits and (freedom >= ANY_HEIGHTS or lowest >= height)


@inlined
def _top_fits(bench: Bench, at: int) -> bool:
    sheet, count = bench.sheets[at], bench.counts[0]
    fits = _may_be_left(sheet.free, bench.rests[sheet.board, 1 - sheet.is_cross])
    for strip in bench.strips[: 0 if fits or sheet.free < 0 else count.strips]:  # one may take up the shaving
        fits |= strip.sheet == at and strip.is_roomy and strip.height <= count.max_strip - sheet.free
    return fits


@called
def refit(bench: Bench, top: int) -> bool:
    """Size an outer strip anew. False if its sheet cannot be cut so."""
    fits = True
    for at in range(bench.counts[0].strips - 1, top - 1, -1):  # an inner strip comes after its outer one
        if bench.strips[at].top == top:
            fits &= _refit_strip(bench, bench.strips[at])
    return fits and _top_fits(bench, bench.strips[top].sheet)


@called
def refit_all(bench: Bench) -> bool:
    fits = True
    for at in range(bench.counts[0].strips - 1, -1, -1):
        fits &= _refit_strip(bench, bench.strips[at])
    for at in range(bench.counts[0].sheets):
        fits &= _top_fits(bench, at)
    return fits


@inlined
def take_back(bench: Bench, area: float, nested: int) -> None:
    """The piece that was put last, and what was opened for it. `nested` is the spot that was nested, or NONE."""
    count = bench.counts[0]
    count.spots -= 1
    stack = bench.stacks[bench.spots[count.spots].stack]
    strip = bench.strips[stack.strip]
    top = bench.strips[strip.top]
    top.area -= area
    bench.sheets[top.sheet].room += area
    stack.first = bench.spots[count.spots].next
    if stack.first == NONE:
        count.stacks -= 1
        strip.first = stack.next
    if strip.first == NONE:
        count.strips -= 1
        bench.sheets[top.sheet].free += strip.height
        return
    if nested != NONE:
        count.strips, count.stacks, count.spots = count.strips - 1, count.stacks - 1, count.spots - 1
        spot, inner = bench.spots[nested], bench.spots[count.spots]
        spot.piece, spot.inner, spot.width, spot.height = inner.piece, NONE, inner.width, inner.height
    refit(bench, top.top)
