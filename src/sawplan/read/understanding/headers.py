"""What one header cell says: a field, whether the size is sawn or finished, and a unit."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from sawplan.read.tables.json_list import OUTER
from sawplan.read.vocabulary import (
    BAND_WORDS,
    CJK,
    EDGES,
    HARDWARE_WORDS,
    HEADERS,
    LANGUAGES,
    QUALIFIERS,
    SIDE_WORDS,
    UNITS,
    Language,
    Words,
    fold,
    tokens,
)

SIDES = ("length", "width", "height", "depth")
TRIM_FIELDS = ("trim_bottom", "trim_top", "trim_left", "trim_right")
MEASURED = (*SIDES, "size", "thickness", "oversize", "trim", *TRIM_FIELDS)
EDGE_FIELDS = ("edge_l1", "edge_l2", "edge_w1", "edge_w2")
EDGE_COUNTS = {"length": "long_edges", "width": "short_edges"}
IGNORED = ("area", "note", "group", "other", "placement")  # known, and of no use to a plan
LONGEST = 200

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


class Header(NamedTuple):
    field: str = ""
    rank: int = 0  # lower wins
    state: str = ""  # "sawn" or "finished"
    unit: str = ""


_OPENCUTLIST = {
    "number": Header("id"),
    "name": Header("name"),
    "count": Header("quantity"),
    **{f"cutting_{side}": Header(side, state="sawn") for side in ("length", "width", "thickness")},
    **{f"bbox_{side}": Header(side) for side in ("length", "width", "thickness")},
    "final_area": Header("area"),
    "material_type": Header("material_type"),
    "material_name": Header("material"),
    "edge_ymin": Header("edge_l1"),
    "edge_ymax": Header("edge_l2"),
    "edge_xmin": Header("edge_w1"),
    "edge_xmax": Header("edge_w2"),
}
LEAST_OPENCUTLIST = 7  # columns that must match for a header to be its export


def _affixes(name: str, words: Mapping[str, int]) -> list[tuple[str, str]]:
    """Each of the words that the name starts or ends with, in their order, and the rest of the name."""
    halves = [(name[:at], name[at:]) for at in range(1, len(name))]
    found = [pair for pair in halves if pair[0] in words] + [pair[::-1] for pair in halves if pair[1] in words]
    return sorted(found, key=lambda pair: words[pair[0]])


def _with_place(name: str) -> Header | None:
    """Banding or trim on one side: "Edge top", "LEFT_TRIM"."""
    fields = [_PLACES.get(place) for _, place in _affixes(name, _BAND_RANKS)]
    fields += [_TRIMS.get(_PLACES.get(place, "")) for _, place in _affixes(name, _TRIM_RANKS)]
    return next((Header(field) for field in fields if field), None)


def _look_up(name: str, words: Sequence[str], depth: int = 2) -> Header | None:
    found = Header(*_FIELDS[name]) if name in _FIELDS else _with_place(name)
    if found and found.field not in IGNORED:
        return found
    for word, rest in _affixes(name, _QUALIFIER_RANKS) if depth else ():
        if len(word.encode()) <= 2 and word not in (*words, "of"):  # two letters start too many other words
            continue
        inner, state = _look_up(rest, words, depth - 1), _STATES[word]
        if inner and (not state or inner.field in MEASURED) and not (found and inner.field != "size"):
            return inner._replace(state=inner.state or state)
    return found


def _words(text: str) -> tuple[str, ...]:
    return tokens(re.sub(r'["″”]\s*[)\]]?\s*$', " inch", text))


def _without_units(words: Sequence[str]) -> list[str]:
    """Also without the "in" of "en mm", though a first "en" is Turkish for the width."""
    return [word for at, word in enumerate(words) if word not in UNITS and not (at and word in ("en", "в"))]


@lru_cache(maxsize=2**12)
def recognise(text: str) -> Header:
    if len(text) > LONGEST or text.startswith(OUTER):
        return Header()
    words = _words(text)
    units = [UNITS[word] for word in words if word in UNITS]
    unit = units[-1] if units else ""  # the last, as in "Length in mm"
    plain = unicodedata.normalize("NFKC", text)
    outside = _words(_BRACKETS.sub(" ", plain))
    # Bilingual headers such as "长度/Length" count by either half.
    halves = [_words(_BRACKETS.sub("", half)) for half in re.split("[/\n,]", plain)]
    tries = [words, _without_units(words), _without_units(outside), *(halves if len(halves) > 1 else ())]
    for name in map("".join, tries):
        if found := _look_up(name, words):
            is_by_measure = (found.field == "cost" and unit) or (found.field == "banding" and unit in ("m", "ft"))
            return Header("other") if is_by_measure else found._replace(unit=unit if found.field in MEASURED else "")
    return Header(unit=unit)


def recognise_row(cells: Sequence[str]) -> list[Header]:
    """OpenCutList's translations are not always what their words mean, so its exports go by their own table."""
    headers = [recognise(cell) for cell in cells]
    if len(cells) < LEAST_OPENCUTLIST:
        return headers
    folded = [fold(cell[:LONGEST]) for cell in cells]
    exports = [_opencutlist(folded, language) for language in LANGUAGES]
    if not (best := max(exports, key=len)):
        return headers
    return [best.get(at) or header._replace(rank=header.rank + 1) for at, header in enumerate(headers)]


def _opencutlist(titles: Sequence[str], language: Language) -> dict[int, Header]:
    """Empty unless enough match, among them its own name for the sawn length. Hebrew has one name for both lengths."""
    places: dict[str, int] = {}
    for key in _OPENCUTLIST:
        words = language.words("opencutlist", key)
        free = (at for at, title in enumerate(titles) if title in words and at not in places.values())
        if (at := next(free, None)) is not None:
            places[key] = at
    is_plain = "cutting_length" in places and titles[places["cutting_length"]] in HEADERS["length"]
    has_own_names = "cutting_length" in places and ("bbox_length" in places or not is_plain)
    if len(places) < LEAST_OPENCUTLIST or not (has_own_names or ("edge_ymin" in places and not is_plain)):
        return {}
    if not has_own_names and titles[places.get("material_type", 0)] in HEADERS["type"]:
        places.pop("material_type", None)
    return {at: _OPENCUTLIST[key] for key, at in places.items()}


def axis_of(text: str) -> int | None:
    """0, 1 or 2 for a side that has only a letter or number: "A mm", "Side B", "1. Maß", "dim_z"."""
    words = _without_units(_words(_BRACKETS.sub(" ", text[:LONGEST])))
    if len(words) == 1 and len(words[0]) == 2 and words[0][0] in "dsl" and words[0][1] in "xyz":
        words = [words[0][1]]
    marks = [word for word in words if word in _AXES]
    rest = "".join(word for word in words if word not in _AXES)
    found = _look_up(rest, words)
    is_side = rest in SIDE_WORDS or rest in _STATES or (found and found.field in ("size", "length"))
    return _AXES[marks[0]] if len(marks) == 1 and (is_side or not (rest or marks[0].isdigit())) else None


def state_of(text: str) -> str:
    """ "sawn" or "finished", for a header that says no more than that."""
    return _STATES.get("".join(_without_units(_words(text))), "")


def edge_place(text: str) -> str:
    """The edge that a word such as "top" or "Largo 1" would mean, if it is about banding."""
    field = _PLACES.get(fold(text), "")
    return field if field in EDGE_FIELDS else ""


@lru_cache(maxsize=2**10)
def hints(text: str) -> frozenset[str]:
    """The fields that any word of a header names. What is about banding or hardware is about nothing else."""
    text = text[:LONGEST].removeprefix(OUTER)
    if BAND_WORDS.occur_in(text):
        return frozenset(["banding"])
    if HARDWARE_WORDS.occur_in(text):
        return frozenset(["other"])
    name = "".join(_without_units(_words(text)))
    return frozenset(field for field, words in _HINTS.items() if words.occur_in(text) or _is_part_of(name, words))


def _is_part_of(name: str, words: Words) -> bool:
    """A word cut short, as in "Quan"; or a Chinese header that ends in a word of one character."""
    if name[-1:] >= CJK:
        return name[-1] in words
    return len(name) >= 4 and name not in _FIELDS and any(word.startswith(name) for word in words)


def stated_unit(text: str) -> str:
    """The unit that a title such as "All sizes in cm" states. "Birch 18 mm" states none."""
    text = unicodedata.normalize("NFKC", text[:LONGEST])
    for match in re.finditer(r"(?:\b(?:in|en|в)\s+|[(\[:=]\s*|^\s*)([^\W\d_]+)\s*(?:[)\].,;]|$)", text, re.IGNORECASE):
        if unit := UNITS.get(fold(match[1])):
            return unit
    words = tokens(text)
    return UNITS.get(words[1], "") if len(words) > 1 and words[0] in _UNIT_LABELS and ":" in text else ""
