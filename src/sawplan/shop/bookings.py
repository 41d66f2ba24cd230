"""Bookings that can be undone: deliveries, and joins of materials. Each records the cells that it writes over."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from sqlite3 import Connection
from typing import Annotated, Literal, NamedTuple

import msgspec

from sawplan.model.errors import InputError
from sawplan.shop.schema import now, to_json

BookingKind = Literal["delivery", "join"]
Table = Literal["items", "materials", "movements", "sheets", "spellings"]
Value = str | int | float | None


class WrittenCell(NamedTuple):
    table: Table
    key: int
    column: Annotated[str, msgspec.Meta(pattern="^[a-z_]+$")]
    before: Value
    after: Value

    @property
    def place(self) -> tuple[Table, int, str]:
        return self.table, self.key, self.column


class Booking(NamedTuple):
    number: int
    kind: BookingKind
    name: str
    time: str
    last_movement: int
    last_plan: int
    can_be_undone: bool

    @property
    def title(self) -> str:
        return f"{self.kind} {self.number} ({self.name})"


class Journal:
    """Changes rows of the stock's tables. While a booking is open, it records what they held."""

    def __init__(self, db: Connection) -> None:
        self.db = db
        self.booking: int | None = None
        self._cells: dict[object, WrittenCell] = {}

    def update(self, table: Table, key: int, **values: Value) -> None:
        if self.booking:
            row = self.db.execute(f"SELECT {', '.join(values)} FROM {table} WHERE key = ?", (key,)).fetchone()
            for (column, after), before in zip(values.items(), row, strict=True):
                cell = WrittenCell(table, key, column, before, int(after) if isinstance(after, bool) else after)
                self._cells[cell.place] = cell._replace(before=self._cells.get(cell.place, cell).before)
        changes = ", ".join(f"{column} = ?" for column in values)
        self.db.execute(f"UPDATE {table} SET {changes} WHERE key = ?", [*values.values(), key])

    def repoint(self, table: Table, column: str, old: int, new: int) -> None:
        """Make all rows that refer to one key refer to another."""
        for (key,) in self.db.execute(f"SELECT key FROM {table} WHERE {column} = ?", (old,)).fetchall():
            self.update(table, key, **{column: new})

    @contextmanager
    def booked(self, kind: BookingKind, name: str, digest: str = "") -> Iterator[int]:
        """Make the changes within this block one booking. Yield its number."""
        insert = """
            INSERT INTO bookings (kind, name, time, digest, last_movement, last_plan)
            SELECT ?, ?, ?, ?, (SELECT coalesce(max(key), 0) FROM movements), coalesce(max(key), 0) FROM plans
        """
        self.booking = self.db.execute(insert, (kind, name, now(), digest)).lastrowid or 0
        yield self.booking
        _set_cells(self.db, self.booking, list(self._cells.values()))
        self.booking, self._cells = None, {}


def select(db: Connection, where: str, *values: object) -> list[Booking]:
    """Return these bookings, newest first."""
    columns = "key, kind, name, time, last_movement, last_plan, cells NOTNULL AND NOT is_undone"
    query = f"SELECT {columns} FROM bookings WHERE {where} ORDER BY key DESC"
    return [Booking(*row) for row in db.execute(query, values)]


def to_undo(db: Connection, number: int) -> Booking:
    """Return a booking, or raise InputError if it cannot be undone."""
    bookings = select(db, "key = ? AND cells NOTNULL", number) if 0 < number < 10**15 else []
    if not bookings:
        raise InputError(f"the shop has no delivery or join with the number {number}")
    if not bookings[0].can_be_undone:
        raise InputError(f"{bookings[0].title} is undone already")
    return bookings[0]


def cells_of(db: Connection, number: int) -> list[WrittenCell]:
    (cells,) = db.execute("SELECT cells FROM bookings WHERE key = ?", (number,)).fetchone()
    return msgspec.json.decode(cells, type=list[WrittenCell])


def _set_cells(db: Connection, number: int, cells: list[WrittenCell]) -> None:
    db.execute("UPDATE bookings SET cells = ? WHERE key = ?", (to_json(cells), number))


def restore_cells(db: Connection, number: int, but_sheets: Collection[int] = ()) -> None:
    """Give back what a booking wrote over, and mark it as undone. What somebody has changed since stays.

    If a later booking has written the same cell, that one takes over what the cell held before both.
    `but_sheets` are the keys of sheets that have been planned anew since.
    """
    cells = {cell.place: cell for cell in cells_of(db, number) if cell.table != "sheets" or cell.key not in but_sheets}
    for later in reversed(select(db, "key > ? AND cells NOTNULL AND NOT is_undone", number)):
        later_cells = cells_of(db, later.number)
        if any(cell.place in cells for cell in later_cells):
            for place, cell in enumerate(later_cells):
                if (undone := cells.pop(cell.place, None)) and cell.before == undone.after:
                    later_cells[place] = cell._replace(before=undone.before)
            _set_cells(db, later.number, later_cells)
    for table, key, column, before, after in cells.values():
        db.execute(f"UPDATE {table} SET {column} = ? WHERE key = ? AND {column} IS ?", (before, key, after))
    db.execute("UPDATE bookings SET is_undone = 1 WHERE key = ?", (number,))
