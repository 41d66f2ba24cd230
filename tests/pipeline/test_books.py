"""Books, from the search to the files."""

import json
import re
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import pytest

from benchmarks.jobs import repeated
from sawplan import CheckError, InputError, Job, Material, Output, Part, Plan, Shop, check, export, load_plan, solve
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from sawplan.layout.totals import add_up
from sawplan.write.formats.labels.contents import labels_of
from tests.helpers import SAMPLES, job_of, read, rows_of, sheet_of, stock_of


def times(job, count, **changes):
    return replace(job, parts=[replace(part, quantity=count * part.quantity) for part in job.parts], **changes)


def test_four_kitchens_take_the_fewest_cycles_and_no_sheet_more():
    job = times(read((SAMPLES / "kitchen.csv").read_bytes(), sheet="2800x2070", kerf=4.4, trim=10), 4)
    plan = solve(replace(job, stack_height=4))
    check(plan)
    assert (plan.num_sheets, plan.num_cycles, plan.least_cycles, plan.is_optimal) == (18, 6, 6, True)


@pytest.mark.parametrize("seed", range(4))
def test_a_book_never_costs_a_sheet_unless_a_cycle_has_a_price(seed, quick):
    stock = [stock_of(2440, 1220, cost=40.0), stock_of(2000, 1000, 9, 26.0), stock_of(1500, 900, 3, is_offcut=True)]
    job = replace(repeated(9, 260, seed), stock=stock[: 1 + seed % 3])
    plain, free, priced = (
        solve(replace(job, **rule)) for rule in ({}, {"stack_height": 4}, {"stack_height": 4, "cycle_cost": 30})
    )
    for plan in (free, priced):
        check(plan)
    as_it_was = replace(plain, job=free.job)
    assert free.cost <= plain.cost + 1e-6
    assert free.least_cycles <= free.num_cycles < as_it_was.num_cycles or free.num_cycles == free.least_cycles
    assert priced.score.cost <= 1.01 * (free.cost + 30 * free.num_cycles)


def test_a_dear_cycle_buys_a_sheet_and_optimal_then_counts_it():
    job = job_of((1200, 1200, 2), (1200, 600, 2), (600, 600, 4), stack_height=2, stock=[stock_of(2440, 1220)])
    job = replace(job, parts=[*job.parts, Part("odd", mm(2400), mm(600), 2)])
    cheap, dear = solve(job), solve(replace(job, cycle_cost=5))
    assert (cheap.num_sheets, cheap.num_cycles, cheap.is_optimal) == (3, 2, True)
    assert (dear.num_sheets, dear.num_cycles, dear.is_optimal) == (3, 2, True)
    job = job_of((1220, 1220, 4), stack_height=4, stock=[stock_of(2440, 1220, 1, 10.0), stock_of(1220, 1220, cost=6.0)])
    cheap, dear = solve(job), solve(replace(job, cycle_cost=5))
    assert (cheap.cost, cheap.num_cycles, cheap.is_optimal) == (22, 2, True)
    assert (dear.cost, dear.num_cycles, dear.score.cost, dear.is_optimal) == (24, 1, 29, False)


def test_without_books_a_cycle_is_a_sheet():
    job = job_of((1220, 1220, 4), stock=[stock_of(2440, 1220, cost=13.0), stock_of(1220, 1220, cost=6.0)])
    plans = [solve(replace(job, cycle_cost=cost)) for cost in (0, 2)]
    assert [(plan.cost, plan.num_cycles, plan.is_optimal) for plan in plans] == [(24, 4, True), (26, 2, True)]


def test_each_thickness_divides_the_cut_height():
    rows = "material,thickness,length,width\nA,18,500,400\nB,6,500,400\nC,,500,400\nD,90,500,400"
    job = read(rows, cut_height=80)
    assert list(job.book_heights.values()) == [4, 13, 1, 1]
    assert ["no thickness" in job.warnings[-2], "thicker" in job.warnings[-1]] == [True, True]
    assert list(read(rows, cut_height="8cm", stack_height=5).book_heights.values()) == [4, 5, 5, 1]
    by_stock = read(
        "material,length,width\nA,500,400", stock="material,thickness,length,width\nA,16,2440,1220", cut_height=80
    )
    assert list(by_stock.book_heights.values()) == [5]


def test_a_cycle_cost_that_looks_like_money_is_doubted_where_there_are_no_prices():
    warnings = [read("length,width\n500,400", stack_height=4, cycle_cost=cost).warnings for cost in (0.5, 12)]
    assert warnings == [(), ("The stock has no prices, so --cycle-cost makes a cycle worth 12 sheets.",)]


@pytest.mark.parametrize("options", [{"stack_height": 0}, {"cut_height": 0}, {"cycle_cost": -1}, {"cycle_cost": 1e400}])
def test_a_wrong_rule_is_refused(options):
    with pytest.raises(InputError, match=r"height|cycle-cost"):
        read("length,width\n500,400", **options)


def test_books_in_batches_on_another_process_are_those_of_this_one(quick):
    parts = [replace(part, order=f"O{at % 3}") for at, part in enumerate(repeated(9, 300, 0).parts)]
    job = Job(parts, stack_height=3, batch_parts=220, kerf=0)
    plan = solve(job)
    check(plan)
    assert len({sheet.batch for sheet in plan.sheets}) > 1
    assert plan.num_cycles < 0.6 * plan.num_sheets
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        assert solve(job, executor=executor) == plan


def test_of_two_plans_on_the_same_sheets_the_one_with_fewer_cycles_is_better():
    job = job_of((900, 600, 2), (500, 400, 2), stack_height=2)
    apart = Plan(job, (sheet_of([[0], [0]]), sheet_of([[1], [1]])))
    stacked = Plan(job, (sheet_of([[0], [1]]),) * 2)
    assert stacked.score < apart.score


MDF = Material("MDF", mm(18))
SIDES = Job(
    [
        Part("L", mm(900), mm(600), 3, "Left", MDF, "A", edges=("Oak", "", "", "")),
        Part("R", mm(600), mm(900), 2, "Right", MDF, "B", edges=("", "", "Ash", "Ash")),
        Part("T", mm(700), mm(600), 5, "Top", MDF),
    ],
    [stock_of(1700, 700)],
    kerf=mm(4),
    stack_height=4,
)


def test_equal_sizes_share_a_pattern_with_and_without_books():
    in_books, single = solve(SIDES), solve(replace(SIDES, stack_height=1))
    assert [(plan.num_sheets, plan.num_patterns, plan.num_cycles) for plan in (in_books, single)] == [
        (5, 1, 2),
        (5, 1, 5),
    ]
    totals, plain = (add_up(plan.job, lay_out(plan)) for plan in (in_books, single))
    assert replace(totals, num_cycles=5) == plain


def test_every_piece_of_a_book_keeps_its_own_name_in_every_format(tmp_path):
    plan = solve(SIDES)
    export(plan, tmp_path, Output("all"))
    check(tmp_path)
    assert load_plan(tmp_path) == plan
    wanted = [(str(number), "L" if number <= 3 else "R") for number in range(1, 6)]
    assert [
        (row["sheet"], row["part_id"]) for row in rows_of(tmp_path / "placements.csv") if row["part_id"] != "T"
    ] == wanted

    cuts = rows_of(tmp_path / "cuts.csv")
    sides = [(row["part_id"], row["sheets"], row["sheet_numbers"]) for row in cuts if row["part_id"] in ("L", "R")]
    assert sides == [("L", "3", "#1-3"), ("R", "2", "#4-5")]
    steps = Counter()
    for row in cuts:
        steps[row["step"]] += int(row["sheets"])
    assert (set(steps.values()), {row["cycles"] for row in cuts}) == ({5}, {"2"})

    labels = [[own.text for own in label.entries] for label in labels_of(plan, lay_out(plan)) if label.code != "T"]
    assert [(lines[0], lines[3], lines[5]) for lines in labels] == [("Left", "Order A", "L1: Oak (A)")] * 3 + [
        ("Right", "Order B", "W1 W2: Ash (B)")
    ] * 2
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    for text in (report, (tmp_path / "overview.dxf").read_text(encoding="utf-8")):
        assert "Left: sheets 1-3, band L1" in text
        assert "Right: sheets 4-5, band W1 W2" in text
        assert "5 sheets, in 1 book of 4 and 1 of 1" in text
    assert not re.search('<path class="band"', report)
    (table,) = (tmp_path / "autocut").glob("*.CSV")
    assert re.findall("_1,(Left|Right)", table.read_text(encoding="utf-8")) == ["Left"] * 3 + ["Right"] * 2


def test_an_owned_sheet_and_a_bought_one_lie_in_one_book(tmp_path):
    shop = Shop(tmp_path / "shop.db")
    (stock := tmp_path / "stock.csv").write_text(
        "material,length,width,quantity,cost\nA,2440,1220,3,30\nA,2440,1220,,30"
    )
    (parts := tmp_path / "parts.csv").write_text("material,length,width,quantity\nA,2000,1000,4")
    shop.receive(stock)
    plan = shop.plan(shop.solve(parts, stack_height=4, kerf=0).number)
    assert (len(plan.patterns), plan.num_patterns, plan.num_cycles) == (2, 1, 1)
    export(plan, tmp_path / "out", Output("all"))
    check(tmp_path / "out")
    shop.mark_cut(1)
    assert [row.quantity for row, _ in shop.stock() if not row.is_offcut] == [0]


def test_a_bound_above_the_cycles_fails_the_check():
    plan = solve(SIDES)
    with pytest.raises(CheckError, match="fewer cycles than its own lower bound"):
        check(replace(plan, bounds=tuple(replace(bound, cycles=3) for bound in plan.bounds)))


def test_the_command_line_gives_cycles_with_their_floor_and_export_stacks_anew(call, tmp_path):
    (tmp_path / "list.csv").write_text("name,quantity,length,width\nLeft,3,2000,1000\nRight,3,2000,1000")
    (tmp_path / "sawplan.toml").write_text("stack_height = 4\ncycle_cost = 0.5\nmin_waste = 5\nrecut_trim = 20")
    result = json.loads(call("solve", "list.csv", "--json", "--formats", "dxf,ptx", "--out", "o", "--kerf", 0).stdout)
    assert [result[key] for key in ("sheets", "patterns", "cycles", "cycles_lower_bound", "original")] == [
        6,
        1,
        2,
        2,
        None,
    ]
    said = call("solve", "list.csv", "--out", "p", "--kerf", 0).stdout
    assert "sheets and cycles together" in said
    assert "7.00 sheets with the cycles" in said
    assert "books of 4, a cycle at 0.5 sheets" in said
    for height, cycles in ((1, 6), (6, 1)):
        assert call("export", "o", "--stack-height", height, "--formats", "ptx").exit_code == 0
        assert "DXF, PTX" in call("check", "o").stdout
        assert load_plan(tmp_path / "o").num_cycles == cycles
