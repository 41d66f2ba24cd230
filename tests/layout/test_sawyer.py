"""Every fence setting can be followed literally, in cuts.csv, on paper and at the saw."""

import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from itertools import groupby

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from sawplan import (
    CheckError,
    InputError,
    Material,
    Output,
    Piece,
    Plan,
    Sheet,
    Stack,
    Strip,
    check,
    export,
    read_parts,
    solve,
)
from sawplan import to_length as mm
from sawplan.layout import check as checking
from sawplan.layout.build import lay_out
from sawplan.layout.check import layout_faults
from sawplan.model.lengths import MM
from sawplan.write.report.build import Report
from tests.helpers import SAMPLES, job_of, jobs, rows_of, sheet_of

CUTS = Output(("cuts",))
TRIMS = st.sampled_from([0, 1, 3.2, 4.4, 10]).map(mm)


def follow(rows, job):
    """Cut a blank sheet by the numbers of cuts.csv alone. Return the size that each part named there comes out at.

    The columns of sizes only tell which of the pieces on the table is meant, so a wrong number soon finds no piece.
    """
    kerf = Decimal(job.kerf) / MM
    table = [(Decimal(job.stock[0].length) / MM, Decimal(job.stock[0].width) / MM)]
    ordered = {part.id: sorted(Decimal(side) / MM for side in (part.length, part.width)) for part in job.parts}
    freed = []
    for row in rows:
        table.remove(piece := (Decimal(row["piece_length"]), Decimal(row["piece_width"])))
        sides = [piece]
        if row["stage"] != "none":
            fence, shave = Decimal(row["fence"]), re.fullmatch(r"shave (\S+) mm off the edge", row.get("note", ""))
            assert (fence == 0) == bool(shave)
            lost = Decimal(shave[1]) if shave else fence + kerf
            length, width = piece
            if row["direction"] == "rip":
                sides = [(length, fence), (length, width - lost)]
            else:
                sides = [(fence, width), (length - lost, width)]
        for part in filter(None, (row["part_id"], row["second_part_id"])):
            (right, *_) = [side for side in sides if sorted(side) == ordered[part]]
            sides.remove(right)
            freed.append(part)
        table += sides
    return freed


def parts_made(folder, job):
    made = Counter()
    by_pattern = sorted(rows_of(folder / "cuts.csv"), key=lambda row: int(row["pattern"]))
    for _, rows in groupby(by_pattern, key=lambda row: row["pattern"]):
        rows = list(rows)
        for part in follow(rows, job):
            made[part] += int(rows[0]["sheets"])
    return made


@pytest.mark.parametrize("stages", ["2", "2+", "3", "3+", "4", "any"])
@settings(max_examples=25)
@given(
    job=jobs(),
    sides=st.fixed_dictionaries(dict.fromkeys(["trim_left", "trim_right", "trim_bottom", "trim_top"], TRIMS)),
    recut_trim=st.sampled_from([0, 2, 20]).map(mm),
    min_waste=st.sampled_from([0, 0, 5]).map(mm),
    cut_order=st.sampled_from(["sheet", "fence"]),
)
def test_the_printed_numbers_give_exactly_the_ordered_parts(
    stages, job, sides, recut_trim, min_waste, cut_order, tmp_path, quick
):
    try:
        job = replace(job, **sides, stages=stages, recut_trim=recut_trim, min_waste=min_waste, cut_order=cut_order)
    except InputError:
        assume(False)  # A part no longer fits.
    export(solve(job), tmp_path, CUTS)
    assert parts_made(tmp_path, job) == {part.id: part.quantity for part in job.parts}


def test_a_trim_on_two_sides_only_leaves_the_rails_their_width(tmp_path, quick):
    job = read_parts(SAMPLES / "kitchen.csv", kerf=3.2, trim_left=10, trim_bottom=10)
    export(solve(job), tmp_path, CUTS)
    assert {row["fence"] for row in rows_of(tmp_path / "cuts.csv") if row["stage"] == "trim"} == {"6.8"}
    assert parts_made(tmp_path, job) == {part.id: part.quantity for part in job.parts}


def two_sides():
    job = job_of((2000, 580, 2), sheet=(2000, 1184.4), kerf=4.4, grain="length", recut_trim=mm(20))
    stack = Stack((Piece(0), Piece(0)))
    return Plan(job, (Sheet(0, Material(), "rip", (Strip((stack,), size=mm(1184.4)),)),))


def test_a_recut_trim_is_set_at_the_piece_that_falls():
    (layout,) = lay_out(two_sides())
    assert [cut.fence for cut in layout.cuts] == [mm(15.6), mm(580)]


def test_the_check_finds_a_fence_setting_that_includes_the_kerf(monkeypatch):
    plan = two_sides()
    (layout,) = lay_out(plan)
    wrong = replace(layout, cuts=(layout.cuts[0]._replace(fence=mm(20)), layout.cuts[1]))
    monkeypatch.setattr(checking, "lay_out", lambda *_: [wrong])
    with pytest.raises(CheckError, match=r"by the fence settings, part P0 measures 2000 x 575\.6, not 2000 x 580"):
        check(plan)


def shaved(**options):
    job = job_of((2438, 1220), kerf=3.2, trim_left=mm(2), **options)
    return Plan(job, (sheet_of([[0]]),))


@pytest.mark.parametrize(("change", "fault"), [({"shave": mm(3.2)}, "measures 2436.8"), ({"shave": 0}, "neither")])
def test_the_check_finds_a_wrong_shave(change, fault):
    plan = shaved()
    (layout,) = lay_out(plan)
    (found,) = layout_faults(plan.job, replace(layout, cuts=(layout.cuts[0]._replace(**change),)))
    assert fault in found


def test_a_trim_thinner_than_the_kerf_is_a_shave_wherever_it_is_shown(tmp_path):
    plan = shaved(cut_order="fence")
    export(plan, tmp_path, Output(("cuts", "report")))
    assert [(row["fence"], row["note"]) for row in rows_of(tmp_path / "cuts.csv")] == [("0", "shave 2 mm off the edge")]
    assert "Trim sheet, and only shave 2 mm off the edge" in (tmp_path / "report.html").read_text(encoding="utf-8")
    report = Report(plan, layouts := lay_out(plan))
    assert [span.text for span in report.page(layouts[0]).cuts.rows[0].spans] == ["trim", "shave 2 mm off the edge"]
    setting = report.chapters[0].settings.rows[1].cells
    assert (setting[0], setting[3]) == ("shave", "trim sheet: shave 2 mm off the edge")
