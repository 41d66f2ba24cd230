"""The codes on a plan's paper."""

import random

import pytest

from sawplan import Output, export, load_plan, read_parts, replan, solve
from sawplan.layout.checked import Checked
from sawplan.layout.geometry import runs_of
from sawplan.revise.account import Reprint
from sawplan.write.formats.labels.contents import labels_of
from sawplan.write.report.build import Report
from tests.shop.helpers import listed


def codes_of(plan):
    """Return the pages' codes by pattern, and the labels' by sheet."""
    layouts = Checked.of(plan).layouts
    codes = Report(plan, layouts).codes
    labels = {number: codes.of_labels(run) for run in runs_of(layouts) for number in run.sheet_numbers}
    return {layout.number: codes.of_page(layout) for layout in layouts}, labels


def text_of(rows):
    return "name,length,width,quantity\n" + "".join(f"{name},{length},{width},{n}\n" for name, length, width, n in rows)


@pytest.mark.parametrize("seed", range(6))
def test_a_code_changes_exactly_when_its_paper_must_be_printed_again(quick, seed):
    draw = random.Random(seed).randint
    rows = [[f"P{at}", draw(400, 2000), draw(300, 1100), draw(1, 5)] for at in range(8)]
    plan = solve(read_parts(listed(text_of(rows)), kerf=3, stack_height=1 + 2 * (seed % 2)))
    rows[draw(0, 7)][seed % 3] = ["Renamed", 777, 333][seed % 3]
    for change in (
        {"parts": listed(text_of(rows))},
        {"again": rows[0][0]},
        {"cut": 1, "keep": f"1-{plan.num_sheets - 2}"},
    ):
        later = replan(plan, **change)
        reprint = Reprint.of(Checked.of(plan), Checked.of(later), is_paper_old=False)
        changed = [
            sorted(key for key in new if new[key] != old.get(key))
            for old, new in zip(codes_of(plan), codes_of(later), strict=True)
        ]
        assert changed == [reprint.patterns, reprint.labels]
        plan = later


def test_the_page_the_summary_and_the_labels_have_the_codes_whatever_the_prices(quick, tmp_path):
    parts = text_of([["Side", 2000, 600, 5]])
    plan = solve(read_parts(listed(parts), kerf=3))
    export(plan, tmp_path, Output("report"))
    pages, labels = codes_of(plan)
    assert (
        codes_of(load_plan(tmp_path))
        == codes_of(solve(read_parts(listed(parts), kerf=3, pass_price=1)))
        == (pages, labels)
    )
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert [report.count(f"{code}, labels ") for code in pages.values()] == [2, 2]
    lines = {label.entries[-1].text.partition(",")[0] for label in labels_of(plan, Checked.of(plan).layouts)}
    assert lines == {f"[{code}] Sheet {number}" for number, code in labels.items()}
