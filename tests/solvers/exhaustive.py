"""The true optimum of a tiny problem, by trying every way to share its pieces out. Shares no code with a solver."""

from functools import cache
from itertools import combinations, product
from math import inf


def _splits(items):
    """Each group that holds the first item, with the rest."""
    for count in range(len(items)):
        for others in combinations(items[1:], count):
            yield (items[0], *others), tuple(item for item in items[1:] if item not in others)


def optimum(problem):
    """The least cost and the fewest sheets, with unlimited stock."""
    pieces = [size for size, count in zip(problem.sizes, problem.demand, strict=True) for _ in range(count)]

    @cache
    def stacks(items, is_cross):
        def ways(size):
            lying = (size.width, size.length) if is_cross else (size.length, size.width)
            return {lying, lying[::-1]} if size.can_turn else {lying}

        choices = product(*(ways(pieces[item]) for item in items))
        return {(c[0][0], sum(h for _, h in c)) for c in choices if len({w for w, _ in c}) == 1}

    @cache
    def strips(items, is_cross):
        if not items:
            return {(0, 0)}
        return {
            (width + length, max(height, tallest))
            for stack, rest in _splits(items)
            for width, height in stacks(stack, is_cross)
            for length, tallest in strips(rest, is_cross)
        }

    @cache
    def lowest(items, is_cross, length):
        if not items:
            return 0
        return min(
            min((h for w, h in strips(strip, is_cross) if w <= length), default=inf) + lowest(rest, is_cross, length)
            for strip, rest in _splits(items)
        )

    def fits(items, board):
        frames = {False: (board.length, board.width), True: (board.width, board.length)}
        return any(lowest(items, cut, frames[cut][0]) <= frames[cut][1] for cut in problem.first_cuts)

    @cache
    def cheapest(items, by_cost):
        if not items:
            return 0
        return min(
            min((b.cost if by_cost else 1 for b in problem.boards if fits(sheet, b)), default=inf)
            + cheapest(rest, by_cost)
            for sheet, rest in _splits(items)
        )

    every = tuple(range(len(pieces)))
    return cheapest(every, True), cheapest(every, False)
