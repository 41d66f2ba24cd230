"""What a plan's paper says, and the short codes that tell an old print from a new one.

A code is a digest of just what is printed, so it changes only when that page or those labels must be printed again.
"""

from __future__ import annotations

from functools import cache
from hashlib import blake2s

from sawplan.layout.geometry import Layout
from sawplan.layout.stock_after import Offcuts
from sawplan.model.job import Job
from sawplan.write.drawing.signs import Signs

LETTERS = "23456789ABCDEFGHJKMNPQRSTVWXYZ"  # None of these is easily taken for another.
CODE_LENGTH = 4


def _code(content: object) -> str:
    number = int.from_bytes(blake2s(ascii(content).encode(), digest_size=8).digest())
    return "".join(LETTERS[number // len(LETTERS) ** place % len(LETTERS)] for place in range(CODE_LENGTH))


class PrintCodes:
    """A `run` is the identical sheets of a pattern. A pattern has several if its sheets have other parts."""

    def __init__(self, job: Job, offcuts: Offcuts, signs: Signs) -> None:
        self._job, self._offcuts, self._signs = job, offcuts, signs
        self._part = cache(self._part_as_printed)

    def _part_as_printed(self, place: int) -> str:
        job, part = self._job, self._job.parts[place]
        names = (part.id, part.label, part.order, part.match.partition(" (spare")[0], part.group, part.note)
        letters = [self._signs.bands[band].letter for band in part.edges if band]
        sizes = (part.length, part.width, part.finished and tuple(part.finished), job.grain_of(part))
        printed = ascii((names, sizes, part.material.name, part.material.thickness, tuple(part.edges), letters))
        return printed + part.machining_digest

    def offcut_ids(self, run: Layout) -> list[str]:
        return sorted(self._offcuts.id_of(run, rect) for rect in run.offcuts)

    def on_labels(self, run: Layout, with_parts: bool = True) -> object:
        """Return all that the labels of these sheets say, but for the sheet's number."""
        parts = sorted(self._part(placement.part) for placement in run.placements) if with_parts else None
        return run.sheet.batch, self.offcut_ids(run) if self._job.inventory.is_given else [], parts

    def on_page(self, run: Layout, with_parts: bool = True) -> object:
        """Return all that a pattern's page shows of these sheets, but for their numbers."""
        stock = self._job.stock[run.sheet.stock]
        blank = run.sheet.batch, stock.id if stock.is_offcut else "", self.offcut_ids(run)
        if not with_parts:
            return blank
        cuts = [(cut.stage, cut.is_rip, cut.at, cut.fence, *cut.piece) for cut in run.cuts]
        return blank, run.outline.size, cuts, [(self._part(place), *rect) for place, _, rect in run.placements]

    def of_labels(self, run: Layout) -> str:
        return _code(self.on_labels(run))

    def of_page(self, layout: Layout) -> str:
        height = self._job.book_heights[layout.sheet.material] if layout.num_sheets > 1 else 1
        return _code([height, *sorted((run.sheet_numbers, ascii(self.on_page(run))) for run in layout.runs)])

    def text(self, layout: Layout) -> str:
        """Return a pattern's codes, as in "7KQ2, labels M4TX"."""
        return f"{self.of_page(layout)}, labels {' '.join(dict.fromkeys(map(self.of_labels, layout.runs)))}"
