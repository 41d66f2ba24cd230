"""A shop keeps the mapping that it was taught for each layout of list, and reads the next such list by it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path, PurePath
from sqlite3 import Connection

import msgspec

from sawplan.model.errors import InputError
from sawplan.model.messages import Advice, Remedy, Text, compose, joined
from sawplan.model.settings import NO_SETTINGS, Layer, Settings, merge
from sawplan.prepare.lists import ReadLists
from sawplan.read.grid.file import File
from sawplan.read.mapping import WORDS
from sawplan.read.records import Understanding
from sawplan.read.remembered import Remembered, layout_of_file, remembered_for, settings_to_remember
from sawplan.settings_file import for_storing, from_stored_table, to_table
from sawplan.shop.schema import now, to_json


@dataclass(frozen=True)
class KeptMapping:
    """How the lists of one layout are read. `example` is the list that its settings were last given for."""

    number: int
    titles: list[str]
    settings: Settings
    example: str
    time: str

    @property
    def description(self) -> Text:
        return joined(", ", self.settings.flags())

    def for_file(self, file: File) -> Remembered:
        """Return as much of it as holds for another file."""
        settings = remembered_for(file, self.settings)
        start = f"{file.name} has the layout of {self.example}, so it is read as that was, unless you say otherwise: "
        return Remembered(settings, compose(start, joined(", ", settings.flags()), ".") if settings.sources else "")


def select(db: Connection, where: str = "", *values: object) -> list[KeptMapping]:
    rows = db.execute(f"SELECT key, titles, settings, example, time FROM layouts {where} ORDER BY key", values)
    return [
        KeptMapping(
            key, msgspec.json.decode(titles), from_stored_table(msgspec.json.decode(table), Layer.MAPPING), *rest
        )
        for key, titles, table, *rest in rows
    ]


def remembered(db: Connection, file: File, shop: Path) -> Remembered:
    has_any = db.execute("SELECT 1 FROM layouts").fetchone()  # Most shops have none, and finding a layout takes time.
    for mapping in select(db, "WHERE header = ?", layout_of_file(file)[0]) if has_any else ():
        settings, note = mapping.for_file(file)
        forget = Advice(Remedy.FORGET_LAYOUT, (str(mapping.number), str(shop)))
        return Remembered(settings, note and compose(note, " ", forget))
    return Remembered()


def learn_from(db: Connection, lists: ReadLists) -> list[Text]:
    """Remember what the user has said of these lists. Return a note for each mapping that has changed."""
    given = lists.settings.from_layer(Layer.USER)
    return [
        compose(
            f"The next list with the layout of {mapping.example} is read in the same way: ", mapping.description, "."
        )
        for understanding in lists.outcome.lists
        if (mapping := teach(db, understanding, given))
    ]


def teach(db: Connection, understanding: Understanding, given: Settings) -> KeptMapping | None:
    """Add what the user gave for a list to the mapping of its layout. Return that, if anything in it is new."""
    taught = for_storing(settings_to_remember(understanding, given), understanding.unit)
    if not taught.sources or not understanding.source:
        return None
    layout, titles = layout_of_file(understanding.source)
    earlier = next((mapping.settings for mapping in select(db, "WHERE header = ?", layout)), NO_SETTINGS)
    taken = set(taught.columns.values()) - set(WORDS)
    columns = {role: title for role, title in earlier.columns.items() if title not in taken}
    merged = merge([earlier.changed(Layer.MAPPING, columns=columns), taught.as_layer(Layer.MAPPING)])
    if not layout or merged == earlier:
        return None
    values = (to_json(titles), to_json(to_table(merged)), PurePath(understanding.name).name, now(), layout)
    update = "UPDATE layouts SET titles = ?, settings = ?, example = ?, time = ? WHERE header = ?"
    if not db.execute(update, values).rowcount:
        db.execute("INSERT INTO layouts (titles, settings, example, time, header) VALUES (?, ?, ?, ?, ?)", values)
    return select(db, "WHERE header = ?", layout)[0]


def forget(db: Connection, number: int) -> KeptMapping:
    if not 0 < number < 2**63 or not (matches := select(db, "WHERE key = ?", number)):
        raise InputError(f"the shop has no layout {number}")
    db.execute("DELETE FROM layouts WHERE key = ?", (number,))
    return matches[0]
