"""Kinds of real lists, each as a small one of our own."""

import io
import json
import shlex

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sawplan import InputError, Reading, load_plan
from sawplan.model.lengths import MM
from tests.helpers import DATA, outcome_of_reading, read

GABLE, SHELF, REAR = (810, 430, 2), (655, 410, 3), (790, 680, 1)
HEADER = "Name,Length,Width,Qty,Material\n"
ROWS = "Gable,810,430,2,Maple 18\nShelf,655,410,3,Maple 18\nRear,790,680,1,Hardboard 3\n"
LIST = HEADER + ROWS
PLAIN = "Name,Length,Width,Qty\nGable,810,430,2\nShelf,655,410,3\nRear,790,680,1\n"
TABLE = "| Part | Qty | Length | Width |\n|---|---|---|---|\n"
ITEMS = [
    {"name": "Gable", "qty": 2, "length": 810, "width": 430},
    {"name": "Shelf", "qty": 3, "length": 655, "width": 410},
    {"name": "Rear", "qty": 1, "length": 790, "width": 680},
]


def sizes(job):
    return [(part.length / MM, part.width / MM, part.quantity) for part in job.parts]


def with_column(text, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.splitlines(), cells, strict=True))


def under(header, text=ROWS):
    return f"{header}\n{text}"


TWO_MATERIALS = {
    "a word in a longer header": under("Name,Length along the grain,Width across,Qty to cut,Carcass material spec"),
    "lettered sides": under("Name,Dim X (mm),Dim Y (mm),Qty,Material"),
    "Turkish": under("Parça,Boy (mm),En (mm),Adet,Malzeme"),
    "Japanese": under("部品名,長さ,幅,数量,材料"),
    "Korean": under("부품명,길이,폭,수량,재질"),
    "Chinese compounds": under("板件,订货长_mm,订货宽_mm,数量,材料"),
    "a size under any header": "Name,Result,Qty,Material\n" + ROWS.replace("0,4", "0 x 4").replace("5,4", "5×4").replace("0,6", "0x6"),
    "both units": "Name,Length (mm),Length (in),Width,Qty,Material\nGable,810,31.9,430,2,A\nShelf,655,25 13/16,410,3,A\nRear,790,31.1,680,1,B",
    "a second unit in brackets": LIST.replace("810", "810 mm (31.9 in)").replace(",2,", ",2 (left and right),"),
    "a box whose thin side varies": "Name,X,Y,Z,Qty\nGable,18,810,430,2\nShelf,655,410,18,3\nRear,790,3,680,1",
    "commas in a last remark": with_column(LIST, "Notes", "", "glued, then pinned", ""),
    "settings and stock above": "[SETTINGS]\nmode,kerf,trim,seed\nfast,3,6,1\n\n[STOCK]\nname,length,width\nMaple,2440,1220\n\n[PARTS]\n" + LIST,
    "a summary of names and values": LIST + "\nSheets needed,2\nWaste,31%\nTotal parts,6\n",
    "a summary with its own header": LIST + "\nBoard,Pieces,Area,Edging,Sheets\nMaple 18,5,1.50,3.6,1\n",
    "parts that go on below a summary": LIST.replace("Rear", "\nBoard,Sheets\nMaple,1\n\nRear"),
    "sheets to buy": LIST + "\nMaterial,Sheet size,Sheets\nMaple 18,2440 x 1220,1\n",
    "hardware without sizes": LIST + "Hinge,,,4,\n",
    "a table of hardware": LIST + "\nHardware\nName,Size,Qty\nRunner,450 x 45,2\n",
    "a table of cabinets": "Cabinet,Width,Height,Depth\nBase,600,720,560\n\n" + LIST,
    "placements first": "Name,Length,Width,X,Y\nGable,810,430,0,0\nRear,790,680,0,440\n\n" + LIST,
    "boards beside sheets": with_column(LIST + "Stile,760,38,4,Maple 18\n", "Kind", "sheet", "sheet", "sheet", "board"),
    "sheets among the parts": with_column(LIST + "Maple 18,2440,1220,3,\n", "Type", "Part", "Part", "Part", "Sheet"),
    "a finished and a sawn size": "Name,Qty,Finished,Cut,Material\nGable,2,812 x 432,810 x 430,A\nShelf,3,657 x 410,655 x 410,A\nRear,1,790 x 680,790 x 680,B",
    "fractions beside decimals": 'Length,Width,Length (mm),Qty,Material\n810 mm,430,810.2,2,A\n655 mm,410,654.9,3,A\n790 mm,680,790,1,B',
    "headings as materials": PLAIN.replace("Gable", "Birch 18 mm\nGable").replace("Rear", "MDF 6 mm\nRear"),
    "Markdown headings": f"# Cupboard\n\n## Carcass (18 mm ply)\n\nCut these first, 3 mm oversize.\n\n{TABLE}| **Gable** | 2 | 810 | 430 |\n\n### Inside\n\n{TABLE}| Shelf | 3 | 655 | 410 |\n\n## Back (6 mm MDF)\n\n{TABLE}| Rear | 1 | 790 | 680 |\n",
    "JSON by material": json.dumps({"materials": [{"name": "Maple", "parts": ITEMS[:2]}, {"name": "MDF", "parts": ITEMS[2:]}]}),
    "freehand": "18 mm birch ply\n- 2 x Gable 810 x 430\n- Shelf (3): 655x410\n\n6 mm MDF\n- Rear 790 x 680 mm, 1 pc\n",
}  # fmt: skip
ONE_MATERIAL = {
    "counts under n": "name,x,y,n\nGable,810,430,2\nShelf,655,410,3\nRear,790,680,1\nRail,500,80,2",
    "JSON with stock and a unit": json.dumps({"unit": "cm", "sheets": [{"length": 244, "width": 122}], "parts": [{**item, "length": item["length"] / 10, "width": item["width"] / 10} for item in ITEMS]}),
    "JSON by name": json.dumps({"width": 900, **{item["name"]: {"qty": item["qty"], "size": [item["length"], item["width"]]} for item in ITEMS}}),
    "JSON in a fence": f"```json\n// the cupboard\n{json.dumps(ITEMS)}\n```",
    "a unit in the prose": "Units: cm throughout this page\nLength,Width,Qty\n81,43,2\n65.5,41,3\n79,68,1",
    "JSON lines": "\n".join(map(json.dumps, ITEMS)),
    "JSON rows": json.dumps([list(ITEMS[0]), *(list(item.values()) for item in ITEMS)]),
    "colours for drawing": with_column(PLAIN, "Color", "#4e79a7", "#f28e2b", "#e15759"),
    "a room": with_column(PLAIN, "Room", "Oak room", "Oak room", "Hall"),
    "cabinets under an unknown header": with_column(PLAIN, "Belongs to", "Base cabinet", "Base cabinet", "Wall cabinet"),
    "holes": with_column(PLAIN, "Holes", "12", "4", "8"),
    "a total that agrees": PLAIN + "Total,,,6\nTotal area: 2.04 m²\n",
    "ids that start again": "No,Length,Width,Qty\nBase\n1,810,430,2\n2,655,410,3\nWall\n1,790,680,1",
    "counts first": "2 x 810 x 430\n3 x 655 x 410\n1 x 790 x 680",
}  # fmt: skip


@pytest.mark.parametrize("kind", [*TWO_MATERIALS, *ONE_MATERIAL])
def test_read_unaided_and_without_a_warning(kind):
    job = read((TWO_MATERIALS | ONE_MATERIAL)[kind])
    assert sizes(job)[:3] == [GABLE, SHELF, REAR]
    assert len(job.parts) == 3 + (kind == "counts under n")
    assert (len(job.materials), job.warnings) == (2 if kind in TWO_MATERIALS else 1, ())
    assert len({part.id for part in job.parts}) == len(job.parts)


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (LIST + "Total,,,7\n", {}, "states a total of 7 in row 5, but 6 parts were read"),
        ("Total pieces: 212\n" + LIST, {}, "states a total of 212"),
        (LIST + "\nTotal area: 3.5 m²\n", {}, "states an area of 3.5"),
        (LIST, {"band_thickness": 1}, "no column of banded edges"),
        (LIST.replace("3,Maple 18", "3,18mm maple"), {}, "may be one board"),
        (LIST.replace("3,Maple 18", "3,Mapel 18"), {}, "may be one board"),
        (LIST.replace("3,Maple 18", "3,"), {}, "No material is named"),
        (LIST.replace("Hardboard 3", "Solid pine"), {}, "may be solid wood"),
        (LIST + "Stud,2000,89,4,2x4\n", {}, "look like lumber"),
        (PLAIN.replace("Rear", "Rear 6 mm"), {}, "name a board of their own"),
        (with_column(PLAIN, "Range", "Nordica", "Nordica", "Terra"), {}, "could be the material"),
        (with_column(PLAIN, "Ignore grain", "yes", "no", "no"), {}, "which parts may turn"),
        (with_column(PLAIN, "p,r,u,v", "x,x,,", ",x,x,x", ",,,"), {}, "--column edge_l1=5"),
        (LIST + "Base unit 600,720,600,1,\n", {}, "outer size"),
        (with_column(PLAIN + "Whole,900,600,1\n", "Thickness", "18", "18", "18", "560"), {}, "outer size"),
        (LIST + "Groove,-,-,2,Maple 18\n", {}, "no sizes"),
    ],
    ids=range(16),
)
def test_a_weaker_doubt_is_a_warning(text, options, warning):
    job = read(text, **options)
    assert sizes(job) == [GABLE, SHELF, REAR]
    assert len(job.warnings) == 1
    assert warning in job.warnings[0]
    with pytest.raises(InputError, match="--strict"):
        read(text, strict=True, **options)


ASKED = {
    "no header": ROWS,
    "headers cut short": under("Name,Leng,Widt,Quan,Mate"),
    "an unknown language": under("Osa,Pituus,Leveys,Kpl,Aine"),
    "an unknown language, with a running number and an area": "Nro;Ala;Pituus;Leveys;Kpl;Aine\n1;696600;810;430;2;MDF\n2;805650;655;410;3;MDF\n3;537200;790;680;1;HDF",
    "decors": with_column(PLAIN, "Range", "Nordic Ash", "Nordic Ash", "Terra Grey"),
    "three questions at once": 'Name,Length,Width,Kpl,Paksuus\nGable,81,43,2,1.8\nShelf,65.5,41,3,1.8\nRear,79,68,1,0.3'.replace("1.8", "18").replace("0.3", "3"),
    "a thousands mark and a bad row": LIST.replace("810", "810.000") + "Door,abc,400,1,Maple 18\n",
    "cabinets that multiply": "Name,Length,Width,Qty,Material\nBase unit,,,2,\nGable,810,430,1,A\nWall unit,,,3,\nShelf,655,410,1,A\nTall unit,,,1,\nRear,790,680,1,B",
    "JSON cabinets that multiply": json.dumps([{"name": "Unit", "quantity": item["qty"], "parts": [{**item, "qty": 1, "material": item["name"][0] in "GS"}]} for item in ITEMS]),
    "the same table twice": LIST + "\nLabel,Qty,W,L\nGable,2,430,810\nShelf,3,410,655\nRear,1,680,790\n",
    "swapped axes": "Length,Width,Thickness,Qty\n810,18,430,2\n655,410,18,3\n790,680,3,1",
}  # fmt: skip


@pytest.mark.parametrize("kind", ASKED)
def test_a_refusal_ends_with_a_command_that_works(kind, call, tmp_path):
    (tmp_path / "my list.txt").write_text(ASKED[kind], encoding="utf-8")
    refused = call(
        "solve", "my list.txt", "--kerf", "3.2", "--formats", "none", "--out", "out", "--method", "two-stage"
    )
    assert (refused.exit_code, refused.stdout) == (2, "")
    program, *words = shlex.split(refused.stderr.splitlines()[-1])
    assert (program, call(*words).exit_code) == ("sawplan", int("bad row" in kind))
    job = load_plan("out").job
    assert (sizes(job), len(job.materials), job.kerf) == ([GABLE, SHELF, REAR], 2, 3.2 * MM)


def test_all_questions_come_at_once_each_with_its_answers(call, tmp_path):
    (tmp_path / "list.csv").write_text(ASKED["three questions at once"], encoding="utf-8")
    done = call("read", "list.csv", "--json")
    found = json.loads(done.stdout)
    best = [" ".join(question["answers"][0]["flags"]) for question in found["questions"]]
    assert (done.exit_code, best) == (2, ["--column thickness=5", "--column quantity=4", "--list-units cm"])
    assert all(len(question["answers"]) > 1 for question in found["questions"])
    assert [column["role"] for column in found["tables"][0]["columns"]][3:] == ["quantity", "thickness"]


@pytest.mark.parametrize(
    "row",
    [
        "Door,,,2,Maple 18",
        "Door,700,,2,Maple 18",
        "\nDoor,abc,def,two,Maple 18",
        "Door,700,400,2,#N/A",
        "#N/A,#N/A,#N/A,#N/A,",
    ],
)
def test_a_damaged_part_is_never_taken_for_something_else(row):
    with pytest.raises(InputError, match="1 row cannot be used"):
        read(LIST + row)
    job = read(LIST + row, skip_bad_rows=True)
    assert (sizes(job), len(job.left_out)) == ([GABLE, SHELF, REAR], 1)


def test_a_table_of_parts_that_cannot_be_read_is_not_dropped():
    text = (
        TABLE
        + "| Gable | 2 | 810 | 430 |\n\n| Drawer | Sides | Fronts |\n|---|---|---|\n| Top | 500 x 300 | 450 x 300 |\n"
    )
    with pytest.raises(InputError, match="row 7: its table seems to hold parts"):
        read(text)


def test_two_cabinets_may_have_the_same_parts():
    assert read(f"Left\n{LIST}\nRight\n{LIST}").num_pieces == 12


def test_rows_can_be_taken_back_or_left_out():
    job = read(LIST + "Base unit 600,720,600,1,\n", reading=Reading(keep_rows="5", skip_rows="2-3"))
    assert sizes(job) == [REAR, (720, 600, 1)]


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Top,Bottom,Left,Right", ",x,x,"),
        ("Okl. przód,Okl. tył,Okl. lewa,Okl. prawa", "1,0,1,0"),
        ("Edge long,Edge short", "1,1"),
        ("Edging", '"front, left"'),
        ("Sides to be taped with edge band", "L1 W1"),
    ],
)
def test_banding_in_every_form(titles, cells):
    assert read(f"Length,Width,{titles}\n810,430,{cells}").parts[0].edges == ("band", "", "band", "")


def test_edges_go_by_the_initials_of_the_lists_own_sides():
    assert read("Comprimento;Largura;C1;C2;L1;L2\n810;430;x;;;x").parts[0].edges == ("band", "", "", "band")


def test_a_total_quantity_comes_before_one_per_cabinet():
    job = read(with_column(PLAIN, "Total qty", "4", "6", "2"))
    assert (job.num_pieces, len(job.warnings)) == (12, 1)


def test_a_quantity_in_the_name():
    assert read("Name,Length,Width\nGable (x2),810,430\n2x4 brace,700,89").num_pieces == 3


def test_inches_that_the_thickness_shows_need_no_question():
    job = read("Length,Width,Thickness\n30,23,0.75", kerf=3.2, sheet="2440x1220")
    assert (job.unit, sizes(job), job.kerf, job.stock[0].length) == ("in", [(762, 584.2, 1)], 3.2 * MM, 2440 * MM)


def test_read_shows_parts_totals_and_what_is_left_out(call):
    done = call("read", DATA / "hard" / "cabinet-title-rows.csv")
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert done.exit_code == 0
    assert {"3 Gable 2 810 430 Maple 18 mm", "Maple 18 mm 5 1.50 0.0"} <= set(lines)
    assert any(line.startswith("2 a cabinet's title B45") for line in lines)


def test_warnings_and_skipped_rows_reach_the_summary_the_report_and_the_saved_plan(call, tmp_path):
    (tmp_path / "list.csv").write_text(LIST.replace(",3,", ",,") + "Rail,9000,80,1,Maple 18\n", encoding="utf-8")
    done = call("solve", "list.csv", "--skip-bad-rows", "--out", "out", "--kerf", 0)
    assert done.exit_code == 1
    assert "row 5 (Rail): 9000 x 80 mm is larger" in done.stdout
    assert done.stdout.splitlines()[-1].startswith("Warning: An empty quantity")
    report = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert report.index("An empty quantity") < report.index("row 5 (Rail)") < report.index("What to buy")
    job = load_plan("out").job
    summary = json.loads(call("solve", "list.csv", "--skip-bad-rows", "--json", "--kerf", 0).stdout)
    assert (summary["warnings"], summary["left_out"]) == (list(job.warnings), list(job.left_out)) != ([], [])


@settings(max_examples=400)
@given(st.data())
def test_every_row_of_a_damaged_list_is_accounted_for(data):
    text = bytearray(data.draw(st.sampled_from([*(TWO_MATERIALS | ONE_MATERIAL | ASKED).values()])).encode())
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(text)))
        text[at : at + data.draw(st.integers(0, 9))] = data.draw(st.sampled_from([b",", b"\n", b"|", b"", b"0", b"x"]))
    try:
        understanding = outcome_of_reading(io.BytesIO(text)).understanding
    except InputError as error:
        assert str(error).startswith("input")
        return
    for record in understanding.records(None):
        assert record.verdict == "header" or record.part or record.reason or understanding.questions
