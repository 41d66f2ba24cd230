"""A pattern's dimensions: the sheet's size, a chain for its strips, and in each strip a chain for its stacks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ezdxf.document import Drawing

from sawplan.layout.geometry import Layout, Rect
from sawplan.model.lengths import TICKS, Unit, readable
from sawplan.write.drawing.lettering import SMALLEST, text_width
from sawplan.write.drawing.paging import FULL_SIZE
from sawplan.write.drawing.shapes import Area
from sawplan.write.formats.dxf.drawings import Spot
from sawplan.write.formats.dxf.texts import CAPITAL, STYLE
from sawplan.write.formats.dxf.views import AROUND, View

DIMENSION_STYLE = "SAWPLAN"
# These are points.
TEXT_HEIGHT, TEXT_GAP, TICK = CAPITAL * SMALLEST, 1.3, 1.5
TEXT_DEPTH = TEXT_HEIGHT + 2 * TEXT_GAP  # A text stands above its line, or to the left of it.
INSIDE = 11.5  # A chain of stacks lies so far inside its strip, to leave room for a band and its letter.
NARROWEST_STRIP = 24.0  # In a narrower one, a chain would leave no room for the parts' words.


class Dimension(NamedTuple):
    """It measures from `low` to `high` along an edge. `edge` and `line` say where those lie, in ticks."""

    is_upright: bool
    low: int
    high: int
    edge: float
    line: float
    text: str


class Dimensions:
    """`taken` is what they cover on the drawing, and `lanes` is where a part should have no words."""

    def __init__(self, layout: Layout, view: View, unit: Unit) -> None:
        self._scale, self._unit, self._top = view.scale, unit, layout.outline.y_length
        self.all: list[Dimension] = []
        self.taken: list[Area] = []
        self.lanes: list[Area] = []
        sheet, is_rip, is_bar = layout.outline, layout.sheet.first_cut == "rip", layout.sheet.material.is_bar
        self._chain([sheet], False, sheet.y_length, view.above - TEXT_DEPTH - 2)
        if not is_bar:
            self._chain([sheet], True, sheet.x_length, AROUND - 3)
        strips = list(_strips_of(layout))
        outside = AROUND - TEXT_DEPTH - 2 if is_rip else AROUND - 3
        if is_bar:  # Its chain lies between it and the cuts' numbers.
            outside = TEXT_DEPTH + 2
        self._chain([strip for strip, _ in strips], is_rip, 0, -outside)
        for strip, stacks in strips:
            near, far = strip.across(is_rip)
            if stacks and (far - near) * self._scale >= NARROWEST_STRIP:
                edge, inside = (far, -INSIDE) if is_rip else (near, INSIDE)
                self._chain(stacks, not is_rip, edge, inside)
                self.lanes.append(
                    self._area(not is_rip, *strip.along(is_rip), edge, edge + (inside * 1.15) / self._scale)
                )

    def _area(self, is_upright: bool, low: float, high: float, one_side: float, other_side: float) -> Area:
        across = sorted((one_side, other_side))
        (left, right), (bottom, top) = (across, [low, high]) if is_upright else ([low, high], across)
        return (
            left * self._scale,
            (self._top - top) * self._scale,
            right * self._scale,
            (self._top - bottom) * self._scale,
        )

    def _chain(self, rects: Iterable[Rect], is_upright: bool, edge: int, distance: float) -> None:
        """Add a dimension for each rectangle, but for one so narrow that its text would run into the last."""
        line, free_from = edge + distance / self._scale, float("-inf")
        text_side = line + (-TEXT_DEPTH if is_upright else TEXT_DEPTH) / self._scale
        for rect in rects:
            low, high = rect.across(is_upright)
            text, middle = readable(high - low, self._unit), (low + high) / 2
            half = (SMALLEST * text_width(text) / 2 + 1) / self._scale
            if middle - half >= free_from:
                self.all.append(Dimension(is_upright, low, high, edge, line, text))
                self.taken.append(self._area(is_upright, middle - half, middle + half, line, text_side))
                self.taken.append(self._area(is_upright, low, high, line - 1, line + 1))
                free_from = middle + half


def _strips_of(layout: Layout) -> Iterator[tuple[Rect, list[Rect]]]:
    """Yield each strip with its stacks."""
    regions = [region for region in layout.regions if region.stage <= 2 and not region.is_leftover]
    starts = [place for place, region in enumerate(regions) if region.stage == 1]
    for start, end in zip(starts, [*starts[1:], len(regions)], strict=True):
        yield regions[start].rect, [region.rect for region in regions[start + 1 : end]]


def add_dimension_style(frame: Drawing, unit: Unit, ratio: int) -> None:
    """Add the one style, for a scale of 1:`ratio`. Its sizes are those on paper, in the job's unit."""
    point, is_in_inches = 1 / FULL_SIZE / TICKS[unit], unit == "in"
    sizes = {"dimtxt": TEXT_HEIGHT, "dimgap": TEXT_GAP, "dimtsz": TICK, "dimasz": 2 * TICK, "dimexo": 1.5, "dimexe": 2}
    settings = {
        **{name: round(size * point, 4) for name, size in sizes.items()},
        "dimscale": ratio,
        "dimtxsty": STYLE,
        "dimclrt": 7,
        **{"dimtad": 1, "dimtih": 0, "dimtoh": 0, "dimtix": 1, "dimtofl": 1},  # The text stays along its line's middle.
        **{"dimlunit": 5 if is_in_inches else 2, "dimdec": 6 if is_in_inches else 3, "dimfrac": 2},
        **{"dimzin": 8, "dimdsep": ord(".")},
    }
    style = frame.dimstyles.add(DIMENSION_STYLE, dxfattribs=settings)
    style.copy_to_header(frame)  # LibreCAD goes by the header alone.


def add_dimensions(
    frame: Drawing, dimensions: Sequence[Dimension], spot: Spot, unit: Unit, ratio: int, layer: str
) -> None:
    """Add them to a frame that has the style. They are for a scale of 1:`ratio`."""
    has_usual_scale = ratio == frame.dimstyles.get(DIMENSION_STYLE).dxf.dimscale

    def point(is_upright: bool, along: float, across: float) -> tuple[float, float]:
        x, y = (across, along) if is_upright else (along, across)
        return round((spot.x + x) / TICKS[unit], 7), round((spot.y + y) / TICKS[unit], 7)

    for is_upright, low, high, edge, line, text in dimensions:
        added = frame.modelspace().add_linear_dim(
            base=point(is_upright, low, line),
            p1=point(is_upright, low, edge),
            p2=point(is_upright, high, edge),
            text=text,
            angle=90 if is_upright else 0,
            dimstyle=DIMENSION_STYLE,
            override=None if has_usual_scale else {"dimscale": ratio},
            dxfattribs={"layer": layer},
        )
        added.render()
        # ezdxf cannot write a fraction, so it was given the text. From now on CAD is to measure.
        added.dimension.dxf.text = "<>"
