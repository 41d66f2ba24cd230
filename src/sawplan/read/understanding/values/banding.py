"""Which edges of a part are banded: from four columns, from counts of long and short edges, or from one cell."""

from __future__ import annotations

import re
from unicodedata import normalize

from sawplan.model.parts import NO_EDGES, Edges
from sawplan.read import vocabulary as words
from sawplan.read.understanding.columns import Columns
from sawplan.read.understanding.data import Record
from sawplan.read.understanding.directions import side_in
from sawplan.read.understanding.headers import EDGE_COUNTS, EDGE_FIELDS, edge_place
from sawplan.read.understanding.values.cells import flag, read_cell, same_for_each_copy
from sawplan.read.vocabulary import CJK, EDGES, Words, fold, tokens

PLAIN_BAND = "band"
BANDING = {*EDGE_FIELDS, *EDGE_COUNTS.values(), "banding"}

_THICKNESS = re.compile(r"(?<![\d.,])\d(?:[.,]\d{1,2})?\s?(?:mm|мм|毫米)", re.IGNORECASE)
_COUNTS = {"1": 1, "2": 2} | dict.fromkeys(EDGES["one"], 1) | dict.fromkeys(EDGES["two"], 2)
_FILLERS = Words((*EDGES["filler"], *words.SIDE_WORDS, *words.BAND_WORDS))


def has_edges(columns: Columns) -> bool:
    return any(name in columns.at for name in (*EDGE_FIELDS, *EDGE_COUNTS.values()))


def edges_of(record: Record) -> Edges | None:
    """None if one cell for all four sides says something that is not understood."""
    if BANDING.isdisjoint(record.columns.at):
        return NO_EDGES
    if any(name in record.columns.at for name in EDGE_FIELDS):
        bands = [read_cell(record, name, lambda text: _band(text, record("banding"))) for name in EDGE_FIELDS]
    elif has_edges(record.columns):
        counts = [read_cell(record, name, _count) for name in EDGE_COUNTS.values()]
        bands = [(record("banding") or PLAIN_BAND) if count >= least else "" for count in counts for least in (1, 2)]
    elif not record("banding"):
        return NO_EDGES
    elif (found := read_cell(record, "banding", lambda text: bands_in(text, record.columns))) is None:
        return None
    else:
        bands = found
    first, second, third, fourth = bands
    return first, second, third, fourth


def _band(text: str, name: str) -> str:
    try:
        return (name or PLAIN_BAND) if flag(text) else ""
    except ValueError:
        return text


def edge_count(text: str) -> int | None:
    word = fold(text)
    return int(word) if word in ("0", "1", "2") else 0 if text != "=" and (not word or word in words.NO) else None


def _count(text: str) -> int:
    if (count := edge_count(text)) is None:
        raise ValueError("is not 0, 1 or 2")
    return count


def _along(side: str, count: int) -> list[str]:
    return [f"edge_{side[0]}{number}" for number in (1, 2)[:count]]


def _edges_in(phrase: str, columns: Columns) -> list[str] | None:
    """From "all", "none", "L1 W2", "2L-1W", "1 front side" or "2 long 1 short". None if it is about something else."""
    word, said = fold(phrase), tokens(phrase)
    if word in words.NO or any(word.startswith(no) and word[len(no) :] in _FILLERS for no in words.NO):
        return []
    if re.fullmatch("([lw][12])+", word):
        return [f"edge_{side}" for side in re.findall("..", word)]
    if counts := re.fullmatch(r"([012])\s?[x×]\s?([012])", phrase.strip()):  # long by short
        word = f"{counts[1]}l{counts[2]}w"
    if re.fullmatch("([012][lws]){1,2}", word):
        return [edge for n, side in re.findall("(.)(.)", word.replace("s", "w")) for edge in _along(side, int(n))]
    stem = next((word.removesuffix(end) for end in EDGES["band"] if word.endswith(end)), "")
    if place := edge_place(phrase) or (stem and edge_place(stem)):
        return [place]
    if any(word.startswith(own) for own in words.ALL if own >= CJK) or word in words.ALL:
        return list(EDGE_FIELDS)
    said = (*word,) if word >= CJK else said  # Chinese has no spaces
    found, count = [], 2
    for each in said:
        if each in _COUNTS:
            count = _COUNTS[each]
        elif place := edge_place(each):
            found.append(place)
        elif (side := side_in(each, columns)) and not (count == 1 and found[-1:] == _along(side, 1)):  # "1 front long"
            found, count = found + _along(side, count), 2
    is_all = any("".join(said[:end]) in words.ALL for end in (1, 2, 3))
    is_denied = any(each in words.NEGATIONS or (each in words.NO and len(each) > 1) for each in said)
    return None if is_denied or (is_all and found) else list(EDGE_FIELDS) if is_all else found or None


def _may_name_edges(phrase: str, columns: Columns) -> bool:
    """As "not the back", "2 sides" and a lone "F" do."""
    said = tokens(phrase)
    is_letter = len(fold(phrase)) == 1
    is_count = len(said) == 2 and said[0] in _COUNTS and said[1] in _FILLERS
    return is_letter or is_count or any(own in words.ALL or edge_place(own) or side_in(own, columns) for own in said)


def bands_in(text: str, columns: Columns) -> list[str] | None:
    """Each edge's band, from one cell. A remark beside what is said of the edges does no harm, if it names none."""
    whole = normalize("NFKC", same_for_each_copy(text))
    text = re.sub(r"\([^()]*\)", "", whole)
    if not fold(text) and "=" not in text:  # what is in brackets is then all that the cell says
        text = re.sub("[()]", " ", whole)
    thicknesses = _THICKNESS.findall(text)
    bands: list[tuple[str, str]] = []
    is_clear = not fold(text) and "=" not in text
    for phrase in re.split(r"(?<!\d),|,(?!\d)|[;+/&、]", text):
        own = _THICKNESS.findall(phrase) or thicknesses[-1:]
        phrase = _THICKNESS.sub(" ", phrase)
        edges = _edges_in(phrase, columns)
        if edges == [] and len(fold(phrase)) == 1 < len(fold(text)):  # beside others, "F" is no "false"
            return None
        if edges is not None:
            bands, is_clear = bands + [(edge, own[0] if own else PLAIN_BAND) for edge in edges], True
        elif _may_name_edges(phrase, columns):
            return None
    # "Front" and "bottom" are both the first long edge. With "top" as well, top and bottom are the two ends.
    if [edge for edge, _ in bands] in (["edge_l1", "edge_l2", "edge_l1"], ["edge_l1", "edge_l1", "edge_l2"]):
        bands = list(zip(("edge_l1", "edge_w1", "edge_w2"), (band for _, band in bands), strict=True))
    return [dict(bands).get(edge, "") for edge in EDGE_FIELDS] if is_clear and len(dict(bands)) == len(bands) else None
