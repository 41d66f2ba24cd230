"""One job's stock-after.csv is the next job's stock."""

from dataclasses import replace

import pypdfium2
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sawplan import InputError, Material, Output, Reading, Stock, export, solve
from sawplan import to_length as mm
from sawplan.read.grid.file import File
from sawplan.read.stock_list import StockList
from sawplan.write.formats.table import encode
from sawplan.write.lists import stock_table
from tests.helpers import AWKWARD, given_settings, read, rows_of

STOCK = """material,length,width,quantity,cost,offcut,shelf
Oak,2440,1220,3,90,no,A1
Oak,700,500,1,,yes,B2
Ash,2800,2070,4,120,no,C3
Oak,2500,1250,,200,no,
"""
BIRCH = "material,thickness,length,width,quantity,cost\nBirch,18,2500,1250,10,60\n"
MDF = "material,length,width,quantity,grain\nMDF,2440,1220,10,no\n"
RACKS = """material,length,width,quantity,offcut,id,rack,enabled
MDF,2440,1220,,no,,supplier,yes
MDF,2440,1220,3,no,,hall,yes
Oak,900,600,1,yes,A1,left,yes
Oak,900,600,1,yes,A2,right,yes
Ash,2440,1220,7,no,,loft,no
"""
DOOR = "name,length,width,material,grain\nDoor,700,400,MDF,length\n"


@pytest.fixture
def after(tmp_path, quick):
    """The rows and the text of stock-after.csv."""

    def after(parts, stock, **options):
        export(solve(read(parts, stock=stock, **{"kerf": 3, **options})), tmp_path, Output(()))
        return rows_of(tmp_path / "stock-after.csv"), (tmp_path / "stock-after.csv").read_text(encoding="utf-8")

    return after


def test_the_stock_goes_round(tmp_path, quick):
    parts = "length,width,quantity,material\n2000,1100,1,Oak\n690,490,1,Oak\n"
    export(solve(read(parts, stock=STOCK, kerf=4)), tmp_path, Output(("labels",)))
    rows = rows_of(tmp_path / "stock-after.csv")
    assert list(rows[0])[:4] == ["material", "length", "width", "quantity"]
    assert [(row["length"], row["quantity"], row["shelf"]) for row in rows[:4]] == [
        ("2440", "2", "A1"), ("700", "0", "B2"), ("2800", "4", "C3"), ("2500", "", ""),
    ]  # fmt: skip
    said = pypdfium2.PdfDocument((tmp_path / "labels.pdf").read_bytes())[0].get_textpage().get_text_range()
    assert rows[4:] and all(row["offcut"] == "yes" and row["id"] and row["id"] in said for row in rows[4:])

    after = (tmp_path / "stock-after.csv").read_text(encoding="utf-8")
    plan = solve(read("length,width,material\n400,300,Oak\n", stock=after, kerf=4, trim=10))
    assert (plan.cost, plan.job.warnings) == (0, ())
    export(plan, tmp_path, Output(()))
    again = rows_of(tmp_path / "stock-after.csv")
    assert again[:4] == rows[:4]
    assert len({row["id"] for row in again[4:]}) == len(again[4:])


def test_there_is_none_without_a_stock_list(kitchen, tmp_path):
    assert "stock-after.csv" not in [path.name for path in export(kitchen, tmp_path, Output(()))]


def test_an_empty_stock_list_gets_its_first_offcuts(after):
    rows, _ = after(DOOR, "material,length,width,quantity\n", sheet="2440x1220")
    assert rows and {(row["material"], row["offcut"]) for row in rows} == {("MDF", "yes")}


@pytest.mark.parametrize("parts", ["length,width,quantity,material\n1200,560,4,Birch", "length,width,qty\n1200,560,3"])
def test_an_offcut_has_its_sheets_material(parts, after):
    rows, text = after(parts, BIRCH)
    assert len(rows) > 1 and {(row["material"], row["thickness"]) for row in rows} == {("Birch", "18")}
    assert [stock.quantity for stock in read(parts, stock=text).stock if not stock.is_offcut] == [9]
    with pytest.raises(InputError, match="no stock of 'Birch 6 mm'"):
        read("length,width,material,thickness\n200,100,Birch,6", stock=text)


def test_an_earlier_releases_offcut_without_a_thickness_is_no_other_board():
    stock = "material,thickness,length,width,quantity,offcut\nBirch,18,2500,1250,9,no\nBirch,,1200,600,1,yes\n"
    assert [row.quantity for row in read("length,width,material\n500,400,Birch", stock=stock).stock] == [9, 1]
    thin = read("length,width,material,thickness\n500,400,Birch,6", stock=stock, sheet="2440x1220")
    assert [row.is_offcut for row in thin.stock] == [False]


def test_an_offcut_has_its_sheets_grain(after):
    rows, text = after(DOOR, MDF)
    assert len(rows) > 1 and {row["grain"] for row in rows} == {"no"}
    assert not solve(read("length,width,material\n600,2000,MDF", stock=text, kerf=3)).uncut


def test_no_row_is_merged_or_dropped_and_owned_sheets_go_first(after):
    rows, _ = after(DOOR, RACKS)
    assert [(row["quantity"], row["id"], row["rack"], row["enabled"]) for row in rows[:5]] == [
        ("", "", "supplier", "yes"), ("2", "", "hall", "yes"), ("1", "A1", "left", "yes"), ("1", "A2", "right", "yes"),
        ("7", "", "loft", "no"),
    ]  # fmt: skip


def test_a_row_that_is_no_sheet_stays(after):
    rows, text = after(
        DOOR, "material,type,length,width,quantity\nMDF,sheet,2440,1220,3\nOak batten,solid wood,3000,45,8"
    )
    assert [(row["length"], row["quantity"]) for row in rows if row["material"] == "Oak batten"] == [("3000", "8")]
    assert [row["quantity"] for row in after(DOOR, text)[0] if row["material"] == "Oak batten"] == ["8"]


def test_a_used_up_row_stays_and_no_sheet_takes_its_place(after):
    top = "length,width,material\n2480,1220,Oak"
    rows, text = after(top, "material,length,width,quantity,cost,grain\nOak,2500,1240,1,118,yes")
    assert [(row["length"], row["quantity"], row["cost"], row["grain"]) for row in rows] == [
        ("2500", "0", "118.00", "yes")
    ]
    plan = solve(read("length,width,material\n700,400,Oak", stock=text, sheet="2440x1220", kerf=0))
    assert (plan.num_sheets, plan.uncut) == (0, ((0, 1),))


def test_it_reads_back_under_the_first_jobs_flags(after):
    parts, flags = "length;width;material\n2400;560;MDF", {"reading": Reading(decimal="comma"), "kerf": "1/8in"}
    rows, text = after(parts, MDF, **flags)
    assert rows[1]["width"] == "656.825"
    assert read(parts, stock=text, **flags).stock[1].width == mm(656.825)


def test_a_factory_edge_is_left_for_the_next_job_to_trim(after):
    assert {row["trim"] for row in after(DOOR, MDF)[0]} == {""}
    assert {row["trim"] for row in after(DOOR, MDF, trim=10)[0][1:]} == {"0"}


def test_grain_from_the_stock_is_counted():
    job = read("length,width,quantity\n814,465,5", stock="length,width,quantity,grain\n2440,1220,2,yes")
    assert "Grain: 5 of 5 parts may not turn." in job.notes


TEXTS = st.sampled_from([*(text for text in AWKWARD if "\n" not in text), "Oak", "# 2 pine", "Total", "1,200"])
ROWS = st.builds(
    Stock,
    length=st.integers(1000, 3_000_000).map(lambda micrometres: micrometres * 40 + mm(100)),
    width=st.sampled_from([mm(656.825), mm(1220), mm("48 in"), mm(1200)]),
    material=st.builds(Material, TEXTS, st.sampled_from([None, mm(18), mm("3/4 in")])),
    quantity=st.sampled_from([None, 0, 1, 1200]),
    cost=st.sampled_from([None, 0.0, 1.234, 1200.0]),
    has_grain=st.booleans(),
    is_offcut=st.booleans(),
    trim=st.sampled_from([None, 0, mm(7.5)]),
    trim_top=st.sampled_from([None, mm(3)]),
    id=st.just("") | TEXTS,
    remarks=st.just(()) | TEXTS.map(lambda text: (("Rack", text),)),
    is_enabled=st.booleans(),
)
READINGS = st.builds(
    given_settings,
    columns=st.sampled_from([{}, {"length": "2"}, {"stock.quantity": "Left"}, {"stock.cost": "none"}]),
    decimal=st.sampled_from([None, "comma", "point"]),
    encoding=st.sampled_from([None, "cp1251", "utf-16", "gbk"]),
    worksheet=st.sampled_from([None, "Parts"]),
    vertical_grain=st.sampled_from([None, "width"]),
    skip_rows=st.sampled_from(["", "2"]),
    list_units=st.sampled_from([None, "cm"]),
)


@given(st.lists(ROWS, min_size=1, max_size=5), READINGS, st.sampled_from(["mm", "cm"]), st.sampled_from(["mm", "in"]))
def test_any_stock_reads_back_under_any_flags(rows, reading, written_in, read_in):
    listed = StockList(File("stock-after.csv", encode(stock_table(rows, written_in))), reading, read_in)
    assert listed.questions == []
    assert [replace(row, listed_at=None) for row in listed.rack().rows] == rows
