"""The parts' outlines in a drawing that was edited by hand."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from math import isfinite, radians, tan
from pathlib import Path
from typing import Any, NamedTuple

from ezdxf.filemanagement import readfile

from sawplan.model.errors import InputError
from sawplan.model.lengths import MM, TICKS, Unit, readable
from sawplan.write.formats.dxf.compare import ANNOTATION, points_of

SIZE_SLACK = MM / 4  # some programs save only six digits
MOST_SKEW = tan(radians(10))
MOST_NESTED = 8  # blocks within blocks


class Outline(NamedTuple):
    """A rectangle by its centre and its sides, in ticks."""

    x: float
    y: float
    x_length: float
    y_length: float

    def along(self, axis: int) -> tuple[float, float]:
        """Its centre and its length, along x (0) or y (1)."""
        return (self.y, self.y_length) if axis else (self.x, self.x_length)

    def misses(self, size: tuple[int, int]) -> float:
        x_length, y_length = size
        return max(abs(self.x_length - x_length), abs(self.y_length - y_length))

    def place(self, unit: Unit) -> str:
        corner = (round((self.x - self.x_length / 2) / MM) * MM, round((self.y - self.y_length / 2) / MM) * MM)
        return ", ".join(f"{'-' * (value < 0)}{readable(abs(value), unit)}" for value in corner)


def _corners(points: list[complex]) -> list[complex]:
    """Without repeated points, and those in the middle of a side."""
    points = [point for at, point in enumerate(points) if abs(point - points[at - 1]) > MM / 100]
    steps = [point - points[at - 1] for at, point in enumerate(points)]
    turns = zip(points, steps, steps[1:] + steps[:1], strict=True)
    return [point for point, into, out in turns if abs((out / into).imag) > 0.01 * abs(out / into)]


def _outline(entity: Any, unit: Unit) -> Outline | str:
    """Or what it is instead."""
    kind = entity.dxftype()
    points = [complex(point.x, point.y) * TICKS[unit] for point in points_of(entity)]
    if not points or not all(isfinite(abs(point)) for point in points):
        return f"a {kind} is no outline"
    where = Outline(points[0].real, points[0].imag, 0, 0).place(unit)
    if kind == "LINE":
        return f"the line at {where} is no outline; an outline must stay one closed polyline"
    is_closed, corners = entity.is_closed or abs(points[0] - points[-1]) <= SIZE_SLACK, _corners(points)
    if not is_closed or entity.has_arc or len(corners) != 4:
        return f"the outline at {where} is no closed rectangle"
    a, b, c, d = corners
    if abs(a + c - b - d) > 2 * SIZE_SLACK or abs(abs(c - a) - abs(d - b)) > 2 * SIZE_SLACK:
        return f"the outline at {where} is no rectangle"
    along, across = sorted((b - a, d - a), key=lambda side: abs(side.imag) / abs(side))
    if abs(along.imag) > MOST_SKEW * abs(along.real):
        return f"the outline at {where} lies at a slant"
    return Outline((a + c).real / 2, (a + c).imag / 2, abs(along), abs(across))


def _on_layer(entities: Iterable[Any], layer: str, outer: str = "0", depth: int = 0) -> Iterator[Any]:
    """Also within blocks, as some programs paste outlines as one. There, layer 0 is that of the block."""
    for entity in entities:
        own = outer if entity.dxf.layer == "0" else entity.dxf.layer.upper()
        if entity.dxftype() == "INSERT" and depth < MOST_NESTED:
            yield from _on_layer(entity.virtual_entities(), layer, own, depth + 1)
        elif own == layer and entity.dxftype() not in (*ANNOTATION, "HATCH", "POINT"):
            yield entity


def outlines_in(path: Path, layer: str, unit: Unit) -> tuple[list[Outline], list[str]]:
    """Also a line on each thing on that layer that is none."""
    try:
        found = [_outline(entity, unit) for entity in _on_layer(readfile(path).modelspace(), layer.upper())]
    except Exception as error:  # ezdxf raises many kinds on a damaged file
        raise InputError(f"{path} cannot be read ({error})") from error
    return [own for own in found if isinstance(own, Outline)], [own for own in found if isinstance(own, str)]
