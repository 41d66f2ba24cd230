"""A row of stock as it is typed into a form, where each field says what it holds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeVar

from sawplan.model.errors import InputError, unknown
from sawplan.model.lengths import INCH, LONGEST, MM, TICKS, Unit
from sawplan.model.materials import bar_of
from sawplan.model.parts import Material
from sawplan.model.prices import PRICE_TITLES, SawPrices, checked_price
from sawplan.model.sections import section_in
from sawplan.model.stock import Stock
from sawplan.read import evidence
from sawplan.read.apply.cells import flag, price_in
from sawplan.read.doubts import Doubt, Question, UnclearError, answer
from sawplan.read.measures import to_length, try_parse
from sawplan.read.vocabulary import UNLIMITED, fold
from sawplan.shop.intake import TINY, IntakeRow
from sawplan.shop.ledger import TRIMS

T = TypeVar("T")

SHORTEST_SHEET = 330 * MM  # A whole sheet that is no longer than this may have been typed in another unit.
THICKEST_IN_INCHES = 5 * INCH // 2  # Boards are sold by the millimetre, also where their sizes are in inches.


def _field(cells: Mapping[str, str], name: str, read: Callable[[str], T], title: str = "") -> T | None:
    if not (text := cells.get(name, "").strip()):
        return None
    try:
        return read(text)
    except ValueError as error:
        cause = str(error).removeprefix(f"{text!r} ")
        raise InputError(f"the {title or name.replace('_', ' ')} {text[:40]!r} {cause}") from error


def typed_count(text: str) -> int:
    if not (text.isascii() and text.isdecimal() and len(text) < 16):
        raise ValueError("is not a whole number, such as 12")
    return int(text)


def typed_price(cells: Mapping[str, str], name: str, title: str = "price") -> float | None:
    return checked_price(f"the {title}", _field(cells, name, price_in, title))


def typed_saw_prices(cells: Mapping[str, str]) -> SawPrices:
    return SawPrices(*(typed_price(cells, name, title) for name, title in PRICE_TITLES.items()))


def _thickness(text: str, unit: str, is_bar: bool) -> int:
    thickness = to_length(text, "in" if "/" in text or unit == "in" else "mm")
    measure = try_parse(text)
    is_bare = measure and not measure.unit and not measure.is_fraction
    return to_length(text) if is_bare and thickness > THICKEST_IN_INCHES * (5 if is_bar else 1) else thickness


def typed_row(cells: Mapping[str, str], usual_unit: Unit) -> IntakeRow:
    """Read the fields of a row, which are named as the columns of a stock list."""
    unit = cells.get("unit") or usual_unit
    if unit not in TICKS:
        raise InputError(unknown("unit", unit, list(TICKS)))
    length, width, trim, left, right, bottom, top = (
        _field(cells, name, partial(to_length, unit=unit)) for name in ("length", "width", *TRIMS)
    )
    name, kind = " ".join(cells.get("material", "").split()), cells.get("kind", "")
    is_bar = kind == "bar" or bool(not kind and evidence.names_bar(name) and section_in(name))
    if length is None or (width is None and not is_bar):
        raise InputError(f"give the {'length' if length is None else 'width'}")
    thickness = _field(cells, "thickness", partial(_thickness, unit=unit, is_bar=is_bar)) or None
    material = bar_of(name, thickness, width) if is_bar else Material(name, thickness)
    is_offcut, has_grain = bool(_field(cells, "offcut", flag)), None if is_bar else _field(cells, "grain", flag)
    is_unlimited = fold(cells.get("quantity", "")) in UNLIMITED
    quantity = None if is_unlimited else _field(cells, "quantity", typed_count)
    is_enabled = _field(cells, "enabled", flag)
    stock = Stock(
        length,
        material.bar_width if is_bar else width or 0,
        material,
        1 if is_offcut and quantity is None and not is_unlimited else quantity,
        typed_price(cells, "cost"),
        bool(has_grain),
        is_offcut,
        trim,
        *(left, right, bottom, top),
        id=cells.get("id", "").strip(),
        is_enabled=is_enabled is not False,
        is_grain_stated=has_grain is not None and (has_grain or not is_offcut),
    )
    return IntakeRow(
        stock,
        "in" if unit in ("in", "ft") else "mm",
        "the row",
        states_quantity=quantity is not None,
        states_use=is_enabled is not None,
        can_order=_field(cells, "can_order", flag),
    )


def require_likely_size(row: IntakeRow, cells: Mapping[str, str]) -> None:
    """Raise UnclearError for a size that is so small in millimetres that it is likely in another unit."""
    stock, longest = row.stock, row.stock.longest_side
    is_bare = (measure := try_parse(cells.get("length", ""))) and not measure.unit
    if is_bare and (cells.get("unit") or row.unit) == "mm" and longest <= (TINY if stock.is_offcut else SHORTEST_SHEET):
        size = stock.size_text("mm")
        units = [unit for unit in ("m", "in", "cm") if SHORTEST_SHEET < longest * TICKS[unit] // MM <= LONGEST]
        answers = tuple(answer(f"{size} {unit}", units=unit) for unit in (*units, "mm"))
        raise UnclearError(
            Question(Doubt.UNIT, f"{size} mm is very small for this {stock.kind}. Which size is meant?", answers)
        )
