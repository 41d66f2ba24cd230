"""A layout is taught once."""

import json

import pytest

from sawplan import Reading, Shop
from sawplan import to_length as mm
from sawplan.shop.understood import understood
from tests.helpers import DATA

MONDAY = "Osa;Pituus;Leveys;Kpl\nSivu;72;56;2\nHylly;66;30;3\nOvi;71;34;1\n"
TUESDAY = "osa;pituus;leveys;KPL\nTaso;120;60;1\nSivu;90;40;4\nOvi;50;30;2\n"
ROLES = ["--column", "name=1", "--column", "length=2", "--column", "width=3", "--column", "quantity=4"]
SHOP = ["--shop", "shop.db"]


@pytest.fixture
def taught(call, tmp_path, quick):
    for name, text in (("monday.csv", MONDAY), ("tuesday.csv", TUESDAY)):
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert call("solve", "monday.csv", *SHOP).exit_code == 2
    reading = [*ROLES, "--list-units", "cm", "--skip-rows", "3"]
    return call("solve", "monday.csv", *SHOP, *reading, "--formats", "none", "--kerf", 0)


def test_the_next_list_of_a_layout_is_read_alike_but_for_single_rows(taught, call):
    assert "The next list with the layout of monday.csv" in taught.stdout
    done = call("solve", "tuesday.csv", *SHOP, "--json", "--formats", "none", "--kerf", 0)
    assert (done.exit_code, json.loads(done.stdout)["parts"]) == (0, 7)
    assert "tuesday.csv has the layout of monday.csv, so it is read as that was" in done.stderr
    assert Shop("shop.db").plan(2).job.parts[0].length == mm(1200)


def test_another_header_and_another_shop_learn_nothing(taught, call, tmp_path):
    (tmp_path / "other.csv").write_text(TUESDAY.replace("KPL", "Määrä"), encoding="utf-8")
    assert call("read", "other.csv", *SHOP).exit_code == 2
    assert call("read", "tuesday.csv").exit_code == call("read", "tuesday.csv", "--shop", "new.db").exit_code == 2


def test_a_flag_overrules_a_mapping_and_takes_its_place(taught, call):
    assert (
        call("solve", "tuesday.csv", *SHOP, "--column", "quantity=none", "--formats", "none", "--kerf", 0).exit_code
        == 0
    )
    assert json.loads(call("read", "monday.csv", *SHOP, "--json").stdout)["parts"] == 3


def test_layouts_are_seen_and_forgotten_and_a_job_keeps_its_own_copy(taught, call):
    assert call("solve", "tuesday.csv", *SHOP, "--formats", "none", "--kerf", 0).exit_code == 0
    shown = " ".join(call("layouts", *SHOP).stdout.split())
    assert "1 layout" in shown
    assert "Osa, Pituus, Leveys, Kpl" in shown
    assert "--list-units cm" in shown
    assert "skip" not in shown
    assert call("layouts", "--forget", "1", *SHOP).exit_code == 0
    assert call("layouts", "--forget", "1", *SHOP).exit_code == call("read", "tuesday.csv", *SHOP).exit_code == 2
    now = understood(Shop("shop.db").job(2).state().draft, None)
    assert (now.job.parts, now.understanding.questions) == (Shop("shop.db").plan(2).job.parts, [])


def test_each_of_several_lists_is_read_by_its_own_layout(taught, call, tmp_path):
    (tmp_path / "plain.csv").write_text("qty,length,width\n5,700,400\n", encoding="utf-8")
    found = json.loads(call("read", "plain.csv", "tuesday.csv", *SHOP, "--json").stdout)
    assert (found["parts"], found["part_area_m2"]) == (12, pytest.approx(1.4 + 0.72 + 1.44 + 0.3))


def test_python_teaches_too(taught):
    shop = Shop("python.db")
    shop.solve("monday.csv", reading=Reading({"length": "2", "width": "3", "quantity": "4"}, list_units="cm"), kerf=0)
    assert shop.plan(shop.solve("tuesday.csv", kerf=0).number).job.num_pieces == 7


def test_without_a_shop_the_lines_for_sawplan_toml_do_the_same(taught, call, tmp_path):
    done = call("read", "monday.csv", *ROLES, "--list-units", "cm", "--skip-rows", "3")
    lines = done.stderr.partition("sawplan.toml:\n")[2]
    assert 'length = "Pituus"' in lines
    assert "skip" not in lines
    (tmp_path / "sawplan.toml").write_text(lines, encoding="utf-8")
    again = call("read", "tuesday.csv", "--json")
    assert (again.exit_code, json.loads(again.stdout)["parts"]) == (0, 7)
    assert "add to its" not in again.stderr


@pytest.mark.parametrize(
    "text",
    [
        "Osa;Pituus;Leveys;Kpl\nSivu;720;560;2\nOvi;710;340;1\n",
        "Sizes in mm\nOsa;Pituus;Leveys;Kpl\nSivu;720;56;2\nOvi;210;34;1\nOvi;110;34;1\n",
        "Osa;Pituus;Leveys;Kpl\nSivu;720;56;2\nOvi;210 mm;34 mm;1\nOvi;110;34;1\n",
    ],
    ids=["absurd in cm", "in a title", "in its cells"],
)
def test_a_taught_unit_gives_way_to_the_next_lists_own(taught, call, tmp_path, text):
    (tmp_path / "mm.csv").write_text(text, encoding="utf-8")
    found = json.loads(call("read", "mm.csv", *SHOP, "--json").stdout)
    assert (found["questions"], found["tables"][-1]["rows"][1]["part"]["length"]) == ([], 720)


def test_no_lines_are_printed_that_would_number_the_columns_of_every_list(call, tmp_path):
    (tmp_path / "bare.csv").write_text(MONDAY.partition("\n")[2], encoding="utf-8")
    done = call("read", "bare.csv", *ROLES, "--list-units", "cm")
    assert (done.exit_code, done.stderr) == (0, "")


def test_a_column_that_was_not_used_is_never_asked_about_again(call, tmp_path, quick):
    first, second = (DATA / "exports" / f"taught-{name}.csv" for name in ("first", "second"))
    assert call("solve", first, *SHOP, "--column", "quantity=5", "--formats", "none", "--kerf", 3).exit_code == 0
    unnumbered = second.read_text(encoding="utf-8").replace("Birch 18", "Birch").replace("HDF 3", "HDF")
    (tmp_path / "third.csv").write_text(unnumbered, encoding="utf-8")
    for path in (second, "third.csv"):
        found = json.loads(call("read", path, *SHOP, "--json").stdout)
        assert (found["parts"], found["materials"], found["questions"], found["warnings"]) == (11, 2, [], [])


def test_a_column_that_was_empty_or_doubted_is_looked_at_again(call, tmp_path, quick):
    (tmp_path / "a.csv").write_text("Length,Width,Kpl,Orientation\n720,560,2,\n", encoding="utf-8")
    (tmp_path / "b.csv").write_text("Length,Width,Kpl,Orientation\n720,560,2,vertical\n", encoding="utf-8")
    assert call("solve", "a.csv", *SHOP, "--column", "quantity=3", "--formats", "none", "--kerf", 3).exit_code == 0
    assert "which parts may turn" in json.loads(call("read", "b.csv", *SHOP, "--json").stdout)["warnings"][0]


@pytest.mark.parametrize(
    ("first", "flags", "same", "other"),
    [
        (
            "720;560;2;Oak;0;0;0;1;0;Base;1\n",
            ["--exporter", "polyboard"],
            "900;300;1;Ash;1;1;1;0;0;Wall;7\n" * 3,
            "1;900;300\n",
        ),
        (
            MONDAY.partition("\n")[2],
            [*ROLES, "--list-units", "cm"],
            "Taso;120;60;1\nOvi;50;30;2\n",
            "Taso;1;120;60\nOvi;2;50;30\n",
        ),
    ],
    ids=["an exporter", "by hand"],
)
def test_a_list_with_no_header_is_remembered_by_its_shape(call, tmp_path, quick, first, flags, same, other):
    for name, text in (("first.txt", first), ("same.txt", same), ("other.txt", other)):
        (tmp_path / name).write_text(text, encoding="utf-8")
    assert call("solve", "first.txt", *SHOP, *flags, "--formats", "none", "--kerf", 3).exit_code == 0
    assert json.loads(call("read", "same.txt", *SHOP, "--json").stdout)["parts"] == 3
    assert [call("read", name, *SHOP).exit_code for name in ("same.txt", "other.txt")] == [0, 2]


def test_a_taught_encoding_and_decimal_mark_give_way_to_what_the_next_file_shows(call, tmp_path, quick):
    (tmp_path / "a.csv").write_bytes("name;length;width\nTür;1.200;500\n".encode("cp1252"))
    (tmp_path / "b.csv").write_bytes("name;length;width\nTür;1,200;500.5\n".encode())
    flags = ["--encoding", "cp1252", "--decimal", "comma", "--formats", "none", "--kerf", 3]
    assert call("solve", "a.csv", *SHOP, *flags).exit_code == 0
    part = json.loads(call("read", "b.csv", *SHOP, "--json").stdout)["tables"][0]["rows"][1]["part"]
    assert (part["name"], part["length"]) == ("Tür", 1200)


def test_a_remembered_worksheet_hides_no_new_one(call, tmp_path, quick):
    parts = [{"length": 720, "width": 560}]
    (tmp_path / "a.json").write_text(json.dumps({"Kitchen": parts, "Old": parts}), encoding="utf-8")
    (tmp_path / "b.json").write_text(json.dumps({"Kitchen": parts, "Bath": parts}), encoding="utf-8")
    assert call("solve", "a.json", *SHOP, "--worksheet", "Kitchen", "--formats", "none", "--kerf", 3).exit_code == 0
    assert "Bath may hold parts too" in json.loads(call("read", "b.json", *SHOP, "--json").stdout)["warnings"][0]
