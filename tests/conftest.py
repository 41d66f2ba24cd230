import os
import shutil
from dataclasses import astuple

os.environ["NUMBA_BOUNDSCHECK"] = "1"  # numba checks no bounds otherwise; set before it is imported

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from sawplan import read_parts, solve
from sawplan.command import app
from sawplan.model.messages import Message
from tests.helpers import SAMPLES

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def data_folder(tmp_path, monkeypatch):
    """No test may reach the user's own shop."""
    monkeypatch.setenv("SAWPLAN_DATA", str(tmp_path / "data"))
    return tmp_path / "data"


@pytest.fixture(autouse=True)
def messages_stay_typed(monkeypatch):
    """An f-string would word a message's flags for the command line, and the page would then show them."""

    def refuse(message, format_spec):
        raise AssertionError(f"a message was put into an f-string: {message!s}")

    monkeypatch.setattr(Message, "__format__", refuse, raising=False)


@pytest.fixture(scope="session")
def kitchen():
    return solve(read_parts(SAMPLES / "kitchen.csv", kerf=3.2, trim=10))


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "msedge"))), None)
    if not path and not os.environ.get("CI"):
        pytest.skip("no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def quick(monkeypatch):
    """A fraction of the default effort, for tests of what holds at any effort."""
    from sawplan.pipeline import effort

    monkeypatch.setattr(effort, "USUAL", effort.Effort(*(moves // 15 for moves in astuple(effort.Effort()))))


@pytest.fixture
def call(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *words, **more: CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False, **more)
