"""A plan as the user has rearranged it in CAD."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path

import shapely

from sawplan.layout.geometry import Layout
from sawplan.model.errors import InputError, listing, some
from sawplan.model.job import Job
from sawplan.model.messages import Flag, compose
from sawplan.model.plan import Plan, Sheet
from sawplan.revise.drawn_parts import Matcher, OutlineIndex, size_text
from sawplan.revise.guillotine import SLACKS, sheet_from
from sawplan.revise.numbers import tray_of, with_sheets
from sawplan.write.earlier import digest_of
from sawplan.write.folder import Folder
from sawplan.write.formats.dxf.drawings import DxfFile, drawings, is_part_block
from sawplan.write.formats.dxf.layers import Layers
from sawplan.write.formats.dxf.outlines import Edited, Outline, planned_details, planned_outlines, read_edited
from sawplan.write.output import Output
from sawplan.write.text import on_sheets


def _are_same(outlines: Sequence[Outline], others: Sequence[Outline]) -> bool:
    """Tell whether they lie alike. Two parts of one size have changed places only if their blocks show that."""
    index = OutlineIndex(outlines)

    def is_there(other: Outline) -> bool:
        blocks = [outlines[place].block for place in index.places_at(other)]
        return any(
            not (is_part_block(block) and is_part_block(other.block)) or block == other.block for block in blocks
        )

    return len(outlines) == len(others) and all(map(is_there, others))


def _by_pattern(edited: Edited, job: Job, faults: list[str]) -> dict[int, list[Outline]]:
    """Give each outline to the sheet that it lies on, and measure it from that one's corner."""
    spots = edited.spots
    sheets = shapely.STRtree(
        [shapely.box(x, y, x + layout.outline.x_length, y + layout.outline.y_length) for layout, x, y in spots]
    )
    by_pattern: dict[int, list[Outline]] = {spot.layout.number: [] for spot in spots}
    for outline in edited.outlines:
        layout, x, y = spots[int(sheets.nearest(shapely.Point(outline.x, outline.y)))]
        sheet, moved = Outline.of(layout.outline), outline._replace(x=outline.x - x, y=outline.y - y)
        gap = max(
            abs(moved.x - sheet.x) - (moved.x_length + sheet.x_length) / 2,
            abs(moved.y - sheet.y) - (moved.y_length + sheet.y_length) / 2,
        )
        if gap < (SLACKS[-1] if layout.sheet.material.is_bar else 0):
            by_pattern[layout.number].append(moved)
        else:
            faults.append(f"the outline of {size_text(outline, job)} at {outline.place(job.unit)} is on no sheet")
    return by_pattern


def _saved_as_dwg(path: Path) -> str:
    """Say that a drawing whose parts have not moved was saved in another format, if it was."""
    for twin in (path.with_suffix(suffix) for suffix in (".dwg", ".DWG")):
        if twin.is_file() and twin.stat().st_mtime >= path.stat().st_mtime:
            return f"no part has moved in it, but {twin.name} was saved beside it; save that as DXF, under this name"
    return ""


def _moved_alone(job: Job, edited: Edited) -> str:
    """Say what has moved in a drawing whose parts lie as before, if a finished outline or some machining has."""
    planned = OutlineIndex([outline for spot in edited.spots for outline in planned_details(job, spot)])
    if not (layers := sorted({layer for layer, outline in edited.details if not planned.places_at(outline)})):
        return ""
    return (
        f"the parts' own outlines lie as before, and only what is on the layer {some(layers)} has moved. "
        "Move a part by its outline, or by its block in the overview. "
        "Parts of one size can be swapped only as blocks, and a part cannot be mirrored or turned by half"
    )


class _Edits:
    """`by_pattern` has the outlines of each pattern that is not as it was drawn, from its sheet's corner."""

    def __init__(self, job: Job, files: Sequence[DxfFile], folder: Path, layers: Layers) -> None:
        self.by_pattern: dict[int, list[Outline]] = {}
        self.faults: list[str] = []
        self._paths: dict[int, str] = {}
        digests = Folder(folder).digests()
        for file in files:
            if digests.get(file.path) == digest_of(folder / file.path):  # It is as it was written.
                if cause := _saved_as_dwg(folder / file.path):
                    self.faults.append(f"{file.path}: {cause}")
                continue
            edited = read_edited(job, file, folder, layers)
            faults = list(edited.faults)
            drawn = _by_pattern(edited, job, faults)
            changed = [
                layout.number
                for layout in file.layouts
                if not _are_same(drawn[layout.number], planned_outlines(layout, layout.number))
            ]
            if not changed and (cause := _saved_as_dwg(folder / file.path) or _moved_alone(job, edited)):
                faults.append(cause)
            self.faults += [f"{file.path}: {fault}" for fault in faults]
            for number in changed:
                first = self._paths.setdefault(number, file.path)
                if not _are_same(drawn[number], self.by_pattern.setdefault(number, drawn[number])):
                    self.faults.append(f"pattern {number} is changed one way in {first} and another in {file.path}")


def _can_tell_parts(layers: Layers) -> bool:
    return "PARTS" in layers.names and layers.key_of("PARTS") not in layers.keys_for_people


def edited_among(
    plan: Plan, layouts: Sequence[Layout], folder: Path, output: Output, paths: Collection[str]
) -> list[str]:
    """Return those of these drawings whose parts are not where the plan has them."""
    layers = Layers(plan.job, output)
    chosen = [file for file in drawings(plan.job, layouts) if file.path in paths and _can_tell_parts(layers)]
    return [file.path for file in chosen if _Edits(plan.job, [file], folder, layers).by_pattern]


def _rearranged(
    job: Job, sheets: Sequence[Sheet], drawn: Mapping[int, Sequence[Outline]]
) -> Iterator[tuple[int, Sheet | str | None]]:
    """Yield each sheet's place with what it becomes, or with a fault."""
    matcher = Matcher(job, sheets, drawn)
    yield from matcher.faults
    faulty = {place for place, _ in matcher.faults}
    for place, found in enumerate(matcher.found):
        try:
            if place not in faulty:
                blocks, outlines = [block for block, _ in found], [outline for _, outline in found]
                yield place, sheet_from(job, sheets[place], blocks, outlines) if found else None
        except InputError as error:
            yield place, str(error)


def as_drawn(
    plan: Plan, layouts: Sequence[Layout], folder: Path, output: Output, fixed: Collection[int]
) -> tuple[Plan, set[int]]:
    """With the numbers of the sheets that were edited. `layouts` are those that the drawings were made from.

    An edit holds for all of a pattern's sheets that are not fixed. Raises InputError with every fault.
    """
    job, layers, sheets = plan.job, Layers(plan.job, output), dict(plan.by_number)
    if not (there := [drawing for drawing in drawings(job, layouts) if (folder / drawing.path).is_file()]):
        raise InputError(f"{folder} has no DXF drawings of this plan")
    if not _can_tell_parts(layers):
        fault = f"in the drawings in {folder}, the parts' outlines are dropped or share a layer with marks for people"
        raise InputError(compose(f"{fault}. Write them again with another ", Flag("layers")))
    edits = _Edits(job, there, folder, layers)
    edited, faults = edits.by_pattern, edits.faults
    by_count: dict[int, dict[int, list[int]]] = {}
    for layout in (layout for layout in layouts if layout.number in edited):
        if numbers := [number for number in layout.sheet_numbers if number not in fixed and number in sheets]:
            by_count.setdefault(len(numbers), {})[layout.number] = numbers
        else:
            faults.append(
                f"pattern {layout.number} ({on_sheets(layout.sheet_numbers)}) is cut or kept, and cannot change"
            )
    for patterns in by_count.values():
        drawn, known = {number: edited[number] for number in patterns}, {}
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
