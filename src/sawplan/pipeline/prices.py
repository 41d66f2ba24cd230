"""A material's prices as the solvers' costs, which they tell apart to a millionth of a usual sheet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd, log

from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.solvers.packing import TOLERANCE

NOMINAL_COST = 1e-3  # of an unlimited free sheet, against the cheapest bought area: still use as few as possible
DEAR = 1e4  # times the cheapest sheet: a price above that is there to say "only if nothing else will do"
CENT = 0.01


@dataclass(frozen=True)
class Prices:
    costs: dict[int, float]  # by place in the job's stock
    cycle: float  # in books; without them a cycle is a sheet, and is in its cost
    are_exact: bool  # the least cost to a solver is the least in money
    understated: frozenset[int]  # a plan with one of these may not be the cheapest
    free: frozenset[int]

    def prove(self, used: Sequence[int]) -> bool:
        """Whether a plan on this stock, at the least cost to a solver, also has the least in money."""
        return self.free.issuperset(used) or (self.are_exact and self.understated.isdisjoint(used))


def _within_reach(cost: float) -> float:
    """Keeps their order, and raises none, so that a bound stays true."""
    return cost if cost <= DEAR else DEAR * (1 + log(cost / DEAR))


def prices_of(job: Job, material: Material, stock: Sequence[int]) -> Prices:
    sheets = {index: job.stock[index] for index in stock}
    is_priced = any(job.price_of(sheet) for sheet in sheets.values())
    in_books = job.book_heights[material] > 1
    cycle_cost = job.cycle_cost_of(material)
    own_cycle = 0 if in_books else cycle_cost
    prices = {index: job.weight_of(index, material) + own_cycle for index in stock}
    paid = {index: price for index, price in prices.items() if price}
    free = frozenset(prices.keys() - paid)
    rate = NOMINAL_COST * min((price / sheets[index].area for index, price in paid.items()), default=1)
    nominal = {index: rate * sheets[index].area for index in free if sheets[index].quantity is None}
    if not paid and not nominal:  # all of it is owned: use the least area
        nominal = {index: float(sheet.area) for index, sheet in sheets.items()}
    cheapest = min(paid.values(), default=0)
    unit = max([*(price for price in paid.values() if price <= DEAR * cheapest), *nominal.values()], default=1)
    costs = {index: (paid.get(index) or nominal.get(index, 0.0)) / unit for index in stock}

    distinct = set(paid.values())
    step = CENT * gcd(*(round(price / CENT) for price in distinct))
    is_fine_enough = not is_priced or 2 * TOLERANCE * unit < max(CENT, step)
    return Prices(
        costs={index: _within_reach(cost) for index, cost in costs.items()},
        cycle=_within_reach(cycle_cost / unit if paid else DEAR * bool(cycle_cost)) * in_books,
        are_exact=material not in job.ordered_last and (len(distinct) <= 1 or (is_fine_enough and not nominal)),
        understated=frozenset(index for index, cost in costs.items() if cost > DEAR),
        free=free,
    )
