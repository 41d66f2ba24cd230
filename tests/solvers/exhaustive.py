"""The true optimum of a tiny problem, by trying every way to share its pieces out. Shares no code with a solver."""

from functools import cache
from itertools import combinations
from math import inf


def _splits(items):
    """Each group that holds the first item, with the rest."""
    for count in range(len(items)):
        for others in combinations(items[1:], count):
            yield (items[0], *others), tuple(item for item in items[1:] if item not in others)


def _undominated(shapes):
    return {a for a in shapes if not any(b != a and b[0] <= a[0] and b[1] <= a[1] for b in shapes)}


def optimum(problem, stages="3"):
    """The least cost and the fewest sheets, with unlimited stock."""
    pieces = [size for size, count in zip(problem.sizes, problem.demand, strict=True) for _ in range(count)]
    last, may_trim = (len(pieces) + 2, False) if stages == "any" else (int(stages[0]), stages.endswith("+"))

    @cache
    def slices(items, is_cross, stage):
        """The sizes of a piece that `stage` makes from these items: what it cuts off, and along the cut."""
        if len(items) > 1:
            return {shape[::-1] for shape in rows(items, is_cross, stage + 1)} if stage < last else set()
        size = pieces[items[0]]
        lying = (size.length, size.width) if is_cross == (stage % 2 == 1) else (size.width, size.length)
        return {lying, lying[::-1]} if size.can_turn else {lying}

    @cache
    def rows(items, is_cross, stage, is_part_of_one=False):
        """Slices side by side: the sum of what is cut off, and the longest. Nothing follows the last stage."""
        is_exact = stage == last and not may_trim
        found = set()
        for first, rest in _splits(items):
            if not rest and len(first) > 1 and not is_part_of_one and stage > 2:
                continue  # a stage without a cut gains nothing
            for size, length in slices(first, is_cross, stage):
                others = rows(rest, is_cross, stage, True) if rest else {(0, length)}
                found |= {
                    (size + more, max(length, other)) for more, other in others if other == length or not is_exact
                }
        return found if stage >= last - 1 else _undominated(found)

    @cache
    def lowest(items, is_cross, length):
        def height(strip):
            heights = [h for h, along in slices(strip, is_cross, 1) if along <= length and h <= problem.max_strip]
            return min(
                (max(h, problem.min_strip) for h in heights if h >= problem.min_strip or stages != "2"), default=inf
            )

        return min(height(strip) + lowest(rest, is_cross, length) for strip, rest in _splits(items)) if items else 0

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
