"""Stock: what is on hand and reserved, deliveries, the stock-take, each material's settings, and the history."""

from __future__ import annotations

from secrets import token_hex
from typing import Any, Literal

from fastapi import APIRouter, Response

from sawplan.model.errors import InputError
from sawplan.model.lengths import MM
from sawplan.model.messages import Receipt
from sawplan.model.prices import PRICE_TITLES
from sawplan.shop.intake import typed_line, typed_prices
from sawplan.shop.ledger import described
from sawplan.shop.stockroom import Shelf, StockOverview, StockRow, stamp_of
from sawplan.web.materials import material_cells
from sawplan.web.visit import Here, Offer, Visit, download, reply, whole_number
from sawplan.web.workshop import Upload
from sawplan.write.lists import stock_cells
from sawplan.write.text import price_text, saw_prices_text

router = APIRouter(prefix="/stock")

PIXEL = 10 * MM  # every offcut is drawn to this one scale
MOST_OFFCUTS = 18  # of a material, unless it is shown alone
MOVEMENTS_AT_A_TIME = 200
MOST_WAITING = 8  # lists with a question
CELLS = ("material", "thickness", "kind", "length", "width", "unit", "quantity", "cost", "id", "trim", "offcut")
HELPERS: dict[str, Any] = {
    "price_text": price_text,
    "saw_prices_text": saw_prices_text,
    "described": described,
    "stamp_of": stamp_of,
}


def _shelves(inventory: StockOverview, find: str) -> list[Shelf]:
    """Those with these words in their names, or else their items with that id."""
    text = find.strip().casefold()

    def rows(shelf: Shelf) -> list[StockRow]:
        return (
            shelf.rows
            if text in shelf.label.casefold()
            else [row for row in shelf.rows if text in row.item.id.casefold()]
        )

    found = [shelf._replace(rows=own) for shelf in inventory.shelves if (own := rows(shelf))]
    return sorted(found, key=lambda shelf: shelf.label.casefold())


@router.get("")
def show(visit: Here, find: str = "") -> Response:
    shelves = _shelves(inventory := visit.shop.stock_overview(), find)
    most = None if find.strip() else MOST_OFFCUTS
    return visit.page(
        "stock.html",
        shelves=shelves,
        is_empty=not inventory.shelves,
        find=find,
        most=most,
        pixel=PIXEL,
        material_cells=material_cells,
        **HELPERS,
    )


@router.get("/stock.csv")
def export(visit: Here) -> Response:
    return download("stock.csv", visit.shop.stock_overview().as_csv())


@router.get("/history")
def history(visit: Here, before: int | None = None) -> Response:
    found = visit.shop.stockroom.history(MOVEMENTS_AT_A_TIME, before)
    older = min(found) if len(found) == MOVEMENTS_AT_A_TIME else None
    return visit.page(
        "history.html", movements=found.values(), older=older, unit=visit.shop.stock_overview().unit, **HELPERS
    )


def _cells(visit: Visit) -> dict[str, str]:
    fields = visit.fields
    return {name: fields[name] for name in (*CELLS, "grain", "enabled") if name in fields}


@router.get("/new")
def ask_for_item(visit: Here) -> Response:
    """The address may bring some of its cells."""
    inventory = visit.shop.stock_overview()
    unit = inventory.unit if inventory.shelves else "in" if visit.shop.defaults().get("units") == "in" else "mm"
    cells = {"unit": unit} | dict(visit.request.query_params)
    return visit.ask("item.html", cells=cells, row=None, names={shelf.material.name for shelf in inventory.shelves})


@router.post("/new")
def add(visit: Here) -> Response:
    return reply(visit.shop.stockroom.add(typed_line(_cells(visit), "mm")))


def _row(visit: Visit, key: int) -> StockRow:
    if not (row := next((row for row in visit.shop.stock_overview().rows if row.item.key == key), None)):
        raise InputError("that item is no longer in the stock")
    return row


@router.get("/items/{key}")
def ask_about_item(visit: Here, key: int) -> Response:
    row = _row(visit, key)
    return visit.ask("item.html", cells=stock_cells(row.item, row.unit), row=row, names=(), **HELPERS)


@router.post("/items/{key}")
def change(visit: Here, key: int) -> Response:
    return reply(visit.shop.stockroom.change(key, visit.fields.get("stamp", ""), {"enabled": "no"} | _cells(visit)))


@router.post("/items/{key}/remove")
def remove(visit: Here, key: int) -> Response:
    item, unit, _ = _row(visit, key)
    receipt = visit.shop.stockroom.change(key, visit.fields.get("stamp", ""), None)
    receipt.notes.append(f"{described(item, unit)} is taken off the list.")
    return reply(receipt, Offer("Undo", f"/stock/items/{key}/put-back", {"quantity": item.quantity or 0}))


@router.post("/items/{key}/put-back")
def put_back(visit: Here, key: int) -> Response:
    visit.shop.stockroom.put_back(key, visit.number("quantity"))
    return reply()


@router.get("/items/{key}/receive")
def ask_how_many(visit: Here, key: int) -> Response:
    return visit.ask("receive.html", row=_row(visit, key), **HELPERS)


@router.post("/items/{key}/receive")
def receive(visit: Here, key: int) -> Response:
    return reply(visit.shop.stockroom.receive(key, visit.number("quantity")))


@router.get("/materials/{key}")
def ask_about_material(visit: Here, key: int) -> Response:
    if not (shelf := next((shelf for shelf in visit.shop.stock_overview().shelves if shelf.key == key), None)):
        raise InputError("that material is no longer in the stock")
    return visit.ask("material.html", shelf=shelf, **HELPERS)


@router.post("/materials/{key}")
def change_material(visit: Here, key: int) -> Response:
    fields = visit.fields
    prices = typed_prices({title: fields.get(name, "") for name, title in PRICE_TITLES.items()})
    spellings = [" ".join(line.split()) for line in fields.get("spellings", "").splitlines() if line.strip()]
    visit.shop.stockroom.change_material(key, fields.get("stamp", ""), "grain" in fields, prices, spellings)
    return reply()


@router.get("/count")
def show_count(visit: Here) -> Response:
    return visit.page("count.html", shelves=_shelves(visit.shop.stock_overview(), ""), **HELPERS)


@router.post("/count")
def count(visit: Here) -> Response:
    fields, counted = visit.fields, {}
    for name, found in fields.items():
        if name.startswith("found-") and found.strip():
            key = whole_number(name.removeprefix("found-"), "an item's key")
            counted[key] = visit.number(f"shown-{key}"), whole_number(found, "a count")
    if not counted:
        raise InputError("type how many you found of at least one item")
    return reply(visit.shop.stockroom.count(counted), go="/stock")


def _book(visit: Visit, upload: Upload) -> Response:
    outcome, waiting = upload.book(visit.shop), visit.workshop.uploads
    if isinstance(outcome, Receipt):
        return reply(outcome, go="/stock")
    waiting[token := token_hex(8)] = outcome
    for oldest in list(waiting)[:-MOST_WAITING]:
        waiting.pop(oldest, None)
    return visit.ask("unclear.html", question=outcome.question, token=token)


@router.get("/lists/delivery")
def ask_for_delivery(visit: Here) -> Response:
    return visit.ask("delivery.html")


@router.post("/lists/{way}")
def take_in(visit: Here, way: Literal["delivery", "count"], name: str = "") -> Response:
    return _book(visit, Upload(visit.file(name), way == "count"))


@router.post("/answer")
def answer(visit: Here) -> Response:
    """The list is taken from those that wait, so a second press books nothing."""
    upload, at = visit.workshop.uploads.pop(visit.fields.get("token", ""), None), visit.number("answer")
    if not upload or not upload.question or at >= len(upload.question.answers):
        raise InputError("that list is no longer waiting. If it is not in the stock, choose it again")
    return _book(visit, upload.with_answer(upload.question.answers[at]))
