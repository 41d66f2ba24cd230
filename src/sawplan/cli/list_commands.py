"""solve and read, which start from cut lists."""

import json
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from threading import Event
from typing import Any

import tomli_w
import typer

from sawplan.cli import flags, summary, understood
from sawplan.cli.app import FAILED, app, explained
from sawplan.cli.cluster import connect
from sawplan.cli.help import Command, HelpAll
from sawplan.cli.shops import kept_lines, open_shop, shop_exists
from sawplan.cli.terminal import INTERRUPTED, Display, say, stop_on_ctrl_c
from sawplan.model.plan import Plan
from sawplan.model.search import Controls
from sawplan.model.settings import COSTS, FLAGS, PARTS, READING, RULES, SAW, Layer, Settings, merge, names_in
from sawplan.pipeline.solve import solve_job
from sawplan.prepare.lists import ReadLists, read_files
from sawplan.prepare.outcome import Outcome
from sawplan.read.mapping import UNUSED, is_number
from sawplan.read.records import Understanding
from sawplan.read.remembered import settings_to_remember
from sawplan.settings_file import FILE_NAME, for_storing, to_table
from sawplan.shop.shop import Shop
from sawplan.workflow.folder_store import FolderStore
from sawplan.workflow.job import Workflow
from sawplan.write.folder import Folder
from sawplan.write.output import Output
from sawplan.write.saving import default_folder, require_writable


def _settings_and_shop(
    paths: Sequence[Path], config: Path | None, given: dict[str, Any], may_make_shop: bool
) -> tuple[Settings, Shop | None]:
    """Merge the flags, sawplan.toml and the defaults of any shop that those name."""
    in_file = flags.settings_in_file(config, paths[0] if paths else None)
    settings = flags.with_one_source_of_stock(in_file, flags.settings_of(given))
    if not settings.shop:
        return settings, None
    if not may_make_shop and not shop_exists(Path(settings.shop)):
        say(f"There is no shop {settings.shop}, so the list is read without one.")
        return settings, None
    shop = open_shop(Path(settings.shop), may_make=True)
    return merge([shop.default_settings(), settings]), shop


def _toml_lines(understanding: Understanding, given: Settings) -> list[str]:
    """Write a list's mapping for sawplan.toml, unless it numbers a column, which would hold for any list."""
    kept = for_storing(settings_to_remember(understanding, given), understanding.unit)
    if any(is_number(title) for role, title in kept.columns.items() if role != UNUSED):
        return []
    titles = [title for title in kept.columns.get(UNUSED, "").split(",") if not is_number(title)]
    columns = {**kept.columns, UNUSED: ",".join(titles)}
    kept = kept.changed(columns={role: title for role, title in columns.items() if title})
    return list(filter(None, tomli_w.dumps(to_table(kept)).split("\n")))


def _tell_how_to_keep(outcome: Outcome, settings: Settings) -> None:
    """Say what sawplan.toml could hold, as nothing is remembered without a shop."""
    given = settings.from_layer(Layer.USER)
    if lines := max((_toml_lines(understanding, given) for understanding in outcome.lists), key=len):
        say("A shop (--shop) would remember how this list is read, for the next one of its layout.")
        say("\n  ".join([f"To read every list in a folder so, add to its {FILE_NAME}:", *lines]))


@app.command("solve", cls=Command)
@flags.with_flags(*FLAGS)
def solve_command(
    context: typer.Context,
    parts: flags.PartsList,
    scheduler: flags.Scheduler = None,
    out: flags.Out = None,
    config: flags.Config = None,
    as_json: flags.Json = False,
    help_all: HelpAll = False,
    **given: Any,
) -> None:
    """Plan the cuts for a cut list, check the plan, and write drawings and saw files."""
    with explained(flags.as_typed(context)) as saved_work:
        files, paths = flags.files_named(parts), [Path(name) for name in parts if name != "-"]
        settings, shop = _settings_and_shop(paths, config, given, may_make_shop=True)
        saved_work.new_job = shop.job_by_number(None) if shop else None
        inputs = [*paths, *(Path(str(file)) for file in (settings.stock, settings.shop) if file)]
        stop, display, seconds = Event(), Display(), 0.0

        def solve(lists: ReadLists) -> tuple[Plan, Folder]:
            """A shop calls this again if the stock was taken meanwhile."""
            nonlocal seconds
            job, is_first = lists.outcome.accepted(needs_kerf=True), not saved_work.folder
            for note in job.report.notes if is_first else ["The stock changed meanwhile, so it is planned again."]:
                say(note)
            folder = saved_work.folder_at(out or default_folder(job.name))
            require_writable(folder, job, Output.of(settings), inputs)
            Output.of(settings.from_layer(Layer.USER)).require_layers_in(job)
            if is_first:
                if not shop:
                    _tell_how_to_keep(lists.outcome, settings)
                searching.enter_context(display)
                searching.enter_context(stop_on_ctrl_c(display, stop))
            with connect(scheduler) as (executor, size):
                workers = settings.workers or size
                plan = solve_job(job, settings.changed(workers=workers), Controls(executor, display, stop))
            seconds = display.seconds_of_search
            return plan, folder

        with ExitStack() as searching:  # From the search until the files are written, a first Ctrl-C loses nothing.
            saved = (saved_work.new_job or Workflow(FolderStore())).plan(files, settings, solve, display)
        assert saved_work.folder
        number = saved_work.new_job.store.number if saved_work.new_job else None
        if as_json:
            print(json.dumps(summary.as_json(saved.checked, saved_work.folder.path, seconds, number)))
        else:
            summary.print_summary(saved.checked)
        kept = kept_lines(shop, number) if shop and number else []
        summary.conclude(saved, saved_work.folder, kept, say if as_json else print)
    if stop.is_set():
        raise typer.Exit(INTERRUPTED)
    if saved.checked.plan.owed.total or saved.checked.plan.job.left_out:
        raise typer.Exit(FAILED)


@app.command("read", cls=Command)
@flags.with_flags(*names_in(SAW, RULES, PARTS, COSTS, READING))
def read_command(
    context: typer.Context,
    parts: flags.PartsList,
    config: flags.Config = None,
    as_json: flags.Json = False,
    help_all: HelpAll = False,
    **given: Any,
) -> None:
    """Show how a cut list is understood: its parts, the totals per material and what is left out."""
    command = flags.as_typed(context)
    with explained(command):
        files, paths = flags.files_named(parts), [Path(name) for name in parts if name != "-"]
        settings, shop = _settings_and_shop(paths, config, given, may_make_shop=False)
        if shop:
            outcome = shop.job_by_number(None).read(files, settings).outcome
        else:
            outcome = read_files(files, settings, must_fit=bool(settings.sheet or settings.stock))
        if as_json:
            print(json.dumps(understood.as_json(outcome, command)))
        else:
            if outcome.understanding.questions and outcome.understanding.parts:
                print("This is the list with the best guess at the questions below.")
            understood.print_understanding(outcome.understanding)
        sys.stdout.flush()
        job = outcome.accepted()
        if not shop:
            _tell_how_to_keep(outcome, settings)
    raise typer.Exit(FAILED if job.left_out else 0)
