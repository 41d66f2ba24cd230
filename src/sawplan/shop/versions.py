"""Where a job's plan came from, and the edits that wait on it."""

from __future__ import annotations

from collections.abc import Iterable
from sqlite3 import Connection
from typing import Any, Literal, NamedTuple

import msgspec

from sawplan.model.plan import Node, Piece, Stack, Strip
from sawplan.shop.store import to_json

Origin = Literal["edits", "replan", "recut"]
Tree = tuple[Literal["rip", "cross"], list[Any]]  # a sheet's first cut and its strips


class Change(NamedTuple):
    """How a plan was made from the one before. That is `earlier`, unless it was of another list."""

    earlier: int | None
    cause: Origin
    said: list[str]


class Edit(msgspec.Struct, frozen=True):
    """What one edit has left, and not how, so that it means the same to any release. An emptied sheet is None."""

    sheet: int  # the one that it is about
    said: str
    sheets: dict[int, Tree | None] = {}
    tray: dict[int, int] = {}  # the change, by the part's place
    is_locked: bool | None = None


def packed(node: Node) -> list[Any]:
    return [node.part, node.is_rotated] if isinstance(node, Piece) else [node.size, list(map(packed, node.children))]


def unpacked(strip: list[Any]) -> Strip:
    def member(data: list[Any]) -> Piece | Strip:
        return unpacked(data) if isinstance(data[1], list) else Piece(*data)

    return Strip(tuple(Stack(tuple(map(member, members)), size) for size, members in strip[1]), strip[0])


def change_of(db: Connection, plan: int) -> Change | None:
    row = db.execute("SELECT earlier, cause, said FROM changes WHERE plan = ?", (plan,)).fetchone()
    return Change(row[0], row[1], msgspec.json.decode(row[2], type=list[str])) if row else None


def set_change(db: Connection, plan: int, change: Change) -> None:
    db.execute("INSERT INTO changes VALUES (?, ?, ?, ?)", (plan, *change[:2], to_json(list(map(str, change.said)))))


def edits_of(db: Connection, plan: int) -> dict[int, Edit]:
    """By keys that are never used again, oldest first."""
    rows = db.execute("SELECT key, edit FROM edits WHERE plan = ? ORDER BY key", (plan,))
    return {key: msgspec.json.decode(edit, type=Edit) for key, edit in rows}


def add_edits(db: Connection, plan: int, edits: Iterable[Edit]) -> None:
    db.executemany("INSERT INTO edits VALUES (NULL, ?, ?)", [(plan, to_json(edit)) for edit in edits])


def drop_edits(db: Connection, plan: int, first: int = 0) -> None:
    db.execute("DELETE FROM edits WHERE plan = ? AND key >= ?", (plan, first))
