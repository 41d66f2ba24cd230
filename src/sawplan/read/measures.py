"""Numbers and lengths are read as people write them. Everything is exact, with no float involved."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.lengths import MM, TICKS
from sawplan.model.sections import is_lumber, section_in
from sawplan.read.grid.table import Exact
from sawplan.read.vocabulary import PIECES, QUALIFIERS, SOLID_WORDS, UNITS, fold

LONGEST_TEXT = 60
LIKELY = (10 * MM, 10_000 * MM)  # A side outside this range is no serious reading of "1,200".

_SPELLINGS = str.maketrans({"″": '"', "”": '"', "“": '"', "′": "'", "’": "'", "‘": "'", "−": "-", "–": "-", "⁄": "/"})
_FRACTION = re.compile(r"(?:(\d+)(?:\s*-\s*|\s+))?(\d+)\s*/\s*(\d+)")
_FEET = re.compile(r"(\d+(?:\.\d+)?)\s*(?:'|ft\.?|feet|foot)\s*-?\s*(.*)", re.IGNORECASE)
_UNIT = re.compile(r'(.*?)\s*("|[^\W\d_]+\.?)?', re.DOTALL)
_PLAIN = re.compile(r"(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?", re.IGNORECASE)
_GROUPED = re.compile(r"([1-9]\d{0,2}(?:([.,' ])\d{3})(?:\2\d{3})*)(?:(?!\2)[.,](\d*))?")
_TWO_WAYS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_BY = re.compile(r"\s*[x×*х✕⨯]\s*", re.IGNORECASE)
_COUNT = re.compile(r"(?:[x×х]\s*)?(\d[\d.,' ]{0,30})([^\W\d_]*|×)\.?\s*(?:\([^()]*\))?", re.IGNORECASE)
_NUMERIC = re.compile(r"[~≈\s]*[-+]?[.,]?[\d¼½¾⅛⅜⅝⅞]")
_REMARK = re.compile(r"(.+?)\s*[(\[]([^()\[\]]*)[)\]]")
_SIDE = (
    r"(?<![\d/])((?:\d+[ -]?)?[¼½¾⅛⅜⅝⅞]|(?:\d+[ -])?\d+/\d+|\d+(?:[.,]\d+)*|(?<![^\sx×])\.\d+)"
    r"( ?(?:(?:[mc]m|[мс]м|inch(?:es)?|in|ft)(?![^\W\d_xх])|[\"″”]|''|['′]))?"
    r"(?: ?\(?(?:[LWHDT]|long|wide|high|tall|deep|thick)\b\)?)?"
)
_SECTION = re.compile(r"(?<![\w./])(?:[\d/]{1,3}[x×]\d{1,3}([x×]\d(?:[.,]\d)?)?|[øØ⌀] ?\d{1,3})(?=[\s,:;)]|$)")
_TIMES = r"\s*(?:[x×*х✕⨯]|by)\s*(?:[LWHDT] ?)?"
_SIZE = re.compile(f"{_SIDE}{_TIMES}{_SIDE}(?:{_TIMES}{_SIDE})?(?:{_TIMES}{_SIDE})?", re.IGNORECASE)
# In "4x 720 x 560" and "720 x 560 x4", the count is known by an x that is spaced unlike the size's own.
_COUNT_FIRST = re.compile(r"(\D*?(?:\d+\s\D*)?\d{1,2}[x×])\s+(\d[^x×]*(?:\s[x×]|[x×]\d).*)")
_COUNT_LAST = re.compile(r"(.*\d[^x×]{0,9}(?:[x×]\s+|(?<=\d)[x×])\d[^x×]{0,12})\s([x×](?:[1-9]|1[0-2]))")


class Measure(NamedTuple):
    """A number with its unit. `other` is its value if its mark parts thousands, and `finished` a remark's size."""

    value: Fraction
    unit: str = ""
    mark: str = ""
    other: Fraction | None = None
    is_fraction: bool = False
    finished: str = ""

    @property
    def rough(self) -> float:
        """Return the value for judging a column, where a wrong guess at its mark does no harm."""
        return float(min(self.value, Fraction(10**15)))


class AmbiguousError(ValueError):
    """A number such as 1,200. `marks` are the decimal marks that make it thousands, and a decimal."""

    marks: tuple[str, str]


class FoundSize(NamedTuple):
    sides: list[str]
    before: str = ""
    after: str = ""


class FoundLumber(NamedTuple):
    section: str
    length: str
    rest: str


def _normal(text: str) -> str:
    text = re.sub("[¼½¾⅛⅜⅝⅞⅓⅔]", r" \g<0>", text.translate(_SPELLINGS))
    return " ".join(unicodedata.normalize("NFKC", text).translate(_SPELLINGS).replace("''", '"').split())


def _number(text: str) -> Measure:
    if fraction := _FRACTION.fullmatch(text):
        whole, top, bottom = (int(digits or 0) for digits in fraction.groups())
        # "5/4" is a thickness of timber, but "231/4" has lost its space.
        if not 0 < bottom <= 128 or (top >= bottom and (whole or top > 9)):
            raise ValueError("is not a proper fraction")
        return Measure(whole + Fraction(top, bottom), is_fraction=True)
    if _TWO_WAYS.fullmatch(text):
        return Measure(Fraction(text.replace(",", ".")), "", text[-4], Fraction(text[:-4] + text[-3:]))
    if grouped := _GROUPED.fullmatch(text):
        value = Fraction(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
        return Measure(value, "", {".": ",", ",": "."}.get(grouped[2], ""))
    if _PLAIN.fullmatch(text.replace(",", ".")):
        return Measure(Fraction(text.replace(",", ".")), "", "," if "," in text else "." if "." in text else "")
    raise ValueError("must be above zero" if re.match(r"-\s*[\d.,]", text) else "is not a number")


def parse(text: str) -> Measure:
    """Read a number with its unit. Raises ValueError with the end of a sentence, such as "is not a number"."""
    measure = _parse(str(text))
    return Measure(measure.value, unit=measure.unit) if isinstance(text, Exact) else measure


@lru_cache(maxsize=2**16)
def _parse(text: str) -> Measure:
    text = _normal(text[: 5 * LONGEST_TEXT]).lstrip("~≈+ ")
    if remark := _REMARK.fullmatch(text):
        return _with_remark(*remark.groups())
    if len(text) > LONGEST_TEXT:
        raise ValueError("is not a number")
    feet = _FEET.fullmatch(text)
    if feet and not _GROUPED.fullmatch(text):
        inches = _parse(feet[2]) if feet[2] else Measure(Fraction(0))
        if inches.unit not in ("", "in"):
            raise ValueError("mixes feet with another unit")
        return Measure(12 * Fraction(feet[1]) + inches.value, "in")
    digits, word = _UNIT.fullmatch(text).groups()  # type: ignore[union-attr]  # it matches anything
    unit = "in" if word == '"' else UNITS.get(fold(word), None) if word else ""
    measure = _number(digits)
    if unit is None:
        raise ValueError(f"has the unknown unit {word!r}")
    return measure._replace(unit=unit)


def _with_remark(text: str, remark: str) -> Measure:
    """Read "762 mm (30 in)", "428 (430 finished)" or "720 (cut at 45 degrees)". "720 (700)" is not clear."""
    measure = _parse(text)
    if unit := UNITS.get(fold(remark)):
        return measure._replace(unit=measure.unit or unit)
    words = re.findall(r"[^\W\d_]+\.?", remark)
    if state := next((word for word in words if fold(word) in QUALIFIERS["finished"] + QUALIFIERS["sawn"]), ""):
        size = remark.replace(state, "").strip(" :=")
        if other := try_parse(size):
            is_finished = fold(state) in QUALIFIERS["finished"]
            return measure._replace(finished=size) if is_finished else other._replace(finished=text)
    other = try_parse(remark)
    if (
        re.search(r"\d", remark)
        and len(words) < 3
        and not (other and measure.unit and other.unit not in ("", measure.unit))
    ):
        raise ValueError("has two numbers")
    return measure


def try_parse(text: str) -> Measure | None:
    if not text or not is_numeric(text):
        return None
    try:
        return parse(text)
    except ValueError:
        return None


def is_numeric(cell: str) -> bool:
    """Tell whether a cell starts as a number does."""
    return cell[:1].isdigit() or bool(_NUMERIC.match(cell))


@lru_cache(maxsize=2**14, typed=True)
def _rough(cell: str) -> float | None:
    return measure.rough if (measure := try_parse(cell)) else None


def values(cells: Iterable[str]) -> list[float]:
    """Return the numbers among these cells, as they are written."""
    return [number for number in map(_rough, cells) if number is not None]


def find_size(text: str) -> FoundSize:
    """Find a size such as "720 x 560", with any words around it. Failing that, split the text as if it were one."""
    start = text[: 5 * LONGEST_TEXT]
    if counted := _COUNT_FIRST.fullmatch(start):
        size = find_size(counted[2])
        return size._replace(before=f"{counted[1]} {size.before}".strip())
    if counted := _COUNT_LAST.fullmatch(start):
        size = find_size(counted[1])
        return size._replace(after=f"{size.after} {counted[2]}".strip())
    plain = sides(text)
    match = None if all(map(try_parse, plain)) else _SIZE.search(start)
    if not match:
        return FoundSize(plain)
    groups = match.groups("")
    written = " x ".join(number + unit for number, unit in zip(groups[::2], groups[1::2], strict=True) if number)
    return FoundSize(sides(written), text[: match.start()].strip(), text[match.end() :].strip())


def is_size(text: str) -> bool:
    texts = find_size(text).sides
    return len(texts) > 1 and all(map(try_parse, texts))


def sides(text: str) -> list[str]:
    """Split "720 x 560 mm" into its sides. A unit at the end holds for all of them."""
    texts = _BY.split(text.strip())
    last = try_parse(texts[-1])
    unit = last.unit if last else ""
    return [f"{side} {unit}" if (measure := try_parse(side)) and unit and not measure.unit else side for side in texts]


class Notation(NamedTuple):
    """A file's decimal mark, which the user gave or its other numbers show."""

    mark: str = ""
    is_given: bool = False

    @staticmethod
    def of(decimal: str | None, measures: Iterable[Measure]) -> Notation:
        if decimal:
            return Notation("," if decimal == "comma" else ".", True)
        marks = {measure.mark for measure in measures if measure.mark and measure.other is None}
        return Notation(marks.pop() if len(marks) == 1 else "")

    def _ambiguous(self, measure: Measure) -> AmbiguousError:
        error = AmbiguousError(f"could be {measure.other} or {float(measure.value):g}")
        error.marks = ("point", "comma") if measure.mark == "," else ("comma", "point")
        return error

    def length(self, measure: Measure, unit: str) -> int:
        scale = TICKS[measure.unit or unit]
        if measure.other is None:
            return round(measure.value * scale)
        small, large = round(measure.value * scale), round(measure.other * scale)
        if self.is_given:
            return small if measure.mark == self.mark else large
        if large >= LIKELY[1] or (measure.mark == self.mark and small >= LIKELY[0]):
            return small
        if self.mark and measure.mark != self.mark:
            return large
        raise self._ambiguous(measure)

    def amount(self, measure: Measure, is_whole: bool = False) -> Fraction:
        if measure.other is None or measure.mark == self.mark:
            return measure.value
        if self.mark or (is_whole and measure.value.denominator > 1):
            return measure.other
        raise self._ambiguous(measure)


def to_length(value: str | float | Decimal, unit: str = "mm") -> int:
    """Return the ticks of a number in `unit`, or of text with its own: `720`, `"56.4 cm"`, `'23 1/4"'`, `"1' 10 1/2"`.

    A tick is 1/40,000 mm. `unit` is mm, cm, m, in or ft. Raises InputError for anything else.
    """
    if not isinstance(unit, str) or unit not in TICKS:
        raise InputError(f"the unit must be one of {', '.join(TICKS)}, not {unit!r}")
    try:
        measure = parse(value if isinstance(value, str) else Exact(value))
        return Notation("." if measure.mark == "." else "", measure.mark == ".").length(measure, unit)
    except ValueError as error:
        raise InputError(f"{value!r} {error}") from error


def count_text(text: str) -> str:
    """Return the number in "2 pcs", "x2" or "2 (left and right)"."""
    if text.isdigit() or isinstance(text, Exact):
        return text
    match = _COUNT.fullmatch(text)
    return match[1].strip() if match and fold(match[2]) in ("", *PIECES) else text


@lru_cache(maxsize=2**10)
def lumber_in(text: str) -> FoundLumber | None:
    """Find a length of a bar, as in '2x4 @ 34"', "tube 40x40x2, 1500" or "Ø12 x 500"."""
    if not (section := _SECTION.search(text[: 5 * LONGEST_TEXT])) or not section_in(section[0]):
        return None
    if section[0][0].isdigit() and not (is_lumber(section[0]) and not section[1]) and not SOLID_WORDS.occur_in(text):
        return None
    rest = f"{text[: section.start()]} {text[section.end() :]}"
    lengths = [match for match in re.finditer(_SIDE, rest) if try_parse(match[0])]
    length = max(lengths, key=lambda match: (bool(match[2]), parse(match[0]).value), default=None)
    if not length or is_size(rest):
        return None
    return FoundLumber(
        section[0], length[0], re.sub(r"\s[x×@–-]\s*$", "", rest[: length.start()]) + rest[length.end() :]
    )
