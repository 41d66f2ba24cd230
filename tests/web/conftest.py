import os
import re
import subprocess
import tempfile
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.helpers import COMMAND

expect.set_options(timeout=90_000)  # the first search may have to be compiled


@contextmanager
def serving(folder, may_say="Started a new shop"):
    """A real `sawplan serve`. Anything else that it writes to standard error fails the test."""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST")}
    with tempfile.TemporaryFile("w+", encoding="utf-8") as errors:
        command = [*COMMAND, "serve", "--port", "0", "--no-browser"]
        environment["SAWPLAN_DATA"] = str(folder / "data")
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, env=environment, cwd=folder) as server:
            try:
                yield re.search(r"http://\S+", server.stdout.readline().decode())[0]
            finally:
                server.terminate()
        errors.seek(0)
        unexpected = [line for line in errors if not re.search(may_say, line)]
        assert unexpected == [], "".join(unexpected)


@pytest.fixture
def address(tmp_path):
    with serving(tmp_path) as address:
        yield address


@pytest.fixture
def visit(browser):
    """Opens a tab. A dialog, a script error or a request to anywhere else fails the test."""
    context = browser.new_context(viewport={"width": 1500, "height": 950}, has_touch=True)
    context.set_default_timeout(90_000)
    events = []

    def visit(address):
        page = context.new_page()
        page.on("dialog", lambda dialog: (events.append(dialog.message), dialog.dismiss()))
        page.on("pageerror", events.append)
        page.on("request", lambda request: address in request.url or events.append(request.url))
        page.goto(address)
        page.locator(".parts .ag-row").first.wait_for()
        return page

    yield visit
    context.close()
    assert events == []
