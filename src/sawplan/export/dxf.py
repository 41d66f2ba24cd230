"""Writing DXF drawings: model space at 1:1, closed outlines, one line per pass, plain text."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Sequence

from ezdxf.document import Drawing as Document
from ezdxf.enums import TextEntityAlignment

from sawplan.export import lettering
from sawplan.export.drawings import Drawing, Spot, drawings, shapes
from sawplan.export.text import how_often, one_line, sheet_size
from sawplan.layout.geometry import Layout, Rect
from sawplan.model.job import Job
from sawplan.model.lengths import TICKS, readable, readable_size
from sawplan.model.output import Output

COLOURS = {
    "SHEET": 8, "PARTS": 4, "CUT_TRIM": 6, "CUT_1": 1, "CUT_2": 30, "CUT_3": 150, "OFFCUTS": 3, "LABELS": 7,
    "DIMENSIONS": 9,
}  # fmt: skip
INSUNITS = {"in": 1, "mm": 4, "cm": 5}
# AutoCAD goes by a style's font file. LibreCAD goes by its name, and this one has its widest choice of scripts.
STYLE, PLAIN_FONT, CJK_FONT = "unicode", "arial.ttf", "simsun.ttc"
FIRST_CJK = "\u2e80"
LONGEST_LABEL = 48
ASPECT = 1.5  # of the window that a drawing opens in
CAPTION = 1 / 60  # letter height, as a share of the sheet's longer side


def escape(text: str) -> str:
    """%%, ^ and a backslash start control codes in TEXT, and programs differ on their escapes: a space ends each."""
    return re.sub(r"%(?=%|<)|\^|\\(?=\S)", r"\g<0> ", text)


class _Draughtsman:
    """Draws every file in one document, as setting one up takes longer than a drawing."""

    def __init__(self, job: Job, output: Output) -> None:
        self.job, self.output = job, output
        self.scale = TICKS[job.unit]
        self.is_old = output.dxf_version == "R12"
        self.document = Document.new(output.dxf_version)
        if not self.is_old:  # R12 has no place for a unit
            self.document.units = INSUNITS[job.unit]
        self.document.header["$MEASUREMENT"] = int(job.unit != "in")
        for role, colour in COLOURS.items():
            layers, name = self.document.layers, output.layer(role)
            (layers.get(name) if name in layers else layers.add(name)).color = colour
        has_cjk = any(max(part.label + part.material.name, default="") >= FIRST_CJK for part in job.parts)
        self.document.styles.add(STYLE, font=CJK_FONT if has_cjk else PLAIN_FONT)
        self.space = self.document.modelspace()

    def _line(self, role: str, x1: float, y1: float, x2: float, y2: float) -> None:
        ends = (x1 / self.scale, y1 / self.scale), (x2 / self.scale, y2 / self.scale)
        self.space.add_line(*ends, dxfattribs={"layer": self.output.layer(role)})

    def _polygon(self, role: str, points: Sequence[tuple[float, float]]) -> None:
        add = self.space.add_polyline2d if self.is_old else self.space.add_lwpolyline
        add(
            [(x / self.scale, y / self.scale) for x, y in points],
            close=True,
            dxfattribs={"layer": self.output.layer(role)},
        )

    def _outline(self, role: str, x1: float, y1: float, x2: float, y2: float) -> None:
        self._polygon(role, [(x1, y1), (x2, y1), (x2, y2), (x1, y2)])

    def _text(self, role: str, line: lettering.Line, spot: Spot, is_centred: bool = True) -> None:
        if self.output.outline_cjk and max(line.text, default="") >= FIRST_CJK:
            self._outlined_text(role, line, spot, is_centred)
            return
        text = self.space.add_text(
            escape(line.text),
            height=float(f"{line.height / self.scale:.3g}"),
            rotation=90 if line.is_upright else None,
            dxfattribs={"layer": self.output.layer(role), "style": STYLE},
        )
        align = TextEntityAlignment.MIDDLE_CENTER if is_centred else TextEntityAlignment.LEFT
        text.set_placement(((spot.x + line.x) / self.scale, (spot.y + line.y) / self.scale), align=align)

    def _outlined_text(self, role: str, line: lettering.Line, spot: Spot, is_centred: bool) -> None:
        from sawplan.export.fonts import outlines

        contours, width = outlines(line.text)
        anchor = complex(width / 2, 0.5) if is_centred else 0j
        origin, turn = complex(spot.x + line.x, spot.y + line.y), 1j if line.is_upright else 1
        for contour in contours:
            points = (origin + (point - anchor) * turn * line.height for point in contour)
            self._polygon(role, [(point.real, point.imag) for point in points])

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
        for strip, stacks in zip(layout.strips, layout.stacks, strict=True):
            self._dimension(spot, strip, is_rip, -2 * size, size)
            low, high = strip.across(is_rip)
            small = min(0.7 * size, (high - low) / 10)
            for stack in stacks:
                self._dimension(spot, stack, not is_rip, (low + 2 * small if is_rip else high - small / 2), small)

    def _dimension(self, spot: Spot, rect: Rect, is_upright: bool, at: float, size: float) -> None:
        low, high = rect.across(is_upright)

        def point(along: float, across: float) -> tuple[float, float]:
            return (spot.x + across, spot.y + along) if is_upright else (spot.x + along, spot.y + across)

        self._line("DIMENSIONS", *point(low, at), *point(high, at))
        for end in (low, high):
            self._line("DIMENSIONS", *point(end - size / 3, at - size / 3), *point(end + size / 3, at + size / 3))
        text = readable(high - low, self.job.unit)
        height = min(size, lettering.FILL * (high - low) / lettering.text_width(text))
        x, y = point((low + high) / 2, at - size)
        self._text("DIMENSIONS", lettering.Line(text, x - spot.x, y - spot.y, height, is_upright), spot)

    def _frame(self, spots: Sequence[Spot]) -> None:
        margin = 5 * CAPTION * max(max(spot.layout.outline[2:]) for spot in spots) / self.scale
        right = max(spot.x + spot.layout.outline.x_length for spot in spots) / self.scale
        top = max(spot.y + spot.layout.outline.y_length for spot in spots) / self.scale + margin
        self.space.dxf.extmin = self.document.header["$EXTMIN"] = (-margin / 2, -margin / 2, 0)
        self.space.dxf.extmax = self.document.header["$EXTMAX"] = (right, top, 0)
        view = self.document.set_modelspace_vport(1.2 * max(top, right / ASPECT), center=(right / 2, top / 2))
        view.dxf.aspect_ratio = ASPECT

    def draw(self, drawing: Drawing) -> bytes:
        for spot in drawing.spots:
            for shape in shapes(self.job, spot):
                (self._line if shape.is_line else self._outline)(shape.role, *shape.corners)
            self._labels(spot)
            if drawing.is_overview:
                self._dimensions(spot)
        self._frame(drawing.spots)
        stream = io.StringIO(newline="\r\n")
        self.document.write(stream)
        for entity in self.space:
            entity.destroy()
        self.space.purge()  # type: ignore[no-untyped-call]
        self.document.entitydb.purge()
        return self.document.encode(stream.getvalue())


def files(job: Job, layouts: Sequence[Layout], output: Output) -> Iterator[tuple[str, bytes]]:
    draughtsman = _Draughtsman(job, output)
    return ((drawing.path, draughtsman.draw(drawing)) for drawing in drawings(job, layouts))
