"""Which edges of a part are banded: from four columns, from counts of long and short edges, or from one cell."""

from __future__ import annotations

import re

from sawplan.model.parts import NO_EDGES, Edges
from sawplan.read import vocabulary as words
from sawplan.read.understanding.cells import flag, read_cell, same_for_each_copy
from sawplan.read.understanding.columns import Columns
from sawplan.read.understanding.data import Record
from sawplan.read.understanding.headers import EDGE_COUNTS, EDGE_FIELDS, edge_place
from sawplan.read.vocabulary import fold, tokens

PLAIN_BAND = "band"
_ANY_BANDING = {*EDGE_FIELDS, *EDGE_COUNTS.values(), "banding"}


def has_edges(columns: Columns) -> bool:
    return any(name in columns.at for name in (*EDGE_FIELDS, *EDGE_COUNTS.values()))


def edges_of(record: Record) -> Edges | None:
    """None if one cell for all four sides says something that is not understood."""
    if _ANY_BANDING.isdisjoint(record.columns.at):
        return NO_EDGES
    if any(name in record.columns.at for name in EDGE_FIELDS):
        bands = [read_cell(record, name, lambda text: _band(text, record("banding"))) for name in EDGE_FIELDS]
    elif has_edges(record.columns):
        counts = [read_cell(record, name, _count) for name in EDGE_COUNTS.values()]
        bands = [(record("banding") or PLAIN_BAND) if count >= least else "" for count in counts for least in (1, 2)]
    elif not record("banding"):
        return NO_EDGES
    elif (sides := read_cell(record, "banding", banded_sides)) is None:
        return None
    else:
        bands = [PLAIN_BAND if is_banded else "" for is_banded in sides]
    first, second, third, fourth = bands
    return first, second, third, fourth


def _band(text: str, name: str) -> str:
    try:
        return (name or PLAIN_BAND) if flag(text) else ""
    except ValueError:
        return text


def _count(text: str) -> int:
    if fold(text) not in ("", "0", "1", "2"):
        raise ValueError("is not 0, 1 or 2")
    return int(fold(text) or 0)


def banded_sides(text: str) -> list[bool] | None:
    """From "all", "L1 W2", "top, left", or counts of long and short sides such as "2L-1W"."""
    text = same_for_each_copy(text)
    word = fold(text)
    if word in words.ALL:
        return [True] * 4
    first = next(iter(tokens(text)), "")
    if not word or word in words.NO or (first in words.NO and len(first) > 1 and words.BAND_WORDS.occur_in(text)):
        return [False] * 4
    if re.fullmatch("([lw][12])+", word):
        return [side in word for side in ("l1", "l2", "w1", "w2")]
    if re.fullmatch("([012][lws]){1,2}", word):
        counts = {side.replace("s", "w"): int(count) for count, side in re.findall("(.)(.)", word)}
        return [counts.get(side, 0) >= least for side in "lw" for least in (1, 2)]
    places = [edge_place(piece) for piece in re.split(r"[,;+/&]| and ", text)]
    # "Front" and "bottom" are both taken as the first long edge, so together they say nothing clear.
    return [name in places for name in EDGE_FIELDS] if all(places) and len(set(places)) == len(places) else None
