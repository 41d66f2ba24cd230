"""No command destroys what the user has made, and each says truly what it has saved."""

import errno
import json
import os
import re
from itertools import count
from pathlib import Path

import pytest

from sawplan import Output, Shop, check, export, load_plan
from sawplan.cli import summary
from sawplan.model import machine
from sawplan.shop import cutting
from sawplan.write import folder as folder_module
from tests.helpers import SAMPLES, files_in, rows_of, set_aside_in

OUT = Path("out")
SOLVE = ("solve", SAMPLES / "vanity.csv", "--kerf", 3, "--out", OUT, "--method", "two-stage")
WITH_STOCK = (*SOLVE, "--stock", SAMPLES / "stock.csv")
IN_SHOP = (*SOLVE, "--shop", "shop.db")


def draw_a_note(drawing):
    import ezdxf

    document = ezdxf.readfile(drawing)
    document.modelspace().add_text("Drill first", dxfattribs={"layer": "MINE"})
    document.save()


@pytest.fixture
def edited(call):
    """Plan a job, then change a drawing and the stock list. Return those two files."""
    call(*WITH_STOCK)
    drawing, stock = min((OUT / "dxf").iterdir()), OUT / "stock-after.csv"
    times = drawing.stat()
    draw_a_note(drawing)
    os.utime(drawing, ns=(times.st_atime_ns, times.st_mtime_ns))  # The clock must not matter.
    stock.write_bytes(stock.read_bytes() + b"Walnut,900,400,1,,19,yes,yes,mm,W1,0\r\n")
    return {path.relative_to(OUT).as_posix(): path.read_bytes() for path in (drawing, stock)}


@pytest.mark.parametrize(
    "commands",
    [
        [("export", OUT, "--pass-price", 0.5)],
        [WITH_STOCK],
        [(*SOLVE, "--formats", "none")],
        [("export", OUT, "--formats", "ptx"), ("replan", OUT, "--time-limit", 0.1)],
    ],
    ids=["a new price", "a second solve", "fewer formats", "another format, then a replan"],
)
def test_changed_files_move_to_earlier_once_and_the_summary_says_so(commands, edited, call):
    said = "".join(call(*words).stdout for words in commands)
    assert {name: data for dated in set_aside_in(OUT) for name, data in dated.items()} == edited
    for dated in (OUT / "earlier").iterdir():
        assert re.match(r"\d{4}-\d\d-\d\d-\d{6}", dated.name) and f"moved to {dated}" in said
    assert all(name in said for name in edited)
    check(OUT)
    before = set_aside_in(OUT)
    assert "moved to" not in call(*commands[-1]).stdout
    assert set_aside_in(OUT) == before


def test_unchanged_files_leave_nothing_behind(call):
    for words in (
        WITH_STOCK,
        ("replan", OUT, "--cut", 1),
        ("replan", OUT, "--again", "Side"),
        ("export", OUT, "--pass-price", 1),
    ):
        assert call(*words).exit_code == 0
        for path in OUT.rglob("*.*"):
            path.touch()
    assert not (OUT / "earlier").exists()


def test_two_edits_within_a_second_are_both_kept(kitchen, tmp_path):
    for note in (b"one", b"two", b"three"):
        export(kitchen, tmp_path, Output(("cuts",)))
        (tmp_path / "cuts.csv").write_bytes(note)
    assert set_aside_in(tmp_path) == [{"cuts.csv": b"one"}, {"cuts.csv": b"two"}]


def test_a_folder_that_was_copied_without_its_list_loses_no_edit(edited, call):
    (OUT / ".sawplan" / "files.json").unlink()
    assert "no record of whether you changed" in call("export", OUT).stdout
    (kept,) = set_aside_in(OUT)
    assert kept.items() >= edited.items()


@pytest.mark.parametrize("is_in_shop", [False, True])
def test_a_plan_with_cut_sheets_that_another_job_replaces_is_kept(is_in_shop, call):
    call(*SOLVE)
    call("replan", OUT, "--cut", "1-2")
    begun = (OUT / "plan.json").read_bytes()
    done = call(*(IN_SHOP if is_in_shop else SOLVE))
    assert (done.exit_code, load_plan(OUT).cut, set_aside_in(OUT)) == (0, (), [{"plan.json": begun}])
    assert "has sheets 1-2 marked as cut, so it has moved to" in done.stdout
    assert load_plan(*(OUT / "earlier").iterdir()).cut == (1, 2)


def test_it_is_kept_also_if_the_other_job_has_the_same_sheets_marked(call, kitchen):
    call(*SOLVE)
    call("replan", OUT, "--cut", 1)
    export(kitchen, "kitchen")
    call("replan", "kitchen", "--cut", 1, "--time-limit", 0.1, "--out", OUT)
    assert load_plan(*(OUT / "earlier").iterdir()).job.name == "vanity"


def fail_renames(monkeypatch, is_failing, error=None):
    """Make each rename fail for which `is_failing` holds of its number."""
    real, numbers = Path.replace, count()

    def rename(path, target):
        if is_failing(next(numbers)):
            raise error or PermissionError(errno.EACCES, "Access is denied", str(path))
        return real(path, target)

    monkeypatch.setattr(Path, "replace", rename)
    monkeypatch.setattr(machine, "LOCK_PAUSE", 0)


def test_a_write_that_fails_leaves_the_edits_where_they_were(edited, call, monkeypatch):
    before = files_in(OUT)
    fail_renames(monkeypatch, lambda number: number == 12, OSError(errno.EIO, "Input/output error"))
    done = call(*WITH_STOCK)
    assert (done.exit_code, "as it was" in done.stderr, files_in(OUT)) == (2, True, before)


def test_a_virus_scanners_lock_on_every_file_is_waited_out(call, monkeypatch):
    call(*SOLVE)
    fail_renames(monkeypatch, lambda number: number % 3 < 2)
    assert call(*WITH_STOCK).exit_code == 0
    assert load_plan(OUT).job.inventory.is_given


def test_it_is_waited_out_in_the_roll_back_too(call, monkeypatch):
    call(*SOLVE)
    before = files_in(OUT)
    fail_renames(monkeypatch, lambda number: number == 12, OSError(errno.EIO, "Input/output error"))
    fail_renames(monkeypatch, lambda number: number % 2 == 0)
    done = call(*WITH_STOCK)
    assert (done.exit_code, "as it was" in done.stderr, files_in(OUT)) == (2, True, before)


def test_a_roll_back_that_fails_is_not_called_a_success(call, monkeypatch):
    call(*SOLVE)
    before = files_in(OUT)
    with monkeypatch.context() as patch:
        patch.setattr(machine, "LOCK_SECONDS", 0)
        fail_renames(patch, lambda number: number >= 12)
        done = call(*WITH_STOCK)
    assert (done.exit_code, "as it was" in done.stderr, "only partly replaced" in done.stderr) == (2, False, True)
    assert call("check", OUT).exit_code == 0
    assert files_in(OUT) == before


def interrupt(*arguments, **keywords):
    raise KeyboardInterrupt


@pytest.mark.parametrize("words", [WITH_STOCK, IN_SHOP], ids=["folder", "shop"])
def test_a_ctrl_c_at_any_rename_says_that_nothing_changed(words, call, monkeypatch):
    call(*SOLVE, "--formats", "none")
    before = files_in(OUT)
    for step in count():
        with monkeypatch.context() as patch:
            fail_renames(patch, lambda number, step=step: number == step, KeyboardInterrupt())
            done = call(*words, "--formats", "none")
        if done.exit_code == 0:
            break
        assert (done.exit_code, "as it was" in done.stderr, files_in(OUT)) == (130, True, before)
        assert words != IN_SHOP or ("has not kept the job" in done.stderr and Shop("shop.db").jobs() == [])
    assert step >= 6


@pytest.mark.parametrize("moment", ["clearing up", "the summary"])
def test_a_ctrl_c_after_the_files_went_in_says_so_and_the_shop_keeps_the_job(moment, edited, call, monkeypatch):
    real = folder_module._clear

    def clear(staging):
        if load_plan(OUT).job.inventory.offcut_prefix:
            raise KeyboardInterrupt
        real(staging)

    if moment == "clearing up":
        monkeypatch.setattr(folder_module, "_clear", clear)
    else:
        monkeypatch.setattr(summary, "print_summary", interrupt)
    done = call(*IN_SHOP)
    said = done.stderr.splitlines()[-1]
    assert (done.exit_code, "as it was" in said) == (130, False)
    assert said.startswith(f"Interrupted. The new files are in {OUT}. The work that they replaced is kept in")
    assert said.endswith("The shop has kept it as job 1, with its stock reserved.")
    assert (Shop("shop.db").plan(1), set_aside_in(OUT)) == (load_plan(OUT), [edited])


def test_a_ctrl_c_between_a_replans_two_saves_says_how_to_get_the_files(call, monkeypatch):
    call(*IN_SHOP)
    with monkeypatch.context() as patch:
        patch.setattr(folder_module, "save", interrupt)
        said = call("replan", 1, "--shop", "shop.db", "--again", "Side").stderr
    assert "Any earlier output is as it was. The shop has the new plan. To write its files, run: sawplan" in said
    assert call(*said.rpartition("run: sawplan")[2].split()).exit_code == 0
    assert load_plan(OUT).job.num_pieces == Shop("shop.db").plan(1).job.num_pieces == 9


def test_a_ctrl_c_in_a_shops_command_says_whether_it_was_booked(call, monkeypatch):
    call(*IN_SHOP)
    with monkeypatch.context() as patch:
        patch.setattr(cutting, "mark_cut", interrupt)
        assert call("done", 1, "--shop", "shop.db").stderr == "Interrupted. The shop is as it was.\n"
    monkeypatch.setattr("sawplan.cli.shop_commands.print_receipt", interrupt)
    assert call("done", 1, "--shop", "shop.db").stderr == "Interrupted. The shop has saved the change.\n"


STOCK = ("stock", "--shop", "shop.db")


@pytest.mark.parametrize("sample", ["kitchen.csv", "stock.csv"])
def test_an_export_of_the_stock_never_replaces_a_users_own_file(sample, call):
    Path("mine.csv").write_bytes(own := (SAMPLES / sample).read_bytes())
    done = call(*STOCK, "--add", SAMPLES / "stock.csv", "--export", "mine.csv")
    assert (done.exit_code, "not a stock list that sawplan wrote" in done.stderr) == (2, True)
    assert files_in(Path()) == {"mine.csv": own}


def test_it_replaces_its_own_list_and_keeps_one_that_was_edited(call):
    for _ in range(2):
        assert call(*STOCK, "--add", SAMPLES / "stock.csv", "--again", "--export", "s.csv").exit_code == 0
    assert (rows_of(Path("s.csv"))[3]["quantity"], Path("earlier").exists()) == ("8", False)
    Path("s.csv").write_bytes(counted := Path("s.csv").read_bytes().replace(b",8,", b",7,"))
    assert "has moved to" in call(*STOCK, "--export", "s.csv").stdout
    assert (rows_of(Path("s.csv"))[3]["quantity"], set_aside_in(Path())) == ("8", [{"s.csv": counted}])


@pytest.mark.parametrize(
    "words",
    [
        ["jobs"],
        ["jobs", "--json"],
        ["stock"],
        ["stock", "--export", "s.csv"],
        ["stock", "--spelling", "a=b"],
        ["layouts"],
    ],
    ids=" ".join,
)
def test_a_command_that_only_reads_makes_no_shop(words, call, tmp_path):
    done = call(*words, "--shop", "folder/shpo.db")
    assert (done.exit_code, "there is no shop" in done.stderr) == (2, True)
    assert call(*words).exit_code == (2 if words[1:] and words[0] == "stock" else 0)
    assert list(tmp_path.iterdir()) == []


def test_nor_does_read(call, tmp_path):
    done = call("read", SAMPLES / "vanity.csv", "--shop", "shpo.db")
    assert (done.exit_code, "There is no shop shpo.db" in done.stderr, list(tmp_path.iterdir())) == (0, True, [])


def test_bars_without_a_length_give_status_1_like_any_unplanned_part(call):
    bench = ("solve", SAMPLES / "workbench.csv", "--kerf", 3, "--out", OUT)
    for words in (bench, ("check", OUT), ("export", OUT), ("replan", OUT)):
        done = call(*words)
        assert (done.exit_code, "Not planned: bars" in done.output) == (1, True)
    assert call("replan", OUT, "--parts", SAMPLES / "workbench.csv", "--bar", 3000).exit_code == 0
    assert call(*bench, "--bar", 3000).exit_code == call(*bench, "--skip-rows", "4-8").exit_code == 0


def test_an_offcut_that_a_recut_uses_is_no_longer_one_to_keep(call):
    Path("door.csv").write_text("name,length,width\nDoor,1100,1220\n", encoding="ascii")
    call("solve", "door.csv", "--kerf", 4, "--min-offcut", "200x100", "--out", OUT)
    assert "Offcuts to keep: 1336 x 1220." in (OUT / "report.html").read_text(encoding="utf-8")
    result = json.loads(call("replan", OUT, "--cut", 1, "--again", "Door", "--json").stdout)
    assert (result["offcuts"], [row["length"] for row in rows_of(OUT / "offcuts.csv")]) == (1, ["232"])
    report = (OUT / "report.html").read_text(encoding="utf-8")
    assert ("Offcuts to keep: 232 x 1220." in report, "(cut up again in this job)" in report) == (True, True)
    assert "1 offcut to keep" in call("replan", OUT).stdout
