"""Of all that was said about a list, what holds for the next one of its layout: nothing about single rows."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from sawplan.model.settings import AUTO
from sawplan.read.understanding.columns import FOR_STOCK, WORDS, column_of, is_number
from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.questions import Answer
from sawplan.read.vocabulary import fold
from sawplan.settings_file import laid_over, table_from

OF_THE_LAYOUT = ("decimal", "encoding", "worksheet", "vertical_grain", "list_units", "kinds")


def lesson_of(understanding: Understanding, said: Mapping[str, Any], answers: Sequence[Answer] = ()) -> dict[str, Any]:
    """As keys of sawplan.toml, from the settings that the user gave for this list and from the answers."""
    for answer in answers:
        tables = {"columns": answer.columns, "band": answer.bands, "kinds": answer.kinds}
        said = laid_over(said, {**answer.settings, **tables})
    lesson = {name: said[name] for name in OF_THE_LAYOUT if said.get(name)}
    if said.get("units") and understanding.cells.states_no_unit:  # otherwise it only chose the output's
        lesson["list_units"] = said["units"]
    if said.get("band") and understanding.options.band_thickness == AUTO:
        lesson |= table_from({"band": said["band"]}, understanding.unit)
    headers = [section.columns.titles for section in understanding.sections]
    columns = {
        name: str(title)
        for name, title in said.get("columns", {}).items()
        if not name.startswith(FOR_STOCK)
        and (title in WORDS or any(column_of(title, own) is not None for own in headers))
    }
    return lesson | ({"columns": columns} if columns else {})


def toml_lines(lesson: Mapping[str, Any], understanding: Understanding) -> list[str]:
    """Columns go by their headers where they can, as a number would hold for lists of any layout."""
    titles = next(iter(understanding.by_columns())).titles if len(understanding.by_columns()) == 1 else []

    def called(title: str) -> str:
        own = titles[int(title) - 1] if is_number(title) and int(title) <= len(titles) else ""
        return own if fold(own) and list(map(fold, titles)).count(fold(own)) == 1 and own not in WORDS else title

    def line(key: str, value: str) -> str:
        key = key if re.fullmatch("[A-Za-z0-9_]+", key) else json.dumps(key, ensure_ascii=False)
        return f"{key} = {json.dumps(value, ensure_ascii=False)}"

    if (
        not any(titles)
        and any(map(is_number, lesson.get("columns", {}).values()))
        and len(understanding.by_columns()) == 1
    ):
        return []
    lines = [line(name, value) for name, value in lesson.items() if isinstance(value, str)]
    for name, table in lesson.items():
        if isinstance(table, Mapping):
            lines += [
                f"[{name}]",
                *(line(key, called(own) if name == "columns" else own) for key, own in table.items()),
            ]
    return lines
