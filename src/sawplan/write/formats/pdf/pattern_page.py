"""A pattern's page. Bars are thin, so several share one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from itertools import pairwise

from sawplan.write.drawing import paging
from sawplan.write.drawing.callouts import MARGIN
from sawplan.write.drawing.flow import Span, set_lines, wrap
from sawplan.write.drawing.listings import SetRow, set_rows
from sawplan.write.drawing.paging import COLUMN, GUTTER, PITCH, Fitting
from sawplan.write.drawing.pattern import Artist, shown_size
from sawplan.write.drawing.shapes import Point
from sawplan.write.formats.pdf.pages import Pages, Passage
from sawplan.write.report.data import PatternPage

TITLE, SIZE, LINE = 13.0, 8.5, 13.0
UPRIGHT_GAIN = 1.15  # a page is turned only for a drawing that is so much larger
BETWEEN_BARS = 14.0
LEAST_LINES = 4  # of a list that goes on overleaf
TIDY_LINES = 12  # a list that is no longer than this is not split, if it need not be


def _head(pages: Pages, page: PatternPage, width: float) -> Passage:
    measure = pages.pen.measure
    title = wrap([Span(page.title, "bold"), Span(f"· {page.how_often}")], width, TITLE, measure)
    facts = wrap([*page.facts, Span("  "), *page.ticks], width, SIZE, measure)
    above = len(title) * (TITLE + 3)
    shapes = [*set_lines(title, 0, 0, TITLE, TITLE + 3), *set_lines(facts, 0, above, SIZE, LINE)]
    return Passage(above + len(facts) * LINE + 1, shapes)


class _Rows:
    """A page's lists, set in whichever widths are tried."""

    def __init__(self, pages: Pages, page: PatternPage) -> None:
        self.at = cache(partial(set_rows, page.listings, pages.pen.measure))

    def heights(self, column: float) -> list[int]:
        return [row.lines for row in self.at(column)]


def _fitted(pages: Pages, page: PatternPage, lists: _Rows, is_upright: bool) -> tuple[Fitting, Passage]:
    width, height = pages.room(is_upright)
    head = _head(pages, page, width)
    return paging.fit_page(shown_size(page.layout), width, height - head.height, lists.heights), head


def _set_columns(pages: Pages, rows: Sequence[SetRow], columns: Sequence[range], corner: Point, width: float) -> None:
    left, top = corner
    for at, column in enumerate(columns):
        y, spare = top, pages.height - top - PITCH * sum(rows[own].lines for own in column)
        for row in (rows[own] for own in column):
            y += min(PITCH / 2, spare / 2) * (row.has_title and y > top)
            pages.draw(row.shapes, left + at * (width + GUTTER), y)
            y += row.lines * PITCH
        pages.y = max(pages.y, y)


def _list_by_list(rows: Sequence[SetRow], fitting: Fitting, most_lines: int) -> list[range]:
    """Each list starts a column, if there is room for that."""
    starts = [at for at, row in enumerate(rows) if row.has_title]
    for lines in range(min(most_lines, max(fitting.lines, TIDY_LINES)), most_lines + 1):
        columns = [
            range(start + own.start, start + own.stop)
            for start, end in pairwise([*starts, len(rows)])
            for own in paging.in_columns([row.lines for row in rows[start:end]], lines)
        ]
        if len(columns) <= fitting.columns:
            return columns
    return []


def _overleaf(pages: Pages, page: PatternPage, lists: _Rows) -> None:
    """They start below the drawing, where the key is of most use."""
    width, height = pages.room(is_upright=False)
    rows = lists.at(column := paging.widest_column(width))
    per_page, lines = paging.columns_in(width), int((height - pages.y - 3) // PITCH)
    if lines >= max(LEAST_LINES, *(row.lines for row in rows)):
        first = paging.in_columns([row.lines for row in rows], lines)[:per_page]
        _set_columns(pages, rows, first, (0, pages.y + 3), column)
        rows = rows[first[-1].stop :]
    title = wrap([Span(page.title, "bold"), Span("· its lists, continued")], width, TITLE, pages.pen.measure)
    top = len(title) * (TITLE + 3) + 4
    columns = paging.in_columns([row.lines for row in rows], int((height - top) // PITCH))
    for at in range(0, len(columns), per_page):
        pages.new()
        pages.draw(set_lines(title, 0, 0, TITLE, TITLE + 3))
        _set_columns(pages, rows, columns[at : at + per_page], (0, top), column)
    pages.y = height


def set_pattern(pages: Pages, artist: Artist, page: PatternPage, bookmarks: Sequence[str], may_share: bool) -> None:
    """It starts a page, unless it `may_share` the one before and fits there."""
    layout, lists = page.layout, _Rows(pages, page)
    (fitting, head), is_upright = _fitted(pages, page, lists, is_upright=False), False
    if layout.outline.y_length > 0.8 * layout.outline.x_length and not layout.sheet.material.is_bar:
        turned = _fitted(pages, page, lists, is_upright=True)
        if is_upright := bool(turned[0].columns) and turned[0].scale > UPRIGHT_GAIN * fitting.scale:
            fitting, head = turned
    drawing = artist.draw(layout, fitting.scale)
    rows = lists.at(width := COLUMN if fitting.is_beside else paging.widest_column(pages.room(is_upright)[0]))
    above = head.height + drawing.height + 2 * MARGIN + 3
    columns = paging.in_columns([row.lines for row in rows], fitting.lines)
    if fitting.columns and not fitting.is_beside:
        columns = _list_by_list(rows, fitting, int((pages.room(is_upright)[1] - above) // PITCH)) or columns
    needed = above + PITCH * max(sum(rows[at].lines for at in column) for column in columns)
    if may_share and fitting.columns and pages.y + BETWEEN_BARS + needed <= pages.height:
        pages.y += BETWEEN_BARS
    else:
        pages.new(is_upright)
        pages.foot([*page.legend, *drawing.notes, *[Span("The lists go on overleaf.", "bold")] * (not fitting.columns)])
    for level, title in enumerate(bookmarks, 2 - len(bookmarks)):
        pages.pen.bookmark(title, level)
    pages.draw(head.shapes, 0, pages.y)
    top = pages.y + head.height
    pages.draw((shape for group in drawing.groups for shape in group.shapes), MARGIN, top + MARGIN)
    pages.y = top + drawing.height + 2 * MARGIN
    if not fitting.columns:
        _overleaf(pages, page, lists)
    elif fitting.is_beside:
        _set_columns(pages, rows, columns, (drawing.length + 2 * MARGIN + GUTTER, top), width)
    else:
        _set_columns(pages, rows, columns, (0, pages.y + 3), width)
