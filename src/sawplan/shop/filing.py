"""A job's lists and settings: saving them, putting jobs together, and bringing a deleted one back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from sqlite3 import Connection

from sawplan.model.errors import InputError
from sawplan.model.messages import Flag, Message, joined
from sawplan.model.options import AFTER_THE_PLAN
from sawplan.model.plan import Plan
from sawplan.read.prices import with_settings
from sawplan.settings_file import SETTINGS, values_of
from sawplan.shop import cutting, jobs, plans
from sawplan.shop.draft import Draft
from sawplan.shop.ledger import Ledger
from sawplan.shop.plans import Checked
from sawplan.shop.receipt import Receipt
from sawplan.shop.reservations import ShortageError
from sawplan.shop.standing import ChangedError, Standing


def _restated(plan: Plan, earlier: Draft, draft: Draft) -> Plan:
    job, values = plan.job, values_of(draft.settings, Path())
    changed = [name for name in AFTER_THE_PLAN if draft.settings.get(name) != earlier.settings.get(name)]
    job = replace(job, name=draft.name, band_price=() if "band_price" in changed else job.band_price)
    return replace(plan, job=with_settings(job, {name: values.get(name, SETTINGS[name].default) for name in changed}))


def _follows(earlier: Draft, draft: Draft) -> bool:
    """A new price or name needs no new search, so a plan takes it and stays up to date."""
    return (draft.inputs, draft.name) != (earlier.inputs, earlier.name) and draft.has_plan_of(earlier)


def caught_up(checked: Checked, earlier: Draft, draft: Draft) -> tuple[Checked, Draft]:
    """A plan that was made from the `earlier` draft while that became `draft`, and which of them it is now for."""
    if not _follows(earlier, draft):
        return checked, earlier
    return Checked.of(_restated(checked.plan, earlier, draft)), draft


def save(db: Connection, number: int, draft: Draft, read_at: int) -> None:
    """`read_at` is the revision that the change was made to."""
    standing = Standing.of(db, number)
    job, earlier = standing.job, standing.draft
    if standing.revision != read_at:
        raise ChangedError(f"{job.title} was changed elsewhere, so your last change was not saved. Look, and try again")
    if standing.marks.sawn and not draft.has_plan_of(earlier):
        begun = f"{job.title} is begun at the saw, so its list and settings stay, unless you press Start over there"
        raise jobs.already_cut(job) if job.num_cut else InputError(begun)
    jobs.write(db, number, draft)
    if standing.plan and standing.is_up_to_date and _follows(earlier, draft):
        plans.restate(db, standing.plan.key, _restated(plans.load(db, job), earlier, draft), draft.inputs)


def together(db: Connection, numbers: Sequence[int]) -> tuple[int, Receipt]:
    """A new job of all their lists, with the first one's settings. They go on hold, so nothing is reserved twice."""
    chosen = [jobs.find(db, number) for number in sorted(set(numbers))]
    if len(chosen) < 2:
        raise InputError("tick at least two jobs to plan together")
    if begun := next((job for job in chosen if job.num_cut), None):
        raise InputError(f"{begun.title} has cut sheets, so it cannot be planned with others")
    drafts = [jobs.load(db, job.number) for job in chosen]
    settings, receipt = drafts[0].settings, Receipt()
    for job, draft in zip(chosen, drafts, strict=True):
        jobs.set_held(db, job.number, True)
        if names := [name for name in SETTINGS if draft.settings.get(name) != settings.get(name)]:
            said = f"Job {job.number} ({job.name}) had its own "
            flags = joined(", ", map(Flag, names))
            receipt.warnings.append(Message(said, flags, f". The settings of {chosen[0].title} hold for all."))
    number = jobs.create(db, Draft(tuple(own for draft in drafts for own in draft.lists), settings))
    held = " and ".join(str(job.number) for job in chosen)
    receipt.notes.append(f"Job {number} has the lists of jobs {held}, which are now on hold.")
    return number, receipt


def undelete(db: Connection, number: int) -> Receipt:
    """It comes back on hold if others have taken its stock meanwhile."""
    jobs.undelete(db, number)
    job = jobs.find(db, number)
    try:
        if not job.is_held:
            cutting.require_stock(Ledger(db), job, has_claim=False)
    except ShortageError as error:
        jobs.set_held(db, number, True)
        return Receipt(warnings=[f"Job {number} ({job.name}) is back, but on hold. This is {error}"])
    return Receipt([f"Job {number} ({job.name}) is back."])
