"""Setting the labels on their pages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import segno
from fpdf import FPDF

from sawplan.layout.geometry import Layout
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.lengths import readable_size
from sawplan.model.parts import Part
from sawplan.model.plan import Plan
from sawplan.write.fonts import fonts_for
from sawplan.write.output import Output
from sawplan.write.text import one_line

POINT = 25.4 / 72
PADDING = 2.0
LINE_SIZES = (1.3, 1.3, 1.0, 1.0, 1.0, 1.0)  # relative
SMALLEST = 0.65  # of a line's size, before its text is shortened instead
LONGEST = 120
QUIET_MODULES = 2  # the padding adds to them


class Grid(NamedTuple):
    """In millimetres."""

    page: tuple[float, float]
    label: tuple[float, float]
    columns: int = 1
    rows: int = 1
    corner: tuple[float, float] = (0, 0)
    gap: float = 0  # between columns


GRIDS = {
    "a4": Grid((210, 297), (63.5, 38.1), 3, 7, (7.25, 15.15), 2.5),  # Avery L7160
    "letter": Grid((215.9, 279.4), (66.675, 25.4), 3, 10, (4.7625, 12.7), 3.175),  # Avery 5160
    "roll": Grid((100, 50), (100, 50)),
}


def _labels(job: Job, layouts: Sequence[Layout]) -> Iterator[tuple[Part, list[str]]]:
    sheets = {number: layout for layout in layouts for number in layout.sheet_numbers}
    for number, layout in sorted(sheets.items()):
        batch = f"Batch {layout.sheet.batch}, sheet" if job.has_batches else "Sheet"
        for placement in layout.cutting_order:
            part = job.parts[placement.part]
            bands: dict[str, list[str]] = {}
            for side, band, _ in part.banding:
                bands.setdefault(band, []).append(side)
            lines = (
                part.label,
                f"{readable_size(part.length, part.width, job.unit)} {job.unit}",
                part.material.label(job.unit),
                f"Order {part.order}" if part.order else "",
                f"{batch} {number}, part {part.id}",
                ", ".join(f"{' '.join(sides)}: {band}" for band, sides in bands.items()),
            )
            yield part, [one_line(line, LONGEST) for line in lines]


@lru_cache(maxsize=1024)
def _qr(text: str) -> tuple[int, list[tuple[int, int, int]]]:
    """The code's size, and its dark runs as row, column and length."""
    try:
        # A fixed mask: trying all eight takes most of the time on a large job.
        matrix = segno.make_qr(text, error="m", mask=2, encoding="utf-8", eci=not text.isascii()).matrix
    except ValueError as error:
        raise InputError(f"the id {one_line(text, 30)!r} does not fit a QR code") from error
    runs = []
    for row, modules in enumerate(matrix):
        column = 0
        for is_dark, run in groupby(modules):
            length = len(list(run))
            runs += [(row, column, length)] * is_dark
            column += length
    return len(matrix), runs


class _Printer:
    def __init__(self, grid: Grid, fonts: Sequence[tuple[Path, set[str]]]) -> None:
        self.grid = grid
        self.pdf = FPDF(unit="mm", format=grid.page)
        self.pdf.set_auto_page_break(False)
        self.pdf.c_margin = 0
        names = [f"font{at}" for at in range(len(fonts))]
        for name, (path, _) in zip(names, fonts, strict=True):
            self.pdf.add_font(name, fname=path)
        self.pdf.set_font(names[0])
        self.pdf.set_fallback_fonts(names[1:])
        self.plain = fonts[0][1]
        self.printable = set[str]().union(*(characters for _, characters in fonts))

    def _line(self, text: str, x: float, y: float, size: float, room: float) -> None:
        """`size` is the line's height. Text that is too long shrinks, and then is cut short."""
        pdf = self.pdf
        is_plain = self.plain.issuperset(text)
        if not is_plain:
            text = "".join(c if c in self.printable else f"[U+{ord(c):04X}]" for c in text)
        pdf.set_text_shaping(not is_plain)  # it joins and orders other scripts, but is slow
        points = 0.8 * size / POINT
        pdf.set_font_size(points)
        width = pdf.get_string_width(text)
        while width * SMALLEST > room:
            text = one_line(text, min(len(text) - 1, int(len(text) * room / width / SMALLEST)))
            width = pdf.get_string_width(text)
        if width > room:
            pdf.set_font_size(points * room / width)
        pdf.set_xy(x, y)
        if is_plain:
            pdf.cell(room, size, text)
        else:
            with pdf.local_context():  # a fallback font would otherwise stay in force
                pdf.cell(room, size, text)

    def print(self, number: int, part: Part, lines: Sequence[str]) -> None:
        grid = self.grid
        place = number % (grid.columns * grid.rows)
        if not place:
            self.pdf.add_page()
        length, height = grid.label
        left = grid.corner[0] + place % grid.columns * (length + grid.gap) + PADDING
        top = grid.corner[1] + place // grid.columns * height + PADDING
        length, height = length - 2 * PADDING, height - 2 * PADDING
        side = min(height, 0.3 * length)
        unit = height / sum(LINE_SIZES)
        code_top = top + height - side
        y = top
        for text, size in zip(lines, LINE_SIZES, strict=True):
            if text:
                self._line(text, left, y, unit * size, length - side * (y + unit * size > code_top))
                y += unit * size
        modules, runs = _qr(part.id)
        module = side / (modules + QUIET_MODULES)
        x, y = left + length - modules * module, top + height - modules * module
        for row, column, run in runs:
            self.pdf.rect(x + column * module, y + row * module, run * module, 1.02 * module, style="F")


def render(plan: Plan, layouts: Sequence[Layout], output: Output) -> bytes:
    job = plan.job
    grid = GRIDS[output.label_sheet or ("letter" if job.unit == "in" else "a4")]
    texts = (text for p in job.parts for text in (p.id, p.name, p.order, p.material.name, *p.edges))
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        printer = _Printer(grid, fonts_for(map(one_line, texts), Path(scratch)))
        printer.pdf.set_title(f"Labels: {one_line(job.name)}")
        for number, (part, lines) in enumerate(_labels(job, layouts)):
            printer.print(number, part, lines)
        return bytes(printer.pdf.output())
