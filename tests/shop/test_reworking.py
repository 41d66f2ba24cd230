"""Edits, the saw's ticks and recuts, as the page asks for them."""

import random
import re
from contextlib import suppress
from dataclasses import replace

import pytest

from sawplan import InputError, check, replan
from sawplan import to_length as mm
from sawplan.layout.checked import Checked
from sawplan.pipeline.arranging import rooms_on
from sawplan.revise.edits import PieceAt
from sawplan.shop.sawing import station_of
from sawplan.web.wording import for_the_page
from sawplan.workflow.editor import Editor, Hand
from tests.helpers import SAMPLES, change_settings
from tests.revise.helpers import made, pieces
from tests.shop.helpers import PARTS, TOPS, on_hand, reserved, searched, solve

SHELVES = TOPS + "Shelf,600,300,2,Oak,19\nBack,900,500,3,HDF,6\n"


class Tab:
    """One job, always as it is now."""

    def __init__(self, shop, number):
        self.shop, self.number, self.job = shop, number, shop.job_by_number(number)

    state = property(lambda self: self.job.state())
    seen = property(lambda self: self.state.version)
    plan = property(lambda self: self.shop.plan(self.number))
    editor = property(lambda self: Editor(self.state, self.plan))

    def station(self, sheet=None):
        return station_of(self.state, Checked.of(self.plan), sheet)

    def find(self, name):
        parts = self.plan.job.parts
        sheets = self.editor.sheets.items()
        return next(
            PieceAt(n, at) for n, own in sheets for at, p in enumerate(own.pieces) if parts[p.part].name == name
        )

    def plan_the_rest(self):
        work = self.job.search_on(self.seen)
        work.save(searched(work))


@pytest.fixture
def tab(shop):
    return Tab(shop, solve(shop, SHELVES))


def test_edits_wait_beside_the_plan_until_they_are_saved_and_can_be_taken_back(tab):
    before, piece = tab.plan, tab.find("Back")
    tab.job.add_edit(tab.editor.turn(piece), tab.seen)
    assert tab.plan == before
    tab.job.save_edits(tab.seen)
    assert pieces(tab.plan)[piece.sheet] != pieces(before)[piece.sheet]
    assert (tab.state.edits, "Print again" in " ".join(map(for_the_page, tab.state.change.sentences))) == ({}, True)
    tab.job.take_back(tab.seen)
    assert (pieces(tab.plan), len(tab.state.edits), tab.state.change) == (pieces(before), 1, None)


def test_a_tray_is_not_saved_but_placed_by_planning_the_rest_which_leaves_a_locked_sheet(tab):
    piece, before = tab.find("Back"), made(tab.plan)
    tab.job.add_edit(tab.editor.take_off(piece), tab.seen)
    tab.job.add_edit(tab.editor.toggle_lock(piece.sheet), tab.seen)
    with pytest.raises(InputError, match="the tray has 1 piece"):
        tab.job.save_edits(tab.seen)
    with pytest.raises(InputError, match="is locked"):
        tab.editor.turn(piece)
    tab.plan_the_rest()
    assert (made(tab.plan), len(pieces(tab.plan)[piece.sheet])) == (before, 2)
    again = replan(tab.number, shop=tab.shop)
    assert (len(pieces(again)[piece.sheet]), "Kept, as locked" in again.changes[0]) == (2, True)
    for _ in range(2):
        tab.job.take_back(tab.seen)
    tab.job.drop_edits(tab.seen)
    assert (tab.editor.marks.locked, len(pieces(tab.plan)[piece.sheet])) == (set(), 3)


def test_nobody_edits_or_ticks_a_plan_that_they_have_not_seen(tab):
    seen, edit = tab.seen, tab.editor.turn(tab.find("Back"))
    tab.job.add_edit(edit, tab.seen)
    with pytest.raises(InputError, match="edited elsewhere"):
        tab.job.add_edit(edit, seen)
    tab.job.save_edits(tab.seen)
    with pytest.raises(InputError, match="changed elsewhere"):
        tab.job.mark_cut("1", seen)


def test_an_edited_sheet_that_the_saw_has_begun_is_not_saved(tab):
    tab.job.add_edit(tab.editor.turn(piece := tab.find("Back")), tab.seen)
    tab.job.mark_pass(str(piece.sheet), 1, True, tab.seen)
    with pytest.raises(InputError, match="the saw has been at"):
        tab.job.save_edits(tab.seen)
    tab.job.start_over(str(piece.sheet), tab.seen)
    tab.job.save_edits(tab.seen)
    tab.job.mark_cut(str(piece.sheet), tab.seen)
    with pytest.raises(InputError, match="cannot come back"):
        tab.job.take_back(tab.seen)


@pytest.mark.parametrize(
    ("rows", "settings", "why"),
    [
        ("a,2000,1000,1,HDF,6\nb,2100,1100,1,HDF,6\n", {}, "best free space on sheet . is .*, and a needs 2000 x 1000"),
        ("a,1200,400,1,HDF,6\nb,2040,1220,1,HDF,6\n", {"no_rotation": True}, "only if turned, and its grain forbids"),
        ("a,300,300,1,HDF,6\nb,2000,1220,1,HDF,6\n", {"stages": 2, "first_cut": "rip"}, "not free it in two stages"),
        ("a,300,300,1,HDF,6\nb,2440,1220,1,HDF,6\n", {}, "sheet . is full"),
    ],
)
def test_a_sheet_with_no_place_says_why(shop, rows, settings, why):
    tab = Tab(shop, solve(shop, PARTS + rows, **settings))
    with pytest.raises(InputError, match=why):
        tab.editor.move(Hand(*tab.find("a")), tab.find("b").sheet, ())


@pytest.mark.parametrize(
    "settings",
    [{}, {"stages": "any", "min_waste": 8, "recut_trim": 12}, {"stages": "2+", "stack_height": 3}, {"batch_parts": 30}],
    ids=str,
)
def test_random_edits_lose_no_piece_pass_the_check_and_miss_no_place(shop, settings):
    rng = random.Random(5)
    tab = Tab(shop, shop.solve(SAMPLES / "kitchen.csv", kerf=3.2, trim=10, workers=1, **settings).number)
    plan = tab.plan
    for _ in range(40):
        editor = Editor(tab.state, plan)
        sheet = rng.choice(list(editor.sheets))
        piece, tray = PieceAt(sheet, rng.randrange(len(editor.sheets[sheet].pieces))), list(editor.tray_for(sheet))
        hand = Hand(sheet, tray[0], True) if tray else Hand(*piece)
        fellows = [at for at in editor.fellows(sheet) if at in editor.sheets]
        places = editor.places(hand, editor.likely_sheets(hand, lambda at: rooms_on(plan.job, plan.by_number[at])))
        assert set(places) == set(editor.places(hand, fellows))
        if places and rng.random() < 0.6:
            place = rng.choice(places)
            tab.job.add_edit(editor.move(hand, place.sheet, place.rect), tab.seen)
            assert Editor(tab.state, plan).sheets[place.sheet] == place.after
            continue
        with suppress(InputError):
            other = PieceAt(rng.choice(fellows), 0)
            tab.job.add_edit(editor.swap(piece, other) if rng.random() < 0.6 else editor.take_off(piece), tab.seen)
    assert len(tab.state.edits) > 15
    tab.plan_the_rest()
    check(tab.plan)
    assert made(tab.plan) == made(plan)


@pytest.mark.parametrize("settings", [{}, {"stack_height": 2}, {"cut_order": "fence"}], ids=str)
def test_the_saw_is_led_through_every_pass_of_every_sheet_once(shop, settings):
    tab = Tab(shop, solve(shop, SHELVES + "Side,2000,1100,3,HDF,6\n", kerf=4, trim_left=9, **settings))
    checked, passes = Checked.of(tab.plan), []
    while station := station_of(tab.state, checked):
        sheets = ",".join(map(str, station.layout.sheet_numbers))
        if station.next:
            assert station.next.sheets == station.layout.sheet_numbers
            assert "stack_height" not in settings or len(station.next.sheets) <= 2
            passes += [(sheet, station.next.number) for sheet in station.next.sheets]
            tab.job.mark_pass(sheets, station.next.number, True, tab.seen)
        else:
            tab.job.mark_cut(sheets, tab.seen)
    every = [(sheet, at + 1) for own in checked.layouts for sheet in own.sheet_numbers for at in range(len(own.cuts))]
    assert (sorted(passes), shop.jobs()[0].state, reserved(shop)) == (sorted(every), "cut", {})
    assert (passes == every) == (not settings)


def test_the_saw_goes_on_where_it_left_off_also_after_a_recut(tab):
    back, top = tab.find("Back"), tab.find("Top")
    tab.job.mark_pass(str(back.sheet), 1, True, tab.seen)
    tab.job.recut(top.sheet, tab.plan.by_number[top.sheet].pieces[top.place].part, 1, tab.seen)
    assert tab.station().next == ((back.sheet,), 2)


def test_a_recut_comes_from_the_offcut_of_its_own_sheet_and_can_be_taken_back(shop):
    tab = Tab(shop, solve(shop, PARTS + "Door,1000,1000,1,Oak,19\n"))
    tab.job.mark_cut("1", tab.seen)
    before = on_hand(shop)
    tab.job.recut(1, 0, 1, tab.seen)
    stock = tab.plan.job.stock[tab.plan.by_number[2].stock]
    assert (reserved(shop), stock.length, on_hand(shop)) == ({stock.id: 1}, mm(1500), before)
    assert not re.search(
        "--|cost", " ".join(map(for_the_page, tab.state.change.sentences))
    )  # which the saw's tablet shows
    tab.job.take_back(tab.seen)
    assert (reserved(shop), shop.jobs()[0].state, on_hand(shop)) == ({}, "cut", before)
    for wrong in ((1, 5, 1), (7, 0, 1), (1, 0, 2)):
        with pytest.raises(InputError):
            tab.job.recut(*wrong, tab.seen)


def test_edits_that_wait_outlive_a_recut_and_its_undoing(tab):
    back, top = tab.find("Back"), tab.find("Top")
    tab.job.add_edit(tab.editor.take_off(back), tab.seen)
    edited = tab.editor.sheets[back.sheet]
    tab.job.recut(back.sheet, tab.plan.by_number[back.sheet].pieces[0].part, 1, tab.seen)
    tab.job.take_back(tab.seen)
    replan(tab.number, shop=tab.shop, again="Top")
    assert (tab.state.change.cause, tab.editor.sheets[back.sheet].strips) == ("recut", edited.strips)
    tab.plan_the_rest()
    assert (made(tab.plan)["Back"], made(tab.plan)["Top (recut)"], top.sheet in tab.plan.by_number) == (3, 1, True)


def test_a_recut_is_not_dropped_unasked_once_the_plan_is_out_of_date(tab):
    tab.job.recut(1, tab.plan.by_number[1].pieces[0].part, 1, tab.seen)
    change_settings(tab.shop, tab.number, kerf="1 mm")
    assert tab.state.has_handwork


def test_a_plan_that_comes_back_finds_its_own_offcut_again(shop):
    tab = Tab(shop, solve(shop, PARTS + "Door,1000,1000,1,Oak,19\n"))
    tab.job.mark_cut("1", tab.seen)
    tab.job.recut(1, 0, 1, tab.seen)
    tab.job.undo_cut("1", tab.seen)
    tab.plan_the_rest()
    shop.hold(tab.number)
    tab.job.take_back(tab.seen)
    tab.job.mark_cut(None, tab.seen)
    assert (on_hand(shop)[2500], "J1-1" in on_hand(shop)) == (3, False)


def test_a_piece_is_followed_to_where_a_turn_takes_it(shop):
    tab = Tab(shop, shop.solve(SAMPLES / "kitchen.csv", kerf=3.2, workers=1).number)
    editor, moved = tab.editor, 0
    for number, sheet in editor.sheets.items():
        for at, piece in enumerate(sheet.pieces):
            with suppress(InputError):
                edit = editor.turn(PieceAt(number, at))
                place = editor.place_after(Hand(number, at), edit, ())
                after = Editor(replace(tab.state, edits={1: edit}), editor.plan).sheets[number].pieces[place]
                assert after == replace(piece, is_rotated=not piece.is_rotated)
                moved += place != at
    assert moved
