import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sawplan import InputError, Reading, read_parts
from sawplan import to_length as mm
from sawplan.model.lengths import INCH, MM
from sawplan.read.limits import LARGEST_FILE
from tests.helpers import DATA, read

SAME_JOB = sorted(path for path in (DATA / "cutlists").iterdir() if "inch" not in path.name)


def sizes(job):
    return [(part.length / MM, part.width / MM, part.quantity) for part in job.parts]


@pytest.mark.parametrize("path", SAME_JOB, ids=lambda path: path.name)
def test_one_job_in_every_form(path):
    job = read_parts(path)
    assert (job.num_pieces, len(job.materials)) == (19, 3)
    assert sum(part.area * part.quantity for part in job.parts) == 5_010_378 * MM**2


def test_an_inch_list_is_an_inch_job():
    job = read_parts(DATA / "cutlists" / "inch-fractions.csv", kerf="1/8")
    assert (job.unit, job.num_pieces, len(job.materials), job.kerf) == ("in", 7, 1, INCH // 8)
    assert sum(part.area * part.quantity for part in job.parts) == 2_487_375 * INCH**2 // 1000
    assert (job.stock[0].length, job.stock[0].width) == (96 * INCH, 48 * INCH)
    assert [part.grain for part in job.parts] == ["length", "none", "none"]


@pytest.mark.parametrize(
    "text",
    [
        "item_id,item_material,item_num,item_length,item_width,item_order\n7,M,2,720,560.5,o1",
        "name,quantity,width,height,canRotate\nA,2,720,560.5,true",
        "ID,WIDTH,HEIGHT,COPIES,ORIENTED\n0,720,560.5,2,1",
        "Part ID,Description,Material code,Length,Width,Thickness,Quantity,Grain,Edge front\n1,A,M,720,560.5,18,2,0,E",
        "Désignation;Quantité;Longueur débit;Largeur débit;Longueur;Largeur\nA;2;720;560,5;700;500",
        "Bezeichnung;Anzahl;Länge - roh;Breite - roh;Länge;Breite\nA;2;720;560,5;700;500",
        "Designación;Cantidad;Longitud - cruda;Ancho - crudo;Longitud;Ancho\nA;2;720;560,5;700;500",
        "名称,数量,长度,宽度,长度 - 原始,宽度 - 原始\nA,2,700,500,720,560.5",
        "Определение;Количество;Длина - пильная;Ширина - пильная\nA;2;720;560,5",
        "Pezzo;Q.tà;Lunghezza;Larghezza\nA;2;720;560,5",
        "Pièce;Qté;L;l\nA;2;720;560,5",
        "长(mm),宽(mm),数量(件)\n720,560.5,2",
        "QTY | LENGTH_MM | Width(mm)\n---|---|---\n2 pcs | 720 | 560.5",
        "name length width qty\nA 720 560.5 2",
        "Part name   Length   Width   Qty\nLeft side   720      560.5   2",
        "Name,Size,Qty\nA,72 x 56.05 cm,2",
        "Name,Length,Width,Qty\n,cm,cm,\nA,72,56.05,2",
        "Name,Finished size,,Cut size (m),,Qty\n,L,W,L,W,\nA,0.7m,0.5m,0.72,0.5605,2",
        "名称,长度,宽度,数量\nName,Length,Width,Qty\nA,720,560.5,2",
        "Kitchen\nAll sizes in cm\n\nLength,Width,Qty\n72,56.05,2\n\nTotal,,2",
        "Name,Length,Width,Qty\nA,720,560.5,2\nTotal,720,560.5,2",
        "Name,Length,Width,Qty\nA,720,560.5,2\n,,,2",
        "Length,Width,Height,Qty\n720,560.5,18,2",
        "sep=;\rLength;Width;Qty\r720;560,5;2.0\r",
        'Name, Length, Width, Qty\n"A, left", "720", "560,5", 2',
        "Length,Width,Qty,\n720,560.5,2,\n",
        "Type,Length,Width,Qty\nInput Panel,720,560.5,2\nInput Hardware,,,8",
        "name, length, width, qty, edge L1, edge L2\nLeft side, 720, 560.5, 2, White 1 mm,\nB 1 2",
        "name,length,width,qty\nLeft side\0,720,560.5\xa0,2",
        "Part,Qty,T x W x L\nSide,2,18 x 560.5 x 720",
        "Teil;Anzahl;L;B;D\nSeite;2;720;560,5;19",
        "Parts\nqty,length,width\n2,720,560.5\n\nStock sheets\nqty,length,width\n3,2440,1220",
        "Copies,Length,Width,Material Type\n2,720,560.5,Sheet Good\n1,700,50,Rough Lumber",
        "Length,Width,Qty,Unit\n72,56.05,2,cm",
    ],
)
def test_layouts_and_languages(text):
    assert sizes(read(text)) == [(720, 560.5, 2)]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Tür", "cp1252"), ("Côté", "cp1252"), ("Größe", "cp1252"), ("Дверь", "cp1251"), ("бок левый", "cp1251"),
        ("侧板", "gbk"), ("门板A", "gbk"), ("Tür 侧", "utf-16-le"), ("Tür", "utf-16-be"),
        ("Tür", "utf-16"), ("Tür", "utf-8-sig"),
    ],
)  # fmt: skip
def test_encodings_are_told_apart_by_one_name(name, encoding):
    assert read(f"name,length,width\n{name},720,560\n", encoding).parts[0].name == name


def test_several_tables_with_their_own_headers():
    job = read("Base unit\nName,Length,Width\nA,720,560\n\nWall unit\nQty,Width,Length\n3,300,700")
    assert sizes(job) == [(720, 560, 1), (700, 300, 3)]
    assert [part.id for part in job.parts] == ["3", "7"]


def test_a_part_may_be_called_total():
    assert sizes(read("name,length,width,qty\nA,720,560,2\nTotal,500,400,1")) == [(720, 560, 2), (500, 400, 1)]


@pytest.mark.parametrize(
    ("text", "option", "settled", "expected"),
    [
        ('length,width\n"1,200",500', "--decimal", {"reading": Reading(decimal="point")}, (1200, 500, 1)),
        ("length;width\n1.200;500", "--decimal", {"reading": Reading(decimal="comma")}, (1200, 500, 1)),
        ("length,width\n34.5,23.25", "--units in", {"units": "in"}, (876.3, 590.55, 1)),
        ("length,width\n60 cm,400", "--units", {"units": "mm"}, (600, 400, 1)),
        ("id,length,width\n1,700,500\n1,600,500", "id=none", {"reading": Reading({"id": "none"})}, (700, 500, 1)),
        ("P,R\n700,500", "--column length", {"reading": Reading({"length": "P", "width": "r"})}, (700, 500, 1)),
        ("700,500,3", "length=1", {"reading": Reading({"length": "1", "width": "2", "quantity": "3"})}, (700, 500, 3)),
        ("length,width,Antal\n700,500,3", "quantity=3", {"reading": Reading({"quantity": "3"})}, (700, 500, 3)),
        ("No.,l,w\n4,700,500\n2,600,500", "quantity=1", {"reading": Reading({"quantity": "No."})}, (700, 500, 4)),
        ("qty,l,w,Paksus\n1,700,500,18\n1,600,500,6", "thickness=4", {"material": "M"}, (700, 500, 1)),
        ("l,w,Type\n700,500,Oak\n600,500,MDF", "material=3", {"reading": Reading({"material": "3"})}, (700, 500, 1)),
        ("length,width,length\n700,500,702", "length=3", {"reading": Reading({"length": "3"})}, (702, 500, 1)),
        (
            "width,height,depth\n600,720,560", "three sides",
            {"reading": Reading({"length": "height", "width": "depth"})}, (720, 560, 1),
        ),
        (
            "Carcass\nlength,width\n700,500\nMDF 6 mm\n600,500", "material=heading",
            {"reading": Reading({"material": "heading"})}, (700, 500, 1),
        ),
    ],
)  # fmt: skip
def test_what_is_ambiguous_names_the_option_that_settles_it(text, option, settled, expected):
    with pytest.raises(InputError, match=option):
        read(text)
    assert sizes(read(text, **settled))[0] == expected


def test_other_numbers_settle_a_thousands_mark():
    assert sizes(read("length;width\n1.200;563,5")) == [(1200, 563.5, 1)]


def test_all_bad_rows_are_listed_at_once():
    rows = ["0,100,1", "-5,100,1", "NaN,100,1", "1e30,100,1", "100,,1", "100,100,0", "100,100,1.5", "3000,100,1"]
    rows += ["100,100,1e11", "563,5,100,1"]
    with pytest.raises(InputError) as caught:
        read("\n".join(["name,length,width,quantity", "good,500,500,1", *(f"bad,{row}" for row in rows)]))
    *lines, _, command = str(caught.value).splitlines()
    assert command == "  sawplan solve input --sheet 3050x1525mm --skip-bad-rows"
    assert lines[0] == "input: 10 rows cannot be used"
    causes = ["above zero", "above zero", "not a number", "limit", "missing", "quantity", "whole", "larger", "quantity"]
    for number, (line, cause) in enumerate(zip(lines[1:], [*causes, "more cells"], strict=True), 3):
        assert line.startswith(f"  row {number} (bad): ")
        assert cause in line


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"length,width\n", "no parts"),
        (bytes(range(256)) * 4, "neither text nor"),
        (b"PK\x03\x04 not really", "damaged"),
        (b"\xd0\xcf\x11\xe0 not really", "damaged"),
        (b'name,length,width\n"A,700,500\nB,600,500\nC 12",500,500', "row 2: a quotation mark is not closed"),
        (b"length,width\n" + b"\n" * 1_000_001, "1,000,000 rows"),
        (b"length,width,qty\n" + b"500,500,2000000\n" * 2, "4,000,000 pieces"),
    ],
    ids=range(8),
)
def test_files_that_cannot_be_used(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_a_file_beyond_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(LARGEST_FILE + 1)
    with pytest.raises(InputError, match="larger than the limit of 50 MB"):
        read_parts(tmp_path / "huge.csv")


@pytest.mark.parametrize(
    ("header", "cell", "grain"),
    [
        ("grain", "length", "length"), ("grain", "Width", "width"), ("grain", "none", "none"), ("grain", "", None),
        ("grain", "yes", "length"), ("grain", "no", "none"), ("grain", "vertical", "length"),
        ("grain", "horizontal", "width"), ("Maserung", "quer", "width"), ("can rotate", "0", "length"),
        ("can rotate", "2", None), ("oriented", "1", "length"), ("Enabled,Grain direction", "true,h", "length"),
    ],
)  # fmt: skip
def test_grain(header, cell, grain):
    assert read(f"length,width,{header}\n700,500,{cell}").parts[0].grain == grain


def test_vertical_grain_runs_along_a_height():
    assert read("width,height,grain\n400,700,vertical").parts[0].grain == "width"


def test_thickness_and_colour_tell_materials_apart():
    text = "length,width,material,colour,thickness\n" + "".join(
        f"700,500,{material}\n" for material in ("MFC,White,18", "mfc,white,18mm", "MFC,White,16", "MFC,Grey,18")
    )
    assert [m.label("mm") for m in read(text).materials] == ["MFC White 18 mm", "MFC White 16 mm", "MFC Grey 18 mm"]
    assert [m.label("mm") for m in read(text, material="M").materials] == ["M"]


def test_a_ditto_mark_repeats_the_material():
    assert len(read("length,width,material\n700,500,Oak\n600,500,〃\n500,500,Ditto").materials) == 1


def test_finished_sizes_lose_their_banding():
    part = read("length,width,L1,L2,W1,W2\n700,500,Oak,x,,1", band_thickness=2).parts[0]
    assert (part.length, part.width, part.finished) == (mm(698), mm(496), (mm(700), mm(500)))
    assert part.banding == [("L1", "Oak", mm(700)), ("L2", "band", mm(700)), ("W2", "band", mm(500))]
    assert read("length,width,banding\n700,500,0W-1L", band_thickness=2).parts[0].width == mm(498)


def test_sawn_sizes_never_lose_it_twice():
    job = read("Length - raw,Width - raw,Length,Width,Edge Length 1\n700,498,700,500,Oak", band_thickness=2)
    assert (job.parts[0].width, job.parts[0].finished) == (mm(498), (mm(700), mm(500)))


def test_the_notes_account_for_columns_unit_grain_and_skipped_rows():
    notes = " ".join(read("My job\nLong,Wide,Enabled,Remark\n700,500,yes,\n700,500,no,\nTotal,,,2").notes)
    for said in (
        "length = Long",
        "Not used: Remark",
        "no unit is stated",
        "disabled: row 4",
        "a total: row 5",
        "Grain",
    ):
        assert said in notes


def test_a_material_per_row_points_to_the_flag():
    text = "length,width,material\n" + "".join(f"700,500,YSH-{n}\n" for n in range(20))
    assert "--material" in " ".join(read(text).warnings)
    assert not read(text, material="M").warnings


@pytest.mark.parametrize("options", [{"kerf": 3.2}, {"trim": 10}, {"sheet": "2440x1220"}])
def test_millimetre_flags_in_an_inch_job_are_not_taken_as_inches(options):
    with pytest.raises(InputError, match="mm"):
        read('length,width\n30",20"', **options)


@settings(max_examples=300)
@given(st.data())
def test_a_damaged_list_is_read_or_refused_clearly(data):
    text = bytearray(data.draw(st.sampled_from(SAME_JOB)).read_bytes())
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(text)))
        text[at : at + data.draw(st.integers(0, 5))] = data.draw(
            st.sampled_from([b'"', b",", b"\n", b"\xff", b"", b"0"])
        )
    try:
        assert read(bytes(text)).parts
    except InputError as error:
        assert str(error).startswith("input")


def test_a_fraction_among_millimetres_is_inches_alone_and_a_warning():
    job = read("length;width\n720;563,5\n600;23 1/4\n")
    assert [(part.length, part.width) for part in job.parts] == [(mm(720), mm(563.5)), (mm(600), mm("23.25in"))]
    assert "row 3" in job.warnings[0]


def test_the_best_guess_keeps_a_part_that_factory_edges_would_cut():
    with pytest.raises(InputError, match=r"sawplan solve input --factory-edges$"):
        read("length,width\n2440,600\n500,400\n", trim=10)
    with pytest.raises(InputError, match="the trim leaves nothing"):
        read("length,width\n500,400\n", trim=900)


def test_a_few_counts_are_not_taken_for_a_shuffled_numbering():
    with pytest.raises(InputError, match="quantity=4"):
        read("name,length,width,xyz\na,720,560,2\nb,500,300,3\nc,600,560,1\nd,700,590,4\n")


def test_yes_and_no_are_not_two_materials():
    text = "Length,Width,Qty,Stock\n762,222,2,yes\n890,531,5,no\n"
    assert len(read(text).materials) == 1
    assert len(read(text, reading=Reading(columns={"material": "Stock"})).materials) == 2
