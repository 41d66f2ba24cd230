"""Parts that are dropped on the page as DXF files, in Chromium."""

import base64

from playwright.sync_api import expect

from sawplan import Output, export, read_parts, solve
from sawplan.shop.understood import understood
from sawplan.write.saving import load_saved
from tests.web.helpers import notices, press, settled
from tests.write.cad import CAD, box, draw

SIDE_L, SIDE_R, SHELF = (CAD / "parts" / f"{name}.dxf" for name in ("side_L", "side_R", "corner_shelf"))
DROP = """files => {
  const dataTransfer = new DataTransfer();
  const bytes = (data) => Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
  for (const [name, data] of files) dataTransfer.items.add(new File([bytes(data)], name));
  document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def drop(page, *paths):
    page.evaluate(DROP, [[path.name, base64.b64encode(path.read_bytes()).decode()] for path in paths])


def machined(server, number):
    parts = understood(server.shop.job(number).state().draft, None).understanding.parts
    return [(part.name, part.is_machined) for part in parts]


def test_dropped_drawings_become_a_list_that_takes_more_and_is_planned(visit, server, tmp_path):
    server.shop.set_defaults(kerf=4)
    page = visit(server.address)
    (tmp_path / "bad.dxf").write_text("nothing")
    drop(page, SIDE_L, tmp_path / "bad.dxf")
    notices(page).to_contain_text("it is no DXF file")
    with page.expect_navigation():
        drop(page, SIDE_L, SIDE_R)
    settled(page)
    drop(page, SHELF)
    expect(page.get_by_text("860 mm").first).to_be_visible()
    assert machined(server, 1) == [("side_L", True), ("side_R", True), ("corner_shelf", True)]
    press(page, "Plan")
    expect(page.locator(".figures")).to_be_visible()
    assert all(part.is_machined for part in server.shop.plan(1).job.parts)


def test_a_list_gets_its_drawings_with_it_or_later_and_never_from_the_servers_disk(visit, server, monkeypatch):
    monkeypatch.chdir(CAD)
    page = visit(server.address)
    with page.expect_navigation():
        page.locator("input[type=file]").set_input_files([CAD / "cabinet.csv", SIDE_L])
    settled(page)
    expect(page.locator("#messages")).to_contain_text("2 rows cannot be used")
    page.locator("#add-drawings input").set_input_files([SIDE_R, SHELF])
    expect(page.locator("#messages")).not_to_contain_text("cannot be used")
    assert machined(server, 1) == [("Side L", True), ("Side R", True), ("Corner shelf", True), ("Shelf", False)]
    press(page, "Undo")
    expect(page.locator("#messages")).to_contain_text("2 rows cannot be used")


def test_a_drawing_that_could_be_either_rows_is_not_taken(visit, server, tmp_path):
    (listed := tmp_path / "list.csv").write_text("length,width,drawing\n720,560,a/side_L.dxf\n720,560,b/side_L.dxf\n")
    page = visit(server.address)
    drop(page, listed, SIDE_L)
    notices(page).to_contain_text("give each a name of its own")
    assert not server.shop.jobs()


def test_a_plan_that_was_opened_takes_changed_and_new_drawings(visit, server, tmp_path):
    export(solve(read_parts(SIDE_L, kerf=4)), tmp_path / "out", Output(()))
    server.shop.open_plan(*load_saved(tmp_path / "out"))
    page = visit(server.address)
    page.goto("/jobs/1/list")
    settled(page)
    drop(page, draw(tmp_path / SIDE_L.name, box(0, 0, 720, 560)), SHELF)
    notices(page).to_contain_text("The rows that name side_L.dxf now have that drawing")
    assert machined(server, 1) == [("side_L", False), ("corner_shelf", True)]
    assert "cam" in server.shop.job(1).state().draft.page_output.formats
