"""A job's orders, as the batching solver sees them."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from math import ceil, gcd

import numpy as np

from sawplan.model.job import Job
from sawplan.pipeline.boards import board_of, usable_stock
from sawplan.solvers.batching import Order, assign_batches
from sawplan.solvers.budget import Budget

LARGEST_SUM = 2**61


@dataclass(frozen=True)
class OrderBook:
    orders: list[Order]
    order_of: list[int]  # per part
    most_pieces: int
    most_area: int

    @staticmethod
    def of(job: Job) -> OrderBook:
        numbers: dict[str, int] = {}
        order_of = [numbers.setdefault(part.order_name, len(numbers)) for part in job.parts]
        materials = {material: at for at, material in enumerate(job.materials)}
        sheet_areas = [max((board_of(job, at).area for at in usable_stock(job, m)), default=0) for m in job.materials]
        pieces: Counter[int] = Counter()
        areas: Counter[int] = Counter()
        sheets: list[dict[int, float]] = [defaultdict(float) for _ in numbers]
        for part, order in zip(job.parts, order_of, strict=True):
            material = materials[part.material]
            pieces[order] += part.quantity
            areas[order] += part.quantity * part.area
            area = part.quantity * (part.length + job.blade) * (part.width + job.blade)
            sheets[order][material] += area / sheet_areas[material] if sheet_areas[material] else 0.0
        # Areas stay exact where they fit 64 bits; else they round up, which keeps every batch within its limit.
        limit = int(min(job.batch_area_limit, areas.total()))
        step = max(gcd(*areas.values()), ceil(limit / LARGEST_SUM))
        most_area = limit // step
        orders = [Order(pieces[at], min(most_area, -(-areas[at] // step)), sheets[at]) for at in range(len(numbers))]
        return OrderBook(orders, order_of, min(job.batch_parts or job.num_pieces, job.num_pieces), most_area)


def batch_parts(task: tuple[OrderBook, tuple[int, ...]], budget: Budget, threads: int) -> tuple[float, list[int]]:
    """An estimate to compare tries by, and each part's batch."""
    book, seed = task
    rng = np.random.default_rng(seed)
    estimate, batches = assign_batches(book.orders, book.most_pieces, book.most_area, budget, rng)
    return estimate, [batches[order] for order in book.order_of]
