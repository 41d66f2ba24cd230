"""Tight small jobs, made by planting a layout: they fit a known number of sheets, with little to spare."""

from __future__ import annotations

from collections import Counter
from random import Random

from sawplan import Job, Part, to_length

LENGTH, WIDTH = 2440, 1220
TRIES = 300


def _strip(rng: Random, sizes: list[tuple[int, int]], room: tuple[int, int]) -> tuple[int, list[tuple[int, int]]]:
    """Its height and its parts: stacks of equal parts, while any fits."""
    fitting = [size for size in sizes if size[0] <= room[0] and size[1] <= room[1]]
    if not fitting:
        return 0, []
    first = rng.choice(fitting)
    height = first[1] * rng.randint(1, min(3, room[1] // first[1]))
    length, parts = room[0], []
    while fitting := [size for size in fitting if size[0] <= length and size[1] <= height]:
        size = rng.choice(fitting) if parts else first
        parts += [size] * (height // size[1])
        length -= size[0]
    return height, parts


def _sheet(rng: Random, sizes: list[tuple[int, int]]) -> list[tuple[int, int]]:
    is_cross = rng.random() < 0.5
    length, height = (WIDTH, LENGTH) if is_cross else (LENGTH, WIDTH)
    lying = [size[::-1] if is_cross else size for size in sizes]
    parts = []
    while True:
        strips = [_strip(rng, lying, (length, height)) for _ in range(4)]
        taken, own = max(strips, key=lambda strip: sum(a * b for a, b in strip[1]) / max(1, strip[0]))
        if not own:
            return parts
        parts += [size[::-1] if is_cross else size for size in own]
        height -= taken


def planted(seed: int) -> tuple[Job, int]:
    """A job, and a number of sheets that holds it. Every second job has grain."""
    rng = Random(seed)
    may_turn, num_sheets = seed % 2 == 0, rng.choice([1, 1, 2, 2, 3, 4, 6])
    sizes = [(rng.randint(300, 1300), rng.randint(90, 620)) for _ in range(rng.choice([2, 3, 5, 8, 12]))]
    ways = sizes + [size[::-1] for size in sizes if may_turn]
    counts: Counter[tuple[int, int]] = Counter()
    for _ in range(num_sheets):
        fullest = max((_sheet(rng, ways) for _ in range(TRIES)), key=lambda parts: sum(a * b for a, b in parts))
        counts.update(size if size in sizes else size[::-1] for size in fullest)
    grain = "none" if may_turn else "length"
    parts = [
        Part(f"P{at}", *map(to_length, size), count, grain=grain) for at, (size, count) in enumerate(counts.items())
    ]
    return Job(tuple(parts), kerf=0, name=f"planted {seed}"), num_sheets
