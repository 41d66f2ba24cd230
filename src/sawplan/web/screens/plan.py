"""A job's Plan: what to buy, the costs, the patterns small and large, and the downloads."""

from __future__ import annotations

from functools import partial

from fastapi import APIRouter, Response

from sawplan.model.errors import counted
from sawplan.model.job import Job
from sawplan.model.messages import Receipt, message_of
from sawplan.model.plan import Plan
from sawplan.model.rules import STAGE_NAMES
from sawplan.revise.stock import with_only_these_cut
from sawplan.shop.job import JobWithStock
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
UNSAVED = "The edits that are not saved are not in it."


def _choice(job: Job) -> set[object]:
    """Return the sizes that there are to cut from, with their prices. A delivery at the same price changes neither."""
    rows = (row for row in job.stock if row.quantity != 0)
    return {(row.material, row.length, row.width, row.is_offcut, row.cost, row.saw_prices) for row in rows}


def _has_other_stock(job: OpenJob, stocked: JobWithStock, now: Understood | None, result: Result) -> bool:
    """A plan that was changed has been put on the stock of that day, in a form of its own."""
    if not stocked.state.is_up_to_date or stocked.state.change or stocked.state.job.is_held or job.running:
        return False
    return bool(now and now.job and now.rack and not job.is_reading and _choice(now.job) != _choice(result.job))


def _offer_text(plan: Plan, offer: Plan) -> str:
    fewer = plan.num_sheets - offer.num_sheets
    other = "cut more of the parts" if plan.uncut else "take cheaper sheets"
    saving = f"save {counted(fewer, 'sheet')}" if fewer > 0 else other
    return f"Cutting in {STAGE_NAMES[offer.job.stages]} would {saving}."


@router.get("/plan")
def show(visit: Here, number: int, find: str = "") -> Response:
    stocked, job = visit.job(number).with_stock(), visit.workshop.job(number)
    state, error = stocked.state, job.search.error if job.search else ""
    if not state.plan or not (result := job.result(state)):
        return visit.page("plan_screen.html", state, result=None, error=error)
    now, offer, costs = job.read(stocked, 0.1), job.offer(state), result.report.summary.costs
    return visit.page(
        "plan_screen.html",
        state,
        result=result,
        error=error,
        summary=result.report.summary,
        bill=split_bill(costs[0]) if costs else None,
        missing=stocked.missing,
        all_needs=result.report.needs(state.marks.cut, state.shortfall),
        account=result.plan.account(state.marks.cut),
        has_other_stock=_has_other_stock(job, stocked, now, result),
        doubt=doubt_about(state.draft.settings),
        offer=offer and _offer_text(result.plan, offer),
        first_files=downloads.FIRST,
        other_files=downloads.single_files(result.job),
        **gallery_of(result, find, None),
    )


@router.get("/plan/chapter")
def chapter(visit: Here, number: int, place: int, find: str = "") -> Response:
    state = visit.state(number)
    result = visit.workshop.job(number).result_now(state)
    return visit.page("chapter.html", state, at_saw=False, **gallery_of(result, find, place))


@router.get("/patterns/{pattern}")
def show_pattern(visit: Here, number: int, pattern: int, find: str = "") -> Response:
    state = visit.state(number)
    if not (result := visit.workshop.job(number).result(state)):
        return visit.page("pattern.html", state, pattern=None)
    layout, numbers = result.pattern(pattern), list(result.patterns)
    at, shown = numbers.index(pattern), ShownPattern.of(result.report, layout)
    left = [sheet for sheet in layout.sheet_numbers if sheet not in state.marks.cut]
    neighbours = {"before": numbers[at - 1] if at else None, "after": next(iter(numbers[at + 1 :]), None)}
    lit = result.parts_with(find).intersection(placement.part for run in layout.runs for placement in run.placements)
    return visit.page("pattern.html", state, pattern=shown, layout=layout, left=left, lit=lit, **neighbours)


@router.post("/take-back")
def take_back(visit: Here, number: int) -> Response:
    job = visit.workshop.job(number)
    visit.state(number).require_edits(visit.seen)
    job.abandon_search()
    job.keep(partial(job.work.take_back, visit.seen))
    return reply(Receipt(["The plan is as it was before that change."]))


@router.get("/files/{name}")
def file(visit: Here, number: int, name: str) -> Response:
    job = visit.workshop.job(number)
    is_searching, state = job.running is not None, visit.state(number)
    state.require_plan(start="there is no such file now, as ")
    warnings = [PROVISIONAL] if is_searching else []
    checked = with_only_these_cut(job.result_now(state).checked, state.marks.cut).with_shortfall(state.shortfall)
    title, data, refusals = downloads.file_of(checked, state.draft.page_output, name, warnings)
    return download(title, data, [*warnings, *[UNSAVED] * bool(state.edits), *map(message_of, refusals)])
