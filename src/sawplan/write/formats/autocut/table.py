"""A pattern's CSV file: its panels with their cutting lines, then each sheet's labels."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from sawplan.layout.geometry import Layout
from sawplan.layout.totals import utilisation_of
from sawplan.write.formats.autocut.panels import Panel, Project, millimetres, plain
from sawplan.write.formats.table import CsvRow

# The format names its own fields, in a comment before each kind of row.
PATTERN = (
    "#thickness,repetition,unprocessed,length,width,saw blade thickness,edge cutting,number of sub-panels,"
    "panel utilization,number of layers,type,material,color,sawplan"
)
PANEL = (
    "#sub-panel number,next phase sub-panels quantity,panel combination type,length,usable length,"
    "number of cutting lines,edge cutting in length,main panel number,X coordinate,Y coordinate,width,usable width,"
    "edge cutting in width,code"
)
LINES = "#cutting line number,line type,relative distance,repeated lines"
LAYERS = "#layer data"
LAYER = "#layer number,number of panels,label item"
LABELS = (
    "#code,BarCode,category,CutLen,CutWid,thickness,BarCodequantity,rotate,texture,Swap,TLArrow,Fill,product,material,"
    "color,Label photo,Edge,Remarks,OrderNo,Drilling,FinLength,FinWidth,Milling,GroupNo,CarNo,Routing"
)
TRIM_LINE = 2  # added to a line's type, which is 0 across the length and 1 along it


class _Table:
    def __init__(self, project: Project, layout: Layout) -> None:
        self.project, self.layout = project, layout
        self.numbers, self.spares = count(), count(1)
        self.codes: dict[int, str] = {}  # by place in the layout

    def _code(self, panel: Panel) -> str:
        if panel.place is not None:
            return self.codes.setdefault(panel.place, f"{len(self.codes) + 1}_{(panel.uid or 0) + 1}")
        length, width = map(millimetres, panel.rect.size)
        return f"$L{length}_W{width}_{next(self.spares)}" if panel.is_spare else "NONE"

    def panels(self, panel: Panel, outer: int) -> Iterator[CsvRow]:
        """A panel's children come from the last to the first."""
        number, axis = next(self.numbers), int(panel.is_rip)
        lines = [(TRIM_LINE + axis, panel.side, 1)] if panel.side else []
        lines += [(axis, run[0].rect.size[axis], len(run)) for run in panel.groups if not run[0].is_spare]
        usable, trims = list(panel.rect.size), [0, 0]
        if panel.children:
            usable[axis], trims[axis] = panel.children[-1].rect.size[axis], panel.side
        x, y, length, width = map(millimetres, panel.rect)
        along = (length, millimetres(usable[0]), len(lines), millimetres(trims[0]))
        across = (width, millimetres(usable[1]), millimetres(trims[1]))
        yield [PANEL]
        yield (
            number,
            sum(not own.is_spare for own in panel.children),
            0,
            *along,
            outer,
            x,
            y,
            *across,
            self._code(panel),
        )
        yield [LINES]
        yield from ((at, kind, millimetres(size), times) for at, (kind, size, times) in enumerate(lines))
        for child in reversed(panel.children):
            yield from self.panels(child, number)

    def _label(self, run: Layout, place: int) -> CsvRow:
        project, (index, _, rect) = self.project, run.placements[place]
        part = project.job.parts[index]
        size = map(millimetres, project.size_of(part)[:2])
        made = (project.thickness, project.made[index], int(project.is_turned(index, rect)), "", 0, 0)
        bands = "; ".join(f"{side}: {band}" for side, band, _ in part.banding)
        own = (plain(bands), plain(part.id), plain(part.order), "", *map(millimetres, part.finished or ()))
        row = (self.codes[place], plain(part.label), plain(project.name), *size, *made, *[""] * 5, *own)
        return *row, *[""] * (LABELS.count(",") + 1 - len(row))

    def layers(self) -> Iterator[CsvRow]:
        """One for each sheet, so that each piece has its own label."""
        labels = [[self._label(run, place) for place in self.codes] for run in self.layout.runs]
        sheets = sorted((number, at) for at, run in enumerate(self.layout.runs) for number in run.sheet_numbers)
        yield [LAYERS]
        for layer, (_, at) in enumerate(sheets):
            yield from ([LAYER], (layer, 1, len(self.codes)), [LABELS], *labels[at])


def table_file(project: Project, at: int) -> bytes:
    layout, tree = project.layouts[at], project.trees[at]
    table, run = _Table(project, layout), layout.num_sheets
    sizes = map(millimetres, (*layout.outline.size, project.job.blade, tree.side))
    figures = (len(list(tree.walk())), f"{utilisation_of(project.job, layout):.6f}", run, plain(project.name), "", "")
    rows = [[PATTERN], (project.thickness, run, run, *sizes, *figures), *table.panels(tree, -1), *table.layers()]
    return "".join(",".join(map(str, row)) + "\n" for row in rows).encode()
