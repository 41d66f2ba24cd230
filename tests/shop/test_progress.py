"""What a job owes, when its plan is out of date, and jobs that are planned together."""

import pytest

from sawplan import InputError, Shop, check, export, replan
from sawplan.model.search import ignore
from sawplan.model.settings import NO_SETTINGS
from sawplan.shop.folders import SavedPlan
from sawplan.shop.understood import understood
from sawplan.write.folder import Folder
from tests.helpers import SAMPLES, change_settings, mm
from tests.shop.helpers import (
    DOOR,
    HEADER,
    PARTS,
    TOPS,
    job_of,
    listed,
    oak,
    reserved,
    searched,
    solve,
    stop_ordering_oak,
)

BARS = "material,length,cost\nPine 70x70,3000,9\nPine 45x95,3000,7\n"
ACROSS = PARTS + "Front,1200,480,5,Ash,19\n"  # All five fit one sheet only if they are turned.


def account(shop, job):
    plan = shop.plan(job)
    cut, planned, owed = plan.account(plan.cut)
    assert owed == job_of(shop, job).owed
    return cut, planned, owed.total


def test_a_job_is_cut_only_when_its_bars_are_too(tmp_path, quick):
    shop = Shop(tmp_path / "shop.db")
    job = shop.solve(SAMPLES / "workbench.csv", kerf=3).number
    assert "still owes 18 parts with no bar length" in shop.mark_cut(job).notes[-1]
    assert (job_of(shop, job).status, account(shop, job)) == ("partly cut; no bar length for 18 parts", (3, 0, 18))
    replan(job, shop=shop)
    assert account(shop, job) == (3, 0, 18)
    shop.receive(listed(BARS))
    search = shop.job(job).search_on(shop.job(job).state().version)
    search.save(searched(search))
    assert account(shop, job) == (3, 14, 4)
    for _ in range(2):
        replan(job, shop=shop, bar=6000)
        assert account(shop, job) == (3, 18, 0)
    shop.mark_cut(job)
    assert (job_of(shop, job).state, account(shop, job)) == ("cut", (21, 0, 0))


def test_a_recut_with_no_stock_is_owed_until_there_is_some(shop):
    stop_ordering_oak(shop)
    shop.mark_cut(job := solve(shop, PARTS + "Top,2500,1240,4,Oak,19\n"))
    replan(job, shop=shop, again="Top")
    assert (job_of(shop, job).status, account(shop, job)) == ("partly cut; no stock for 1 part", (4, 0, 1))
    shop.receive(oak(1))
    replan(job, shop=shop)
    shop.mark_cut(job)
    assert (job_of(shop, job).state, account(shop, job)) == ("cut", (5, 0, 0))


def count_ash(shop, grain, trim=""):
    return shop.count(
        listed(f"material,thickness,length,width,quantity,grain,trim\nAsh,19,2440,1220,9,{grain},{trim}\n")
    )


def turned(plan):
    pieces = [piece for sheet in plan.sheets for piece in sheet.pieces if piece.is_rotated]
    return [plan.job.parts[piece.part].extra for piece in pieces]


def test_a_material_that_gets_grain_puts_its_plans_out_of_date(shop, tmp_path):
    count_ash(shop, "no")
    job, other = solve(shop, ACROSS), solve(shop, DOOR)
    plan = shop.plan(job)
    assert len(turned(plan)) == 5
    assert "The plan of job 1 is out of date, as Ash 19 mm now has grain." in count_ash(shop, "yes").warnings
    assert [job_of(shop, number).status for number in (job, other)] == ["planned; out of date", "planned"]
    for step in (lambda: shop.mark_cut(job), lambda: export(plan, tmp_path / "out"), lambda: replan(plan)):
        with pytest.raises(InputError, match="out of date: Ash 19 mm now has grain"):
            step()
    count_ash(shop, "no")
    assert not job_of(shop, job).is_out_of_date
    count_ash(shop, "yes")
    plan = replan(job, shop=shop)
    assert (turned(plan), plan.num_sheets, job_of(shop, job).status) == ([], 2, "planned")
    shop.job(job).take_back(shop.job(job).state().version)
    assert job_of(shop, job).is_out_of_date


def test_parts_that_were_cut_across_the_new_grain_are_made_again(shop):
    count_ash(shop, "no")
    done, job = solve(shop, ACROSS), solve(shop, ACROSS.replace(",5,", ",10,"))
    shop.mark_cut(done)
    shop.mark_cut(job, 1)
    count_ash(shop, "yes")
    assert [job_of(shop, number).status for number in (done, job)] == ["cut", "partly cut; out of date"]
    plan = replan(job, shop=shop)
    check(plan)
    assert (turned(plan), account(shop, job)) == (["spare"] * 5, (0, 10, 0))


@pytest.mark.parametrize("mend", [lambda shop, job: count_ash(shop, "no"), Shop.undo_cut], ids=["no grain", "not cut"])
def test_no_such_part_is_made_twice_once_the_reason_is_gone(shop, mend):
    count_ash(shop, "no")
    shop.mark_cut(job := solve(shop, ACROSS.replace(",5,", ",10,")), 1)
    count_ash(shop, "yes")
    replan(job, shop=shop)
    mend(shop, job)
    for _ in range(2):
        plan = replan(job, shop=shop)
        check(plan)
        assert [(part.quantity, part.extra) for part in plan.job.parts] == [(10, "")]
        assert plan.num_sheets == (2 if plan.cut else 3)


def test_a_recut_keeps_a_grain_that_came_after_the_job_was_cut(shop):
    count_ash(shop, "no")
    shop.mark_cut(job := solve(shop, ACROSS))
    shop.receive(listed(HEADER + "Ash,19,500,1300,1,,yes,yes,A1\n"))
    for _ in range(2):
        plan = replan(job, shop=shop, again="Front")
        assert (turned(plan), job_of(shop, job).status) == ([""] * 5, "partly cut")


def test_owed_parts_keep_such_a_grain_too(shop):
    shop.count(listed("material,thickness,length,width,quantity,grain,can order\nAsh,19,2440,1220,1,no,no\n"))
    shop.mark_cut(job := solve(shop, ACROSS.replace(",5,", ",10,")))
    count_ash(shop, "yes")
    assert (turned(replan(job, shop=shop)), account(shop, job)) == (["spare"] * 5, (0, 10, 0))


@pytest.mark.parametrize(("trim", "num_sheets"), [(5, 1), (30, 3)])
def test_so_does_a_new_trim_of_its_sheets(shop, trim, num_sheets):
    count_ash(shop, "no")
    job = solve(shop, ACROSS)
    count_ash(shop, "no", trim)
    assert "trims of Ash 19 mm" in job_of(shop, job).out_of_date
    plan = replan(job, shop=shop)
    assert ({plan.job.stock[sheet.stock].trim for sheet in plan.sheets}, plan.num_sheets) == ({mm(trim)}, num_sheets)
    assert job_of(shop, job).status == "planned"


def plan_together(shop, *jobs):
    number, _ = shop.together(jobs)
    stocked = shop.job(number).with_stock()
    search = shop.job(number).search_from_scratch(
        stocked.state.draft, understood(stocked.state.draft, stocked.rack).job
    )
    search.save(searched(search))
    return number


@pytest.mark.parametrize("order", [1, -1])
def test_each_list_of_a_joint_job_keeps_its_sizes_and_its_grain(shop, tmp_path, order):
    def sizes(job):
        planned = shop.plan(job).job
        return [(part.length, part.width, planned.grain_of(part)) for part in planned.parts]

    door = "name,length,width,material,thickness,edge l1,edge l2\nDoor,700,400,Teak veneer,19,ABS,ABS\n"
    files = [tmp_path / "a.csv", tmp_path / "b.csv"]
    settings = [{"band_thickness": 2, "no_rotation": False}, {"oversize": 5}][::order]
    for file in files:
        file.write_text(door, encoding="utf-8")
    jobs = [shop.solve(file, kerf=3, **own).number for file, own in zip(files, settings, strict=True)]
    alone = [size for job in jobs for size in sizes(job)]
    assert alone[::order] == [(mm(700), mm(396), "none"), (mm(705), mm(405), "length")]
    joint = plan_together(shop, *jobs)
    assert sizes(joint) == alone
    for _ in range(2):
        replan(joint, shop=shop, parts=files)
        assert sizes(joint) == alone


def test_jobs_that_are_planned_together_stay_linked(shop, tmp_path):
    first, second, third = solve(shop, TOPS), solve(shop, DOOR), solve(shop, DOOR)
    joint = plan_together(shop, first, second)
    assert [job.status for job in shop.jobs()][:2] == ["part of job 4"] * 2
    for step in (
        shop.resume,
        shop.mark_cut,
        lambda job: shop.together([job, third]),
        lambda job: replan(job, shop=shop),
        lambda job: replan(shop.plan(job)),
        lambda job: change_settings(shop, job, kerf="4 mm"),
        lambda job: export(shop.plan(job), tmp_path / "out"),
    ):
        with pytest.raises(InputError, match="is part of job 4"):
            step(first)

    state = shop.job(joint).state()
    shop.job(joint).save_draft(state.draft.called("Hall"), state.revision)
    change_settings(shop, joint, pass_price=1)
    assert (job_of(shop, joint).name, job_of(shop, joint).status) == ("Hall", "planned")
    shop.mark_cut(joint)
    assert [job.state for job in shop.jobs()] == ["cut", "cut", "planned", "cut"]
    shop.undo_cut(joint, 1)
    assert job_of(shop, first).state == "on hold"
    shop.mark_cut(joint)
    shop.delete(joint)
    assert job_of(shop, first).status == "cut in job 4"
    shop.undelete(joint)
    replan(joint, shop=shop, again="Door")
    assert job_of(shop, first).status == "part of job 4"
    shop.delete(joint)  # Only the recut is dropped.
    assert job_of(shop, first).status == "cut in job 4"


def test_a_folder_warns_of_sheets_that_are_missing(shop, tmp_path):
    export(shop.plan(solve(shop, TOPS)), folder := tmp_path / "out")
    assert not SavedPlan(folder).check(ignore)[1].warnings
    shop.count(oak(1))
    saved = SavedPlan(folder).export(NO_SETTINGS, Folder(folder), None, ignore)
    for warnings in (SavedPlan(folder).check(ignore)[1].warnings, saved.notes):
        assert [warning.split(" mm")[0] for warning in warnings] == ["Missing from the stock: 1 of Oak 19"]


def test_deleting_a_joint_job_frees_its_jobs(shop):
    jobs = [solve(shop, TOPS), solve(shop, DOOR), solve(shop, DOOR)]
    inner = plan_together(shop, *jobs[:2])
    outer = plan_together(shop, inner, jobs[2])
    assert [job.part_of for job in shop.jobs()] == [outer] * 4 + [None]
    shop.delete(outer)
    assert [job.part_of for job in shop.jobs()] == [inner, inner, None, None]
    shop.delete(inner)
    shop.resume(jobs[0])
    assert reserved(shop) == {2500: 2}
    shop.undelete(inner)
    assert (job_of(shop, jobs[0]).part_of, reserved(shop)) == (inner, {})
    shop.delete(inner)
    shop.mark_cut(jobs[0], 1)
    with pytest.raises(InputError, match="cannot come back"):
        shop.undelete(inner)
