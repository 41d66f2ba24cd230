"""Texts that only a label shows, so that a wrong one does no harm."""

from __future__ import annotations

from sawplan.read.understanding.outline.proposal import likeliest
from sawplan.read.understanding.roles.survey import Survey
from sawplan.read.vocabulary import CABINET_WORDS


def find_texts(survey: Survey) -> None:
    columns = survey.columns
    named = {
        at: own for at, own in survey.unknown().items() if "name" in survey.hints(at) or columns.titles[at] == "key"
    }
    if survey.lacks("name") and (at := likeliest("name", named)) is not None:
        columns.take("name", at)
    for at, cells in survey.unused().items():
        field, is_cabinet = columns.headers[at].field, CABINET_WORDS.occur_in(columns.titles[at])
        is_group = field == "group" or (is_cabinet and survey.is_outer(at) and "quantity" not in survey.hints(at))
        names = ["note"] if field == "note" else ["cabinet", "room"][:: 1 if is_cabinet else -1] if is_group else []
        if any(cells) and (name := next(filter(survey.lacks, names), None)):
            columns.take(name, at)
