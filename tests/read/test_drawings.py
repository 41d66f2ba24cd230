"""Parts that arrive as DXF files."""

import io
import shutil
from collections import Counter
from math import cos, pi, sin
from random import Random

import ezdxf
import pytest
from ezdxf import bbox

from sawplan import InputError, read_parts
from sawplan import to_length as mm
from sawplan.read.cad.drawings import is_drawing
from tests.write.cad import CAD, box, draw, hole, lines, note

PANEL = box(100, 100, 600, 400)
HOLES = (hole(150, 150, layer="0"), hole(650, 150, layer="0"))


def seen(path, **options):
    """Return the part's size in millimetres, and how many features each layer has."""
    (part,) = read_parts(path, **options).parts
    return part.length / mm(1), part.width / mm(1), dict(Counter(feature.layer for feature in part.machining.features))


def refusal(source, **options):
    with pytest.raises(InputError) as caught:
        read_parts(source, **options)
    return str(caught.value)


def arched(space):
    space.add_lwpolyline([(0, 0, 0), (600, 0, 0), (600, 400, 0.5), (0, 400, 0)], "xyb", close=True)


def loose_arch(space):
    lines((0, 400), (0, 0), (600.03, 0))(space)
    lines((600, 400), (600, 0))(space)
    space.add_arc((300, 400), 300, 0, 180)


def mirrored_arch(space):
    lines((0, 400), (0, 0), (600, 0), (600, 400))(space)
    space.add_arc((-300, 400), 300, 0, 180, dxfattribs={"extrusion": (0, 0, -1)})


def in_block(*steps, name="B", **placing):
    def step(space):
        block = space.doc.blocks.new(name)
        for inner in steps:
            inner(block)
        space.add_blockref(name, (0, 0), dxfattribs=placing)

    return step


def measured(x, y, length):
    return lambda space: space.add_linear_dim((x, y - 40), (x, y), (x + length, y)).render()


def spline(space):
    space.add_spline().apply_construction_tool(ezdxf.math.rational_bspline_from_arc((0, 0), 250, 0, 360))


OUTLINES = {
    "a rectangle": ([PANEL], (600, 400, {})),
    "bulges": ([arched], (600, 550, {"0": 1})),
    "loose lines with a gap, and an arc": ([loose_arch], (600.03, 700, {"0": 4})),
    "a mirrored arc": ([mirrored_arch], (600, 700, {"0": 4})),
    "a circle": ([hole(0, 0, 450, "0"), hole(0, 0)], (900, 900, {"0": 1, "DRILL": 1})),
    "an ellipse": ([lambda space: space.add_ellipse((0, 0), (400, 0), 0.5)], (800, 400, {"0": 1})),
    "a spline": ([spline], (500, 500, {"0": 1})),
    "a turned block": ([in_block(PANEL, hole(150, 150), rotation=90)], (400, 600, {"DRILL": 1})),
    "a mirrored block": ([in_block(arched, hole(50, 50), xscale=-1)], (600, 550, {"0": 1, "DRILL": 1})),
    "an array of holes": (
        [PANEL, in_block(hole(150, 150, layer="0"), layer="H", column_count=5, column_spacing=32)],
        (600, 400, {"H": 5}),
    ),
    "lines that overshoot": (
        [lines((-5, 0), (605, 0)), lines((600, -5), (600, 400), (0, 400), (0, -5))],
        (600, 400, {}),
    ),
    "a groove from edge to edge": (
        [lines((0, 0), (600, 0), (600, 400), (0, 400), (0, 0)), lines((0, 9), (600, 9))],
        (600, 400, {"0": 1}),
    ),
    "edges on two layers": (
        [lines((0, 0), (600, 0), layer="A"), lines((600, 0), (600, 400), (0, 400), (0, 0))],
        (600, 400, {}),
    ),
    "text and dimensions": ([PANEL, note(0, 900), note(300, 300), measured(100, 100, 600)], (600, 400, {})),
    "exploded dimensions": (
        [PANEL, lines((100, 95), (100, 50), (700, 50), (700, 95)), box(0, 0, 9, 9, "DIM")],
        (600, 400, {}),
    ),
    "an exploded dimension that touches the corners": (
        [lines((0, 0), (600, 0), (600, 400), (0, 400), (0, 0), (0, -50), (600, -50), (600, 0)), note(290, -45, "600")],
        (600, 400, {}),
    ),
    "a hidden state of a block": (
        [PANEL, in_block(lambda block: block.add_circle((200, 200), 4, {"invisible": 1}))],
        (600, 400, {}),
    ),
    "a door on a layer called frame": (
        [box(100, 100, 600, 400, "FRAME"), box(160, 160, 480, 280, "GLASS")],
        (600, 400, {"GLASS": 1}),
    ),
    "holes on a layer of their diameter": ([PANEL, hole(150, 150, layer="DIM5")], (600, 400, {"DIM5": 1})),
    "a line of no length": ([PANEL, lines((0, 0), (0, 0))], (600, 400, {})),
    "a door with glass": ([PANEL, box(160, 160, 480, 280)], (600, 400, {"0": 1})),
    "a named door with glass": (
        [PANEL, box(160, 160, 480, 280, "CUT_OUT"), note(110, 110)],
        (600, 400, {"CUT_OUT": 1}),
    ),
    "a measured door with glass": (
        [PANEL, box(160, 160, 480, 280), note(110, 110), measured(100, 100, 600)],
        (600, 400, {"0": 1}),
    ),
    "a profiled door": ([PANEL, box(120, 120, 560, 360), box(160, 160, 480, 280)], (600, 400, {"0": 2})),
    "a named panel with holes": ([PANEL, *HOLES, note(300, 300)], (600, 400, {"0": 2})),
    "a frame by its layer": ([PANEL, box(0, 0, 1000, 700, "Border")], (600, 400, {})),
    "a frame by its block": ([PANEL, in_block(box(0, 0, 1000, 700), name="A3_FRAME")], (600, 400, {})),
    "a frame by its part's holes": ([PANEL, *HOLES, box(0, 0, 1000, 700), note(800, 20)], (600, 400, {"0": 2})),
    "a frame by its title block": ([PANEL, box(0, 0, 1000, 700), box(800, 0, 200, 60), note(810, 10)], (600, 400, {})),
    "a frame by the dimensions": (
        [PANEL, box(0, 0, 1000, 700), measured(100, 100, 600), note(800, 20)],
        (600, 400, {}),
    ),
    "a frame by its paper": (
        [PANEL, lines((0, 0), (841, 0), (841, 594), (0, 594), (0, 0)), note(750, 10)],
        (600, 400, {}),
    ),
    "a double frame": (
        [PANEL, *HOLES, box(0, 0, 1000, 700), box(10, 10, 980, 680), note(810, 20)],
        (600, 400, {"0": 2}),
    ),
}


@pytest.mark.parametrize("name", OUTLINES)
def test_the_blank_is_the_rectangle_round_the_outline(name, tmp_path):
    steps, wanted = OUTLINES[name]
    assert seen(draw(tmp_path / "part.dxf", *steps)) == wanted


@pytest.mark.parametrize("seed", range(8))
def test_an_outline_is_the_same_whole_or_exploded_and_anywhere(seed, tmp_path):
    rng = Random(seed)
    x, y, count = rng.uniform(-1e5, 1e5), rng.uniform(-1e5, 1e5), rng.randint(3, 9)
    turns = [2 * pi * (step + rng.uniform(0, 0.3)) / count for step in range(count)]
    points = [(x + 450 * cos(turn), y + 300 * sin(turn), rng.choice([0, 0.1, -0.1])) for turn in turns]

    def outline(space):
        return space.add_lwpolyline(points, "xyb", close=True)

    whole = draw(tmp_path / "whole.dxf", outline, hole(x, y))
    exploded = draw(tmp_path / "exploded.dxf", lambda space: outline(space).explode(), hole(x, y))
    size = bbox.extents(ezdxf.readfile(whole).modelspace()).size
    assert seen(whole)[:2] == seen(exploded)[:2] == pytest.approx((size.x, size.y), abs=0.05)


def test_the_sample_parts_and_their_list():
    parts = read_parts(sorted((CAD / "parts").iterdir())).parts
    assert [(part.name, part.size_text("mm"), len(part.machining.features)) for part in parts] == [
        ("corner_shelf", "860 x 860", 18),
        ("side_L", "720 x 560", 17),
        ("side_R", "720 x 560", 17),
    ]
    listed = read_parts(CAD / "cabinet.csv").parts
    assert [part.machining for part in listed] == [parts[1].machining, parts[2].machining, parts[0].machining, None]
    assert read_parts([CAD / "parts/side_L.dxf"] * 2).parts[0].quantity == 2
    assert "cut once more" in read_parts([CAD / "cabinet.csv", CAD / "parts/side_L.dxf"]).warnings[0]


@pytest.mark.parametrize(
    ("units", "size", "unit", "text"),
    [
        (1, (23.25, 11.0625), "in", "23 1/4 x 11 1/16"),
        (5, (60, 40), "mm", "600 x 400"),
        (6, (0.6, 0.4), "mm", "600 x 400"),
        (2, (2, 1), "in", "24 x 12"),
        (0, (612.125, 400), "mm", "612.125 x 400"),
        (4, (30, 20), "mm", "30 x 20"),
    ],
)
def test_the_unit_comes_from_the_file(tmp_path, units, size, unit, text):
    job = read_parts(draw(tmp_path / "part.dxf", box(0, 0, *size), units=units))
    assert (job.unit, job.parts[0].size_text(job.unit), job.warnings) == (unit, text, ())


@pytest.mark.parametrize("saved", [{"units": 0}, {"version": "R12"}])
@pytest.mark.parametrize("length", [30, 110])
def test_a_small_drawing_without_a_unit_is_asked_about(tmp_path, saved, length):
    path = draw(tmp_path / "part.dxf", box(0, 0, length, 20), hole(2, 3, 0.1), **saved)
    assert "--units in" in refusal(path)
    (circle,) = read_parts(path, units="in", sheet="120x48").parts[0].machining.features
    assert (circle.points, circle.radius) == (((mm("2in"), mm("3in")),), mm("0.1in"))


def test_a_unit_that_cannot_be_is_ignored_with_a_warning(tmp_path):
    job = read_parts(draw(tmp_path / "part.dxf", PANEL, units=6))
    assert (job.parts[0].size_text("mm"), "says that it is in metres" in job.warnings[0]) == ("600 x 400", True)


def test_what_reaches_beyond_the_edge_is_cut_off(tmp_path):
    steps = (PANEL, lines((90, 120), (710, 120), layer="GROOVE"), box(650, 450, 60, 60, "NOTCH"), hole(100, 300, 10))
    job = read_parts(draw(tmp_path / "part.dxf", *steps))
    extents = [tuple(round(side / mm(1)) for side in feature.extents) for feature in job.parts[0].machining.features]
    assert extents == [(0, 20, 600, 20), (550, 350, 600, 400), (0, 190, 10, 210)]
    assert "cut off there, on DRILL, GROOVE, NOTCH" in job.warnings[0]


def nested(depth, copies):
    def step(space):
        PANEL(space.doc.blocks.new("B0"))
        for level in range(1, depth):
            block = space.doc.blocks.new(f"B{level}")
            for _ in range(copies):
                block.add_blockref(f"B{level - 1}", (0, 0))
        space.add_blockref(f"B{depth - 1}", (0, 0))

    return step


FAULTS = {
    "no outline": [note(0, 0)],
    "no closed outline": [lines((0, 0), (600, 0), (600, 400), (0, 400), (0, 5)), hole(50, 50)],
    "join the ends": [lines((0, 5), (0, 400), (595, 400)), lines((600, 400), (600, 0), (5, 0)), hole(50, 50)],
    "no outline round that": [hole(50, 50), hole(150, 50)],
    "2 outlines side by side, such as one at 700, 100 on layer 0": [PANEL, box(700, 100, 300, 300)],
    "give each part a file": [
        PANEL,
        *HOLES,
        box(800, 100, 300, 300),
        hole(850, 150, layer="0"),
        box(0, 0, 1200, 700),
        note(1000, 20),
    ],
    "may be the part or a frame": [PANEL, box(0, 0, 1000, 700), note(800, 20)],
    "or a frame round it": [PANEL, box(200, 200, 400, 200, "CONTOUR")],
    "or BORDER": [box(100, 100, 600, 400, "FRAME"), box(160, 160, 480, 280, "PANEL")],
    "called OUTLINE or BORDER": [PANEL, *HOLES, box(0, 0, 1000, 700)],
    "with one view": [PANEL, *HOLES, box(750, 100, 18, 400), box(0, 0, 841, 594), note(750, 10)],
    "OUTLINE is off": [lambda space: space.doc.layers.add("OUTLINE").off(), box(0, 0, 800, 600, "OUTLINE"), PANEL],
    "nested more than 16 deep": [nested(30, 1)],
    "limit of 20,000 entities": [nested(12, 10)],
    "counting those in its blocks": [
        in_block(PANEL, column_count=30000, row_count=30000, column_spacing=1, row_spacing=1)
    ],
    "cross more often": [PANEL, *(lines((100 + step, 100), (700 - step, 500)) for step in range(200))],
    "holds itself": [in_block(PANEL, lambda block: block.add_blockref("B", (0, 0)))],
    "does not define": [PANEL, lambda space: space.add_blockref("HOLES", (0, 0))],
    "impossible number": [PANEL, hole(float("nan"), 1e300)],
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_drawing_that_shows_no_one_part_is_refused(fault, tmp_path):
    assert fault in refusal(draw(tmp_path / "part.dxf", *FAULTS[fault]))


@pytest.mark.parametrize(
    ("damage", "fault"),
    [
        (lambda data: data[: data.index(b"GROOVE_6_8", data.index(b"ENTITIES"))], "its end is missing"),
        (lambda data: b"length,width\n1,2\n", "no DXF file"),
        (lambda data: b"AC1032\0" + data, "save it as DXF"),
        (lambda data: data.replace(b"AcDbCircle", b"AcDbCircle\nnonsense"), "damaged"),
        (lambda data: data.replace(b"\n132.0", b"\n132,5"), "'132,5' in line"),
        (lambda data: data + b" " * 2**23, "limit of 5 MB"),
    ],
)
def test_a_damaged_file_is_refused(damage, fault, tmp_path):
    (tmp_path / "part.dxf").write_bytes(damage((CAD / "parts/side_L.dxf").read_bytes()))
    assert fault in refusal(tmp_path / "part.dxf")


def test_a_drawing_is_known_by_its_content_and_may_be_binary(tmp_path):
    ezdxf.readfile(CAD / "parts/side_L.dxf").saveas(tmp_path / "side", fmt="bin")
    assert (
        seen(tmp_path / "side")
        == seen(io.BytesIO((CAD / "parts/side_L.dxf").read_bytes()))
        == seen(CAD / "parts/side_L.dxf")
    )


@pytest.fixture
def listed(tmp_path):
    shutil.copytree(CAD / "parts", tmp_path / "parts")

    def write(text):
        (tmp_path / "list.csv").write_text(text, encoding="utf-8")
        return tmp_path / "list.csv"

    return write


@pytest.mark.parametrize(
    "text",
    [
        "name,length,width,drawing\nSide,720,560,parts\\side_L.dxf",
        "name,length,width,drawing\nSide,,,parts/side_L.dxf",
        "name,length,width,drawing\nSide,720,,parts/side_L.dxf",
        "name;qty;dxf\nSide;1;parts/side_L.dxf",
        "name,length,width,drawing\nSide,72,56,parts/side_L.dxf",
    ],
)
def test_a_list_may_leave_its_sizes_or_its_unit_to_the_drawings(text, listed):
    assert seen(listed(text)) == (720, 560, {"DRILL_5_12": 16, "GROOVE_6_8": 1})


def test_a_drawing_is_turned_to_the_lists_length(listed):
    groove = read_parts(listed("length,width,drawing\n560,720,parts/side_L.dxf")).parts[0].machining.features[-1]
    assert groove.points == ((mm(20), 0), (mm(20), mm(720)))


def test_a_row_whose_drawing_is_of_no_use_is_a_bad_one(listed, tmp_path):
    (tmp_path / "broken.dxf").write_text("nothing")
    rows = ["A,721,560,parts/side_L.dxf", "B,720,560,gone.dxf", "C,720,560,parts/side_R.dxf", "D,300,200,D-1001"]
    path = listed("\n".join(["name,length,width,drawing", *rows, "E,,,broken.dxf", r"F,300,200,\\host\share\f.dxf"]))
    job = read_parts(path, skip_bad_rows=True)
    assert [(part.name, bool(part.machining)) for part in job.parts] == [("C", True), ("D", False)]
    causes = [
        "measures 720 mm x 560 mm, but the list says 721 x 560 mm",
        "no such file",
        "no DXF file",
        "another computer",
    ]
    assert all(cause in fault for cause, fault in zip(causes, job.left_out, strict=True))
    assert "did not come with the list" in refusal(io.BytesIO(path.read_bytes()))


def test_the_lists_size_tells_a_frame_from_a_part(listed, tmp_path):
    draw(tmp_path / "a.dxf", PANEL, box(0, 0, 1000, 700), note(800, 20))
    assert seen(listed("length,width,drawing\n600,400,a.dxf")) == (600, 400, {})
    assert seen(listed("length,width,drawing\n1000,700,a.dxf")) == (1000, 700, {"0": 1})
    draw(tmp_path / "b.dxf", PANEL, *HOLES, box(750, 100, 18, 400))
    assert seen(listed("length,width,drawing\n600,400,b.dxf")) == (600, 400, {"0": 2})


@pytest.mark.parametrize(
    ("step", "warning"),
    [
        (lambda space: space.add_circle((0, 0), 4, {"extrusion": (1, 0, 0)}), "not its CIRCLE on layer 0"),
        (lambda space: space.add_line((200, 200, -2), (400, 200, -9)), "not its LINE on layer 0"),
        (lambda space: space.add_arc((400, 500), 300, 0, 180), "start and end on its outline"),
        (lambda space: space.doc.add_xref_def("hinge.dxf", "HINGE"), "XREF HINGE"),
        (lambda space: space.add_text("A", dxfattribs={"layer": "ENGRAVE_3"}), "nothing is left of ENGRAVE_3"),
        (
            lambda space: (space.doc.layers.add("DRILL").off(), hole(200, 200)(space)),
            "off or frozen are left out: DRILL",
        ),
    ],
)
def test_what_is_not_taken_is_named(tmp_path, step, warning):
    job = read_parts(draw(tmp_path / "part.dxf", PANEL, step))
    assert (job.parts[0].is_machined, warning in job.warnings[0]) == (False, True)


@pytest.mark.parametrize("row", ["250,120", ","])
def test_one_drawing_in_inches_does_not_change_the_lists_unit(listed, tmp_path, row):
    draw(tmp_path / "odd.dxf", box(0, 0, 250, 120), units=1)
    job = read_parts(listed(f"length,width,drawing\n720,560,parts/side_L.dxf\n{row},odd.dxf"), skip_bad_rows=True)
    assert ([part.size_text(job.unit) for part in job.parts], job.left_out[0][:5]) == (["720 x 560"], "row 3")


def test_a_rectangle_at_a_slant_gets_a_warning(tmp_path):
    assert "at a slant" in read_parts(draw(tmp_path / "part.dxf", in_block(PANEL, rotation=2))).warnings[0]


def test_a_line_that_may_part_an_edge_view_from_the_part_gets_a_warning(tmp_path):
    outline = lines((0, 0), (600, 0), (600, 418), (0, 418), (0, 0))
    doubtful = draw(tmp_path / "a.dxf", outline, lines((0, 18), (600, 18)))
    grooved = draw(tmp_path / "b.dxf", outline, lines((0, 18), (600, 18), layer="GROOVE"))
    assert "view of its edge" in read_parts(doubtful).warnings[0]
    assert read_parts(grooved).warnings == ()


def test_a_list_that_starts_like_dxf_comments_is_not_a_drawing():
    assert not is_drawing("list.txt", b"999\n\n\n\n" * 200)
    assert is_drawing("part", b"999\r\ndxfrw\r\n999\r\n\r\n  0\r\nSECTION")
