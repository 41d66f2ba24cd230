"""How long a user waits for a change of a plan."""

from __future__ import annotations

from random import Random
from statistics import median
from time import perf_counter

import sawplan
from benchmarks.measure import Setup, heading, row, timed
from sawplan.revise import edits

EDITS, RECUTS = 100, 10


def _edit(plan: sawplan.Plan, rng: Random) -> float:
    """Seconds to list a piece's places, and to move it to one."""
    number = rng.choice(list(plan.by_number))
    piece = edits.PieceAt(number, rng.randrange(len(plan.by_number[number].pieces)))
    started = perf_counter()
    places = edits.places_for(plan, piece)
    moved = edits.move(plan, piece, rng.choice(places)) if places else plan
    seconds = perf_counter() - started
    sawplan.check(moved)
    return seconds


def _recut(plan: sawplan.Plan, rng: Random, num_cut: int) -> float:
    spoiled = rng.choice(rng.choice(plan.sheets[: num_cut or None]).pieces)
    started = perf_counter()
    sawplan.replan(plan, cut=range(1, num_cut + 1), again=plan.job.parts[spoiled.part].id)  # which checks it
    return perf_counter() - started


def changes(setup: Setup) -> None:
    """Edits and recuts of pieces drawn at random, on the first job of 750 parts."""
    job = setup.data.single()[0]
    heading(f"Changing a plan of {job.name}", ["step", "runs", "median, ms", "slowest, ms"])
    times: dict[str, list[float]] = {}
    for seed in setup.seeds:
        plan, rng = timed(job, seed=seed, time_limit=5)[0], Random(seed)
        times.setdefault("a piece's places and a move", []).extend(_edit(plan, rng) for _ in range(EDITS))
        for name, num_cut in (("nothing", 0), ("half", plan.num_sheets // 2), ("all", plan.num_sheets)):
            times.setdefault(f"`--again`, with {name} cut", []).extend(
                _recut(plan, rng, num_cut) for _ in range(RECUTS)
            )
    for step, seconds in times.items():
        row(step, len(seconds), f"{1000 * median(seconds):.0f}", f"{1000 * max(seconds):.0f}")
