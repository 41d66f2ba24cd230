"""The editor in Chromium: by mouse, by touch and by keyboard."""

import pytest
from playwright.sync_api import expect

from sawplan import Output, Plan, check
from tests.helpers import job_of, sheet_of
from tests.revise.helpers import holders, pieces
from tests.web.helpers import follow, middle, notices, part, press, settled


@pytest.fixture
def shop(server):
    job = job_of((1000, 600), (800, 600), (2000, 1100), (400, 300))
    server.shop.open_plan(Plan(job, (sheet_of([[0], [1]]), sheet_of([[2], [3]]))), Output())
    return server.shop


def said(page):
    return expect(page.locator("#holding"))


def drag(page, shape, target):
    page.mouse.move(*middle(shape))
    page.mouse.down()
    page.mouse.move(*middle(target), steps=4)


def test_by_mouse_a_part_goes_where_it_fits_and_is_told_why_not_elsewhere(visit, server, shop):
    page = visit(server.address, "/jobs/1/edit?sheet=1")
    settled(page)
    drag(page, part(page, "P0"), page.locator("#card-2"))
    expect(page.locator(".ghost")).to_contain_text("and P0 needs 1000 x 600")
    expect(page.locator(".has-room")).to_have_id("card-1")
    page.mouse.up()
    notices(page).to_contain_text("The best free space on sheet 2 is")

    drag(page, part(page, "P0"), part(page, "P1"))
    page.mouse.up()
    said(page).to_have_text("Swapped P0 and P1.")
    drag(page, part(page, "P0"), page.locator("#tray"))
    page.mouse.up()
    said(page).to_have_text("Put P0 in the tray.")
    press(page, "Save 2 edits")
    notices(page).to_contain_text("The tray has 1 piece")
    page.reload()
    settled(page)
    drag(page, page.locator(".chip"), page.locator("#card-1"))
    page.mouse.up()
    said(page).to_have_text("Put P0 on sheet 1.")

    page.locator("#card-2").click()
    drag(page, part(page, "P3"), page.locator("#card-1"))
    page.mouse.up()
    said(page).to_have_text("Put P3 on sheet 1.")
    assert holders(shop.plan(1), "P3") == [2]
    press(page, "Save 4 edits")
    check(plan := shop.plan(1))
    assert holders(plan, "P3") == [1]
    follow(page, "Plan")
    expect(page.get_by_text("Print again")).to_be_visible()
    press(page, "Plan again")
    expect(page.get_by_role("dialog")).to_contain_text("drops its edits")


def test_by_keyboard_with_a_lock_the_rest_planned_and_all_undone(visit, server, shop):
    page, before = visit(server.address, "/jobs/1/edit?sheet=2"), pieces(shop.plan(1))
    settled(page)
    part(page, "P3").focus()
    page.keyboard.press("t")
    said(page).to_have_text("Turned P3.")
    expect(part(page, "P3")).to_be_focused()
    page.keyboard.press("Enter")
    page.keyboard.press("ArrowLeft")
    expect(page.locator(".place:focus")).to_have_attribute("aria-label", "Put it here, turned, on sheet 1")
    page.keyboard.press("Enter")
    said(page).to_have_text("Put P3 on sheet 1.")
    expect(part(page, "P3")).to_be_focused()
    page.keyboard.press("Delete")
    said(page).to_have_text("Put P3 in the tray.")
    page.keyboard.press("l")
    said(page).to_have_text("Locked sheet 1.")
    settled(page)
    part(page, "P0").click()
    notices(page).to_contain_text("Sheet 1 is locked")
    press(page, "Plan the rest")
    expect(page.locator(".chip")).to_have_count(0)
    expect(page.locator("#stop")).to_be_hidden()
    assert (holders(shop.plan(1), "P3"), pieces(shop.plan(1))[1], shop.job(1).state().marks.locked) == (
        [2],
        before[1],
        {1},
    )
    for left in (4, 3, 2, 1):
        settled(page)
        page.keyboard.press("Control+z")
        expect(page.locator("#save")).to_contain_text(f"Save {left} edit")
    settled(page)
    press(page, "Undo")
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    assert (pieces(shop.plan(1)), shop.job(1).state().edits, shop.job(1).state().marks.locked) == (before, {}, set())


@pytest.mark.parametrize("device", ["tablet", "phone"])
def test_by_touch_with_taps_and_with_a_drag(visit, server, shop, device):
    page = visit(server.address, "/jobs/1/edit?sheet=2", device)
    settled(page)
    part(page, "P3").tap()
    page.locator("#card-1").tap()
    expect(page.locator("#bench")).to_have_attribute("data-sheet", "1")
    page.locator("#bench .place").last.tap()
    said(page).to_have_text("Put P3 on sheet 1.")
    part(page, "P0").tap()
    page.get_by_role("button", name="Swap").tap()
    part(page, "P1").tap()
    said(page).to_have_text("Swapped P0 and P1.")

    touch = page.context.new_cdp_session(page)
    end, start = middle(page.locator("#card-2")), middle(part(page, "P3"))
    for kind, points in (("Start", [start]), ("Move", [(start[0] + 20, start[1])]), ("Move", [end]), ("End", [])):
        touch.send(
            "Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [{"x": x, "y": y} for x, y in points]}
        )
    said(page).to_have_text("Put P3 on sheet 2.")
    press(page, "Save 3 edits")  # Chromium takes a tap right after so fast a drag for the end of a fling
    notices(page).to_contain_text("passed the check")
    assert [name for _, name, rect in pieces(shop.plan(1))[1] if rect[:2] == (0, 0)] == ["P1"]
