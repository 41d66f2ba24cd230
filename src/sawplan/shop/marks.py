"""What people have marked on a job's sheets: which are cut, begun at the saw, or locked."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from sqlite3 import Connection

import msgspec

from sawplan.shop.store import to_json


@dataclass(frozen=True)
class Marks:
    """By the sheets' numbers. `made` has the passes that are made on those that are begun, and not yet cut."""

    cut: frozenset[int] = frozenset()
    locked: frozenset[int] = frozenset()
    made: Mapping[int, frozenset[int]] = field(default_factory=dict)

    @property
    def sawn(self) -> frozenset[int]:
        """In whole or in part."""
        return self.cut.union(self.made)

    def word_for(self, number: int) -> str:
        """Empty for a sheet that may change."""
        return "cut" if number in self.cut else "begun" if number in self.made else "locked" * (number in self.locked)


def load(db: Connection, job: int) -> Marks:
    marked = "cut NOTNULL OR is_locked OR made != '[]'"
    query = f"SELECT number, cut NOTNULL, is_locked, made FROM sheets WHERE job = ? AND ({marked})"
    rows = db.execute(query, (job,)).fetchall()
    begun = ((number, made) for number, is_cut, _, made in rows if not is_cut and made != "[]")
    return Marks(
        frozenset(number for number, is_cut, *_ in rows if is_cut),
        frozenset(number for number, is_cut, is_locked, _ in rows if is_locked and not is_cut),
        {number: msgspec.json.decode(made, type=frozenset[int]) for number, made in begun},
    )


def set_locked(db: Connection, job: int, numbers: Iterable[int]) -> None:
    """These, and no others."""
    db.execute("UPDATE sheets SET is_locked = 0 WHERE job = ? AND is_locked", (job,))
    db.executemany("UPDATE sheets SET is_locked = 1 WHERE job = ? AND number = ?", [(job, own) for own in numbers])


def set_made(db: Connection, job: int, made: Mapping[int, Collection[int]]) -> None:
    rows = [(to_json(sorted(passes)), job, number) for number, passes in made.items()]
    db.executemany("UPDATE sheets SET made = ? WHERE job = ? AND number = ?", rows)
