"""A small picture of what each stage rule allows, drawn as any pattern is."""

from __future__ import annotations

from typing import Any

from sawplan.layout.build import lay_out
from sawplan.model.job import Job
from sawplan.model.lengths import MM
from sawplan.model.parts import Part
from sawplan.model.plan import Piece, Plan, Sheet, Stack, Strip
from sawplan.model.rules import Stages
from sawplan.model.stock import Stock
from sawplan.write.drawing.pattern import Artist
from sawplan.write.formats.html import svg

SKETCH = 70  # points
# A strip is a list of stacks, and a stack a list of sizes or strips. Each rule adds one thing to the upper strip.
_LOWER = [[(50, 22)], [(40, 22)]]
_UPPER: dict[Stages, list[Any]] = {
    "2": [[(30, 38)], [(45, 38)]],
    "2+": [[(30, 38)], [(45, 24)]],
    "3": [[(30, 38)], [(45, 16), (45, 16)]],
    "3+": [[(30, 38)], [(55, 19), (34, 19)]],
    "4": [[(30, 38)], [(60, 19), [[(20, 19)], [(20, 19)], [(20, 19)]]]],
    "any": [[(30, 38)], [(60, 12), [[(24, 26)], [(36, 13), [[(14, 13)], [(22, 13)]]]]]],
}


def rule_picture(stages: Stages) -> str:
    parts: list[Part] = []

    def member(shape: Any) -> Piece | Strip:
        if isinstance(shape, list):
            return strip(shape)
        parts.append(Part("", shape[0] * MM, shape[1] * MM))
        return Piece(len(parts) - 1)

    def strip(stacks: list[Any]) -> Strip:
        return Strip(tuple(Stack(tuple(map(member, stack))) for stack in stacks))

    strips = (strip(_LOWER), strip(_UPPER[stages]))
    job = Job(tuple(parts), (Stock(100 * MM, 60 * MM),), stages=stages)
    (layout,) = lay_out(Plan(job, (Sheet(0, job.materials[0], "rip", strips),)))
    return svg.sketch(Artist(job, [layout]).sketch(layout, SKETCH / layout.outline.x_length))
