"""Spelling, renaming and joining materials."""

import pytest

from sawplan import InputError, replan
from sawplan.shop.naming import JoinQuestionError
from tests.shop.helpers import HEADER, PARTS, TOPS, job_of, listed, on_hand, reserved, solve, to_order

WALNUT = HEADER + "Walnut,19,2500,1240,3,150,yes,,\nWalnut,19,2800,2070,1,200,yes,,\nWalnut,19,700,500,1,,,yes,W1\n"


def materials_of(shop, job):
    return [material.label("mm") for material in shop.plan(job).job.materials]


@pytest.mark.parametrize("boards", [["MFC 18"], ["MFC 18", "MFC 8"]])
def test_one_decor_code_serves_every_thickness(shop, boards):
    shop.receive(listed(HEADER + "MFC,18,2800,2070,1,,,,\nMFC,8,2800,2070,1,,,,\n"))
    assert [shop.spell("W980 ST2", board).warnings for board in boards] == [[]] * len(boards)
    job = solve(shop, PARTS + "Side,700,500,1,W980 ST2,18\nBack,700,500,1,w980 st2,8\n")
    assert materials_of(shop, job) == ["MFC 18 mm", "MFC 8 mm"]


def test_a_code_that_moves_to_another_board_puts_its_plans_out_of_date(shop):
    shop.receive(listed(WALNUT))
    shop.spell("H1", "Oak")
    by_code, by_name = solve(shop, TOPS.replace("Oak", "H1")), solve(shop, TOPS)
    assert "meant Oak 19 mm until now" in shop.spell("H1", "Walnut").warnings[0]
    assert [job_of(shop, job).is_out_of_date for job in (by_code, by_name)] == [True, False]


def test_a_join_asks_first_and_can_be_undone(shop):
    shop.receive(listed(WALNUT))
    walnut_job = solve(shop, TOPS.replace("Oak", "Walnut"))
    before = shop.inventory.overview(), shop.movements()
    with pytest.raises(JoinQuestionError, match="Walnut 19 mm is a material of its own, with 5 on hand"):
        shop.inventory.spell("Walnut", "Oak", may_join=False)
    assert (shop.inventory.overview(), shop.movements()) == before

    number = shop.spell("Walnut", "Oak").number
    assert ({item.material.name for item, _ in shop.stock()}, on_hand(shop)[2500]) == ({"Oak", "HDF"}, 7)
    later_job = solve(shop, PARTS + "Top,2000,1000,1,Walnut,19\n")
    assert "out of date" in shop.undo(number).warnings[0]
    assert [job_of(shop, job).is_out_of_date for job in (walnut_job, later_job)] == [False, True]
    shop.delete(later_job)
    assert (shop.inventory.overview(), shop.movements()) == before


def test_a_join_is_not_undone_once_the_pile_of_both_is_cut(shop):
    shop.receive(listed(WALNUT))
    number = shop.spell("Walnut", "Oak").number
    shop.mark_cut(solve(shop, TOPS))
    with pytest.raises(InputError, match="has been cut since"):
        shop.undo(number)


def test_nor_while_a_job_that_took_one_for_the_other_is_partly_cut(shop):
    shop.receive(listed(WALNUT))
    number = shop.spell("Walnut", "Oak").number
    job = solve(shop, PARTS + "Top,2000,1000,1,Walnut,19\nBack,900,600,1,HDF,3\n")
    backs = [at for at, sheet in shop.plan(job).by_number.items() if sheet.material.name == "HDF"]
    shop.mark_cut(job, backs)
    with pytest.raises(InputError, match="planned with the two as one, and is partly cut"):
        shop.undo(number)
    shop.undo_cut(job)
    assert "out of date" in shop.undo(number).warnings[0]


def test_the_question_of_a_join_says_what_becomes_of_the_grain(shop):
    shop.receive(listed(HEADER + "Plain,19,2500,1250,1,40,no,no,\n"))
    with pytest.raises(JoinQuestionError, match="They differ in grain, and all of it would have grain"):
        shop.inventory.spell("Plain", "Oak", may_join=False)


def test_a_job_with_both_materials_is_replanned_and_cut_after_a_join(shop):
    shop.receive(listed(WALNUT))
    job = solve(shop, TOPS + "Lid,2500,1240,1,Walnut,19\n")
    shop.spell("Walnut", "Oak")
    assert replan(job, shop=shop, again="Lid").owed.total == 0
    shop.mark_cut(job)
    assert sum(on_hand(shop).get(length, 0) for length in (2500, 2800)) == 4


def test_a_job_that_asked_for_an_unknown_material_takes_the_stock_that_it_turns_out_to_be(shop):
    job = solve(shop, PARTS + "Back,2000,1000,2,Hardboard,6\n")
    shop.receive(listed(HEADER + "HDF,6,2440,1220,1,,,,\n"))
    shop.spell("Hardboard", "HDF")
    assert (reserved(shop), to_order(shop)) == ({2440: 1}, {2440: (1, 14, [job])})


@pytest.mark.parametrize("keeps_old_name", [True, False])
def test_a_rename_keeps_the_spellings_the_prices_the_history_and_the_jobs(shop, keeps_old_name):
    shop.spell("Eiche", "Oak")
    shop.mark_cut(job := solve(shop, TOPS), 1)
    shop.rename_material("Oak 19", "H1180")
    item, _ = shop.stock()[0]
    assert (item.material.name, item.cost, item.has_grain, len(shop.movements())) == ("H1180", 118, True, 4)
    assert [text for text, _ in shop.inventory.overview().spellings] == ["Eiche", "Oak"]
    if not keeps_old_name:
        shop.spell("Oak", None)
    assert "The list is as it was." in replan(job, shop=shop, parts=listed(TOPS)).changes
    assert (materials_of(shop, job), reserved(shop), to_order(shop)) == (["Oak 19 mm"], {2500: 1}, {})
    shop.mark_cut(job)
    assert {item.material.name for item, _ in shop.stock()} == {"H1180", "HDF"}


def test_a_rename_changes_no_grain_and_takes_no_other_materials_name(shop):
    shop.receive(listed(WALNUT))
    shop.rename_material("HDF", "Walnut veneer")
    assert [item.has_grain for item, _ in shop.stock()][2] is False
    for name, message in (("walnut", "a material of its own"), (" ", "needs a name")):
        with pytest.raises(InputError, match=message):
            shop.rename_material("Oak", name)
