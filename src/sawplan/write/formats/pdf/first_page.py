"""The summary's pages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sawplan.write.drawing.flow import Span
from sawplan.write.drawing.shapes import Line, Text
from sawplan.write.formats.pdf.pages import Pages, Passage, gap, leading
from sawplan.write.formats.pdf.tables import heading, table_blocks
from sawplan.write.report.data import CODES_TITLE, Alert, Figure, Summary

TITLE, FIGURE, SIZE = 18.0, 17.0, 9.5
BETWEEN_FIGURES = 26.0


def _alert(pages: Pages, alert: Alert) -> Iterator[Passage]:
    """With a bar down its side."""
    yield gap(5)
    lines = [block for line in alert.lines for block in pages.text([Span(str(line))], pages.width, SIZE, indent=9)]
    for block in [*leading(pages.text([Span(alert.title, "bold")], pages.width, SIZE + 1.5, indent=9)), *lines]:
        yield block._replace(shapes=[*block.shapes, Line("alert", ((1.5, 0), (1.5, block.height)))])
    yield Passage(5, [])


def _figures(pages: Pages, figures: Sequence[Figure]) -> Iterator[Passage]:
    block, x = Passage(44, []), 0.0
    for value, caption in figures:
        width = max(FIGURE * pages.pen.measure(value, "bold"), SIZE * pages.pen.measure(caption, "muted"))
        if x + width > pages.width:
            yield block
            block, x = Passage(44, []), 0.0
        block.shapes.append(Text("bold", value, x, 15, FIGURE, is_centred=False))
        block.shapes.append(Text("muted", caption, x, 31, SIZE, is_centred=False))
        x += width + BETWEEN_FIGURES
    yield block


def _height(blocks: Sequence[Passage]) -> float:
    return sum(block.height for block in blocks)


def set_summary(pages: Pages, summary: Summary, codes: Sequence[Span]) -> None:
    pages.new()
    pages.pen.bookmark("What to buy")
    top = pages.text([Span(summary.title, "bold")], pages.width, TITLE)
    top += [block for alert in summary.alerts for block in _alert(pages, alert)]
    top += [*pages.text(summary.intro, pages.width, SIZE), *_figures(pages, summary.figures)]
    top += [block for remark in summary.remarks for block in pages.text([Span(remark)], pages.width, SIZE)]
    pages.flow(top)
    width, lists = pages.column_width(2), list[Passage]()
    if summary.comparison:
        lists += table_blocks(pages, summary.comparison, width)
    for title, needs in summary.needs.items():
        lists += [
            *heading(pages, title, width),
            *(own for need in needs for own in pages.text(need.spans, width, SIZE)),
        ]
    if codes:
        lists += [*heading(pages, CODES_TITLE, width), *pages.text(codes, width, SIZE - 1)]
    tables = [table_blocks(pages, table, width) for table in (*summary.costs, summary.batches) if table]
    room = pages.height - pages.y
    if tables and _height(lists) < room and sum(map(_height, tables)) < room:  # side by side
        lists.append(Passage(room - _height(lists) - 1, []))
    for own in tables:  # one that a column can hold is not split
        lists += [*leading(own[:-1]), own[-1]] if _height(own) < room else own
    pages.flow(lists, columns=2)
