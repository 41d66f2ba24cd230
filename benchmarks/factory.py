"""Whole runs of the command line, for time and memory: a kitchen, a factory's week, batches and growth."""

from __future__ import annotations

import csv
import json
import os
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import psutil

from benchmarks.measure import Setup, heading, row, spread
from benchmarks.orders import order_book
from sawplan import Part
from sawplan.model.lengths import MM, decimal

KITCHEN = Path(__file__).parent.parent / "samples" / "kitchen.csv"
COLUMNS = ["job", "parts", "lower bound", "sheets", "search, s", "all else, s", "peak MB"]


def _command(parts: Sequence[Part] | Path, *flags: object, **environment: str) -> dict[str, Any]:
    """The JSON summary, plus the seconds and the processes' peak memory. It writes nothing unless the check passes."""
    with TemporaryDirectory() as folder:
        source = parts if isinstance(parts, Path) else Path(folder) / "parts.csv"
        if not isinstance(parts, Path):
            with source.open("w", newline="", encoding="utf-8") as file:
                writer = csv.writer(file)
                writer.writerow(["length", "width", "quantity", "material", "order"])
                for part in parts:
                    sides = (decimal(side, "mm") for side in (part.length, part.width))
                    writer.writerow([*sides, part.quantity, part.material.name, part.order])
        if "--kerf" not in flags:  # The published jobs have none.
            flags = (*flags, "--kerf", 0)
        arguments = [sys.executable, "-m", "sawplan", "solve", source, "--json", "--out", Path(folder) / "out", *flags]
        with (Path(folder) / "summary").open("w+b") as summary:
            started, peak = perf_counter(), 0
            process = psutil.Popen(
                list(map(str, arguments)), stdout=summary, stderr=subprocess.DEVNULL, env=os.environ | environment
            )
            while process.poll() is None:
                with suppress(psutil.Error):
                    peak = max(peak, sum(own.memory_info().rss for own in (process, *process.children())))
                with suppress(psutil.TimeoutExpired):  # seldom, as looking takes time from the run
                    process.wait(0.25)
            seconds = perf_counter() - started
            assert process.returncode == 0
            summary.seek(0)
            result = json.load(summary)
    return result | {"rest": seconds - result["seconds"], "peak": peak / 1e6}


def _report(name: str, results: Sequence[dict[str, Any]], *more: str) -> None:
    forms = {"parts": ",", "lower_bound": "d", "sheets": "d", "seconds": ".1f", "rest": ".1f", "peak": ".0f"}
    row(name, *(spread((result[key] for result in results), form) for key, form in forms.items()), *more)


def kitchen(setup: Setup) -> None:
    """The kitchen sample at default effort."""
    heading("The kitchen sample", COLUMNS)
    _report("kitchen", [_command(KITCHEN, "--kerf", 3.2, "--trim", 10, "--seed", seed) for seed in setup.seeds])


def week(setup: Setup) -> None:
    """A factory's week in 60 s."""
    heading("A factory's week, 60 s", COLUMNS)
    for job in setup.data.weeks():
        _report(job.name, [_command(job.parts, "--time-limit", 60, "--seed", seed) for seed in setup.seeds])


def batches(setup: Setup) -> None:
    """The same in batches of at most 1000 parts and 250 m², in 120 s."""
    heading("In batches, 120 s", COLUMNS)
    flags = ("--batch-parts", 1000, "--batch-area", 250, "--time-limit", 120)
    for job in setup.data.weeks():
        _report(job.name, [_command(job.parts, *flags, "--seed", seed) for seed in setup.seeds])


def _unlike_parts() -> list[Part]:
    rng = Random(1)
    sizes = [(rng.randint(2000, 20_000) * MM // 10, rng.randint(600, 7000) * MM // 10) for _ in range(75_000)]
    return [Part(str(at), *size) for at, size in enumerate(sizes)]


def overhead(setup: Setup) -> None:
    """The time that is no search: the first run's compiling, and large jobs at 1 s. Versions --beside take turns."""
    versions = {"this one": {}, **{path.name: {"PYTHONPATH": str(path.resolve() / "src")} for path in setup.beside}}
    heading("The first run", ["version", "compiling, s", "median"])
    with TemporaryDirectory() as caches:
        compiling = {name: [] for name in versions}
        for seed, (name, environment) in product(setup.seeds, versions.items()):
            environment["SAWPLAN_CACHE"] = str(Path(caches) / f"{name} {seed}")
            first, second = (_command(KITCHEN, "--time-limit", 0.1, **environment)["rest"] for _ in range(2))
            compiling[name].append(first - second)
        for name, seconds in compiling.items():
            row(name, spread(seconds, ".1f"), f"{median(seconds):.1f}")

        heading("Large jobs at --time-limit 1", [*COLUMNS, "median search", "median of all else"])
        week = setup.data.weeks()[0]
        for job, parts in ((week.name, week.parts), ("75,000 sizes", _unlike_parts())):
            runs = {name: [] for name in versions}
            for seed, (name, environment) in product(setup.seeds, versions.items()):
                runs[name].append(_command(parts, "--time-limit", 1, "--seed", seed, **environment))
            for name, own in runs.items():
                medians = (f"{median(run[key] for run in own):.1f}" for key in ("seconds", "rest"))
                _report(f"{job}, {name}", own, *medians)


def growth(setup: Setup) -> None:
    """1, 10 and 100 times a job of one material, 75,000 sizes, and one and ten weeks; one seed."""
    heading("Growth at default effort", COLUMNS)
    for times in (1, 10, 100):
        _report(f"{times} x 750, generated", [_command(order_book(750 * times, seed=1))])
    _report("75,000 sizes, `--time-limit 10`", [_command(_unlike_parts(), "--time-limit", 10)])
    job = setup.data.weeks()[0]
    _report(f"1 x {job.name}", [_command(job.parts)])
    parts = [replace(part, order=f"{part.order}/{copy}") for copy in range(10) for part in job.parts]
    _report(f"10 x {job.name}, `--time-limit 120`", [_command(parts, "--time-limit", 120)])
