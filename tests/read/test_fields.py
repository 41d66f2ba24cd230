"""No column is lost: one without a role goes with its part, as text."""

import pytest

from sawplan import Reading, Shop, load_plan
from sawplan.shop.understood import understood
from sawplan.write.output import Output
from tests.helpers import read, rows_of

LIST = """Name,Length,Width,Qty,Order,Barcode,CNC program,x,Due date,Programme,Programme,Empty
Side,720,560,2,Hall,000123,=cmd|A1,3.10,2027-01-08,a,b,
Top,600,560,1,Hall,000124,,7,2027-01-09,c,d,
"""
FIELDS = {"Barcode": "000123", "CNC program": "=cmd|A1", "x": "3.10", "Due date": "2027-01-08", "Programme": "a"}
FIELDS["Programme (column 11)"] = "b"


def test_every_column_without_a_role_is_a_field_and_stays_text():
    job = read(LIST)
    assert dict(job.parts[0].fields) == FIELDS
    assert "barcode, due = Due date" in job.notes[1]


def test_a_column_that_the_user_dismisses_is_a_field_too():
    part = read("Length,Width,Material\n700,500,Oak", reading=Reading({"unused": "Material"})).parts[0]
    assert (part.material.name, part.fields) == ("", (("Material", "Oak"),))


@pytest.mark.parametrize("shop", [[], ["--shop", "shop.db"]], ids=["folder", "shop"])
def test_fields_reach_the_placements_through_a_recut_and_a_changed_list(call, tmp_path, quick, shop):
    (tmp_path / "list.csv").write_text(LIST, encoding="utf-8")
    assert call("solve", "list.csv", "--kerf", 3, "--out", "out", "--formats", "none", *shop).exit_code == 0
    job = ["1", *shop] if shop else ["out"]
    assert (call("done", *job) if shop else call("replan", *job, "--cut", 1)).exit_code == 0
    assert call("replan", *job, "--again", 2).exit_code == 0
    (tmp_path / "list.csv").write_text(LIST.replace("000124", "000999"), encoding="utf-8")
    assert "Top (Barcode)" in call("replan", *job, "--parts", "list.csv").stdout
    rows = rows_of(tmp_path / "out" / "placements.csv")
    assert list(rows[0])[10:] == ["order", *(title.replace("x", "x (list)") for title in FIELDS)]
    assert sorted((row["name"], row["Barcode"], row["CNC program"], row["order"]) for row in rows) == [
        *[("Side", "000123", "'=cmd|A1", "Hall")] * 2,
        ("Side (recut)", "000123", "'=cmd|A1", "Hall"),
        ("Top", "000999", "", "Hall"),
    ]
    assert call("check", "out").exit_code == 0


def test_a_saved_plan_that_a_shop_opens_keeps_its_fields_even_if_one_is_called_like_a_role(call, tmp_path, quick):
    (tmp_path / "list.csv").write_text("Length,Width,Material,Barcode\n700,500,Oak,007\n", encoding="utf-8")
    call("solve", "list.csv", "--kerf", 3, "--out", "out", "--formats", "none", "--column", "material=none")
    plan, shop = load_plan("out"), Shop("shop.db")
    draft = shop.job(shop.open_plan(plan, Output())).state().draft
    assert understood(draft, None).job.parts == plan.job.parts
    assert plan.job.parts[0].fields == (("Material", "Oak"), ("Barcode", "007"))
