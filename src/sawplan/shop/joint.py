"""Jobs that are planned together. The joint job holds its sources, so that none of them is cut a second time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from sqlite3 import Connection

from sawplan.model.errors import InputError, some
from sawplan.model.messages import Flag, Receipt, Text, compose, joined
from sawplan.model.settings import FILES, FLAGS, OF_THE_PARTS, SEARCH, SETTINGS, Layer, Settings, merge, names_in
from sawplan.settings_file import for_storing
from sawplan.shop import jobs, plans, sheets
from sawplan.shop.draft import CutList, Draft
from sawplan.shop.job_store import ShopJobState
from sawplan.shop.jobs import KeptJob
from sawplan.shop.understood import understood

OF_ANY_JOB = ("bar", "band_price")  # If the oldest job has none of these, a later one's holds.


def _lists_of(draft: Draft) -> Iterator[CutList]:
    """Give each list its unit and all that decides its parts' sizes and grain, so that it reads alike in any job."""
    for cut_list, understanding, _ in understood(draft, None).lists:
        lasting = for_storing(draft.settings_for(cut_list).only(OF_THE_PARTS), understanding.unit)
        cells = getattr(understanding, "cells", None)  # A list that cannot be read has none.
        if cells and cells.has_several_bare_units:  # One unit for the whole list would overrule these.
            lasting = lasting.changed(Layer.JOB, usual_unit=understanding.mapping.usual_unit or "mm")
        elif cells and cells.has_bare_sizes and cells.bare_unit in SETTINGS["list_units"].choices:
            lasting = lasting.changed(Layer.JOB, list_units=cells.bare_unit)
        yield cut_list.with_settings(lasting)


def draft_for(states: Sequence[ShopJobState]) -> Draft:
    """Return a draft with the lists of all these jobs, and the saw of the first."""
    lists = tuple(cut_list for state in states for cut_list in _lists_of(state.draft))
    of_any_job = [state.settings.only(OF_ANY_JOB) for state in reversed(states)]
    return Draft(lists, merge([*of_any_job, states[0].settings.without(OF_THE_PARTS)]))


def _overruled(states: Sequence[ShopJobState], settings: Settings) -> Iterator[Text]:
    shared = [name for name in FLAGS if name not in (*OF_THE_PARTS, *names_in(SEARCH, FILES))]
    for state in states[1:]:
        compared = (name for name in shared if name not in OF_ANY_JOB or state.settings.is_set(name))
        if differing := [name for name in compared if getattr(state.settings, name) != getattr(settings, name)]:
            start = f"Job {state.job.number} ({state.name}) had its own "
            yield compose(
                start, joined(", ", map(Flag, differing)), f". The settings of {states[0].title} hold for all."
            )


def _sources_of(db: Connection, number: int) -> list[KeptJob]:
    query = "SELECT source FROM joins JOIN jobs ON number = source WHERE job = ? AND deleted IS NULL ORDER BY source"
    return [jobs.find(db, source) for (source,) in db.execute(query, (number,)).fetchall()]


def create(db: Connection, states: Sequence[ShopJobState], draft: Draft) -> tuple[int, Receipt]:
    """Add a joint job. It holds these jobs, and any that they held."""
    for state in states:
        state.job.require_on_its_own()
        if state.marks.sawn:
            raise InputError(f"{state.title} has cut sheets, so it cannot be planned with others")
        jobs.hold(db, state.job.number)
    number, numbers = jobs.create(db, draft), [state.job.number for state in states]
    sources = {*numbers, *(inner.number for source in numbers for inner in _sources_of(db, source))}
    db.executemany("INSERT INTO joins (job, source) VALUES (?, ?)", [(number, source) for source in sources])
    note = f"Job {number} has the lists of jobs {' and '.join(map(str, numbers))}. They count as cut when it is."
    return number, Receipt([note], list(_overruled(states, draft.settings)))


def _are_its_lists_cut(db: Connection, number: int) -> bool:
    """Tell whether all parts of a job's lists are cut. A recut may still wait."""
    version = plans.current(db, number)
    plan = plans.decoded(plans.plan_json(db, version.key), number) if version else None
    if not plan or plan.owed.without_bar_length:
        return False
    parts, cut = plan.job.parts, sheets.marks_of(db, number).cut
    num_cut = sum(not parts[piece.part].extra for sheet in cut for piece in plan.by_number[sheet].pieces)
    return num_cut == sum(part.quantity for part in parts if not part.extra)


def before_deleting(db: Connection, job: KeptJob) -> None:
    """Let a joint job that is cut hold its sources for good, or they could be cut again."""
    if job.num_cut and _sources_of(db, job.number) and _are_its_lists_cut(db, job.number):
        db.execute("UPDATE joins SET is_final = 1 WHERE job = ?", (job.number,))


def after_deleting(db: Connection, job: KeptJob) -> Receipt:
    """Say what has become of the jobs that a deleted one was planned with."""
    receipt = Receipt()
    if freed := [str(source.number) for source in _sources_of(db, job.number) if not source.part_of]:
        receipt.notes.append(f"These jobs are on their own again, and on hold: {some(freed)}.")
        if job.num_cut:
            receipt.warnings.append(
                f"Some of their parts were cut in job {job.number}, and their plans have those too."
            )
    if job.part_of and not job.is_joint_job_cut:
        receipt.warnings.append(f"Its parts are still in job {job.part_of}.")
    return receipt


def hold_sources_again(db: Connection, number: int) -> None:
    """Prepare for a deleted job to come back. Raises InputError if one of its sources has gone its own way."""
    sources = _sources_of(db, number)
    for source in sources:
        if source.num_cut or source.part_of not in (None, number, *(other.number for other in sources)):
            raise InputError(f"job {number} cannot come back, as {source.title} is {source.status} by now")
        jobs.hold(db, source.number)
    db.execute("UPDATE joins SET is_final = 0 WHERE job = ?", (number,))
