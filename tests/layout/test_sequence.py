import json
from dataclasses import replace
from itertools import groupby

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sawplan import CheckError, Output, Plan, check, export, load_plan, solve
from sawplan import to_length as mm
from sawplan.layout import check as checking
from sawplan.layout.build import lay_out
from sawplan.layout.sequence import count_settings, fence_rounds
from sawplan.write.formats.labels.contents import labels_of
from tests.helpers import job_of, jobs, rows_of, sheet_of
from tests.write.paper import CASES, pages_of, text_of

FLAGS = ["--kerf", "3", "--trim", "10", "--no-rotation", "--stages", "2+", "--first-cut", "rip", "--json"]


def settings_in(rows):
    return len(list(groupby(row["fence"] for row in rows)))


def test_each_width_is_set_once(call, tmp_path):
    found, rows = {}, {}
    for order in ("sheet", "fence"):
        done = call("solve", CASES / "fence-order.csv", *FLAGS, "--cut-order", order, "--out", order)
        found[order], rows[order] = json.loads(done.stdout), rows_of(tmp_path / order / "cuts.csv")
        assert call("check", order).exit_code == 0
    assert [settings_in(row for row in rows[order] if row["stage"] == "1") for order in rows] == [10, 3]
    assert [found[order]["fence_settings"] for order in rows] == [settings_in(own) for own in rows.values()]
    assert int(rows["fence"][-1]["setting"]) == found["fence"]["fence_settings"] == 10
    assert [stage for stage, _ in groupby(row["stage"] for row in rows["fence"])] == ["trim", "1", "2"]
    assert {row["sheet_numbers"] for row in rows["fence"]} == {"#1", "#2", "#3", "#4"}
    assert load_plan("fence").sheets == load_plan("sheet").sheets

    call("export", "sheet", "--cut-order", "fence")
    assert rows_of(tmp_path / "sheet" / "cuts.csv") == rows["fence"]
    lines = (path := tmp_path / "fence" / "cuts.csv").read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join([lines[0], lines[-1], *lines[1:-1]]))
    assert "cuts.csv, row 2" in call("check", "fence").stderr


@settings(max_examples=40)
@given(jobs(), st.sampled_from(["2+", "3", "any"]), st.sampled_from([0, 10]), st.sampled_from([None, 3]))
def test_every_pass_is_made_once_and_stage_by_stage(quick, job, stages, recut_trim, stack_height):
    job = replace(job, stages=stages, recut_trim=mm(recut_trim), stack_height=stack_height, cut_order="fence")
    check(plan := solve(job, workers=1))
    layouts = lay_out(plan)
    rounds = fence_rounds(layouts, ())
    made = sorted((each.layout.number, each.number) for own in rounds for each in own.passes)
    assert made == [(layout.number, at + 1) for layout in layouts for at in range(len(layout.cuts))]
    for own in rounds:
        stages = [each.cut.stage for each in own.passes if each.cut.stage]
        assert stages == sorted(stages)
        widths = [(each.stage, each.fence) for each in own.settings if each.stage]
        assert len(widths) == len(set(widths))
    assert len(list(labels_of(plan, layouts))) == job.num_pieces


def two_sheets(second=(1, 2), **more):
    job = job_of((2440, 500), (2440, 300, 2), (2440, 100, 2), cut_order="fence")
    return Plan(job, (sheet_of([[0]], [[1]], [[2]]), sheet_of(*([[at]] for at in second))), **more)


def fences(own):
    return [setting.fence // mm(1) for setting in own.settings]


def test_widths_in_opposite_orders_cost_one_more_setting():
    assert [fences(fence_rounds(lay_out(two_sheets(own)), ())[0]) for own in ((1, 2), (2, 1))] == [
        [500, 300, 100],
        [500, 300, 100, 300],
    ]
    check(two_sheets((2, 1)))


def test_sheet_by_sheet_each_book_sets_the_fence_anew():
    plan = Plan(job_of((2000, 1000, 5), stack_height=4), (sheet_of([[0]]),) * 5)
    assert [count_settings(plan, lay_out(plan), order) for order in ("sheet", "fence")] == [4, 2]


def test_labels_come_as_the_parts_do():
    plan = two_sheets()
    assert [label.entries[-1].text.partition("] ")[2] for label in labels_of(plan, lay_out(plan))] == [
        f"Sheet {sheet}, part P{part}" for sheet, part in ((1, 0), (1, 1), (2, 1), (1, 2), (2, 2))
    ]


def test_the_paper_leaves_out_what_is_cut(tmp_path):
    assert "3 settings" in (text := text_of(pages_of(two_sheets(), tmp_path)[1]))
    assert "500 1 1 rip sheet 1 1 × P0" in text
    text = text_of(pages_of(two_sheets(cut=(1,)), tmp_path)[1])
    assert "2 settings" in text and "P0" not in text


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda own: own._replace(settings=own.settings[::-1]), "cut 3 comes when sheet is not there at its size"),
        (lambda own: own._replace(settings=own.settings[:-1]), "does not free every part"),
        (lambda own: own._replace(settings=[own.settings[0]._replace(fence=1)]), "is made at another setting"),
        (lambda own: own._replace(layouts=own.layouts * 2), "does not have each sheet once"),
    ],
)
def test_the_check_replays_the_order(spoil, fault, monkeypatch, tmp_path):
    monkeypatch.setattr(checking, "fence_rounds", lambda *given: list(map(spoil, fence_rounds(*given))))
    with pytest.raises(CheckError, match=fault):
        export(two_sheets(), tmp_path, Output(()))
