"""A table as blocks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate

from sawplan.write.drawing.flow import TO_TICK, Span, set_lines, sign_shapes, wrap
from sawplan.write.drawing.shapes import Line, Shape
from sawplan.write.formats.pdf.pages import Pages, Passage, gap, leading
from sawplan.write.report.data import ReportTable, TableRow
from sawplan.write.text import one_line

SIZE, PITCH, PADDING, BETWEEN = 8.5, 10.5, 1.5, 10.0
HEADING, NOTE = 12.0, 8.0
TICK = 14.0
MOST_LINES = 6  # a taller row may go on in the next column


def heading(pages: Pages, title: str, width: float) -> list[Passage]:
    return [gap(8), *leading(pages.text([Span(title, "bold")], width, HEADING))]


def _widths(pages: Pages, table: ReportTable, room: float) -> list[float]:
    """The widest columns give way, and wrap. Spare room goes to the widest that holds words."""
    rows = [table.header, *(row.cells for row in table.rows if row.kind != "heading")]
    widths = [
        SIZE * max(pages.pen.measure(one_line(cell), "bold") for cell in set(cells)) + BETWEEN + 1
        for cells in zip(*rows, strict=True)
    ]
    narrowest_first = sorted(range(len(widths)), key=widths.__getitem__)
    left = room + BETWEEN
    for done, at in enumerate(narrowest_first):
        widths[at] = min(widths[at], left / (len(widths) - done))
        left -= widths[at]
    widths[max((at for at in narrowest_first if at not in table.figures), key=widths.__getitem__)] += left
    return widths


class _Setter:
    def __init__(self, pages: Pages, table: ReportTable, width: float) -> None:
        self._measure, self._table, self._width = pages.pen.measure, table, width
        self._has_steps = any(row.kind == "step" for row in table.rows)
        self._widths = _widths(pages, table, width - TICK * self._has_steps)
        self._starts = list(accumulate(self._widths, initial=TICK * self._has_steps))

    def _cells(self, row: TableRow, style: str) -> Iterator[Sequence[list[tuple[float, Span]]]]:
        if row.kind == "heading":
            yield wrap([Span(row.cells[0], "bold")], self._width, SIZE, self._measure)
            return
        for at, (cell, start, room) in enumerate(zip(row.cells, self._starts, self._widths, strict=False)):
            span = Span(cell, "bold" if row.kind == "sum" or (row.kind == "step" and not at) else style)
            lines = [line[0][1] for line in wrap([span], room - BETWEEN, SIZE, self._measure)]
            spare = (room - BETWEEN - SIZE * self._measure(own.text, own.style) for own in lines)
            yield [[(start + more * (at in self._table.figures), own)] for own, more in zip(lines, spare, strict=True)]

    def blocks(self, row: TableRow, style: str = "plain", repeat: Passage | None = None) -> Iterator[Passage]:
        cells = list(self._cells(row, style))
        lines = [[own for cell in cells if at < len(cell) for own in cell[at]] for at in range(max(map(len, cells)))]
        above = PADDING + 4 * (row.kind == "heading")
        for at in range(0, len(lines), MOST_LINES):
            own = lines[at : at + MOST_LINES]
            shapes: list[Shape] = set_lines(own, 0, above, SIZE, PITCH)
            if not at and row.kind == "step":
                shapes += sign_shapes(TO_TICK, 0, above + PITCH / 2)
            if not at and repeat and (row.kind in ("step", "sum") or not (row.kind or self._has_steps)):
                shapes.append(Line("leader" if row.kind == "sum" else "rule", ((0, 0), (self._width, 0))))
            yield Passage(above + PITCH * len(own) + PADDING, shapes, row.kind == "heading", repeat)


def table_blocks(pages: Pages, table: ReportTable, width: float) -> list[Passage]:
    setter = _Setter(pages, table, width)
    header = next(setter.blocks(TableRow(table.header), "muted"))._replace(leads=True)
    note = pages.text([Span(table.note, "muted")], width, NOTE) if table.note else []
    title = heading(pages, table.title, width) if table.title else [gap(4)]
    rows, repeat = list[Passage](), header
    for row in table.rows:
        starts = row.kind in ("heading", "step")
        rows += setter.blocks(row, repeat=header if starts else repeat)
        if starts:  # a new column says what its first rows belong to
            shapes = set_lines(
                [[(0, Span(f"{one_line(row.cells[0], 60)}, continued", "bold"))]], 0, header.height, SIZE, PITCH
            )
            repeat = Passage(header.height + PITCH + PADDING, [*header.shapes, *shapes])
    return [*title, *leading(note), header, *rows]
