"""A whole reading is judged as a job. Its thicknesses should be those of sheets, and its sizes those of furniture."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import log2
from statistics import fmean, median
from typing import NamedTuple

from sawplan.model.lengths import MM
from sawplan.model.parts import Part
from sawplan.model.stock import Stock
from sawplan.read.apply.totals import disagreements
from sawplan.read.records import Understanding

MOST_JUDGED = 2000  # These are rows.
# These sizes are in millimetres.
LARGEST_SHEET, LONGEST_BAR, THICKEST_SHEET, SLIVER = (5600, 2200), 15_000, 60, 2
USUAL_LENGTHS, USUAL_WIDTHS, USUAL_COUNTS = (250, 1600), (70, 900), (1, 40)
NO_WIDTHS = 2.0  # This is the strain of bars with no section, which have no width that could be unusual.
NOTICEABLE = 0.5  # Less strain than this does not overrule the order in which readings were proposed.


class Judgement(NamedTuple):
    """How sensible a reading is. `strain` is 0 for an ordinary job.

    It grows by 1 where the sizes or the counts are twice or half the usual ones.
    """

    absurdities: Sequence[str]
    strain: float = 0.0


def _sides(part: Part) -> tuple[float, float]:
    return max(part.length, part.width) / MM, min(part.length, part.width) / MM


def _beyond(value: float, usual: tuple[int, int]) -> float:
    return max(0, log2(usual[0] / value), log2(value / usual[1]))


def _is_huge(part: Part) -> bool:
    long, short = _sides(part)
    return long > LONGEST_BAR if part.material.is_bar else long > LARGEST_SHEET[0] or short > LARGEST_SHEET[1]


def _is_sized(part: Part, scales: Sequence[int]) -> bool:
    return any(abs(part.quantity * scale / side - 1) < 0.05 for scale in scales for side in (part.length, part.width))


def _absurdities(parts: Sequence[Part], num_bad: int) -> Iterator[str]:
    def most(count: int) -> bool:
        return 2 * count > len(parts)

    sheets = [part for part in parts if not part.material.is_bar]
    if num_bad > len(parts):
        yield "most rows cannot be used"
    if most(sum(map(_is_huge, parts))):
        yield "most parts are larger than any sheet or bar"
    if most(sum(_sides(part)[0] < 10 * SLIVER for part in parts)) or any(_sides(p)[1] < SLIVER for p in sheets):
        yield "parts are too small to saw"
    if most(sum((part.material.thickness or 0) > 2 * THICKEST_SHEET * MM for part in sheets)):
        yield "no sheet is as thick as its parts"
    if sum(part.quantity > USUAL_COUNTS[1] and _is_sized(part, (MM, 10 * MM)) for part in parts) >= 0.8 * len(parts):
        yield "the quantities are the parts' sizes"
    if len(sheets) >= 6 and len({part.material for part in sheets}) >= 0.8 * len(sheets):
        yield "nearly every row has a material of its own"


def _fits(part: Part, stock: Sequence[Stock]) -> bool:
    long, short = _sides(part)
    return any(long * MM <= max(row.length, row.width) and short * MM <= min(row.length, row.width) for row in stock)


def judge(understanding: Understanding, stock: Sequence[Stock]) -> Judgement:
    parts, num_bad = [*understanding.parts, *understanding.bars], len(understanding.records("bad"))
    if not parts:
        return Judgement(["no part is read", "most rows cannot be used"])
    step, bad_share = 1 + len(parts) // MOST_JUDGED, num_bad / (num_bad + len(parts))
    parts = parts[::step]
    sheets, largest = [part for part in parts if not part.material.is_bar], sorted(stock, key=lambda row: -row.area)[:9]
    strain = 4 * bad_share + 2 * len(list(disagreements(understanding)))
    strain += _beyond(median(_sides(part)[0] for part in parts), USUAL_LENGTHS if sheets else (250, 4000))
    strain += _beyond(median(part.quantity for part in parts), USUAL_COUNTS)
    if sheets:
        strain += _beyond(median(_sides(part)[1] for part in sheets), USUAL_WIDTHS)
        strain += 3 * fmean(_sides(part)[1] < 10 * SLIVER for part in sheets)
        strain += 2 * fmean(not _fits(part, largest) for part in sheets)
        strain += 2 * fmean((part.material.thickness or 0) > THICKEST_SHEET * MM for part in sheets)
    elif not any(part.material.width for part in parts):
        strain += NO_WIDTHS
    return Judgement(list(_absurdities(parts, num_bad // step)), strain)


def best_first(judgements: Sequence[Judgement]) -> list[int]:
    """Return the places of the readings that are the least absurd."""
    fewest = min(len(judgement.absurdities) for judgement in judgements)
    sane = [place for place, judgement in enumerate(judgements) if len(judgement.absurdities) == fewest]
    least = min(judgements[place].strain for place in sane)
    return sorted(sane, key=lambda place: max(least + NOTICEABLE, judgements[place].strain))
