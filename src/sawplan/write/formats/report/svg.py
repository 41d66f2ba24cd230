"""A pattern as SVG for the report. Styles come from the report's classes."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape

from sawplan.layout.geometry import TRIM, Cut, Layout, Placement, Rect
from sawplan.layout.matching import blocks_of
from sawplan.layout.stock_after import Offcuts
from sawplan.model.job import Job
from sawplan.model.lengths import readable, readable_size
from sawplan.write import lettering, marks
from sawplan.write.text import one_line

SPAN = 2400  # the sheet's longer side, in the drawing's own units
FONT_SIZE = 1.3  # per height of a capital letter
BAND_INSET = 7
ARROW = 46


class _Pen:
    def __init__(self, job: Job, layout: Layout) -> None:
        self.job, self.layout = job, layout
        self.scale = SPAN / max(layout.outline[2:])
        self.view = "-8 -8 " + " ".join(str(round(side * self.scale) + 16) for side in layout.outline[2:])

    def size(self, length: float) -> str:
        return f"{length * self.scale:.1f}".removesuffix(".0")

    def point(self, x: float, y: float) -> tuple[str, str]:
        return self.size(x), self.size(self.layout.outline.y_length - y)

    def box(self, rect: Rect) -> tuple[str, ...]:
        return (*self.point(rect.x, rect.y + rect.y_length), self.size(rect.x_length), self.size(rect.y_length))

    def rect(self, rect: Rect, kind: str = "") -> str:
        x, y, length, width = self.box(rect)
        return f'<rect{f" class={kind}" if kind else ""} x="{x}" y="{y}" width="{length}" height="{width}"/>'

    def path(self, *segments: tuple[float, float, float, float]) -> str:
        return "".join(f"M{' '.join(self.point(*s[:2]))}L{' '.join(self.point(*s[2:]))}" for s in segments)

    def text(self, lines: list[str], rect: Rect) -> Iterator[str]:
        for line in lettering.fit(lines, rect, self.layout.outline):
            x, y = self.point(line.x, line.y)
            turn = f' transform="rotate(-90 {x} {y})"' if line.is_upright else ""
            size = self.size(FONT_SIZE * line.height)
            yield f'<text x="{x}" y="{y}" font-size="{size}"{turn}>{escape(line.text)}</text>'

    def part(self, placement: Placement) -> Iterator[str]:
        yield f'<g class="part" data-part="{placement.part}">{self.rect(placement.rect)}'
        if banded := marks.banded_edges(self.job, placement, BAND_INSET / self.scale):
            yield f'<path class="band" d="{self.path(*banded)}"/>'
        if arrow := marks.grain_arrow(self.job, placement, ARROW / self.scale, 3 * BAND_INSET / self.scale):
            yield f'<path class="grain" d="M{"L".join(" ".join(self.point(*point)) for point in arrow)}"/>'
        yield from self.text(marks.words_on(self.job, placement.part), placement.rect)
        yield "</g>"

    def cut(self, cut: Cut) -> str:
        job = self.job
        what = f"{'Trim' if cut.stage == TRIM else 'Rip' if cut.is_rip else 'Cross-cut'} {cut.piece_name}"
        freed = " and ".join(one_line(job.parts[self.layout.placements[at].part].label) for at in cut.frees)
        say = f"{what} at {readable(cut.fence, job.unit)} {job.unit}" + (f": frees {freed}" if freed else "")
        return (
            f'<path class="cut stage{min(cut.stage, 4)}" d="{self.path(cut.line(job.kerf))}" '
            f'data-piece="{" ".join(self.box(cut.piece))}" data-say="{escape(say)}"/>'
        )


def drawing(job: Job, offcuts: Offcuts, layout: Layout) -> str:
    pen = _Pen(job, layout)
    parts = [
        f'<svg viewBox="{pen.view}" role="img" aria-label="Pattern {layout.number}">',
        pen.rect(layout.outline, "sheet"),
    ]
    for rect in layout.offcuts:
        words = ["offcut", readable_size(*rect[2:], job.unit), offcuts.id_of(layout, rect)]
        parts += ['<g class="offcut">', pen.rect(rect), *pen.text(words, rect), "</g>"]
    for placement in layout.placements:
        parts += pen.part(placement)
    parts += (pen.rect(block.rect, "set") for block in blocks_of(job, layout))
    parts += map(pen.cut, layout.cuts)
    return "".join([*parts, '<rect class="piece"/></svg>'])


def sketch(job: Job, layout: Layout) -> str:
    """Parts and cuts alone, for a picture the size of a thumb."""
    pen = _Pen(job, layout)
    parts = "".join(pen.rect(placement.rect) for placement in layout.placements)
    cuts = "".join(map(pen.cut, reversed(layout.cuts)))
    sheet = pen.rect(layout.outline, "sheet")
    return f'<svg class="sketch" viewBox="{pen.view}" aria-hidden="true">{sheet}<g class="part">{parts}</g>{cuts}</svg>'
