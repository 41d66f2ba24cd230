"""Which DXF files a plan has, and the outlines and cuts that each must hold."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import ceil, sqrt
from typing import NamedTuple

from sawplan.layout.geometry import TRIM, Layout, Rect
from sawplan.layout.totals import by_batch
from sawplan.model.job import Job
from sawplan.model.lengths import readable
from sawplan.write.formats.dxf.layers import cut_layer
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


class Drawing(NamedTuple):
    path: str
    spots: list[Spot]
    is_overview: bool


class Shape(NamedTuple):
    """A rectangle by two corners, or a line by its ends, in ticks."""

    role: str
    corners: tuple[float, float, float, float]
    is_line: bool
    name: str


def drawings(job: Job, layouts: Sequence[Layout]) -> list[Drawing]:
    digits = max(3, len(str(len(layouts))))
    found = [Drawing(f"dxf/{file_stem(job, at, at.number, digits)}.dxf", [Spot(at, 0, 0)], False) for at in layouts]
    for place, (batch, own) in enumerate(by_batch(layouts).items()):
        for number, chunk in enumerate(_chunks(own), 1):
            name = f"overview-{batch_prefix(job, batch)}{number}.dxf" if place or number > 1 else "overview.dxf"
            found.append(Drawing(name, _grid(chunk), True))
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


def shapes(job: Job, spot: Spot, with_names: bool = True) -> Iterator[Shape]:
    """The names are for the check's messages."""
    layout, x, y = spot

    def outline(role: str, rect: Rect, name: str) -> Shape:
        corners = (x + rect.x, y + rect.y, x + rect.x + rect.x_length, y + rect.y + rect.y_length)
        place = f"{name} at {readable(rect.x, job.unit)}, {readable(rect.y, job.unit)}" if with_names else ""
        return Shape(role, corners, False, place)

    yield outline("SHEET", layout.outline, "the sheet")
    for part, _, rect in layout.placements:
        yield outline("PARTS", rect, f"part {job.parts[part].label}")
    for rect in layout.offcuts:
        yield outline("OFFCUTS", rect, "the offcut")
    for number, cut in enumerate(layout.cuts, 1):
        x1, y1, x2, y2 = cut.line(job.kerf)
        kind = "a trim" if cut.stage == TRIM else f"stage {cut.stage}"
        yield Shape(
            cut_layer(cut.stage), (x + x1, y + y1, x + x2, y + y2), True, f"cut {number} ({kind}, {cut.piece_name})"
        )
