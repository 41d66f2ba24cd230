"""Receiving: one size, the purchase list, or a file that is shown before it is booked. A stock-take's file too."""

from __future__ import annotations

from dataclasses import replace
from secrets import token_hex
from typing import Literal

from fastapi import APIRouter, Response

from sawplan.model.errors import InputError
from sawplan.model.messages import Receipt
from sawplan.read.doubts import UnclearError
from sawplan.shop.inventory import purchases_as_csv
from sawplan.shop.ledger import described
from sawplan.shop.typed import typed_price
from sawplan.web.screens.stock import HELPERS, row_of, undo_offer
from sawplan.web.visit import Here, Visit, download, reply, whole_number
from sawplan.web.workshop import Upload

router = APIRouter(prefix="/stock")

MOST_WAITING = 8  # lists
MOST_LINES_SHOWN = 200
COLUMN_TITLES = {
    "material": "Material",
    "thickness": "Thickness",
    "length": "Length",
    "width": "Width",
    "quantity": "Quantity",
    "cost": "Price of one",
}


@router.get("/to-order.csv")
def export_purchases(visit: Here) -> Response:
    return download("to-order.csv", purchases_as_csv(visit.shop.to_order()))


@router.get("/to-order/receive")
def ask_about_order(visit: Here) -> Response:
    if not (purchases := visit.shop.to_order()):
        raise InputError("there is nothing to order any more")
    lines = [(line.item, line.unit, line.quantity) for line in purchases]
    return visit.ask("receive.html", lines=lines, title="Receive the order", is_order=True, **HELPERS)


@router.get("/items/{key}/receive")
def ask_how_many(visit: Here, key: int) -> Response:
    row = row_of(visit, key)
    lines = [(row.item, row.unit, row.to_order or "")]
    return visit.ask(
        "receive.html", lines=lines, title=f"Receive {described(row.item, row.unit)}", is_order=False, **HELPERS
    )


@router.post("/receive")
def receive(visit: Here) -> Response:
    fields, came = visit.fields, {}
    for name, text in fields.items():
        if name.startswith("quantity-") and text.strip():
            key = whole_number(name.removeprefix("quantity-"), "an item's key")
            item = fields.get(f"name-{key}", "an item")
            if quantity := whole_number(text, f"the quantity of {item}"):
                came[key] = quantity, typed_price(fields, f"price-{key}", f"price of {item}")
    if not came:
        raise InputError("type how many came")
    if "order" in fields and came.keys() - {line.item.key for line in visit.shop.to_order()}:
        raise InputError(
            "nothing was booked, as some of that is no longer to order. It may have been received elsewhere"
        )
    booked = visit.shop.inventory.receive(came, " ".join(fields.get("note", "").split()))
    return reply(booked, undo_offer(booked))


def _keep_waiting(visit: Visit, upload: Upload) -> str:
    uploads = visit.workshop.uploads
    uploads[token := token_hex(8)] = upload
    for oldest in list(uploads)[:-MOST_WAITING]:
        uploads.pop(oldest, None)
    return token


def _waiting(visit: Visit, token: str) -> Upload:
    if not (upload := visit.workshop.uploads.get(token)):
        raise InputError("that list is no longer waiting. If it is not in the stock, choose it again")
    return upload


def _go_on(visit: Visit, upload: Upload) -> Response:
    """Show a delivery as it would be booked, or book a stock-take. Either may have a question first."""
    inventory, settings = visit.shop.inventory, upload.settings
    if not upload.is_count:
        preview = inventory.preview(upload.file, settings, settings.units)
        token = _keep_waiting(visit, replace(upload, question=preview.question))
        values = {"preview": preview, "name": upload.file.name, "fields": COLUMN_TITLES, "most": MOST_LINES_SHOWN}
        return visit.ask("preview.html", None, token=token, **values, **HELPERS)
    try:
        return reply(inventory.count_list(upload.file, settings, settings.units), go="/stock")
    except UnclearError as error:
        token = _keep_waiting(visit, replace(upload, question=error.question))
        return visit.ask("unclear.html", question=error.question, token=token)


@router.get("/lists/delivery")
def ask_for_delivery(visit: Here) -> Response:
    return visit.ask("delivery.html")


@router.post("/lists/{way}")
def take_in(visit: Here, way: Literal["delivery", "count"], name: str = "") -> Response:
    return _go_on(visit, Upload(visit.file(name), way == "count"))


@router.post("/waiting/{token}/answer")
def answer(visit: Here, token: str) -> Response:
    upload, place = _waiting(visit, token), visit.number("answer")
    if not upload.question or place >= len(upload.question.answers):
        raise InputError("that list has no such question")
    del visit.workshop.uploads[token]
    return _go_on(visit, upload.with_answer(upload.question.answers[place]))


@router.post("/waiting/{token}/column")
def choose_column(visit: Here, token: str) -> Response:
    upload, name = _waiting(visit, token), visit.fields.get("name", "")
    if name not in COLUMN_TITLES:
        raise InputError(f"a delivery has no field {name!r}")
    return _go_on(visit, upload.with_column(name, visit.fields.get("value", "")))


@router.post("/waiting/{token}/book")
def book(visit: Here, token: str) -> Response:
    """Book a delivery as it was shown. It is taken from the lists that wait, so a second press books nothing."""
    upload = _waiting(visit, token)
    if visit.workshop.uploads.pop(token, None) is None or upload.is_count:
        raise InputError("that list is no longer waiting")
    settings = upload.settings
    booked = visit.shop.inventory.receive_list(upload.file, settings, settings.units, "again" in visit.fields)
    return reply(Receipt([booked.summary], booked.warnings), undo_offer(booked), go="/stock")
