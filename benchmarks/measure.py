"""Running a solver against the clock, and printing what was measured."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from threading import Event
from time import perf_counter
from typing import Any

import sawplan
from benchmarks.jobs import Data


@dataclass(frozen=True)
class Setup:
    data: Data
    seeds: range
    out: Path
    beside: Sequence[Path] = ()  # checkouts of other versions


def timed(job: sawplan.Job, **options: Any) -> tuple[sawplan.Plan, float]:
    """A checked plan, and the seconds that the search took."""
    started = perf_counter()
    plan = sawplan.solve(job, **options)
    seconds = perf_counter() - started
    sawplan.check(plan)
    if plan.uncut:
        raise AssertionError(f"{job.name}: parts were left uncut")
    return plan, seconds


def sheets_only(job: sawplan.Job, **options: Any) -> sawplan.Plan:
    """A checked plan, taken as soon as its sheets are settled. That shortens suites of many small jobs."""
    stop = Event()

    def watch(progress: sawplan.Progress) -> None:
        if progress.phase == "shaping offcuts":
            stop.set()

    return timed(job, stop=stop, progress=watch, **options)[0]


def spread(values: Iterable[float], form: str = "g") -> str:
    """One value, or the range over the seeds."""
    low, *_, high = sorted([*values] * 2)
    return f"{low:{form}}" if f"{low:{form}}" == f"{high:{form}}" else f"{low:{form}} to {high:{form}}"


def heading(title: str, columns: Sequence[str]) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def sheets_row(label: str, runs: Sequence[Sequence[int]], *more: object) -> None:
    """Sheets per job and in all, from one list of counts per seed."""
    row(label, *(spread(counts) for counts in zip(*runs, strict=True)), spread(map(sum, runs)), *more)


def figure(panels: int = 1) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    drawing = Figure(figsize=(7 if panels == 1 else 4.2 * panels, 3.8), layout="constrained", dpi=110)
    return drawing, drawing.subplots(1, panels)
