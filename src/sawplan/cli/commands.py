"""solve, check and export."""

import io
import json
import logging
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer

from sawplan.cli import flags, summary
from sawplan.cli.cluster import connect
from sawplan.cli.terminal import INTERRUPTED, Display, printable, say, stop_on_ctrl_c
from sawplan.export import api
from sawplan.layout.geometry import Layout
from sawplan.model.errors import CheckError, InputError, SawplanError, counted
from sawplan.model.output import Output
from sawplan.model.plan import Plan
from sawplan.model.progress import Progress
from sawplan.pipeline.solve import check_options, solve
from sawplan.read.job import read_parts
from sawplan.read.options import Reading

FAILED, BAD_INPUT = 1, 2
JOB_KEYS = (
    "sheet", "stock", "kerf", "trim", "units", "no_rotation", "first_cut", "material", "band_thickness", "min_offcut",
    "batch_parts", "batch_area",
)  # fmt: skip
READING_KEYS = ("columns", "decimal", "encoding", "worksheet", "vertical_grain", "usual_unit")
SEARCH_KEYS = ("method", "threshold", "time_limit", "workers")
OUTPUT_KEYS = ("formats", "dxf_version", "layers", "outline_cjk", "stack_height", "label_sheet")

app = typer.Typer(
    help="Cut a list of parts from the fewest sheets, edge to edge in at most three stages.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"sawplan {version('sawplan')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show it.")] = False,
) -> None:
    pass


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except SawplanError as error:
        say(f"sawplan: {error}")
        raise typer.Exit(FAILED if isinstance(error, CheckError) else BAD_INPUT) from error
    except KeyboardInterrupt as error:
        say("Interrupted. Any earlier output is as it was.")
        raise typer.Exit(INTERRUPTED) from error


def _pairs(flag: str, values: Sequence[str] | None) -> dict[str, str]:
    pairs = [value.partition("=") for value in values or ()]
    for name, _, value in pairs:
        if not value:
            raise InputError(f"--{flag} {name}: it takes a name, an equals sign and a value")
    return {name.strip().lower(): value.strip() for name, _, value in pairs}


def _choices(given: Mapping[str, Any], beside: Path | None) -> dict[str, Any]:
    """The flags that were given, over the settings file."""
    from sawplan.read.settings import Settings, find_settings, read_settings

    path = given["config"] or find_settings(beside)
    settings = read_settings(path) if path else Settings()
    chosen = {key: value for key in settings.__struct_fields__ if (value := getattr(settings, key)) is not None}
    chosen["usual_unit"] = chosen.pop("units", None)
    if given.get("sheet"):
        chosen.pop("stock", None)
    if path:
        say(f"Settings from {path}.")
    chosen |= {key: value for key, value in given.items() if value is not None}
    chosen["layers"] = {key.upper(): name for key, name in (settings.layers | _pairs("layer", given["layer"])).items()}
    chosen["columns"] = settings.columns | _pairs("column", given.get("column"))
    for key, case in (("dxf_version", str.upper), ("label_sheet", str.lower)):
        if key in chosen:
            chosen[key] = case(chosen[key])
    return chosen


def _some(chosen: Mapping[str, Any], keys: Sequence[str]) -> dict[str, Any]:
    return {key: chosen[key] for key in keys if key in chosen}


def _prepare(out: Path, output: Output, inputs: Sequence[Path | str | None]) -> None:
    """Find out before a long search that its result could not be written."""
    from sawplan.export.folder import Folder

    for name in ("plan.json", "placements.csv", *api.FILE_NAMES.values()):
        if any(source and Path(source).resolve() == (out / name).resolve() for source in inputs):
            raise InputError(f"{out / name} is an input, and the new plan would replace it; choose another --out")
    folder = Folder(out)
    with folder.locked():
        folder.require_free(
            ["placements.csv", *(api.FILE_NAMES[name] for name in output.formats if name in api.FILE_NAMES)]
        )


def _conclude(plan: Plan, layouts: Sequence[Layout], out: Path, files: Sequence[Path], seconds: float | None) -> None:
    """With `seconds`, as JSON."""
    if seconds is None:
        summary.print_table(plan, layouts)
    else:
        print(json.dumps(summary.as_json(plan, layouts, out, seconds)))
    tell = print if seconds is None else say
    if not plan.job.kerf:
        tell("The plan assumes no kerf. Give the blade's width with --kerf before you cut.")
    tell(summary.files_line(out, files))
    sys.stdout.flush()
    if plan.uncut:
        say(summary.uncut_list(plan))


@app.command("solve")
def solve_command(
    parts: Annotated[
        str, typer.Argument(metavar="PARTS", help="The cut list: CSV, text, xlsx, xls or ods; - for standard input.")
    ],
    sheet: flags.Sheet = None,
    stock: flags.Stock = None,
    kerf: flags.Kerf = None,
    trim: flags.Trim = None,
    units: flags.Units = None,
    no_rotation: flags.NoRotation = None,
    first_cut: flags.FirstCut = None,
    material: flags.Material = None,
    band_thickness: flags.BandThickness = None,
    min_offcut: flags.MinOffcut = None,
    batch_parts: flags.BatchParts = None,
    batch_area: flags.BatchArea = None,
    method: flags.Method = None,
    threshold: flags.Threshold = None,
    time_limit: flags.TimeLimit = None,
    seed: flags.Seed = None,
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
    out: flags.Out = None,
    formats: flags.Formats = None,
    dxf_version: flags.DxfVersion = None,
    layer: flags.Layer = None,
    outline_cjk: flags.OutlineCjk = None,
    stack_height: flags.StackHeight = None,
    label_sheet: flags.LabelSheet = None,
    config: flags.Config = None,
    as_json: flags.Json = False,
    column: flags.Column = None,
    decimal: flags.Decimal = None,
    encoding: flags.Encoding = None,
    worksheet: flags.Worksheet = None,
    vertical_grain: flags.VerticalGrain = None,
) -> None:
    """Plan the cuts for a cut list, check the plan, and write drawings and saw files."""
    given = dict(locals())
    with _explained():
        path = None if parts == "-" else Path(parts)
        chosen = _choices(given, path)
        output = Output(**_some(chosen, OUTPUT_KEYS))
        check_options(**_some(chosen, SEARCH_KEYS))
        reading = Reading(**_some(chosen, READING_KEYS))
        job = read_parts(path or sys.stdin.buffer, reading=reading, **_some(chosen, JOB_KEYS))
        for note in job.notes:
            say(note)
        if "ptx" in output.formats:
            from sawplan.export.ptx import require_within_limits

            require_within_limits(job)
        out = out or Path("output") / (job.name.strip(". ") or "job")
        _prepare(out, output, [path, chosen.get("stock")])
        with Display() as display, stop_on_ctrl_c(display) as stop:
            with connect(scheduler) as (executor, size):
                search = {"workers": size, **_some(chosen, (*SEARCH_KEYS, "seed"))}
                plan = solve(job, executor=executor, progress=display, stop=stop, **search)
            seconds = monotonic() - (display.started or 0)
            display(Progress("checking", 0.0))
            layouts = api.layouts_of(plan)
            files = api.write(plan, layouts, out, output, display)
        _conclude(plan, layouts, out, files, seconds if as_json else None)
    raise typer.Exit(INTERRUPTED if stop.is_set() else FAILED if plan.uncut else 0)


@app.command("check")
def check_command(
    plan_dir: Annotated[Path, typer.Argument(metavar="PLAN_DIR", help="A folder that sawplan wrote.")],
) -> None:
    """Read a plan, its drawings and its saw files from disk, and check them against the job."""
    with _explained():
        with Display() as display:
            plan, output = api.check_folder(plan_dir, display)
        more = {"cuts": "cuts.csv", "dxf": "DXF", "ptx": "PTX"}
        kinds = ["plan.json", "placements.csv", *(kind for name, kind in more.items() if name in output.formats)]
        sheets = f"{counted(plan.num_sheets, 'sheet')} in {counted(plan.num_patterns, 'pattern')}"
        print(printable(f"ok: {sheets} can be cut as planned (checked {', '.join(kinds)} in {plan_dir})"))
        if plan.uncut:
            raise CheckError(summary.uncut_list(plan))


@app.command("export")
def export_command(
    plan_json: Annotated[Path, typer.Argument(metavar="PLAN_JSON", help="A saved plan.json, or its folder.")],
    out: flags.Out = None,
    formats: flags.Formats = None,
    dxf_version: flags.DxfVersion = None,
    layer: flags.Layer = None,
    outline_cjk: flags.OutlineCjk = None,
    stack_height: flags.StackHeight = None,
    label_sheet: flags.LabelSheet = None,
    batch: flags.Batch = None,
    config: flags.Config = None,
) -> None:
    """Make files from a saved plan, without solving again."""
    given = dict(locals())
    with _explained():
        plan, saved = api.load_saved(plan_json)
        chosen = _choices(given, None)
        chosen["layers"] = {**saved.layers, **chosen["layers"]}
        output = Output(**{**vars(saved), **_some(chosen, OUTPUT_KEYS)})
        layouts = api.layouts_of(plan)
        home = plan_json if plan_json.is_dir() else plan_json.parent
        if batch is not None:
            if out and out.resolve() == home.resolve():
                raise InputError(f"one batch would replace the whole plan in {home}; choose another --out")
            plan, home = plan.only_batch(batch), Path(f"{home.resolve()}-batch{batch:02d}")
            layouts = api.layouts_of(plan)
        with Display() as display:
            files = api.write(plan, layouts, out or home, output, display, add=True)
        print(summary.files_line(out or home, files))
        if plan.uncut:
            raise CheckError(summary.uncut_list(plan))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name must never crash a console that cannot show it
            stream.reconfigure(errors="backslashreplace")
    for library in ("ezdxf", "fontTools", "fpdf"):
        logging.getLogger(library).setLevel(logging.ERROR)
    app(prog_name="sawplan")
