"""Setting the labels on their pages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import segno
from fpdf import FPDF

from sawplan.layout.geometry import Layout, runs_of
from sawplan.layout.stock_after import Offcuts
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.parts import NO_EDGES, Edges, Grain
from sawplan.model.plan import Plan
from sawplan.write.fonts import fonts_for
from sawplan.write.formats.labels.scripts import require_printable, texts_of
from sawplan.write.output import Output
from sawplan.write.shaping import can_shape
from sawplan.write.text import one_line

POINT = 25.4 / 72
PADDING = 2.0
LARGE, LARGE_LINES, USUAL_LINES = 1.3, 2, 6  # the first lines are larger. All shrink where there are more than usual
SMALLEST = 0.65  # of a line's size, before its text is shortened instead
LONGEST = 120
QUIET_MODULES = 4  # on every side of the code
PICTURE = 13.0  # the room that it needs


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


class Label(NamedTuple):
    """`edges` are the banded ones of the picture: bottom, top, left and right. `grain` runs along one of its sides."""

    code: str
    lines: list[str]
    size: tuple[int, int]
    edges: Edges = NO_EDGES
    grain: Grain = "none"


def _labels(job: Job, layouts: Sequence[Layout]) -> Iterator[Label]:
    """A shop that keeps a stock list also gets one for each offcut, after the parts."""
    by_number = {number: run for run in runs_of(layouts) for number in run.sheet_numbers}
    sheets = sorted(by_number)

    def sheet_name(number: int, layout: Layout) -> str:
        name = f"{layout.sheet.material.kind} {number}"
        return f"Batch {layout.sheet.batch}, {name}" if job.has_batches else name.capitalize()

    for number in sheets:
        for index, _, _ in by_number[number].cutting_order:
            part = job.parts[index]
            bands: dict[str, list[str]] = {}
            for side, band, _ in part.banding:
                bands.setdefault(band, []).append(side)
            own_id = part.id.removeprefix(f"{part.order} ")  # the order has its own line, and would crowd the id out
            lines = [
                f"RECUT {part.name or part.id}" if part.extra == "recut" else part.label,  # a long line loses its end
                f"{part.size_text(job.unit)} {job.unit}",
                part.material.label(job.unit),
                ", ".join(filter(None, [job.place_in_set(index), part.order and f"Order {part.order}"])),
                f"{sheet_name(number, by_number[number])}, part {own_id}",
                ", ".join(f"{' '.join(sides)}: {band}" for band, sides in bands.items()),
                part.group,
                part.note,
            ]
            grain = "none" if part.material.is_bar else job.grain_of(part)
            yield Label(part.id, lines, (part.length, part.width), part.edges, grain)
    offcuts = Offcuts(job, layouts)
    for number in sheets if job.has_stock_list else ():
        layout = by_number[number]
        for rect in layout.offcuts:
            offcut = offcuts.row_of(layout, rect)
            material = (offcut.material or layout.sheet.material).label(job.unit)
            lines = [
                f"Offcut {offcut.id}",
                f"{offcut.size_text(job.unit)} {job.unit}",
                material,
                sheet_name(number, layout),
            ]
            yield Label(offcut.id, lines, rect[2:], grain="length" if offcut.has_grain else "none")


@lru_cache(maxsize=1024)
def _qr(text: str) -> tuple[int, list[tuple[int, int, int]]]:
    """The code's size, and its dark runs as row, column and length."""
    try:
        # A fixed mask: trying all eight takes most of the time on a large job.
        # The mode must be told, or segno takes some UTF-8 bytes for Shift-JIS.
        options: dict[str, Any] = {} if text.isascii() else {"mode": "byte", "eci": True}
        matrix = segno.make_qr(text, error="m", mask=2, encoding="utf-8", **options).matrix
    except ValueError as error:
        raise InputError(f"the id {one_line(text, 30)!r} does not fit a QR code") from error
    runs = []
    for row, modules in enumerate(matrix):
        column = 0
        for is_dark, run in groupby(modules):
            length = len(list(run))
            if is_dark:
                runs.append((row, column, length))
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
        self.plain, self.can_shape = fonts[0][1], can_shape()
        self.printable = set[str]().union(*(characters for _, characters in fonts))

    def _line(self, text: str, x: float, y: float, size: float, room: float) -> None:
        """`size` is the line's height. Text that is too long shrinks, and then is cut short."""
        pdf = self.pdf
        is_plain = self.plain.issuperset(text)
        if not is_plain:
            text = "".join(c if c in self.printable else f"[U+{ord(c):04X}]" for c in text)
        if self.can_shape:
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

    def _picture(self, label: Label, x: float, y: float, room: tuple[float, float]) -> None:
        """The part with its length level: banded edges are thick, and an arrow shows the grain."""
        pdf = self.pdf
        scale = min(room[0] / label.size[0], room[1] / label.size[1])
        length, width = (max(side * scale, 4.0) for side in label.size)
        left, top = x + (room[0] - length) / 2, y + (room[1] - width) / 2
        right, bottom = left + length, top + width
        pdf.set_line_width(0.15)
        pdf.rect(left, top, length, width)
        if label.grain != "none":
            along = 0.3 * length if label.grain == "length" else 0.3j * width
            middle, tip = complex(left + length / 2, top + width / 2), along / abs(along) * min(1.2, abs(along) / 2)
            strokes = [(middle - along, middle + along)]
            strokes += [
                (middle + way * along, middle + way * (along - tip * turn))
                for way in (1, -1)
                for turn in (1 + 0.6j, 1 - 0.6j)
            ]
            for start, end in strokes:
                pdf.line(start.real, start.imag, end.real, end.imag)
        pdf.set_line_width(0.9)
        sides = (
            (left, bottom, right, bottom),
            (left, top, right, top),
            (left, top, left, bottom),
            (right, top, right, bottom),
        )
        for side, band in zip(sides, label.edges, strict=True):
            if band:
                pdf.line(*side)

    def _code(self, text: str, x: float, y: float, side: float) -> None:
        modules, runs = _qr(text)
        module = side / (modules + 2 * QUIET_MODULES)
        x, y = x + QUIET_MODULES * module, y + QUIET_MODULES * module
        for row, column, run in runs:
            self.pdf.rect(x + column * module, y + row * module, run * module, 1.02 * module, style="F")

    def print(self, number: int, label: Label) -> None:
        """The code takes the lower right corner, and the picture the room above it or beside it."""
        grid = self.grid
        place = number % (grid.columns * grid.rows)
        if not place:
            self.pdf.add_page()
        length, height = grid.label
        left = grid.corner[0] + place % grid.columns * (length + grid.gap)
        top = grid.corner[1] + place // grid.columns * height
        side = min(height, 0.33 * length)
        free = left + length - side
        self._code(label.code, free, top + height - side, side)
        if height - side >= PICTURE:
            self._picture(label, free + PADDING, top + PADDING, (side - 2 * PADDING, height - side - PADDING - 1))
        else:
            free -= PICTURE
            self._picture(label, free + 1, top + 2 * PADDING, (PICTURE - 2, height - 4 * PADDING))
        lines, y = list(filter(None, label.lines)), top + PADDING
        unit = (height - 2 * PADDING) / (max(USUAL_LINES, len(lines)) + LARGE_LINES * (LARGE - 1))
        for at, text in enumerate(lines):
            size = unit * (LARGE if at < LARGE_LINES else 1)
            self._line(one_line(text, LONGEST), left + PADDING, y, size, free - left - PADDING)
            y += size


def render(plan: Plan, layouts: Sequence[Layout], output: Output) -> bytes:
    job = plan.job
    grid = GRIDS[output.label_sheet or ("letter" if job.unit == "in" else "a4")]
    require_printable(job)
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        printer = _Printer(grid, fonts_for(map(one_line, texts_of(job)), Path(scratch)))
        printer.pdf.set_title(f"Labels: {one_line(job.name)}")
        for number, label in enumerate(_labels(job, layouts)):
            printer.print(number, label)
        return bytes(printer.pdf.output())
