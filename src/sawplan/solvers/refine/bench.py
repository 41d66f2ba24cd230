"""The bench: a scratch copy of the few sheets that one move works on. A rejected move leaves no trace.

The tree is elastic: a stack is as wide as its widest spot, a strip as high as its highest stack, and nothing has a
position. A spot holds a piece, or an inner strip.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.jit import Records, inlined
from sawplan.solvers.problem import NESTING, Problem

NONE = -1  # the end of a list; as a piece's sheet, the pool
NO_CUT = 99  # deeper than any stage
MOST_SHEETS = 4
PADDING = 8  # records, so that two threads' benches never share a cache line


def record(whole: str = "", real: str = "", flags: str = "") -> np.dtype[np.void]:
    kinds = ((real, "f8"), (whole, "i4"), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# A sheet lists its pieces depth first, through `first` and `next`. Stage `split` parts a piece from the next.
PIECE = record("length width sheet next strip stack split size", "area weight", "can_turn turned is_set comes_off")
# `penalty` is charged per part area on the sheet. A book is one sheet with its `copies`.
SHEET = record("board length width first num_pieces num_strips copies", "room worth penalty", "is_cross")
# `left` is how many more are in stock. The last board of a search is no sheet at all: empty, and free.
BOARD = record("length width left", "cost", "is_fixed")

_OPEN_SHEET = record("sheet board length free copies", "room worth passes", "is_cross")
_STRIP = record("sheet height used first within top stage", "area", "is_roomy")  # `within` is an inner strip's stack
_STACK = record("strip width height first next", flags="is_single")
_SPOT = record("piece inner stack next width height", flags="turned is_set")
_LOOSE = record("piece slot", "key", "is_placed")  # `slot` is its place in the pool, if it came from there
_VISIT = record("at stage", flags="is_stack")
# With the rules. `freedom` is this move's, and `margin` the sum of the two allowances.
_COUNTS = record("sheets strips stacks spots loose min_strip max_strip freedom most_freedom least_gap recut margin")


class Bench(NamedTuple):
    sheets: Records
    strips: Records
    stacks: Records
    spots: Records
    loose: Records
    visits: Records
    counts: Records
    rests: NDArray[np.int32]  # of each board


def new_bench(problem: Problem) -> Bench:
    """Sized for the whole job, as any number of pieces may share a sheet."""
    pieces = problem.num_pieces
    nodes = pieces * (1 + problem.freedom // NESTING)
    counts = (MOST_SHEETS, nodes, nodes, nodes, pieces, 2 * nodes, 1)
    kinds = (_OPEN_SHEET, _STRIP, _STACK, _SPOT, _LOOSE, _VISIT, _COUNTS)
    rests = np.array([*(board.rests for board in problem.boards), (0, 0)], dtype=np.int32)
    arrays: list[Any] = [np.zeros(count + PADDING, kind) for count, kind in zip(counts, kinds, strict=True)]
    bench = Bench._make([*arrays, rests])
    bench.counts["least_gap"], bench.counts["recut"] = problem.allowances
    bench.counts["margin"], bench.counts["most_freedom"] = sum(problem.allowances), problem.freedom
    bench.counts["min_strip"], bench.counts["max_strip"] = problem.min_strip, problem.max_strip
    return bench


@inlined
def clear(bench: Bench) -> None:
    count = bench.counts[0]
    count.sheets = count.strips = count.stacks = count.spots = count.loose = 0


@inlined
def open_sheet(bench: Bench, index: int, sheet: Records, room: float, is_cross: bool) -> int:
    """Put a sheet on the bench, empty."""
    at: int = bench.counts[0].sheets
    bench.counts[0].sheets += 1
    opened = bench.sheets[at]
    opened.sheet = index
    opened.board, opened.copies = sheet.board, sheet.copies
    opened.is_cross = is_cross
    opened.length = sheet.width if is_cross else sheet.length
    opened.free = sheet.length if is_cross else sheet.width
    opened.room = room
    return at


@inlined
def open_strip(bench: Bench, sheet: int) -> int:
    count = bench.counts[0]
    at: int = count.strips
    count.strips += 1
    strip = bench.strips[at]
    strip.sheet, strip.top, strip.stage = sheet, at, 1
    strip.height, strip.used, strip.area = count.min_strip, 0, 0.0
    strip.first = strip.within = NONE
    bench.sheets[sheet].free -= count.min_strip
    return at


@inlined
def open_stack(bench: Bench, strip: int) -> int:
    at: int = bench.counts[0].stacks
    bench.counts[0].stacks += 1
    stack = bench.stacks[at]
    stack.strip = strip
    stack.width = stack.height = 0
    stack.first = NONE
    stack.next = bench.strips[strip].first
    bench.strips[strip].first = at
    return at


@inlined
def _open_spot(bench: Bench, at: int, index: int, width: int, height: int, turned: bool, is_set: bool) -> None:
    spot = bench.spots[bench.counts[0].spots]
    spot.piece, spot.inner, spot.stack, spot.turned = index, NONE, at, turned
    spot.width, spot.height, spot.is_set = width, height, is_set
    spot.next = bench.stacks[at].first
    bench.stacks[at].first = bench.counts[0].spots
    bench.counts[0].spots += 1


@inlined
def nest(bench: Bench, at: int) -> int:
    """Make a spot's piece the first of an inner strip. Returns that strip."""
    spot = bench.spots[at]
    outer = bench.strips[bench.stacks[spot.stack].strip]
    inner: int = bench.counts[0].strips
    bench.counts[0].strips += 1
    strip = bench.strips[inner]
    strip.sheet, strip.top, strip.stage, strip.within = NONE, outer.top, outer.stage + 2, spot.stack
    strip.height, strip.used, strip.first = spot.height, spot.width, NONE
    stack = open_stack(bench, inner)
    bench.stacks[stack].width, bench.stacks[stack].height = spot.width, spot.height
    _open_spot(bench, stack, spot.piece, spot.width, spot.height, spot.turned, spot.is_set)
    spot.piece, spot.inner = NONE, inner
    return inner


@inlined
def put(bench: Bench, at: int, index: int, piece: Records, upright: bool, is_cross: bool) -> None:
    """Put a piece on a stack, `upright` if its length runs across the strip. All that holds it grows with it."""
    width, taller = (piece.width, piece.length) if upright else (piece.length, piece.width)
    _open_spot(bench, at, index, width, taller, upright != is_cross, piece.is_set)
    while True:
        stack = bench.stacks[at]
        strip = bench.strips[stack.strip]
        wider = max(0, width - stack.width)
        stack.width += wider
        stack.height += taller
        taller = max(0, stack.height - strip.height)
        strip.used += wider
        strip.height += taller
        if strip.within == NONE:
            strip.area += piece.area
            bench.sheets[strip.sheet].free -= taller
            bench.sheets[strip.sheet].room -= piece.area
            return
        at, width = strip.within, strip.used


@inlined
def has_room(bench: Bench, piece: Records, left: int) -> bool:
    """Whether some open sheet has enough free area, in any shape. `left` is how many of the piece there are."""
    found = False
    for at in range(bench.counts[0].sheets):
        found |= (piece.area <= bench.sheets[at].room + 1e-9) & (bench.sheets[at].copies <= left)
    return found


@inlined
def loosen(bench: Bench, index: int, slot: int) -> None:
    loose = bench.loose[bench.counts[0].loose]
    bench.counts[0].loose += 1
    loose.piece = index
    loose.slot = slot
    loose.is_placed = False


@inlined
def _push(bench: Bench, size: int, first: int, stage: int, is_stack: bool) -> int:
    """Put a list of stacks or spots among the visits to make. Returns how many there are."""
    while first != NONE:
        visit = bench.visits[size]
        visit.at, visit.stage, visit.is_stack = first, stage, is_stack
        size += 1
        first = bench.stacks[first].next if is_stack else bench.spots[first].next
    return size


@inlined
def _store_strip(bench: Bench, strip: int, pieces: Records, sheet: Records, index: int) -> None:
    """An inner strip that is alone in its stack, or has only one stack, is spliced into what holds it."""
    size, split, stack = _push(bench, 0, bench.strips[strip].first, 2, True), 1, NONE
    while size:
        size -= 1
        at, stage, is_stack = bench.visits[size].at, bench.visits[size].stage, bench.visits[size].is_stack
        split = min(split, stage)
        if is_stack:
            stack = at if stage == 2 else stack
            spot = bench.spots[bench.stacks[at].first]
            if spot.next == NONE and spot.inner != NONE:
                size = _push(bench, size, bench.strips[spot.inner].first, stage, True)
            else:
                size = _push(bench, size, bench.stacks[at].first, stage + 1, False)
        elif bench.spots[at].inner != NONE:
            first = bench.strips[bench.spots[at].inner].first
            if bench.stacks[first].next == NONE:
                size = _push(bench, size, bench.stacks[first].first, stage, False)
            else:
                size = _push(bench, size, first, stage + 1, True)
        else:
            piece = pieces[bench.spots[at].piece]
            piece.sheet, piece.strip, piece.stack, piece.split = index, sheet.num_strips, stack, split
            piece.turned, piece.next = bench.spots[at].turned, sheet.first
            sheet.first = bench.spots[at].piece
            sheet.num_pieces += 1
            split = NO_CUT
    sheet.num_strips += 1


@inlined
def store(bench: Bench, pieces: Records, sheets: Records, boards: Records) -> float:
    """Make the bench's sheets the real ones. Returns how much more they cost."""
    dearer = 0.0
    for at in range(bench.counts[0].sheets):
        opened = bench.sheets[at]
        sheet = sheets[opened.sheet]
        if opened.board != sheet.board:
            old, new = boards[sheet.board], boards[opened.board]
            old.left += 1
            new.left -= 1
            dearer += new.cost - old.cost
            sheet.board, sheet.length, sheet.width = opened.board, new.length, new.width
        sheet.first, sheet.num_pieces, sheet.num_strips = NONE, 0, 0
        sheet.is_cross, sheet.room, sheet.worth = opened.is_cross, opened.room, opened.worth
        for strip in range(bench.counts[0].strips):
            if bench.strips[strip].sheet == at:
                _store_strip(bench, strip, pieces, sheet, opened.sheet)
    return dearer
