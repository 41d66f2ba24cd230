"""What one header cell says: a field, whether the size is sawn or finished, and a unit."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from sawplan.read.vocabulary import FILLERS, FINISHED, HEADERS, SAWN, UNITS, fold

SIDES = ("length", "width", "height", "depth")
MEASURED = (*SIDES, "size", "thickness")
LONGEST = 200

_FIELDS: dict[str, tuple[str, int]] = {}
for _field, _names in HEADERS.items():
    for _rank, _name in enumerate(_names):
        _FIELDS.setdefault(_name, (_field, _rank))
_QUALIFIERS = [
    (word, kind) for kind, words in (("sawn", SAWN), ("finished", FINISHED), ("", FILLERS)) for word in words
]
_BRACKETS = re.compile(r"[(\[{].*?([)\]}]|$)", re.DOTALL)
_WORDS = re.compile(r"[^\W\d_]+|\d+|#")


class Header(NamedTuple):
    field: str = ""
    rank: int = 0  # lower wins
    state: str = ""  # "sawn" or "finished"
    unit: str = ""


def _look_up(name: str, depth: int = 2) -> Header | None:
    if name in _FIELDS:
        return Header(*_FIELDS[name])
    for word, state in _QUALIFIERS if depth else ():
        for rest in (name.removeprefix(word), name.removesuffix(word)):
            found = _look_up(rest, depth - 1) if rest and rest != name else None
            if found and (not state or found.field in MEASURED):
                return found._replace(state=found.state or state)
    return None


@lru_cache(maxsize=2**12)
def recognise(text: str) -> Header:
    if len(text) > LONGEST:
        return Header()
    text = re.sub("(?<=[a-z])(?=[A-Z])|(?<=[a-z])(?=[\u4e00-\u9fff])|(?<=[\u4e00-\u9fff])(?=[a-z毫厘英])", " ", text)
    text = unicodedata.normalize("NFKC", re.sub(r'["″”]\s*[)\]]?\s*$', " inch", text).replace("№", "no"))
    words = [fold(word) for word in _WORDS.findall(text)]
    units = [UNITS[word] for word in words if word in UNITS]
    unit = units[-1] if units else ""  # the last, as in "Length in mm"
    outside = [fold(word) for word in _WORDS.findall(_BRACKETS.sub(" ", text))]
    no_units = [[word for word in some if word not in UNITS and word not in ("en", "в")] for some in (words, outside)]
    # Bilingual headers such as "长度/Length" count by either half.
    halves = [fold(_BRACKETS.sub("", half)) for half in re.split("[/\n,]", text)]
    for name in ("".join(words), *map("".join, no_units), *(halves if len(halves) > 1 else ())):
        if found := _look_up(name):
            is_priced_by_area = found.field == "cost" and unit
            return Header() if is_priced_by_area else found._replace(unit=unit if found.field in MEASURED else "")
    return Header(unit=unit)


def stated_unit(text: str) -> str:
    """The unit that a title such as "All sizes in cm" states. "Birch 18 mm" states none."""
    text = unicodedata.normalize("NFKC", text[:LONGEST])
    for match in re.finditer(r"(?:\b(?:in|en|в)\s+|[(\[:=]\s*|^\s*)([^\W\d_]+)\s*(?:[)\].,;]|$)", text, re.IGNORECASE):
        if unit := UNITS.get(fold(match[1])):
            return unit
    return ""
