"""Of all that was said about a list, what holds for the next one of its layout. That is nothing about single rows."""

from __future__ import annotations

from collections.abc import Sequence

import tomli_w

from sawplan.model.settings import AUTO, Layer, Settings, merge
from sawplan.read.understanding.columns import FOR_STOCK, WORDS, column_of, is_number
from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.questions import Answer
from sawplan.read.vocabulary import fold
from sawplan.settings_file import for_storing, to_table

OF_THE_LAYOUT = ("decimal", "encoding", "worksheet", "vertical_grain", "list_units", "kinds")


def lesson_of(understanding: Understanding, given: Settings, answers: Sequence[Answer] = ()) -> Settings:
    """Choose among the settings that the user gave for this list, and the answers to its questions."""
    given = merge([given, *(answer.as_settings for answer in answers)])
    lesson = given.only(OF_THE_LAYOUT).values()
    if given.units and understanding.cells.states_no_unit:  # Otherwise it only chose the unit of the output.
        lesson["list_units"] = given.units
    if understanding.settings.band_thickness == AUTO:
        lesson["band"] = for_storing(given.only(["band"]), understanding.unit).band
    headers = [section.columns.titles for section in understanding.sections]
    lesson["columns"] = {
        name: title
        for name, title in given.columns.items()
        if not name.startswith(FOR_STOCK)
        and (title in WORDS or any(column_of(title, header) is not None for header in headers))
    }
    return Settings.of(Layer.LESSON, lesson)


def toml_lines(lesson: Settings, understanding: Understanding) -> list[str]:
    """Write a lesson for sawplan.toml. Columns go by their headers, as a number would hold for lists of any layout."""
    tables = list(understanding.by_columns())
    titles = tables[0].titles if len(tables) == 1 else []
    if len(tables) == 1 and not any(titles) and any(map(is_number, lesson.columns.values())):
        return []

    def by_header(column: str) -> str:
        title = titles[int(column) - 1] if is_number(column) and int(column) <= len(titles) else ""
        is_unique = bool(fold(title)) and list(map(fold, titles)).count(fold(title)) == 1
        return title if is_unique and title not in WORDS else column

    lesson = lesson.changed(columns={name: by_header(column) for name, column in lesson.columns.items()})
    return list(filter(None, tomli_w.dumps(to_table(lesson)).split("\n")))
