"""Once the cost is settled: empty the last sheet as far as it goes, then save passes and leave large offcuts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from math import inf

import numpy as np

from sawplan.solvers.bounds import lower_bounds
from sawplan.solvers.budget import Budget
from sawplan.solvers.greedy import Heap, downsize
from sawplan.solvers.packing import Packing, best_of
from sawplan.solvers.problem import Problem
from sawplan.solvers.refine.cooling import SOLO, closed, cool, step
from sawplan.solvers.refine.ease import ease_of, total_ease
from sawplan.solvers.refine.search import loose_sheets, search
from sawplan.solvers.refine.state import State
from sawplan.solvers.refine.tuning import FOR_LAST_SHEET, FOR_OFFCUTS, FOR_PASSES, TUNING, Tuning
from sawplan.solvers.tree import Pattern

PROHIBITIVE = 1e6  # the weight of an unplaced part
LAST_SHEET_PENALTY = 40  # in passes, per sheet of part area on it
MOST_PATTERNS = 500  # of a larger plan, only the emptiest are worth the time
RELEASED = 8  # repeated sheets that may change
LAST_SHEET_MOVES = 12_000
DRAIN_SHARE, EASE_SHARE = 0.15, 0.92  # of what is left


def finish_plan(
    problem: Problem, best: Packing, budget: Budget, rng: np.random.Generator, drain: bool, prefers_passes: bool
) -> Packing:
    """`drain` first searches for an emptier last sheet; a search that ran to its end has done so already."""
    if not best.patterns:
        return best
    if not best.cost and not best.uncut_area:
        best = _spare_owned_offcuts(problem, best, budget.take(budget.moves_left / 2), rng)
    if len(best.patterns) > MOST_PATTERNS:
        emptiest = Counter({p: best.patterns[p] for p in sorted(best.patterns, key=problem.fill)[:MOST_PATTERNS]})
        few = problem.without(best.patterns - emptiest)
        found = finish_plan(few, Packing.of(few, emptiest), budget, rng, drain, prefers_passes)
        return Packing.of(problem, best.patterns - emptiest + found.patterns)
    fixed = best.patterns - loose_sheets(problem, best, RELEASED, rng)
    rest = problem.without(fixed)
    loose = Packing.of(rest, best.patterns - fixed)
    if drain and not prefers_passes and loose.cost and loose.num_sheets > 1 and not budget.is_over:
        state = State(rest, _last_first(rest, loose.patterns)[1:], rng, TUNING)
        loose = best_of(loose, cool(state, budget.take(DRAIN_SHARE * budget.moves_left), inf))
    if not prefers_passes:
        loose = _sweep(rest, loose, rng)
    tuning = FOR_PASSES if prefers_passes else FOR_OFFCUTS
    eased = _ease(rest, loose, budget.take(EASE_SHARE * budget.moves_left), rng, tuning)
    best, eased = (Packing.of(problem, fixed + own.patterns) for own in (loose, eased))
    best = min(best, eased, key=lambda own: (own.price, -_merit(problem, own, tuning)))
    return best if prefers_passes else _shape_last(problem, best, budget, rng)


def _merit(problem: Problem, packing: Packing, tuning: Tuning) -> float:
    return total_ease(problem, packing, tuning) - _penalty(tuning) * packing.last_fill / problem.board_area


def _penalty(tuning: Tuning) -> float:
    return 0.0 if tuning is FOR_PASSES else LAST_SHEET_PENALTY * tuning.pass_cost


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


def _ease(problem: Problem, best: Packing, budget: Budget, rng: np.random.Generator, tuning: Tuning) -> Packing:
    """Anneal with every part placed. Sheets that end with the same parts take the best of their layouts."""
    if budget.is_over:
        return best
    state = State(problem.only(best.patterns), _last_first(problem, best.patterns), rng, tuning)
    state.pieces["weight"] = PROHIBITIVE
    state.sheets["penalty"][0] = _penalty(tuning)
    state.sweep(fill=False)
    while not budget.is_over:
        step(state, budget, SOLO, until_placed=False)
    twins: dict[tuple[int, ...], list[Pattern]] = {}
    for pattern in closed(state.problem, state.patterns()).patterns.elements():
        twins.setdefault((pattern.board, *sorted(pattern.sizes())), []).append(pattern)
    return Packing.of(
        problem, {max(own, key=lambda p: ease_of(problem, p, tuning)): len(own) for own in twins.values()}
    )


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
            state = State(replace(own, first_cuts=(start.is_cross,)) if done else own, [start], rng, FOR_LAST_SHEET)
            state.pieces["weight"] = PROHIBITIVE
            while not share.is_over:
                step(state, share, SOLO, until_placed=False)
                found += state.patterns()
    shaped = max(
        filter(problem.allows, dict.fromkeys(found)), key=lambda pattern: ease_of(problem, pattern, FOR_LAST_SHEET)
    )
    # Its twins take the same shape, so that they stay one pattern.
    twins = best.patterns[last]
    patterns = best.patterns - Counter({last: twins}) + Counter({shaped: twins})
    return Packing.of(problem, downsize(problem, patterns))
