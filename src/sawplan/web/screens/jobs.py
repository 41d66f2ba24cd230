"""Jobs: the list of them, new ones, and what can be done to a job as a whole."""

from __future__ import annotations

from importlib.resources import files
from typing import Any
from unicodedata import combining, normalize

from fastapi import APIRouter, Response
from fastapi.responses import RedirectResponse

from sawplan.model.errors import InputError, some
from sawplan.model.messages import Receipt
from sawplan.prepare.machining import list_for, read_drawings
from sawplan.read.cad.drawings import is_drawing
from sawplan.shop.draft import CutList, Draft
from sawplan.shop.understood import understood
from sawplan.web.grid import drawings_without_row, require_one_meaning
from sawplan.web.visit import Here, Offer, Visit, reply, whole_number
from sawplan.write import plan_file
from sawplan.write.text import one_line

router = APIRouter()

AT_A_TIME = 50
LONGEST_NAME = 100


def sample() -> CutList:
    return CutList("kitchen.csv", (files("sawplan.web") / "kitchen.csv").read_bytes())


def _plain(text: str) -> str:
    """So that muller finds Müller."""
    return "".join(each for each in normalize("NFKD", text.casefold()) if not combining(each))


@router.get("/")
def show(visit: Here, find: str = "", most: int = AT_A_TIME) -> Response:
    every, text = visit.shop.jobs(), _plain(find.strip())
    found = [
        job for job in reversed(every) if text in _plain(f"{job.name} {job.created[:10]}") or text == str(job.number)
    ]
    values: dict[str, Any] = {
        "jobs": found[:most],
        "older": max(0, len(found) - most),
        "more": most + AT_A_TIME,
        "find": find,
    }
    return visit.page(
        "jobs.html", is_empty=not every, searches=visit.searches, notices=visit.workshop.notices, **values
    )


def _begin(visit: Visit, cut_list: CutList) -> Response:
    number, receipt = visit.shop.begin(cut_list)
    return reply(receipt, go=f"/jobs/{number}/list")


def _name(visit: Visit) -> str:
    if not (name := one_line(visit.fields.get("name", ""), LONGEST_NAME).strip(" .")):
        raise InputError("give the job a name")
    return name


@router.post("/new/file")
def from_file(visit: Here, name: str = "") -> Response:
    file = visit.file(name)
    if is_drawing(file.name, file.data):
        return _begin(visit, CutList.of(list_for([file])))
    if not plan_file.is_plan(file.data):
        return _begin(visit, CutList.of(file))
    return reply(go=f"/jobs/{visit.shop.open_plan(*plan_file.decode(file.data, file.name))}/plan")


@router.post("/new/files")
def from_files(visit: Here) -> Response:
    """Begin a job from DXF files, or from one list with the drawings that it names."""
    dropped = visit.files()
    drawn = [file for file in dropped if is_drawing(file.name, file.data)]
    lists = [file for file in dropped if file not in drawn]
    if len(lists) > 1:
        raise InputError("drop one list at a time. Their jobs can then be planned together")
    if not lists:
        return _begin(visit, CutList.of(list_for(drawn)))
    drawings, cut_list = read_drawings(drawn, may_be_faulty=True), CutList.of(lists[0])
    read = understood(Draft((cut_list,)), None).lists[0]
    require_one_meaning(read, drawings)
    number, receipt = visit.shop.begin(cut_list.with_drawings(drawings))
    if unused := drawings_without_row(read, drawings):
        receipt.warnings.append(f"No row of the list names these drawings, so they are not cut: {some(unused)}.")
    return reply(receipt, go=f"/jobs/{number}/list")


@router.post("/new/sample")
def from_sample(visit: Here) -> Response:
    return _begin(visit, sample())


@router.get("/new/typed")
def ask_for_list(visit: Here) -> Response:
    return visit.ask("new_job.html")


@router.post("/new/typed")
def typed(visit: Here) -> Response:
    cells = visit.fields.get("cells", "")
    cut_list = CutList("list.txt", cells.encode()) if cells.strip() else CutList()
    return _begin(visit, Draft((cut_list,)).called(_name(visit)).lists[0])


@router.post("/new/together")
def together(visit: Here) -> Response:
    numbers = [whole_number(name, "a job's number") for name in visit.fields]
    number, receipt = visit.shop.together(numbers)
    for source in numbers:
        visit.workshop.job(source).abandon_search()
    planning = None if receipt.warnings else f"/jobs/{number}/plan"
    return reply(receipt, go=f"/jobs/{number}/list", next=planning)


@router.get("/jobs/{number}")
def open_job(visit: Here, number: int) -> Response:
    return RedirectResponse(f"/jobs/{number}/{'plan' if visit.state(number).plan else 'list'}")


@router.get("/jobs/{number}/name")
def ask_for_name(visit: Here, number: int) -> Response:
    return visit.ask("name.html", visit.state(number))


@router.post("/jobs/{number}/name")
def rename(visit: Here, number: int) -> Response:
    revision = visit.workshop.job(number).save(visit.state(number).draft.called(_name(visit)), visit.seen.revision)
    return visit.saved(revision)


@router.post("/jobs/{number}/copy")
def copy(visit: Here, number: int) -> Response:
    new = visit.shop.copy(number)
    return reply(Receipt([f"This is job {new}, with the list and settings of job {number}."]), go=f"/jobs/{new}/list")


@router.post("/jobs/{number}/hold")
def hold(visit: Here, number: int) -> Response:
    return reply(Receipt([f"{visit.shop.hold(number).title} is on hold, and reserves no stock."]))


@router.post("/jobs/{number}/resume")
def resume(visit: Here, number: int) -> Response:
    job = visit.shop.resume(number)
    return reply(Receipt([f"{job.title} goes on.", *visit.job(number).price_notes()]))


@router.post("/jobs/{number}/delete")
def delete(visit: Here, number: int) -> Response:
    job = visit.shop.delete(number)
    visit.workshop.job(number).abandon_search()
    receipt = visit.shop.after_deleting(job)
    receipt.notes.insert(0, f"{job.title} is deleted." + (" What was cut stays cut." if job.num_cut else ""))
    return reply(receipt, Offer("Undo", f"/jobs/{number}/undelete"))


@router.post("/jobs/{number}/undelete")
def undelete(visit: Here, number: int) -> Response:
    return reply(visit.shop.undelete(number))
