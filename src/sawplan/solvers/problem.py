"""What every solver takes and gives.

One kerf is added to both sides of each part and of the trimmed sheet, so no solver knows kerf or trim.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum
from typing import Any, NamedTuple

COST_DIGITS = 7  # costs that agree to this many decimals are equal; the dearest board costs 1
NO_LIMIT = 2**31 - 1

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


class Board(NamedTuple):
    """A size of sheet in stock. A quantity of None is unlimited."""

    length: int
    width: int
    quantity: int | None = None
    cost: float = 1.0
    for_sizes: frozenset[int] = frozenset()  # of an untrimmed board: each of its sheets must hold one of these

    @property
    def area(self) -> int:
        return self.length * self.width

    def frame(self, is_cross: bool) -> tuple[int, int]:
        """The length of a strip and the height that strips share."""
        return (self.width, self.length) if is_cross else (self.length, self.width)

    @property
    def is_bought(self) -> bool:
        """The search may take more of it or fewer."""
        return self.cost > 0 and not self.for_sizes


# A piece is an index into the sizes, and whether its length lies across the sheet.
Piece = tuple[int, bool]
INNER = -1
Slice = tuple[int, Any]  # a piece, or INNER and a strip
Stack = tuple[Slice, ...]
Strip = tuple[Stack, ...]


def sizes_in(strips: Iterable[Strip]) -> Iterator[int]:
    for strip in strips:
        for stack in strip:
            for size, inner in stack:
                if size == INNER:
                    yield from sizes_in([inner])
                else:
                    yield size


def _tidy(strip: Iterable[Iterable[Slice]]) -> Strip:
    """In one fixed order, without empty members, and with no inner strip that could be spliced into its outer one."""
    stacks: list[Stack] = []
    for stack in strip:
        slices: list[Slice] = []
        for member in stack:
            if member[0] != INNER:
                slices.append(member)
            elif len(inner := _tidy(member[1])) > 1:
                slices.append((INNER, inner))
            elif inner:
                slices += inner[0]
        if len(slices) == 1 and slices[0][0] == INNER:
            stacks += slices[0][1]
        elif slices:
            stacks.append(tuple(sorted(slices)))
    return tuple(sorted(stacks))


class Pattern(NamedTuple):
    board: int
    is_cross: bool
    strips: tuple[Strip, ...]

    @staticmethod
    def of(board: int, is_cross: bool, strips: Iterable[Iterable[Iterable[Slice]]]) -> Pattern:
        """Equal patterns that are built so compare equal."""
        return Pattern(board, is_cross, tuple(sorted(filter(None, map(_tidy, strips)))))

    def sizes(self) -> Iterator[int]:
        return sizes_in(self.strips)

    def only(self, most: Mapping[int, int] | Sequence[int]) -> Pattern:
        """The pattern with at most so many pieces of each size."""
        seen: Counter[int] = Counter()

        def keep(size: int) -> bool:
            seen[size] += 1
            return seen[size] <= most[size]

        def kept(strip: Strip) -> list[list[Slice]]:
            return [
                [(size, kept(rest) if size == INNER else rest) for size, rest in stack if size == INNER or keep(size)]
                for stack in strip
            ]

        return Pattern.of(self.board, self.is_cross, map(kept, self.strips))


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

    @cached_property
    def num_pieces(self) -> int:
        return sum(self.demand)

    @cached_property
    def areas(self) -> list[int]:
        return [size.area for size in self.sizes]

    @cached_property
    def area(self) -> int:
        return sum(area * count for area, count in zip(self.areas, self.demand, strict=True))

    @cached_property
    def board_area(self) -> int:
        """The largest board's area, the unit of every area that is a fraction."""
        return max(board.area for board in self.boards)

    def extent(self, piece: Slice, is_cross: bool) -> tuple[int, int]:
        """A piece's width along its strip and its height in its stack."""
        if piece[0] == INNER:
            return self.strip_length(piece[1], is_cross), self._highest(piece[1], is_cross)
        length, width, _ = self.sizes[piece[0]]
        return (length, width) if piece[1] == is_cross else (width, length)

    def pieces_of(self, size: int) -> list[Piece]:
        """The distinct ways in which a size may lie."""
        length, width, can_turn = self.sizes[size]
        return [(size, False), (size, True)] if can_turn and length != width else [(size, False)]

    def allows_height(self, height: int) -> bool:
        """Of a piece in a strip."""
        return height <= self.max_strip and (height >= self.min_strip or self.freedom > EQUAL_HEIGHTS)

    def ways(self, size: int, board: Board, is_cross: bool) -> list[Piece]:
        """The ways in which a size may lie on a board."""
        length, height = board.frame(is_cross)
        found = []
        for piece in self.pieces_of(size) if height >= self.min_strip else ():
            extent = self.extent(piece, is_cross)
            if extent[0] <= length and extent[1] <= height and self.allows_height(extent[1]):
                found.append(piece)
        return found

    def holds(self, board: Board, size: int) -> bool:
        return any(self.ways(size, board, is_cross) for is_cross in self.first_cuts)

    def allows(self, pattern: Pattern) -> bool:
        needed = self.boards[pattern.board].for_sizes
        return not needed or not needed.isdisjoint(pattern.sizes())

    def fill(self, pattern: Pattern) -> int:
        return sum(map(self.areas.__getitem__, pattern.sizes()))

    def _highest(self, strip: Strip, is_cross: bool) -> int:
        return max(sum(self.extent(piece, is_cross)[1] for piece in stack) for stack in strip)

    def strip_height(self, strip: Strip, is_cross: bool) -> int:
        return max(self.min_strip, self._highest(strip, is_cross))

    def stack_width(self, stack: Stack, is_cross: bool) -> int:
        return max(self.extent(piece, is_cross)[0] for piece in stack)

    def strip_length(self, strip: Strip, is_cross: bool) -> int:
        return sum(self.stack_width(stack, is_cross) for stack in strip)

    def footprint(self, pattern: Pattern) -> tuple[int, int]:
        """The length of the longest strip and the height of all strips."""
        return (
            max(self.strip_length(strip, pattern.is_cross) for strip in pattern.strips),
            sum(self.strip_height(strip, pattern.is_cross) for strip in pattern.strips),
        )

    def with_quantities(self, quantities: Sequence[int | None]) -> Problem:
        boards = (board._replace(quantity=count) for board, count in zip(self.boards, quantities, strict=True))
        return replace(self, boards=tuple(boards))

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


def boards_used(patterns: Mapping[Pattern, int]) -> Counter[int]:
    used: Counter[int] = Counter()
    for pattern, count in patterns.items():
        used[pattern.board] += count
    return used


@dataclass(frozen=True)
class Packing:
    """Patterns with their counts. It never cuts more than the demand."""

    patterns: Counter[Pattern]
    uncut_area: int
    cost: float
    free_stock_area: int  # of the owned offcuts that it uses, while it buys nothing
    last_fill: int  # the part area on the emptiest bought sheet: the less, the larger its offcut

    @staticmethod
    def of(problem: Problem, patterns: Mapping[Pattern, int]) -> Packing:
        kept = Counter(
            {
                pattern: count
                for pattern, count in patterns.items()
                if count and pattern.strips and problem.allows(pattern)
            }
        )
        fills = {pattern: problem.fill(pattern) for pattern in kept}
        used = boards_used(kept)
        cost = round(fsum(problem.boards[board].cost * count for board, count in used.items()), COST_DIGITS)
        bought = (fill for pattern, fill in fills.items() if problem.boards[pattern.board].cost or not cost)
        return Packing(
            patterns=kept,
            uncut_area=problem.area - sum(fills[pattern] * count for pattern, count in kept.items()),
            cost=cost,
            free_stock_area=0 if cost else sum(problem.boards[board].area * count for board, count in used.items()),
            last_fill=min(bought, default=0),
        )

    @property
    def num_sheets(self) -> int:
        return self.patterns.total()

    @property
    def price(self) -> tuple[int, float, int]:
        return (self.uncut_area, self.cost, self.free_stock_area)

    @property
    def rank(self) -> tuple[int, float, int, int, int]:
        """Lower is better."""
        return (*self.price, self.last_fill, len(self.patterns))

    def meets(self, cost_bound: float) -> bool:
        return not self.uncut_area and self.cost <= cost_bound + 10 ** (1 - COST_DIGITS)


def best_of(*packings: Packing) -> Packing:
    """The best one, the earliest among equals."""
    return min(packings, key=lambda packing: packing.rank)
