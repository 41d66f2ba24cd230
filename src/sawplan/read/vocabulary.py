"""The words of every file in `languages/` are matched all at once.

Letter case, accents, spaces and punctuation do not count. Where a list has two columns for one field, the earlier
word wins.
"""

from __future__ import annotations

import re
import tomllib
import unicodedata
from functools import lru_cache
from importlib.resources import files
from itertools import pairwise
from typing import Any

FIRST = ("en", "zh", "de", "fr", "es", "it", "ru")  # Their words come first, and the others follow by name.

CJK = "\u2e80"  # From here on, scripts have no spaces between words.
DASHES = ("-", "–", "—")

_NOT_A_LETTER = re.compile(r"[^\w#|]|_")
_TOKEN = re.compile(r"[^\W\d_]+|\d+|#")
_CAMEL = re.compile("(?<=[a-z])(?=[A-Z])|(?<=[a-z])(?=[\u4e00-\u9fff])|(?<=[\u4e00-\u9fff])(?=[a-z毫厘英])")


def _bare(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.replace("№", "no").replace("º", "")).casefold()
    return _NOT_A_LETTER.sub("", text).replace("ł", "l").replace("đ", "d").replace("ı", "i").replace("ø", "o")


@lru_cache(maxsize=2**14)
def fold(text: str) -> str:
    return _bare(text).replace("|", "")


@lru_cache(maxsize=2**14)
def tokens(text: str) -> tuple[str, ...]:
    """Return the words and numbers of a text, folded. "partName" is two words."""
    return tuple(map(fold, _TOKEN.findall(unicodedata.normalize("NFKC", _CAMEL.sub(" ", text).replace("№", "no")))))


def _languages() -> list[dict[str, Any]]:
    folder = files("sawplan.read") / "languages"
    names = dict.fromkeys([*(f"{code}.toml" for code in FIRST), *sorted(file.name for file in folder.iterdir())])
    return [tomllib.loads((folder / name).read_text(encoding="utf-8")) for name in names if name.endswith(".toml")]


_LANGUAGES = _languages()


def _table(name: str) -> dict[str, tuple[str, ...]]:
    """Join one table of all languages. Each key has its folded words in their order."""
    table: dict[str, list[str]] = {}
    for language in _LANGUAGES:
        for key, words in language.get(name, {}).items():
            table.setdefault(key, []).extend(filter(None, _bare(words).split("|")))
    return {key: tuple(dict.fromkeys(words)) for key, words in table.items()}


class Words(frozenset[str]):
    def occur_in(self, text: str) -> bool:
        """Look for each word or its plural. A long word, or one of a script without spaces, may be inside another."""
        if any(token in self or token.removesuffix("s") in self for token in tokens(text)):
            return True
        folded = fold(text)
        return any(word in folded for word in _findable(self))

    def found_in(self, text: str) -> set[str]:
        """Return the words that occur in the text, and the phrases that are spelt by two of its words in a row."""
        words, folded = tokens(text), fold(text)
        spelt = {*words, *(first + second for first, second in pairwise(words))}
        return spelt.intersection(self) | {word for word in _findable(self) if word in folded}


@lru_cache(maxsize=128)
def _findable(words: Words) -> list[str]:
    return [word for word in words if len(word) >= 6 or (word >= CJK and len(word) > 1) or _is_korean(word)]


def _is_korean(word: str) -> bool:
    return "\u1100" <= word < "\u1200" and len(word) > 3  # Folding parts a syllable into two or three letters.


HEADERS = _table("headers")
EDGES = _table("edges")
QUALIFIERS = _table("qualifiers")
UNITS = {word: unit for unit, words in _table("units").items() for word in words}

_VALUES = {key: Words(words) for key, words in _table("values").items()}
YES, NO, NOT_APPLICABLE = _VALUES["yes"], _VALUES["no"], _VALUES["not_applicable"]
ALONG, ACROSS = _VALUES["along"], _VALUES["across"]
VERTICAL, HORIZONTAL = _VALUES["vertical"], _VALUES["horizontal"]
NO_GRAIN, AS_MATERIAL = _VALUES["no_grain"], _VALUES["as_material"]
ALL, UNLIMITED, DITTO, PIECES = _VALUES["all"], _VALUES["unlimited"], _VALUES["ditto"], _VALUES["pieces"]
PARTS, PANELS, BARS = _VALUES["parts"], _VALUES["panels"], _VALUES["bars"]
NOT_CUT, NOT_SAWN, ASSEMBLIES = _VALUES["not_panels"], _VALUES["not_sawn"], _VALUES["assemblies"]
NOT_PANELS = Words(NOT_CUT | BARS)
WITH_WORDS, AGAINST_WORDS, NEGATIONS = _VALUES["with_words"], _VALUES["against_words"], _VALUES["negations"]
ORIENTATION_WORDS, BAR_TYPES = _VALUES["orientation_words"], _VALUES["bar_types"]
SHEET, LUMBER, SOLID_WORDS = _VALUES["sheet"], _VALUES["lumber"], _VALUES["solid_words"]
TOTALS, SUMMARY_WORDS = _VALUES["totals"], _VALUES["summary_words"]
DELIVERED, ORDERED, OF_A_DELIVERY = _VALUES["delivered"], _VALUES["ordered"], _VALUES["of_a_delivery"]
STOCK_SHEETS, STOCK_HEADINGS = _VALUES["stock_sheets"], _VALUES["stock_headings"]
VAGUE_NUMBERS, SIDE_WORDS, SETS = _VALUES["vague_numbers"], _VALUES["side_words"], _VALUES["sets"]
BOARD_WORDS, WOOD_WORDS = _VALUES["material_words"], _VALUES["wood_words"]  # of sheets alone, and of timber too
DECOR_WORDS, COLOUR_WORDS, TIMBERS = _VALUES["decor_words"], _VALUES["colour_words"], _VALUES["timbers"]
GRAINED, NOT_GRAINED = _VALUES["grained"], _VALUES["not_grained"]
PART_WORDS, CABINET_WORDS, HARDWARE_WORDS = _VALUES["part_words"], _VALUES["cabinet_words"], _VALUES["hardware_words"]
UNDEFINED, FITTING_WORDS = _VALUES["undefined"], _VALUES["fitting_words"]
BAND_WORDS = Words(EDGES["band"] + HEADERS["banding"])
GRAIN_WORDS = Words(word[: max(6, len(word) - 1)] for word in HEADERS["grain"] if len(word.encode()) > 2)  # in any case
