"""The bench: a scratch copy of the one or two sheets that one move works on. A rejected move leaves no trace."""

from __future__ import annotations

from math import sqrt
from typing import NamedTuple

import numpy as np

from sawplan.solvers.jit import Records, inlined
from sawplan.solvers.refine.tuning import Tuning

NONE = -1  # the end of a list; as a piece's sheet, the pool
PADDING = 8  # records, so that two threads' benches never share a cache line


def _record(whole: str = "", real: str = "", flags: str = "") -> np.dtype[np.void]:
    kinds = ((real, "f8"), (whole, "i4"), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# A sheet lists its pieces through `first` and `next`, strip by strip and stack by stack.
PIECE = _record("length width sheet next strip stack", "area weight", "can_turn turned")
# `toll` is charged per part area on the sheet; `prize` multiplies the worth of its leftovers.
SHEET = _record("length width first num_pieces num_strips", "room worth toll prize", "is_cross")

_OPEN_SHEET = _record("sheet length free", "room worth", "is_cross")
_STRIP = _record("sheet height used first", "area")
_STACK = _record("strip width height first next")
_SPOT = _record("piece next", flags="turned")
_LOOSE = _record("piece slot", "key", "is_placed")  # `slot` is its place in the pool, if it came from there
_COUNTS = _record("sheets strips stacks spots loose")


class Bench(NamedTuple):
    sheets: Records
    strips: Records
    stacks: Records
    spots: Records
    loose: Records
    counts: Records


def new_bench(num_pieces: int) -> Bench:
    """Sized for the whole job, as any number of pieces may share a sheet."""
    counts = (2, num_pieces, num_pieces, num_pieces, num_pieces, 1)
    kinds = (_OPEN_SHEET, _STRIP, _STACK, _SPOT, _LOOSE, _COUNTS)
    return Bench(*(np.zeros(count + PADDING, kind) for count, kind in zip(counts, kinds, strict=True)))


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
    opened.is_cross = is_cross
    opened.length = sheet.width if is_cross else sheet.length
    opened.free = sheet.length if is_cross else sheet.width
    opened.room = room
    return at


@inlined
def open_strip(bench: Bench, sheet: int) -> int:
    at: int = bench.counts[0].strips
    bench.counts[0].strips += 1
    strip = bench.strips[at]
    strip.sheet = sheet
    strip.height = strip.used = 0
    strip.first = NONE
    strip.area = 0.0
    return at


@inlined
def open_stack(bench: Bench, strip: int, width: int) -> int:
    at: int = bench.counts[0].stacks
    bench.counts[0].stacks += 1
    stack = bench.stacks[at]
    stack.strip = strip
    stack.width = width
    stack.height = 0
    stack.first = NONE
    stack.next = bench.strips[strip].first
    bench.strips[strip].first = at
    bench.strips[strip].used += width
    return at


@inlined
def put(bench: Bench, at: int, index: int, piece: Records, turned: bool) -> None:
    """Put a piece on a stack. The strip grows with it."""
    stack = bench.stacks[at]
    strip = bench.strips[stack.strip]
    sheet = bench.sheets[strip.sheet]
    spot = bench.spots[bench.counts[0].spots]
    spot.piece = index
    spot.turned = turned
    spot.next = stack.first
    stack.first = bench.counts[0].spots
    bench.counts[0].spots += 1
    stack.height += piece.width if turned == sheet.is_cross else piece.length
    growth = max(0, stack.height - strip.height)
    strip.height += growth
    sheet.free -= growth
    strip.area += piece.area
    sheet.room -= piece.area


@inlined
def has_room(bench: Bench, piece: Records) -> bool:
    """Whether some open sheet has enough free area, in any shape."""
    found = False
    for at in range(bench.counts[0].sheets):
        found |= piece.area <= bench.sheets[at].room + 1e-9
    return found


@inlined
def loosen(bench: Bench, index: int, slot: int) -> None:
    loose = bench.loose[bench.counts[0].loose]
    bench.counts[0].loose += 1
    loose.piece = index
    loose.slot = slot
    loose.is_placed = False


@inlined
def worth_of(area: float) -> float:
    """One large leftover is worth more than two small ones."""
    return area * sqrt(max(area, 0.0))


@inlined
def appraise(bench: Bench, sheets: Records, scale: float, tuning: Tuning) -> float:
    """Set each open sheet's worth, and return their sum."""
    count = bench.counts[0]
    for at in range(count.sheets):
        opened = bench.sheets[at]
        opened.worth = tuning.top_worth * worth_of(scale * opened.free * opened.length)
        opened.worth += tuning.room_worth * worth_of(opened.room)
    for at in range(count.strips):
        strip = bench.strips[at]
        opened = bench.sheets[strip.sheet]
        opened.worth += tuning.end_worth * worth_of(scale * strip.height * (opened.length - strip.used))
    for at in range(count.stacks):
        stack = bench.stacks[at]
        strip = bench.strips[stack.strip]
        gap = scale * stack.width * (strip.height - stack.height)
        bench.sheets[strip.sheet].worth += tuning.gap_worth * worth_of(gap)
    total = 0.0
    for at in range(count.sheets):
        opened = bench.sheets[at]
        sheet = sheets[opened.sheet]
        opened.worth = opened.worth * sheet.prize + opened.room * sheet.toll
        total += opened.worth
    return total


@inlined
def store(bench: Bench, pieces: Records, sheets: Records) -> None:
    """Make the bench's sheets the real ones."""
    for at in range(bench.counts[0].sheets):
        opened = bench.sheets[at]
        first = NONE
        num_pieces = num_strips = 0
        for strip in range(bench.counts[0].strips):
            if bench.strips[strip].sheet != at:
                continue
            stack = bench.strips[strip].first
            while stack != NONE:
                spot = bench.stacks[stack].first
                while spot != NONE:
                    index = bench.spots[spot].piece
                    piece = pieces[index]
                    piece.sheet = opened.sheet
                    piece.strip = num_strips
                    piece.stack = stack
                    piece.turned = bench.spots[spot].turned
                    piece.next = first
                    first = index
                    num_pieces += 1
                    spot = bench.spots[spot].next
                stack = bench.stacks[stack].next
            num_strips += 1
        sheet = sheets[opened.sheet]
        sheet.first = first
        sheet.num_pieces = num_pieces
        sheet.num_strips = num_strips
        sheet.is_cross = opened.is_cross
        sheet.room = opened.room
        sheet.worth = opened.worth
