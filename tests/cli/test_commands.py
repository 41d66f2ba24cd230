import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import ezdxf
import pytest
from typer.main import get_command

import sawplan
from sawplan import check, load_plan
from sawplan import to_length as mm
from sawplan.cli.help import BRIEFS
from sawplan.command import app
from tests.helpers import COMMAND, DATA, SAMPLES, files_in, rows_of, run

CLEAN = DATA / "cutlists" / "clean.csv"


def test_the_main_job(call, tmp_path):
    done = call("solve", CLEAN, "--kerf", 0)
    assert done.exit_code == 0
    for said in ("Birch 18 mm", "Lower bound", "a kerf of 0", os.path.join("output", "clean")):  # noqa: PTH118
        assert said in done.stdout
    names = {name.split("/")[0] for name in files_in(tmp_path / "output" / "clean")}
    assert names == {"plan.json", "placements.csv", "dxf", "overview.dxf", "report.html", "cuts.csv", "offcuts.csv"}
    assert call("check", "output/clean").stdout.startswith("ok: 4 sheets")


def test_json_is_one_object_and_input_may_be_piped(call):
    done = call("solve", "-", "--json", "--kerf", "3", input=CLEAN.read_bytes())
    summary = json.loads(done.stdout)
    expected = {"sheets": 4, "lower_bound": 4, "optimal": True, "parts": 19, "part_area_m2": 5.010378, "materials": 3}
    assert summary.items() >= {**expected, "patterns": 4}.items()
    assert 0 < summary["utilisation"] < 1
    assert summary["seconds"] > 0
    assert "no kerf" not in done.output


@pytest.mark.parametrize(
    "flags",
    [
        "--sheet 2440", "--sheet 0x5", "--sheet 100x100", "--kerf -1", "--kerf nan", "--trim 700", "--units yd",
        "--first-cut up", "--method x", "--time-limit -1", "--formats dwg", "--batch-parts 0", "--batch-area inf",
        "--batch-parts 2", "--column length", "--column lenght=x", "--column order=Job", "--layer PARTS=a:b",
        "--encoding hex", "--stock none.csv", "--config none.toml", "--sheet 12000x1220 --formats ptx",
    ],
)  # fmt: skip
def test_bad_input_is_one_message_and_writes_nothing(flags, call, tmp_path):
    done = call("solve", CLEAN, *flags.split())
    assert (done.exit_code, done.stdout, done.stderr.count("sawplan: ")) == (2, "", 1)
    assert list(tmp_path.iterdir()) == []


def test_an_output_that_cannot_be_written_or_is_an_input_is_refused(call, tmp_path):
    shutil.copy(CLEAN, "cuts.csv")
    assert "cannot write" in call("solve", CLEAN, "--out", "cuts.csv", "--kerf", 0).stderr
    assert "is an input" in call("solve", "cuts.csv", "--out", ".", "--kerf", 0).stderr
    assert (tmp_path / "cuts.csv").read_bytes() == CLEAN.read_bytes()


def test_short_stock_writes_a_partial_plan_and_exits_1(call, tmp_path):
    (tmp_path / "stock.csv").write_text("material,thickness,length,width,quantity\nBirch,18,2440,1220,1", "utf-8")
    done = call("solve", CLEAN, "--stock", "stock.csv", "--out", "out", "--kerf", 0)
    assert done.exit_code == call("check", "out").exit_code == 1
    assert "4 of Door, 716 x 297.5, Oak veneer 18 mm" in done.stderr
    assert "Not cut" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")


def test_flags_override_the_settings_file(call, tmp_path):
    shutil.copy(DATA / "sawplan-v1.toml", "sawplan.toml")
    assert call("solve", CLEAN, "--kerf", 5, "--out", "out").exit_code == 0
    job = load_plan("out").job
    assert (job.kerf, job.trim, job.stock[0].width, job.first_cut) == (mm(5), mm(10), mm(2070), "rip")
    assert "OUTLINES" in ezdxf.readfile(tmp_path / "out" / "overview.dxf").layers
    call("solve", SAMPLES / "bookcase-inches.csv", "--out", "out")
    assert (load_plan("out").job.unit, load_plan("out").job.kerf) == ("in", mm(3.2))


def test_export_adds_formats_and_leaves_the_rest(call, tmp_path):
    call("solve", CLEAN, "--out", "out", "--layer", "PARTS=P", "--kerf", 0)
    before = files_in(tmp_path / "out")
    assert call("export", "out/plan.json", "--formats", "ptx").exit_code == 0
    after = files_in(tmp_path / "out")
    assert all(after[name] == data for name, data in before.items() if name != "plan.json")
    assert "DXF, cuts.csv, PTX" in call("check", "out").stdout
    call("export", "out", "--out", "copy")
    assert files_in(tmp_path / "copy").keys() == after.keys()


def test_check_and_export_refuse_a_broken_plan(call, tmp_path):
    call("solve", CLEAN, "--out", "out", "--kerf", 0)
    path = tmp_path / "out" / "plan.json"
    saved = json.loads(path.read_bytes())
    path.write_text(json.dumps({**saved, "sheets": saved["sheets"][1:]}), encoding="utf-8")
    assert call("check", "out").exit_code == call("export", path, "--out", "new").exit_code == 1
    path.write_text(json.dumps({**saved, "format_version": 99}), encoding="utf-8")
    assert call("check", "out").exit_code == call("export", path, "--out", "new").exit_code == 2
    assert not (tmp_path / "new").exists()


def test_one_batch_can_be_handed_to_a_saw_alone(call, tmp_path):
    call(
        "solve",
        SAMPLES / "order-book.csv",
        "--batch-parts",
        300,
        "--time-limit",
        1,
        "--formats",
        "ptx",
        "--out",
        "out",
        "--kerf",
        0,
    )
    second = [row for row in rows_of(tmp_path / "out" / "placements.csv") if row["batch"] == "2"]
    assert list((tmp_path / "out" / "ptx").glob("batch02-*"))
    assert (
        call("export", "out", "--batch", 2, "--formats", "all").exit_code == call("check", "out-batch02").exit_code == 0
    )
    alone = rows_of(tmp_path / "out-batch02" / "placements.csv")
    assert [(row["part_id"], row["x"]) for row in alone] == [(row["part_id"], row["x"]) for row in second]


@pytest.mark.skipif(sys.platform == "win32", reason="a test cannot send Ctrl-C to one process on Windows")
def test_ctrl_c_saves_the_best_plan_so_far(tmp_path):
    words = [*COMMAND, "solve", SAMPLES / "order-book.csv", "--kerf", "4", "--time-limit", "3000", "--out", tmp_path]
    restore = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(
        words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, preexec_fn=restore
    ) as process:
        next(line for line in process.stderr if line.startswith("searching"))
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    check(tmp_path)
    assert load_plan(tmp_path).utilisation > 0.9


def test_a_console_that_cannot_show_a_name_does_not_crash(tmp_path):
    environment = {
        **os.environ,
        "PYTHONIOENCODING": "ascii",
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
    }
    done = run(
        "solve",
        DATA / "cutlists" / "chinese-gbk.csv",
        "--out",
        tmp_path,
        "--formats",
        "all",
        "--kerf",
        0,
        env=environment,
    )
    assert done.returncode == 0
    assert "侧板" in {row["name"] for row in rows_of(tmp_path / "placements.csv")}


def test_help_loads_no_heavy_library():
    program = (
        "import sys, sawplan.cli; print(*{'numpy', 'numba', 'ezdxf', 'shapely', 'deap', 'fpdf'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == ""


def test_every_public_name_has_a_docstring():
    assert [
        name for name in sawplan.__all__ if (getattr(sawplan, name).__doc__ or f"{name}(").startswith(f"{name}(")
    ] == []


@pytest.mark.parametrize("command", ["", "solve", "replan", "read", "check", "export", "serve"])
def test_help_shows_no_python_types(command, call):
    text = call(*command.split(), "--help").stdout
    assert "Usage:" in text and "--help" in text
    assert not re.search(r"<\w+>|[{}]|\b(BOOLEAN|TEXT)\b", text)


@pytest.mark.parametrize("command", BRIEFS)
def test_help_has_the_usual_flags_and_examples_that_run_and_help_all_the_rest(command, call):
    brief, whole = call(command, "--help").stdout, call(command, "--help-all").stdout
    listed, every = (re.findall(r"^  (?:-h, )?(--[\w-]+)", text, re.MULTILINE) for text in (brief, whole))
    parameters = get_command(app).commands[command].params
    assert listed == BRIEFS[command].flags.split() and len(listed) <= 10
    assert set(every) == {"--help", *(each.opts[0] for each in parameters if each.param_type_name == "option")}
    assert f"{command} --help-all" in brief

    shutil.copytree(SAMPLES, ".", dirs_exist_ok=True)
    if command == "read":
        Path("kitchen.csv").write_bytes(Path("kitchen.csv").read_bytes().replace(b"quantity", b"Pcs"))
    if command == "replan":
        call("solve", "kitchen.csv", "--time-limit", 0.3, "--kerf", 0)
    for example in BRIEFS[command].examples.values():
        assert f" {command} {example}\n" in brief
        assert call(command, *shlex.split(example), *["--time-limit", 0.3] * (command != "read")).exit_code == 0


def test_a_rerun_names_the_batch_folders_that_it_has_made_stale(call, tmp_path):
    def warning(*words):
        done = call(*words)
        assert done.exit_code == 0
        return next((line for line in done.stdout.splitlines() if "stale" in line), "")

    def solve(parts, *more):
        flags = ["--kerf", 0, "--batch-parts", parts, "--out", "a (1)", "--method", "two-stage", *more]
        return warning("solve", "a.csv", *flags)

    (tmp_path / "a.csv").write_text("length,width,quantity,order\n900,500,2,A\n800,400,2,B\n", encoding="ascii")
    assert not solve(2)
    assert not any(warning("export", "a (1)", "--batch", batch) for batch in (1, 2))
    call(
        "solve", "a.csv", "--out", "a (1)-batch07", "--method", "two-stage", "--kerf", 0
    )  # another plan, with such a name
    (tmp_path / "a (1)-batch08").mkdir()
    before = files_in(tmp_path / "a (1)-batch02")
    assert not solve(2) and not warning("check", "a (1)-batch02")
    assert solve(2, "--kerf", 3).startswith("Warning: a (1)-batch01, a (1)-batch02, beside a (1), are stale")
    assert not warning("export", "a (1)", "--batch", 1)
    assert warning("replan", "a (1)", "--keep", "1-2").startswith("Warning: a (1)-batch02, beside a (1), is stale")
    assert "a (1)-batch02 is stale" in warning("check", "a (1)-batch02")
    assert "batch01, a (1)-batch02," in solve(4)
    assert files_in(tmp_path / "a (1)-batch02") == before


@pytest.mark.skipif(sys.platform == "win32", reason="a test cannot send Ctrl-C to one process on Windows")
@pytest.mark.parametrize("module", ["sawplan.model.errors", "typer", "sawplan.read.vocabulary", "numba", "ezdxf"])
def test_ctrl_c_during_an_import_gives_no_traceback(module, tmp_path):
    program = f"""
import runpy, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
def watch(event, about):
    if event == "import" and about[0] == {module!r}:
        signal.raise_signal(signal.SIGINT)
sys.addaudithook(watch)
runpy.run_module("sawplan", run_name="__main__")
"""
    words = [sys.executable, "-c", program, "solve", CLEAN, "--kerf", "3", "--method", "two-stage", "--out", tmp_path]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    assert done.returncode == 130
    assert "Traceback" not in done.stderr
