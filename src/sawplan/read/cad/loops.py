"""The closed shapes in a drawing, whether each is one entity or many loose lines and arcs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import Any, NamedTuple

import shapely
from shapely import LineString, Polygon
from shapely.geometry.base import BaseGeometry

from sawplan.model.errors import InputError
from sawplan.model.machining import Feature
from sawplan.read.limits import MOST_CROSSINGS

GAP = 2e-4  # Two ends count as joined if they are no further apart than this share of the largest entity.
SHARP_CORNERS: dict[str, Any] = {"join_style": "mitre", "mitre_limit": 100}


class Loop(NamedTuple):
    """A closed shape. Its `layer` is None if it is made of loose lines on several."""

    region: Polygon
    layer: str | None
    is_round: bool = False

    @property
    def size(self) -> tuple[float, float]:
        left, bottom, right, top = self.region.bounds
        return right - left, top - bottom


def _require_few_crossings(lines: Sequence[BaseGeometry]) -> None:
    """Joining lines takes minutes where thousands cross each other."""
    tree, num_crossings = shapely.STRtree(lines), 0.0
    for line in lines:
        num_crossings += max(0, len(tree.query(line, "intersects")) - 3) / 2  # It meets itself and two neighbours.
        if num_crossings > MOST_CROSSINGS:
            raise InputError(f"its lines cross more often than the limit of {MOST_CROSSINGS:,} times")


def _filled(tangled: BaseGeometry) -> BaseGeometry:
    """Return all that a path encloses, though it crosses itself."""
    return shapely.union_all(shapely.get_parts(shapely.polygonize([shapely.union_all([tangled])])))


class Sketch:
    """A drawing's features, each with its shape as straight lines."""

    def __init__(self, features: Sequence[Feature]) -> None:
        extents = (feature.extents for feature in features)
        self.gap = GAP * max((max(right - left, top - bottom) for left, bottom, right, top in extents), default=0)
        self.shapes = {feature: self.shape_of(feature) for feature in features}  # A repeated entity counts once.

    def shape_of(self, feature: Feature) -> BaseGeometry:
        points = feature.traced(self.gap / 20)
        return LineString(points) if len(set(points)) > 1 else shapely.Point(points[0])

    def is_rectangle(self, loop: Loop) -> bool:
        return bool(loop.region.buffer(self.gap).covers(loop.region.envelope))

    def holds(self, outer: Loop, inner: BaseGeometry) -> bool:
        return bool(outer.region.buffer(self.gap).covers(inner))

    def loose(self) -> dict[str, list[BaseGeometry]]:
        """Return the lines and curves that are not closed, by their layers."""
        by_layer: dict[str, list[BaseGeometry]] = {}
        for feature, shape in self.shapes.items():
            if isinstance(shape, LineString) and not feature.is_closed and not feature.radius:
                by_layer.setdefault(feature.layer, []).append(shape)
        return by_layer

    def joined(self, lines: Sequence[BaseGeometry]) -> list[Polygon]:
        """Draw the lines with a pen as wide as a gap. Each polygon is then a set of lines that touch."""
        return list(shapely.get_parts(shapely.union_all(shapely.buffer(lines, self.gap / 2, quad_segs=2))))

    def _enclosed_by(self, lines: Sequence[BaseGeometry]) -> Iterator[Polygon]:
        for touching in self.joined(lines):
            if touching.interiors:
                # Shrinking it by more than the pen's width takes off the lines that stick out.
                shrunk = Polygon(touching.exterior).buffer(-self.gap, **SHARP_CORNERS)
                yield from shapely.get_parts(shrunk.buffer(self.gap / 2, **SHARP_CORNERS))

    def loops(self) -> list[Loop]:
        """Return the closed shapes, with the largest first."""
        loops, loose = [], self.loose()
        tangled = (shape for shape in self.shapes.values() if not shape.is_simple)
        steps = [LineString(ends) for shape in tangled for ends in pairwise(shape.coords)]
        _require_few_crossings([*steps, *chain.from_iterable(loose.values())])
        for feature, shape in self.shapes.items():
            if (feature.is_closed or feature.radius) and shapely.get_num_coordinates(shape) > 3:
                region = Polygon(shape.coords) if shape.is_simple else _filled(shape)
                loops += [Loop(piece, feature.layer, bool(feature.radius)) for piece in shapely.get_parts(region)]
        for layer, lines in loose.items():
            loops += [Loop(region, layer) for region in self._enclosed_by(lines)]
        if len(loose) > 1:  # Each edge may have a layer of its own, as for its banding.
            tree = shapely.STRtree([loop.region for loop in loops])
            for region in self._enclosed_by([line for lines in loose.values() for line in lines]):
                shared = shapely.area(shapely.intersection(tree.geometries[tree.query(region)], region))
                if max(shared, default=0) < 0.9 * region.area:
                    loops.append(Loop(region, None))
        return sorted((loop for loop in loops if loop.region.area), key=lambda loop: -loop.region.area)
