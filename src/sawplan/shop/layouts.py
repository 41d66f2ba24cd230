"""What users have said of a list, kept by its header for the next list of that layout."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePath
from sqlite3 import Connection
from typing import Any

import msgspec

from sawplan.model.errors import InputError
from sawplan.model.messages import Flag, Message, joined
from sawplan.model.settings import AUTO
from sawplan.read.tables.source import File
from sawplan.read.understanding.columns import WORDS
from sawplan.read.understanding.outline.tables import headers_of
from sawplan.read.understanding.questions import Answer
from sawplan.read.vocabulary import fold
from sawplan.settings_file import laid_over
from sawplan.shop.draft import CutList
from sawplan.shop.store import now, to_json


@dataclass(frozen=True)
class ListLayout:
    """`settings` are keys of sawplan.toml, and `example` is the list that they were last given for."""

    number: int
    titles: list[str]
    settings: dict[str, Any]
    example: str
    time: str

    @property
    def said(self) -> str:
        tables = {name: own if isinstance(own, dict) else {"": own} for name, own in self.settings.items()}
        pairs = (
            (name, f"{key}={value}" if key else value) for name, own in tables.items() for key, value in own.items()
        )
        return joined(", ", (Flag(*pair) for pair in pairs))

    def applied_to(self, name: str) -> str:
        return Message(f"{name} has the header of {self.example}, so it is read as that was: ", self.said, ".")

    def over(self, cut_list: CutList, settings: Mapping[str, Any]) -> CutList:
        """The list with its own copy of what was taught, for a job with these settings."""
        own = {
            name: value
            for name, value in self.settings.items()
            if name != "band" or settings.get("band_thickness") == AUTO
        }
        return msgspec.structs.replace(cut_list, settings=own)

    def lesson(self, note: str) -> Answer:
        own = dict(self.settings)
        columns, bands, kinds = (own.pop(name, {}) for name in ("columns", "band", "kinds"))
        return Answer(note, own, columns, bands, kinds)


def _header(file: File) -> tuple[str, list[str]]:
    """As it is compared, and as it is shown. Both are empty for a list with no header."""
    headers = []
    with suppress(InputError):  # the reader says what is wrong with it
        headers = headers_of(file)
    return "\n".join(sorted({"|".join(map(fold, titles)).rstrip("|") for titles in headers})), next(iter(headers), [])


def select(db: Connection, where: str = "", *values: object) -> list[ListLayout]:
    rows = db.execute(f"SELECT key, titles, settings, example, time FROM layouts {where} ORDER BY key", values)
    return [
        ListLayout(key, msgspec.json.decode(titles), msgspec.json.decode(own), *rest)
        for key, titles, own, *rest in rows
    ]


def find(db: Connection, file: File) -> ListLayout | None:
    if not db.execute("SELECT 1 FROM layouts").fetchone():  # most shops have none, and finding a header takes time
        return None
    return next(iter(select(db, "WHERE header = ?", _header(file)[0])), None)


def teach(db: Connection, file: File, settings: Mapping[str, Any]) -> ListLayout | None:
    """Over what was known of its layout. Returns that layout, if anything in it is new."""
    header, titles = _header(file) if settings else ("", [])
    earlier = next((own.settings for own in select(db, "WHERE header = ?", header)), {})
    taken = set(settings.get("columns", {}).values()) - set(WORDS)
    kept = {name: title for name, title in earlier.get("columns", {}).items() if title not in taken}
    merged = laid_over({**earlier, "columns": kept} if "columns" in earlier else earlier, settings)
    if not header or merged == earlier:
        return None
    values = (to_json(titles), to_json(merged), PurePath(file.name).name, now(), header)
    if not db.execute(
        "UPDATE layouts SET titles = ?, settings = ?, example = ?, time = ? WHERE header = ?", values
    ).rowcount:
        db.execute("INSERT INTO layouts (titles, settings, example, time, header) VALUES (?, ?, ?, ?, ?)", values)
    return select(db, "WHERE header = ?", header)[0]


def forget(db: Connection, number: int) -> ListLayout:
    if not 0 < number < 2**63 or not (found := select(db, "WHERE key = ?", number)):
        raise InputError(f"the shop has no layout {number}")
    db.execute("DELETE FROM layouts WHERE key = ?", (number,))
    return found[0]
