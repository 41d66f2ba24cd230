"""Why a part has no place where it was dropped."""

from __future__ import annotations

from sawplan.layout.build import layout_of
from sawplan.layout.geometry import Rect
from sawplan.model.job import Job
from sawplan.model.plan import Sheet, lying
from sawplan.model.rules import STAGE_NAMES
from sawplan.pipeline.arranging import ways_of


def _rules(job: Job) -> str:
    limits = {
        "the least waste": job.min_waste,
        "the recut trim": job.recut_trim,
        "the strips' widths": job.min_strip or job.max_strip,
    }
    kept = " and ".join(name for name, limit in limits.items() if limit)
    return f"in {STAGE_NAMES[job.stages]}" + f" and keep to {kept}" * bool(kept)


def why_not(job: Job, part: int, number: int, sheet: Sheet, point: tuple[int, int] | None) -> str:
    """Of the free space at this point of the sheet, or else of the one that comes nearest to holding the part."""
    own, layout, name = job.parts[part], layout_of(job, sheet), f"{sheet.material.kind} {number}"
    members = job.sets.get(own.match, ())
    sizes = [job.room_for_set(members)] if members else [lying(job, way.lead) for way in ways_of(job, part)]
    what = f"the set {own.match!r}" if members else own.label

    def fits(space: Rect, is_turned: bool = False) -> bool:
        length, width = space.size[::-1] if is_turned else space.size
        return any(x <= length and y <= width for x, y in sizes)

    spaces = [*layout.offcuts, *layout.waste]
    there = [s for s in spaces if point and 0 <= point[0] - s.x <= s.x_length and 0 <= point[1] - s.y <= s.y_length]
    if not spaces:
        return f"{name} is full"
    space = max(there or spaces, key=lambda own: (fits(own), fits(own, True), min(own.size)))
    where = "there" if there else f"on {name}"
    if fits(space):
        return f"{what} has room {where}, but the saw could not free it {_rules(job)}"
    if fits(space, True) and not sheet.material.is_bar:
        return f"{what} would fit {where} only if turned, and its grain forbids that"
    have, need = (own.material.size_text(*size, job.unit) for size in (space.size, sizes[0]))
    return f"{'that space' if there else f'the best free space on {name}'} is {have}, and {what} needs {need}"
