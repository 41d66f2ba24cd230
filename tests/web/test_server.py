import logging
import socket
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

import pytest

from sawplan.shop.draft import CutList, Draft
from sawplan.shop.understood import understood
from sawplan.web import grid
from sawplan.web.routes import sample
from sawplan.web.server import is_worth_showing
from tests.helpers import DATA, SAMPLES
from tests.web.conftest import serving

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("server")
    with serving(folder) as address:
        yield urlsplit(address), folder


def ask(server, path, headers=None, body=None, method=None):
    connection = HTTPConnection(server[0].netloc, timeout=60)
    connection.request(method or ("GET" if body is None else "POST"), path, body, headers or {})
    response = connection.getresponse()
    result = response.status, b"" if response.status == 101 else response.read()
    connection.close()
    return result


@pytest.mark.parametrize(("path", "headers", "served"), [("/", {}, 200), ("/list", {}, 200), (SOCKET, UPGRADE, 101)])
def test_a_foreign_host_or_origin_is_refused(server, path, headers, served):
    own = server[0]
    assert own.hostname == "127.0.0.1"
    assert ask(server, path, {**headers, "Origin": own.geturl()})[0] == served
    for foreign in ({"Host": f"example.test:{own.port}"}, {"Origin": "http://example.test"}, {"Origin": "null"}):
        assert ask(server, path, {**headers, **foreign})[0] == 403
    assert ask(server, path, {**headers, "Origin": f"http://127.0.0.1:{own.port + 1}"})[0] == 403


def test_too_large_an_upload_is_refused_before_it_is_sent(server):
    status, text = ask(server, "/list", {"Content-Length": str(10**9)}, method="POST")
    assert (status, b"limit of 50 MB" in text) == (413, True)


def test_no_name_becomes_a_path_and_bad_input_gets_a_message(server):
    assert ask(server, "/list?name=" + quote("../../up.json"), body=(DATA / "plan-v1.json").read_bytes())[0] == 200
    assert ask(server, "/file?name=" + quote("../errors")) == (400, b"the plan has no file '../errors'")
    assert ask(server, "/list?name=a.csv", body=b" ") == (400, b"a.csv is empty")
    assert ask(server, "/list/cells", body=b'[["", 0, 0, "x"]]')[0] == 400
    assert sorted(path.name for path in server[1].rglob("*")) == ["data", "shop.db"]


def test_a_port_in_use_and_a_missing_extra_are_explained(call, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = call("serve", "--port", taken.getsockname()[1], "--no-browser")
    assert (result.exit_code, "cannot serve on port" in result.stderr) == (2, True)
    monkeypatch.setattr("sawplan.command.find_spec", lambda name: None)
    assert "pip install" in call("serve").stderr


def test_the_sample_is_the_kitchen():
    assert sample().data == (SAMPLES / "kitchen.csv").read_bytes()


def test_cells_pasted_into_the_grid_overwrite_and_add_rows():
    before = understood(Draft((CutList("a.csv", b"name,length,width\na,500,400\nb,600,400\n"),)), None).lists[0]
    edits = grid.pasted(before, grid.Edit("", 3, 1, "700\t300\r\n" + "800\t200\r\n" * 9))
    after = understood(Draft((grid.with_edits(before.cut_list, edits),)), None)
    assert [part.length // 40_000 for part in after.job.parts] == [500, 700, *[800] * 9]


@pytest.mark.parametrize("path", sorted((DATA / "hard").glob("*.*")), ids=lambda path: path.name)
def test_the_grid_shows_any_list_with_each_part_in_its_place(path):
    now = understood(Draft((CutList(path.name, path.read_bytes()),)), None).lists[0]
    rows = grid.grid_of(now)["rows"]
    assert [row["part"] for row in rows if "part" in row] == list(range(len(now.file.parts)))
    assert len({(row["worksheet"], row["number"]) for row in rows}) == len(rows)


def test_a_slow_shutdown_is_reported_only_if_a_task_is_left():
    def record(names):
        return logging.makeLogRecord({"msg": "Could not cancel %s tasks within timeout: %s", "args": (7, names)})

    assert not is_worth_showing(record(""))
    assert is_worth_showing(record("outbox loop"))
