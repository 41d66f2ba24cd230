import json
from dataclasses import replace
from threading import Event

import pytest
from pypdfium2 import PdfDocument

from sawplan import InputError, Output, Plan, Reading, check, export, load_plan, read_parts, replan, solve
from sawplan import to_length as mm
from sawplan.model.job import ReadingReport
from sawplan.model.search import Controls
from sawplan.model.settings import NO_SETTINGS
from sawplan.pipeline.solve import Start, solve_job
from tests.helpers import DATA, SAMPLES, files_in, job_of, read, rows_of, sheet_of
from tests.revise.helpers import changed, holders, listed, made, pieces, said

pytestmark = pytest.mark.usefixtures("quick")

HEADER = "name,length,width,quantity\n"
KITCHEN = (SAMPLES / "kitchen.csv").read_text(encoding="utf-8")


def wasteful(count=4):
    """About a quarter of a sheet on each."""
    return Plan(job_of(*[(1220 - less, 610) for less in range(count)]), tuple(sheet_of([[at]]) for at in range(count)))


def test_it_goes_on_searching():
    plan = replan(wasteful())
    assert (plan.num_sheets, plan.is_optimal) == (1, True)
    assert "Throw away: the pages of patterns 2-4; the labels of sheets 2-4." in said(plan)


@pytest.mark.parametrize("method", ["best", "two-stage"])
def test_it_is_never_worse_however_short_the_search(kitchen, method):
    stop = Event()
    stop.set()
    for plan in (replan(kitchen, stop=stop, method=method), replan(kitchen, time_limit=0.01, method=method)):
        assert plan.score <= kitchen.score
        assert plan.is_optimal


def test_the_search_starts_from_the_plan(kitchen):
    stop = Event()
    stop.set()
    start = Start([1] * len(kitchen.job.parts), kitchen.sheets)
    assert set(solve_job(kitchen.job, NO_SETTINGS, Controls(stop=stop), start).sheets) == set(kitchen.sheets)


def test_kept_sheets_keep_their_parts_and_numbers_and_prove_nothing(tmp_path):
    plan = replan(wasteful(), keep="4")
    assert (list(plan.by_number), changed(wasteful(), plan), list(plan.by_pattern)) == ([1, 4], [1], [1, 4])
    assert (plan.lower_bound, plan.is_optimal) == (1, False)
    export(plan, tmp_path, Output("all"))
    check(tmp_path)
    assert load_plan(tmp_path) == plan
    assert {row["sheet"] for row in rows_of(tmp_path / "placements.csv")} == {"1", "4"}
    assert replan(plan, keep="1-4").by_number == plan.by_number
    with pytest.raises(InputError, match=r"the plan has 2 sheets \(1, 4\), and no sheet 2"):
        replan(plan, keep=[2])


def test_the_offcuts_of_cut_sheets_are_stock(tmp_path):
    plan = replan(wasteful(2), cut=1)
    assert plan.job.stock[plan.by_number[2].stock].is_offcut
    assert plan.cut == replan(plan).cut == (1,)
    export(plan, tmp_path, Output("all"))
    check(tmp_path)
    left = rows_of(tmp_path / "offcuts.csv")
    assert sum(float(row["length"]) * float(row["width"]) * int(row["quantity"]) for row in left) == 2440 * 610
    saw_file = next((tmp_path / "ptx").iterdir()).read_text()
    assert ("P0" in saw_file, "P1" in saw_file) == (False, True)


def test_a_recut_comes_from_a_leftover_and_nothing_else_moves(kitchen, tmp_path):
    plan = replan(kitchen, again="Rail 600=2")
    assert (plan.num_sheets, made(plan)["Rail 600 (recut)"], made(plan)["Rail 600"]) == (9, 2, 6)
    assert changed(kitchen, plan) == holders(plan, "Rail 600 (recut)")
    assert all(set(own) <= set(pieces(plan)[number]) for number, own in pieces(kitchen).items())


def test_a_recut_takes_an_offcut_before_a_new_sheet_and_its_label_says_so(tmp_path):
    earlier = solve(read(HEADER + "Door,1000,1220,1", kerf=0))
    plan = replan(earlier, cut="1", again={"Door": 1})
    assert "Made again: 1 of Door from offcut stdin-1, as sheet 2." in said(plan)
    export(plan, tmp_path, Output("labels"))
    assert (
        PdfDocument((tmp_path / "labels.pdf").read_bytes())[0].get_textpage().get_text_range().count("RECUT Door") == 1
    )
    third = replan(plan, cut="2", again="2")
    assert "on a new sheet 3" in said(third)
    assert third.job.inventory.named_offcuts[0] == plan.job.inventory.named_offcuts[0]


def test_a_spoiled_part_of_a_set_takes_the_set_with_it():
    earlier = solve(read("name,length,width,quantity,match\nTop,200,500,2,fronts\nLow,300,500,2,fronts", kerf=0))
    plan = replan(earlier, again="Low")
    check(plan)
    assert made(plan) == {"Top": 2, "Low": 2, "Top (recut)": 1, "Low (recut)": 1}


@pytest.mark.parametrize(
    ("again", "cause"),
    [("Dor", "did you mean 'Door'"), ("2=0", "whole number"), ("2=x", "whole"), ("2=3", "only 2"), ("Side", "the id")],
)
def test_a_wrong_recut_is_explained(again, cause):
    plan = solve(read(HEADER + "Door,700,400,2\nSide,720,560,1\nSide,720,300,1", kerf=0))
    with pytest.raises(InputError, match=cause):
        replan(plan, again=again)


def test_the_same_list_changes_nothing(kitchen):
    plan = replan(kitchen, parts=listed(KITCHEN))
    assert (changed(kitchen, plan), plan.is_optimal) == ([], True)
    assert "The list is as it was." in plan.changes
    assert "No sheet has changed" in said(plan)


def test_a_changed_list_is_told_and_changes_few_sheets(kitchen):
    header, *rows = KITCHEN.splitlines()
    text = "\n".join([header, "Spice rack,1,300,90,18,White MFC,no,,,,", *rows])
    text = text.replace("800,1,764,560", "800,1,760,550").replace("Rail 600,6", "Rail 600,5")
    plan = replan(kitchen, parts=listed(text))
    assert plan.changes[:3] == (
        "Added: 1 of Spice rack (300 x 90).",
        "Removed: 1 of Rail 600 (564 x 100).",
        "Resized: Base bottom 800 from 764 x 560 to 760 x 550.",
    )
    assert plan.num_sheets == 9
    assert len(changed(kitchen, plan)) <= 2
    assert len({part.id for part in plan.job.parts}) == len(plan.job.parts)


def test_parts_that_are_cut_and_no_longer_wanted_are_named_and_can_be_wanted_again():
    both = HEADER + "Top,2440,1220,1\nShelf,2440,1200,1"
    earlier = solve(read(both, kerf=0))
    plan = replan(earlier, cut=holders(earlier, "Top"), parts=listed(HEADER + "Shelf,2440,1200,1"))
    assert "Cut already, and no longer wanted: 1 of Top (2440 x 1220) on sheet 1." in plan.changes
    assert "A plan from scratch would cost 1 sheet less." in plan.changes
    assert (changed(earlier, plan), plan.lower_bound, plan.is_optimal) == ([], 1, False)
    back = replan(plan, parts=listed(both))
    assert (back.num_sheets, [part.extra for part in back.job.parts]) == (2, ["", ""])


def test_fewer_parts_save_their_sheets():
    earlier = solve(read(HEADER + "\n".join(f"P{at},1220,{610 - at},1" for at in range(8)), kerf=0))
    gone = [own[0][1] for own in pieces(earlier).values()] + [own[1][1] for own in pieces(earlier).values()]
    rows = [f"P{at},1220,{610 - at},1" for at in range(8) if f"P{at}" not in gone]
    assert (earlier.num_sheets, replan(earlier, parts=listed(HEADER + "\n".join(rows))).num_sheets) == (2, 1)


def test_a_changed_list_is_read_as_the_first_one_was(tmp_path):
    text = "Teil,A1,B1,Edge L1\nDoor,700,400,Oak\n"

    job = read(
        text,
        band_thickness=2,
        no_rotation=True,
        reading=Reading({"length": "A1", "width": "B1"}),
        sheet="900x900",
        kerf=0,
    )
    export(solve(job), tmp_path)
    plan = replan(tmp_path, parts=listed(text + "Lid,300,200,Oak"))
    assert [(part.width, part.grain) for part in plan.job.parts] == [(mm(398), "length"), (mm(198), "length")]
    older = replace(plan, job=replace(plan.job, report=ReadingReport()))
    with pytest.raises(InputError, match="--band-thickness"):
        replan(older, parts=listed("Name,Length,Width,Edge L1\nDoor,700,400,Oak\nLid,300,200,Oak"))


def test_a_new_material_takes_its_stock_from_the_plans_list():
    stock = "material,length,width,quantity,cost\nOak,2000,1000,2,90\nAsh,1500,1000,1,70\n"
    text = "name,length,width,material\nA,900,900,Oak\n"
    plan = replan(solve(read(text, stock=stock, kerf=0)), cut=1, parts=listed(text + "B,800,800,Ash"))
    assert (plan.cost, plan.uncut) == (160, ())


def test_an_order_that_outgrows_its_batch_moves():
    rows = "name,length,width,quantity,order\nA,500,500,2,a\nB,400,400,{},b\n"
    earlier = solve(read(rows.format(2), batch_parts=4, kerf=0))
    plan = replan(earlier, parts=listed(rows.format(3)))
    check(plan)
    assert [sheet.batch for sheet in plan.sheets] == [1, 2]
    assert "Moved to another batch, for want of room: order b from 1 to 2." in plan.changes
    with pytest.raises(InputError, match="batch 1 has no room"):
        replan(earlier, cut=1, parts=listed(rows.format(3)))
    assert made(replan(earlier, cut=1, again="B"))["B (recut)"] == 1


def test_a_plan_from_scratch_has_batches_of_its_own():
    rows = "name,length,width,quantity,order\nA,500,500,3,a\nB,400,400,{},b\n"
    plan = replan(solve(read(rows.format(3), batch_parts=4, kerf=0)), parts=listed(rows.format(1)))
    assert "A plan from scratch would cost 1 sheet less." in plan.changes


def test_bars_are_replanned_too():
    earlier = solve(read_parts(SAMPLES / "workbench.csv", bar=4800, kerf=3))
    bar = next(part for part in earlier.job.parts if part.material.is_bar)
    plan = replan(earlier, cut=list(earlier.by_number), again=bar.id)
    assert changed(earlier, plan) == [len(earlier.sheets) + 1]


@pytest.mark.parametrize("name", ["plan-v1.json", "plan-v2.json", "plan-v3-books.json"])
def test_a_plan_of_any_release_can_be_changed(name):
    earlier = load_plan(DATA / name)
    plan = replan(earlier, cut=1, again=earlier.job.parts[0].id)
    assert 1 not in changed(earlier, plan)


def test_the_command_on_a_folder(call, kitchen, tmp_path):
    export(kitchen, "k")
    result = call("replan", "k", "--cut", "1-2", "--again", "5", "--json")
    figures = json.loads(result.stdout)
    assert (result.exit_code, figures["parts"], figures["cut_sheets"]) == (0, 65, [1, 2])
    assert figures["changed_sheets"] == figures["reprint_labels"] == changed(kitchen, load_plan("k"))
    assert call("check", "k").exit_code == 0
    before = files_in(tmp_path / "k")
    assert call("replan", "k", "--again", "2", "--out", "other").exit_code == 0
    for words in (["--keep", "12"], ["--cut", "x"], ["--again", "99"], ["--parts", "none.csv"]):
        assert call("replan", "k", *words).exit_code == 2
    assert files_in(tmp_path / "k") == before
    assert "no folder with a plan.json" in call("replan", "nowhere").stderr


def test_where_the_stock_is_short_no_part_loses_its_place_and_more_can_be_bought():
    earlier = solve(read(HEADER + "Lid,900,900,1", stock="length,width,quantity\n2000,1000,1", kerf=0))
    plan = replan(earlier, parts=listed(HEADER + "Lid,900,900,1\nTop,1900,900,1"))
    assert (made(plan), "--sheet" in said(plan)) == ({"Lid": 1}, True)
    assert made(replan(plan, sheet="2000x1000")) == {"Lid": 1, "Top": 1}


def test_a_flag_for_reading_needs_a_list():
    with pytest.raises(InputError, match="--no-rotation says how a list is read"):
        replan(wasteful(), no_rotation=True)


def test_a_renamed_part_needs_new_labels_though_it_is_cut():
    plan = replan(solve(read(HEADER + "Lid,900,900,1", kerf=0)), cut=1, parts=listed(HEADER + "Top,900,900,1"))
    assert plan.changes[0] == "Changed: Lid (name), now Top."
    assert "the labels of sheet 1" in said(plan)
