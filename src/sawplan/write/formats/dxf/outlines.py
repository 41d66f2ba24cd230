"""The parts' outlines in a drawing that was edited by hand."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import radians, tan
from pathlib import Path
from typing import NamedTuple

from sawplan.layout.geometry import Layout
from sawplan.layout.machining import finished_rect, machining_on
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.lengths import MM, TICKS, Unit
from sawplan.model.machining import SIZE_SLACK, Feature
from sawplan.write.formats.dxf.drawings import DxfFile, Spot, block_name
from sawplan.write.formats.dxf.geometry import elements_of, rectangle
from sawplan.write.formats.dxf.layers import Layers, role_of_machining
from sawplan.write.formats.dxf.saved import Saved, SavedDrawing, Unmatched, grid_of, place_text, read_saved

MOST_SKEW = tan(radians(10))


class Outline(NamedTuple):
    """A rectangle by its centre and its sides, in ticks. In an overview it has the name of its part's `block`."""

    x: float
    y: float
    x_length: float
    y_length: float
    block: str = ""

    @staticmethod
    def of(rect: tuple[float, float, float, float], block: str = "") -> Outline:
        x, y, x_length, y_length = rect
        return Outline(x + x_length / 2, y + y_length / 2, x_length, y_length, block)

    def along(self, axis: int) -> tuple[float, float]:
        """Return its centre and its length, along x (0) or y (1)."""
        return (self.y, self.y_length) if axis else (self.x, self.x_length)

    def place(self, unit: Unit) -> str:
        left, bottom = self.x - self.x_length / 2, self.y - self.y_length / 2
        return place_text(round(left / MM) * MM, round(bottom / MM) * MM, unit)


class Edited(NamedTuple):
    """A saved drawing. `faults` has a line for each thing on the parts' layer that is no outline.

    `details` are the extents of what belongs to a part, by their layers: its finished outline and its machining.
    """

    spots: list[Spot]
    outlines: list[Outline]
    faults: list[str]
    details: list[tuple[str, Outline]]


def _corners(points: list[complex]) -> list[complex]:
    """Leave out repeated points, and those in the middle of a side."""
    points = [point for place, point in enumerate(points) if abs(point - points[place - 1]) > MM / 100]
    steps = [point - points[place - 1] for place, point in enumerate(points)]
    turns = zip(points, steps, steps[1:] + steps[:1], strict=True)
    return [point for point, into, out in turns if abs((out / into).imag) > 0.01 * abs(out / into)]


def _outline(saved: Saved, unit: Unit) -> Outline | str:
    """Return the rectangle that an entity is, or else say what it is instead."""
    if not (feature := saved.feature) or not saved.kind.endswith("LINE"):
        return f"a {saved.kind} is no outline"
    points = [complex(*point) for point in feature.points]
    where = Outline(*feature.points[0], 0, 0).place(unit)
    if saved.kind == "LINE":
        return f"the line at {where} is no outline; an outline must stay one closed polyline"
    is_closed, corners = feature.is_closed or abs(points[0] - points[-1]) <= SIZE_SLACK, _corners(points)
    if not is_closed or feature.bulges or len(corners) != 4:
        return f"the outline at {where} is no closed rectangle"
    a, b, c, d = corners
    if abs(a + c - b - d) > 2 * SIZE_SLACK or abs(abs(c - a) - abs(d - b)) > 2 * SIZE_SLACK:
        return f"the outline at {where} is no rectangle"
    along, across = sorted((b - a, d - a), key=lambda side: abs(side.imag) / abs(side))
    if abs(along.imag) > MOST_SKEW * abs(along.real):
        return f"the outline at {where} lies at a slant"
    block = saved.blocks[-1].upper() if saved.blocks else ""
    return Outline((a + c).real / 2, (a + c).imag / 2, abs(along), abs(across), block)


def _in_true_unit(drawing: SavedDrawing, file: DxfFile, layers: Layers) -> list[Saved]:
    """Convert the entities by the unit in which most outlines have a planned size, as a file may state a wrong one."""
    rects = [rect for layout in file.layouts for rect in (layout.outline, *(part.rect for part in layout.placements))]
    planned = {round(side / MM) for rect in rects for side in rect.size}
    of_outlines = (layers.key_of("PARTS"), layers.key_of("SHEET"))
    features = (saved.feature for saved in drawing.entities if saved.layer in of_outlines)
    extents = [feature.extents for feature in features if feature and not feature.radius]
    sizes = [(right - left, top - bottom) for left, bottom, right, top in extents]

    def num_as_planned(factor: float) -> int:
        return sum(
            round(length * factor / MM) in planned and round(width * factor / MM) in planned for length, width in sizes
        )

    factor = max([1.0, *(ticks / TICKS[drawing.unit] for ticks in TICKS.values())], key=num_as_planned)
    if factor == 1:
        return drawing.entities
    return [
        saved._replace(feature=saved.feature and saved.feature.converted(lambda length: length * factor))
        for saved in drawing.entities
    ]


def planned_outlines(layout: Layout, pattern: int) -> list[Outline]:
    """Return the parts' outlines as they are drawn, with the names that their blocks have in this pattern."""
    placements = enumerate(layout.placements)
    return [Outline.of(placement.rect, block_name(pattern, place)) for place, placement in placements]


def _extents_of(feature: Feature) -> Outline:
    left, bottom, right, top = feature.extents
    return Outline.of((left, bottom, right - left, top - bottom))


def planned_details(job: Job, spot: Spot) -> Iterator[Outline]:
    """Yield the extents of the finished outlines and of the machining that a pattern is drawn with."""
    layout, x, y = spot
    placements = dict.fromkeys(placement for run in layout.runs for placement in run.placements)
    finished = filter(None, (finished_rect(job.parts[placement.part], placement) for placement in placements))
    for feature in (*map(rectangle, finished), *machining_on(job, layout)):
        yield _extents_of(feature.moved(x, y))


def _without_other_roles(job: Job, layers: Layers, spots: Sequence[Spot], entities: Sequence[Saved]) -> list[Saved]:
    """Leave out what the plan has on the parts' layer besides parts, as other roles may share its name."""
    layer, unmatched = layers.key_of("PARTS"), Unmatched(entities)
    for spot in spots:
        for role, feature, _ in elements_of(job, spot.layout):
            if role != "PARTS" and layers.key_of(role) == layer:
                unmatched.take(layer, feature.moved(spot.x, spot.y))
    return unmatched.left()


def read_edited(job: Job, file: DxfFile, folder: Path, layers: Layers) -> Edited:
    roles = ["FINISHED", *map(role_of_machining, job.machining_layers)]
    of_others = {layers.key_of(role) for role in layers.names if role not in roles}
    of_details = {layers.key_of(role): layers.names[role] for role in roles if role in layers.names}
    wanted = {layers.key_of("PARTS"), layers.key_of("SHEET"), *of_details}
    try:
        entities = _in_true_unit(read_saved(folder / file.path, wanted, job.unit), file, layers)
    except InputError as error:
        raise InputError(f"{folder / file.path} cannot be read ({error})") from error
    spots = grid_of(file, (saved.feature for saved in entities if saved.feature), job.unit)
    on_parts = [saved for saved in entities if saved.layer == layers.key_of("PARTS") and saved.kind != "POINT"]
    if layers.is_shared("PARTS"):
        on_parts = _without_other_roles(job, layers, spots, on_parts)
    parts = [_outline(saved, job.unit) for saved in on_parts]
    details = [
        (of_details[saved.layer], _extents_of(saved.feature))
        for saved in entities
        if saved.feature and saved.layer not in of_others
    ]
    return Edited(
        spots,
        [outline for outline in parts if isinstance(outline, Outline)],
        [fault for fault in parts if isinstance(fault, str)],
        details,
    )
