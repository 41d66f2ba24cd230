"""How long a user waits on the page with a week's orders open. Needs the extra `test`, and Chromium on the PATH."""

from __future__ import annotations

import io
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import median
from typing import Any

from benchmarks.measure import Setup, heading, row
from sawplan import Shop
from sawplan.write.formats.table import encode
from sawplan.write.lists import parts_table, stock_table

OPENINGS, DRAGS, PASSES, COMMITS = 3, 25, 10, 5
SCREENS = {  # with what must be drawn for it to count as open
    "Jobs": ("/", "#job-1"),
    "List": ("/jobs/1/list", ".ag-row"),
    "Saw": ("/jobs/1/saw", "#set-kerf"),
    "Plan": ("/jobs/1/plan", ".thumbnail"),
    "a pattern, large": ("/jobs/1/patterns/1000", ".drawing"),
    "the editor, on the material with most sheets": ("/jobs/1/edit?sheet={sheet}", "#cards [aria-current]"),
    "Stock": ("/stock", ".shelf"),
    "At the saw": ("/at-the-saw/1", "#fence"),
    "its list of all sheets": ("/at-the-saw/1/sheets", ".thumbnail"),
}
# By the page's own clock, to the end of the first frame that has what is awaited
WATCH = """
window.drawn = (isThere) => new Promise((resolve) => {
  const look = () => (isThere() ? setTimeout(() => resolve(performance.now())) : requestAnimationFrame(look));
  requestAnimationFrame(look);
});
for (const kind of ["pointermove", "pointerup"]) addEventListener(kind, (own) => (window.moved = own.timeStamp), true);
window.opened = name && drawn(() => document.readyState !== "loading" && document.querySelector(name));
"""


@contextmanager
def _served(shop: Path) -> Iterator[Any]:
    from playwright.sync_api import sync_playwright

    command = [sys.executable, "-m", "sawplan", "serve", "--port", "0", "--no-browser", "--shop", str(shop)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server, sync_playwright() as playwright:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(base_url=address, viewport={"width": 1440, "height": 900})
            page.add_init_script(WATCH)
            yield page
        finally:
            server.terminate()


def _open(page: Any, address: str, awaited: str) -> float:
    page.evaluate("(name) => { window.name = name }", awaited)
    page.goto(address)
    milliseconds = page.evaluate("opened")
    page.wait_for_timeout(1500 if awaited == ".ag-row" else 100)  # the rest of its rows must not slow the next screen
    return milliseconds


def _timed(page: Any, awaited: str, gesture: Any) -> float:
    page.evaluate(f"() => {{ window.answered = drawn(() => {awaited}).then((now) => now - moved) }}")
    gesture()
    return page.evaluate("answered")


def _middle(shape: Any) -> tuple[float, float]:
    box = shape.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def _drag(page: Any, rng: Random, times: dict[str, list[float]]) -> None:
    """A part of any sheet goes to the first sheet that has room, or else to the tray."""
    card = rng.choice(page.locator("#cards li:not([hidden])").all())
    page.locator("body[aria-busy=false]").wait_for()  # Any sooner, it could pass for a double click.
    card.click()
    page.locator(f'#bench[data-sheet="{card.get_attribute("data-sheet")}"]').wait_for()
    x, y = _middle(rng.choice(page.locator("#bench .part .as-part").all()))
    page.mouse.move(x, y)
    page.mouse.down()
    page.evaluate("() => { window.all = drawn(() => /: /.test(holding.textContent)).then((now) => now - moved) }")
    lit = _timed(page, "document.querySelector('#holding.lit')", lambda: page.mouse.move(x + 8, y))
    times.setdefault("a drag begins: the first places light up", []).append(lit)
    times.setdefault("the last of the material's sheets does", []).append(page.evaluate("all"))
    room = page.locator(".has-room")
    page.mouse.move(*_middle(room.first if room.count() else page.locator("#tray")))
    said = "/^Put /.test(document.getElementById('holding').textContent)"
    times.setdefault("it is dropped: saved, and drawn anew", []).append(_timed(page, said, page.mouse.up))


def _commit(page: Any, button: Any, notice: str) -> float:
    """Press a button that gives the job a new plan, and wait until the screen shows that plan."""
    page.locator("body[aria-busy=false]").wait_for()
    page.evaluate("document.getElementById('notices').replaceChildren()")
    is_told = f"document.getElementById('notices').textContent.includes('{notice}')"
    return _timed(page, f"{is_told} && document.body.ariaBusy === 'false'", button.click)


def _save_edit(page: Any, sheet: int) -> float:
    """Put a part in the tray and back on a sheet, and time the saving of that."""
    _open(page, f"/jobs/1/edit?sheet={sheet}", "#cards")
    page.locator("body[aria-busy=false]").wait_for()
    page.locator("#bench .part").last.focus()
    page.keyboard.press("Delete")
    page.locator(".chip").wait_for()
    page.locator("body[aria-busy=false]").wait_for()
    x, y = _middle(page.locator(".chip"))
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 8, y)
    page.locator("#holding", has_text=": ").wait_for()  # The cards move until all places are known.
    page.mouse.move(*_middle(page.locator(".has-room").first))
    page.mouse.up()
    page.locator(".chip").wait_for(state="detached")
    return _commit(page, page.locator("#save"), "is saved")


def _recut(page: Any, sheet: int) -> float:
    _open(page, f"/at-the-saw/1?sheet={sheet}", "#drawing")
    page.locator("body[aria-busy=false]").wait_for()
    page.locator("#drawing .part .as-part").first.click(force=True)
    return _commit(page, page.get_by_role("button", name="Still cutting"), "Made again")


def screens(setup: Setup) -> None:
    """the page's screens and the editor's drags, with the first week's job"""
    job, times = setup.data.weeks()[0], dict[str, list[float]]()
    for seed in setup.seeds:
        with tempfile.TemporaryDirectory(dir=setup.out) as folder:
            shop = Shop(Path(folder) / "shop.db")
            sheets = [replace(job.stock[0], material=material, quantity=1000, cost=40) for material in job.materials]
            shop.receive(io.BytesIO(encode(stock_table(sheets, job.unit))))
            plan = shop.plan(shop.solve(io.BytesIO(encode(parts_table(job))), kerf=0, time_limit=5, seed=seed).number)
            most = Counter(sheet.material for sheet in plan.sheets).most_common(1)[0]
            sheet = next(number for number, own in plan.by_number.items() if own.material == most[0])
            print(f"seed {seed}: {len(job.parts):,} rows, {plan.num_sheets:,} sheets, {most[1]} of one material")
            with _served(shop.path) as page:
                times.setdefault("loading the job, just after the server starts", []).append(
                    _open(page, *SCREENS["Plan"])
                )
                _open(page, *SCREENS["List"])
                page.wait_for_timeout(5000)  # the server's own first search
                for name, (address, awaited) in list(SCREENS.items()) * OPENINGS:
                    times.setdefault(name, []).append(_open(page, address.format(sheet=sheet), awaited))
                _open(page, *SCREENS["At the saw"])
                for _ in range(PASSES):
                    shown = page.locator(".say p").first.inner_text()
                    other = f"document.querySelector('.say p').textContent !== '{shown}'"
                    if page.locator("#next").count():
                        times.setdefault("Next pass", []).append(_timed(page, other, page.locator("#next").click))
                        page.locator("body[aria-busy=false]").wait_for()
                page.get_by_role("button", name="Start over").click()
                page.locator("#over:disabled").wait_for()
                rng = Random(seed)
                well_filled = [number for number, own in plan.by_number.items() if len(own.pieces) > 4]
                for number in rng.sample(well_filled, COMMITS):
                    times.setdefault("saving an edit", []).append(_save_edit(page, number))
                    times.setdefault("a recut at the saw", []).append(_recut(page, number))
                _open(page, f"/jobs/1/edit?sheet={sheet}", "#cards")
                for _ in range(DRAGS):
                    _drag(page, rng, times)
    heading(f"The page with {job.name}", ["step", "runs", "median, ms", "slowest, ms"])
    for name, own in times.items():
        row(name, len(own), f"{median(own):.0f}", f"{max(own):.0f}")
