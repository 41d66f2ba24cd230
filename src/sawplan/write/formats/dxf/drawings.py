"""Which DXF files a plan has, and where each pattern lies in them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from math import ceil, sqrt
from typing import NamedTuple, get_args

from sawplan.layout.geometry import Layout
from sawplan.layout.totals import by_batch
from sawplan.model.job import Job
from sawplan.model.lengths import TICKS, Unit
from sawplan.model.settings import Paper
from sawplan.write.formats.dxf.views import AROUND, CAPTION_HEIGHT, view_of
from sawplan.write.text import batch_prefix, file_stem

# An overview with more than either is slow to open in CAD, and goes on in another file.
OVERVIEW_PATTERNS = 200
OVERVIEW_PIECES = 5000
# Saved overviews are read back by their grids, so neither these nor the room that a view takes may change.
BETWEEN_VIEWS = 24.0  # These are points.
OLD_GAP = 0.16  # Release 0.1.0 left this share of the longest side between two sheets.


class Spot(NamedTuple):
    """A pattern with its lower left corner at x, y."""

    layout: Layout
    x: int
    y: int


class DxfFile(NamedTuple):
    path: str
    layouts: list[Layout]
    is_overview: bool = False

    def spots(self, unit: Unit, paper: Paper) -> list[Spot]:
        """Lay the patterns out, so that a viewport on one shows nothing of another."""
        if not self.is_overview:
            return [Spot(self.layouts[0], 0, 0)]
        views = [(view_of(layout, unit, paper), layout.outline.y_length) for layout in self.layouts]
        length = max((view.width + 2 * AROUND + BETWEEN_VIEWS) / view.scale for view, _ in views)
        above = max(height + (view.above + CAPTION_HEIGHT) / view.scale for view, height in views)
        below = max((view.bottom + BETWEEN_VIEWS) / view.scale - height for view, height in views)
        step = TICKS["in" if unit == "in" else "cm"]
        return _grid(self.layouts, ceil(length / step) * step, ceil((above + below) / step) * step)

    def possible_spots(self, unit: Unit) -> list[list[Spot]]:
        """Return each grid that a saved file may have: that for either paper, and that of release 0.1.0."""
        length = max(layout.outline.x_length for layout in self.layouts)
        width = max(layout.outline.y_length for layout in self.layouts)
        gap = round(OLD_GAP * max(length, width))
        return [*(self.spots(unit, paper) for paper in get_args(Paper)), _grid(self.layouts, length + gap, width + gap)]


def pattern_files(job: Job, layouts: Sequence[Layout], folder: str) -> list[DxfFile]:
    digits = max(3, len(str(len(layouts))))
    return [DxfFile(f"{folder}/{file_stem(job, layout, layout.number, digits)}.dxf", [layout]) for layout in layouts]


def drawings(job: Job, layouts: Sequence[Layout]) -> list[DxfFile]:
    """Each overview follows its patterns' own drawings. Bars are far longer than sheets, so they have their own."""
    of_pattern = {file.layouts[0].number: file for file in pattern_files(job, layouts, "dxf")}
    files: list[DxfFile] = []
    for batch, of_batch in by_batch(layouts).items():
        for is_bar, run in groupby(of_batch, key=lambda layout: layout.sheet.material.is_bar):
            for number, chunk in enumerate(_chunks(list(run)), 1):
                kind = batch_prefix(job, batch) + ("bars-" if is_bar else "")
                name = f"overview-{kind}{number}.dxf" if files else "overview.dxf"
                files += [*(of_pattern[layout.number] for layout in chunk), DxfFile(name, chunk, is_overview=True)]
    return files


def _chunks(layouts: Sequence[Layout]) -> Iterator[list[Layout]]:
    chunk: list[Layout] = []
    pieces = 0
    for layout in layouts:
        pieces += len(layout.placements)
        if chunk and (len(chunk) == OVERVIEW_PATTERNS or pieces > OVERVIEW_PIECES):
            yield chunk
            chunk, pieces = [], len(layout.placements)
        chunk.append(layout)
    yield chunk


def _grid(layouts: Sequence[Layout], length: int, height: int) -> list[Spot]:
    """Put each pattern into a cell of this size, in reading order. The grid is about as wide as a screen."""
    columns = ceil(sqrt(1.4 * len(layouts) * height / length))
    rows = ceil(len(layouts) / columns)
    return [
        Spot(layout, place % columns * length, (rows - 1 - place // columns) * height)
        for place, layout in enumerate(layouts)
    ]


def block_name(pattern: int, place: int) -> str:
    """Name the block of a part in an overview, by its pattern and its place among that one's placements."""
    return f"PART_{pattern}_{place + 1}"


def is_part_block(name: str) -> bool:
    return bool(re.fullmatch(r"PART_\d+_\d+", name))
