"""More search on a job that has a plan already: for longer, or under a looser rule."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from operator import attrgetter
from typing import get_args

from sawplan.model.job import Job
from sawplan.model.options import SearchOptions
from sawplan.model.plan import Bound, Plan, Sheet
from sawplan.model.rules import Stages
from sawplan.pipeline.solve import solve_job

STAGES: tuple[Stages, ...] = get_args(Stages)  # each allows all that those before it do


def _outlay(plan: Plan) -> tuple[int, float]:
    """A cycle that has no price is no reason to change the saw's rule."""
    return plan.score[:2]


def better_of(plan: Plan, other: Plan) -> Plan:
    """Of two plans for one job, the better for each material. On a tie, the first."""
    job = plan.job
    if job.has_batches:  # the materials share their batches, so one plan must be taken whole
        return min(plan, other, key=attrgetter("score"))
    sheets: list[Sheet] = []
    uncut: list[tuple[int, int]] = []
    bounds = []
    for material in job.materials:
        best = min(plan.only_material(material), other.only_material(material), key=attrgetter("score"))
        sheets += best.sheets
        uncut += best.uncut
        if known := [bound for bound in (*plan.bounds, *other.bounds) if bound.material == material]:
            fewest, cycles = max(each.sheets for each in known), max(each.cycles for each in known)
            bounds.append(Bound(material, fewest, any(each.is_met for each in known), cycles))
    return Plan(job, tuple(sheets), tuple(bounds), tuple(sorted(uncut)))


def on_stock_of(job: Job, plan: Plan) -> Plan | None:
    """The plan, for its own job read again. None unless the stock differs in quantities alone, and is still enough."""
    kinds = [[replace(stock, quantity=None) for stock in each.stock] for each in (job, plan.job)]
    used = Counter(sheet.stock for sheet in plan.sheets)
    if job.parts != plan.job.parts or kinds[0] != kinds[1]:
        return None
    if any((have := job.stock[at].quantity) is not None and have < count for at, count in used.items()):
        return None
    job = replace(job, named_offcuts=plan.job.named_offcuts)
    return replace(plan, job=job, bounds=plan.bounds if job.stock == plan.job.stock else ())


def looser_plans(plan: Plan, options: SearchOptions) -> Iterator[Plan]:
    """Cheaper plans under looser stage rules: first under the loosest, then under the nearest that does as well."""
    looser = STAGES[STAGES.index(plan.job.stages) + 1 :]
    if not looser or _outlay(loosest := solve_job(replace(plan.job, stages=looser[-1]), options)) >= _outlay(plan):
        return
    yield loosest
    for stages in looser[:-1]:
        if _outlay(found := solve_job(replace(plan.job, stages=stages), options)) <= _outlay(loosest):
            yield found
            return
