"""A double click acts once, whatever comes under the pointer after its first click."""

import pytest
from playwright.sync_api import expect

from tests.helpers import SAMPLES, change_settings
from tests.shop.helpers import DOOR, PARTS, listed
from tests.web.helpers import cell, give, middle, notices, part, press, settled, totals

# Milliseconds between the clicks. The second one is stamped with its time, so a slow machine does not change the test.
PAUSES = [80, 250]


def double_click(page, control, pause):
    """Click, wait until the screen has changed under the pointer, and send the second click."""
    x, y = middle(control)
    session = page.context.new_cdp_session(page)
    start = page.evaluate("Date.now()") / 1000
    for time in (start, start + pause / 1000):
        for kind in ("mousePressed", "mouseReleased"):
            click = {"type": kind, "x": x, "y": y, "button": "left", "clickCount": 1, "timestamp": time}
            session.send("Input.dispatchMouseEvent", click)
        settled(page)


@pytest.mark.parametrize("pause", PAUSES)
def test_on_jobs(pause, visit, server):
    shop = server.shop
    for _ in range(3):
        shop.solve(listed(DOOR), kerf=3)
    page = visit(server.address)
    settled(page)
    double_click(page, page.get_by_role("button", name="Delete").first, pause)
    assert [job.number for job in shop.jobs()] == [1, 2]
    double_click(page, page.get_by_role("button", name="Hold").first, pause)
    assert [job.is_held for job in shop.jobs()] == [False, True]
    page.get_by_role("button", name="Resume").click()  # A second press that is meant still counts.
    settled(page)
    assert [job.is_held for job in shop.jobs()] == [False, False]
    double_click(page, tick := page.get_by_role("checkbox").first, pause)
    expect(tick).to_be_checked()


def test_on_leave_out_and_on_a_label(visit, server):
    page = visit(server.address)
    give(page, DOOR + "Side,700,400,2,Oak,19\n")
    totals(page).to_contain_text("3 parts")
    cell(page, 1, "verdict").hover()
    double_click(page, cell(page, 1, "verdict").get_by_text("Leave out"), 250)
    totals(page).to_contain_text("1 part in all")

    totals(page).to_contain_text("No part may turn")
    double_click(page, page.get_by_text("Has grain", exact=True), 250)
    notices(page).to_contain_text("Oak 19 mm has no grain")
    totals(page).to_contain_text("Parts may turn")


def test_on_plan_again(visit, server):
    shop = server.shop
    shop.solve(SAMPLES / "order-book.csv", kerf=4, time_limit=0.2)
    change_settings(shop, 1, time_limit=3000.0)
    page = visit(server.address, "/jobs/1/plan")
    settled(page)
    requests = []
    page.on("request", lambda request: requests.append(request) if request.method == "POST" else None)
    double_click(page, page.locator("#plan"), 250)
    expect(page.locator("#stop")).to_be_visible()
    assert [request.url.rpartition("/")[2] for request in requests] == ["plan"]
    press(page, "Stop")
    expect(page.locator("#stop")).to_be_hidden()


def test_on_a_part_in_the_editor(visit, server):
    server.shop.solve(listed(DOOR), kerf=3)
    page = visit(server.address, "/jobs/1/edit")
    settled(page)
    double_click(page, part(page, "Door"), 80)
    expect(page.get_by_role("button", name="To the tray")).to_be_enabled()


def test_at_the_saw_where_a_thin_trim_is_a_shave(visit, server):
    server.shop.solve(listed(PARTS + "Side,700,400,2,MDF,19\n"), kerf=3.2, trim_left=2, trim_bottom=10, first_cut="rip")
    page = visit(server.address, "/at-the-saw/1", "phone")
    expect(page.locator("#fence")).to_have_text("6.8")
    expect(page.locator(".say")).to_contain_text("With the kerf, the edge loses 10 mm")
    double_click(page, page.locator("#next"), 250)
    expect(page.locator("#fence")).to_have_text("shave 2")
    assert page.locator(".fence").evaluate("line => line.scrollWidth <= line.clientWidth")
    for number in (3, 4):  # A key is pressed on purpose, however soon.
        page.keyboard.press("ArrowRight")
        expect(page.locator(".say")).to_contain_text(f"Pass {number} of")
