"""At the saw. These routes are all that a tablet can reach, so each address starts with the visit's base."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

from fastapi import APIRouter, Response

from sawplan.layout.geometry import Cut, Layout
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.lengths import readable
from sawplan.model.messages import Receipt
from sawplan.revise.request import sheets_in
from sawplan.shop.job import ShopJob
from sawplan.shop.sawing import Station, station_of
from sawplan.web import pictures
from sawplan.web.gallery import gallery_of
from sawplan.web.result import Result
from sawplan.web.visit import Here, Offer, Visit, reply, whole_number
from sawplan.write import text
from sawplan.write.formats.html.page import lists_html
from sawplan.write.report.patterns import freed_by, pass_title

router = APIRouter(prefix="/at-the-saw")

MOST_DONE = 10  # jobs that are all cut stay on the list for a while, as a part may be spoiled later


@router.get("")
def show_jobs(visit: Here) -> Response:
    jobs = [job for job in reversed(visit.shop.jobs()) if job.num_all and not job.is_out_of_date and not job.part_of]
    to_cut = sorted(
        (job for job in jobs if job.state in ("planned", "partly cut")), key=lambda job: (not job.num_cut, job.number)
    )
    return visit.page("saw_jobs.html", to_cut=to_cut, done=[job for job in jobs if job.state == "cut"][:MOST_DONE])


def _named(layout: Layout, sheets: Iterable[int]) -> str:
    return text.numbered(dict.fromkeys(sheets, layout.sheet.material.is_bar))


def _about_trim(job: Job, layout: Layout, cut: Cut) -> str:
    """Explain a first trim, whose number is not the trim that the office gave."""
    if cut.shave:
        return "The blade takes only this much off the edge. No piece falls."
    if layout.is_first_trim(cut) and job.blade:
        return (
            f"This strip falls. With the kerf, the edge loses {readable(cut.fence + job.blade, job.unit)} {job.unit}."
        )
    return ""


def _about(visit: Visit, number: int, result: Result, station: Station, find: str) -> dict[str, Any]:
    job, layout = result.job, station.layout
    sheets, title = text.sheet_list(layout.sheet_numbers), _named(layout, layout.sheet_numbers)
    spoiling = f"{visit.base}/at-the-saw/{number}/spoiled?sheets={sheets.replace(' ', '')}&place="
    cut, page = layout.cuts[station.next.number - 1] if station.next else None, result.report.page(layout)
    offcuts = result.report.artist.offcuts
    return {
        "layout": layout,
        "sheets": sheets,
        "title": title,
        "named": partial(_named, layout),
        "material": layout.sheet.material.label(job.unit),
        "size": text.sheet_size(job, layout),
        "untrimmed": text.factory_edges(job, layout),
        "drawing": pictures.at_the_saw(result, station, title, spoiling, result.parts_with(find)),
        "lists": lists_html([listing for listing in (page.parts, page.bands) if listing.rows]),
        "print_code": result.report.code_of(layout.number),
        "is_missing": bool(visit.state(number).shortfall.missing),
        "unit": job.unit,
        "coming": cut and (pass_title(cut), text.fence_text(cut, job.unit), freed_by(job, layout, cut)),
        "about_trim": cut and _about_trim(job, layout, cut),
        "offcuts": [
            (offcuts.id_of(layout, own), layout.sheet.material.size_text(*own.size, job.unit)) for own in layout.offcuts
        ],
    }


@router.get("/{number}")
def show(visit: Here, number: int, sheet: int | None = None, find: str = "") -> Response:
    state = visit.state(number)
    result = visit.workshop.job(number).result(state) if state.is_to_be_cut else None
    station = result and station_of(state, result.checked, sheet if sheet in result.pattern_of else None)
    about = _about(visit, number, result, station, find) if result and station else {}
    return visit.page("at_the_saw.html", state, result=result, station=station, **about)


@router.get("/{number}/sheets")
def show_sheets(visit: Here, number: int, find: str = "") -> Response:
    state = visit.state(number)
    result = visit.workshop.job(number).result(state)
    return visit.page("saw_sheets.html", state, result=result, **gallery_of(result, find, None) if result else {})


@router.get("/{number}/chapter")
def chapter(visit: Here, number: int, place: int, find: str = "") -> Response:
    state = visit.state(number)
    result = visit.workshop.job(number).result_now(state)
    return visit.page("chapter.html", state, at_saw=True, **gallery_of(result, find, place))


def _at_the_saw(visit: Visit, number: int, sheets: str | None) -> ShopJob:
    """Return the job for work on these sheets, or on all. The saw goes before a search that could change them."""
    job, state = visit.workshop.job(number), visit.state(number)
    state.require_plan(visit.seen)
    if job.running and sheets:
        job.give_way_to_the_saw(sheets_in(job.result_now(state).plan, sheets))
    else:
        job.abandon_search()
    return job.work


def _on(visit: Visit, number: int, receipt: Receipt | None = None, offer: Offer | None = None) -> Response:
    """From whatever sheet was chosen, to where the work now is."""
    return reply(receipt, offer, instead=f"{visit.base}/at-the-saw/{number}")


@router.post("/{number}/pass")
def mark_pass(visit: Here, number: int) -> Response:
    sheets, is_made = visit.fields.get("sheets", ""), bool(visit.number("made"))
    _at_the_saw(visit, number, sheets).mark_pass(sheets, visit.number("pass"), is_made, visit.seen)
    return _on(visit, number)


@router.post("/{number}/start-over")
def start_over(visit: Here, number: int) -> Response:
    sheets = visit.fields.get("sheets", "")
    _at_the_saw(visit, number, sheets).start_over(sheets, visit.seen)
    return _on(visit, number)


@router.post("/{number}/tick")
def tick(visit: Here, number: int) -> Response:
    sheets, cut = visit.fields.get("sheets"), visit.state(number).marks.cut
    receipt = _at_the_saw(visit, number, sheets).mark_cut(sheets, visit.seen)
    now = text.sheet_list(visit.state(number).marks.cut - cut)
    offer = Offer("Undo", f"{visit.base}/at-the-saw/{number}/untick", {"sheets": now}) if now else None
    return _on(visit, number, receipt, offer) if sheets else reply(receipt, offer)


@router.post("/{number}/untick")
def untick(visit: Here, number: int) -> Response:
    sheets = visit.fields.get("sheets")
    return reply(_at_the_saw(visit, number, sheets).undo_cut(sheets, visit.seen))


@router.get("/{number}/spoiled")
def ask_about_spoiled(visit: Here, number: int, sheets: str, place: int) -> Response:
    (state := visit.state(number)).require_plan(visit.seen)
    result = visit.workshop.job(number).result_now(state)
    numbers = sorted(sheets_in(result.plan, sheets))
    layout = result.pattern_of[numbers[0]]
    if not 0 <= place < len(layout.placements):
        raise InputError(f"{_named(layout, numbers)} has no such part")
    parts = {
        own.part: found for own, on in layout.parts_at(place).items() if (found := [at for at in on if at in numbers])
    }
    is_cut = state.marks.cut.issuperset(numbers)
    return visit.ask(
        "spoiled.html",
        state,
        job=result.job,
        parts=parts,
        sheets=sheets,
        is_cut=is_cut,
        title=_named(layout, numbers),
        is_book=len(numbers) > 1,
    )


@router.post("/{number}/spoiled")
def spoiled(visit: Here, number: int) -> Response:
    job, fields, receipt = _at_the_saw(visit, number, None), visit.fields, Receipt()
    part, _, sheet = fields.get("part", "").partition(" ")
    which = whole_number(part, "the part"), visit.number("count")
    if fields.get("tick"):
        receipt = job.mark_cut(fields.get("sheets", ""), visit.seen)
    result = visit.workshop.job(number).keep(partial(job.recut, whole_number(sheet, "the sheet"), *which, visit.seen))
    receipt.notes = list(result.changes)
    if result.plan.uncut:
        receipt.warnings.append("There is no stock for some parts. Tell the office: the job's Plan names them.")
    return _on(
        visit,
        number,
        receipt,
        Offer("Undo", f"{visit.base}/at-the-saw/{number}/not-spoiled", {"plan": result.version.key}),
    )


@router.post("/{number}/not-spoiled")
def not_spoiled(visit: Here, number: int) -> Response:
    state, seen = visit.state(number), visit.seen._replace(plan=visit.number("plan"))
    state.require_plan(seen)
    if not state.change or state.change.cause != "recut":
        raise InputError("the last change of the plan was no recut")
    visit.workshop.job(number).keep(partial(visit.job(number).take_back, seen))
    return reply(Receipt(["The recut is taken back."]))
