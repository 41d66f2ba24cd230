"""Which closed shape in a drawing is the part's outline. The outermost one may be a frame round the drawing."""

from __future__ import annotations

from collections.abc import Sequence
from math import isclose
from typing import NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from sawplan.model.errors import InputError
from sawplan.model.lengths import MM
from sawplan.read.cad.layer_names import means_contour, means_frame, means_machining, means_outline, means_panel
from sawplan.read.cad.loops import Loop, Sketch

LEAST_FRAMED = 0.04  # A smaller share of a rectangle is a hole or a pocket in it, and no part in a frame.
LEAST_SHARED = 0.2  # A shape belongs to a larger one if so much of it lies there, as a notch at an edge does.
INNER_BORDER = 0.8  # A frame may have a second line, which holds so much of it.
BY_THE_EDGE = 0.05  # A title block lies no further from its frame than this share of the frame's length.
MOST_COMPARED = 200  # Only so many of the largest shapes can be an outline, a frame or a title block.
PAPERS = [(297, 210), (420, 297), (594, 420), (841, 594), (1189, 841), (11, 8.5), (17, 11), (22, 17), (34, 22)]
SCALES = (1, 2, 4, 5, 10, 20)
MARGIN = 0.15  # The text of a frame stands within this share of its width from its edge.
LARGEST_VIEW = 0.2  # A smaller share of the part may be a view of its edge, or a detail.
FRAME_OR_PART = (
    "its outer rectangle may be the part or a frame round it; "
    "put that on a layer called OUTLINE or BORDER, or give the part's size in a list"
)
NOT_CLOSED = "it has no closed outline; join the ends of its lines"


class Notes(NamedTuple):
    """What a draughtsman has added: where each text stands, and the lengths that dimensions measure."""

    texts: Sequence[BaseGeometry]
    measured: Sequence[float]


class Choice(NamedTuple):
    """The first of the `outlines` is the part's, unless there is a `doubt`. A list's size may choose any of them."""

    outlines: list[Loop]
    doubt: str = ""
    has_frame: bool = False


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

    def _count_signs_of_frame(self, outer: Loop, largest: Loop) -> int:
        """Count what speaks for a frame. No one sign is proof, as a part with a cut-out or a recess may show it too."""
        margin = outer.region.difference(outer.region.buffer(-MARGIN * min(outer.size))).difference(largest.region)
        of_a_part = [self._is_machined(largest), self._is_measured(largest), means_contour(largest.layer)]
        return sum([*of_a_part, _has_paper_size(outer), self._has_text(margin)])

    def _is_frame(self, outer: Loop, inner: Sequence[Loop], has_title_block: bool) -> bool | None:
        """Tell whether a rectangle is a frame round these loops. Return None if the drawing does not show that."""
        largest = inner[0]
        is_called_part = means_outline(outer.layer) or means_contour(outer.layer)
        if is_called_part or means_machining(largest.layer) or self._is_measured(outer):
            return False
        if has_title_block or means_outline(largest.layer):
            return True
        if means_frame(outer.layer or ""):
            is_door = means_panel(largest.layer) and not self._count_signs_of_frame(outer, largest)
            return None if is_door else True
        if largest.region.area < LEAST_FRAMED * outer.region.area:
            return False
        # Shapes beside the largest are more often a part's holes than other views, so they take a sign more.
        needed = 2 if len(inner) == 1 or all(map(self._is_machined, inner)) else 3
        signs = self._count_signs_of_frame(outer, largest)
        if signs == needed - 1:
            return None
        return signs >= needed

    def _choice_in(self, outer: Loop) -> Choice:
        inner = _outermost(self._within(outer)) if self._sketch.is_rectangle(outer) else []
        others = [loop for loop in inner if not self._is_title_block(loop, outer)]
        if not others:
            return Choice([outer])
        is_second_line = len(inner) == 1 and inner[0].region.area > INNER_BORDER * outer.region.area
        if is_second_line and not means_outline(outer.layer):
            held = self._choice_in(inner[0])
            if held.has_frame or held.doubt:
                return held._replace(outlines=[*held.outlines, outer])
        is_frame = self._is_frame(outer, others, has_title_block=len(others) < len(inner))
        if is_frame is None:
            return Choice([outer, others[0]], FRAME_OR_PART)
        if not is_frame:
            return Choice([outer])
        held = self._choice_among(others)
        return Choice([*held.outlines, outer], held.doubt, has_frame=True)

    def _choice_among(self, outermost: Sequence[Loop]) -> Choice:
        largest, *others = outermost
        if not others:
            return self._choice_in(largest)
        count = f"more than {MOST_COMPARED}" if len(outermost) > MOST_COMPARED else len(outermost)
        x, y = (f"{length / MM:.6g}" for length in others[0].region.bounds[:2])
        second = f"one at {x}, {y}" + (f" on layer {others[0].layer}" if others[0].layer else "")
        doubt = (
            f"it has {count} outlines side by side, such as {second}; give each part a file of its own, with one view"
        )
        if others[0].region.area < LARGEST_VIEW * largest.region.area:
            return Choice([largest], f"{doubt}, or give the part's size in a list")
        return Choice([], doubt)

    def _require_no_open_outline(self, largest: Loop) -> None:
        """A hole must not pass for the part because the line round it has a gap."""
        sketch, lines = self._sketch, [line for lines in self._sketch.loose().values() for line in lines]
        with_room = largest.region.buffer(2 * sketch.gap)
        for touching in [*sketch.joined(lines), shapely.GeometryCollection(lines)]:
            hull = touching.convex_hull
            if hull.contains(with_room):
                drawn_share = touching.buffer(sketch.gap).intersection(hull.boundary).length / hull.length
                # Dimensions that were exploded into lines lie closely round a part too, but leave its corners open.
                if drawn_share > (0.95 if largest.region.area > hull.area / 3 else 0.5):
                    raise InputError(NOT_CLOSED)

    def choice(self) -> Choice:
        """Find the part's outline. Raises InputError if the drawing has none."""
        if not self._loops:
            raise InputError(NOT_CLOSED if self._sketch.loose() else "it has no outline in model space")
        self._require_no_open_outline(self._loops[0])
        outermost = _outermost(self._loops)
        if means_machining(outermost[0].layer) and len(outermost) > 1:
            raise InputError("it has machining, but no outline round that")
        return self._choice_among(outermost)
