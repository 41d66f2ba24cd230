import os
import re
import shutil
from dataclasses import replace
from random import Random

import pytest

from sawplan import CheckError, InputError, Output, Plan, check, export, load_plan, read_parts, replan, solve
from sawplan import to_length as mm
from tests.helpers import DATA, files_in, job_of, read, sheet_of
from tests.revise.helpers import Cad, changed, holders, pieces, said
from tests.write.cad import box, draw, hole

FIRST, OVERVIEW = "dxf/001-unnamed.dxf", "overview.dxf"


def drawn(folder, output=None, copies=1, **more):
    job = job_of((1000, 600, copies), (800, 600, copies), (2000, 1100), (400, 300), kerf=4, trim=10, **more)
    plan = Plan(job, (*[sheet_of([[0], [1]])] * copies, sheet_of([[2], [3]])))
    export(plan, folder, output)
    return plan


def corners(plan, number):
    return {name: tuple(side // mm(1) for side in rect) for _, name, rect in pieces(plan)[number]}


def fault(folder, **more):
    with pytest.raises(InputError) as caught:
        replan(folder, from_dxf=True, **more)
    return str(caught.value)


@pytest.mark.parametrize("output", [Output(), Output(dxf_version="R12", layers={"PARTS": "Teile"})])
def test_two_parts_swapped_by_a_shaky_hand(tmp_path, output):
    earlier = drawn(tmp_path, output)
    with Cad(tmp_path / FIRST, output.layers.get("PARTS", "PARTS")) as cad:
        cad.put(cad.sized(800, 600), -3, 22)
        cad.put(cad.sized(1000, 600), 785, 4, degrees=0.4)
    plan = replan(tmp_path, from_dxf=True)
    assert changed(earlier, plan) == [1]
    assert corners(plan, 1) == {"P1": (10, 10, 800, 600), "P0": (814, 10, 1000, 600)}


def test_a_part_turned_and_moved_to_another_sheet_of_the_overview(tmp_path):
    drawn(tmp_path)
    with Cad(tmp_path / OVERVIEW) as cad:
        x, y, *_ = cad.box(cad.sized(1000, 600))
        cad.put(cad.sized(400, 300), x + 333, y + 700, degrees=90)
    plan = replan(tmp_path, from_dxf=True)
    assert (corners(plan, 1)["P3"], holders(plan, "P3")) == ((10, 614, 300, 400), [1])


@pytest.mark.parametrize(
    ("more", "place", "cause"),
    [
        ({}, (500, 100, 0), "pattern 1 (sheet 1): P0 overlaps P1"),
        ({"grain": "length"}, (1100, 10, 90), "P1 lies against its grain"),
        ({}, (-2000, 0, 0), "P1 (800 x 600) is missing"),
        ({}, (1100, 10, 30), "lies at a slant"),
        ({}, (10, 620, 90), "has no room for"),
    ],
)
def test_what_cannot_be_cut_is_named_and_nothing_is_written(tmp_path, call, more, place, cause):
    drawn(tmp_path / "out", first_cut="rip", **more)
    with Cad(tmp_path / "out" / FIRST) as cad:
        cad.put(cad.sized(800, 600), *place)
    before, result = files_in(tmp_path / "out"), call("replan", "out", "--from-dxf")
    assert (result.exit_code, files_in(tmp_path / "out")) == (2, before)
    assert cause in result.stderr


def test_sizes_must_be_exact_and_no_part_comes_twice(tmp_path):
    drawn(tmp_path)
    with Cad(tmp_path / FIRST) as cad:
        cad.sized(800, 600).scale(1.002, 1, 1)
        cad.put(cad.space.add_entity(copy := cad.sized(1000, 600).copy()) or copy, 10, 615)
    message = fault(tmp_path)
    assert "P1 (800 x 600) is missing, or its size has changed" in message
    assert "801.6 x 600" in message
    assert "1000 x 600 at 10, 615 is no part of the plan, or one too many" in message


def test_too_many_stages(tmp_path):
    export(Plan(job_of((900, 900), (800, 400), (700, 400)), (sheet_of([[0], [1], [2]]),)), tmp_path)
    with Cad(tmp_path / FIRST) as cad:
        cad.put(cad.sized(700, 400), 900, 410)
    assert replan(tmp_path, from_dxf=True).sheets[0].first_cut == "cross"
    plan = load_plan(tmp_path)
    drawing = (tmp_path / FIRST).read_bytes()
    export(replace(plan, job=replace(plan.job, first_cut="rip")), tmp_path)
    (tmp_path / FIRST).write_bytes(drawing)
    assert "too many stages: P0, P1, P2 cannot be cut in three stages" in fault(tmp_path)


def test_a_pinwheel_has_no_cut(tmp_path):
    export(Plan(job_of((600, 300, 4), stages="any"), (sheet_of([[0], [0], [0], [0]]),)), tmp_path)
    with Cad(tmp_path / FIRST) as cad:
        for outline, place in zip(cad.outlines, [(0, 0), (600, 0, 90), (300, 600), (0, 300, 90)], strict=True):
            cad.put(outline, *place)
    assert "no edge-to-edge cut parts P0" in fault(tmp_path)


def test_joints_that_nearly_line_up_are_no_first_cut(tmp_path):
    job = job_of((1200, 615), (1200, 605), (1100, 605), (1100, 615), first_cut="rip")
    export(Plan(job, (sheet_of([[0, 1], [2, 3]]),)), tmp_path)
    with Cad(tmp_path / FIRST) as cad:
        for outline in cad.outlines:
            _, y, length, _ = cad.box(outline)
            cad.put(outline, 1150 if length > 1150 else 0, y + 3)
    assert corners(replan(tmp_path, from_dxf=True), 1)["P1"] == (1100, 615, 1200, 605)


def test_an_edit_holds_for_the_sheets_of_its_pattern_that_are_not_cut(tmp_path):
    earlier = drawn(tmp_path, copies=3)
    with Cad(tmp_path / FIRST) as cad:
        cad.put(cad.sized(800, 600), 1100, 10, degrees=90)
    assert changed(earlier, replan(tmp_path, from_dxf=True, cut=1)) == [2, 3]
    assert "is cut or kept" in fault(tmp_path, cut="1-3")
    with Cad(tmp_path / OVERVIEW) as cad:
        x, y, *_ = cad.box(cad.sized(1000, 600))
        cad.put(cad.sized(400, 300), x, y + 700)
    assert "one way in dxf/001-unnamed.dxf and another in overview.dxf" in fault(tmp_path)
    (tmp_path / FIRST).unlink()
    assert "cut equally often" in fault(tmp_path)


def test_a_set_moves_as_one(tmp_path, quick):
    earlier = solve(
        read("name,length,width,match,grain\nA,300,500,f,\nB,300,500,f,\nC,900,500,,length", first_cut="rip", kerf=0)
    )
    export(earlier, tmp_path)
    with Cad(tmp_path / FIRST) as cad:
        cad.put(cad.sized(900, 500), 0, 0)
        first, second = sorted((own for own in cad.outlines if cad.box(own)[2] < 400), key=cad.box)
        cad.put(first, 40, 600)
        cad.put(second, 335, 607)
    assert corners(replan(tmp_path, from_dxf=True), 1)["B"] == (300, 500, 300, 500)
    with Cad(tmp_path / FIRST) as cad:
        cad.put(next(own for own in cad.outlines if cad.box(own)[0] > 300), 1000, 0)
    assert "the matched set 'f' must lie whole" in fault(tmp_path)


def test_another_programs_way_to_save_is_no_edit(tmp_path):
    """Old polylines that start elsewhere, run the other way and have rounded points, some within a block."""
    earlier = drawn(tmp_path)
    with Cad(tmp_path / OVERVIEW) as cad:
        block = cad.document.blocks.new("pasted")
        for outline, home in zip(cad.outlines, [cad.space, block] * 2, strict=True):
            corners = next(outline.virtual_entities()).get_points("xy")
            points = [(x + 0.04, y - 0.04) for x, y in reversed(corners)]
            home.add_polyline2d([*points[2:], *points[:3]], dxfattribs={"layer": "parts"})
            cad.space.delete_entity(outline)
        cad.space.add_blockref("pasted", (0, 0))
    plan = replan(tmp_path, from_dxf=True)
    assert (changed(earlier, plan), "No outline has moved" in said(plan)) == ([], True)


@pytest.mark.parametrize("seed", range(3))
def test_every_outline_of_a_kitchen_may_be_some_millimetres_off(kitchen, tmp_path, seed):
    export(kitchen, tmp_path)
    rng = Random(seed)
    with Cad(tmp_path / OVERVIEW) as cad:
        for outline in cad.outlines:
            outline.translate(rng.uniform(-10, 10), rng.uniform(-10, 10), 0)
    plan = replan(tmp_path, from_dxf=True)
    sizes = [{n: sorted(rect[2:] for *_, rect in own) for n, own in pieces(each).items()} for each in (kitchen, plan)]
    assert sizes[0] == sizes[1]


def test_edits_are_not_overwritten_unasked(tmp_path, call, quick):
    drawn(tmp_path / "out")
    with Cad(path := tmp_path / "out" / FIRST) as cad:
        cad.put(cad.sized(800, 600), 1100, 10, degrees=90)
    os.utime(path, (path.stat().st_mtime + 5,) * 2)
    assert "parts were moved in dxf/001-unnamed.dxf" in call("replan", "out").stderr
    assert call("export", "out").exit_code == call("replan", "out").exit_code == 0


def swap_first_two(cad):
    (x, y, *_), short = cad.box(long := cad.sized(1000, 600)), cad.sized(800, 600)
    cad.put(short, x, y)
    cad.put(long, x + 804, y)


SWAPPED = {"P1": (10, 10, 800, 600), "P0": (814, 10, 1000, 600)}


def with_unknown_entity(data):
    wall = b"  0\nTCH_WALL\n  5\nABCDEF\n100\nAcDbEntity\n  8\nNOTES\n100\nTDbWall\n 40\n240.0\n"
    data = data.replace(b"\r\n", b"\n").replace(b"  2\nENTITIES\n", b"  2\nENTITIES\n" + wall)
    return data.replace(b"  0\nENDBLK\n", wall.replace(b"  5\nABCDEF\n", b"") + b"  0\nENDBLK\n")


@pytest.mark.parametrize("name", [FIRST, OVERVIEW])
@pytest.mark.parametrize(
    "flaw",
    [
        with_unknown_entity,
        lambda data: re.sub(rb"  0\r?\nENDSEC\r?\n", b"", data, count=2),
        lambda data: re.sub(rb"( 70\r?\n)1(\r?\n)", rb"\g<1>1.0x\2", data),
    ],
    ids=["an add-on's entity", "sections without an end", "flags that are no integers"],
)
def test_what_cad_programs_leave_in_a_file_does_no_harm(tmp_path, name, flaw):
    drawn(tmp_path)
    (tmp_path / name).write_bytes(flaw(original := (tmp_path / name).read_bytes()))
    check(tmp_path)
    (tmp_path / name).write_bytes(original)
    with Cad(tmp_path / name) as cad:
        swap_first_two(cad)
    (tmp_path / name).write_bytes(flaw((tmp_path / name).read_bytes()))
    assert corners(replan(tmp_path, from_dxf=True), 1) == SWAPPED


def convert(path, factor, units):
    with Cad(path) as cad:
        for entity in cad.space.query("LWPOLYLINE POLYLINE LINE INSERT"):
            entity.scale_uniform(factor)
        cad.document.header["$INSUNITS"] = units


@pytest.mark.parametrize("name", [FIRST, OVERVIEW])
@pytest.mark.parametrize(("factor", "units"), [(0.1, 5), (1 / 25.4, 1), (0.1, 4), (0.001, 0), (1, 5)])
def test_a_drawing_in_another_unit_is_converted_whatever_it_states(tmp_path, name, factor, units):
    drawn(tmp_path)
    with Cad(tmp_path / name) as cad:
        swap_first_two(cad)
    convert(tmp_path / name, factor, units)
    assert corners(replan(tmp_path, from_dxf=True), 1) == SWAPPED


def test_a_converted_drawing_passes_the_check_only_if_it_states_its_unit(tmp_path):
    drawn(tmp_path)
    convert(tmp_path / OVERVIEW, 0.1, 5)
    check(tmp_path)
    convert(tmp_path / OVERVIEW, 1, 4)
    with pytest.raises(CheckError, match="missing, moved or changed"):
        check(tmp_path)


def test_each_copy_of_an_arrayed_block_is_seen(tmp_path):
    export(Plan(job_of((500, 400, 2), kerf=4), (sheet_of([[0], [0]]),)), tmp_path)
    with Cad(tmp_path / OVERVIEW) as cad:
        cad.space.delete_entity(cad.outlines[1])
        cad.outlines[0].grid((2, 1), (420, 0))
    rects = [rect for *_, rect in pieces(replan(tmp_path, from_dxf=True))[1]]
    assert [rect.corner for rect in rects] == [(0, 0), (0, mm(404))]
    with Cad(tmp_path / OVERVIEW) as cad:
        cad.outlines[0].grid((2, 2), (420, 520))
    assert "one too many" in fault(tmp_path)


def test_blocks_of_one_size_keep_their_parts(tmp_path):
    export(Plan(job_of((500, 400), (500, 400), kerf=4), (sheet_of([[0], [1]]),)), tmp_path)
    with Cad(tmp_path / OVERVIEW) as cad:
        cad.put(cad.outlines[0], 504, 0)
        cad.put(cad.outlines[1], 0, 0)
    assert corners(replan(tmp_path, from_dxf=True), 1) == {"P1": (0, 0, 500, 400), "P0": (504, 0, 500, 400)}


def test_an_edit_that_cannot_be_seen_is_named(tmp_path):
    export(solve(read("length,width\n1000,600", kerf=4, oversize=10)), tmp_path)
    (twin := (tmp_path / FIRST).with_suffix(".dwg")).write_bytes(b"AC1032")
    assert "001-unnamed.dwg was saved beside it" in fault(tmp_path)
    os.utime(twin, (1, 1))
    assert "No outline has moved" in said(replan(tmp_path, from_dxf=True))
    with Cad(tmp_path / FIRST, "FINISHED") as cad:
        cad.outlines[0].translate(300, 0, 0)
    assert "only what is on the layer FINISHED has moved" in fault(tmp_path)


def test_parts_are_told_from_what_shares_their_layer(tmp_path):
    drawn(tmp_path, Output(layers=dict.fromkeys(["PARTS", "SHEET", "OFFCUTS", "CUT_2"], "ALL")))
    with Cad(tmp_path / FIRST, "ALL") as cad:
        swap_first_two(cad)
    assert corners(replan(tmp_path, from_dxf=True), 1) == SWAPPED
    drawn(tmp_path / "none", Output(layers={"PARTS": "none"}))
    assert "outlines are dropped" in fault(tmp_path / "none")


def test_an_overview_of_the_first_release_is_read_on_its_own_grid(tmp_path):
    shutil.copytree(DATA / "released" / "kitchen", tmp_path / "out")
    with Cad(tmp_path / "out" / OVERVIEW) as cad:
        cad.outlines[-1].translate(3, 3, 0)
    assert "With the gaps closed, the parts lie as before on sheet 9" in said(replan(tmp_path / "out", from_dxf=True))


def test_exploded_blocks_of_one_size_that_were_swapped_are_not_passed_over(tmp_path):
    parts = [draw(tmp_path / f"{x}.dxf", box(0, 0, 500, 400), hole(x, 50)) for x in (37, 463)]
    export(Plan(read_parts(parts, kerf=4), (sheet_of([[0], [1]]),)), tmp_path / "out")
    with Cad(tmp_path / "out" / OVERVIEW) as cad:
        cad.put(cad.outlines[0], 504, 0)
        cad.put(cad.outlines[1], 0, 0)
        for block in cad.outlines:
            block.explode()
    assert "can be swapped only as blocks" in fault(tmp_path / "out")


def test_many_holes_do_not_decide_a_drawings_unit(tmp_path):
    """In centimetres, each hole would have the size of the rail's width."""
    holes = [hole(50 + 30 * step, 50, radius=5) for step in range(10)]
    parts = [draw(tmp_path / "rail.dxf", box(0, 0, 500, 100), *holes), draw(tmp_path / "side.dxf", box(0, 0, 700, 400))]
    export(Plan(read_parts(parts, kerf=4), (sheet_of([[1], [0]]),)), tmp_path / "out")
    with Cad(tmp_path / "out" / OVERVIEW) as cad:
        cad.put(cad.sized(500, 100), 0, 500)
    assert corners(replan(tmp_path / "out", from_dxf=True), 1)["rail"] == (0, 404, 500, 100)
