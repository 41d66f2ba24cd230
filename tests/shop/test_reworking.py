"""Edits, the saw's ticks and recuts, as the page asks for them."""

import random
import re
from contextlib import suppress
from dataclasses import replace

import pytest

from sawplan import InputError, check, replan
from sawplan import to_length as mm
from sawplan.model.options import SearchOptions
from sawplan.pipeline.arranging import rooms_on
from sawplan.revise.edits import PieceAt
from sawplan.shop.editor import Editor, Hand
from sawplan.shop.plans import Checked
from sawplan.shop.sawing import station_of
from tests.helpers import SAMPLES
from tests.revise.helpers import made, pieces
from tests.shop.helpers import PARTS, TOPS, on_hand, reserved, solve

SHELVES = TOPS + "Shelf,600,300,2,Oak,19\nBack,900,500,3,HDF,6\n"


class Desk:
    """One job, always as it is now."""

    def __init__(self, office, number):
        self.office, self.number = office, number

    standing = property(lambda self: self.office.standing(self.number))
    plan = property(lambda self: self.office.plan(self.number))
    editor = property(lambda self: Editor(self.standing, self.plan))
    work = property(lambda self: self.office.reworking(self.number, self.standing.seen))
    saw = property(lambda self: self.office.sawing(self.number, self.standing.seen))

    def station(self, sheet=None):
        return station_of(self.standing, Checked.of(self.plan), sheet)

    def find(self, name):
        parts = self.plan.job.parts
        sheets = self.editor.sheets.items()
        return next(
            PieceAt(n, at) for n, own in sheets for at, p in enumerate(own.pieces) if parts[p.part].name == name
        )

    def plan_the_rest(self):
        work = self.work.onward()
        work.keep(work.search(SearchOptions(workers=1), lambda so_far: None))


@pytest.fixture
def desk(office):
    return Desk(office, solve(office, SHELVES))


def test_edits_wait_beside_the_plan_until_they_are_saved_and_can_be_taken_back(desk):
    before, piece = desk.plan, desk.find("Back")
    desk.work.add(desk.editor.turn(piece))
    assert desk.plan == before
    desk.work.save()
    assert pieces(desk.plan)[piece.sheet] != pieces(before)[piece.sheet]
    assert (desk.standing.edits, "Print again" in " ".join(desk.standing.change.said)) == ({}, True)
    desk.work.take_back()
    assert (pieces(desk.plan), len(desk.standing.edits), desk.standing.change) == (pieces(before), 1, None)


def test_a_tray_is_not_saved_but_placed_by_planning_the_rest_which_leaves_a_locked_sheet(desk):
    piece, before = desk.find("Back"), made(desk.plan)
    desk.work.add(desk.editor.take_off(piece))
    desk.work.add(desk.editor.toggle_lock(piece.sheet))
    with pytest.raises(InputError, match="the tray has 1 piece"):
        desk.work.save()
    with pytest.raises(InputError, match="is locked"):
        desk.editor.turn(piece)
    desk.plan_the_rest()
    assert (made(desk.plan), len(pieces(desk.plan)[piece.sheet])) == (before, 2)
    again = replan(desk.number, shop=desk.office)
    assert (len(pieces(again)[piece.sheet]), "Kept, as locked" in again.changes[0]) == (2, True)
    for _ in range(2):
        desk.work.take_back()
    desk.work.drop(every=True)
    assert (desk.editor.marks.locked, len(pieces(desk.plan)[piece.sheet])) == (set(), 3)


def test_nobody_edits_or_ticks_a_plan_that_they_have_not_seen(desk):
    work, saw, edit = desk.work, desk.saw, desk.editor.turn(desk.find("Back"))
    desk.work.add(edit)
    with pytest.raises(InputError, match="edited elsewhere"):
        work.add(edit)
    desk.work.save()
    with pytest.raises(InputError, match="changed elsewhere"):
        saw.tick("1")


def test_an_edited_sheet_that_the_saw_has_begun_is_not_saved(desk):
    desk.work.add(desk.editor.turn(piece := desk.find("Back")))
    desk.saw.mark_pass(str(piece.sheet), 1, True)
    with pytest.raises(InputError, match="the saw has been at"):
        desk.work.save()
    desk.saw.start_over(str(piece.sheet))
    desk.work.save()
    desk.saw.tick(str(piece.sheet))
    with pytest.raises(InputError, match="cannot come back"):
        desk.work.take_back()


@pytest.mark.parametrize(
    ("rows", "settings", "why"),
    [
        ("a,2000,1000,1,HDF,6\nb,2100,1100,1,HDF,6\n", {}, "best free space on sheet . is .*, and a needs 2000 x 1000"),
        ("a,1200,400,1,HDF,6\nb,2040,1220,1,HDF,6\n", {"no_rotation": True}, "only if turned, and its grain forbids"),
        ("a,300,300,1,HDF,6\nb,2000,1220,1,HDF,6\n", {"stages": 2, "first_cut": "rip"}, "not free it in two stages"),
        ("a,300,300,1,HDF,6\nb,2440,1220,1,HDF,6\n", {}, "sheet . is full"),
    ],
)
def test_a_sheet_with_no_place_says_why(office, rows, settings, why):
    desk = Desk(office, solve(office, PARTS + rows, **settings))
    with pytest.raises(InputError, match=why):
        desk.editor.move(Hand(*desk.find("a")), desk.find("b").sheet, ())


@pytest.mark.parametrize(
    "settings",
    [{}, {"stages": "any", "min_waste": 8, "recut_trim": 12}, {"stages": "2+", "stack_height": 3}, {"batch_parts": 30}],
    ids=str,
)
def test_random_edits_lose_no_piece_pass_the_check_and_miss_no_place(office, settings):
    rng = random.Random(5)
    desk = Desk(office, office.solve(SAMPLES / "kitchen.csv", kerf=3.2, trim=10, workers=1, **settings).number)
    plan = desk.plan
    for _ in range(40):
        editor = Editor(desk.standing, plan)
        sheet = rng.choice(list(editor.sheets))
        piece, tray = PieceAt(sheet, rng.randrange(len(editor.sheets[sheet].pieces))), list(editor.tray_for(sheet))
        hand = Hand(sheet, tray[0], True) if tray else Hand(*piece)
        fellows = [at for at in editor.fellows(sheet) if at in editor.sheets]
        places = editor.places(hand, editor.likely_sheets(hand, lambda at: rooms_on(plan.job, plan.by_number[at])))
        assert set(places) == set(editor.places(hand, fellows))
        if places and rng.random() < 0.6:
            place = rng.choice(places)
            desk.work.add(editor.move(hand, place.sheet, place.rect))
            assert Editor(desk.standing, plan).sheets[place.sheet] == place.after
            continue
        with suppress(InputError):
            other = PieceAt(rng.choice(fellows), 0)
            desk.work.add(editor.swap(piece, other) if rng.random() < 0.6 else editor.take_off(piece))
    assert len(desk.standing.edits) > 15
    desk.plan_the_rest()
    check(desk.plan)
    assert made(desk.plan) == made(plan)


@pytest.mark.parametrize("settings", [{}, {"stack_height": 2}, {"cut_order": "fence"}], ids=str)
def test_the_saw_is_led_through_every_pass_of_every_sheet_once(office, settings):
    desk = Desk(office, solve(office, SHELVES + "Side,2000,1100,3,HDF,6\n", kerf=4, trim_left=9, **settings))
    checked, passes = Checked.of(desk.plan), []
    while station := station_of(desk.standing, checked):
        sheets = ",".join(map(str, station.layout.sheet_numbers))
        if station.next:
            assert station.next.sheets == station.layout.sheet_numbers
            assert "stack_height" not in settings or len(station.next.sheets) <= 2
            passes += [(sheet, station.next.number) for sheet in station.next.sheets]
            desk.saw.mark_pass(sheets, station.next.number, True)
        else:
            desk.saw.tick(sheets)
    every = [(sheet, at + 1) for own in checked.layouts for sheet in own.sheet_numbers for at in range(len(own.cuts))]
    assert (sorted(passes), office.jobs()[0].state, reserved(office)) == (sorted(every), "cut", {})
    assert (passes == every) == (not settings)


def test_the_saw_goes_on_where_it_left_off_also_after_a_recut(desk):
    back, top = desk.find("Back"), desk.find("Top")
    desk.saw.mark_pass(str(back.sheet), 1, True)
    desk.work.recut(top.sheet, desk.plan.by_number[top.sheet].pieces[top.place].part, 1)
    assert desk.station().next == ((back.sheet,), 2)


def test_a_recut_comes_from_the_offcut_of_its_own_sheet_and_can_be_taken_back(office):
    desk = Desk(office, solve(office, PARTS + "Door,1000,1000,1,Oak,19\n"))
    desk.saw.tick("1")
    before = on_hand(office)
    desk.work.recut(1, 0, 1)
    stock = desk.plan.job.stock[desk.plan.by_number[2].stock]
    assert (reserved(office), stock.length, on_hand(office)) == ({stock.id: 1}, mm(1500), before)
    assert not re.search("--|cost", " ".join(desk.standing.change.said))  # which the saw's tablet shows
    desk.work.take_back()
    assert (reserved(office), office.jobs()[0].state, on_hand(office)) == ({}, "cut", before)
    for wrong in ((1, 5, 1), (7, 0, 1), (1, 0, 2)):
        with pytest.raises(InputError):
            desk.work.recut(*wrong)


def test_edits_that_wait_outlive_a_recut_and_its_undoing(desk):
    back, top = desk.find("Back"), desk.find("Top")
    desk.work.add(desk.editor.take_off(back))
    edited = desk.editor.sheets[back.sheet]
    desk.work.recut(back.sheet, desk.plan.by_number[back.sheet].pieces[0].part, 1)
    desk.work.take_back()
    replan(desk.number, shop=desk.office, again="Top")
    assert (desk.standing.change.cause, desk.editor.sheets[back.sheet].strips) == ("recut", edited.strips)
    desk.plan_the_rest()
    assert (made(desk.plan)["Back"], made(desk.plan)["Top (recut)"], top.sheet in desk.plan.by_number) == (3, 1, True)


def test_a_recut_is_not_dropped_unasked_once_the_plan_is_out_of_date(desk):
    desk.work.recut(1, desk.plan.by_number[1].pieces[0].part, 1)
    desk.office.save(desk.number, desk.standing.draft.with_settings({"kerf": "1"}), desk.standing.revision)
    assert desk.standing.has_handwork


def test_a_plan_that_comes_back_finds_its_own_offcut_again(office):
    desk = Desk(office, solve(office, PARTS + "Door,1000,1000,1,Oak,19\n"))
    desk.saw.tick("1")
    desk.work.recut(1, 0, 1)
    desk.saw.untick("1")
    desk.plan_the_rest()
    office.hold(desk.number)
    desk.work.take_back()
    desk.saw.tick(None)
    assert (on_hand(office)[2500], "J1-1" in on_hand(office)) == (3, False)


def test_a_piece_is_followed_to_where_a_turn_takes_it(office):
    desk = Desk(office, office.solve(SAMPLES / "kitchen.csv", kerf=3.2, workers=1).number)
    editor, moved = desk.editor, 0
    for number, sheet in editor.sheets.items():
        for at, piece in enumerate(sheet.pieces):
            with suppress(InputError):
                edit = editor.turn(PieceAt(number, at))
                place = editor.place_after(Hand(number, at), edit, ())
                after = Editor(replace(desk.standing, edits={1: edit}), editor.plan).sheets[number].pieces[place]
                assert after == replace(piece, is_rotated=not piece.is_rotated)
                moved += place != at
    assert moved
