"""Fewer cycles for a group whose sheets are settled: which solver runs, and with what share of the budget."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import reduce

from sawplan.pipeline import solvers
from sawplan.pipeline.solvers import GroupState, Work
from sawplan.solvers.bounds import Bounds, lower_bounds
from sawplan.solvers.budget import Budget
from sawplan.solvers.greedy import pack
from sawplan.solvers.packing import TOLERANCE, Packing
from sawplan.solvers.patterns import generate
from sawplan.solvers.problem import Problem
from sawplan.solvers.refine.books.rule import BookRule
from sawplan.solvers.refine.books.search import MOST_PIECES, cooled, search_books
from sawplan.solvers.refine.cooling import SOLO
from sawplan.solvers.refine.finish import finish_plan
from sawplan.solvers.tree import Book, Pattern, patterns_of

# Shares of what is left
FIRST_SEARCH, BUILDING, QUOTIENTS = 0.04, 0.8, 0.4
PROVING, ONE_DIVE, BEFORE_DIVING = 0.3, 0.8, 0.4
REST_MOVES, SQUEEZE_MOVES = 100_000, 250_000
LOOSE_BOOKS = 20  # the last ones of a plan that was built book by book, where its waste is
LEAST_SPARE = 0.3  # of what the programme's cost lies below the plan's: the least that a dive may spend on books


def _solved(work: Work, problem: Problem, budget: Budget, enough: float = 0.0) -> Packing:
    """Without regard to books, and only until the cost is `enough`."""
    state = GroupState(pack(problem), lower_bounds(problem)).with_bounds(Bounds(0, enough))
    for solver in (solvers.repeated_patterns, solvers.repeated_layers, solvers.long_search):
        if not state.is_settled and not budget.is_over:
            state = solver(replace(work, problem=problem, budget=budget), state)
    return state.best


def _completed(work: Work, best: Packing, rule: BookRule, books: list[Book], goal: float) -> Packing:
    """The better of `best`, and these books with the other parts on sheets of their own."""
    problem, budget, kept = work.problem, work.budget, patterns_of(books)
    rest = _solved(work, problem.without(kept), budget.take(REST_MOVES), goal - Packing.of(problem, kept).cost)
    found = Packing.of(problem, kept + rest.patterns)
    if found.uncut_area:
        return best
    if rule.better(best, found) is found:
        return found
    # It takes too many sheets. A cooling of its last books may get it down to those of the best plan.
    fixed = patterns_of(books[:-LOOSE_BOOKS])
    if rule.cycles(found) < rule.cycles(best) and (loose := problem.without(fixed)).num_pieces <= MOST_PIECES:
        allowed = rule.below(rule.taken_by(best)).less(rule.taken_by(Packing.of(problem, fixed)))
        own_rule = replace(rule, least_cycles=0)
        patterns = cooled(loose, found.patterns - fixed, allowed, own_rule, budget.take(SQUEEZE_MOVES), work.rng)
        return rule.better(best, Packing.of(problem, fixed + patterns)) if patterns else best
    return best


def _quotient_books(work: Work, rest: Problem, height: int, moves: float) -> list[Book]:
    """Solve the quantities divided by the height, and cut each sheet as a book. The fullest come first.

    `moves` are for the whole job's area.
    """
    quotient = replace(rest, demand=tuple(count // height for count in rest.demand))
    quotient = quotient.with_quantities([board.quantity and board.quantity // height for board in rest.boards])
    if not quotient.num_pieces:
        return []
    found = _solved(work, quotient, work.budget.take(moves * height * quotient.area / work.problem.area))
    order = sorted(found.patterns, key=lambda own: -rest.fill(own) / rest.boards[own.board].area)
    books = [Book(pattern, height) for pattern in order for _ in range(found.patterns[pattern])]
    return books if quotient.num_pieces * height == rest.num_pieces else books[:-1]


def _from_quotients(work: Work, best: Packing, rule: BookRule) -> Packing:
    """Full books first, then lower ones of what they leave."""
    problem, moves = work.problem, QUOTIENTS * work.budget.moves_left
    books: list[Book] = []
    for height in dict.fromkeys([rule.height, max(2, rule.height // 2), 2]):
        books += _quotient_books(work, problem.without(patterns_of(books)), height, moves)
    if books:
        best = _completed(work, best, rule, books, best.cost)
    return search_books(problem, best, rule, work.budget, work.rng, SOLO)


def _by_diving(work: Work, best: Packing, rule: BookRule) -> Packing:
    problem, budget, fewest = work.problem, work.budget, best.cost
    if not generate.suits(problem) or not any(board.cost for board in problem.boards):
        return search_books(problem, best, rule, budget, work.rng, SOLO)
    generator = generate.Generator(problem, best)
    generator.prove(work.share(PROVING))
    least = generator.master.solve(budget)
    while not budget.is_over and not rule.is_met(best):
        goal = float(work.rng.choice([fewest, best.cost]))  # they differ where a cycle has a price
        limit = least + (goal - least) * work.rng.uniform(LEAST_SPARE, 1) + TOLERANCE
        best = _completed(work, best, rule, generator.books(rule.height, limit, work.share(ONE_DIVE), work.rng), goal)
    return best


def _built_anew(work: Work, best: Packing, rule: BookRule) -> Packing:
    """Side by side if there are lanes: the dives are mostly Python, and the other way mostly a kernel."""
    budget, ways = work.budget, (_from_quotients, _by_diving)
    if work.lanes.size == 1:
        return _by_diving(work, _from_quotients(replace(work, budget=work.share(BEFORE_DIVING)), best, rule), rule)
    works = [
        replace(work, budget=share, rng=rng, lanes=SOLO)
        for share, rng in zip(budget.side_by_side(len(ways)), work.rng.spawn(len(ways)), strict=True)
    ]
    found: list[Packing] = list(work.lanes.run(lambda way, own: way(own, best, rule), ways, works))
    budget.spend(sum(own.budget.spent for own in works))
    return reduce(rule.better, found)


def in_books(work: Work, best: Packing, rule: BookRule) -> Packing:
    if best.uncut_area:
        cut = work.problem.only(best.patterns)
        found = in_books(replace(work, problem=cut), Packing.of(cut, best.patterns), replace(rule, least_cycles=1))
        return Packing.of(work.problem, found.patterns)
    best = search_books(work.problem, best, rule, work.share(FIRST_SEARCH), work.rng, work.lanes)
    if not rule.is_met(best) and not work.budget.is_over:
        best = _built_anew(replace(work, budget=work.share(BUILDING)), best, rule)
    return search_books(work.problem, best, rule, work.budget, work.rng, work.lanes)


def finish_books(work: Work, best: Packing, drain: bool, prefers_passes: bool) -> Packing:
    """Parts move only between patterns that are cut equally often, so that every book stays whole."""
    alike: dict[int, Counter[Pattern]] = {}
    for pattern, count in best.patterns.items():
        alike.setdefault(count, Counter())[pattern] = 1
    found: Counter[Pattern] = Counter()
    waiting = len(best.patterns)
    for count, patterns in alike.items():
        own = work.problem.only(patterns).with_stock_of(patterns)
        share = work.share(len(patterns) / waiting)
        finished = finish_plan(own, Packing.of(own, patterns), share, work.rng, drain, prefers_passes)
        found.update({pattern: count * times for pattern, times in finished.patterns.items()})
        waiting -= len(patterns)
    return Packing.of(work.problem, found)
