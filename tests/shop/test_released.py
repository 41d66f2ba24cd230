"""draft.json, from before there were shops."""

import json
from base64 import b64encode

import pytest

from sawplan import Shop
from sawplan.settings_file import to_table
from sawplan.shop.understood import understood
from tests.helpers import DATA, mm

SAVED = (DATA / "released/3aa3464/page/draft.json").read_bytes()


@pytest.fixture
def opened(data_folder):
    def opened(data):
        data_folder.mkdir()
        (data_folder / "draft.json").write_bytes(data if isinstance(data, bytes) else json.dumps(data).encode())
        return Shop()

    return opened


def test_it_becomes_the_first_job_the_stock_and_the_defaults_once(opened, data_folder, tmp_path):
    shop = opened(SAVED)
    saved = json.loads(SAVED)["settings"]
    lengths = {
        key: f"{value} mm" for key, value in saved.items() if key.startswith(("kerf", "trim", "min_strip", "max_strip"))
    }
    lengths["min_offcut"] = "300 mm x 100 mm"
    assert shop.defaults() == to_table(shop.job(1).state().settings) == saved | lengths
    assert [
        (item.material.name, item.quantity, item.cost, item.has_grain, item.trim, *item.remarks)
        for item, _ in shop.stock()
    ] == [
        ("White MFC", 7, 62.5, False, None, ("Rack", "A1")),
        ("White MFC", 0, 36, False, None, ("Rack", "A2")),
        ("White MFC", 1, None, False, 0, ("Rack", "B4")),
        ("Oak veneer", 4, 118, True, mm(15), ("Rack", "A3")),
        ("White HDF", 0, 14.2, False, None, ("Rack", "A4")),
    ]
    job = understood(shop.job(1).state().draft, shop.job(1).with_stock().rack).job
    assert (job.name, job.num_pieces, job.parts[3].name, job.kerf) == ("wardrobe", 43, "Top rail", mm(4.4))
    shop.delete(1)
    assert (Shop().jobs(), Shop().stock(), Shop().notices) == ([], shop.stock(), [])
    assert Shop(data_folder / "other.db").stock() == []
    assert (data_folder / "draft.json").read_bytes() == SAVED


@pytest.mark.parametrize("data", [SAVED[:200], b"[]", b'{"format_version": 2}', b'{"settings": {"kref": 1}}'])
def test_a_damaged_one_is_named_and_left(opened, data_folder, data):
    shop = opened(data)
    assert ("draft.json is damaged" in shop.notices[1], shop.jobs(), shop.defaults()) == (True, [], {})
    assert (data_folder / "draft.json").read_bytes() == data


def test_typed_rows_are_read_as_the_page_did_and_a_half_typed_one_is_named(opened):
    rows = [
        {"material": "Oak", "length": "800,5", "width": "500", "offcut": "yes", "cost": "12,50"},
        {"length": "900"},
        {},
    ]
    shop = opened({"stock": rows})
    assert [(item.length, item.quantity, item.cost) for item, _ in shop.stock()] == [(mm(800.5), 1, 12.5)]
    assert (shop.notices[-1].endswith("row 3: length 900"), shop.jobs()) == (True, [])


@pytest.mark.parametrize(
    "case", json.loads((DATA / "draft-v1-answers.json").read_bytes()), ids=lambda case: case["name"]
)
def test_answers_that_were_kept_by_their_questions_text_still_hold(opened, case):
    shop = opened(
        {
            "cut_list": {
                "name": case["name"],
                "data": b64encode(case["text"].encode()).decode(),
                "answers": case["answers"],
            }
        }
    )
    parts = understood(shop.job(1).state().draft, None).understanding.parts
    assert [[part.length, part.width, part.quantity, part.material.name] for part in parts] == case["parts"]
