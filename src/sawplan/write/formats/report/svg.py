"""A pattern as SVG for the report. Styles come from the report's classes."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, partial
from html import escape

from sawplan.layout.geometry import TRIM, Cut, Layout, Rect
from sawplan.layout.matching import blocks_of
from sawplan.layout.stock_after import Offcuts
from sawplan.model.job import Job
from sawplan.model.lengths import readable
from sawplan.write import lettering, marks
from sawplan.write.spelling import Spellings
from sawplan.write.text import one_line

SPAN = 2400  # the sheet's longer side, in the drawing's own units
FONT_SIZE = 1.3  # per height of a capital letter
BAND_INSET = 7
ARROW = 46


@lru_cache(maxsize=32)
def _sizes(longer_side: int) -> Spellings:
    scale = SPAN / longer_side
    return Spellings(lambda ticks: f"{ticks * scale:.1f}".removesuffix(".0"))


_escaped = lru_cache(maxsize=2**14)(escape)


class _Pen:
    def __init__(self, job: Job, layout: Layout) -> None:
        self.job, self.layout, self.top = job, layout, layout.outline.y_length
        self.scale, self.sizes = SPAN / max(layout.outline[2:]), _sizes(max(layout.outline[2:]))
        self.view = "-8 -8 " + " ".join(str(round(side * self.scale) + 16) for side in layout.outline[2:])
        self._bands = partial(marks.banded_edges, job, inset=BAND_INSET / self.scale)
        self._grain = partial(marks.grain_arrow, job, length=ARROW / self.scale, inset=3 * BAND_INSET / self.scale)

    def point(self, x: float, y: float) -> str:
        return f"{self.sizes[x]} {self.sizes[self.top - y]}"

    def box(self, rect: Rect) -> tuple[str, str, str, str]:
        sizes, (x, y, x_length, y_length) = self.sizes, rect
        return sizes[x], sizes[self.top - y - y_length], sizes[x_length], sizes[y_length]

    def rect(self, rect: Rect, kind: str = "") -> str:
        x, y, length, width = self.box(rect)
        return f'<rect{f" class={kind}" if kind else ""} x="{x}" y="{y}" width="{length}" height="{width}"/>'

    def path(self, segment: marks.Segment) -> str:
        sizes, top, (x1, y1, x2, y2) = self.sizes, self.top, segment
        return f"M{sizes[x1]} {sizes[top - y1]}L{sizes[x2]} {sizes[top - y2]}"

    def text(self, lines: list[str], rect: Rect) -> Iterator[str]:
        sizes = self.sizes
        for text, left, level, height, is_upright in lettering.fit(lines, rect, self.layout.outline):
            x, y = sizes[left], sizes[self.top - level]
            turn = f' transform="rotate(-90 {x} {y})"' if is_upright else ""
            yield f'<text x="{x}" y="{y}" font-size="{sizes[FONT_SIZE * height]}"{turn}>{_escaped(text)}</text>'

    def _parts_at(self, place: int) -> list[int]:
        return list(dict.fromkeys([run.placements[place].part for run in self.layout.runs]))

    def part(self, place: int) -> Iterator[str]:
        layout, rect = self.layout, self.layout.placements[place].rect
        yield f'<g class="part" data-part="{" ".join(map(str, self._parts_at(place)))}">{self.rect(rect)}'
        if banded := marks.common(self._bands, layout, place):
            yield f'<path class="band" d="{"".join(map(self.path, banded))}"/>'
        if arrow := marks.common(self._grain, layout, place):
            yield f'<path class="grain" d="M{"L".join(self.point(*point) for point in arrow)}"/>'
        yield from self.text(marks.words_on(self.job, layout, place), rect)
        yield "</g>"

    def cut(self, cut: Cut) -> str:
        job = self.job
        what = f"{'Trim' if cut.stage == TRIM else 'Rip' if cut.is_rip else 'Cross-cut'} {cut.piece_name}"
        say = f"{what} at {readable(cut.fence, job.unit)} {job.unit}"
        names = [" or ".join([job.parts[index].label for index in self._parts_at(at)]) for at in cut.frees]
        if freed := " and ".join(names):
            say += f": frees {_escaped(one_line(freed))}"
        return (
            f'<path class="cut stage{min(cut.stage, 4)}" d="{self.path(cut.line(job.kerf))}" '
            f'data-piece="{" ".join(self.box(cut.piece))}" data-say="{say}"/>'
        )


def drawing(job: Job, offcuts: Offcuts, layout: Layout) -> str:
    leftovers = [(rect, marks.words_on_offcut(job, offcuts, layout, rect)) for rect in layout.offcuts]
    pen = _Pen(job, layout := marks.as_shown(layout))
    parts = [
        f'<svg viewBox="{pen.view}" role="img" aria-label="Pattern {layout.number}">',
        pen.rect(layout.outline, "sheet"),
    ]
    for own, words in leftovers:
        rect = own._replace(y_length=layout.outline.y_length) if layout.sheet.material.is_bar else own
        parts += ['<g class="offcut">', pen.rect(rect), *pen.text(words, rect), "</g>"]
    for place in range(len(layout.placements)):
        parts += pen.part(place)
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
