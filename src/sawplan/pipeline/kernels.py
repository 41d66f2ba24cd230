"""Getting the kernels compiled or loaded before the clock starts."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from sawplan.model.job import Job
from sawplan.pipeline.groups import freedom_of
from sawplan.solvers import batching
from sawplan.solvers.budget import Budget
from sawplan.solvers.jit import Kernel
from sawplan.solvers.patterns import knapsack
from sawplan.solvers.patterns.grid import GridPricer, fill_table
from sawplan.solvers.patterns.pricing import Pricer
from sawplan.solvers.problem import NESTING, Board, Problem, Size
from sawplan.solvers.refine import anneal
from sawplan.solvers.refine.books.anneal import anneal_books
from sawplan.solvers.refine.books.rule import BookRule
from sawplan.solvers.refine.books.state import BookState
from sawplan.solvers.refine.state import State
from sawplan.solvers.refine.tuning import TUNING
from sawplan.solvers.tree import Pattern


class Needs(NamedTuple):
    """The kernels that only some jobs use."""

    batches: bool
    books: bool
    deep_stages: bool

    @staticmethod
    def of(job: Job) -> Needs:
        return Needs(job.has_batches, job.has_books, freedom_of(job.rules) >= NESTING)


def are_cached(needs: Needs) -> bool:
    kernels: list[Kernel[Any, Any]] = [anneal.anneal, anneal.sweep, knapsack.fronts, knapsack.records]
    kernels += (
        [batching.shuffle_orders] * needs.batches + [anneal_books] * needs.books + [fill_table] * needs.deep_stages
    )
    return all(kernel.is_cached for kernel in kernels)


def warm_up(needs: Needs) -> None:
    """Run each kernel once on a toy."""
    rng = np.random.default_rng(0)
    toy = Problem((Size(1, 1, True),), (1,), (Board(2, 2),))
    State(toy, [Pattern(0, False, ())], rng, TUNING).anneal(1, 1.0, until_placed=True)
    Pricer(toy, 0, False).price(np.ones(1))
    if needs.batches:
        batching.assign_batches([batching.Order(1, 1, {0: 1.0})], 1, 1, Budget(0), rng)
    if needs.deep_stages:
        GridPricer(toy, 0).price(np.ones(1))
    if needs.books:
        BookState(toy, [], 1, BookRule(), rng).make_moves(1, 1.0)
