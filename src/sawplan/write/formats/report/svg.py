"""A pattern as SVG for the report. Styles come from the report's classes."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape

from sawplan.layout.geometry import TRIM, Cut, Layout, Placement, Rect
from sawplan.model.job import Job
from sawplan.model.lengths import readable, readable_size
from sawplan.write import lettering
from sawplan.write.text import one_line

SPAN = 2400  # the sheet's longer side, in the drawing's own units
FONT_SIZE = 1.3  # per height of a capital letter
BAND_INSET = 7
ARROW = 46
LONGEST_LABEL = 48


class _Pen:
    def __init__(self, job: Job, layout: Layout) -> None:
        self.job, self.layout = job, layout
        self.scale = SPAN / max(layout.outline[2:])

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
        job, (index, is_rotated, rect) = self.job, placement
        part = job.parts[index]
        yield f'<g class="part" data-part="{index}">{self.rect(rect)}'
        inset = min(BAND_INSET / self.scale, min(rect[2:]) / 8)
        x1, y1, x2, y2 = rect.x + inset, rect.y + inset, rect.x + rect.x_length - inset, rect.y + rect.y_length - inset
        bottom, top, left, right = (x1, y1, x2, y1), (x1, y2, x2, y2), (x1, y1, x1, y2), (x2, y1, x2, y2)
        sides = (right, left, bottom, top) if is_rotated else (bottom, top, left, right)  # a quarter turn to the left
        if banded := [side for side, band in zip(sides, part.edges, strict=True) if band]:
            yield f'<path class="band" d="{self.path(*banded)}"/>'
        if job.grain_of(part) != "none":
            half = min(ARROW / self.scale, rect.x_length / 6, rect.y_length) / 2
            x, y, tip = x1 + 2 * inset, y1 + min(half + inset, (y2 - y1) / 2), half / 2
            heads = [
                (at, y, at + way * tip, y + side * tip / 1.5)
                for at, way in ((x, 1), (x + 2 * half, -1))
                for side in (1, -1)
            ]
            yield f'<path class="grain" d="{self.path((x, y, x + 2 * half, y), *heads)}"/>'
        yield from self.text(
            [one_line(part.label, LONGEST_LABEL), readable_size(part.length, part.width, job.unit)], rect
        )
        yield "</g>"

    def cut(self, cut: Cut) -> str:
        job = self.job
        what = f"{'Trim' if cut.stage == TRIM else 'Rip' if cut.is_rip else 'Cross-cut'} {cut.piece_name}"
        freed = " and ".join(one_line(job.parts[self.layout.placements[at].part].label) for at in cut.frees)
        say = f"{what} at {readable(cut.fence, job.unit)} {job.unit}" + (f": frees {freed}" if freed else "")
        return (
            f'<path class="cut stage{cut.stage}" d="{self.path(cut.line(job.kerf))}" '
            f'data-piece="{" ".join(self.box(cut.piece))}" data-say="{escape(say)}"/>'
        )


def drawing(job: Job, layout: Layout) -> str:
    pen = _Pen(job, layout)
    length, width = (round(side * pen.scale) + 16 for side in layout.outline[2:])
    parts = [f'<svg viewBox="-8 -8 {length} {width}" role="img" aria-label="Pattern {layout.number}">']
    parts.append(pen.rect(layout.outline, "sheet"))
    for rect in layout.offcuts:
        parts += [
            '<g class="offcut">',
            pen.rect(rect),
            *pen.text(["offcut", readable_size(*rect[2:], job.unit)], rect),
            "</g>",
        ]
    for placement in layout.placements:
        parts += pen.part(placement)
    parts += map(pen.cut, layout.cuts)
    return "".join([*parts, '<rect class="piece"/></svg>'])
