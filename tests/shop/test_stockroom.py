import pytest

from sawplan import InputError
from sawplan.model.prices import NO_SAW_PRICES, SawPrices
from sawplan.shop.intake import typed_line, typed_prices
from sawplan.shop.stockroom import stamp_of
from tests.shop.helpers import PARTS, TOPS, on_hand, reserved, solve


def seen(office, at=0):
    item = office.inventory().rows[at].item
    return item.key, stamp_of(item)


def test_a_row_is_changed_only_as_it_was_seen_and_a_size_that_comes_back_is_the_same_item(office):
    solve(office, TOPS)
    before = seen(office)
    receipt = office.stockroom.change(*before, {"length": "2600"})
    assert (on_hand(office), len(receipt.warnings)) == ({2600: 4, "R1": 1}, 1)
    with pytest.raises(InputError, match="changed meanwhile"):
        office.stockroom.change(*before, None)
    office.stockroom.change(*seen(office), {"length": "2500"})
    assert (on_hand(office), reserved(office)) == ({2500: 4, "R1": 1}, {2500: 2})


def test_an_item_that_is_put_back_is_reserved_as_before_and_comes_back_once(office):
    solve(office, TOPS)
    key, stamp = seen(office)
    office.stockroom.change(key, stamp, None)
    assert on_hand(office) == {"R1": 1}
    for _ in range(2):
        office.stockroom.put_back(key, 4)
    assert (on_hand(office), reserved(office)) == ({2500: 4, "R1": 1}, {2500: 2})


def test_what_is_typed_is_received_and_more_of_a_size_is_no_second_item(office):
    for _ in range(2):
        assert office.stockroom.receive(seen(office)[0], 3).warnings == []
    cells = {"material": "Oak", "thickness": "19", "length": "2500", "width": "1240", "quantity": "1"}
    office.stockroom.add(typed_line(cells, "mm"))
    assert [(row.item.quantity, row.item.cost) for row in office.inventory().shelves[0].rows] == [(11, 118), (1, None)]
    assert [(each.cause, each.change) for each in office.stockroom.history(2, None).values()] == [
        ("received", 1),
        ("received", 3),
    ]


def test_a_count_is_refused_whole_if_a_sheet_was_cut_meanwhile(office):
    sheets, offcut = seen(office)[0], seen(office, 1)[0]
    office.mark_cut(solve(office, TOPS), 1)
    with pytest.raises(InputError, match="from 4 to 3 meanwhile"):
        office.stockroom.count({offcut: (1, 0), sheets: (4, 9)})
    assert on_hand(office)["R1"] == 1
    office.stockroom.count({offcut: (1, 0), sheets: (3, 9)})
    assert on_hand(office) == {2500: 9, "J1-1": 1}


def test_a_material_gets_and_loses_its_prices_and_spellings(office):
    def change(*traits):
        shelf = office.inventory().shelves[0]
        office.stockroom.change_material(shelf.key, stamp_of(shelf.traits), *traits)

    shelf = office.inventory().shelves[0]
    change(False, typed_prices({"pass price": "0,50"}), ["Eiche"])
    job = office.plan(solve(office, PARTS + "Door,800,500,1,Eiche,19\n")).job
    assert (set(job.saw_prices.values()), job.stock[0].has_grain) == ({SawPrices(0.5)}, False)
    with pytest.raises(InputError, match="changed meanwhile"):
        office.stockroom.change_material(shelf.key, stamp_of(shelf.traits), True, NO_SAW_PRICES, [])
    change(True, NO_SAW_PRICES, [])
    assert office.inventory().shelves[0].traits == shelf.traits


@pytest.mark.parametrize("title", ["cost", "pass price", "cycle cost", "thickness", "quantity", "trim"])
def test_a_slip_in_a_typed_number_is_refused_and_erases_nothing(office, title):
    with pytest.raises(InputError):
        office.stockroom.change(*seen(office), {title: "1.4O"})
