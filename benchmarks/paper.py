"""The paper's experiments."""

from __future__ import annotations

from random import Random
from statistics import mean
from time import perf_counter

from benchmarks.measure import Setup, figure, heading, row, spread
from benchmarks.tabu import tabu_search
from benchmarks.yields import checked_count
from sawplan import Job
from sawplan.pipeline.effort import USUAL
from sawplan.pipeline.groups import split
from sawplan.solvers.bounds import lower_bounds
from sawplan.solvers.budget import Budget
from sawplan.solvers.genetic.toolbox import evolve
from sawplan.solvers.genetic.two_stage import BinPacker, TwoStage, two_stage
from sawplan.solvers.packing import Packing

THRESHOLDS = range(2, 21)


def _run(job: Job, seed: int, threshold: int = 10, packer: BinPacker = evolve) -> tuple[int, float, TwoStage]:
    problem = split(job, [1] * len(job.parts))[0].problem
    started = perf_counter()
    found = two_stage(problem, 0, threshold, Budget(USUAL.two_stage_per_piece * job.num_pieces), Random(seed), packer)
    return checked_count(job, Packing.of(problem, found.patterns)), perf_counter() - started, found


def _percent(job: Job, sheets: int) -> float:
    return 100 * sum(part.area * part.quantity for part in job.parts) / (sheets * job.stock[0].area)


def paper(setup: Setup) -> None:
    """The paper's table, its two convergence curves, and utilisation against the threshold."""
    jobs = setup.data.single()
    heading(
        "The paper's table", ["job", "bound", "two-stage", "utilisation, %", "seconds", "tabu search", "utilisation, %"]
    )
    firsts = []
    for job in jobs:
        ours, seconds, found = zip(*(_run(job, seed) for seed in setup.seeds), strict=True)
        tabu = [_run(job, seed, packer=tabu_search)[0] for seed in setup.seeds]
        firsts = firsts or list(found)
        shares = [spread((_percent(job, count) for count in counts), ".1f") for counts in (ours, tabu)]
        bound = lower_bounds(split(job, [1] * len(job.parts))[0].problem).sheets
        row(job.name, bound, spread(ours), shares[0], spread(seconds, ".1f"), spread(tabu), shares[1])

    job = jobs[0]
    drawing, (left, middle, right) = figure(3)
    largest = max(firsts[0].strip_runs, key=lambda side: sum(map(len, firsts[0].strip_runs[side].bins)))
    heading(f"Convergence on {job.name}", ["", "items", "bins at first", "after 150 generations", "at the end"])
    for axes, title, bins, runs in (
        (left, "Largest group into strips", "strips", [found.strip_runs[largest] for found in firsts]),
        (middle, "Strips onto sheets", "sheets", [found.sheet_run for found in firsts]),
    ):
        for run in runs:
            axes.step(range(1, len(run.history) + 1), run.history, where="post")
        axes.set(title=title, xlabel="generation", ylabel=bins, xscale="log")
        axes.yaxis.get_major_locator().set_params(integer=True)
        counts = (spread(run.history[:at][-1] for run in runs) for at in (1, 151, None))
        row(title, spread(sum(map(len, run.bins)) for run in runs), *counts)

    shares = [[_percent(job, _run(job, seed, threshold)[0]) for seed in setup.seeds] for threshold in THRESHOLDS]
    heading(f"Threshold on {job.name}", ["ε", *map(str, THRESHOLDS)])
    row("mean utilisation, %", *(f"{mean(share):.1f}" for share in shares))
    right.plot(THRESHOLDS, list(map(mean, shares)), "o-")
    right.fill_between(THRESHOLDS, list(map(min, shares)), list(map(max, shares)), alpha=0.2)
    right.set(title="Utilisation against ε", xlabel="ε", ylabel="utilisation, %", xticks=THRESHOLDS[::2])
    drawing.savefig(setup.out / "paper.png")
