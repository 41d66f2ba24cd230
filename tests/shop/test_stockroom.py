import pytest

from sawplan import InputError
from sawplan.model.prices import NO_SAW_PRICES, SawPrices
from sawplan.shop.intake import typed_line, typed_prices
from sawplan.shop.stockroom import stamp_of
from tests.shop.helpers import PARTS, TOPS, on_hand, reserved, solve


def seen(shop, at=0):
    item = shop.stock_overview().rows[at].item
    return item.key, stamp_of(item)


def test_a_row_is_changed_only_as_it_was_seen_and_a_size_that_comes_back_is_the_same_item(shop):
    solve(shop, TOPS)
    before = seen(shop)
    receipt = shop.stockroom.change(*before, {"length": "2600"})
    assert (on_hand(shop), len(receipt.warnings)) == ({2600: 4, "R1": 1}, 1)
    with pytest.raises(InputError, match="changed meanwhile"):
        shop.stockroom.change(*before, None)
    shop.stockroom.change(*seen(shop), {"length": "2500"})
    assert (on_hand(shop), reserved(shop)) == ({2500: 4, "R1": 1}, {2500: 2})


def test_an_item_that_is_put_back_is_reserved_as_before_and_comes_back_once(shop):
    solve(shop, TOPS)
    key, stamp = seen(shop)
    shop.stockroom.change(key, stamp, None)
    assert on_hand(shop) == {"R1": 1}
    for _ in range(2):
        shop.stockroom.put_back(key, 4)
    assert (on_hand(shop), reserved(shop)) == ({2500: 4, "R1": 1}, {2500: 2})


def test_what_is_typed_is_received_and_more_of_a_size_is_no_second_item(shop):
    for _ in range(2):
        assert shop.stockroom.receive(seen(shop)[0], 3).warnings == []
    cells = {"material": "Oak", "thickness": "19", "length": "2500", "width": "1240", "quantity": "1"}
    shop.stockroom.add(typed_line(cells, "mm"))
    assert [(row.item.quantity, row.item.cost) for row in shop.stock_overview().shelves[0].rows] == [
        (11, 118),
        (1, None),
    ]
    assert [(each.cause, each.change) for each in shop.stockroom.history(2, None).values()] == [
        ("received", 1),
        ("received", 3),
    ]


def test_a_count_is_refused_whole_if_a_sheet_was_cut_meanwhile(shop):
    sheets, offcut = seen(shop)[0], seen(shop, 1)[0]
    shop.mark_cut(solve(shop, TOPS), 1)
    with pytest.raises(InputError, match="from 4 to 3 meanwhile"):
        shop.stockroom.count({offcut: (1, 0), sheets: (4, 9)})
    assert on_hand(shop)["R1"] == 1
    shop.stockroom.count({offcut: (1, 0), sheets: (3, 9)})
    assert on_hand(shop) == {2500: 9, "J1-1": 1}


def test_a_material_gets_and_loses_its_prices_and_spellings(shop):
    def change(*traits):
        shelf = shop.stock_overview().shelves[0]
        shop.stockroom.change_material(shelf.key, stamp_of(shelf.traits), *traits)

    shelf = shop.stock_overview().shelves[0]
    change(False, typed_prices({"pass price": "0,50"}), ["Eiche"])
    job = shop.plan(solve(shop, PARTS + "Door,800,500,1,Eiche,19\n")).job
    assert (set(job.saw_prices.values()), job.stock[0].has_grain) == ({SawPrices(0.5)}, False)
    with pytest.raises(InputError, match="changed meanwhile"):
        shop.stockroom.change_material(shelf.key, stamp_of(shelf.traits), True, NO_SAW_PRICES, [])
    change(True, NO_SAW_PRICES, [])
    assert shop.stock_overview().shelves[0].traits == shelf.traits


@pytest.mark.parametrize("title", ["cost", "pass price", "cycle cost", "thickness", "quantity", "trim"])
def test_a_slip_in_a_typed_number_is_refused_and_erases_nothing(shop, title):
    with pytest.raises(InputError):
        shop.stockroom.change(*seen(shop), {title: "1.4O"})
