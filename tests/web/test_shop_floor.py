"""The saw's screen and the stock, in Chromium."""

import re

import pytest
from playwright.sync_api import expect

from tests.helpers import change_settings, mm
from tests.shop.helpers import PARTS, STOCK, TOPS, listed, on_hand, reserved
from tests.web.conftest import serving
from tests.web.helpers import download, enter, follow, notices, part, press, settled, without_pulse


@pytest.mark.parametrize("device", ["tablet", "upright tablet", "phone"])
def test_a_shared_tablet_cuts_a_book_orders_a_recut_and_goes_on_where_it_left_off(visit, tmp_path, device):
    with serving(tmp_path, "--share-on", "127.0.0.1") as server:
        shop = server.shop
        shop.receive(listed(STOCK.replace(",4,", ",9,")))
        shop.solve(listed(PARTS + "Door,1100,1240,6,Oak,19\n"), kerf=4, stack_height=2)
        office = visit(server.address, "/at-the-saw")
        follow(office, "Show this on a tablet")
        address = office.locator("#address").inner_text()
        page = visit(address, "", device)
        page.locator(".tiles a").tap()
        settled(page)
        expect(page.locator("#on-saw")).to_contain_text("Sheets 1-2")
        expect(page.locator("#fence")).to_have_text("1100")
        for shown in ("#fence", "#next", ".next-pass"):
            expect(page.locator(shown)).to_be_in_viewport()
        assert page.locator("#fence").bounding_box()["height"] > 80
        assert page.locator(".fence").evaluate("line => line.scrollWidth <= line.clientWidth")
        press(page, "Next pass")
        page.close()

        page = visit(address, "/1", device)
        settled(page)
        expect(page.locator(".say")).to_contain_text("Pass 2 of 2")
        press(page, "Back")
        expect(page.locator(".say")).to_contain_text("Pass 1 of 2")
        page.get_by_role("button", name="Tick only sheet 1").dblclick()
        settled(page)
        assert (on_hand(shop)[2500], reserved(shop)) == (8, {2500: 2})
        press(page, "Undo")
        assert (on_hand(shop), reserved(shop)) == ({2500: 9, "R1": 1}, {2500: 3})
        part(page, "Door").tap()
        press(page, "Tick sheets 1-2 as cut, and make it again")
        notices(page).to_contain_text("Made again: 1 of Door on a new sheet 4")
        assert (on_hand(shop)[2500], reserved(shop)) == (7, {2500: 2})
        expect(page.locator("#on-saw")).to_contain_text("Sheet 3")

        press(office, "Withdraw the key")
        expect(page.locator("body")).to_contain_text("Scan the code")  # as a message, or in place of the screen
        assert page.request.get(address).status == 403


def test_the_saw_does_not_tick_a_plan_that_it_has_not_seen_nor_one_that_is_out_of_date(visit, server):
    shop = server.shop
    shop.receive(listed(STOCK))
    shop.solve(listed(TOPS), kerf=0)
    page = visit(server.address, "/at-the-saw/1", "tablet")
    expect(page.locator("#fence")).to_be_visible()
    without_pulse(page)
    shop.job(1).recut(1, 0, 1, shop.job(1).state().version)
    press(page, "Tick sheet 1 as cut")
    notices(page).to_contain_text("was changed elsewhere")
    assert on_hand(shop)[2500] == 4
    change_settings(shop, 1, kerf="4")
    page.reload()
    expect(page.get_by_text("Do not cut this job")).to_be_visible()


@pytest.mark.parametrize("device", ["desk", "phone"])
def test_stock_is_received_changed_counted_and_listed(visit, server, device, tmp_path):
    page, shop = visit(server.address, "/stock", device), server.shop
    settled(page)
    press(page, "Receive a delivery")
    page.locator("dialog input").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": STOCK.encode()})
    expect(page.locator("#to-book tfoot")).to_contain_text("472.00")
    assert shop.stock() == []
    press(page, "Book it")
    notices(page).to_contain_text("Received 4 sheets and 1 offcut")
    press(page, "Receive Oak 19 mm (2500 x 1240)")
    enter(page, "How many came of Oak 19 mm (2500 x 1240)", "two")
    press(page, "Receive")
    expect(page.get_by_role("dialog")).to_contain_text("must be a whole number")
    enter(page, "How many came of Oak 19 mm (2500 x 1240)", "2")
    press(page, "Receive")
    press(page, "Add an offcut")
    for label, text in {"Material": "Oak", "Thickness": "19", "Length": "450", "Width": "310", "Id": "R2"}.items():
        enter(page, label, text)
    press(page, "Add")
    assert (on_hand(shop), {item.remarks for item, _ in shop.stock()}) == ({2500: 6, "R1": 1, "R2": 1}, {()})
    large, small = (own.bounding_box() for own in page.locator(".shape").all())
    assert (large["width"] / small["width"], large["height"] / small["height"]) == (2, 2)

    press(page, "R2 450 x 310")
    press(page, "Remove")
    assert "R2" not in on_hand(shop)
    press(page, "Undo")
    press(page, "Settings of Oak 19 mm")
    enter(page, "Price of a pass", "0.4")
    press(page, "Save")
    expect(page.get_by_role("region", name="Oak 19 mm")).to_contain_text("0.40")
    assert b"Oak,2500,1240,6,118" in download(page, "Save stock.csv", tmp_path / "stock.csv").read_bytes()

    follow(page, "Stock-take")
    page.get_by_label("Oak 19 mm (2500 x 1240)").fill("5")
    page.get_by_label("R1").fill("none")
    follow(page, "On hand")
    follow(page, "Stock-take")
    press(page, "Book the counts")
    notices(page).to_contain_text("the count of Oak 19 mm offcut R1 (900 x 620) must be a whole number")
    page.get_by_label("R1").fill("0")
    shop.mark_cut(
        shop.solve(listed(TOPS), kerf=0).number, 1
    )  # which must neither wipe what is typed nor pass unnoticed
    expect(page.locator("#page")).to_have_attribute("data-pulse", re.compile(rf"\.{shop.changes()}$"))
    press(page, "Book the counts")
    notices(page).to_contain_text("has gone from 6 to 5 meanwhile")
    page.get_by_label("Oak 19 mm (2500 x 1240)").fill("4")
    press(page, "Book the counts")
    assert on_hand(shop) == {2500: 4, "R2": 1, "J1-1": 1}
    expect(page.locator(".shelf").first).to_be_visible()
    follow(page, "Stock-take")
    expect(page.get_by_label("Oak 19 mm (2500 x 1240)")).to_have_value("")
    follow(page, "History")
    expect(page.locator(".history:not(#bookings) tbody tr").nth(1)).to_contain_text("-1counted")


def test_a_delivery_that_is_unclear_is_booked_once_it_is_answered(visit, server):
    page = visit(server.address, "/stock")
    settled(page)
    press(page, "Receive a delivery")
    note = {"name": "note.csv", "mimeType": "text/csv", "buffer": b"material,length,width,quantity\nPly,96,48,3\n"}
    page.locator("dialog input").set_input_files(note)
    press(page, "inches")
    press(page, "Book it")
    notices(page).to_contain_text("Received 3 sheets")
    assert [(item.length, item.quantity) for item, _ in server.shop.stock()] == [(mm("96in"), 3)]
