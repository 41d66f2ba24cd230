"""What is proven of a finished plan, material by material."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.plan import Bound, Plan, least_cycles
from sawplan.pipeline.groups import Group, make_group, split
from sawplan.pipeline.sheets import stands_for
from sawplan.pipeline.solvers import GroupState
from sawplan.solvers.bounds import Bounds, fewest_cycles, lower_bounds
from sawplan.solvers.packing import TOLERANCE


def _widened(job: Job) -> set[Material]:
    return {job.parts[own[0]].material for own in job.sets.values() if job.room_for_set(own) != job.block_of(own)}


def _looser_bounds(job: Job, in_batches: set[Material]) -> dict[Material, tuple[Bounds, int]]:
    """Where the search had less freedom than the rules give: in batches, or with a set that it gave more room."""
    widened = _widened(job)
    if not (materials := widened | in_batches):
        return {}
    groups = split(replace(job, min_waste=0, recut_trim=0) if widened else job, [1] * len(job.parts))
    return {
        group.material: (lower_bounds(group.problem), fewest_cycles(group.problem, job.book_heights[group.material]))
        for group in groups
        if group.material in materials
    }


def proven_bounds(
    plan: Plan, groups: Sequence[Group], states: Sequence[GroupState], cycles: Sequence[int]
) -> tuple[Bound, ...]:
    """`cycles` are the groups' fewest."""
    job = plan.job
    places: dict[Material, list[int]] = {material: [] for material in job.materials}
    for at, group in enumerate(groups):
        places[group.material].append(at)
    bounds = {material: (states[own[0]].bounds, cycles[own[0]]) for material, own in places.items() if own}
    bounds |= _looser_bounds(job, {material for material, own in places.items() if len(own) > 1})
    short = {job.parts[at].material for at, _ in plan.uncut}
    found = []
    for material, own in places.items():
        (sheets, cost), fewest = bounds.get(material, (Bounds(0, 0.0), 0))
        bound = Bound(material, sheets, False, fewest)
        used = [groups[at].stock[pattern.board] for at in own for pattern in states[at].best.patterns]
        is_met = material not in short and sum(states[at].best.cost for at in own) <= cost + TOLERANCE
        is_met = is_met and groups[own[0]].prices.prove(used)
        found.append(replace(bound, is_met=is_met and _has_least_cycles(plan, bound)))
    return tuple(found)


def plain_bound(plan: Plan, material: Material) -> Bound:
    """By all the material's parts and its stock, with no search. `plan` has the sheets of that material alone."""
    job = replace(plan.job, min_waste=0, recut_trim=0) if material in _widened(plan.job) else plan.job
    wanted = [at for at, part in enumerate(job.parts) if part.material == material and part.extra != "spare"]
    group = make_group(job, material, 1, wanted)
    if not group:
        return Bound(material, 0, False)
    sheets, cost = lower_bounds(group.problem)
    bound = Bound(material, sheets, False, fewest_cycles(group.problem, job.book_heights[material]))
    used = [next((at for at in group.stock if stands_for(job, group, at, own.stock)), -1) for own in plan.sheets]
    is_met = not plan.uncut and -1 not in used and sum(group.prices.costs[at] for at in used) <= cost + TOLERANCE
    return replace(bound, is_met=is_met and group.prices.prove(used) and _has_least_cycles(plan, bound))


def _has_least_cycles(plan: Plan, bound: Bound) -> bool:
    """Or they have no price."""
    job, material = plan.job, bound.material
    is_priced = job.cycle_cost_of(material) and job.book_heights[material] > 1
    return not is_priced or plan.cycles_by_material[material] <= least_cycles(job, bound)
