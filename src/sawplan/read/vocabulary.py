"""The words of every file in `languages/`, matched all at once.

Letter case, accents, spaces and punctuation do not count. Where a list has two columns for one field, the earlier
word wins.
"""

from __future__ import annotations

import re
import tomllib
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from importlib.resources import files
from itertools import pairwise

FIRST = ("en", "zh", "de", "fr", "es", "it", "ru")  # their words come first; the others follow by name

CJK = "\u2e80"  # from here on, scripts have no spaces between words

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
    """Its words and numbers, folded. "partName" is two words."""
    return tuple(map(fold, _TOKEN.findall(unicodedata.normalize("NFKC", _CAMEL.sub(" ", text).replace("№", "no")))))


@dataclass(frozen=True)
class Language:
    code: str
    encodings: tuple[str, ...]
    letters: str  # those beyond ASCII, in an alphabet
    tables: dict[str, dict[str, tuple[str, ...]]]  # folded words by the file's table and key

    @staticmethod
    def load(code: str, text: str) -> Language:
        file = tomllib.loads(text)
        tables = {
            name: {key: tuple(filter(None, _bare(words).split("|"))) for key, words in table.items()}
            for name, table in file.items()
            if isinstance(table, dict)
        }
        encodings = tuple(name.strip() for name in file["encodings"].split("|"))
        return Language(code, encodings, file.get("letters", ""), tables)

    def words(self, table: str, key: str) -> tuple[str, ...]:
        return self.tables.get(table, {}).get(key, ())


def _languages() -> list[Language]:
    found = {file.name.removesuffix(".toml"): file for file in (files("sawplan.read") / "languages").iterdir()}
    codes = dict.fromkeys([*FIRST, *sorted(code for code, file in found.items() if code != file.name)])
    return [Language.load(code, found[code].read_text(encoding="utf-8")) for code in codes]


LANGUAGES = _languages()


def _table(name: str) -> dict[str, tuple[str, ...]]:
    keys = dict.fromkeys(key for language in LANGUAGES for key in language.tables.get(name, {}))
    return {key: tuple(dict.fromkeys(word for each in LANGUAGES for word in each.words(name, key))) for key in keys}


class Words(frozenset[str]):
    def occur_in(self, text: str) -> bool:
        """As a word of the text or its plural; a long word, or one of a script without spaces, also inside others."""
        found = tokens(text)
        if any(token in self or token.removesuffix("s") in self for token in found):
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
    return "\u1100" <= word < "\u1200" and len(word) > 3  # folding parts a syllable into two or three letters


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
BAND_WORDS = Words(EDGES["band"] + HEADERS["banding"])
GRAIN_WORDS = Words(word[: max(6, len(word) - 1)] for word in HEADERS["grain"] if len(word.encode()) > 2)  # in any case
