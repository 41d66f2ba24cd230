import subprocess
import sys
from dataclasses import replace

import pytest

from sawplan import CheckError, Material, Output, OutputError, check, export
from sawplan.layout.checked import Checked
from sawplan.write import second_writer
from sawplan.write.folder import Folder
from sawplan.write.formats import FORMATS, chosen
from sawplan.write.saving import write_plan
from tests.helpers import SAMPLES, awkward_plan, files_in

FILES = Output(("dxf", "cam", "report", "cuts", "offcuts", "ptx", "autocut"), layers={"PARTS": "100% parts"})


@pytest.fixture
def statuses(monkeypatch):
    """Any plan counts as large. Returns the second processes' exit statuses, once they are over."""
    processes, real = [], subprocess.Popen
    monkeypatch.setattr(second_writer, "LEAST_WORK", 1)
    monkeypatch.setattr(second_writer, "num_cores", lambda: 2)
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: processes.append(real(*a, **k)) or processes[-1])
    return lambda: [process.poll() for process in processes]


def contents(folder):
    return {name: data for name, data in files_in(folder).items() if not name.endswith("CUT")}


@pytest.mark.parametrize("is_awkward", [False, True])
def test_two_processes_write_what_one_does(is_awkward, kitchen, tmp_path, request):
    plan = awkward_plan() if is_awkward else kitchen
    alone = export(plan, tmp_path / "one", FILES)
    statuses = request.getfixturevalue("statuses")
    shared = export(plan, tmp_path / "two", FILES)
    assert statuses() == [0]
    assert [path.relative_to(tmp_path / "two") for path in shared] == [p.relative_to(tmp_path / "one") for p in alone]
    assert contents(tmp_path / "two") == contents(tmp_path / "one")
    assert sorted(path.name for path in (tmp_path / "two/.sawplan").iterdir() if path.name != "lock") == ["files.json"]
    check(tmp_path / "two")


@pytest.mark.parametrize(
    "command", [[sys.executable, "-c", "exit(1)"], [sys.executable, "-c", ""], ["no such program"]]
)
def test_without_the_second_process_the_first_writes_all(command, kitchen, tmp_path, statuses, monkeypatch):
    monkeypatch.setattr(second_writer, "child_command", lambda *_: command)
    export(kitchen, tmp_path, FILES)
    assert len(list((tmp_path / "dxf").iterdir())) == kitchen.num_patterns
    check(tmp_path)


def test_a_fault_in_the_first_process_ends_the_second_and_leaves_the_folder_alone(kitchen, tmp_path, statuses):
    export(kitchen, tmp_path, Output(("cuts",)))
    (tmp_path / "report.html").write_text("mine", encoding="ascii")
    before = files_in(tmp_path)
    wrong = replace(kitchen, sheets=(replace(kitchen.sheets[0], material=Material("other")),))
    with pytest.raises(CheckError):
        write_plan(Folder(tmp_path), wrong, FILES, lambda: Checked.of(wrong), lambda progress: None)
    with pytest.raises(OutputError, match="is not sawplan's"):
        export(kitchen, tmp_path, FILES)
    assert len(statuses()) == 2 and None not in statuses()
    assert files_in(tmp_path) == before
    assert not list((tmp_path / ".sawplan").rglob("*.dxf"))


def test_the_command_line_shares_the_work_too(call, statuses):
    assert call("solve", SAMPLES / "kitchen.csv", "--time-limit", 0.3, "--out", "out", "--kerf", 0).exit_code == 0
    assert statuses() == [0]
    assert call("check", "out").exit_code == 0


def test_the_slowest_two_formats_are_parted_and_a_small_plan_has_one_process(kitchen, request):
    formats = chosen(Output(), kitchen.job)
    assert second_writer.share_of(formats, kitchen) == []
    request.getfixturevalue("statuses")
    other = second_writer.share_of(formats, kitchen)
    assert FORMATS["report"] in other and FORMATS["dxf"] not in other
