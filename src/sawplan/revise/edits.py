"""What the editor can do to a plan. Each edit gives a new plan, or raises InputError with the reason.

A piece is known by its sheet's number and its place among that sheet's pieces, as in the layout's placements.
A matched set moves as one. Gaps close by themselves, and a sheet that is left empty is dropped.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate, product
from typing import NamedTuple

from sawplan.layout.build import layout_of
from sawplan.layout.geometry import Rect
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.plan import Piece, Plan, Sheet, lying
from sawplan.model.rules import STAGE_NAMES
from sawplan.pipeline.arranging import Insertion, blocks_on, in_place_of, ways_of, with_block
from sawplan.pipeline.groups import Block
from sawplan.revise.batches import Batches
from sawplan.revise.numbers import following, tray_of, with_sheets
from sawplan.revise.tray import move_to_tray


class PieceAt(NamedTuple):
    sheet: int
    place: int


class Place(NamedTuple):
    """Where a part would lie on a sheet, which would go from `before` to `after`."""

    part: int
    sheet: int
    rect: Rect
    is_rotated: bool
    before: Sheet
    after: Sheet


def _block_at(plan: Plan, piece: PieceAt) -> tuple[int, Block]:
    """Return the block that a piece belongs to, with its place among the sheet's blocks."""
    sheet = plan.by_number.get(piece.sheet)
    if not sheet or not 0 <= piece.place < len(sheet.pieces):
        raise InputError(f"sheet {piece.sheet} has no such piece")
    if piece.sheet in plan.cut:
        raise InputError(f"{sheet.material.kind} {piece.sheet} is cut already")
    blocks = blocks_on(plan.job, sheet)
    block_place = next(block_place for block_place, end in enumerate(accumulate(map(len, blocks))) if piece.place < end)
    return block_place, blocks[block_place]


def part_at(plan: Plan, piece: PieceAt) -> int:
    """Return the part that lies there. For a matched set, that is its first."""
    _, block = _block_at(plan, piece)
    return block.lead.part


def _edited(plan: Plan, later: Plan) -> Plan:
    """The bounds hold for any arrangement, but a split book may cost a cycle."""
    later = following(plan, later)
    if plan.job.has_cycle_cost and later.score.cost > plan.score.cost:
        later = replace(later, bounds=tuple(replace(bound, is_met=False) for bound in plan.bounds))
    return later


def _lifted(plan: Plan, piece: PieceAt) -> Plan:
    (place, _), sheets, tray = _block_at(plan, piece), dict(plan.by_number), tray_of(plan)
    move_to_tray(plan.job, sheets, tray, piece.sheet, lambda at, _: at == place)
    return with_sheets(plan, sheets, tray)


def take_off(plan: Plan, piece: PieceAt) -> Plan:
    """Into the tray."""
    return _edited(plan, _lifted(plan, piece))


def _place(job: Job, block: Block, before: Sheet, insertion: Insertion) -> Place:
    """Describe an insertion as a place. It has no sheet's number yet."""
    placements = layout_of(job, insertion.sheet).placements[insertion.place :][: len(block)]
    (part, is_rotated, first), last = placements[0], placements[-1].rect
    rect = Rect(
        first.x, first.y, last.x + last.x_length - first.x, max(placement.rect.y_length for placement in placements)
    )
    return Place(part, 0, rect, is_rotated, before, insertion.sheet)


def _places(plan: Plan, part: int) -> list[Place]:
    job, batches, cut = plan.job, Batches(plan), set(plan.cut)
    ways, material = ways_of(job, part), job.parts[part].material
    known: dict[int, list[Place]] = {}  # identical sheets are one object, and are tried once
    places = []
    for number, sheet in plan.by_number.items():
        if sheet.material == material and number not in cut and batches.allows(part, sheet.batch):
            if id(sheet) not in known:
                known[id(sheet)] = [
                    _place(job, ways[0], sheet, insertion) for insertion in with_block(job, sheet, ways)
                ]
            places += [place._replace(sheet=number) for place in known[id(sheet)]]
    return places


def places_for(plan: Plan, piece: PieceAt | int) -> list[Place]:
    """Everywhere that a piece would fit, once it is taken off. A bare number is a part in the tray."""
    if isinstance(piece, int):
        return _places(plan, piece)
    _, block = _block_at(plan, piece)
    return _places(_lifted(plan, piece), block.lead.part)


def _laid(plan: Plan, place: Place) -> Plan:
    tray, block = tray_of(plan), ways_of(plan.job, place.part)[0]
    if not tray[place.part]:
        raise InputError(f"{plan.job.parts[place.part].label} is not in the tray")
    is_open = place.sheet not in plan.cut and Batches(plan).allows(place.part, place.before.batch)
    if plan.by_number.get(place.sheet) != place.before or not is_open:
        raise InputError(f"sheet {place.sheet} has changed since that place was found")
    tray.subtract(piece.part for piece in block)
    return with_sheets(plan, plan.by_number | {place.sheet: place.after}, tray)


def put(plan: Plan, place: Place) -> Plan:
    """Put a piece from the tray in a place."""
    return _edited(plan, _laid(plan, place))


def move(plan: Plan, piece: PieceAt, place: Place) -> Plan:
    """Move a piece to one of its `places_for`."""
    return _edited(plan, _laid(_lifted(plan, piece), place))


def _exchanged(job: Job, sheet: Sheet, others: Mapping[int, list[Block]]) -> Sheet | None:
    """Put other blocks in for some: in the same places if they fit there, or else anywhere on the sheet."""
    for blocks in product(*others.values()):
        if exchanged := in_place_of(job, sheet, dict(zip(others, blocks, strict=True))):
            return exchanged
    if len(others) > 1:
        return None
    sheets, tray, ((place, ways),) = {1: sheet}, Counter[int](), others.items()
    move_to_tray(job, sheets, tray, 1, lambda at, _: at == place)
    is_alone = tray.total() == len(blocks_on(job, sheet)[place])
    return (
        next((insertion.sheet for insertion in with_block(job, sheets[1], ways)), None) if sheets and is_alone else None
    )


def turn(plan: Plan, piece: PieceAt) -> Plan:
    job, (block_place, block) = plan.job, _block_at(plan, piece)
    part, turned = job.parts[block.lead.part], Block([Piece(block.lead.part, not block.lead.is_rotated)])
    if job.grain_of(part) != "none":
        why = "it is cut from a bar" if part.material.is_bar else "its grain forbids that"
        raise InputError(f"{part.label} cannot be turned: {why}")
    if not (sheet := _exchanged(job, plan.by_number[piece.sheet], {block_place: [turned]})):
        raise InputError(f"turned, {part.label} has no place on sheet {piece.sheet}")
    return _edited(plan, with_sheets(plan, plan.by_number | {piece.sheet: sheet}, tray_of(plan)))


def swap(plan: Plan, one: PieceAt, other: PieceAt) -> Plan:
    """Swap two pieces. Each is turned if it fits only so."""
    job, sheets = plan.job, dict(plan.by_number)
    (here, mine), (there, theirs) = _block_at(plan, one), _block_at(plan, other)
    parts = job.parts[mine.lead.part], job.parts[theirs.lead.part]
    refusal = f"{parts[0].label} and {parts[1].label} cannot be swapped"
    if parts[0].material != parts[1].material:
        raise InputError(f"{refusal}: they are of different materials")
    if sheets[one.sheet].batch != sheets[other.sheet].batch:
        raise InputError(f"{refusal}: they are in different batches")
    changes: dict[int, dict[int, list[Block]]] = {one.sheet: {}, other.sheet: {}}
    for number, block_place, block in ((one.sheet, here, theirs), (other.sheet, there, mine)):
        changes[number][block_place] = list(dict.fromkeys([block, *ways_of(job, block.lead.part)]))
    for number, others in changes.items():
        if not (sheet := _exchanged(job, sheets[number], others)):
            raise InputError(f"{refusal}: {parts[0].material.kind} {number} could not be cut then")
        sheets[number] = sheet
    return _edited(plan, with_sheets(plan, sheets, tray_of(plan)))


def _rules(job: Job) -> str:
    limits = {
        "the least waste": job.min_waste,
        "the recut trim": job.recut_trim,
        "the strips' widths": job.min_strip or job.max_strip,
    }
    kept = " and ".join(name for name, limit in limits.items() if limit)
    stages = f"in {STAGE_NAMES[job.stages]}"
    return f"{stages} and keep to {kept}" if kept else stages


def why_not(job: Job, part: int, number: int, sheet: Sheet, point: tuple[int, int] | None) -> str:
    """Say why a part does not fit the free space at this point, or else the one nearest to holding it."""
    dropped, layout, name = job.parts[part], layout_of(job, sheet), f"{sheet.material.kind} {number}"
    members = job.sets.get(dropped.match, ())
    sizes = [job.room_for_set(members)] if members else [lying(job, way.lead) for way in ways_of(job, part)]
    what = f"the set {dropped.match!r}" if members else dropped.label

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
    have, need = (dropped.material.size_text(*size, job.unit) for size in (space.size, sizes[0]))
    return f"{'that space' if there else f'the best free space on {name}'} is {have}, and {what} needs {need}"
