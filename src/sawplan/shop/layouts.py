"""What users have said of a list, kept by its header for the next list of that layout."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePath
from sqlite3 import Connection

import msgspec

from sawplan.lessons import lesson_of
from sawplan.model.errors import InputError
from sawplan.model.messages import Advice, Flag, Remedy, Text, compose, joined
from sawplan.model.settings import AUTO, NO_SETTINGS, Layer, Settings, merge
from sawplan.read.job.api import ReadLists
from sawplan.read.job.several import Lesson
from sawplan.read.tables.source import File
from sawplan.read.understanding.columns import WORDS
from sawplan.read.understanding.outline.tables import headers_of
from sawplan.read.vocabulary import fold
from sawplan.settings_file import from_stored_table, to_table
from sawplan.shop.draft import CutList
from sawplan.shop.schema import now, to_json


@dataclass(frozen=True)
class ListLayout:
    """How the lists with one header are read. `example` is the list that its settings were last given for."""

    number: int
    titles: list[str]
    settings: Settings
    example: str
    time: str

    @property
    def description(self) -> Text:
        flags = []
        for name, value in self.settings.values().items():
            if isinstance(value, Mapping):
                flags += [Flag(name, f"{key}={entry}") for key, entry in value.items()]
            else:
                flags.append(Flag(name, value))
        return joined(", ", flags)

    def applied_to(self, name: str) -> Text:
        return compose(f"{name} has the header of {self.example}, so it is read as that was: ", self.description, ".")

    def over(self, cut_list: CutList, settings: Settings) -> CutList:
        """Give a list its own copy of what was taught, for a job with these settings."""
        taught = self.settings if settings.band_thickness == AUTO else self.settings.without(["band"])
        return cut_list.with_settings(taught)


def _header(file: File) -> tuple[str, list[str]]:
    """Return a list's header as it is compared and as it is shown. Both are empty if it has none."""
    headers = []
    with suppress(InputError):  # the reader says what is wrong with it
        headers = headers_of(file)
    return "\n".join(sorted({"|".join(map(fold, titles)).rstrip("|") for titles in headers})), next(iter(headers), [])


def select(db: Connection, where: str = "", *values: object) -> list[ListLayout]:
    rows = db.execute(f"SELECT key, titles, settings, example, time FROM layouts {where} ORDER BY key", values)
    return [
        ListLayout(key, msgspec.json.decode(titles), from_stored_table(msgspec.json.decode(table), Layer.LESSON), *rest)
        for key, titles, table, *rest in rows
    ]


def find(db: Connection, file: File) -> ListLayout | None:
    if not db.execute("SELECT 1 FROM layouts").fetchone():  # most shops have none, and finding a header takes time
        return None
    return next(iter(select(db, "WHERE header = ?", _header(file)[0])), None)


def lesson_for(db: Connection, file: File, shop: Path) -> Lesson:
    if not (layout := find(db, file)):
        return Lesson()
    forget = Advice(Remedy.FORGET_LAYOUT, (str(layout.number), str(shop)))
    return Lesson(layout.settings, compose(layout.applied_to(file.name), " ", forget))


def learn_from(db: Connection, lists: ReadLists) -> list[Text]:
    """Remember what the user has said of these lists. Return a note for each layout that has changed."""
    given = lists.settings.from_layer(Layer.USER)
    pairs = zip(lists.files, lists.outcome.lists, strict=True)
    taught = [teach(db, file, lesson_of(understanding, given)) for file, understanding in pairs]
    return [
        compose(f"The next list with the header of {layout.example} is read in the same way: ", layout.description, ".")
        for layout in filter(None, taught)
    ]


def teach(db: Connection, file: File, lesson: Settings) -> ListLayout | None:
    """Add a lesson to what is known of a file's layout. Return that layout, if anything in it is new."""
    header, titles = _header(file) if lesson.sources else ("", [])
    earlier = next((layout.settings for layout in select(db, "WHERE header = ?", header)), NO_SETTINGS)
    taken = set(lesson.columns.values()) - set(WORDS)
    columns = {name: title for name, title in earlier.columns.items() if title not in taken}
    merged = merge([earlier.changed(Layer.LESSON, columns=columns), lesson])
    if not header or merged == earlier:
        return None
    values = (to_json(titles), to_json(to_table(merged)), PurePath(file.name).name, now(), header)
    if not db.execute(
        "UPDATE layouts SET titles = ?, settings = ?, example = ?, time = ? WHERE header = ?", values
    ).rowcount:
        db.execute("INSERT INTO layouts (titles, settings, example, time, header) VALUES (?, ?, ?, ?, ?)", values)
    return select(db, "WHERE header = ?", header)[0]


def forget(db: Connection, number: int) -> ListLayout:
    if not 0 < number < 2**63 or not (matches := select(db, "WHERE key = ?", number)):
        raise InputError(f"the shop has no layout {number}")
    db.execute("DELETE FROM layouts WHERE key = ?", (number,))
    return matches[0]
