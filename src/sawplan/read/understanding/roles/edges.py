"""Columns of banded edges that their headers name only in part, or not at all."""

from __future__ import annotations

import re

from sawplan.model.messages import compose, joined
from sawplan.read.understanding import evidence
from sawplan.read.understanding.directions import legend_of, side_in
from sawplan.read.understanding.headers import EDGE_COUNTS, EDGE_FIELDS, edge_place
from sawplan.read.understanding.outline.proposal import edge_columns
from sawplan.read.understanding.roles.survey import Survey
from sawplan.read.understanding.values.banding import BANDING, bands_in, edge_count, has_edges
from sawplan.read.vocabulary import fold, tokens

_CODE = re.compile(r"(?:^|[\W_])([^\W\d_])[\W_]?([12])\W*$")


def _find_counts(survey: Survey) -> None:
    """How many edges are banded along each side: 0, 1 or 2, or one stroke and two, as Polish order forms have it."""
    columns = survey.columns
    for at in survey.unknown():
        side = side_in(columns.titles[at], columns) if "banding" in survey.hints(at) else None
        if side and survey.lacks(EDGE_COUNTS[side]) and not re.search(r"\d", columns.titles[at].partition("(")[0]):
            columns.take(EDGE_COUNTS[side], at)
    beside = {name: columns.at.get(side, -2) + 1 for side, name in EDGE_COUNTS.items()}
    if all(0 < at < len(columns.titles) and "banding" in survey.hints(at) for at in beside.values()):
        for name, at in beside.items() if not has_edges(columns) else ():  # one after each side
            columns.take(name, at)
    said = {name: set(survey.cells(columns.at[name])) for name in EDGE_COUNTS.values() if name in columns.at}
    for name, cells in said.items():
        strokes = {"-": "1", "=": "2"} if any("=" in own for own in said.values()) else {}
        legend = columns.legends[name] = strokes | legend_of(columns.titles[columns.at[name]])
        if any(edge_count(legend.get(cell.casefold(), cell)) is None for cell in cells):
            del columns.at[name]  # "Edge length" may just as well be metres of banding


def find_edges(survey: Survey) -> None:
    columns = survey.columns
    if not any(name in survey.mapping for name in BANDING):
        _find_counts(survey)
        _find_sides(survey)
    for name in columns.at.keys() & BANDING:
        columns.legends.setdefault(name, legend_of(columns.titles[columns.at[name]]))


def _find_sides(survey: Survey) -> None:
    columns = survey.columns
    free = [at for at in range(len(columns.titles)) if columns.role(at) in ("", *EDGE_FIELDS)]
    marked = [at for at in free if max(evidence.values(survey.cells(at)), default=0) <= evidence.THICKEST_BAND]
    by_last_word = {edge_place("".join(tokens(columns.titles[at])[-1:])): at for at in marked}
    by_title = {edge_place(columns.titles[at]): at for at in marked}
    four = edge_columns({at: survey.cells(at) for at in marked if not columns.headers[at].field})
    by_any_word = {max(map(edge_place, ["", *tokens(columns.titles[at])])): at for at in four}
    for places in (_by_initials(survey, marked), by_title, by_last_word, by_any_word):
        if all(name in places for name in EDGE_FIELDS) and not survey.hints(places["edge_l1"]) & {"other", "trim"}:
            for name in EDGE_FIELDS:
                columns.take(name, places[name])
            return
    named = [at for at, own in survey.unused().items() if "banding" in survey.hints(at) and any(own)]
    worded = [at for at in named if not evidence.values(survey.cells(at))]
    clear = [at for at in worded if all(bands_in(cell, columns) is not None for cell in set(survey.cells(at)))]
    if len(clear) == 1 == len(worded) and not has_edges(columns) and survey.lacks("banding"):
        columns.take("banding", clear[0])
    _warn_of_unread(survey)


def _by_initials(survey: Survey, marked: list[int]) -> dict[str, int]:
    """Edges called after the sides' own first letters, such as C1 C2 L1 L2 in Portuguese; or A1 A2 B1 B2."""
    columns = survey.columns
    codes = {(fold(match[1]), match[2]): at for at in marked if (match := _CODE.search(columns.titles[at]))}
    initials = [fold(columns.title(columns.at.get(side, 0)))[:1] for side in ("length", "width")]
    for long, short in (initials, ["a", "b"], ["а", "б"], ["x", "y"]):
        keys = [(letter, number) for letter in (long, short) for number in "12"]
        if long != short and all(key in codes for key in keys):
            return {name: codes[key] for name, key in zip(EDGE_FIELDS, keys, strict=True)}
    return {}


def _warn_of_unread(survey: Survey) -> None:
    columns = survey.columns
    named = {at: own for at, own in survey.unused().items() if "banding" in survey.hints(at)}
    four = edge_columns(dict(sorted((survey.unknown() | named).items())))
    is_whole = any(all(name in columns.at for name in own) for own in (EDGE_FIELDS, EDGE_COUNTS.values(), ["banding"]))
    marks = [at for at, own in named.items() if any(own) and (evidence.like_marks(own) or evidence.like_text(own))]
    marks = [at for at in marks if columns.headers[at].field not in (*EDGE_COUNTS.values(), "other")]
    if four and not has_edges(columns):
        flags = [survey.flag(name, at + 1) for name, at in zip(EDGE_FIELDS, four, strict=True)]
        doubt = f"Columns {four[0] + 1} to {four[-1] + 1} look like banded edges, but are not read"
        survey.understanding.warn(compose(f"{doubt}: say ", joined(" ", flags), "."))
    elif marks and not is_whole:
        name = next((name for name in EDGE_FIELDS if name not in columns.at), "banding")
        survey.warn(name if has_edges(columns) or len(marks) > 1 else "banding", marks[0], "be banding")
