"""One small list for each way in which a real one was misread or refused. `expected.tsv` is model-labelled."""

import csv
import json
import shlex

import pytest

from tests.helpers import DATA

HARD = DATA / "hard"
with (HARD / "expected.tsv").open(encoding="utf-8", newline="") as file:
    CASES = list(csv.DictReader(file, delimiter="\t"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_it_is_read_rightly(case, call, monkeypatch):
    monkeypatch.chdir(HARD)
    done = call("read", case["file"], "--json", *case["options"].split())
    if case["may"] == "refuse":
        assert done.exit_code == 2
        assert "row 3 (Shelf): quantity '#REF!'" in done.stderr
        assert "row 4 (Rear): length '#N/A'" in done.stderr
        return
    if done.exit_code:
        assert case["may"] == "ask", done.stderr
        done = call(*shlex.split(done.stderr.splitlines()[-1])[1:])
    found = json.loads(done.stdout)
    assert (done.exit_code, found["parts"], found["materials"]) == (0, int(case["pieces"]), int(case["materials"]))
    assert found["part_area_m2"] == pytest.approx(float(case["area_m2"]), abs=1e-6)
    assert found["banding_m"] == pytest.approx(float(case["banding_m"] or found["banding_m"]))
    if case["may"] != "ask":
        assert bool(found["warnings"]) == (case["may"] == "warn"), found["warnings"]
