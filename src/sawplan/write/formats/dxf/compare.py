"""Reading a DXF drawing back, to find what was moved, deleted or added in CAD."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from math import floor, isfinite
from pathlib import Path
from typing import Any, NamedTuple

from ezdxf.filemanagement import readfile

from sawplan.model.job import Job
from sawplan.model.lengths import MM, TICKS, readable
from sawplan.write.file_options import GEOMETRY, FileOptions
from sawplan.write.formats.dxf.document import INSUNITS
from sawplan.write.formats.dxf.drawings import Corners, DxfFile, shape_names, shapes

TOLERANCE = MM / 100  # CAD programs round when they save
ANNOTATION = ("TEXT", "MTEXT", "DIMENSION", "LEADER", "MULTILEADER")


class CadShape(NamedTuple):
    role: str
    corners: Corners
    is_line: bool
    name: str


def points_of(entity: Any) -> list[Any]:
    """Of a line or a polyline."""
    kind = entity.dxftype()
    if kind == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    return list(
        entity.vertices_in_wcs() if kind == "LWPOLYLINE" else entity.points_in_wcs() if kind == "POLYLINE" else ()
    )


def _shape(entity: Any, role: str, scale: int) -> CadShape:
    """A line or a closed rectangle; anything else is named for what it is and matches nothing."""
    kind = entity.dxftype()
    spots = [(point.x * scale, point.y * scale) for point in points_of(entity)]
    if not spots or not all(isfinite(x + y) for x, y in spots):
        x, y, _ = next((entity.dxf.get(name) for name in ("center", "insert") if entity.dxf.hasattr(name)), (0, 0, 0))
        return CadShape(role, (x * scale, y * scale) * 2, False, f"a {kind}")
    xs, ys = zip(*spots, strict=True)
    box = (min(xs), min(ys), max(xs), max(ys))
    if kind == "LINE":
        return CadShape(role, box, True, "a line")
    is_closed = entity.is_closed or spots[0] == spots[-1]
    # Visiting four corners along the sides, and no diagonal, makes a path as long as the perimeter.
    path = sum(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a, b in zip(spots, spots[1:] + spots[:1], strict=True))
    corners = product(box[::2], box[1::2])
    has_corners = all(any(abs(x - a) + abs(y - b) <= TOLERANCE for a, b in spots) for x, y in corners)
    is_box = has_corners and abs(path - 2 * (box[2] - box[0] + box[3] - box[1])) <= 4 * TOLERANCE
    if is_closed and is_box and not entity.has_arc:
        return CadShape(role, box, False, "an outline")
    return CadShape(role, (box[0], box[1], box[0], box[1]), False, "an outline that is no closed rectangle")


def _cell(shape: CadShape) -> tuple[int, int]:
    return floor(shape.corners[0] / MM), floor(shape.corners[1] / MM)


def _take(cells: dict[tuple[int, int], list[CadShape]], wanted: CadShape) -> bool:
    x, y = _cell(wanted)
    for cell in product((x, x - 1, x + 1), (y, y - 1, y + 1)):
        for shape in cells.get(cell, ()):
            is_there = all(abs(a - b) <= TOLERANCE for a, b in zip(shape.corners, wanted.corners, strict=True))
            if is_there and (shape.role, shape.is_line) == (wanted.role, wanted.is_line):
                cells[cell].remove(shape)
                return True
    return False


def faults(job: Job, drawing: DxfFile, folder: Path, output: FileOptions) -> Iterator[str]:
    first = drawing.path if drawing.is_overview else f"{drawing.path}, pattern {drawing.spots[0].layout.number}"
    roles = {output.layer(role).upper(): role for role in reversed(GEOMETRY)}
    cells: dict[tuple[int, int], list[CadShape]] = {}
    try:
        document = readfile(folder / drawing.path)
        for entity in document.modelspace():
            if (role := roles.get(entity.dxf.layer.upper())) and entity.dxftype() not in ANNOTATION:
                shape = _shape(entity, role, TICKS[job.unit])
                cells.setdefault(_cell(shape), []).append(shape)
    except FileNotFoundError:
        yield f"{first}: the drawing is missing"
        return
    except Exception as error:  # ezdxf raises many kinds on a damaged file
        yield f"{first}: the drawing cannot be read ({error})"
        return
    if output.dxf_version != "R12" and document.header.get("$INSUNITS", 0) not in (0, INSUNITS[job.unit]):
        yield f"{first}: its unit is no longer {job.unit}"
    for spot in drawing.spots:
        for wanted, name in zip(shapes(job, spot), shape_names(job, spot.layout), strict=True):
            if not _take(cells, CadShape(*wanted, name)):
                yield f"{drawing.path}, pattern {spot.layout.number}: {name} is missing, moved or changed"
    for shape in (shape for cell in cells.values() for shape in cell):
        x, y = (f"{'-' if value < 0 else ''}{readable(abs(round(value)), job.unit)}" for value in shape.corners[:2])
        yield f"{first}: {shape.name} at {x}, {y} on layer {output.layer(shape.role)} is not in the plan"
