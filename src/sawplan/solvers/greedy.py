"""Greedy reuse of leftovers: the largest part that fits goes into a strip's end (S1) or a sheet's top (S2)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from sawplan.solvers.allowances import may_be_left
from sawplan.solvers.mend import all_mended
from sawplan.solvers.packing import Packing
from sawplan.solvers.problem import EQUAL_HEIGHTS, Board, Problem, Rests
from sawplan.solvers.tree import Pattern, TreePiece, TreeStack, TreeStrip, boards_used

GONE = np.iinfo(np.int32).max  # a side that fits nowhere
FIRST_WINDOW = 2048  # entries looked at in one array operation
MOST_USED_UP = 1000  # sizes that stay in the arrays


class Heap:
    """The parts still to be placed, largest first."""

    def __init__(self, problem: Problem, demand: Sequence[int], is_cross: bool) -> None:
        self.problem = problem
        self.is_cross = is_cross
        self.left = list(demand)
        present = (size for size, count in enumerate(demand) if count)
        order = sorted(present, key=problem.areas.__getitem__, reverse=True)
        sizes = problem.size_array[order].astype(np.int32)
        lying = sizes[:, 1::-1] if is_cross else sizes[:, :2]
        turned = np.where(sizes[:, 2:], lying[:, ::-1], lying)
        # Two entries a size, one for each way in which it may lie
        self._widths, self._heights = np.hstack([lying, turned]).reshape(-1, 2).T.copy()
        self._sizes = np.array(order, dtype=np.int64).repeat(2)
        self._minus_areas = -(sizes[:, 0] * sizes[:, 1].astype(np.int64)).astype(float).repeat(2)
        self._places = np.zeros(len(demand), dtype=np.int64)  # of each size's first entry
        self._least_side = int(lying.min(initial=GONE))
        if problem.min_strip or problem.max_strip < GONE:
            self._widths[[not problem.allows_height(height) for height in self._heights.tolist()]] = GONE
        self._places[order] = np.arange(0, len(self._sizes), 2)
        self._used_up: list[int] = []  # places

    def _close_up(self) -> None:
        """Drop the sizes that are used up, which every later look would have to pass."""
        gone = np.array(self._used_up)
        arrays = (self._widths, self._heights, self._sizes, self._minus_areas)
        kept = np.delete(np.arange(len(self._sizes)), np.append(gone, gone + 1))
        self._widths, self._heights, self._sizes, self._minus_areas = (array[kept] for array in arrays)
        self._places[self._sizes[::2]] = np.arange(0, len(kept), 2)
        self._used_up = []

    def remove(self, size: int, count: int) -> None:
        self.left[size] -= count
        if count and not self.left[size]:
            self._used_up.append(place := self._places.item(size))
            self._widths[place] = self._widths[place + 1] = GONE

    def _next_fitting(self, start: int, length: int, lowest: int, height: int) -> int | None:
        """The first such entry from `start` on."""
        widths, heights, window = self._widths, self._heights, FIRST_WINDOW
        while start < len(widths):
            end = start + window
            fits = widths[start:end] <= length
            fits &= heights[start:end] <= height
            if lowest:
                fits &= heights[start:end] >= lowest
            if (first := int(fits.tobytes().find(1))) >= 0:
                return start + first
            start, window = end, window * 8
        return None

    def _take(self, length: int, height: int, opens_strip: bool, least_rests: Rests) -> TreePiece | None:
        """Take the largest part that fits, turned to use least of the length, or of the height if it opens a strip."""
        problem = self.problem
        if length < self._least_side or height < self._least_side or height < problem.min_strip:
            return None
        if len(self._used_up) > MOST_USED_UP:
            self._close_up()
        lowest = height if problem.freedom == EQUAL_HEIGHTS and not opens_strip else 0
        start = int(self._minus_areas.searchsorted(-float(length * height)))
        while (entry := self._next_fitting(start, length, lowest, height)) is not None:
            size, ways = self._sizes.item(entry), []
            for piece in problem.pieces_of(size):
                own_width, own_height = problem.extent(piece, self.is_cross)
                fits = own_width <= length and lowest <= own_height <= height and problem.allows_height(own_height)
                if fits and (
                    not problem.has_allowances or self._leaves_enough(piece, length, height, opens_strip, least_rests)
                ):
                    ways.append((own_height if opens_strip else own_width, piece))
            if ways:
                self.remove(size, 1)
                _, piece = min(ways)
                return piece
            start = entry // 2 * 2 + 2
        return None

    def _leaves_enough(self, piece: TreePiece, length: int, height: int, opens_strip: bool, least_rests: Rests) -> bool:
        problem, is_cross = self.problem, self.is_cross
        if not may_be_left(length - problem.width_of(piece, is_cross), least_rests.end):
            return False
        if not opens_strip:
            return problem.allowances.suit(problem.height_span((piece,), is_cross), height)
        own = problem.strip_height(((piece,),), is_cross)
        return own <= problem.max_strip and may_be_left(height - own, least_rests.top)

    def fill_end(self, strip: TreeStrip, board: int) -> TreeStrip:
        """S1. Only the full-height rest beside a part is used again."""
        problem, is_cross = self.problem, self.is_cross
        height, least_rests = problem.strip_height(strip, is_cross), problem.boards[board].least_rests(is_cross)
        length = problem.boards[board].along(is_cross) - problem.strip_length(strip, is_cross)
        return self._filled(list(strip), length, height, least_rests)

    def _filled(self, stacks: list[TreeStack], length: int, height: int, least_rests: Rests) -> TreeStrip:
        while piece := self._take(length, height, False, least_rests):
            stacks.append((piece,))
            length -= self.problem.width_of(piece, self.is_cross)
        return tuple(stacks)

    def fill_top(self, strips: Iterable[TreeStrip], board: int) -> Pattern:
        """S2. Each part placed opens a strip, whose end is an S1."""
        problem, is_cross, strips = self.problem, self.is_cross, list(strips)
        length, height = problem.boards[board].frame(is_cross)
        height -= sum([problem.strip_height(strip, is_cross) for strip in strips])
        least_rests = problem.boards[board].least_rests(is_cross)
        while piece := self._take(length, height, True, least_rests):
            own = problem.strip_height(((piece,),), is_cross)
            strips.append(self._filled([(piece,)], length - problem.stack_width((piece,), is_cross), own, least_rests))
            height -= own
        return Pattern.of(board, is_cross, strips)

    def fill_new_sheets(self, board: int, most: int | None = None) -> Counter[Pattern]:
        """Open sheets until nothing fits. A pattern repeats while its parts last, so quantities cost no time."""
        patterns: Counter[Pattern] = Counter()
        room = sum(self.left) if most is None else most
        while room and (pattern := self.fill_top((), board)).strips:
            uses = Counter(pattern.sizes())
            repeats = min(room - 1, *[self.left[size] // count for size, count in uses.items()])
            for size, count in uses.items() if repeats else ():
                self.remove(size, count * repeats)
            patterns[pattern] += 1 + repeats
            room -= 1 + repeats
        return patterns


# Cuts a problem's parts, all of which fit, from any number of sheets of one board.
OneBoardSolver = Callable[[Problem, int], Counter[Pattern]]


def board_order(boards: Sequence[Board]) -> list[int]:
    """Untrimmed sheets, which some parts need; owned offcuts, the small ones first; then the lowest price per area."""

    def key(index: int) -> tuple[bool, float, int]:
        board = boards[index]
        return (not board.for_sizes, float(f"{board.cost / board.area:.6g}"), -board.area if board.cost else board.area)

    return sorted((index for index, board in enumerate(boards) if board.quantity != 0), key=key)


def pack(problem: Problem, solver: OneBoardSolver | None = None) -> Packing:
    """Use up the boards in order, each by `solver` where its stock is ample, else greedily.

    The second direction of the first cut serves only parts that the limits on strips keep from the first.
    """
    order = board_order(problem.boards)
    patterns: Counter[Pattern] = Counter()
    rest = problem
    for (position, index), is_cross in product(enumerate(order), problem.first_cuts):
        board = rest.boards[index]
        if not rest.num_pieces or board.quantity == 0:
            continue
        fitting = [count if fits else 0 for count, fits in zip(rest.demand, rest.fitting(board, is_cross), strict=True)]
        share = replace(rest, demand=tuple(fitting), first_cuts=(is_cross,))
        found: Counter[Pattern] = Counter()
        is_ample = not board.for_sizes and (board.quantity is None or board.quantity * board.area >= share.area)
        if solver and is_ample and share.num_pieces:
            found = solver(share, index)
            if problem.has_allowances:
                found = all_mended(problem, found)
                found += Heap(share, share.without(found).demand, is_cross).fill_new_sheets(index)
        if not found or (board.quantity is not None and found.total() > board.quantity):
            later = [problem.boards[other] for other in order[position + 1 :]]
            found = _fill_scarce(share, index, later, is_cross)
        patterns += found
        rest = rest.without(found)
    return Packing.of(problem, downsize(problem, patterns))


def _fill_scarce(problem: Problem, index: int, later: Sequence[Board], is_cross: bool) -> Counter[Pattern]:
    """Parts that fit no later board go first, so the only large sheet is kept for the part that needs it."""
    board = problem.boards[index]
    if not board.for_sizes and (board.quantity is None or not later):
        return Heap(problem, problem.demand, is_cross).fill_new_sheets(index, board.quantity)

    def is_captive(size: int) -> bool:
        return size in board.for_sizes if board.for_sizes else not any(problem.holds(other, size) for other in later)

    captive = [count if count and is_captive(size) else 0 for size, count in enumerate(problem.demand)]
    opened = Heap(problem, captive, is_cross).fill_new_sheets(index, board.quantity)
    heap = Heap(problem, problem.without(opened).demand, is_cross)
    patterns: Counter[Pattern] = Counter()
    for pattern in opened.elements():
        patterns[heap.fill_top([heap.fill_end(strip, index) for strip in pattern.strips], index)] += 1
    if board.for_sizes or board.quantity is None:
        return patterns
    return patterns + heap.fill_new_sheets(index, board.quantity - opened.total())


def downsize(problem: Problem, patterns: Mapping[Pattern, int]) -> Counter[Pattern]:
    """Move each pattern to the cheapest board in stock that holds it as it is."""
    if len(problem.boards) == 1:
        return Counter(patterns)
    used = boards_used(patterns)
    cheapest_first = sorted(range(len(problem.boards)), key=lambda i: (problem.boards[i].cost, problem.boards[i].area))
    moved: Counter[Pattern] = Counter()
    for pattern, count in patterns.items():
        length, height = problem.footprint(pattern)
        used[pattern.board] -= count
        for index in cheapest_first:
            board = problem.boards[index]
            is_allowed = index == pattern.board or not board.for_sizes
            fits = length <= board.along(pattern.is_cross) and height <= board.across(pattern.is_cross)
            if (
                count
                and is_allowed
                and fits
                and (index == pattern.board or problem.allows(pattern._replace(board=index)))
            ):
                taken = count if board.quantity is None else min(count, board.quantity - used[index])
                moved[pattern._replace(board=index)] += taken
                used[index] += taken
                count -= taken
    return +moved
