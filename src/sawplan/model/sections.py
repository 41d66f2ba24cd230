"""The section that a bar's name states, as in "2x4" or "Tube 40x80x2"."""

from __future__ import annotations

import re
from functools import lru_cache

from sawplan.model.lengths import INCH, MM

UNKNOWN_WIDTH = 50 * MM  # at which a bar is drawn if nothing gives its section

# American lumber is named by its size before it is planed.
_PLANED = {"1": 0.75, "5/4": 1, "2": 1.5, "3": 2.5, "4": 3.5, "6": 5.5, "8": 7.25, "10": 9.25, "12": 11.25}
_START, _BY = r"(?<![\d./])(?<![a-z]{2})(?<!\d,)(?<![x×х*] )", r"\s?[x×х*]\s?"
_LUMBER = re.compile(rf'{_START}(5/4|[12346])"?{_BY}(1[02]|[23468])(?![\d/]|[.,]\d)', re.IGNORECASE)
_SIDE = r"(\d{1,3}(?:[.,]\d)?)"
_METRIC = re.compile(rf"{_START}{_SIDE}(?: ?mm)?{_BY}{_SIDE}(?![\d/]|[.,]\d| ?(?:cm|in|\"))", re.IGNORECASE)
_ROUND = re.compile(r"(?:[ø⌀φ]|\bdia\.?) ?(\d{1,3}(?:[.,]\d)?)(?![\d/])", re.IGNORECASE)
_SHEETS = {(4, 8), (48, 96), (49, 97), (48, 120), (60, 120)}  # in feet or inches
THINNEST, THICKEST, WIDEST = 3, 140, 230  # mm; sheets that are named in centimetres are larger


def is_lumber(name: str) -> bool:
    return bool((match := _LUMBER.search(name)) and match.groups() != ("4", "8"))


@lru_cache(maxsize=2**10)
def section_in(name: str) -> tuple[int, int] | None:
    """The thinner side and the wider one."""
    if (match := _LUMBER.search(name)) and is_lumber(name):
        thin, wide = sorted(round(_PLANED[side] * INCH) for side in match.groups())
        return thin, wide
    if match := _ROUND.search(name) or _METRIC.search(name):
        sides = sorted(float(side.replace(",", ".")) for side in match.groups())
        if THINNEST <= sides[0] <= THICKEST and sides[-1] <= WIDEST and tuple(sides) not in _SHEETS:
            return round(sides[0] * MM), round(sides[-1] * MM)
    return None


def section_text(name: str) -> str:
    """The "2x4" in "Stud 2x4". Empty if it has none."""
    match = _LUMBER.search(name) or _ROUND.search(name) or _METRIC.search(name)
    return match[0] if match and section_in(name) else ""
