import sys
from collections import Counter
from dataclasses import replace

import ezdxf
import pytest
from ezdxf.lldxf.encoding import decode_dxf_unicode

from sawplan import CheckError, Output, check, export, read_parts, solve
from sawplan.layout.build import lay_out
from tests.helpers import SAMPLES, awkward_plan, job_of, read
from tests.write.cad import shown
from tests.write.paper import CASES, small_parts


def first_drawing(folder):
    return min((folder / "dxf").iterdir())


@pytest.mark.parametrize("version", ["R2010", "R12"])
def test_drawings_pass_the_audit_and_hold_the_plan(version, kitchen, tmp_path):
    export(kitchen, tmp_path, Output(("dxf",), version, {"PARTS": "OUTLINES"}))
    check(tmp_path)
    for path, layout in zip(sorted((tmp_path / "dxf").iterdir()), lay_out(kitchen), strict=True):
        document = ezdxf.readfile(path)
        auditor = document.audit()
        assert (document.acad_release, auditor.errors, auditor.fixes) == (version, [], [])
        space = document.modelspace()
        outlines = space.query('*[layer=="OUTLINES"]')
        assert [outline.is_closed for outline in outlines] == [True] * len(layout.placements)
        lines = Counter((line.dxf.start, line.dxf.end) for line in space.query("LINE"))
        assert len(lines) == lines.total() == len(layout.cuts)
        assert 2440 < document.header["$EXTMAX"][0] < 2600
    overview = ezdxf.readfile(tmp_path / "overview.dxf")
    assert not overview.audit().errors


def test_a_cut_lies_in_the_middle_of_the_kerf_and_captions_say_what_to_cut(tmp_path):
    export(solve(job_of((2440, 1000, 3), kerf=4)), tmp_path)
    document = ezdxf.readfile(first_drawing(tmp_path))
    (line,) = document.modelspace().query("LINE")
    assert (line.dxf.start, line.dxf.end) == ((0, 1002, 0), (2440, 1002, 0))
    assert "2440 x 1220 mm, cut 3 times, utilisation 82.0%" in [t.dxf.text for t in document.modelspace().query("TEXT")]
    assert (document.header["$INSUNITS"], document.header["$MEASUREMENT"]) == (4, 1)


def test_an_inch_job_is_drawn_in_inches(tmp_path):
    export(solve(read_parts(SAMPLES / "bookcase-inches.csv", kerf=0)), tmp_path)
    header = ezdxf.readfile(first_drawing(tmp_path)).header
    assert (header["$INSUNITS"], header["$MEASUREMENT"], header["$EXTMAX"][0] // 10) == (1, 0, 10)


@pytest.mark.parametrize("version", ["R2010", "R12"])
def test_text_stays_text_and_steers_no_path(version, tmp_path):
    files = export(awkward_plan(), tmp_path / "out", Output(("dxf", "ptx"), version))
    assert all(file.name.isascii() and file.resolve().is_relative_to(tmp_path / "out") for file in files)
    assert "con" not in [file.stem for file in files]
    document = ezdxf.readfile(tmp_path / "out" / "overview.dxf")
    styles = {decode_dxf_unicode(t.plain_text()): t.dxf.style for t in shown(document.filename).query("TEXT")}
    assert {"% %d", "two lines", "Дверь", "=1+1", "x^J\\ P\\ U+0041"} <= styles.keys()
    assert document.styles.get(styles["侧板"]).dxf.font == "simsun.ttc"
    check(tmp_path / "out")


def test_chinese_labels_can_be_outlines_inside_their_part(tmp_path):
    export(awkward_plan(), tmp_path, Output(("dxf",), outline_cjk=True))
    space = ezdxf.readfile(next((tmp_path / "dxf").glob("008-*"))).modelspace()
    points = [point for outline in space.query('LWPOLYLINE[layer=="LABELS"]') for point in outline.get_points("xy")]
    assert len([(x, y) for x, y in points if 400 < x < 500 and 300 < y < 400]) > 50
    assert all(text.dxf.text.isascii() for text in space.query("TEXT"))
    check(tmp_path)


def test_a_heavy_overview_is_split(kitchen, tmp_path, monkeypatch):
    monkeypatch.setattr(sys.modules["sawplan.write.formats.dxf.drawings"], "OVERVIEW_PATTERNS", 4)
    export(kitchen, tmp_path)
    assert sorted(path.name for path in tmp_path.glob("*.dxf")) == ["overview-2.dxf", "overview-3.dxf", "overview.dxf"]
    check(tmp_path)


def on(document, layer):
    return document.modelspace().query(f'*[layer=="{layer}"]')[0]


def bow_tie(document):
    a, b, c, d = on(document, "PARTS").get_points()
    on(document, "PARTS").set_points([a, c, b, d])


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        (lambda d: on(d, "PARTS").translate(0.5, 0, 0), "part .* is missing, moved or changed"),
        (lambda d: on(d, "CUT_1").destroy(), r"cut 5 \(stage 1, sheet\) is missing"),
        (lambda d: on(d, "PARTS").close(False), "no closed rectangle"),
        (bow_tie, "no closed rectangle"),
        (lambda d: d.modelspace().add_entity(on(d, "CUT_2").copy()), "a line .* is not in the plan"),
        (lambda d: d.modelspace().add_circle((9, 9), 5, dxfattribs={"layer": "PARTS"}), "a CIRCLE at 9, 9"),
        (lambda d: setattr(d, "units", 1), "its unit"),
    ],
)
def test_an_edit_in_cad_is_found(edit, fault, kitchen, tmp_path):
    export(kitchen, tmp_path, Output(("dxf",)))
    document = ezdxf.readfile(first_drawing(tmp_path))
    document.modelspace().add_text("a note does no harm")
    document.save()
    check(tmp_path)
    edit(document)
    document.save()
    with pytest.raises(CheckError, match=f"pattern 1: .*{fault}"):
        check(tmp_path)


def test_a_damaged_or_missing_drawing_is_found(kitchen, tmp_path):
    export(kitchen, tmp_path, Output(("dxf",)))
    first_drawing(tmp_path).write_bytes(first_drawing(tmp_path).read_bytes()[:9000])
    (tmp_path / "overview.dxf").unlink()
    with pytest.raises(CheckError, match=r"(?s)cannot be read.*overview.dxf: the drawing is missing"):
        check(tmp_path)


@pytest.mark.parametrize("version", ["R2010", "R12"])
def test_marks_for_people_lie_on_layers_of_their_own(version, tmp_path, quick):
    text = "name,length,width,grain,edge L1,match\n선반 🪚,700,400,length,Oak,A\ndoor,600,400,length,,A\n"
    plan = solve(read(text, kerf=4, trim=10))
    export(plan, tmp_path, Output(("dxf",), version))
    check(tmp_path)
    document = ezdxf.readfile(first_drawing(tmp_path))
    space = document.modelspace()
    assert {entity.dxf.layer for entity in space} >= {"STAGES", "ORDER", "GRAIN", "BANDING", "MATCH"}
    numbers = sorted(int(each.dxf.text) for each in space.query('TEXT[layer=="ORDER"]'))
    assert numbers == list(range(1, len(lay_out(plan)[0].cuts) + 1))
    assert not any("simsun" in style.dxf.font.lower() for style in document.styles)
    words = " ".join(decode_dxf_unicode(each.dxf.text) for each in space.query("TEXT"))
    assert "선반" in words
    assert "🪚" in words or "1FA9A" in words


def words_on(folder, layer):
    return [
        each.dxf.text for each in ezdxf.readfile(first_drawing(folder)).modelspace().query(f'TEXT[layer=="{layer}"]')
    ]


def test_small_parts_have_a_key_and_bands_a_legend(tmp_path):
    export(small_parts(), tmp_path, Output(("dxf",)))
    words = words_on(tmp_path, "LABELS")
    assert (words.count("#7"), words.count("Block"), words.count("90 x 60")) == (6 + 1, 1, 1)
    assert {"ABS 2 mm", "ABS 0.8 mm"} <= set(words)
    assert set(words_on(tmp_path, "BANDING")) == {"A", "B"}
    assert "FINISHED" not in ezdxf.readfile(first_drawing(tmp_path)).layers


@pytest.mark.parametrize(
    ("text", "options", "outline"),
    [
        ("length,width\n1000,600", {"oversize": 10}, (5, 5, 1005, 605)),
        ("length,width,edge L2\n1000,600,Oak", {"band_thickness": 2}, (0, 0, 1000, 600)),
        ("length,width,edge L1,edge W1,edge W2\n1000,600,Oak,Oak,Oak", {"band_thickness": 2}, (-2, -2, 998, 598)),
    ],
)
def test_the_finished_outline_has_a_layer_of_its_own(text, options, outline, tmp_path):
    export(
        solve(read(text, kerf=0, no_rotation=True, **options)), tmp_path, Output(("dxf",), layers={"FINISHED": "CNC"})
    )
    check(tmp_path)
    (found,) = ezdxf.readfile(first_drawing(tmp_path)).modelspace().query('LWPOLYLINE[layer=="CNC"]')
    xs, ys = zip(*found.get_points("xy"), strict=True)
    assert (min(xs), min(ys), max(xs), max(ys)) == outline
    assert "finished 1000 x 600" in words_on(tmp_path, "LABELS")


def test_only_a_part_that_is_not_sawn_to_size_has_a_finished_outline(tmp_path):
    export(solve(read_parts(CASES / "rough-and-finished.csv", kerf=0)), tmp_path, Output(("dxf",)))
    assert len([entity for entity in shown(tmp_path / "overview.dxf") if entity.dxf.layer == "FINISHED"]) == 4


def test_an_offcut_that_is_too_small_for_its_id_has_it_in_the_key(tmp_path):
    job = read("length,width,quantity,material\n2840,70,2,Pine 70x70", bar=6000, kerf=3)
    export(solve(replace(job, name="long workbench")), tmp_path, Output(("dxf",)))
    assert {"long-workben-1", "314"} <= set(words_on(tmp_path, "LABELS"))
