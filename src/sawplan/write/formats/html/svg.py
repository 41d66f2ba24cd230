"""Shapes as SVG. Their styles are classes, which `style_sheet` defines."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from html import escape
from math import ceil
from typing import Any

from sawplan.layout.geometry import Layout
from sawplan.model.job import Job
from sawplan.model.lengths import readable
from sawplan.write.drawing.callouts import MARGIN
from sawplan.write.drawing.flow import sign_shapes, sign_width
from sawplan.write.drawing.pattern import Drawing
from sawplan.write.drawing.shapes import HATCH_PITCH, STYLES, Box, Line, Ring, Shape, Text
from sawplan.write.report.patterns import freed_by, pass_title
from sawplan.write.text import one_line, shave_text

_short = lru_cache(maxsize=2**8)("{:g}".format)  # for the few sizes of letters and rings
_MARKUP = re.compile("[&<>\"']")


def escaped(text: str) -> str:
    """Most texts have nothing to escape, and looking is quicker than trying."""
    return escape(text) if _MARKUP.search(text) else text


def style_sheet() -> str:
    def rules() -> Iterator[str]:
        for name, style in STYLES.items():
            facts = [f"fill: {'url(#hatch)' if style.is_hatched else style.fill or 'none'}"]
            facts += [f"stroke: {style.stroke}; stroke-width: {style.width:g}"] * bool(style.stroke)
            facts += [f"stroke-dasharray: {' '.join(map(str, style.dashes))}"] * bool(style.dashes)
            facts += ["font-weight: 700"] * style.is_bold
            yield f".report svg .as-{name} {{ {'; '.join(facts)} }}"

    return "\n".join(rules())


def definitions() -> str:
    pitch, hatch, ground = f"{HATCH_PITCH / 2**0.5:.1f}", STYLES["hatch"], STYLES["offcut"].fill
    return (
        f'<svg class="defs" aria-hidden="true"><pattern id="hatch" width="{pitch}" height="{pitch}" '
        f'patternUnits="userSpaceOnUse" patternTransform="rotate(45)">'
        f'<rect width="{pitch}" height="{pitch}" fill="{ground}"/>'
        f'<rect width="{hatch.width}" height="{pitch}" fill="{hatch.stroke}"/></pattern></svg>'
    )


def _text(text: Text) -> str:
    x, y = f"{text.x:.1f}", f"{text.y:.1f}"
    turn = f' transform="rotate(-90 {x} {y})"' if text.is_upright else ""
    return f"<text class=as-{text.style} x={x} y={y} font-size={_short(text.size)}{turn}>{escaped(text.text)}</text>"


def _box(box: Box) -> str:
    return f'<rect class=as-{box.style} x={box.x:.1f} y={box.y:.1f} width={box.length:.1f} height="{box.height:.1f}"/>'


def _line(line: Line) -> str:
    points = "L".join([f"{x:.1f} {y:.1f}" for x, y in line.points])
    return f'<path class=as-{line.style} d="M{points}"/>'


def _ring(ring: Ring) -> str:
    radii = f'rx={_short(ring.across)} ry="{_short(ring.up)}"'
    return f"<ellipse class=as-{ring.style} cx={ring.x:.1f} cy={ring.y:.1f} {radii}/>"


_ELEMENTS: dict[type, Callable[[Any], str]] = {Text: _text, Box: _box, Line: _line, Ring: _ring}


def elements(shapes: Iterable[Shape]) -> str:
    return "".join([_ELEMENTS[type(shape)](shape) for shape in shapes])


@cache
def sign(name: str) -> str:
    """To stand in a line of text."""
    width = ceil(sign_width(name)) + 2
    start = f'<svg class=sign viewBox="-1 -6 {width} 12" width="{width}pt" height="12pt" aria-hidden="true">'
    return f"{start}{elements(sign_shapes(name, 0, 0))}</svg>"


def view_of(drawing: Drawing) -> tuple[int, int]:
    """Its size with the margins, in points."""
    return ceil(drawing.length + 2 * MARGIN), ceil(drawing.height + 2 * MARGIN)


def _about_cuts(job: Job, layout: Layout, drawing: Drawing) -> list[str]:
    """For the buttons that step through the cuts: the piece on the saw, and what is done to it."""
    length, width = layout.outline.size
    along, up, found = drawing.length / length, drawing.height / width, []
    for cut in layout.cuts:
        x, y, x_length, y_length = cut.piece
        piece = f"{x * along:.0f} {(width - y - y_length) * up:.0f} {x_length * along:.0f} {y_length * up:.0f}"
        if cut.shave:
            say = f"{pass_title(cut)}, and only {shave_text(cut, job.unit)}"
        else:
            say = f"{pass_title(cut)} at {readable(cut.fence, job.unit)} {job.unit}"
        if cut.frees:
            say += f": frees {escaped(one_line(freed_by(job, layout, cut)))}"
        found.append(f'data-piece="{piece}" data-say="{say}"')
    return found


def pattern(job: Job, layout: Layout, drawing: Drawing) -> str:
    width, height = view_of(drawing)
    view, about_cuts = f"{-MARGIN:g} {-MARGIN:g} {width} {height}", _about_cuts(job, layout, drawing)
    found = [f'<svg class=drawing viewBox="{view}" role="img" aria-label="Pattern {layout.number}">']
    for group in drawing.groups:
        inside = elements(group.shapes)
        if group.kind == "part":
            inside = f'<g class=part data-part="{" ".join(map(str, layout.parts_in(group.place)))}">{inside}</g>'
        elif group.kind == "cut":
            inside = f"<g class=cut {about_cuts[group.place]}>{inside}</g>"
        found.append(inside)
    return "".join([*found, "<rect class=piece /></svg>"])


def sketch(drawing: Drawing) -> str:
    view = f"-1 -1 {drawing.length + 2:.0f} {drawing.height + 2:.0f}"
    shapes = elements(shape for group in drawing.groups for shape in group.shapes)
    return f'<svg class="sketch" viewBox="{view}" aria-hidden="true">{shapes}</svg>'
