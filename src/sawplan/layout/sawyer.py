"""The part of the check that follows the printed numbers as a sawyer would, without a look at the coordinates.

The sawyer puts a piece against the fence, sets the number of the pass and cuts. What lies between fence and blade has
that size, and the rest of the piece is shorter by that and the kerf. Each part must come out at its own size.
"""

from __future__ import annotations

from collections.abc import Iterator

from sawplan.layout.geometry import Cut, Layout, PlainRect
from sawplan.model.job import Job
from sawplan.model.lengths import readable_size


def _sawn(size: tuple[int, int], cut: Cut, kerf: int) -> tuple[tuple[int, int], tuple[int, int]]:
    """Return the sizes of the piece at the fence and of the piece beyond the blade."""
    length, width = size
    lost = cut.shave or cut.fence + kerf
    if cut.is_rip:
        return (length, cut.fence), (length, width - lost)
    return (cut.fence, width), (length - lost, width)


def sawyers_faults(job: Job, layout: Layout) -> Iterator[str]:
    """Yield a fault for each part that comes out at a wrong size. The cuts must be known to free every part."""
    # A piece's place in the drawing serves only as its name. Its size comes from the numbers alone.
    sizes: dict[PlainRect, tuple[int, int]] = {layout.outline: layout.outline.size}
    for number, cut in enumerate(layout.cuts, 1):
        if cut.piece not in sizes:
            yield f"cut {number} names a piece that the cuts before it have not made"
            return
        if not 0 <= cut.shave <= job.blade or (cut.fence > 0) == (cut.shave > 0):
            yield f"cut {number} neither has a fence setting nor shaves an edge"
            return
        at_fence, beyond = cut.piece.parted(cut.is_rip, cut.at, job.blade)
        sizes[at_fence], sizes[beyond] = _sawn(sizes.pop(cut.piece), cut, job.blade)
    for index, is_rotated, rect in layout.placements:
        part = job.parts[index]
        wanted = (part.width, part.length) if is_rotated else (part.length, part.width)
        if sizes[rect] != wanted:
            found = readable_size(*sizes[rect], job.unit)
            yield f"by the fence settings, part {part.label} measures {found}, not {readable_size(*wanted, job.unit)}"
