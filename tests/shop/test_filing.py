import pytest

from sawplan import InputError
from sawplan import to_length as mm
from sawplan.model.settings import NO_SETTINGS
from sawplan.settings_file import typed_for_storing
from sawplan.shop import saws
from sawplan.shop.draft import CutList, Draft
from sawplan.shop.inventory import stamp_of
from sawplan.shop.shop import Shop
from sawplan.shop.understood import understood
from tests.helpers import change_settings, given_settings
from tests.shop.helpers import DOOR, TOPS, reserved, searched, solve, sql


def test_a_price_a_name_or_the_search_needs_no_new_plan_even_once_sheets_are_cut(shop):
    shop.mark_cut(job := solve(shop, TOPS, band_price={"Oak": 2}), 1)
    before = shop.plan(job)
    state = change_settings(shop, job, pass_price=0.4, cut_order="fence", band_price={"Ash": 1}, time_limit=5)
    shop.job(job).save_draft(state.draft.called("Mr. Smith / hall"), state.revision)
    plan = shop.plan(job)
    assert (shop.job(job).state().is_up_to_date, plan.sheets) == (True, before.sheets)
    assert (plan.job.prices.pass_price, plan.job.cut_order, plan.job.prices.band_price) == (0.4, "fence", (("Ash", 1),))
    assert plan.job.name == shop.jobs()[0].name == "Mr. Smith - hall"
    change_settings(shop, job, pass_price=None, band_price=None)
    assert (shop.plan(job).job.prices.pass_price, shop.plan(job).job.prices.band_price) == (None, ())


@pytest.mark.parametrize(
    "wrong",
    [
        {"kerf": "banana"},
        {"pass_price": -1},
        {"cycle_cost": -1},
        {"band_price": {"Oak": -1}},
        {"workers": 0},
        {"formats": "doc"},
    ],
)
def test_a_wrong_setting_is_not_saved(shop, wrong):
    before = shop.job(job := solve(shop, TOPS)).state()
    with pytest.raises(InputError):
        change_settings(shop, job, **typed_for_storing(given_settings(**wrong), "mm").values())
    assert shop.job(job).state() == before


def test_jobs_planned_together_reserve_their_stock_once(shop):
    first, second = solve(shop, TOPS), solve(shop, DOOR, kerf=4)
    number, receipt = shop.together([second, first])
    stocked = shop.job(number).with_stock()
    assert (reserved(shop), understood(stocked.state.draft, stocked.rack).job.num_pieces) == ({}, 3)
    assert ("--kerf" in str(receipt.warnings[0]), stocked.state.settings.kerf) == (True, "0 mm")
    shop.delete(number)
    shop.mark_cut(first, 1)
    for numbers, why in (([first, second], "has cut sheets"), ([second], "at least two")):
        with pytest.raises(InputError, match=why):
            shop.together(numbers)


def test_a_deleted_job_comes_back_and_is_on_hold_if_its_stock_has_gone(shop):
    shop.delete(job := solve(shop, DOOR))
    shop.undelete(job)
    assert reserved(shop) == {"R1": 1}
    shop.delete(job)
    solve(shop, DOOR)
    assert "on hold" in shop.undelete(job).warnings[0]
    assert (reserved(shop), shop.jobs()[0].state) == ({"R1": 1}, "on hold")


def test_a_search_keeps_only_its_last_plan_and_gives_way_to_another(shop):
    stocked = shop.job(job := shop.copy(solve(shop, TOPS))).with_stock()
    mine, other = (
        shop.job(job).search_from_scratch(stocked.state.draft, understood(stocked.state.draft, stocked.rack).job)
        for _ in range(2)
    )
    checked = searched(mine)
    for _ in range(3):
        mine.save(checked)
    assert sql(shop.path, f"SELECT count(*) FROM plans WHERE job = {job}") == [(1,)]
    with pytest.raises(InputError, match="replaced or worked on"):
        other.save(checked)
    shop.job(job).mark_pass("1", 1, True, shop.job(job).state().version)
    with pytest.raises(InputError, match="replaced or worked on"):
        mine.save(checked)


@pytest.mark.parametrize("is_onward", [False, True])
def test_a_price_and_a_name_given_during_a_search_reach_its_plan_and_the_one_before(shop, is_onward):
    stocked = shop.job(job := solve(shop, TOPS)).with_stock()
    afresh = shop.job(job).search_from_scratch(stocked.state.draft, understood(stocked.state.draft, stocked.rack).job)
    work = shop.job(job).search_on(stocked.state.version) if is_onward else afresh
    checked = searched(work)
    first = work.save(checked).state
    state = change_settings(shop, job, pass_price=2)
    shop.job(job).save_draft(state.draft.called("Hall"), state.revision)
    last = work.save(checked).state
    assert shop.job_by_number(job).store.plan_of(first)[0].plan == last.plan != first.plan
    if is_onward:
        shop.job(job).take_back(shop.job(job).state().version)
    plan = shop.plan(job)
    assert (shop.job(job).state().is_up_to_date, plan.job.name, plan.job.prices.pass_price) == (True, "Hall", 2)


def test_a_plan_is_of_the_draft_that_was_read_and_not_of_a_later_one(shop):
    stocked = shop.job(job := solve(shop, DOOR)).with_stock()
    read = understood(stocked.state.draft, stocked.rack)
    change_settings(shop, job, kerf=8)
    work = shop.job(job).search_from_scratch(read.draft, read.job)
    work.save(searched(work))
    assert (shop.job(job).state().is_up_to_date, shop.jobs()[0].status) == (False, "planned; out of date")


def test_a_job_that_is_begun_at_the_saw_keeps_its_settings(shop):
    job = solve(shop, DOOR)
    shop.job(job).mark_pass("1", 1, True, shop.job(job).state().version)
    with pytest.raises(InputError, match="begun at the saw"):
        change_settings(shop, job, kerf=8)


def test_lengths_keep_their_meaning_when_the_unit_changes_and_an_odd_blade_is_doubted():
    typed = typed_for_storing(given_settings(kerf="3,2", sheet="2800x2070", band={"Oak": 2}), "mm")
    inches = Draft(settings=typed).with_settings(given_settings(usual_unit="in")).settings
    assert (inches.kerf, inches.sheet, inches.band) == ("3,2 mm", "2800 mm x 2070 mm", {"Oak": "2 mm"})
    blades = [inches.kerf, None, "0 mm", "32 mm", "0.125 mm"]
    assert [bool(saws.doubt_about(given_settings(kerf=blade))) for blade in blades] == [False, False, False, True, True]


def test_a_cost_that_reckons_a_missing_price_is_known_as_an_estimate(shop):
    solve(shop, DOOR), solve(shop, DOOR + "Back,900,500,1,Teak,6\n")
    assert [job.is_estimate for job in shop.jobs()] == [False, True]


def test_the_defaults_are_changed_only_as_they_were_seen(shop):
    seen = stamp_of(shop.defaults())
    assert shop.change_defaults(given_settings(kerf="4 mm"), stamp=seen).kerf == "4 mm"
    with pytest.raises(InputError, match="changed elsewhere"):
        shop.change_defaults(given_settings(kerf="5 mm"), stamp=seen)


@pytest.mark.parametrize("units", ["mm", "in"])
@pytest.mark.parametrize("earlier", saws.SAWS)
@pytest.mark.parametrize("kind", saws.SAWS)
def test_a_kind_of_saw_sets_its_rules_whatever_was_chosen_before(kind, earlier, units):
    def choose(draft, kind):
        return draft.with_settings(*saws.changes_for(kind, draft.settings, units))

    plain = Draft(settings=given_settings(usual_unit=units))
    chosen = choose(choose(plain, earlier), kind)
    assert (chosen, saws.kind_of(chosen.settings)) == (choose(plain, kind), kind)
    assert choose(choose(plain, earlier).with_settings(given_settings(kerf="5 mm")), kind).settings.kerf == "5 mm"


def test_a_beam_saw_cuts_in_books(shop):
    state = change_settings(shop, solve(shop, TOPS), **saws.changes_for("beam", NO_SETTINGS, "mm")[0].values())
    job = understood(state.draft, None).job
    assert (job.has_books, job.kerf) == (True, mm(4.4))


def test_jobs_planned_together_keep_the_units_of_their_lists(tmp_path):
    shop = Shop(tmp_path / "shop.db")
    inches, _ = shop.begin(CutList("shelf.csv", b"length,width\n30,11\n"))
    change_settings(shop, inches, usual_unit="in")
    millimetres, _ = shop.begin(CutList("door.csv", b"length,width\n716,596\n"))
    number, _ = shop.together([inches, millimetres])
    parts = understood(shop.job(number).state().draft, None).job.parts
    assert [(part.length, part.width) for part in parts] == [(mm("30in"), mm("11in")), (mm(716), mm(596))]


@pytest.mark.parametrize(
    ("text", "sizes"),
    [
        ("Sizes in cm\nlength,width\n72,56\n\nSizes in mm\nlength,width\n200,100\n", [(720, 560), (200, 100)]),
        ("Sizes in mm\nlength,width\n200,100\n\nSizes in inches\nlength,width\n30,11\n", [(200, 100), (762, 279.4)]),
        ("length,width\n720,560\n23 1/4,11 1/2\n600,400\n", [(720, 560), (590.55, 292.1), (600, 400)]),
    ],
)
def test_a_list_in_two_units_keeps_both_when_it_is_planned_with_another(tmp_path, text, sizes):
    shop = Shop(tmp_path / "shop.db")
    mixed, _ = shop.begin(CutList("mixed.csv", text.encode()))
    door, _ = shop.begin(CutList("door.csv", b"length,width\n716,596\n"))
    number, _ = shop.together([mixed, door])
    parts = understood(shop.job(number).state().draft, None).job.parts
    expected = [(mm(length), mm(width)) for length, width in [*sizes, (716, 596)]]
    assert [(part.length, part.width) for part in parts] == expected
