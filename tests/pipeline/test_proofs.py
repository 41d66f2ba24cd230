"""No false proof: tiny jobs under every rule at once, against every plan that there is."""

from random import Random
from unittest.mock import patch

import pytest

from sawplan import InputError, Job, Part, Stock, check, solve
from sawplan import to_length as mm
from tests.helpers import read
from tests.pipeline.brute_force import every_plan

PRICES = (0.01, 1.0, 29.99, 30.0, 36.0, 62.5, 62.51, 1234.56, 999_999_999.0, 0.0)


def tiny_job(seed):
    """The arguments of a Job, which may refuse them."""
    rng = Random(seed)

    def sometimes(share, *values):
        return rng.choice(values) if rng.random() < share else 0

    stock = [Stock(mm(20), mm(14), cost=rng.choice(PRICES[:-1]))]
    for _ in range(sometimes(0.5, 1, 2)):
        size = (mm(rng.randint(10, 23)), mm(rng.randint(8, 18)))
        stock.append(Stock(*size, quantity=rng.choice([None, None, 0, 1, 2]), cost=rng.choice(PRICES)))
    has_edges, parts = rng.random() < 0.3, []
    for at, count in enumerate(rng.choice([(1, 1, 1, 1), (2, 2), (2, 2, 1), (4, 1), (3, 2), (1, 2), (5,)])):
        length = rng.randint(19, 20) if has_edges and not at else rng.randint(4, 13)
        grain = rng.choice(["none", "length"])
        parts.append(Part(f"P{at}", mm(length), mm(rng.randint(3, 9)), count, grain=grain))
    if rng.random() < 0.25:
        parts[-1:] = [Part(f"M{at}", mm(rng.randint(3, 7)), mm(rng.randint(3, 7)), match="m") for at in range(2)]
    return {
        "parts": parts,
        "stock": stock,
        "kerf": mm(sometimes(0.7, 1)),
        "trim": mm(1 if has_edges else sometimes(0.3, 1)),
        "trim_top": rng.choice([None, None, 0, mm(2)]),
        "factory_edges": has_edges,
        "stages": rng.choice(["2", "2+", "3", "3", "3+", "4", "any"]),
        "first_cut": rng.choice(["any", "any", "rip", "cross"]),
        "min_strip": mm(sometimes(0.25, 4, 5)),
        "max_strip": mm(sometimes(0.2, 9, 12)) or None,
        "min_waste": mm(sometimes(0.4, 1, 2)),
        "recut_trim": mm(sometimes(0.4, 1, 2, 3)),
        "stack_height": sometimes(0.5, 2, 3) or None,
        "cycle_cost": sometimes(0.3, 0.5, 20.0),
    }


def judged(seed):
    """None if the job is refused. Else whether the plan is proven, and whether it is the best that there is."""
    try:
        job = Job(**tiny_job(seed))
    except InputError:
        with patch("sawplan.model.job.require_fit"):
            job = Job(**tiny_job(seed))
        # The brute force may also take off a shaving by calling it a recut trim.
        assert not every_plan(job) or sum(map(bool, (job.sets, job.min_waste, job.recut_trim))) > 1
        return None
    plan, possible = solve(job, workers=1), every_plan(job)
    check(plan)
    if not possible:
        return None
    cost, sheets, cycles = map(min, zip(*possible, strict=True))
    is_best = not plan.uncut and plan.score.cost <= cost + 1e-6
    assert is_best or not plan.is_optimal
    assert plan.lower_bound <= sheets
    assert plan.least_cycles <= cycles
    # The brute force takes a set for a plain part, and so may do what the cuts within the set forbid.
    assert not plan.uncut or job.sets or any(row.quantity for row in job.stock)
    return plan.is_optimal, is_best


@pytest.mark.parametrize("first", range(0, 200, 50))
def test_no_bound_is_above_the_truth_and_no_plan_is_wrongly_optimal(first, quick):
    proven, best = zip(*filter(None, map(judged, range(first, first + 50))), strict=True)
    assert len(proven) >= 25
    assert sum(proven) >= 0.5 * len(proven)
    assert sum(best) >= 0.9 * len(best)


RAILS = "name,quantity,length,width\nRail,4,2440,440"
EDGES = {"kerf": 3, "trim": 10, "factory_edges": True}


def test_untrimmed_sheets_come_from_the_row_that_is_cheapest_for_the_job():
    plan = solve(read(RAILS, stock="length,width,cost\n2440,1220,30\n2440,1830,40", **EDGES))
    check(plan)
    assert (plan.num_sheets, plan.cost, plan.lower_bound, plan.is_optimal) == (1, 40, 1, True)


@pytest.mark.parametrize(("in_stock", "num_rails", "num_sheets"), [(0, 4, 2), (1, 8, 3)])
def test_factory_edges_stay_once_the_larger_sheets_run_out(in_stock, num_rails, num_sheets):
    stock = f"length,width,quantity\n2440,1220,\n2800,2070,{in_stock}"
    plan = solve(read(RAILS.replace(",4,", f",{num_rails},"), stock=stock, **EDGES))
    check(plan)
    assert (plan.uncut, plan.num_sheets) == ((), num_sheets)


def test_a_part_may_keep_its_factory_edges_where_the_fence_forbids_turning_it():
    plan = solve(read("length,width\n1210,500", trim=10, max_strip=600, first_cut="cross", factory_edges=True, kerf=0))
    check(plan)
    assert plan.num_sheets == 1


@pytest.mark.parametrize("dear", [2000, 999_999_999])
def test_a_dear_row_hides_no_difference_between_the_others(dear):
    stock = f"length,width,cost\n2800,2070,62.5\n2440,1220,36\n3050,1530,{dear}"
    plan = solve(read("quantity,length,width\n12,1200,600", stock=stock, kerf=3))
    assert (plan.cost, plan.is_optimal) == (108, True)


def test_a_part_that_needs_the_dear_row_gets_it_and_the_rest_is_still_cheap():
    stock = "length,width,cost\n2800,2070,62.5\n2440,1220,36\n3050,400,999999999"
    plan = solve(read("quantity,length,width\n12,1200,600\n1,3000,300", stock=stock, kerf=3))
    assert plan.cost == 999_999_999 + 108


def test_the_rules_ask_nothing_of_a_narrow_part_in_a_matched_set():
    rows = "name,length,width,match\nFront,700,400,m\nDrawer,700,150,m"
    plan = solve(read(rows, kerf=3, trim=5, stages=2, min_strip=200, first_cut="rip", factory_edges=True))
    check(plan)
    assert plan.num_sheets == 1
