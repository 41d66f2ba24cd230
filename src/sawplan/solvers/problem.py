"""What every solver takes.

One kerf is added to both sides of each part and of the trimmed sheet, so no solver knows kerf or trim.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.allowances import Allowances, Stretch, may_be_left
from sawplan.solvers.tree import INNER, Pattern, Slice, TreePiece, TreeStack, TreeStrip, boards_used

NO_LIMIT = 2**31 - 1
NO_SIZE = -1  # keeps a board that is for no size of a problem from being for any

# A strip's freedom: each level allows what those before it do. An inner strip has NESTING less than its outer one.
EQUAL_HEIGHTS = 0  # one piece to a stack, as high as the strip
ANY_HEIGHTS = 1  # the piece may be lower
EQUAL_WIDTHS = 2  # a stack may hold several pieces, of one width
ANY_WIDTHS = 3
NESTING = 4  # a stack may hold inner strips


class Size(NamedTuple):
    length: int
    width: int
    can_turn: bool

    @property
    def area(self) -> int:
        return self.length * self.width


class Rests(NamedTuple):
    """The least that may be left at a strip's end and above the strips, if anything is."""

    end: int
    top: int


class Board(NamedTuple):
    """A size of sheet in stock. A quantity of None is unlimited."""

    length: int
    width: int
    quantity: int | None = None
    cost: float = 1.0
    for_sizes: frozenset[int] = frozenset()  # of an untrimmed board: each of its sheets must hold one of these
    rests: tuple[int, int] = (0, 0)  # the least that may be left of its length and of its width, if anything is

    @property
    def area(self) -> int:
        return self.length * self.width

    def frame(self, is_cross: bool) -> tuple[int, int]:
        """The length of a strip and the height that strips share."""
        return (self.width, self.length) if is_cross else (self.length, self.width)

    def along(self, is_cross: bool) -> int:
        return self.width if is_cross else self.length

    def across(self, is_cross: bool) -> int:
        return self.length if is_cross else self.width

    def least_rests(self, is_cross: bool) -> Rests:
        of_length, of_width = self.rests
        return Rests(of_width, of_length) if is_cross else Rests(of_length, of_width)

    @property
    def is_bought(self) -> bool:
        """The search may take more of it or fewer."""
        return self.cost > 0 and not self.for_sizes


@dataclass(frozen=True)
class Problem:
    """The parts of one material in one batch."""

    sizes: tuple[Size, ...]
    demand: tuple[int, ...]
    boards: tuple[Board, ...]
    first_cuts: tuple[bool, ...] = (False, True)  # the allowed values of is_cross
    freedom: int = EQUAL_WIDTHS
    min_strip: int = 0
    max_strip: int = NO_LIMIT
    allowances: Allowances = Allowances()  # noqa: RUF009
    sets: frozenset[int] = frozenset()  # sizes that are cut up again, along the sheet's length

    @cached_property
    def has_allowances(self) -> bool:
        return any(self.allowances)

    @cached_property
    def num_pieces(self) -> int:
        return sum(self.demand)

    @cached_property
    def areas(self) -> list[int]:
        return [length * width for length, width, _ in self.sizes]

    @cached_property
    def size_array(self) -> NDArray[np.int64]:
        """A row for each size."""
        return np.fromiter(chain.from_iterable(self.sizes), np.int64, 3 * len(self.sizes)).reshape(-1, 3)

    @cached_property
    def area(self) -> int:
        return sum(area * count for area, count in zip(self.areas, self.demand, strict=True))

    @cached_property
    def board_area(self) -> int:
        """The largest board's area, the unit of every area that is a fraction."""
        return max(board.area for board in self.boards)

    def width_of(self, member: Slice, is_cross: bool) -> int:
        """Along its strip."""
        size, rest = member
        if size == INNER:
            return self.strip_length(rest, is_cross)
        return self.sizes[size].length if rest == is_cross else self.sizes[size].width

    def height_of(self, member: Slice, is_cross: bool) -> int:
        """In its stack."""
        size, rest = member
        if size == INNER:
            return self._highest(rest, is_cross, 0)
        return self.sizes[size].width if rest == is_cross else self.sizes[size].length

    def extent(self, member: Slice, is_cross: bool) -> tuple[int, int]:
        """Its width and its height."""
        size, rest = member
        if size == INNER:
            return self.width_of(member, is_cross), self.height_of(member, is_cross)
        length, width, _ = self.sizes[size]
        return (length, width) if rest == is_cross else (width, length)

    def pieces_of(self, size: int) -> list[TreePiece]:
        """The distinct ways in which a size may lie."""
        length, width, can_turn = self.sizes[size]
        return [(size, False), (size, True)] if can_turn and length != width else [(size, False)]

    def allows_height(self, height: int) -> bool:
        """Of a piece in a strip."""
        return height <= self.max_strip and (height >= self.min_strip or self.freedom > EQUAL_HEIGHTS)

    def ways(self, size: int, board: Board, is_cross: bool) -> list[TreePiece]:
        """The ways in which a size may lie on a board. Like all that bounds rest on, this ignores the allowances."""
        length, height = board.frame(is_cross)
        found = []
        for piece in self.pieces_of(size) if height >= self.min_strip else ():
            own_width, own_height = self.extent(piece, is_cross)
            if own_width <= length and own_height <= height and self.allows_height(own_height):
                found.append(piece)
        return found

    def fitting(self, board: Board, is_cross: bool) -> list[bool]:
        """Whether each size has any of those ways."""
        if self.min_strip or self.max_strip < NO_LIMIT:
            return [bool(self.ways(size, board, is_cross)) for size in range(len(self.sizes))]
        length, width = board.length, board.width
        return [(x <= length and y <= width) or (turns and y <= length and x <= width) for x, y, turns in self.sizes]

    def holds(self, board: Board, size: int) -> bool:
        return any(self.ways(size, board, is_cross) for is_cross in self.first_cuts)

    def allows(self, pattern: Pattern) -> bool:
        needed = self.boards[pattern.board].for_sizes
        return not (needed and needed.isdisjoint(pattern.sizes())) and (not self.has_allowances or self.fits(pattern))

    def admits(self, pattern: Pattern) -> bool:
        """Every rule, for a pattern that no solver made."""
        is_cross = pattern.is_cross
        return (
            is_cross in self.first_cuts
            and self.fits(pattern)
            and self.allows(pattern)
            and all(self.has_stages_for(strip, is_cross) for strip in pattern.strips)
        )

    def has_stages_for(self, strip: TreeStrip, is_cross: bool) -> bool:
        def is_shallow(strip: TreeStrip, freedom: int) -> bool:
            inner = [rest for stack in strip for size, rest in stack if size == INNER]
            are_single = all(len(stack) == 1 for stack in strip)
            return (freedom >= EQUAL_WIDTHS or (freedom >= 0 and are_single)) and all(
                is_shallow(own, freedom - NESTING) for own in inner
            )

        height = self.strip_height(strip, is_cross)
        return is_shallow(strip, self.freedom) and self._needs_no_deeper_stage(strip, is_cross, height, self.freedom)

    def strip_heights(self, pattern: Pattern) -> list[int]:
        """As they are cut. A strip that leaves waste above all its stacks anyway also takes up a shaving at the top."""
        board, is_cross = self.boards[pattern.board], pattern.is_cross
        heights = [self.strip_height(strip, is_cross) for strip in pattern.strips]
        if 0 < (top := board.across(is_cross) - sum(heights)) < board.least_rests(is_cross).top:
            for at, strip in enumerate(pattern.strips):
                highest = max(self.height_span(stack, is_cross).size for stack in strip)
                if highest + sum(self.allowances) <= heights[at] <= self.max_strip - top:
                    heights[at] += top
                    break
        return heights

    def fits(self, pattern: Pattern) -> bool:
        board, is_cross = self.boards[pattern.board], pattern.is_cross
        top = board.across(is_cross) - sum(self.strip_heights(pattern))
        return may_be_left(top, board.least_rests(is_cross).top) and all(
            self.strip_fits(strip, board, is_cross) for strip in pattern.strips
        )

    def strip_fits(self, strip: TreeStrip, board: Board, is_cross: bool) -> bool:
        height, end = self.strip_height(strip, is_cross), board.along(is_cross) - self.strip_length(strip, is_cross)
        return (
            height <= self.max_strip
            and may_be_left(end, board.least_rests(is_cross).end)
            and (not self.sets or self._needs_no_deeper_stage(strip, is_cross, height, self.freedom))
        )

    def _needs_no_deeper_stage(self, strip: TreeStrip, is_cross: bool, height: int, freedom: int) -> bool:
        """A set's recut trim makes its strip or stack larger, and the rule may not let the others be trimmed."""
        for stack in strip:
            own, width = self.height_span(stack, is_cross), self.stack_width(stack, is_cross)
            if freedom < ANY_HEIGHTS and own.is_single and own.size != height:
                return False
            if freedom < ANY_WIDTHS and any(
                s.is_single and s.size != width for s in self._width_spans(stack, is_cross)
            ):
                return False
            for size, inner in stack:
                if size == INNER and not self._needs_no_deeper_stage(
                    inner, is_cross, self._highest(inner, is_cross, 0), freedom - NESTING
                ):
                    return False
        return True

    def fill(self, pattern: Pattern) -> int:
        return sum(map(self.areas.__getitem__, pattern.sizes()))

    def height_span(self, stack: TreeStack, is_cross: bool) -> Stretch:
        is_single = len(stack) == 1 and not (is_cross and any(size in self.sets for size, _ in stack))
        return Stretch(sum(self.height_of(piece, is_cross) for piece in stack), is_single)

    def _width_spans(self, stack: TreeStack, is_cross: bool) -> list[Stretch]:
        """After a rip, a set that has its stack to itself is parted by the stage that makes stacks."""
        are_sets_whole = is_cross or len(stack) == 1
        return [
            Stretch(self.width_of((size, rest), is_cross), size != INNER and (are_sets_whole or size not in self.sets))
            for size, rest in stack
        ]

    def _highest(self, strip: TreeStrip, is_cross: bool, least: int) -> int:
        if self.has_allowances:
            return self.allowances.least_room([self.height_span(stack, is_cross) for stack in strip], least)
        for stack in strip:
            height = 0
            for piece in stack:
                height += self.height_of(piece, is_cross)
            least = height if height > least else least
        return least

    def strip_height(self, strip: TreeStrip, is_cross: bool) -> int:
        return self._highest(strip, is_cross, self.min_strip)

    def stack_width(self, stack: TreeStack, is_cross: bool) -> int:
        if self.has_allowances:
            return self.allowances.least_room(self._width_spans(stack, is_cross))
        if len(stack) == 1:
            return self.width_of(stack[0], is_cross)
        return max([self.width_of(piece, is_cross) for piece in stack])

    def strip_length(self, strip: TreeStrip, is_cross: bool) -> int:
        return sum([self.stack_width(stack, is_cross) for stack in strip])

    def footprint(self, pattern: Pattern) -> tuple[int, int]:
        """The length of the longest strip and the height of all strips."""
        return (
            max(self.strip_length(strip, pattern.is_cross) for strip in pattern.strips),
            sum(self.strip_height(strip, pattern.is_cross) for strip in pattern.strips),
        )

    def of_sizes(self, sizes: Sequence[int]) -> Problem:
        """Only these, numbered anew."""
        numbers = {size: at for at, size in enumerate(sizes)}
        return replace(
            self,
            sizes=tuple(self.sizes[size] for size in sizes),
            demand=tuple(self.demand[size] for size in sizes),
            boards=tuple(
                board._replace(for_sizes=frozenset(numbers.get(size, NO_SIZE) for size in board.for_sizes))
                for board in self.boards
            ),
            sets=frozenset(numbers[size] for size in self.sets if size in numbers),
        )

    def with_quantities(self, quantities: Sequence[int | None]) -> Problem:
        boards = (board._replace(quantity=count) for board, count in zip(self.boards, quantities, strict=True))
        return replace(self, boards=tuple(boards))

    def with_stock_of(self, patterns: Mapping[Pattern, int]) -> Problem:
        """Of each limited board, no more than these patterns take."""
        used = boards_used(patterns)
        return self.with_quantities([board.quantity and used[at] for at, board in enumerate(self.boards)])

    def without(self, patterns: Mapping[Pattern, int]) -> Problem:
        """The demand and the stock that remain once these patterns are cut."""
        demand = list(self.demand)
        for pattern, count in patterns.items():
            for size in pattern.sizes():
                demand[size] -= count
        used = boards_used(patterns)
        left = [None if board.quantity is None else board.quantity - used[i] for i, board in enumerate(self.boards)]
        return replace(self, demand=tuple(demand)).with_quantities(left)

    def only(self, patterns: Mapping[Pattern, int]) -> Problem:
        """The demand for just the parts on these patterns."""
        left = self.without(patterns).demand
        return replace(self, demand=tuple(whole - rest for whole, rest in zip(self.demand, left, strict=True)))
