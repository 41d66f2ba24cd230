"""Machining ends at the edge of its part, as on the sheet it would run into the next one."""

from __future__ import annotations

from collections.abc import Iterator

import shapely
from msgspec.structs import replace

from sawplan.model.machining import CURVE_TOLERANCE, Extents, Feature


def clipped(feature: Feature, extents: Extents, slack: float) -> Iterator[Feature]:
    """Yield what is left of a feature within these extents. It stays whole if it reaches no further than the slack."""
    (left, bottom, right, top), reach = extents, feature.extents
    if max(left - reach[0], bottom - reach[1], reach[2] - right, reach[3] - top) <= slack:
        yield feature
        return
    traced = feature.traced(CURVE_TOLERANCE * max(right - left, top - bottom))
    is_closed = (feature.is_closed or bool(feature.radius)) and len(traced) > 3
    if len(traced) == 1:
        return
    whole = shapely.make_valid(shapely.Polygon(traced)) if is_closed else shapely.LineString(traced)
    for piece in shapely.get_parts(shapely.intersection(whole, shapely.box(*extents))):
        if isinstance(piece, shapely.Polygon) and not piece.is_empty:
            # A CAM program takes the tool's side from the way round.
            is_same_way = piece.exterior.is_ccw == shapely.LinearRing(traced).is_ccw
            points = list(piece.exterior.coords)[:: 1 if is_same_way else -1][:-1]
        elif piece.length and not is_closed:
            points = list(piece.coords)
        else:
            continue
        yield replace(feature, points=tuple((x, y) for x, y in points), bulges=(), is_closed=is_closed, radius=0)
