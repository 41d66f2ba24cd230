"""A cabinet maker's journeys, in Chromium."""

import json
import shutil
import time
import zipfile

from playwright.sync_api import expect

from benchmarks.orders import order_book
from sawplan import Job, Shop, check, load_plan
from sawplan.web.server import RECONNECT_SECONDS
from sawplan.write.formats.table import encode
from sawplan.write.lists import parts_table
from tests.helpers import DATA, SAMPLES, mm, run
from tests.web.conftest import serving


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def cell(page, row, column):
    return page.locator(f'.parts [row-index="{row}"] [col-id="{column}"]')


def give(page, text, name="list.csv"):
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def download(page, click, path):
    with page.expect_download() as arrival:
        click()
    arrival.value.save_as(path)
    return path


def totals(page):
    return expect(page.locator(".totals"))


def test_from_the_sample_to_the_saw_and_back(visit, address, tmp_path):
    page = visit(address)
    press(page, "Try the sample")
    totals(page).to_contain_text("64 parts in all")
    page.get_by_label("Trim", exact=True).fill("10")
    press(page, "Plan")
    press(page, "3.2 mm")  # it asks for the kerf
    expect(page.locator("#plan .figures")).to_contain_text("9sheets")
    expect(page.get_by_label("Blade (kerf)", exact=True)).to_have_value("3.2 mm")

    cell(page, 0, 0).click()
    expect(page.locator("#plan .part.hit").first).to_contain_text("Base side")
    page.locator("#plan .part", has_text="Base bottom 800").click()
    expect(page.locator('.parts .ag-row-selected [col-id="0"]')).to_have_text("Base bottom 800")
    page.get_by_role("button", name="Next cut").first.tap()
    expect(page.locator("#plan output").first).to_contain_text("1 of ")

    zipfile.ZipFile(download(page, lambda: press(page, "Download all"), tmp_path / "a.zip")).extractall(
        tmp_path / "all"
    )
    check(tmp_path / "all")
    press(page, "Single files")
    cuts = download(page, page.get_by_role("link", name="cuts.csv", exact=True).click, tmp_path / "cuts.csv")
    assert cuts.read_bytes() == (tmp_path / "all" / "cuts.csv").read_bytes()
    page.keyboard.press("Escape")

    page.get_by_label("Trim", exact=True).fill("12")
    expect(page.get_by_text("out of date")).to_be_visible()
    press(page, "New list")
    totals(page).to_contain_text("No parts yet")
    page.locator("input[type=file]").set_input_files(tmp_path / "all" / "plan.json")
    totals(page).to_contain_text("64 parts in all")
    expect(page.get_by_text("out of date")).to_be_hidden()
    expect(page.get_by_label("Trim", exact=True)).to_have_value("10")


def test_a_typed_list_outlives_a_reload_a_second_tab_and_the_server(visit, tmp_path):
    with serving(tmp_path) as address:
        page = visit(address)
        page.get_by_label("Trim", exact=True).press_sequentially("10")
        press(page, "New list")
        expect(cell(page, 0, 0)).to_be_focused()
        for text in ("<b>Side</b>", "563,5", "400", "2"):
            page.keyboard.type(text, delay=30)
            page.keyboard.press("Tab")
        totals(page).to_contain_text("2 parts, 0.45 m²")
        page.keyboard.press("Escape")
        cell(page, 0, 3).click()
        page.keyboard.type("7\n", delay=30)
        totals(page).to_contain_text("7 parts")
        page.keyboard.press("Control+z")
        totals(page).to_contain_text("2 parts")
        expect(page.get_by_label("Trim", exact=True)).to_have_value("10")
        page.get_by_label("Blade (kerf)", exact=True).fill("banana")
        expect(page.locator("#saw .q-field--error")).to_contain_text("banana")
        page.get_by_label("Blade (kerf)", exact=True).fill("1/8")
        expect(visit(address).get_by_label("Blade (kerf)", exact=True)).to_have_value("1/8")
        page.reload()
        expect(cell(page, 0, 0)).to_have_text("<b>Side</b>")
    with serving(tmp_path) as address:
        expect(cell(visit(address), 0, 1)).to_have_text("563,5")


def test_a_misreading_is_plain_to_see_and_to_mend(visit, address):
    page = visit(address)
    give(page, "name,length,width,xyz\nCabinet A,,,\nside,720,560,2\nshelf,5x0,300,3\ntop,600,560,1\nback,700,590,4\n")
    expect(page.locator(".parts .is-skipped").first).to_contain_text("Cabinet A")
    expect(page.locator(".parts .wrong")).to_have_text("5x0")
    expect(page.locator(".question [aria-checked=true]")).to_have_count(1)
    totals(page).to_contain_text("7 parts")
    page.locator(".question [aria-checked=false]").last.click()
    totals(page).to_contain_text("3 parts")
    page.get_by_label("What xyz holds").select_option("quantity")
    totals(page).to_contain_text("7 parts")
    page.locator(".parts .wrong").click()
    page.keyboard.type("500\n", delay=30)
    totals(page).to_contain_text("10 parts")
    cell(page, 1, "verdict").get_by_text("Leave out").click()
    totals(page).to_contain_text("8 parts")
    cell(page, 1, "verdict").get_by_text("Take back").click()
    totals(page).to_contain_text("10 parts")

    page.evaluate("sawplan.choose({files: [new File([new Uint8Array(51 << 20)], 'big.csv')]}, 'list')")
    expect(page.get_by_text("big.csv is larger than the limit of 50 MB")).to_be_visible()
    press(page, "Paste")
    page.get_by_label("Pasted cells").fill("Part\tLength\tWidth\tQty\nShelf\t23 1/4\t11 1/2\t5\n")
    press(page, "Use this list")
    totals(page).to_contain_text("5 parts, 0.86 m²")


def test_a_looser_rule_is_offered_and_the_settings_serve_the_command_line(visit, address, tmp_path):
    page = visit(address)
    give(
        page,
        "name,length,width,material\n<img src=x onerror=alert(1)>,1200,1100,Oak\nb,1200,1000,Oak\nc,1150,150,Oak\n",
    )
    page.get_by_label("Blade (kerf)", exact=True).fill("4")
    page.get_by_role("radio", name="Rip, then crosscut").click()
    page.get_by_text("More settings").click()
    page.get_by_label("First cut", exact=True).click()
    page.get_by_role("option", name="rip").click()
    page.locator('.stock [row-index="0"] [col-id="cost"]').click()
    page.keyboard.type("50\n", delay=30)
    press(page, "Plan")
    expect(page.locator("#plan .figures")).to_contain_text("100.00")
    expect(page.get_by_text("would save 1 sheet")).to_be_visible()
    press(page, "Use that rule")
    expect(page.locator("#plan .figures")).to_contain_text("50.00")
    expect(page.get_by_text("out of date")).to_be_hidden()

    for name in ("sawplan.toml", "stock.csv"):
        download(page, lambda name=name: press(page, f"Save {name}"), tmp_path / name)
    (tmp_path / "door.csv").write_text("length,width,material\n600,400,Oak\n", encoding="utf-8")
    result = json.loads(run("solve", "door.csv", "--json", cwd=tmp_path).stdout)
    assert (result["cost"], result["stages"] != "2", result["job"]) == (50, True, 2)

    press(page, "Add an offcut")
    expect(page.locator(".stock input:focus")).to_be_visible()
    for text, key in (("800", "Tab"), ("500", "Enter")):
        page.keyboard.type(text, delay=60)
        page.keyboard.press(key)
    shop = Shop(tmp_path / "data" / "shop.db")

    def expect_stock(*offcuts):
        wanted, deadline = [(mm(2440), mm(1220), None), *offcuts], time.monotonic() + 60
        while (found := [(item.length, item.width, item.quantity) for item, _ in shop.stock()]) != wanted:
            assert time.monotonic() < deadline, found
            page.wait_for_timeout(50)

    expect_stock((mm(800), mm(500), 1))
    page.locator('.stock [row-index="1"] [col-id="length"]').click()
    for text, key in (("700,5", "Tab"), ("400", "Enter")):
        page.keyboard.type(text, delay=60)
        page.keyboard.press(key)
    expect_stock((mm(700.5), mm(400), 1))
    for _ in range(3):
        press(page, "Undo")
    expect_stock()
    expect(page.locator('.stock [row-index="1"]')).to_have_count(0)


def test_stop_keeps_the_best_and_a_closed_tab_ends_its_search(visit, address, tmp_path):
    page, other = visit(address), visit(address)
    give(page, encode(parts_table(Job(tuple(order_book(700, 0))))).decode("utf-8-sig"))
    page.get_by_label("Blade (kerf)", exact=True).fill("4")
    page.get_by_text("More settings").click()
    page.get_by_label("Time limit", exact=True).fill("3000")
    press(page, "Plan")
    expect(page.locator(".status")).to_contain_text("so far, at least")
    press(page, "Stop")

    def sheets(tab):
        expect(tab.get_by_role("button", name="Stop")).to_be_hidden()
        (tmp_path / "plan.json").write_bytes(tab.request.get(f"{address}/file?name=plan.json").body())
        return load_plan(tmp_path / "plan.json").num_sheets

    first = sheets(page)
    press(page, "Plan")
    expect(other.get_by_role("button", name="Stop")).to_be_visible()
    page.close()
    assert sheets(other) <= first


def oak(page, column):
    return expect(page.locator(".stock .ag-row", has_text="118.00").locator(f'[col-id="{column}"]'))


def open_job(page, name):
    press(page, "Jobs")
    page.locator(".job", has_text=name).get_by_role("button", name="Open").click()
    expect(page.locator("#list")).to_contain_text(name)


def test_cut_sheets_stay_cut_through_an_old_plan_a_second_server_and_a_restart(visit, tmp_path):
    with serving(tmp_path) as address, serving(tmp_path) as second:
        page, other = visit(address), visit(second)
        page.locator("input[type=file]").set_input_files(SAMPLES / "kitchen.csv")
        press(page, "Receive a delivery")
        page.get_by_label("Stock list").set_input_files(SAMPLES / "stock.csv")
        oak(page, "quantity").to_have_text("4")
        press(page, "Plan")
        press(page, "3.2 mm")
        oak(other, "reserved").to_have_text("2")
        expect(page.get_by_role("button", name="Stop")).to_be_hidden()
        page.get_by_label("Sheets", exact=True).fill("1-2")
        press(page, "Mark as cut")
        expect(page.locator(".cutting")).to_contain_text("cut: 1-2")
        page.get_by_label("Trim", exact=True).fill("5")
        expect(page.get_by_text("has cut sheets, so its list")).to_be_visible()
        expect(page.get_by_label("Trim", exact=True)).to_have_value("")
        page.get_by_label("Sheets", exact=True).fill("")
        press(page, "Mark as cut")
        oak(other, "quantity").to_have_text("2")
        shop = Shop(tmp_path / "data" / "shop.db")
        stock, defaults = shop.stock(), shop.defaults()

        page.locator("input[type=file]").set_input_files(DATA / "plan-v2.json")
        expect(page.get_by_text("This job is on hold")).to_be_visible()
        give(other, "Length,Width,Material,Thickness\n720,560,Oak veneer,19\n", "door.csv")
        expect(other.get_by_label("Blade (kerf)", exact=True)).to_have_value("3.2 mm")
        assert (shop.stock(), shop.defaults()) == (stock, defaults)
    with serving(tmp_path) as address:
        page = visit(address)
        open_job(page, "kitchen")
        expect(page.locator("#plan .pattern").first).to_be_visible()
        press(page, "Undo the cut")
        oak(page, "quantity").to_have_text("4")
        press(page, "Jobs")
        page.locator(".job", has_text="kitchen").get_by_role("button", name="Hold").click()
        oak(page, "reserved").to_have_text("")
        page.locator(".job", has_text="kitchen").get_by_role("button", name="Delete").click()
        press(page, "Delete it")
        expect(page.locator(".job")).to_have_count(2)
        expect(page.locator("#plan .pattern")).to_have_count(0)


def test_a_delivery_that_is_unclear_is_booked_once_it_is_answered(visit, address, tmp_path):
    page = visit(address)
    press(page, "Receive a delivery")
    note = {"name": "note.csv", "mimeType": "text/csv", "buffer": b"material,length,width,quantity\nPly,96,48,3\n"}
    page.get_by_label("Stock list").set_input_files(note)
    press(page, "inches")
    expect(page.get_by_text("Received 3 sheets")).to_be_visible()
    assert [(item.length, item.quantity) for item, _ in Shop(tmp_path / "data/shop.db").stock()] == [(mm("96in"), 3)]


def test_the_released_draft_opens_as_the_first_job(visit, tmp_path):
    (tmp_path / "data").mkdir()
    shutil.copy(DATA / "draft-v1.json", tmp_path / "data" / "draft.json")
    with serving(tmp_path, may_say="Started a new shop|are now in the shop") as address:
        page = visit(address)
        expect(page.locator("#list")).to_contain_text("Job 1: wardrobe")
        expect(page.locator(".parts")).to_contain_text("Top rail")
        expect(page.get_by_label("Blade (kerf)", exact=True)).to_have_value("4.4")
        oak(page, "quantity").to_have_text("4")
        page.locator("input[type=file]").set_input_files(DATA / "plan-v1.json")
        expect(page.locator("#plan .pattern").first).to_be_visible()


def test_a_shop_without_a_stock_list_can_keep_its_first_offcuts(visit, address):
    page = visit(address)
    give(page, "Length,Width,Quantity\n720,560,2\n", "shelf.csv")
    press(page, "Plan")
    press(page, "3.2 mm")
    press(page, "Mark as cut")
    expect(page.locator(".stock")).to_contain_text("J1-1")
    press(page, "Copy to a new job")
    expect(page.get_by_text("There are no whole sheets")).to_be_visible()
    press(page, "Add 2440 x 1220")
    expect(page.get_by_text("There are no whole sheets")).to_be_hidden()
    press(page, "Plan")
    expect(page.locator("#plan")).to_contain_text("your stock is enough")


def test_a_tab_may_be_closed_while_it_asks(visit, address):
    page, other = visit(address), visit(address)
    give(page, "Length,Width,Quantity\n720,560,2\n9000,560,1\n")
    press(page, "Plan")
    press(page, "3.2 mm")
    expect(page.get_by_role("button", name="Leave them out")).to_be_visible()
    page.close()
    other.wait_for_timeout(1000 * (RECONNECT_SECONDS + 2))  # the server must then have written no error
    expect(other.get_by_text("1 row cannot be used")).to_be_visible()


def test_a_layout_is_taught_once_and_can_be_forgotten(visit, address):
    page = visit(address)
    page.get_by_label("Blade (kerf)", exact=True).fill("3")
    give(page, "name,length,width,xyz\nside,720,560,2\nshelf,500,300,3\n", "monday.csv")
    expect(page.locator(".question [aria-checked=true]")).to_have_count(1)
    press(page, "Plan")
    expect(page.get_by_text("What to buy", exact=True)).to_be_visible()
    give(page, "name,length,width,xyz\ntop,900,600,4\nrear,800,700,3\n", "tuesday.csv")
    expect(page.get_by_text("tuesday.csv has the header of monday.csv")).to_be_visible()
    totals(page).to_contain_text("7 parts")
    expect(page.locator(".question [aria-checked=true]")).to_have_count(0)
    page.get_by_text("Layouts that the shop was taught").click()
    press(page, "Forget")
    expect(page.get_by_text("Layouts that the shop was taught")).to_be_hidden()


def test_bars_are_listed_until_they_have_a_length_and_then_planned(visit, address):
    page = visit(address)
    page.get_by_label("Blade (kerf)", exact=True).fill("3")
    give(page, (SAMPLES / "workbench.csv").read_text(encoding="utf-8"))
    expect(page.get_by_text("Tube 20x20x2: 4 parts, 4.4 m")).to_be_visible()
    page.get_by_text("More settings", exact=True).click()
    page.get_by_label("Bar length", exact=True).fill("3000")
    expect(page.get_by_text("have no length to be cut from")).to_be_hidden()
    press(page, "Plan")
    expect(page.locator("#plan .buy")).to_contain_text("2 bars of Tube 20x20x2")
