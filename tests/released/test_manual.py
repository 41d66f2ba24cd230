"""What the manual of release a357ca3 shows keeps working: commands, flags, keys, columns, files and Python names.

Nothing is pinned here that the manual does not show.
"""

import inspect
import json
from pathlib import Path
from threading import Event

import ezdxf
import pytest
from typer.main import get_command

import sawplan
from sawplan import Job, Material, Part, Stock, to_length
from sawplan.command import app
from sawplan.settings_file import read_settings
from tests.helpers import DATA, SAMPLES, rows_of

NAMES = (
    "Bound CheckError InputError Job Material Output OutputError Part Piece Plan Progress Reading SawplanError Sheet "
    "Shop Stack Stock Strip check export load_plan read_parts replan solve to_length"
)
SAW_FLAGS = (
    "--sheet --bar --stock --kerf --trim --trim-left --trim-right --trim-bottom --trim-top --factory-edges --units "
    "--min-offcut --stages --first-cut --min-strip --max-strip --min-waste --recut-trim --stack-height --cut-height "
    "--cycle-cost --cut-order --no-rotation --material --band-thickness --band --oversize --band-extra --batch-parts "
    "--batch-area --pass-price --metre-price --band-price --charge --skip-bad-rows --strict"
)
READING_FLAGS = "--column --decimal --encoding --worksheet --vertical-grain --skip-rows --keep-rows --list-units --kind"
SEARCH_FLAGS = "--method --prefer --threshold --time-limit --seed --workers"
FILE_FLAGS = "--formats --dxf-version --layer --label-sheet --outline-cjk --paper"
LIST_FLAGS = f"{SAW_FLAGS} {READING_FLAGS} --no-strict --rotation --shop --config --json"
FLAGS = {
    "solve": f"{LIST_FLAGS} {SEARCH_FLAGS} {FILE_FLAGS} --out --scheduler --help-all",
    "read": LIST_FLAGS,
    "check": "",
    "export": f"{FILE_FLAGS} --stack-height --pass-price --metre-price --band-price --charge --batch --config --out",
    "replan": f"{SEARCH_FLAGS} --keep --cut --again --parts --from-dxf --sheet --bar --shop --out --json",
    "stock": "--add --count --export --spelling --shop",
    "jobs": "--hold --resume --delete --shop --json",
    "done": "--sheets --undo --shop",
    "layouts": "--forget --shop",
    "serve": "--port --no-browser --share --share-on --shop",
}
JSON_KEYS = (
    "sheets lower_bound optimal utilisation parts part_area_m2 materials patterns seconds cost batches passes "
    "cut_length_m banding_m offcuts uncut unit out by_material turns stages warnings left_out job cycles "
    "cycles_lower_bound bars bars_lower_bound bars_left_out fence_settings costs original"
)
REPLAN_KEYS = "changes changed_sheets dropped_sheets cut_sheets reprint_patterns reprint_labels"
READ_KEYS = {
    "": "file kind unit parts part_area_m2 materials banding_m by_material tables questions best_guess left_out notes "
    "warnings",
    "by_material": "material parts part_area_m2",
    "tables": "worksheet columns rows",
    "tables.columns": "title role",
    "tables.rows": "row cells verdict reason reason_code part",
    "tables.rows.part": "id name quantity length width material order grain edges",
    "questions": "code text answers",
    "questions.answers": "text flags",
}
SETTINGS_FILE = """
units = "mm"
kerf = 3.2
trim = 10
sheet = "2800x2070"
stock = "stock.csv"
formats = ["dxf", "report", "ptx"]
band = { "White 1 mm" = 1 }
kinds = { "Oak 45" = "bar" }
layers = { PARTS = "Outlines" }
columns = { order = "Customer ref" }
"""
KITCHEN = SAMPLES / "kitchen.csv"


def arguments_of(flags):
    plurals = {"column": "columns", "kind": "kinds", "layer": "layers"}
    names = (flag.removeprefix("--").replace("-", "_") for flag in flags.split())
    return {plurals.get(name, name) for name in names}


def test_the_names_are_public():
    assert set(sawplan.__all__) >= set(NAMES.split())
    assert all(getattr(sawplan, name) for name in sawplan.__all__)
    for error in (sawplan.InputError, sawplan.CheckError, sawplan.OutputError):
        assert issubclass(error, sawplan.SawplanError)


@pytest.mark.parametrize(
    ("function", "flags"),
    [
        (sawplan.read_parts, f"{SAW_FLAGS} --reading"),
        (sawplan.Reading, READING_FLAGS),
        (sawplan.solve, f"{SEARCH_FLAGS} --executor --progress --stop"),
        (sawplan.replan, f"{SEARCH_FLAGS} --keep --cut --again --parts --from-dxf --sheet --bar --shop"),
        (sawplan.Output, f"{FILE_FLAGS} --stack-height"),
    ],
)
def test_the_flags_are_arguments(function, flags):
    assert inspect.signature(function).parameters.keys() >= arguments_of(flags)


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command):
    parameters = get_command(app).commands[command].params
    known = {flag for parameter in parameters for flag in (*parameter.opts, *parameter.secondary_opts)}
    assert known >= set(FLAGS[command].split())


@pytest.mark.parametrize("key", sorted(arguments_of(f"{SAW_FLAGS} {READING_FLAGS} {SEARCH_FLAGS} {FILE_FLAGS} --shop")))
def test_every_flag_of_solve_is_a_key(key, tmp_path):
    (tmp_path / "sawplan.toml").write_text(f"{key} = 1979-05-27", encoding="ascii")  # No setting takes a date.
    with pytest.raises(sawplan.InputError) as raised:
        read_settings(tmp_path / "sawplan.toml")
    assert "unknown key" not in str(raised.value)


def test_the_settings_file_applies(call, quick):
    Path("sawplan.toml").write_text(SETTINGS_FILE, encoding="ascii")
    Path("stock.csv").write_text("length,width\n2500,1250\n", encoding="ascii")
    Path("list.csv").write_text("length,width,Customer ref\n700,500,A7\n", encoding="ascii")
    assert call("solve", "list.csv", "--out", "out").exit_code == 0
    job = sawplan.load_plan("out").job
    assert (job.kerf, job.trim, job.parts[0].order) == (to_length(3.2), to_length(10), "A7")
    assert (job.stock[0].length, Path("out/ptx").is_dir()) == (to_length(2500), True)
    assert "Outlines" in ezdxf.readfile("out/overview.dxf").layers


def test_json_keys_files_and_columns(call, quick):
    flags = ["--kerf", 3.2, "--stock", SAMPLES / "stock.csv", "--formats", "all", "--out", "out", "--json"]
    assert json.loads(call("solve", KITCHEN, *flags).stdout).keys() >= set(JSON_KEYS.split())
    for name in ("overview.dxf", "dxf", "report.html", "report.pdf", "labels.pdf", "ptx", "autocut"):
        assert Path("out", name).exists(), name
    for name in ("placements.csv", "cuts.csv", "offcuts.csv"):
        columns = list(rows_of(DATA / "released" / "kitchen" / name)[0])
        assert list(rows_of(Path("out", name))[0])[: len(columns)] == columns

    summary = json.loads(call("replan", "out", "--cut", 1, "--again", "Filler", "--json").stdout)
    assert summary.keys() >= {*JSON_KEYS.split(), *REPLAN_KEYS.split()}
    saved = json.loads(Path("out/plan.json").read_bytes())
    assert saved.keys() >= {"format_version", "job", "sheets", "bounds", "uncut", "cut", "output"}
    assert saved["job"].keys() >= {"materials", "stock", "parts", "kerf", "trim", "unit"}
    assert saved["sheets"][0].keys() >= {"count", "batch", "material", "stock", "first_cut", "strips"}
    assert (saved["job"]["kerf"], saved["job"]["parts"][-1]["extra"]) == (3.2, "recut")


def test_the_json_keys_of_read(call):
    Path("doubt.csv").write_text("length;width\n1,200;500\n", encoding="ascii")
    lists = (DATA / "released" / "3aa3464" / "wardrobe.csv", "doubt.csv")
    answers = [json.loads(call("read", name, "--json").stdout) for name in lists]
    for path, keys in READ_KEYS.items():
        records = answers
        for key in filter(None, path.split(".")):
            values = [record[key] for record in records if record[key]]
            records = [record for value in values for record in (value if isinstance(value, list) else [value])]
        assert records and all(record.keys() >= set(keys.split()) for record in records), path


def test_a_list_is_planned_exported_and_mended_in_python(tmp_path, quick):
    reports = []
    job = sawplan.read_parts(KITCHEN, kerf=3.2, trim=10, stack_height=3, band_price={"Oak": 1.2})
    plan = sawplan.solve(job, time_limit=1, progress=lambda at: reports.append((at.phase, at.done)), stop=Event())
    assert plan.num_sheets >= plan.lower_bound and plan.num_cycles >= plan.least_cycles and reports
    assert 0 < plan.utilisation < 1 and isinstance(plan.is_optimal, bool)
    assert all(isinstance(warning, str) for warning in job.warnings)

    sawplan.export(plan, tmp_path, sawplan.Output(formats=("dxf", "ptx")))
    sawplan.check(tmp_path)
    assert sawplan.load_plan(tmp_path / "plan.json") == plan

    mended = sawplan.replan(plan, keep=[1, 2], again={"Filler": 1})
    assert mended.by_number[1] == plan.by_number[1] and "Filler" in "\n".join(mended.changes)


def test_a_job_is_built_in_code_and_its_plan_is_a_tree():
    shelf = Part("shelf", to_length(563.5), to_length('11 1/4"'), quantity=12, grain="length")
    job = Job((shelf,), stock=(Stock(to_length("2.8 m"), to_length(2070)),), kerf=to_length(3.2))
    plan = sawplan.solve(job)
    pieces = [piece for strip in plan.sheets[0].strips for stack in strip.stacks for piece in stack.pieces]
    assert (plan.num_sheets, len(pieces), {type(piece) for piece in pieces}) == (1, 12, {sawplan.Piece})


def test_bars_are_built_in_code():
    oak, width = Material("Oak", is_bar=True), to_length(70)
    rail = Part("rail", to_length(1400), width, quantity=4, material=oak)
    plan = sawplan.solve(Job((rail,), stock=(Stock(to_length(3000), width, material=oak),), kerf=to_length(3)))
    assert (plan.num_bars, plan.least_bars) == (2, 2)


def test_a_shop_in_python(tmp_path, quick):
    shop = sawplan.Shop(tmp_path / "shop.db")
    shop.set_defaults(kerf=3.2, trim=10)
    assert shop.receive(SAMPLES / "stock.csv").warnings == [] and shop.defaults().keys() == {"kerf", "trim"}

    job = shop.solve(KITCHEN, time_limit=1)
    assert (shop.hold(job.number).is_held, shop.resume(job.number).is_held) == (True, False)
    sawplan.export(shop.plan(job.number), tmp_path / "from-shop")
    assert all(isinstance(note, str) for note in shop.mark_cut(job.number, "1,3-5").notes)
    (listed,) = shop.jobs()
    assert (listed.name, listed.state, listed.num_cut, listed.num_uncut) == ("kitchen", "partly cut", 4, 0)
    assert (listed.created, listed.cost, listed.num_sheets, listed.num_bars) == (
        job.created,
        job.cost,
        job.num_sheets,
        0,
    )
    assert any(item.material.name and item.quantity and reserved for item, reserved in shop.stock())
    cuts = [movement for movement in shop.movements() if movement.job == job.number]
    assert {1} <= {movement.sheet for movement in cuts} <= {1, 3, 4, 5}
    assert all(movement.time and movement.cause and movement.change and movement.stock for movement in cuts)

    shop.undo_cut(job.number)
    assert sawplan.replan(job.number, shop=shop, again="Filler").changes
    shop.count(SAMPLES / "stock.csv")
    shop.spell("Oak", shop.stock()[0][0].material.name)
    shop.delete(job.number)
    assert shop.jobs() == []
