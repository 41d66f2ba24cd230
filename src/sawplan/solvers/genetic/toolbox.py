"""One DEAP toolbox for both stages: each packs items of given lengths into the fewest bins."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from types import FunctionType
from typing import Any

from deap import base, tools

from sawplan.solvers.budget import Budget

POPULATION = 30
ELITE_SHARE = 0.1
TOURNAMENT = 4
CROSSOVER_RATE = 0.3
MUTATION_RATE = 0.9
PATIENCE = 12  # generations per item without a gain, after which a run ends
MOVES_PER_GENE = 0.1  # what breeding and decoding cost in a budget's moves
MOVES_PER_CHILD = 8


class Fitness(base.Fitness):  # type: ignore[misc]
    """Fewest bins; then the most uneven loads, since the count alone is a flat landscape."""

    weights = (-1.0, 1.0)


class Individual(list[int]):
    """A permutation of the items. A plain class, as `creator.create` writes globals and pickles badly."""

    def __init__(self, genes: Sequence[int]) -> None:
        super().__init__(genes)
        self.fitness = Fitness()


@dataclass(frozen=True)
class Evolution:
    bins: list[list[int]]
    history: list[int]  # the best individual's bins, generation by generation


def next_fit(lengths: Sequence[int], capacity: int, genes: Sequence[int]) -> list[list[int]]:
    """An item that does not fit opens the next bin."""
    bins: list[list[int]] = []
    load = capacity
    for item in genes:
        load += lengths[item]
        if load > capacity:
            bins.append([])
            load = lengths[item]
        bins[-1].append(item)
    return bins


def evaluate(lengths: Sequence[int], capacity: int, genes: Sequence[int]) -> tuple[int, int]:
    """The fitness of `next_fit`'s bins, without building them."""
    num_bins, load, squares = 1, 0, 0
    for item in genes:
        length = lengths[item]
        if load + length > capacity:
            num_bins += 1
            squares += load * load
            load = length
        else:
            load += length
    return num_bins, squares + load * load


def swap_two(rng: Random, individual: Individual) -> tuple[Individual]:
    first, second = rng.sample(range(len(individual)), 2)
    individual[first], individual[second] = individual[second], individual[first]
    return (individual,)


def _drawing_from(rng: Random, operator: FunctionType, **names: object) -> Callable[..., Any]:
    """DEAP's operators draw from the global `random`. This copy draws from `rng`, so solves share no state."""
    scope = {**operator.__globals__, "random": rng, **names}
    return FunctionType(operator.__code__, scope, operator.__name__, operator.__defaults__, operator.__closure__)


def make_toolbox(lengths: Sequence[int], capacity: int, rng: Random) -> Any:
    toolbox = base.Toolbox()
    toolbox.register("permutation", rng.sample, range(len(lengths)), len(lengths))
    toolbox.register("individual", tools.initIterate, Individual, toolbox.permutation)
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("clone", Individual)
    toolbox.register("decode", next_fit, lengths, capacity)
    toolbox.register("evaluate", evaluate, lengths, capacity)
    toolbox.register("mate", _drawing_from(rng, tools.cxPartialyMatched))
    toolbox.register("mutate", swap_two, rng)
    tournament = _drawing_from(rng, tools.selTournament, selRandom=_drawing_from(rng, tools.selRandom))
    toolbox.register("select", tournament, tournsize=TOURNAMENT)
    toolbox.register("elite", tools.selBest)
    return toolbox


def fewest_bins(lengths: Sequence[int], capacity: int) -> int:
    return max(-(-sum(lengths) // capacity), sum(2 * length > capacity for length in lengths))


def evaluation_cost(num_items: int) -> float:
    return MOVES_PER_CHILD + MOVES_PER_GENE * num_items


def evolve(lengths: Sequence[int], capacity: int, budget: Budget, rng: Random) -> Evolution:
    """Breed until the lower bound is reached, nothing improves any more, or the budget is spent."""
    if not lengths:
        return Evolution([], [])
    toolbox = make_toolbox(lengths, capacity, rng)
    bound = fewest_bins(lengths, capacity)
    cost = evaluation_cost(len(lengths))
    size = max(1, min(POPULATION, int(budget.moves_left / cost / 4)))
    population = toolbox.population(size)
    history: list[int] = []
    record, stale = None, 0
    while True:
        for individual in population:
            if not individual.fitness.valid:
                individual.fitness.values = toolbox.evaluate(individual)
        budget.spend(size * cost)
        elite = toolbox.elite(population, max(1, round(ELITE_SHARE * size)))
        score = elite[0].fitness.values
        history.append(int(score[0]))
        record, stale = score, stale + 1 if score == record else 0
        if history[-1] <= bound or stale > PATIENCE * len(lengths) or budget.is_over:
            return Evolution(toolbox.decode(elite[0]), history)
        children = [toolbox.clone(parent) for parent in toolbox.select(population, size - len(elite))]
        for first, second in zip(children[::2], children[1::2], strict=False):
            if rng.random() < CROSSOVER_RATE:
                toolbox.mate(first, second)
        for child in children:
            if rng.random() < MUTATION_RATE:
                toolbox.mutate(child)
        population = children + elite  # children first: among equals they win, so the search drifts along plateaus
