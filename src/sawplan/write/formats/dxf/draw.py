"""What the DXF drawings show: outlines and cuts for machines; labels, dimensions and marks for people."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from sawplan.layout.geometry import Layout, Rect
from sawplan.layout.matching import blocks_of
from sawplan.layout.stock_after import Offcuts
from sawplan.model.job import Job
from sawplan.model.lengths import readable
from sawplan.write import lettering, marks
from sawplan.write.formats.dxf.document import CHINESE, KOREAN, Document
from sawplan.write.formats.dxf.drawings import OVERVIEW_PATTERNS, Drawing, Spot, shapes
from sawplan.write.formats.dxf.layers import colour_of
from sawplan.write.output import Output
from sawplan.write.text import factory_edges, how_often, one_line, sheet_size

# As shares of the sheet's longer side
CAPTION, DIMENSION, ORDER, ARROW, BAND = 1 / 60, 1 / 75, 1 / 110, 1 / 30, 1 / 350
BAR_WORDS = 1 / 36
STAGE_WIDTHS = (1 / 400, 1 / 170, 1 / 240, 1 / 330)  # a trim's, then by stage


class Draughtsman:
    def __init__(self, job: Job, output: Output, layouts: Sequence[Layout]) -> None:
        self.job, self.output, self.offcuts = job, output, Offcuts(job, layouts)
        # Marks double a drawing's size, so a factory's week has them on its first patterns only.
        self.marked = {layout.number for layout in layouts[:OVERVIEW_PATTERNS]}
        deepest = max((cut.stage for layout in layouts for cut in layout.cuts), default=0)
        texts = (text for part in job.parts for text in (part.label, part.material.name, part.match))
        self._lettered: dict[int, tuple[list[lettering.Line], list[lettering.Line]]] = {}  # kept for the overview
        self.document = Document(job.unit, output, [job.name, *texts], deepest)

    def _text(self, role: str, line: lettering.Line, spot: Spot, is_centred: bool = True, colour: int = 0) -> None:
        text, x, y, height, is_upright = line
        x, y = spot.x + x, spot.y + y
        if not (self.output.outline_cjk and (CHINESE.search(text) or KOREAN.search(text))):
            self.document.text(role, text, (x, y), height, is_upright, is_centred, colour)
            return
        from sawplan.write.fonts import outlines

        contours, width = outlines(text)
        anchor = complex(width / 2, 0.5) if is_centred else 0j
        turn = height * (1j if is_upright else 1)
        for contour in contours:
            points = (complex(x, y) + (point - anchor) * turn for point in contour)
            self.document.polyline(role, [(point.real, point.imag) for point in points])

    def _labels(self, layout: Layout) -> tuple[list[lettering.Line], list[lettering.Line]]:
        """The lines on the parts and offcuts, and those of the caption."""
        job = self.job
        labels = [(marks.words_on_offcut(job, self.offcuts, layout, rect), rect) for rect in layout.offcuts]
        for place, (_, _, rect) in enumerate(layout.placements):
            labels.append((marks.words_on(job, layout, place, with_bands=True), rect))
        top = layout.outline.y_length
        if layout.sheet.material.is_bar:  # it is too thin to write on, so its words stand above it
            room = round(BAR_WORDS * layout.outline.x_length)
            labels, top = [(lines, rect._replace(y=top, y_length=room)) for lines, rect in labels], top + room
        centred = [line for lines, rect in labels for line in lettering.fit(lines, rect, layout.outline)]

        batch = f"Batch {layout.sheet.batch}, pattern" if job.has_batches else "Pattern"
        material = one_line(layout.sheet.material.label(job.unit), marks.LONGEST_LABEL)
        captions = (
            f"{sheet_size(job, layout)}, {how_often(job, layout)}, utilisation {100 * layout.utilisation:.1f}%",
            f"{batch} {layout.number}: {material}. {factory_edges(job, layout)}".removesuffix(". "),
        )
        widest = max(map(lettering.text_width, captions))
        height = min(CAPTION * max(layout.outline[2:]), layout.outline.x_length / widest)
        levels = (top + height * (0.8 + lettering.LINE_PITCH * row) for row in range(2))
        return centred, [(caption, 0, y, height, False) for caption, y in zip(captions, levels, strict=True)]

    def _write_labels(self, spot: Spot, is_last_time: bool) -> None:
        centred, captions = labels = self._lettered.pop(spot.layout.number, None) or self._labels(spot.layout)
        if not is_last_time:
            self._lettered[spot.layout.number] = labels
        for line in centred:
            self._text("LABELS", line, spot)
        for line in captions:
            self._text("LABELS", line, spot, is_centred=False)

    def _dimensions(self, spot: Spot) -> None:
        """Strips along the sheet's near edge, outside it; stacks just inside their strip."""
        layout = spot.layout
        is_rip, size = layout.sheet.first_cut == "rip", DIMENSION * max(layout.outline[2:])
        for region in layout.regions:
            if region.stage == 1 and not region.is_leftover:
                self._dimension(spot, region.rect, is_rip, -size, size)
            elif region.stage == 2 and not region.is_leftover and region.placement is None:  # a part has its label
                low, high = region.rect.across(is_rip)
                small = min(0.8 * size, (high - low) / 10)
                self._dimension(spot, region.rect, not is_rip, high - small, small)

    def _dimension(self, spot: Spot, rect: Rect, is_upright: bool, at: float, size: float) -> None:
        """A line with a slanting tick at each end. `at` is its place across its own direction."""
        low, high = rect.across(is_upright)
        text, tick = readable(high - low, self.job.unit), size / 4
        height = min(size, lettering.FILL * (high - low) / lettering.text_width(text))
        (x1, y1), (x2, y2) = ((at, low), (at, high)) if is_upright else ((low, at), (high, at))
        place = (at - size, (low + high) / 2) if is_upright else ((low + high) / 2, at - size)
        x1, y1, x2, y2 = spot.x + x1, spot.y + y1, spot.x + x2, spot.y + y2
        self.document.line("DIMENSIONS", x1, y1, x2, y2)
        self.document.line("DIMENSIONS", x1 - tick, y1 - tick, x1 + tick, y1 + tick)
        self.document.line("DIMENSIONS", x2 - tick, y2 - tick, x2 + tick, y2 + tick)
        self._text("DIMENSIONS", (text, *place, height, is_upright), spot)

    def _part_marks(self, spot: Spot) -> None:
        job, (layout, x, y), side = self.job, spot, max(spot.layout.outline[2:])
        bands = partial(marks.banded_edges, job, inset=2.2 * BAND * side)
        grain = partial(marks.grain_arrow, job, length=ARROW * side, inset=5 * BAND * side)
        for place in range(len(layout.placements)):
            for x1, y1, x2, y2 in marks.common(bands, layout, place):
                self.document.bar("BANDING", (x + x1, y + y1), (x + x2, y + y2), BAND * side)
            if arrow := marks.common(grain, layout, place):
                self.document.polyline("GRAIN", [(x + along, y + across) for along, across in arrow], is_closed=False)
        for _, _, rect in blocks_of(job, layout):  # a thin frame just inside the set, as a bar would look like a cut
            inset = min(4 * BAND * side, min(rect[2:]) / 6)
            left, right = x + rect.x + inset, x + rect.x + rect.x_length - inset
            low, high = y + rect.y + inset, y + rect.y + rect.y_length - inset
            self.document.polyline("MATCH", [(left, low), (right, low), (right, high), (left, high)])

    def _cut_marks(self, spot: Spot) -> None:
        """A bar in its stage's colour over each cut, its number near its far end, and a key below the sheet."""
        (layout, x, y), side = spot, max(spot.layout.outline[2:])
        size = ORDER * side
        for number, cut in reversed(list(enumerate(layout.cuts, 1))):
            x1, y1, x2, y2 = cut.line(self.job.kerf)
            width, colour = STAGE_WIDTHS[min(cut.stage, 3)] * side, colour_of(cut.stage)
            self.document.bar("STAGES", (x + x1, y + y1), (x + x2, y + y2), width, colour)
            back = min(3 * size, cut.length / 2) if cut.stage else cut.length / 2
            aside = 1.2 * size * (1 if cut.at < 2 * size or cut.is_recut_trim else -1)
            place = (x2 - back, y2 + aside) if cut.is_rip else (x2 + 1.3 * aside, y2 - back)
            if layout.sheet.material.is_bar:  # there is no room on it
                place = (x1, y1 - 2.6 * DIMENSION * side)
            self._text("ORDER", (str(number), *place, size, False), spot, colour=colour)
        stages = sorted({cut.stage for cut in layout.cuts})
        step, level = min(12 * size, layout.outline.x_length / max(1, len(stages))), -4.5 * DIMENSION * side
        for at, stage in enumerate(stages):
            start, width = x + at * step, STAGE_WIDTHS[min(stage, 3)] * side
            self.document.bar("STAGES", (start, y + level), (start + step / 4, y + level), width, colour_of(stage))
            name = "cut" if layout.sheet.material.is_bar else f"stage {stage}"
            line = (name if stage else "trim", (at + 0.6) * step, level, step / 12, False)
            self._text("STAGES", line, spot, colour=colour_of(stage))

    def draw(self, drawing: Drawing) -> bytes:
        for spot in drawing.spots:
            for role, (x1, y1, x2, y2), is_line in shapes(self.job, spot):
                if is_line:
                    self.document.line(role, x1, y1, x2, y2)
                else:
                    self.document.polyline(role, [(x1, y1), (x2, y1), (x2, y2), (x1, y2)])
            if spot.layout.number in self.marked:
                self._part_marks(spot)
                self._cut_marks(spot)
            self._write_labels(spot, is_last_time=drawing.is_overview)
            if drawing.is_overview:
                self._dimensions(spot)
        margin = 5 * CAPTION * max(max(spot.layout.outline[2:]) for spot in drawing.spots)
        right = max(spot.x + spot.layout.outline.x_length for spot in drawing.spots)
        top = max(spot.y + spot.layout.outline.y_length for spot in drawing.spots)
        return self.document.finish(
            (-margin / 2, -margin), (right, top + margin * (1 + drawing.spots[0].layout.sheet.material.is_bar))
        )
