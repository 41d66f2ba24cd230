"""What release a357ca3 saved opens whole."""

import json
import shutil
from pathlib import Path

import pytest

from sawplan import Shop, load_plan, replan
from tests.helpers import DATA, files_in, rows_of, set_aside_in

RELEASED = DATA / "released" / "a357ca3"


@pytest.mark.parametrize(("name", "status", "has_trims"), [("workbench", 0, False), ("hotel", 1, True)])
def test_a_saved_folder_passes_with_a_warning_of_its_trims_until_it_is_exported(name, status, has_trims, call):
    shutil.copytree(RELEASED / name, "out")
    done = call("check", "out")
    assert (done.exit_code, done.stdout[:3], "sawplan export out" in done.stdout) == (status, "ok:", has_trims)
    assert ("sawplan export out" in call("export", "out", "--formats", "labels").stdout) == has_trims
    done = call("export", "out")
    assert (done.exit_code, "Print them again" in done.stdout) == (status, has_trims)
    done = call("check", "out")
    assert (done.exit_code, done.stdout[:3], "Warning" in done.stdout) == (status, "ok:", False)
    assert load_plan("out") == load_plan(RELEASED / name)
    assert set_aside_in(Path("out"))[0].items() <= files_in(RELEASED / name).items()


def test_the_old_numbers_pass_only_in_an_old_folder_and_only_if_they_are_right(call):
    shutil.copytree(RELEASED / "hotel", "out")
    old = Path("out/cuts.csv").read_bytes()
    fence = rows_of(Path("out/cuts.csv"))[0]["fence"].encode()
    Path("out/cuts.csv").write_bytes(old.replace(b",%b," % fence, b",77,", 1))
    assert "cuts.csv, row 2" in call("check", "out").stderr
    call("export", "out")
    Path("out/cuts.csv").write_bytes(old)
    assert "cuts.csv, row 2" in call("check", "out").stderr


def test_the_saved_shop_has_its_jobs_and_its_stock(tmp_path):
    shop = Shop(shutil.copy(RELEASED / "shop.db", tmp_path))
    assert [job.state for job in shop.jobs()] == ["partly cut", "on hold", "cut", "planned"]
    assert ("Print the pages" in shop.notices[-1], Shop(shop.path).notices) == (True, [])
    assert sum(item.quantity or 0 for item, _ in shop.stock()) == 35
    assert len(shop.plan(4).job.bars_left_out) > 0


def test_a_replan_of_an_old_folder_has_each_page_with_a_trim_printed_again_once(call):
    shutil.copytree(DATA / "released" / "kitchen", "out")
    every_sheet = f"1-{load_plan('out').num_sheets}"
    first, second = (
        json.loads(call("replan", "out", "--cut", 1, "--keep", every_sheet, "--json").stdout) for _ in range(2)
    )
    assert (first["reprint_patterns"], second["reprint_patterns"]) == (list(range(2, first["patterns"] + 1)), [])
    assert "first trims include the kerf" in " ".join(first["changes"])


@pytest.mark.parametrize("path", ["kitchen", "kitchen/plan.json"])
def test_so_has_a_replan_in_python_by_the_folder_or_its_plan_file(path):
    plan = replan(DATA / "released" / path, keep=f"1-{load_plan(DATA / 'released' / path).num_sheets}")
    assert "first trims include the kerf" in " ".join(plan.changes)
