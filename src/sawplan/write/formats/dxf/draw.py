"""What the DXF drawings show: closed outlines, one line per pass, labels, captions and dimensions."""

from __future__ import annotations

from collections.abc import Sequence

from sawplan.layout.geometry import Layout, Rect
from sawplan.model.job import Job
from sawplan.model.lengths import readable, readable_size
from sawplan.write import lettering
from sawplan.write.formats.dxf.document import Document
from sawplan.write.formats.dxf.drawings import Drawing, Spot, shapes
from sawplan.write.output import Output
from sawplan.write.text import how_often, one_line, sheet_size

LONGEST_LABEL = 48
CAPTION = 1 / 60  # letter height, as a share of the sheet's longer side


def _has_cjk(text: str) -> bool:
    return max(text, default="") >= "\u2e80"


class Draughtsman:
    def __init__(self, job: Job, output: Output, layouts: Sequence[Layout]) -> None:
        self.job, self.output = job, output
        deepest = max((cut.stage for layout in layouts for cut in layout.cuts), default=0)
        has_cjk = any(_has_cjk(part.label + part.material.name) for part in job.parts)
        self.document = Document(job.unit, output, has_cjk, deepest)

    def _text(self, role: str, line: lettering.Line, spot: Spot, is_centred: bool = True) -> None:
        x, y = spot.x + line.x, spot.y + line.y
        if not (self.output.outline_cjk and _has_cjk(line.text)):
            self.document.text(role, line.text, (x, y), line.height, line.is_upright, is_centred)
            return
        from sawplan.write.fonts import outlines

        contours, width = outlines(line.text)
        anchor = complex(width / 2, 0.5) if is_centred else 0j
        turn = line.height * (1j if line.is_upright else 1)
        for contour in contours:
            points = (complex(x, y) + (point - anchor) * turn for point in contour)
            self.document.polygon(role, [(point.real, point.imag) for point in points])

    def _labels(self, spot: Spot) -> None:
        job, layout = self.job, spot.layout
        labels = [(["offcut", readable_size(*rect[2:], job.unit)], rect) for rect in layout.offcuts]
        for index, _, rect in layout.placements:
            part = job.parts[index]
            lines = [one_line(part.label, LONGEST_LABEL), readable_size(part.length, part.width, job.unit)]
            banded = " ".join(side for side, *_ in part.banding)
            labels.append((lines + [f"band {banded}"] * bool(banded), rect))
        for lines, rect in labels:
            for line in lettering.fit(lines, rect, layout.outline):
                self._text("LABELS", line, spot)

        batch = f"Batch {layout.sheet.batch}, pattern" if job.has_batches else "Pattern"
        captions = (
            f"{sheet_size(job, layout)}, {how_often(layout)}, utilisation {100 * layout.utilisation:.1f}%",
            f"{batch} {layout.number}: {one_line(layout.sheet.material.label(job.unit), LONGEST_LABEL)}",
        )
        widest = max(map(lettering.text_width, captions))
        height = min(CAPTION * max(layout.outline[2:]), layout.outline.x_length / widest)
        for row, caption in enumerate(captions):
            y = layout.outline.y_length + height * (0.8 + lettering.LINE_PITCH * row)
            self._text("LABELS", lettering.Line(caption, 0, y, height, False), spot, is_centred=False)

    def _dimensions(self, spot: Spot) -> None:
        """Strips along the sheet's near edge, outside it; stacks just inside their strip."""
        layout = spot.layout
        is_rip = layout.sheet.first_cut == "rip"
        size = max(layout.outline[2:]) / 130
        for region in layout.regions:
            if region.stage == 1 and not region.is_leftover:
                self._dimension(spot, region.rect, is_rip, -2 * size, size)
            elif region.stage == 2 and not region.is_leftover:
                low, high = region.rect.across(is_rip)
                small = min(0.7 * size, (high - low) / 10)
                self._dimension(spot, region.rect, not is_rip, (low + 2 * small if is_rip else high - small / 2), small)

    def _dimension(self, spot: Spot, rect: Rect, is_upright: bool, at: float, size: float) -> None:
        low, high = rect.across(is_upright)

        def point(along: float, across: float) -> tuple[float, float]:
            return (spot.x + across, spot.y + along) if is_upright else (spot.x + along, spot.y + across)

        self.document.line("DIMENSIONS", point(low, at), point(high, at))
        for end in (low, high):
            self.document.line("DIMENSIONS", point(end - size / 3, at - size / 3), point(end + size / 3, at + size / 3))
        text = readable(high - low, self.job.unit)
        height = min(size, lettering.FILL * (high - low) / lettering.text_width(text))
        x, y = point((low + high) / 2, at - size)
        self._text("DIMENSIONS", lettering.Line(text, x - spot.x, y - spot.y, height, is_upright), spot)

    def draw(self, drawing: Drawing) -> bytes:
        for spot in drawing.spots:
            for role, (x1, y1, x2, y2), is_line, _ in shapes(self.job, spot):
                if is_line:
                    self.document.line(role, (x1, y1), (x2, y2))
                else:
                    self.document.polygon(role, [(x1, y1), (x2, y1), (x2, y2), (x1, y2)])
            self._labels(spot)
            if drawing.is_overview:
                self._dimensions(spot)
        margin = 5 * CAPTION * max(max(spot.layout.outline[2:]) for spot in drawing.spots)
        right = max(spot.x + spot.layout.outline.x_length for spot in drawing.spots)
        top = max(spot.y + spot.layout.outline.y_length for spot in drawing.spots)
        return self.document.finish((-margin / 2, -margin / 2), (right, top + margin))
