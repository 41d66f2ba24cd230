import random
from collections import Counter
from random import Random

import highspy
import pytest

from sawplan.solvers.budget import Budget
from sawplan.solvers.genetic.classes import classify
from sawplan.solvers.genetic.toolbox import evolve, make_toolbox, next_fit
from sawplan.solvers.genetic.two_stage import two_stage
from sawplan.solvers.greedy import Heap
from sawplan.solvers.problem import Board, Problem, Size

SHEET = (Board(2440, 1220),)


def fewest_by_the_papers_model(lengths, capacity):
    """x[i][j] says that item i is in bin j."""
    model = highspy.Highs()
    model.silent()
    bins = range(len(lengths))
    x = [[model.addBinary() for _ in bins] for _ in lengths]
    used = [model.addBinary() for _ in bins]
    for row in x:
        model.addConstr(sum(row) == 1)
    for j in bins:
        model.addConstr(sum(length * row[j] for length, row in zip(lengths, x, strict=True)) <= capacity * used[j])
    model.minimize(sum(used))
    return round(model.getObjectiveValue())


@pytest.mark.parametrize("seed", range(6))
def test_both_stages_reach_the_optimum_of_the_papers_models(seed):
    rng = Random(seed)
    shared = [Size(rng.randint(300, 1200), 58, True) for _ in range(10)]
    long = [Size(rng.randint(1300, 2400), rng.randint(200, 800), True) for _ in range(6)]
    problem = Problem((*shared, *long), (1,) * 16, SHEET)
    found = two_stage(problem, 0, 10, Budget(1e6), rng)
    num_strips = fewest_by_the_papers_model([size.length for size in shared], 2440)
    assert len(found.strip_runs[58].bins) == num_strips
    heights = [58] * num_strips + [size.width for size in long]
    assert found.patterns.total() == fewest_by_the_papers_model(heights, 1220)


def test_next_fit_starts_a_bin_with_the_item_that_opened_it():
    assert next_fit([6, 5, 5, 1], 10, [0, 1, 2, 3]) == [[0], [1, 2], [3]]


def test_operators_keep_permutations_and_mutation_swaps_two_genes():
    toolbox = make_toolbox([1] * 30, 5, Random(0))
    for _ in range(50):
        first, second = toolbox.mate(*toolbox.population(2))
        (mutant,) = toolbox.mutate(toolbox.clone(first))
        assert sorted(first) == sorted(second) == sorted(mutant) == list(range(30))
        assert sum(a != b for a, b in zip(first, mutant, strict=True)) == 2


def test_the_best_never_gets_worse_and_the_global_random_is_left_alone():
    lengths = [Random(n).randint(200, 700) for n in range(60)]
    state = random.getstate()
    run = evolve(lengths, 1220, Budget(2e5), Random(1))
    assert random.getstate() == state
    assert run.history == sorted(run.history, reverse=True)
    assert run.history[0] > run.history[-1] == len(run.bins)


def test_one_item_needs_no_operator():
    assert evolve([5], 10, Budget(1e4), Random(0)).bins == [[0]]


def test_classes():
    sizes = (
        Size(500, 300, True),
        Size(300, 200, True),
        Size(500, 100, True),
        Size(2000, 77, True),
        Size(90, 300, False),
    )
    classes = classify(Problem(sizes, (2, 2, 1, 1, 1), SHEET), 0, False, threshold=3)
    assert {side: Counter(pieces) for side, pieces in classes.shared.items()} == {
        300: {(0, False): 2, (1, True): 2, (4, False): 1}  # the larger group wins over side 500
    }
    assert (classes.long, classes.rest) == ([(3, False)], [0, 0, 1, 0, 0])


def test_a_strips_end_takes_the_largest_part_turned_to_leave_most_and_an_exact_fit():
    sizes = (Size(1840, 500, True), Size(480, 200, True), Size(500, 400, True), Size(50, 50, True))
    heap = Heap(Problem(sizes, (1, 1, 1, 1), SHEET), (0, 1, 1, 1), is_cross=False)
    assert heap.fill_end((((0, False),),), 0) == (((0, False),), ((2, True),), ((1, True),))
    assert heap.left == [0, 0, 0, 1]
