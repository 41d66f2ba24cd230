"""The editor, which static/editor.js runs. An edit is answered with the parts of the screen that it has changed."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import partial
from time import monotonic
from typing import Any, Literal

import msgspec
from fastapi import APIRouter, Response

from sawplan.layout.totals import utilisation_of
from sawplan.model.errors import InputError
from sawplan.model.messages import Receipt, Text, message_of
from sawplan.revise.edits import PieceAt
from sawplan.shop.job_store import ShopJobState
from sawplan.web import pictures
from sawplan.web.result import Result
from sawplan.web.visit import Here, Visit, reply, seen_text
from sawplan.web.wording import sentence
from sawplan.workflow.editor import Editor, Hand
from sawplan.workflow.state import Edit
from sawplan.write import text

router = APIRouter(prefix="/jobs/{number}/edit")

SHEETS_AT_A_TIME, AT_ONCE_SECONDS = 12, 0.02  # a small part has places on hundreds of sheets


class Gesture(msgspec.Struct):
    """What is done with the piece in `hand`. `sheet` is where to; `place` a piece, and `point` shares of the sheet."""

    hand: Hand
    action: Literal["", "move", "tray", "turn", "swap"] = ""
    sheet: int = 0
    rect: tuple[int, ...] = ()
    place: int = 0
    point: tuple[float, float] | None = None
    skip: int = 0  # sheets whose places are known already


def _values(result: Result, editor: Editor, sheet: int, cards: Iterable[int]) -> dict[str, Any]:
    """An emptied sheet gives way to another of its material, if there is one."""
    job = result.job
    if sheet not in editor.sheets:
        sheet = next((at for at in editor.fellows(sheet) if at in editor.sheets), sheet)
    layouts = {at: result.layout_of(at, editor.sheets[at]) if at in editor.sheets else None for at in {*cards, sheet}}
    name, layout = f"{result.plan.by_number[sheet].material.kind.capitalize()} {sheet}", layouts[sheet]
    tray = editor.tray_for(sheet)
    return {
        "editor": editor,
        "job": job,
        "sheet": sheet,
        "name": name,
        "layout": layout,
        "drawing": layout and pictures.for_editor(result, layout, name),
        "cards": {at: layouts[at] for at in cards},
        "tray": tray,
        "elsewhere": editor.tray.total() - sum(tray.values()),
        "thumbnail": partial(pictures.thumbnail, result),
        "used": partial(utilisation_of, job),
        "sheet_size": partial(text.sheet_size, job),
    }


@router.get("")
def show(visit: Here, number: int, sheet: int = 0) -> Response:
    state = visit.state(number)
    result = visit.workshop.job(number).result(state) if state.is_to_be_cut else None
    search = visit.workshop.job(number).search
    if not result or not result.plan.sheets:
        return visit.page("editor.html", state, editor=None, is_empty=bool(result), error="")
    editor = Editor(state, result.plan)
    if sheet not in result.plan.by_number:
        sheet = next((at for at in editor.sheets if not editor.marks.word_for(at)), next(iter(result.plan.by_number)))
    fellows = editor.fellows(sheet)
    for fellow in fellows:  # now, and not under the first drag
        result.rooms_of(fellow)
    chapters = result.report.titles
    chosen = next(first for first in chapters if first in fellows)
    values = _values(result, editor, sheet, fellows)
    return visit.page(
        "editor.html", state, chapters=chapters, chosen=chosen, error=search.error if search else "", **values
    )


def _open(visit: Visit, number: int) -> tuple[ShopJobState, Result, Editor]:
    job, state = visit.workshop.job(number), visit.state(number)
    if job.running:
        raise InputError("a search is changing this plan. Wait for it, or stop it")
    state.require_edits(visit.seen)
    result = job.result_now(state)
    return state, result, Editor(state, result.plan)


def _parts(
    visit: Visit, number: int, result: Result, sheet: int, changed: Collection[int], said: str, focus: int | None = None
) -> Response:
    pulse, state = visit.workshop.pulse(), visit.state(number)
    if state.plan != result.version:
        return reply()
    values = _values(result, Editor(state, result.plan), sheet, changed)
    html = visit.html("editor_parts.html", state, **values)
    return reply(parts=html, said=said, focus=focus, sheet=values["sheet"], pulse=pulse, seen=seen_text(state.version))


def _add(visit: Visit, number: int, result: Result, edit: Edit, focus: int | None = None) -> Response:
    visit.job(number).add_edit(edit, visit.seen)
    return _parts(visit, number, result, edit.sheet, {edit.sheet, *edit.sheets}, edit.sentence, focus)


@router.post("/sheet")
def other_sheet(visit: Here, number: int) -> Response:
    state = visit.state(number)
    if state.version.sheets != visit.seen.sheets:
        return reply(go=f"/jobs/{number}/edit?sheet={visit.number('sheet')}")
    result = visit.workshop.job(number).result_now(state)
    values = _values(result, Editor(state, result.plan), visit.number("sheet"), ())
    return reply(parts=visit.html("editor_parts.html", state, **values), sheet=values["sheet"])


@router.post("/places")
def places(visit: Here, number: int) -> Response:
    """As many as are found at once. Then `skip` is what to ask with for the rest."""
    (_, result, editor), gesture, started = _open(visit, number), visit.sent(Gesture), monotonic()
    sheets, skip, found = editor.likely_sheets(gesture.hand, result.rooms_of), gesture.skip, []
    hand = gesture.hand
    own_sheet = None if hand.is_in_tray else hand.sheet
    while True:
        for place in editor.places(hand, sheets[skip : skip + SHEETS_AT_A_TIME]):
            layout, is_own = result.layout_of(place.sheet, editor.sheets[place.sheet]), place.sheet == own_sheet
            box = pictures.shares_of(
                layout, pictures.place_as_shown(layout, hand.place, place.rect) if is_own else place.rect
            )
            found.append({"sheet": place.sheet, "rect": place.rect, "box": box, "isTurned": place.is_rotated})
        skip += SHEETS_AT_A_TIME
        if skip >= len(sheets) or monotonic() > started + AT_ONCE_SECONDS:
            return reply(places=found, skip=skip if skip < len(sheets) else 0, parts="")


@router.post("/why")
def why(visit: Here, number: int) -> Response:
    """Why it cannot go there. For a swap that would work, nothing."""
    (_, result, editor), gesture = _open(visit, number), visit.sent(Gesture)
    try:
        if gesture.action == "swap":
            _edit(editor, gesture)
            return reply(why="", parts="")
        point = None
        if gesture.point and (layout := result.pattern_of.get(gesture.sheet)):
            x, y = (min(1.0, max(0.0, share)) for share in gesture.point)
            point = round(x * layout.outline.x_length), round((1 - y) * layout.outline.y_length)
        said: Text = editor.why_not(gesture.hand, gesture.sheet, point)
    except InputError as error:
        said = message_of(error)
    return reply(why=sentence(said), parts="")


def _edit(editor: Editor, gesture: Gesture) -> Edit:
    if gesture.action == "move":
        return editor.move(gesture.hand, gesture.sheet, gesture.rect)
    if gesture.hand.is_in_tray:
        raise InputError("a piece from the tray can only go to a place that is lit")
    piece = PieceAt(gesture.hand.sheet, gesture.hand.place)
    if gesture.action == "swap":
        return editor.swap(piece, PieceAt(gesture.sheet, gesture.place))
    return editor.turn(piece) if gesture.action == "turn" else editor.take_off(piece)


@router.post("/do")
def do(visit: Here, number: int) -> Response:
    _, result, editor = _open(visit, number)
    edit = _edit(editor, gesture := visit.sent(Gesture))
    return _add(visit, number, result, edit, editor.place_after(gesture.hand, edit, gesture.rect))


@router.post("/lock")
def lock(visit: Here, number: int) -> Response:
    _, result, editor = _open(visit, number)
    return _add(visit, number, result, editor.toggle_lock(visit.number("sheet")))


@router.post("/undo")
def undo(visit: Here, number: int) -> Response:
    """The last edit. With none, the last save or search, after which the edits before that wait again."""
    state, result, _ = _open(visit, number)
    if dropped := visit.job(number).drop_edits(visit.seen, only_last=True):
        edit = dropped[0]
        return _parts(visit, number, result, edit.sheet, {edit.sheet, *edit.sheets}, f"Undone: {edit.sentence}")
    if not state.change or state.change.cause == "recut":
        return reply()
    visit.workshop.job(number).keep(partial(visit.job(number).take_back, visit.seen))
    what = "Your edits are no longer saved" if state.change.cause == "edits" else "The search is undone"
    return reply(Receipt([f"{what}, and the job has its earlier plan again."]))


@router.post("/discard")
def discard(visit: Here, number: int) -> Response:
    visit.job(number).drop_edits(visit.seen)
    return reply(Receipt(["The edits are discarded."]))


@router.get("/discard")
def ask_to_discard(visit: Here, number: int) -> Response:
    return visit.ask("discard.html", visit.state(number))


@router.post("/save")
def save(visit: Here, number: int) -> Response:
    _open(visit, number)
    result = visit.workshop.job(number).keep(partial(visit.job(number).save_edits, visit.seen))
    return reply(Receipt(["The edited plan has passed the check, and is saved.", *result.changes]))
