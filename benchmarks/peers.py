"""The other optimisers. Their results count only once checked, too."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from importlib.util import find_spec
from math import gcd
from time import perf_counter

import numpy as np
import shapely

import sawplan
from sawplan import Job, Piece, Plan, Sheet, Stack, Strip

ORIENTATIONS = {"any": "Any", "rip": "Horizontal", "cross": "Vertical"}

Box = tuple[tuple[int, int], tuple[int, int], Piece]  # its x range, its y range and what it is


def is_installed(name: str) -> bool:
    if not find_spec(name):
        print(f"\n{name} is not installed and is left out (PackingSolver needs Python 3.12 or later).")
    return find_spec(name) is not None


def _sizes(job: Job) -> tuple[tuple[int, int], list[tuple[int, int]]]:
    """The sheet and the parts as they lie unturned, with kerf and trim folded in, in the coarsest unit."""
    margin = job.kerf - 2 * job.trim
    sizes = [
        (part.length + job.kerf, part.width + job.kerf)[:: -1 if part.grain == "width" else 1] for part in job.parts
    ]
    step = gcd(*(side for size in sizes for side in size))
    sheet = ((job.stock[0].length + margin) // step, (job.stock[0].width + margin) // step)
    return sheet, [(length // step, width // step) for length, width in sizes]


def _bands(boxes: Sequence[Box], axis: int) -> list[list[Box]]:
    bands: list[list[Box]] = []
    end = -1
    for box in sorted(boxes, key=lambda box: box[axis]):
        if box[axis][0] >= end:
            bands.append([])
        bands[-1].append(box)
        end = max(end, box[axis][1])
    return bands


def _strip(boxes: Sequence[Box], axis: int) -> Strip:
    """`axis` is the one that the stage before divided."""
    stacks = (_bands(stack, axis) for stack in _bands(boxes, 1 - axis))
    return Strip(tuple(Stack(tuple(own[0][2] if len(own) == 1 else _strip(own, axis) for own in s)) for s in stacks))


def _as_sheet(job: Job, boxes: Sequence[Box]) -> Sheet:
    """With whichever first cut passes the check."""
    counts = Counter(box[2].part for box in boxes)
    uncut = tuple((at, part.quantity - counts[at]) for at, part in enumerate(job.parts) if part.quantity > counts[at])
    for first_cut, axis in (("rip", 1), ("cross", 0)):
        sheet = Sheet(0, job.materials[0], first_cut, tuple(_strip(strip, axis) for strip in _bands(boxes, axis)))
        with suppress(sawplan.CheckError):
            sawplan.check(Plan(job, (sheet,), uncut=uncut))
            return sheet
    raise AssertionError("PackingSolver's pattern breaks the saw's rules")


def packingsolver(job: Job, seconds: float) -> tuple[int | None, float]:
    """Under the job's stages (2 to 3+) and first cut. Returns the sheets, if it found a plan, and the seconds."""
    import packingsolver.rectangleguillotine as peer

    sheet, sizes = _sizes(job)
    kinds: dict[tuple[int, int, bool], list[int]] = {}  # equal parts as copies, which is how it does best
    for index, (part, size) in enumerate(zip(job.parts, sizes, strict=True)):
        kinds.setdefault((*size, job.grain_of(part) != "none"), []).extend([index] * part.quantity)
    builder = peer.InstanceBuilder()
    builder.set_objective(peer.Objective.BinPacking)
    builder.set_number_of_stages(int(job.stages[0]))
    builder.set_cut_type(peer.CutType.NonExact if job.rules.has_trimming else peer.CutType.Exact)
    builder.set_first_stage_orientation(getattr(peer.CutOrientation, ORIENTATIONS[job.first_cut]))
    builder.add_bin_type(*sheet, copies=job.num_pieces)
    for (length, width, is_fixed), copies in kinds.items():
        builder.add_item_type(length, width, oriented=is_fixed, copies=len(copies))
    parameters = peer.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = seconds, 0
    started = perf_counter()
    solution = peer.optimize(builder.build(), parameters).solution
    taken = perf_counter() - started
    if solution.number_of_items() < job.num_pieces:
        return None, taken

    queues, sheets = list(kinds.values()), []
    for pattern in map(solution.bin, range(solution.number_of_different_bins())):
        for _ in range(pattern.copies):
            boxes = []
            for node in pattern.nodes:
                if node.item_type_id >= 0 and node.f >= 0 and not node.children:
                    index = queues[node.item_type_id].pop()
                    is_rotated = (node.r - node.l != sizes[index][0]) != (job.parts[index].grain == "width")
                    boxes.append(((node.l, node.r), (node.b, node.t), Piece(index, is_rotated)))
            sheets.append(_as_sheet(job, boxes))
    sawplan.check(Plan(job, tuple(sheets)))
    return len(sheets), taken


def rectpack(job: Job) -> tuple[int, float]:
    """Its defaults. It has no limit on stages, nor edge-to-edge cuts, so only count and overlap are checked."""
    import rectpack as peer

    sheet, sizes = _sizes(job)
    started = perf_counter()
    packer = peer.newPacker(rotation=all(job.grain_of(part) == "none" for part in job.parts))
    packer.add_bin(*sheet, count=job.num_pieces)
    for part, size in zip(job.parts, sizes, strict=True):
        for _ in range(part.quantity):
            packer.add_rect(*size)
    packer.pack()
    taken = perf_counter() - started
    for pattern in packer:
        boxes = np.array([shapely.box(r.x, r.y, r.x + r.width, r.y + r.height) for r in pattern])
        union = shapely.union_all(boxes)
        assert union.area == shapely.area(boxes).sum() and shapely.box(0, 0, *sheet).covers(union)
    assert len(packer.rect_list()) == job.num_pieces
    return len(packer), taken
