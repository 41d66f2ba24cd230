"""Every screen, at every size: axe-core finds nothing serious, and nothing is wider than the window."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from sawplan.shop.draft import CutList
from tests.helpers import SAMPLES
from tests.web.conftest import serving
from tests.web.helpers import settled

# An address, what is there once it has loaded, and whether to press that
SCREENS = [
    ("/", "#job-1", False),
    ("/", "[data-ask='/new/typed']", True),
    ("/jobs/1/list", ".ag-row[row-index='0']", False),
    ("/jobs/2/list", ".wrong", False),
    ("/jobs/2/plan", "#plan", True),
    ("/jobs/1/saw", "#group-2 summary", True),
    ("/jobs/1/plan", "#bill summary", True),
    ("/jobs/1/patterns/2", ".drawing", False),
    ("/jobs/1/edit?sheet=2", "#bench [data-place='0']", True),
    ("/stock", ".shelf", False),
    ("/stock", ".offcuts button", True),
    ("/stock", "[aria-label^='Settings of']", True),
    ("/stock", "#to-order [data-ask]", True),
    ("/stock/count", "#count", False),
    ("/stock/history", ".history", False),
    ("/defaults", "#set-kerf", False),
    ("/at-the-saw", ".tiles", False),
    ("/at-the-saw/1", "#next", True),
    ("/at-the-saw/1", "#drawing .part", True),
    ("/at-the-saw/1/sheets", ".thumbnail", False),
    ("/sharing", ".code", False),
    ("/jobs/9/list", ".note.bad", False),
]


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("access"), "--share-on", "127.0.0.1") as server:
        server.shop.receive(SAMPLES / "stock.csv")
        server.shop.mark_cut(server.shop.solve(SAMPLES / "kitchen.csv", kerf=3.2, trim=10).number, 1)
        server.shop.begin(CutList("odd.csv", b"name,length,width,xyz\nCabinet A,,,\nside,720,560,2\nshelf,5x0,300,3\n"))
        server.shop.set_defaults(kerf=4)
        yield server


@pytest.mark.parametrize("device", ["desk", "upright tablet", "phone"])
def test_every_screen_can_be_used(visit, server, device):
    page, faults = visit(server.address, "", device), []
    for path, awaited, is_pressed in SCREENS:
        page.goto(path)
        expect(page.locator(awaited).first).to_be_visible()
        settled(page)
        if is_pressed:
            page.locator(awaited).first.click()
            settled(page)
        violations = Axe().run(page).response["violations"]
        serious = (each for each in violations if each["impact"] in ("serious", "critical"))
        faults += [(path, each["id"], each["nodes"][0]["html"][:150]) for each in serious]
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.append((path, "too wide"))
    assert faults == []
