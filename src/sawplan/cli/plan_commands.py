"""check and export, which start from a saved plan."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from sawplan.cli import flags, summary
from sawplan.cli.app import app, explained
from sawplan.cli.help import Command
from sawplan.cli.terminal import Display, print_warnings, printable, say
from sawplan.model.errors import InputError, counted
from sawplan.model.job import Job
from sawplan.model.options import AFTER_THE_PLAN, JobOptions
from sawplan.model.settings import build, settings_of
from sawplan.read.job.outcome import command_line
from sawplan.read.prices import overruled_prices, unknown_bands, with_settings
from sawplan.settings_file import FILE_NAME, laid_over
from sawplan.write import api
from sawplan.write.batch_folders import batch_folder, replaced_by
from sawplan.write.formats.format import PLAN_FILE, Source
from sawplan.write.old_trims import OLD_TRIMS, affected_patterns, has_old_paper
from sawplan.write.output import Output
from sawplan.write.text import sheets_and_bars


def _advice_to_export(folder: Path) -> str:
    return f"{OLD_TRIMS} Before you cut, run: {command_line(['sawplan', 'export', str(folder)])}"


@app.command("check", cls=Command)
def check_command(
    plan_dir: Annotated[Path, typer.Argument(metavar="PLAN_DIR", help="A folder that sawplan wrote.")],
) -> None:
    """Read a plan, its drawings and its saw files from disk, and check them against the job."""
    with explained():
        with Display() as display:
            plan, output, has_old_trims = api.check_folder(plan_dir, display)
        kinds = [PLAN_FILE, *(each.title for each in output.chosen(plan.job) if each.read_back)]
        sheets = f"{sheets_and_bars(plan.num_sheets, plan.num_bars)} in {counted(plan.num_patterns, 'pattern')}"
        print(printable(f"ok: {sheets} can be cut as planned (checked {', '.join(kinds)} in {plan_dir})"))
        if home := replaced_by(plan_dir):
            print_warnings([f"{plan_dir} is stale: the plan in {home} has changed since, so it is not to be cut."])
        if has_old_trims:
            print_warnings([_advice_to_export(plan_dir)])
        if plan.job.left_out:
            say(summary.left_out_list(plan.job))
        summary.require_all_planned(plan)


def _later_settings(
    job: Job, values: Mapping[str, Any], flagged: Mapping[str, Any], takes_file: bool
) -> dict[str, Any]:
    """A sawplan.toml that only happens to be there does not change what a saved plan costs."""
    every, own = (
        {name: found[name] for name in AFTER_THE_PLAN if found.get(name, {}) != {}} for found in (values, flagged)
    )
    if not takes_file and every != own and with_settings(job, every) != with_settings(job, own):
        say(f"The plan keeps its own prices and cut order. To take those of {FILE_NAME}, name it with --config.")
    return every if takes_file else own


@app.command("export", cls=Command)
@flags.with_flags(
    Output, JobOptions, only=[*(each.name for each in settings_of(Output)), "stack_height", *AFTER_THE_PLAN]
)
def export_command(
    plan_json: Annotated[Path, typer.Argument(metavar="PLAN_JSON", help="A saved plan.json, or its folder.")],
    out: flags.Out = None,
    batch: flags.Batch = None,
    config: flags.Config = None,
    **given: Any,
) -> None:
    """Make files from a saved plan, without solving again."""
    with explained() as saved_work:
        plan, saved = api.load_saved(plan_json)
        values = flags.chosen_values(given, config, None)
        output = build(Output, laid_over(vars(saved), values))
        if given["stack_height"] and (stacked := api.in_books_of(plan, output.stack_height)) is not plan:
            plan, output = stacked, replace(output, formats=(*output.formats, *saved.formats))  # all of them change
        elif output.stack_height > 1 and given["stack_height"] and not plan.job.has_books:
            say("This plan was made without books, so only the PTX file stacks its sheets. Solve again to save cycles.")
        if said := _later_settings(plan.job, values, flags.flagged(given), takes_file=config is not None):
            plan = replace(plan, job=with_settings(plan.job, said))
            output = replace(output, formats=(*output.formats, *saved.formats))
        layouts = api.layouts_of(plan)
        home = api.folder_of(plan_json)
        if batch is not None:
            if out and out.resolve() == home.resolve():
                raise InputError(f"one batch would replace the whole plan in {home}; choose another --out")
            plan, home = plan.only_batch(batch), batch_folder(home, batch)
            layouts = api.layouts_of(plan)
        folder = saved_work.folder_at(out or home)
        had_old_trims = has_old_paper(folder.path) and bool(affected_patterns(plan.job, layouts))
        with Display() as display:
            files = api.write(Source(plan, layouts, output, display), folder, add=True)
        if said:
            summary.print_costs(plan, layouts)
            for note in overruled_prices(plan.job):
                say(note)
            print_warnings(list(unknown_bands(plan.job, flags.flagged(given)["band_price"])))
        print(summary.files_line(folder.path, files, "Written to"), *summary.set_aside_lines(folder), sep="\n")
        if had_old_trims and has_old_paper(folder.path):
            print_warnings([_advice_to_export(folder.path)])
        elif had_old_trims:
            print_warnings([f"{OLD_TRIMS} Print them again."])
        print_warnings(summary.stale_batches(plan, folder.path))
        summary.require_all_planned(plan)
