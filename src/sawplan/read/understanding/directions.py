"""The words for a part's sides and for directions along them, which grain and banding share."""

from __future__ import annotations

import re
from functools import lru_cache

from sawplan.model.parts import Grain
from sawplan.read import vocabulary as words
from sawplan.read.understanding.columns import Columns
from sawplan.read.understanding.headers import EDGE_COUNTS, LONGEST, SIDES
from sawplan.read.vocabulary import EDGES, HEADERS, fold, tokens

OTHER_SIDE: dict[str, Grain] = {"length": "width", "width": "length"}

_CODE = r"(?<![^\s,;(\[/|])([^\s,;(\[]{1,2})\s*(?:[=:]|\s[-–]\s|(?<=\d)[-– ](?=[^\W\d]))\s*"
_LEGEND = re.compile(rf"{_CODE}(.+?)(?=[\s,;/|]+{_CODE}|[)\]]|$)")
_CALLED = {side: (*HEADERS[side], *EDGES.get(EDGE_COUNTS.get(side, ""), ())) for side in SIDES}


def legend_of(title: str) -> dict[str, str]:
    """From a header such as "Grain (0 = any, 1 = along the height)"."""
    return {match[1].casefold(): match[2].strip() for match in _LEGEND.finditer(title[:LONGEST])}


@lru_cache(maxsize=2**10)
def _side_called(word: str) -> str:
    """Also in another case or number, as many languages have it after "along"."""
    stems = ((side, own) for side in SIDES for own in _CALLED[side] if len(own.encode()) > 2)
    return next((side for side, own in stems if word == own or (len(own) > 4 and word[:-1] in (own, own[:-1]))), "")


def side_in(text: str, columns: Columns) -> Grain | None:
    """The one side of a part that the text names, by what this table calls its sides."""
    called = {"length": "length", "width": "width", **columns.called}
    said = [word for word in tokens(text) if _side_called(word)]
    found = {called.get(_side_called(word)) for word in [each for each in said if each not in words.WITH_WORDS] or said}
    return "length" if found == {"length"} else "width" if found == {"width"} else None


def direction_in(text: str, columns: Columns, vertical: Grain = "length") -> Grain | None:
    """The side that a word or a phrase such as "across the width" runs along. "none" is no direction at all."""
    word = fold(text)
    if word in words.VERTICAL or word in words.HORIZONTAL:
        return vertical if word in words.VERTICAL else OTHER_SIDE[vertical]
    if word in words.ALONG or word in words.ACROSS:
        return "length" if word in words.ALONG else "width"
    if side := side_in(text, columns):
        return OTHER_SIDE[side] if words.AGAINST_WORDS.occur_in(text) else side
    return "none" if word in words.NO_GRAIN else None
