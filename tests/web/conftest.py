import os
import re
import subprocess
import tempfile
from contextlib import contextmanager
from typing import NamedTuple

import pytest
from playwright.sync_api import expect

from sawplan import Shop
from tests.helpers import COMMAND

PATIENCE = int(
    os.environ.get("SAWPLAN_TEST_PATIENCE", 300_000)
)  # ms. Each test waits for a state, so this only ends one that has failed
expect.set_options(timeout=PATIENCE)
# A message goes after some seconds, which on a slow machine may be before the test has looked.
NOTICES_STAY = "{ const usual = setTimeout; window.setTimeout = (work, ms) => (ms >= 5000 ? 0 : usual(work, ms)) }"
DEVICES = {"desk": (1440, 900), "tablet": (1024, 768), "upright tablet": (768, 1024), "phone": (390, 844)}


class Server(NamedTuple):
    address: str
    shop: Shop
    pid: int


@contextmanager
def serving(folder, *flags, may_say="Started a new shop"):
    """A real `sawplan serve`. Anything else that it writes to standard error fails the test."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    with tempfile.TemporaryFile("w+", encoding="utf-8") as errors:
        command = [*COMMAND, "serve", "--port", "0", "--no-browser", *flags]
        environment["SAWPLAN_DATA"] = str(folder / "data")
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, env=environment, cwd=folder) as server:
            try:
                address = re.search(r"http://\S+", server.stdout.readline().decode())[0]
                yield Server(address, Shop(folder / "data" / "shop.db"), server.pid)
            finally:
                server.terminate()
        errors.seek(0)
        unexpected = [line for line in errors if not re.search(may_say, line)]
        assert unexpected == [], "".join(unexpected)


@pytest.fixture
def server(tmp_path):
    with serving(tmp_path) as server:
        yield server


@pytest.fixture
def visit(browser):
    """Opens a tab. A script's error or alert, or a request to anywhere else, fails the test."""
    contexts, events = [], []

    def visit(address, path="", device="desk"):
        size = dict(zip(("width", "height"), DEVICES[device], strict=True))
        contexts.append(context := browser.new_context(base_url=address, viewport=size, has_touch=device != "desk"))
        context.set_default_timeout(PATIENCE)
        context.add_init_script(NOTICES_STAY)
        page, origin = context.new_page(), "/".join(address.split("/")[:3])
        page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
        page.on("pageerror", lambda error: events.append(error))
        page.on(
            "console", lambda message: "AG Grid" in message.text and events.append(message.text)
        )  # a missing module
        page.on("request", lambda request: origin in request.url or events.append(request.url))
        page.goto(address + path)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert events == []
