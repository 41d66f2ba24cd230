"""What touches what on a sheet, by shapely. Many layouts are tested at once, side by side, as each call is slow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
import shapely
from numpy.typing import NDArray

from sawplan.layout.geometry import Layout, Rect
from sawplan.model.lengths import LONGEST

HAIR = 0.25  # of a tick: shapes shrunk by it meet only if they truly overlap
AT_ONCE = 200  # layouts; side by side, their coordinates are still exact to far less than a hair
PITCH = 2 * LONGEST


@dataclass
class Contacts:
    """By places in a layout's placements and cuts."""

    outside: set[int] = field(default_factory=set)  # the parts that are not within the trims
    too_close: list[tuple[int, int, bool]] = field(default_factory=list)  # two parts, and whether they overlap
    cut_through: list[tuple[int, int]] = field(default_factory=list)  # a cut and a part


class _Rects:
    """Some rectangles of each layout, moved to that layout's place in the row."""

    def __init__(self, rects: Sequence[Sequence[Rect]]) -> None:
        counts = list(map(len, rects))
        self.owner = np.repeat(np.arange(len(rects)), counts)
        self.place = np.arange(len(self.owner)) - np.cumsum([0, *counts])[self.owner]
        self._sides = np.fromiter(chain.from_iterable(chain.from_iterable(rects)), float).reshape(-1, 4)
        self._sides[:, 0] += float(PITCH) * self.owner

    def boxes(self, margin: float = 0.0) -> NDArray[np.object_]:
        x, y, x_length, y_length = self._sides.T
        return np.asarray(shapely.box(x - margin, y - margin, x + x_length + margin, y + y_length + margin))


def _meeting(shapes: NDArray[np.object_], others: NDArray[np.object_]) -> NDArray[np.intp]:
    """Pairs of places. The tree compares bounding boxes, which for boxes is all there is to compare."""
    return np.asarray(shapely.STRtree(others).query(shapes).T)


def _of_some(layouts: Sequence[Layout], kerf: int) -> list[Contacts]:
    found = [Contacts() for _ in layouts]
    parts = _Rects([[placement.rect for placement in layout.placements] for layout in layouts])
    bands = _Rects([[c.piece.between(c.is_rip, c.at, c.at + kerf) for c in layout.cuts] for layout in layouts])
    shrunk, with_kerf = parts.boxes(-HAIR), parts.boxes(kerf / 2 - HAIR)
    usable = _Rects([[layout.usable] for layout in layouts]).boxes()
    shapely.prepare(usable)
    for part in np.flatnonzero(~shapely.covers(usable[parts.owner], shrunk)):
        found[parts.owner[part]].outside.add(int(parts.place[part]))
    pairs = _meeting(with_kerf, with_kerf)
    for one, other in pairs[pairs[:, 0] < pairs[:, 1]]:
        if parts.owner[one] == parts.owner[other]:
            overlap = bool(shapely.intersects(shrunk[one], shrunk[other]))
            found[parts.owner[one]].too_close.append((int(parts.place[one]), int(parts.place[other]), overlap))
    for cut, part in _meeting(bands.boxes(HAIR / 2), shrunk):
        if bands.owner[cut] == parts.owner[part]:
            found[parts.owner[part]].cut_through.append((int(bands.place[cut]), int(parts.place[part])))
    return found


def contacts_of(layouts: Sequence[Layout], kerf: int) -> Iterator[Contacts]:
    for start in range(0, len(layouts), AT_ONCE):
        yield from _of_some(layouts[start : start + AT_ONCE], kerf)
