"""These tests tell what cells look like, whatever their header says."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from statistics import median

from sawplan.model.parts import Material
from sawplan.model.sections import section_in
from sawplan.read import vocabulary as words
from sawplan.read.measures import Measure, count_text, find_size, is_size, try_parse, values
from sawplan.read.vocabulary import fold, tokens

Cells = Sequence[str]

MOST = 0.8  # This share of the cells must agree.
FEWEST_SHUFFLED = 7  # Fewer rows may well have the counts 1 to n by chance.
THICKEST, THICKEST_BAND = 60, 3  # These are millimetres.
BOARDS_MM = (3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 19, 22, 25, 28, 30, 38)
CARCASS_MM = (15, 16, 18, 19, 22, 25)
SHEET_SIZES = [
    (2440, 1220), (2500, 1250), (2800, 2070), (2750, 1830), (2500, 1830), (2440, 1830), (3050, 1220), (3050, 1525),
    (2400, 1200), (2500, 1220), (1525, 1525), (3660, 1830), (2620, 2070), (2750, 1850), (2600, 1830), (1820, 910),
]  # fmt: skip
INCH_SHEETS = {(96, 48), (97, 49), (120, 60), (120, 48), (108, 60), (60, 60)}

_THICKNESS = re.compile(
    r'(?<![\d./])(\d{1,2}(?:[.,]\d+)?)\s?(?:mm|мм|毫米)|(?<![\d./])(\d{1,2}/\d{1,2}|0?\.\d+|[¼½¾⅛⅜⅝]|1)\s?(?:["″”]|in\b|inch)'
)
_ROUGH = re.compile(r"\bS[24]S\b|\b(?:[4568]|1[026])/4\b")
_DECOR_CODE = re.compile(r"\b[HUWFK] ?\d{3,4}\b.*\b(?:ST ?\d{1,2}|P[EWR]|SM|BS)\b|\bRAL ?\d{4}\b")


def share(cells: Cells, test: Callable[[str], object]) -> float:
    return sum(count for cell, count in Counter(cells).items() if test(cell)) / max(1, len(cells))


def filled(cells: Cells) -> list[str]:
    return [cell for cell in cells if cell]


def typical(cells: Cells) -> float:
    return median(values(cells) or [0])


def like_numbers(cells: Cells) -> bool:
    return share(cells, try_parse) >= 0.5


def like_sizes(cells: Cells) -> bool:
    return share(cells, is_size) >= 0.5


def like_text(cells: Cells) -> bool:
    return share(cells, lambda cell: any(map(str.isalpha, cell)) and not try_parse(count_text(cell))) >= MOST


def like_numbering(cells: Cells) -> bool:
    """Tell whether these are a running number, in order or shuffled."""
    numbers = values(cells)
    if len(numbers) < 3 or any(value % 1 for value in numbers):
        return False
    steps = [after - before for before, after in pairwise(numbers)]
    if len(numbers) == 3:
        return steps == [1, 1] and numbers[0] == 0
    is_shuffled = len(numbers) >= FEWEST_SHUFFLED and sorted(numbers) == list(range(1, len(numbers) + 1))
    return min(steps) > 0 or is_shuffled


def like_whole_numbers(cells: Cells, largest: int = 10**7) -> bool:
    def is_count(cell: str) -> bool:
        measure = try_parse(count_text(cell))
        return bool(measure and not measure.unit and measure.value % 1 == 0 and 1 <= measure.value <= largest)

    texts = filled(cells)
    return len(texts) >= 0.5 * len(cells) and share(texts, is_count) >= 0.9


def like_counts(cells: Cells) -> bool:
    return like_whole_numbers(cells, largest=999) and not like_numbering(cells)


def is_thickness(measure: Measure | None) -> bool:
    if not measure or not measure.value:
        return False
    if measure.unit == "in" or measure.value < 2:
        return measure.value <= 2
    return measure.unit in ("", "mm") and round(measure.rough) in BOARDS_MM


def like_thicknesses(cells: Cells) -> bool:
    texts = filled(cells)
    is_whole = all(value % 1 == 0 for value in values(texts))
    is_board = share(texts, lambda cell: is_thickness(try_parse(cell))) == 1 and not (
        is_whole and min(values(texts)) < 3
    )
    return len(texts) >= MOST * len(cells) and is_board and len(set(texts)) <= 8


def like_carcass_thicknesses(cells: Cells) -> bool:
    """Tell whether these are more like thicknesses than like counts."""
    usual = try_parse(Counter(filled(cells)).most_common(1)[0][0]) if like_thicknesses(cells) else None
    return bool(usual and (usual.unit or usual.value % 1 or usual.value in CARCASS_MM))


def stated_thickness(text: str) -> str:
    """Return the thickness as it is written in text such as 'Birch 18 mm' or '3/4" plywood'."""
    matches = _THICKNESS.finditer(text)
    return next((match[0] for match in matches if match[2] or float(match[1].replace(",", ".")) <= THICKEST), "")


def names_sheet(text: str) -> bool:
    return words.BOARD_WORDS.occur_in(text) or "板" in text


def names_board(text: str) -> bool:
    return names_sheet(text) or words.WOOD_WORDS.occur_in(text)


def names_bar(text: str) -> bool:
    """Tell a bar by its section, or by the size that rough lumber is sold in."""
    return bool(section_in(text) or _ROUGH.search(text)) and not names_sheet(text)


def names_solid(text: str) -> bool:
    return (words.SOLID_WORDS.occur_in(text) or fold(text) in words.BARS) and not names_sheet(text)


def like_sections(cells: Cells) -> bool:
    return share(cells, names_bar) > 0.5


def is_bare_size(text: str) -> bool:
    return is_size(text) and not any(find_size(text)[1:])


def like_material(text: str) -> bool:
    return names_board(text) or bool(stated_thickness(text))


def like_decor(text: str) -> bool:
    """Tell whether the text names a board or its decor. A colour alone may be paint, or a customer's name."""
    has_colour = len(tokens(text)) > 1 and words.COLOUR_WORDS.occur_in(text)
    return has_colour or like_material(text) or words.DECOR_WORDS.occur_in(text) or bool(_DECOR_CODE.search(text))


def like_furniture(text: str) -> bool:
    return words.PART_WORDS.occur_in(text) or words.CABINET_WORDS.occur_in(text)


def like_few_names(cells: Cells) -> bool:
    """Tell whether these are a few names that repeat."""
    names = set(filled(cells))
    is_few = 1 < len(names) < len(filled(cells)) and len(names) <= max(2, 0.5 * len(cells))
    are_names = all(len(fold(name)) > 2 and fold(name) not in words.YES | words.NO for name in names)
    return is_few and like_text(cells) and are_names and all(len(tokens(name)) <= 8 for name in names)


def like_marks(cells: Cells) -> bool:
    """Tell whether these are ticks, ones, a band's thickness or a few bands' names."""
    marks = set(filled(cells))
    return len(marks) <= 6 and all(value <= THICKEST_BAND for value in values(list(marks))) and not like_sizes(cells)


def is_sheet_size(length: float, width: float) -> bool:
    long, short = max(length, width), min(length, width)
    usual = [*SHEET_SIZES, *INCH_SHEETS, *((one / 10, other / 10) for one, other in SHEET_SIZES)]
    return any(abs(long / one - 1) < 0.005 and abs(short / other - 1) < 0.005 for one, other in usual)


def like_yes_and_no(cells: Cells) -> bool:
    folded = set(map(fold, cells)) - {""}
    return bool(folded) and all(len(word) > 1 and (word in words.YES or word in words.NO) for word in folded)


def is_blank(cell: str) -> bool:
    """Tell whether a cell says nothing, or only no."""
    return cell != "=" and (not fold(cell).strip("0") or fold(cell) in words.NO)


@lru_cache(maxsize=2**12)
def name_says_grain(name: str) -> bool:
    """Tell whether a sheet's name says veneer or a show wood. The "ash" in "ash grey" does not count."""
    plain_phrases = words.NOT_GRAINED.found_in(name)
    return any(not any(word in phrase for phrase in plain_phrases) for word in words.GRAINED.found_in(name))


def has_grain_by_name(material: Material | None) -> bool:
    return material is not None and not material.is_bar and name_says_grain(material.name)
