import pytest

from sawplan import InputError, replan
from sawplan.model.prices import NO_SAW_PRICES, SawPrices
from sawplan.read.doubts import UnclearError
from sawplan.shop.inventory import MaterialSettings, stamp_of
from sawplan.shop.typed import require_likely_size, typed_row, typed_saw_prices
from tests.helpers import mm
from tests.shop.helpers import DOOR, HEADER, PARTS, TOPS, job_of, listed, on_hand, reserved, solve


def seen(shop, at=0):
    item = shop.inventory.overview().rows[at].item
    return item.key, stamp_of(item)


def test_a_row_is_changed_only_as_it_was_seen_and_a_size_that_comes_back_is_the_same_item(shop):
    solve(shop, TOPS)
    before = seen(shop)
    receipt = shop.inventory.change(*before, {"length": "2600"})
    assert (on_hand(shop), len(receipt.warnings)) == ({2600: 4, "R1": 1}, 1)
    with pytest.raises(InputError, match="changed meanwhile"):
        shop.inventory.change(*before, None)
    shop.inventory.change(*seen(shop), {"length": "2500"})
    assert (on_hand(shop), reserved(shop)) == ({2500: 4, "R1": 1}, {2500: 2})


def test_an_item_that_is_put_back_is_reserved_as_before_and_comes_back_once(shop):
    solve(shop, TOPS)
    key, stamp = seen(shop)
    shop.inventory.change(key, stamp, None)
    assert on_hand(shop) == {"R1": 1}
    for _ in range(2):
        shop.inventory.put_back(key, 4)
    assert (on_hand(shop), reserved(shop)) == ({2500: 4, "R1": 1}, {2500: 2})


def test_what_is_typed_is_received_and_more_of_a_size_is_no_second_item(shop):
    for _ in range(2):
        assert shop.inventory.receive({seen(shop)[0]: (3, None)}).warnings == []
    cells = {"material": "Oak", "thickness": "19", "length": "2500", "width": "1240", "quantity": "1"}
    shop.inventory.add(typed_row(cells, "mm"))
    assert [(row.item.quantity, row.item.cost) for row in shop.inventory.overview().materials[0].rows] == [
        (11, 118),
        (1, None),
    ]
    assert [(each.cause, each.change) for each in shop.inventory.history(2, None).values()] == [
        ("received", 1),
        ("received", 3),
    ]


def test_a_count_is_refused_whole_if_a_sheet_was_cut_meanwhile(shop):
    sheets, offcut = seen(shop)[0], seen(shop, 1)[0]
    shop.mark_cut(solve(shop, TOPS), 1)
    with pytest.raises(InputError, match="from 4 to 3 meanwhile"):
        shop.inventory.count({offcut: (1, 0), sheets: (4, 9)})
    assert on_hand(shop)["R1"] == 1
    shop.inventory.count({offcut: (1, 0), sheets: (3, 9)})
    assert on_hand(shop) == {2500: 9, "J1-1": 1}


def test_a_material_gets_and_loses_its_prices_and_spellings(shop):
    def change(*traits):
        stocked = shop.inventory.overview().materials[0]
        shop.inventory.change_material(stocked.key, stamp_of(stocked.settings), MaterialSettings("Oak", *traits))

    stocked = shop.inventory.overview().materials[0]
    change(False, typed_saw_prices({"pass_price": "0,50"}), ["Eiche"])
    job = shop.plan(solve(shop, PARTS + "Door,800,500,1,Eiche,19\n")).job
    assert (set(job.saw_prices.values()), job.stock[0].has_grain) == ({SawPrices(0.5)}, False)
    with pytest.raises(InputError, match="changed meanwhile"):
        shop.inventory.change_material(stocked.key, stamp_of(stocked.settings), stocked.settings)
    change(True, NO_SAW_PRICES, [])
    assert shop.inventory.overview().materials[0].settings == stocked.settings


@pytest.mark.parametrize("title", ["cost", "length", "width", "thickness", "quantity", "trim"])
def test_a_slip_in_a_typed_number_is_refused_and_erases_nothing(shop, title):
    with pytest.raises(InputError):
        shop.inventory.change(*seen(shop), {title: "1.4O"})


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"length": "2440,5", "width": "122 cm", "cost": "€ 12,50"}, (mm(2440.5), mm(1220), None, 12.5, False)),
        (
            {"length": "96", "width": "48", "thickness": "3/4", "unit": "in"},
            (mm("96in"), mm("48in"), mm("0.75in"), None, False),
        ),
        (
            {"length": "96", "width": "48", "thickness": "18", "unit": "in"},
            (mm("96in"), mm("48in"), mm(18), None, False),
        ),
        (
            {"length": "2.44", "width": "1.22", "thickness": "18", "unit": "m"},
            (mm(2440), mm(1220), mm(18), None, False),
        ),
        ({"material": "Tube 40x80x2", "length": "6000"}, (mm(6000), mm(80), mm(40), None, True)),
        ({"material": "Total", "length": "2440", "width": "1220"}, (mm(2440), mm(1220), None, None, False)),
    ],
)
def test_a_typed_row_is_read_field_by_field(cells, expected):
    stock = typed_row(cells, "mm").stock
    assert (stock.length, stock.width, stock.material.thickness, stock.cost, stock.is_bar) == expected


@pytest.mark.parametrize(("length", "width", "unit"), [("2.44", "1.22", "m"), ("96", "48", "in")])
def test_a_typed_size_that_is_tiny_is_a_question(length, width, unit):
    cells = {"length": length, "width": width}
    with pytest.raises(UnclearError) as raised:
        require_likely_size(typed_row(cells, "mm"), cells)
    assert raised.value.question.answers[0].text == f"{length} x {width} {unit}"


@pytest.mark.parametrize(
    ("words", "lengths"),
    [
        ("19 OAK", [2500, 900]),
        ("1240x2500", [2500]),
        ("oak 19mm 900 × 620", [900]),
        ("rack b", [2800]),
        ("dn-7 hdf", [2440]),
        ("r1", [900]),
        ("1 oak", []),
    ],
)
def test_find_takes_words_in_any_order_with_sizes_and_racks(shop, words, lengths):
    header = "material,thickness,length,width,quantity,Rack,Delivery note\n"
    shop.receive(listed(header + "Ash,18,2800,2070,1,B,\nHDF,6,2440,1220,1,C,DN-7\n"))
    shop.receive(listed(header + "Ash,18,2800,2070,1,A,\n"))
    assert [row.item.length // mm(1) for row in shop.inventory.overview(words).rows] == lengths


def measured(shop, length, width, quantity=1):
    return shop.count(listed(HEADER + f"Oak,19,{length},{width},{quantity},,,yes,R1\n"))


def test_an_offcut_that_is_measured_again_stays_reserved_while_the_plan_fits(shop):
    job = solve(shop, DOOR)
    assert "too small for job 1" in measured(shop, 790, 620).warnings[0]
    assert (reserved(shop), job_of(shop, job).num_missing) == ({}, 1)
    with pytest.raises(InputError, match="measured again"):
        shop.mark_cut(job)
    assert (measured(shop, 890, 610).warnings, reserved(shop)) == ([], {"R1": 1})
    shop.mark_cut(job)
    assert [(item.length, item.width) for item, _ in shop.stock() if item.is_offcut] == [(mm(890), mm(110))]


@pytest.mark.parametrize(("length", "blank"), [(890, 890), (790, 2500)])
def test_a_replan_takes_the_offcut_as_it_was_measured(shop, length, blank):
    job = solve(shop, DOOR)
    shop.inventory.change(*seen(shop, 1), {"length": str(length)})
    plan = replan(job, shop=shop)
    assert ([plan.job.stock[sheet.stock].length for sheet in plan.sheets], job_of(shop, job).num_missing) == (
        [mm(blank)],
        0,
    )


@pytest.mark.parametrize("way", ["receive", "count"])
def test_an_offcut_that_was_counted_as_0_comes_back_under_its_id(shop, way):
    shop.mark_cut(solve(shop, TOPS), 1)
    row = "Oak,19,700,1240,{},,,yes,J1-1\n"
    shop.count(listed(HEADER + row.format(0)))
    assert "J1-1" not in on_hand(shop)
    getattr(shop, way)(listed(HEADER + row.format(1)))
    assert on_hand(shop)["J1-1"] == 1
    shop.undo_cut(1)
    assert on_hand(shop) == {2500: 4, "R1": 1}


def test_a_second_piece_cannot_get_an_id_that_is_in_use(shop):
    shop.receive(listed(HEADER + "Oak,19,500,400,1,,,yes,R2\n"))
    for step in (
        lambda: shop.inventory.change(*seen(shop, 2), {"id": "R1"}),
        lambda: measured(shop, 900, 620, quantity=2),
        lambda: shop.inventory.count({seen(shop, 1)[0]: (1, 5)}),
        lambda: shop.count(listed(HEADER + "HDF,6,500,400,1,,,yes,R1\n")),
        lambda: shop.count(listed(HEADER + "Oak,19,800,600,1,,,yes,R1\nOak,19,900,620,1,,,yes,R1\n")),
    ):
        with pytest.raises(InputError, match="is in use"):
            step()
    assert on_hand(shop) == {2500: 4, "R1": 1, "R2": 1}
