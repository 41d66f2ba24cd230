"""The code that lets a tablet see the saw's screen."""

from __future__ import annotations

from secrets import token_urlsafe

import segno
from fastapi import APIRouter, Response
from markupsafe import Markup

from sawplan.model.messages import Receipt
from sawplan.web.visit import Here, reply

router = APIRouter(prefix="/sharing")

KEY_BYTES = 24


def new_key() -> str:
    return token_urlsafe(KEY_BYTES)


@router.get("")
def show(visit: Here) -> Response:
    host, key = visit.workshop.share_address, visit.shop.share_key()
    address = f"{host}/{key}/at-the-saw" if host and key else ""
    code = segno.make_qr(address).svg_inline(light="#fff", omitsize=True, title="QR code") if address else ""
    return visit.page("sharing.html", host=host, has_key=bool(key), address=address, code=Markup(code))


@router.post("/withdraw")
def withdraw(visit: Here) -> Response:
    visit.shop.set_share_key(None)
    return reply(Receipt(["The key is withdrawn. No tablet can reach the saw's screen now."]))


@router.post("/renew")
def renew(visit: Here) -> Response:
    visit.shop.set_share_key(new_key())
    return reply()
