"""The prices of sawing and banding. That of a sheet is its stock's `cost`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple

from sawplan.model.arguments import require_type
from sawplan.model.errors import InputError
from sawplan.model.messages import Message

Charge = Literal["sheets", "area"]

DEAREST = 1e12


class SawPrices(NamedTuple):
    """For one pass, a metre of cut and a cycle. None is no price, which is not the same as free."""

    pass_price: float | None = None
    metre_price: float | None = None
    cycle_cost: float | None = None


NO_SAW_PRICES = SawPrices()
PRICE_TITLES = {name: name.replace("_", " ") for name in SawPrices._fields}  # of their columns in a stock list
PRICED = ("a pass", "a metre of cut", "a cycle")


def first_prices(several: Iterable[SawPrices]) -> SawPrices:
    """Each price from the first that has it."""
    kinds = zip(NO_SAW_PRICES, *several, strict=True)
    return SawPrices(*(next((price for price in kind if price is not None), None) for kind in kinds))


def require_price(name: str, price: float | None) -> None:
    require_type(name, price, float | None)
    if price is not None and not 0 <= price <= DEAREST:
        raise InputError(Message(name, f" must be from 0 to {DEAREST:,.0f}, not {price!r}"))
