"""The figures of a plan: what to buy, and how much to cut and band."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from sawplan.layout.geometry import Layout
from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.plan import Bound, Plan, Usage
from sawplan.model.score import cycles_for


@dataclass
class Totals(Usage):
    """Of some patterns. Lengths and areas are in ticks; passes and cut length include trims.

    `sheets` has the bars too. `banding` is what must be bought, with each edge's extra length.
    """

    sheets: Counter[int] = field(default_factory=Counter)  # by place in the job's stock
    num_bars: int = 0
    num_patterns: int = 0
    num_cycles: int = 0
    num_pieces: int = 0
    num_passes: int = 0
    num_turns: int = 0
    cut_length: int = 0
    banding: Counter[str] = field(default_factory=Counter)
    orders: set[str] = field(default_factory=set)

    @property
    def num_sheets(self) -> int:
        return self.sheets.total() - self.num_bars


def utilisation_of(job: Job, layout: Layout) -> float:
    usage = Usage()
    usage.add(job.stock[layout.sheet.stock], [job.parts[placement.part] for placement in layout.placements])
    return usage.utilisation


def add_up(job: Job, layouts: Iterable[Layout]) -> Totals:
    totals = Totals()
    for layout in layouts:
        count, is_bar = layout.num_sheets, layout.sheet.material.is_bar
        totals.num_patterns += 1
        totals.num_pieces += count * len(layout.placements)
        totals.num_passes += count * len(layout.cuts)
        totals.num_turns += count * layout.num_turns
        totals.cut_length += count * sum([cut.length for cut in layout.cuts])
        totals.add(job.stock[layout.sheet.stock], [job.parts[each.part] for each in layout.placements], count)
        if is_bar:
            totals.num_bars += count
        else:
            totals.num_cycles += cycles_for([count], job.book_heights[layout.sheet.material])
        for run in layout.runs:
            copies = run.num_sheets
            totals.sheets[run.sheet.stock] += copies
            for placement in run.placements:
                part = job.parts[placement.part]
                totals.orders.add(part.order)
                for _, band, length in part.banding:
                    totals.banding[band] += copies * (length + job.prices.band_extra)
    return totals


def together(several: Iterable[Totals]) -> Totals:
    whole = Totals()
    for totals in several:
        for name, value in vars(totals).items():
            if isinstance(value, int):
                setattr(whole, name, getattr(whole, name) + value)
            else:
                getattr(whole, name).update(value)
    return whole


def by_material(plan: Plan, layouts: Sequence[Layout]) -> list[tuple[Bound, Totals]]:
    """Every material of the job, also one of which nothing could be cut."""
    found: dict[Material, list[Layout]] = {material: [] for material in plan.job.materials}
    for layout in layouts:
        found[layout.sheet.material].append(layout)
    bounds = {bound.material: bound for bound in plan.bounds}
    return [(bounds.get(m, Bound(m, 0, False)), add_up(plan.job, own)) for m, own in found.items()]


def by_batch(layouts: Iterable[Layout]) -> dict[int, list[Layout]]:
    batches: dict[int, list[Layout]] = {}
    for layout in layouts:
        batches.setdefault(layout.sheet.batch, []).append(layout)
    return batches
