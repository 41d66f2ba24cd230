"""A veneer or a show wood has grain by its name, unless something says otherwise."""

import io
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from sawplan import InputError, Output, Shop, check, export, load_plan, replan, solve
from sawplan import to_length as mm
from sawplan.model.stock import Inventory
from sawplan.read.evidence import name_says_grain
from tests.helpers import DATA, read, rows_of
from tests.read.test_languages import FILES

DOORS = DATA / "defaults" / "veneered-doors.csv"
HEADER = "name,length,width,material,grain\n"
DOOR = HEADER + "Door,700,400,Oak veneer,\n"
STOCK_HEADER = "material,length,width,quantity,grain\n"
GRAINED = [
    "Oak veneer", "OAK_19", "WhiteOak19", "Walnut ply", "Ash", "Maple ply 3/4", "Veneered MDF", "Birch veneer",
    "Sonoma oak MFC", "Eiche furniert 19", "Eichenfurnier", "Nußbaum", "Wildeiche", "MDF plaqué chêne",
    "Contrachapado de roble", "Rovere impiallacciato", "Carvalho", "Eiken fineer", "Płyta dębowa", "Dub",
    "Tölgy", "Hrast", "МДФ шпонированный", "ЛДСП Дуб сонома", "Горіх", "Meşe", "Gỗ sồi", "橡木多层板", "ナラ突板",
    "오크 무늬목", "פורניר אלון", "قشرة بلوط", "Ash grey and oak",
    "MDF plaqué 19",
]  # fmt: skip
PLAIN = [
    "", "Birch ply", "Baltic birch", "MDF", "White MFC", "Melamine", "Pine ply", "Poplar plywood", "OSB",
    "Cashmere", "Ash grey", "Washed white", "Cherry red gloss", "Oakland grey", "Birke Multiplex",
    "Birke Furniersperrholz", "Spanplatte weiß", "Weiche Faserplatte", "Contreplaqué bouleau", "Plaque MDF",
    "Contrachapado", "Acero inoxidable", "Фанера", "ЛДСП белый", "シナランバー", "暖白颗粒板",
]  # fmt: skip


def listed(text):
    return io.BytesIO(text.encode())


def may_turn(job):
    return [job.grain_of(part) == "none" for part in job.parts]


def assumptions(job):
    return [note for note in job.notes if note.startswith("By ")]


def test_the_names_that_say_grain():
    assert [name for name in GRAINED if not name_says_grain(name)] == []
    assert [name for name in PLAIN if name_says_grain(name)] == []
    assert [code for code, file in FILES.items() if not file["values"]["grained"]] == []


@pytest.mark.parametrize("seed", range(3))
def test_no_veneered_door_is_turned_and_one_line_says_why(seed, call, tmp_path):
    done = call("solve", DOORS, "--kerf", 2.2, "--stages", "2+", "--seed", seed, "--out", "out")
    rows = rows_of(tmp_path / "out" / "placements.csv")
    assert ({row["rotated"] for row in rows}, {row["sheet"] for row in rows}) == ({"0"}, {"1", "2"})
    (line,) = [line for line in done.stderr.splitlines() if "--rotation" in line]
    assert "'Eiche furniert 19' has grain" in line


def test_a_carcase_material_beside_it_still_turns():
    job = read(DOOR + "Side,700,400,Birch ply,\n")
    assert may_turn(job) == [False, True]


@pytest.mark.parametrize(
    ("text", "options", "turns"),
    [
        (HEADER + "Door,700,400,Oak veneer,no\n", {}, True),
        (DOOR, {"no_rotation": False}, True),
        (DOOR, {"stock": STOCK_HEADER + "Oak veneer,2440,1220,,no\nOak veneer,2800,2070,,\n"}, True),
        (DOOR, {"stock": "length,width,grain\n2440,1220,no\n"}, True),
        (DOOR, {"stock": STOCK_HEADER + "Oak veneer,2440,1220,,\n", "no_rotation": False}, True),
        (DOOR, {"stock": STOCK_HEADER + "Oak veneer,2440,1220,,yes\n", "no_rotation": False}, False),
        (HEADER + "Door,700,400,Oak veneer,length\n", {"no_rotation": False}, False),
    ],
)
def test_a_row_the_stock_or_rotation_overrules_the_name(text, options, turns):
    job = read(text, **options)
    assert (may_turn(job), assumptions(job)) == ([turns], [])


@pytest.mark.parametrize(
    ("text", "stock"),
    [
        (DOOR, STOCK_HEADER + "Oak veneer,2440,1220,,\n"),
        (DOOR, "length,width\n2440,1220\n"),
        ("length,width\n700,400\n", "material,length,width\nOak veneer,2440,1220\n"),
    ],
)
def test_a_stock_list_that_says_nothing_does_not(text, stock):
    job = read(text, stock=stock)
    assert (may_turn(job), len(assumptions(job))) == ([False], 1)


@pytest.mark.parametrize(
    ("header", "sizes"), [("width,height", "450,1100"), ("height,width", "1100,450"), ("length,height", "1100,450")]
)
def test_the_grain_runs_along_the_height_unless_the_list_has_a_length(header, sizes, tmp_path):
    export(solve(read(f"{header},material\n{sizes},Oak veneer\n", kerf=3)), tmp_path)
    assert [row["x_length"] for row in rows_of(tmp_path / "placements.csv")] == ["1100"]


@pytest.mark.parametrize("header", ["Size (W x H)", "BxH", "Breite x Höhe"])
def test_so_it_does_where_both_are_in_one_cell(header):
    job = read(f"name,{header},material,qty\nDoor,450 x 1100,Oak veneer,2\n")
    assert (job.parts[0].width, job.grain_of(job.parts[0])) == (mm(1100), "width")


def test_and_in_the_next_job_whose_stock_says_yes(tmp_path):
    text, stock = "width,height,material\n450,1100,Oak veneer\n", STOCK_HEADER + "Oak veneer,2440,1220,5,\n"
    for _ in range(2):
        export(solve(read(text, stock=stock, kerf=3)), tmp_path)
        assert [row["x_length"] for row in rows_of(tmp_path / "placements.csv")] == ["1100"]
        stock = (tmp_path / "stock-after.csv").read_text(encoding="utf-8")


def test_a_heading_that_is_no_material_still_gives_the_grain():
    assert may_turn(read("Oak veneer 19 mm\n2 x Door 1100 x 450\n4 x Shelf 864 x 380\n")) == [False, False]


def test_in_a_list_without_materials_the_parts_name_decides():
    text = "2 x Door 1100 x 450 oak veneer\n4 x Shelf 864 x 380\n"
    assert (may_turn(read(text)), len(assumptions(read(text)))) == ([False, True], 1)
    assert may_turn(read(text, no_rotation=False)) == [True, True]


def test_a_no_counts_for_a_whole_sheet_and_is_told_but_not_for_a_scrap():
    stock = "material,length,width,grain,offcut\nOak veneer,2440,1220,{},no\nOak veneer,300,200,no,yes\n"
    assert may_turn(read(DOOR, stock=stock.format(""))) == [False]
    assert (
        "The stock says no to grain for 'Oak veneer', so those parts may turn."
        in read(DOOR, stock=stock.format("no")).notes
    )


def test_rotation_needs_the_list_in_a_replan():
    with pytest.raises(InputError, match="--rotation says how a list is read"):
        replan(solve(read(DOOR, kerf=3)), no_rotation=False)


def test_a_part_that_fits_only_if_turned_is_told_why():
    with pytest.raises(InputError, match=r"has grain by its material's name\. Overrule that with --rotation"):
        read(HEADER + "Top,600,2200,Oak veneer,\n")


def test_the_grain_runs_along_the_long_side_of_a_sheet_that_is_named_the_other_way(tmp_path):
    tall = HEADER + "Side,2000,600,Oak veneer,\n"
    assert read(tall, sheet="1220x2440").stock[0].length == mm(2440)
    shop = Shop(tmp_path / "shop.db")
    shop.receive(listed(STOCK_HEADER + "Oak veneer,1220,2440,4,\n"))
    shop.mark_cut(shop.solve(listed(tall.replace("600", "1200")), kerf=3).number)
    plan = replan(1, shop=shop, again="Side")
    assert ({plan.job.stock[sheet.stock].length for sheet in plan.sheets}, plan.uncut) == ({mm(2440)}, ())
    assert [(item.quantity, reserved) for item, reserved in shop.stock() if not item.is_offcut] == [(3, 1)]


@pytest.mark.parametrize("first_list", [DOOR, HEADER + "Door,700,400,Oak veneer,length\n"])
@pytest.mark.parametrize("rotation", [{}, {"no_rotation": False}], ids=["", "rotation"])
@pytest.mark.parametrize("stock", [None, STOCK_HEADER + "Oak veneer,2440,1220,3,\n"], ids=["no stock", "stock"])
def test_the_next_job_on_the_offcuts_has_grain_too(first_list, rotation, stock, tmp_path):
    export(solve(read(first_list, stock=stock, kerf=3, **rotation)), tmp_path, Output(("offcuts",)))
    left = tmp_path / ("stock-after.csv" if stock else "offcuts.csv")
    assert {row["grain"] for row in rows_of(left)} == {"yes"}
    assert may_turn(read(DOOR, stock=left.read_text(encoding="utf-8"))) == [False]


def test_a_sheet_for_any_material_does_not_come_to_say_no(tmp_path):
    export(solve(read(HEADER + "Side,700,400,MDF,\n", stock="length,width\n2440,1220\n", kerf=3)), tmp_path)
    assert may_turn(read(DOOR, stock=(tmp_path / "stock-after.csv").read_text(encoding="utf-8"))) == [False]


@pytest.mark.parametrize(
    "stock", [None, STOCK_HEADER + "Oak veneer,2440,1220,3,\n", STOCK_HEADER + "Oak veneer,2440,1220,3,yes\n"]
)
@pytest.mark.parametrize("rotation", [{}, {"no_rotation": False}], ids=["", "rotation"])
def test_a_changed_list_is_read_as_the_first_one_was(stock, rotation, tmp_path):
    export(solve(read(DOOR, stock=stock, kerf=3, **rotation)), tmp_path)
    plan = replan(tmp_path, parts=listed(DOOR))
    assert "The list is as it was." in plan.changes
    assert may_turn(plan.job) == may_turn(load_plan(tmp_path).job)


def test_a_veneer_that_a_changed_list_adds_has_grain_and_so_have_its_offcuts(tmp_path):
    side = HEADER + "Side,700,400,MDF,\n"
    plan = replan(solve(read(side, kerf=3)), parts=listed(side + "Door,700,400,Oak veneer,\n"))
    export(plan, tmp_path)
    assert may_turn(plan.job) == [True, False]
    assert {(row["material"], row["grain"]) for row in rows_of(tmp_path / "offcuts.csv")} == {
        ("MDF", "no"),
        ("Oak veneer", "yes"),
    }


def test_a_plan_of_an_earlier_release_stays_as_it_is_until_its_list_changes():
    old = solve(read(DOOR, stock=STOCK_HEADER + "Oak veneer,2440,1220,,no\n", kerf=3))
    rows = tuple(replace(row, listed_at=None) for row in old.job.stock)
    old = replace(old, job=replace(old.job, stock=rows, inventory=Inventory()))
    assert may_turn(replan(old).job) == [True]
    check(plan := replan(old, parts=listed(DOOR + "Lid,500,300,Oak veneer,\n")))
    assert may_turn(plan.job) == [False, False]


def turns_in(shop, **settings):
    job = shop.solve(listed(DOOR), kerf=3, **settings)
    (turns,) = may_turn(shop.plan(job.number).job)
    shop.mark_cut(job.number)
    return turns


@pytest.mark.parametrize("delivery", ["", STOCK_HEADER + "Oak veneer,2440,1220,9,\n"], ids=["no stock", "stock"])
def test_a_shop_goes_by_the_name_job_after_job_until_it_is_told(delivery, tmp_path):
    shop = Shop(tmp_path / "shop.db")
    if delivery:
        shop.receive(listed(delivery))
    assert [turns_in(shop, **settings) for settings in ({"no_rotation": False}, {}, {"no_rotation": False})] == [
        True,
        False,
        True,
    ]
    assert all(item.has_grain for item, _ in shop.stock())
    receipt = shop.receive(listed(STOCK_HEADER + "Oak veneer,2440,1220,1,no\n"))
    assert (turns_in(shop), "no longer has grain" in " ".join(receipt.notes)) == (True, True)
    shop.receive(listed(STOCK_HEADER + "Oak veneer,2440,1220,1,yes\n"))
    assert not turns_in(shop, no_rotation=False)


def test_a_spelling_that_says_grain_counts_for_the_shops_code(tmp_path):
    shop = Shop(tmp_path / "shop.db")
    shop.receive(listed(STOCK_HEADER + "H1180,2440,1220,9,\n"))
    shop.spell("Oak veneer", "H1180")
    assert not turns_in(shop)


def test_a_shop_of_version_4_could_not_tell_no_from_silence_so_the_name_decides(tmp_path):
    path = shutil.copy(DATA / "released" / "a357ca3" / "shop.db", tmp_path)
    with closing(sqlite3.connect(path)) as db, db:
        db.execute("UPDATE materials SET has_grain = 0")
    assert {item.material.name for item, _ in Shop(path).stock() if item.has_grain} == {"Oak veneer"}
