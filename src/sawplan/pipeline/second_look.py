"""A second look at a job that has a plan, under looser stage rules."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import get_args

from sawplan.model.plan import Plan
from sawplan.model.rules import Stages
from sawplan.model.search import NO_CONTROLS, Controls
from sawplan.model.settings import Settings
from sawplan.pipeline.solve import solve_job

STAGES: tuple[Stages, ...] = get_args(Stages)  # each allows all that those before it do


def _outlay(plan: Plan) -> tuple[int, float]:
    """A cycle that has no price is no reason to change the saw's rule."""
    score = plan.score
    return score.uncut_area, score.cost


def looser_plans(plan: Plan, settings: Settings, controls: Controls = NO_CONTROLS) -> Iterator[Plan]:
    """Cheaper plans under looser stage rules: first under the loosest, then under the nearest that does as well."""
    looser = STAGES[STAGES.index(plan.job.stages) + 1 :]
    if not looser or _outlay(loosest := solve_job(replace(plan.job, stages=looser[-1]), settings, controls)) >= _outlay(
        plan
    ):
        return
    yield loosest
    for stages in looser[:-1]:
        if _outlay(found := solve_job(replace(plan.job, stages=stages), settings, controls)) <= _outlay(loosest):
            yield found
            return
