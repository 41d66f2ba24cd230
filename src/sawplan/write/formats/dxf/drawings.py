"""Which DXF files a plan has, and the outlines and cuts that each must hold."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import ceil, sqrt
from typing import NamedTuple

from sawplan.layout.geometry import TRIM, Layout
from sawplan.layout.totals import by_batch
from sawplan.model.job import Job
from sawplan.model.lengths import readable
from sawplan.write.file_options import cut_layer
from sawplan.write.text import batch_prefix, file_stem

# An overview with more than either is slow to open in CAD, and goes on in another file.
OVERVIEW_PATTERNS = 200
OVERVIEW_PIECES = 5000
# Between sheets in an overview, as a share of the longest side. Saved overviews are checked against it, so it is fixed.
GAP = 0.16


class Spot(NamedTuple):
    """A pattern with its lower left corner at x, y."""

    layout: Layout
    x: int
    y: int


class DxfFile(NamedTuple):
    path: str
    spots: list[Spot]
    is_overview: bool


Corners = tuple[float, float, float, float]  # of a rectangle, or the ends of a line, in ticks


def drawings(job: Job, layouts: Sequence[Layout]) -> list[DxfFile]:
    """Each overview follows its patterns' own drawings. Bars are far longer than sheets, so they have their own."""
    digits, found = max(3, len(str(len(layouts)))), list[DxfFile]()
    for batch, own in by_batch(layouts).items():
        for is_bar, run in groupby(own, key=lambda layout: layout.sheet.material.is_bar):
            for number, chunk in enumerate(_chunks(list(run)), 1):
                name = f"overview-{batch_prefix(job, batch)}{'bars-' * is_bar}{number}.dxf" if found else "overview.dxf"
                for layout in chunk:
                    path = f"dxf/{file_stem(job, layout, layout.number, digits)}.dxf"
                    found.append(DxfFile(path, [Spot(layout, 0, 0)], False))
                found.append(DxfFile(name, _grid(chunk), True))
    return found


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


def _grid(layouts: Sequence[Layout]) -> list[Spot]:
    """In reading order, about as wide as a screen."""
    length = max(layout.outline.x_length for layout in layouts)
    width = max(layout.outline.y_length for layout in layouts)
    gap = round(GAP * max(length, width))
    columns = ceil(sqrt(1.4 * len(layouts) * (width + gap) / (length + gap)))
    rows = ceil(len(layouts) / columns)
    return [
        Spot(layout, at % columns * (length + gap), (rows - 1 - at // columns) * (width + gap))
        for at, layout in enumerate(layouts)
    ]


def shapes(job: Job, spot: Spot) -> Iterator[tuple[str, Corners, bool]]:
    """Each with its layer's role, and whether it is a line."""
    layout, x, y = spot
    parts = [placement.rect for placement in layout.placements]
    for role, rects in (("SHEET", [layout.outline]), ("PARTS", parts), ("OFFCUTS", layout.offcuts)):
        for left, bottom, x_length, y_length in rects:
            yield role, (x + left, y + bottom, x + left + x_length, y + bottom + y_length), False
    for cut in layout.cuts:
        x1, y1, x2, y2 = cut.line(job.blade)
        yield cut_layer(cut.stage), (x + x1, y + y1, x + x2, y + y2), True


def shape_names(job: Job, layout: Layout) -> Iterator[str]:
    """For the check's messages, in the order of `shapes`."""
    parts = [(f"part {job.parts[part].label}", rect) for part, _, rect in layout.placements]
    for name, rect in [
        (f"the {layout.sheet.material.kind}", layout.outline),
        *parts,
        *(("the offcut", rect) for rect in layout.offcuts),
    ]:
        yield f"{name} at {readable(rect.x, job.unit)}, {readable(rect.y, job.unit)}"
    for number, cut in enumerate(layout.cuts, 1):
        kind = "a trim" if cut.stage == TRIM else f"stage {cut.stage}"
        yield f"cut {number} ({kind}, {cut.piece_name})"
