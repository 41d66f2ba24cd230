"""Stock items and their movements. What is on hand is the sum of those, and is stored nowhere."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from sqlite3 import Connection
from typing import Any, Literal

import msgspec

from sawplan.model.errors import InputError
from sawplan.model.lengths import Unit
from sawplan.model.parts import Material
from sawplan.model.stock import MOST_SHEETS, Stock, TitledCells
from sawplan.shop.materials import Materials
from sawplan.shop.store import now, to_json

Cause = Literal["received", "counted", "cut", "offcut made", "undone"]

TRIMS = ("trim", "trim_left", "trim_right", "trim_bottom", "trim_top")
_TRIMS, _REMARKS = msgspec.json.Decoder(list[int | None]), msgspec.json.Decoder(TitledCells)
_ITEMS = """
    SELECT key, material, length, width, is_offcut, is_unlimited, unit, label, cost, trims, remarks, is_enabled,
        (SELECT coalesce(sum(change), 0) FROM movements WHERE item = items.key)
    FROM items
"""
# A used-up sheet stays at 0. A used-up offcut is gone for good, unless a plan still counts on it.
_IN_STOCK = """
    WHERE key IN (
        SELECT item FROM movements GROUP BY item HAVING sum(change) > 0
        UNION SELECT key FROM items WHERE is_listed AND (NOT is_offcut OR is_unlimited)
        UNION SELECT key FROM items WHERE is_listed AND key IN (
            SELECT item FROM sheets JOIN jobs ON jobs.number = job WHERE cut IS NULL AND deleted IS NULL
        )
    )
"""


@dataclass(frozen=True, slots=True)
class Movement:
    """One change of stock. `job` and `sheet` say what was cut, or undone."""

    time: str
    cause: Cause
    change: int
    stock: Stock
    job: int | None
    sheet: int | None


def described(stock: Stock, unit: Unit) -> str:
    """As in "Oak 19 mm offcut R17 (800 x 500)"."""
    words = [(stock.material or Material()).label(unit), "offcut" if stock.is_offcut else "", stock.id]
    return f"{' '.join(filter(None, words))} ({stock.size_text(unit)})"


def key_of(item: Stock) -> int:
    assert item.key is not None
    return item.key


class Ledger:
    """For one transaction. An item is a `Stock` with its key, and its quantity is what is on hand."""

    def __init__(self, db: Connection) -> None:
        self.db, self.materials = db, Materials(db)
        self._units: dict[int, Unit] = {}
        self._time = now()

    def _item(self, row: tuple[Any, ...]) -> Stock:
        key, material, length, width, is_offcut, is_unlimited, unit, label, cost, trims, remarks, is_enabled, have = row
        self._units[key], own = unit, self.materials.by_key[material]
        return Stock(
            length,
            width,
            own,
            None if is_unlimited else have,
            cost,
            self.materials.grains.get(own, False),
            is_offcut,
            **dict(zip(TRIMS, _TRIMS.decode(trims), strict=True)),
            id=label,
            remarks=_REMARKS.decode(remarks),
            is_enabled=is_enabled,
            key=key,
            saw_prices=self.materials.saw_prices[own],
            is_grain_stated=own in self.materials.grain_stated,
        )

    def _select(self, where: str, *values: object) -> list[Stock]:
        return list(map(self._item, self.db.execute(f"{_ITEMS} {where} ORDER BY key", values)))

    @cached_property
    def items(self) -> dict[int, Stock]:
        """Those in stock, oldest first. This ledger's own changes show in it."""
        return {key_of(item): item for item in self._select(_IN_STOCK)}

    def item(self, key: int) -> Stock:
        """In stock or not."""
        return self._select("WHERE key = ?", key)[0]

    def made_by(self, job: int, label: str) -> int | None:
        """The key of that job's offcut with this id, in stock or not."""
        found = self._select("WHERE made_by = ? AND label = ?", job, label)
        return found[-1].key if found else None

    @cached_property
    def unit(self) -> Unit:
        """Inches, if most of the stock was given in them."""
        units = Counter(self._units[key] for key in self.items)
        return "in" if 2 * units["in"] > units.total() else "mm"

    def describe(self, item: Stock) -> str:
        return described(item, self._units.get(item.key or 0, "mm"))

    def unit_of(self, item: Stock) -> Unit:
        return self._units[key_of(item)]

    def add(self, stock: Stock, unit: Unit, made_by: int | None = None) -> Stock:
        """An item like `stock`, with nothing on hand. One that was taken off the list, or used up, comes back."""
        material = self.materials.key_of(stock.material or Material(), stock)
        kind = {"material": material, "length": stock.length, "width": stock.width, "is_offcut": stock.is_offcut}
        values = kind | {"is_unlimited": stock.quantity is None} | _cells(stock)
        where = " AND ".join(f"{name} IS ?" for name in values)
        where += " AND made_by IS ?" if made_by else " AND is_listed = 0"
        if found := self._select(f"WHERE {where}", *values.values(), *filter(None, [made_by])):
            key = key_of(found[0])
            self.db.execute("UPDATE items SET is_listed = 1 WHERE key = ?", (key,))
        else:
            values |= {"unit": unit, "made_by": made_by}
            insert = f"INSERT INTO items ({', '.join(values)}) VALUES ({', '.join('?' * len(values))})"
            key = self.db.execute(insert, list(values.values())).lastrowid or 0
        self.items[key] = self.item(key)
        return self.items[key]

    def amend(self, item: Stock, like: Stock) -> None:
        """Its id, price, trims, remarks and switch. Another material or size is another item."""
        cells, key = _cells(like), key_of(item)
        changes = ", ".join(f"{name} = ?" for name in cells)
        self.db.execute(f"UPDATE items SET {changes} WHERE key = ?", [*cells.values(), key])
        self.items[key] = self.item(key)

    def remove(self, item: Stock) -> None:
        key = key_of(item)
        self.move(key, -(self.items[key].quantity or 0), "counted")
        self.db.execute("UPDATE items SET is_listed = 0 WHERE key = ?", (key,))
        del self.items[key]

    def put_back(self, key: int, quantity: int) -> None:
        if not self.db.execute("UPDATE items SET is_listed = 1 WHERE key = ?", (key,)).rowcount:
            raise InputError("the stock never had that item")
        if self.item(key).quantity is not None:
            self.move(key, quantity, "counted")

    def move(self, key: int, change: int, cause: Cause, job: int | None = None, sheet: int | None = None) -> None:
        if not change and cause != "undone":  # an undo is recorded even if a stock-take has left it nothing to do
            return
        item = self.items.get(key) or self.item(key)
        assert item.quantity is not None
        if item.quantity + change > MOST_SHEETS:
            raise InputError(f"{self.describe(item)} would be above the limit of {MOST_SHEETS:,} sheets")
        self.items[key] = replace(item, quantity=item.quantity + change)  # which refuses to be below zero
        self.db.execute(
            "INSERT INTO movements (item, change, time, cause, job, sheet) VALUES (?, ?, ?, ?, ?, ?)",
            (key, change, self._time, cause, job, sheet),
        )
        if cause == "undone" and change > 0:
            self.db.execute("UPDATE items SET is_listed = 1 WHERE key = ?", (key,))

    def last_movement(self) -> int:
        return int(self.db.execute("SELECT coalesce(max(key), 0) FROM movements").fetchone()[0])

    def last_arrival(self, key: int) -> int:
        """The movement by which this item last came in from outside."""
        query = """
            SELECT coalesce(max(key), 0) FROM movements
            WHERE item = ? AND change > 0 AND cause IN ('received', 'counted')
        """
        return int(self.db.execute(query, (key,)).fetchone()[0])

    def latest_movements(self, most: int, before: int | None) -> dict[int, Movement]:
        query = (
            "SELECT key, time, cause, change, item, job, sheet FROM movements WHERE key < ? ORDER BY key DESC LIMIT ?"
        )
        rows = self.db.execute(query, (before or self.last_movement() + 1, most)).fetchall()
        return {key: Movement(time, cause, n, self.item(item), *rest) for key, time, cause, n, item, *rest in rows}

    def movements(self) -> Iterator[Movement]:
        items = {item.key: replace(item, quantity=None) for item in self._select("")}
        rows: Iterable[Any] = self.db.execute(
            "SELECT time, cause, change, item, job, sheet FROM movements ORDER BY key"
        )
        return (
            Movement(time, cause, change, items[item], job, sheet) for time, cause, change, item, job, sheet in rows
        )


def _cells(stock: Stock) -> dict[str, object]:
    return {
        "label": stock.id,
        "cost": stock.cost,
        "trims": to_json([getattr(stock, name) for name in TRIMS]),
        "remarks": to_json(stock.remarks),
        "is_enabled": stock.is_enabled,
    }
