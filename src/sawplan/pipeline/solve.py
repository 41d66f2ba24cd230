"""The way into the pipeline, from a job to a plan."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TYPE_CHECKING, NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.machine import num_cores
from sawplan.model.plan import Plan, Sheet
from sawplan.model.saws import BLADE_QUESTION, WHY_THE_BLADE_COUNTS
from sawplan.model.search import NO_CONTROLS, Controls, Progress, Watcher
from sawplan.model.settings import NO_SETTINGS, Settings

if TYPE_CHECKING:
    from sawplan.pipeline.effort import Effort


class Start(NamedTuple):
    """What a search may be given to go on from."""

    batches: Sequence[int]  # Each part's batch, which stays as it is.
    sheets: Sequence[Sheet] = ()  # They may hold some of the parts, or all.
    share: float = 1.0  # This share of the usual moves is made. With less than all, a time limit adds none.


def solve_job(
    job: Job,
    settings: Settings = NO_SETTINGS,
    controls: Controls = NO_CONTROLS,
    start: Start | None = None,
    watcher: Watcher[Plan] | None = None,
    effort: Effort | None = None,
) -> Plan:
    if job.kerf is None:
        advice = 'Use read_parts(..., kerf=3.2), read_parts(..., saw="sliding") or Job(..., kerf=to_length(3.2)).'
        raise InputError(f"{BLADE_QUESTION} {WHY_THE_BLADE_COUNTS} {advice} A kerf of 0 is allowed.")
    # Imported here, so that `import sawplan` and `sawplan --help` do not wait for numba.
    from sawplan.pipeline.kernels import Needs, are_cached, warm_up
    from sawplan.pipeline.run import Run
    from sawplan.pipeline.workers import Workers

    progress, executor = controls.report, controls.executor
    count = settings.workers or num_cores()
    if settings.method == "best" or job.has_batches:
        if not are_cached(needs := Needs.of(job)):
            progress(Progress("compiling", 0.0))
        warm_up(needs)
        for future in [executor.submit(warm_up, needs) for _ in range(count)] if executor else ():
            future.result()
    progress(Progress("searching", 0.0))

    leaving = Event()  # ends the threads at once if the caller's thread raises

    def is_stopped() -> bool:
        return leaving.is_set() or controls.is_stopped

    with ThreadPoolExecutor(count) as own:
        try:
            workers = Workers(executor or own, count, executor is None, is_stopped)
            run = Run(job, workers, settings, progress, start, watcher, effort)
            run.start()
            if settings.method == "best":
                run.search()
            else:
                run.two_stage()
            return run.plan(run.states)
        finally:
            leaving.set()
