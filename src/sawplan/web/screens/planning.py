"""The button Plan, with what it must ask first, and the other ways to start and stop a job's search."""

from __future__ import annotations

from functools import partial

from fastapi import APIRouter, Response

from sawplan.model.errors import InputError
from sawplan.model.messages import Receipt
from sawplan.model.saws import BLADE_QUESTION, COMMONEST_BLADE, WHY_THE_BLADE_COUNTS, saws_by_blade
from sawplan.model.settings import Layer, Settings
from sawplan.shop.intake import IntakeRow
from sawplan.shop.jobs import already_cut
from sawplan.web.fields import typed_change
from sawplan.web.materials import lacking_sheets
from sawplan.web.visit import Here, reply

router = APIRouter(prefix="/jobs/{number}")


@router.post("/plan")
def plan(visit: Here, number: int) -> Response:
    """Each question's form sends the answers to those before it again."""
    shop, job, said = visit.shop, visit.workshop.job(number), visit.fields
    (state := visit.state(number)).job.require_on_its_own()
    if state.marks.cut:
        raise already_cut(state.job)
    if kerf := said.pop("kerf", "").strip():
        job.save(state.draft.with_settings(*typed_change("kerf", kerf, job.unit())), visit.seen.revision)
    now = job.read_now(stocked := visit.job(number).with_stock())
    if said.get("sheets") == "usual":
        for sheet in lacking_sheets(now).values():
            shop.inventory.add(IntakeRow(sheet, now.understanding.unit, "the size"))
        now = job.read_now(stocked := visit.job(number).with_stock())
    state = stocked.state
    ask = partial(visit.ask, state=state, said=said, now=now)
    if "sheets" not in said and (lacking := lacking_sheets(now)):
        return ask("no_sheets.html", lacking=lacking)
    if not now.job:
        raise InputError(
            now.error if now.error and not now.draft.is_blank else "the list has no part that can be cut yet"
        )
    if now.job.kerf is None:
        blades = dict.fromkeys([*saws_by_blade(now.job.unit), *COMMONEST_BLADE])
        return ask("blade.html", question=BLADE_QUESTION, reason=WHY_THE_BLADE_COUNTS, blades=blades)
    if now.job.left_out and "rows" not in said:
        return ask("bad_rows.html")
    if state.has_handwork and "handwork" not in said:
        return ask("handwork.html")
    job.abandon_search()
    job.start(job.work.search_from_scratch(now.draft, now.job), now.draft.settings)
    shop.teach(now.lists)
    receipt = Receipt()
    if shop.take_first_defaults(state):
        receipt.notes.append("New jobs will start from this job's settings.")
    return reply(receipt, go=f"/jobs/{number}/plan")


@router.post("/stop")
def stop(visit: Here, number: int) -> Response:
    if search := visit.workshop.job(number).running:
        search.stop.set()
    return reply()


@router.post("/search-on")
def search_on(visit: Here, number: int, is_longer: bool = False) -> Response:
    """Search on from the plan as it is, with its edits. That also plans what is owed, and follows a new grain."""
    job, state = visit.workshop.job(number), visit.state(number)
    state.require_edits(visit.seen, is_for_replan=True)
    settings = job.longer_search(state.settings) if is_longer else state.settings
    bar = Settings.of(Layer.USER, {"bar": visit.fields.get("bar", "").strip() or None})
    job.abandon_search()
    job.start(job.work.search_on(visit.seen, bar), settings)
    return reply()


@router.post("/looser")
def take_looser_rule(visit: Here, number: int) -> Response:
    job, state = visit.workshop.job(number), visit.state(number)
    state.require_edits(visit.seen)
    if not (offer := job.offer(state)) or state.revision != visit.seen.revision:
        raise InputError("that offer no longer holds, so plan again")
    job.abandon_search()
    job.keep(partial(job.work.take_looser_plan, offer, visit.seen))
    return reply()
