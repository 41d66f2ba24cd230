"""What is proven of a changed plan. It is always of the whole job, as if no sheet were cut or kept."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.plan import Bound, Plan

ROUNDING = 1e-7


class Proof(NamedTuple):
    """A bound. If it is met, no plan costs less than this one's `cost`."""

    bound: Bound
    cost: float

    @staticmethod
    def of(plan: Plan, bound: Bound) -> Proof:
        return Proof(bound, plan.only_material(bound.material).score.cost)


def _problems(job: Job) -> dict[Material, object]:
    """For each material, all that a bound depends on and that a change can touch."""
    parts: dict[Material, Counter[object]] = {material: Counter() for material in job.materials}
    for at, part in enumerate(job.parts):
        if part.extra == "spare":  # it is there only because its sheet is fixed
            continue
        members = job.sets.get(part.match, ())
        block = (members.index(at), *(job.block_of([member]) for member in members)) if members else ()
        parts[part.material][part.length, part.width, job.grain_of(part), block] += part.quantity

    def stock(material: Material) -> Counter[object]:
        rows = ((at, job.stock[at]) for at in job.stock_for(material))
        return Counter(
            (row.length, row.width, row.quantity, job.trims_of(row), job.outlay_for(at, material))
            for at, row in rows
            if row.quantity != 0 and not job.is_own_offcut(row)
        )

    return {material: (own, stock(material)) for material, own in parts.items()}


def with_bounds(earlier: Plan, plan: Plan, proofs: Iterable[Proof]) -> Plan:
    """The earlier plan's hold where the parts and the stock are the same, and no offcut of its own is cut up again."""
    from sawplan.pipeline.proofs import plain_bound

    job, known = plan.job, list(proofs)
    was, now = _problems(earlier.job), _problems(job)
    recycled = {
        sheet.material
        for own in (earlier, plan)
        for sheet in own.patterns
        if own.job.is_own_offcut(own.job.stock[sheet.stock])
    }
    same = {material for material in job.materials if was.get(material) == now[material]} - recycled
    known += [Proof.of(earlier, bound) for bound in earlier.bounds if bound.material in same]
    bounds = []
    for material in job.materials:
        share = plan.only_material(material)
        own = [proof for proof in known if proof.bound.material == material]
        own = own or [Proof(plain_bound(share, material), share.score.cost)]
        is_met = not share.uncut and any(bound.is_met and share.score.cost <= cost + ROUNDING for bound, cost in own)
        sheets, cycles = max(bound.sheets for bound, _ in own), max(bound.cycles for bound, _ in own)
        bounds.append(Bound(material, sheets, is_met, cycles))
    return replace(plan, bounds=tuple(bounds))
