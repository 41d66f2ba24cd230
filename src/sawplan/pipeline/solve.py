"""The public `solve`."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TYPE_CHECKING

from sawplan.model.arguments import require_type
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.machine import num_cores
from sawplan.model.options import SearchOptions
from sawplan.model.plan import Plan
from sawplan.model.progress import Progress, ignore
from sawplan.model.saws import BLADE_QUESTION, WHY_THE_BLADE_COUNTS
from sawplan.model.settings import with_keywords
from sawplan.pipeline.so_far import Onlooker
from sawplan.pipeline.start import Start

if TYPE_CHECKING:
    from sawplan.pipeline.effort import Effort


def solve_job(
    job: Job,
    options: SearchOptions,
    start: Start | None = None,
    onlooker: Onlooker[Plan] | None = None,
    effort: Effort | None = None,
) -> Plan:
    if not job.has_kerf:
        advice = 'Use read_parts(..., kerf=3.2), read_parts(..., saw="sliding") or Job(..., kerf=to_length(3.2)).'
        raise InputError(f"{BLADE_QUESTION} {WHY_THE_BLADE_COUNTS} {advice} A kerf of 0 is allowed.")
    # Imported here, so that `import sawplan` and `sawplan --help` do not wait for numba.
    from sawplan.pipeline.kernels import Needs, are_cached, warm_up
    from sawplan.pipeline.run import Run
    from sawplan.pipeline.workers import Workers

    progress, executor, stop = options.progress or ignore, options.executor, options.stop
    count = int(options.workers or num_cores())
    if options.method == "best" or job.has_batches:
        if not are_cached(needs := Needs.of(job)):
            progress(Progress("compiling", 0.0))
        warm_up(needs)
        for future in [executor.submit(warm_up, needs) for _ in range(count)] if executor else ():
            future.result()
    progress(Progress("searching", 0.0))

    leaving = Event()  # ends the threads at once if the caller's thread raises

    def is_stopped() -> bool:
        return leaving.is_set() or (stop is not None and stop.is_set())

    with ThreadPoolExecutor(count) as own:
        try:
            run = Run(
                job, Workers(executor or own, count, executor is None, is_stopped), options, start, onlooker, effort
            )
            run.start()
            if options.method == "best":
                run.search()
            else:
                run.two_stage()
            return run.plan(run.states)
        finally:
            leaving.set()


@with_keywords(SearchOptions)
def solve(job: Job, options: SearchOptions) -> Plan:
    """Plan the job's cuts. Prints nothing, and may be called from several threads at once.

    "two-stage" is the published genetic method alone, with `threshold` as its ε. Without `time_limit` (seconds)
    the effort is a count of moves, and one job and `seed` give one plan on any `workers` and any `executor`.
    `workers` is how many tasks run at once, by default one per core. `progress` is called in the caller's thread.
    Once `stop` is set, the best plan so far is returned. Raises InputError if the job was given no kerf.
    """
    require_type("job", job, Job)
    return solve_job(job, options)
