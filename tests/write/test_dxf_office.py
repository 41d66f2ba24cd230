"""What a CAD office gets: dimensions, layouts, hatching and blocks."""

import json
import os
import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace

import ezdxf
import pytest
from ezdxf import bbox
from ezdxf.lldxf.encoding import decode_dxf_unicode

from sawplan import Job, Output, Part, Plan, check, export, load_plan, read_parts, solve
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from tests.helpers import SAMPLES, awkward_plan, files_in, job_of, rows_of, sheet_of
from tests.write.cad import CAD, attributes_of, shown


def drawings_of(plan, folder, **options):
    export(plan, folder, Output(("dxf",), **options))
    return [ezdxf.readfile(path) for path in (*sorted((folder / "dxf").iterdir()), folder / "overview.dxf")]


def pages_of(document):
    return [document.layouts.get(name) for name in document.layout_names_in_taborder()[1:]]


def text_of(dimension):
    return dimension.get_geometry_block().query("MTEXT TEXT")[0].dxf.text


@pytest.mark.parametrize("version", ["R2010", "R12"])
def test_the_sheet_the_strips_and_the_stacks_have_real_dimensions(kitchen, tmp_path, version):
    *singles, overview = drawings_of(kitchen, tmp_path, dxf_version=version)
    for document, layout in zip(singles, lay_out(kitchen), strict=True):
        dimensions = document.modelspace().query("DIMENSION")
        sizes = [region.size for region in layout.regions if region.stage <= 2 and not region.is_leftover]
        assert sorted(mm(round(each.get_measurement(), 3)) for each in dimensions) == sorted(
            [*layout.outline.size, *sizes]
        )
        assert {(each.dxf.dimstyle, each.dxf.layer, each.dxf.text) for each in dimensions} == {
            ("SAWPLAN", "DIMENSIONS", "<>")
        }
        assert all(float(text_of(each)) == pytest.approx(each.get_measurement()) for each in dimensions)
        assert len(document.modelspace()) <= 250
    assert len(overview.modelspace().query("DIMENSION")) == sum(
        len(each.modelspace().query("DIMENSION")) for each in singles
    )


def test_an_inch_job_has_fractions_and_letter_paper(tmp_path):
    first, *_ = drawings_of(solve(read_parts(SAMPLES / "bookcase-inches.csv", kerf="1/8")), tmp_path)
    texts = [text_of(each) for each in first.modelspace().query("DIMENSION")]
    assert {"96", "48"} < set(texts)
    assert any(re.fullmatch(r"\d+ \d+/\d+", text) for text in texts)
    assert first.dimstyles.get("SAWPLAN").dxf.dimlunit == 5
    (page,) = pages_of(first)
    assert (page.dxf.paper_width, page.dxf.paper_height) == pytest.approx((279.4, 215.9))
    assert attributes_of(page.query("INSERT")[0])["SCALE"] == "1:12"
    assert page.viewports()[1].get_scale() == pytest.approx(1 / 12)


@pytest.mark.parametrize(
    ("sheet", "paper", "scale"),
    [("2440x1220", "a4", 10), ("2440x1220", "letter", 10), ("2800x2070", "a4", 20), ("1000x600", "a4", 5)],
)
def test_each_page_shows_its_whole_sheet_and_no_other_at_a_standard_scale(tmp_path, quick, sheet, paper, scale):
    plan = solve(read_parts(SAMPLES / "vanity.csv", kerf=3.2, sheet=sheet, skip_bad_rows=True))
    *singles, overview = drawings_of(plan, tmp_path, paper=paper)
    check(tmp_path)
    sheets = [bbox.extents([outline]) for outline in overview.modelspace().query('*[layer=="SHEET"]')]
    assert [len(pages_of(document)) for document in (*singles, overview)] == [1] * len(singles) + [len(singles)]
    for number, (page, layout) in enumerate(zip(pages_of(overview), lay_out(plan), strict=True)):
        viewport = page.viewports()[1]
        left, bottom, right, top = viewport.get_modelspace_limits()
        window = ezdxf.math.BoundingBox([(left, bottom), (right, top)])
        assert viewport.get_scale() == pytest.approx(1 / scale)
        assert window.contains(sheets[number])
        assert sum(map(window.has_overlap, sheets)) == 1
        on_paper = bbox.extents([viewport, *page.query("INSERT")])
        assert min(on_paper.extmin.vec2) > 6
        assert on_paper.extmax.x < page.dxf.paper_width - 6
        assert on_paper.extmax.y < page.dxf.paper_height - 6
        fields = attributes_of(page.query("INSERT")[0])
        assert fields.pop("YIELD").endswith("%")
        assert fields.pop("SHEETS").startswith(str(layout.sheet_numbers[0]))
        assert fields == {
            "JOB": "vanity",
            "MATERIAL": layout.sheet.material.label("mm"),
            "SHEET_SIZE": f"{sheet.replace('x', ' x ')} mm",
            "PATTERN": str(layout.number),
            "COUNT": str(layout.num_sheets),
            "KERF": "3.2 mm",
            "SCALE": f"1:{scale}",
            "PAGE": f"{number + 1} of {len(singles)}",
        }


def test_layers_carry_the_look_and_offcuts_are_hatched(kitchen, tmp_path):
    for document, layout in zip(drawings_of(kitchen, tmp_path), lay_out(kitchen), strict=False):
        looks = {
            (layer.dxf.linetype, layer.dxf.lineweight) for layer in document.layers if layer.dxf.name.startswith("CUT_")
        }
        assert len(looks) == 4
        assert len(document.modelspace().query("HATCH")) == len(layout.offcuts)
        assert not document.modelspace().query("SOLID INSERT")


def test_the_overview_gives_a_parts_list(kitchen, tmp_path):
    *_, overview = drawings_of(kitchen, tmp_path)
    counts = Counter()
    for reference in overview.modelspace().query("INSERT"):
        fields = attributes_of(reference)
        assert [definition.dxf.tag for definition in reference.block().attdefs()] == list(fields)
        counts[fields["ID"], fields["NAME"], fields["SIZE"], fields["MATERIAL"]] += int(fields["COUNT"])
        outline = bbox.extents(entity for entity in reference.virtual_entities() if entity.dxf.layer == "PARTS")
        assert outline.extmin.isclose(reference.dxf.insert)
        if fields["NAME"] == "Wall door":
            assert fields["BANDS"] == "L1 L2 W1 W2: Oak 1 mm"
    parts = kitchen.job.parts
    assert counts == {
        (part.id, part.name, part.size_text("mm"), part.material.label("mm")): part.quantity for part in parts
    }
    assert not overview.modelspace().query('LWPOLYLINE[layer=="PARTS"]')


@pytest.mark.parametrize("version", ["R2010", "R12"])
def test_every_file_passes_the_audit_and_has_each_handle_once(tmp_path, version, quick):
    for plan in (awkward_plan(), solve(read_parts(CAD / "cabinet.csv", kerf=4))):
        for path in export(plan, tmp_path, Output(("dxf", "cam"), version)):
            if path.suffix == ".dxf":
                auditor = ezdxf.readfile(path).audit()
                assert (auditor.errors, auditor.fixes) == ([], [])
                rows = path.read_bytes().split(b"\r\n")
                handles = [value for code, value in zip(rows[::2], rows[1::2], strict=False) if code == b"  5"]
                seed, *others = (int(handle, 16) for handle in handles if handle)
                assert (len(set(others)), max(others) < seed) == (len(others), True)


def test_one_plan_gives_one_file_in_any_process(tmp_path):
    export(solve(job_of((700, 500, 3), kerf=4)), tmp_path / "first", Output(("dxf", "cam")))
    command = [sys.executable, "-m", "sawplan", "export", tmp_path / "first", "--out", tmp_path / "second"]
    subprocess.run(command, check=True, env=os.environ | {"PYTHONHASHSEED": "7"}, capture_output=True)
    assert files_in(tmp_path / "first") == files_in(tmp_path / "second")


def test_r12_has_strict_names_and_no_long_text(tmp_path):
    job = read_parts(CAD / "long-cyrillic-name.csv", kerf=4)
    parts = [replace(job.parts[0], name="Боковина левая нижнего шкафа под мойку с вырезом")]
    export(solve(replace(job, parts=parts)), tmp_path, Output(("dxf", "cam"), "R12", {"PARTS": "Teile"}))
    check(tmp_path)
    for path in tmp_path.rglob("*.dxf"):
        text = path.read_text(encoding="cp1252")
        assert max(map(len, text.splitlines())) <= 255
        assert not re.search(r"\n(HATCH|LWPOLYLINE|MTEXT|AcDb\w+)\n", text)
        names = re.findall(r"\n  [2678]\n(.+)", text)
        assert {name for name in names if not re.fullmatch(r"\*?[A-Z0-9_$-]{1,31}", name)} == set()
    words = "".join(decode_dxf_unicode(text.dxf.text) for text in shown(tmp_path / "overview.dxf").query("TEXT"))
    assert job.parts[0].material.name in words


def test_a_large_plan_has_full_drawings_of_its_first_patterns_unless_told(tmp_path, monkeypatch):
    monkeypatch.setattr("sawplan.write.formats.dxf.office.MOST_MARKED", 6)
    plan = Plan(job_of(*[(900 + more, 600) for more in range(7)]), tuple(sheet_of([[part]]) for part in range(7)))
    for options, count in (({}, 5), ({"full_drawings": 7}, 7), ({"full_drawings": 0}, 0)):
        *singles, overview = drawings_of(plan, tmp_path, **options)
        check(tmp_path)
        assert [bool(each.modelspace().query("DIMENSION")) for each in singles] == [True] * count + [False] * (
            7 - count
        )
        assert len(overview.modelspace().query("INSERT")) == 7


def test_sheets_with_the_same_cuts_are_one_drawing_with_a_table(tmp_path):
    plan = solve(read_parts(CAD / "same-size-other-names.csv", kerf=4))
    export(plan, tmp_path, Output("all"))
    check(tmp_path)
    (path,) = (tmp_path / "dxf").iterdir()
    assert (plan.num_sheets, plan.num_patterns) == (6, 1)
    on_sheets = {row["name"]: row["sheet"] for row in rows_of(tmp_path / "placements.csv")}
    words = [text.dxf.text for text in shown(path).query("TEXT")]
    assert all(words[words.index(name) + 2] == f"on sheet {number}" for name, number in on_sheets.items())
    freed = {row["name"]: row["sheet_numbers"] for row in rows_of(tmp_path / "cuts.csv") if row["name"]}
    assert freed == {name: f"#{number}" for name, number in on_sheets.items()}


def test_a_key_that_is_too_long_for_its_page_gets_pages_of_its_own(tmp_path):
    job = Job([Part(str(number), mm(2400), mm(1200), name=f"Lining {number}") for number in range(150)])
    single, _ = drawings_of(Plan(job, tuple(sheet_of([[part]]) for part in range(150))), tmp_path)
    names = {text.dxf.insert for text in single.modelspace().query('TEXT[text ? "Lining.*"]')}
    seen = set()
    for page in pages_of(single)[1:]:
        viewport = page.viewports()[1]
        left, bottom, right, top = viewport.get_modelspace_limits()
        assert round(1 / viewport.get_scale(), 3) in (1, 2, 5)
        seen |= {point for point in names if left < point.x < right and bottom < point.y < top}
    assert (len(names), seen) == (150, names)


def test_a_plan_of_the_last_release_keeps_the_patterns_that_its_paper_has(tmp_path):
    export(solve(read_parts(CAD / "same-size-other-names.csv", kerf=4)), tmp_path, Output(()))
    saved = json.loads((tmp_path / "plan.json").read_bytes())
    saved["job"] = {key: value for key, value in saved["job"].items() if key not in ("report", "inventory", "prices")}
    (tmp_path / "plan.json").write_text(
        json.dumps(saved | {"format_version": 3, "pattern_numbers": [6, 5, 4, 3, 2, 1]})
    )
    export(load_plan(tmp_path), tmp_path / "again")
    check(tmp_path / "again")
    assert list(load_plan(tmp_path / "again").by_pattern) == [6, 5, 4, 3, 2, 1]
