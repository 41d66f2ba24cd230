"""Reserving, cutting and undoing."""

import csv
import io
from dataclasses import replace

import pytest

from sawplan import InputError, Material, Reading, Shop, export
from sawplan.shop.draft import CutList, Draft
from sawplan.shop.understood import understood
from sawplan.write.saving import load_saved
from tests.helpers import AWKWARD, DATA, given_settings, mm
from tests.shop.helpers import DOOR, HEADER, PANEL, PARTS, TOPS, listed, on_hand, reserved, solve, stop_ordering_oak

FULL = {2500: 4, "R1": 1}


def test_planning_moves_nothing_and_two_jobs_never_count_on_one_offcut(shop):
    first = solve(shop, DOOR)
    assert (on_hand(shop), reserved(shop)) == (FULL, {"R1": 1})
    solve(shop, DOOR)
    assert (on_hand(shop), reserved(shop)) == (FULL, {"R1": 1, 2500: 1})
    shop.delete(first)
    assert reserved(shop) == {2500: 1}
    assert solve(shop, DOOR) == 3


def test_a_job_on_hold_reserves_nothing_and_cannot_take_what_another_has_reserved(shop):
    quote = solve(shop, DOOR)
    assert (shop.hold(quote).state, reserved(shop)) == ("on hold", {})
    order = solve(shop, DOOR)
    for step in (shop.resume, shop.mark_cut):
        with pytest.raises(InputError, match=r"(?s)R1 .*reserved for job 2"):
            step(quote)
    assert on_hand(shop) == FULL
    shop.delete(order)
    assert (shop.resume(quote).state, reserved(shop)) == ("planned", {"R1": 1})


def test_a_sheet_is_booked_once_and_its_offcut_is_a_piece_of_it(shop):
    job = solve(shop, "length,width,quantity,material\n1800,1240,2,oak\n")
    for _ in range(2):
        shop.mark_cut(job, "2")
        assert (on_hand(shop), reserved(shop)) == ({2500: 3, "R1": 1, "J1-1": 1}, {2500: 1})
    assert shop.jobs()[0].state == "partly cut"
    shop.mark_cut(job)
    offcut = shop.stock()[-1][0]
    assert (offcut.material, offcut.has_grain, offcut.quantity) == (Material("Oak", mm(19)), True, 2)
    assert (offcut.length, offcut.width) == (mm(700), mm(1240))
    shop.delete(job)
    assert [(each.cause, each.change, each.sheet) for each in shop.movements()] == [
        *(("received", 4, None), ("received", 1, None)),
        *(("cut", -1, 2), ("offcut made", 1, 2), ("cut", -1, 1), ("offcut made", 1, 1)),
    ]


def test_an_undo_names_the_later_job_that_has_cut_the_offcut(shop):
    first = solve(shop, TOPS)
    shop.mark_cut(first)
    shop.mark_cut(later := solve(shop, PANEL))
    with pytest.raises(InputError, match=r"J1-1 .* has been cut by job 2"):
        shop.undo_cut(first)
    assert on_hand(shop) == {2500: 2, "R1": 1, "J1-1": 1}
    shop.undo_cut(later)
    assert "job 2" in shop.undo_cut(first).warnings[0]
    shop.undo_cut(first)
    assert on_hand(shop) == FULL
    with pytest.raises(InputError, match="1 of Oak 19 mm offcut J1-1"):
        shop.mark_cut(later)
    shop.mark_cut(first, [1])
    shop.mark_cut(later)
    assert on_hand(shop) == {2500: 3, "R1": 1}


def test_an_offcut_that_a_stock_take_has_removed_is_not_taken_out_twice(shop):
    shop.mark_cut(job := solve(shop, TOPS))
    shop.count(listed(HEADER + "Oak,19,700,1240,0,,,yes,J1-1\nOak,19,2500,1240,1,,,,\n"))
    assert len(shop.undo_cut(job).warnings) == 2
    assert on_hand(shop) == {2500: 3, "R1": 1}
    shop.mark_cut(job)
    shop.undo_cut(job)
    assert on_hand(shop) == {2500: 3, "R1": 1}


def test_nothing_is_booked_if_the_stock_has_changed_under_the_plan(shop):
    job = solve(shop, TOPS)
    assert "1 sheet short for job 1" in shop.count(listed(HEADER + "Oak,19,2500,1240,1,,,,\n")).warnings[0]
    with pytest.raises(InputError, match=r"1 of Oak 19 mm \(2500 x 1240\): 1 on hand"):
        shop.mark_cut(job)
    assert (on_hand(shop), shop.jobs()[0].num_cut) == ({2500: 1, "R1": 1}, 0)
    shop.receive(listed(HEADER + "Oak,19,2500,1240,3,125,,,\n"))
    assert [count for _, count in shop.stock()] == [2, 0, 0]
    shop.mark_cut(job)
    assert on_hand(shop) == {2500: 2, "R1": 1, "J1-1": 2}


@pytest.mark.parametrize("material", ["HDF,6", "Ply,12"], ids=["a size to buy", "the usual sheet"])
def test_sheets_that_were_bought_for_a_plan_leave_the_stock_when_it_is_cut(shop, material):
    job = solve(shop, PARTS + f"Back,2400,1200,3,{material}\n")
    shop.receive(listed(HEADER + f"{material},1220,2440,5,,,,\n"))
    assert reserved(shop) == {2440: 3}
    shop.mark_cut(job)
    assert on_hand(shop) == FULL | {2440: 2}


def test_the_offcut_of_a_sheet_that_came_later_has_that_sheets_thickness(shop):
    job = solve(shop, "length,width,material\n2000,1220,Ply\n")
    shop.receive(listed(HEADER + "Ply,12,2440,1220,1,,,,\n"))
    shop.mark_cut(job)
    assert (on_hand(shop), shop.stock()[-1][0].material) == (FULL | {"J1-1": 1}, Material("Ply", mm(12)))


def test_a_cut_that_is_undone_leaves_no_material_behind(shop):
    shop.mark_cut(job := solve(shop, parts := PARTS + "Top,2000,1000,1,Ply,12\n"))
    shop.undo_cut(job)
    assert shop.plan(solve(shop, parts)).num_sheets == 1


def test_the_report_says_which_sheets_are_in_stock(shop, tmp_path):
    export(shop.plan(solve(shop, TOPS + "Back,2000,1000,1,HDF,6\n")), tmp_path / "out")
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    to_buy, in_stock = report.partition("<h2>Costs")[0].split("From your stock")
    assert [("of HDF" in text, "of Oak" in text) for text in (to_buy, in_stock)] == [(True, False), (False, True)]


def test_a_size_that_cannot_be_ordered_gets_no_sheet_that_nobody_gave_and_keeps_its_grain(shop):
    stop_ordering_oak(shop)
    shop.mark_cut(solve(shop, PARTS + "Top,2500,1240,4,Oak,19\nDoor,900,620,1,Oak,19\n"))
    assert [(item.length, item.quantity) for item, _ in shop.stock()] == [(mm(2500), 0), (mm(2440), 0)]
    short = shop.solve(listed(DOOR), kerf=0)
    assert (short.num_sheets, short.num_uncut, short.status) == (0, 1, "planned; no stock for 1 part")
    with pytest.raises(InputError, match="cannot be used"):
        solve(shop, PARTS + "Front,400,2000,1,Oak,19\n")


@pytest.mark.parametrize("sheets", ["0", "3", "2-1", "1,", "x", "1-9999999999999", [], 1.5])
def test_a_wrong_list_of_sheets_books_nothing(shop, sheets):
    with pytest.raises(InputError, match="sheet"):
        shop.mark_cut(solve(shop, TOPS), sheets)
    assert on_hand(shop) == FULL


def test_a_job_is_found_by_its_number_or_its_only_name(shop):
    solve(shop, DOOR)
    assert shop.hold("stdin").number == 1
    solve(shop, DOOR)
    shop.delete(solve(shop, DOOR))
    for job, message in (("stdin", "jobs 1, 2 are called"), (3, "deleted"), (10**30, "no job"), ("' OR 1", "no job")):
        with pytest.raises(InputError, match=message):
            shop.plan(job)


def without_prefix(job):
    return replace(job, inventory=replace(job.inventory, offcut_prefix=""))


def test_a_job_keeps_its_own_settings(shop):
    shop.set_defaults(kerf=3.2, trim=10, band={"Oak": 2})
    first = solve(shop, DOOR, trim=5)
    shop.set_defaults(units="in", kerf="1/8", band=None)
    assert shop.defaults() == {"trim": "10 mm", "kerf": "0.125 in", "units": "in"}
    stocked = Shop(shop.path).job(first).with_stock()
    assert understood(stocked.state.draft, stocked.rack).job == without_prefix(shop.plan(first).job)
    assert (shop.plan(first).job.kerf, shop.plan(first).job.trim) == (mm(3.2), mm(5))
    for wrong in ({"kerf": "banana"}, {"stages": "7"}, {"kref": 3}, {"seed": "x"}):
        with pytest.raises(InputError):
            shop.set_defaults(**wrong)


@pytest.mark.parametrize(
    ("text", "settings"),
    [
        ("length,width\n30,20\n", {"units": "in", "kerf": 0.125, "sheet": (96, "1220mm"), "min_offcut": "10x5"}),
        ("length,width\n0.6,0.4\n", {"units": "m", "kerf": "3.2mm", "no_rotation": True, "material": "Ash"}),
        ("Length (in),Width (in)\n30,20\n", {"kerf": "1/8", "stages": 4, "formats": ("dxf", "ptx")}),
        (
            "a,b,c\n2,600,400\n1,500,300\n",
            {"reading": Reading({"length": "b", "width": "c", "quantity": "a"}, skip_rows="3")},
        ),
    ],
)
def test_a_kept_job_reads_as_the_job_that_was_planned(tmp_path, quick, text, settings):
    shop = Shop(tmp_path / "shop.db")
    stocked = shop.job(solve(shop, text, **settings)).with_stock()
    assert understood(stocked.state.draft, stocked.rack).job == without_prefix(shop.plan(1).job)
    assert stocked.state.draft.lists[0].data == text.encode()


def test_a_job_is_not_changed_from_an_old_revision_nor_once_it_is_cut(shop):
    stocked = shop.job(job := solve(shop, TOPS)).with_stock()
    shop.job(job).save_draft(Draft(stocked.state.draft.lists, given_settings(kerf="4 mm")), stocked.state.revision)
    with pytest.raises(InputError, match="changed elsewhere"):
        shop.job(job).save_draft(Draft(stocked.state.draft.lists, given_settings(kerf="5 mm")), stocked.state.revision)
    with pytest.raises(InputError, match="out of date: its list or its settings have changed"):
        shop.mark_cut(job)
    shop.job(job).save_draft(stocked.state.draft, shop.job(job).state().revision)
    shop.mark_cut(job, 1)
    stocked = shop.job(job).with_stock()
    with pytest.raises(InputError, match="has cut sheets"):
        shop.job(job).save_draft(Draft((CutList("a", DOOR.encode()),)), stocked.state.revision)
    with pytest.raises(InputError, match="has cut sheets"):
        shop.job(job).search_from_scratch(stocked.state.draft, shop.plan(job).job)
    assert shop.job(job).state().settings.values() == {"workers": 1, "kerf": "0 mm"}


def test_a_job_is_planned_again_if_its_offcut_is_taken_during_the_search(shop):
    def rival(progress):
        if not shop.jobs():
            solve(shop, DOOR)

    assert solve(shop, DOOR, progress=rival) == 2
    assert reserved(shop) == {"R1": 1, 2500: 1}


@pytest.mark.parametrize("name", ["plan-v1.json", "plan-v2.json", "plan-v3.json"])
def test_opening_a_saved_plan_changes_neither_the_stock_nor_the_defaults(shop, name):
    (plan, output), before = load_saved(DATA / name), shop.stock()
    stacked = plan.in_books_of(output.stack_height)
    assert shop.open_plan(plan, output) == shop.open_plan(plan, output) == 1
    assert (shop.stock(), shop.defaults(), shop.plan(1), shop.jobs()[0].state) == (before, {}, stacked, "on hold")
    again = understood(shop.job(1).state().draft, None).job
    assert (again.parts, again.kerf, again.trims, again.rules) == (
        plan.job.parts,
        plan.job.kerf,
        plan.job.trims,
        plan.job.rules,
    )


def test_an_old_plan_cannot_cut_an_offcut_a_second_time(shop, tmp_path):
    export(shop.plan(job := solve(shop, DOOR)), tmp_path / "out")
    shop.mark_cut(job)
    assert shop.open_plan(*load_saved(tmp_path / "out")) == job
    shop.delete(job)
    before = on_hand(shop)
    with pytest.raises(InputError, match=r"1 of Oak 19 mm offcut R1 \(900 x 620\): 0 on hand"):
        shop.mark_cut(shop.open_plan(*load_saved(tmp_path / "out")))
    assert on_hand(shop) == before


def test_users_text_stays_text(tmp_path, quick):
    def table(header, row):
        buffer = io.StringIO()
        csv.writer(buffer).writerows([header.split(","), *map(row, texts)])
        return buffer.getvalue()

    texts = [text for text in AWKWARD if "\n" not in text] + ["x'); DROP TABLE items; --"]
    shop = Shop(tmp_path / "a #1?%41 Дверь" / "shop.db")
    shop.receive(listed(table("material,length,width,quantity,id", lambda text: [text, 2000, 1000, 2, text])))
    shop.mark_cut(solve(shop, table("material,length,width", lambda text: [text, 2000, 1000])))
    assert [(item.material.name, item.id, item.quantity) for item, _ in shop.stock()] == [(t, t, 1) for t in texts]
    assert shop.path.is_file()


def test_defaults_that_do_not_go_together_are_refused(shop):
    shop.set_defaults(layers={"PARTS": "My parts"})
    with pytest.raises(InputError, match="cannot name a layer"):
        shop.set_defaults(dxf_version="R12")
    assert shop.defaults() == {"layers": {"PARTS": "My parts"}}
