"""Banding and grain are sought where the titles name them only in part. A column that may hold them is warned of."""

from __future__ import annotations

import re

from sawplan.read import evidence
from sawplan.read import vocabulary as words
from sawplan.read.apply.banding import bands_in, edge_count, has_edges
from sawplan.read.directions import OTHER_SIDE, direction_in, legend_of, meaning_in, side_in
from sawplan.read.guess.proposal import columns_where
from sawplan.read.guess.survey import Survey
from sawplan.read.headers import edge_place, hints
from sawplan.read.mapping import BANDING, EDGE_COUNTS, EDGE_FIELDS, GRAIN_FIELDS, NONE, UPRIGHT_EDGES
from sawplan.read.measures import values
from sawplan.read.vocabulary import DASHES, HEADERS, fold, tokens

DIRECTIONS = words.VERTICAL | words.HORIZONTAL | words.ALONG | words.ACROSS
LETTERS = ({"l", "w"}, {"v", "h"}, {"l", "q"}, {"l", "w", "n"})  # Each set can only be directions.

_EDGE_CODE = re.compile(r"(?:^|[\W_])([^\W\d_])[\W_]?([12])\W*$")


def _numbered_edges(survey: Survey) -> list[int]:
    """Find four neighbours that are headed 1 to 4, alone or after a word for banding."""
    titles, unused = survey.columns.titles, survey.unused()
    for first in unused:
        stem, four = titles[first][:-1], list(range(first, first + 4))
        are_numbered = titles[first : first + 4] == [stem + digit for digit in "1234"] and set(four) <= unused.keys()
        if are_numbered and (not stem or "banding" in survey.hints(first)):
            return four
    return []


def four_edges(survey: Survey) -> list[int]:
    """Find four unused neighbours that are numbered as edges, or that hold the same few marks."""
    if numbered := _numbered_edges(survey):
        return numbered
    unused = survey.unused()
    pool = survey.unknown() | {column: unused[column] for column in unused if "banding" in survey.hints(column)}
    for first in sorted(pool):
        four = [pool[column] for column in range(first, first + 4) if column in pool]
        marks = {cell for cells in four for cell in cells} - {""}
        are_used = len(four) == 4 and any(four[0]) and any(map(any, four[1:]))
        is_odd_first = are_used and len(set(four[0])) == 1 and not any(four[0][0] in cells for cells in four[1:])
        if (
            are_used
            and not (is_odd_first and first + 4 in pool)
            and len(marks) <= 4
            and evidence.like_marks(list(marks))
        ):
            return list(range(first, first + 4))
    return []


def _find_edge_counts(survey: Survey) -> None:
    """Find how many edges are banded along each side: 0, 1 or 2, or one stroke and two, as Polish forms have it."""
    columns = survey.columns
    for column in survey.unknown():
        title = columns.titles[column]
        side = side_in(title, columns) if "banding" in survey.hints(column) else None
        if side and survey.lacks(EDGE_COUNTS[side]) and not re.search(r"\d", title.partition("(")[0]):
            columns.take(EDGE_COUNTS[side], column)
    free = {*survey.unused(), columns.places.get("banding")}
    beside = {role: columns.places.get(side, -2) + 1 for side, role in EDGE_COUNTS.items()}
    are_beside = all(
        0 < column < len(columns.titles) and "banding" in survey.hints(column) for column in beside.values()
    )
    if are_beside and not has_edges(columns) and set(beside.values()) <= free:
        for role, column in beside.items():
            columns.take(role, column)


def _by_initials(survey: Survey, marked: list[int]) -> dict[str, int]:
    """Find edges that are called after the sides' own first letters, as C1 C2 L1 L2 in Portuguese, or A1 A2 B1 B2."""
    columns = survey.columns
    matches = {column: _EDGE_CODE.search(columns.titles[column]) for column in marked}
    codes = {(fold(match[1]), match[2]): column for column, match in matches.items() if match}
    initials = [fold(columns.title(columns.places.get(side, 0)))[:1] for side in ("length", "width")]
    for long, short in (initials, ["a", "b"], ["а", "б"], ["x", "y"]):
        keys = [(letter, number) for letter in (long, short) for number in "12"]
        if long != short and all(key in codes for key in keys):
            return {role: codes[key] for role, key in zip(EDGE_FIELDS, keys, strict=True)}
    return {}


def _find_four_sides(survey: Survey) -> None:
    columns, titles = survey.columns, survey.columns.titles
    free = sorted({*survey.unused(), *(columns.places[role] for role in EDGE_FIELDS if role in columns.places)})
    marked = [column for column in free if max(values(survey.cells[column]), default=0) <= evidence.THICKEST_BAND]
    by_title = {edge_place(titles[column]): column for column in marked}
    by_last_word = {edge_place("".join(tokens(titles[column])[-1:])): column for column in marked}
    by_any_word = {max(map(edge_place, ["", *tokens(titles[column])])): column for column in four_edges(survey)}
    for places in (_by_initials(survey, marked), by_title, by_last_word, by_any_word):
        if places.keys() >= set(EDGE_FIELDS) and not survey.hints(places["edge_l1"]) & {"other", "trim"}:
            for role in EDGE_FIELDS:
                columns.take(role, places[role])
            break
    places = {role: columns.places[role] for role in EDGE_FIELDS if role in columns.places}
    are_by_position = not re.search(r"\d", "".join(titles[column] for column in places.values()))
    if are_by_position and places.keys() & EDGE_FIELDS[2:] and columns.called.get("height") == "length":
        others = {role: column for role, column in columns.places.items() if role not in places}
        columns.places = others | {UPRIGHT_EDGES[role]: column for role, column in places.items()}


def _find_other_banding(survey: Survey) -> None:
    """Take one column for all sides, or four that do not say which side each is. Warn of whatever is left."""
    columns, four = survey.columns, four_edges(survey)
    named = [column for column in columns_where(survey.unused(), any) if "banding" in survey.hints(column)]
    worded = [column for column in named if not values(survey.cells[column])]
    is_only_one = len(worded) == 1 and not has_edges(columns) and survey.lacks("banding")
    if is_only_one and all(bands_in(cell, columns) is not None for cell in set(survey.cells[worded[0]])):
        columns.take("banding", worded[0])
    is_whole = any(columns.places.keys() >= set(roles) for roles in (EDGE_FIELDS, EDGE_COUNTS.values(), ["banding"]))
    if four and not has_edges(columns):
        roles, doubt = dict(zip(EDGE_FIELDS, four, strict=True)), f"Columns {four[0] + 1} to {four[-1] + 1}"
        is_taken = four == _numbered_edges(survey) or not any(columns.titles)
        for role, column in roles.items() if is_taken else ():
            columns.take(role, column)
        if not is_taken:
            survey.warn(f"{doubt} look like banded edges, but are not read", roles)
        elif not all(evidence.is_blank(cell) for column in four for cell in survey.cells[column]):
            survey.warn(f"{doubt} are taken as edges, the first two along the length. The list does not say so", roles)
        columns.undecided.update(four)
        return
    for column in columns.unused if not is_whole else ():
        cells = survey.cells[column]
        has_marks = evidence.like_marks(cells) or evidence.like_text(evidence.filled(cells))
        is_named = column in named and has_marks and survey.field(column) not in (*EDGE_COUNTS.values(), "other")
        has_strokes = "=" in cells and set(cells) <= {"", "=", *DASHES}
        has_ticks = not survey.hints(column) and {"", "x"} == set(map(str.casefold, cells))
        is_side = edge_place(columns.titles[column]) and has_marks and any(cells)
        if is_named or ((has_strokes or has_ticks or is_side) and column in survey.unknown()):
            role = next((role for role in EDGE_FIELDS if role not in columns.places), "banding")
            survey.warn_of_unused(role if has_edges(columns) or len(named) > 1 else "banding", column, "be banding")


def find_banding(survey: Survey) -> None:
    columns = survey.columns
    is_open = BANDING.isdisjoint(survey.given) and not (columns.exporter and has_edges(columns))
    if is_open:
        _find_edge_counts(survey)
    # A dash is one edge beside an equals sign or among empty cells. Beside digits or by itself it is none.
    counts = {cell for role in EDGE_COUNTS.values() for cell in survey.cells_of(role)}
    are_strokes = "=" in counts or ("" in counts and counts <= {"", *DASHES})
    for role in columns.places.keys() & EDGE_COUNTS.values():
        strokes = dict.fromkeys(DASHES, "1") | {"=": "2"} if are_strokes else {}
        legend = strokes | legend_of(columns.titles[columns.places[role]]) | columns.legends.get(role, {})
        columns.legends[role] = legend
        if is_open and any(edge_count(meaning_in(legend, cell)) is None for cell in survey.cells_of(role)):
            del columns.places[role]  # "Edge length" may just as well be metres of banding.
    if is_open:
        _find_four_sides(survey)
    if is_open or (has_edges(columns) and NONE not in map(survey.given.get, BANDING)):
        _find_other_banding(survey)
    for role in columns.places.keys() & BANDING:
        columns.legends.setdefault(role, legend_of(columns.titles[columns.places[role]]))


def _find_grain_column(survey: Survey) -> None:
    """Take a column that plainly has the grain. A yes could mean the opposite, and "vertical" how a part stands."""
    columns = survey.columns
    for column, cells in survey.unknown().items():
        title, codes = columns.titles[column], set(cells) - {""}
        if not codes or column in columns.undecided:
            continue
        role = next((role for role in GRAIN_FIELDS if role in hints(title)), "")
        is_vague, legend = words.ORIENTATION_WORDS.occur_in(title), legend_of(title)
        meanings = [meaning_in(legend, code) for code in codes]
        are_directions = all(
            not text.isdigit() and (direction_in(text, columns) or fold(text) == "none") for text in meanings
        )
        is_plain = (role == "grain" and are_directions) or (
            (role == "grain" or is_vague) and "+" in codes <= {"+", "-"}
        )
        has_marks = not hints(title) and (set(cells) == {"+", "-"} or set(map(fold, codes)) in LETTERS)
        has_marks |= not title and (evidence.like_yes_and_no(cells) or codes == {"0", "1"})
        if is_plain and (legend or not words.NEGATIONS.occur_in(title)) and survey.lacks("grain"):
            columns.take("grain", column)
        elif role or is_vague or has_marks or all(fold(code) in DIRECTIONS and len(fold(code)) > 1 for code in codes):
            survey.warn_of_unused(role or "grain", column, "say which parts may turn")


def find_grain(survey: Survey) -> None:
    columns = survey.columns
    if "match" not in survey.given and evidence.like_yes_and_no(survey.cells_of("match")):  # These name no sets.
        del columns.places["match"]
    if not columns.has_placements and not columns.is_of_lengths and all(map(survey.lacks, GRAIN_FIELDS)):
        for side in ("width", "length"):  # A side's title may be "Length along the grain".
            if side in columns.places and words.GRAIN_WORDS.occur_in(title := columns.titles[columns.places[side]]):
                other = OTHER_SIDE[side]
                columns.grain = other if words.AGAINST_WORDS.occur_in(title) else OTHER_SIDE[other]
        _find_grain_column(survey)
    for role in columns.places.keys() & GRAIN_FIELDS:
        codes = set(survey.cells_of(role))
        legend = columns.legends.setdefault(role, legend_of(columns.titles[columns.places[role]]))
        if "+" in codes:
            legend.setdefault("-", "no")
        # Beside a height, the column that is called width is taken as the length.
        if columns.called.get("width") == "length" and not any(fold(code) in words.ALONG for code in codes):
            legend |= {code.casefold(): "length" for code in codes if fold(code) in HEADERS["width"]}
