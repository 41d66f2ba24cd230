"""A plan as the user has rearranged it in CAD."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sawplan.layout.build import layout_of
from sawplan.layout.geometry import Layout, Rect
from sawplan.model.errors import InputError, listing
from sawplan.model.job import Job
from sawplan.model.lengths import MM, readable_size
from sawplan.model.plan import Piece, Plan, Sheet, lying
from sawplan.pipeline.arranging import blocks_on, ways_of
from sawplan.pipeline.groups import Block
from sawplan.revise.guillotine import SLACKS, sheet_from
from sawplan.revise.numbers import tray_of, with_sheets
from sawplan.write.formats.dxf.drawings import DxfFile, Spot, drawings
from sawplan.write.formats.dxf.outlines import SIZE_SLACK, Outline, outlines_in
from sawplan.write.output import Output
from sawplan.write.text import on_sheets


def _outline_of(rect: Rect) -> Outline:
    return Outline(rect.x + rect.x_length / 2, rect.y + rect.y_length / 2, rect.x_length, rect.y_length)


def _is_at(one: Outline, other: Outline) -> bool:
    return all(abs(a - b) <= SIZE_SLACK for a, b in zip(one, other, strict=True))


def _are_same(some: Sequence[Outline], others: Sequence[Outline]) -> bool:
    return len(some) == len(others) and all(any(_is_at(one, other) for one in some) for other in others)


def _size(outline: Outline, job: Job) -> str:
    length, width = (round(side * 10 / MM) * MM // 10 for side in (outline.x_length, outline.y_length))
    return readable_size(length, width, job.unit)


def _distance(outline: Outline, spot: Spot) -> float:
    """From the sheet's edge; negative where they overlap."""
    sheet = _outline_of(spot.layout.outline._replace(x=spot.x, y=spot.y))
    return max(
        abs(outline.x - sheet.x) - (outline.x_length + sheet.x_length) / 2,
        abs(outline.y - sheet.y) - (outline.y_length + sheet.y_length) / 2,
    )


def _edited_patterns(
    job: Job, there: Sequence[DxfFile], folder: Path, output: Output, faults: list[str]
) -> dict[int, list[Outline]]:
    """The outlines of each pattern that is not as it was drawn, from its sheet's corner."""
    found: dict[int, tuple[str, list[Outline]]] = {}
    for path, spots, _ in there:
        outlines, others = outlines_in(folder / path, output.layer("PARTS"), job.unit)
        faults += [f"{path}: {other}" for other in others]
        on_spots: dict[int, list[Outline]] = {spot.layout.number: [] for spot in spots}
        for outline in outlines:
            spot = min(spots, key=lambda spot: _distance(outline, spot))
            if _distance(outline, spot) < SLACKS[-1] * spot.layout.sheet.material.is_bar:
                on_spots[spot.layout.number].append(outline._replace(x=outline.x - spot.x, y=outline.y - spot.y))
            else:
                faults.append(
                    f"{path}: the outline of {_size(outline, job)} at {outline.place(job.unit)} is on no sheet"
                )
        for layout, *_ in spots:
            own = on_spots[layout.number]
            if not _are_same(own, [_outline_of(each.rect) for each in layout.placements]):
                first, earlier = found.setdefault(layout.number, (path, own))
                if not _are_same(own, earlier):
                    faults.append(f"pattern {layout.number} is changed one way in {first} and another in {path}")
    return {number: outlines for number, (_, outlines) in found.items()}


def edited_among(
    plan: Plan, layouts: Sequence[Layout], folder: Path, output: Output, paths: Collection[str]
) -> list[str]:
    """Those of these drawings whose parts are not where the plan has them."""
    chosen = (drawing for drawing in drawings(plan.job, layouts) if drawing.path in paths)
    return [drawing.path for drawing in chosen if _edited_patterns(plan.job, [drawing], folder, output, [])]


class _Lying(NamedTuple):
    """On the sheet of this place among those that are matched together."""

    sheet: int
    outline: Outline


class _Planned(NamedTuple):
    """A block where the plan has it."""

    sheet: int
    block: Block
    outlines: list[Outline]


class _Matcher:
    """Outlines have no names, so a part is known by its size. Of equal ones, each takes the nearest that suits it."""

    def __init__(self, job: Job, sheets: Sequence[Sheet], drawn: Sequence[Sequence[Outline]]) -> None:
        self.job, self.sheets = job, sheets
        self.free = dict(enumerate(_Lying(at, outline) for at, own in enumerate(drawn) for outline in own))
        self.found: list[list[tuple[Block, Outline]]] = [[] for _ in sheets]
        self.faults: list[tuple[int, str]] = []
        waiting: list[_Planned] = []
        for at, sheet in enumerate(sheets):
            planned = (_outline_of(each.rect) for each in layout_of(job, sheet).placements)
            waiting += [_Planned(at, block, [next(planned) for _ in block]) for block in blocks_on(job, sheet)]
        # A set could lose a part to a single one of that size, and a part with grain to one without.
        sets, singles = ([own for own in waiting if (len(own.block) > 1) == is_set] for is_set in (True, False))
        for at, block, outlines in [own for own in sets if not self._stays(*own)]:
            self._find_set(at, block, outlines[0])
        moved = [own for own in singles if not self._stays(*own)]
        for at, block, outlines in sorted(moved, key=lambda own: len(ways_of(job, own.block.lead.part))):
            self._find(at, block.lead, outlines[0])
        self.faults += [
            (at, f"the outline of {_size(own, job)} at {own.place(job.unit)} is no part of the plan, or one too many")
            for at, own in self.free.values()
        ]

    def _take(self, block: Block, keys: Sequence[int]) -> None:
        (at, first), *_ = taken = [self.free.pop(key) for key in keys]
        left, right = first.x - first.x_length / 2, taken[-1].outline.x + taken[-1].outline.x_length / 2
        low, width = first.y - first.y_length / 2, max(own.y_length for _, own in taken)
        self.found[at].append((block, Outline((left + right) / 2, low + width / 2, right - left, width)))
        part = self.job.parts[block.lead.part]
        if part.material != self.sheets[at].material:
            self.faults.append((at, f"{part.label} is of another material, {part.material.label(self.job.unit)}"))

    def _stays(self, at: int, block: Block, outlines: Sequence[Outline]) -> bool:
        keys = [
            next((key for key, own in self.free.items() if own.sheet == at and _is_at(own.outline, was)), -1)
            for was in outlines
        ]
        if -1 not in keys:
            self._take(block, keys)
        return -1 not in keys

    def _like(self, piece: Piece) -> list[int]:
        return [key for key, own in self.free.items() if own.outline.misses(lying(self.job, piece)) <= SIZE_SLACK]

    def _remoteness(self, key: int, at: int, was: Outline) -> tuple[bool, bool, bool, float]:
        place, outline = self.free[key]
        here, there = self.sheets[at], self.sheets[place]
        return (
            there.material != here.material,
            there.batch != here.batch,
            place != at,
            abs(outline.x - was.x) + abs(outline.y - was.y),
        )

    def _find(self, at: int, piece: Piece, was: Outline) -> None:
        job, part = self.job, self.job.parts[piece.part]
        ways = (piece, Piece(piece.part, not piece.is_rotated))
        choices = [(key, way) for way in ways for key in self._like(way)]

        def is_unlawful(way: Piece) -> bool:
            return job.lies_across(part, way.is_rotated)

        def rank(choice: tuple[int, Piece]) -> tuple[object, ...]:
            key, way = choice
            other_material, *rest = self._remoteness(key, at, was)
            return other_material, is_unlawful(way), *rest

        if not choices:
            self.faults.append((at, f"{part.label} ({part.size_text(job.unit)}) is missing, or its size has changed"))
            return
        key, way = min(choices, key=rank)
        if is_unlawful(way):
            self.faults.append((self.free[key].sheet, f"{part.label} lies against its grain"))
        if self.sheets[self.free[key].sheet].batch != self.sheets[at].batch and not part.extra:
            self.faults.append((self.free[key].sheet, f"{part.label} belongs to another batch"))
        self._take(Block([way]), [key])

    def _follows(self, key: int, last: int) -> bool:
        (at, own), (place, before) = self.free[key], self.free[last]
        gap = own.x - before.x - (own.x_length + before.x_length) / 2
        return at == place and gap > -2 * SLACKS[-1] and abs(own.y - before.y) < max(own.y_length, before.y_length) / 2

    def _find_set(self, at: int, block: Block, was: Outline) -> None:
        for first in sorted(self._like(block.lead), key=lambda key: self._remoteness(key, at, was)):
            keys = [first]
            for piece in block[1:]:
                later = [key for key in self._like(piece) if key not in keys and self._follows(key, keys[-1])]
                keys += sorted(later, key=lambda key: self.free[key].outline.x)[:1]
            if len(keys) == len(block):
                return self._take(block, keys)
        name = self.job.parts[block.lead.part].match
        self.faults.append((at, f"the matched set {name!r} must lie whole and in order, end to end along the grain"))
        for piece in block:  # they are no strangers
            for key in [*self._like(piece), *self._like(Piece(piece.part, not piece.is_rotated))][:1]:
                del self.free[key]
        return None


def _rearranged(
    job: Job, sheets: Sequence[Sheet], drawn: Sequence[Sequence[Outline]]
) -> Iterator[tuple[int, Sheet | str | None]]:
    """Each sheet's place with what it becomes, or with a fault."""
    matcher = _Matcher(job, sheets, drawn)
    yield from matcher.faults
    faulty = {at for at, _ in matcher.faults}
    for at, found in enumerate(matcher.found):
        try:
            if at not in faulty:
                blocks, outlines = [block for block, _ in found], [outline for _, outline in found]
                yield at, sheet_from(job, sheets[at], blocks, outlines) if found else None
        except InputError as error:
            yield at, str(error)


def as_drawn(
    plan: Plan, layouts: Sequence[Layout], folder: Path, output: Output, fixed: Collection[int]
) -> tuple[Plan, set[int]]:
    """With the numbers of the sheets that were edited. `layouts` are those that the drawings were made from.

    An edit holds for all of a pattern's sheets that are not fixed. Raises InputError with every fault.
    """
    job, faults, sheets = plan.job, list[str](), dict(plan.by_number)
    if not (there := [drawing for drawing in drawings(job, layouts) if (folder / drawing.path).is_file()]):
        raise InputError(f"{folder} has no DXF drawings of this plan")
    edited = _edited_patterns(job, there, folder, output, faults)
    by_count: dict[int, dict[int, list[int]]] = {}
    for layout in (layout for layout in layouts if layout.number in edited):
        if numbers := [number for number in layout.sheet_numbers if number not in fixed and number in sheets]:
            by_count.setdefault(len(numbers), {})[layout.number] = numbers
        else:
            faults.append(
                f"pattern {layout.number} ({on_sheets(layout.sheet_numbers)}) is cut or kept, and cannot change"
            )
    for patterns in by_count.values():
        drawn, known = [edited[number] for number in patterns], {}
        titles = [f"pattern {number} ({on_sheets(own)})" for number, own in patterns.items()]
        for copies in zip(*patterns.values(), strict=True):  # the first sheet of each, then the second
            if (together := tuple(plan.by_number[number] for number in copies)) not in known:
                known[together] = list(_rearranged(job, together, drawn))
            for at, found in known[together]:
                if isinstance(found, str):
                    faults.append(f"{titles[at]}: {found}")
                elif found:
                    sheets[copies[at]] = found
                else:
                    del sheets[copies[at]]
    if faults and len(by_count) > 1:
        faults.append("a part can move only between patterns that are cut equally often")
    if faults:
        raise InputError(
            listing(f"the drawings in {folder} cannot be cut so, and nothing was written:", list(dict.fromkeys(faults)))
        )
    numbers = [number for patterns in by_count.values() for own in patterns.values() for number in own]
    return with_sheets(plan, sheets, tray_of(plan)), set(numbers) & sheets.keys()
