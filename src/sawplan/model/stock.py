"""What there is to cut from."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Literal

from sawplan.model.arguments import converted, require_instance
from sawplan.model.errors import InputError
from sawplan.model.lengths import INCH, MM, Unit, require_allowance, require_length
from sawplan.model.parts import Material
from sawplan.model.prices import NO_SAW_PRICES, PRICE_TITLES, SawPrices, checked_price
from sawplan.model.rules import Room, Trims

MOST_SHEETS = 10**9
# The first columns of every stock list that a release has written
STOCK_COLUMNS = ("material", "length", "width", "quantity", "cost", "thickness", "grain", "offcut", "unit")

TitledCells = tuple[tuple[str, str], ...]  # a row's cells, each after its column's title


@dataclass(frozen=True, slots=True)
class Stock:
    """A size of sheet or bar, in ticks. Grain runs along its length.

    A `material` of None serves every material but bars, and a `quantity` of None is unlimited. Without a `cost` an
    offcut is free and a sheet is priced by its area. Its trims, where they are not None, hold instead of the job's.
    So do its `saw_prices`, for all of its material. With `can_order`, more than the `quantity` can be bought.
    """

    length: int
    width: int
    material: Material | None = None
    quantity: int | None = None
    cost: float | None = None
    has_grain: bool = False
    is_offcut: bool = False
    trim: int | None = None
    trim_left: int | None = None
    trim_right: int | None = None
    trim_bottom: int | None = None
    trim_top: int | None = None
    id: str = ""
    remarks: TitledCells = ()  # the other columns of its row in a stock list
    listed_at: int | None = field(default=None, compare=False)  # that row's place in the job's inventory
    is_enabled: bool = True  # a row that is switched off stays on the list, and nothing is cut from it
    key: int | None = field(default=None, compare=False)  # of its item in a shop
    saw_prices: SawPrices = field(default=NO_SAW_PRICES, compare=False)
    is_grain_stated: bool = field(default=False, compare=False)  # if it is not, the reader goes by the name
    can_order: bool = False

    def __post_init__(self) -> None:
        if self.material is not None:
            require_instance("material", self.material, Material, "a Material")
        require_length("sheet length", self.length)
        require_length("sheet width", self.width)
        for name in ("has_grain", "is_offcut", "is_enabled", "can_order"):
            object.__setattr__(self, name, bool(getattr(self, name)))
        if self.cost is not None:
            object.__setattr__(self, "cost", checked_price("cost", self.cost))
        if self.saw_prices is not NO_SAW_PRICES:
            prices = converted("saw_prices", self.saw_prices, SawPrices)
            object.__setattr__(self, "saw_prices", SawPrices(*map(checked_price, PRICE_TITLES.values(), prices)))
        for trim in (self.trim, *self.side_trims):
            require_allowance("trim", trim)
        if self.quantity is not None and (not isinstance(self.quantity, int) or not 0 <= self.quantity <= MOST_SHEETS):
            raise InputError(f"quantity must be a whole number from 0 to {MOST_SHEETS:,}, not {self.quantity!r}")

    @property
    def area(self) -> int:
        return self.length * self.width

    @property
    def is_bar(self) -> bool:
        return self.material is not None and self.material.is_bar

    @property
    def kind(self) -> Literal["offcut", "bar", "sheet"]:
        if self.is_offcut:
            return "offcut"
        return "bar" if self.is_bar else "sheet"

    @property
    def longest_side(self) -> int:
        return self.length if self.is_bar else max(self.length, self.width)

    def size_text(self, unit: Unit) -> str:
        return (self.material or Material()).size_text(self.length, self.width, unit)

    @property
    def side_trims(self) -> tuple[int | None, ...]:
        return self.trim_left, self.trim_right, self.trim_bottom, self.trim_top

    @property
    def has_short_side_first(self) -> bool:
        """Tell whether this is a whole sheet that is named as in 1220 x 2440. An offcut may have any shape."""
        return not self.is_offcut and self.length < self.width

    def has_size_of(self, other: Stock) -> bool:
        """Compare two sizes. Unless a list has given this one grain, either side may be named first."""
        if self.is_bar:  # Its section is its material's.
            return self.length == other.length
        size = self.length, self.width
        has_direction = self.has_grain and self.is_grain_stated
        return size == (other.length, other.width) or (size == (other.width, other.length) and not has_direction)

    def turned(self) -> Stock:
        """Return the same sheet with its length and width exchanged. Each trim stays with its edge."""
        return replace(
            self,
            length=self.width,
            width=self.length,
            trim_left=self.trim_bottom,
            trim_right=self.trim_top,
            trim_bottom=self.trim_left,
            trim_top=self.trim_right,
        )

    def within(self, trims: Trims) -> tuple[int, int]:
        """The length and width that these trims leave."""
        return self.length - trims.left - trims.right, self.width - trims.bottom - trims.top

    def room(self, trims: Trims) -> Room:
        return Room(*self.within(trims), trims.right, trims.top)


STANDARD_SHEET = Stock(2440 * MM, 1220 * MM)


@dataclass(frozen=True)
class Inventory:
    """The user's whole stock list, of which a job's `stock` has the rows for its materials, and the ids of offcuts.

    `is_given` is true for an empty list too. `other_rows` are the list's rows that are no sheets, bars or offcuts.
    The ids of new offcuts start with `offcut_prefix`, or else with the job's name. `named_offcuts` got their ids
    from an earlier plan of the job, and keep them.
    """

    rows: tuple[Stock, ...] = ()
    other_rows: tuple[TitledCells, ...] = ()
    is_given: bool = False
    offcut_prefix: str = ""
    named_offcuts: tuple[Stock, ...] = ()


def has_prices(stock: Iterable[Stock]) -> bool:
    return any(row.cost is not None for row in stock)


def usual_sheet(unit: Unit) -> Stock:
    return Stock(96 * INCH, 48 * INCH) if unit == "in" else STANDARD_SHEET
