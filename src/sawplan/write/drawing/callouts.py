"""The numbers that must find room among the parts: those of the cuts, and of parts too small for their own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import cos, dist, pi, sin

from sawplan.write.drawing.lettering import CAPITAL, SMALLEST, text_width
from sawplan.write.drawing.shapes import Area, Box, Line, Point, Ring, Shape, Text
from sawplan.write.drawing.space import Points, Space

RADIUS = 4.9
MARGIN = RADIUS + 1.1  # around the sheet, for the numbers of its trims
CAD_MARGIN = 18.0
FIRST_PLACE, STEP, MOST_PLACES = 15.0, 5.5, 40  # along a cut
# At a slant, so that no line to a number is taken for a cut
_AROUND = [(far * cos(turn * pi / 8), far * sin(turn * pi / 8)) for far in (14, 24, 35) for turn in range(1, 16, 2)]

Segment = tuple[Point, Point]  # from left to right, or from the bottom up


def ring(text: str, x: float, y: float) -> list[Shape]:
    return [Ring("ring", x, y, _radius(text), RADIUS), Text("number", text, x, y, SMALLEST)]


def _radius(text: str) -> float:
    return RADIUS + 1.7 * (len(text) - 1)


def tag_size(text: str) -> tuple[float, float]:
    return SMALLEST * text_width(text) + 0.6, SMALLEST * CAPITAL + 0.8


def tag(text: str, x: float, y: float, is_upright: bool = False) -> list[Shape]:
    """A part's number, which stays legible over a line."""
    length, height = tag_size(text)[:: -1 if is_upright else 1]
    backing = Box("backing", x - length / 2, y - height / 2, length, height)
    return [backing, Text("bold", text, x, y, SMALLEST, is_upright)]


def _middle(area: Area) -> Point:
    return (area[0] + area[2]) / 2, (area[1] + area[3]) / 2


def _along(segment: Segment) -> Iterator[Point]:
    """From near its start, so that the numbers of parallel cuts stand in a row."""
    (x1, y1), (x2, y2) = segment
    length = abs(x2 - x1) + abs(y2 - y1) or 1.0
    first = min(FIRST_PLACE, length / 2)
    yield x1 + (x2 - x1) * first / length, y1 + (y2 - y1) * first / length
    count = min(MOST_PLACES, int(length / STEP))
    for at in range(1, count):
        yield x1 + (x2 - x1) * at / count, y1 + (y2 - y1) * at / count


class Callouts:
    """Where a drawing cannot hide a line behind a number, the number stands so far `beside` its cut."""

    def __init__(self, space: Space, bounds: Area, segments: Sequence[Segment], beside: float) -> None:
        self._space, self._bounds, self._segments, self._beside = space, bounds, segments, beside
        # Best avoided: a number where two cuts meet could be that of either, and a line strikes out one beside a cut.
        self._lines: Space | Points
        if beside:
            self._lines = Space([(x1, y2, x2, y1) for (x1, y1), (x2, y2) in segments])
        else:
            self._lines = Points([end for segment in segments for end in segment])

    def _claim(self, x: float, y: float, dx: float, dy: float, is_choosy: bool) -> bool:
        area = (x - dx, y - dy, x + dx, y + dy)
        return (not is_choosy or self._lines.is_free(area)) and self._space.claim(area)

    def on_cut(self, at: int) -> list[Shape]:
        """Empty if there is no room on it."""
        text, segment = str(at + 1), self._segments[at]
        dx, dy = _radius(text) + 0.3, RADIUS + 0.3
        shifts = [(0.0, 0.0)]
        if self._beside:
            is_level = segment[0][1] == segment[1][1]
            far = self._beside + (dy if is_level else dx)
            shifts = [(0, far), (0, -far)] if is_level else [(-far, 0), (far, 0)]
        for is_choosy in (True, False):
            for right, down in shifts:
                for x, y in _along(segment):
                    if self._claim(x + right, y + down, dx, dy, is_choosy):
                        return ring(text, x + right, y + down)
            if is_choosy and self._beside and (found := self.near_cut(at, is_choosy)):
                return found
        return []

    def _is_clear(self, start: Point, end: Point, own: Area) -> bool:
        """Whether a line between them would cross nothing, beyond the thing that it starts from."""
        count = int(dist(start, end) / 2.5)
        for step in range(1, count):
            x, y = (near + (far - near) * step / count for near, far in zip(start, end, strict=True))
            is_own = own[0] - 2 <= x <= own[2] + 2 and own[1] - 2 <= y <= own[3] + 2
            if not is_own and not self._space.is_free((x, y, x, y)):
                return False
        return True

    def _near(self, own: Area, dx: float, dy: float, first: Sequence[Point], is_choosy: bool) -> Point | None:
        (left, top, right, bottom), middle = self._bounds, _middle(own)
        for across, down in (*first, *_AROUND):
            x, y = middle[0] + across, middle[1] + down
            is_inside = left <= x - dx and x + dx <= right and top <= y - dy and y + dy <= bottom
            is_free = is_inside and self._space.is_free((x - dx, y - dy, x + dx, y + dy))
            if is_free and self._is_clear(middle, (x, y), own) and self._claim(x, y, dx, dy, is_choosy):
                return x, y
        return None

    @staticmethod
    def _leader(point: Point, place: Point, dx: float, dy: float) -> Line:
        across, down = point[0] - place[0], point[1] - place[1]
        share = min(1.0, 1 / max(abs(across) / dx, abs(down) / dy))
        return Line("leader", (point, (place[0] + share * across, place[1] + share * down)))

    def near_cut(self, at: int, is_choosy: bool = False) -> list[Shape]:
        """With a line to it, and best in line with it. Empty if all around is taken."""
        text, ((x1, y1), (x2, y2)) = str(at + 1), self._segments[at]
        middle, dx = _middle((x1, y1, x2, y2)), _radius(text)
        half = (abs(x2 - x1) + abs(y2 - y1)) / 2
        beyond = [way * (half + far) for far in (dx + 3, dx + 12) for way in (1, -1)]
        in_line = [(far, 0.0) if y1 == y2 else (0.0, far) for far in beyond]
        place = self._near((x1, y2, x2, y1), dx + 0.3, RADIUS + 0.3, in_line, is_choosy)
        return [self._leader(middle, place, 0.8 * dx, 0.8 * RADIUS), *ring(text, *place)] if place else []

    def near_part(self, text: str, area: Area) -> list[Shape]:
        middle, (length, height) = _middle(area), tag_size(text)
        place = self._near(area, length / 2 + 0.5, height / 2 + 0.5, (), is_choosy=False)
        return [self._leader(middle, place, length / 2, height / 2), *tag(text, *place)] if place else []
