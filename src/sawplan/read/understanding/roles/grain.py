"""Grain that no header plainly names. A column that may hold it is read, or else warned of."""

from __future__ import annotations

from sawplan.read import vocabulary as words
from sawplan.read.understanding.directions import OTHER_SIDE, direction_in, legend_of
from sawplan.read.understanding.headers import hints
from sawplan.read.understanding.roles.missing import says_yes_and_no
from sawplan.read.understanding.roles.survey import Survey
from sawplan.read.vocabulary import GRAIN_WORDS, HEADERS, fold

FIELDS = ("grain", "can_rotate", "fixed")
DIRECTIONS = words.VERTICAL | words.HORIZONTAL | words.ALONG | words.ACROSS


def _in_sides(survey: Survey) -> None:
    """As in "Length along the grain"."""
    columns = survey.columns
    for side in ("width", "length"):
        if side in columns.at and GRAIN_WORDS.occur_in(title := columns.titles[columns.at[side]]):
            other = OTHER_SIDE[side]
            columns.grain = other if words.AGAINST_WORDS.occur_in(title) else OTHER_SIDE[other]


def _in_unknown_columns(survey: Survey) -> None:
    """A yes could mean the opposite ("Ignore grain"), and "vertical" may be how a part stands in its cabinet."""
    columns = survey.columns
    signed = [at for at, cells in survey.unknown().items() if set(cells) == {"+", "-"} and not survey.hints(at)]
    for at, cells in survey.unknown().items():
        title, said = columns.titles[at], set(cells) - {""}
        name = next((name for name in FIELDS if name in hints(title)), "")
        is_vague, legend = words.ORIENTATION_WORDS.occur_in(title), legend_of(title)
        meant = [legend.get(cell.casefold(), cell) for cell in said]
        are_directions = all(
            (direction_in(text, columns) or fold(text) == "none") and not text.isdigit() for text in meant
        )
        is_plain = (name == "grain" and are_directions) or ((name == "grain" or is_vague) and "+" in said <= {"+", "-"})
        if said and is_plain and (legend or not words.NEGATIONS.occur_in(title)) and survey.lacks("grain"):
            columns.take("grain", at)
        elif said and (
            name or is_vague or [at] == signed or all(fold(cell) in DIRECTIONS and len(fold(cell)) > 1 for cell in said)
        ):
            survey.warn(name or "grain", at, "say which parts may turn")


def find_grain(survey: Survey) -> None:
    columns = survey.columns
    if says_yes_and_no(survey, "match"):  # they name no sets
        del columns.at["match"]
    if not columns.has_places and not columns.is_of_lengths and all(map(survey.lacks, FIELDS)):
        _in_sides(survey)
        _in_unknown_columns(survey)
    for name in columns.at.keys() & FIELDS:
        columns.legends[name] = legend_of(columns.titles[columns.at[name]])
        said = set(survey.cells(columns.at[name]))
        if "+" in said:
            columns.legends[name].setdefault("-", "no")
        if columns.called.get("width") == "length" and not any(fold(cell) in words.ALONG for cell in said):
            # Beside a height, the column called width is taken as the length.
            columns.legends[name] |= {cell.casefold(): "length" for cell in said if fold(cell) in HEADERS["width"]}
