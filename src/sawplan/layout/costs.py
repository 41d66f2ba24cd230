"""What a job costs: a line for each thing that is charged, and each order's share. Amounts are whole cents."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import floor
from typing import Literal, NamedTuple, get_args

from sawplan.layout.geometry import Layout, runs_of
from sawplan.layout.stock_after import Offcuts
from sawplan.layout.totals import Totals, add_up
from sawplan.model.job import Job
from sawplan.model.lengths import TICKS
from sawplan.model.parts import Material, band_key
from sawplan.model.plan import Plan
from sawplan.model.stock import Stock, has_prices

Kind = Literal["stock", "banding", "sawing"]
Per = Literal["sheet", "bar", "offcut", "metre", "pass", "cycle"]

KINDS: tuple[Kind, ...] = get_args(Kind)


class CostLine(NamedTuple):
    """`quantity` at `price` each. Without a price it has no amount, which is not an amount of 0."""

    kind: Kind
    item: str
    quantity: Fraction
    per: Per
    price: Fraction | None

    @property
    def cents(self) -> int | None:
        return None if self.price is None else floor(100 * self.quantity * self.price + Fraction(1, 2))


class OrderShare(NamedTuple):
    """An order's part of what a material or a band costs. None stands for a part of that which has no price."""

    kind: Kind
    cents: int | None


class Sum(NamedTuple):
    """Of what has a price. None if prices are missing and nothing else is charged."""

    cents: int | None
    is_whole: bool

    @staticmethod
    def of(lines: Iterable[CostLine | OrderShare], kind: Kind | None = None) -> Sum:
        amounts = [line.cents for line in lines if kind in (None, line.kind)]
        cents, is_whole = sum(filter(None, amounts)), None not in amounts
        return Sum(cents if cents or is_whole else None, is_whole)


@dataclass(frozen=True)
class Costs:
    by_material: dict[Material, list[CostLine]]
    by_order: dict[str, list[OrderShare]]  # parts with no order are under ""

    @property
    def lines(self) -> list[CostLine]:
        return [line for own in self.by_material.values() for line in own]


def has_work_prices(job: Job) -> bool:
    """For a band, a pass or a metre of cut."""
    sawing = (price for own in job.saw_prices.values() for price in (own.pass_price, own.metre_price))
    return bool(job.prices.band_price) or any(price is not None for price in sawing)


def is_estimate(plan: Plan) -> bool:
    """Whether its `cost` reckons some sheet's price from those of others."""
    job = plan.job
    taken = (job.stock[at] for at in {sheet.stock for sheet in plan.sheets})
    return any(stock.cost is None and job.price_of(stock) for stock in taken)


def _exact(price: float | None) -> Fraction | None:
    """As it was typed, and not as the nearest binary number."""
    return None if price is None else Fraction(repr(float(price)))


def _own_offcut_prices(job: Job, layouts: Sequence[Layout]) -> dict[str, Fraction | None]:
    """By id, what each offcut of this job is worth at its sheet's rate. One that is cut up again is charged then."""
    prices: dict[str, Fraction | None] = {}
    if job.prices.charge == "area" and job.inventory.named_offcuts:
        offcuts = Offcuts(job, layouts)
        for run in sorted(runs_of(layouts), key=lambda run: -run.outline.area):  # a sheet comes before its offcuts
            price = _price_of(job, job.stock[run.sheet.stock], prices)
            for rect in run.offcuts:
                prices.setdefault(offcuts.id_of(run, rect), price and round(price * rect.area / run.outline.area, 2))
    return prices


def _price_of(job: Job, stock: Stock, own_offcuts: Mapping[str, Fraction | None]) -> Fraction | None:
    if job.is_own_offcut(stock) and stock.id in own_offcuts:
        return own_offcuts[stock.id]
    is_free = stock.is_offcut and stock.cost is None and has_prices(job.stock)
    return Fraction(0) if is_free else _exact(stock.cost)


def _stock_lines(job: Job, layouts: Sequence[Layout], own_offcuts: Mapping[str, Fraction | None]) -> Iterator[CostLine]:
    """Rows of stock that differ in nothing that is charged make one line."""
    areas: Counter[int] = Counter()
    for run in runs_of(layouts):
        kept = sum([rect.area for rect in run.offcuts]) if job.prices.charge == "area" else 0
        areas[run.sheet.stock] += run.num_sheets * (run.outline.area - kept)
    quantities: dict[tuple[str, Per, Fraction | None], Fraction] = defaultdict(Fraction)
    for at, area in areas.items():
        stock = job.stock[at]
        per: Per = stock.kind
        item = " ".join(filter(None, [per, stock.id * stock.is_offcut, stock.size_text(job.unit)]))
        quantities[item, per, _price_of(job, stock, own_offcuts)] += Fraction(area, stock.area)
    for (item, per, price), quantity in quantities.items():
        yield CostLine("stock", item, quantity, per, price)


def _band_lines(job: Job, totals: Totals) -> Iterator[CostLine]:
    prices = {band_key(band): price for band, price in job.prices.band_price}
    for band, length in totals.banding.items():
        yield CostLine("banding", band, Fraction(length, TICKS["m"]), "metre", _exact(prices.get(band_key(band))))


def _sawing_lines(job: Job, material: Material, totals: Totals) -> list[CostLine]:
    """Any one of its prices will do. Where the stock has none, a cycle's cost is in sheets, and so is no price."""
    prices = job.saw_prices[material]
    cycle_price = prices.cycle_cost if has_prices(job.stock) else None
    lines = [
        CostLine("sawing", "passes", Fraction(totals.num_passes), "pass", _exact(prices.pass_price)),
        CostLine("sawing", "cut length", Fraction(totals.cut_length, TICKS["m"]), "metre", _exact(prices.metre_price)),
        CostLine("sawing", "cycles", Fraction(totals.num_cycles), "cycle", _exact(cycle_price)),
    ]
    priced = [line for line in lines if line.quantity and line.price is not None]
    return priced or [lines[0]._replace(item="sawing")] * bool(totals.num_passes)


def shared(cents: int, weights: Mapping[str, int]) -> dict[str, int]:
    """In proportion. The odd cents go to the largest remainders, so that the shares add up."""
    whole = sum(weights.values())
    exact = {name: divmod(cents * weight, whole) for name, weight in weights.items()}
    odd = cents - sum(share for share, _ in exact.values())
    lucky = set(sorted(exact, key=lambda name: -exact[name][1])[:odd])
    return {name: share + (name in lucky) for name, (share, _) in exact.items()}


def _shares(job: Job, layouts: Sequence[Layout], lines: Sequence[CostLine]) -> Iterator[tuple[str, OrderShare]]:
    """Of one material: a band by the length that each order takes, and all else by the area of its parts."""
    pieces: Counter[int] = Counter()
    for run in runs_of(layouts):
        for placement in run.placements:
            pieces[placement.part] += run.num_sheets
    areas: Counter[str] = Counter()
    bands: dict[str, Counter[str]] = defaultdict(Counter)
    for at, count in pieces.items():
        part = job.parts[at]
        areas[part.order] += count * part.area
        for _, band, length in part.banding:
            bands[band][part.order] += count * (length + job.prices.band_extra)
    charges: list[tuple[Kind, list[CostLine], Counter[str]]]
    charges = [(kind, [own for own in lines if own.kind == kind], areas) for kind in KINDS if kind != "banding"]
    charges += [(line.kind, [line], bands[line.item]) for line in lines if line.kind == "banding"]
    for kind, own, weights in charges:
        total = Sum.of(own)
        for order, cents in shared(total.cents or 0, weights).items():
            yield order, OrderShare(kind, cents)
            if not total.is_whole:
                yield order, OrderShare(kind, None)


def costs_of(job: Job, layouts: Sequence[Layout]) -> Costs:
    materials: dict[Material, list[Layout]] = defaultdict(list)
    for layout in layouts:
        materials[layout.sheet.material].append(layout)
    own_offcuts = _own_offcut_prices(job, layouts)
    by_material: dict[Material, list[CostLine]] = {}
    by_order: dict[str, list[OrderShare]] = {part.order: [] for part in job.parts}
    for material, own in materials.items():
        totals = add_up(job, own)
        lines = by_material[material] = [
            *_stock_lines(job, own, own_offcuts),
            *_band_lines(job, totals),
            *_sawing_lines(job, material, totals),
        ]
        for order, share in _shares(job, own, lines):
            by_order[order].append(share)
    return Costs(by_material, {order: shares for order, shares in by_order.items() if shares})
