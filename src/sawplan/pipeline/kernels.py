"""Getting the kernels compiled or loaded before the clock starts."""

from __future__ import annotations

from typing import Any

import numpy as np

from sawplan.solvers import batching
from sawplan.solvers.budget import Budget
from sawplan.solvers.jit import Kernel
from sawplan.solvers.patterns import knapsack
from sawplan.solvers.patterns.pricing import Pricer
from sawplan.solvers.problem import Board, Pattern, Problem, Size
from sawplan.solvers.refine import anneal
from sawplan.solvers.refine.books.anneal import anneal_books
from sawplan.solvers.refine.books.rule import BookRule
from sawplan.solvers.refine.books.state import BookState
from sawplan.solvers.refine.state import State
from sawplan.solvers.refine.tuning import TUNING


def are_cached(has_batches: bool, has_books: bool) -> bool:
    kernels: list[Kernel[Any, Any]] = [anneal.anneal, anneal.sweep, knapsack.fronts, knapsack.records]
    kernels += [batching.shuffle_orders] * has_batches + [anneal_books] * has_books
    return all(kernel.is_cached for kernel in kernels)


def warm_up(has_batches: bool, has_books: bool) -> None:
    """Run each kernel once on a toy."""
    rng = np.random.default_rng(0)
    toy = Problem((Size(1, 1, True),), (1,), (Board(2, 2),))
    State(toy, [Pattern(0, False, ())], rng, TUNING).anneal(1, 1.0, until_placed=True)
    Pricer(toy, 0, False).price(np.ones(1))
    if has_batches:
        batching.assign_batches([batching.Order(1, 1, {0: 1.0})], 1, 1, Budget(0), rng)
    if has_books:
        BookState(toy, [], 1, BookRule(), rng).make_moves(1, 1.0)
