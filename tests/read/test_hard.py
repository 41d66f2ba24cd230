"""One small list for each way in which a real one was misread or refused. `expected.tsv` is model-labelled."""

import csv
import json
import shlex

import pytest

from tests.helpers import DATA

HARD = DATA / "hard"
HARDER = DATA / "harder"


def cases_in(folder):
    with (folder / "expected.tsv").open(encoding="utf-8", newline="") as file:
        return pytest.mark.parametrize(
            "case", list(csv.DictReader(file, delimiter="\t")), ids=lambda case: case["file"]
        )


@cases_in(HARD)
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


@cases_in(HARDER)
def test_it_is_read_rightly_unaided_or_by_the_best_guess(case, call, monkeypatch):
    monkeypatch.chdir(HARDER)
    done = call("read", case["file"], "--json", *case["options"].split())
    if done.exit_code:
        assert case["may"] == "ask", done.stderr
        assert "--skip-bad-rows" not in done.stderr
        done = call(*shlex.split(done.stderr.splitlines()[-1])[1:])
    found = json.loads(done.stdout)
    assert (done.exit_code, found["parts"], found["materials"]) == (0, int(case["pieces"]), int(case["materials"]))
    assert found["part_area_m2"] == pytest.approx(float(case["area_m2"]), abs=1e-6)
    assert found["banding_m"] == pytest.approx(float(case["banding_m"] or 0))
    parts = [row["part"] for table in found["tables"] for row in table["rows"] if row["part"]]
    along = sum(part["quantity"] * part.get(part["grain"], 0) for part in parts)
    along *= {"mm": 0.001, "in": 0.0254}[found["unit"]]
    assert along == pytest.approx(float(case["along_grain_m"] or along))
