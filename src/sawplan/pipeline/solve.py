"""The public `solve`."""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from threading import Event
from typing import Literal, get_args

from sawplan.model.errors import InputError, unknown
from sawplan.model.job import Job
from sawplan.model.plan import Plan
from sawplan.model.progress import Progress, ignore

Method = Literal["best", "two-stage"]

MOST_WORKERS = 1024


def _num_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def check_options(
    method: str = "best", threshold: int = 10, time_limit: float | None = None, workers: int | None = None
) -> None:
    if method not in get_args(Method):
        raise InputError(unknown("method", method, get_args(Method)))
    if time_limit is not None and not 0 < time_limit < 1e9:
        raise InputError(f"the time limit must be a number of seconds above zero, not {time_limit}")
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"workers must be from 1 to {MOST_WORKERS}, not {workers}")
    if threshold < 1:
        raise InputError(f"the threshold must be at least 1, not {threshold}")


def solve(
    job: Job,
    *,
    method: Method = "best",
    threshold: int = 10,
    time_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callable[[Progress], None] | None = None,
    stop: Event | None = None,
) -> Plan:
    """Plan the job's cuts. Prints nothing, and may be called from several threads at once.

    "two-stage" is the published genetic method alone, with `threshold` as its ε. Without `time_limit` (seconds)
    the effort is a count of moves, and one job and `seed` give one plan on any `workers` and any `executor`.
    `workers` is how many tasks run at once, by default one per core. `progress` is called in the caller's thread.
    Once `stop` is set, the best plan so far is returned.
    """
    check_options(method, threshold, time_limit, workers)

    # Imported here, so that `import sawplan` and `sawplan --help` do not wait for numba.
    from sawplan.pipeline.kernels import are_cached, warm_up
    from sawplan.pipeline.run import Run
    from sawplan.pipeline.workers import Workers

    progress = progress or ignore
    count = workers or _num_cores()
    if method == "best" or job.has_batches:
        if not are_cached():
            progress(Progress("compiling", 0.0))
        warm_up()
        for future in [executor.submit(warm_up) for _ in range(count)] if executor else ():
            future.result()
    progress(Progress("searching", 0.0))

    leaving = Event()  # ends the threads at once if the caller's thread raises

    def is_stopped() -> bool:
        return leaving.is_set() or (stop is not None and stop.is_set())

    with ThreadPoolExecutor(count) as own:
        try:
            crew = Workers(executor or own, count, executor is None, is_stopped)
            run = Run(job, crew, seed % 2**64, threshold, time_limit, progress)
            run.start()
            if method == "best":
                run.search()
            else:
                run.two_stage()
            return run.plan()
        finally:
            leaving.set()
