"""The paper-space layouts, which plot with no set-up: each has a border, a title block and a viewport."""

from __future__ import annotations

from collections.abc import Mapping

from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts.layout import Paperspace

from sawplan.layout.geometry import Layout
from sawplan.layout.totals import utilisation_of
from sawplan.model.job import Job
from sawplan.model.lengths import readable
from sawplan.model.machining import Extents
from sawplan.model.settings import Paper
from sawplan.write.drawing.lettering import text_width
from sawplan.write.drawing.paging import FULL_SIZE, POINTS_PER_MM
from sawplan.write.formats.dxf.document import Document
from sawplan.write.formats.dxf.texts import CAPITAL, STYLE, as_attribute, escape
from sawplan.write.formats.dxf.views import BORDER, TITLE_HEIGHT, free_size, page_size
from sawplan.write.text import sheet_list, sheet_size

TITLE_BLOCK = "TITLE_BLOCK"
# Each field has its tag, its heading and its share of the title block's width.
FIELDS = (
    ("JOB", "Job", 0.17),
    ("MATERIAL", "Material", 0.22),
    ("SHEET_SIZE", "Sheet size", 0.15),
    ("PATTERN", "Pattern", 0.055),
    ("COUNT", "Count", 0.055),
    ("SHEETS", "Sheet numbers", 0.09),
    ("YIELD", "Yield", 0.06),
    ("KERF", "Kerf", 0.07),
    ("SCALE", "Scale", 0.055),
    ("PAGE", "Page", 0.075),
)
HEADING_SIZE, VALUE_SIZE, SMALLEST_VALUE, INDENT = 7.0, 11.0, 7.0, 3.0
# AutoCAD and its like know the papers of their PDF plotter by these names.
PLOTTER = "DWG To PDF.pc3"
PAPER_NAMES = {"a4": "ISO_full_bleed_A4_(297.00_x_210.00_MM)", "letter": "ANSI_full_bleed_A_(11.00_x_8.50_Inches)"}
LOCKED = 0x4000  # With this flag, zooming in a viewport does not change its scale.


def title_fields(job: Job, layout: Layout) -> dict[str, str]:
    """Return what a pattern's title block says, but for the scale and the page."""
    return {
        "JOB": f"{job.name}, batch {layout.sheet.batch}" if job.has_batches else job.name,
        "MATERIAL": layout.sheet.material.label(job.unit),
        "SHEET_SIZE": sheet_size(job, layout),
        "PATTERN": str(layout.number),
        "COUNT": str(layout.num_sheets),
        "SHEETS": sheet_list(layout.sheet_numbers),
        "YIELD": f"{utilisation_of(job, layout):.1%}",
        "KERF": f"{readable(job.blade, job.unit)} {job.unit}",
    }


class Plots:
    """The layouts of one file. Paper space is in inches for an inch job, and else in millimetres."""

    def __init__(self, document: Document, frame: Drawing, job: Job, paper: Paper) -> None:
        self._document, self._frame, self._paper, self._is_in_inches = document, frame, paper, job.unit == "in"
        self._point = 1 / 72 if self._is_in_inches else 1 / POINTS_PER_MM
        self._num_pages = 0
        self._define_title_block()
        layers = document.layers
        if "VIEWPORTS" in layers.names and not layers.is_shared("VIEWPORTS"):
            frame.layers.get(layers.names["VIEWPORTS"]).dxf.plot = 0

    def _on_paper(self, x: float, y: float) -> tuple[float, float]:
        return round(x * self._point, 5), round(y * self._point, 5)

    def _define_title_block(self) -> None:
        """Define a block with the border too, so that an office can put its own in the place of both."""
        block, (width, height) = self._frame.blocks.new(TITLE_BLOCK), page_size(self._paper)
        left, right, bottom, top = BORDER, width - BORDER, BORDER, height - BORDER
        if not self._document.is_old:
            # LibreCAD shows paper space in model space, where a border would look like a cut-out. It skips an MLINE.
            corners = [self._on_paper(x, y) for x, y in ((left, bottom), (right, bottom), (right, top), (left, top))]
            block.add_mline(
                corners, close=True, dxfattribs={"scale_factor": round(0.6 * self._point, 4), "justification": 1}
            )
        lines = [(left, y, right, y) for y in (bottom, bottom + TITLE_HEIGHT)]
        lines.append((right, bottom, right, bottom + TITLE_HEIGHT))
        x = left
        for tag, heading, share in FIELDS:
            lines.append((x, bottom, x, bottom + TITLE_HEIGHT))
            text = block.add_text(heading, height=CAPITAL * HEADING_SIZE * self._point, dxfattribs={"style": STYLE})
            text.set_placement(self._on_paper(x + INDENT, bottom + TITLE_HEIGHT - 9), align=TextEntityAlignment.LEFT)
            looks = {"style": STYLE, "prompt": heading}
            corner = self._on_paper(x + INDENT, bottom + 7)
            block.add_attdef(tag, corner, height=CAPITAL * VALUE_SIZE * self._point, dxfattribs=looks)
            x += share * (right - left)
        for x1, y1, x2, y2 in lines:
            block.add_line(self._on_paper(x1, y1), self._on_paper(x2, y2))

    def _new_page(self, name: str) -> Paperspace:
        if self._num_pages:
            page = self._frame.layouts.new(name)
        else:  # Every file starts with one empty layout.
            self._frame.layouts.rename(self._frame.paperspace().name, name)
            page = self._frame.paperspace(name)
        self._num_pages += 1
        size, units = self._on_paper(*page_size(self._paper)), "inch" if self._is_in_inches else "mm"
        if self._document.is_old:
            page.page_setup_r12(size, units=units)
            return page
        page.page_setup(size, units=units, device=PLOTTER)
        page.dxf.paper_size, page.dxf.taborder = PAPER_NAMES[self._paper], self._num_pages
        page.dxf.layout_flags = 0  # Linetypes keep the size that they have in model space.
        page.set_plot_style("monochrome.ctb")
        return page

    def _add_title_block(self, page: Paperspace, fields: Mapping[str, str], layer: str) -> None:
        """Fill it in. A long text gets smaller letters, and then narrower ones."""
        is_old, (free_width, _) = self._document.is_old, free_size(self._paper)
        texts = {tag: as_attribute(text, is_old) for tag, text in fields.items()}
        reference = page.add_blockref(TITLE_BLOCK, (0, 0), dxfattribs={"layer": layer})
        reference.add_auto_attribs({tag: escape(text, is_old) for tag, text in texts.items()})
        for attribute, (tag, _, share) in zip(reference.attribs, FIELDS, strict=True):
            fitting = (share * free_width - 2 * INDENT) / (text_width(texts[tag]) or 1)
            size = max(SMALLEST_VALUE, min(VALUE_SIZE, fitting))
            attribute.dxf.height = round(CAPITAL * size * self._point, 4)
            attribute.dxf.width = round(max(0.01, min(1.0, fitting / size)), 3)
            attribute.dxf.layer, attribute.dxf.style = layer, self._document.tags.style_of(texts[tag])

    def add_page(self, name: str, window: Extents, ratio: float, fields: Mapping[str, str]) -> None:
        """Add a page that shows this window of model space, in ticks, at 1:`ratio`."""
        page, names, unit = self._new_page(name), self._document.layers.names, self._document.tags.unit
        (left, bottom, right, top), scale = window, FULL_SIZE / ratio
        free_width, free_height = free_size(self._paper)
        layer = names.get("VIEWPORTS", "0")
        page.main_viewport().dxf.layer = layer  # type: ignore[union-attr]
        size = self._on_paper((right - left) * scale, (top - bottom) * scale)
        page.add_viewport(
            center=self._on_paper(BORDER + free_width / 2, BORDER + TITLE_HEIGHT + free_height / 2),
            size=size,
            view_center_point=((left + right) / 2 / unit, (bottom + top) / 2 / unit),
            view_height=size[1] / self._point / scale / unit,
            dxfattribs={"layer": layer, "flags": LOCKED},
        )
        if "TITLE" in names:
            self._add_title_block(page, {**fields, "SCALE": f"1:{ratio:g}"}, names["TITLE"])
