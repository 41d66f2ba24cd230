import json

import pytest

from sawplan import InputError, load_plan, replan
from tests.revise.helpers import Cad, said
from tests.shop.helpers import DOOR, HEADER, PARTS, TOPS, listed, on_hand, reserved, solve, sql

SHELF = PARTS + "Shelf,1000,1240,1,Oak,19\n"  # leaves 1500 x 1240


def test_a_recut_reserves_the_jobs_own_offcut_and_the_earlier_plan_stays(shop):
    shop.mark_cut(job := solve(shop, SHELF))
    assert "from offcut J1-1, as sheet 2" in said(replan(job, shop=shop, again="Shelf"))
    assert (reserved(shop), shop.jobs()[0].state) == ({"J1-1": 1}, "partly cut")
    assert sql(shop.path, "SELECT count(*) FROM plans") == [(2,)]
    shop.mark_cut(job, 2)
    assert on_hand(shop) == {2500: 3, "R1": 1, "J1-2": 1}


def test_what_another_job_has_reserved_is_not_taken(shop):
    shop.mark_cut(job := solve(shop, SHELF))
    solve(shop, PARTS + "Lid,1400,1200,1,Oak,19\n")
    assert "on a new sheet 2" in said(replan(job, shop=shop, again="2"))


def test_a_changed_list_becomes_the_jobs(shop):
    shop.mark_cut(job := solve(shop, TOPS), 1)
    plan = replan(job, shop=shop, parts=listed(TOPS.replace(",2,", ",1,") + "Door,800,500,1,Oak,19\n"))
    assert (plan.cut, reserved(shop)) == ((1,), {"R1": 1})
    assert shop.jobs()[0].name == plan.job.name
    assert b"Door" in sql(shop.path, "SELECT data FROM lists")[0][0]
    shop.undo_cut(job, 1)
    assert shop.plan(job).cut == ()
    shop.mark_cut(job)
    assert on_hand(shop)[2500] == 3


def test_a_sheet_whose_stock_is_gone_is_planned_again(shop):
    job = solve(shop, DOOR)
    shop.count(listed(HEADER + "Oak,19,900,620,0,,yes,yes,R1\n"))
    with pytest.raises(InputError, match="cannot be kept"):
        replan(job, shop=shop, keep=1)
    assert "is gone: sheet 1" in said(replan(job, shop=shop))
    assert reserved(shop) == {2500: 1}


def test_a_delivery_still_counts_after_a_replan(shop):
    job = solve(shop, PARTS + "Back,2400,1200,2,HDF,6\n")
    shop.receive(listed(HEADER + "HDF,6,2440,1220,2,14,no,no,\n"))
    replan(job, shop=shop, keep="1-2")
    shop.mark_cut(job)
    assert 2440 not in on_hand(shop)


def test_the_command_on_a_job(shop, call, tmp_path):
    (tmp_path / "door.csv").write_text(DOOR + "Lid,80,500,1,Oak,19\n")
    words = ["--shop", shop.path]
    call("solve", "door.csv", *words, "--kerf", 0)
    with Cad(tmp_path / "output/door/overview.dxf") as cad:
        cad.put(cad.sized(80, 500), 0, 0)
        cad.put(cad.sized(800, 500), 90, 0)
    assert json.loads(call("replan", "door", "--from-dxf", "--json", *words).stdout)["changed_sheets"] == [1]
    assert load_plan("output/door") == shop.plan(1)
    assert "sawplan done 1 --sheets 1" in call("replan", 1, "--cut", 1, *words).stderr
    assert "sawplan replan 1" in call("replan", "output/door", "--again", "Lid").stderr
    replan(1, shop=shop, again="Lid")
    assert "of another plan" in call("replan", 1, "--from-dxf", *words).stderr


def test_a_sheet_and_the_recut_from_its_offcut_are_undone_and_cut_together(shop):
    before = on_hand(shop)
    shop.mark_cut(job := solve(shop, SHELF))
    replan(job, shop=shop, again="Shelf")
    shop.mark_cut(job)
    after = on_hand(shop)
    with pytest.raises(InputError, match="cut by its own sheet 2"):
        shop.undo_cut(job, 1)
    shop.undo_cut(job)
    assert on_hand(shop) == before
    shop.mark_cut(job)
    assert on_hand(shop) == after


def test_a_jobs_files_go_where_they_were_and_never_over_another_jobs(shop, call, tmp_path):
    (tmp_path / "door.csv").write_text(DOOR)
    words = ["--shop", shop.path]
    for more in (["--out", "mine"], [], []):
        call("solve", "door.csv", *words, *more, "--kerf", 0)
    assert call("replan", 1, "--again", "Door", *words).exit_code == 0
    assert load_plan("mine") == shop.plan(1)
    assert "another job's plan" in call("replan", 2, *words).stderr
    assert load_plan("output/door") == shop.plan(3)
