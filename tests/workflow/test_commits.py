"""Two changes at once, a kill during a commit, and folders that must stay in step with their job."""

import itertools
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sawplan import InputError, Output, Shop, export, load_plan, replan
from sawplan.workflow.job import Workflow
from tests.helpers import DATA, change_settings, files_in
from tests.revise.helpers import holders
from tests.workflow.helpers import killed_at, once, recuts_in, sheets_in_saw_files

LIST = "name,length,width,quantity\nTop,2400,1200,5\nSide,1200,700,2\nShelf,900,300,1\n"
SHOP = ["--shop", "work/shop.db"]
OUT = "work/out"


@pytest.fixture
def call(call, quick):
    Path("list.csv").write_text(LIST, encoding="ascii")
    Path("work").mkdir()
    return call


def solved(call, *flags):
    done = call("solve", "list.csv", "--kerf", 3, "--formats", "ptx", "--out", OUT, "--workers", 1, *flags)
    assert done.exit_code == 0, done.stderr
    return load_plan(OUT)


def test_a_search_does_not_undo_a_recut_that_was_made_in_its_folder_meanwhile(call):
    solved(call)
    searched = replan(OUT, progress=once(lambda: call("replan", OUT, "--again", "Shelf")))
    with pytest.raises(InputError, match="changed elsewhere"):
        export(searched, OUT)
    assert recuts_in(load_plan(OUT)) == {"Shelf": 1}


def test_a_replanned_plan_can_be_exported_twice_and_into_its_emptied_folder(call):
    solved(call)
    mended = replan(OUT, again="Shelf")
    export(mended, OUT, Output(("ptx",), stack_height=3))
    export(mended, OUT, Output(("report",)))
    assert (load_plan(OUT), Path(OUT, "ptx").exists()) == (mended, False)
    shutil.rmtree(OUT)
    export(mended, OUT)
    assert load_plan(OUT) == mended


def test_of_two_commands_on_one_folder_the_later_is_refused(call, monkeypatch):
    solved(call)
    revise, others = Workflow.revise, [lambda: call("replan", OUT, "--again", "Shelf")]

    def revise_while_another_commits(*arguments):
        commit = revise(*arguments)
        assert not others or others.pop()().exit_code == 0
        return commit

    monkeypatch.setattr(Workflow, "revise", revise_while_another_commits)
    done = call("replan", OUT, "--again", "Side")
    assert (done.exit_code, "changed elsewhere" in done.stderr) == (2, True)
    assert recuts_in(load_plan(OUT)) == {"Shelf": 1}


def test_a_new_price_and_a_tick_on_another_sheet_are_merged_in_a_folder(call):
    (top, *_), every_sheet = holders(plan := solved(call), "Top"), f"1-{plan.num_sheets}"

    def meanwhile():
        call("export", OUT, "--pass-price", 2)
        call("replan", OUT, "--cut", top, "--keep", every_sheet)

    export(replan(OUT, again="Shelf", progress=once(meanwhile)), OUT)
    saved = load_plan(OUT)
    assert (recuts_in(saved), saved.cut, saved.job.prices.pass_price) == ({"Shelf": 1}, (top,), 2)


def test_a_new_price_a_new_name_and_a_tick_on_another_sheet_void_no_search_in_a_shop(call):
    top, *_ = holders(solved(call, *SHOP), "Top")
    shop, other = Shop(SHOP[1]), Shop(SHOP[1])

    def meanwhile():
        state = change_settings(other, 1, pass_price=2)
        other.job(1).save_draft(state.draft.called("Hall"), state.revision)
        other.mark_cut(1, top)

    replan(1, shop=shop, again="Shelf", progress=once(meanwhile))
    plan = Shop(SHOP[1]).plan(1)
    assert (recuts_in(plan), plan.cut, plan.job.prices.pass_price, plan.job.name) == ({"Shelf": 1}, (top,), 2, "Hall")


def test_a_sheet_that_is_cut_during_the_search_is_not_replaced(call):
    plan = solved(call, *SHOP)
    shop, (sheet,) = Shop(SHOP[1]), holders(replan(plan, again="Shelf"), "Shelf")
    with pytest.raises(InputError, match="changed elsewhere"):
        replan(1, shop=shop, again="Shelf", progress=once(lambda: shop.mark_cut(1, sheet)))
    assert (shop.plan(1).sheets, shop.plan(1).cut) == (plan.sheets, (sheet,))


def test_the_saw_files_of_a_shops_job_leave_out_what_is_cut_by_now(call):
    left = solved(call, *SHOP).num_sheets - 5
    call("done", 1, "--sheets", "1-5", *SHOP)
    assert "sawplan export" in call("check", OUT).stdout
    assert call("export", OUT, "--formats", "ptx", "--out", "copy").exit_code == 0
    assert call("export", OUT, "--formats", "labels").exit_code == 0
    export(Shop(SHOP[1]).plan(1), "from-python", Output(("ptx",)))
    assert [sheets_in_saw_files(path) for path in (OUT, "copy", "from-python")] == [left] * 3
    assert "Warning" not in call("check", OUT).stdout

    call("done", 1, "--sheets", 5, "--undo", *SHOP)
    for path in (OUT, "copy", "from-python"):
        assert "sawplan export" in call("check", path).stdout
        assert (call("export", path).exit_code, sheets_in_saw_files(path)) == (0, left + 1)


def test_a_folder_whose_job_has_a_new_plan_fails_the_check_until_it_is_exported(call):
    solved(call, *SHOP)
    replan(1, shop=Shop(SHOP[1]), again="Shelf")
    done = call("check", OUT)
    assert (done.exit_code, "out of date" in done.stderr) == (1, True)
    assert call("export", OUT).exit_code == call("check", OUT).exit_code == 0
    assert recuts_in(load_plan(OUT)) == {"Shelf": 1}


def test_only_the_shop_changes_a_jobs_folder_but_a_copy_can_be_made(call):
    solved(call, *SHOP)
    call("done", 1, "--sheets", 1, *SHOP)
    before = files_in(Path(OUT))
    assert "sawplan replan 1 --shop" in call("replan", OUT, "--again", "Shelf").stderr
    with pytest.raises(InputError, match="holds job 1 of a shop"):
        export(replan(OUT, again="Shelf"), OUT)
    assert files_in(Path(OUT)) == before
    assert call("replan", OUT, "--again", "Shelf", "--out", "copy").exit_code == 0
    assert (load_plan("copy").cut, recuts_in(Shop(SHOP[1]).plan(1))) == ((1,), {})


def test_a_folder_finds_a_shop_that_was_moved_with_it_and_is_refused_without_one(call):
    solved(call, *SHOP)
    Path("work").rename("moved")
    call("done", 1, "--sheets", 1, "--shop", "moved/shop.db")
    assert (call("export", "moved/out").exit_code, load_plan("moved/out").cut) == (0, (1,))

    Path("moved/shop.db").unlink()
    solved(call, "--shop", "moved/shop.db")  # This is job 1 of another shop.
    assert "no longer has that job" in call("export", "moved/out").stderr
    assert "sawplan replan" not in call("replan", "moved/out").stderr
    assert "not compared" in call("check", "moved/out").stdout
    assert call("export", "moved/out", "--out", "copy").exit_code == 0


def test_prices_and_formats_of_an_export_hold_for_the_next_replan_of_the_job(call):
    solved(call, *SHOP, "--formats", "report", "--pass-price", 1)
    call("export", OUT, "--pass-price", 2, "--formats", "ptx,labels")
    for _ in range(2):
        assert call("replan", 1, "--again", "Shelf", *SHOP).exit_code == 0
        assert load_plan(OUT).job.prices.pass_price == Shop(SHOP[1]).plan(1).job.prices.pass_price == 2
        assert json.loads(Path(OUT, "plan.json").read_bytes())["output"]["formats"] == ["report", "ptx", "labels"]


def test_a_recut_that_is_killed_at_any_step_and_repeated_is_made_once(call):
    solved(call, *SHOP)
    shutil.copytree("work", "start")
    for step in itertools.count():
        with killed_at(step, Path("work")) as begun:
            call("replan", 1, "--again", "Shelf", *SHOP)
        if len(begun) <= step:
            break
        was_kept = bool(recuts_in(Shop(SHOP[1]).plan(1)))
        done = call("replan", 1, "--again", "Shelf", *SHOP)
        assert (done.exit_code, done.output.count("already planned")) == (0, was_kept), begun
        assert done.output.count("Made again") == 1
        assert recuts_in(load_plan(OUT)) == recuts_in(Shop(SHOP[1]).plan(1)) == {"Shelf": 1}, begun
        assert call("check", OUT).exit_code == 0
        shutil.rmtree("work")
        shutil.copytree("start", "work")
    assert {"_save", "_write_files", "_rename", "_end_write"} <= set(begun)


def test_after_a_real_kill_the_check_finishes_the_write_and_tells_of_the_recut(call):
    solved(call, *SHOP)
    program = (
        "import os; from sawplan.command import app; from sawplan.shop.job_store import ShopJobStore; "
        "ShopJobStore._write_files = lambda *_: os._exit(9); app()"
    )
    killed = subprocess.run([sys.executable, "-c", program, "replan", "1", "--again", "Shelf", *SHOP], check=False)
    assert (killed.returncode, recuts_in(load_plan(OUT))) == (9, {})
    done = call("check", OUT)
    assert (done.exit_code, "A recut is already planned" in done.stdout) == (0, True)
    assert recuts_in(load_plan(OUT)) == {"Shelf": 1}
    for recuts in (1, 2):  # The first repeats the killed command, and the second asks for one more.
        call("replan", 1, "--again", "Shelf", *SHOP)
        assert recuts_in(load_plan(OUT)) == {"Shelf": recuts}


def test_a_batchs_folder_is_stale_only_if_the_whole_plan_has_changed_in_that_batch(call):
    shutil.copytree(DATA / "released" / "batches", "all")
    plan = load_plan("all")
    first, second = (plan.only_batch(batch).job.parts[0].id for batch in (1, 2))
    call("export", "all", "--batch", 2)
    assert call("replan", "all-batch02", "--again", second).exit_code == 0
    assert "stale" not in call("check", "all-batch02").stdout + call("export", "all").stdout
    assert "stale" not in call("replan", "all", "--again", first).stdout

    advice = call("replan", "all", "--again", second).stdout
    assert "changes of its own" in advice and "Delete" not in advice
    assert "is stale" in call("check", "all-batch02").stdout


def test_a_folder_of_an_earlier_release_is_linked_when_its_shop_is_brought_up_to_date(call):
    solved(call, *SHOP)
    listed = Path(OUT, ".sawplan", "files.json")
    files = json.loads(listed.read_bytes())
    del files["job"]
    listed.write_text(json.dumps(files), encoding="ascii")
    Shop(SHOP[1])._link_folders()
    call("done", 1, "--sheets", 1, *SHOP)
    assert (call("export", OUT).exit_code, load_plan(OUT).cut) == (0, (1,))


@pytest.mark.parametrize("flags", [("--pass-price", 1), ("--stack-height", 2)])
def test_a_copy_with_its_own_prices_or_books_keeps_those_and_follows_the_job(call, flags):
    left = solved(call, *SHOP).num_sheets - 3
    call("export", OUT, "--out", "copy", *flags)
    own = load_plan("copy").job
    assert "Warning" not in call("check", "copy").stdout
    call("done", 1, "--sheets", "1-3", *SHOP)
    call("replan", 1, "--again", "Shelf", *SHOP)
    assert (call("check", "copy").exit_code, call("export", "copy").exit_code) == (1, 0)
    copy, job = load_plan("copy"), Shop(SHOP[1]).plan(1).job
    assert (sheets_in_saw_files("copy"), recuts_in(copy), Path("copy/earlier").exists()) == (left, {"Shelf": 1}, False)
    assert (copy.job.prices, copy.job.stack_height) == (own.prices, own.stack_height) != (job.prices, job.stack_height)


def test_the_folder_of_one_batch_follows_the_job(call):
    Path("list.csv").write_text("length,width,quantity,order\n2400,1200,2,A\n2400,1100,2,B\n", encoding="ascii")
    solved(call, *SHOP, "--batch-parts", 2)
    assert "in the job: 3-4" in call("export", OUT, "--batch", 2).stdout
    call("done", 1, "--sheets", 3, *SHOP)
    batch = f"{OUT}-batch02"
    assert "other sheets marked as cut" in call("check", batch).stdout
    assert (call("export", batch).exit_code, sheets_in_saw_files(batch), load_plan(batch).num_sheets) == (0, 1, 2)
    assert "Warning" not in call("check", batch).stdout
    assert "would replace the whole plan" in call("export", batch, "--out", OUT).stderr
    assert "sawplan replan 1" in call("replan", batch, "--again", 3).stderr
    assert call("replan", 1, *SHOP).exit_code == 0 and load_plan(batch).num_sheets == 2


def test_an_old_folder_of_a_job_is_refused_until_its_shop_is_known(call):
    shutil.copytree(DATA / "released" / "a357ca3" / "workbench", "old")
    saved = json.loads(Path("old/plan.json").read_bytes())
    saved["job"]["offcut_prefix"] = "J4"
    Path("old/plan.json").write_text(json.dumps(saved), encoding="ascii")
    for command in ("export", "replan"):
        done = call(command, "old")
        assert (done.exit_code, "sawplan jobs --shop" in done.stderr) == (2, True)
    assert "may have sheets that are cut" in call("export", "old", "--out", "copy").stdout
    assert call("export", "copy").exit_code == 0


@pytest.mark.parametrize(
    "taken",
    [
        lambda: load_plan(OUT),
        lambda: replan(load_plan(f"{OUT}/plan.json"), again="Side"),
        lambda: replan(replan(OUT, again="Side"), again="Side"),
    ],
)
def test_no_plan_that_python_took_from_a_folder_undoes_a_later_recut_there(call, taken):
    solved(call)
    export(taken(), OUT)
    plan = taken()
    call("replan", OUT, "--again", "Shelf")
    with pytest.raises(InputError, match="changed elsewhere"):
        export(plan, OUT)
    assert recuts_in(load_plan(OUT))["Shelf"] == 1


def test_python_exports_a_shops_plan_with_todays_cuts_and_no_other_plan_into_its_folder(call):
    left = solved(call, *SHOP).num_sheets - 1
    shop = Shop(SHOP[1])
    plans = {"from-shop": shop.plan(1), OUT: load_plan(OUT)}
    shop.mark_cut(1, 1)
    for path, plan in plans.items():
        export(plan, path, Output(("ptx",), stack_height=2))
        assert (sheets_in_saw_files(path), "Warning" in call("check", path).stdout) == (left, False)
        with pytest.raises(InputError, match="holds job 1 of a shop"):
            export(replan(plan, again="Shelf"), path)


def test_a_copy_of_a_shop_writes_into_its_own_folders_only(call):
    solved(call, *SHOP)
    shutil.copytree("work", "backup")
    shutil.copy(SHOP[1], "work/trial.db")
    before = files_in(Path(OUT))
    assert call("replan", 1, "--again", "Shelf", "--shop", "backup/shop.db").exit_code == 0
    assert call("replan", 1, "--again", "Shelf", "--shop", "work/trial.db").exit_code == 0
    assert (files_in(Path(OUT)), recuts_in(load_plan("backup/out"))) == (before, {"Shelf": 1})


def test_a_jobs_folder_that_was_deleted_is_written_again_in_its_place(call):
    solved(call, *SHOP)
    shutil.rmtree(OUT)
    assert (call("replan", 1, *SHOP).exit_code, Path(OUT, "ptx").is_dir()) == (0, True)


def test_python_refuses_to_export_a_plan_that_its_job_no_longer_has(call):
    solved(call, *SHOP)
    earlier = Shop(SHOP[1]).plan(1)
    call("replan", 1, "--again", "Shelf", *SHOP)
    with pytest.raises(InputError, match="an earlier plan of job 1"):
        export(earlier, OUT)


def test_cuts_and_recuts_that_a_restored_shop_has_forgotten_are_kept_in_earlier(call):
    solved(call, *SHOP)
    shutil.copy(SHOP[1], "backup.db")
    call("done", 1, "--sheets", 1, *SHOP)
    call("replan", 1, "--again", "Shelf", *SHOP)
    assert not Path(OUT, "earlier").exists()
    shutil.copy("backup.db", SHOP[1])
    assert "earlier" in call("export", OUT).stdout
    (kept,) = map(load_plan, Path(OUT, "earlier").iterdir())
    assert (kept.cut, recuts_in(kept)) == ((1,), {"Shelf": 1})
