"""Sheets for the time spent, beside the peers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from random import Random
from statistics import mean

import numpy as np

import sawplan
from benchmarks import peers
from benchmarks.jobs import repeated
from benchmarks.measure import Setup, figure, heading, row, sheets_row, spread, timed
from sawplan.pipeline.groups import split
from sawplan.pipeline.sheets import sheets_of
from sawplan.solvers.bounds import lower_bounds
from sawplan.solvers.budget import Budget
from sawplan.solvers.genetic.two_stage import two_stage
from sawplan.solvers.greedy import pack
from sawplan.solvers.packing import Packing
from sawplan.solvers.refine.search import search

SECONDS = (1, 5, 30)
NUM_DRAWS = 40


def checked_count(job: sawplan.Job, packing: Packing) -> int:
    """The sheets of a solver's result for a job of one material, once it has passed the check."""
    plan = sawplan.Plan(job, tuple(sheets_of(job, split(job, [1] * len(job.parts))[0], packing, {})))
    sawplan.check(plan)
    return plan.num_sheets


def mixed(setup: Setup) -> None:
    """Five jobs of 750 parts: sawplan, PackingSolver and rectpack, with a plot of sheets against seconds."""
    jobs = setup.data.single()
    with_peer, with_rectpack = peers.is_installed("packingsolver"), peers.is_installed("rectpack")
    heading("Mixed parts", ["sheets", *(job.name for job in jobs), "all", "seconds a job"])
    curves: dict[str, list[tuple[float, float]]] = {}

    def record(name: str, label: str, runs: Sequence[Sequence[tuple[int | None, float]]]) -> None:
        seconds = mean(taken for run in runs for _, taken in run)
        counts = [[count or 0 for count, _ in run] for run in runs]
        if all(map(all, counts)):
            sheets_row(label, counts, f"{seconds:.1f}")
            curves.setdefault(name, []).append((seconds, mean(map(sum, counts))))
        else:
            row(label, *(count or "no plan" for count in counts[0]), "", f"{seconds:.1f}")

    def ours(jobs: Sequence[sawplan.Job], **options: float) -> list[list[tuple[int, float]]]:
        runs = [[timed(job, seed=seed, **options) for job in jobs] for seed in setup.seeds]
        return [[(plan.num_sheets, seconds) for plan, seconds in run] for run in runs]

    bounds = [timed(job, time_limit=0.1)[0].lower_bound for job in jobs]
    sheets_row("lower bound", [bounds], "")
    for limit in SECONDS:
        record("sawplan", f"sawplan, {limit} s", ours(jobs, time_limit=limit))
    record("", "sawplan, default effort", ours(jobs))
    for limit in SECONDS if with_peer else ():
        record("PackingSolver", f"PackingSolver, {limit} s", [[peers.packingsolver(job, limit) for job in jobs]])
    if with_rectpack:
        record("rectpack (no stage limit)", "rectpack (no stage limit)", [list(map(peers.rectpack, jobs))])
    record("", "sawplan, kerf 4, 20 s", ours(setup.data.single(kerf=4), time_limit=20))

    drawing, axes = figure()
    for name, points in curves.items():
        if name:
            axes.plot(*zip(*points, strict=True), "o-", label=name)
    axes.axhline(sum(bounds), color="grey", linestyle=":", label="lower bound")
    axes.set(xscale="log", xlabel="seconds a job", ylabel=f"sheets, {jobs[0].name} to {jobs[-1].name} together")
    axes.legend()
    drawing.savefig(setup.out / "peers.png")


def repeats(setup: Setup) -> None:
    """Few sizes in large quantities, with 10 s allowed."""
    with_peer = peers.is_installed("packingsolver")
    heading("Repeated parts", ["job", "lower bound", "sawplan", "proven", "patterns", "seconds", "PackingSolver"])
    for job in [*setup.data.repeats(), repeated(30, 100_000, 0)]:
        plans, seconds = zip(*(timed(job, time_limit=10, seed=seed) for seed in setup.seeds), strict=True)
        figures = (spread(getattr(plan, name) for plan in plans) for name in ("lower_bound", "num_sheets"))
        proven = f"{sum(plan.is_optimal for plan in plans)} of {len(plans)}"
        peer = peers.packingsolver(job, 10)[0] or "no plan" if with_peer else ""
        row(job.name, *figures, proven, spread(plan.num_patterns for plan in plans), spread(seconds, ".1f"), peer)


def small(setup: Setup) -> None:
    """Draws of 20 to 150 parts, kerf 4, 5 s, against PackingSolver. The seeds take turns."""
    if not peers.is_installed("packingsolver"):
        return
    heading("Small jobs", ["", "draws", "lower bound", "sawplan", "PackingSolver", "fewer", "equal", "more", "proven"])
    jobs = setup.data.draws(NUM_DRAWS, seed=2)
    for label, some in (("free to turn", jobs[::2]), ("with grain", jobs[1::2])):
        plans = [timed(job, time_limit=5, seed=at % len(setup.seeds))[0] for at, job in enumerate(some)]
        theirs = [peers.packingsolver(job, 5)[0] or job.num_pieces for job in some]
        signs = Counter(np.sign(plan.num_sheets - other) for plan, other in zip(plans, theirs, strict=True))
        sums = (sum(plan.lower_bound for plan in plans), sum(plan.num_sheets for plan in plans), sum(theirs))
        row(label, len(some), *sums, signs[-1], signs[0], signs[1], sum(plan.is_optimal for plan in plans))


def steps(setup: Setup) -> None:
    """What each step buys, on one core: a million moves for the genetic stages, 2 s for the others."""
    limit = 2
    families = {"mixed parts": setup.data.single(), "repeated parts": setup.data.repeats()}
    names = [
        "the greedy plan alone",
        "two-stage alone",
        "with reuse of leftovers",
        "with ruin and recreate",
        "with column generation",
    ]
    totals = {(name, family): Counter[int]() for name in names for family in families}
    for family, jobs in families.items():
        for job in jobs:
            problem = split(job, [1] * len(job.parts))[0].problem
            for seed in setup.seeds:
                # A count of moves, so that both runs breed the same strips and sheets.
                runs = (two_stage(problem, 0, 10, Budget(1e6), Random(seed), reuse=reuse) for reuse in (False, True))
                found = [Packing.of(problem, run.patterns) for run in runs]
                found.insert(0, pack(problem))
                bound = lower_bounds(problem).cost
                found.append(search(problem, found[-1], bound, Budget.timed(limit), np.random.default_rng(seed)))
                counts = [checked_count(job, packing) for packing in found]
                counts.append(timed(job, time_limit=limit, seed=seed, workers=1)[0].num_sheets)
                for name, count in zip(names, counts, strict=True):
                    totals[name, family][seed] += count
    heading("What each step buys", ["sheets", *families])
    for name in names:
        row(name, *(spread(totals[name, family].values()) for family in families))
