"""A plan's DXF file as it is now, after it may have been saved by a CAD program."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import product
from math import dist, floor
from pathlib import Path
from typing import NamedTuple

import shapely

from sawplan.exchange.dxf import ANNOTATION, entities_in, feature_of, open_geometry, unit_of
from sawplan.model.errors import InputError
from sawplan.model.lengths import MM, TICKS, Unit, readable
from sawplan.model.machining import Extents, Feature
from sawplan.write.formats.dxf.drawings import DxfFile, Spot

MOST_ENTITIES = 3_000_000
TOLERANCE = MM / 100  # CAD programs round when they save.


class Saved(NamedTuple):
    """An entity. Its `layer` is in capitals, and it has no `feature` if it is no line, curve or point."""

    layer: str
    kind: str
    feature: Feature | None
    blocks: tuple[str, ...]


class SavedDrawing(NamedTuple):
    """The entities are in ticks, by the `unit` that the file states or else by the job's."""

    entities: list[Saved]
    unit: str


def read_saved(path: Path, layers: Collection[str], job_unit: Unit) -> SavedDrawing:
    """Read what lies on these layers, but for text and dimensions. Raises InputError with the cause alone."""
    try:
        document = open_geometry(path)
    except OSError as error:
        raise InputError(error.strerror or str(error)) from error
    unit = unit_of(document) or job_unit
    entities = [
        Saved(drawn.layer.upper(), drawn.entity.dxftype(), feature_of(drawn, TICKS[unit]), drawn.blocks)
        for drawn in entities_in(document, MOST_ENTITIES)
        if drawn.layer.upper() in layers and drawn.entity.dxftype() not in ANNOTATION
    ]
    return SavedDrawing(entities, unit)


def place_text(x: float, y: float, unit: Unit) -> str:
    return ", ".join(f"{'-' if round(length) < 0 else ''}{readable(abs(round(length)), unit)}" for length in (x, y))


def grid_of(file: DxfFile, features: Iterable[Feature], unit: Unit) -> list[Spot]:
    """Return where a saved file has its patterns. That is the grid on which the most corners are as planned."""
    if not file.is_overview:
        return [Spot(file.layouts[0], 0, 0)]
    drawn = {(round(x / MM), round(y / MM)) for feature in features for x, y in feature.points}

    def num_as_planned(spots: Sequence[Spot]) -> int:
        return sum(
            (round((x + rect.x) / MM), round((y + rect.y) / MM)) in drawn
            for layout, x, y in spots
            for rect in (layout.outline, *layout.offcuts, *(placement.rect for placement in layout.placements))
        )

    return max(file.possible_spots(unit), key=num_as_planned)


def _is_same(one: Feature, other: Feature) -> bool:
    """Compare two features with the same extents. A path may start elsewhere, or run the other way."""
    lengths = ((one.radius, other.radius), (one.elevation, other.elevation), (one.thickness, other.thickness))
    if one.is_closed != other.is_closed or any(abs(a - b) > TOLERANCE for a, b in lengths):
        return False
    is_alike = len(one.points) == len(other.points) and one.bulges == other.bulges
    if is_alike and max(map(dist, one.points, other.points)) <= TOLERANCE:
        return True
    if min(len(one.points), len(other.points)) == 1:
        return False
    first, second = (shapely.LineString(feature.traced(TOLERANCE / 2)) for feature in (one, other))
    return bool(first.buffer(2 * TOLERANCE).covers(second) and second.buffer(2 * TOLERANCE).covers(first))


class Unmatched:
    """The entities of a drawing that have not yet been found in the plan, by their layers and their corners."""

    def __init__(self, entities: Iterable[Saved]) -> None:
        self._cells: dict[tuple[str, int, int], list[tuple[Extents, Saved]]] = defaultdict(list)
        for saved in entities:
            extents = saved.feature.extents if saved.feature else (float("inf"),) * 4
            cell = (floor(extents[0] / MM), floor(extents[1] / MM)) if saved.feature else (0, 0)
            self._cells[saved.layer, *cell].append((extents, saved))

    def take(self, layer: str, wanted: Feature) -> bool:
        """Take out an entity that is this feature, and tell whether there was one."""
        extents = wanted.extents
        x, y = floor(extents[0] / MM), floor(extents[1] / MM)
        for cell in product([layer], (x, x - 1, x + 1), (y, y - 1, y + 1)):
            for place, (drawn, saved) in enumerate(self._cells.get(cell, ())):
                is_there = all(abs(a - b) <= TOLERANCE for a, b in zip(drawn, extents, strict=True))
                if is_there and saved.feature and _is_same(saved.feature, wanted):
                    del self._cells[cell][place]
                    return True
        return False

    def left(self) -> list[Saved]:
        return [saved for cell in self._cells.values() for _, saved in cell]
