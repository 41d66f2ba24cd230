"""The marks on a part: its banded edges, its grain and its machining."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from sawplan.layout.geometry import Placement
from sawplan.model.job import Job
from sawplan.model.machining import Feature
from sawplan.model.parts import Grain
from sawplan.write.drawing.lettering import CAPITAL, SMALLEST, text_width
from sawplan.write.drawing.shapes import BAND_WIDTH, Area, Box, Line, Point, Ring, Shape, Text, arrow
from sawplan.write.drawing.signs import BandMark
from sawplan.write.drawing.space import Space

Sides = Sequence[BandMark | None]  # as drawn: bottom, top, left and right

INSET = 1.4 + BAND_WIDTH / 2  # of a band's line, so that it stands clear of the cut
BAND_DEPTH = INSET + BAND_WIDTH / 2
LEAST_BROKEN = 24.0  # a shorter band would vanish behind its letter
ARROW = 14.0
LEAST_HOLE = 0.35  # A hole is drawn with at least this radius.
UNSEEN = 0.1  # An arc is drawn as straight lines that stray by no more than this.
LEAST_SIDE = 10.0  # of a part that is drawn by itself


def edges_as_drawn(job: Job, placement: Placement) -> tuple[str, str, str, str]:
    """A rotated part has made a quarter turn to the left."""
    l1, l2, w1, w2 = job.parts[placement.part].edges
    return (w1, w2, l2, l1) if placement.is_rotated else (l1, l2, w1, w2)


def inside_bands(area: Area, sides: Sides) -> Area:
    bottom, top, left, right = (BAND_DEPTH if side else 0.5 for side in sides)
    return area[0] + left, area[1] + top, area[2] - right, area[3] - bottom


def band_lines(area: Area, sides: Sides) -> list[Line]:
    """One for each banded side, in their order."""
    left, top, right, bottom = area
    inset = min(INSET, (right - left) / 4, (bottom - top) / 4)
    x1, y1, x2, y2 = left + inset, top + inset, right - inset, bottom - inset
    ends = (((x1, y2), (x2, y2)), ((x1, y1), (x2, y1)), ((x1, y1), (x1, y2)), ((x2, y1), (x2, y2)))
    return [Line(side.style, own) for side, own in zip(sides, ends, strict=True) if side]


def band_letters(area: Area, sides: Sides, space: Space, is_on_line: bool) -> list[Shape]:
    """Each where there is room along its band: in a gap of the line, or else beside it."""
    left, top, right, bottom = area
    found: list[Shape] = []
    for at, side in enumerate(sides):
        if not side:
            continue
        dx, dy = SMALLEST * text_width(side.letter) / 2 + 0.8, SMALLEST * CAPITAL / 2 + 0.8
        is_long = (right - left if at < 2 else bottom - top) > LEAST_BROKEN
        edge = 0.6 if is_on_line and is_long else BAND_DEPTH
        x1, y1, x2, y2 = left + dx + edge, top + dy + edge, right - dx - edge, bottom - dy - edge
        for share in (0.5, 0.75, 0.25, 0.9, 0.1) if x1 < x2 and y1 < y2 else ():
            x = x1 + share * (x2 - x1) if at < 2 else (x1, x2)[at - 2]
            y = (y2, y1)[at] if at < 2 else y1 + share * (y2 - y1)
            if space.claim((x - dx, y - dy, x + dx, y + dy)):
                found += [Box("backing", x - dx, y - dy, 2 * dx, 2 * dy), Text("letter", side.letter, x, y, SMALLEST)]
                break
    return found


def grain_arrow(area: Area, space: Space) -> list[Shape]:
    """Along the sheet's length, in the first corner that has room."""
    left, top, right, bottom = area
    length = min(ARROW, right - left - 2)
    dx, dy = min(length / 2 + 4, (right - left) / 2), min(6, (bottom - top) / 2)
    for y in (top + dy, bottom - dy) if length >= 6 and dy >= 2.5 else ():
        for x in (right - dx, left + dx, (3 * left + right) / 4 + dx / 2):
            if space.claim((x - length / 2, y - 2.5, x + length / 2, y + 2.5)):
                return [arrow(x, y, length)]
    return []


def machining_shapes(features: Iterable[Feature], origin: Point, scale: float, up: float) -> list[Shape]:
    """Draw features whose 0, 0 lies at the origin, with `scale` points to a tick along x and `up` along y."""
    shapes: list[Shape] = []
    for feature in features:
        if len(feature.points) == 1:
            (x, y), radius = feature.points[0], feature.radius
            radii = (round(max(LEAST_HOLE, radius * factor), 2) for factor in (scale, up))
            shapes.append(Ring("machining", origin[0] + x * scale, origin[1] - y * up, *radii))
        else:
            points = feature.traced(UNSEEN / scale)
            shapes.append(Line("machining", tuple([(origin[0] + x * scale, origin[1] - y * up) for x, y in points])))
    return shapes


def lone_part(
    size: tuple[int, int], sides: Sides, grain: Grain, features: Sequence[Feature], room: Area, with_letters: bool
) -> list[Shape]:
    """Draw a part with its length level, as large as the room allows."""
    x, y = (room[0] + room[2]) / 2, (room[1] + room[3]) / 2
    scale = min((room[2] - room[0]) / size[0], (room[3] - room[1]) / size[1])
    length, height = (max(side * scale, LEAST_SIDE) for side in size)
    area, space = (x - length / 2, y - height / 2, x + length / 2, y + height / 2), Space()
    found: list[Shape] = [Box("piece", area[0], area[1], length, height), *band_lines(area, sides)]
    found += machining_shapes(features, (area[0], area[3]), length / size[0], height / size[1])
    if grain != "none":
        along = 0.5 * (height if grain == "width" else length)
        found.append(arrow(x, y, along, is_upright=grain == "width"))
        dx, dy = (2, along / 2) if grain == "width" else (along / 2, 2)
        space.take((x - dx, y - dy, x + dx, y + dy))
    return [*found, *band_letters(area, sides, space, is_on_line=True)] if with_letters else found
