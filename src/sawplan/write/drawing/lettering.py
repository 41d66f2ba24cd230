"""Fitting words into a rectangle, by widths that hold for the usual fonts of PDF, browsers and CAD."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from unicodedata import category, east_asian_width

from sawplan.write.drawing.shapes import Area, Text

SMALLEST, LARGEST = 7.0, 11.0  # points
# As shares of a text's size
PITCH, CAPITAL, GAP = 1.18, 0.72, 0.7
FILL = 0.8  # of a part, unless its words would be too small. The rest is for the numbers and marks at its edges


class _Widths(dict[str, float]):
    def __missing__(self, letter: str) -> float:
        kind = category(letter)
        return 1.0 if east_asian_width(letter) in "WF" else 0.0 if kind == "Mn" else 0.74 if kind == "Lu" else 0.62


_WIDTHS = _Widths(
    {
        **dict.fromkeys(map(chr, range(32, 127)), 0.58),
        **dict.fromkeys("ABCDEFGHKNOPQRSTUVXYZ#&", 0.7),
        **dict.fromkeys("frtJI()-/", 0.39),
        **dict.fromkeys(" .,:;!'|ijl", 0.3),
        **dict.fromkeys("mwMW@%", 0.92),
    }
)

Rows = Sequence[Sequence[str]]


@lru_cache(maxsize=2**15)
def text_width(text: str) -> float:
    """At a size of 1."""
    return sum(map(_WIDTHS.__getitem__, text))


def area_of(text: Text) -> Area:
    """Of a centred one."""
    along, up = text.size * text_width(text.text) / 2, text.size / 2
    dx, dy = (up, along) if text.is_upright else (along, up)
    return text.x - dx, text.y - dy, text.x + dx, text.y + dy


def _halves(name: str) -> tuple[str, str] | None:
    """At the space nearest its middle. Chinese and Japanese break anywhere."""
    if spaces := [at for at, letter in enumerate(name) if letter == " "]:
        at = min(spaces, key=lambda at: abs(2 * at - len(name)))
        return name[:at], name[at + 1 :]
    middle = (len(name) + 1) // 2
    return (name[:middle], name[middle:]) if len(name) > 3 and east_asian_width(name[middle]) == "W" else None


def _row_width(row: Sequence[str]) -> float:
    return sum(map(text_width, row)) + GAP * (len(row) - 1)


def _best(lines: Sequence[str], length: float, height: float) -> tuple[float, Rows, bool]:
    stacked = [(line,) for line in lines]
    ways: list[Rows] = [stacked, [lines]]
    if len(lines) > 1 and (halves := _halves(lines[0])):
        ways.append([*((half,) for half in halves), *stacked[1:]])
    widths = [max(0.1, *map(_row_width, rows)) for rows in ways]
    best: tuple[float, Rows, bool] = (0.0, stacked, False)
    for is_upright, along, up in ((False, length, height), (True, height, length)):
        for rows, width in zip(ways, widths, strict=True):
            most = min(along / width, up / (PITCH * len(rows)))
            size = min(LARGEST, max(SMALLEST, FILL * most))
            if most >= SMALLEST and size > best[0] * (1.45 if is_upright != best[2] else 1.2):
                best = (size, rows, is_upright)
    return best


def fit(lines: Sequence[str], area: Area, style: str = "plain") -> list[Text]:
    """Stacked or in a row, lying or upright, as gives the largest letters. Empty if those would be too small."""
    left, top, right, bottom = area
    length, height, x, y = right - left, bottom - top, (left + right) / 2, (top + bottom) / 2
    if LARGEST * PITCH * len(lines) <= FILL * height and LARGEST * max(map(text_width, lines)) <= FILL * length:
        first = y - LARGEST * PITCH * (len(lines) - 1) / 2  # most parts are large enough, so this is worth its lines
        return [Text(style, line, x, first + LARGEST * PITCH * at, LARGEST) for at, line in enumerate(lines)]
    size, rows, is_upright = _best(lines, length, height)
    size, found = int(2 * size) / 2, []
    for at, row in enumerate(rows if size else ()):
        down, start = size * PITCH * (at - (len(rows) - 1) / 2), -size * _row_width(row) / 2
        for text in row:  # each by itself, so that a name written from the right does not turn a size round
            along = start + size * text_width(text) / 2
            start += size * (text_width(text) + GAP)
            place = (x + down, y - along) if is_upright else (x + along, y + down)
            found.append(Text(style, text, *place, size, is_upright))
    return found
