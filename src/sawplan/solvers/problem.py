"""What every solver takes and gives.

One kerf is added to both sides of each part and of the trimmed sheet, so no solver knows kerf or trim.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import fsum
from typing import NamedTuple

COST_DIGITS = 7  # costs that agree to this many decimals are equal; the dearest board costs 1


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

    @property
    def area(self) -> int:
        return self.length * self.width

    def frame(self, is_cross: bool) -> tuple[int, int]:
        """The length of a strip and the height that strips share."""
        return (self.width, self.length) if is_cross else (self.length, self.width)

    def holds(self, size: Size) -> bool:
        return (size.length <= self.length and size.width <= self.width) or (
            size.can_turn and size.width <= self.length and size.length <= self.width
        )


# A piece is an index into the sizes, and whether its length lies across the sheet.
Piece = tuple[int, bool]
Stack = tuple[Piece, ...]
Strip = tuple[Stack, ...]


class Pattern(NamedTuple):
    board: int
    is_cross: bool
    strips: tuple[Strip, ...]

    @staticmethod
    def of(board: int, is_cross: bool, strips: Iterable[Iterable[Iterable[Piece]]]) -> Pattern:
        """Build in one fixed order and without empty members, so that equal patterns compare equal."""
        rows = (tuple(sorted(filter(None, (tuple(sorted(stack)) for stack in strip)))) for strip in strips)
        return Pattern(board, is_cross, tuple(sorted(filter(None, rows))))

    def sizes(self) -> Iterator[int]:
        return (size for strip in self.strips for stack in strip for size, _ in stack)

    def only(self, most: Mapping[int, int] | Sequence[int]) -> Pattern:
        """The pattern with at most so many pieces of each size."""
        seen: Counter[int] = Counter()

        def keep(size: int) -> bool:
            seen[size] += 1
            return seen[size] <= most[size]

        strips = [[[piece for piece in stack if keep(piece[0])] for stack in strip] for strip in self.strips]
        return Pattern.of(self.board, self.is_cross, strips)


@dataclass(frozen=True)
class Problem:
    """The parts of one material in one batch."""

    sizes: tuple[Size, ...]
    demand: tuple[int, ...]
    boards: tuple[Board, ...]
    first_cuts: tuple[bool, ...] = (False, True)  # the allowed values of is_cross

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

    def extent(self, piece: Piece, is_cross: bool) -> tuple[int, int]:
        """A piece's width along its strip and its height in its stack."""
        length, width, _ = self.sizes[piece[0]]
        return (length, width) if piece[1] == is_cross else (width, length)

    def pieces_of(self, size: int) -> list[Piece]:
        """The distinct ways in which a size may lie."""
        length, width, can_turn = self.sizes[size]
        return [(size, False), (size, True)] if can_turn and length != width else [(size, False)]

    def fill(self, pattern: Pattern) -> int:
        return sum(map(self.areas.__getitem__, pattern.sizes()))

    def strip_height(self, strip: Strip, is_cross: bool) -> int:
        return max(sum(self.extent(piece, is_cross)[1] for piece in stack) for stack in strip)

    def strip_length(self, strip: Strip, is_cross: bool) -> int:
        return sum(self.extent(stack[0], is_cross)[0] for stack in strip)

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
        kept = Counter({pattern: count for pattern, count in patterns.items() if count and pattern.strips})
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
