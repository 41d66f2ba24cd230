"""Setting the labels on their pages."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from typing import Any, NamedTuple

import segno

from sawplan.layout.geometry import Layout
from sawplan.model.errors import InputError
from sawplan.model.plan import Plan
from sawplan.write.drawing.marks import lone_part
from sawplan.write.drawing.paging import PAPERS, POINTS_PER_MM
from sawplan.write.drawing.shapes import Box
from sawplan.write.file_options import FileOptions
from sawplan.write.formats.labels.contents import Label, labels_of
from sawplan.write.formats.labels.setting import set_entries
from sawplan.write.pdf_pen import PdfPen, pen_for
from sawplan.write.text import one_line

PADDING = 1.6 * POINTS_PER_MM
QUIET_MODULES = 4  # on every side of the code
CODE_LENGTH, CODE_HEIGHT = 0.3, 0.64  # the most of a label that the code takes


class Grid(NamedTuple):
    """In millimetres."""

    page: tuple[float, float]
    label: tuple[float, float]
    columns: int = 1
    rows: int = 1
    corner: tuple[float, float] = (0, 0)
    gap: float = 0  # between columns


GRIDS = {
    "a4": Grid(PAPERS["a4"], (63.5, 38.1), 3, 7, (7.25, 15.15), 2.5),  # Avery L7160
    "letter": Grid(PAPERS["letter"], (66.675, 25.4), 3, 10, (4.7625, 12.7), 3.175),  # Avery 5160
    "roll": Grid((100, 50), (100, 50)),
}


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


def _code(text: str, side: float) -> list[Box]:
    modules, runs = _qr(text)
    module = side / (modules + 2 * QUIET_MODULES)
    return [
        Box("ink", (QUIET_MODULES + column) * module, (QUIET_MODULES + row) * module, run * module, 1.02 * module)
        for row, column, run in runs
    ]


def _print(pen: PdfPen, grid: Grid, place: int, label: Label) -> None:
    """The code takes the lower right corner, and the picture the room above it."""
    length, height = (side * POINTS_PER_MM for side in grid.label)
    left = (grid.corner[0] + place % grid.columns * (grid.label[0] + grid.gap)) * POINTS_PER_MM
    top = grid.corner[1] * POINTS_PER_MM + place // grid.columns * height
    side = min(CODE_HEIGHT * height, CODE_LENGTH * length)
    free = length - side
    pen.draw(
        set_entries(label.entries, free - PADDING, height - 2 * PADDING, pen.measure), left + PADDING, top + PADDING
    )
    room = (free + 3, PADDING, length - PADDING, height - side)
    pen.draw(lone_part(label.size, label.sides, label.grain, label.features, room, label.has_letters), left, top)
    pen.draw(_code(label.code, side), left + free, top + height - side)


def render(plan: Plan, layouts: Sequence[Layout], output: FileOptions) -> bytes:
    grid = GRIDS[output.label_sheet_for(plan.job)]
    with pen_for(plan.job, f"Labels: {plan.job.name}") as pen:
        for number, label in enumerate(labels_of(plan, layouts)):
            if not (place := number % (grid.columns * grid.rows)):
                pen.add_page((grid.page[0] * POINTS_PER_MM, grid.page[1] * POINTS_PER_MM))
            _print(pen, grid, place, label)
        return pen.finish()
