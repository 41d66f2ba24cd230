"""Fitting a label into a rectangle, for drawings whose fonts cannot be measured."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple
from unicodedata import east_asian_width

from sawplan.layout.geometry import Rect
from sawplan.write.text import one_line

# In heights of a capital letter, generous enough for the wide stroke fonts of CAD programs
NARROW, USUAL, WIDE = 0.55, 0.85, 1.45
LINE_PITCH = 1.6
FILL = 0.88  # of the rectangle's length
LARGEST = 1 / 80  # of the sheet's longer side
SMALL, SHORT_NAME = 0.35, 24  # a name that would make letters smaller than this share of the largest is cut short


class Line(NamedTuple):
    """Centred on x, y."""

    text: str
    x: float
    y: float
    height: float
    is_upright: bool


def text_width(text: str) -> float:
    return sum(WIDE if east_asian_width(c) in "WF" else NARROW if c in " .,:;il1'" else USUAL for c in text)


def fit(lines: Sequence[str], rect: Rect, sheet: Rect) -> list[Line]:
    """Stacked or on one line, lying or upright: whichever gives the largest letters."""
    largest = LARGEST * max(sheet[2:])
    best: tuple[float, Sequence[str], bool] = (0.0, lines, False)
    for is_upright in (False, True):
        length, breadth = (rect.y_length, rect.x_length) if is_upright else rect[2:]
        for texts in (lines, ["  ".join(lines)]):
            widest = max(1.0, *map(text_width, texts))
            height = min(largest, FILL * length / widest, breadth / (LINE_PITCH * len(texts) + 0.5))
            if height > 1.15 * best[0]:
                best = (height, texts, is_upright)
    height, texts, is_upright = best
    if height < SMALL * largest and len(lines[0]) > SHORT_NAME:
        return fit([one_line(lines[0], SHORT_NAME), *lines[1:]], rect, sheet)
    x, y = rect.x + rect.x_length / 2, rect.y + rect.y_length / 2
    offsets = (LINE_PITCH * height * (at - (len(texts) - 1) / 2) for at in range(len(texts)))
    return [
        Line(text, x + offset * is_upright, y - offset * (not is_upright), height, is_upright)
        for text, offset in zip(texts, offsets, strict=True)
    ]
