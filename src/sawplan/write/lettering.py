"""Fitting a label into a rectangle, for drawings whose fonts cannot be measured."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from unicodedata import east_asian_width

from sawplan.layout.geometry import Rect
from sawplan.write.text import one_line

# In heights of a capital letter, generous enough for the wide stroke fonts of CAD programs
NARROW, USUAL, WIDE = 0.55, 0.85, 1.45
NARROW_LETTERS = " .,:;il1'"
LINE_PITCH = 1.6
FILL = 0.88  # of the rectangle's length
LARGEST = 1 / 80  # of the sheet's longer side
SMALL, SHORT_NAME = 0.35, 24  # a name that would make letters smaller than this share of the largest is cut short


Line = tuple[str, float, float, float, bool]  # the text, its centre's x and y, its height, and whether it is upright


@lru_cache(maxsize=2**14)
def text_width(text: str) -> float:
    if text.isascii():
        return USUAL * len(text) - (USUAL - NARROW) * sum(map(text.count, NARROW_LETTERS))
    return sum(WIDE if east_asian_width(c) in "WF" else NARROW if c in NARROW_LETTERS else USUAL for c in text)


@lru_cache(maxsize=2**15)  # a part is drawn in its own file, in an overview and in the report
def _around_centre(lines: tuple[str, ...], x_length: int, y_length: int, largest: float) -> list[Line]:
    widths = list(map(text_width, lines))
    stacked = (lines, max(1.0, *widths))
    joined = (("  ".join(lines),), max(1.0, sum(widths) + 2 * NARROW * (len(lines) - 1)))
    best = (0.0, lines, False)
    for is_upright, length, breadth in ((False, x_length, y_length), (True, y_length, x_length)):
        for texts, widest in (stacked, joined):
            height = min(largest, FILL * length / widest, breadth / (LINE_PITCH * len(texts) + 0.5))
            if height > 1.15 * best[0]:
                best = (height, texts, is_upright)
    height, texts, is_upright = best
    if height < SMALL * largest and len(lines[0]) > SHORT_NAME:
        return _around_centre((one_line(lines[0], SHORT_NAME), *lines[1:]), x_length, y_length, largest)
    offsets = [LINE_PITCH * height * (at - (len(texts) - 1) / 2) for at in range(len(texts))]
    return [
        (text, offset, 0.0, height, True) if is_upright else (text, 0.0, -offset, height, False)
        for text, offset in zip(texts, offsets, strict=True)
    ]


def fit(lines: Sequence[str], rect: Rect, sheet: Rect) -> list[Line]:
    """Stacked or on one line, lying or upright: whichever gives the largest letters."""
    left, bottom, x_length, y_length = rect
    x, y = left + x_length / 2, bottom + y_length / 2
    found = _around_centre(tuple(lines), x_length, y_length, LARGEST * max(sheet.x_length, sheet.y_length))
    return [(text, x + dx, y + dy, height, is_upright) for text, dx, dy, height, is_upright in found]
