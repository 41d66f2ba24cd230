"""Bars beside sheets, from the search to the files."""

import json
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sawplan import CheckError, InputError, Job, Material, Output, Part, Plan, Stock, check, export, load_plan, solve
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from tests.helpers import DATA, job_of, read, rows_of, sheet_of

TUBE = Material("Tube", mm(40), is_bar=True, width=mm(80))
BARS = DATA / "bars"


def tubes(*lengths, bar=6000, kerf=0, **more):
    parts = [Part(f"T{at}", mm(length), mm(80), material=TUBE) for at, length in enumerate(lengths)]
    return Job(parts, [Stock(mm(bar), mm(80), TUBE)], kerf, **more)


def test_tubes(call):
    done = call("solve", BARS / "tubes.csv", "--kerf", "3", "--bar", "6000", "--json")
    found = json.loads(done.stdout)
    assert [found[key] for key in ("bars", "bars_lower_bound", "sheets", "cycles", "optimal")] == [15, 15, 0, 0, True]


def test_sheets_and_lumber_in_every_file(call, tmp_path):
    saw = ["--kerf", "1/8", "--trim", "1/4", "--units", "in", "--formats", "all", "--out", "out"]
    done = call(
        "solve",
        BARS / "sheets-and-lumber.csv",
        "--stock",
        BARS / "sheets-and-lumber.stock.csv",
        *saw,
        "--json",
        "--kerf",
        0,
    )
    found, out = json.loads(done.stdout), tmp_path / "out"
    assert (found["sheets"], found["bars"], found["cost"]) == (2, 8, 152)
    assert call("check", "out").stdout.startswith("ok: 2 sheets and 8 bars")
    assert "8 bars</b> of 2x4" in (out / "report.html").read_text(encoding="utf-8")
    cuts = [row for row in rows_of(out / "cuts.csv") if row["kind"] == "bar"]
    assert {(row["piece"], row["direction"]) for row in cuts} == {("bar", "cross")}
    assert list(out.glob("dxf/*2x4.dxf"))
    assert not [path for folder in ("ptx", "autocut") for path in (out / folder).iterdir() if "2x4" in path.name]

    after = (out / "stock-after.csv").read_text(encoding="utf-8-sig")
    job = read('name,length,material\nBlock,20",2x4', stock=after, kerf=0)
    assert solve(job).cost == 0  # from an offcut


def test_a_bar_has_end_trims_only_and_its_leftover_is_kept_by_length():
    (layout,) = lay_out(solve(tubes(2000, 3000, kerf=mm(3), trim=mm(10))))
    assert layout.trims == (mm(10), mm(10), 0, 0)
    assert [rect[2:] for rect in layout.offcuts] == [(mm(974), mm(80))]
    assert not lay_out(solve(tubes(5750)))[0].offcuts


def test_kerf_lies_between_parts_only():
    assert [solve(tubes(2000, 2000, last, kerf=mm(3))).num_bars for last in (1994, 1995)] == [1, 2]


@pytest.mark.parametrize("seed", range(3))
def test_bars_that_three_parts_fill_exactly(seed):
    rng, lengths = Random(seed), []
    for _ in range(20):
        first = rng.randint(380, 490)
        second = rng.randint(251, (1000 - first) // 2)
        lengths += [first, second, 1000 - first - second]
    plan = solve(tubes(*lengths, bar=1000))
    check(plan)
    assert (plan.num_bars, plan.is_optimal) == (20, True)


RULES = [
    {}, {"stages": "2", "first_cut": "rip", "min_strip": mm(200)}, {"stages": "any", "max_strip": mm(700)},
    {"min_waste": mm(20), "recut_trim": mm(15)}, {"stack_height": 4, "cycle_cost": 0.2}, {"batch_parts": 30},
    {"factory_edges": True},
]  # fmt: skip


@settings(max_examples=25)
@given(data=st.data())
def test_the_panel_saws_rules_leave_the_bars_alone(data, quick, tmp_path_factory):
    lengths = data.draw(st.lists(st.tuples(st.integers(100, 2980), st.integers(1, 5)), min_size=1, max_size=6))
    parts = [Part(f"T{at}", mm(length), mm(80), count, material=TUBE) for at, (length, count) in enumerate(lengths)]
    offered = [Stock(mm(3000), mm(80), TUBE, cost=10.0), Stock(mm(4200), mm(80), TUBE, 2, 13.0)]
    offered.append(Stock(mm(900), mm(80), TUBE, 1, is_offcut=True))
    sheets = job_of((700, 400, 5), kerf=3, trim=10, **data.draw(st.sampled_from(RULES)))
    job = replace(
        sheets, parts=[*parts, *sheets.parts], stock=[*sheets.stock, *offered[: data.draw(st.integers(1, 3))]]
    )
    plan, out = solve(job), tmp_path_factory.mktemp("plan")
    export(plan, out, Output("dxf,cuts,report,ptx"))
    check(out)
    assert (plan.uncut, plan.num_sheets, load_plan(out)) == ((), 1, plan)
    assert plan.num_cycles == 1 <= plan.least_bars <= plan.num_bars


def test_the_check_refuses_a_bar_that_is_ripped_or_overfull():
    job = tubes(3000, 3001)
    with pytest.raises(CheckError, match="must start with a cross cut"):
        check(Plan(job, (sheet_of([[0], [1]], material=TUBE),)))
    with pytest.raises(CheckError, match="not inside"):
        check(Plan(job, (sheet_of([[0]], [[1]], first_cut="cross", material=TUBE),)))


def test_a_sheet_for_any_material_is_no_bar():
    plan = solve(replace(tubes(1000), stock=[Stock(mm(2440), mm(1220))]))
    assert (plan.sheets, plan.uncut) == ((), ((0, 1),))
    with pytest.raises(InputError, match="must have one width"):
        replace(tubes(1000), stock=[Stock(mm(6000), mm(100), TUBE)])
