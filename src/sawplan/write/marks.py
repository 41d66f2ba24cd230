"""What drawings and labels show on a part: its words, its banded edges and its grain."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from sawplan.layout.geometry import Layout, Placement, Rect
from sawplan.layout.stock_after import Offcuts
from sawplan.model.job import Job
from sawplan.model.parts import Part
from sawplan.write.text import on_sheets, one_line

Segment = tuple[float, float, float, float]
Mark = TypeVar("Mark")

LONGEST_LABEL = 48
MOST_NAMED = 4  # parts in one place
SLIMMEST = 14  # a bar's length over the width that it is shown with


def as_shown(layout: Layout) -> Layout:
    """A bar is shown wider than it is, so that its words fit. No other length changes."""
    width = max(layout.outline.y_length, layout.outline.x_length // SLIMMEST)
    if not layout.sheet.material.is_bar or width == layout.outline.y_length:
        return layout

    def wide(rect: Rect) -> Rect:
        return rect._replace(y_length=width)

    return replace(
        layout,
        outline=wide(layout.outline),
        placements=tuple(each._replace(rect=wide(each.rect)) for each in layout.placements),
        cuts=tuple(cut._replace(piece=wide(cut.piece)) for cut in layout.cuts),
    )


def words_on_offcut(job: Job, offcuts: Offcuts, layout: Layout, rect: Rect) -> list[str]:
    return ["offcut", layout.sheet.material.size_text(*rect[2:], job.unit), offcuts.id_of(layout, rect)]


def words_on(job: Job, layout: Layout, place: int, with_bands: bool = False) -> list[str]:
    """Where a book has several parts in one place, a line for each says on which sheets."""
    index = layout.placements[place].part
    part, others = job.parts[index], layout.parts_at(place) if layout.variants else {}
    size = part.size_text(job.unit)
    if len(others) > MOST_NAMED:
        return [f"{len(others)} parts: see the labels", size]
    if len(others) > 1:
        lines = []
        for placement, sheets in others.items():
            own = job.parts[placement.part]
            facts = [one_line(on_sheets(sheets), LONGEST_LABEL), job.place_in_set(placement.part), _bands(own)]
            lines.append(f"{one_line(own.label, LONGEST_LABEL)}: {one_line(', '.join(filter(None, facts)))}")
        return [*lines, size]
    more = [one_line(job.place_in_set(index), LONGEST_LABEL), _bands(part) if with_bands else ""]
    return [one_line(part.label, LONGEST_LABEL), size, *filter(None, more)]


def _bands(part: Part) -> str:
    return f"band {' '.join(side for side, *_ in part.banding)}" if any(part.edges) else ""


def common(mark: Callable[[Placement], list[Mark]], layout: Layout, place: int) -> list[Mark]:
    """A part's mark, unless another part in its place has another."""
    found = mark(layout.placements[place])
    return found if all(mark(run.placements[place]) == found for run in layout.variants) else []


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
    if job.grain_of(job.parts[index]) == "none" or job.parts[index].material.is_bar:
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
