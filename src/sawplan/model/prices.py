"""The prices of sawing and banding. That of a sheet is its stock's `cost`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from sawplan.model.arguments import converted
from sawplan.model.errors import InputError
from sawplan.model.lengths import require_allowance
from sawplan.model.messages import Flag, compose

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
    """Take each price from the first that has it."""
    kinds = zip(NO_SAW_PRICES, *several, strict=True)
    return SawPrices(*(next((price for price in kind if price is not None), None) for kind in kinds))


def checked_price(name: str | Flag, price: object) -> float | None:
    """Return a price as a plain number, or raise InputError."""
    number: float | None = price if type(price) is float else converted(str(name), price, float | None)
    if number is not None and not 0 <= number <= DEAREST:
        raise InputError(compose(name, f" must be from 0 to {DEAREST:,.0f}, not {price!r}"))
    return number


@dataclass(frozen=True)
class Prices:
    """What sawing and banding cost. No plan depends on them, so a saved one can take others.

    `band_price` pairs a band's name with its price for a metre. `band_extra` is added to each banded edge, in ticks.
    """

    pass_price: float | None = None
    metre_price: float | None = None
    band_price: tuple[tuple[str, float], ...] = ()
    band_extra: int = 0
    charge: Charge = "sheets"

    def __post_init__(self) -> None:
        checked_price(Flag("pass_price"), self.pass_price)
        checked_price(Flag("metre_price"), self.metre_price)
        for band, price in self.band_price:
            checked_price(Flag("band_price", band), price)
        require_allowance("the extra length of a band", self.band_extra)
