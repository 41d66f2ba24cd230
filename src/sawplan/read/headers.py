"""A title may name a field, say whether a size is sawn or finished, and state a unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache

from sawplan.read.grid.json_list import OUTER
from sawplan.read.limits import LONGEST_TITLE
from sawplan.read.mapping import EDGE_COUNTS, EDGE_FIELDS, IGNORED, SIDES, TRIM_FIELDS, Header
from sawplan.read.vocabulary import (
    BAND_WORDS,
    CJK,
    EDGES,
    HARDWARE_WORDS,
    HEADERS,
    QUALIFIERS,
    SIDE_WORDS,
    UNITS,
    Words,
    fold,
    tokens,
)

MEASURED = (*SIDES, "size", "thickness", "oversize", "trim", *TRIM_FIELDS)

_PLACES = {word: f"edge_{side}" for side in ("w2", "w1", "l2", "l1") for word in EDGES[side]}
_PLACES |= {word: field for side, field in EDGE_COUNTS.items() for word in (*HEADERS[side], *EDGES[field])}
_TRIMS = dict(zip(EDGE_FIELDS, TRIM_FIELDS, strict=True))
_FIELDS = {word: (field, rank) for field, words in reversed(HEADERS.items()) for rank, word in enumerate(words)}
_FIELDS |= {word: (field, 1) for field in EDGE_FIELDS for word in EDGES[f"{field[-2:]}_alone"]}
_STATES = {word: "" if kind == "filler" else kind for kind, words in reversed(QUALIFIERS.items()) for word in words}
_QUALIFIER_RANKS = {word: rank for rank, word in enumerate(word for words in QUALIFIERS.values() for word in words)}
_BAND_RANKS = {word: rank for rank, word in enumerate(EDGES["band"])}
_TRIM_RANKS = {word: rank for rank, word in enumerate(HEADERS["trim"])}
_HINTS = {field: Words(word for word in words if len(word.encode()) > 2) for field, words in HEADERS.items()}
_UNIT_LABELS = {*HEADERS["unit"], *HEADERS["size"], *(word + "es" for word in HEADERS["unit"])}
_BRACKETS = re.compile(r"[(\[{].*?([)\]}]|$)", re.DOTALL)
_AXES = {"a": 0, "а": 0, "x": 0, "х": 0, "1": 0, "b": 1, "б": 1, "в": 1, "y": 1, "у": 1, "2": 1, "c": 2, "z": 2, "3": 2}


def _affixes(name: str, words: Mapping[str, int]) -> list[tuple[str, str]]:
    """Return each of the words that the name starts or ends with, in their order, with the rest of the name."""
    halves = [(name[:place], name[place:]) for place in range(1, len(name))]
    pairs = [pair for pair in halves if pair[0] in words] + [pair[::-1] for pair in halves if pair[1] in words]
    return sorted(pairs, key=lambda pair: words[pair[0]])


def _with_place(name: str) -> Header | None:
    """Recognise banding or trim on one side, as in "Edge top" or "LEFT_TRIM"."""
    fields = [_PLACES.get(place) for _, place in _affixes(name, _BAND_RANKS)]
    fields += [_TRIMS.get(_PLACES.get(place, "")) for _, place in _affixes(name, _TRIM_RANKS)]
    return next((Header(field) for field in fields if field), None)


def _look_up(name: str, words: Sequence[str], depth: int = 2) -> Header | None:
    header = Header(*_FIELDS[name]) if name in _FIELDS else _with_place(name)
    if header and header.field not in IGNORED:
        return header
    for word, rest in _affixes(name, _QUALIFIER_RANKS) if depth else ():
        if len(word.encode()) <= 2 and word not in (*words, "of"):  # Two letters start too many other words.
            continue
        inner, state = _look_up(rest, words, depth - 1), _STATES[word]
        if inner and (not state or inner.field in MEASURED) and not (header and inner.field != "size"):
            return inner._replace(state=inner.state or state)
    return header


def _words(text: str) -> tuple[str, ...]:
    return tokens(re.sub(r'["″”]\s*[)\]]?\s*$', " inch", text))


def _without_units(words: Sequence[str]) -> list[str]:
    """Leave out the units, and the "in" of "en mm", though a first "en" is Turkish for the width."""
    return [word for place, word in enumerate(words) if word not in UNITS and not (place and word in ("en", "в"))]


@lru_cache(maxsize=2**12)
def recognise(text: str) -> Header:
    if len(text) > LONGEST_TITLE or text.startswith(OUTER):
        return Header()
    words = _words(text)
    units = [UNITS[word] for word in words if word in UNITS]
    unit = units[-1] if units else ""  # It is the last, as in "Length in mm".
    plain = unicodedata.normalize("NFKC", text)
    outside = _words(_BRACKETS.sub(" ", plain))
    # Bilingual headers such as "长度/Length" count by either half.
    halves = [_words(_BRACKETS.sub("", half)) for half in re.split("[/\n,]", plain)]
    tries = [words, _without_units(words), _without_units(outside), *(halves if len(halves) > 1 else ())]
    for name in map("".join, tries):
        if header := _look_up(name, words):
            is_by_measure = (header.field == "cost" and unit) or (header.field == "banding" and unit in ("m", "ft"))
            return Header("other") if is_by_measure else header._replace(unit=unit if header.field in MEASURED else "")
    return Header(unit=unit)


def axis_of(text: str) -> int | None:
    """Return 0, 1 or 2 for a side that has only a letter or a number, as in "A mm", "1. Maß" or "dim_z"."""
    words = _without_units(_words(_BRACKETS.sub(" ", text[:LONGEST_TITLE])))
    if len(words) == 1 and len(words[0]) == 2 and words[0][0] in "dsl" and words[0][1] in "xyz":
        words = [words[0][1]]
    marks = [word for word in words if word in _AXES]
    rest = "".join(word for word in words if word not in _AXES)
    header = _look_up(rest, words)
    is_side = rest in SIDE_WORDS or rest in _STATES or (header and header.field in ("size", "length"))
    return _AXES[marks[0]] if len(marks) == 1 and (is_side or not (rest or marks[0].isdigit())) else None


def state_of(text: str) -> str:
    """Return "sawn" or "finished" for a title that says no more than that."""
    return _STATES.get("".join(_without_units(_words(text))), "")


def edge_place(text: str) -> str:
    """Return the edge that a word such as "top" or "Largo 1" would mean, if it is about banding."""
    field = _PLACES.get(fold(text), "")
    return field if field in EDGE_FIELDS else ""


@lru_cache(maxsize=2**10)
def hints(text: str) -> frozenset[str]:
    """Return the fields that any word of a title names. What is about banding or hardware is about nothing else."""
    text = text[:LONGEST_TITLE].removeprefix(OUTER)
    if BAND_WORDS.occur_in(text):
        return frozenset(["banding"])
    if HARDWARE_WORDS.occur_in(text):
        return frozenset(["other"])
    last = "".join(_without_units(_words(text)))[-1:]  # A Chinese title may end in a word of one character.
    return frozenset(
        field for field, words in _HINTS.items() if words.occur_in(text) or (last >= CJK and last in words)
    )


def stated_unit(text: str) -> str:
    """Return the unit that a line such as "All sizes in cm" states. "Birch 18 mm" states none."""
    text = unicodedata.normalize("NFKC", text[:LONGEST_TITLE])
    for match in re.finditer(r"(?:\b(?:in|en|в)\s+|[(\[:=]\s*|^\s*)([^\W\d_]+)\s*(?:[)\].,;]|$)", text, re.IGNORECASE):
        if unit := UNITS.get(fold(match[1])):
            return unit
    words = tokens(text)
    return UNITS.get(words[1], "") if len(words) > 1 and words[0] in _UNIT_LABELS and ":" in text else ""
