"""Which closed shape in a drawing is the part's outline. The outermost one may be a frame round the drawing."""

from __future__ import annotations

from collections.abc import Sequence
from math import isclose
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from sawplan.model.errors import InputError
from sawplan.model.lengths import MM
from sawplan.read.cad.layer_names import means_frame, means_machining, means_outline
from sawplan.read.cad.loops import Loop, Sketch

LEAST_FRAMED = 0.04  # A smaller share of a rectangle is a hole or a pocket in it, and no part in a frame.
LEAST_SHARED = 0.2  # A shape belongs to a larger one if so much of it lies there, as a notch at an edge does.
INNER_BORDER = 0.8  # A frame may have a second line, which holds so much of it.
BY_THE_EDGE = 0.05  # A title block lies no further from its frame than this share of the frame's length.
MOST_COMPARED = 200  # Only so many of the largest shapes can be an outline, a frame or a title block.
PAPERS = [(297, 210), (420, 297), (594, 420), (841, 594), (1189, 841), (11, 8.5), (17, 11), (22, 17), (34, 22)]
SCALES = (1, 2, 4, 5, 10, 20)
NOT_CLOSED = "it has no closed outline; join the ends of its lines"


class Notes(NamedTuple):
    """What a draughtsman has added: where each text stands, and the lengths that dimensions measure."""

    texts: Sequence[BaseGeometry]
    measured: Sequence[float]


def _outermost(loops: Sequence[Loop]) -> list[Loop]:
    """Leave out each loop that belongs to a larger one. They come with the largest first."""
    outermost: list[Loop] = []
    for loop in loops:
        regions = [larger.region for larger in outermost]
        if max(shapely.area(shapely.intersection(regions, loop.region)), default=0) < LEAST_SHARED * loop.region.area:
            outermost.append(loop)
        if len(outermost) > MOST_COMPARED:
            break
    return outermost


def _has_paper_size(loop: Loop) -> bool:
    long, short = sorted((side / MM for side in loop.size), reverse=True)
    return any(
        isclose(long, length * scale, rel_tol=1e-3) and isclose(short, width * scale, rel_tol=1e-3)
        for length, width in PAPERS
        for scale in SCALES
    )


class OutlineFinder:
    def __init__(self, sketch: Sketch, notes: Notes) -> None:
        self._sketch, self._notes, self._loops = sketch, notes, sketch.loops()

    def _within(self, outer: Loop) -> list[Loop]:
        """Return the smaller loops that it holds."""
        smaller = [loop for loop in self._loops if loop.region.area < 0.999 * outer.region.area]
        are_held = shapely.covers(outer.region.buffer(self._sketch.gap), [loop.region for loop in smaller])
        return [loop for loop, is_held in zip(smaller, are_held, strict=True) if is_held]

    def _has_text(self, region: BaseGeometry) -> bool:
        return bool(shapely.intersects(region, self._notes.texts).any())

    def _is_measured(self, loop: Loop) -> bool:
        return any(abs(length - side) <= self._sketch.gap for length in self._notes.measured for side in loop.size)

    def _is_title_block(self, loop: Loop, frame: Loop) -> bool:
        """Tell whether it is a box with text in a corner of the frame."""
        distances = [abs(a - b) for a, b in zip(loop.region.bounds, frame.region.bounds, strict=True)]
        is_in_corner = max(min(distances[::2]), min(distances[1::2])) <= BY_THE_EDGE * max(frame.size)
        is_small = loop.region.area < 0.25 * frame.region.area and not means_machining(loop.layer)
        return is_in_corner and is_small and self._sketch.is_rectangle(loop) and self._has_text(loop.region)

    def _is_machined(self, loop: Loop) -> bool:
        """Tell whether it has holes of its own. The profile lines of a door's panel only run round its middle."""
        middle = loop.region.centroid
        return any(not inner.region.covers(middle) or inner.is_round for inner in self._within(loop))

    def _is_frame(self, outer: Loop, inner: Sequence[Loop], has_title_block: bool) -> bool | None:
        """Tell whether a rectangle is a frame round these loops. Return None if the drawing does not show that."""
        largest = inner[0]
        if means_outline(outer.layer) or means_machining(largest.layer) or self._is_measured(outer):
            return False
        if has_title_block or means_frame(outer.layer or "") or means_outline(largest.layer):
            return True
        if largest.region.area < LEAST_FRAMED * outer.region.area:
            return False
        if all(map(self._is_machined, inner)):
            return True
        if len(inner) > 1:
            return False
        has_text = self._has_text(outer.region.difference(largest.region))
        if self._is_measured(largest) or (has_text and _has_paper_size(outer)):
            return True
        return None if has_text or _has_paper_size(outer) else False

    def _outlines_in(self, outer: Loop) -> list[Loop]:
        inner = _outermost(self._within(outer)) if self._sketch.is_rectangle(outer) else []
        others = [loop for loop in inner if not self._is_title_block(loop, outer)]
        if not others:
            return [outer]
        is_second_line = len(inner) == 1 and inner[0].region.area > INNER_BORDER * outer.region.area
        if is_second_line and not means_outline(outer.layer) and inner[0] not in (held := self._outlines_in(inner[0])):
            return held
        is_frame = self._is_frame(outer, others, has_title_block=len(others) < len(inner))
        if is_frame is None:
            return [outer, others[0]]
        return self._only_part(others) if is_frame else [outer]

    def _only_part(self, outermost: Sequence[Loop]) -> list[Loop]:
        if len(outermost) > 1:
            count = f"more than {MOST_COMPARED}" if len(outermost) > MOST_COMPARED else len(outermost)
            raise InputError(f"it has {count} outlines side by side; give each part a file of its own, with one view")
        return self._outlines_in(outermost[0])

    def _require_no_open_outline(self, largest: Loop) -> None:
        """A hole must not pass for the part because the line round it has a gap."""
        sketch, lines = self._sketch, [line for lines in self._sketch.loose().values() for line in lines]
        for touching in [*sketch.joined(lines), shapely.GeometryCollection(lines)]:
            hull = touching.convex_hull
            if hull.contains(largest.region.buffer(2 * sketch.gap)):
                drawn_share = touching.buffer(sketch.gap).intersection(hull.boundary).length / hull.length
                # Dimensions that were exploded into lines lie closely round a part too, but leave its corners open.
                if drawn_share > (0.95 if largest.region.area > hull.area / 3 else 0.5):
                    raise InputError(NOT_CLOSED)

    def outlines(self) -> list[Loop]:
        """Return the part's outline, or two if the first may be a frame. Raises InputError if there is no one part."""
        if not self._loops:
            raise InputError(NOT_CLOSED if self._sketch.loose() else "it has no outline in model space")
        self._require_no_open_outline(self._loops[0])
        if means_machining(self._loops[0].layer) and len(_outermost(self._loops)) > 1:
            raise InputError("it has machining, but no outline round that")
        return self._only_part(_outermost(self._loops))
