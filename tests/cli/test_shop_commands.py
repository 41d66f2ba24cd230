import json

import pytest

from sawplan import OutputError, Shop, check, load_plan
from tests.helpers import SAMPLES, files_in, mm, rows_of
from tests.shop.helpers import DOOR, HEADER, PANEL, STOCK, TOPS, on_hand, reserved


@pytest.fixture(autouse=True)
def lists(tmp_path, quick):
    for name, text in {"stock": STOCK, "tops": TOPS, "door": DOOR, "panel": PANEL}.items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")


@pytest.fixture
def ask(call):
    def ask(*words, status=0):
        result = call(*words, "--shop", "s.db")
        assert result.exit_code == status, result.output
        return json.loads(result.stdout) if "--json" in words else result.output

    ask("stock", "--add", "stock.csv")
    return ask


def test_from_the_first_job_to_the_second(ask, tmp_path):
    assert ask("solve", "tops.csv", "--kerf", 0, "--json")["job"] == 1
    assert "Sheet 2 is cut" in ask("done", 1, "--sheets", 2)
    assert "Sheet 2 was cut already" in ask("done", "tops")
    ask("stock", "--export", "now.csv")
    assert sorted(map(str, rows_of(tmp_path / "now.csv"))) == sorted(
        map(str, rows_of(tmp_path / "output/tops/stock-after.csv"))
    )
    assert "sawplan done 2 --shop s.db" in ask("solve", "panel.csv", "--kerf", 0)
    assert "J1-1" in ask("stock")
    ask("done", 2)
    assert "job 2 (panel)" in ask("done", 1, "--undo", status=2)
    assert [(job["job"], job["name"], job["sheets"], job["cut"], job["cost"]) for job in ask("jobs", "--json")] == [
        (1, "tops", 2, 2, 236),
        (2, "panel", 1, 1, 0),
    ]
    check(tmp_path / "output" / "panel")


def test_holding_resuming_and_deleting(ask):
    ask("solve", "door.csv", "--kerf", 0)
    assert "An earlier job of that name" in ask("solve", "door.csv", "--kerf", 0)
    assert [job["state"] for job in ask("jobs", "--hold", 1, "--json")] == ["on hold", "planned"]
    assert "on hold" in ask("jobs")
    ask("jobs", "--resume", 1)
    ask("jobs", "--delete", 2)
    assert "separate commands" in ask("jobs", "--hold", 1, "--delete", 1, status=2)
    assert reserved(Shop("s.db")) == {"R1": 1}


@pytest.mark.parametrize("shop", [[], ["--shop", "s.db"]])
def test_several_lists_share_their_sheets(call, shop, data_folder):
    result = json.loads(call("solve", "door.csv", "panel.csv", "--json", *shop, "--kerf", 0).stdout)
    assert (result["sheets"], result["job"], data_folder.exists()) == (1, 1 if shop else None, False)
    assert [part.order for part in load_plan(result["out"]).job.parts] == ["door", "panel"]


def test_flags_go_over_the_settings_file_and_that_over_the_defaults(call, tmp_path):
    Shop("s.db").set_defaults(kerf=1, trim=2, min_strip=30)
    (tmp_path / "sawplan.toml").write_text('shop = "s.db"\nstock = "stock.csv"\nkerf = 3\ntrim = 4', encoding="utf-8")
    assert "and not stock.csv" in call("solve", "door.csv", "--kerf", 5).stderr
    job = Shop("s.db").plan(1).job
    assert (job.kerf, job.trim, job.min_strip, job.inventory.rows) == (mm(5), mm(4), mm(30), ())
    assert json.loads(call("solve", "door.csv", "--stock", "stock.csv", "--json").stdout)["job"] is None
    assert len(json.loads(call("jobs", "--json").stdout)) == 1


def test_a_job_whose_files_cannot_be_written_reserves_nothing(ask, monkeypatch):
    def fail(*arguments, **keywords):
        raise OutputError("the disk is full")

    monkeypatch.setattr("sawplan.shop.job_store.write_plan", fail)
    ask("solve", "door.csv", "--kerf", 0, status=2)
    assert (ask("jobs", "--json"), reserved(Shop("s.db"))) == ([], {})


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["solve", "door.csv", "--stock", "stock.csv"], "a shop has its own stock"),
        (["solve", "door.csv", "--kerf", "banana"], "banana"),
        (["stock", "--export", "s.db"], "not a stock list that sawplan wrote"),
        (["stock", "--add", "stock.csv", "--export", "no/such.csv"], "no such folder"),
        (["stock", "--add", "stock.csv", "--count", "stock.csv"], "separate commands"),
        (["stock", "--add", "missing.csv"], "cannot read missing.csv"),
        (["stock", "--add", "stock.csv", "--units", "yd"], "unknown unit"),
        (["stock", "--spelling", "Eiche"], "equals sign"),
        (["done", "7"], "no job 7"),
    ],
)
def test_a_refused_command_changes_nothing(ask, tmp_path, words, message):
    before = files_in(tmp_path)
    assert message in ask(*words, status=2)
    assert files_in(tmp_path) == before


def test_a_delivery_takes_the_readers_flags(ask, tmp_path):
    (tmp_path / "note.csv").write_text("material,aa,bb,cc\nPly,96,48,3\n", encoding="utf-8")
    columns = [word for pair in ("length=aa", "stock.width=bb", "quantity=cc") for word in ("--column", pair)]
    ask("stock", "--add", "note.csv", "--units", "in", *columns)
    assert on_hand(Shop("s.db"))[2438] == 3


def test_the_default_shop_is_beside_the_released_draft(call, data_folder):
    assert json.loads(call("jobs", "--json").stdout) == []
    assert call("stock", "--add", SAMPLES / "stock.csv").exit_code == 0
    assert [path.name for path in data_folder.iterdir()] == ["shop.db"]


def test_from_the_purchase_list_to_a_delivery_and_its_undo(ask, tmp_path):
    (tmp_path / "many.csv").write_text(TOPS.replace(",2,", ",7,"), encoding="utf-8")
    (tmp_path / "note.csv").write_text(HEADER + "Oak,19,2500,1240,3,120,,,\n", encoding="utf-8")
    assert "Not on hand: 3" in ask("solve", "many.csv", "--kerf", 0)
    line = {"material": "Oak 19 mm", "length": 2500, "width": 1240, "quantity": 3, "price": 118, "jobs": [1]}
    assert ask("stock", "--to-order", "--json") == [line]
    assert "360.00" in ask("stock", "--add", "note.csv", "--preview")
    assert "Total: 354.00." in ask("stock", "--to-order")
    assert "sawplan stock --undo 2 --shop s.db" in ask("stock", "--add", "note.csv")
    assert "give --again" in ask("stock", "--add", "note.csv", status=2)
    assert (ask("stock", "--to-order", "--json"), "received, delivery 2" in ask("stock", "--history")) == ([], True)
    ask("jobs", "--hold", 1)
    assert "costs 840.00 today. It was planned at 826.00" in ask("jobs", "--resume", 1)
    ask("stock", "--undo", 2)
    assert ask("stock", "--to-order", "--json") == [line]


@pytest.mark.parametrize("words", [["--preview"], ["--to-order", "--undo", 1], ["--rename", "Oak"], ["--undo", 7]])
def test_flags_of_stock_that_make_no_sense_change_nothing(ask, tmp_path, words):
    before = (tmp_path / "s.db").read_bytes()
    ask("stock", *words, status=2)
    assert (tmp_path / "s.db").read_bytes() == before


def test_json_says_what_a_job_owes(call):
    def owed(*words):
        return json.loads(call(*words, "--json", "--shop", "s.db").stdout)

    assert owed("solve", SAMPLES / "workbench.csv", "--kerf", 3)["owed"] == 18
    assert [(job["owed"], job["owed_because"]) for job in owed("jobs")] == [(18, ["no bar length for 18 parts"])]
    assert owed("replan", 1, "--bar", 3000)["owed"] == 0
