"""A cabinet maker's journeys, in Chromium: jobs, lists, settings and plans."""

import json
import shutil
import sys
import zipfile

import pytest
from playwright.sync_api import expect

from benchmarks.orders import order_book
from sawplan import Job, check, load_plan
from sawplan.shop.understood import understood
from sawplan.write.formats.table import encode
from sawplan.write.lists import parts_table
from tests.helpers import DATA, SAMPLES, mm, run
from tests.shop.helpers import DOOR, STOCK, TOPS, listed, on_hand, reserved
from tests.web.conftest import serving
from tests.web.helpers import (
    cell,
    download,
    enter,
    follow,
    give,
    middle,
    notices,
    part,
    planned,
    press,
    settled,
    totals,
    type_over,
    without_pulse,
)


def test_from_an_empty_shop_to_a_second_job_on_the_first_one_s_offcut(visit, server):
    page, shop = visit(server.address), server.shop
    press(page, "Type or paste a list")
    enter(page, "Name", "Hall")
    rows = "Part\tLength\tWidth\tQty\tMaterial\nDoor\t700\t500\t1\tOak\nTop\t1400\t1150\t3\tOak\n"
    page.get_by_label("Cells from a spreadsheet").fill(rows)
    press(page, "Begin")
    totals(page).to_contain_text("4 parts in all")
    press(page, "Size and price")
    enter(page, "Price", "80")
    page.get_by_label("On hand").fill("5")
    press(page, "Add")
    totals(page).to_contain_text("2440 x 1220, 5 free")
    press(page, "Plan")
    press(page, "3.2 mm")
    planned(page)
    expect(page.locator(".costs")).to_contain_text("240.00")
    assert (on_hand(shop), reserved(shop)) == ({2440: 5}, {2440: 3})

    follow(page, "Edit")
    page.mouse.move(*middle(part(page, "Door")))
    page.mouse.down()
    page.mouse.move(*middle(page.locator("#card-2")), steps=3)
    page.mouse.up()
    press(page, "Save 1 edit")
    assert [len(sheet.pieces) for sheet in shop.plan(1).sheets] == [1, 2, 1]

    follow(page, "Cut")
    press(page, "Tick sheet 1 as cut")
    page.goto("/at-the-saw/1?sheet=2")
    settled(page)
    press(page, "Tick sheet 2 as cut")
    assert (on_hand(shop)[2440], reserved(shop)) == (3, {2440: 1})
    follow(page, "All sheets")
    page.get_by_label("Find a part").fill("door")
    expect(page.locator(".thumbnails li")).to_have_count(1)
    page.locator(".thumbnails a").click()
    settled(page)
    part(page, "Door").click()
    press(page, "Make it again")
    notices(page).to_contain_text("Made again: 1 of Door")
    while page.locator("#tick").count():
        press(page, "Tick sheet", exact=False)
    expect(page.get_by_text("This job is cut")).to_be_visible()
    before = on_hand(shop)
    assert (before[2440], reserved(shop)) == (2, {})

    give(page, "name,length,width,material\nShelf,600,200,Oak\n", "shelf.csv")
    press(page, "Plan")
    planned(page)
    (offcut,) = reserved(shop)
    expect(page.locator(".buy")).to_contain_text(offcut)
    press(page, "Mark all as cut")
    assert (offcut[:3], on_hand(shop).get(offcut, 0), on_hand(shop)[2440]) == ("J1-", before[offcut] - 1, 2)


def test_the_sample_fills_the_screen_and_its_plan_is_downloaded_and_opened_again(visit, server, tmp_path):
    page = visit(server.address)
    press(page, "Try the sample")
    totals(page).to_contain_text("64 parts in all")
    for row, column in ((0, 0), (19, 0), (19, 10)):
        expect(cell(page, row, column)).to_be_in_viewport(ratio=0.95)
    follow(page, "Saw")
    page.get_by_label("Track saw").check()
    expect(page.get_by_label("Blade (kerf)")).to_have_value("2.2 mm")
    page.get_by_label("Trim", exact=True).fill("12")  # and Plan at once, which must wait for it
    press(page, "Plan")
    planned(page)
    job = server.shop.plan(1).job
    assert (job.stages, job.trim, server.shop.defaults()["trim"]) == ("2+", mm(12), "12 mm")

    page.locator(".thumbnails a").first.click()
    expect(page.get_by_role("heading", name="Pattern 1: White MFC")).to_be_visible()
    page.go_back()
    assert page.locator(".downloads a").first.inner_text() == "Report (PDF)"
    assert download(page, "Report (PDF)", tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    zipfile.ZipFile(download(page, "Everything (zip)", tmp_path / "a.zip")).extractall(tmp_path / "all")
    check(tmp_path / "all")
    assert download(page, "cuts.csv", tmp_path / "cuts.csv").read_bytes() == (tmp_path / "all/cuts.csv").read_bytes()
    give(page, (tmp_path / "all/plan.json").read_text(encoding="utf-8"), "plan.json")
    assert page.url.endswith("/jobs/1/plan")

    follow(page, "Saw")
    enter(page, "Trim", "15")
    expect(page.locator("#field-trim")).to_contain_text("The shop's: 12")
    follow(page, "Plan")
    expect(page.get_by_text("out of date")).to_be_visible()
    expect(page.locator("[data-download]")).to_have_count(0)
    for name in ("labels", "dxf", "ptx", "cuts", "all"):
        assert "out of date" in page.request.get(page.url.replace("/plan", f"/files/{name}")).text()
    page.go_back()
    settled(page)
    press(page, "Reset Trim")
    enter(page, "Blade (kerf)", "banana")
    notices(page).to_contain_text("banana")
    expect(page.get_by_label("Blade (kerf)")).to_have_value("2.2 mm")
    page.locator("summary", has_text="Costs").click()
    enter(page, "Price of a pass", "0,50")
    follow(page, "Plan")
    expect(page.locator(".costs")).to_contain_text("sawing")
    expect(page.get_by_text("out of date")).to_be_hidden()


def test_a_typed_list_outlives_a_reload_and_the_server(visit, tmp_path):
    with serving(tmp_path) as server:
        page = visit(server.address)
        press(page, "Type or paste a list")
        enter(page, "Name", "<i>Desk")
        press(page, "Begin")
        expect(cell(page, 0, 0)).to_be_focused()
        page.keyboard.press("Enter")
        for column, text in enumerate(("<b>Side</b>", "563,5", "400", "2")):
            cell(page, 0, column).locator("input").fill(text)
            page.keyboard.press("Tab")
        totals(page).to_contain_text("2 parts, 0.45 m²")
        page.keyboard.press("Enter")
        expect(cell(page, 1, 0)).to_be_focused()
        page.get_by_label("Add a column").select_option("edge_l1")
        expect(page.get_by_label("What Edge L1 holds")).to_have_value("edge_l1")
        type_over(page, 0, 7, "Oak 2")
        type_over(page, 0, 3, "7")
        totals(page).to_contain_text("7 parts")
        page.keyboard.press("Control+z")
        totals(page).to_contain_text("2 parts")
        cell(page, 1, 0).click()
        page.evaluate("""() => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text/plain", "Top\\t600\\t400\\t3\\nRail\\t600\\t80\\t4");
          document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }""")
        totals(page).to_contain_text("9 parts")
        cell(page, 2, 3).click()
        page.keyboard.press("Delete")
        expect(cell(page, 2, 3)).to_have_text("")
        settled(page)
        page.reload()
        expect(cell(page, 0, 0)).to_have_text("<b>Side</b>")
        assert understood(server.shop.job(1).state().draft, None).job.parts[0].edges[0] == "Oak 2"
    notices(page).to_contain_text("sawplan does not answer")
    with serving(tmp_path) as server:
        page = visit(server.address)
        follow(page, "1 <i>Desk")
        expect(cell(page, 0, 1)).to_have_text("563,5")


def test_a_misreading_is_plain_to_see_and_to_mend(visit, server):
    page = visit(server.address)
    give(page, "name,length,width,xyz\nCabinet A,,,\nside,720,560,2\nshelf,5x0,300,3\ntop,600,560,1\nback,700,590,4\n")
    expect(page.locator(".parts .is-skipped").first).to_contain_text("Cabinet A")
    expect(page.locator(".parts .wrong")).to_have_text("5x0")
    totals(page).to_contain_text("7 parts")
    press(page, "Plan")
    press(page, "3.2 mm")
    expect(page.get_by_role("dialog")).to_contain_text("1 row cannot be used")
    press(page, "Cancel")
    press(page, "none")
    totals(page).to_contain_text("3 parts")
    page.get_by_label("What xyz holds").select_option("quantity")
    totals(page).to_contain_text("7 parts")
    type_over(page, 2, 1, "500")
    totals(page).to_contain_text("10 parts")
    for words, total in (("Leave out", "8 parts"), ("Take back", "10 parts")):
        cell(page, 1, "verdict").hover()
        cell(page, 1, "verdict").get_by_text(words).click()
        settled(page)
        totals(page).to_contain_text(total)

    page.evaluate("""() => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(51 << 20)], "big.csv"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    }""")
    notices(page).to_contain_text("big.csv is larger than the limit of 50 MB")


def test_a_looser_rule_is_offered_and_the_settings_serve_the_command_line(visit, server, tmp_path):
    server.shop.receive(listed("material,length,width,cost\nOak,2440,1220,50\n"))
    server.shop.set_defaults(kerf=4, stages="2", first_cut="rip")
    page = visit(server.address)
    give(page, "name,length,width,material\n<img src=x onerror=alert(1)>,1200,1100,Oak\nb,1190,1000,Oak\n")
    press(page, "Plan")
    expect(page.get_by_text("would save 1 sheet")).to_be_visible()
    expect(page.locator(".figures")).to_contain_text("100.00")
    press(page, "Use that rule")
    expect(page.locator(".figures")).to_contain_text("50.00")
    expect(page.get_by_text("out of date")).to_be_hidden()
    for tab in ("Edit", "Cut"):
        follow(page, tab)
        expect(part(page, "<img src=x onerror=alert(1)>")).to_be_visible()

    page.goto("/jobs/1/saw")
    settled(page)
    download(page, "Save sawplan.toml", tmp_path / "sawplan.toml")
    (tmp_path / "door.csv").write_text("length,width,material\n600,400,Oak\n", encoding="utf-8")
    result = json.loads(run("solve", "door.csv", "--json", cwd=tmp_path).stdout)
    assert (result["cost"], result["stages"] != "2", result["job"]) == (50, True, 2)


def test_a_search_outlives_its_tab_and_is_saved_as_it_goes(visit, server, tmp_path):
    server.shop.set_defaults(kerf=4, time_limit=1e6)
    page, other = visit(server.address), visit(server.address)
    give(page, encode(parts_table(Job(tuple(order_book(700, 0))))).decode("utf-8-sig"))
    press(page, "Plan")
    expect(page.locator("#status")).to_contain_text("so far, at least")
    page.reload()
    expect(page.get_by_text("It is saved, and may yet change")).to_be_visible()
    page.context.new_cdp_session(page).send("Page.setWebLifecycleState", {"state": "frozen"})
    expect(other.locator("#job-1")).to_contain_text("searching")
    page.close()
    follow(other, "1 list")
    early = load_plan(download(other, "plan.json", tmp_path / "plan.json"))
    notices(other).to_contain_text("the plan may yet change")
    assert "may yet change" in early.job.warnings[0]
    press(other, "Stop")
    planned(other)
    check(plan := server.shop.plan(1))
    assert (plan.num_sheets <= early.num_sheets, plan.job.warnings) == (True, ())


def test_two_tabs_show_two_jobs_and_never_overwrite_each_other(visit, server):
    page = visit(server.address)
    give(page, TOPS, "tops.csv")
    give(page, DOOR, "door.csv")
    tops, late = visit(server.address, "/jobs/1/list"), visit(server.address, "/jobs/1/list")
    expect(cell(late, 0, 3)).to_have_text("2")
    cell(late, 0, 3).dblclick()
    late.locator(".ag-cell input").fill("9")
    type_over(tops, 0, 3, "5")
    totals(late).to_contain_text("5 parts")
    late.keyboard.press("Enter")
    notices(late).to_contain_text("was changed elsewhere, so your last change was not saved")
    expect(cell(late, 0, 3)).to_have_text("5")
    type_over(late, 0, 3, "9")
    totals(tops).to_contain_text("9 parts")
    totals(page).to_contain_text("1 part in all")

    follow(late, "Saw")
    without_pulse(late)
    follow(tops, "Saw")
    enter(tops, "Trim", "7")
    enter(late, "Trim", "8")
    notices(late).to_contain_text("was changed elsewhere")
    assert server.shop.job(1).state().settings.values() == {"trim": "7 mm"}


def test_jobs_are_found_copied_planned_together_and_deleted_with_undo(visit, server):
    shop = server.shop
    shop.receive(listed(STOCK))
    shop.set_defaults(kerf=0)
    page = visit(server.address)
    for text, name in ((TOPS, "tops.csv"), (DOOR, "door.csv")):
        give(page, text, name)
        press(page, "Plan")
        planned(page)
    follow(page, "Jobs")
    expect(page.locator("#job-1")).to_contain_text("2 sheets")
    expect(page.locator("#job-1")).to_contain_text("236.00")
    press(page, "Delete job 1 (tops)")
    assert reserved(shop) == {"R1": 1}
    press(page, "Undo")
    assert reserved(shop) == {"R1": 1, 2500: 2}
    for box in page.get_by_label("Choose job").all():
        box.check()
    press(page, "Plan together")
    planned(page)
    assert ([job.state for job in shop.jobs()], reserved(shop)) == (
        ["on hold", "on hold", "planned"],
        {"R1": 1, 2500: 2},
    )
    follow(page, "Jobs")
    page.get_by_label("Find a job").fill("tops+")
    expect(page.locator(".jobs tbody tr")).to_have_count(1)
    page.reload()
    settled(page)
    press(page, "Copy job 3 (tops+door)")
    follow(page, "door")
    expect(cell(page, 0, 0)).to_have_text("Door")


def test_cut_sheets_stay_cut_through_an_old_plan_and_a_second_server(visit, tmp_path):
    with serving(tmp_path) as server, serving(tmp_path) as second:
        server.shop.receive(listed(STOCK))
        server.shop.set_defaults(kerf=0)
        page, other = visit(server.address), visit(second.address, "/stock")
        give(page, TOPS)
        press(page, "Plan")
        planned(page)
        expect(other.locator("#item-1 .reserved")).to_have_text("2")
        press(page, "Mark all as cut")
        expect(other.locator("#item-1 .on-hand")).to_have_text("2")
        follow(page, "Saw")
        enter(page, "Trim", "5")
        notices(page).to_contain_text("has cut sheets, so its list")
        stock = server.shop.stock()
        give(page, (DATA / "plan-v2.json").read_text(encoding="utf-8"), "plan.json")
        expect(page.get_by_text("This job is on hold")).to_be_visible()
        assert server.shop.stock() == stock
        page.goto("/jobs/1")
        settled(page)
        press(page, "Undo all cuts")
        expect(other.locator("#item-1 .on-hand")).to_have_text("4")


def test_the_released_draft_opens_as_the_first_job(visit, tmp_path):
    (tmp_path / "data").mkdir()
    shutil.copy(DATA / "released/3aa3464/page/draft.json", tmp_path / "data" / "draft.json")
    with serving(tmp_path, may_say="Started a new shop|are now in the shop") as server:
        page = visit(server.address)
        follow(page, "1 wardrobe")
        expect(page.locator(".parts")).to_contain_text("Top rail")
        follow(page, "Saw")
        expect(page.get_by_label("Blade (kerf)")).to_have_value("4.4 mm")
        give(page, (DATA / "plan-v1.json").read_text(encoding="utf-8"), "plan.json")
        expect(page.locator(".thumbnail").first).to_be_visible()


def test_a_shop_that_has_only_offcuts_is_asked_which_sheets_it_buys(visit, server):
    page = visit(server.address)
    server.shop.set_defaults(kerf=3)
    server.shop.receive(listed("length,width,offcut\n900,600,yes\n"))
    give(page, "Length,Width,Quantity\n2400,1200,1\n", "top.csv")
    totals(page).to_contain_text("No whole sheets in stock")
    press(page, "Plan")
    press(page, "Buy that size as needed")
    expect(page.locator(".buy")).to_contain_text("1 sheet")


def test_a_layout_is_taught_once_and_can_be_forgotten(visit, server):
    server.shop.set_defaults(kerf=3)
    page = visit(server.address)
    give(page, "name,length,width,xyz\nside,720,560,2\nshelf,500,300,3\n", "monday.csv")
    press(page, "Plan")
    assert server.shop.layouts() == []  # Nobody has confirmed the guess.
    give(page, "name,length,width,xyz\nside,720,560,2\nshelf,500,300,3\n", "monday.csv")
    page.get_by_text("Press to confirm").click()
    expect(page.locator(".question")).to_have_count(0)
    press(page, "Plan")
    give(page, "name,length,width,xyz\ntop,900,600,4\nrear,800,700,3\n", "tuesday.csv")
    notices(page).to_contain_text("tuesday.csv has the layout of monday.csv")
    totals(page).to_contain_text("7 parts")
    expect(page.locator(".question")).to_have_count(0)
    follow(page, "Defaults")
    press(page, "Forget")
    assert server.shop.layouts() == []


def test_a_material_is_corrected_beside_the_list(visit, server):
    server.shop.set_defaults(kerf=3)
    page = visit(server.address)
    give(page, "name,length,width,thickness,material\nLeg,700,70,70,Ash\nTop,1200,600,18,Ply\n")
    page.get_by_role("group", name="Ply 18 mm").get_by_label("Has grain").check()
    expect(page.get_by_role("group", name="Ply 18 mm")).to_contain_text("No part may turn")
    page.get_by_label("Ash").get_by_role("combobox").select_option("bar")
    expect(page.get_by_text("have no length to be cut from")).to_be_visible()
    press(page, "Bar length and price")
    enter(page, "Length", "3000")
    press(page, "Add")
    press(page, "Plan")
    expect(page.locator(".buy")).to_contain_text("1 bar of Ash")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the files of another process")
def test_a_full_disk_is_a_sentence_that_says_what_to_do(visit, server):
    import resource

    page = visit(server.address)
    give(page, (SAMPLES / "kitchen.csv").read_text(encoding="utf-8"))
    usual = resource.prlimit(server.pid, resource.RLIMIT_FSIZE)
    follow(page, "Saw")
    server.shop.solve(listed(DOOR), kerf=0)  # so that nothing is left to compile and cache
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (1000, usual[1]))
    enter(page, "Trim", "10")
    notices(page).to_contain_text("Nothing was changed. Free some space on that disk, and try again.")
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, usual)
    enter(page, "Trim", "10")
    assert server.shop.job(1).state().settings.values() == {"trim": "10 mm"}


def test_a_plain_number_on_the_saw_screen_is_in_the_jobs_unit_and_a_default_keeps_its_unit(visit, server):
    page = visit(server.address)
    give(page, (SAMPLES / "bookcase-inches.csv").read_text(encoding="utf-8"))
    page.goto("/jobs/1/saw")
    settled(page)
    expect(page.locator("#unit-trim")).to_have_text("(in)")
    enter(page, "Blade (kerf)", "0.125")
    enter(page, "Trim", "0.25")
    press(page, "Plan")
    planned(page)
    job = server.shop.plan(1).job
    assert (job.kerf, job.trim) == (mm("1/8in"), mm("1/4in"))
    assert server.shop.defaults() == {"kerf": "0.125 in", "trim": "0.25 in"}
    assert server.shop.plan(server.shop.solve(listed(DOOR)).number).job.kerf == mm(3.175)
