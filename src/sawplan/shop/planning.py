"""Planning a job on the shop's stock, and keeping the plan."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from sawplan.lessons import lesson_of
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.options import JobOptions, SearchOptions
from sawplan.model.progress import Progress, ignore
from sawplan.model.settings import build
from sawplan.pipeline.so_far import Onlooker, through
from sawplan.pipeline.solve import solve_job
from sawplan.read.job.api import read_files
from sawplan.read.job.outcome import Outcome, command_line
from sawplan.read.tables.source import File
from sawplan.read.understanding.questions import Answer
from sawplan.settings_file import SETTINGS, job_options, laid_over, values_of
from sawplan.shop import cutting, jobs, layouts, plans
from sawplan.shop.draft import Draft, draft_of
from sawplan.shop.filing import caught_up
from sawplan.shop.jobs import KeptJob
from sawplan.shop.layouts import ListLayout
from sawplan.shop.ledger import Ledger
from sawplan.shop.plans import Checked, Version
from sawplan.shop.reservations import Claims, ShortageError
from sawplan.shop.standing import ChangedError, Standing
from sawplan.shop.store import Store
from sawplan.write.output import Output

MOST_TRIES = 10  # each one that fails has lost its stock to a job that succeeded

Planner = Callable[[Outcome], Checked]


def over_defaults(store: Store, values: Mapping[str, Any]) -> dict[str, Any]:
    """A default that is overruled is not read, so one that is wrong stops no job that has its own."""
    with store.reading() as db:
        defaults = jobs.defaults(db).items()
    table = {name: own for name, own in defaults if name == "units" or name not in values or SETTINGS[name].is_table}
    try:
        return laid_over(values_of(table, Path()), values)
    except InputError as error:
        raise InputError(f"the defaults in {store.path}: {error}") from error


def keep(db: Connection, number: int, draft: Draft, checked: Checked) -> tuple[Version, Checked]:
    """As the job's current plan, which was made from `draft`. Raises ShortageError unless its stock is still free."""
    job, ledger, checked = jobs.find(db, number), Ledger(db), checked.for_job(number)
    if job.num_cut:
        raise jobs.already_cut(job)
    version = plans.keep(ledger, number, checked, draft.inputs, plans.by_key)
    try:
        if not job.is_held:
            cutting.require_stock(ledger, job, has_claim=False)
    except ShortageError as error:
        raise ShortageError(f"the stock changed during the search, so plan again. This is {error}") from error
    return version, checked


class Afresh:
    """A search from scratch for `job`, as read from `draft`. Each plan that it keeps takes the place of its last."""

    def __init__(self, store: Store, number: int, draft: Draft, job: Job) -> None:
        self._store, self._draft, self._job = store, draft, job
        with store.reading() as db:
            self._began = self._last = Standing.of(db, number)
        if self._began.job.num_cut:
            raise jobs.already_cut(self._began.job)

    def search(self, options: SearchOptions, onlooker: Onlooker[Checked]) -> Checked:
        found = solve_job(self._job, options, onlooker=through(onlooker, Checked.of))
        (options.progress or ignore)(Progress("checking", 1.0))
        return Checked.of(found)

    def keep(self, checked: Checked) -> tuple[Version, Checked]:
        job, last = self._began.job, self._last
        with self._store.writing() as db:
            if (now := Standing.of(db, job.number)).work != last.work:
                raise ChangedError(f"the plan of {job.title} was replaced or worked on during the search, so it stays")
            checked, draft = caught_up(checked, self._draft, now.draft)
            version, checked = keep(db, job.number, draft, checked)
            if last is not self._began:
                plans.drop(db, last.seen.plan)
            after = Standing.of(db, job.number)
        self._last = after
        return version, checked


def lessons_for(db: Connection, files: Sequence[File], path: Path) -> list[Answer]:
    """For each list, what the shop was taught about its layout, with the note that says so."""
    found = []
    for file in files:
        if layout := layouts.find(db, file):
            forget = command_line(["sawplan", "layouts", "--forget", str(layout.number), "--shop", str(path)])
            found.append(layout.lesson(f"{layout.applied_to(file.name)} To forget it: {forget}"))
        else:
            found.append(Answer(""))
    return found


def read_in_shop(store: Store, files: Sequence[File], options: JobOptions) -> tuple[Outcome, list[Answer]]:
    """On the stock that is free, and as the lists' layouts were taught."""
    with store.reading() as db:
        rack, taught = Claims(Ledger(db)).rack(), lessons_for(db, files, store.path)
    return read_files(files, options, rack, taught=taught), taught


def plan_new(
    store: Store, files: Sequence[File], values: Mapping[str, Any], said: Mapping[str, Any], plan: Planner
) -> tuple[KeptJob, Checked, list[ListLayout]]:
    """No lock is held during a search. If another job takes the stock meanwhile, this one is planned again.

    `said` are the values that were given for this job alone. Also returns the layouts that those have taught.
    """
    options = job_options(values)
    build(Output, values)  # the job keeps these too, so a wrong one must not wait for the search
    for _ in range(MOST_TRIES):
        outcome, taught = read_in_shop(store, files, options)
        checked = plan(outcome)
        draft = draft_of(files, values, checked.plan.job, taught)
        try:
            with store.writing() as db:
                _, checked = keep(db, number := jobs.create(db, draft), draft, checked)
                learnt = [
                    layouts.teach(db, *pair)
                    for pair in zip(files, (lesson_of(own, said) for own in outcome.lists), strict=True)
                ]
                return jobs.find(db, number), checked, list(filter(None, learnt))
        except ShortageError:
            continue
    raise InputError(f"the job was not kept: {MOST_TRIES} times, others took its stock during the search")
