"""Where a part's machining lies on its sheet, and the proof that it lies right."""

from __future__ import annotations

from functools import lru_cache

from sawplan.layout.geometry import Layout, Placement, Rect
from sawplan.model.job import Job
from sawplan.model.machining import SIZE_SLACK, Feature, Machining, Point
from sawplan.model.parts import Part


def _around_middle(rect: Rect, size: Point, shift: Point) -> tuple[float, float, float, float]:
    length, width = size
    return rect.x + (rect.x_length - length) / 2 + shift[0], rect.y + (rect.y_length - width) / 2 + shift[1], *size


def finished_rect(part: Part, placement: Placement) -> tuple[float, float, float, float] | None:
    """Return the corner and the size of the finished part, if that is not the sawn one."""
    if not part.finished or tuple(part.finished) == (part.length, part.width):
        return None
    (length, width), (right, up) = part.finished, part.finished_shift
    if placement.is_rotated:
        return _around_middle(placement.rect, (width, length), (-up, right))
    return _around_middle(placement.rect, (length, width), (right, up))


def machining_at(part: Part, placement: Placement) -> list[Feature]:
    """Return a part's features where they lie on the sheet. A rotated part has made a quarter turn to the left."""
    if not part.machining:
        return []
    machining = part.machining.turned() if placement.is_rotated else part.machining
    x, y, _, _ = _around_middle(placement.rect, machining.size, machining.shift)
    return [feature.moved(x, y) for feature in machining.features]


def machining_of(part: Part) -> list[Feature]:
    """Return a part's features as they lie when the sawn part has its corner at 0, 0 and is not rotated."""
    return machining_at(part, Placement(0, False, Rect(0, 0, part.length, part.width)))


def machining_on(job: Job, layout: Layout) -> list[Feature]:
    return [
        feature for placement in layout.placements for feature in machining_at(job.parts[placement.part], placement)
    ]


@lru_cache(maxsize=2**10)
def _lies_on_its_part(machining: Machining, sawn: Point) -> bool:
    x1, y1, x2, y2 = machining.extents_of(sawn)
    extents = (feature.extents for feature in machining.features)
    return all(max(x1 - left, y1 - bottom, right - x2, top - y2) <= SIZE_SLACK for left, bottom, right, top in extents)


def _is_in_place(machining: Machining, placement: Placement, placed: list[Feature]) -> bool:
    """Measure each point from the middle of the sawn part, along the part's own length and to the left of that."""
    x, y, x_length, y_length = placement.rect
    middle, along = complex(x + x_length / 2, y + y_length / 2), 1j if placement.is_rotated else 1
    drawn_middle = complex(*machining.size) / 2 - complex(*machining.shift)
    if len(placed) != len(machining.features):
        return False
    for drawn, on_sheet in zip(machining.features, placed, strict=True):
        if (drawn.layer, drawn.bulges, drawn.radius) != (on_sheet.layer, on_sheet.bulges, on_sheet.radius):
            return False
        for wanted, point in zip(drawn.points, on_sheet.points, strict=True):
            if abs((complex(*point) - middle) / along - (complex(*wanted) - drawn_middle)) > 1:
                return False
    return True


def machining_fault(part: Part, placement: Placement) -> str:
    """Say what is wrong with a placed part's machining. The text is empty if nothing is."""
    if not (machining := part.machining):
        return ""
    sawn = (part.length, part.width)
    if not (machining.has_size(sawn) or machining.has_size(part.finished)):
        return "has a drawing of another size"
    # Only a band moves a drawing off the middle of its sawn part, and by less than half of the part.
    bottom, top, left, right = part.edges
    limits = (part.length / 2 if left or right else 0, part.width / 2 if bottom or top else 0)
    is_shifted_off = any(abs(shift) > limit for shift, limit in zip(machining.shift, limits, strict=True))
    if is_shifted_off or not _lies_on_its_part(machining, sawn):
        return "has machining outside its blank"
    if not _is_in_place(machining, placement, machining_at(part, placement)):
        return "has machining in the wrong place"
    return ""
