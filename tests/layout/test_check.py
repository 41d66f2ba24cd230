from dataclasses import replace

import pytest

from sawplan import Bound, CheckError, Material, Piece, Plan, Stack, Strip, check
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from sawplan.layout.check import layout_faults
from sawplan.layout.contacts import AT_ONCE, contacts_of
from sawplan.layout.geometry import Cut, Placement, Rect
from sawplan.model.rules import Trims
from tests.helpers import job_of, sheet_of, stock_of

JOB = job_of((400, 300), (200, 100, 2), sheet=(1000, 800), kerf=4, trim=10, grain="length")
SHEET = sheet_of([[0], [1, 1]])
(GOOD,) = lay_out(Plan(JOB, (SHEET,)))


def rect(*millimetres):
    return Rect(*map(mm, millimetres))


def moved(at, **changes):
    placements = list(GOOD.placements)
    placements[at] = placements[at]._replace(
        rect=placements[at].rect._replace(**{k: mm(v) for k, v in changes.items()})
    )
    return replace(GOOD, placements=tuple(placements))


def recut(at, **changes):
    cuts = list(GOOD.cuts)
    cuts[at] = cuts[at]._replace(**changes)
    return replace(GOOD, cuts=tuple(cuts))


def test_the_geometry_of_a_small_pattern():
    assert [p.rect for p in GOOD.placements] == [
        rect(10, 10, 400, 300),
        rect(414, 10, 200, 100),
        rect(414, 114, 200, 100),
    ]
    assert [(cut.stage, cut.at / mm(1), cut.frees) for cut in GOOD.cuts] == [
        (0, 6, ()), (0, 790, ()), (0, 6, ()), (0, 990, ()), (1, 310, ()), (2, 410, (0,)), (2, 614, ()), (3, 110, (1,)),
        (3, 214, (2,)),
    ]  # fmt: skip
    assert GOOD.offcuts == (rect(10, 314, 980, 476), rect(618, 10, 372, 300))
    assert layout_faults(JOB, GOOD) == []


@pytest.mark.parametrize(
    ("layout", "fault"),
    [
        (moved(0, x=9), "not inside the trimmed sheet"),
        (moved(0, x_length=399), "was not ordered"),
        (moved(1, x=409), "overlaps"),
        (moved(1, x=413.999), "less than a kerf"),
        (moved(2, y=115), "runs through"),
        (moved(2, x=700), "do not free"),
        (replace(GOOD, cuts=GOOD.cuts[:-1]), "do not free"),
        (replace(GOOD, cuts=GOOD.cuts[::-1]), "edge to edge"),
        (recut(4, piece=rect(10, 10, 900, 780)), "edge to edge"),
        (recut(7, stage=2), "wrong way"),
        (recut(7, stage=1), "more than three stages"),
        (recut(4, stage=0), "not at the trim"),
        (replace(GOOD, waste=GOOD.waste[1:]), "do not add up"),
        (replace(GOOD, offcuts=(rect(10, 314, 980, 480), GOOD.offcuts[1])), "not a piece"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_geometry(layout, fault):
    assert fault in " ".join(layout_faults(JOB, layout))


def test_a_pinwheel():
    job = job_of((200, 100, 4), sheet=(300, 300))
    spots = [(False, rect(0, 0, 200, 100)), (True, rect(200, 0, 100, 200)), (False, rect(100, 200, 200, 100))]
    placements = tuple(Placement(0, *spot) for spot in [*spots, (True, rect(0, 100, 100, 200))])
    outline = rect(0, 0, 300, 300)
    pinwheel = replace(
        GOOD, outline=outline, trims=Trims(), placements=placements, offcuts=(), waste=(rect(100, 100, 100, 100),)
    )
    for piece, fault in ((outline, "runs through"), (rect(0, 0, 200, 300), "edge to edge")):
        cuts = (Cut(1, True, mm(100), piece, "sheet", mm(100), ()),)
        assert fault in " ".join(layout_faults(job, replace(pinwheel, cuts=cuts)))


def test_a_fourth_stage():
    job = job_of((400, 100), (300, 100), sheet=(400, 200))
    (layout,) = lay_out(Plan(job, (sheet_of([[0, 1]]),)))
    assert "more than three stages" in " ".join(layout_faults(job, layout))
    assert "do not free part P1" in " ".join(layout_faults(job, replace(layout, cuts=layout.cuts[:-1])))


TURNED = replace(SHEET, strips=(Strip((Stack((Piece(0, True),)), Stack((Piece(1), Piece(1))))),))
SPLIT = (sheet_of([[0], [1]]), sheet_of([[1]], batch=2))


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (Plan(JOB, (sheet_of([[0], [1]]),)), "P1 is there 1 times, but 2"),
        (Plan(JOB, (SHEET, SHEET)), "P0 is there 2 times, but 1"),
        (Plan(JOB, (TURNED,)), "against its grain"),
        (Plan(JOB, (replace(SHEET, material=Material("other")),)), "another material"),
        (Plan(JOB, (replace(SHEET, stock=5),)), "not in stock"),
        (Plan(JOB, (sheet_of([[0], [7]]),)), "does not have"),
        (Plan(JOB, (sheet_of([[0], []]),)), "empty"),
        (Plan(replace(JOB, first_cut="cross"), (SHEET,)), "must start with a cross cut"),
        (Plan(replace(JOB, stock=[stock_of(1000, 800, 0)]), (SHEET,)), "only 0 are in stock"),
        (Plan(replace(JOB, stock=[stock_of(620, 800)]), (SHEET,)), "not inside"),
        (Plan(JOB, (SHEET,), (Bound(Material(), 2, True),)), "own lower bound"),
        (Plan(JOB, SPLIT), "split over batches"),
        (Plan(replace(JOB, batch_parts=2), (SHEET,)), "too many parts"),
        (Plan(replace(JOB, batch_area=0.15), (SHEET,)), "too much area"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_broken_plans(plan, fault):
    with pytest.raises(CheckError, match=fault):
        check(plan)


def test_waste_thinner_than_the_blade_is_allowed():
    job = job_of((997, 798), sheet=(1002, 802), kerf=4, trim=1)
    (layout,) = lay_out(Plan(job, (sheet_of([[0]]),)))
    assert (layout_faults(job, layout), len(layout.cuts), layout.waste) == ([], 6, ())


def test_among_many_patterns_each_fault_is_found_on_its_own_pattern():
    faulty = {
        0: moved(1, x=411),
        199: moved(0, x=5),
        200: replace(GOOD, cuts=(GOOD.cuts[5]._replace(at=mm(300)), *GOOD.cuts)),
        301: moved(2, y=50),
    }
    faulty[17] = moved(1, x=50_010)  # as far out as its neighbour's place in the row
    layouts = [faulty.get(at, GOOD) for at in range(420)]
    found = [layout_faults(JOB, *pair) for pair in zip(layouts, contacts_of(layouts, JOB.kerf), strict=True)]
    assert {at: faults for at, faults in enumerate(found) if faults} == {
        at: layout_faults(JOB, layout) for at, layout in faulty.items()
    }


@pytest.mark.parametrize(("x", "is_sound"), [(mm(414), True), (mm(414) - 1, False)])
def test_a_tick_too_close_is_seen_at_the_far_end_of_the_row(x, is_sound):
    first, second, third = GOOD.placements
    layout = replace(GOOD, placements=(first, second._replace(rect=second.rect._replace(x=x)), third))
    *_, last = contacts_of([GOOD] * (AT_ONCE - 1) + [layout], JOB.kerf)
    assert last.too_close == ([] if is_sound else [(0, 1, False)])
