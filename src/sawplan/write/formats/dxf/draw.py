"""What the DXF files show: each pattern's drawing, with a caption above it and a key below."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

from sawplan.layout.geometry import Layout, Rect
from sawplan.layout.totals import utilisation_of
from sawplan.model.job import Job
from sawplan.model.lengths import readable
from sawplan.write.drawing import lettering, paging
from sawplan.write.drawing.callouts import CAD_MARGIN
from sawplan.write.drawing.flow import estimate, set_lines, wrap
from sawplan.write.drawing.listings import Listing, SetRow, set_rows
from sawplan.write.drawing.pattern import BAR_WORDS, Artist, Drawing, Medium
from sawplan.write.drawing.shapes import Line, Shape, Text
from sawplan.write.file_options import FileOptions, colour_of, cut_layer
from sawplan.write.formats.dxf.document import Document
from sawplan.write.formats.dxf.drawings import GAP, OVERVIEW_PATTERNS, DxfFile, Spot
from sawplan.write.formats.dxf.entities import Entities
from sawplan.write.formats.dxf.pen import DxfPen
from sawplan.write.report.patterns import bands_of, key_of, legend_of, title_of
from sawplan.write.scripts import texts_of
from sawplan.write.text import factory_edges, how_often, sheet_size

# In points. A drawing has the size at which it fills a page, so that its words can be read in print.
WIDTH, HEIGHT = 740.0, 470.0
CAPTION, DIMENSION, LEGEND = 13.0, 10.0, 8.0
BELOW = 38.0  # the room for the cuts' numbers and the dimensions
ABOVE = CAD_MARGIN + 2 * 1.3 * CAPTION


class _Drawn(NamedTuple):
    scale: float
    drawing: Drawing
    key: list[SetRow]
    entities: Entities  # all that its own file and the overview have alike


class Draughtsman:
    def __init__(self, job: Job, output: FileOptions, layouts: Sequence[Layout]) -> None:
        self.job, self.output, self._artist = job, output, Artist(job, layouts)
        # Marks double a drawing's size, so a factory's week has them on its first patterns only.
        self._marked = {layout.number for layout in layouts[:OVERVIEW_PATTERNS]}
        deepest = max((cut.stage for layout in layouts for cut in layout.cuts), default=0)
        self._drawn: dict[int, _Drawn] = {}  # kept for the overview
        has_finished = any(part.finished for part in job.parts)
        self.document = Document(job.unit, output, texts_of(job), deepest, has_finished)

    def _draw(self, layout: Layout) -> _Drawn:
        artist, has_marks = self._artist, layout.number in self._marked
        scale = min(WIDTH / layout.outline.x_length, HEIGHT / layout.outline.y_length)
        drawing, listings = artist.draw(layout, scale, Medium(is_cad=True, has_marks=has_marks)), []
        if drawing.numbered or not drawing.has_all_ids:
            title, rows = key_of(artist, layout, artist.signs.numbers(layout))
            wanted = {*drawing.numbered} if drawing.has_all_ids else {*drawing.numbered, None}  # an offcut is no part
            listings.append(Listing(title, [row for row in rows if row.part in wanted]))
        if has_marks or drawing.numbered:
            listings.append(bands_of(artist, artist.signs.numbers(layout)))
        self._pattern(pen := self._pen(scale), layout, drawing)
        pen.draw(self._captions(layout, drawing))
        return _Drawn(scale, drawing, set_rows(listings, estimate), pen.entities)

    def _pen(self, scale: float) -> DxfPen:
        return DxfPen(self.document.tags, self.output.outline_cjk, scale)

    def _place(self, entities: Entities, spot: Spot, right: float = 0, down: float = 0) -> None:
        """So many ticks from the sheet's upper left corner."""
        self.document.place(entities, spot.x + right, spot.y + spot.layout.outline.y_length - down)

    def _pattern(self, pen: DxfPen, layout: Layout, drawing: Drawing) -> None:
        has_marks = layout.number in self._marked
        for group in drawing.groups:
            if group.kind == "cut":
                (line,), stage = group.shapes, layout.cuts[group.place].stage
                assert isinstance(line, Line)
                pen.entities.line(cut_layer(stage), *line.points)
                if has_marks:
                    pen.draw(group.shapes, colour=colour_of(stage))
            elif group.kind == "number":
                pen.draw(group.shapes, "ORDER", colour_of(layout.cuts[group.place].stage))
            else:
                pen.draw(group.shapes)

    def _captions(self, layout: Layout, drawing: Drawing) -> Iterator[Text]:
        job = self.job
        captions = (
            f"{sheet_size(job, layout)}, {how_often(job, layout)}, utilisation {utilisation_of(job, layout):.1%}",
            f"{title_of(job, layout)}. {factory_edges(job, layout)}".removesuffix(". "),
        )
        size = min(CAPTION, drawing.length / max(map(lettering.text_width, captions)))
        top = -CAD_MARGIN - BAR_WORDS * layout.sheet.material.is_bar
        for at, caption in enumerate(captions):
            yield Text("plain", caption, 0, top - 1.3 * size * (at + 0.5), size, is_centred=False)

    def _key(self, spot: Spot, drawn: _Drawn, room: float | None) -> float:
        """Returns its height. In an overview it shrinks to the `room` above the next sheet."""
        scale, drawing, rows, layout = drawn.scale, drawn.drawing, drawn.key, spot.layout
        width = drawing.length if room else max(drawing.length, WIDTH / 2)
        spans = [*legend_of(self.job, layout), *drawing.notes] if layout.number in self._marked else []
        legend = wrap([span for span in spans if span.sign != "ring"], width, LEGEND, estimate) if spans else []
        heights, count = [row.lines for row in rows], max(1, paging.columns_in(width))
        lines = paging.fewest_lines(heights, count) if rows else 0
        height = (len(legend) + 0.5 + lines) * paging.PITCH
        shrink, top = min(1.0, room / height) if room else 1.0, drawing.height + BELOW

        def put(shapes: Sequence[Shape], x: float, y: float, role: str = "LABELS") -> None:
            (pen := self._pen(scale / shrink)).draw(shapes, role)
            self._place(pen.entities, spot, shrink * x / scale, (top + shrink * y) / scale)

        if legend:
            put(set_lines(legend, 0, 0, LEGEND, paging.PITCH), 0, 0, "STAGES")
        for at, column in enumerate(paging.in_columns(heights, lines)):
            x, y = at * (paging.COLUMN + paging.GUTTER), (len(legend) + 0.5) * paging.PITCH
            for row in (rows[own] for own in column):
                put(row.shapes, x, y)
                y += row.lines * paging.PITCH
        return height

    def _dimensions(self, pen: DxfPen, layout: Layout, drawn: _Drawn) -> None:
        """Strips along the sheet's near edge, outside it; stacks just inside their strip."""
        is_rip, scale, height = layout.sheet.first_cut == "rip", drawn.scale, drawn.drawing.height
        for region in layout.regions:
            if region.stage == 1 and not region.is_leftover:
                self._dimension(pen, region.rect, is_rip, -CAD_MARGIN - 4 if is_rip else height + CAD_MARGIN + 4, drawn)
            elif region.stage == 2 and not region.is_leftover and region.placement is None:  # a part has its label
                far = region.rect.across(is_rip)[1] * scale
                self._dimension(pen, region.rect, not is_rip, height - far + 3 if is_rip else far - 3, drawn, 0.5)

    def _dimension(self, pen: DxfPen, rect: Rect, is_upright: bool, at: float, drawn: _Drawn, share: float = 1) -> None:
        """A line with a slanting tick at each end. `at` is its place across its own direction."""
        (low, high), scale, height = rect.across(is_upright), drawn.scale, drawn.drawing.height
        text, tick = readable(high - low, self.job.unit), 2 * share
        size = min(share * DIMENSION, 0.9 * (high - low) * scale / lettering.text_width(text))
        ends = [(at, height - end * scale) if is_upright else (end * scale, at) for end in (low, high)]
        pen.entities.line("DIMENSIONS", *ends)
        for x, y in ends:
            pen.entities.line("DIMENSIONS", (x - tick, y + tick), (x + tick, y - tick))
        x, y = (ends[0][0] + ends[1][0]) / 2, (ends[0][1] + ends[1][1]) / 2
        place = (x - 0.7 * size, y) if is_upright else (x, y + 0.7 * size)
        pen.draw([Text("plain", text, *place, size, is_upright)], "DIMENSIONS")

    def draw(self, file: DxfFile) -> bytes:
        gap = GAP * max(max(spot.layout.outline.size) for spot in file.spots)
        left = bottom = right = top = 0.0
        for spot in file.spots:
            layout = spot.layout
            drawn = self._drawn.pop(layout.number, None) or self._draw(layout)
            scale, above = drawn.scale, ABOVE + BAR_WORDS * layout.sheet.material.is_bar
            self._place(drawn.entities, spot)
            if file.is_overview:
                self._dimensions(pen := self._pen(scale), layout, drawn)
                self._place(pen.entities, spot)
            else:
                self._drawn[layout.number] = drawn
            below = BELOW + self._key(spot, drawn, max(8.0, gap * scale - BELOW - above) if file.is_overview else None)
            left, bottom = min(left, spot.x - BELOW / scale), min(bottom, spot.y - ceil(below / 50) * 50 / scale)
            right = max(right, spot.x + layout.outline.x_length)
            top = max(top, spot.y + layout.outline.y_length + above / scale)
        return self.document.finish((left, bottom, right, top))
