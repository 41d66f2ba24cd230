"""Nothing is lost: kills, rivals, a full disk, damage, and other versions."""

import random
import shutil
import subprocess
import sys
import time
from datetime import date

import pytest

from sawplan import InputError, OutputError, Shop
from sawplan.api import replan
from sawplan.shop.store import Store
from sawplan.shop.understood import understood
from sawplan.workflow.editor import Editor
from tests.helpers import DATA, mm, run
from tests.shop.helpers import (
    DOOR,
    HEADER,
    PARTS,
    STOCK,
    TOPS,
    listed,
    on_hand,
    reserved,
    searched,
    solve,
    sql,
    to_order,
)

UNCUT, CUT = {2500: 4, "R1": 1}, {2500: 2, "R1": 1, "J1-1": 2}
START = "import io, os, sys\nfrom sawplan import Shop\nfrom sawplan.shop.store import Store\n"

# Dies at the given statement. With a cache of one page, the file is half written by then.
DYING = """
connect, left = Store._connect, int(sys.argv[2])
def trace(statement):
    global left
    left -= statement.split()[0] in ("INSERT", "UPDATE", "COMMIT")
    if left < 0:
        os._exit(9)
def dying(self, mode):
    db = connect(self, mode)
    db.execute("PRAGMA cache_size = 1")
    db.set_trace_callback(trace)
    return db
shop = Shop(sys.argv[1])
Store._connect = dying
shop.mark_cut(1)
"""


def start(script, *arguments):
    command = [sys.executable, "-c", START + script, *map(str, arguments)]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def test_a_process_that_dies_at_any_write_has_booked_nothing(shop):
    solve(shop, TOPS)
    whole, half_written = shop.path.read_bytes(), 0
    for statement in range(100):
        with start(DYING, shop.path, statement) as process:
            if process.wait() == 0:
                break
        assert process.returncode == 9
        half_written += shop.path.read_bytes() != whole
        assert (on_hand(Shop(shop.path)), shop.jobs()[0].num_cut) == (UNCUT, 0)
    assert (on_hand(shop), shop.jobs()[0].num_cut) == (CUT, 2)
    assert half_written


def test_a_process_that_is_killed_at_any_time_leaves_whole_steps(shop):
    solve(shop, TOPS)
    script = "shop = Shop(sys.argv[1])\nprint(flush=True)\nwhile True: shop.mark_cut(1); shop.undo_cut(1)"
    for seed in range(6):
        with start(script, shop.path) as process:
            process.stdout.readline()
            time.sleep(random.Random(seed).uniform(0.05, 0.2))
            process.kill()
        assert (on_hand(Shop(shop.path)), shop.jobs()[0].num_cut) in ((UNCUT, 0), (CUT, 2))
    assert len(shop.movements()) > 2


def at_once(script, path, count=2):
    processes = [start(f"print(flush=True)\ninput()\nshop = Shop(sys.argv[1])\n{script}", path) for _ in range(count)]
    for process in processes:
        process.stdout.readline()
    for process in processes:
        print(file=process.stdin, flush=True)
    for process in processes:
        process.communicate()
    assert [process.returncode for process in processes] == [0] * count


def test_two_processes_make_one_shop_and_lose_no_delivery(tmp_path):
    delivery = STOCK.replace("R1", "").encode()
    at_once(f"for _ in range(25): shop.receive(io.BytesIO({delivery!r}))", tmp_path / "new.db")
    assert [item.quantity for item, _ in Shop(tmp_path / "new.db").stock()] == [200, 50, 0]


def test_two_processes_cut_a_sheet_once_and_do_not_share_an_offcut(shop):
    solve(shop, TOPS)
    at_once(f"shop.mark_cut(1)\nshop.solve(io.BytesIO({DOOR.encode()!r}), kerf=0, time_limit=0.3)", shop.path)
    assert (on_hand(shop), reserved(shop)) == (CUT, {"R1": 1, 2500: 1})


def test_a_full_disk_changes_nothing_and_says_so(shop, monkeypatch):
    job, before, connect = solve(shop, TOPS), shop.path.read_bytes(), Store._connect

    def with_no_room(self, mode):
        db = connect(self, mode)
        db.execute("PRAGMA max_page_count = 1")  # as large as it is now
        return db

    with monkeypatch.context() as full:
        full.setattr(Store, "_connect", with_no_room)
        with pytest.raises(OutputError, match=r"the disk is full\. Nothing was changed"):
            shop.receive(listed(HEADER + "".join(f"Oak,19,{500 + at},400,1,,,yes,\n" for at in range(300))))
    assert (shop.path.read_bytes(), on_hand(shop)) == (before, UNCUT)
    shop.mark_cut(job)
    assert on_hand(shop) == CUT


def test_a_disk_that_refuses_the_journal_changes_nothing(shop):
    resource = pytest.importorskip("resource")
    solve(shop, TOPS)
    before = shop.path.read_bytes()
    result = run(
        "done", 1, "--shop", shop.path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000))
    )
    assert (result.returncode, "the disk is full" in result.stderr, "Traceback" in result.stderr) == (2, True, False)
    assert (on_hand(shop), shop.path.read_bytes()) == (UNCUT, before)


DAMAGE = {
    "cut short": lambda data: data[: len(data) // 2],
    "a page of noise": lambda data: data[:20480] + random.Random(0).randbytes(4096) + data[24576:],
    "no header": lambda data: bytes(100) + data[100:],
    "a stock list": lambda data: STOCK.encode(),
    "one byte": lambda data: b"x",
    "another program's": lambda data: data[:68] + b"ABCD" + data[72:],
    "newer": lambda data: data[:60] + (99).to_bytes(4) + data[64:],
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_a_file_that_is_damaged_or_newer_is_refused_and_untouched(shop, call, tmp_path, kind):
    solve(shop, TOPS)
    shop.path.write_bytes(data := DAMAGE[kind](shop.path.read_bytes()))
    (tmp_path / "list.csv").write_text(STOCK, encoding="utf-8")
    for words in (
        ["jobs"],
        ["done", 1],
        ["stock", "--add", "list.csv"],
        ["solve", "list.csv"],
        ["serve", "--no-browser"],
    ):
        result = call(*words, "--shop", "shop.db")
        assert result.exit_code == 2
        assert ("version 99, from a newer sawplan" if kind == "newer" else "shop.db is damaged") in result.stderr
    assert shop.path.read_bytes() == data
    assert sorted(path.name for path in tmp_path.iterdir()) == ["list.csv", "shop.db"]


def test_a_damaged_plan_is_a_message_and_the_stock_can_still_be_saved(shop):
    solve(shop, TOPS)
    sql(shop.path, "UPDATE plans SET data = substr(data, 1, 50)")
    with pytest.raises(InputError, match="damaged"):
        Shop(shop.path).plan(1)
    assert on_hand(shop) == UNCUT


def test_a_shop_that_is_gone_or_has_become_newer_is_not_written_to(shop):
    sql(shop.path, "PRAGMA user_version = 99")
    with pytest.raises(InputError, match="newer"):
        shop.receive(listed(STOCK))
    shop.path.unlink()
    with pytest.raises(OutputError, match="cannot be opened"):
        shop.jobs()
    assert not shop.path.exists()


def test_a_dated_copy_is_kept_before_a_migration(tmp_path):
    shop = Shop(shutil.copy(DATA / "shop-v4.db", tmp_path))
    (copy,) = tmp_path.glob(f"shop-v4-{date.today().year}-*-v4.db")
    assert (str(copy) in shop.notices[0], Shop(shop.path).notices) == (True, [])
    for table in ("items", "movements", "sheets", "jobs"):
        assert sql(copy, f"SELECT * FROM {table}") == sql(DATA / "shop-v4.db", f"SELECT * FROM {table}") != []


def test_a_migration_that_fails_changes_nothing(tmp_path, monkeypatch):
    def interrupt(db):
        raise KeyboardInterrupt

    monkeypatch.setattr("sawplan.shop.migrations._count_owed_bar_parts", interrupt)
    with pytest.raises(KeyboardInterrupt):
        Shop(shutil.copy(DATA / "shop-v4.db", tmp_path))
    assert (tmp_path / "shop-v4.db").read_bytes() == (DATA / "shop-v4.db").read_bytes()


@pytest.mark.parametrize("version", [4, 5, 6, 7, 8])
def test_a_migrated_shop_has_the_tables_of_a_new_one(shop, tmp_path, version):
    def tables(path):
        names = sql(path, "SELECT type, name FROM sqlite_master ORDER BY name")
        return [
            (name, sql(path, f"PRAGMA {kind}_info({name})"), sql(path, f"PRAGMA foreign_key_list({name})"))
            for kind, name in names
        ]

    migrated = Shop(shutil.copy(DATA / f"shop-v{version}.db", tmp_path))
    assert (tables(migrated.path), sql(migrated.path, "PRAGMA foreign_key_check")) == (tables(shop.path), [])


def test_version_4_opens_whole(tmp_path):
    shop = Shop(shutil.copy(DATA / "shop-v4.db", tmp_path))
    state = shop.job(1).state()
    assert (state.marks.cut, state.marks.locked, state.marks.made) == ({1}, {2}, {3: {1, 2}})
    assert (state.at_sheet, state.change.cause, shop.share_key()) == (3, "edits", "a sample key")
    assert Editor(state, shop.plan(1)).tray.total() == 1
    work = shop.job(1).search_on(state.version)
    work.save(searched(work))
    assert shop.job(1).state().marks == state.marks


def test_version_5_opens_whole(tmp_path):
    shop = Shop(shutil.copy(DATA / "shop-v5.db", tmp_path))
    grains = {item.material.name: (item.has_grain, item.is_grain_stated) for item, _ in shop.stock()}
    assert grains == {"Oak": (True, False), "Walnut": (False, True), "MDF": (False, False)}
    assert [job.state for job in shop.jobs()] == ["planned"]
    assert shop.plan(1).job.kerf == mm(2.2)


def test_a_changed_plan_is_stored_as_its_difference_and_comes_back_whole(shop):
    job = solve(shop, PARTS + "".join(f"P{at},{2000 + at},1200,1,HDF,6\n" for at in range(80)) + "Lid,90,80,1,HDF,6\n")
    plans = [shop.plan(job), *(replan(job, shop=shop, again="Lid") for _ in range(3))]
    rows = sql(shop.path, "SELECT base, length(data) FROM plans ORDER BY key")
    assert [base for base, _ in rows] == [None, 1, 1, 1] and rows[-1][1] < rows[0][1]
    store = Shop(shop.path).job(job).store
    assert [store.stored_plan(key) for key in (1, 2, 3, 4)] == plans


def test_version_6_opens_whole(tmp_path):
    shop = Shop(shutil.copy(DATA / "shop-v6.db", tmp_path))
    state, plan = shop.job(1).state(), shop.plan(1)
    assert sql(shop.path, "SELECT base FROM plans ORDER BY key") == [(None,), (None,), (2,)]
    assert (state.is_up_to_date, state.change.cause, plan.cut, plan.job.prices.pass_price) == (True, "recut", (1,), 0.5)
    assert (plan.job.num_pieces, shop.job(1).take_back(state.version).checked.plan.job.num_pieces) == (43, 42)


def test_the_answers_of_version_7_become_the_lists_settings(tmp_path):
    shop = Shop(shutil.copy(DATA / "shop-v7-answers.db", tmp_path))
    state = shop.job(1).state()
    now = understood(state.draft, None)
    assert (state.is_up_to_date, now.understanding.questions) == (True, [])
    assert [(part.name, part.length, part.quantity) for part in now.job.parts] == [
        ("Полка", mm(720), 1),
        ("Бок", mm(600), 1),
    ]


def test_version_8_opens_whole(tmp_path):
    shop = Shop(shutil.copy(DATA / "shop-v8.db", tmp_path))
    assert [str(mapping.description) for mapping in shop.layouts()] == [
        "--column quantity=Mult, --column unused=Grp",
        "--exporter polyboard",
    ]
    assert shop.plan(1).job.parts[0].fields == (("Grp", "1"),)
    assert [understood(shop.job(number).state().draft, None).job.num_pieces for number in (1, 2)] == [15, 9]


def test_version_7_opens_whole(tmp_path):
    shop = Shop(shutil.copy(DATA / "shop-v7.db", tmp_path))
    assert [job.status for job in shop.jobs()] == ["part of job 3", "part of job 3", "partly cut"]
    assert (shop.jobs()[2].name, to_order(shop)) == ("Hall", {2500: (1, 125, [3])})
    shop.undo(2)
    assert to_order(shop) == {2500: (2, 118, [3])}
