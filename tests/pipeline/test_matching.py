from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sawplan import CheckError, InputError, Job, Output, Part, Plan, check, export, load_plan, solve
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from tests.helpers import read, rows_of, sheet_of

FRONTS = "name,length,width,quantity,match\ntop,140,596,2,A\nshelf,500,300,3,\nmiddle,280,596,2,A\nbottom,290,596,2,A\n"


def test_a_set_lies_end_to_end_in_the_lists_order(tmp_path, quick):
    plan = solve(read(FRONTS, kerf=4, trim=10))
    export(plan, tmp_path, Output(("dxf", "report", "ptx", "labels")))
    check(tmp_path)
    assert load_plan(tmp_path) == plan
    placed = {
        (r["name"], r["sheet"], float(r["x"]), r["y"], r["rotated"]) for r in rows_of(tmp_path / "placements.csv")
    }
    tops = [piece[1:] for piece in placed if piece[0] == "top"]
    assert len(tops) == 2
    for sheet, x, y, _ in tops:
        assert {("middle", sheet, x + 144, y, "0"), ("bottom", sheet, x + 428, y, "0")} <= placed
    assert "A 2/3" in (tmp_path / "report.html").read_text(encoding="utf-8")


@settings(max_examples=40)
@given(
    sizes=st.lists(
        st.tuples(
            st.integers(80, 500),
            st.sampled_from([300, 450]),
            st.sampled_from(["", "A", "B"]),
            st.sampled_from([None, "width"]),
        ),
        min_size=2,
        max_size=4,
    ),
    copies=st.integers(1, 5),
    stages=st.sampled_from(["2", "2+", "3", "3+", "4", "any"]),
    first_cut=st.sampled_from(["any", "rip", "cross"]),
)
def test_sets_pass_the_check_under_every_rule(sizes, copies, stages, first_cut, quick):
    parts = [
        Part(f"{at}", mm(a), mm(b), copies, match=name, grain=grain) for at, (a, b, name, grain) in enumerate(sizes)
    ]
    plan = solve(Job(parts, kerf=mm(3.2), trim=mm(5), stages=stages, first_cut=first_cut))
    check(plan)
    assert sum(len(layout.placements) * layout.num_sheets for layout in lay_out(plan)) == copies * len(parts)


def test_the_check_proves_the_order():
    job = Job([Part(name, mm(length), mm(400), match="A") for name, length in (("a", 500), ("b", 300))], kerf=mm(4))
    check(Plan(job, (sheet_of([[0], [1]]),)))
    for wrong in (sheet_of([[1], [0]]), sheet_of([[0]], [[1]])):
        with pytest.raises(CheckError, match="end to end"):
            check(Plan(job, (wrong,)))
    check(Plan(replace(job, parts=[replace(part, match="") for part in job.parts]), (sheet_of([[1], [0]]),)))


@pytest.mark.parametrize(
    ("second", "cause"),
    [("300,400,2,Oak", "unequal quantities"), ("300,400,1,Ash", "several materials"), ("2000,400,1,Oak", "end to end")],
)
def test_a_set_that_cannot_be_cut_is_named(second, cause):
    with pytest.raises(InputError, match=f"row 2.*matched set 'A'.*{cause}"):
        read(f"length,width,quantity,material,match\n500,400,1,Oak,A\n{second},A\n")
