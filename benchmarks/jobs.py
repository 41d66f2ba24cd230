"""The jobs to measure on: from the data folder if there is one, else generated."""

from __future__ import annotations

import csv
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.orders import order_book
from sawplan import Job, Material, Part, Stock, read_parts, to_length

REPEAT_SHEETS = {
    "ALX": "1400x700", "ALZ": "2000x1000", "AVY": "1700x850", "BLY": "1700x850", "CLY": "1700x850", "DSX": "1400x700",
    "DVY": "1700x850", "gcut8d": "500x500",
}  # fmt: skip


def repeated(num_sizes: int, num_pieces: int, seed: int) -> Job:
    """Few sizes, in tenths of a millimetre, in large quantities."""
    rng = random.Random(seed)
    weights = [rng.uniform(0.2, 1) for _ in range(num_sizes)]
    counts = [int(num_pieces * weight / sum(weights)) for weight in weights]
    counts[0] += num_pieces - sum(counts)
    sizes = [(rng.randint(2500, 14000) / 10, rng.randint(800, 7000) / 10) for _ in counts]
    parts = (Part(f"P{at}", *map(to_length, sizes[at]), count) for at, count in enumerate(counts))
    return Job(tuple(parts), kerf=to_length(4.4), name=f"{num_pieces:,} of {num_sizes} sizes")


def with_grain(parts: Sequence[Part], sheet: Stock) -> tuple[Part, ...]:
    """No part may turn. The few that fit only turned lie across."""
    return tuple(replace(part, grain="length" if part.width <= sheet.width else "width") for part in parts)


@dataclass(frozen=True)
class Data:
    folder: Path | None

    def table(self, name: str) -> list[dict[str, str]]:
        """A data set's best.tsv. Empty if there is no such data."""
        path = (self.folder or Path()) / name / "best.tsv"
        if not self.folder or not path.is_file():
            print(f"\nThere is no data in {name}/, so that suite is left out.")
            return []
        with path.open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file, delimiter="\t"))

    def shop(self) -> list[Job]:
        """Two lists of many materials, each a job of a cabinet shop's size; the second with grain."""
        if not self.folder:
            jobs = [Job(tuple(order_book(2500, seed, 40)), kerf=to_length(4)) for seed in (1, 2)]
            return [jobs[0], replace(jobs[1], parts=with_grain(jobs[1].parts, jobs[1].stock[0]))]
        lists = (("turning", False), ("grain", True))
        return [read_parts(self.folder / "shop" / f"{name}.csv", kerf=4, no_rotation=fixed) for name, fixed in lists]

    def single(self, kerf: float = 0) -> list[Job]:
        """Five jobs of about 750 parts in one material."""
        if not self.folder:
            return [Job(tuple(order_book(750, n)), kerf=to_length(kerf), name=f"G{n}") for n in range(1, 6)]
        paths = {f"A{n}": self.folder / "contest" / f"dataA{n}.csv" for n in range(1, 6)}
        return [replace(read_parts(path, material="M", kerf=kerf), name=name) for name, path in paths.items()]

    def weeks(self) -> list[Job]:
        """Two jobs of many orders and materials."""
        if not self.folder:
            return [
                Job(tuple(order_book(count, n, 100)), kerf=0, name=f"W{n}") for n, count in ((1, 27_000), (2, 18_000))
            ]
        return [replace(read_parts(self.folder / "contest" / f"dataB{n}.csv", kerf=0), name=f"B{n}") for n in (1, 2)]

    def repeats(self) -> list[Job]:
        if not self.folder:
            return [repeated(20 + 10 * n, 3000, n) for n in range(4)]
        folder = self.folder / "repeat"
        return [
            read_parts(folder / f"{name}.csv", sheet=size, kerf=0, no_rotation=True)
            for name, size in REPEAT_SHEETS.items()
        ]

    def draws(self, count: int, seed: int) -> list[Job]:
        """20 to 150 parts of one material, order by order, with kerf 4; every second draw with grain."""
        rng = random.Random(seed)
        pools = []
        for week in self.weeks():
            by_material: dict[Material, list[Part]] = {}
            for part in week.parts:
                by_material.setdefault(part.material, []).append(part)
            pools.append([parts for parts in by_material.values() if len(parts) >= 200])
        jobs = []
        for number in range(count):
            pool = rng.choice(pools[number // 2 % 2])
            ranks = {order: rng.random() for order in dict.fromkeys(part.order for part in pool)}
            parts = sorted(pool, key=lambda part: ranks[part.order])[: rng.randint(20, 150)]
            job = Job(tuple(parts), kerf=to_length(4), name=f"draw {number + 1}")
            jobs.append(replace(job, parts=with_grain(parts, job.stock[0])) if number % 2 else job)
        return jobs
