"""The short cuts for jobs of very many sizes give what the plain way does."""

from random import Random

import numpy as np
import pytest

from sawplan.solvers import bounds, greedy
from sawplan.solvers.problem import Board, Problem, Size


def problem_of(seed, count):
    rng = Random(seed)
    sizes = {Size(rng.randint(5, 260), rng.randint(5, 140), rng.random() < 0.6) for _ in range(count)}
    demand = tuple(rng.choice([0, 1, 1, 3]) for _ in sizes)
    return Problem(tuple(sorted(sizes)), demand, (Board(244, 122),), min_strip=rng.choice([0, 0, 30]))


@pytest.mark.parametrize("seed", range(8))
def test_dropping_used_up_sizes_changes_no_greedy_plan(seed, monkeypatch):
    plain = greedy.pack(problem := problem_of(seed, 300))
    monkeypatch.setattr(greedy, "MOST_USED_UP", 3)
    monkeypatch.setattr(greedy, "FIRST_WINDOW", 2)
    assert greedy.pack(problem) == plain
    assert plain.num_sheets > 20


@pytest.mark.parametrize("seed", range(8))
def test_the_sizes_that_fit_are_those_with_a_way_to_lie(seed):
    problem = problem_of(seed, 300)
    for is_cross in (False, True):
        ways = [bool(problem.ways(size, problem.boards[0], is_cross)) for size in range(len(problem.sizes))]
        assert problem.fitting(problem.boards[0], is_cross) == ways
        assert True in ways and False in ways


@pytest.mark.parametrize("seed", range(20))
def test_the_best_rescaling_is_the_best_of_every_pair(seed):
    problem = problem_of(seed, 12)
    lying = np.array([size[:2] for size in problem.sizes] + [size[1::-1] for size in problem.sizes])
    count, totals = len(problem.sizes), []
    for along in bounds._rescalings(lying[:, 0], 244):
        for across in bounds._rescalings(lying[:, 1], 122):
            total = 0
            for at, size in enumerate(problem.sizes):
                ways = [way for way in (at, at + count)[: 1 + size.can_turn] if all(lying[way] <= (244, 122))]
                total += problem.demand[at] * min((along[way] * across[way] for way in ways), default=0)
            totals.append(total)
    assert bounds._large_parts(problem).total == pytest.approx(max(totals))
