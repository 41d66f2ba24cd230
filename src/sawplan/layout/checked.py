"""A plan that has passed the check, and which of its sheets a changed plan need not have checked again."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from functools import cached_property

from sawplan.layout.geometry import Layout, runs_of
from sawplan.layout.stock_after import Offcuts
from sawplan.model.job import Job
from sawplan.model.plan import Plan, Sheet
from sawplan.model.progress import Shortfall


@dataclass(frozen=True)
class Checked:
    plan: Plan
    layouts: Sequence[Layout]

    @cached_property
    def offcuts(self) -> Offcuts:
        return Offcuts(self.plan.job, self.layouts)

    def with_shortfall(self, shortfall: Shortfall | None) -> Checked:
        """Say what the shop lacks today. That changes no sheet, so all that has been worked out stays."""
        checked = copy(self)
        object.__setattr__(checked, "plan", self.plan.with_shortfall(shortfall))
        return checked

    @staticmethod
    def of(plan: Plan, earlier: Checked | None = None) -> Checked:
        """Check a plan, or raise CheckError. Sheets that it has taken over from an `earlier` one are only counted."""
        from sawplan.layout.check import checked_layouts  # shapely is slow to import.

        if earlier and earlier.plan is plan:
            return earlier
        return Checked(plan, checked_layouts(plan, _proven_sheets(plan, earlier) if earlier else None))


def _rules_of(job: Job) -> object:
    """Return all of a job that the check of one sheet depends on, but for its parts and its stock."""
    return job.blade, job.rules, job.factory_edges, job.min_offcut


def _blank_of(job: Job, sheet: Sheet) -> object:
    stock = job.stock[sheet.stock]
    return (
        stock.length,
        stock.width,
        job.trims_of(stock),
        sheet.material,
        job.has_grain(sheet.material),
        sheet.first_cut,
    )


def _proven_sheets(plan: Plan, earlier: Checked) -> dict[Sheet, Layout]:
    """Find the sheets that have the very same strips as in the earlier plan, on the same blank by the same rules."""
    job, earlier_job = plan.job, earlier.plan.job
    has_same_parts = job.parts[: len(earlier_job.parts)] == earlier_job.parts
    has_same_sets = earlier_job.sets.items() <= job.sets.items()
    if not (has_same_parts and has_same_sets and _rules_of(job) == _rules_of(earlier_job)):
        return {}
    runs = {id(run.sheet.strips): run for run in runs_of(earlier.layouts)}
    proven = {}
    for sheet in plan.patterns:
        run = runs.get(id(sheet.strips))
        if not run or not 0 <= sheet.stock < len(job.stock):
            continue
        # Whether a sheet may keep its factory edges depends on the other stock too.
        is_trimmed = run.trims == job.trims_of(job.stock[sheet.stock])
        if is_trimmed and _blank_of(job, sheet) == _blank_of(earlier_job, run.sheet):
            proven[sheet] = run
    return proven
