import pytest

from sawplan import InputError
from sawplan import to_length as mm
from sawplan.model.options import SearchOptions
from sawplan.shop import saws
from sawplan.shop.draft import Draft
from sawplan.shop.stockroom import stamp_of
from sawplan.shop.understood import understood
from tests.shop.helpers import DOOR, TOPS, reserved, solve, sql


def change(office, job, **values):
    standing = office.standing(job)
    office.save(job, standing.draft.with_settings(values), standing.revision)
    return office.standing(job)


def test_a_price_a_name_or_the_search_needs_no_new_plan_even_once_sheets_are_cut(office):
    office.mark_cut(job := solve(office, TOPS, band_price={"Oak": 2}), 1)
    before = office.plan(job)
    standing = change(office, job, pass_price=0.4, cut_order="fence", band_price={"Ash": 1}, time_limit=5)
    office.save(job, standing.draft.called("Mr. Smith / hall"), standing.revision)
    plan = office.plan(job)
    assert (office.standing(job).is_up_to_date, plan.sheets) == (True, before.sheets)
    assert (plan.job.pass_price, plan.job.cut_order, plan.job.band_price) == (0.4, "fence", (("Ash", 1),))
    assert plan.job.name == office.jobs()[0].name == "Mr. Smith - hall"
    change(office, job, pass_price=None, band_price=None)
    assert (office.plan(job).job.pass_price, office.plan(job).job.band_price) == (None, ())


@pytest.mark.parametrize("wrong", [{"kerf": "banana"}, {"pass_price": -1}, {"workers": 0}, {"formats": "doc"}])
def test_a_wrong_setting_is_not_saved(office, wrong):
    before = office.standing(job := solve(office, TOPS))
    with pytest.raises(InputError):
        change(office, job, **wrong)
    assert office.standing(job) == before


def test_jobs_planned_together_reserve_their_stock_once(office):
    first, second = solve(office, TOPS), solve(office, DOOR, kerf=4)
    number, receipt = office.together([second, first])
    desk = office.desk(number)
    assert (reserved(office), understood(desk.standing.draft, desk.rack).job.num_pieces) == ({}, 3)
    assert ("--kerf" in receipt.warnings[0], desk.standing.draft.settings["kerf"]) == (True, "0 mm")
    office.mark_cut(first, 1)
    for numbers, why in (([first, second], "has cut sheets"), ([second], "at least two")):
        with pytest.raises(InputError, match=why):
            office.together(numbers)


def test_a_deleted_job_comes_back_and_is_on_hold_if_its_stock_has_gone(office):
    office.delete(job := solve(office, DOOR))
    office.undelete(job)
    assert reserved(office) == {"R1": 1}
    office.delete(job)
    solve(office, DOOR)
    assert "on hold" in office.undelete(job).warnings[0]
    assert (reserved(office), office.jobs()[0].state) == ({"R1": 1}, "on hold")


def test_a_search_keeps_only_its_last_plan_and_gives_way_to_another(office):
    desk = office.desk(job := office.copy(solve(office, TOPS)))
    mine, other = (
        office.afresh(job, desk.standing.draft, understood(desk.standing.draft, desk.rack).job) for _ in range(2)
    )
    checked = mine.search(SearchOptions(workers=1), lambda so_far: None)
    for _ in range(3):
        mine.keep(checked)
    assert sql(office.path, f"SELECT count(*) FROM plans WHERE job = {job}") == [(1,)]
    with pytest.raises(InputError, match="replaced or worked on"):
        other.keep(checked)
    office.sawing(job, office.standing(job).seen).mark_pass("1", 1, True)
    with pytest.raises(InputError, match="replaced or worked on"):
        mine.keep(checked)


@pytest.mark.parametrize("is_onward", [False, True])
def test_a_price_and_a_name_given_during_a_search_reach_its_plan_and_the_one_before(office, is_onward):
    desk = office.desk(job := solve(office, TOPS))
    afresh = office.afresh(job, desk.standing.draft, understood(desk.standing.draft, desk.rack).job)
    work = office.reworking(job, desk.standing.seen).onward() if is_onward else afresh
    checked = work.search(SearchOptions(workers=1), lambda so_far: None)
    first, _ = work.keep(checked)
    standing = change(office, job, pass_price=2)
    office.save(job, standing.draft.called("Hall"), standing.revision)
    last, _ = work.keep(checked)
    assert office.saved_plan(standing.job, first)[0] == last
    if is_onward:
        office.reworking(job, office.standing(job).seen).take_back()
    plan = office.plan(job)
    assert (office.standing(job).is_up_to_date, plan.job.name, plan.job.pass_price) == (True, "Hall", 2)


def test_a_plan_is_of_the_draft_that_was_read_and_not_of_a_later_one(office):
    desk = office.desk(job := solve(office, DOOR))
    read = understood(desk.standing.draft, desk.rack)
    change(office, job, kerf=8)
    work = office.afresh(job, read.draft, read.job)
    work.keep(work.search(SearchOptions(workers=1), lambda so_far: None))
    assert (office.standing(job).is_up_to_date, office.jobs()[0].standing) == (False, "planned; out of date")


def test_a_job_that_is_begun_at_the_saw_keeps_its_settings(office):
    job = solve(office, DOOR)
    office.sawing(job, office.standing(job).seen).mark_pass("1", 1, True)
    with pytest.raises(InputError, match="begun at the saw"):
        change(office, job, kerf=8)


def test_lengths_keep_their_meaning_when_the_unit_changes_and_an_odd_blade_is_doubted():
    draft = Draft(settings={"kerf": "3,2", "sheet": "2800x2070", "band": {"Oak": 2}, "seed": 1})
    inches = draft.with_settings({"units": "in"})
    assert inches.values_for(inches.lists[0]) == draft.values_for(draft.lists[0]) | {"usual_unit": "in"}
    doubts = [
        bool(saws.doubt_about(own)) for own in (inches.settings, {}, {"kerf": 0}, {"kerf": 32}, {"kerf": "0.125"})
    ]
    assert doubts == [False, False, False, True, True]


def test_a_cost_that_reckons_a_missing_price_is_known_as_an_estimate(office):
    solve(office, DOOR), solve(office, DOOR + "Back,900,500,1,Teak,6\n")
    assert [job.is_estimate for job in office.jobs()] == [False, True]


def test_the_defaults_are_changed_only_as_they_were_seen(office):
    seen = stamp_of(office.defaults())
    assert office.change_defaults({"kerf": "4"}, seen) == {"kerf": "4"}
    with pytest.raises(InputError, match="changed elsewhere"):
        office.change_defaults({"kerf": "5"}, seen)


@pytest.mark.parametrize("units", ["mm", "in"])
@pytest.mark.parametrize("earlier", saws.SAWS)
@pytest.mark.parametrize("kind", saws.SAWS)
def test_a_kind_of_saw_sets_its_rules_whatever_was_chosen_before(kind, earlier, units):
    def choose(draft, kind):
        return draft.with_settings(saws.settings_for(kind, draft.settings))

    plain = Draft(settings={"units": units})
    chosen = choose(choose(plain, earlier), kind)
    assert (chosen, saws.kind_of(chosen.settings)) == (choose(plain, kind), kind)
    assert choose(choose(plain, earlier).with_settings({"kerf": "5"}), kind).settings["kerf"] == "5"


def test_a_beam_saw_cuts_in_books(office):
    standing = change(office, solve(office, TOPS), **saws.settings_for("beam", {}))
    job = understood(standing.draft, None).job
    assert (job.has_books, job.kerf) == (True, mm(4.4))
