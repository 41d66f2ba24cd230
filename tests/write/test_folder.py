import errno
import json
import os
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

from sawplan import CheckError, Output, OutputError, Plan, check, export, load_plan, solve
from sawplan.model import machine
from tests.helpers import files_in, job_of, sheet_of

OTHER = Plan(job_of((500, 400)), (sheet_of([[0]]),))
FORMATS = Output(("dxf", "cuts"))


@pytest.fixture
def folder(tmp_path):
    export(solve(job_of((2000, 1000), (2100, 1000))), tmp_path, Output(("dxf", "ptx")))
    for name in ("notes.txt", "dxf/mine.dxf"):
        (tmp_path / name).write_text("mine", encoding="ascii")
    return tmp_path


def test_a_rerun_leaves_no_stale_file_and_touches_no_other(folder):
    export(OTHER, folder, Output(("cuts",)))
    assert sorted(files_in(folder)) == ["cuts.csv", "dxf/mine.dxf", "notes.txt", "placements.csv", "plan.json"]
    assert not (folder / "ptx").exists()


def test_a_users_own_file_of_the_same_name_is_never_replaced(folder):
    (folder / "cuts.csv").write_text("mine", encoding="ascii")
    before = files_in(folder)
    with pytest.raises(OutputError, match=r"cuts\.csv: it is there already"):
        export(OTHER, folder)
    assert files_in(folder) == before


def test_a_tampered_list_removes_nothing_outside(tmp_path):
    export(OTHER, tmp_path / "out")
    (tmp_path / "keep.csv").write_text("mine", encoding="ascii")
    (tmp_path / "out/.sawplan/files.json").write_text(
        json.dumps(["../keep.csv", str(tmp_path / "keep.csv"), 5]), "utf-8"
    )
    export(OTHER, tmp_path / "out")
    assert (tmp_path / "keep.csv").exists()


def test_a_plan_that_fails_its_check_is_never_written(folder):
    before = files_in(folder)
    with pytest.raises(CheckError):
        export(Plan(OTHER.job, ()), folder)
    assert files_in(folder) == before


@pytest.mark.parametrize(
    ("method", "error", "why"),
    [("open", errno.ENOSPC, "the disk is full"), ("replace", errno.EACCES, "open in CAD or Excel")],
)
def test_a_failure_at_any_step_leaves_the_earlier_output_whole(method, error, why, folder, monkeypatch):
    monkeypatch.setattr(machine, "LOCK_SECONDS", 0)
    before, real = files_in(folder), getattr(Path, method)
    for failing in count():
        calls = count()

        def flaky(path, *arguments, calls=calls, failing=failing, **keywords):
            is_step = method == "replace" or arguments == ("wb",)
            if is_step and next(calls) == failing:
                raise OSError(error, "refused", str(path))
            return real(path, *arguments, **keywords)

        monkeypatch.setattr(Path, method, flaky)
        try:
            export(OTHER, folder, FORMATS)
            break
        except OutputError as fault:
            assert why in str(fault)
            assert files_in(folder) == before
    assert failing >= 5


@pytest.mark.parametrize(("method", "step"), [("open", 3), ("replace", 3), ("replace", 11)])
def test_after_a_kill_the_earlier_output_is_whole_for_the_next_command(method, step, folder):
    before = files_in(folder)
    program = f"""
import itertools, os, pathlib, sys, sawplan
from tests.write.test_folder import FORMATS, OTHER
real, calls = pathlib.Path.{method}, itertools.count()
def dying(path, *arguments, **keywords):
    is_step = "{method}" == "replace" or arguments == ("wb",)
    return os._exit(9) if is_step and next(calls) == {step} else real(path, *arguments, **keywords)
pathlib.Path.{method} = dying
sawplan.export(OTHER, sys.argv[1], FORMATS)
"""
    assert subprocess.run([sys.executable, "-c", program, folder], cwd=Path(__file__).parents[2]).returncode == 9
    check(folder)
    assert files_in(folder) == before


def test_two_runs_at_once_leave_one_whole_plan(kitchen, tmp_path):
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda plan: export(plan, tmp_path), [kitchen, OTHER] * 2))
    check(tmp_path)
    assert len(list((tmp_path / "dxf").iterdir())) == load_plan(tmp_path).num_patterns


def test_a_read_only_drawing_does_not_block_later_runs(folder, monkeypatch):
    real = os.unlink

    def as_on_windows(path, *, dir_fd=None):
        if not os.stat(path, dir_fd=dir_fd).st_mode & stat.S_IWRITE:
            raise PermissionError(errno.EACCES, "Access is denied", path)
        real(path, dir_fd=dir_fd)

    monkeypatch.setattr(os, "unlink", as_on_windows)
    (folder / "overview.dxf").chmod(stat.S_IREAD)
    for _ in range(2):
        export(OTHER, folder, FORMATS)
        assert not list((folder / ".sawplan").rglob("*.dxf"))
    check(folder)


def test_a_drawing_that_cannot_be_removed_does_not_block_later_runs_or_come_back(folder, monkeypatch):
    real = os.unlink

    def held_open(path, *, dir_fd=None):
        if str(path).endswith("overview.dxf"):
            raise PermissionError(errno.EACCES, "in use", path)
        real(path, dir_fd=dir_fd)

    with monkeypatch.context() as patch:
        patch.setattr(os, "unlink", held_open)
        for _ in range(2):
            export(OTHER, folder, FORMATS)
    check(folder)
    export(OTHER, folder, FORMATS)
    assert not list((folder / ".sawplan").rglob("*.dxf"))
