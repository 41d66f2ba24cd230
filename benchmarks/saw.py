"""The saw's time and its last rules: cycles in books, and what the least waste and the recut trim cost."""

from __future__ import annotations

from dataclasses import replace
from random import Random

from benchmarks.factory import KITCHEN
from benchmarks.jobs import repeated
from benchmarks.measure import Setup, heading, row, spread, timed
from benchmarks.records import jobs_of
from sawplan import Job, Part, Plan, Stock, read_parts, to_length
from sawplan.model.fitting import MisfitError

SECONDS = 3  # for each material
PRICE = 0.2
FACTORY_SHEET = {"sheet": "2800x2070", "kerf": 4.4, "trim": 10}


def _kitchens(times: int) -> Job:
    job = read_parts(KITCHEN, stack_height=4, **FACTORY_SHEET)
    return replace(job, parts=[replace(part, quantity=times * part.quantity) for part in job.parts])


def _factory_run(seed: int) -> Job:
    """Some products in series of 10 to 120, each with a few sizes; every second run has two sizes of sheet."""
    rng, parts = Random(seed), []
    for _ in range(rng.randint(3, 8)):
        series, depth = rng.randint(10, 120), rng.randint(280, 600)
        for _ in range(rng.randint(3, 6)):
            sides = (rng.randint(300, 1900), rng.choice([depth, depth, rng.randint(80, 600)]))
            parts.append(Part(f"P{len(parts)}", *map(to_length, sides), series * rng.choice([1, 1, 2, 2, 4])))
    stock = [Stock(to_length(2800), to_length(2070)), Stock(to_length(2440), to_length(1830))][: 1 + seed % 2]
    return Job(tuple(parts), tuple(stock), to_length(4.4), to_length(10), stack_height=4 + seed % 3)


def _plans(jobs: list[Job], seed: int) -> list[Plan]:
    return [timed(job, time_limit=SECONDS * len(job.materials), seed=seed)[0] for job in jobs]


def _figures(setup: Setup, name: str, jobs: list[Job], cycle_cost: float = 0.0) -> None:
    runs = [_plans([replace(job, cycle_cost=cycle_cost) for job in jobs], seed) for seed in setup.seeds]
    names = ("num_sheets", "num_cycles", "least_cycles")
    sums = (spread(sum(getattr(plan, each) for plan in run) for run in runs) for each in names)
    cost = spread((sum(plan.score.cost for plan in run) for run in runs), ".1f") if cycle_cost else ""
    row(name + (f", a cycle at {cycle_cost}" if cycle_cost else ""), *sums, cost)


def books(setup: Setup) -> None:
    """Sheets and cycles in books, 3 s a material: with no price on a cycle, and at 0.2 sheets."""
    heading("Books", ["jobs", "sheets", "cycles", "fewest cycles", "sheets + 0.2 x cycles"])
    if wood := [replace(job, stack_height=4) for job, _ in jobs_of(setup, "wood")]:
        _figures(setup, "wood", wood)
        _figures(setup, "wood", wood, PRICE)
    for times, price in ((4, 0), (10, 0), (10, PRICE), (25, PRICE), (60, PRICE)):
        _figures(setup, f"kitchen x{times}", [_kitchens(times)], price)
    runs = [*map(_factory_run, range(6)), replace(repeated(40, 20_000, 0), stack_height=5)]
    _figures(setup, "generated factory runs, without books", [replace(job, stack_height=1) for job in runs])
    _figures(setup, "generated factory runs", runs)
    _figures(setup, "generated factory runs", runs, PRICE)


def commercial(setup: Setup) -> None:
    """Real jobs beside the commercial optimisers' plans, at their book heights, 3 s each."""
    jobs, table = [], setup.data.table("commercial")
    for about in table:
        words = about["options"].split()
        options = {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}
        path = setup.data.folder / "commercial" / f"{about['job']}.csv"
        jobs.append(read_parts(path, stack_height=int(about["stack_height"]), **options))
    heading("Commercial jobs", ["", "sheets", "cycles", "jobs with more of either"])
    theirs = [(int(about["sheets"]), int(about["cycles"])) for about in table]
    row("theirs", sum(sheets for sheets, _ in theirs), sum(cycles for _, cycles in theirs), "")
    pairs = zip(jobs, table, strict=True)
    stricter = [replace(job, min_waste=to_length(5)) if about["optimiser"] == "GibLab" else job for job, about in pairs]
    for name, own in (("sawplan", jobs), ("sawplan, with GibLab's least waste on its jobs", stricter)):
        runs = [[(plan.num_sheets, plan.num_cycles) for plan in _plans(own, seed)] for seed in setup.seeds]
        worse = (sum(a > c or b > d for (a, b), (c, d) in zip(run, theirs, strict=True)) for run in runs)
        row(name, *(spread(sum(each[at] for each in run) for run in runs) for at in (0, 1)), spread(worse))


def _without_shavings(job: Job) -> Job:
    """Less the parts that are so nearly as long as the sheet that no plan could leave 5 mm."""
    try:
        replace(job, min_waste=to_length(5))
    except MisfitError as error:
        return replace(job, parts=[part for at, part in enumerate(job.parts) if at not in error.misfits])
    return job


def allowances(setup: Setup) -> None:
    """The 80 shop jobs, 30 s a list, with a least waste and with a recut trim."""
    lists = list(map(_without_shavings, setup.data.shop()))
    heading(f"Least waste and recut trim: {sum(job.num_pieces for job in lists):,} pieces", ["rule", "sheets"])
    for rules in ({}, {"min_waste": 5}, {"recut_trim": 20}):
        jobs = [replace(job, **{name: to_length(mm) for name, mm in rules.items()}) for job in lists]
        runs = (sum(timed(job, time_limit=30, seed=seed)[0].num_sheets for job in jobs) for seed in setup.seeds)
        row(", ".join(f"`--{name.replace('_', '-')} {mm}`" for name, mm in rules.items()) or "neither", spread(runs))
