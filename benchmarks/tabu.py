"""A tabu search over the genetic method's encoding, decoding, fitness and budget, to compare it with."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from sawplan.solvers.budget import Budget
from sawplan.solvers.genetic.toolbox import (
    PATIENCE,
    POPULATION,
    Evolution,
    evaluate,
    evaluation_cost,
    fewest_bins,
    next_fit,
)

TENURE = 7  # steps for which a swapped pair may not swap again


def tabu_search(lengths: Sequence[int], capacity: int, budget: Budget, rng: Random) -> Evolution:
    """Each step tries as many swaps as a generation has members, and takes the best that is allowed, even if worse."""
    if not lengths:
        return Evolution([], [])

    def score(genes: list[int]) -> tuple[int, int]:
        num_bins, unevenness = evaluate(lengths, capacity, genes)
        return num_bins, -unevenness

    genes = rng.sample(range(len(lengths)), len(lengths))
    best, best_genes = score(genes), list(genes)
    banned: dict[frozenset[int], int] = {}
    history, stale, bound = [best[0]], 0, fewest_bins(lengths, capacity)
    while best[0] > bound and stale <= PATIENCE * len(lengths) and not budget.is_over:
        moves = []
        for _ in range(POPULATION):
            i, j = rng.sample(range(len(genes)), 2)
            genes[i], genes[j] = genes[j], genes[i]
            found = score(genes)
            genes[i], genes[j] = genes[j], genes[i]
            if found < best or banned.get(frozenset((genes[i], genes[j])), 0) < len(history):
                moves.append((found, rng.random(), i, j))
        budget.spend(POPULATION * evaluation_cost(len(lengths)))
        stale += 1
        if moves:
            found, _, i, j = min(moves)
            genes[i], genes[j] = genes[j], genes[i]
            banned[frozenset((genes[i], genes[j]))] = len(history) + TENURE
            if found < best:
                best, best_genes, stale = found, list(genes), 0
        history.append(best[0])
    return Evolution(next_fit(lengths, capacity, best_genes), history)
