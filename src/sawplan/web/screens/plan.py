"""A job's Plan: what to buy, the costs, the patterns small and large, and the downloads."""

from __future__ import annotations

from dataclasses import replace

from fastapi import APIRouter, Response

from sawplan.model.errors import counted
from sawplan.model.job import Job
from sawplan.model.messages import Message, message_of
from sawplan.model.plan import Plan
from sawplan.model.rules import STAGE_NAMES
from sawplan.model.stock import Stock
from sawplan.shop.office import Desk
from sawplan.shop.receipt import Receipt
from sawplan.shop.saws import doubt_about
from sawplan.shop.understood import Understood
from sawplan.web import downloads
from sawplan.web.gallery import gallery_of
from sawplan.web.open_job import OpenJob
from sawplan.web.result import Result
from sawplan.web.visit import Here, download, reply
from sawplan.write.formats.html.page import ShownPattern
from sawplan.write.report.bill import split_bill

router = APIRouter(prefix="/jobs/{number}")

PROVISIONAL = "This was downloaded during a search, so the plan may yet change."
OUT_OF_DATE = "This plan is out of date, as the list or the settings have changed since."
UNSAVED = "The edits that are not saved are not in it."


def _choice(job: Job) -> set[Stock]:
    """What there is to cut from, however many of each."""
    return {replace(row, quantity=row.quantity and 1) for row in job.stock}


def _has_other_stock(job: OpenJob, desk: Desk, now: Understood | None, result: Result) -> bool:
    """A plan that was changed has been put on the stock of that day, in a form of its own."""
    if not desk.standing.is_up_to_date or desk.standing.change or desk.standing.job.is_held or job.running:
        return False
    return bool(now and now.job and now.rack and not job.is_reading and _choice(now.job) != _choice(result.job))


def _wordings(now: Understood | None) -> dict[str, str]:
    """A saved plan has its warnings as the command line words them. The reader's own know their settings."""
    said = (
        (*now.understanding.warnings, *(now.job.warnings if now.job else ()), *(now.job.left_out if now.job else ()))
        if now
        else ()
    )
    return {str(each): each for each in said if isinstance(each, Message)}


def _offer_text(plan: Plan, offer: Plan) -> str:
    fewer = plan.num_sheets - offer.num_sheets
    other = "cut more of the parts" if plan.uncut else "take cheaper sheets"
    saving = f"save {counted(fewer, 'sheet')}" if fewer > 0 else other
    return f"Cutting in {STAGE_NAMES[offer.job.stages]} would {saving}."


@router.get("/plan")
def show(visit: Here, number: int, find: str = "") -> Response:
    desk, job = visit.shop.desk(number), visit.workshop.job(number)
    standing, error = desk.standing, job.search.error if job.search else ""
    if not standing.plan or not (result := job.result(standing)):
        return visit.page("plan_screen.html", standing, result=None, error=error)
    now, offer, costs = job.read(desk, 0.1), job.offer(standing), result.report.summary.costs
    return visit.page(
        "plan_screen.html",
        standing,
        result=result,
        error=error,
        summary=result.report.summary,
        bill=split_bill(costs[0]) if costs else None,
        missing=desk.missing,
        has_other_stock=_has_other_stock(job, desk, now, result),
        wordings=_wordings(now),
        doubt=doubt_about(standing.draft.settings),
        offer=offer and _offer_text(result.plan, offer),
        first_files=downloads.FIRST,
        other_files=downloads.single_files(result.job),
        **gallery_of(result, find, None),
    )


@router.get("/plan/chapter")
def chapter(visit: Here, number: int, place: int, find: str = "") -> Response:
    standing = visit.shop.standing(number)
    result = visit.workshop.job(number).result_now(standing)
    return visit.page("chapter.html", standing, at_saw=False, **gallery_of(result, find, place))


@router.get("/patterns/{pattern}")
def show_pattern(visit: Here, number: int, pattern: int, find: str = "") -> Response:
    standing = visit.shop.standing(number)
    if not (result := visit.workshop.job(number).result(standing)):
        return visit.page("pattern.html", standing, pattern=None)
    layout, numbers = result.pattern(pattern), list(result.patterns)
    at, shown = numbers.index(pattern), ShownPattern.of(result.report, layout)
    left = [sheet for sheet in layout.sheet_numbers if sheet not in standing.marks.cut]
    neighbours = {"before": numbers[at - 1] if at else None, "after": next(iter(numbers[at + 1 :]), None)}
    lit = result.parts_with(find).intersection(placement.part for run in layout.runs for placement in run.placements)
    return visit.page("pattern.html", standing, pattern=shown, layout=layout, left=left, lit=lit, **neighbours)


@router.post("/take-back")
def take_back(visit: Here, number: int) -> Response:
    job = visit.workshop.job(number)
    visit.shop.standing(number).require_edits(visit.seen)
    job.abandon_search()
    job.keep(visit.shop.reworking(number, visit.seen).take_back)
    return reply(Receipt(["The plan is as it was before that change."]))


@router.get("/files/{name}")
def file(visit: Here, number: int, name: str) -> Response:
    job = visit.workshop.job(number)
    is_searching, standing = job.running is not None, visit.shop.standing(number)
    warnings = [PROVISIONAL] * is_searching + [OUT_OF_DATE] * (not standing.is_up_to_date)
    title, data, refusals = downloads.file_of(job.result_now(standing).checked, standing.draft.output, name, warnings)
    return download(title, data, [*warnings, *[UNSAVED] * bool(standing.edits), *map(message_of, refusals)])
