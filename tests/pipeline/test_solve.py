import csv
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Event

import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.jobs import repeated
from benchmarks.orders import order_book
from sawplan import InputError, Job, Part, check, read_parts, solve
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from sawplan.model.settings import NO_SETTINGS
from sawplan.pipeline import effort
from sawplan.pipeline.solve import solve_job
from tests.helpers import DATA, SHARED, job_of, jobs, stock_of

with (DATA / "cases" / "expected.tsv").open(encoding="utf-8") as file:
    CASES = list(csv.DictReader(file, delimiter="\t"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_cases_that_other_optimisers_got_wrong(case):
    words = case["options"].replace("--no-rotation", "").split()
    options = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
    if "--no-rotation" in case["options"]:
        options["no_rotation"] = True
    plan = solve(read_parts(DATA / "cases" / case["file"], **{"kerf": 0} | options))
    check(plan)
    assert (plan.num_sheets, plan.is_optimal) == (int(case["sheets"]), True)


@given(job=jobs(), seed=st.integers(-5, 5))
def test_both_methods_place_every_part_and_pass_the_check(job, seed, quick):
    for method in ("best", "two-stage"):
        plan = solve(job, method=method, seed=seed, threshold=3)
        check(plan)
        assert sum(len(sheet.pieces) for sheet in plan.sheets) == job.num_pieces
        assert plan.is_optimal == (plan.num_sheets == plan.lower_bound)


@pytest.mark.parametrize(
    "job",
    [Job(order_book(420, 1), kerf=0), Job(order_book(150, 2, 4), kerf=0, batch_parts=90), repeated(12, 900, 1)],
    ids=range(3),
)
def test_one_seed_gives_one_plan_on_any_workers_and_in_two_threads_at_once(job, quick):
    with ThreadPoolExecutor(2) as threads:
        plans = list(threads.map(lambda workers: solve(job, workers=workers), (1, 2, 5)))
    assert plans[0] == plans[1] == plans[2]
    check(plans[0])


def test_the_search_beats_the_published_method_and_the_seed_matters(quick):
    job = Job(order_book(300, 3), kerf=mm(4))
    assert solve(job).num_sheets < solve(job, method="two-stage").num_sheets
    assert solve(job).sheets != solve(job, seed=1).sheets


def test_a_large_job_goes_on_past_stray_parts_in_the_pool(quick):
    plan = solve(Job(order_book(6000, 1), kerf=0))
    check(plan)
    assert plan.num_sheets < 1.04 * plan.lower_bound


def test_large_quantities_come_in_few_patterns():
    plan = solve(repeated(10, 100_000, 0))
    check(plan)
    assert plan.num_sheets <= plan.lower_bound + 1
    assert plan.num_patterns < 30


def test_the_cheapest_mix_of_sizes_is_found_for_repeated_parts(quick):
    """Each size of part fills one size of sheet exactly, so the parts' area is the least cost."""
    sheets = [(2000, 1000), (1500, 900), (1200, 1100)]
    stock = [stock_of(length, width, cost=length * width / 1e4) for length, width in sheets]
    plan = solve(job_of((1000, 500, 4 * 37), (500, 450, 6 * 23), (600, 1100, 2 * 41), stock=stock))
    check(plan)
    assert plan.cost == pytest.approx(plan.part_area / mm(100) ** 2)


def test_many_sizes_in_large_quantities_come_in_few_patterns_too(quick):
    # One sheet more in the layer is fifty in the plan, so with less effort than this the seed decides.
    more = replace(effort.USUAL, per_piece=4 * effort.USUAL.per_piece, per_later_piece=4 * effort.USUAL.per_later_piece)
    job = Job([replace(part, quantity=50 * part.quantity) for part in order_book(800, 1)], kerf=0)
    plan = solve_job(job, NO_SETTINGS, effort=more)
    check(plan)
    assert plan.num_sheets < 1.04 * plan.lower_bound
    assert plan.num_patterns < plan.num_sheets / 10


def test_left_and_right_parts_of_one_size_keep_one_pattern():
    assert solve(job_of((1220, 1220, 20), (1220, 1220, 20))).num_patterns == 1


def test_the_last_sheet_is_emptied_and_keeps_one_large_offcut():
    plan = solve(job_of((2000, 1200), (1500, 600), (400, 300), (350, 410), (420, 390), kerf=3))
    last = lay_out(plan)[-1]
    assert [placement.part for placement in last.placements] == [1]
    assert max(offcut.area for offcut in last.offcuts) == mm(2440) * mm(617)


@pytest.mark.parametrize(("count", "offcut", "passes"), [(3, (1837, 1220), 4), (1, (2037, 1220), 2)])
def test_a_few_parts_leave_the_whole_rest_of_the_sheet(count, offcut, passes):
    (layout,) = lay_out(solve(job_of((600, 400, count), kerf=3)))
    assert max(layout.offcuts, key=lambda rect: rect.area)[2:] == tuple(map(mm, offcut))
    assert len(layout.cuts) == passes


def test_a_stop_returns_a_whole_plan_at_any_time():
    job = Job(order_book(400, 4, 3), batch_parts=200, kerf=0)
    for phase in ("searching", "batching", "shaping offcuts"):
        stop = Event()
        plan = solve(
            job, time_limit=1, stop=stop, progress=lambda p, phase=phase, stop=stop: p.phase == phase and stop.set()
        )
        check(plan)
        assert stop.is_set()
        assert not plan.uncut


def test_the_library_prints_nothing_and_reports_progress(capfd, quick):
    seen = []
    solve(repeated(8, 300, 2), progress=seen.append)
    assert capfd.readouterr() == ("", "")
    assert [p.done for p in seen] == sorted(p.done for p in seen)
    assert seen[-1].done == pytest.approx(1)


@pytest.mark.parametrize("options", [{"method": "x"}, {"time_limit": 0}, {"time_limit": float("nan")}, {"workers": 0}])
def test_bad_arguments(options):
    with pytest.raises(InputError):
        solve(job_of((100, 100)), **options)


def test_batches_put_orders_of_one_material_together():
    materials = [part.material for part in order_book(200, 1, 4)]
    materials = list(dict.fromkeys(materials))
    parts = [Part(f"{n}", mm(1200), mm(600), 1, "", materials[n % 4], f"O{n}") for n in range(16)]
    plan = solve(Job(parts, batch_parts=4, kerf=0))
    check(plan)
    assert (plan.num_sheets, len({sheet.batch for sheet in plan.sheets}), plan.is_optimal) == (4, 4, True)


def test_batches_are_not_called_optimal_on_their_own_bounds():
    plan = solve(job_of((500, 500), (500, 400), batch_parts=1))
    assert (plan.num_sheets, plan.lower_bound, plan.is_optimal) == (2, 1, False)


@given(job=jobs(with_stock=True), method=st.sampled_from(["best", "two-stage"]), has_batches=st.booleans())
def test_any_stock_and_batches_pass_the_check(job, method, has_batches, quick):
    if has_batches:
        job = replace(job, batch_parts=max(sum(p.quantity for p in job.parts if p.order == q.order) for q in job.parts))
    plan = solve(job, method=method)
    check(plan)
    for index, _ in plan.uncut:  # only for want of stock
        part = job.parts[index]
        assert not any(s.quantity is None and s.cost == 40 and s.material == part.material for s in job.stock)


@pytest.mark.skipif(not SHARED.is_dir(), reason="the contest data is not beside the project")
def test_the_published_method_does_as_well_as_its_paper():
    plan = solve(read_parts(SHARED / "contest" / "dataA1.csv", kerf=0), method="two-stage")
    check(plan)
    assert plan.num_sheets <= 101


def test_a_large_job_whose_time_is_up_gets_its_first_plan_and_no_more_work(monkeypatch):
    for step in ("improve", "finish"):
        monkeypatch.setattr(f"sawplan.pipeline.steps.{step}", lambda *task: pytest.fail("time was up"))
    plan = solve(Job(order_book(1200, 1), kerf=0), time_limit=1e-9)
    check(plan)
    assert not plan.uncut
