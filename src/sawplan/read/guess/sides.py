"""A header may have two columns for one role, or three sides where two are cut."""

from __future__ import annotations

from functools import partial
from itertools import combinations
from math import isclose

from sawplan.model.lengths import MM, TICKS
from sawplan.read import evidence
from sawplan.read.doubts import Doubt
from sawplan.read.guess.survey import Survey
from sawplan.read.mapping import SMALLEST
from sawplan.read.measures import try_parse, values
from sawplan.read.vocabulary import UNITS, fold

MATTERS = ("length", "width", "quantity", "material", "thickness", "grain", "cost")
ROUNDING = 1.6 * MM  # This is a sixteenth of an inch.


def settle_twins(survey: Survey) -> None:
    title = survey.columns.title
    for role, one, other in survey.columns.twins:
        if role in MATTERS and role not in survey.given and not _agree(survey, one, other):
            answers = [survey.answer(survey.shown(column), **{role: column}) for column in (one, other)]
            text = f": columns {one + 1} ({title(one)}) and {other + 1} ({title(other)}) both give the {role}."
            survey.doubt(Doubt.TWIN_COLUMNS, f"{text} Which holds?", *answers, about=[role, title(one), title(other)])


def _agree(survey: Survey, one: int, other: int) -> bool:
    """Tell whether two columns have the same cells, or the same lengths in two units. The second may be empty."""
    units = [survey.columns.headers[column].unit for column in (one, other)]

    def are_same(first: str, second: str) -> bool:
        lengths = [
            measure.rough * TICKS[measure.unit or unit]
            for text, unit in zip((first, second), units, strict=True)
            if (measure := try_parse(text)) and (measure.unit or unit)
        ]
        is_converted = len(lengths) == 2 and units[0] != units[1] and abs(lengths[0] - lengths[1]) <= ROUNDING
        return second in (first, "") or is_converted

    return all(map(are_same, survey.cells[one], survey.cells[other]))


def settle_third_side(survey: Survey) -> None:
    """Find the thickness in a part's box, where CAD programs put it now on one side and now on another."""
    columns, places = survey.columns, survey.columns.places
    third = places.get("thickness") if columns.third_side is None else columns.third_side
    if third is None or not {"length", "width"} <= places.keys() or not (thirds := values(survey.cells[third])):
        return
    three = (places["length"], places["width"], third)
    if columns.third_side in three[:2]:  # The user has chosen the two.
        return
    rows = [values(map(record.row.cell, three)) for record in survey.records]
    longest = max(side for row in rows for side in row)
    num_thin = sum(len(row) == 2 or min(row, default=0) <= min(evidence.THICKEST, longest / 12) for row in rows)
    is_open = "thickness" not in places or "height" in columns.called
    is_open = is_open and not {"length", "width"} <= survey.given.keys()
    if survey.given.get("thickness") == SMALLEST:
        _take_smallest(survey, three)
    elif columns.third_side is None:
        usual = evidence.typical(survey.cells[third])
        boxes = [(row[2], min(row)) for row in rows if len(row) == 3]
        is_swapped = any((thick > 100 and least <= 40) or (thick > 8 * usual >= 6 * least) for thick, least in boxes)
        if is_swapped and "thickness" not in survey.given:
            survey.doubt(
                Doubt.THICKNESS_SIDE,
                ": some parts are thicker than they are wide. Which side is the thickness?",
                survey.answer("the smallest of each row's three", thickness=SMALLEST),
                survey.answer(survey.shown(third), thickness=third),
            )
    elif "thickness" not in places and max(thirds) <= min(evidence.THICKEST, longest / 8):
        columns.take("thickness", third)
    elif is_open and num_thin >= 0.7 * len(rows):
        _take_smallest(survey, three)
    elif is_open:
        typical = {column: evidence.typical(survey.cells[column]) for column in three}
        pairs = sorted(combinations(three, 2), key=lambda pair: -min(typical[pair[0]], typical[pair[1]]))
        answers = [
            survey.answer(f"{columns.title(length)} and {columns.title(width)}", length=length, width=width)
            for length, width in pairs
        ]
        answers.append(survey.answer("the two larger ones of each row", thickness=SMALLEST))
        titles = list(map(columns.title, three))
        text = f" has three sides ({', '.join(titles)}). Which two are cut?"
        survey.doubt(Doubt.THREE_SIDES, text, *answers, about=titles)


def _take_smallest(survey: Survey, three: tuple[int, int, int]) -> None:
    if survey.columns.places.get("thickness") in three:
        del survey.columns.places["thickness"]
    survey.columns.three_sides = three
    survey.findings.notes.append("Of each row's three sides, the smallest is taken as its thickness.")


def take_outer_unit(survey: Survey) -> None:
    """Take the unit that a JSON file states once, beside the list."""
    for column, cells in survey.unused().items():
        if (
            survey.is_outer(column)
            and "unit" in survey.hints(column)
            and survey.lacks("unit")
            and fold(cells[0]) in UNITS
        ):
            survey.columns.take("unit", column)


def warn_of_other_sizes(survey: Survey) -> None:
    """Warn of a column such as "Length2" whose sizes are near a side's own, as one of the two may be the sawn size."""
    for side in ("length", "width"):
        sizes = values(survey.cells_of(side))
        for column, cells in survey.unknown().items() if side not in survey.given else ():
            others = values(cells) if side in survey.hints(column) else []
            if others != sizes and len(others) == len(sizes) and all(map(partial(isclose, rel_tol=0.1), sizes, others)):
                survey.warn_of_unused(side, column, f"be the {side} to saw")
