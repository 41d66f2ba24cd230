import re
import socket
from http.client import HTTPConnection
from urllib.parse import quote, urlsplit

import pytest
import zxingcpp
from PIL import Image

from sawplan import InputError
from sawplan.shop.draft import CutList, Draft
from sawplan.shop.understood import understood
from sawplan.web import grid
from sawplan.web.app import SCREENS, STATIC
from sawplan.web.screens import at_the_saw
from sawplan.web.screens.jobs import sample
from sawplan.web.server import on_shops_network, one_address
from tests.helpers import DATA, SAMPLES
from tests.shop.helpers import DOOR, listed
from tests.web.conftest import serving

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}
ROUTES = [
    (method, re.sub(r"{\w+}", "1", route.path), screen is at_the_saw)
    for screen in SCREENS
    for route in screen.router.routes
    for method in route.methods
]


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("server"), "--share-on", "127.0.0.1") as server:
        server.shop.solve(listed(DOOR), kerf=0)
        yield server


def ask(address, path, headers=None, body=None, method=None):
    connection = HTTPConnection(urlsplit(address).netloc)
    connection.request(method or ("GET" if body is None else "POST"), path, body, headers or {})
    response = connection.getresponse()
    result = response.status, b"" if response.status == 101 else response.read()
    connection.close()
    return result


def tablet(server):
    """Its server's address, and the start of its paths."""
    return re.search(r'"address">(http://[^/]+)(/[^/]+)', ask(server.address, "/sharing")[1].decode()).groups()


def test_a_foreign_host_or_origin_is_refused_even_with_the_key(shared):
    for address, start in ((shared.address, ""), tablet(shared)):
        own = urlsplit(address)
        assert (own.hostname, ask(address, f"{start}/at-the-saw", {"Origin": address})[0]) == ("127.0.0.1", 200)
        origins = ("http://example.test", "null", f"http://127.0.0.1:{own.port + 1}")
        for foreign in ({"Host": f"example.test:{own.port}"}, *({"Origin": origin} for origin in origins)):
            assert ask(address, f"{start}/at-the-saw", foreign)[0] == 403
        assert ask(address, f"{start}/at-the-saw", UPGRADE)[0] == 403


def test_without_the_key_nothing_is_served_and_with_it_only_the_saw(shared):
    (address, key), changes = tablet(shared), shared.shop.changes()
    files = [("GET", f"/static/{path.name}", True) for path in STATIC.iterdir()]
    for method, path, is_the_saws in [*ROUTES, *files, ("GET", "/pulse", True)]:
        for wrong in ("", key[:-1], key + "x", "/%C3%A9", f"/x{key}"):
            assert ask(address, wrong + path, method=method)[0] == 403
        for way in () if is_the_saws else (key, f"{key}/at-the-saw/..", f"{key}/static/%2e%2e"):
            assert ask(address, way + path, method=method)[0] in (404, 405)
    assert ask(address, "/", {"Host": urlsplit(shared.address).netloc})[0] == 403
    assert ask(address, f"{key}/static/editor.js")[0] == 404
    assert (len(ROUTES) > 50, shared.shop.changes()) == (True, changes)


def test_the_code_holds_a_long_key_which_can_be_replaced(shared, visit, tmp_path):
    address, key = tablet(shared)
    visit(shared.address, "/sharing").locator(".code").screenshot(path=tmp_path / "code.png")
    assert zxingcpp.read_barcode(Image.open(tmp_path / "code.png")).text == f"{address}{key}/at-the-saw"
    assert 6 * len(key[1:]) >= 128
    ask(shared.address, "/sharing/withdraw", body=b"")
    assert [ask(address, f"{own}/at-the-saw")[0] for own in (key, "/None", "/")] == [403] * 3
    ask(shared.address, "/sharing/renew", body=b"")
    assert [ask(address, f"{own}/at-the-saw")[0] for own in (key, tablet(shared)[1])] == [403, 200]


def test_nothing_is_shared_unless_that_is_asked_for(server):
    assert (b"Only this computer" in ask(server.address, "/sharing")[1], server.shop.share_key()) == (True, None)


def test_only_a_private_network_is_chosen_and_never_all_addresses():
    addresses = ["127.0.0.1", "172.17.0.1", "203.0.113.5", "169.254.3.4", "192.168.1.20"]
    assert on_shops_network(addresses) == ["192.168.1.20", "172.17.0.1"]
    for wrong in ("0.0.0.0", "tablet", ""):
        with pytest.raises(InputError, match="takes one address"):
            one_address(wrong)


def test_too_large_an_upload_is_refused_before_it_is_sent(shared):
    status, text = ask(shared.address, "/new/file", {"Content-Length": str(10**9)}, method="POST")
    assert (status, b"limit of 50 MB" in text) == (413, True)


def test_no_name_becomes_a_path_and_bad_input_gets_a_sentence(server):
    address = server.address
    assert ask(address, "/new/file?name=" + quote("../../up.json"), body=(DATA / "plan-v1.json").read_bytes())[0] == 200
    assert ask(address, "/jobs/1/files/..") == (400, b"The plan has no file '..'.")
    assert ask(address, "/new/file?name=a.csv", body=b" ") == (400, b"a.csv is empty.")
    assert ask(address, "/jobs/1/list/cells", body=b'[["", 0, 0, "x"]]')[0] == 400
    assert [path.name for path in server.shop.path.parent.parent.rglob("*") if path.name != "data"] == ["shop.db"]


@pytest.mark.parametrize("body", [b"{}", b"[", b'{"hand": [1, 99, true], "sheet": 7, "name": "x", "sheets": "1"}'])
def test_no_route_fails_on_what_no_screen_would_send(server, body):
    server.shop.solve(listed(DOOR), kerf=0)
    for method, path, _ in sorted(ROUTES, key=lambda route: "delete" in route[1]):
        seen = {"Sawplan-Seen": ".".join(map(str, server.shop.job(1).state().version))} if server.shop.jobs() else {}
        for own in (path, path.replace("1", "9" * 30), f"{path}?sheet=-1&at=-1&place=-1&sheets=1&most=-1&job=7"):
            assert ask(server.address, own, seen, body if method == "POST" else None)[0] < 500, own
        server.shop.undelete(1)


def test_a_port_in_use_and_a_missing_extra_are_explained(call, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = call("serve", "--port", taken.getsockname()[1], "--no-browser")
    assert (result.exit_code, "cannot serve on port" in result.stderr) == (2, True)
    monkeypatch.setattr("sawplan.command.find_spec", lambda name: None)
    assert "pip install" in call("serve").stderr


def test_the_sample_is_the_kitchen():
    assert sample().data == (SAMPLES / "kitchen.csv").read_bytes()


@pytest.mark.parametrize("path", sorted((DATA / "hard").glob("*.*")), ids=lambda path: path.name)
def test_the_grid_shows_any_list_with_each_part_once(path):
    now = understood(Draft((CutList(path.name, path.read_bytes()),)), None).lists[0]
    rows = grid.grid_of(now)["rows"]
    assert sum(row["verdict"] == "part" for row in rows) == len(now.understanding.parts)
    assert len({(row["worksheet"], row["number"]) for row in rows}) == len(rows)
