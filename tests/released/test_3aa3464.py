"""What release 3aa3464 added: its API, flags, settings, JSON keys, columns and saved files. Only add to this.

Its page's draft.json is opened in tests/shop/test_released.py.
"""

import inspect
import json
import shutil
from pathlib import Path

import pytest
from typer.main import get_command

import sawplan
from sawplan import to_length as mm
from sawplan.command import app
from sawplan.settings_file import SETTINGS, read_settings
from sawplan.write.api import load_saved
from tests.helpers import DATA, SHARED, files_in, rows_of, set_aside_in

RELEASED = DATA / "released" / "3aa3464"
LIST, CONFIG = RELEASED / "wardrobe.csv", RELEASED / "settings.toml"
NAMES = (
    "Bound CheckError InputError Job Material Output OutputError Part Piece Plan Progress Reading SawplanError Sheet "
    "Stack Stock Strip check export load_plan read_parts solve to_length"
)
SIDE_TRIMS = dict.fromkeys(["trim_left", "trim_right", "trim_bottom", "trim_top"])
RULES = {"stages": "3", "min_strip": 0, "max_strip": None, "factory_edges": False, **SIDE_TRIMS}
# From which place on
POSITIONAL = {
    "Part": (10, {"match": ""}),
    "Progress": (2, {"sheets": None, "lower_bound": None}),
    "Reading": (6, {"skip_rows": "", "keep_rows": "", "list_units": None}),
    "Stock": (7, {"trim": None, **SIDE_TRIMS, "id": "", "remarks": (), "listed_at": None}),
}
KEYWORDS = {
    "Job": RULES | {"stock_list": (), "warnings": (), "left_out": ()},
    "read_parts": RULES | {"skip_bad_rows": False, "strict": False},
    "solve": {"prefer": "offcuts"},
}
# Properties, and methods with their arguments
MEMBERS = {
    "Job": "batch_area_limit block_of(members) grain_of(part) has_batches materials needs_factory_edges(part) "
    "num_pieces place_in_set(index) price_of(stock) rules sets stock_for(material) trims trims_of(stock)",
    "Material": "label(unit)",
    "Output": "chosen(job) layer(role)",
    "Part": "area banding label order_name",
    "Piece": "lone_piece",
    "Plan": "cost is_optimal lower_bound num_patterns num_sheets only_batch(batch) part_area patterns utilisation",
    "Sheet": "pieces",
    "Stack": "children lone_piece",
    "Stock": "area side_trims within(trims)",
    "Strip": "children lone_piece",
}
LIST_FLAGS = (
    "--sheet --stock --kerf --trim --trim-left --trim-right --trim-bottom --trim-top --factory-edges "
    "--no-factory-edges --units --min-offcut --stages --first-cut --min-strip --max-strip --no-rotation --rotation "
    "--material --band-thickness --band --batch-parts --batch-area --skip-bad-rows --no-skip-bad-rows --strict "
    "--no-strict --column --decimal --encoding --worksheet --vertical-grain --skip-rows --keep-rows --list-units "
    "--config --json"
)
FILE_FLAGS = "--formats --dxf-version --layer --stack-height --label-sheet --outline-cjk --no-outline-cjk --out"
FLAGS = {
    "solve": f"{LIST_FLAGS} {FILE_FLAGS} --method --prefer --threshold --time-limit --seed --workers --scheduler",
    "read": LIST_FLAGS,
    "export": f"{FILE_FLAGS} --batch --config",
    "serve": "--port --no-browser",
}
NEW_FLAGS = (
    "--trim-left 12 --trim-right 11 --trim-bottom 9 --trim-top 8 --factory-edges --stages 3+ --min-strip 40 "
    "--max-strip 1300 --band-thickness 1 --skip-bad-rows --no-strict --skip-rows 3 --keep-rows 2 "
    "--list-units mm"
)
SETTINGS_KEYS = (
    "sheet stock kerf trim trim_left trim_right trim_bottom trim_top factory_edges units min_offcut stages first_cut "
    "min_strip max_strip no_rotation material band_thickness band batch_parts batch_area skip_bad_rows strict method "
    "prefer threshold time_limit seed workers formats dxf_version layers stack_height label_sheet outline_cjk columns "
    "decimal encoding worksheet vertical_grain skip_rows keep_rows list_units"
)
READ_KEYS = {
    "": "file kind unit parts part_area_m2 materials banding_m by_material tables questions best_guess left_out notes "
    "warnings",
    "by_material": "material parts part_area_m2",
    "tables": "worksheet columns rows",
    "tables.columns": "title role",
    "tables.rows": "row cells verdict reason part",
    "tables.rows.part": "id name quantity length width material order grain edges",
    "questions": "text answers",
    "questions.answers": "text flags",
}


@pytest.mark.parametrize("name", NAMES.split())
def test_a_name_keeps_its_arguments_with_their_places_and_defaults_and_its_members(name):
    found = getattr(sawplan, name)
    assert name in sawplan.__all__
    if name in POSITIONAL:
        first, old = POSITIONAL[name]
        parameters = list(inspect.signature(found).parameters.values())[first : first + len(old)]
        assert [(each.name, each.default) for each in parameters] == list(old.items())
        assert all(each.kind == each.POSITIONAL_OR_KEYWORD for each in parameters)
    for key, default in KEYWORDS.get(name, {}).items():
        assert inspect.signature(found).parameters[key].default == default
    for member in MEMBERS.get(name, "").split():
        member, _, argument = member.removesuffix(")").partition("(")
        own = getattr(found, member)
        assert list(inspect.signature(own).parameters) == ["self", argument] if argument else not callable(own)


def test_a_program_written_for_it_runs(tmp_path):
    reading = sawplan.Reading({}, None, None, None, None, None, "3", "", "mm")
    job = sawplan.read_parts(
        LIST, stock=RELEASED / "stock.csv", kerf=4.4, trim=10, trim_left=12, stages="any", min_strip=40,
        band_thickness="auto", band={"Oak 2 mm": 2}, factory_edges=True, strict=False, reading=reading,
    )  # fmt: skip
    seen = []
    plan = sawplan.solve(job, prefer="passes", time_limit=0.5, progress=seen.append)
    assert (job.num_pieces, job.trims.left, job.rules.stages, job.parts[0].width) == (39, mm(12), "any", mm(579))
    assert (
        [job.place_in_set(own[0]) for own in job.sets.values()]
        == [f"{n} 1/{len(own)}" for n, own in job.sets.items()]
        != []
    )
    assert sum(len(sheet.pieces) for sheet in plan.sheets) == 39 and plan.cost > 0
    assert any(each.sheets and each.lower_bound for each in seen)
    output = sawplan.Output(("dxf", "ptx"), stack_height=3)
    assert [each.title for each in output.chosen(job)] == ["placements.csv", "stock-after.csv", "DXF", "PTX"]
    sawplan.export(plan, tmp_path, output)
    sawplan.check(tmp_path)
    assert sawplan.load_plan(tmp_path) == plan


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command):
    parameters = get_command(app).commands[command].params
    assert {flag for each in parameters for flag in (*each.opts, *each.secondary_opts)} >= set(FLAGS[command].split())


def test_flags_json_keys_and_columns(call):
    flags = [*NEW_FLAGS.split(), "--stock", RELEASED / "stock.csv", "--prefer", "passes", "--time-limit", 0.5]
    flags += ["--band", "Oak 2 mm=2"]
    summary = json.loads(call("solve", LIST, *flags, "--json", "--out", "out", "--kerf", 0).stdout)
    job = sawplan.load_plan("out").job
    assert (summary["stages"], summary["warnings"], summary["left_out"], summary["parts"]) == ("3+", [], [], 39)
    assert summary["turns"] > 0
    assert (job.trims, job.min_strip, job.max_strip) == (tuple(map(mm, (12, 11, 9, 8))), mm(40), mm(1300))
    for name in ("placements.csv", "cuts.csv", "offcuts.csv", "stock-after.csv"):
        old = list(rows_of(RELEASED / "wardrobe" / name)[0])
        assert list(rows_of(Path("out") / name)[0])[: len(old)] == old


def test_the_json_keys_of_read(call):
    Path("doubt.csv").write_text("length;width\n1,200;500\n", encoding="ascii")
    answers = [json.loads(call("read", name, "--json").stdout) for name in (LIST, "doubt.csv")]
    for path, keys in READ_KEYS.items():
        found = answers
        for key in filter(None, path.split(".")):
            values = [each[key] for each in found if each[key]]
            found = [each for value in values for each in (value if isinstance(value, list) else [value])]
        assert found and all(each.keys() >= set(keys.split()) for each in found), path


def test_the_saved_folder_opens_whole_passes_exports_is_replanned_and_replaced(call, tmp_path):
    shutil.copytree(RELEASED / "wardrobe", "out")
    assert call("check", "out").exit_code == 0
    plan, output = load_saved("out")
    saved = json.loads(Path("out/plan.json").read_bytes())
    assert (saved["format_version"], plan.job.num_pieces, output.stack_height) == (2, 43, 3)

    assert call("export", "out", "--formats", "all").exit_code == call("check", "out").exit_code == 0
    again = json.loads(Path("out/plan.json").read_bytes())
    assert {key: again[key] for key in ("job", "sheets", "bounds")} == {
        k: saved[k] for k in ("job", "sheets", "bounds")
    }
    for new, old in zip(rows_of(tmp_path / "out/cuts.csv"), rows_of(RELEASED / "wardrobe/cuts.csv"), strict=True):
        is_first_trim = old["stage"] == "trim" and float(old["fence"]) < 20
        assert new == (old | {"fence": f"{float(old['fence']) - 4.4:g}"} if is_first_trim else old)
    for name in ("placements.csv", "offcuts.csv", "stock-after.csv"):
        rows = [
            row for row in rows_of(tmp_path / "out" / name) if row.get("quantity") != "0"
        ]  # those stay on a list now
        assert rows == rows_of(RELEASED / "wardrobe" / name)

    assert call("replan", "out", "--cut", 1, "--again", "s1", "--time-limit", 0.3).exit_code == 0
    assert (call("check", "out").exit_code, sawplan.load_plan("out").job.num_pieces) == (0, 44)

    shutil.copytree(RELEASED / "wardrobe", "again")
    assert call("solve", LIST, "--out", "again", "--formats", "none", "--time-limit", 0.3, "--kerf", 0).exit_code == 0
    assert {path.name for path in (tmp_path / "again").glob("[!.]*")} == {"plan.json", "placements.csv", "earlier"}
    assert set_aside_in(tmp_path / "again") == [files_in(RELEASED / "wardrobe")]  # It had no digests.


def test_its_stock_after_is_the_next_jobs_stock_and_a_shops_delivery(call):
    after = RELEASED / "wardrobe" / "stock-after.csv"
    assert len(sawplan.read_parts(LIST, stock=after).stock_list) == len(rows_of(after))
    assert call("stock", "--add", after, "--shop", "shop.db").exit_code == 0
    offcuts = {item.id for item, _ in sawplan.Shop("shop.db").stock() if item.is_offcut}
    assert offcuts == {row["id"] for row in rows_of(after) if row["offcut"] == "yes" and row["quantity"] != "0"}


def test_the_saved_settings_give_the_saved_job(call):
    assert SETTINGS.keys() >= set(SETTINGS_KEYS.split()) and read_settings(CONFIG)["prefer"] == "passes"
    assert call("solve", LIST, "--config", CONFIG, "--out", "out", "--time-limit", 0.5).exit_code == 0
    job, old = sawplan.load_plan("out").job, sawplan.load_plan(RELEASED / "wardrobe").job
    assert (job.parts, job.stock, job.rules, job.trims) == (old.parts, old.stock, old.rules, old.trims)
    assert (job.kerf, job.factory_edges, job.stack_height) == (old.kerf, True, 3)
    assert Path("out/ptx").is_dir()


@pytest.mark.skipif(not (SHARED.parent / "released").is_dir(), reason="there is no ../shared/released")
def test_the_samples_here_are_all_that_the_releases_saved():
    assert files_in(DATA / "released") == files_in(SHARED.parent / "released")
