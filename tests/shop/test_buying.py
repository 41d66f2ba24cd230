"""The purchase list, prices, shortages, and deliveries that are shown first and can be undone."""

import io
import re

import pytest

from sawplan import InputError, Shop, export, read_parts, replan
from sawplan import solve as solve_alone
from sawplan.model.settings import NO_SETTINGS
from sawplan.read.grid.file import File
from sawplan.shop.inventory import purchases_as_csv, stamp_of
from tests.helpers import given_settings, mm
from tests.shop.helpers import HEADER, PARTS, job_of, listed, oak, on_hand, reserved, solve, stop_ordering_oak, to_order

THREE = PARTS + "Top,2500,1240,3,Oak,19\n"
NOTE = "Material,Thickness,Length,Width,Ordered,Delivered,Unit price,Total\nOak,19,2500,1240,10,8,30,240\n"


def to_buy(shop, job, folder):
    """Read the number of oak sheets under "What to buy" in a job's report."""
    export(shop.plan(job), folder)
    report = (folder / "report.html").read_text(encoding="utf-8").partition("<h2>What to buy")[2].partition("<h2>")[0]
    return sum(map(int, re.findall(r"(\d+) sheets?\b", report)))


def test_the_purchase_list_and_each_plan_agree_at_all_times(shop, tmp_path):
    def both():
        return to_order(shop), [to_buy(shop, job, tmp_path / str(job)) for job in jobs]

    shop.count(oak(2))
    jobs = [solve(shop, THREE), solve(shop, THREE)]
    assert both() == ({2500: (4, 118, jobs)}, [1, 3])
    shop.receive(oak(4, 125))
    assert both() == ({}, [0, 0])
    assert "1 sheet short for job 2" in shop.count(oak(5)).warnings[0]
    assert both() == ({2500: (1, 125, jobs)}, [0, 1])
    shop.hold(1)
    assert (to_order(shop), reserved(shop)) == ({}, {2500: 3})
    shop.resume(1)
    assert both() == ({2500: (1, 125, jobs)}, [1, 0])


def test_a_shortage_stays_on_the_job_and_the_item_until_it_is_mended(shop):
    shop.count(oak(0))
    job = solve(shop, PARTS + "Top,2500,1240,5,Oak,19\n")
    shop.receive(oak(5))
    shop.count(oak(4))
    shop.mark_cut(job, "1-4")
    replan(job, shop=shop, again="Top")
    assert job_of(shop, job).status == "partly cut; 1 missing from the stock"
    assert shop.inventory.overview().rows[0].shortage == "1 sheet short for job 1 (stdin)"
    with pytest.raises(InputError, match="missing from the stock"):
        shop.mark_cut(job)
    shop.receive(oak(1))
    assert (job_of(shop, job).status, to_order(shop)) == ("partly cut", {2500: (1, 118, [job])})
    assert "1 taken from the stock, 1 bought for the job" in shop.mark_cut(job).notes[1]


def test_a_replan_orders_what_is_missing(shop):
    job = solve(shop, THREE)
    shop.count(oak(2))
    assert replan(job, shop=shop).shortfall == ((3,), ())
    assert "2 taken from the stock, 1 bought" in shop.mark_cut(job).notes[0]


@pytest.mark.parametrize("books", [{}, {"stack_height": 3}])
def test_a_plan_takes_what_is_free_at_todays_price_before_it_orders_a_cheaper_size(tmp_path, quick, books):
    shop = Shop(tmp_path / "shop.db")
    shop.receive(listed(HEADER + "MFC,18,2800,2070,,62.5,,,\nMFC,18,2440,1220,,30,,,\n"))
    shop.receive(listed(HEADER + "MFC,18,2800,2070,4,70,,,\n"))
    sides = PARTS + "Side,2400,600,9,MFC,18\n"
    first = job_of(shop, solve(shop, sides, **books))
    assert (first.cost, to_order(shop), shop.plan(1).is_optimal) == (210, {}, False)
    solve(shop, sides, **books)
    assert (reserved(shop), to_order(shop)) == ({2800: 4}, {2440: (3, 30, [2])})
    shop.mark_cut(first.number)
    assert on_hand(shop)[2800] == 1


def test_a_count_never_changes_whether_a_size_can_be_ordered(shop):
    def can_order():
        return [item.can_order for item, _ in shop.stock() if not item.is_offcut]

    stop_ordering_oak(shop)
    shop.count(listed(HEADER + "Oak,19,2500,1240,,120,,,\nHDF,6,2440,1220,3,,,,\n"))
    shop.count(oak(2))
    assert can_order() == [False, True]
    assert (shop.solve(listed(THREE), kerf=0).owed.total, to_order(shop)) == (1, {})


def test_a_size_that_can_no_longer_be_ordered_is_missing_and_off_the_purchase_list(shop):
    shop.count(oak(2))
    job = solve(shop, THREE)
    stop_ordering_oak(shop)
    assert (job_of(shop, job).num_missing, to_order(shop)) == (1, {})
    assert (replan(job, shop=shop).owed.total, job_of(shop, job).num_missing) == (1, 0)
    assert replan(job, shop=shop, sheet="2500x1240").owed.total == 0
    assert to_order(shop) == {2500: (1, 118, [job])}


def test_a_size_becomes_an_item_once_a_job_has_bought_it(shop):
    shelves = PARTS + "Shelf,2000,1000,1,Ply,12\n"
    trial, job = solve(shop, shelves), solve(shop, shelves.replace("Ply", "PLY"))
    assert (to_order(shop), len(shop.stock())) == ({2440: (2, None, [trial, job])}, 3)
    shop.delete(trial)
    shop.mark_cut(job)
    assert [(item.length, item.quantity, item.can_order) for item, _ in shop.stock()][3] == (mm(2440), 0, True)
    assert shop.solve(listed(shelves), kerf=0).status == "planned"


def test_a_size_for_any_material_is_ordered_as_the_jobs_material(tmp_path, quick):
    shop = Shop(tmp_path / "shop.db")
    shop.receive(listed("length,width,cost\n2800,2070,50\n"))
    job = solve(shop, PARTS + "Side,2000,600,1,Oak,19\nBack,2000,600,1,HDF,6\n")
    assert [(line.item.material.name, line.item.cost) for line in shop.to_order()] == [("HDF", 50), ("Oak", 50)]
    shop.receive(io.BytesIO(purchases_as_csv(shop.to_order())))
    assert (shop.to_order(), job_of(shop, job).status) == ([], "planned")
    assert "2 taken from the stock" in shop.mark_cut(job).notes[0]


def test_an_export_orders_the_same_sizes_without_the_shop(shop):
    stock = io.BytesIO(shop.inventory.overview().as_csv())
    plan = solve_alone(read_parts(listed(PARTS + "Top,2500,1240,6,Oak,19\n"), stock=stock, kerf=0))
    assert (plan.num_sheets, plan.uncut) == (6, ())


def test_a_quote_keeps_its_prices_and_is_told_todays(shop):
    shop.hold(job := solve(shop, THREE))
    shop.receive(oak(1, 130))
    assert replan(job, shop=shop).cost == shop.resume(job).cost == 354
    assert shop.cost_today(job) == replan(job, shop=shop).cost == 390


@pytest.mark.parametrize(
    "note",
    [
        NOTE,
        NOTE.replace("Unit price", "Net price").replace("Ordered", "Qty"),
        "Material,Thickness,Length,Width,Ordered,Price,Total\nOak,19,2500,1240,8,30,240\n",
        NOTE + "HDF,6,2440,1220,4,0,99,0\nHDF,6,2440,1220,4,-,99,\nHDF,6,2440,1220,4,,99,\n",
        "Pos,Description,Length,Width,Delivered,Unit price\n1,Oak 19mm,2500,1240,8,30\n",
        "Material;Dicke;Länge;Breite;Bestellt;Geliefert;Nettopreis;Summe\nOak;19;2500;1240;10;8;30,00;240,00\n",
    ],
)
def test_a_delivery_note_books_what_was_delivered_at_its_price(shop, note):
    receipt = shop.receive(listed(note))
    oak_sheets, _, hardboard = (item for item, _ in shop.stock())
    assert (receipt.total, receipt.warnings, hardboard.quantity, hardboard.cost) == (240, [], 0, 14)
    assert (oak_sheets.quantity, oak_sheets.cost, oak_sheets.remarks, oak_sheets.id) == (12, 30, (), "")


def test_a_description_is_never_taken_for_another_material_of_its_thickness(shop):
    note = "Description,Thickness,Length,Width,Quantity\n{},19,2500,1240,5\n"
    shop.receive(listed(note.format("Birch ply")))
    with pytest.raises(InputError, match=r"is 'Description' \(Zebrix\) the material"):
        shop.receive(listed(note.format("Zebrix")))
    assert [(item.material.name, item.quantity) for item, _ in shop.stock()][::3] == [("Oak", 4), ("Birch ply", 5)]


@pytest.mark.parametrize(
    ("note", "warning"),
    [
        (NOTE.replace(",240", ",216"), "Is there a discount?"),
        (NOTE.replace("2500,1240", "1240,2500"), "a size of its own"),
    ],
)
def test_a_doubtful_row_of_a_note_is_warned_of(shop, note, warning):
    assert warning in shop.receive(listed(note)).warnings[0]


def test_a_cut_sheet_keeps_its_price_when_the_job_is_planned_on(shop):
    shop.mark_cut(job := solve(shop, THREE), "1-2")
    shop.receive(oak(1, 130))
    assert (shop.cost_today(job), replan(job, shop=shop, again="Top").cost) == (2 * 118 + 130, 2 * 118 + 2 * 130)
    shop.undo_cut(job)
    assert replan(job, shop=shop).cost == 4 * 130


def test_a_shortage_outlasts_a_hold_but_takes_nothing_from_a_newer_job(shop):
    job = solve(shop, THREE)
    shop.count(oak(2))
    shop.hold(job)
    with pytest.raises(InputError, match="missing from the stock"):
        shop.mark_cut(job)
    assert shop.resume(job).num_missing == 1
    shop.hold(job)
    solve(shop, THREE)
    shop.resume(job)
    assert ([job.num_missing for job in shop.jobs()], shop.plan(2).shortfall.to_buy) == ([0, 0], (3,))


def test_a_replan_stays_on_its_item_though_another_could_serve(shop):
    job = solve(shop, PARTS + "Shelf,2000,1000,2,Ply,12\n")
    shop.receive(listed(HEADER + "Ply,12,2440,1220,2,,,,\nOther,,2440,1220,3,,,,\n"))
    shop.rename_material("Other", "Ply")
    replan(job, shop=shop)
    assert [(item.quantity, count) for item, count in shop.stock()][3:] == [(2, 2), (3, 0)]


def test_a_preview_books_nothing_and_follows_the_choice_of_columns(shop):
    before, file = shop.path.read_bytes(), File("note.csv", NOTE.encode())
    chosen = [NO_SETTINGS, given_settings(columns={"quantity": "Ordered"})]
    assert [shop.inventory.preview(file, settings, None).delivery.total for settings in chosen] == [240, 300]
    assert shop.path.read_bytes() == before


def test_a_file_that_comes_twice_is_booked_once(shop, tmp_path):
    (file := tmp_path / "note.csv").write_text(NOTE, encoding="utf-8")
    first = shop.receive(file)
    file.write_text(NOTE.replace(",", ";") + "\n", encoding="utf-8")
    with pytest.raises(InputError, match="nothing was booked, as the very same list"):
        shop.receive(file)
    shop.undo(first.number)
    shop.receive(file)
    shop.receive(file, again=True)
    assert on_hand(shop)[2500] == 20


def test_an_undone_delivery_leaves_the_stock_as_it_was(shop):
    job = solve(shop, PARTS + "Top,2500,1240,6,Oak,19\n")
    before = shop.inventory.overview(), shop.jobs()
    rows = (
        "Oak,19,2500,1240,5,99,,,\nHDF,6,2440,1220,,20,yes,,\nTeak,19,2500,1240,2,300,,,\nOak,19,600,400,1,,,yes,R2\n"
    )
    number = shop.receive(listed(HEADER + rows)).number
    solve(shop, PARTS + "Back,2000,1000,1,HDF,6\n")
    shop.delete(job + 1)
    shop.undo(number)
    assert (shop.inventory.overview(), shop.jobs()) == before
    for wrong, message in ((number, "undone already"), (99, "no delivery"), (10**30, "no delivery")):
        with pytest.raises(InputError, match=message):
            shop.undo(wrong)


@pytest.mark.parametrize(
    ("prices", "order", "expected"),
    [
        ((70, 66), (0, 1), [66, 118]),
        ((70, 66), (1, 0), [70, 118]),
        ((70, 70), (0, 1), [70, 118]),
        ((70, ""), (0, 1), [118, 118]),
    ],
)
def test_the_price_is_that_of_the_latest_delivery_that_is_not_undone(shop, prices, order, expected):
    numbers, prices_seen = [shop.receive(oak(1, price)).number for price in prices], []
    for place in order:
        shop.undo(numbers[place])
        prices_seen.append(shop.stock()[0][0].cost)
    assert prices_seen == expected


def test_a_delivery_is_not_undone_once_it_is_cut_and_a_later_count_stands(shop):
    number = shop.receive(oak(2)).number
    shop.mark_cut(solve(shop, PARTS + "Top,2500,1240,5,Oak,19\n"))
    with pytest.raises(InputError, match="2 came, and 1 are left"):
        shop.undo(number)
    shop.count(oak(3))
    assert ("that count stands" in shop.undo(number).warnings[0], on_hand(shop)[2500]) == (True, 3)


def test_a_replan_goes_on_when_the_assumed_size_turns_out_not_to_be_orderable(shop):
    job = solve(shop, PARTS + "Shelf,2000,1000,2,Ply,12\n")
    shop.count(listed("material,thickness,length,width,quantity,can order\nPly,12,2440,1220,1,no\n"))
    assert (replan(job, shop=shop).owed.total, job_of(shop, job).num_missing) == (1, 0)


def test_parts_stay_owed_while_the_shop_has_no_size_for_them(shop):
    job = solve(shop, THREE)
    shop.inventory.change(1, stamp_of(shop.stock()[0][0]), None)
    assert [replan(job, shop=shop).owed.total for _ in range(2)] == [3, 3]


def test_a_small_size_that_may_be_an_offcut_is_pointed_out_once(shop):
    rows = "material,thickness,length,width,quantity\nOak,19,900,400,{}\n"
    assert "booked as a whole size" in shop.receive(listed(rows.format(1))).warnings[0]
    assert not shop.receive(listed(rows.format(2))).warnings
