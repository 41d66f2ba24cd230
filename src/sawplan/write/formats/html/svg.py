"""Shapes as SVG. Their styles are classes, which `style_sheet` defines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache, lru_cache
from html import escape
from math import ceil

from sawplan.layout.geometry import Layout
from sawplan.model.job import Job
from sawplan.model.lengths import readable
from sawplan.write.drawing.callouts import MARGIN
from sawplan.write.drawing.flow import sign_shapes, sign_width
from sawplan.write.drawing.pattern import Drawing
from sawplan.write.drawing.shapes import HATCH_PITCH, STYLES, Box, Line, Shape, Text
from sawplan.write.report.patterns import freed_by, pass_title
from sawplan.write.text import one_line

_escaped = lru_cache(maxsize=2**14)(escape)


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


def _element(shape: Shape) -> str:
    if isinstance(shape, Text):
        style, text, x, y, size, is_upright, _ = shape
        turn = f' transform="rotate(-90 {x:.1f} {y:.1f})"' if is_upright else ""
        return f"<text class=as-{style} x={x:.1f} y={y:.1f} font-size={size:g}{turn}>{_escaped(text)}</text>"
    if isinstance(shape, Box):
        style, x, y, length, height = shape
        return f'<rect class=as-{style} x={x:.1f} y={y:.1f} width={length:.1f} height="{height:.1f}"/>'
    if isinstance(shape, Line):
        points = "L".join([f"{x:.1f} {y:.1f}" for x, y in shape.points])
        return f'<path class=as-{shape.style} d="M{points}"/>'
    style, x, y, across, up = shape
    return f'<ellipse class=as-{style} cx={x:.1f} cy={y:.1f} rx={across:g} ry="{up:.1f}"/>'


def elements(shapes: Iterable[Shape]) -> str:
    return "".join(map(_element, shapes))


@cache
def sign(name: str) -> str:
    """To stand in a line of text."""
    width = ceil(sign_width(name)) + 2
    start = f'<svg class=sign viewBox="-1 -6 {width} 12" width="{width}pt" height="12pt" aria-hidden="true">'
    return f"{start}{elements(sign_shapes(name, 0, 0))}</svg>"


def view_of(drawing: Drawing) -> tuple[int, int]:
    """Its size with the margins, in points."""
    return ceil(drawing.length + 2 * MARGIN), ceil(drawing.height + 2 * MARGIN)


def _about_cut(job: Job, layout: Layout, at: int, drawing: Drawing) -> str:
    """For the buttons that step through the cuts: the piece on the saw, and what is done to it."""
    cut, (length, width) = layout.cuts[at], layout.outline[2:]
    along, up, (x, y, x_length, y_length) = drawing.length / length, drawing.height / width, cut.piece
    piece = f"{x * along:.0f} {(width - y - y_length) * up:.0f} {x_length * along:.0f} {y_length * up:.0f}"
    say = f"{pass_title(cut)} at {readable(cut.fence, job.unit)} {job.unit}"
    if cut.frees:
        say += f": frees {_escaped(one_line(freed_by(job, layout, cut)))}"
    return f'data-piece="{piece}" data-say="{say}"'


def pattern(job: Job, layout: Layout, drawing: Drawing) -> str:
    width, height = view_of(drawing)
    view = f"{-MARGIN:g} {-MARGIN:g} {width} {height}"
    found = [f'<svg class=drawing viewBox="{view}" role="img" aria-label="Pattern {layout.number}">']
    for kind, place, shapes in drawing.groups:
        if kind == "part":
            parts = " ".join(map(str, layout.parts_in(place)))
            found.append(f'<g class=part data-part="{parts}">{elements(shapes)}</g>')
        elif kind == "cut":
            found.append(f"<g class=cut {_about_cut(job, layout, place, drawing)}>{elements(shapes)}</g>")
        else:
            found.append(elements(shapes))
    return "".join([*found, "<rect class=piece /></svg>"])


def sketch(drawing: Drawing) -> str:
    view = f"-1 -1 {drawing.length + 2:.0f} {drawing.height + 2:.0f}"
    shapes = elements(shape for group in drawing.groups for shape in group.shapes)
    return f'<svg class="sketch" viewBox="{view}" aria-hidden="true">{shapes}</svg>'
