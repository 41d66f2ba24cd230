"""A dive in books: fix the one that costs the programme least, for as long as the rest still fits the sheets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from sawplan.solvers.budget import Budget
from sawplan.solvers.mend import mended
from sawplan.solvers.packing import TOLERANCE
from sawplan.solvers.patterns.dive import add_fitting_columns, solve_for
from sawplan.solvers.patterns.master import Master
from sawplan.solvers.patterns.pricing import Pricer
from sawplan.solvers.problem import Problem
from sawplan.solvers.tree import Book, patterns_of

TRIED = 6  # books for each one that is fixed
HELD_BACK = 1.5  # books of each pattern in the mix that are not fixed at once
USE = 0.02  # in sheets of loss: what speaks for a book whose sheets are all in the mix already
NOISE = 0.01  # so that no two dives are alike
PRICINGS = 2  # rounds of new columns, before a book is given up as too dear
MOVES_PER_TRY = 800


def _can_be_cut(rest: Problem, book: Book) -> bool:
    in_stock = rest.boards[book.pattern.board].quantity
    return bool(book.pattern.strips) and rest.allows(book.pattern) and (in_stock is None or in_stock >= book.height)


def _promising(master: Master, rest: Problem, height: int, spare: float, rng: np.random.Generator) -> list[Book]:
    """By the prices of the parts, which tell the least that a book loses."""
    prices, sheet_costs = master.prices()
    most, in_mix = np.array(rest.demand) // height, dict(master.counts())
    boards = [pattern.board for pattern in master.patterns]
    losses = height * (sheet_costs[boards] - np.minimum(master.pieces(), most) @ prices)
    uses = np.minimum(1, np.array([in_mix.get(pattern, 0.0) for pattern in master.patterns]) / height)
    order = np.argsort(losses - USE * uses + NOISE * rng.random(len(losses)))[: 2 * TRIED]
    books = (Book(mended(rest, master.patterns[at].only(most.tolist())), height) for at in order if losses[at] <= spare)
    return [book for book in dict.fromkeys(books) if _can_be_cut(rest, book)][:TRIED]


def _sure_books(master: Master, rest: Problem, height: int) -> Iterator[Book]:
    """Those that the mix has many times over."""
    for pattern, count in master.counts():
        uses, in_stock = Counter(pattern.sizes()), rest.boards[pattern.board].quantity
        most = min(count - HELD_BACK * height, *(rest.demand[size] // used for size, used in uses.items()))
        books = [Book(pattern, height)] * int(min(most, count if in_stock is None else in_stock) // height)
        if books and rest.allows(pattern):
            rest = rest.without(patterns_of(books))
            yield from books


def dive_in_books(
    master: Master, pricers: Sequence[Pricer], tallest: int, limit: float, budget: Budget, rng: np.random.Generator
) -> list[Book]:
    """Books in the order of fixing. With what they leave in fractions of sheets, the job costs `limit` at most."""
    rest = problem = master.problem
    solve_for(master, pricers, rest, budget, 0)
    books = list(_sure_books(master, rest, tallest))
    rest, height = rest.without(patterns_of(books)), tallest
    limit -= sum(problem.boards[book.pattern.board].cost * book.height for book in books)
    while height > 1 and rest.num_pieces and not budget.is_over:
        solve_for(master, pricers, rest, budget, 0)
        add_fitting_columns(master, pricers, budget, height)
        spare = limit - master.solve(budget)
        costs = {}
        for book in _promising(master, rest, height, spare, rng):
            budget.spend(MOVES_PER_TRY)
            after = rest.without(patterns_of([book]))
            own_cost = problem.boards[book.pattern.board].cost * height
            costs[book] = own_cost + solve_for(master, pricers, after, budget, 0)
            if costs[book] <= limit - spare + TOLERANCE:
                break
        if costs:
            book = min(costs, key=costs.__getitem__)
            after, left = rest.without(patterns_of([book])), limit - problem.boards[book.pattern.board].cost * height
            if costs[book] <= limit or solve_for(master, pricers, after, budget, PRICINGS) <= left:
                books.append(book)
                rest, limit = after, left
                continue
        height = min(height - 1, height * 3 // 4 + 1)
    return books
