"""One part from one DXF file: its blank, and the machining on it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import shapely
from ezdxf.document import Drawing
from msgspec.structs import replace
from shapely.geometry.base import BaseGeometry

from sawplan.exchange.dxf import ANNOTATION, TEXTS, Drawn, entities_in, feature_of, open_drawing, unit_of
from sawplan.model.errors import InputError, some
from sawplan.model.lengths import MM, TICKS, Unit
from sawplan.model.machining import Extents, Feature, Machining
from sawplan.read.cad.drawings import DrawnPart
from sawplan.read.cad.layer_names import means_frame, means_notes
from sawplan.read.cad.loops import Loop, Sketch
from sawplan.read.cad.outline import Notes, OutlineFinder
from sawplan.read.limits import LARGEST_DRAWING, MOST_DRAWN_ENTITIES, MOST_DRAWN_POINTS

LIKELY_LENGTHS = (5 * MM, 7000 * MM)  # Beyond these, the stated unit is only that of the program's template.
MOST_INCHES = 130
NO_GEOMETRY = (*ANNOTATION, "SOLID", "XLINE", "RAY", "IMAGE", "WIPEOUT", "VIEWPORT", "OLE2FRAME", "ACAD_TABLE")
JOB_UNITS: dict[str, Unit] = {"in": "in", "ft": "in", "mm": "mm", "cm": "mm", "m": "mm"}
UNIT_NAMES = {"in": "inches", "ft": "feet", "mm": "millimetres", "cm": "centimetres", "m": "metres"}


def _is_note(drawn: Drawn) -> bool:
    """Tell whether an entity is for the reader alone, by its layer, its block or its line of dashes and dots."""
    is_centre_line = drawn.entity.dxf.linetype.upper().startswith("CENTER")
    return is_centre_line or means_notes(drawn.layer) or any(map(means_notes, drawn.blocks))


def _notes_in(entities: Sequence[Drawn]) -> Notes:
    texts, measured = [], []
    for entity, _, _ in entities:
        if entity.dxftype() in TEXTS and (corner := entity.dxf.get("insert")) is not None:
            texts.append(shapely.Point(corner.x * MM, corner.y * MM))
        elif entity.dxftype() == "DIMENSION" and entity.dimtype in (entity.LINEAR, entity.ALIGNED):
            measured.append(entity.get_measurement() * MM)
    return Notes(texts, measured)


def _features_in(document: Drawing, entities: Sequence[Drawn], warnings: list[str]) -> list[Feature]:
    """Return the geometry that could be the part's, as if the drawing were in millimetres."""
    switched_off = {layer.dxf.name.upper() for layer in document.layers if layer.is_off() or layer.is_frozen()}
    features, hidden, unread, num_points = [], set(), set(), 0
    for drawn in entities:
        if drawn.entity.dxftype() in NO_GEOMETRY or _is_note(drawn):
            continue
        if drawn.layer.upper() in switched_off:
            hidden.add(drawn.layer)
        elif feature := feature_of(drawn, MM):
            frames = [block for block in drawn.blocks if means_frame(block)]
            features.append(replace(feature, layer=frames[0]) if frames and feature.layer == "0" else feature)
            num_points += len(feature.points)
        else:
            unread.add(drawn.entity.dxftype())
        if num_points > MOST_DRAWN_POINTS:
            raise InputError(f"it has more than the limit of {MOST_DRAWN_POINTS:,} points")
    if hidden:
        warnings.append(f"its layers that are off or frozen are left out: {some(sorted(hidden))}")
    if unread:
        warnings.append(f"only lines, curves and points are read, and not its {some(sorted(unread))}")
    return features


def _tidy(length: float) -> float:
    """Round off what a drawing's last digits have added to a side."""
    is_small = length < MOST_INCHES * MM
    for step in (MM / 10, MM / 64) if is_small else (MM / 10,):
        if abs(round(length / step) * step - length) <= 1e-5 * length:
            return round(length / step) * step
    return length if is_small else round(length * 1000 / MM) * MM / 1000


def _clipped(feature: Feature, shape: BaseGeometry, blank: Extents) -> Iterator[Feature]:
    """Cut off what reaches beyond the blank, as on the sheet it would run into the next part."""
    is_closed = feature.is_closed or bool(feature.radius)
    whole = shapely.make_valid(shapely.Polygon(shape.coords)) if is_closed and len(shape.coords) > 3 else shape
    for piece in shapely.get_parts(shapely.intersection(whole, shapely.box(*blank))):
        if isinstance(piece, shapely.Polygon) and not piece.is_empty:
            is_same_way = piece.exterior.is_ccw == shapely.is_ccw(shape)  # A CAM program takes the tool's side from it.
            points = list(piece.exterior.coords)[:: 1 if is_same_way else -1][:-1]
        elif piece.length and not is_closed:
            points = list(piece.coords)
        else:
            continue
        yield replace(feature, points=tuple((x, y) for x, y in points), bulges=(), is_closed=is_closed, radius=0)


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
    room, is_plain = shapely.box(*blank).buffer(sketch.gap / 2), sketch.is_rectangle(outline)
    features, clipped = [], set()
    for drawn, shape in sketch.shapes.items():
        if not region.intersects(shape):
            continue
        pieces = [drawn] if room.covers(shape) else list(_clipped(drawn, shape, blank))
        kept = [piece for piece in pieces if not (is_plain and is_of_outline(piece, sketch.shape_of(piece)))]
        if kept and pieces != [drawn]:
            clipped.add(drawn.layer)
        features += [piece.moved(-blank[0], -blank[1]) for piece in kept]
    if clipped:
        warnings.append(f"what reaches beyond its edge is cut off there, on {some(sorted(clipped))}")
    return Machining((_tidy(blank[2] - blank[0]), _tidy(blank[3] - blank[1])), tuple(features))


def _read(data: bytes) -> DrawnPart:
    if len(data) > LARGEST_DRAWING:
        raise InputError(f"it is larger than the limit of {LARGEST_DRAWING >> 20} MB for a part's drawing")
    document, losses = open_drawing(data)
    if losses:
        raise InputError("it is damaged: it uses a block that it does not define")
    entities, warnings = entities_in(document, MOST_DRAWN_ENTITIES), list[str]()
    sketch = Sketch(_features_in(document, entities, warnings))
    outlines = OutlineFinder(sketch, _notes_in(entities)).outlines()
    readings = [_machining_in(sketch, outline, warnings) for outline in outlines]
    unit = unit_of(document)
    shortest, longest = LIKELY_LENGTHS
    if unit and not shortest <= max(readings[-1].size) * TICKS[unit] / MM <= longest:
        warnings.append(f"it says that it is in {UNIT_NAMES[unit]}, which cannot be, so that is ignored")
        unit = None
    factor = TICKS[unit or "mm"] / MM
    in_ticks = tuple(reading.converted(lambda length: round(length * factor)) for reading in readings)
    return DrawnPart(in_ticks, JOB_UNITS.get(unit or ""), tuple(dict.fromkeys(warnings)))


def read_drawn_part(data: bytes) -> DrawnPart:
    try:
        return _read(data)
    except InputError as error:
        return DrawnPart(fault=str(error))
