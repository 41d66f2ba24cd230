"""Files for machines, and a part's machining on its way there."""

import shutil
from collections import Counter
from dataclasses import replace
from math import pi
from random import Random

import ezdxf
import pypdfium2
import pytest
from ezdxf import bbox

from sawplan import CheckError, Output, Plan, Shop, check, export, load_plan, read_parts, replan, solve
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from sawplan.model.machining import Feature, Machining
from sawplan.model.plan import Piece, Sheet, Stack, Strip
from sawplan.shop.understood import understood
from sawplan.write.drawing.pattern import Artist, Medium
from sawplan.write.saving import load_saved
from tests.helpers import SAMPLES, rows_of
from tests.write.cad import CAD, box, draw, hole, lines, shown

pytestmark = pytest.mark.usefixtures("quick")


def entities_in(folder):
    return [entity for path in sorted(folder.glob("*.dxf")) for entity in shown(path)]


def holes_in(path):
    return sorted(
        (round(circle.dxf.center.x, 3), round(circle.dxf.center.y, 3)) for circle in shown(path).query("CIRCLE")
    )


def alone(job, is_rotated):
    return Plan(job, (Sheet(0, job.parts[0].material, "rip", (Strip((Stack((Piece(0, is_rotated),)),)),)),))


@pytest.mark.parametrize("version", ["R2010", "R12"])
def test_a_machine_gets_geometry_alone(tmp_path, version):
    export(solve(read_parts(CAD / "cabinet.csv", kerf=4, trim=10)), tmp_path, Output(("cam", "dxf"), version))
    check(tmp_path)
    for entities in (entities_in(tmp_path / "cam"), entities_in(tmp_path / "dxf"), entities_in(tmp_path)):
        layers = Counter(entity.dxf.layer for entity in entities if entity.dxftype() != "ATTRIB")
        assert [layers[name] for name in ("PARTS", "DRILL_5_12", "GROOVE_6_8", "OUTLINE_18")] == [6, 64, 4, 2]
    for path in (tmp_path / "cam").rglob("*.dxf"):
        document = ezdxf.readfile(path)
        assert {entity.dxftype() for entity in document.modelspace()} <= {"LINE", "CIRCLE", "LWPOLYLINE", "POLYLINE"}
        assert (len(document.paperspace()), [block.name for block in document.blocks if block.name[0] not in "*$"]) == (
            0,
            [],
        )
        assert bbox.extents(document.modelspace()).extmin == (0, 0)
    rows = rows_of(tmp_path / "cam/parts/parts.csv")
    assert [(row["part_id"], row["quantity"], row["material"]) for row in rows][2] == ("K1-03", "2", "White MFC")
    assert holes_in(tmp_path / "cam/parts" / rows[0]["file"]) == holes_in(CAD / "parts/side_L.dxf")


def test_layers_are_joined_and_dropped_and_still_read_back(tmp_path, call):
    names = [
        "CUT_1=SAW",
        "CUT_2=saw",
        "CUT_3=SAW",
        "PARTS=SAW",
        "SHEET=none",
        "LABELS=none",
        "drill_5_12=Holes",
        "GRAIN=OFFCUTS",
    ]
    flags = [word for name in names for word in ("--layer", name)]
    assert (
        call("solve", CAD / "cabinet.csv", "--kerf", 4, "--formats", "cam,dxf", "--out", "out", *flags).exit_code == 0
    )
    check(tmp_path / "out")
    layers = {entity.dxf.layer.upper() for entity in entities_in(tmp_path / "out/cam")}
    assert layers == {"SAW", "OFFCUTS", "HOLES", "GROOVE_6_8", "OUTLINE_18"}
    document = ezdxf.readfile(path := min((tmp_path / "out/cam").glob("*.dxf")))
    document.modelspace().query('LINE[layer=="SAW"]i')[0].destroy()
    document.saveas(path)
    assert "is missing, moved or changed" in call("check", "out").stderr
    assert "did you mean 'DRILL_5_12'" in call("solve", CAD / "cabinet.csv", "--kerf", 4, "--layer", "DRILL=x").stderr


def test_a_folder_has_one_set_of_layers(tmp_path, call):
    call("solve", CAD / "cabinet.csv", "--kerf", 4, "--out", "out")
    assert (
        call("export", "out", "--formats", "cam", "--layer", "PARTS=P").exit_code == call("check", "out").exit_code == 0
    )
    assert (
        call("export", "out", "--formats", "labels", "--paper", "letter").exit_code
        == call("check", "out").exit_code
        == 0
    )
    call("solve", CAD / "cabinet.csv", "--kerf", 4, "--out", "out")
    assert not (tmp_path / "out/cam").exists()


@pytest.mark.parametrize("where", ["cam/*.dxf", "dxf/*.dxf", "cam/parts/001*"])
def test_a_hole_that_was_moved_is_found(tmp_path, where):
    export(solve(read_parts(CAD / "parts/side_L.dxf", kerf=4)), tmp_path, Output(("cam", "dxf")))
    document = ezdxf.readfile(min(tmp_path.glob(where)))
    document.modelspace().query("CIRCLE")[0].translate(0.1, 0, 0)
    document.save()
    with pytest.raises(CheckError, match=r"machining on DRILL_5_12 of part side_L.* is missing, moved or changed"):
        check(tmp_path)


@pytest.mark.parametrize(
    ("cells", "options", "is_rotated", "centre"),
    [
        (",,", {}, False, (110, 60)),
        (",,", {}, True, (360, 110)),
        (",,", {"oversize": 10}, False, (115, 65)),
        ("Thick,Thick,Thin", {"band": {"Thick": 2, "Thin": 0.5}}, False, (108, 58)),
        ("Thick,Thick,Thin", {"band": {"Thick": 2, "Thin": 0.5}}, True, (360, 108)),
        ("Thick,Thick,Thin", {"band": {"Thick": 2, "Thin": 0.5}, "oversize": 10}, False, (113, 63)),
    ],
)
def test_a_hole_keeps_its_place_on_the_finished_part(tmp_path, cells, options, is_rotated, centre):
    draw(tmp_path / "a.dxf", box(1000, 2000, 600, 400), hole(1100, 2050))
    (tmp_path / "list.csv").write_text(f"length,width,drawing,edge L1,edge W1,edge W2\n600,400,a.dxf,{cells}\n")
    plan = alone(read_parts(tmp_path / "list.csv", kerf=4, trim=10, **options), is_rotated)
    export(plan, tmp_path / "out", Output(("cam",)))
    assert holes_in(min((tmp_path / "out/cam").glob("*.dxf"))) == [centre]
    number = (shop := Shop(tmp_path / "shop.db")).open_plan(*load_saved(tmp_path / "out"))
    listed = understood(shop.job(number).state().draft, None).job
    assert listed.parts[0].machining == plan.job.parts[0].machining


@pytest.mark.parametrize("version", ["R2010", "R12"])
@pytest.mark.parametrize("seed", range(3))
def test_every_kind_of_feature_is_turned_and_never_mirrored(tmp_path, seed, version):
    rng = Random(seed)

    def somewhere():
        return rng.uniform(100, 500), rng.uniform(100, 300)

    def machine(space):
        looks = {"layer": "Fräsen 8"}
        space.add_arc(somewhere(), 40, rng.uniform(0, 360), rng.uniform(0, 360), dxfattribs=looks)
        space.add_lwpolyline([(*somewhere(), rng.uniform(-0.3, 0.3)) for _ in range(3)], "xyb", dxfattribs=looks)
        space.add_lwpolyline([(*somewhere(), -0.3), (*somewhere(), 0)], "xyb", dxfattribs=looks)
        space.add_circle((*somewhere(), -3), 4, dxfattribs=looks | {"thickness": -12})
        space.add_point(somewhere(), dxfattribs=looks)

    source = draw(tmp_path / "a.dxf", box(0, 0, 600, 400, "OUTLINE"), machine)
    export(alone(read_parts(source, kerf=4), True), tmp_path / "out", Output(("cam", "dxf"), version))
    check(tmp_path / "out")
    placed = [entity for entity in entities_in(tmp_path / "out/cam") if entity.dxf.layer.upper().startswith("FR")]
    for drawn, entity in zip(list(ezdxf.readfile(source).modelspace())[1:], placed, strict=True):
        drawn.rotate_z(pi / 2).translate(400, 0, 0)
        wanted, got = (bbox.extents([each]) for each in (drawn, entity))
        assert got.extmin.isclose(wanted.extmin, abs_tol=0.05)
        assert got.extmax.isclose(wanted.extmax, abs_tol=0.05)
        assert entity.dxf.thickness == drawn.dxf.thickness


def test_the_check_proves_where_machining_lies(monkeypatch):
    job = read_parts(CAD / "parts/side_L.dxf", kerf=4)
    drawn = job.parts[0].machining
    wrong = {
        "outside its blank": Machining(drawn.size, (Feature("A", ((mm(719), mm(10)),), radius=mm(2)),)),
        "drawing of another size": Machining((mm(700), mm(560)), drawn.features),
        "machining outside": Machining(drawn.size, drawn.features, (mm(3), 0)),
    }
    for fault, other in wrong.items():
        with pytest.raises(CheckError, match=fault):
            check(alone(replace(job, parts=[replace(job.parts[0], machining=other)]), False))

    def mirrored(feature, _):
        return Feature(feature.layer, tuple((y, x) for x, y in feature.points), radius=feature.radius)

    monkeypatch.setattr(Feature, "turned", mirrored)
    with pytest.raises(CheckError, match="in the wrong place"):
        check(alone(job, True))


@pytest.mark.parametrize("height", [1, 4])
def test_sheets_are_one_pattern_only_if_their_machining_is_the_same(tmp_path, height):
    for name, x in (("left", 37), ("right", 683), ("copy", 37)):
        draw(tmp_path / f"{name}.dxf", box(0, 0, 720, 560), hole(x, 100))
    (tmp_path / "list.csv").write_text("drawing,quantity\nleft.dxf,2\nright.dxf,4\ncopy.dxf,2\n")
    plan = solve(read_parts(tmp_path / "list.csv", kerf=4, sheet="800x600", stack_height=height))
    assert (plan.num_sheets, plan.num_patterns, plan.num_cycles) == (8, 2, 8 // height)


def test_machining_lasts_without_its_files(tmp_path, call):
    shutil.copytree(CAD, tmp_path / "given")
    call("stock", "--add", SAMPLES / "stock.csv", "--shop", "shop.db")
    assert call("solve", "given/cabinet.csv", "--kerf", 4, "--formats", "cam", "--out", "alone").exit_code == 0
    assert (
        call(
            "solve", "given/cabinet.csv", "--kerf", 4, "--formats", "cam", "--out", "kept", "--shop", "shop.db"
        ).exit_code
        == 0
    )
    shutil.rmtree(tmp_path / "given")
    assert call("replan", "alone", "--cut", 1, "--again", "Side L").exit_code == 0
    assert call("done", 1, "--sheets", 1, "--shop", "shop.db").exit_code == 0
    assert call("replan", 1, "--again", "Side L", "--shop", "shop.db").exit_code == 0
    for folder in ("alone", "kept"):
        assert call("check", folder).exit_code == 0
        assert sum(entity.dxftype() == "CIRCLE" for entity in entities_in(tmp_path / folder / "cam")) == 64 + 16
    shop = Shop("shop.db")
    copied = understood(shop.job(shop.copy(1)).state().draft, None).job
    assert [part.machining for part in copied.parts] == [part.machining for part in load_plan("alone").job.parts[:4]]


def test_a_changed_drawing_is_taken_and_its_labels_are_printed_again(tmp_path):
    source = draw(tmp_path / "a.dxf", box(0, 0, 600, 400), hole(100, 50))
    plan = solve(read_parts(source, kerf=4))
    draw(source, box(0, 0, 600, 400), hole(100, 60))
    changed = replan(plan, parts=source)
    assert changed.job.parts[0].machining.features[0].points == ((mm(100), mm(60)),)
    assert "a (machining)" in " ".join(changed.changes)
    assert "the labels of sheet 1" in " ".join(changed.changes)
    assert "perhaps machined as it was drawn before: 1 of a" in " ".join(replan(plan, parts=source, cut=1).changes)


def test_a_label_and_the_reports_show_the_machining(tmp_path):
    def num_paths(*steps):
        plan = solve(read_parts(draw(tmp_path / "a.dxf", box(0, 0, 600, 400), *steps), kerf=4))
        export(plan, tmp_path / "out", Output(("pdf", "report")))
        html = (tmp_path / "out/report.html").read_text(encoding="utf-8")
        assert ("machining, not for the saw" in html) == bool(steps)
        pages = (pypdfium2.PdfDocument(tmp_path / "out" / name) for name in ("labels.pdf", "report.pdf"))
        counts = [sum(1 for page in document for thing in page.get_objects() if thing.type == 2) for document in pages]
        return [*counts, html.count("class=as-machining")]

    plain, machined = num_paths(), num_paths(hole(100, 50), lines((0, 380), (600, 380), layer="GROOVE"))
    assert [more - less for less, more in zip(plain, machined, strict=True)] == [2, 3, 3]  # A report's legend has one.


def test_a_groove_ends_at_the_sawn_edge_where_a_lipping_is_taken_off(tmp_path):
    draw(tmp_path / "a.dxf", box(0, 0, 600, 400), lines((0, 380), (600, 380), layer="GROOVE"))
    (tmp_path / "list.csv").write_text("length,width,drawing,edge W1,edge W2\n600,400,a.dxf,Oak,Oak\n")
    export(alone(read_parts(tmp_path / "list.csv", kerf=3, band_thickness=10), False), tmp_path, Output(("cam",)))
    (groove,) = (entity for entity in entities_in(tmp_path / "cam") if entity.dxf.layer == "GROOVE")
    assert (groove.dxf.start, groove.dxf.end) == ((0, 380), (580, 380))


def test_a_layer_that_gets_another_name_than_was_meant_is_named(tmp_path, call):
    draw(tmp_path / "a.dxf", box(0, 0, 600, 400), hole(50, 50, layer="DRILL 5.0"))
    done = call("solve", "a.dxf", "--kerf", 4, "--dxf-version", "R12", "--out", "out")
    assert "the layer DRILL 5.0 is DRILL_5_0" in done.stdout
    assert "unknown layer 'DRIL'" in call("export", "out", "--layer", "DRIL=X").stdout


@pytest.mark.parametrize("layer", [b"Fr\xe4sen", b"A\\U+D800B", b"100%b \\U+000A", b"parts", b"0"])
def test_any_name_of_a_parts_layer_is_written_and_read_back(tmp_path, layer):
    source = draw(tmp_path / "a.dxf", box(0, 0, 600, 400, "OUTLINE"), hole(50, 50, layer="XXX"))
    source.write_bytes(source.read_bytes().replace(b"XXX", layer))
    export(solve(read_parts(source, kerf=4)), tmp_path / "out", Output(("cam", "dxf")))
    check(tmp_path / "out")
    (circle,) = shown(tmp_path / "out/overview.dxf").query("CIRCLE")
    assert circle.dxf.layer.upper() not in ("PARTS", "0")


def test_the_saws_screen_shows_no_machining():
    plan = alone(read_parts(CAD / "parts/side_L.dxf", kerf=4), False)
    (layout,) = lay_out(plan)
    for medium, count in ((Medium(), 17), (Medium(has_bands=False), 0)):
        groups = Artist(plan.job, [layout]).draw(layout, 700 / mm(2440), medium).groups
        assert sum(shape.style == "machining" for group in groups for shape in group.shapes) == count
