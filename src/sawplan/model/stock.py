"""What there is to cut from."""

from __future__ import annotations

from dataclasses import dataclass

from sawplan.model.errors import InputError
from sawplan.model.lengths import MM, require_length
from sawplan.model.parts import Material

DEAREST = 1e12


@dataclass(frozen=True, slots=True)
class Stock:
    """A size of sheet, in ticks. Grain runs along its length.

    A `material` of None serves every material, and a `quantity` of None is unlimited. Without a `cost` an offcut
    is free and a sheet is priced by its area.
    """

    length: int
    width: int
    material: Material | None = None
    quantity: int | None = None
    cost: float | None = None
    has_grain: bool = False
    is_offcut: bool = False

    def __post_init__(self) -> None:
        require_length("sheet length", self.length)
        require_length("sheet width", self.width)
        if self.quantity is not None and (not isinstance(self.quantity, int) or not 0 <= self.quantity <= 10**9):
            raise InputError(f"quantity must be a whole number from 0 to 1,000,000,000, not {self.quantity!r}")
        if self.cost is not None and not 0 <= self.cost <= DEAREST:
            raise InputError(f"cost must be from 0 to {DEAREST:,.0f}, not {self.cost!r}")

    @property
    def area(self) -> int:
        return self.length * self.width


STANDARD_SHEET = Stock(2440 * MM, 1220 * MM)
