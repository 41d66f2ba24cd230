"""Grain-matched sets, found from a layout's rectangles alone."""

from __future__ import annotations

from typing import NamedTuple

from sawplan.layout.geometry import Layout, Rect
from sawplan.model.job import Job


class PlacedSet(NamedTuple):
    """One whole set: end to end from the left, a kerf apart, in the list's order."""

    name: str
    placements: list[int]
    rect: Rect


def placed_sets(job: Job, layout: Layout) -> list[PlacedSet]:
    if not job.sets:
        return []
    placements = layout.placements
    starting_at = {(placement.part, *placement.rect.corner): at for at, placement in enumerate(placements)}
    sets = []
    for part, _, first in placements:
        members = job.sets.get(job.parts[part].match, ())
        found, x = [], first.x
        for member in members if members[:1] == (part,) else ():
            if (at := starting_at.get((member, x, first.y))) is None:
                break
            found.append(at)
            x += placements[at].rect.x_length + job.blade
        if found and len(found) == len(members):
            width = max(placements[at].rect.y_length for at in found)
            sets.append(PlacedSet(job.parts[part].match, found, Rect(first.x, first.y, x - job.blade - first.x, width)))
    return sets
