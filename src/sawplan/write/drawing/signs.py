"""What stands for a band or a part where its name has no room. These hold throughout a job."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count, product
from typing import NamedTuple

from sawplan.layout.geometry import Layout
from sawplan.model.job import Job
from sawplan.model.parts import Part
from sawplan.write.drawing.shapes import BAND_DASHES

LETTERS = "ABCDEFGHJKMNPRSTUVXYZ"  # not those that look like a digit, or name a side
LONGEST_ID = 3


class BandMark(NamedTuple):
    """The styles repeat where a job has many bands, but never the letters."""

    letter: str
    style: str


def _letters() -> Iterator[str]:
    for length in count(1):
        yield from map("".join, product(LETTERS, repeat=length))


def sides_by_band(part: Part) -> dict[str, str]:
    """As in {"Oak": "L1 L2"}."""
    found: dict[str, list[str]] = {}
    for side, band, _ in part.banding:
        found.setdefault(band, []).append(side)
    return {band: " ".join(sides) for band, sides in found.items()}


class Signs:
    def __init__(self, job: Job) -> None:
        self._job = job
        bands = dict.fromkeys(band for part in job.parts for band in part.edges if band)
        self.bands = {
            band: BandMark(letter, f"band{at % len(BAND_DASHES)}")
            for at, (band, letter) in enumerate(zip(bands, _letters(), strict=False))
        }
        self._last: tuple[Layout, dict[int, str]] | None = None
        self.are_ids = self._ids_will_do()

    def _ids_will_do(self) -> bool:
        """Labels have the ids, so those are the best numbers, if they are short and tell the parts apart."""
        parts = self._job.parts
        if not all(len(part.id) <= LONGEST_ID and part.id.isascii() and part.id.isalnum() for part in parts):
            return False
        return len({part.id for part in parts}) == len({(p.id, p.name, p.length, p.width) for p in parts})

    def numbers(self, layout: Layout) -> dict[int, str]:
        """Of a pattern's parts, by their places in the job, in the order in which they come off the saw."""
        if (last := self._last) and last[0] is layout:  # its page asks, and then its drawing
            return last[1]
        places = dict.fromkeys([placement.part for run in layout.runs for placement in run.cutting_order])
        parts = self._job.parts
        found = {at: f"#{parts[at].id if self.are_ids else number}" for number, at in enumerate(places, 1)}
        self._last = layout, found
        return found
