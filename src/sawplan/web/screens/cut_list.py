"""A job's List: its rows in a grid, which static/list.js runs, and its materials beside that."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace as with_fields
from weakref import WeakKeyDictionary

import msgspec
from fastapi import APIRouter, Response
from msgspec.structs import replace

from sawplan.model.errors import InputError, some
from sawplan.model.materials import is_same_thickness
from sawplan.model.messages import Receipt
from sawplan.model.parts import Material
from sawplan.model.settings import NO_SETTINGS, Layer, Settings
from sawplan.prepare.machining import read_drawings
from sawplan.prepare.several import names_of
from sawplan.prepare.unstocked import left_out_lines
from sawplan.read.records import Reason
from sawplan.read.remembered import OF_THE_LAYOUT
from sawplan.shop.draft import CutList, Draft
from sawplan.shop.intake import IntakeRow
from sawplan.shop.understood import ReadList, Understood
from sawplan.web import grid
from sawplan.web.fields import fields_of_list, typed_change
from sawplan.web.materials import Card, cards_of, material_cells, parts_of, stocked_choices
from sawplan.web.pasting import is_whole_list, with_pasted_block
from sawplan.web.visit import Here, Visit, reply
from sawplan.web.wording import ROLES
from sawplan.write.lists import stock_cells
from sawplan.write.text import one_line

router = APIRouter(prefix="/jobs/{number}/list")

MOST_CARDS = 300
FIRST_ROWS = 100  # come with the screen, and show while the others are on their way


class _Shown:
    """What takes a while to make of a long list, and is the same until that is read again."""

    def __init__(self, now: Understood) -> None:
        self.cards = list(cards_of(now))
        self.pieces = sum(part.quantity for part in parts_of(now))
        self.bad = [read.understanding.records("bad") for read in now.lists]
        self.new_roles = list(map(grid.roles_to_add, now.lists))
        self.first_rows = [grid.grid_of(read, FIRST_ROWS) for read in now.lists]
        self.grids: dict[int, bytes] = {}


_SHOWN: WeakKeyDictionary[Understood, _Shown] = WeakKeyDictionary()


def _shown(now: Understood) -> _Shown:
    return _SHOWN.get(now) or _SHOWN.setdefault(now, _Shown(now))


def _require_list(draft: Draft, at: int) -> CutList:
    if not 0 <= at < len(draft.lists):
        raise InputError("the job has no such list")
    return draft.lists[at]


@router.get("")
def show(visit: Here, number: int, at: int = 0) -> Response:
    stocked, job = visit.job(number).with_stock(), visit.workshop.job(number)
    state, now = stocked.state, job.read(stocked)
    cut_list = _require_list(state.draft, at)
    now = now if now and len(now.lists) > at else None
    bad = _shown(now).bad[at] if now else []
    return visit.page(
        "list.html",
        state,
        at=at,
        names=names_of([each.name for each in state.draft.lists]),
        cut_list=cut_list,
        now=now,
        rows=f"{state.revision}.{id(now)}",
        is_reading=job.is_reading,
        can_undo=job.can_undo(state),
        pieces=_shown(now).pieces if now else 0,
        cards=_shown(now).cards[:MOST_CARDS] if now else [],
        num_materials=len(_shown(now).cards) if now else 0,
        bad=bad,
        needs_factory_edges=any(record.reason == Reason.NEEDS_FACTORY_EDGES for record in bad),
        bars=left_out_lines(now.understanding.bars, now.understanding.unit) if now else [],
        fields=fields_of_list(cut_list.settings),
        new_roles=_shown(now).new_roles[at] if now else {},
        first_rows=_shown(now).first_rows[at] if now and now.draft == state.draft else None,
        cells_of=stock_cells,
        material_cells=material_cells,
        stocked_choices=stocked_choices,
    )


@router.get("/rows")
def rows(visit: Here, number: int, at: int = 0) -> Response:
    now = visit.workshop.job(number).rows_now(visit.job(number).with_stock())
    _require_list(now.draft, at)
    if at not in (grids := _shown(now).grids):
        grids[at] = msgspec.json.encode(grid.grid_of(now.lists[at]), enc_hook=str)
    return Response(grids[at], media_type="application/json")


def _change(
    visit: Visit, number: int, at: int, change: Callable[[CutList], CutList], receipt: Receipt | None = None
) -> Response:
    draft = visit.state(number).draft
    earlier = _require_list(draft, at)
    if (changed := change(earlier)) == earlier:
        return reply(receipt)
    revision = visit.workshop.job(number).save(draft.with_list(at, changed), visit.seen.revision, (at, earlier))
    return visit.saved(revision, receipt)


def _read(visit: Visit, number: int, at: int) -> ReadList:
    return visit.workshop.job(number).rows_now(visit.job(number).with_stock()).lists[at]


@router.post("/cells")
def edit(visit: Here, number: int, at: int = 0) -> Response:
    return _change(visit, number, at, lambda own: grid.with_edits(own, visit.sent(list[grid.CellEdit])))


@router.post("/paste")
def paste(visit: Here, number: int, at: int = 0) -> Response:
    def pasted(cut_list: CutList) -> CutList:
        corner = visit.sent(grid.CellEdit)
        if cut_list.is_blank and is_whole_list(corner.text):
            return visit.shop.as_taught(CutList(cut_list.name, corner.text.encode()), visit.state(number).settings)[0]
        return with_pasted_block(_read(visit, number, at), corner)

    return _change(visit, number, at, pasted)


@router.post("/drawings")
def add_drawings(visit: Here, number: int, at: int = 0) -> Response:
    """Give the list the drawings that its rows name. Any other drawing becomes a new row."""
    _require_list(visit.state(number).draft, at)
    read = _read(visit, number, at)
    files = visit.files()
    new_names = grid.drawings_without_row(read, [file.name for file in files])
    named = [file for file in files if file.name not in new_names]
    drawings = read_drawings(named, may_be_faulty=True) | read_drawings([file for file in files if file not in named])
    receipt = Receipt([f"The rows that name {some([file.name for file in named])} now have that drawing."])
    return _change(visit, number, at, lambda _: grid.with_drawings(read, drawings), receipt if named else None)


@router.post("/role")
def role(visit: Here, number: int, at: int = 0) -> Response:
    column, chosen = visit.number("column"), visit.fields.get("role", "")
    if chosen not in ROLES:
        raise InputError(f"a column cannot hold {chosen!r}")
    return _change(visit, number, at, lambda _: grid.with_role(_read(visit, number, at), column, chosen))


@router.post("/column")
def add_column(visit: Here, number: int, at: int = 0) -> Response:
    role = visit.fields.get("value", "")
    return _change(visit, number, at, lambda _: grid.with_new_column(_read(visit, number, at), role))


@router.post("/verdict")
def verdict(visit: Here, number: int, at: int = 0) -> Response:
    row = visit.fields.get("worksheet", ""), visit.number("row")
    return _change(visit, number, at, lambda _: grid.with_verdict(_read(visit, number, at), *row))


@router.post("/answer")
def answer(visit: Here, number: int, at: int = 0) -> Response:
    def answered(cut_list: CutList) -> CutList:
        understanding = visit.workshop.job(number).read_now(visit.job(number).with_stock()).lists[at].understanding
        for question in understanding.questions:
            for choice in question.answers:
                if (question.code, choice.text) == (visit.fields.get("name"), visit.fields.get("value")):
                    return cut_list.answered(choice)
        raise InputError("the list no longer has that question")

    return _change(visit, number, at, answered)


@router.post("/afresh")
def afresh(visit: Here, number: int, at: int = 0) -> Response:
    """Take back the roles and the answers, but keep the cells that were typed and the rows that were left out."""
    names = ["columns", "units", "band", *OF_THE_LAYOUT]
    return _change(visit, number, at, lambda cut_list: cut_list.with_settings(NO_SETTINGS, names))


@router.post("/setting")
def setting(visit: Here, number: int, at: int = 0) -> Response:
    name, value = visit.fields.get("name", ""), visit.fields.get("value", "")
    changes, unset = typed_change(name, value, visit.workshop.job(number).unit())
    return _change(visit, number, at, lambda cut_list: cut_list.with_settings(changes, unset))


@router.post("/undo")
def undo(visit: Here, number: int) -> Response:
    return visit.saved(visit.workshop.job(number).undo(visit.state(number), visit.seen.revision))


def _card(visit: Visit, number: int) -> tuple[Card, Understood]:
    now, label = visit.workshop.job(number).read_now(visit.job(number).with_stock()), visit.fields.get("name", "")
    if not (card := next((card for card in _shown(now).cards if one_line(card.label) == label), None)):
        raise InputError(f"the list has no material {label!r} any more")
    return card, now


@router.post("/kind")
def kind(visit: Here, number: int) -> Response:
    """Sheet or bar, in all of the job's lists."""
    card, now = _card(visit, number)
    said = {Material(card.material.name, card.material.thickness).label("mm"): visit.fields.get("value", "")}
    lists = (
        own.with_settings(Settings.of(Layer.JOB, {"kinds": {**own.settings.kinds, **said}})) for own in now.draft.lists
    )
    return visit.saved(visit.workshop.job(number).save(replace(now.draft, lists=tuple(lists)), visit.seen.revision))


@router.post("/confirm")
def confirm(visit: Here, number: int) -> Response:
    """The size that was assumed becomes one that the shop buys."""
    card, now = _card(visit, number)
    return reply(
        visit.shop.inventory.add(IntakeRow(card.assumed, now.understanding.unit, "the size")) if card.assumed else None
    )


@router.post("/grain")
def grain(visit: Here, number: int) -> Response:
    (card, now), has_grain = _card(visit, number), bool(visit.fields.get("value"))
    receipt = Receipt()
    if card.in_shop:
        receipt = visit.shop.inventory.set_grain(card.in_shop, has_grain)
    elif card.assumed:  # The shop keeps grain only for what it has.
        sheet = with_fields(card.assumed, has_grain=has_grain, is_grain_stated=True)
        receipt = visit.shop.inventory.add(IntakeRow(sheet, now.understanding.unit, "the size"))
    grain_now = f"{card.label} has {'' if has_grain else 'no '}grain, in every job from now on."
    return reply(Receipt([grain_now], receipt.warnings))


@router.post("/this-is")
def this_is(visit: Here, number: int) -> Response:
    """Make a material that the shop does not know a spelling of one that it has."""
    card, now = _card(visit, number)
    choices = stocked_choices(card.material, now)
    if not (meant := choices.get(visit.fields.get("value", ""))):
        raise InputError("the stock has no such material any more")
    given, unit = card.material, now.understanding.unit
    has_other_thickness = (
        given.thickness and not given.is_bar and not is_same_thickness(given.thickness, meant.thickness or 0)
    )
    text = given.label(unit) if has_other_thickness else given.name
    receipt = visit.shop.inventory.spell(text, meant, may_join=False)
    receipt.notes.append(f"{text!r} means {meant.label(unit)}, in every list from now on.")
    return reply(receipt)
