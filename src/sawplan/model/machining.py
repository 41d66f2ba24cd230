"""What a part's drawing has beyond its size: holes, grooves, cut-outs and a shaped outline. Lengths are ticks."""

from __future__ import annotations

from cmath import phase, rect
from collections.abc import Callable, Iterator
from hashlib import sha256
from math import acos, atan, ceil, floor, pi

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from sawplan.model.lengths import MM

Point = tuple[float, float]
Extents = tuple[float, float, float, float]  # These are left, bottom, right and top.

SIZE_SLACK = MM / 4  # A size in a drawing may be off by this much, as some programs save only six digits.
CURVE_TOLERANCE = 1e-5  # Where a curve must become straight lines, they stray by this share of its size.
MOST_STEPS = 100  # A quarter of a circle is traced in at most so many straight steps.


def circle_of(start: Point, end: Point, bulge: float) -> tuple[complex, float, float, float]:
    """Return an arc's centre, its radius, the angle at which it starts, and the angle that it turns to the left."""
    first, last = complex(*start), complex(*end)
    centre = (first + last) / 2 + (last - first) * 1j * (1 - bulge**2) / (4 * bulge)
    return centre, abs(first - centre), phase(first - centre), 4 * atan(bulge)


def _along_arc(centre: complex, radius: float, start: float, turn: float, tolerance: float) -> Iterator[Point]:
    """Yield points between an arc's ends. Its highest, lowest, leftmost and rightmost points are among them."""
    widest_step = 2 * acos(max(0.0, 1 - tolerance / radius))
    step = pi / 2 / ceil(pi / 2 / max(widest_step, pi / 2 / MOST_STEPS))
    low, high = sorted((start, start + turn))
    steps = range(floor(low / step) + 1, ceil(high / step))
    for number in steps if turn > 0 else reversed(steps):
        point = centre + rect(radius, number * step)
        yield point.real, point.imag


class Feature(Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """One thing in a drawing: a circle round its only point, a lone point, or a path through several.

    `bulges` is empty, or bends the path from each point to the next into an arc, as DXF does.
    CAM programs take a depth from the `elevation` or the `thickness`, and a groove may be a path with a `width`.
    """

    layer: str
    points: tuple[Point, ...]
    bulges: tuple[float, ...] = ()
    is_closed: bool = False
    radius: float = 0
    elevation: float = 0
    thickness: float = 0
    width: float = 0

    def __post_init__(self) -> None:
        if not self.points or len(self.bulges) not in (0, len(self.points)):
            raise ValueError("a feature needs points, and no bulges or one for each point")

    def moved(self, right: float, up: float) -> Feature:
        return replace(self, points=tuple([(x + right, y + up) for x, y in self.points]))

    def turned(self, height: float) -> Feature:
        """Give it a quarter turn to the left, together with a blank of this height that keeps its corner at 0, 0."""
        return replace(self, points=tuple([(height - y, x) for x, y in self.points]))

    def converted(self, convert: Callable[[float], float]) -> Feature:
        """Convert each of its lengths."""
        lengths = {name: convert(getattr(self, name)) or 0 for name in ("radius", "elevation", "thickness", "width")}
        return replace(self, points=tuple([(convert(x), convert(y)) for x, y in self.points]), **lengths)

    def traced(self, tolerance: float) -> list[Point]:
        """Return points along it, so that straight lines through them stay within the tolerance."""
        if self.radius:
            x, y = self.points[0]
            start = (x + self.radius, y)
            return [start, *_along_arc(complex(x, y), self.radius, 0, 2 * pi - 1e-9, tolerance), start]
        points = [*self.points, self.points[0]] if self.is_closed else list(self.points)
        if not self.bulges:
            return points
        traced = points[:1]
        for start, end, bulge in zip(points, points[1:], self.bulges, strict=False):
            if bulge and start != end:
                traced += _along_arc(*circle_of(start, end, bulge), tolerance)
            traced.append(end)
        return traced

    @property
    def extents(self) -> Extents:
        xs, ys = zip(*self.traced(float("inf")), strict=True)
        return min(xs), min(ys), max(xs), max(ys)


class Machining(Struct, frozen=True, cache_hash=True, omit_defaults=True, forbid_unknown_fields=True):
    """A part as it is drawn. Its `features` lie in a blank of this `size`, whose lower left corner is 0, 0.

    The blank is the part's sawn or finished size. Its middle lies `shift` away from that of the sawn part, which is so
    where unequal bands were taken off.
    """

    size: Point
    features: tuple[Feature, ...] = ()
    shift: Point = (0, 0)

    def converted(self, convert: Callable[[float], float]) -> Machining:
        """Convert each of its lengths."""
        (length, width), (right, up) = self.size, self.shift
        features = tuple(feature.converted(convert) for feature in self.features)
        return Machining((convert(length), convert(width)), features, (convert(right), convert(up)))

    def turned(self) -> Machining:
        """Give it a quarter turn to the left."""
        (length, width), (right, up) = self.size, self.shift
        return Machining((width, length), tuple(feature.turned(width) for feature in self.features), (-up, right))

    def extents_of(self, sawn: Point) -> Extents:
        """Return where the sawn part lies in the drawing."""
        left, bottom = (
            (drawn - side) / 2 - shift for drawn, side, shift in zip(self.size, sawn, self.shift, strict=True)
        )
        return left, bottom, left + sawn[0], bottom + sawn[1]

    def has_size(self, size: Point | None) -> bool:
        return size is not None and all(abs(a - b) <= SIZE_SLACK for a, b in zip(self.size, size, strict=True))

    @property
    def digest(self) -> str:
        return sha256(msgspec.json.encode(self.converted(round))).hexdigest()[:16]
