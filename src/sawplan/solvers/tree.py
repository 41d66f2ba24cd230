"""A pattern as the solvers have it: strips of stacks of pieces, without sizes or positions."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

# A piece is an index into the sizes, and whether its length lies across the sheet.
TreePiece = tuple[int, bool]
INNER = -1
Slice = tuple[int, Any]  # a piece, or INNER and a strip. Plain tuples, as a search makes millions of them
TreeStack = tuple[Slice, ...]
TreeStrip = tuple[TreeStack, ...]


def sizes_in(strips: Iterable[TreeStrip]) -> Iterator[int]:
    for strip in strips:
        for stack in strip:
            for size, inner in stack:
                if size == INNER:
                    yield from sizes_in([inner])
                else:
                    yield size


def lone_strip(stack: Sequence[Slice]) -> TreeStrip:
    """The inner strip that is all of this stack. Empty if there is no such strip."""
    if len(stack) != 1:
        return ()
    ((size, rest),) = stack
    return rest if size == INNER else ()


def _tidy(strip: Iterable[Iterable[Slice]], order: Callable[[list[Any]], list[Any]] = sorted) -> TreeStrip:
    """In one fixed order, without empty members, and with no inner strip that could be spliced into its outer one."""
    stacks: list[TreeStack] = []
    for stack in strip:
        slices: list[Slice] = []
        for member in stack:
            size, rest = member
            if size != INNER:
                slices.append(member)
            elif len(inner := _tidy(rest, order)) > 1:
                slices.append((INNER, inner))
            elif inner:
                slices += inner[0]
        if lone := lone_strip(slices):
            stacks += lone
        elif slices:
            stacks.append(tuple(order(slices)))
    return tuple(order(stacks))


class Pattern(NamedTuple):
    board: int
    is_cross: bool
    strips: tuple[TreeStrip, ...]

    @staticmethod
    def of(board: int, is_cross: bool, strips: Iterable[Iterable[Iterable[Slice]]]) -> Pattern:
        """Equal patterns that are built so compare equal."""
        return Pattern(board, is_cross, tuple(sorted(filter(None, map(_tidy, strips)))))

    @staticmethod
    def as_laid(board: int, is_cross: bool, strips: Iterable[Iterable[Iterable[Slice]]]) -> Pattern:
        """With everything left in its order."""
        return Pattern(board, is_cross, tuple(filter(None, (_tidy(strip, list) for strip in strips))))

    def sizes(self) -> Iterator[int]:
        return sizes_in(self.strips)

    def renumbered(self, numbers: Mapping[int, int] | Sequence[int]) -> Pattern:
        """With other numbers for its sizes, which keep their order."""

        def own(strip: TreeStrip) -> TreeStrip:
            return tuple(
                tuple((size, own(rest)) if size == INNER else (numbers[size], rest) for size, rest in stack)
                for stack in strip
            )

        return self._replace(strips=tuple(map(own, self.strips)))

    def only(self, most: Mapping[int, int] | Sequence[int]) -> Pattern:
        """The pattern with at most so many pieces of each size."""
        seen: Counter[int] = Counter()

        def keep(size: int) -> bool:
            seen[size] += 1
            return seen[size] <= most[size]

        def kept(strip: TreeStrip) -> list[list[Slice]]:
            return [
                [(size, kept(rest) if size == INNER else rest) for size, rest in stack if size == INNER or keep(size)]
                for stack in strip
            ]

        return Pattern.of(self.board, self.is_cross, map(kept, self.strips))


class Book(NamedTuple):
    pattern: Pattern
    height: int


def patterns_of(books: Iterable[Book]) -> Counter[Pattern]:
    patterns: Counter[Pattern] = Counter()
    for pattern, height in books:
        patterns[pattern] += height
    return patterns


def boards_used(patterns: Mapping[Pattern, int]) -> Counter[int]:
    used: Counter[int] = Counter()
    for pattern, count in patterns.items():
        used[pattern.board] += count
    return used
