"""A part's banded edges come from four columns, from counts of long and short edges, or from one cell."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import cast
from unicodedata import normalize

from sawplan.model.parts import NO_EDGES, Edges
from sawplan.read import vocabulary as words
from sawplan.read.apply.cells import flag, read_cell, same_for_each_copy
from sawplan.read.directions import side_in
from sawplan.read.headers import edge_place
from sawplan.read.mapping import EDGE_COUNTS, EDGE_FIELDS, UPRIGHT_EDGES, Columns
from sawplan.read.records import Record
from sawplan.read.vocabulary import CJK, EDGES, Words, fold, tokens

PLAIN_BAND = "band"

_THICKNESS = re.compile(r"(?<![\d.,])\d(?:[.,]\d{1,2})?\s?(?:mm|мм|毫米)", re.IGNORECASE)
_NO_BAND = re.compile("[A-Za-z]+_00")  # Where ABS_08 is 0.8 mm thick, this is the code of a bare edge.
_COUNTS = {"1": 1, "2": 2} | dict.fromkeys(EDGES["one"], 1) | dict.fromkeys(EDGES["two"], 2)
_FILLERS = Words((*EDGES["filler"], *words.SIDE_WORDS, *words.BAND_WORDS))


def has_edges(columns: Columns) -> bool:
    return any(role in columns.places for role in (*EDGE_FIELDS, *EDGE_COUNTS.values()))


def edges_of(record: Record) -> Edges | None:
    """Return each edge's band, or None if one cell for all four sides says something that is not understood."""
    columns, name = record.columns, record("banding")
    bands: Sequence[str] | None = NO_EDGES
    if not columns.places.keys().isdisjoint(EDGE_FIELDS):
        bands = [read_cell(record, role, lambda text: _band(text, name)) for role in EDGE_FIELDS]
    elif has_edges(columns):
        counts = [read_cell(record, role, _count) for role in EDGE_COUNTS.values()]
        bands = [(name or PLAIN_BAND) if count >= least else "" for count in counts for least in (1, 2)]
    elif name:
        bands = read_cell(record, "banding", lambda text: bands_in(text, columns))
    return cast(Edges, tuple(bands)) if bands else None


def _says_none(word: str) -> bool:
    """Tell whether a folded cell is like "no", "no edge" or "raw"."""
    is_denied = any(word.startswith(no) and word[len(no) :] in _FILLERS for no in words.NO)
    return is_denied or word in words.NO or word in EDGES["bare"]


def _band(text: str, name: str) -> str:
    try:
        return (name or PLAIN_BAND) if flag(text) else ""
    except ValueError:
        return "" if _NO_BAND.fullmatch(text) or _says_none(fold(text)) else text


def edge_count(text: str) -> int | None:
    word = fold(text)
    return int(word) if word in ("0", "1", "2") else 0 if text != "=" and (not word or word in words.NO) else None


def _count(text: str) -> int:
    if (count := edge_count(text)) is None:
        raise ValueError("is not 0, 1 or 2")
    return count


def _along(side: str, count: int) -> list[str]:
    return [f"edge_{side[0]}{number}" for number in (1, 2)[:count]]


def _words_of(phrase: str) -> tuple[str, ...]:
    """Return a phrase's words, but not the "on" of "iron-on", which is also Turkish for the front."""
    return tokens(re.sub(r"(?<=\w)[- ]on\b", "", phrase))


def _edges_in(phrase: str, columns: Columns) -> list[str] | None:
    """Read "all", "none", "L1 W2", "2L-1W", "1 front side" or "2 long 1 short". Anything else gives None."""
    word, pieces = fold(phrase), _words_of(phrase)
    if _says_none(word):
        return []
    if re.fullmatch("([lw][12])+", word):
        return [f"edge_{side}" for side in re.findall("..", word)]
    if counts := re.fullmatch(r"([012])\s?[x×]\s?([012])", phrase.strip()):  # The long edges come first.
        word = f"{counts[1]}l{counts[2]}w"
    if re.fullmatch("([012][lws]){1,2}", word):
        return [edge for n, side in re.findall("(.)(.)", word.replace("s", "w")) for edge in _along(side, int(n))]
    stem = next((word.removesuffix(end) for end in EDGES["band"] if word.endswith(end)), "")
    if place := edge_place(phrase) or (stem and edge_place(stem)):
        return [place]
    if any(word.startswith(whole) for whole in words.ALL if whole >= CJK) or word in words.ALL:
        return list(EDGE_FIELDS)
    pieces = (*word,) if word >= CJK else pieces  # Chinese has no spaces
    edges, count = [], 2
    for piece in pieces:
        if piece in _COUNTS:
            count = _COUNTS[piece]
        elif place := edge_place(piece):
            edges.append(place)
        elif (side := side_in(piece, columns)) and not (count == 1 and edges[-1:] == _along(side, 1)):  # "1 front long"
            edges, count = edges + _along(side, count), 2
    is_all = any("".join(pieces[:end]) in words.ALL for end in (1, 2, 3))
    is_denied = any(piece in words.NEGATIONS or (piece in words.NO and len(piece) > 1) for piece in pieces)
    return None if is_denied or (is_all and edges) else list(EDGE_FIELDS) if is_all else edges or None


def _may_name_edges(phrase: str, columns: Columns) -> bool:
    """Tell whether a phrase may be about edges, as "not the back", "2 sides" and a lone "F" are."""
    pieces = tokens(phrase)
    is_letter = len(fold(phrase)) == 1
    is_count = len(pieces) == 2 and pieces[0] in _COUNTS and pieces[1] in _FILLERS
    return (
        is_letter
        or is_count
        or any(word in words.ALL or edge_place(word) or side_in(word, columns) for word in _words_of(phrase))
    )


def bands_in(text: str, columns: Columns) -> list[str] | None:
    """Read each edge's band from one cell. A remark in it does no harm, if that names no edge."""
    whole = normalize("NFKC", same_for_each_copy(text))
    text = re.sub(r"\([^()]*\)", "", whole)
    if not fold(text) and "=" not in text:  # What is in brackets is then all that the cell says.
        text = re.sub("[()]", " ", whole)
    thicknesses = _THICKNESS.findall(text)
    bands: list[tuple[str, str]] = []
    is_clear = not fold(text) and "=" not in text
    for phrase in re.split(r"(?<!\d),|,(?!\d)|[;+/&、·]", text):
        stated = _THICKNESS.findall(phrase) or thicknesses[-1:]
        phrase = _THICKNESS.sub(" ", phrase)
        edges = _edges_in(phrase, columns)
        # An "F" may be the front, and so may any other letter that would be a no by itself.
        if edges == [] and (fold(phrase) == "f" or len(fold(phrase)) == 1 < len(fold(text))):
            return None
        if edges is not None:
            bands, is_clear = bands + [(edge, stated[0] if stated else PLAIN_BAND) for edge in edges], True
        elif _may_name_edges(phrase, columns):
            return None
    # "Front" and "bottom" are both the first long edge. With "top" as well, top and bottom are the two ends.
    if [edge for edge, _ in bands] in (["edge_l1", "edge_l2", "edge_l1"], ["edge_l1", "edge_l1", "edge_l2"]):
        bands = list(zip(("edge_l1", "edge_w1", "edge_w2"), (band for _, band in bands), strict=True))
    names_upright_edge = any(edge_place(word) in EDGE_FIELDS[2:] and len(word) > 2 for word in tokens(text))
    if names_upright_edge and columns.called.get("height") == "length":
        bands = [(UPRIGHT_EDGES[edge], band) for edge, band in bands]
    by_edge = dict(bands)
    return [by_edge.get(edge, "") for edge in EDGE_FIELDS] if is_clear and len(by_edge) == len(bands) else None
