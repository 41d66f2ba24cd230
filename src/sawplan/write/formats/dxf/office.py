"""The drawings for the office: each pattern with a caption above it and a key below, and a page to plot it on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from statistics import mode
from typing import NamedTuple

from ezdxf.document import Drawing as Frame
from ezdxf.lldxf.const import BOUNDARY_PATH_EXTERNAL, BOUNDARY_PATH_OUTERMOST

from sawplan.layout.geometry import Layout
from sawplan.layout.machining import machining_at
from sawplan.layout.totals import utilisation_of
from sawplan.model.job import Job
from sawplan.model.lengths import TICKS
from sawplan.model.machining import Extents
from sawplan.model.parts import Part
from sawplan.write.drawing.flow import Span, estimate
from sawplan.write.drawing.lettering import area_of, text_width
from sawplan.write.drawing.listings import Listing, set_rows
from sawplan.write.drawing.pattern import Artist, Drawing, Medium
from sawplan.write.drawing.shapes import HATCH_PITCH, Area, Box, Line, Text
from sawplan.write.drawing.signs import sides_by_band
from sawplan.write.file_options import CUT_LAYERS, FOR_PEOPLE, ON_PAPER, FileOptions
from sawplan.write.formats.dxf.dimensions import Dimension, Dimensions, add_dimension_style, add_dimensions
from sawplan.write.formats.dxf.document import Document, PartBlock
from sawplan.write.formats.dxf.drawings import DxfFile, Spot, block_name
from sawplan.write.formats.dxf.entities import END_OF_PART, Entities
from sawplan.write.formats.dxf.geometry import roles_in
from sawplan.write.formats.dxf.keys import Key, set_key
from sawplan.write.formats.dxf.layers import LOOKS, Look, role_of_machining
from sawplan.write.formats.dxf.pen import DxfPen
from sawplan.write.formats.dxf.plots import Plots, title_fields
from sawplan.write.formats.dxf.views import AROUND, CAPTION_HEIGHT, View, view_of
from sawplan.write.report.patterns import bands_of, key_of, legend_of, title_of
from sawplan.write.text import factory_edges, how_often, sheet_size

# Marks double a drawing's size, and dimensions and a layout take thirty times as long as all the rest.
# So a factory's week has those on its first patterns only.
MOST_MARKED = 200
FULL_IN_LARGE_PLANS = 5
CAPTION_SIZE = 13.0
HATCH_SPACING = {"in": 0.125, "mm": 3.175, "cm": 3.175}  # The lines of ezdxf's ANSI31 are so many units apart.


class _Drawn(NamedTuple):
    """All that a pattern's own file and the overview have alike. `parts` are spelt as they lie on their sheet."""

    view: View
    drawing: Drawing
    dimensions: Sequence[Dimension]
    parts: list[bytes]
    others: Entities
    key: Key
    key_rows: list[tuple[Entities, float, float]]


class Draughtsman:
    def __init__(self, job: Job, output: FileOptions, layouts: Sequence[Layout]) -> None:
        self._job, self._output, self._paper = job, output, output.paper_for(job)
        self._artist = Artist(job, layouts)
        num_full = output.full_drawings
        if num_full is None:
            num_full = len(layouts) if len(layouts) <= MOST_MARKED else FULL_IN_LARGE_PLANS
        self._pages = {layout.number: f"{page} of {len(layouts)}" for page, layout in enumerate(layouts[:num_full], 1)}
        self._marked = {layout.number for layout in layouts[: max(MOST_MARKED, num_full)]}
        self._drawn: dict[int, _Drawn] = {}  # These are kept for the overview.
        roles = {*roles_in(job, layouts), *FOR_PEOPLE, *ON_PAPER}
        if not any(part.finished for part in job.parts):
            roles.remove("FINISHED")
        self._document = Document(job, output, roles)

    def _pen(self, scale: float) -> DxfPen:
        return DxfPen(self._document.tags, self._output.outline_cjk, scale)

    def _draw(self, layout: Layout) -> _Drawn:
        view = view_of(layout, self._job.unit, self._paper)
        medium, dimensions = Medium(is_cad=True, has_marks=layout.number in self._marked), []
        if layout.number in self._pages and "DIMENSIONS" in self._document.layers.names:
            planned = Dimensions(layout, view, self._job.unit)
            medium, dimensions = medium._replace(taken=planned.taken, lanes=planned.lanes), planned.all
        drawing = self._artist.draw(layout, view.scale, medium)
        parts, others = self._spell(layout, drawing, view.scale)
        others.draw(self._captions(layout, view))
        key, key_rows = self._key(layout, drawing, view), []
        others.draw(key.legend, "STAGES")
        for shapes, x, y in key.rows:
            (pen := self._pen(view.scale / key.share)).draw(shapes)
            key_rows.append((pen.entities, key.share * x, view.key_top + key.top + key.share * y))
        spelt_parts = parts.entities.placed(0, layout.outline.y_length).split(END_OF_PART.encode())[:-1]
        return _Drawn(view, drawing, dimensions, spelt_parts, others.entities, key, key_rows)

    def _spell(self, layout: Layout, drawing: Drawing, scale: float) -> tuple[DxfPen, DxfPen]:
        """Return a pen that has drawn the parts, and one that has drawn all else."""
        parts, others = self._pen(scale), self._pen(scale)
        for group in drawing.groups:
            if group.kind == "part":
                parts.draw(group.shapes)
                placement = layout.placements[group.place]
                for feature in machining_at(self._job.parts[placement.part], placement):
                    parts.entities.feature(role_of_machining(feature.layer), feature, layout.outline.y_length)
                parts.entities.end_part()
            elif group.kind == "cut":
                (line,) = group.shapes
                assert isinstance(line, Line)
                start, end = line.points
                others.entities.line(CUT_LAYERS[layout.cuts[group.place].stage], start, end)
            elif group.kind == "number":
                others.draw(group.shapes, "ORDER", Look(LOOKS[CUT_LAYERS[layout.cuts[group.place].stage]].colour))
            else:
                others.draw(group.shapes)
        return parts, others

    def _captions(self, layout: Layout, view: View) -> Iterator[Text]:
        job = self._job
        captions = (
            f"{sheet_size(job, layout)}, {how_often(job, layout)}, utilisation {utilisation_of(job, layout):.1%}",
            f"{title_of(job, layout)}. {factory_edges(job, layout)}".removesuffix(". "),
        )
        size = min(CAPTION_SIZE, view.width / max(map(text_width, captions)))
        for line, caption in enumerate(captions):
            yield Text("plain", caption, 0, -view.above - 1.3 * size * (line + 0.5), size, is_centred=False)

    def _key(self, layout: Layout, drawing: Drawing, view: View) -> Key:
        """List the parts that go by their numbers. If the sheets have other parts, list all with their sheets."""
        job, artist, has_marks = self._job, self._artist, layout.number in self._marked
        listings = []
        if drawing.numbered or layout.variants or not drawing.has_all_ids:
            title, rows = key_of(artist, layout, artist.signs.numbers(layout))
            wanted = {*drawing.numbered} if drawing.has_all_ids else {*drawing.numbered, None}  # An offcut is no part.
            listings.append(Listing(title, [row for row in rows if layout.variants or row.part in wanted]))
        if has_marks or listings:
            listings.append(bands_of(artist, artist.signs.numbers(layout)))
        spans = []
        if has_marks:  # In CAD, the numbers and the machining go by their layers.
            spans = [span for span in legend_of(job, layout) if span.sign not in ("ring", "machining")] + drawing.notes
        if layout.number in self._pages and (untrimmed := factory_edges(job, layout)):  # A page has no caption.
            spans.append(Span(untrimmed))
        return set_key(spans, set_rows(listings, estimate), view, job.unit, self._paper)

    def _attributes_of(self, part: Part, material: str) -> tuple[str, ...]:
        bands = sides_by_band(part) if any(part.edges) else {}
        banding = ", ".join([f"{sides}: {band}" for band, sides in bands.items()])
        return part.id, part.shown_name, part.size_text(self._job.unit), material, part.order, banding

    def _blocks(self, layout: Layout, contents: Sequence[bytes]) -> Iterator[PartBlock]:
        """Make each part a block. Where the sheets have several parts in one place, its attributes list them."""
        parts, count, material = self._job.parts, str(layout.num_sheets), layout.sheet.material.label(self._job.unit)
        for place, (content, (part, _, rect)) in enumerate(zip(contents, layout.placements, strict=True)):
            attributes = self._attributes_of(parts[part], material)
            if layout.variants:
                of_each = (self._attributes_of(parts[other], material) for other in layout.parts_in(place))
                attributes = tuple("; ".join(dict.fromkeys(texts)) for texts in zip(*of_each, strict=True))
            yield PartBlock(block_name(layout.number, place), content, rect.x, rect.y, (*attributes, count))

    def _hatch_offcuts(self, frame: Frame, spot: Spot, drawn: _Drawn, layer: str) -> None:
        """Hatch each offcut, but for an island round its words."""
        unit, scale = self._job.unit, drawn.view.scale

        def corners(area: Area) -> list[tuple[float, float]]:
            left, bottom, right, top = (round(side / TICKS[unit], 7) for side in _in_model_space(area, spot, scale))
            return [(left, bottom), (right, bottom), (right, top), (left, top)]

        for box, *words in (group.shapes for group in drawn.drawing.groups if group.kind == "offcut"):
            assert isinstance(box, Box)
            whole = (box.x, box.y, box.x + box.length, box.y + box.height)
            hatch = frame.modelspace().add_hatch(dxfattribs={"layer": layer, "lineweight": LOOKS["OFFCUTS"].weight})
            spacing = HATCH_PITCH / 2**0.5 / scale / TICKS[unit]
            hatch.set_pattern_fill("ANSI31", LOOKS["OFFCUTS"].colour, scale=round(spacing / HATCH_SPACING[unit], 3))
            hatch.paths.add_polyline_path(corners(whole), flags=BOUNDARY_PATH_EXTERNAL)
            areas = [area_of(text) for text in words if isinstance(text, Text)]
            if areas and not spot.layout.sheet.material.is_bar:  # A bar has its words above it.
                lefts, tops, rights, bottoms = zip(*areas, strict=True)
                left, top = max(min(lefts) - 2, whole[0] + 0.2), max(min(tops) - 1, whole[1] + 0.2)
                right, bottom = min(max(rights) + 2, whole[2] - 0.2), min(max(bottoms) + 1, whole[3] - 0.2)
                hatch.paths.add_polyline_path(corners((left, top, right, bottom)), flags=BOUNDARY_PATH_OUTERMOST)

    def _add_pages(self, plots: Plots, spot: Spot, drawn: _Drawn) -> None:
        """Add the pattern's page, and those of a key that is too long for that."""
        view, key, number = drawn.view, drawn.key, spot.layout.number
        fields = title_fields(self._job, spot.layout) | {"PAGE": self._pages[number]}
        window = (-AROUND, -view.above, view.width + AROUND, view.bottom)
        plots.add_page(f"Pattern {number}", _in_model_space(window, spot, view.scale), view.ratio, fields)
        width, height = (side * key.share for side in key.page_size)
        for page in range(0 if self._document.is_old else key.num_pages):
            left, top = page * width - 4 * key.share, view.key_top + key.top
            window = _in_model_space((left, top, left + width, top + height), spot, view.scale)
            fields["PAGE"] = f"{self._pages[number]}, key {page + 1}"
            plots.add_page(f"Pattern {number} key {page + 1}", window, view.ratio * key.share, fields)

    def _frame_for(self, full: Sequence[tuple[Spot, _Drawn]], ratio: int) -> Frame:
        """Make a frame with what the full drawings have. R12 has no hatch, and only one paper space."""
        document, unit = self._document, self._job.unit
        frame, names = document.new_frame(ratio), document.layers.names
        add_dimension_style(frame, unit, ratio)
        plots = None if document.is_old and len(full) > 1 else Plots(document, frame, self._job, self._paper)
        for spot, drawn in full:
            add_dimensions(frame, drawn.dimensions, spot, unit, drawn.view.ratio, names.get("DIMENSIONS", ""))
            if "STAGES" in names and not document.is_old:
                self._hatch_offcuts(frame, spot, drawn, names["STAGES"])
            if plots:
                self._add_pages(plots, spot, drawn)
        return frame

    def draw(self, file: DxfFile) -> bytes:
        document, full, windows, ratios = self._document, [], [], []
        for spot in file.spots(self._job.unit, self._paper):
            layout = spot.layout
            drawn = self._drawn.pop(layout.number, None) or self._draw(layout)
            view, top = drawn.view, spot.y + layout.outline.y_length
            if file.is_overview:
                document.add_blocks(list(self._blocks(layout, drawn.parts)), spot.x, spot.y)
            else:
                document.add(b"".join(drawn.parts))
                self._drawn[layout.number] = drawn
            document.place(drawn.others, spot.x, top)  # The cuts lie over the parts' outlines.
            for entities, right, down in drawn.key_rows:
                document.place(entities, spot.x + right / view.scale, top - down / view.scale)
            if layout.number in self._pages:
                full.append((spot, drawn))
            whole = (-AROUND, -view.above - CAPTION_HEIGHT, view.width + AROUND, view.bottom)
            windows.append(_in_model_space(whole, spot, view.scale))
            ratios.append(view.ratio)
        lefts, bottoms, rights, tops = zip(*windows, strict=True)
        ratio = mode(ratios)
        frame = self._frame_for(full, ratio) if full else None
        return document.finish((min(lefts), min(bottoms), max(rights), max(tops)), ratio, frame)


def _in_model_space(area: Area, spot: Spot, scale: float) -> Extents:
    """Return in ticks where an area of a pattern's drawing lies."""
    (left, top, right, bottom), y = area, spot.y + spot.layout.outline.y_length
    return spot.x + left / scale, y - bottom / scale, spot.x + right / scale, y - top / scale
