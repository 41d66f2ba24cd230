"""The search for a cheaper plan: coolings of growing length, each starting from the best plan so far."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle
from math import inf

import numpy as np

from sawplan.solvers.bounds import lower_bounds
from sawplan.solvers.budget import Budget
from sawplan.solvers.packing import Packing, best_of
from sawplan.solvers.problem import Problem
from sawplan.solvers.refine.cooling import SOLO, Lanes, cool, sheets_to_fill
from sawplan.solvers.refine.mixes import cheaper_mix
from sawplan.solvers.refine.state import State
from sawplan.solvers.refine.tuning import GENTLE, TUNING, VARIED, Tuning
from sawplan.solvers.tree import Pattern

# A cooling's length in moves per piece. Short ones come first, as many jobs meet their bound at once.
FIRST_COOLING = 100
GROWTH = 6
RESTART_AFTER = 40  # times the pieces: small jobs gain more from a fresh start than from slower cooling
PATTERNED_COOLING = 1000
FEW_PIECES = 120  # with more, the usual tuning alone does best
LANE_SHEETS = 12  # per lane; with fewer, the lanes run coolings of its own side by side
FIRST_RELEASE = 4  # repeated sheets that join the first cooling of a patterned plan
MOST_RELEASED = 128
TAIL_SHEETS = 16
FRESH_MIXES = 0.4  # the share of coolings that start from another mix of sizes


def loose_sheets(problem: Problem, best: Packing, copies: int, rng: np.random.Generator) -> Counter[Pattern]:
    """The sheets to work on while repeated patterns stay as they are: the rare ones, the emptiest and some copies."""
    loose = Counter({pattern: count for pattern, count in best.patterns.items() if count <= 2})
    loose |= Counter([min(best.patterns, key=problem.fill)])
    repeated = best.patterns - loose
    if repeated:
        patterns = list(repeated)
        drawn = Counter(patterns[at] for at in rng.integers(len(patterns), size=copies))
        loose += repeated if repeated.total() <= copies else drawn & repeated
    return loose


def search(
    problem: Problem,
    best: Packing,
    cost_bound: float,
    budget: Budget,
    rng: np.random.Generator,
    lanes: Lanes = SOLO,
    keep_repeats: bool = False,
) -> Packing:
    """Never returns a worse plan. Stops at the bound. With `keep_repeats` the time goes by sizes, not quantities."""
    if best.uncut_area and any(board.quantity is None for board in problem.boards):
        # What stays uncut needs scarce sheets. The cost of the rest is still worth half the effort.
        best = _search(problem, best, cost_bound, budget.take(budget.moves_left / 2), rng, lanes, False)
        if best.uncut_area and best.patterns:
            cut = problem.only(best.patterns)
            found = search(
                cut, Packing.of(cut, best.patterns), lower_bounds(cut).cost, budget, rng, lanes, keep_repeats
            )
            return Packing.of(problem, found.patterns)
    return _search(problem, best, cost_bound, budget, rng, lanes, keep_repeats and bool(best.patterns))


def search_tail(
    problem: Problem, best: Packing, cost_bound: float, budget: Budget, rng: np.random.Generator, lanes: Lanes
) -> Packing:
    """Search the last few sheets alone: a plan that was built sheet by sheet has its waste there."""
    tail: Counter[Pattern] = Counter()
    for pattern, count in reversed(best.patterns.items()):
        if tail.total() < TAIL_SHEETS:
            tail[pattern] = min(count, TAIL_SHEETS - tail.total())
    fixed = best.patterns - tail
    rest = problem.without(fixed)
    start = Packing.of(rest, tail)
    found = search(rest, start, cost_bound - (best.cost - start.cost), budget, rng, lanes)
    return Packing.of(problem, fixed + found.patterns)


def _search(
    problem: Problem,
    best: Packing,
    cost_bound: float,
    budget: Budget,
    rng: np.random.Generator,
    lanes: Lanes,
    keep_repeats: bool,
) -> Packing:
    effort, release = float(FIRST_COOLING), FIRST_RELEASE
    tunings = cycle([GENTLE] if keep_repeats else VARIED if problem.num_pieces <= FEW_PIECES else [TUNING])
    while not budget.is_over and not best.meets(cost_bound):
        fixed: Counter[Pattern] = Counter()
        rest, start = problem, best
        if keep_repeats:
            fixed = best.patterns - loose_sheets(problem, best, release, rng)
            rest = problem.without(fixed)
            start = Packing.of(rest, best.patterns - fixed)
            release = min(2 * release, MOST_RELEASED) if release < MOST_RELEASED else FIRST_RELEASE
        pieces = rest.num_pieces
        longest = PATTERNED_COOLING if keep_repeats else RESTART_AFTER * pieces
        moves = pieces * min(effort, max(longest, FIRST_COOLING))
        is_last = budget.moves_left < GROWTH * moves if effort < longest else budget.moves_left < 2 * moves
        share = budget.take(budget.moves_left if is_last else moves)
        if sheets_to_fill(rest, start):
            found = _wave(rest, start, cost_bound - (best.cost - start.cost), share, rng, lanes, tunings)
            best = best_of(best, Packing.of(problem, fixed + found.patterns))
            budget.best = best
        # On the clock, a short cooling may be over before its first move.
        has_no_aim = not share.spent and not share.is_over
        if has_no_aim and (not fixed or release == FIRST_RELEASE):
            break
        effort = min(effort * GROWTH, longest)
    return best


def _wave(
    problem: Problem,
    start: Packing,
    cost_bound: float,
    budget: Budget,
    rng: np.random.Generator,
    lanes: Lanes,
    tunings: Iterator[Tuning],
) -> Packing:
    """One cooling in lanes, or one for each lane."""

    def attempt(tuning: Tuning, share: Budget, own_rng: np.random.Generator, own_lanes: Lanes = SOLO) -> Packing:
        fresh = (
            cheaper_mix(problem, start, own_rng) if len(problem.boards) > 1 and own_rng.random() < FRESH_MIXES else []
        )
        sheets = fresh or sheets_to_fill(problem, start)
        state = State(problem, sheets, own_rng, tuning, may_resize=not fresh and not start.uncut_area)
        return cool(state, share, inf if start.uncut_area else cost_bound, own_lanes)

    if start.num_sheets >= 2 * LANE_SHEETS and problem.num_pieces > FEW_PIECES:
        own_lanes = replace(lanes, size=min(lanes.size, start.num_sheets // LANE_SHEETS))
        return attempt(next(tunings), budget, rng, own_lanes)
    shares = budget.side_by_side(lanes.size)
    own = [next(tunings) for _ in shares]
    plans = list(lanes.run(attempt, own, shares, rng.spawn(lanes.size)))
    budget.spend(sum(share.spent for share in shares))
    return best_of(*plans)
