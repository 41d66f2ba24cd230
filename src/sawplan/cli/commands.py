"""solve, read, check and export."""

import io
import json
import logging
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from time import monotonic
from typing import Annotated, Any

import typer

from sawplan.cli import flags, summary, understood
from sawplan.cli.cluster import connect
from sawplan.cli.help import Command, Group
from sawplan.cli.terminal import INTERRUPTED, Display, on_ctrl_c, print_warnings, printable, say, stop_on_ctrl_c
from sawplan.layout.geometry import Layout
from sawplan.model.errors import CheckError, InputError, SawplanError, counted
from sawplan.model.options import JobOptions, Reading, SearchOptions
from sawplan.model.plan import Plan
from sawplan.model.progress import Progress
from sawplan.model.settings import build
from sawplan.pipeline.solve import solve_job
from sawplan.read.job.api import read_list
from sawplan.settings_file import job_options
from sawplan.write import api
from sawplan.write.formats.format import Source
from sawplan.write.output import Output

FAILED, BAD_INPUT = 1, 2

app = typer.Typer(
    cls=Group,
    rich_markup_mode=None,
    help="Cut a list of parts from the fewest sheets, edge to edge, by your saw's rules.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        from importlib.metadata import version

        print(f"sawplan {version('sawplan')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@contextmanager
def explained() -> Iterator[None]:
    try:
        with on_ctrl_c(signal.default_int_handler):
            yield
    except SawplanError as error:
        say(f"sawplan: {error}")
        raise typer.Exit(FAILED if isinstance(error, CheckError) else BAD_INPUT) from error
    except KeyboardInterrupt as error:
        say("Interrupted. Any earlier output is as it was.")
        raise typer.Exit(INTERRUPTED) from error


def _conclude(plan: Plan, layouts: Sequence[Layout], out: Path, files: Sequence[Path], seconds: float | None) -> None:
    """With `seconds`, as JSON."""
    if seconds is None:
        summary.print_summary(plan, layouts)
    else:
        print(json.dumps(summary.as_json(plan, layouts, out, seconds)))
    tell = print if seconds is None else say
    if not plan.job.kerf:
        tell("The plan assumes no kerf. Give the blade's width with --kerf before you cut.")
    tell(summary.files_line(out, files))
    sys.stdout.flush()
    if plan.uncut:
        say(summary.uncut_list(plan))
    if plan.job.left_out:
        tell(summary.left_out_list(plan.job))
    print_warnings(plan.job.warnings, tell)


@app.command("solve", cls=Command)
@flags.with_flags(JobOptions, SearchOptions, Output, Reading)
def solve_command(
    context: typer.Context,
    parts: flags.PartsList,
    scheduler: flags.Scheduler = None,
    out: flags.Out = None,
    config: flags.Config = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Plan the cuts for a cut list, check the plan, and write drawings and saw files."""
    with explained():
        path = None if parts == "-" else Path(parts)
        values = flags.chosen_values(given, config, path)
        output, search = build(Output, values), build(SearchOptions, values)
        job = read_list(path or sys.stdin.buffer, job_options(values)).accepted(list(flags.as_typed(context)))
        for note in job.notes:
            say(note)
        for each in output.chosen(job):
            if each.require:
                each.require(job)
        out = out or Path("output") / (job.name.strip(". ") or "job")
        api.prepare(out, job, output, [source for source in (path, values.get("stock")) if source])
        with Display() as display, stop_on_ctrl_c(display) as stop:
            with connect(scheduler) as (executor, size):
                search = replace(search, workers=search.workers or size, executor=executor, progress=display, stop=stop)
                plan = solve_job(job, search)
            seconds = monotonic() - (display.started or 0)
            display(Progress("checking", 0.0))
            layouts = api.layouts_of(plan)
            files = api.write(Source(plan, layouts, output, display), out)
        _conclude(plan, layouts, out, files, seconds if as_json else None)
    raise typer.Exit(INTERRUPTED if stop.is_set() else FAILED if plan.uncut or job.left_out else 0)


@app.command("read", cls=Command)
@flags.with_flags(JobOptions, Reading)
def read_command(
    context: typer.Context,
    parts: flags.PartsList,
    config: flags.Config = None,
    as_json: flags.Json = False,
    **given: Any,
) -> None:
    """Show how a cut list is understood: its parts, the totals per material and what is left out."""
    with explained():
        path = None if parts == "-" else Path(parts)
        options = job_options(flags.chosen_values(given, config, path))
        outcome = read_list(path or sys.stdin.buffer, options, must_fit=bool(options.sheet or options.stock))
        command = list(flags.as_typed(context))
        if as_json:
            print(json.dumps(understood.as_json(outcome, command)))
        else:
            if outcome.file.questions and outcome.file.parts:
                print("This is the list with the best guess at the questions below.")
            understood.print_understanding(outcome.file)
        sys.stdout.flush()
        job = outcome.accepted(command)
    raise typer.Exit(FAILED if job.left_out else 0)


@app.command("check", cls=Command)
def check_command(
    plan_dir: Annotated[Path, typer.Argument(metavar="PLAN_DIR", help="A folder that sawplan wrote.")],
) -> None:
    """Read a plan, its drawings and its saw files from disk, and check them against the job."""
    with explained():
        with Display() as display:
            plan, output = api.check_folder(plan_dir, display)
        kinds = [api.PLAN_FILE, *(each.title for each in output.chosen(plan.job) if each.read_back)]
        sheets = f"{counted(plan.num_sheets, 'sheet')} in {counted(plan.num_patterns, 'pattern')}"
        print(printable(f"ok: {sheets} can be cut as planned (checked {', '.join(kinds)} in {plan_dir})"))
        if plan.job.left_out:
            say(summary.left_out_list(plan.job))
        if plan.uncut:
            raise CheckError(summary.uncut_list(plan))


@app.command("export", cls=Command)
@flags.with_flags(Output)
def export_command(
    plan_json: Annotated[Path, typer.Argument(metavar="PLAN_JSON", help="A saved plan.json, or its folder.")],
    out: flags.Out = None,
    batch: flags.Batch = None,
    config: flags.Config = None,
    **given: Any,
) -> None:
    """Make files from a saved plan, without solving again."""
    with explained():
        plan, saved = api.load_saved(plan_json)
        values = flags.chosen_values(given, config, None)
        output = build(Output, {**vars(saved), **values, "layers": {**saved.layers, **values["layers"]}})
        layouts = api.layouts_of(plan)
        home = plan_json if plan_json.is_dir() else plan_json.parent
        if batch is not None:
            if out and out.resolve() == home.resolve():
                raise InputError(f"one batch would replace the whole plan in {home}; choose another --out")
            plan, home = plan.only_batch(batch), Path(f"{home.resolve()}-batch{batch:02d}")
            layouts = api.layouts_of(plan)
        with Display() as display:
            files = api.write(Source(plan, layouts, output, display), out or home, add=True)
        print(summary.files_line(out or home, files, "Written to"))
        if plan.uncut:
            raise CheckError(summary.uncut_list(plan))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a name must never crash a console that cannot show it
            stream.reconfigure(errors="backslashreplace")
    for library in ("ezdxf", "fontTools", "fpdf"):
        logging.getLogger(library).setLevel(logging.ERROR)
    app(prog_name="sawplan")
