import pytest

from sawplan import CheckError, InputError, Plan, check, export, replan
from sawplan import to_length as mm
from sawplan.revise.edits import PieceAt, move, places_for, put, swap, take_off, turn
from tests.helpers import job_of, sheet_of
from tests.revise.helpers import changed, holders, pieces


def two_sheets(**more):
    job = job_of((1000, 600), (800, 600), (2000, 1100), (400, 300), **more)
    return Plan(job, (sheet_of([[0], [1]]), sheet_of([[2], [3]])))


def in_mm(place):
    return place.sheet, *(side // mm(1) for side in place.rect)


def test_the_places_of_a_piece():
    assert sorted(map(in_mm, places_for(two_sheets(grain="length"), PieceAt(2, 1)))) == [
        (1, 0, 600, 400, 300),
        (1, 1800, 0, 400, 300),
        (2, 2000, 0, 400, 300),
    ]
    assert (1, 0, 600, 300, 400) in map(in_mm, places_for(two_sheets(), PieceAt(2, 1)))


def test_a_looser_rule_has_more_places():
    places = [len(places_for(two_sheets(stages=stages), PieceAt(2, 1))) for stages in ("2", "3", "3+")]
    assert places == sorted(set(places))


def test_a_move_changes_two_sheets_and_leaves_the_plan_it_came_from():
    plan, piece = two_sheets(), PieceAt(2, 1)
    place = next(place for place in places_for(plan, piece) if place.sheet == 1)
    moved = move(plan, piece, place)
    assert (changed(plan, moved), holders(moved, "P3"), plan) == ([1, 2], [1], two_sheets())
    assert ("P3", "P3", place.rect) in pieces(moved)[1]


def test_a_plan_with_a_tray_is_not_exported_until_its_pieces_are_placed(tmp_path, quick):
    plan = take_off(two_sheets(), PieceAt(1, 0))
    assert plan.tray == ((0, 1),)
    with pytest.raises(CheckError, match="1 piece in the tray"):
        export(plan, tmp_path / "out")
    assert not (tmp_path / "out").exists()
    check(replan(plan, keep=2))
    first, second, *_ = places_for(plan, 0)
    check(back := put(plan, first))
    with pytest.raises(InputError, match="not in the tray"):
        put(back, second)
    with pytest.raises(InputError, match="has changed"):
        put(take_off(plan, PieceAt(1, 0)), first)


def test_turning():
    assert pieces(turn(two_sheets(), PieceAt(1, 0)))[1][0][2][2:] == (mm(600), mm(1000))
    with pytest.raises(InputError, match="no place on sheet 2"):
        turn(two_sheets(), PieceAt(2, 0))
    with pytest.raises(InputError, match="grain"):
        turn(two_sheets(grain="length"), PieceAt(1, 0))


def test_swapping():
    plan = two_sheets(grain="length")
    assert pieces(swap(plan, PieceAt(1, 0), PieceAt(1, 1)))[1][1][2].x == 0
    with pytest.raises(InputError, match="sheet 2 could not be cut"):
        swap(plan, PieceAt(1, 0), PieceAt(2, 1))
    job = job_of((1000, 600), (800, 600), (2000, 1100), (400, 600))
    plan = Plan(job, (sheet_of([[0], [1]]), sheet_of([[2]]), sheet_of([[3]])))
    assert holders(swap(plan, PieceAt(1, 1), PieceAt(3, 0)), "P1") == [3]


def test_a_cut_sheet_is_not_edited(quick):
    plan = replan(two_sheets(), cut=1, keep=2)
    assert {place.sheet for place in places_for(plan, PieceAt(2, 1))} == {2}
    with pytest.raises(InputError, match="sheet 1 is cut already"):
        take_off(plan, PieceAt(1, 0))
