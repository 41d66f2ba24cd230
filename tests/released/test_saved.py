"""What each release saved opens whole. The draft.json of 3aa3464 is opened in tests/shop/test_released.py."""

import json
import shutil
from pathlib import Path

import pytest

from sawplan import Shop, load_plan, read_parts, replan
from sawplan import to_length as mm
from sawplan.settings_file import read_settings
from sawplan.shop.understood import understood
from sawplan.write.saving import load_saved
from tests.helpers import DATA, SHARED, files_in, rows_of, set_aside_in
from tests.shop.helpers import sql

FIRST, SECOND, THIRD = DATA / "released", DATA / "released" / "3aa3464", DATA / "released" / "a357ca3"
FOLDERS = {"kitchen": "kitchen.csv", "bookcase": "bookcase-inches.csv", "batches": "orders.csv"}
LIST, CONFIG = SECOND / "wardrobe.csv", SECOND / "settings.toml"


@pytest.mark.parametrize("name", FOLDERS)
def test_a_saved_folder_opens_passes_exports_and_is_replaced(name, call, tmp_path):
    shutil.copytree(FIRST / name, "out")
    assert call("check", "out").exit_code == 0
    plan, output = load_saved("out")
    height = output.stack_height  # It stacked the saw files alone, and now it stacks for every format.
    assert call("export", "out", "--formats", "labels").exit_code == call("check", "out").exit_code == 0
    assert call("export", "out", "--formats", "all").exit_code == call("check", "out").exit_code == 0
    assert load_plan("out") == (plan.in_books_of(height) if height > 1 else plan)

    shutil.copytree(FIRST / name, "again")
    assert (
        call(
            "solve", FIRST / FOLDERS[name], "--out", "again", "--formats", "none", "--time-limit", 0.3, "--kerf", 0
        ).exit_code
        == 0
    )
    assert {path.name for path in (tmp_path / "again").glob("[!.]*")} == {"plan.json", "placements.csv", "earlier"}
    assert set_aside_in(tmp_path / "again")[0].items() <= files_in(FIRST / name).items()


def test_the_saved_settings_apply(call):
    done = call("solve", FIRST / "kitchen.csv", "--config", FIRST / "settings.toml", "--out", "out")
    job = load_plan("out").job
    assert done.exit_code == 0
    assert (job.kerf, job.trim, job.first_cut, job.batch_parts) == (mm(3.2), mm(10), "rip", 500)
    assert (job.stock[0].length, job.min_offcut, job.batch_area) == (mm(2800), (mm(400), mm(150)), 100)


def test_the_saved_folder_opens_whole_passes_exports_is_replanned_and_replaced(call, tmp_path):
    shutil.copytree(SECOND / "wardrobe", "out")
    assert call("check", "out").exit_code == 0
    plan, output = load_saved("out")
    saved = json.loads(Path("out/plan.json").read_bytes())
    assert (saved["format_version"], plan.job.num_pieces, output.stack_height) == (2, 43, 3)

    assert call("export", "out", "--formats", "all").exit_code == call("check", "out").exit_code == 0
    assert load_plan("out") == plan.in_books_of(3)
    for new, old in zip(rows_of(tmp_path / "out/cuts.csv"), rows_of(SECOND / "wardrobe/cuts.csv"), strict=True):
        is_first_trim = old["stage"] == "trim" and float(old["fence"]) < 20
        assert new.items() >= (old | {"fence": f"{float(old['fence']) - 4.4:g}"} if is_first_trim else old).items()
    for name in ("placements.csv", "offcuts.csv", "stock-after.csv"):
        rows = [
            row for row in rows_of(tmp_path / "out" / name) if row.get("quantity") != "0"
        ]  # those stay on a list now
        rows = [{title: cell for title, cell in row.items() if title != "order"} for row in rows]
        assert rows == rows_of(SECOND / "wardrobe" / name)

    assert call("replan", "out", "--cut", 1, "--again", "s1", "--time-limit", 0.3).exit_code == 0
    assert (call("check", "out").exit_code, load_plan("out").job.num_pieces) == (0, 44)

    shutil.copytree(SECOND / "wardrobe", "again")
    assert call("solve", LIST, "--out", "again", "--formats", "none", "--time-limit", 0.3, "--kerf", 0).exit_code == 0
    assert {path.name for path in (tmp_path / "again").glob("[!.]*")} == {"plan.json", "placements.csv", "earlier"}
    assert set_aside_in(tmp_path / "again") == [files_in(SECOND / "wardrobe")]  # It had no digests.


def test_its_stock_after_is_the_next_jobs_stock_and_a_shops_delivery(call):
    after = SECOND / "wardrobe" / "stock-after.csv"
    assert len(read_parts(LIST, stock=after).inventory.rows) == len(rows_of(after))
    assert call("stock", "--add", after, "--shop", "shop.db").exit_code == 0
    offcuts = {item.id for item, _ in Shop("shop.db").stock() if item.is_offcut}
    assert offcuts == {row["id"] for row in rows_of(after) if row["offcut"] == "yes" and row["quantity"] != "0"}


def test_the_saved_settings_give_the_saved_job(call):
    assert read_settings(CONFIG).prefer == "passes"
    assert call("solve", LIST, "--config", CONFIG, "--out", "out", "--time-limit", 0.5).exit_code == 0
    job, old = load_plan("out").job, load_plan(SECOND / "wardrobe").job
    assert (job.parts, job.stock, job.rules, job.trims) == (old.parts, old.stock, old.rules, old.trims)
    assert (job.kerf, job.factory_edges, job.stack_height) == (old.kerf, True, 3)
    assert Path("out/ptx").is_dir()


@pytest.mark.skipif(not (SHARED.parent / "released").is_dir(), reason="there is no ../shared/released")
def test_the_samples_here_are_all_that_the_releases_saved():
    assert files_in(DATA / "released") == files_in(SHARED.parent / "released")


@pytest.mark.parametrize(("name", "status", "has_trims"), [("workbench", 0, False), ("hotel", 1, True)])
def test_a_saved_folder_passes_with_a_warning_of_its_trims_until_it_is_exported(name, status, has_trims, call):
    shutil.copytree(THIRD / name, "out")
    done = call("check", "out")
    assert (done.exit_code, done.stdout[:3], "sawplan export out" in done.stdout) == (status, "ok:", has_trims)
    assert ("sawplan export out" in call("export", "out", "--formats", "labels").stdout) == has_trims
    done = call("export", "out")
    assert (done.exit_code, "Print them again" in done.stdout) == (status, has_trims)
    done = call("check", "out")
    assert (done.exit_code, done.stdout[:3], "Warning" in done.stdout) == (status, "ok:", False)
    assert load_plan("out") == load_plan(THIRD / name)
    assert set_aside_in(Path("out"))[0].items() <= files_in(THIRD / name).items()


def test_the_old_numbers_pass_only_in_an_old_folder_and_only_if_they_are_right(call):
    shutil.copytree(THIRD / "hotel", "out")
    old = Path("out/cuts.csv").read_bytes()
    fence = rows_of(Path("out/cuts.csv"))[0]["fence"].encode()
    Path("out/cuts.csv").write_bytes(old.replace(b",%b," % fence, b",77,", 1))
    assert "cuts.csv, row 2" in call("check", "out").stderr
    call("export", "out")
    Path("out/cuts.csv").write_bytes(old)
    assert "cuts.csv, row 2" in call("check", "out").stderr


def test_the_saved_shop_has_its_jobs_and_its_stock(tmp_path):
    shop = Shop(shutil.copy(THIRD / "shop.db", tmp_path))
    assert [job.state for job in shop.jobs()] == ["partly cut", "on hold", "cut", "planned"]
    assert ("Print the pages" in shop.notices[-1], Shop(shop.path).notices) == (True, [])
    assert sum(item.quantity or 0 for item, _ in shop.stock()) == 35
    assert all(shop.job(job.number).state().is_up_to_date for job in shop.jobs())
    assert shop.jobs()[3].owed == shop.plan(4).owed == (0, 18)


def test_its_rows_of_one_size_are_one_item_and_nothing_is_lost(tmp_path):
    shop = Shop(shutil.copy(THIRD / "shop.db", tmp_path))
    whole = [
        (item.material.name, item.quantity, item.cost, count) for item, count in shop.stock() if not item.is_offcut
    ]
    assert whole == [
        ("White MFC", 16, 66, 0),
        ("White MFC", 0, 36, 0),
        ("Oak veneer", 6, 124, 1),
        ("White HDF", 4, 14.2, 2),
        ("Birch 18", 0, None, 0),
        ("HDF 3", 0, None, 0),
    ]
    query = (
        "SELECT time, cause, change, cost, remarks FROM movements JOIN items ON items.key = item ORDER BY movements.key"
    )
    for movement, (*figures, cost, remarks) in zip(shop.movements(), sql(THIRD / "shop.db", query), strict=True):
        assert [movement.time, movement.cause, movement.change] == figures
        if movement.cause == "received":
            assert (movement.price, list(map(list, movement.remarks))) == (cost, json.loads(remarks))
    assert [(line.quantity, line.jobs) for line in shop.to_order()] == [(2, (4,)), (1, (1,))]
    shop.undo_cut(1)
    assert [item.quantity for item, _ in shop.stock() if not item.is_offcut][:3] == [18, 0, 7]


def test_a_price_or_a_remark_that_no_movement_had_is_kept_in_the_history(tmp_path):
    path = shutil.copy(THIRD / "shop.db", tmp_path)
    sql(path, """UPDATE items SET cost = 59, label = 'SKU 1', is_enabled = 0 WHERE key = 1""")
    sql(path, """UPDATE items SET label = 'SKU 2', length = width, width = length WHERE key = 14""")
    shop = Shop(path)
    (item, _), last = shop.stock()[0], shop.movements()[-1]
    assert (item.quantity, item.cost, item.id, item.can_order) == (16, 66, "SKU 2", False)
    assert (last.change, last.price, last.remarks) == (0, 59, (("id", "SKU 1"),))


def test_a_job_of_the_saved_shop_is_replanned_into_its_usual_folder(call):
    shutil.copy(THIRD / "shop.db", "shop.db")
    assert call("replan", 1, "--time-limit", 0.3, "--shop", "shop.db").exit_code == 0
    assert load_plan("output/kitchen") == Shop("shop.db").plan(1)


def test_a_replan_of_an_old_folder_has_each_page_with_a_trim_printed_again_once(call):
    shutil.copytree(FIRST / "kitchen", "out")
    every_sheet = f"1-{load_plan('out').num_sheets}"
    first, second = (
        json.loads(call("replan", "out", "--cut", 1, "--keep", every_sheet, "--json").stdout) for _ in range(2)
    )
    assert (first["reprint_patterns"], second["reprint_patterns"]) == (list(range(2, first["patterns"] + 1)), [])
    assert "first trims include the kerf" in " ".join(first["changes"])


@pytest.mark.parametrize("path", ["kitchen", "kitchen/plan.json"])
def test_so_has_a_replan_in_python_by_the_folder_or_its_plan_file(path):
    plan = replan(FIRST / path, keep=f"1-{load_plan(DATA / 'released' / path).num_sheets}")
    assert "first trims include the kerf" in " ".join(plan.changes)


def test_a_kept_list_that_names_drawings_needs_none_of_them(tmp_path):
    path = shutil.copy(THIRD / "shop.db", tmp_path)
    sql(path, "UPDATE lists SET data = CAST('length,width,drawing' || char(10) || '720,560,side.dxf' AS BLOB)")
    job = understood(Shop(path).job(1).state().draft, None).job
    assert ([part.size_text("mm") for part in job.parts], job.left_out) == (["720 x 560"], ())
