"""Patterns as SVG for the screen: small, and large with parts that can be pressed. `write/drawing` draws them."""

from __future__ import annotations

from collections.abc import Callable, Collection
from html import escape

from markupsafe import Markup

from sawplan.layout.geometry import Layout, Rect
from sawplan.model.job import Job
from sawplan.shop.sawing import Station
from sawplan.web.result import Result
from sawplan.write.drawing.pattern import Drawing, Medium, shown_size
from sawplan.write.drawing.shapes import Box, ShapeGroup
from sawplan.write.formats.html.svg import elements
from sawplan.write.text import one_line

# In points. Words are fitted at a size for paper, so the smaller a drawing is made, the larger they are shown.
THUMBNAIL, IN_EDITOR, AT_THE_SAW = (200, 124), (600, 370), (420, 300)
MARGIN = 4
BARS_TO_A_SHEET = 50


def _scale(size: tuple[int, int], room: tuple[int, int]) -> float:
    return min(room[0] / size[0], room[1] / size[1])


def shares_of(layout: Layout, rect: Rect) -> tuple[float, float, float, float]:
    """Its left, top, length and height, as shares of the sheet's sides."""
    length, width = layout.outline.size
    return rect.x / length, 1 - (rect.y + rect.y_length) / width, rect.x_length / length, rect.y_length / width


def place_as_shown(layout: Layout, lifted: int, rect: Rect) -> Rect:
    """The end of a piece's own strip or stack lies over others until they close up, so it is shown as a bar there."""
    own, (x, y, x_length, y_length) = layout.placements[lifted].rect, rect
    middle = (x + x_length / 2, y + y_length / 2)
    others = (each.rect for each in layout.placements)
    if not any(0 <= middle[0] - o.x <= o.x_length and 0 <= middle[1] - o.y <= o.y_length for o in others):
        return rect
    bar = layout.outline.x_length // BARS_TO_A_SHEET
    if own.x == x:
        return Rect(x, y + y_length - bar // 2, x_length, bar)
    return Rect(x + x_length - bar // 2, y, bar, y_length) if own.y == y else rect


def _svg(drawing: Drawing, view: tuple[float, float], about: str, inside: str) -> Markup:
    box = f"{-MARGIN} {-MARGIN} {view[0] + 2 * MARGIN:.0f} {view[1] + 2 * MARGIN:.0f}"
    size = f'data-length="{drawing.length:.1f}" data-height="{drawing.height:.1f}"'
    return Markup(f'<svg viewBox="{box}" {size} {about}>{inside}</svg>')


def thumbnail(result: Result, layout: Layout, lit: Collection[int] = ()) -> Markup:
    """`lit` are parts, by their places in the job."""
    largest = result.largest[layout.sheet.material]
    drawing = result.report.artist.thumbnail(layout, scale := _scale(largest, THUMBNAIL))

    outlines: dict[str, list[str]] = {}  # one path for each style, as a screen may have hundreds of these
    for group in drawing.groups[1:]:
        is_lit = lit and group.kind == "part" and any(part in lit for part in layout.parts_in(group.place))
        for box in (shape for shape in group.shapes if isinstance(shape, Box)):
            outline = f"M{box.x:.1f} {box.y:.1f}h{box.length:.1f}v{box.height:.1f}h{-box.length:.1f}z"
            outlines.setdefault("as-part lit" if is_lit else f"as-{group.kind}", []).append(outline)
    paths = "".join(f'<path class="{style}" d="{"".join(own)}"/>' for style, own in outlines.items())
    view = (THUMBNAIL[0], max(largest[1] * scale, drawing.height))
    return _svg(drawing, view, 'class="thumbnail" aria-hidden="true"', elements(drawing.groups[0].shapes) + paths)


def name_at(job: Job, layout: Layout, place: int) -> str:
    parts = [job.parts[at] for at in layout.parts_in(place)]
    return one_line(f"{' or '.join(part.label for part in parts[:3])}, {parts[0].size_text(job.unit)}")


def _part(job: Job, layout: Layout, group: ShapeGroup, more: str, kind: str = "") -> str:
    name = escape(name_at(job, layout, group.place))
    start = f'<g class="part {kind}" role="button" tabindex="0" aria-label="{name}" data-place="{group.place}" {more}>'
    return f"{start}<title>{name}</title>{elements(group.shapes)}</g>"


def _large(drawing: Drawing, title: str, shown: Callable[[ShapeGroup], str | None], over: str = "") -> Markup:
    """`shown` gives None for a group that is as on paper."""
    inside = "".join(elements(group.shapes) if (own := shown(group)) is None else own for group in drawing.groups)
    about = f'class="drawing" role="group" aria-label="{escape(title)}"'
    return _svg(drawing, (drawing.length, drawing.height), about, inside + over)


def for_editor(result: Result, layout: Layout, title: str) -> Markup:
    drawing = result.report.artist.draw(layout, _scale(shown_size(layout), IN_EDITOR), Medium(has_numbers=False))
    return _large(drawing, title, lambda group: _part(result.job, layout, group, "") if group.kind == "part" else None)


def at_the_saw(result: Result, station: Station, title: str, spoiling: str, lit: Collection[int]) -> Markup:
    """Passes that are still to come are left out, but for the next one and its piece. `spoiling` is an address."""
    job, layout, coming = result.job, station.layout, station.next.number if station.next else 0
    drawing = result.report.artist.draw(
        layout, _scale(shown_size(layout), AT_THE_SAW), Medium(has_numbers=False, has_bands=False)
    )
    freed = {place for number, cut in enumerate(layout.cuts, 1) if number in station.made for place in cut.frees}
    freeing = layout.cuts[coming - 1].frees if coming else ()

    def shown(group: ShapeGroup) -> str | None:
        if group.kind == "cut":
            return None if group.place + 1 in station.made else ""
        if group.kind != "part":
            return None
        is_lit = group.place in freeing or any(part in lit for part in layout.parts_in(group.place))
        kind = "hit" if is_lit else "freed" * (group.place in freed and bool(coming))
        return _part(job, layout, group, f'data-ask="{escape(spoiling)}{group.place}"', kind)

    def box(kind: str, rect: Rect) -> str:
        sides = (drawing.length, drawing.height) * 2
        x, y, length, height = (share * side for share, side in zip(shares_of(layout, rect), sides, strict=True))
        return f'<rect class="{kind}" x="{x:.1f}" y="{y:.1f}" width="{length:.1f}" height="{height:.1f}"/>'

    over = ""
    if coming:
        line = next(group for group in drawing.groups if (group.kind, group.place) == ("cut", coming - 1))
        over = f'{box("on-saw", layout.cuts[coming - 1].piece)}<g class="next-pass">{elements(line.shapes)}</g>'
    return _large(drawing, title, shown, over)
