"""Which part each outline in an edited drawing is."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from sawplan.layout.build import layout_of
from sawplan.model.job import Job
from sawplan.model.lengths import MM, readable_size
from sawplan.model.machining import SIZE_SLACK
from sawplan.model.plan import Piece, Sheet, lying
from sawplan.pipeline.arranging import blocks_on, ways_of
from sawplan.pipeline.groups import Block
from sawplan.revise.guillotine import SLACKS
from sawplan.write.formats.dxf.outlines import Outline, planned_outlines

FAR = 1e11  # No two outlines on a sheet are so many ticks apart.


def size_text(outline: Outline, job: Job) -> str:
    length, width = (round(side * 10 / MM) * MM // 10 for side in (outline.x_length, outline.y_length))
    return readable_size(length, width, job.unit)


class OutlineIndex:
    """Finds outlines by where they lie."""

    def __init__(self, outlines: Sequence[Outline]) -> None:
        self._outlines = outlines
        self._tree = shapely.STRtree([shapely.Point(outline.x, outline.y) for outline in outlines])

    def places_at(self, wanted: Outline) -> list[int]:
        """Return the places of those that lie just where this one does, and have its size."""
        near = shapely.box(wanted.x - SIZE_SLACK, wanted.y - SIZE_SLACK, wanted.x + SIZE_SLACK, wanted.y + SIZE_SLACK)
        return [place for place in sorted(self._tree.query(near).tolist()) if _has_size(self._outlines[place], wanted)]


def _has_size(one: Outline, other: Outline) -> bool:
    return max(abs(one.x_length - other.x_length), abs(one.y_length - other.y_length)) <= SIZE_SLACK


class _Planned(NamedTuple):
    """A block where the plan has it, on the sheet of this place among those that are matched together."""

    sheet: int
    block: Block
    outlines: list[Outline]


class Matcher:
    """A part is known by its block in an overview, and else by its size. Of equal ones, it takes the nearest.

    `found` has each sheet's blocks with their outlines, and `faults` has each fault with its sheet's place.
    """

    def __init__(self, job: Job, sheets: Sequence[Sheet], drawn: Mapping[int, Sequence[Outline]]) -> None:
        """`drawn` has the outlines on each of the sheets, by the numbers of their patterns."""
        self._job, self._sheets = job, sheets
        self._outlines = [outline for outlines in drawn.values() for outline in outlines]
        self._sheet_of = np.repeat(range(len(sheets)), list(map(len, drawn.values())))
        self._x, self._y, self._x_length, self._y_length = (
            np.array([row[:4] for row in self._outlines]).reshape(-1, 4).T
        )
        self._is_free = np.ones(len(self._outlines), bool)
        self._index = OutlineIndex(self._outlines)
        self._by_block = {outline.block: key for key, outline in enumerate(self._outlines) if outline.block}
        self.found: list[list[tuple[Block, Outline]]] = [[] for _ in sheets]
        self.faults: list[tuple[int, str]] = []
        self._match(list(self._planned(list(drawn))))

    def _planned(self, patterns: Sequence[int]) -> Iterator[_Planned]:
        for place, (sheet, pattern) in enumerate(zip(self._sheets, patterns, strict=True)):
            outlines = iter(planned_outlines(layout_of(self._job, sheet), pattern))
            yield from (
                _Planned(place, block, list(islice(outlines, len(block)))) for block in blocks_on(self._job, sheet)
            )

    def _match(self, waiting: Sequence[_Planned]) -> None:
        """Match sets first, and then parts with grain, as either could lose an outline to a part with more freedom."""
        job = self._job
        for planned in [planned for planned in waiting if len(planned.block) > 1 and not self._stays(planned)]:
            self._find_set(planned)
        unnamed = [planned for planned in waiting if len(planned.block) == 1 and not self._find_by_name(planned)]
        moved = [planned for planned in unnamed if not self._stays(planned)]
        for planned in sorted(moved, key=lambda planned: len(ways_of(job, planned.block.lead.part))):
            if not self._find(planned, np.flatnonzero(self._is_free)):
                part = job.parts[planned.block.lead.part]
                fault = f"{part.label} ({part.size_text(job.unit)}) is missing, or its size has changed"
                self.faults.append((planned.sheet, fault))
        for key in np.flatnonzero(self._is_free):
            outline = self._outlines[key]
            named = f"the outline of {size_text(outline, job)} at {outline.place(job.unit)}"
            self.faults.append((int(self._sheet_of[key]), f"{named} is no part of the plan, or one too many"))

    def _take(self, block: Block, keys: Sequence[int]) -> None:
        self._is_free[list(keys)] = False
        sheet, taken = int(self._sheet_of[keys[0]]), [self._outlines[key] for key in keys]
        left, right = taken[0].x - taken[0].x_length / 2, taken[-1].x + taken[-1].x_length / 2
        bottom, width = taken[0].y - taken[0].y_length / 2, max(outline.y_length for outline in taken)
        self.found[sheet].append((block, Outline.of((left, bottom, right - left, width))))
        part = self._job.parts[block.lead.part]
        if part.material != self._sheets[sheet].material:
            self.faults.append((sheet, f"{part.label} is of another material, {part.material.label(self._job.unit)}"))

    def _stays(self, planned: _Planned) -> bool:
        keys = []
        for outline in planned.outlines:
            there = self._index.places_at(outline)
            keys += [key for key in there if self._is_free[key] and self._sheet_of[key] == planned.sheet][:1]
        if len(keys) == len(planned.block):
            self._take(planned.block, keys)
        return len(keys) == len(planned.block)

    def _like(self, piece: Piece, keys: NDArray[np.intp]) -> NDArray[np.intp]:
        """Return those of these outlines that are free and have the piece's size, as it lies."""
        x_length, y_length = lying(self._job, piece)
        misses = np.maximum(abs(self._x_length[keys] - x_length), abs(self._y_length[keys] - y_length))
        return np.compress((misses <= SIZE_SLACK) & self._is_free[keys], keys)

    def _remoteness(self, planned: _Planned, keys: NDArray[np.intp]) -> NDArray[np.float64]:
        """Rate how far outlines are from a block's place. Another material counts most, then a batch, then a sheet."""
        home, was = self._sheets[planned.sheet], planned.outlines[0]
        ranks = [
            8 * (sheet.material != home.material) + 2 * (sheet.batch != home.batch) + (place != planned.sheet)
            for place, sheet in enumerate(self._sheets)
        ]
        distances = abs(self._x[keys] - was.x) + abs(self._y[keys] - was.y)
        return np.asarray(np.take(ranks, self._sheet_of[keys]) * FAR + distances)

    def _find_by_name(self, planned: _Planned) -> bool:
        key = self._by_block.get(planned.outlines[0].block)
        return key is not None and self._find(planned, np.array([key]))

    def _find(self, planned: _Planned, keys: NDArray[np.intp]) -> bool:
        """Give a single part the best of these outlines, and tell whether any has its size."""
        piece, choices = planned.block.lead, []
        part = self._job.parts[piece.part]
        for is_turned, way in enumerate((piece, Piece(piece.part, not piece.is_rotated))):
            if (like := self._like(way, keys)).size:
                # Lying against the grain is worse than another batch, and better than another material.
                ratings = self._remoteness(planned, like) + 4 * FAR * self._job.lies_across(part, way.is_rotated)
                choices.append((ratings.min(), is_turned, int(like[ratings.argmin()]), way))
        if not choices:
            return False
        *_, key, way = min(choices)
        sheet = int(self._sheet_of[key])
        if self._job.lies_across(part, way.is_rotated):
            self.faults.append((sheet, f"{part.label} lies against its grain"))
        if self._sheets[sheet].batch != self._sheets[planned.sheet].batch and not part.extra:
            self.faults.append((sheet, f"{part.label} belongs to another batch"))
        self._take(Block([way]), [key])
        return True

    def _follows(self, key: int, last: int) -> bool:
        outline, before = self._outlines[key], self._outlines[last]
        gap = outline.x - before.x - (outline.x_length + before.x_length) / 2
        is_in_line = abs(outline.y - before.y) < max(outline.y_length, before.y_length) / 2
        return bool(self._sheet_of[key] == self._sheet_of[last]) and gap > -2 * SLACKS[-1] and is_in_line

    def _find_set(self, planned: _Planned) -> None:
        block, every = planned.block, np.arange(len(self._outlines))
        firsts = self._like(block.lead, every)
        for first in firsts[np.argsort(self._remoteness(planned, firsts), kind="stable")].tolist():
            keys = [first]
            for piece in block[1:]:
                like = self._like(piece, every).tolist()
                later = [key for key in like if key not in keys and self._follows(key, keys[-1])]
                keys += sorted(later, key=lambda key: self._outlines[key].x)[:1]
            if len(keys) == len(block):
                self._take(block, keys)
                return
        name = self._job.parts[block.lead.part].match
        fault = f"the matched set {name!r} must lie whole and in order, end to end along the grain"
        self.faults.append((planned.sheet, fault))
        for piece in block:  # Its outlines are no strangers, so they get no fault of their own.
            turned = Piece(piece.part, not piece.is_rotated)
            self._is_free[[*self._like(piece, every), *self._like(turned, every)][:1]] = False
