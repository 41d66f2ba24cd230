"""What release 5c63a7a offered: its Python API, flags, JSON keys, table columns and saved folders. Only add to this."""

import inspect
import json
import shutil

import pytest

import sawplan
from sawplan import to_length as mm
from tests.helpers import DATA, files_in, rows_of, set_aside_in

RELEASED = DATA / "released"
FOLDERS = {"kitchen": "kitchen.csv", "bookcase": "bookcase-inches.csv", "batches": "orders.csv"}
NEEDED = inspect.Parameter.empty
POSITIONAL = {
    "Bound": {"material": NEEDED, "sheets": NEEDED, "is_met": NEEDED},
    "Job": {
        "parts": NEEDED, "stock": (sawplan.Stock(mm(2440), mm(1220)),), "kerf": 0, "trim": 0, "unit": "mm",
        "first_cut": "any", "batch_parts": None, "batch_area": None, "min_offcut": (mm(300), mm(100)), "name": "job",
        "notes": (),
    },
    "Material": {"name": "", "thickness": None},
    "Part": {
        "id": NEEDED, "length": NEEDED, "width": NEEDED, "quantity": 1, "name": "", "material": sawplan.Material(),
        "order": "", "grain": None, "edges": ("", "", "", ""), "finished": None,
    },
    "Piece": {"part": NEEDED, "is_rotated": False},
    "Plan": {"job": NEEDED, "sheets": NEEDED, "bounds": (), "uncut": ()},
    "Progress": {"phase": NEEDED, "done": NEEDED},
    "Sheet": {"stock": NEEDED, "material": NEEDED, "first_cut": NEEDED, "strips": NEEDED, "batch": 1},
    "Stack": {"pieces": NEEDED},
    "Stock": {
        "length": NEEDED, "width": NEEDED, "material": None, "quantity": None, "cost": None, "has_grain": False,
        "is_offcut": False,
    },
    "Strip": {"stacks": NEEDED},
    "check": {"plan": NEEDED},
    "export": {"plan": NEEDED, "out": NEEDED, "output": None},
    "load_plan": {"path": NEEDED},
    "read_parts": {"source": NEEDED},
    "solve": {"job": NEEDED},
    "to_length": {"value": NEEDED, "unit": "mm"},
}  # fmt: skip
KEYWORDS = {
    "check": {"progress": None},
    "export": {"progress": None},
    "read_parts": {
        "sheet": None, "stock": None, "kerf": 0, "trim": 0, "units": None, "no_rotation": None, "first_cut": "any",
        "material": None, "band_thickness": 0, "min_offcut": None, "batch_parts": None, "batch_area": None,
        "reading": None,
    },
    "solve": {
        "method": "best", "threshold": 10, "time_limit": None, "seed": 0, "workers": None, "executor": None,
        "progress": None, "stop": None,
    },
}  # fmt: skip
FILE_FLAGS = "--formats all --dxf-version r12 --layer PARTS=P --outline-cjk --stack-height 2 --label-sheet A4"
SOLVE_FLAGS = (
    "--sheet 2800x2070 --kerf 3 --trim 5 --units mm --no-rotation --rotation --first-cut rip --material M "
    "--band-thickness 1 --min-offcut 300x100 --batch-parts 500 --batch-area 100 --method two-stage --threshold 5 "
    "--time-limit 5 --seed 1 --workers 1 --column order=none --decimal point --encoding utf-8 --worksheet all "
    "--vertical-grain length --json --out out"
)
JSON_KEYS = (
    "sheets lower_bound optimal utilisation parts part_area_m2 materials patterns seconds cost batches passes "
    "cut_length_m banding_m offcuts uncut unit out by_material"
)


@pytest.mark.parametrize("name", POSITIONAL)
def test_arguments_keep_their_places_and_defaults(name):
    parameters = inspect.signature(getattr(sawplan, name)).parameters
    old, count = POSITIONAL[name], len(POSITIONAL[name])
    found = list(parameters.values())
    assert [(each.name, each.default) for each in found[:count]] == list(old.items())
    assert all(each.kind == each.POSITIONAL_OR_KEYWORD for each in found[:count])
    assert all(each.default is not NEEDED for each in found[count:])
    assert {key: parameters[key].default for key in KEYWORDS.get(name, {})} == KEYWORDS.get(name, {})


def test_options_keep_their_places_and_defaults():
    output = sawplan.Output(("ptx",), "R12", {"PARTS": "P"}, 3, "roll", True)
    assert list(vars(output).values())[:6] == [("ptx",), "R12", {"PARTS": "P"}, 3, "roll", True]
    assert sawplan.Output() == sawplan.Output(("dxf", "report", "cuts", "offcuts"), "R2010", {}, 1, None, False)
    reading = sawplan.Reading({"id": "1"}, "comma", "gbk", "all", "width", "cm")
    assert list(vars(reading))[:6] == ["columns", "decimal", "encoding", "worksheet", "vertical_grain", "usual_unit"]
    assert sawplan.Reading() == sawplan.Reading({}, None, None, None, None, None)
    for error in (sawplan.InputError, sawplan.CheckError, sawplan.OutputError):
        assert issubclass(error, sawplan.SawplanError)


def test_a_plan_is_sheets_of_strips_of_stacks_of_pieces(tmp_path):
    plan = sawplan.solve(job=sawplan.read_parts(source=RELEASED / "kitchen.csv", kerf=3.2), time_limit=0.3)
    strips = [strip for sheet in plan.sheets for strip in sheet.strips]
    stacks = [stack for strip in strips for stack in strip.stacks]
    pieces = [piece for stack in stacks for piece in stack.pieces]
    assert [{type(each) for each in level} for level in (strips, stacks, pieces)] == [
        {sawplan.Strip}, {sawplan.Stack}, {sawplan.Piece},
    ]  # fmt: skip
    assert len(pieces) == plan.job.num_pieces == 64
    assert plan.only_batch(1).num_sheets == plan.patterns.total() >= plan.lower_bound
    assert tmp_path / "plan.json" in sawplan.export(plan, tmp_path)
    assert sawplan.load_plan(tmp_path) == plan


def test_flags_json_keys_and_columns(call, tmp_path):
    (tmp_path / "none.toml").touch()
    done = call("solve", RELEASED / "kitchen.csv", *SOLVE_FLAGS.split(), *FILE_FLAGS.split(), "--config", "none.toml")
    summary = json.loads(done.stdout)
    assert summary.keys() >= set(JSON_KEYS.split())
    assert summary["by_material"][0].keys() >= {"material", "sheets", "lower_bound", "optimal", "utilisation"}
    for name in ("placements.csv", "cuts.csv", "offcuts.csv"):
        old = list(rows_of(RELEASED / "kitchen" / name)[0])
        assert list(rows_of(tmp_path / "out" / name)[0])[: len(old)] == old
    assert (
        call("export", "out", *FILE_FLAGS.split(), "--batch", 1, "--out", "one", "--config", "none.toml").exit_code == 0
    )
    assert "--scheduler" in call("solve", "--help-all").stdout
    assert call("--version").stdout.startswith("sawplan ")


@pytest.mark.parametrize("name", FOLDERS)
def test_a_saved_folder_opens_passes_exports_and_is_replaced(name, call, tmp_path):
    shutil.copytree(RELEASED / name, "out")
    assert call("check", "out").exit_code == 0
    plan = sawplan.load_plan("out")
    assert call("export", "out", "--formats", "labels").exit_code == call("check", "out").exit_code == 0
    assert call("export", "out", "--formats", "all").exit_code == call("check", "out").exit_code == 0
    assert sawplan.load_plan("out") == plan

    shutil.copytree(RELEASED / name, "again")
    assert (
        call(
            "solve", RELEASED / FOLDERS[name], "--out", "again", "--formats", "none", "--time-limit", 0.3, "--kerf", 0
        ).exit_code
        == 0
    )
    assert {path.name for path in (tmp_path / "again").glob("[!.]*")} == {"plan.json", "placements.csv", "earlier"}
    assert set_aside_in(tmp_path / "again")[0].items() <= files_in(RELEASED / name).items()


def test_the_saved_settings_apply(call):
    done = call("solve", RELEASED / "kitchen.csv", "--config", RELEASED / "settings.toml", "--out", "out")
    job = sawplan.load_plan("out").job
    assert done.exit_code == 0
    assert (job.kerf, job.trim, job.first_cut, job.batch_parts) == (mm(3.2), mm(10), "rip", 500)
    assert (job.stock[0].length, job.min_offcut, job.batch_area) == (mm(2800), (mm(400), mm(150)), 100)
