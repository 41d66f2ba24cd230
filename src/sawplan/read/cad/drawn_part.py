"""One part from one DXF file: its blank, and the machining on it."""

from __future__ import annotations

from collections.abc import Iterator

import shapely
from shapely.geometry.base import BaseGeometry

from sawplan.exchange.dxf import open_drawing, require_sound_numbers, unit_of
from sawplan.model.errors import InputError, some
from sawplan.model.lengths import MM, TICKS, UNIT_NAMES, Unit
from sawplan.model.machining import Feature, Machining
from sawplan.read.cad.clipping import clipped
from sawplan.read.cad.contents import Contents
from sawplan.read.cad.drawings import LONGEST_IN_INCHES, DrawnPart
from sawplan.read.cad.loops import Loop, Sketch
from sawplan.read.cad.outline import OutlineFinder
from sawplan.read.limits import LARGEST_DRAWING

LIKELY_LENGTHS = (5 * MM, 7000 * MM)  # Beyond these, the stated unit is only that of the program's template.
THICKEST_VIEW = 0.2  # A view of a part's edge is no thicker than this share of its width.
JOB_UNITS: dict[str, Unit] = {"in": "in", "ft": "in", "mm": "mm", "cm": "mm", "m": "mm"}


def _tidy(length: float) -> float:
    """Round off what a drawing's last digits have added to a side."""
    is_small = length < LONGEST_IN_INCHES * MM
    for step in (MM / 10, MM / 64) if is_small else (MM / 10,):
        if abs(round(length / step) * step - length) <= 1e-5 * length:
            return round(length / step) * step
    return length if is_small else round(length * 1000 / MM) * MM / 1000


def _machining_in(sketch: Sketch, outline: Loop, warnings: list[str]) -> Machining:
    rim, region = outline.region.exterior.buffer(sketch.gap), outline.region.buffer(sketch.gap)
    shapely.prepare([rim, region])

    def is_of_outline(feature: Feature, shape: BaseGeometry) -> bool:
        return outline.layer in (None, feature.layer) and len(shape.coords) > 1 and bool(rim.covers(shape))

    # The outline's own entities give the blank exactly, unless their ends stick out.
    edges = [shape for feature, shape in sketch.shapes.items() if is_of_outline(feature, shape)]
    blank = tuple(shapely.total_bounds(edges or [outline.region]).tolist())
    if not all(abs(a - b) <= sketch.gap for a, b in zip(blank, outline.region.bounds, strict=True)):
        blank = outline.region.bounds
    is_plain = sketch.is_rectangle(outline)
    features, overrunning = [], set()
    for drawn, shape in sketch.shapes.items():
        if not region.intersects(shape):
            continue
        pieces = list(clipped(drawn, blank, sketch.gap / 2))
        kept = [piece for piece in pieces if not (is_plain and is_of_outline(piece, sketch.shape_of(piece)))]
        if kept and pieces != [drawn]:
            overrunning.add(drawn.layer)
        features += [piece.moved(-blank[0], -blank[1]) for piece in kept]
    if overrunning:
        warnings.append(f"what reaches beyond its edge is cut off there, on {some(sorted(overrunning))}")
    return Machining((_tidy(blank[2] - blank[0]), _tidy(blank[3] - blank[1])), tuple(features))


def _has_strip_at_edge(sketch: Sketch, outline: Loop) -> bool:
    """Tell whether an outline of loose lines has one more from edge to edge, close to a side."""
    edge, lines = outline.region.exterior, sketch.loose().get(outline.layer or "", ())
    across = [line for line in lines if _ends_on(line, edge, sketch.gap)]
    depths = [edge.distance(line.centroid) for line in across]
    is_of_loose_lines = any(depth <= sketch.gap for depth in depths)
    return is_of_loose_lines and any(sketch.gap < depth < THICKEST_VIEW * min(outline.size) for depth in depths)


def _ends_on(line: BaseGeometry, edge: BaseGeometry, gap: float) -> bool:
    ends = shapely.get_parts(line.boundary)
    return bool(len(ends) and shapely.distance(ends, edge).max() <= gap)


def _doubts_about(sketch: Sketch, outline: Loop) -> Iterator[str]:
    """Yield the signs that the outline is not the shape that was meant."""
    region = outline.region
    if not sketch.is_rectangle(outline) and region.area > 0.9999 * region.minimum_rotated_rectangle.area:
        yield "it is a rectangle that lies at a slant, so its blank is larger than it"
    if sketch.is_rectangle(outline) and _has_strip_at_edge(sketch, outline):
        yield "a line on its outline's layer runs along a side; if that is a view of its edge, delete the view"
    room = region.envelope.buffer(sketch.gap)
    lines = [line for line in sketch.loose().get(outline.layer or "", ()) if not room.covers(line)]
    for line in shapely.get_parts(shapely.line_merge(shapely.MultiLineString([line.coords for line in lines]))):
        if _ends_on(line, region.exterior, sketch.gap):
            yield "lines that start and end on its outline, and lie outside it, are left out; join them to the outline"


def _read(data: bytes) -> DrawnPart:
    if len(data) > LARGEST_DRAWING:
        raise InputError(f"it is larger than the limit of {LARGEST_DRAWING >> 20} MB for a part's drawing")
    document, lacks_blocks = open_drawing(data)
    if lacks_blocks:
        raise InputError("it is damaged: it uses a block that it does not define")
    require_sound_numbers(data)
    contents = Contents(document)
    sketch, warnings = Sketch(contents.features), contents.warnings
    choice = OutlineFinder(sketch, contents.notes).choice()
    if not choice.outlines:
        raise InputError(choice.doubt)
    readings = [_machining_in(sketch, outline, warnings) for outline in choice.outlines]
    warnings += _doubts_about(sketch, choice.outlines[0])
    unit = unit_of(document)
    shortest, longest = LIKELY_LENGTHS
    if unit and not shortest <= max(readings[0].size) * TICKS[unit] / MM <= longest:
        name = "feet" if unit == "ft" else UNIT_NAMES[unit]
        warnings.append(f"it says that it is in {name}, which cannot be, so that is ignored")
        unit = None
    factor = TICKS[unit or "mm"] / MM
    in_ticks = tuple(reading.converted(lambda length: round(length * factor)) for reading in readings)
    return DrawnPart(
        in_ticks, JOB_UNITS.get(unit or ""), tuple(dict.fromkeys(warnings)), choice.doubt, choice.has_frame
    )


def read_drawn_part(data: bytes) -> DrawnPart:
    try:
        return _read(data)
    except InputError as error:
        return DrawnPart(fault=str(error))
    except shapely.errors.GEOSException as error:
        return DrawnPart(fault=f"its shapes cannot be worked out ({error})")
