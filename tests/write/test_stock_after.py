import pypdfium2

from sawplan import Output, export, solve
from tests.helpers import read, rows_of

STOCK = """material,length,width,quantity,cost,offcut,shelf
Oak,2440,1220,3,90,no,A1
Oak,700,500,1,,yes,B2
Ash,2800,2070,4,120,no,C3
Oak,2500,1250,,200,no,
"""


def test_the_stock_goes_round(tmp_path, quick):
    parts = "length,width,quantity,material\n2000,1100,1,Oak\n690,490,1,Oak\n"
    export(solve(read(parts, stock=STOCK, kerf=4)), tmp_path, Output(("labels",)))
    rows = rows_of(tmp_path / "stock-after.csv")
    assert list(rows[0])[:4] == ["material", "length", "width", "quantity"]
    whole = [(row["material"], row["length"], row["quantity"], row["shelf"]) for row in rows if row["offcut"] == "no"]
    assert whole == [("Oak", "2440", "2", "A1"), ("Ash", "2800", "4", "C3"), ("Oak", "2500", "", "")]
    offcuts = [row for row in rows if row["offcut"] == "yes"]
    assert offcuts and "700" not in [row["length"] for row in offcuts]
    said = pypdfium2.PdfDocument((tmp_path / "labels.pdf").read_bytes())[0].get_textpage().get_text_range()
    assert all(row["id"] and row["id"] in said for row in offcuts)

    after = (tmp_path / "stock-after.csv").read_text(encoding="utf-8")
    plan = solve(read("length,width,material\n400,300,Oak\n", stock=after, kerf=4, trim=10))
    assert (plan.cost, plan.job.warnings) == (0, ())
    export(plan, tmp_path, Output(()))
    assert [row for row in rows_of(tmp_path / "stock-after.csv") if row["offcut"] == "no"] == rows[:3]


def test_there_is_none_without_a_stock_list(kitchen, tmp_path):
    assert "stock-after.csv" not in [path.name for path in export(kitchen, tmp_path, Output(()))]
