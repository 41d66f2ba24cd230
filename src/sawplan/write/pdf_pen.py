"""Shapes on the pages of a PDF file, in any script."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from tempfile import TemporaryDirectory

from fpdf import FPDF
from fpdf.drawing_primitives import DeviceGray, DeviceRGB, color_from_hex_string
from fpdf.enums import RenderStyle

from sawplan.model.job import Job
from sawplan.write.drawing.lettering import CAPITAL, text_width
from sawplan.write.drawing.shapes import HATCH_PITCH, STYLES, Box, Line, Ring, Shape, Style, Text
from sawplan.write.fonts import bold_font, fonts_for
from sawplan.write.scripts import require_printable, texts_of
from sawplan.write.shaping import can_shape
from sawplan.write.text import one_line

OWN_LETTERS = "×·²"
PLAIN, BOLD = "font0", "bold"
CELL_BASELINE = 0.8  # below the top of one of fpdf's cells, as a share of the size


@cache
def _colour(code: str) -> DeviceRGB | DeviceGray:
    return color_from_hex_string(code)


class PdfPen:
    """Only the main font has a bold weight."""

    def __init__(self, title: str, texts: Iterable[str], scratch: Path) -> None:
        pdf = self._pdf = FPDF(unit="pt")
        pdf.set_auto_page_break(False)
        pdf.alias_nb_pages("")  # or "{nb}" in a name would become the number of pages
        pdf.set_title(one_line(title))
        pdf.c_margin = 0
        fonts = fonts_for([OWN_LETTERS, *map(one_line, texts)], scratch)
        for at, (path, _) in enumerate(fonts):
            pdf.add_font(f"font{at}", fname=path)
        pdf.add_font(BOLD, fname=bold_font(fonts[0][1], scratch))
        pdf.set_font(PLAIN)
        pdf.set_fallback_fonts([f"font{at}" for at in range(1, len(fonts))])
        self._plain, self._can_shape = fonts[0][1], can_shape()
        self._printable = set[str]().union(*(characters for _, characters in fonts))
        self._stroke, self._fill, self._ink, self._font = Style(), "", "", (PLAIN, 0.0)
        self.measure = lru_cache(maxsize=2**15)(self._measure)

    def add_page(self, size: tuple[float, float]) -> None:
        self._pdf.add_page(format=size)

    @property
    def page(self) -> int:
        return self._pdf.page

    def bookmark(self, title: str, level: int = 0) -> None:
        self._pdf.set_y(0)
        self._pdf.start_section(one_line(title), level, strict=False)

    def finish(self) -> bytes:
        return bytes(self._pdf.output())

    def _set_font(self, text: str, is_bold: bool, size: float) -> str:
        """Returns the text as it is printed."""
        is_plain = self._plain.issuperset(text)
        if (font := (BOLD if is_bold and is_plain else PLAIN, size)) != self._font:
            self._font = font
            self._pdf.set_font(font[0], size=size)
        if self._can_shape and is_plain == bool(self._pdf.text_shaping):
            self._pdf.set_text_shaping(not is_plain)  # it joins and orders other scripts, but is slow
        return text if is_plain else "".join(c if c in self._printable else f"[U+{ord(c):04X}]" for c in text)

    def _measure(self, text: str, style: str = "plain") -> float:
        """At a size of 1."""
        if len(text) > 1 and self._plain.issuperset(text):  # without shaping, the letters' widths add up
            return sum([self.measure(letter, style) for letter in text])
        size = self._font[1] or 10.0
        return self._pdf.get_string_width(self._set_font(text, STYLES[style].is_bold, size)) / size

    def _use(self, style: Style) -> RenderStyle:
        pdf = self._pdf
        if style.stroke and style is not self._stroke:
            self._stroke = style
            pdf.set_draw_color(_colour(style.stroke))
            pdf.set_line_width(style.width)
            dash, gap = style.dashes or (0, 0)
            # fpdf's lines have square ends, which lengthen each dash by the line's width.
            pdf.set_dash_pattern(dash and max(0.01, dash - style.width), gap and gap + style.width)
        if style.fill and style.fill != self._fill:
            self._fill = style.fill
            pdf.set_fill_color(_colour(style.fill))
        return RenderStyle.DF if style.stroke and style.fill else RenderStyle.D if style.stroke else RenderStyle.F

    def _hatch(self, x: float, y: float, length: float, height: float) -> None:
        self._use(STYLES["hatch"])
        for step in range(1, int((length + height) / HATCH_PITCH) + 1):
            far = step * HATCH_PITCH
            self._pdf.line(
                x + min(far, length), y + max(0, far - length), x + max(0, far - height), y + min(far, height)
            )

    def _write(self, text: str, x: float, baseline: float, size: float, width: float) -> None:
        if self._plain.issuperset(text):
            self._pdf.text(x, baseline, text)
            return
        self._pdf.set_xy(x, baseline - CELL_BASELINE * size)
        with self._pdf.local_context():  # a fallback font would otherwise stay in force
            self._pdf.cell(width or 1, size, text)

    def _text(self, shape: Text, x: float, y: float) -> None:
        """A centred one was fitted without its font, so it is squeezed if it is wider than was reckoned."""
        pdf, style, size = self._pdf, STYLES[shape.style], shape.size
        is_plain = self._plain.issuperset(shape.text)
        real = size * self.measure(shape.text, shape.style) if shape.is_centred or not is_plain else 0.0
        width = min(real, 1.02 * size * text_width(shape.text)) if shape.is_centred else real
        text = self._set_font(shape.text, style.is_bold, size)
        if style.fill != self._ink:
            self._ink = style.fill
            pdf.set_text_color(_colour(style.fill))
        if 0 < width < real:
            pdf.set_stretching(100 * width / real)
        start, baseline = x - width / 2 * shape.is_centred, y + CAPITAL * size / 2
        if shape.is_upright:
            with pdf.rotation(90, x, y):
                self._write(text, start, baseline, size, width)
            pdf.current_font_is_set_on_page = False  # one that was chosen within the turn has ended with it
        else:
            self._write(text, start, baseline, size, width)
        if width < real:
            pdf.set_stretching(100)

    def draw(self, shapes: Iterable[Shape], left: float = 0, top: float = 0) -> None:
        pdf = self._pdf
        for shape in shapes:
            if isinstance(shape, Text):
                self._text(shape, left + shape.x, top + shape.y)
                continue
            painting = self._use(style := STYLES[shape.style])
            if isinstance(shape, Box):
                pdf.rect(left + shape.x, top + shape.y, shape.length, shape.height, painting)
                if style.is_hatched:
                    self._hatch(left + shape.x, top + shape.y, shape.length, shape.height)
            elif isinstance(shape, Line):
                pdf.polyline([(left + x, top + y) for x, y in shape.points], style=painting)
            elif isinstance(shape, Ring):
                x, y, across, up = shape.x, shape.y, shape.across, shape.up
                pdf.ellipse(left + x - across, top + y - up, 2 * across, 2 * up, painting)


@contextmanager
def pen_for(job: Job, title: str, more_texts: Iterable[str] = ()) -> Iterator[PdfPen]:
    """With the fonts that the job's texts need. Call `finish` within."""
    require_printable(job)
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        yield PdfPen(title, {*texts_of(job), *more_texts}, Path(scratch))
