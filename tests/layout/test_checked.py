"""A changed plan has only its changed sheets checked, and that must never let a fault through."""

from dataclasses import replace

import pytest

from sawplan import CheckError, Plan
from sawplan import to_length as mm
from sawplan.layout import build
from sawplan.layout.checked import Checked
from tests.helpers import job_of, sheet_of, stock_of

JOB = job_of((1200, 600, 2), (1215, 1000, 2), kerf=3)
PLAN = Plan(JOB, (sheet_of([[0], [0]]), sheet_of([[1], [1]])))


def test_only_a_changed_sheet_is_laid_out_again(monkeypatch):
    earlier, laid_out, saw = Checked.of(PLAN), [], build._Saw
    monkeypatch.setattr(build, "_Saw", lambda job, sheet: laid_out.append(sheet) or saw(job, sheet))
    plan = replace(PLAN, sheets=(sheet_of([[0]], [[0]]), PLAN.sheets[1]))
    layouts = Checked.of(plan, earlier).layouts
    assert laid_out == [plan.sheets[0]]
    assert layouts == Checked.of(plan).layouts


@pytest.mark.parametrize(
    "change",
    [
        {"kerf": mm(11)},
        {"trim": mm(5)},
        {"trim_left": mm(8)},
        {"first_cut": "cross"},
        {"min_waste": mm(20)},
        {"stock": [stock_of(2420, 1220)]},
        {"stock": [stock_of(2440, 1220, trim=mm(5))]},
        {"stock": [stock_of(2440, 1220, quantity=1)]},
        {"parts": [JOB.parts[0], replace(JOB.parts[1], length=mm(1219))]},
        {"parts": [JOB.parts[0], replace(JOB.parts[1], grain="width")]},
        {"parts": [JOB.parts[0], replace(JOB.parts[1], quantity=3)]},
    ],
)
def test_a_sheet_that_was_sound_is_not_taken_on_trust_in_another_job(change):
    job = replace(JOB, **change)
    with pytest.raises(CheckError):
        Checked.of(replace(PLAN, job=job), Checked.of(PLAN))


@pytest.mark.parametrize("sheets", [PLAN.sheets[:1], PLAN.sheets * 2])
def test_the_pieces_are_counted_even_if_no_sheet_has_changed(sheets):
    with pytest.raises(CheckError):
        Checked.of(replace(PLAN, sheets=sheets), Checked.of(PLAN))
