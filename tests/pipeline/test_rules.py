"""Every rule of the saw, from the search to the files."""

import csv
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks.jobs import repeated
from benchmarks.orders import order_book
from sawplan import (
    CheckError,
    InputError,
    Job,
    Output,
    Piece,
    Plan,
    Sheet,
    Stack,
    Strip,
    check,
    export,
    load_plan,
    solve,
)
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from sawplan.layout.check import layout_faults
from sawplan.model.lengths import decimal
from sawplan.model.rules import Trims
from tests.helpers import SHARED, job_of, jobs, read, rows_of, sheet_of, stock_of

STAGES = ["2", "2+", "3", "3+", "4", "any"]
JUDGE = SHARED.parent / "tools" / "check_plan.py"
SIDES = ("trim_left", "trim_right", "trim_bottom", "trim_top")


@st.composite
def ruled(draw, with_stock=False):
    job = draw(jobs(with_stock))
    trims = {side: draw(st.sampled_from([None, 0, mm(1.5), mm(12)])) for side in SIDES}
    stock = (
        [replace(s, trim=draw(st.sampled_from([None, None, 0, mm(7)]))) for s in job.stock] if with_stock else job.stock
    )
    try:
        return replace(
            job,
            stock=stock,
            stages=draw(st.sampled_from(STAGES)),
            min_strip=mm(draw(st.sampled_from([0, 0, 30, 120.5]))),
            max_strip=draw(st.sampled_from([None, None, mm(810)])),
            factory_edges=True,
            min_waste=mm(draw(st.sampled_from([0, 0, 5, 30]))),
            recut_trim=mm(draw(st.sampled_from([0, 0, 2, 20]))),
            stack_height=draw(st.sampled_from([None, None, 2, 5])),
            cycle_cost=draw(st.sampled_from([0, 0, 0.2, 15])),
            **trims,
        )
    except InputError:
        assume(False)


@settings(max_examples=150)
@given(job=st.booleans().flatmap(ruled), method=st.sampled_from(["best", "best", "two-stage"]))
def test_any_rules_give_files_that_pass_the_check(job, method, tmp_path, quick):
    plan = solve(job, method=method)
    export(plan, tmp_path, Output(("cuts", "ptx", "offcuts", "autocut")))
    check(tmp_path)
    assert load_plan(tmp_path) == plan
    assert not plan.uncut or any(stock.quantity is not None for stock in job.stock)


@pytest.mark.skipif(not JUDGE.is_file(), reason="the outside judge is not beside the project")
@settings(max_examples=30)
@given(job=ruled())
def test_the_outside_judge_agrees(job, tmp_path, quick):
    assume(not any(map(job.needs_factory_edges, job.parts)))
    export(solve(job), tmp_path, Output(()))
    with (tmp_path / "parts.csv").open("w", newline="", encoding="utf-8") as file:
        rows = [(p.id, p.quantity, decimal(p.length, "mm"), decimal(p.width, "mm")) for p in job.parts]
        csv.writer(file).writerows([("item_id", "item_num", "item_length", "item_width"), *rows])
    lengths = {**dict(zip(SIDES, job.trims, strict=True)), "kerf": job.kerf, "max_strip": job.max_strip or 0}
    flags = [f"--{name.replace('_', '-')}={decimal(length, 'mm')}" for name, length in lengths.items()]
    flags += [f"--sheet={decimal(job.stock[0].length, 'mm')}x{decimal(job.stock[0].width, 'mm')}"]
    flags += [f"--stages={job.stages}", f"--first-cut={job.first_cut}"]
    files = [tmp_path / "parts.csv", tmp_path / "placements.csv"]
    assert subprocess.run([sys.executable, JUDGE, *files, *flags], capture_output=True, text=True).stdout[:3] == "ok:"


@pytest.mark.parametrize("stages", STAGES)
def test_mixed_and_repeated_parts_under_each_rule(stages, tmp_path, quick):
    mixed = solve(Job(order_book(260, 1), kerf=mm(4), stages=stages))
    export(mixed, tmp_path, Output(("dxf", "report", "cuts", "ptx")))
    check(tmp_path)
    deepest = max(int(row["stage"]) for row in rows_of(tmp_path / "cuts.csv"))
    assert min(mixed.job.rules.deepest, 5) <= deepest <= mixed.job.rules.deepest
    assert f"CUT_{deepest}" in (tmp_path / "overview.dxf").read_text(encoding="utf-8")

    plan = solve(replace(repeated(8, 20_000, 0), stages=stages, min_strip=mm(80), max_strip=mm(1000)))
    check(plan)
    assert plan.num_patterns < 40
    assert plan.num_sheets <= plan.lower_bound * (1.05 if stages in ("4", "any") else 1.002)


def inner(*stacks):
    return Strip(
        tuple(Stack(tuple(Piece(each) if isinstance(each, int) else each for each in stack)) for stack in stacks)
    )


JOB = job_of((400, 300), (400, 100), (300, 100), (90, 100), (90, 40), sheet=(1000, 800), kerf=4, first_cut="rip")
NEEDS = {
    "2": [inner([0]), inner([1], [2], [3]), inner([4])],
    "2+": [inner([0], [1]), inner([2], [3], [4])],
    "3": [inner([0, 1], [2], [3, 4])],
    "3+": [inner([0, 2], [1], [3, 4])],
    "4": [inner([0, inner([2], [3])], [1], [4])],
    "any": [inner([0, inner([2], [4])], [1], [3])],
}


@pytest.mark.parametrize("stages", STAGES)
@pytest.mark.parametrize("needed", STAGES)
def test_the_check_takes_a_pattern_only_under_its_own_rule_or_a_looser_one(needed, stages):
    plan = Plan(replace(JOB, stages=stages), (Sheet(0, JOB.materials[0], "rip", tuple(NEEDS[needed])),))
    if STAGES.index(stages) >= STAGES.index(needed):
        check(plan)
    else:
        with pytest.raises(CheckError, match="would need more than"):
            check(plan)


def test_the_check_rejects_a_strip_beyond_either_limit():
    (layout,) = lay_out(Plan(JOB, (sheet_of([[0, 1], [2], [3]], [[4]]),)))
    assert layout_faults(replace(JOB, min_strip=mm(40), max_strip=mm(404)), layout) == []
    assert layout_faults(replace(JOB, max_strip=mm(400)), layout) == [
        "a strip of 404 mm is wider than the limit of 400 mm"
    ]
    assert layout_faults(replace(JOB, min_strip=mm(41)), layout) == [
        "a strip of 40 mm is narrower than the limit of 41 mm"
    ]


def test_a_narrow_part_comes_out_of_a_wider_strip():
    (layout,) = lay_out(solve(job_of((2440, 30), min_strip=mm(80), first_cut="rip")))
    assert [(cut.stage, cut.fence) for cut in layout.cuts] == [(1, mm(80)), (3, mm(30))]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_strip": 400}, r"row 2: 900 x 500 mm needs a strip wider than 400 mm \(--max-strip\)"),
        ({"stages": 2, "min_strip": 950}, r"row 2: .* at least 950 mm \(--min-strip\) with --stages 2"),
        ({"sheet": "900x600", "trim_left": 1}, "row 2: .*--factory-edges"),
        ({"stages": "5"}, "--stages: unknown value"),
    ],
)
def test_what_a_rule_makes_impossible_is_named_before_any_search(options, message):
    with pytest.raises(InputError, match=message):
        read("length,width\n900,500", **options)


def test_each_side_and_each_row_of_stock_has_its_own_trim_and_none_is_no_pass():
    stock = "length,width,quantity,offcut,trim,LEFT_TRIM\n600,500,1,yes,0,\n2440,1220,,,,25"
    plan = solve(read("length,width\n600,500\n1000,700", stock=stock, trim=10, trim_top=0, kerf=3))
    offcut, sheet = lay_out(plan)
    assert (offcut.trims, offcut.cuts, sheet.trims) == (Trims(), (), Trims(mm(25), mm(10), mm(10), 0))
    assert (sheet.placements[0].rect[:2], sum(cut.stage == 0 for cut in sheet.cuts)) == ((mm(25), mm(10)), 3)


def test_only_the_sheet_with_the_long_rail_keeps_its_factory_edges(tmp_path):
    job = job_of((2440, 100), (1219, 500, 2), (800, 590, 9), kerf=2, trim=10, factory_edges=True, grain="length")
    plan = solve(job)
    untrimmed = [layout for layout in lay_out(plan) if layout.trims != job.trims]
    assert [(layout.trims, layout.num_sheets) for layout in untrimmed] == [(Trims(0, 0, mm(10), mm(10)), 1)]
    assert 0 in [placement.part for placement in untrimmed[0].placements]
    export(plan, tmp_path, Output(("report", "ptx")))
    check(tmp_path)
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("Factory edges") == 1

    trimmed = next(layout for layout in lay_out(plan) if layout.trims == job.trims)
    assert "no part on it needs that" in layout_faults(job, replace(trimmed, trims=untrimmed[0].trims))[0]
    turned = job_of((1210, 500), trim=10, factory_edges=True, stock=[stock_of(2440, 1220)])
    with pytest.raises(CheckError, match="no part on it needs that"):
        check(Plan(turned, (Sheet(0, turned.materials[0], "rip", (inner([Piece(0, True)]),)),)))


def test_a_whole_sheet_that_may_turn_keeps_all_its_factory_edges():
    with pytest.raises(InputError, match="--factory-edges"):
        job_of((2440, 1220), trim=10)
    check(plan := solve(job_of((2440, 1220), trim=10, factory_edges=True)))
    assert plan.num_sheets == 1
