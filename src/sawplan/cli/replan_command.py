"""replan, which starts from a saved plan or a shop's job."""

import json
import re
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from threading import Event
from time import monotonic
from typing import Annotated, Any

import typer

from sawplan.cli import flags, summary
from sawplan.cli.app import FAILED, app, explained
from sawplan.cli.cluster import connect
from sawplan.cli.help import Command, HelpAll
from sawplan.cli.shops import ShopFile, open_shop, shop_path
from sawplan.cli.terminal import INTERRUPTED, Display, printable, say, stop_on_ctrl_c
from sawplan.model.errors import InputError, OutputError
from sawplan.model.options import JobOptions, Reading, SearchOptions
from sawplan.model.plan import Plan
from sawplan.model.progress import Progress
from sawplan.model.settings import build, settings_of
from sawplan.read.job.api import files_of
from sawplan.read.job.outcome import command_line
from sawplan.revise.reading import LIST_SETTINGS, require_list
from sawplan.revise.replan import revise
from sawplan.revise.request import Request, Revision, drawings_of, require_no_edits
from sawplan.settings_file import laid_over
from sawplan.shop.api import default_path
from sawplan.shop.office import Office
from sawplan.shop.plans import Checked
from sawplan.shop.replanning import ChangedList, Replanning
from sawplan.write import api
from sawplan.write.formats.format import PLAN_FILE, Source
from sawplan.write.old_trims import has_old_paper
from sawplan.write.output import Output

CHANGES = "What has changed"
OWN_SETTINGS = [each.name for options in (SearchOptions, Output) for each in settings_of(options)]


def _shop_of(target: str, shop: Path | None) -> Office | None:
    """None for a folder or a plan.json, which goes first unless a shop is named."""
    path = Path(target)
    if path.is_file() or ((path / PLAN_FILE).is_file() and not (shop and target == path.name)):
        return None
    found = shop_path(shop)
    if not shop and (target != path.name or not (found or default_path()).exists()):
        raise InputError(f"{target} is no folder with a {PLAN_FILE}, and no job of a shop")
    return open_shop(found)


def _job_number(plan: Plan) -> int | None:
    """In the shop that it was made in."""
    match = re.fullmatch(r"J(\d{1,15})", plan.job.offcut_prefix)
    return int(match[1]) if match else None


def _folder_of(job: Replanning) -> Path:
    """Where its files are, or else the usual place. Never another job's."""
    usual = summary.default_folder(job.plan.job)
    for folder in filter(None, [job.folder, usual]):
        with suppress(InputError):
            if (saved := api.load_plan(folder)) == job.plan or _job_number(saved) == job.job.number:
                return folder
    if (usual / PLAN_FILE).exists():
        raise InputError(f"{usual} has another job's plan; say where the files of {job.job.title} go, with --out")
    return usual


def _as_json(revision: Revision) -> dict[str, Any]:
    reprint = revision.reprint
    return {
        "changes": list(revision.plan.changes),
        "changed_sheets": reprint.changed,
        "dropped_sheets": reprint.dropped,
        "cut_sheets": list(revision.plan.cut),
        "reprint_patterns": reprint.patterns,
        "reprint_labels": reprint.labels,
    }


@app.command("replan", cls=Command)
@flags.with_flags(JobOptions, SearchOptions, Output, Reading, only=[*OWN_SETTINGS, *LIST_SETTINGS, "sheet", "bar"])
def replan_command(
    context: typer.Context,
    target: Annotated[str, typer.Argument(metavar="DIR|JOB", help="A plan's folder, or a job's number or name.")],
    keep: Annotated[str | None, flags.flag(CHANGES, "These stay as they are, as in 1,3-5.", metavar="SHEETS")] = None,
    cut: Annotated[
        str | None,
        flags.flag(CHANGES, "These are cut, and their offcuts are stock. In a shop, use done.", metavar="SHEETS"),
    ] = None,
    again: Annotated[
        list[str] | None,
        flags.flag(CHANGES, "Make a spoiled part again, by its id or name. Repeatable.", metavar="ID[=N]"),
    ] = None,
    parts: Annotated[
        list[str] | None, flags.flag(CHANGES, "The whole cut list as it is now. Repeat it for several.", metavar="LIST")
    ] = None,
    from_dxf: Annotated[bool, flags.flag(CHANGES, "Take the parts as they were moved in CAD.", "--from-dxf")] = False,
    shop: ShopFile = None,
    scheduler: flags.Scheduler = None,
    out: flags.Out = None,
    config: flags.Config = None,
    as_json: flags.Json = False,
    help_all: HelpAll = False,
    **given: Any,
) -> None:
    """Change a plan: search on, keep sheets, make a part again, take a changed list or edited drawings."""
    with explained() as saved_work:
        office, flagged, stop = _shop_of(target, shop), flags.flagged(given), Event()
        job = office.replanning(target) if office else None
        lists = [Path(name) for name in parts or () if name != "-"]
        usual = {} if job else flags.chosen_values({}, config, lists[0] if lists else None)
        if job:
            earlier, home = job.plan, out or _folder_of(job)
            values = laid_over(job.values, flagged)
        else:
            earlier, saved = api.load_saved(target)
            home = api.folder_of(target)
            values = laid_over(usual | vars(saved), flagged)
            if number := _job_number(earlier):
                say(f"This changes the folder alone. To change the job, run sawplan replan {number} with its --shop.")
        output, search, out = build(Output, values), build(SearchOptions, values), out or home
        changed = None
        if parts:
            files = files_of([sys.stdin.buffer if name == "-" else Path(name) for name in parts])
            changed = ChangedList(files, list(flags.as_typed(context)), flagged, usual)
        else:
            require_list(flagged)
        request = Request(keep, cut, again or (), drawings=drawings_of(earlier, home) if from_dxf else None)
        request = replace(request, sheet=flagged.get("sheet"), bar=flagged.get("bar"), is_paper_old=has_old_paper(home))
        if not from_dxf and out.resolve() == home.resolve() and (home / PLAN_FILE).is_file():
            require_no_edits(home)
        folder = saved_work.folder_at(out)
        api.prepare(folder, earlier.job, output, lists)

        with Display() as display, stop_on_ctrl_c(display, stop), connect(scheduler) as (executor, size):
            search = replace(search, workers=search.workers or size, executor=executor, progress=display, stop=stop)
            request = replace(request, search=search, read=changed.read if changed else None)
            revision = job.revise(request, changed) if job else revise(earlier, request)
            seconds, plan = monotonic() - (display.started or 0), revision.plan
            api.require_formats(plan.job, output)
            number = job.job.number if job else None
            display(Progress("saving", 0.0))  # From here on, a first Ctrl-C lets the saving finish.
            if office and job:
                words = ["--keep", f"1-{max(plan.by_number, default=1)}", "--shop", str(office.path), "--out", str(out)]
                export = command_line(["sawplan", "replan", str(number), *words])
                saved_work.shop, saved_work.shop_change = office, "The shop has the new plan."
                saved_work.without_files = f"To write its files, run: {export}"
                job.keep(Checked(plan, revision.layouts))
            try:
                written = api.write(Source(plan, revision.layouts, output, display), folder)
            except OutputError as error:
                if not office:
                    raise
                raise OutputError(f"{error} {saved_work.shop_change} {saved_work.without_files}") from error

        if office and number:
            office.set_folder(number, out)
        tell = say if as_json else print
        if as_json:
            print(json.dumps(summary.as_json(plan, revision.layouts, out, seconds, number) | _as_json(revision)))
        else:
            summary.print_summary(plan, revision.layouts)
        for line in ["", *plan.job.notes * bool(parts), *plan.changes]:
            tell(printable(line))
        summary.conclude(plan, folder, written, [f"Kept as the plan of job {number}."] * bool(number), tell)
    if stop.is_set():
        raise typer.Exit(INTERRUPTED)
    if plan.has_unplanned_parts or (parts and plan.job.left_out):
        raise typer.Exit(FAILED)
