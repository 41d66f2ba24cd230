"""The search for fewer cycles: coolings of growing length, each on some of the best plan's books."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from math import ceil, exp

import numpy as np

from sawplan.solvers.budget import Budget
from sawplan.solvers.packing import Packing
from sawplan.solvers.problem import Problem
from sawplan.solvers.refine.books.rule import BookRule, Limits
from sawplan.solvers.refine.books.state import BookState
from sawplan.solvers.refine.cooling import LONGEST_STEP, SHORTEST_STEP, STEPS, Lanes, closed
from sawplan.solvers.tree import Book, Pattern, patterns_of

FIRST_EFFORT, MOST_EFFORT = 1000, 12_000  # a cooling's length, in moves per book
GROWTH = 1.4  # after a round that gained nothing
NUMBERS_OF_BOOKS = (6, 12, 24, 36)  # that a cooling may take
MOST_ALIKE = 3  # full books of one pattern among them
MOST_PIECES = 50_000  # on them
FRESH = 0.2  # the share of coolings that start from no books at all
SPARE_BOOKS = 48
ANY_BOOK = 0.05  # in sheets: what even a full book counts as lacking, so that it has a chance to be taken


def _cool(
    problem: Problem, start: list[Book], limits: Limits, rule: BookRule, budget: Budget, rng: np.random.Generator
) -> Packing | None:
    best = None
    state = BookState(problem, start, SPARE_BOOKS, rule, rng)
    state.keep_within(limits)
    tuning, age, progress = state.book_tuning, np.zeros(len(problem.sizes)), 0.0
    moves = int(max(SHORTEST_STEP, min(LONGEST_STEP, budget.moves / STEPS)))
    while progress < 1 and not (best and rule.is_met(best)):
        budget.spend(SHORTEST_STEP / 4 + state.make_moves(moves, tuning.hot * (tuning.cold / tuning.hot) ** progress))
        if not state.pool_area:
            found = closed(problem, state.patterns())
            best = rule.better(best, found) if best else found
            state.keep_within(rule.below(state.taken))
        # As in the search for sheets, sizes that stay unplaced gain weight.
        earlier, progress = progress, budget.progress
        age *= exp(-state.tuning.forgetting * (progress - earlier))
        age[state.shelf.sizes["left"] > 0] += state.tuning.ageing * (progress - earlier)
        state.shelf.sizes["weight"] = state.size_weights * (1 + age)
    return best


def cooled(
    problem: Problem,
    start: Mapping[Pattern, int],
    limits: Limits,
    rule: BookRule,
    budget: Budget,
    rng: np.random.Generator,
) -> Counter[Pattern]:
    """The best patterns within the limits that one cooling finds, or none. `start` may lack parts or take too much."""
    sizes = [size for size, count in enumerate(problem.demand) if count]
    numbers = {size: at for at, size in enumerate(sizes)}
    books = rule.books({pattern.renumbered(numbers): count for pattern, count in start.items()})
    found = _cool(problem.of_sizes(sizes), books, limits, rule, budget, rng)
    return Counter({pattern.renumbered(sizes): count for pattern, count in found.patterns.items()} if found else {})


def _poor_books(problem: Problem, best: Packing, rule: BookRule, count: int, rng: np.random.Generator) -> list[Book]:
    """A draw, in which low and empty books are likeliest."""
    books = rule.books(best.patterns, MOST_ALIKE)
    filled = np.array([height * problem.fill(own) / problem.boards[own.board].area for own, height in books])
    order = np.argsort(-(rule.height - filled + ANY_BOOK) * rng.random(len(books)) ** 2)[:count]
    pieces = np.cumsum([books[at].height * len(list(books[at].pattern.sizes())) for at in order])
    return [books[at] for at in order[: max(2, int(pieces.searchsorted(MOST_PIECES)))]]


def _round(
    problem: Problem,
    best: Packing,
    rule: BookRule,
    effort: float,
    budget: Budget,
    rng: np.random.Generator,
    lanes: Lanes,
) -> Packing:
    """A cooling for each lane: on books of its own if there are enough, else each on its own draw."""
    count = int(rng.choice(NUMBERS_OF_BOOKS))
    drawn = _poor_books(problem, best, rule, count * lanes.size, rng)
    are_apart = len(drawn) == count * lanes.size
    hands: Sequence[list[Book]] = [drawn[at :: lanes.size] for at in range(lanes.size)]
    if not are_apart:
        hands = [drawn[:count], *(_poor_books(problem, best, rule, count, rng) for _ in hands[1:])]
    taken = list(map(patterns_of, hands))
    moves = effort * len(hands[0]) * (1 if budget.is_timed else lanes.size)
    share = budget.take(moves if budget.moves_left > 1.5 * moves else budget.moves_left)

    def attempt(at: int, own_budget: Budget, own_rng: np.random.Generator) -> Counter[Pattern]:
        own = problem.without(best.patterns - taken[at])
        own = own.with_stock_of(taken[at]) if are_apart and at else own  # the first lane alone gets the spare stock
        fewest = 0 if rule.cycle_cost else ceil(taken[at].total() / rule.height)
        own_rule = rule if taken[at] == best.patterns else replace(rule, least_cycles=fewest, least_cost=0.0)
        own_budget.spend(SHORTEST_STEP + len(problem.sizes) + 20 * len(best.patterns))
        if own_rule.is_met(packing := Packing.of(own, taken[at])):
            return taken[at]
        start, limits = {} if own_rng.random() < FRESH else taken[at], rule.below(rule.taken_by(packing))
        return cooled(own, start, limits, own_rule, own_budget, own_rng) or taken[at]

    shares = share.side_by_side(lanes.size)
    found = list(lanes.run(attempt, range(lanes.size), shares, rng.spawn(lanes.size)))
    share.spend(sum(each.spent for each in shares))
    if are_apart:
        taken, found = [sum(taken, Counter())], [sum(found, Counter())]
    plans = (
        Packing.of(problem, best.patterns - old + new) for old, new in zip(taken, found, strict=True) if old != new
    )
    return reduce(rule.better, plans, best)


def search_books(
    problem: Problem, best: Packing, rule: BookRule, budget: Budget, rng: np.random.Generator, lanes: Lanes
) -> Packing:
    """Never returns a worse plan. `best` cuts every part."""
    effort = float(FIRST_EFFORT)
    while not budget.is_over and not rule.is_met(best):
        earlier, best = best, _round(problem, best, rule, effort, budget, rng, lanes)
        effort = min(MOST_EFFORT, effort * GROWTH) if best is earlier else effort
    return best
