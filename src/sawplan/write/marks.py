"""What drawings and labels show on a part: its words, its banded edges and its grain."""

from __future__ import annotations

from sawplan.layout.geometry import Placement
from sawplan.model.job import Job
from sawplan.model.lengths import readable_size
from sawplan.write.text import one_line

Segment = tuple[float, float, float, float]

LONGEST_LABEL = 48


def words_on(job: Job, index: int) -> list[str]:
    part = job.parts[index]
    lines = [one_line(part.label, LONGEST_LABEL), readable_size(part.length, part.width, job.unit)]
    return [*lines, one_line(place, LONGEST_LABEL)] if (place := job.place_in_set(index)) else lines


def banded_edges(job: Job, placement: Placement, inset: float) -> list[Segment]:
    """Lines just inside the edges. A rotated part has made a quarter turn to the left."""
    index, is_rotated, rect = placement
    if not any(job.parts[index].edges):
        return []
    inset = min(inset, min(rect[2:]) / 8)
    x1, y1, x2, y2 = rect.x + inset, rect.y + inset, rect.x + rect.x_length - inset, rect.y + rect.y_length - inset
    bottom, top, left, right = (x1, y1, x2, y1), (x1, y2, x2, y2), (x1, y1, x1, y2), (x2, y1, x2, y2)
    sides = (right, left, bottom, top) if is_rotated else (bottom, top, left, right)
    return [side for side, band in zip(sides, job.parts[index].edges, strict=True) if band]


def grain_arrow(job: Job, placement: Placement, length: float, inset: float) -> list[tuple[float, float]]:
    """A double arrow along the sheet's length, as one line of points, in the part's lower left corner."""
    index, _, rect = placement
    if job.grain_of(job.parts[index]) == "none":
        return []
    length = min(length, rect.x_length / 5, 1.5 * rect.y_length)
    left, y, tip = (
        rect.x + min(inset, rect.x_length / 8),
        rect.y + min(inset + length / 6, rect.y_length / 2),
        length / 4,
    )
    right, half = left + length, tip / 1.5
    return [
        *((left + tip, y + half), (left, y), (left + tip, y - half), (left, y)),
        *((right, y), (right - tip, y + half), (right, y), (right - tip, y - half)),
    ]
