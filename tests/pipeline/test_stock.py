from collections import Counter
from dataclasses import replace

import pytest

from benchmarks.orders import order_book
from sawplan import Job, Part, check, read_parts, solve
from sawplan import to_length as mm
from tests.helpers import SAMPLES, job_of, stock_of


def used(job, **options):
    plan = solve(job, **options)
    check(plan)
    return plan, Counter(sheet.stock for sheet in plan.sheets)


def test_the_cheapest_mix_is_not_the_fewest_sheets():
    stock = [stock_of(3000, 1000, cost=28.0), stock_of(1000, 1000, cost=10.0)]
    plan, sheets = used(job_of((1000, 1000, 5), stock=stock))
    assert (sheets, plan.cost, plan.is_optimal, plan.lower_bound) == ({0: 1, 1: 2}, 48, True, 2)


def test_owned_offcuts_go_first_and_no_more_than_needed():
    stock = [stock_of(2440, 1220, cost=30.0), *(stock_of(n, 600, 1, is_offcut=True) for n in (2000, 700, 300))]
    assert used(job_of((650, 550), stock=stock))[1] == {2: 1}
    plan, sheets = used(job_of((2200, 500), (650, 550), stock=stock))
    assert (len(sheets), plan.cost) == (2, 30)
    assert plan.job.stock[plan.sheets[0].stock].is_offcut


@pytest.mark.parametrize("method", ["best", "two-stage"])
def test_the_only_large_sheet_is_kept_for_the_part_that_needs_it(method):
    stock = [stock_of(3000, 1200, 1, 10.0), stock_of(2000, 1200, None, 30.0)]
    plan, _ = used(job_of((2900, 100), (1500, 1200, 4), stock=stock), method=method)
    assert not plan.uncut


def test_too_little_stock_cuts_as_much_as_it_can():
    plan, _ = used(job_of((1500, 1000), (1000, 1000, 2), stock=[stock_of(2000, 1000, 1)]))
    assert (plan.uncut, plan.is_optimal) == (((0, 1),), False)


def test_what_can_be_cut_is_still_cut_cheaply_when_one_part_cannot():
    stock = [stock_of(3000, 100, 1, 5.0), stock_of(1200, 1140, None, 10.0)]
    plan, sheets = used(job_of((3000, 100, 2), (240, 180, 31), stock=stock))
    assert (plan.uncut, sheets) == (((0, 1),), {0: 1, 1: 1})


@pytest.mark.parametrize("seed", range(2))
def test_adding_a_size_never_makes_a_sample_dearer(seed):
    job = Job(order_book(45, seed), kerf=0) if seed else read_parts(SAMPLES / "kitchen.csv", kerf=3.2, trim=10)
    sizes = [stock_of(2440, 1220, cost=36.0), stock_of(2800, 2070, cost=66.0), stock_of(1300, 900, cost=12.5)]
    costs = [used(replace(job, stock=sizes[:count]))[0].cost for count in (1, 2, 3)]
    assert costs == sorted(costs, reverse=True)


def test_batches_share_limited_stock():
    parts = [Part(f"{n}", mm(240), mm(180), 31, order=f"O{n}") for n in range(4)]
    plan, sheets = used(Job(parts, [stock_of(1200, 1140, 4)], batch_parts=31, kerf=0))
    assert (plan.uncut, sheets) == ((), {0: 4})
    plan, sheets = used(Job(parts, [stock_of(1200, 1140, 3)], batch_parts=31, kerf=0))
    assert (sum(count for _, count in plan.uncut), sheets) == (31, {0: 3})
