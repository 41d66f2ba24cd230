"""A cabinet shop's jobs: sheets, proofs and passes under each rule, and small jobs that only just fit."""

from __future__ import annotations

from dataclasses import replace
from statistics import mean

from benchmarks import peers
from benchmarks.measure import Setup, heading, row, spread, timed
from benchmarks.planted import planted
from sawplan import Job, Plan, read_parts
from sawplan.layout.build import lay_out
from sawplan.layout.totals import add_up
from sawplan.model.lengths import SQUARE_METRE

SECONDS = 30
NUM_PLANTED = 60
TIGHT_SEEDS = 10


def _figures(plans: list[Plan]) -> list[float]:
    totals = [add_up(plan.job, lay_out(plan)) for plan in plans]
    offcuts = sum(length * width * count for own in totals for (length, width), count in own.offcuts.items())
    return [
        sum(plan.lower_bound for plan in plans),
        sum(plan.num_sheets for plan in plans),
        sum(bound.is_met for plan in plans for bound in plan.bounds),
        sum(own.num_passes for own in totals),
        sum(own.num_turns for own in totals),
        round(offcuts / SQUARE_METRE),
    ]


def shop(setup: Setup) -> None:
    """80 small jobs in two lists, 30 s a list: sheets, proofs, passes and offcuts under each rule."""
    heading("Shop jobs", ["rule", "lower bound", "sheets", "proven", "passes", "turns", "offcuts, m²"])
    for stages, prefer in [("3", "offcuts"), ("3", "passes"), ("2+", "offcuts"), ("3+", "offcuts"), ("any", "offcuts")]:
        jobs = [replace(job, stages=stages) for job in setup.data.shop()]
        runs = [[timed(job, time_limit=SECONDS, seed=seed, prefer=prefer)[0] for job in jobs] for seed in setup.seeds]
        label = f"`{stages}`" + (", `--prefer passes`" if prefer == "passes" else "")
        row(label, *map(spread, zip(*map(_figures, runs), strict=True)))


def shop_peer(setup: Setup) -> None:
    """The same jobs one by one, 1 s each, beside PackingSolver under the same rule."""
    if not peers.is_installed("packingsolver"):
        return
    heading("Shop jobs beside PackingSolver", ["rule", "sawplan", "PackingSolver", "fewer", "equal", "more"])
    for stages in ("3", "3+"):
        jobs = [
            replace(job, stages=stages, parts=[part for part in job.parts if part.material == material])
            for job in setup.data.shop()
            for material in job.materials
        ]
        pairs = [
            (timed(job, time_limit=1)[0].num_sheets, peers.packingsolver(job, 1)[0] or job.num_pieces) for job in jobs
        ]
        signs = [(ours > theirs) - (ours < theirs) for ours, theirs in pairs]
        row(f"`{stages}`", *map(sum, zip(*pairs, strict=True)), *map(signs.count, (-1, 0, 1)))


def tight(setup: Setup) -> None:
    """Jobs that only just fit a known number of sheets, at default effort."""
    heading("Tight jobs", ["job", "runs", "found", "seconds a run"])
    known: dict[str, list[tuple[Job, int, int]]] = {"planted": [(*planted(1000 + n), n) for n in range(NUM_PLANTED)]}
    for count in (6, 7) if setup.data.folder else ():
        job = read_parts(setup.data.folder / "shop" / f"tight-{count}.csv", kerf=4, no_rotation=True)
        known[job.name] = [(job, count, seed) for seed in range(TIGHT_SEEDS)]
    for name, runs in known.items():
        results = [(timed(job, seed=seed), count) for job, count, seed in runs]
        found = sum(plan.num_sheets <= count for (plan, _), count in results)
        row(name, len(runs), found, f"{mean(seconds for (_, seconds), _ in results):.1f}")
