"""check, export and replan, which start from a saved plan or a shop's job."""

import json
from pathlib import Path
from threading import Event
from typing import Annotated, Any

import typer

from sawplan.cli import flags, summary
from sawplan.cli.app import FAILED, app, explained
from sawplan.cli.cluster import connect
from sawplan.cli.help import Command, HelpAll
from sawplan.cli.shops import ShopFile, open_shop, shop_path
from sawplan.cli.terminal import INTERRUPTED, Display, print_warnings, printable, say, stop_on_ctrl_c
from sawplan.model.errors import InputError, counted
from sawplan.model.job import Job
from sawplan.model.messages import Advice, Remedy, Text, compose
from sawplan.model.search import Controls
from sawplan.model.settings import AFTER_THE_PLAN, FILES, SEARCH, Layer, Settings, merge, names_in
from sawplan.prepare.prices import overruled_prices, prices_in, unknown_bands
from sawplan.revise.request import LIST_SETTINGS, Request
from sawplan.settings_file import FILE_NAME, settings_of_job
from sawplan.shop.folders import SavedPlan
from sawplan.shop.job import ShopJob
from sawplan.shop.plans import job_with_prefix
from sawplan.shop.shop import default_path
from sawplan.wording import for_terminal
from sawplan.workflow.job import Replanned, Workflow
from sawplan.write.batch_folders import as_stale_batch, batch_folder
from sawplan.write.formats import chosen
from sawplan.write.formats.format import PLAN_FILE
from sawplan.write.old_trims import OLD_TRIMS, affected_patterns, has_old_paper
from sawplan.write.output import Output
from sawplan.write.saving import folder_of, respelt_layers
from sawplan.write.text import sheets_and_bars

CHANGES = "What has changed"


def _old_trims_in(folder: Path) -> Text:
    return compose(f"{OLD_TRIMS} ", Advice(Remedy.EXPORT, (str(folder),)))


@app.command("check", cls=Command)
def check_command(
    plan_dir: Annotated[Path, typer.Argument(metavar="PLAN_DIR", help="A folder that sawplan wrote.")],
) -> None:
    """Read a plan, its drawings and its saw files from disk, and check them against the job."""
    with explained():
        with Display() as display:
            (plan, output, has_old_trims), receipt = SavedPlan(plan_dir).check(display)
        for note in receipt.notes:
            print(printable(note))
        kinds = [PLAN_FILE, *(file_format.title for file_format in chosen(output, plan.job) if file_format.read_back)]
        sheets = f"{sheets_and_bars(plan.num_sheets, plan.num_bars)} in {counted(plan.num_patterns, 'pattern')}"
        print(printable(f"ok: {sheets} can be cut as planned (checked {', '.join(kinds)} in {plan_dir})"))
        print_warnings(receipt.warnings)
        if stale := as_stale_batch(plan_dir):
            print_warnings(
                [f"{plan_dir} is stale: the plan in {stale.home} has changed since, so it is not to be cut."]
            )
        if has_old_trims:
            print_warnings([_old_trims_in(plan_dir)])
        if plan.job.left_out:
            say(summary.left_out_list(plan.job))
        summary.require_all_planned(plan)


@app.command("export", cls=Command)
@flags.with_flags(*names_in(FILES), "stack_height", *AFTER_THE_PLAN)
def export_command(
    plan_json: Annotated[Path, typer.Argument(metavar="PLAN_JSON", help="A saved plan.json, or its folder.")],
    out: flags.Out = None,
    batch: flags.Batch = None,
    config: flags.Config = None,
    **given: Any,
) -> None:
    """Make files from a saved plan, without solving again."""
    with explained() as saved_work:
        home = folder_of(plan_json)
        folder = saved_work.folder_at(out or (home if batch is None else batch_folder(home, batch)))
        saved_plan = SavedPlan(plan_json)
        for note in saved_plan.finish_write():
            say(note)
        flagged, in_file = flags.settings_of(given), flags.settings_in_file(config, None)
        # A sawplan.toml that only happens to be there does not change what a saved plan costs.
        taken = [*names_in(FILES), *AFTER_THE_PLAN] if config else names_in(FILES)
        settings = merge([in_file.only(taken).as_layer(Layer.USER), flagged])
        had_old_paper = has_old_paper(folder.path)
        with Display() as display:
            saved = saved_plan.export(settings, folder, batch, display)

        plan = saved.checked.plan
        if _has_other_prices(plan.job, in_file.without([*taken, *flagged.sources])):
            say(f"The plan keeps its own prices and cut order. To take those of {FILE_NAME}, name it with --config.")
        if settings.only(AFTER_THE_PLAN).sources:
            summary.print_costs(plan, saved.checked.layouts)
            for note in overruled_prices(plan.job):
                say(note)
            print_warnings(list(unknown_bands(plan.job, flagged.band_price)))
        print(summary.files_line(folder.path, saved.files, "Written to"), *summary.set_aside_lines(folder), sep="\n")
        print_warnings([*saved.notes, *Output.of(flagged).unknown_layers(plan.job)])
        if had_old_paper and affected_patterns(plan.job, saved.checked.layouts):
            is_still_old = has_old_paper(folder.path)
            print_warnings([_old_trims_in(folder.path) if is_still_old else f"{OLD_TRIMS} Print them again."])
        print_warnings([*respelt_layers(plan.job, folder.path), *summary.stale_batches(plan, folder.path)])
        summary.require_all_planned(plan)


def _has_other_prices(job: Job, settings: Settings) -> bool:
    changed = merge([settings_of_job(job), settings.only(AFTER_THE_PLAN).as_layer(Layer.USER)])
    return (prices_in(changed, job.unit), changed.cut_order) != (job.prices, job.cut_order)


def _shop_job(target: str, shop: Path | None) -> ShopJob | None:
    """Return the job that `target` names. A folder or a plan.json goes first, unless a shop is named."""
    path = Path(target)
    if path.is_file() or ((path / PLAN_FILE).is_file() and not (shop and target == path.name)):
        return None
    named_shop = shop_path(shop)
    if not shop and (target != path.name or not (named_shop or default_path()).exists()):
        raise InputError(f"{target} is no folder with a {PLAN_FILE}, and no job of a shop")
    return open_shop(named_shop).job(target)


def _changes_as_json(replanned: Replanned) -> dict[str, Any]:
    reprint = replanned.reprint
    return {
        "changes": list(map(for_terminal, replanned.changes)),
        "changed_sheets": reprint.changed,
        "dropped_sheets": reprint.dropped,
        "cut_sheets": list(replanned.saved.checked.plan.cut),
        "reprint_patterns": reprint.patterns,
        "reprint_labels": reprint.labels,
    }


@app.command("replan", cls=Command)
@flags.with_flags(*names_in(SEARCH, FILES), *LIST_SETTINGS, "sheet", "bar")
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
    with explained(flags.as_typed(context)) as saved_work:
        settings, paths = flags.settings_of(given), [Path(name) for name in parts or () if name != "-"]
        workflow: Workflow
        if job := _shop_job(target, shop):
            for note in job.finish_write(again or ()):
                say(note)
            workflow, saved_work.replanned_job = job, job
            drawings_in = out or job.folder_for_replan()
            folder = saved_work.folder_at(drawings_in)
        else:
            settings = merge([flags.settings_in_file(config, paths[0] if paths else None), settings])
            drawings_in, store = Path(target), SavedPlan(Path(target)).store()
            folder = saved_work.folder_at(out or folder_of(target))
            store.require_changeable(folder)
            workflow = Workflow(store)
            if number := job_with_prefix(store.read().plan.job.inventory.offcut_prefix):
                say(f"This changes the folder alone. To change the job, run sawplan replan {number} with its --shop.")

        lists, stop = flags.files_named(parts) if parts else [], Event()
        with Display() as display, stop_on_ctrl_c(display, stop), connect(scheduler) as (executor, size):
            request = Request(
                keep,
                cut,
                again or (),
                lists=lists,
                drawings_in=drawings_in if from_dxf else None,
                settings=merge([Settings.of(Layer.SHOP, {"workers": size}), settings]),
                controls=Controls(executor, display, stop),
            )
            replanned = workflow.replan(request, folder, paths)

        saved, tell = replanned.saved, say if as_json else print
        plan, job_number = saved.checked.plan, job.store.number if job else None
        if as_json:
            figures = summary.as_json(saved.checked, folder.path, display.seconds_of_search, job_number)
            print(json.dumps(figures | _changes_as_json(replanned)))
        else:
            summary.print_summary(saved.checked)
        for line in [
            "",
            *(plan.job.report.notes if parts else ()),
            *replanned.changes,
            summary.codes_line(saved.checked),
        ]:
            tell(printable(line))
        summary.conclude(saved, folder, [f"Kept as the plan of job {job_number}."] if job else [], tell)
    if stop.is_set():
        raise typer.Exit(INTERRUPTED)
    if plan.owed.total or (parts and plan.job.left_out):
        raise typer.Exit(FAILED)
