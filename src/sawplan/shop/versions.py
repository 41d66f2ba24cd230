"""Where a job's plan came from, and the edits that wait on it."""

from __future__ import annotations

from collections.abc import Sequence
from sqlite3 import Connection
from typing import Any, Literal, NamedTuple

import msgspec

from sawplan.model.plan import Node, Piece, Stack, Strip
from sawplan.shop.store import to_json

Cause = Literal["edits", "replan", "recut"]
Tree = tuple[Literal["rip", "cross"], list[Any]]  # a sheet's first cut and its strips


class Change(NamedTuple):
    """How a plan was made from the `earlier` one. That can come back if it is of the same lists and settings."""

    earlier: int
    cause: Cause
    said: list[str]
    can_go_back: bool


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
    query = """
        SELECT earlier, cause, said, own.inputs = other.inputs FROM changes
        JOIN plans own ON own.key = plan JOIN plans other ON other.key = earlier WHERE plan = ?
    """
    row = db.execute(query, (plan,)).fetchone()
    return Change(row[0], row[1], msgspec.json.decode(row[2], type=list[str]), bool(row[3])) if row else None


def set_change(db: Connection, plan: int, earlier: int, cause: Cause, said: Sequence[str]) -> None:
    db.execute("INSERT INTO changes VALUES (?, ?, ?, ?)", (plan, earlier, cause, to_json(list(map(str, said)))))


def edits_of(db: Connection, plan: int) -> dict[int, Edit]:
    """By keys that are never used again, oldest first."""
    rows = db.execute("SELECT key, edit FROM edits WHERE plan = ? ORDER BY key", (plan,))
    return {key: msgspec.json.decode(edit, type=Edit) for key, edit in rows}


def add_edit(db: Connection, plan: int, edit: Edit) -> None:
    db.execute("INSERT INTO edits VALUES (NULL, ?, ?)", (plan, to_json(edit)))


def drop_edits(db: Connection, plan: int, first: int = 0) -> None:
    db.execute("DELETE FROM edits WHERE plan = ? AND key >= ?", (plan, first))
