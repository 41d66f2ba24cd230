"""Getting the kernels compiled or loaded before the clock starts."""

from __future__ import annotations

import numpy as np

from sawplan.solvers import batching
from sawplan.solvers.budget import Budget
from sawplan.solvers.patterns import knapsack
from sawplan.solvers.patterns.pricing import Pricer
from sawplan.solvers.problem import Board, Pattern, Problem, Size
from sawplan.solvers.refine import anneal
from sawplan.solvers.refine.state import State
from sawplan.solvers.refine.tuning import TUNING


def are_cached(has_batches: bool) -> bool:
    kernels = (anneal.anneal, anneal.sweep, knapsack.fronts, knapsack.records)
    return all(kernel.is_cached for kernel in kernels) and (not has_batches or batching.shuffle_orders.is_cached)


def warm_up(has_batches: bool) -> None:
    """Run each kernel once on a toy."""
    rng = np.random.default_rng(0)
    toy = Problem((Size(1, 1, True),), (1,), (Board(2, 2),))
    State(toy, [Pattern(0, False, ())], rng, TUNING).anneal(1, 1.0, until_placed=True)
    Pricer(toy, 0, False).price(np.ones(1))
    if has_batches:
        batching.assign_batches([batching.Order(1, 1, {0: 1.0})], 1, 1, Budget(0), rng)
