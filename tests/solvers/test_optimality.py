from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from random import Random

import numpy as np
import pytest

from sawplan.model.rules import Rules
from sawplan.pipeline.groups import freedom_of
from sawplan.solvers import exact
from sawplan.solvers.bounds import lower_bounds
from sawplan.solvers.budget import Budget
from sawplan.solvers.greedy import pack
from sawplan.solvers.linear import new_highs
from sawplan.solvers.packing import Packing
from sawplan.solvers.patterns import grid, pricing
from sawplan.solvers.patterns.generate import Generator
from sawplan.solvers.patterns.grid import GridPricer
from sawplan.solvers.problem import Board, Problem, Size
from sawplan.solvers.refine.search import search
from sawplan.solvers.tree import Pattern
from tests.solvers.exhaustive import optimum


def generate(problem, start, budget):
    generator = Generator(problem, start)
    measures = generator.prove(budget)
    return generator.round(budget, np.random.default_rng(0)), measures


def tiny(seed):
    rng = Random(seed)
    boards = [Board(12, 9)]
    if seed % 3 == 0:
        boards.append(Board(rng.randint(6, 11), rng.randint(5, 11), None, rng.uniform(0.3, 0.9)))
    demand = rng.choice([(1,) * 7, (3, 4), (2, 2, 3), (7,), (1, 1, 2, 3)])
    sizes = tuple(Size(rng.randint(2, 9), rng.randint(2, 7), rng.random() < 0.6) for _ in demand)
    return Problem(sizes, demand, tuple(boards), rng.choice([(False, True), (False,), (True,)]))


@pytest.mark.parametrize("seed", range(240))
def test_bounds_stay_below_the_true_optimum_and_the_search_reaches_it(seed):
    stages = ("3", "2", "2+", "3+", "4", "any")[seed // 40]
    problem = replace(tiny(seed), freedom=freedom_of(Rules(stages)))
    if seed % 5 == 0:
        problem = replace(problem, min_strip=2 if stages == "2" else 3, max_strip=9)
    cost, sheets = optimum(problem, stages)
    start = pack(problem)
    rounded, measures = generate(problem, start, Budget(1e6))
    bounds = lower_bounds(problem, measures)
    assert bool(measures) == (stages not in ("4", "any"))
    assert bounds.cost <= cost + 1e-6 <= rounded.cost + 2e-6
    assert bounds.sheets <= sheets
    if stages in ("4", "any") and len(problem.boards) == 1:
        deep = Generator(problem, start).prove(Budget(1e6), None, [GridPricer(problem, 0)])
        assert deep
        assert lower_bounds(problem, deep).sheets <= sheets
    found = search(problem, start, bounds.cost, Budget(60_000), np.random.default_rng(seed))
    assert (found.uncut_area, found.cost) == (0, pytest.approx(cost))
    if exact.suits(problem):
        assert exact.solve_exactly(problem, sheets - 1, Budget(1e7)) == (None, stages not in ("4", "any"))
    if exact.suits(problem) and stages not in ("4", "any"):
        found = Packing.of(problem, exact.solve_exactly(problem, sheets, Budget(1e7)).patterns)
        assert (found.uncut_area, found.num_sheets) == (0, sheets)


def test_parts_too_large_to_share_a_sheet_raise_the_bound():
    problem = Problem((Size(1300, 1000, True),), (10,), (Board(2200, 1220),))
    assert problem.area < 5 * problem.board_area
    assert lower_bounds(problem).sheets == 10


def test_the_linear_programme_raises_the_bound_beyond_the_others():
    problem = Problem((Size(700, 410, True), Size(530, 380, True)), (400, 300), (Board(2440, 1220),))
    found, measures = generate(problem, pack(problem), Budget(1e7))
    assert lower_bounds(problem).sheets < lower_bounds(problem, measures).sheets <= found.num_sheets


@pytest.mark.parametrize("cells", [2000, 200_000])
def test_the_grid_proves_sheets_in_any_number_of_stages(cells, monkeypatch):
    monkeypatch.setattr(grid, "CELLS", cells)
    sizes, freedom = (Size(700, 410, True), Size(930, 780, True)), freedom_of(Rules("any"))
    problem = Problem(sizes, (20, 30), (Board(2440, 1220),), freedom=freedom)
    found, _ = generate(problem, pack(problem), Budget(1e7))
    measures = Generator(problem, found).prove_any_stages(Budget(1e7), found.cost)
    assert lower_bounds(problem).sheets < lower_bounds(problem, measures).sheets == found.num_sheets


def test_a_caller_may_have_used_highs_with_its_own_threads():
    def prove():
        new_highs(threads=3).run()
        return generate(tiny(1), pack(tiny(1)), Budget(1e6))[1]

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(prove).result()


def test_thinned_fronts_give_patterns_but_no_bound(monkeypatch):
    rng = Random(0)
    sizes = tuple(Size(rng.randint(50_000, 99_000), rng.randint(50_000, 99_000), True) for _ in range(12))
    problem = Problem(sizes, (50,) * 12, (Board(2_440_000, 1_220_000),))
    monkeypatch.setattr(pricing, "FRONT_SIZE", 1500)
    priced = pricing.Pricer(problem, 0, False).price(np.array(problem.areas) / problem.board_area)
    length, height = problem.footprint(priced.patterns[0])
    assert priced.most is None
    assert length <= 2_440_000
    assert height <= 1_220_000


def test_a_cooling_that_the_clock_ends_before_its_first_move_does_not_end_the_search():
    class FirstShareIsEmpty(Budget):
        has_shared = False

        def take(self, moves):
            share, self.has_shared = super().take(moves if self.has_shared else 0), True
            return share

    problem = Problem((Size(5, 5, True),), (4,), (Board(10, 10),))
    wasteful = Packing.of(problem, {Pattern.of(0, False, [[[(0, False)]]]): 4})
    assert search(problem, wasteful, 1, FirstShareIsEmpty(50_000), np.random.default_rng(0)).num_sheets == 1
