"""Other optimisers' files as jobs."""

import json
from dataclasses import replace

import pytest

from sawplan import InputError, Material, Output, Reading, Shop, export, read_parts, solve
from sawplan import to_length as mm
from sawplan.layout.build import lay_out
from sawplan.layout.totals import add_up
from sawplan.model.rules import Trims
from tests.helpers import SAMPLES, SHARED, read

PTX = """HEADER,1.14,Desk,0,0,1
JOBS,1,DESK
PARTS_REQ,1,1,T1,1,1200.0,600.0,6,0,0,1,6
PARTS_REQ,1,2,S1,1,500.0,560.0,6,0,0,0,6
PARTS_INF,1,1,"Top, front",1,1202.0,602.0,Smith,Oak,,Oak,
BOARDS,1,1,B1,1,2800.0,2070.0,99999,3,10.0,0
BOARDS,1,2,B2,1,1300.0,700.0,2,0,0,0,,,,1
MATERIALS,1,1,MDF18,MDF,18.0,4,4.4,4.4,10.0,0.0,12.0,0.0,0.0,20.0,0.0,3
PATTERNS,1,1,1,0,3,1,4
CUTS,1,1,1,0,1,600.0,1,0,0
CUTS,1,1,2,0,2,1200.0,2,1,6
CUTS,1,1,3,0,1,600.0,1,0,0
CUTS,1,1,4,0,2,500.0,1,0,0
CUTS,1,1,5,0,3,560.0,1,2,3
CUTS,1,1,6,0,2,500.0,1,0,0
CUTS,1,1,7,0,3,560.0,1,2,3
"""
PROJECT = """<?xml version="1.0" encoding="UTF-16"?>
<AutoCUT ver="700"><Project><Data Type="Ash" Ply="19" Grain="true">
<Objective>
<Shape Name="Left" X="700" Y="400" Turn="false" Count="10"/>
<Shape Name="Right" X="700" Y="400" Turn="false" Count="4" Parent="0"/>
</Objective>
<Condition><Shape X="2500" Y="1250" Sx="15" Sy="5" Count="9999"/></Condition>
</Data></Project></AutoCUT>
"""
needs_data = pytest.mark.skipif(not SHARED.is_dir(), reason="the real saw files are not beside the project")


@pytest.mark.parametrize(
    "text", [PTX, PTX.replace("\n", "\r"), PTX.replace("Top, f", "Top f").replace(",", ";").replace(".0", ",0")]
)
def test_a_ptx_file_is_a_whole_job(text):
    job = read(text)
    top, side = job.parts
    assert (top.id, top.quantity, top.grain, top.order, top.edges) == (
        "T1",
        6,
        "length",
        "Smith",
        ("Oak", "", "Oak", ""),
    )
    assert (top.length, top.finished, top.material) == (mm(1200), (mm(1202), mm(602)), Material("MDF", mm(18)))
    assert (side.length, side.width, side.grain) == (mm(500), mm(560), "none")
    assert (job.kerf, job.trims, job.recut_trim, job.stack_height) == (mm(4.4), Trims(mm(12), 0, mm(10), 0), mm(20), 4)
    assert [(row.length, row.quantity, row.cost, row.is_offcut) for row in job.stock] == [
        (mm(2800), None, 57.96, False),
        (mm(1300), 2, None, True),
    ]
    assert job.report.original == (3, 1, 3 * 12, 3)
    assert not job.inventory.is_given


def test_flags_overrule_the_file_even_at_their_defaults():
    job = read(PTX, kerf=0, trim=0, recut_trim=0, stack_height=1, sheet="2440x1220")
    assert (job.kerf, job.trims, job.recut_trim, job.has_books) == (0, Trims(), 0, False)
    assert [(row.length, job.trims_of(row)) for row in job.stock] == [(mm(2440), Trims())]
    assert job.report.original[:2] == (3, 3)
    assert any("overrule" in note and "has kerf 4.4" in note for note in job.notes)
    assert read(PTX, trim_left=3).trims == Trims(mm(3), 0, mm(10), 0)
    assert [row.length for row in read(PTX, stock="material,length,width\nMDF,3000,1500").stock] == [mm(3000)]
    assert [row.material for row in read(PTX, material="One").stock] == [Material("One")] * 2


def test_a_design_programs_list_has_parts_alone():
    job = read("PARTS_REQ,1,1,Door,Oak,23.5,11.75,2,0,0,1\nHEADER,1.06,List,1,0,1\nPARTS_REQ,1,2,Door,Oak,20,10,1")
    assert [(part.name, part.length, part.material.name) for part in job.parts] == [
        ("Door", mm("23.5in"), "Oak"),
        ("Door", mm("20in"), "Oak"),
    ]
    assert (job.unit, job.stock[0].length, job.kerf, job.report.original) == ("in", mm("96in"), None, None)


def test_book_heights_that_go_by_thickness_are_a_cut_height():
    more = "MATERIALS,1,2,HDF,,6.0,12,3.0\nPARTS_REQ,1,3,B1,2,900,500,1"
    job = read(PTX + more)
    assert (list(job.book_heights.values()), job.kerf) == ([4, 12], mm(4.4))
    assert list(read(PTX + more.replace(",12,", ",8,")).book_heights.values()) == [4, 8]
    assert list(read(PTX + more.replace(",12,", ",2,")).book_heights.values()) == [2, 2]


def test_cuts_that_cannot_be_followed_cost_only_the_count_of_passes():
    job = read(PTX.replace("3,560.0,1,2,3", "3,590.0,1,2,3"))
    assert job.report.original == (3, 1, None, None)
    assert any("line 14: the cut overruns" in warning for warning in job.warnings)


def test_a_plan_for_other_parts_is_not_compared():
    assert read(PTX, reading=Reading(skip_rows="4")).report.original is None


def test_a_plan_that_is_short_of_stock_is_not_compared(call, tmp_path):
    (tmp_path / "desk.ptx").write_text(PTX.replace("2800.0,2070.0,99999,3", "1300.0,700.0,1,1"))
    result = call("solve", "desk.ptx")
    assert (result.exit_code, "own plan" in result.stdout) == (1, False)


def test_an_autocut_project_is_a_job():
    job = read(PROJECT, "utf-16")
    assert [(part.name, part.quantity, part.grain) for part in job.parts] == [
        ("Left", 6, "length"),
        ("Right", 4, "length"),
    ]
    assert (job.trims, job.materials) == (Trims(mm(15), mm(15), mm(5), mm(5)), (Material("Ash", mm(19)),))
    assert [(row.width, row.quantity, row.has_grain) for row in job.stock] == [(mm(1250), None, True)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PTX.replace("500.0,560.0", "5oo,560.0"), "input, line 4: its length '5oo' is no length"),
        (PTX.replace("REQ,1,2,", "REQ,1,1,"), "line 4: an earlier PARTS_REQ record has the number 1"),
        (PTX.replace("S1,1,", "S1,7,"), "line 4: there is no MATERIALS record 7"),
        (PTX.replace("560.0,6,0,0,0", "560.0,6,0,0,9"), "line 4: its grain is 9"),
        (PTX.replace("1200.0,600.0,6", "3200.0,600.0,6"), "row 3 .*: 3200 x 600 mm is larger"),
        (PTX.replace("2800.0,2070.0", "0,2070.0"), "a sheet of MDF 18 mm: sheet length must be above zero"),
        (PTX.replace(",18.0,4,", ",0.01,4,"), "line 8: thickness is 0.01 mm"),
        ("HEADER,1.14,Empty,0\nJOBS,1", "is PTX, but has no parts"),
        (PROJECT.replace('Count="4"', 'Count="40"'), "line 5: its Parent is no earlier part"),
        (PROJECT.replace('X="2500"', 'X="wide"'), "line 7: its X 'wide' is no length"),
        (PROJECT.replace("</Objective>", ""), "line 8: it is not valid XML"),
        (PROJECT.replace("<AutoCUT", '<!DOCTYPE a [<!ENTITY b "c">]><AutoCUT'), "has no DOCTYPE"),
        (PROJECT.replace("<Project>", "<a>" * 100), "nested more than 60 deep"),
        ("#thickness,repetition,unprocessed\n18,1,1", "give its project"),
    ],
)
def test_a_bad_file_gets_one_message_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_few_lines_cannot_ask_for_endless_cuts():
    job = read(PTX.replace("2,1200.0,2,1,6", "2,0.001,999999999,0,0"))
    assert job.report.original.passes is None


def test_a_saw_file_is_no_stock_list():
    with pytest.raises(InputError, match="is PTX, and no stock list"):
        read("length,width\n500,400", stock=PTX)


@pytest.mark.parametrize(("kind", "suffix"), [("ptx", ".ptx"), ("autocut", ".CUT")])
def test_our_own_files_come_back_as_their_job_and_figures(kind, suffix, tmp_path, quick):
    job = read_parts(SAMPLES / "kitchen.csv", kerf=3.2, trim=10, recut_trim=15, stack_height=3)
    plan = solve(replace(job, parts=[replace(part, quantity=3 * part.quantity) for part in job.parts]))
    paths = [path for path in export(plan, tmp_path, Output((kind,))) if path.suffix == suffix]
    again = read_parts(paths, **({"stack_height": 3} if kind == "autocut" else {}))
    assert (again.kerf, again.trims, again.recut_trim, again.materials) == (job.kerf, job.trims, mm(15), job.materials)
    assert sorted((p.name, p.area, p.quantity) for p in again.parts) == sorted(
        (p.name, p.area, p.quantity) for p in plan.job.parts
    )
    assert again.report.original[:3] == (plan.num_sheets, plan.num_cycles, add_up(plan.job, lay_out(plan)).num_passes)


def test_a_shop_cuts_a_material_that_it_has_never_had_from_the_files_sheet(tmp_path):
    (path := tmp_path / "desk.ptx").write_text(PTX)
    shop = Shop(tmp_path / "shop.db")
    job = shop.plan(shop.solve(path).number).job
    assert ([(row.length, row.quantity) for row in job.stock], job.report.original[:2]) == ([(mm(2800), None)], (3, 1))


def test_the_summary_sets_their_plan_beside_ours(call, tmp_path):
    (tmp_path / "desk.ptx").write_text(PTX)
    assert json.loads(call("solve", "desk.ptx", "--json").stdout)["original"] == {
        "sheets": 3,
        "cycles": 1,
        "passes": 36,
    }
    assert "The file's own plan 3 1 36 This plan" in " ".join(call("solve", "desk.ptx").stdout.split())
    assert "own plan<td" in (tmp_path / "output" / "desk" / "report.html").read_text(encoding="utf-8")


@needs_data
@pytest.mark.parametrize(
    ("path", "pieces", "kerf", "original"),
    [
        ("ptx/holzma_shop_A.ptx", 5, 4.4, (2, 2, 16, 3)),
        ("ptx/holzma_shop_B.ptx", 12, 4.4, (2, 2, 37, 3)),
        ("autocut/loxton.CUT", 730, 4.8, (21, 21, 978, 5)),
    ],
)
def test_the_real_files(path, pieces, kerf, original):
    job = read_parts(SHARED / path)
    assert (job.num_pieces, job.kerf, job.report.original, job.warnings) == (pieces, mm(kerf), original, ())


@pytest.mark.parametrize(
    ("old", "new", "warning", "sheets"),
    [
        ("1200.0,600.0,6,", "1200.0,600.0,9,", "makes 12 parts, where 15 are ordered", None),
        ("500.0,560.0,6,", "500.0,559,5,6,", "line 14: it cuts part S1 at a wrong size", 3),
        ("1200.0,600.0,6,", "1200.0,600.0,5,", "", 3),  # one over
        ("PATTERNS,1,1,1,0,", "PATTERNS,1,1,1,2,", "", 3),  # a head cut
    ],
)
def test_a_plan_at_odds_with_its_parts_is_warned_of(old, new, warning, sheets):
    job = read(PTX.replace(old, new))
    assert (job.report.original and job.report.original.sheets) == sheets
    assert [warning in each for each in job.warnings] == [True] * bool(warning)
