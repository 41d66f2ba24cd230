"""Which materials are bars, and where their lengths come from."""

import pytest

from sawplan import InputError, Reading
from sawplan import to_length as mm
from sawplan.model.sections import section_in
from tests.helpers import read

PANEL = "Side,2,720,560,18,MDF"
HEADER = "name,qty,length,width,thickness,material"


def listed(*rows, more=""):
    return "\n".join([HEADER + more, PANEL + "," * more.count(","), *rows])


def kinds(job):
    return {material.label(job.unit): material.kind for material in job.materials}


@pytest.mark.parametrize(
    ("name", "section"),
    [
        ("2x4", ("1.5in", "3.5in")), ('2" x 4" SPF', ("1.5in", "3.5in")), ("2x4x8", ("1.5in", "3.5in")),
        ("5/4x6 PT", ("1in", "5.5in")), ("1×12 pine", ("0.75in", "11.25in")), ("Tube 40x80x2", (40, 80)),
        ("C24 95 x 45", (45, 95)), ("Rod Ø25", (25, 25)), ("Труба 20х20", (20, 20)),
        ("Ø25.4×1.6", (25.4, 25.4)), ("4x8 ply", None),
        ("48x96", None), ("2440x1220x18", None), ("18x1220x2440", None), ("244x122", None), ("ABS 22x0.8", None),
        ("1-1/2 x 3-1/2", None), ("H1180", None),
    ],
)  # fmt: skip
def test_a_section_in_a_name(name, section):
    assert section_in(name) == (section and tuple(map(mm, section)))


ASH = listed("Leg,4,700,70,20,Ash")
KNOWN = {
    "a kind": (listed("Leg,4,700,300,20,Oak,bar", more=",kind"), {}, "Oak 20 x 300 mm"),
    "a type word": (listed("Leg,4,700,60,20,Oak,Timber", more=",type"), {}, "Oak 20 x 60 mm"),
    "a section in its name": (listed("Leg,4,700,45,,Pine 45x45"), {}, "Pine 45x45"),
    "a section in its name, and no width": (listed("Leg,4,700,,,Tube 20x20x2"), {}, "Tube 20x20x2"),
    "a section that no sheet has": (listed("Leg,4,700,55,55,Beech"), {}, "Beech 55 x 55 mm"),
    "a diameter": (listed("Leg,4,700,Ø25,,Chrome"), {}, "Chrome Ø25"),
    "a table of lengths": (listed() + "\n\nname,qty,length,material\nLeg,4,700,Alu", {}, "Alu"),
    "a column of sections": (listed() + "\n\nname,qty,length,W x H\nLeg,4,700,30x30", {}, "30x30"),
    "a heading": (listed() + "\n\nPine 45x45\nname,qty,length\nLeg,4,700", {}, "Pine 45x45"),
    "the user's word": (ASH, {"reading": Reading(kinds={"ash 20": "bar"})}, "Ash 20 x 70 mm"),
    "a row of the stock": (ASH, {"stock": "material,length,width,kind\nAsh,3000,70,bar"}, "Ash 20 x 70 mm"),
    "narrow stock": (ASH, {"stock": "material,length,width\nAsh,3000,70"}, "Ash 20 x 70 mm"),
}  # fmt: skip


@pytest.mark.parametrize("sign", KNOWN)
def test_a_bar_is_known_by(sign):
    text, options, label = KNOWN[sign]
    job = read(text, bar=3000, sheet="2440x1220", **options)
    assert kinds(job) == {"MDF 18 mm": "sheet", label: "bar"}
    leg, bars = job.parts[1], [job.stock[at] for at in job.stock_for(job.materials[1])]
    assert (leg.length, leg.quantity, [(bar.length, bar.width) for bar in bars]) == (
        mm(700),
        4,
        [(mm(3000), leg.width)],
    )


@pytest.mark.parametrize("sign", [sign for sign in KNOWN if "stock" not in sign])
def test_without_a_length_it_is_listed_and_neither_cut_from_a_sheet_nor_a_bad_row(sign):
    text, options, label = KNOWN[sign]
    job = read(text, **options)
    assert (kinds(job), job.left_out) == ({"MDF 18 mm": "sheet"}, ())
    assert job.report.bars_left_out == (f"{label}: 4 parts, 2.8 m",)
    assert any("--bar" in note for note in job.notes)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (listed("Strip,4,700,60,18,Birch ply"), {}),
        (listed("Upstand,1,2000,100,38,Worktop", "Top,1,2000,600,38,Worktop"), {}),
        (listed("Tile,4,60,60,6,MDF 60x60"), {}),
        (listed("Counter,1,1500,600,18,Oak,Bar", more=",type"), {}),
        (listed("Leg,4,700,55,55,Beech"), {"reading": Reading(kinds={"Beech": "sheet"})}),
        (listed("Leg,4,700,55,55,Beech,sheet", more=",kind"), {}),
        (listed("Leg,4,700,45,,Pine 45x45"), {"reading": Reading(keep_rows="3")}),
        (f"{HEADER}\nLeg,4,700,80,,Tube 40x80x2", {"sheet": "6000x80"}),
        (f"{HEADER}\nLeg,4,700,80,,Tube 40x80x2", {"stock": "length,width\n6000,80"}),
        (f"{HEADER}\nRail,4,700,60,20,Ash\nStile,4,900,90,20,Ash", {"stock": "material,length,width\nAsh,3000,200"}),
        (f"{HEADER}\nRail,4,30,3,3/4,1x12", {"stock": "material,length,width\n1x12,96,11.25", "units": "in"}),
        ("# 2x4 bench\n\n| name | length | width |\n|---|---|---|\n| Top | 60 in | 24 in |", {}),
    ],
    ids=range(12),
)
def test_what_only_looks_like_a_bar_stays_on_sheets(text, options):
    job = read(text, **options)
    assert (job.has_bars, job.report.bars_left_out) == (False, ())


def test_a_doubt_is_asked_once_for_a_material_and_its_answer_holds():
    text = listed("Rail,2,900,70,32,Ash", "Stile,2,700,70,32,Ash")
    with pytest.raises(InputError) as caught:
        read(text)
    assert str(caught.value).count("Are they cut from bars") == 1
    assert str(caught.value).endswith("--kind 'Ash 32 mm=bar'") or str(caught.value).endswith('"Ash 32 mm=bar"')
    assert len(read(text, reading=Reading(kinds={"Ash 32 mm": "sheet"})).materials) == 2
    assert read(text, reading=Reading(kinds={"Ash 32 mm": "bar"})).report.bars_left_out == (
        "Ash 32 x 70 mm: 4 parts, 3.2 m",
    )


def test_a_list_of_nothing_but_bars_asks_for_their_length():
    with pytest.raises(InputError, match=r"(?s)Tube 40x80x2: 3 parts, 7.5 m.*--bar 6000mm$"):
        read("name,qty,length,material\na,3,2500,Tube 40x80x2")


def test_lumber_shows_that_a_list_is_in_inches():
    job = read("name,qty,length,material\nStud,3,60,2x4", bar=96)
    assert (job.unit, job.parts[0].length, job.stock[0].length) == ("in", mm("60in"), mm("96in"))


def test_a_part_that_is_longer_than_the_bar_is_named():
    with pytest.raises(InputError, match=r"row 3 \(Leg\): 3100 mm is more than the longest bar of Pine 45x45 \(3000"):
        read(listed("Leg,4,3100,45,,Pine 45x45"), bar=3000)


def test_a_fault_in_a_bars_row_counts_only_where_bars_are_planned():
    text = listed("Leg,four,700,45,45,Oak,lumber", more=",type")
    assert read(text).num_pieces == 2
    with pytest.raises(InputError, match="row 3"):
        read(text + "\nRail,1,700,45,45,Oak,lumber", bar=3000)


def test_a_narrower_part_is_cut_to_length_and_its_label_says_to_rip_it():
    (part,) = read("name,length,width,material\nCleat,30,2,2x4", bar=96, units="in").parts
    assert (part.width, part.note) == (mm("3.5in"), "rip to 2")


def test_stock_of_another_section_does_not_serve():
    stock = "material,length,width,thickness,kind\nMDF,2440,1220,18,\nOak,3000,70,20,bar"
    job = read(listed("Rail,1,700,70,20,Oak,bar", "Leg,1,700,45,45,Oak,bar", more=",kind"), stock=stock)
    assert (list(kinds(job)), job.report.bars_left_out) == (
        ["MDF 18 mm", "Oak 20 x 70 mm"],
        ("Oak 45 x 45 mm: 1 part, 0.7 m",),
    )


@pytest.mark.parametrize("bar", ["0", "6", "30m", "long"])
def test_a_length_that_no_bar_has(bar):
    with pytest.raises(InputError, match="--bar"):
        read(listed("Leg,4,700,45,,Pine 45x45"), bar=bar)


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("name,length,width,material\nA,900,Ø30,Beech\nB,400,Ø10,Beech", ["Beech Ø30", "Beech Ø10"]),
        (
            "length,width,thickness,material,type\n900,40,40,Steel,tube\n900,40,40,Steel,bar",
            ["Steel tube 40 x 40 mm", "Steel 40 x 40 mm"],
        ),
        ("mark,section,length,width\nB1,RHS 60x40x3,1200,\nB2,IPE 100,900,", ["RHS 60x40x3", "IPE 100"]),
        ("名称,长度,材料\n腿,700,方管40*40*2", ["方管40*40*2"]),
        ("2 x Rail 40x40x2 tube 1500\n3 x Rod Ø12 x 500", ["40x40x2", "Ø12"]),
    ],
    ids=range(5),
)
def test_bars_that_differ_are_kept_apart(text, labels):
    assert kinds(read(text, bar=6000)) == dict.fromkeys(labels, "bar")


@pytest.mark.parametrize("text", ['- 4x Leg 2x4 @ 34"', "qty,name,size\n4,Leg,2x4 x 34", "4 x Leg 34 in 2x4"])
def test_lumber_and_its_length_in_one_text(text):
    (part,) = read(text, bar=96).parts
    assert (part.name, part.quantity, part.length, part.material.name) == ("Leg", 4, mm("34in"), "2x4")


def test_a_part_that_is_wider_than_its_section_is_warned_of():
    job = read(listed("Rail,1,700,95,45,Pine 45x70,bar", more=",kind"), bar=3000)
    assert "wider than the section" in job.warnings[0]


def test_a_block_that_is_shorter_than_it_is_wide_keeps_its_length():
    job = read("name,length,width,material\nBlock,3,5.5,2x6\nTurned,5.5,30,2x6", bar=96, units="in")
    assert [(part.length, part.note) for part in job.parts] == [(mm("3in"), ""), (mm("30in"), "")]


def test_stock_for_any_material_does_not_make_a_leg_a_panel():
    job = read("name,length,width,thickness\nTop,900,420,18\nLeg,700,55,55", stock="length,width\n2440,1220")
    assert job.report.bars_left_out == ("55 x 55 mm: 1 part, 0.7 m",)


@pytest.mark.parametrize(
    ("row", "warning"), [("Leg,,700,45,45,Oak,bar", "empty quantity"), ("Leg,1,700,4o,45,Oak,bar", "cannot be read")]
)
def test_a_doubtful_cell_of_a_bar_is_warned_of(row, warning):
    assert warning in read(listed(row, more=",kind"), bar=3000).warnings[0]
