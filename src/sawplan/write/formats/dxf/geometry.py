"""What a machine reads in a DXF file: the sheet, the parts, the offcuts, the cuts and the machining."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sawplan.layout.geometry import TRIM, Layout, Placement, Rect
from sawplan.layout.machining import machining_at
from sawplan.model.job import Job
from sawplan.model.lengths import readable
from sawplan.model.machining import Feature
from sawplan.model.parts import Part
from sawplan.write.file_options import CUT_LAYERS
from sawplan.write.formats.dxf.layers import role_of_machining


class Element(NamedTuple):
    """A feature with its layer's role, and with its name for the check's messages."""

    role: str
    feature: Feature
    name: str


def rectangle(rect: tuple[float, float, float, float]) -> Feature:
    x, y, x_length, y_length = rect
    corners = ((x, y), (x + x_length, y), (x + x_length, y + y_length), (x, y + y_length))
    return Feature("", corners, is_closed=True)


def _part_elements(part: Part, placement: Placement, where: str) -> Iterator[Element]:
    name = f"part {part.label}{where}"
    yield Element("PARTS", rectangle(placement.rect), name)
    for feature in machining_at(part, placement):
        yield Element(role_of_machining(feature.layer), feature, f"machining on {feature.layer} of {name}")


def elements_of_part(part: Part) -> list[Element]:
    """Return a part by itself, with its length along x."""
    return list(_part_elements(part, Placement(0, False, Rect(0, 0, part.length, part.width)), ""))


def elements_of(job: Job, layout: Layout) -> Iterator[Element]:
    def where(rect: Rect) -> str:
        return f" at {readable(rect.x, job.unit)}, {readable(rect.y, job.unit)}"

    yield Element("SHEET", rectangle(layout.outline), f"the {layout.sheet.material.kind}{where(layout.outline)}")
    for placement in layout.placements:
        yield from _part_elements(job.parts[placement.part], placement, where(placement.rect))
    for rect in layout.offcuts:
        yield Element("OFFCUTS", rectangle(rect), f"the offcut{where(rect)}")
    for number, cut in enumerate(layout.cuts, 1):
        x1, y1, x2, y2 = cut.line(job.blade)
        name = f"cut {number} ({'a trim' if cut.stage == TRIM else f'stage {cut.stage}'}, {cut.piece_name})"
        yield Element(CUT_LAYERS[cut.stage], Feature("", ((x1, y1), (x2, y2))), name)


def roles_in(job: Job, layouts: Sequence[Layout]) -> list[str]:
    """Return the roles of a plan's geometry. It has a layer beyond the third stage only if it has such cuts."""
    deepest = max([3, *(cut.stage for layout in layouts for cut in layout.cuts)])
    return ["SHEET", "PARTS", "OFFCUTS", *CUT_LAYERS[: deepest + 1], *map(role_of_machining, job.machining_layers)]
