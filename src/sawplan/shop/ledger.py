"""Stock items and their movements. What is on hand is the sum of those, and is stored nowhere."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import accumulate
from sqlite3 import Connection
from typing import Any, Literal

import msgspec

from sawplan.model.errors import InputError
from sawplan.model.lengths import Unit
from sawplan.model.materials import is_same_material
from sawplan.model.parts import Material
from sawplan.model.stock import MOST_SHEETS, Stock, TitledCells
from sawplan.read.vocabulary import DELIVERED, HEADERS, OF_A_DELIVERY, TOTALS, fold
from sawplan.shop.bookings import Journal, Value
from sawplan.shop.materials import Materials
from sawplan.shop.schema import now, to_json

Cause = Literal["received", "counted", "cut", "offcut made", "undone"]

TRIMS = ("trim", "trim_left", "trim_right", "trim_bottom", "trim_top")
_TRIMS, _REMARKS = msgspec.json.Decoder(list[int | None]), msgspec.json.Decoder(TitledCells)
_FIGURES = {*DELIVERED, *TOTALS, *HEADERS["quantity"], *HEADERS["cost"]}  # A delivery note may have several of each.
_ITEMS = """
    SELECT key, material, length, width, is_offcut, can_order, unit, label, cost, trims, remarks, is_enabled,
        (SELECT coalesce(sum(change), 0) FROM movements WHERE item = items.key)
    FROM items
"""
# A used-up sheet stays at 0. A used-up offcut is gone, unless a plan still counts on it.
_IN_STOCK = """
    WHERE key IN (
        SELECT item FROM movements GROUP BY item HAVING sum(change) > 0
        UNION SELECT key FROM items WHERE is_listed AND (NOT is_offcut OR can_order)
        UNION SELECT key FROM items WHERE is_listed AND key IN (
            SELECT item FROM sheets JOIN jobs ON jobs.number = job WHERE cut IS NULL AND deleted IS NULL
        )
    )
"""


@dataclass(frozen=True, slots=True)
class Movement:
    """One change of stock. `job` and `sheet` say what was cut or undone, and `booking` which delivery it is of.

    `price` and `remarks` are those of its row in a delivery or a stock-take, and `stock` has them too.
    """

    time: str
    cause: Cause
    change: int
    stock: Stock
    job: int | None
    sheet: int | None
    price: float | None = None
    remarks: TitledCells = ()
    booking: int | None = None


def described(stock: Stock, unit: Unit) -> str:
    """Describe an item, as in "Oak 19 mm offcut R17 (800 x 500)"."""
    words = [(stock.material or Material()).label(unit), "offcut" if stock.is_offcut else "", stock.id]
    return f"{' '.join(filter(None, words))} ({stock.size_text(unit)})"


def key_of(item: Stock) -> int:
    assert item.key is not None
    return item.key


def says_less(item: Stock, material: Material) -> bool:
    """Tell whether an item serves a material without having its name or its thickness."""
    stocked = item.material or Material()
    lacks_thickness = material.thickness and not stocked.thickness and not stocked.is_bar
    return bool(lacks_thickness or (material.name and not stocked.name))


def basis_of(item: Stock) -> str:
    """Return all of an item that a sheet's layout depends on, beside its size."""
    return to_json([item.has_grain, *(getattr(item, name) for name in TRIMS)])


def change_of_basis(basis: str, item: Stock, unit: Unit) -> str:
    """Say how an item differs from the basis that it had."""
    had_grain, *_ = msgspec.json.decode(basis)
    if had_grain == item.has_grain:
        return f"the trims of {described(item, unit)} have changed"
    return f"{(item.material or Material()).label(unit)} {'now has' if item.has_grain else 'no longer has'} grain"


def lasting(remarks: Iterable[tuple[str, str]]) -> TitledCells:
    """Choose the remarks that are about an item, such as its racks, and not about one delivery of it."""
    cells: dict[str, list[str]] = defaultdict(list)
    for title, cell in remarks:
        is_of_a_delivery = OF_A_DELIVERY.occur_in(title) or fold(title) in _FIGURES
        if not is_of_a_delivery and cell not in cells[title]:
            cells[title].append(cell)
    return tuple((title, ", ".join(texts)) for title, texts in cells.items() if texts)


def _cells(stock: Stock) -> dict[str, Value]:
    return {
        "label": stock.id,
        "cost": stock.cost,
        "trims": to_json([getattr(stock, name) for name in TRIMS]),
        "remarks": to_json(stock.remarks),
        "is_enabled": stock.is_enabled,
        "can_order": stock.can_order,
    }


class Ledger:
    """The stock, for one transaction. An item is a `Stock` with its key, and its quantity is what is on hand."""

    def __init__(self, db: Connection) -> None:
        self.db, self.journal = db, Journal(db)
        self.materials = Materials(self.journal)
        self._units: dict[int, Unit] = {}
        self._time = now()

    def _item(self, row: tuple[Any, ...]) -> Stock:
        key, material_key, length, width, is_offcut, can_order, unit = row[:7]
        label, cost, trims, remarks, is_enabled, on_hand = row[7:]
        self._units[key], material = unit, self.materials.by_key[material_key]
        return Stock(
            length,
            width,
            material,
            on_hand,
            cost,
            self.materials.has_grain(material),
            is_offcut,
            **dict(zip(TRIMS, _TRIMS.decode(trims), strict=True)),
            id=label,
            remarks=_REMARKS.decode(remarks),
            is_enabled=is_enabled,
            key=key,
            saw_prices=self.materials.saw_prices[material],
            is_grain_stated=material in self.materials.stated_grain,
            can_order=can_order,
        )

    def select(self, where: str, *values: object) -> list[Stock]:
        """Return these items, oldest first, whether they are in stock or not."""
        return list(map(self._item, self.db.execute(f"{_ITEMS} {where} ORDER BY key", values)))

    @cached_property
    def items(self) -> dict[int, Stock]:
        """Return the items in stock, oldest first. This ledger's own changes show in them."""
        return {key_of(item): item for item in self.select(_IN_STOCK)}

    def forget_items(self) -> None:
        vars(self).pop("items", None)

    def _refresh(self, key: int) -> Stock:
        item = self.item(key)
        if "items" in vars(self) and (key in self.items or self.is_listed(item)):
            self.items[key] = item
        return item

    def item(self, key: int) -> Stock:
        return self.select("WHERE key = ?", key)[0]

    def is_listed(self, item: Stock) -> bool:
        return bool(self.db.execute("SELECT is_listed FROM items WHERE key = ?", (item.key,)).fetchone()[0])

    @cached_property
    def unit(self) -> Unit:
        """Return inches, if most of the stock was given in them."""
        units = Counter(self._units[key] for key in self.items)
        return "in" if 2 * units["in"] > units.total() else "mm"

    def unit_of(self, item: Stock) -> Unit:
        return self._units[key_of(item)]

    def describe(self, item: Stock) -> str:
        return described(item, self.unit_of(item))

    # Finding and adding items

    def _of_size(self, row: Stock, condition: str, *values: object) -> list[Stock]:
        material = self.materials.keys.get(self.materials.called(row.material or Material()))
        where = f"WHERE material = ? AND length IN (?, ?) AND {condition}"
        items = (item for item in self.select(where, material, row.length, row.width, *values) if item.has_size_of(row))
        return sorted(items, key=lambda item: item.length != row.length)

    def in_stock_of_size(self, row: Stock) -> list[Stock]:
        """Return the listed sheets, and the offcuts on hand, that have a row's material and size."""
        is_on_hand = "(SELECT sum(change) FROM movements WHERE item = items.key) > 0"
        return self._of_size(row, f"(is_listed AND NOT is_offcut OR {is_on_hand})")

    def find(self, row: Stock) -> Stock | None:
        """Return the item that a row is, in stock or not."""
        if row.is_offcut:
            return next(iter(self._of_size(row, "is_offcut = 1 AND label = ? COLLATE NOCASE", row.id)), None)
        return next(iter(self._of_size(row, "is_offcut = 0")), None)

    def _insert(self, row: Stock, unit: Unit, made_by: int | None) -> Stock:
        material = self.materials.add(row.material or Material())
        values = _cells(replace(row, remarks=(), can_order=not row.is_offcut))
        values |= {"material": material, "length": row.length, "width": row.width, "is_offcut": row.is_offcut}
        values |= {"unit": unit, "made_by": made_by, "is_listed": False}
        insert = f"INSERT INTO items ({', '.join(values)}) VALUES ({', '.join('?' * len(values))})"
        return self.item(self.db.execute(insert, list(values.values())).lastrowid or 0)

    def add(self, row: Stock, unit: Unit, made_by: int | None = None) -> Stock:
        """Put a row's item on the list, and return it. A new one has nothing on hand, and no price yet."""
        row = replace(row, material=self.materials.take_in(row.material or Material(), row))
        bare = replace(row, cost=None, id=row.id if row.is_offcut else "")
        item = self.find(row) or self._insert(bare, unit, made_by)
        return self.put_on_the_list(key_of(item))

    def wanted(self, row: Stock, unit: Unit) -> Stock:
        """Return the item for a size that a plan takes. A new one stays off the list until it is bought."""
        row = replace(row, material=self._wanted_material(row))
        return self.find(row) or self._insert(row, unit, None)

    def _wanted_material(self, row: Stock) -> Material:
        material = self.materials.meant_by(row.material or Material())
        if material not in self.materials.stocked:
            material = next((known for known in self.materials.keys if is_same_material(known, material)), material)
            self.materials.add(material, None if material in self._planned_materials() else row)
        return material

    def _planned_materials(self) -> set[Material]:
        query = "SELECT material FROM items WHERE key IN (SELECT DISTINCT item FROM sheets WHERE cut IS NULL)"
        return {self.materials.by_key[key] for (key,) in self.db.execute(query)}

    def material_of_offcuts(self, item: Stock, row: Stock) -> int | None:
        """Return the key of the material that a plan cuts from an item, if the item does not say which that is."""
        return self.materials.keys[self._wanted_material(row)] if says_less(item, row.material or Material()) else None

    def put_on_the_list(self, key: int) -> Stock:
        self.journal.update("items", key, is_listed=True)
        item = self._refresh(key)
        if item.material and item.material not in self.materials.stocked:
            self.materials.stocked.append(item.material)
        return item

    # Changing items

    def amend(self, item: Stock, like: Stock, restated: Iterable[str] = ()) -> Stock:
        """Give an item another id, price, trims, remarks or switches.

        The `restated` cells count as written even if they stay the same, so that undoing an earlier booking keeps them.
        """
        before = _cells(item)
        if cells := {name: cell for name, cell in _cells(like).items() if cell != before[name] or name in restated}:
            self.journal.update("items", key_of(item), **cells)
        return self._refresh(key_of(item))

    def resize(self, item: Stock, length: int, width: int) -> Stock:
        self.journal.update("items", key_of(item), length=length, width=width)
        return self._refresh(key_of(item))

    def take_off_the_list(self, item: Stock) -> None:
        self.journal.update("items", key_of(item), is_listed=False)
        if "items" in vars(self):
            self.items.pop(key_of(item), None)

    def give_material(self, item: Stock, material: Material) -> None:
        """Make an item one of another material. If that has the size already, the two become one."""
        if twin := self.find(replace(item, material=material)):
            self._merge(item, twin)
        else:
            self.journal.update("items", key_of(item), material=self.materials.keys[material])
        self.forget_items()

    def adopt_wanted(self) -> None:
        """Let the jobs that asked for an unknown material take it from the stock, now that the shop knows it."""
        for item in self.select("WHERE NOT is_listed AND key IN (SELECT DISTINCT item FROM sheets WHERE cut IS NULL)"):
            material = item.material or Material()
            if material not in self.materials.stocked and (meant := self.materials.meant_by(material)) != material:
                self.give_material(item, meant)

    def _merge(self, other: Stock, item: Stock) -> None:
        self.journal.repoint("movements", "item", key_of(other), key_of(item))
        self.journal.repoint("sheets", "item", key_of(other), key_of(item))
        if self.is_listed(other):
            self.put_on_the_list(key_of(item))
            self.take_off_the_list(other)
        if item.cost is None:
            self.amend(item, replace(item, cost=other.cost))

    # Movements

    def move(
        self,
        key: int,
        change: int,
        cause: Cause,
        job: int | None = None,
        sheet: int | None = None,
        row: Stock | None = None,
        is_noted_anyway: bool = False,
    ) -> None:
        """Add a movement, with the price and the remarks of its `row`."""
        # An undo is recorded even if a stock-take has left it nothing to do.
        if not change and cause != "undone" and not is_noted_anyway:
            return
        item = self.item(key)
        if (item.quantity or 0) + change > MOST_SHEETS:
            raise InputError(f"{self.describe(item)} would be above the limit of {MOST_SHEETS:,} sheets")
        of_the_row = (row.cost, to_json(row.remarks)) if row else (None, "[]")
        values = (key, change, self._time, cause, job, sheet, *of_the_row, self.journal.booking)
        self.db.execute("INSERT INTO movements VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)", values)
        if change > 0:
            self.put_on_the_list(key)
        else:
            self._refresh(key)  # This refuses a count below zero.

    def movements(self, where: str = "ORDER BY key", *values: object) -> dict[int, Movement]:
        """Return these movements, by their keys."""
        item_with = cache(lambda key: replace(self.item(key), quantity=None))
        query = f"SELECT key, time, cause, change, item, job, sheet, price, remarks, booking FROM movements {where}"
        movements = {}
        for key, time, cause, change, item, job, sheet, price, stored, booking in self.db.execute(query, values):
            stock, remarks = item_with(item), _REMARKS.decode(stored)
            if price is not None or remarks:
                stock = replace(stock, cost=stock.cost if price is None else price, remarks=remarks or stock.remarks)
            movements[key] = Movement(time, cause, change, stock, job, sheet, price, remarks, booking)
        return movements

    def last_cause(self, item: Stock) -> Cause | None:
        query = "SELECT cause FROM movements WHERE item = ? ORDER BY key DESC LIMIT 1"
        row = self.db.execute(query, (item.key,)).fetchone()
        return row[0] if row else None

    def most_on_hand(self, item: Stock) -> int | None:
        """Return the highest count that an item has had. None if it never had any."""
        changes = self.db.execute("SELECT change FROM movements WHERE item = ? ORDER BY key", (item.key,))
        return max(accumulate(change for (change,) in changes), default=None)

    def was_counted_since(self, key: int, movement: int) -> bool:
        query = "SELECT 1 FROM movements WHERE item = ? AND key > ? AND cause = 'counted'"
        return bool(self.db.execute(query, (key, movement)).fetchone())

    def remarks_in_the_history(self) -> dict[int, list[tuple[str, str]]]:
        """Return the remarks of all movements, by their items."""
        remarks: dict[int, list[tuple[str, str]]] = defaultdict(list)
        for key, stored in self.db.execute("SELECT DISTINCT item, remarks FROM movements WHERE remarks != '[]'"):
            remarks[key] += _REMARKS.decode(stored)
        return remarks
