"""Buying, materials and owed parts, on the page."""

from playwright.sync_api import expect

from tests.helpers import SAMPLES, mm
from tests.shop.helpers import HEADER, PARTS, STOCK, listed, on_hand, solve
from tests.web.helpers import download, enter, follow, give, notices, planned, press, settled

NOTE = b"Material,Thickness,Length,Width,Ordered,Delivered,Unit price,Total\nOak,19,2500,1240,10,8,30,240\n"


def test_the_purchase_list_is_printed_saved_received_and_that_undone(visit, server, tmp_path):
    shop = server.shop
    shop.receive(listed(STOCK))
    solve(shop, PARTS + "Top,2500,1240,7,Oak,19\n")
    plan, page = visit(server.address, "/jobs/1/plan"), visit(server.address, "/stock")
    expect(plan.locator(".buy ul").first).to_contain_text("3 sheets")
    expect(page.locator("#to-order tfoot")).to_contain_text("354.00")
    page.evaluate("window.print = () => {}")
    press(page, "Print")
    page.emulate_media(media="print")
    assert ("Oak 19 mm" in page.inner_text("body"), "Reserved" in page.inner_text("body")) == (True, False)
    page.emulate_media(media="screen")
    assert b"Oak,19,2500,1240,mm,sheet,3,118.00,1" in download(page, "Save to-order.csv", tmp_path / "a").read_bytes()

    press(page, "Receive the order")
    enter(page, "Price of Oak 19 mm (2500 x 1240)", "120,50")
    enter(page, "Delivery note", "DN-9")
    press(page, "Receive")
    expect(page.locator("#page #to-order")).to_be_hidden()
    expect(plan.locator(".buy ul").first).to_contain_text("your stock is enough")
    follow(page, "History")
    expect(page.locator("tr", has_text="+3")).to_contain_text("120.50received, delivery 2 delivery note DN-9")
    press(page, "Undo delivery 2 (DN-9)")
    expect(plan.locator(".buy ul").first).to_contain_text("3 sheets")


def test_a_delivery_is_shown_with_a_choice_of_columns_and_a_repeat_is_named_first(visit, server):
    page = visit(server.address, "/stock")

    def open_the_note():
        settled(page)
        press(page, "Receive a delivery")
        page.locator("dialog input").set_input_files({"name": "a.csv", "mimeType": "text/csv", "buffer": NOTE})
        expect(page.locator("#to-book tfoot")).to_contain_text("240.00")

    open_the_note()
    page.get_by_role("combobox", name="Quantity").select_option(label="Ordered")
    expect(page.locator("#to-book tfoot")).to_contain_text("300.00")
    press(page, "Book it")
    open_the_note()
    expect(page.get_by_role("dialog")).to_contain_text("The very same list was received")
    press(page, "Cancel")
    assert on_hand(server.shop) == {2500: 10}


def test_a_sheet_in_metres_is_a_question_and_ordering_can_be_turned_off(visit, server):
    page = visit(server.address, "/stock")
    settled(page)
    press(page, "Add a size")
    for label, text in {"Material": "Ply", "Thickness": "18", "Length": "2.44", "Width": "1.22"}.items():
        enter(page, label, text)
    press(page, "Add")
    press(page, "2.44 x 1.22 m")
    assert [(item.length, item.quantity, item.can_order) for item, _ in server.shop.stock()] == [(mm(2440), 0, True)]
    press(page, "Change Ply 18 mm (2440 x 1220)")
    page.get_by_label("Can be ordered").uncheck()
    press(page, "Save")
    expect(page.locator(".sizes")).to_contain_text("cannot be ordered")


def test_materials_are_named_from_a_list_renamed_and_joined_after_a_question(visit, server):
    shop = server.shop
    shop.receive(listed(STOCK + "Walnut,19,2500,1240,3,150,yes,,\n"))
    page = visit(server.address)
    give(page, PARTS + "Door,800,500,1,H1180,19\n")
    choice = page.get_by_role("combobox", name="H1180 19 mm is the shop's")
    assert choice.locator("option").all_inner_texts() == ["This is …", "Oak 19 mm", "Walnut 19 mm", "HDF 6 mm"]
    choice.select_option("Oak 19 mm")
    expect(page.get_by_role("group", name="Oak 19 mm")).to_contain_text("4 free")

    follow(page, "Stock")
    press(page, "Settings of Oak 19 mm")
    page.get_by_label("What else lists call it").fill("H1180\nWalnut")
    press(page, "Save")
    assert len(shop.inventory.overview().materials) == 3
    press(page, "Join them")
    expect(page.locator(".shelf")).to_have_count(2)
    press(page, "Undo")
    press(page, "Settings of Oak 19 mm")
    page.get_by_label("Name").fill("Eiche")
    press(page, "Save")
    expect(page.get_by_role("region", name="Eiche 19 mm")).to_contain_text("Also called H1180, Oak.")
    expect(page.locator(".shelf")).to_have_count(3)


def test_what_is_owed_is_named_on_each_screen_and_planned_with_one_button(visit, server):
    shop = server.shop
    shop.mark_cut(shop.solve(SAMPLES / "workbench.csv", kerf=3).number)
    page = visit(server.address)
    expect(page.locator("#job-1")).to_contain_text("partly cut; no bar length for 18 parts")
    for path in ("/at-the-saw/1", "/jobs/1/plan"):
        page.goto(path)
        expect(page.locator("#main")).to_contain_text("still owes 18 parts with no bar length")
    shop.receive(listed("material,length\nPine 70x70,3000\nPine 45x95,3000\n"))
    enter(page, "Bar length mm", "6000")
    press(page, "Plan what is owed")
    planned(page)
    expect(page.locator("#account")).to_have_text("21 parts: 3 cut, 18 planned, 0 owed.")


def test_a_new_grain_stops_the_saw_until_the_plan_is_brought_up_to_date(visit, server):
    shop = server.shop
    shop.receive(listed(HEADER + "MDF,19,2440,1220,5,,no,,\n"))
    solve(shop, PARTS + "Front,1200,480,5,MDF,19\n")
    saw, page = visit(server.address, "/at-the-saw/1", "tablet"), visit(server.address, "/jobs/1/plan")
    old_code = saw.inner_text("#code").partition("code ")[2]
    expect(page.locator(".thumbnails")).to_contain_text(old_code)
    shop.count(listed(HEADER + "MDF,19,2440,1220,5,,yes,,\n"))
    expect(saw.locator("#main")).to_contain_text("Do not cut this job, as MDF 19 mm now has grain")
    for address in ("/at-the-saw/1/sheets", "/jobs/1/edit"):
        assert "MDF 19 mm now has grain" in page.request.get(address).text()
    press(page, "Bring up to date")
    planned(page)
    expect(saw.locator("#code")).not_to_contain_text(old_code)
    shop.hold(1)
    shop.receive(listed(HEADER + "MDF,19,2440,1220,1,40,,,\n"))
    press(page, "Resume")
    notices(page).to_contain_text("Its stock costs 80.00 today")
