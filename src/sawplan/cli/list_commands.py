"""solve and read, which start from cut lists."""

import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Event
from time import monotonic
from typing import TYPE_CHECKING, Any

import typer

from sawplan.cli import flags, summary, understood
from sawplan.cli.app import FAILED, app, explained
from sawplan.cli.cluster import connect
from sawplan.cli.help import Command, HelpAll
from sawplan.cli.saved_work import SavedWork
from sawplan.cli.shops import kept_lines, learnt_line, open_shop, shop_exists
from sawplan.cli.terminal import INTERRUPTED, Display, say, stop_on_ctrl_c
from sawplan.lessons import lesson_of, toml_lines
from sawplan.model.errors import SawplanError
from sawplan.model.options import JobOptions, Reading, SearchOptions, ShopOptions
from sawplan.model.plan import Plan
from sawplan.model.progress import Progress
from sawplan.model.settings import build
from sawplan.pipeline.solve import solve_job
from sawplan.read.job.api import files_of, read_files
from sawplan.read.job.outcome import Outcome
from sawplan.read.tables.source import File
from sawplan.settings_file import FILE_NAME, job_options
from sawplan.shop.office import Office
from sawplan.shop.plans import Checked
from sawplan.write import api
from sawplan.write.formats.format import Source
from sawplan.write.output import Output

if TYPE_CHECKING:
    from sawplan.write.folder import Folder


@dataclass
class _Lists:
    """The cut lists that a command names, with the flags over sawplan.toml, and that over any shop's defaults."""

    paths: list[Path]
    files: list[File]
    values: dict[str, Any]
    flagged: dict[str, Any]  # the flags alone
    shop: Office | None

    @staticmethod
    def of(parts: Sequence[str], config: Path | None, given: Mapping[str, Any], may_make_shop: bool) -> "_Lists":
        paths = [Path(name) for name in parts if name != "-"]
        values = flags.chosen_values(given, config, paths[0] if paths else None)
        files = files_of([sys.stdin.buffer if name == "-" else Path(name) for name in parts])
        shop = None
        if path := values.get("shop"):
            if may_make_shop or shop_exists(Path(path)):
                shop = open_shop(Path(path), may_make=True)
            else:
                say(f"There is no shop {path}, so the list is read without one.")
        return _Lists(paths, files, shop.over_defaults(values) if shop else values, flags.flagged(given), shop)

    def tell_lesson(self, outcome: Outcome) -> None:
        """Without a shop nothing is remembered, but sawplan.toml can hold the same."""
        lessons = [toml_lines(lesson_of(each, self.flagged), each) for each in outcome.lists]
        if not self.shop and (lines := max(lessons, key=len)):
            say("A shop (--shop) would remember how this list is read, for the next one with its header.")
            say("\n  ".join([f"To read every list in a folder so, add to its {FILE_NAME}:", *lines]))


@dataclass
class _Search:
    """From the lists as they were read to a checked plan. A shop calls it again if the stock was taken meanwhile."""

    lists: _Lists
    command: Sequence[str]
    scheduler: str | None
    chosen_out: Path | None
    saved_work: SavedWork
    stop: Event = field(default_factory=Event)
    seconds: float | None = None
    folder: "Folder" = field(init=False)  # known once the lists are read

    def __call__(self, outcome: Outcome) -> Checked:
        plan = self.solve(outcome)
        with self._shown() as display:
            display(Progress("checking", 0.0))
            return Checked.of(plan)

    def solve(self, outcome: Outcome) -> Plan:
        values = self.lists.values
        output, search = build(Output, values), build(SearchOptions, values)
        job = outcome.accepted_for_planning(self.command)
        for note in job.notes if self.seconds is None else ["The stock changed meanwhile, so it is planned again."]:
            say(note)
        api.require_formats(job, output)
        others = filter(None, map(values.get, ("stock", "shop")))
        self.folder = self.saved_work.folder_at(self.chosen_out or summary.default_folder(job))
        api.prepare(self.folder, job, output, [*self.lists.paths, *others])
        with Display() as display, stop_on_ctrl_c(display, self.stop):
            with connect(self.scheduler) as (executor, size):
                workers = search.workers or size
                plan = solve_job(
                    job, replace(search, workers=workers, executor=executor, progress=display, stop=self.stop)
                )
            self.seconds = monotonic() - (display.started or 0)
            return plan

    @contextmanager
    def _shown(self) -> Iterator[Display]:
        with Display(has_started=True) as display, stop_on_ctrl_c(display, self.stop):
            yield display

    def write(self, checked: Checked) -> list[Path]:
        with self._shown() as display:
            source = Source(checked.plan, checked.layouts, build(Output, self.lists.values), display)
            return api.write(source, self.folder)

    def check_and_write(self, plan: Plan) -> tuple[Checked, list[Path]]:
        with self._shown() as display:
            layouts, files = api.check_and_write(plan, build(Output, self.lists.values), self.folder, display)
            return Checked(plan, layouts), files


def _plan_in_shop(shop: Office, search: _Search) -> tuple[Checked, list[Path], int, list[str]]:
    """Keep a new job and write its files. Return its plan, the files, its number and what to tell the user."""
    lists, saved_work = search.lists, search.saved_work
    saved_work.shop, saved_work.shop_change = shop, "The shop has kept the job, with its stock reserved."
    kept, checked, learnt = shop.plan_new(lists.files, lists.values, lists.flagged, search)
    saved_work.shop_change = f"The shop has kept it as job {kept.number}, with its stock reserved."
    try:
        files = search.write(checked)
    except BaseException:
        if not search.folder.is_replaced:  # The user runs the command again, and must not find its sheets reserved.
            with suppress(SawplanError):
                shop.delete(kept.number)
                saved_work.shop_change = "The shop has not kept the job."
        raise
    shop.set_folder(kept.number, search.folder.path)
    return checked, files, kept.number, [*kept_lines(shop, kept), *map(learnt_line, learnt)]


@app.command("solve", cls=Command)
@flags.with_flags(JobOptions, ShopOptions, SearchOptions, Output, Reading)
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
    with explained() as saved_work:
        lists = _Lists.of(parts, config, given, may_make_shop=True)
        search = _Search(lists, list(flags.as_typed(context)), scheduler, out, saved_work)
        number: int | None
        if lists.shop:
            checked, files, number, lines = _plan_in_shop(lists.shop, search)
        else:
            plan = search.solve(outcome := read_files(lists.files, job_options(lists.values)))
            lists.tell_lesson(outcome)
            (checked, files), number, lines = search.check_and_write(plan), None, []
        plan, out = checked.plan, search.folder.path
        if as_json:
            print(json.dumps(summary.as_json(plan, checked.layouts, out, search.seconds or 0, number)))
        else:
            summary.print_summary(plan, checked.layouts)
        summary.conclude(plan, search.folder, files, lines, say if as_json else print)
    if search.stop.is_set():
        raise typer.Exit(INTERRUPTED)
    if plan.has_unplanned_parts or plan.job.left_out:
        raise typer.Exit(FAILED)


@app.command("read", cls=Command)
@flags.with_flags(JobOptions, ShopOptions, Reading)
def read_command(
    context: typer.Context,
    parts: flags.PartsList,
    config: flags.Config = None,
    as_json: flags.Json = False,
    help_all: HelpAll = False,
    **given: Any,
) -> None:
    """Show how a cut list is understood: its parts, the totals per material and what is left out."""
    with explained():
        lists = _Lists.of(parts, config, given, may_make_shop=False)
        options = job_options(lists.values)
        if lists.shop:
            outcome = lists.shop.read(lists.files, options)
        else:
            outcome = read_files(lists.files, options, must_fit=bool(options.sheet or options.stock))
        command = list(flags.as_typed(context))
        if as_json:
            print(json.dumps(understood.as_json(outcome, command)))
        else:
            if outcome.understanding.questions and outcome.understanding.parts:
                print("This is the list with the best guess at the questions below.")
            understood.print_understanding(outcome.understanding)
        sys.stdout.flush()
        job = outcome.accepted(command)
        lists.tell_lesson(outcome)
    raise typer.Exit(FAILED if job.left_out else 0)
