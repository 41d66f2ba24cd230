"""Lengths are whole ticks of 1/40,000 mm: the coarsest step in which 0.001 mm, 0.001 in and 1/64 in are exact."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache
from typing import Literal

from sawplan.model.errors import InputError

Unit = Literal["mm", "cm", "in"]

MM = 40_000
INCH = 1_016_000
TICKS = {"mm": MM, "cm": 10 * MM, "m": 1000 * MM, "in": INCH, "ft": 12 * INCH}
UNIT_NAMES = {"m": "metres", "in": "inches", "cm": "centimetres", "mm": "millimetres"}
SQUARE_METRE = TICKS["m"] ** 2

SHORTEST = MM // 10
LONGEST = 25 * TICKS["m"]  # twice this still fits the kernels' 32-bit integers


def decimal(length: int, unit: Unit) -> str:
    """Write a length for machines, as a plain decimal. It is exact unless a metric length is shown in inches."""
    whole, rest = divmod((2 * abs(length) * 10**7 + TICKS[unit]) // (2 * TICKS[unit]), 10**7)
    return f"{'-' if length < 0 else ''}{whole}.{rest:07d}".rstrip("0").rstrip(".")


@lru_cache(maxsize=2**16)
def readable(length: int, unit: Unit) -> str:
    """Write a length for people: a tape-measure fraction where inches have one, else at most three decimals."""
    if unit == "in" and length % (INCH // 64) == 0:
        whole, rest = divmod(length, INCH)
        fraction = str(Fraction(rest, INCH)) if rest else ""
        return f"{whole or ''} {fraction}".strip() or "0"
    return f"{length / TICKS[unit]:.3f}".rstrip("0").rstrip(".")


@lru_cache(maxsize=2**16)
def readable_size(length: int, width: int, unit: Unit) -> str:
    return f"{readable(length, unit)} x {readable(width, unit)}"


def run_unit(unit: Unit) -> str:
    return "ft" if unit == "in" else "m"


def area_unit(unit: Unit) -> str:
    return "sq ft" if unit == "in" else "m²"


def readable_area(area: int, unit: Unit) -> str:
    return f"{area / TICKS[run_unit(unit)] ** 2:,.2f} {area_unit(unit)}"


def readable_run(length: int, unit: Unit) -> str:
    """Write the length of many cuts, bands or bars together."""
    return f"{length / TICKS[run_unit(unit)]:,.1f} {run_unit(unit)}"


def require_length(name: str, length: int, shortest: int = SHORTEST) -> None:
    if type(length) is int and shortest <= length <= LONGEST:
        return
    if not isinstance(length, int) or isinstance(length, bool):
        raise InputError(f"{name} must be whole ticks, as to_length() gives, not {length!r}")
    if length <= 0:
        raise InputError(f"{name} must be above zero")
    if length < shortest:
        raise InputError(f"{name} is {decimal(length, 'mm')} mm, below the limit of {decimal(shortest, 'mm')} mm")
    if length > LONGEST:
        raise InputError(f"{name} is above the limit of {LONGEST // TICKS['m']} m")


def require_allowance(name: str, length: int | None) -> None:
    """A kerf, a trim or a limit, which may also be zero or not set."""
    if length is not None and length != 0:
        require_length(name, length, shortest=MM // 100)
