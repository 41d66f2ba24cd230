"""What the PDF files add to a job, and how that grows with its patterns."""

from __future__ import annotations

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import sawplan
from benchmarks.measure import Setup, heading, row, timed
from sawplan.layout.build import lay_out
from sawplan.layout.sequence import count_settings

KITCHEN = Path(__file__).parent.parent / "samples" / "kitchen.csv"
# In a new process, so that loading the libraries counts. The peak of memory is what Linux reports.
EXPORT = """
import re, sys, time
started = time.perf_counter()
from sawplan.__main__ import main
try:
    main()
except SystemExit as end:
    assert not end.code
print(time.perf_counter() - started, re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def _export(plan: sawplan.Plan, formats: str) -> tuple[float, float]:
    """Seconds and megabytes. It checks the plan first."""
    with TemporaryDirectory() as folder:
        sawplan.export(plan, folder, sawplan.Output(()))
        command = [sys.executable, "-c", EXPORT, "export", folder, "--formats", formats]
        seconds, kilobytes = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()[-2:]
    return float(seconds), int(kilobytes) / 1024


def _share(job: sawplan.Job, every: int) -> sawplan.Job:
    materials = set(job.materials[::every])
    return replace(job, parts=[part for part in job.parts if part.material in materials])


def printing(setup: Setup) -> None:
    """The time and memory of the PDF files, and the fence settings under either order."""
    kitchen, week = sawplan.read_parts(KITCHEN, kerf=3.2, trim=10), setup.data.weeks()[0]
    jobs = [("the kitchen", kitchen, "report-pdf"), ("the kitchen, with labels", kitchen, "pdf")]
    jobs += [
        (week.name + f", 1 material in {every}" * (every > 1), _share(week, every), "report-pdf") for every in (4, 2, 1)
    ]
    heading("PDF files", ["job", "patterns", "seconds added", "MB added", "settings by sheet", "by fence"])
    for name, job, formats in jobs:
        figures = []
        for seed in setup.seeds:
            plan = timed(job, seed=seed, time_limit=None if job is kitchen else 10)[0]
            without, with_it, layouts = _export(plan, "none"), _export(plan, formats), lay_out(plan)
            settings = [count_settings(plan, layouts, order) for order in ("sheet", "fence")]
            figures.append((plan.num_patterns, with_it[0] - without[0], with_it[1] - without[1], *settings))
        patterns, seconds, memory, *settings = map(median, zip(*figures, strict=True))
        row(name, f"{patterns:,.0f}", f"{seconds:.2f}", f"{memory:.0f}", *(f"{count:,.0f}" for count in settings))
