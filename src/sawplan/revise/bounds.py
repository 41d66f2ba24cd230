"""What is proven of a changed plan. It is always of the whole job, as if no sheet were cut or kept."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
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


def _parts_by_material(job: Job, materials: Collection[Material]) -> dict[Material, list[int]]:
    names = {material.name for material in materials}  # A name is quicker to look up, and a job may be large.
    places: dict[Material, list[int]] = {material: [] for material in materials}
    for place, part in enumerate(job.parts):
        if part.material.name in names and part.material in places:
            places[part.material].append(place)
    return places


def _demand(job: Job, places: Iterable[int]) -> Counter[object]:
    """Count these parts by all of them that a bound depends on."""
    demand: Counter[object] = Counter()
    for place in places:
        part = job.parts[place]
        if part.extra != "spare":  # A spare is there only because its sheet is fixed.
            members = job.sets.get(part.match, ())
            block = (members.index(place), *(job.block_of([member]) for member in members)) if members else ()
            demand[part.length, part.width, job.grain_of(part), block] += part.quantity
    return demand


def _supply(job: Job, material: Material) -> Counter[object]:
    rows = ((place, job.stock[place]) for place in job.stock_for(material))
    return Counter(
        (row.length, row.width, row.quantity, job.trims_of(row), job.weight_of(place, material))
        for place, row in rows
        if row.quantity != 0 and not job.is_own_offcut(row)
    )


def _unchanged_materials(earlier: Job, job: Job) -> Iterator[Material]:
    """Yield the materials whose parts and stock are the same in both jobs, as far as a bound depends on them."""
    in_both = set(job.materials).intersection(earlier.materials)
    doubtful = in_both
    if job.parts[: len(earlier.parts)] == earlier.parts:
        doubtful = {material for material in in_both if job.has_grain(material) != earlier.has_grain(material)}
        doubtful |= in_both.intersection(part.material for part in job.parts[len(earlier.parts) :])
    earlier_places, places = _parts_by_material(earlier, doubtful), _parts_by_material(job, doubtful)
    for material in in_both:
        if material in doubtful and _demand(job, places[material]) != _demand(earlier, earlier_places[material]):
            continue
        if _supply(job, material) == _supply(earlier, material):
            yield material


def with_bounds(earlier: Plan, plan: Plan, proofs: Iterable[Proof]) -> Plan:
    """The earlier plan's hold where the parts and the stock are the same, and no offcut of its own is cut up again."""
    from sawplan.pipeline.proofs import plain_bound

    job, known = plan.job, list(proofs)
    recycled = {
        sheet.material
        for either in (earlier, plan)
        for sheet in either.patterns
        if either.job.is_own_offcut(either.job.stock[sheet.stock])
    }
    same = set(_unchanged_materials(earlier.job, job)) - recycled
    still_true = {bound.material: bound for bound in earlier.bounds if bound.material in same}
    bounds = []
    for material in job.materials:
        share, bound = plan.only_material(material), still_true.get(material)
        its_proofs = [proof for proof in known if proof.bound.material == material]
        if bound and not its_proofs and not bound.is_met:  # Its cost need not be worked out.
            bounds.append(bound)
            continue
        if bound:
            its_proofs.append(Proof.of(earlier, bound))
        its_proofs = its_proofs or [Proof(plain_bound(share, material), share.score.cost)]
        is_met = not share.uncut and any(
            bound.is_met and share.score.cost <= cost + ROUNDING for bound, cost in its_proofs
        )
        sheets, cycles = max(bound.sheets for bound, _ in its_proofs), max(bound.cycles for bound, _ in its_proofs)
        bounds.append(Bound(material, sheets, is_met, cycles))
    return replace(plan, bounds=tuple(bounds))
