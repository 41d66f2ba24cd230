"""The button Plan, with what it must ask first, and the other ways to start and stop a job's search."""

from __future__ import annotations

from functools import partial

from fastapi import APIRouter, Response

from sawplan.model.errors import InputError
from sawplan.model.saws import BLADE_QUESTION, COMMONEST_BLADE, WHY_THE_BLADE_COUNTS, saws_by_blade
from sawplan.shop.intake import IntakeRow
from sawplan.shop.jobs import already_cut
from sawplan.shop.plans import Checked
from sawplan.shop.receipt import Receipt
from sawplan.web.materials import lacking_sheets
from sawplan.web.visit import Here, reply

router = APIRouter(prefix="/jobs/{number}")


@router.post("/plan")
def plan(visit: Here, number: int) -> Response:
    """Each question's form sends the answers to those before it again."""
    shop, job, said = visit.shop, visit.workshop.job(number), visit.fields
    if (standing := shop.standing(number)).marks.cut:
        raise already_cut(standing.job)
    if kerf := said.pop("kerf", "").strip():
        job.save(standing.draft.with_settings({"kerf": kerf}), visit.seen.revision)
    now = job.read_now(desk := shop.desk(number))
    if said.get("sheets") == "usual":
        for sheet in lacking_sheets(now).values():
            shop.stockroom.add(IntakeRow(sheet, now.understanding.unit, "the size"))
        now = job.read_now(desk := shop.desk(number))
    standing = desk.standing
    ask = partial(visit.ask, standing=standing, said=said, now=now)
    if "sheets" not in said and (lacking := lacking_sheets(now)):
        return ask("no_sheets.html", lacking=lacking)
    if not now.job:
        raise InputError(
            now.error if now.error and not now.draft.is_blank else "the list has no part that can be cut yet"
        )
    if not now.job.has_kerf:
        blades = dict.fromkeys([*saws_by_blade(now.job.unit), *COMMONEST_BLADE])
        return ask("blade.html", question=BLADE_QUESTION, reason=WHY_THE_BLADE_COUNTS, blades=blades)
    if now.job.left_out and "rows" not in said:
        return ask("bad_rows.html")
    if standing.has_handwork and "handwork" not in said:
        return ask("handwork.html")
    job.abandon_search()
    job.start(shop.afresh(number, now.draft, now.job), now.draft.search)
    shop.teach(now.lists)
    notes = ["New jobs will start from this job's settings."] * shop.first_defaults(standing)
    return reply(Receipt(notes), go=f"/jobs/{number}/plan")


@router.post("/stop")
def stop(visit: Here, number: int) -> Response:
    if search := visit.workshop.job(number).running:
        search.stop.set()
    return reply()


@router.post("/search-on")
def search_on(visit: Here, number: int, is_longer: bool = False) -> Response:
    """From the plan as it is, with its edits."""
    job, standing = visit.workshop.job(number), visit.shop.standing(number)
    standing.require_edits(visit.seen)
    options = job.longer_options(standing.draft.search) if is_longer else standing.draft.search
    job.abandon_search()
    work = visit.shop.reworking(number, visit.seen).onward()
    job.start(work, options)
    return reply()


@router.post("/looser")
def take_looser_rule(visit: Here, number: int) -> Response:
    job, standing = visit.workshop.job(number), visit.shop.standing(number)
    standing.require_edits(visit.seen)
    if not (offer := job.offer(standing)) or standing.revision != visit.seen.revision:
        raise InputError("that offer no longer holds, so plan again")
    draft = standing.draft.with_settings({"stages": offer.job.stages})
    work = visit.shop.afresh(number, draft, offer.job)
    job.abandon_search()
    job.keep(partial(work.keep, Checked.of(offer)))  # first, as it may be refused
    job.save(draft, visit.seen.revision)
    return reply()
