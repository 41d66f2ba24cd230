"""Deliveries, stock-takes and spellings."""

import io

import pytest

from sawplan import InputError, Shop, export
from tests.helpers import SAMPLES, mm
from tests.shop.helpers import DOOR, HEADER, PARTS, TOPS, listed, on_hand, reserved, solve, to_order

RACKS = "material,thickness,length,width,quantity,Rack\nAsh,18,2800,2070,3,A\nAsh,18,2800,2070,4,B\n"


def quantities(shop):
    return [item.quantity for item, _ in shop.stock()]


def test_a_delivery_adds_to_its_item_however_the_material_is_spelt(shop):
    shop.receive(listed("material,length,width,quantity\nOak,2500,1240,2\noak,2500,1240,3\n"))
    shop.receive(listed("material,length,width,quantity\n19mm OAK,250cm,124cm,1\n"))
    assert quantities(shop) == [10, 1, 0]
    assert shop.stock()[0][0].has_grain


def test_an_item_is_a_material_and_a_size_and_the_latest_price_holds(shop):
    shop.receive(listed(HEADER + "Oak,19,2500,1240,2,125,,,\nOak,19,1240,2500,5,118,,,\nOak,19,900,620,1,,,yes,\n"))
    shop.receive(listed(RACKS))
    shop.receive(listed("material,length,width,quantity,Delivery note\nOak,2500,1240,1,DN-7\n"))
    assert quantities(shop) == [7, 1, 0, 5, 1, 7]  # Oak has grain, so its turned sheet is another size.
    items = [item for item, _ in shop.stock()]
    assert (items[0].cost, items[0].remarks, items[-1].remarks) == (125, (), (("Rack", "A, B"),))
    history = [(movement.change, movement.price, *movement.remarks) for movement in shop.movements()]
    assert (history[0], history[2], history[-2:]) == (
        (4, 118),
        (2, 125),
        [(4, None, ("Rack", "B")), (1, None, ("Delivery note", "DN-7"))],
    )


def test_a_size_to_buy_is_the_item_that_its_delivery_comes_to(shop):
    shop.receive(listed(HEADER + "HDF,6,2440,1220,,15,,,\n"))
    shop.receive(listed(HEADER + "HDF,6,2440,1220,8,,,,\n"))
    assert [(item.quantity, item.cost) for item, _ in shop.stock()][2:] == [(8, 15)]
    solve(shop, PARTS + "Back,2400,1200,9,HDF,6\n")
    assert (reserved(shop), to_order(shop)) == ({2440: 8}, {2440: (1, 15, [1])})


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (HEADER + "Oak,19,2500,1240,2,,,,\nOak,19,25x0,1240,2,,,,\n", "row 3"),
        (HEADER + "Ash,18,2500,1240,2,,,,\nOak,19,2500,1240,-2,,,,\n", "row 3"),
        (HEADER + "Oak,19,2500,1240,1000000000,,,,\n", "above the limit"),
        ("length,width,quantity\n2500,1240,2\n", "row 2: it could be Oak 19 mm or HDF 6 mm"),
        ("material,length,width,quantity\nPly,96,48,2\n", "--units in"),
        ("material,length,width,quantity\nPly,2.44,1.22,2\n", "metres: --units m"),
        (HEADER + "Ply,12,2440,1220,1,,,,\nPly,18,2.44,1.22,2,,,,\n", r"row 3.*: 2.44 x 1.22 mm is too small"),
        (HEADER + "Oak,19,500,400,1,,,yes,r1\n", "the id is in use for Oak 19 mm offcut R1"),
        (HEADER + "Oak,19,500,400,1,,,yes,R5\nHDF,6,500,400,1,,,yes,R5\n", "row 3.*the id is in use"),
        ("Name,Length,Width,Qty\nSide,720,560,8\nShelf,564,540,6\n", "looks like a cut list.*'Side'"),
        ("Material,Length,Width\n" + "".join(f"Oak,{size},400\n" for size in range(500, 505)), "looks like a cut list"),
        ((SAMPLES / "workbench.csv").read_text(encoding="utf-8"), "looks like a cut list"),
        (HEADER, "no sheets"),
        ((SAMPLES / "kitchen.csv").read_text(encoding="utf-8"), "looks like a cut list"),
    ],
)
def test_a_list_with_a_fault_books_nothing(shop, rows, message):
    before = shop.path.read_bytes()
    with pytest.raises(InputError, match=message):
        shop.receive(listed(rows))
    assert shop.path.read_bytes() == before


def test_a_row_that_is_no_sheet_or_bar_is_named(shop):
    receipt = shop.receive(
        listed("material,length,width,quantity,type\nAsh,2800,2070,1,sheet\nRunner,450,45,9,hardware\n")
    )
    assert "row 3" in receipt.warnings[0]


def test_a_stock_take_sets_what_it_lists_and_leaves_the_rest(shop):
    for _ in range(2):
        receipt = shop.count(listed("material,length,width,quantity\nOak,2500,1240,2\nOak,2500,1240,1\n"))
        assert quantities(shop) == [3, 1, 0]
    assert "Not counted, so as before: Oak 19 mm offcut R1 (900 x 620)." in receipt.notes
    assert [(each.cause, each.change) for each in shop.movements()][2:] == [("counted", -1)]
    shop.count(listed("material,length,width,quantity\nOak,900,620,0\nOak,2500,1240,\n"))
    assert quantities(shop) == [3, 0]
    with pytest.raises(InputError, match="no quantities"):
        shop.count(listed("material,length,width\nOak,2500,1240\n"))


def test_a_stock_take_with_other_cells_invents_no_stock(shop):
    shop.count(listed(HEADER + "Oak,19,2500,1240,4,130,,,\nOak,19,850,620,1,,,yes,R1\n"))
    assert [(item.length, item.quantity, item.cost) for item, _ in shop.stock() if item.quantity] == [
        (mm(2500), 4, 130),
        (mm(850), 1, None),
    ]
    shop.receive(listed(RACKS))
    shop.count(listed("material,length,width,quantity\nAsh,2070,2800,5\n"))
    assert quantities(shop)[-1] == 5


def test_a_miscount_can_be_put_right_and_the_job_is_cut(shop):
    job = solve(shop, DOOR)
    for quantity in (0, 1):
        shop.count(listed(HEADER + f"Oak,19,900,620,{quantity},,,yes,R1\n"))
    assert reserved(shop) == {"R1": 1}
    shop.mark_cut(job)
    assert "R1" not in on_hand(shop)


def test_only_a_stock_take_that_says_so_takes_the_grain_away(shop):
    def has_grain(step, cell):
        step(listed(HEADER + f"Oak,19,2500,1240,1,,{cell},,\n"))
        return shop.stock()[0][0].has_grain

    assert [has_grain(shop.receive, "no"), has_grain(shop.count, ""), has_grain(shop.count, "no")] == [
        True,
        True,
        False,
    ]


@pytest.mark.parametrize("path", [SAMPLES / "stock.csv", None], ids=["sample", "racks"])
def test_an_export_counts_as_no_change_and_fills_a_new_shop(tmp_path, quick, path):
    shop, other = Shop(tmp_path / "a.db"), Shop(tmp_path / "b.db")
    shop.receive(path or listed(RACKS + "Ash,18,2800,2070,,A\nAsh,18,2440,1220,0,\n"))
    shop.mark_cut(solve(shop, PARTS + "Door,30in,20in,9,Ash,18\nDoor,30in,20in,9,Oak veneer,19\n", kerf="1/8in"))
    exported, history = shop.inventory.overview().as_csv(), shop.movements()
    shop.count(io.BytesIO(exported))
    other.receive(io.BytesIO(exported))
    assert shop.movements() == history
    assert Shop(other.path).inventory.overview().as_csv() == shop.inventory.overview().as_csv() == exported


@pytest.mark.parametrize("cells", [("yes", ""), ("yes", "no"), ("no", "yes")])
@pytest.mark.parametrize("quantity", ["2", ""])
def test_rows_that_are_added_up_keep_the_grain_that_one_of_them_states(shop, cells, quantity):
    rows = "".join(f"Oak,19,2500,1240,{quantity},118,{cell},no,\n" for cell in cells)
    shop.count(listed(HEADER + rows + "HDF,6,2800,2070,0,,,,\n"))
    assert (on_hand(shop), shop.stock()[0][0].has_grain) == ({2500: 4, "R1": 1}, True)


def test_a_spelling_holds_for_cut_lists_and_deliveries(shop):
    shop.spell("Eiche furniert", "oak")
    shop.receive(listed("material,length,width,quantity\neiche FURNIERT,2500,1240,1\n"))
    solve(shop, PARTS + "Door,800,500,1,Eiche furniert,19\nThin,800,500,1,Eiche furniert,6\n", sheet="2800x2070")
    assert (on_hand(shop), reserved(shop)) == ({2500: 5, "R1": 1}, {"R1": 1})
    shop.spell("eiche furniert", None)
    for text, material in (("Eiche furniert", None), ("x", "Teak"), ("HDF 6", "Oak")):
        with pytest.raises(InputError):
            shop.spell(text, material)


def test_a_row_of_totals_is_no_stock(shop):
    shop.receive(listed("material,length,width,quantity\nOak,2500,1240,2\nAsh,2000,1000,3\nTotal,4500,2240,5\n"))
    assert quantities(shop) == [6, 1, 0, 3]


def test_a_new_material_with_nearly_a_known_name_is_warned_of(shop):
    receipt = shop.receive(listed(HEADER + "Oakk,19,2500,1240,2,,,,\nOak,6,2500,1240,2,,,,\nAsh,19,2500,1240,2,,,,\n"))
    assert [warning[:12] for warning in receipt.warnings] == ["'Oakk 19 mm'"]


def test_a_jobs_offcuts_are_not_booked_beside_its_cutting(shop, tmp_path):
    export(shop.plan(job := solve(shop, TOPS)), tmp_path / "out")
    for step in (shop.receive, shop.count):
        with pytest.raises(InputError, match="job 1 comes in when its sheet is marked as cut"):
            step(tmp_path / "out" / "offcuts.csv")
    shop.mark_cut(job)
    with pytest.raises(InputError, match="the id is in use"):
        shop.receive(tmp_path / "out" / "offcuts.csv")
    shop.count(tmp_path / "out" / "stock-after.csv")
    assert on_hand(shop) == {2500: 2, "R1": 1, "J1-1": 2}


def test_a_list_that_comes_twice_and_a_size_that_a_stock_take_adds_are_warned_of(shop):
    assert shop.receive(listed(RACKS)).warnings == []
    assert "very same list" in shop.receive(listed(RACKS)).warnings[0]
    assert "nothing like row 2" in shop.count(listed(HEADER + "Oak,19,2500,1200,4,,,,\n")).warnings[0]


def test_a_remarks_title_may_have_any_letter_case(shop):
    shop.receive(listed(RACKS))
    shop.receive(listed(RACKS.replace("Rack", "RACK")))
    assert (quantities(shop), shop.stock()[-1][0].remarks) == ([4, 1, 0, 14], (("Rack", "A, B"),))


def test_a_size_stays_switched_off_until_a_stock_take_says_otherwise(shop):
    def counted(header, cells):
        shop.count(listed(f"material,length,width,{header}\nOak,2500,1240,{cells}\n"))
        return [(item.quantity, item.is_enabled) for item, _ in shop.stock() if item.length == mm(2500)]

    assert [counted("enabled", "no"), counted("quantity", 3), counted("enabled", "yes")] == [
        [(4, False)],
        [(3, False)],
        [(3, True)],
    ]
