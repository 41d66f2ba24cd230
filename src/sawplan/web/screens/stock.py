"""Stock: what is on hand, reserved and to order, the stock-take, each material's settings, and the history."""

from __future__ import annotations

from typing import Any

from fastapi import APIRouter, Response

from sawplan.model.errors import InputError, listing
from sawplan.model.lengths import MM
from sawplan.read.doubts import UnclearError
from sawplan.shop.inventory import MaterialSettings, StockedMaterial, StockOverview, StockRow, purchase_total, stamp_of
from sawplan.shop.ledger import described
from sawplan.shop.naming import JoinQuestionError
from sawplan.shop.receiving import Booked
from sawplan.shop.typed import require_likely_size, typed_row, typed_saw_prices
from sawplan.web.materials import material_cells
from sawplan.web.visit import Here, Offer, Visit, download, reply, whole_number
from sawplan.write.lists import stock_cells
from sawplan.write.text import money_text, price_text, saw_prices_text

router = APIRouter(prefix="/stock")

PIXEL = 10 * MM  # every offcut is drawn to this one scale
MOST_OFFCUTS = 18  # of a material, unless it is shown alone
MOVEMENTS_AT_A_TIME = 200
BOOKINGS_SHOWN = 8
CELLS = ("material", "thickness", "kind", "length", "width", "unit", "quantity", "cost", "id", "trim", "offcut")
SWITCHES = ("grain", "enabled", "can_order")
HELPERS: dict[str, Any] = {
    "price_text": price_text,
    "money": money_text,
    "saw_prices_text": saw_prices_text,
    "described": described,
    "stamp_of": stamp_of,
}


def _by_name(stock: StockOverview) -> list[StockedMaterial]:
    return sorted(stock.materials, key=lambda material: material.label.casefold())


def undo_offer(booked: Booked) -> Offer | None:
    return Offer("Undo", f"/stock/bookings/{booked.number}/undo") if booked.number else None


@router.get("")
def show(visit: Here, find: str = "") -> Response:
    stock = visit.shop.inventory.overview(find)
    return visit.page(
        "stock.html",
        materials=_by_name(stock),
        is_empty=not stock.materials and not find.strip(),
        purchases=stock.purchases,
        total=purchase_total(stock.purchases),
        find=find,
        most=None if find.strip() else MOST_OFFCUTS,
        pixel=PIXEL,
        material_cells=material_cells,
        **HELPERS,
    )


@router.get("/stock.csv")
def export(visit: Here) -> Response:
    return download("stock.csv", visit.shop.inventory.overview().as_csv())


@router.get("/history")
def history(visit: Here, before: int | None = None) -> Response:
    inventory = visit.shop.inventory
    movements = inventory.history(MOVEMENTS_AT_A_TIME, before)
    return visit.page(
        "history.html",
        movements=movements.values(),
        older=min(movements) if len(movements) == MOVEMENTS_AT_A_TIME else None,
        bookings=[] if before else inventory.latest_bookings(BOOKINGS_SHOWN),
        unit=inventory.overview().unit,
        **HELPERS,
    )


@router.post("/bookings/{number}/undo")
def undo(visit: Here, number: int) -> Response:
    return reply(visit.shop.inventory.undo(number))


def _cells(visit: Visit) -> dict[str, str]:
    """Return the fields of an item's form. An answer about its size overrules its unit."""
    fields = visit.fields
    cells = {name: fields[name] for name in (*CELLS, *SWITCHES) if name in fields}
    return cells | ({"unit": fields["meant"]} if fields.get("meant") else {})


def _question_of_size(visit: Visit, cells: dict[str, str]) -> Response | None:
    try:
        if "meant" not in visit.fields:
            require_likely_size(typed_row(cells, "mm"), cells)
    except UnclearError as error:
        return visit.ask("size.html", question=error.question, said=visit.fields, address=visit.request.url.path)
    return None


@router.get("/new")
def ask_for_item(visit: Here) -> Response:
    """The address may bring some of its cells."""
    inventory = visit.shop.inventory.overview()
    unit = inventory.unit if inventory.materials else "in" if visit.shop.defaults().get("units") == "in" else "mm"
    cells = {"unit": unit} | dict(visit.request.query_params)
    return visit.ask(
        "item.html", cells=cells, row=None, names={stocked.material.name for stocked in inventory.materials}
    )


@router.post("/new")
def add(visit: Here) -> Response:
    cells = _cells(visit)
    if question := _question_of_size(visit, cells):
        return question
    booked = visit.shop.inventory.add(typed_row(cells, "mm"))
    return reply(booked, undo_offer(booked))


def row_of(visit: Visit, key: int) -> StockRow:
    if not (row := next((row for row in visit.shop.inventory.overview().rows if row.item.key == key), None)):
        raise InputError("that item is no longer in the stock")
    return row


@router.get("/items/{key}")
def ask_about_item(visit: Here, key: int) -> Response:
    row = row_of(visit, key)
    return visit.ask("item.html", cells=stock_cells(row.item, row.unit), row=row, names=(), **HELPERS)


@router.post("/items/{key}")
def change(visit: Here, key: int) -> Response:
    cells, row = {"enabled": "no"} | _cells(visit), row_of(visit, key)
    is_resized = any(cells.get(side) != stock_cells(row.item, row.unit)[side] for side in ("length", "width"))
    if is_resized and (question := _question_of_size(visit, cells)):
        return question
    return reply(visit.shop.inventory.change(key, visit.fields.get("stamp", ""), cells))


@router.post("/items/{key}/remove")
def remove(visit: Here, key: int) -> Response:
    item, unit, *_ = row_of(visit, key)
    receipt = visit.shop.inventory.change(key, visit.fields.get("stamp", ""), None)
    receipt.notes.append(f"{described(item, unit)} is taken off the list.")
    return reply(receipt, Offer("Undo", f"/stock/items/{key}/put-back", {"quantity": item.quantity or 0}))


@router.post("/items/{key}/put-back")
def put_back(visit: Here, key: int) -> Response:
    visit.shop.inventory.put_back(key, visit.number("quantity"))
    return reply()


@router.get("/materials/{key}")
def ask_about_material(visit: Here, key: int) -> Response:
    materials = visit.shop.inventory.overview().materials
    if not (stocked := next((stocked for stocked in materials if stocked.key == key), None)):
        raise InputError("that material is no longer in the stock")
    return visit.ask("material.html", stocked=stocked, **HELPERS)


@router.post("/materials/{key}")
def change_material(visit: Here, key: int) -> Response:
    """Save a material's settings. If that would join two materials, ask first."""
    fields = visit.fields
    texts = [fields.pop(name) for name in list(fields) if name.startswith("spellings")]
    spellings = [" ".join(line.split()) for text in texts for line in text.splitlines() if line.strip()]
    name = " ".join(fields.get("name", "").split())
    settings = MaterialSettings(name, "grain" in fields, typed_saw_prices(fields), spellings)
    try:
        booked = visit.shop.inventory.change_material(key, fields.get("stamp", ""), settings, "join" in fields)
    except JoinQuestionError as question:
        fields |= {f"spellings-{place}": text for place, text in enumerate(spellings)}  # A hidden field has one line.
        return visit.ask("join.html", question=str(question), said=fields, address=visit.request.url.path)
    return reply(booked, undo_offer(booked))


@router.get("/count")
def show_count(visit: Here) -> Response:
    return visit.page("count.html", materials=_by_name(visit.shop.inventory.overview()), **HELPERS)


@router.post("/count")
def count(visit: Here) -> Response:
    fields, counts, faults = visit.fields, {}, []
    names = {row.item.key: described(row.item, row.unit) for row in visit.shop.inventory.overview().rows}
    for name, text in fields.items():
        if name.startswith("found-") and text.strip():
            key = whole_number(name.removeprefix("found-"), "an item's key")
            try:
                counts[key] = (
                    visit.number(f"shown-{key}"),
                    whole_number(text, f"the count of {names.get(key, 'an item')}"),
                )
            except InputError as error:
                faults.append(str(error))
    if faults:
        raise InputError(listing("nothing was booked:", faults))
    if not counts:
        raise InputError("type how many you found of at least one item")
    return reply(visit.shop.inventory.count(counts), go="/stock")
