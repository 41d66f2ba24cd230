"""Reading the DXF files that CAD programs save: opening one, looking into its blocks, and taking its geometry."""

from __future__ import annotations

import io
import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from math import isclose, isfinite, pi, radians, tan
from pathlib import Path
from typing import Any, NamedTuple

from ezdxf import recover
from ezdxf.audit import AuditError
from ezdxf.document import Drawing
from ezdxf.entities.dxfgfx import DXFGraphic
from ezdxf.entities.insert import Insert
from ezdxf.filemanagement import dxf_file_info
from ezdxf.lldxf.const import DXF12, VTX_SPLINE_FRAME_CONTROL_POINT
from ezdxf.lldxf.encoding import decode_dxf_unicode
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Z_AXIS, Vec3
from ezdxf.path import make_path
from ezdxf.upright import upright
from msgspec.structs import replace

from sawplan.model.errors import InputError
from sawplan.model.machining import CURVE_TOLERANCE, Feature

BINARY_MARK = b"AutoCAD Binary DXF"
UNIT_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6}  # These are the values of $INSUNITS.
MOST_NESTED = 16  # This is for blocks within blocks.
LARGEST_NUMBER = 1e12
TEXTS = ("TEXT", "MTEXT", "ATTRIB", "ATTDEF")
ANNOTATION = (*TEXTS, "DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER", "MLEADER", "TOLERANCE", "HATCH")

logging.getLogger("ezdxf").addHandler(logging.NullHandler())  # It would print a line for each flaw that it mends.


class Opened(NamedTuple):
    """A document `lacks_blocks` if its file used one that it did not define. Mending has taken those uses out."""

    document: Drawing
    lacks_blocks: bool


def open_drawing(data: bytes) -> Opened:
    """Open a file and mend its small flaws. Raises InputError with the cause alone, for the caller to name the file."""
    if data.startswith(b"AC10"):
        raise InputError("it is a DWG file; save it as DXF")
    if b"SECTION" not in data:
        raise InputError("it is no DXF file")
    if b"EOF" not in data[-1024:] and not data.rstrip().endswith(b"ENDSEC"):
        raise InputError("it is damaged: its end is missing")
    try:
        if data.startswith(BINARY_MARK):
            document = Drawing.load(binary_tags_loader(data))
            auditor = document.audit()
        else:
            document, auditor = recover.read(io.BytesIO(b"\n".join(map(bytes.rstrip, data.splitlines()))))
    except Exception as error:  # ezdxf raises many kinds on a damaged file.
        raise InputError(f"it is damaged: {' '.join(str(error).split())[:200] or 'it has no DXF structure'}") from error
    return Opened(document, any(fix.code == AuditError.UNDEFINED_BLOCK for fix in auditor.fixes))


def require_sound_numbers(data: bytes) -> None:
    """Raise InputError for a coordinate or a size that is no number. Mending would make 17 of "17,5"."""
    lines = [] if data.startswith(BINARY_MARK) else data.splitlines()
    for place, (code, value) in enumerate(zip(lines[::2], lines[1::2], strict=False), 1):
        if code.strip().isdigit() and 10 <= int(code[:20]) < 60:
            try:
                float(value)
            except ValueError:
                text = value[:20].decode(errors="replace")
                raise InputError(f"it is damaged: {text!r} in line {2 * place} is no number") from None


def _without_annotation(data: bytes) -> bytes:
    """Leave out text and attributes, which are most of the time that ezdxf takes to load an overview."""
    lines, unwanted = data.splitlines(), {kind.encode() for kind in ANNOTATION}
    starts = [2 * place for place, code in enumerate(lines[::2]) if code.strip() == b"0"]
    entities = (lines[start:end] for start, end in pairwise([*starts, len(lines)]))
    return b"\n".join(line for entity in entities if entity[1] not in unwanted for line in entity)


def open_geometry(path: Path) -> Drawing:
    """Open a file for its geometry alone. It is mended only if that is needed, as mending takes twice as long."""
    data = path.read_bytes()
    try:
        text = _without_annotation(data).decode(dxf_file_info(path).encoding, errors="surrogateescape")
        return Drawing.read(io.StringIO(text))
    except Exception:  # ezdxf raises many kinds on a flaw.
        return open_drawing(data).document


def unit_of(document: Drawing) -> str | None:
    """Return the unit that a drawing states, if it states a usual one."""
    if document.loaded_dxfversion == DXF12:  # ezdxf makes one up for a file that has no place for it.
        return None
    code = document.header.get("$INSUNITS", 0)
    return next((unit for unit, known in UNIT_CODES.items() if known == code), None)


class Drawn(NamedTuple):
    """An entity where it is seen in model space. `blocks` names those that hold it, from the outside in."""

    entity: Any
    layer: str
    blocks: tuple[str, ...]


def _require_few_entities(document: Drawing, most: int) -> None:
    """Count what the blocks would unfold to, as a small file may hold arrays of arrays."""

    @cache
    def count_in_block(name: str, depth: int) -> int:
        if depth > MOST_NESTED:
            raise InputError(f"its blocks are nested more than {MOST_NESTED} deep, or a block holds itself")
        return count(document.blocks.get(name) or (), depth)

    def count(entities: Iterable[Any], depth: int) -> int:
        return sum(
            entity.dxf.row_count * entity.dxf.column_count * (1 + count_in_block(entity.dxf.name, depth + 1))
            if entity.dxftype() == "INSERT"
            else 1
            for entity in entities
        )

    if count(document.modelspace(), 0) > most:
        raise InputError(f"it has more than the limit of {most:,} entities, counting those in its blocks")


def _as_text(name: str) -> str:
    """Decode a name's escapes. A byte that is not of the file's encoding becomes a question mark."""
    return decode_dxf_unicode(name).encode(errors="replace").decode()


def _unfolded(entities: Iterable[Any], outer_layer: str, blocks: tuple[str, ...]) -> Iterator[Drawn]:
    for entity in entities:
        if not isinstance(entity, DXFGraphic):  # It is an add-on's, and only that program knows its shape.
            continue
        if entity.dxf.invisible:  # That is how a dynamic block keeps its other states.
            continue
        layer = outer_layer if entity.dxf.layer == "0" else _as_text(entity.dxf.layer)
        if not isinstance(entity, Insert):
            yield Drawn(entity, layer, blocks)
            continue
        if entity.block() is None:
            continue
        for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
            yield from _unfolded([*copy.virtual_entities(), *copy.attribs], layer, (*blocks, entity.dxf.name))


def entities_in(document: Drawing, most: int) -> list[Drawn]:
    """Return what model space shows, with each block unfolded. In a block, layer 0 stands for that of the block."""
    _require_few_entities(document, most)
    try:
        return list(_unfolded(document.modelspace(), "0", ()))
    except Exception as error:  # ezdxf raises many kinds on a damaged block.
        raise InputError(f"it has a block that cannot be read ({error})") from error


class _NotFlatError(Exception):
    pass


def _require_flat(points: Sequence[Any]) -> None:
    if not all(isclose(point.z, points[0].z, abs_tol=1e-4) for point in points):
        raise _NotFlatError


def _from_points(layer: str, points: Iterable[Any], **others: Any) -> Feature:
    vertices = list(points)
    _require_flat(vertices)
    return Feature(layer, tuple([(point.x, point.y) for point in vertices]), elevation=vertices[0].z, **others)


def _arc(entity: Any, layer: str) -> Feature:
    turn = radians((entity.dxf.end_angle - entity.dxf.start_angle) % 360)
    if not 1e-9 < turn < 2 * pi - 1e-9:
        return _circle(entity, layer)
    return _from_points(layer, (entity.start_point, entity.end_point), bulges=(tan(turn / 4), 0.0))


def _circle(entity: Any, layer: str) -> Feature:
    return _from_points(layer, [entity.dxf.center], radius=abs(entity.dxf.radius))


def _polyline(entity: Any, layer: str) -> Feature:
    if entity.dxftype() == "LWPOLYLINE":
        rows = [(float(x), float(y), float(bulge)) for x, y, bulge in entity.get_points("xyb")]
        elevation, width = entity.dxf.elevation, entity.dxf.const_width
    else:
        vertices = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & VTX_SPLINE_FRAME_CONTROL_POINT]
        _require_flat([vertex.location for vertex in vertices])
        rows = [(vertex.location.x, vertex.location.y, float(vertex.bulge)) for vertex in vertices]
        elevation, width = entity.dxf.elevation.z or vertices[0].location.z, entity.dxf.default_start_width
    is_closed = bool(entity.is_closed)
    if len(rows) > 2 and rows[0][:2] == rows[-1][:2]:
        rows, is_closed = rows[:-1], True
    bulges = tuple([bulge for _, _, bulge in rows])
    points = tuple([(x, y) for x, y, _ in rows])
    return Feature(layer, points, bulges if any(bulges) else (), is_closed, elevation=elevation, width=width)


def _curve(entity: Any, layer: str) -> Feature:
    """Turn a spline or an ellipse into short straight lines, which every machine follows."""
    size = max(make_path(entity).bbox().size.xyz)
    points = list(entity.flattening(CURVE_TOLERANCE * size, 8)) if isfinite(size) and size else [Vec3()]
    is_closed = len(points) > 3 and points[0].distance(points[-1]) <= CURVE_TOLERANCE * size
    return _from_points(layer, points[:-1] if is_closed else points, is_closed=is_closed)


_READERS: dict[str, Callable[[Any, str], Feature]] = {
    "POINT": lambda entity, layer: _from_points(layer, [entity.dxf.location]),
    "LINE": lambda entity, layer: _from_points(layer, (entity.dxf.start, entity.dxf.end)),
    "ARC": _arc,
    "CIRCLE": _circle,
    "LWPOLYLINE": _polyline,
    "POLYLINE": _polyline,
    "ELLIPSE": _curve,
    "SPLINE": _curve,
}


def feature_of(drawn: Drawn, ticks_per_unit: float) -> Feature | None:
    """Return an entity's geometry as seen from above, or None if it is no line, curve or point that lies flat.

    Raises InputError for one that is damaged.
    """
    entity, kind = drawn.entity, drawn.entity.dxftype()
    is_mesh = kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh)
    if kind not in _READERS or is_mesh or (kind.endswith("POLYLINE") and not len(entity)):
        return None
    try:
        upright(entity)  # A mirrored arc is stored as if it were seen from below.
        if kind in ("ARC", "CIRCLE", "LWPOLYLINE", "POLYLINE"):
            _require_flat([entity.dxf.extrusion.normalize(), Z_AXIS])
        feature = _READERS[kind](entity, drawn.layer)
    except _NotFlatError:
        return None
    except Exception as error:  # ezdxf raises many kinds on a damaged curve.
        raise InputError(f"a {kind} on layer {drawn.layer} is damaged") from error
    if entity.dxf.hasattr("thickness"):
        feature = replace(feature, thickness=entity.dxf.thickness)
    lengths = (feature.radius, feature.elevation, feature.thickness, feature.width, *feature.bulges)
    if not all(abs(number) < LARGEST_NUMBER for numbers in (lengths, *feature.points) for number in numbers):
        raise InputError(f"a {kind} on layer {drawn.layer} is damaged: it has an impossible number")
    return feature.converted(lambda length: length * ticks_per_unit)
