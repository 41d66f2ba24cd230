"""The hard case in one dimension: bars that three parts fill exactly."""

from __future__ import annotations

from random import Random

from benchmarks.measure import Setup, heading, row, spread, timed
from sawplan import Job, Material, Part, Stock, to_length

TUBE, WIDTH = Material("Tube", is_bar=True), to_length(50)
JOBS = 10


def _triplets(num_bars: int, length: int, kerf: int, rng: Random) -> Job:
    """The first part takes 38 to 49% of a bar, and the others over a quarter each."""
    room, lengths = length + kerf, []
    for _ in range(num_bars):
        first = rng.randint(38 * room // 100, 49 * room // 100)
        second = rng.randint(room // 4 + 1, (room - first) // 2)
        lengths += [first, second, room - first - second]
    rng.shuffle(lengths)
    parts = (Part(str(at), to_length(own - kerf), WIDTH, material=TUBE) for at, own in enumerate(lengths))
    return Job(tuple(parts), (Stock(to_length(length), WIDTH, TUBE),), to_length(kerf))


def bars(setup: Setup) -> None:
    """Generated jobs in which three parts fill each bar exactly, ten for each seed, at the default effort."""
    heading(
        "Bars that three parts fill", ["bars", "bar, kerf (mm)", "jobs at the optimum", "most bars above it", "seconds"]
    )
    for num_bars in (20, 40, 167):
        for length, kerf in ((1000, 0), (6000, 3)):
            jobs = [
                (seed, _triplets(num_bars, length, kerf, Random(f"{seed} {at}")))
                for seed in setup.seeds
                for at in range(JOBS)
            ]
            runs = [timed(job, seed=seed) for seed, job in jobs]
            above = [plan.num_bars - num_bars for plan, _ in runs]
            seconds = spread((seconds for _, seconds in runs), ".1f")
            row(num_bars, f"{length}, {kerf}", f"{above.count(0)} of {len(runs)}", max(above), seconds)
