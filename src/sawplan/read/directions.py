"""Grain and banding share the words for a part's sides, and for directions along them."""

from __future__ import annotations

import re
from functools import lru_cache

from sawplan.model.parts import Grain
from sawplan.read import vocabulary as words
from sawplan.read.limits import LONGEST_TITLE
from sawplan.read.mapping import EDGE_COUNTS, SIDES, Columns
from sawplan.read.vocabulary import EDGES, HEADERS, fold, tokens

OTHER_SIDE: dict[str, Grain] = {"length": "width", "width": "length"}

_CODE = r"(?<![^\s,;(\[/|])([^\s,;(\[]{1,2})\s*(?:[=:]|\s[-–]\s|(?<=\d)[-– ](?=[^\W\d]))\s*"
_LEGEND = re.compile(rf"{_CODE}(.+?)(?=[\s,;/|]+{_CODE}|[)\]]|$)")
_NO_DECIMALS = re.compile(r"(?<=\d)[.,]00?$")
_CALLED = {side: (*HEADERS[side], *EDGES.get(EDGE_COUNTS.get(side, ""), ())) for side in SIDES}


def legend_of(title: str) -> dict[str, str]:
    """Read the codes that a title explains, as in "Grain (0 = any, 1 = along the height)"."""
    return {match[1].casefold(): match[2].strip() for match in _LEGEND.finditer(title[:LONGEST_TITLE])}


def meaning_in(legend: dict[str, str], cell: str) -> str:
    """Return what a cell's code stands for, or else the cell. A program may have saved the code 1 as 1.0."""
    return legend.get(_NO_DECIMALS.sub("", cell.casefold()), cell)


@lru_cache(maxsize=2**10)
def _side_called(word: str) -> str:
    """Return the side that a word names, also in another case or number, as many languages have it after "along"."""
    names = ((side, name) for side in SIDES for name in _CALLED[side] if len(name.encode()) > 2)
    return next(
        (side for side, name in names if word == name or (len(name) > 4 and word[:-1] in (name, name[:-1]))), ""
    )


def side_in(text: str, columns: Columns) -> Grain | None:
    """Return the one side of a part that the text names, by what this table calls its sides."""
    called = {"length": "length", "width": "width", **columns.called}
    names = [word for word in tokens(text) if _side_called(word)]
    names = [name for name in names if name not in words.WITH_WORDS] or names
    named = {called.get(_side_called(name)) for name in names}
    return "length" if named == {"length"} else "width" if named == {"width"} else None


def direction_in(text: str, columns: Columns) -> Grain | None:
    """Return the side that a word or a phrase such as "across the width" runs along. "none" is no direction at all."""
    word = fold(text)
    if word in words.VERTICAL or word in words.HORIZONTAL:
        return columns.vertical_grain if word in words.VERTICAL else OTHER_SIDE[columns.vertical_grain]
    if word in words.ALONG or word in words.ACROSS:
        return "length" if word in words.ALONG else "width"
    if side := side_in(text, columns):
        return OTHER_SIDE[side] if words.AGAINST_WORDS.occur_in(text) else side
    return "none" if word in words.NO_GRAIN else None
