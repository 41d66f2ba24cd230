"""Once the cost is settled: empty the last sheet as far as possible, and leave large offcuts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from math import inf

import numpy as np

from sawplan.solvers.bounds import lower_bounds
from sawplan.solvers.budget import Budget
from sawplan.solvers.greedy import Heap, downsize
from sawplan.solvers.problem import Packing, Pattern, Problem, best_of
from sawplan.solvers.refine.cooling import SOLO, close, cool, step
from sawplan.solvers.refine.search import loose_sheets, search
from sawplan.solvers.refine.state import State
from sawplan.solvers.refine.tuning import TUNING

# Only leftovers count now, and only those that come off the saw in one piece.
_GATHERING = TUNING._replace(end_worth=0.2, top_worth=0.2, gap_worth=0.2, room_worth=0.0, optimism=1.0)
GATHER_ALL = _GATHERING._replace(hot=2e-4, cold=1e-5, blink=0.03)
# The usual placing packs tightly, which is not the same as leaving one piece: here it must stray far more often.
GATHER_LAST = _GATHERING._replace(hot=3e-3, cold=1e-5, blink=0.2, whole_sheet=0.4, end_cost=0.0, top_cost=0.0)
PROHIBITIVE = 1e6  # the weight of an unplaced part
PENALTY = 1e3  # per part area on the last sheet
MOST_PATTERNS = 500  # of a larger plan, only the emptiest are worth the time
RELEASED = 8  # repeated sheets that may change
LAST_SHEET_MOVES = 20_000
DRAIN_SHARE = 0.7
WORTHWHILE = 1.001  # a smaller gain in offcuts is no reason to change a plan


def leave_offcut(problem: Problem, best: Packing, budget: Budget, rng: np.random.Generator, drain: bool) -> Packing:
    """`drain` first searches for an emptier last sheet; a search that ran to its end has done so already."""
    if not best.patterns:
        return best
    if not best.cost and not best.uncut_area:
        best = _spare_owned_offcuts(problem, best, budget.take(budget.moves_left / 2), rng)
    if len(best.patterns) > MOST_PATTERNS:
        emptiest = Counter({p: best.patterns[p] for p in sorted(best.patterns, key=problem.fill)[:MOST_PATTERNS]})
        few = problem.without(best.patterns - emptiest)
        found = leave_offcut(few, Packing.of(few, emptiest), budget, rng, drain)
        return Packing.of(problem, best.patterns - emptiest + found.patterns)
    fixed = best.patterns - loose_sheets(problem, best, RELEASED, rng)
    rest = problem.without(fixed)
    loose = Packing.of(rest, best.patterns - fixed)
    if loose.num_sheets > 1 and not budget.is_over:
        if drain and loose.cost:
            sheets = _last_first(rest, loose.patterns)[1:]
            share = budget.take(DRAIN_SHARE * budget.moves_left)
            loose = best_of(loose, cool(State(rest, sheets, rng, TUNING), share, inf))
        loose = _gather(rest, loose, budget.take(budget.moves_left / 2), rng)
    best = _sweep(problem, Packing.of(problem, fixed + loose.patterns), rng)
    return _shape_last(problem, best, budget, rng)


def _last_first(problem: Problem, patterns: Mapping[Pattern, int]) -> list[Pattern]:
    """Every sheet, starting with the emptiest of those that cost money."""
    order = sorted(patterns, key=lambda pattern: (not problem.boards[pattern.board].cost, problem.fill(pattern)))
    return [pattern for pattern in order for _ in range(patterns[pattern])]


def _spare_owned_offcuts(problem: Problem, best: Packing, budget: Budget, rng: np.random.Generator) -> Packing:
    """Nothing is bought, so use the least area of what is owned."""
    boards = (
        board._replace(cost=board.area / problem.board_area, quantity=0 if board.cost else board.quantity)
        for board in problem.boards
    )
    owned = replace(problem, boards=tuple(boards))
    found = search(owned, Packing.of(owned, best.patterns), lower_bounds(owned).cost, budget, rng)
    return Packing.of(problem, found.patterns)


def _gather(problem: Problem, best: Packing, budget: Budget, rng: np.random.Generator) -> Packing:
    """Anneal with every part placed, so that waste gathers in few large leftovers."""
    if budget.is_over:
        return best
    state = State(problem.only(best.patterns), _last_first(problem, best.patterns), rng, GATHER_ALL)
    state.pieces["weight"] = PROHIBITIVE
    state.sheets["penalty"][0] = PENALTY
    state.sweep(fill=False)
    while not budget.is_over:
        step(state, budget, SOLO, until_placed=False)
    found = Packing.of(problem, close(state).patterns)
    if found.rank[:-1] == best.rank[:-1]:  # then larger offcuts count, and only then fewer patterns
        return found if _offcut_worth(problem, found) > _offcut_worth(problem, best) * WORTHWHILE else best
    return best_of(best, found)


def _shape_rank(problem: Problem, pattern: Pattern) -> tuple[float, int]:
    """The worth of its leftovers, one large being better than two small; then fewer passes, which is fewer pieces."""
    is_cross = pattern.is_cross
    length, free = problem.boards[pattern.board].frame(is_cross)
    leftovers = []
    for strip in pattern.strips:
        height = problem.strip_height(strip, is_cross)
        free -= height
        leftovers.append((length - problem.strip_length(strip, is_cross)) * height)
        for stack in strip:
            leftovers.append(
                problem.strip_length((stack,), is_cross) * (height - problem.strip_height((stack,), is_cross))
            )
    leftovers.append(length * free)
    return round(sum((area / problem.board_area) ** 1.5 for area in leftovers), 4), -sum(map(bool, leftovers))


def _offcut_worth(problem: Problem, packing: Packing) -> float:
    return sum(count * _shape_rank(problem, pattern)[0] for pattern, count in packing.patterns.items())


def _sweep(problem: Problem, best: Packing, rng: np.random.Generator) -> Packing:
    """Move every part of the last sheet that plainly fits on another, until none does."""
    while best.num_sheets > 1:
        last = _last_first(problem, dict.fromkeys(best.patterns, 1))[0]
        others = Counter(list(best.patterns - Counter([last])))
        used = others + Counter([last])
        state = State(problem.only(used), list(others), rng, TUNING)
        state.sweep(fill=True)
        left = Counter(state.size_of[state.in_pool].tolist())
        if left == Counter(last.sizes()):
            break
        found = Packing.of(problem, best.patterns - used + state.patterns() + Counter([last.only(left)]))
        if found.rank >= best.rank:
            break
        best = found
    return best


def _shape_last(problem: Problem, best: Packing, budget: Budget, rng: np.random.Generator) -> Packing:
    """Rearrange the last sheet alone, for one large offcut."""
    last = _last_first(problem, dict.fromkeys(best.patterns, 1))[0]
    own = problem.only({last: 1})
    # A fresh start for each direction of the first cut: annealing seldom gets from one to the other.
    fresh = (Heap(own, own.demand, is_cross).fill_top((), last.board) for is_cross in problem.first_cuts)
    starts = [last, *(pattern for pattern in fresh if problem.fill(pattern) == own.area)]
    found = list(starts)
    for done, start in enumerate(starts):
        share = budget.take(min(LAST_SHEET_MOVES, 2000 * own.num_pieces, budget.moves_left / (len(starts) - done)))
        if not share.is_over:
            state = State(replace(own, first_cuts=(start.is_cross,)) if done else own, [start], rng, GATHER_LAST)
            state.pieces["weight"] = PROHIBITIVE
            while not share.is_over:
                step(state, share, SOLO, until_placed=False)
                found += state.patterns()
    shaped = max(dict.fromkeys(found), key=lambda pattern: _shape_rank(problem, pattern))
    # Its twins take the same shape, so that they stay one pattern.
    twins = best.patterns[last]
    patterns = best.patterns - Counter({last: twins}) + Counter({shaped: twins})
    return Packing.of(problem, downsize(problem, patterns))
