"""Two columns for one field, and three sides where two are cut."""

from __future__ import annotations

from itertools import combinations

from sawplan.model.lengths import MM, TICKS
from sawplan.read.measures import try_parse
from sawplan.read.understanding import evidence
from sawplan.read.understanding.columns import SMALLEST
from sawplan.read.understanding.questions import Doubt
from sawplan.read.understanding.roles.survey import Survey
from sawplan.read.vocabulary import UNITS, fold

MATTERS = ("length", "width", "quantity", "material", "thickness", "grain", "cost")
ROUNDING = 1.6 * MM  # a sixteenth of an inch


def settle_twins(survey: Survey) -> None:
    understanding, columns = survey.understanding, survey.columns
    for name, one, other in columns.twins:
        if name in MATTERS and name not in survey.mapping and not _agree(survey, one, other):
            answers = [survey.answer(survey.shown(at), **{name: at}) for at in (one, other)]
            both = f"columns {one + 1} ({columns.title(one)}) and {other + 1} ({columns.title(other)})"
            text = f"{understanding.name}: {both} both give the {name}. Which holds?"
            survey.doubt(Doubt.TWIN_COLUMNS, text, *answers, about=[name, columns.title(one), columns.title(other)])


def _agree(survey: Survey, one: int, other: int) -> bool:
    """The same cells, or the same lengths in two units. The second may be empty."""
    units = [survey.columns.headers[at].unit for at in (one, other)]

    def are_same(first: str, second: str) -> bool:
        lengths = [
            measure.rough * TICKS[measure.unit or unit]
            for text, unit in zip((first, second), units, strict=True)
            if (measure := try_parse(text)) and (measure.unit or unit)
        ]
        is_converted = len(lengths) == 2 and units[0] != units[1] and abs(lengths[0] - lengths[1]) <= ROUNDING
        return second in (first, "") or is_converted

    return all(map(are_same, survey.cells(one), survey.cells(other)))


def settle_third_side(survey: Survey) -> None:
    """CAD programs give a part's box, whose thickness is now one side and now another."""
    understanding, columns = survey.understanding, survey.columns
    at = columns.third_side if columns.third_side is not None else columns.at.get("thickness")
    if at is None or not {"length", "width"} <= columns.at.keys() or not (values := evidence.values(survey.cells(at))):
        return
    three = (columns.at["length"], columns.at["width"], at)
    rows = [evidence.values([record.row.cell(each) for each in three]) for record in survey.records]
    longest = max(value for row in rows for value in row)
    num_thin = sum(len(row) == 2 or min(row, default=0) <= min(evidence.THICKEST, longest / 12) for row in rows)
    is_open = ("thickness" not in columns.at or columns.vertical) and not {"length", "width"} <= survey.mapping.keys()
    if columns.third_side in three[:2]:  # the user has chosen the two
        return
    if survey.mapping.get("thickness") == SMALLEST:
        _take_smallest(survey, three)
    elif columns.third_side is None:
        usual = evidence.typical(survey.cells(at))
        whole = [(row[2], min(row)) for row in rows if len(row) == 3]
        is_swapped = any((thick > 100 and least <= 40) or (thick > 8 * usual >= 6 * least) for thick, least in whole)
        if is_swapped and "thickness" not in survey.mapping:
            survey.doubt(
                Doubt.THICKNESS_SIDE,
                f"{understanding.name}: some parts are thicker than they are wide. Which side is the thickness?",
                survey.answer("the smallest of each row's three", thickness=SMALLEST),
                survey.answer(survey.shown(at), thickness=at),
            )
    elif "thickness" not in columns.at and max(values) <= min(evidence.THICKEST, longest / 8):
        columns.take("thickness", at)
    elif is_open and num_thin >= 0.7 * len(rows):
        _take_smallest(survey, three)
    elif is_open:
        pairs = sorted(combinations(three, 2), key=lambda two: -min(evidence.typical(survey.cells(at)) for at in two))
        answers = [survey.answer(f"{columns.title(a)} and {columns.title(b)}", length=a, width=b) for a, b in pairs]
        answers.append(survey.answer("the two larger ones of each row", thickness=SMALLEST))
        titles = list(map(columns.title, three))
        text = f"{understanding.name} has three sides ({', '.join(titles)}). Which two are cut?"
        survey.doubt(Doubt.THREE_SIDES, text, *answers, about=titles)


def _take_smallest(survey: Survey, three: tuple[int, int, int]) -> None:
    if survey.columns.at.get("thickness") in three:
        del survey.columns.at["thickness"]
    survey.columns.three_sides = three
    survey.understanding.notes.append("Of each row's three sides, the smallest is taken as its thickness.")


def take_outer_unit(survey: Survey) -> None:
    """A JSON file may state its unit once, beside the list."""
    for at, cells in survey.unused().items():
        if survey.is_outer(at) and "unit" in survey.hints(at) and survey.lacks("unit") and fold(cells[0]) in UNITS:
            survey.columns.take("unit", at)
