"""The least waste and the recut trim."""

from dataclasses import replace

import pytest

from benchmarks.jobs import repeated
from benchmarks.orders import order_book
from sawplan import CheckError, InputError, Job, Output, Plan, Sheet, Stack, Strip, check, export, solve
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from sawplan.layout.check import layout_faults
from tests.helpers import job_of, read, rows_of, sheet_of

HALVES = "quantity,length,width\n2,1000,497"
RECUT = "quantity,length,width\n1,500,604\n2,700,300"


@pytest.mark.parametrize(("width", "num_sheets"), [(998, 1), (1000, 2), (1003, 2), (1006, 2), (1007, 1)])
def test_parts_fill_a_sheet_exactly_or_leave_enough(width, num_sheets):
    plan = solve(read(HALVES, sheet=(1000, width), kerf=4, no_rotation=True, min_waste=5))
    check(plan)
    assert plan.num_sheets == num_sheets


@pytest.mark.parametrize(("width", "num_sheets"), [(604, 2), (623, 2), (624, 1)])
def test_a_stack_that_goes_back_on_the_saw_first_loses_the_recut_trim(width, num_sheets):
    plan = solve(read(RECUT, sheet=(1204, width), kerf=4, no_rotation=True, first_cut="rip", recut_trim=20))
    check(plan)
    assert plan.num_sheets == num_sheets


@pytest.mark.parametrize("first_cut", ["rip", "cross"])
def test_thin_waste_at_the_far_edge_goes_with_the_trim(first_cut):
    options = {"kerf": 4, "trim_top": 10, "no_rotation": True, "min_waste": 5, "first_cut": first_cut}
    plan = solve(read(HALVES, sheet=(1000, 1010), **options))
    check(plan)
    (layout,) = lay_out(plan)
    assert [rect[2:] for rect in layout.waste] == [(mm(1000), mm(8))]
    assert layout.num_sheets == 1


def test_a_full_strip_of_such_a_sheet_ends_with_a_trim():
    job = job_of((1213, 600), (2420, 500), kerf=4, trim=5, grain="length", min_waste=mm(10))
    check(
        plan := Plan(
            replace(job, parts=[replace(job.parts[0], quantity=2), job.parts[1]]), (sheet_of([[0], [0]], [[1]]),)
        )
    )
    passes = [(cut.piece_name, cut.stage, cut.fence) for cut in lay_out(plan)[0].cuts if cut.piece_name != "sheet"]
    assert passes == [("strip 1", 2, mm(1213)), ("strip 1", 0, mm(1213)), ("strip 2", 2, mm(2420))]


def test_a_strip_is_cut_wider_for_two_parts_that_nearly_match():
    plan = solve(
        job_of((500, 300), (496, 298), sheet=(1000, 309), kerf=4, grain="length", first_cut="rip", min_waste=mm(5))
    )
    check(plan)
    assert [strip.size for sheet in plan.sheets for strip in sheet.strips] == [mm(309)]


@pytest.mark.parametrize("stages", ["2", "2+", "3", "3+", "4", "any"])
@pytest.mark.parametrize("parts", [order_book(150, 2), repeated(8, 900, 1).parts], ids=["mixed", "repeated"])
def test_every_pass_in_the_cut_list_keeps_to_both(parts, stages, tmp_path, quick):
    job = Job(parts, kerf=mm(4), stages=stages)
    plan = solve(replace(job, min_waste=mm(5), recut_trim=mm(20)))
    export(plan, tmp_path, Output(("cuts", "ptx")))
    check(tmp_path)
    assert plan.num_sheets <= 1.08 * solve(job).num_sheets + 1
    trimmed = set()
    for row in rows_of(tmp_path / "cuts.csv"):
        if row["stage"] == "trim":
            trimmed.add((row["pattern"], row["piece"]))
            continue
        room = row["piece_width" if row["direction"] == "rip" else "piece_length"]
        assert mm(room) - mm(row["fence"]) - mm(4) >= mm(5)
        assert int(row["stage"]) < 3 or (row["pattern"], row["piece"]) in trimmed


def test_the_check_finds_a_shaving_and_a_missing_recut_trim():
    job = job_of((500, 300), (400, 293), kerf=4)
    (layout,) = lay_out(Plan(job, (sheet_of([[0], [1]]),)))
    assert layout_faults(replace(job, min_waste=mm(3)), layout) == []
    assert layout_faults(replace(job, min_waste=mm(5)), layout) == [
        "cut 4 leaves 3 mm beyond the blade, less than the least waste"
    ]
    assert layout_faults(replace(job, recut_trim=mm(5)), layout) == ["cut 4 comes without the recut trim of 5 mm"]


def test_a_recut_trim_is_no_way_around_the_stages():
    job = job_of((500, 300), (400, 280), kerf=4, recut_trim=mm(20))
    check(Plan(job, (sheet := sheet_of([[0], [1]]),)))
    with pytest.raises(CheckError, match="would need more than two stages"):
        check(Plan(replace(job, stages="2"), (sheet,)))


def test_a_size_below_what_a_strip_holds_fails_the_check():
    job = job_of((500, 300))
    ((stack,),) = (strip.stacks for strip in sheet_of([[0]]).strips)
    for strip in (Strip((stack,), mm(299)), Strip((Stack(stack.pieces, -1),))):
        with pytest.raises(CheckError):
            check(Plan(job, (Sheet(0, job.materials[0], "rip", (strip,)),)))


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        ("2437,500,", {"min_waste": 5}, r"row 2: 2437 x 500 mm would leave less than 5 mm .*\(--min-waste\)"),
        ("2000,90,", {"recut_trim": 20, "min_strip": 100, "max_strip": 100}, r"row 2: .*\(--recut-trim\)"),
        ("900,1210,m\n900,1000,m", {"recut_trim": 20}, "matched set 'm' .* too little room for --recut-trim"),
        ("500,500,", {"min_waste": 501}, "the least waste is above the limit"),
    ],
)
def test_what_they_make_impossible_is_named_before_any_search(rows, options, message):
    with pytest.raises(InputError, match=message):
        read(f"length,width,match\n{rows}", kerf=4, **options)
