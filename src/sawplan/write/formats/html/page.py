"""Filling in the report's templates. The page of `sawplan serve` uses some of them too."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from math import ceil
from typing import NamedTuple

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from sawplan.layout.geometry import Layout
from sawplan.model.job import Job
from sawplan.model.plan import Plan
from sawplan.write.drawing import paging
from sawplan.write.drawing.flow import SAMPLE, Span
from sawplan.write.drawing.lettering import text_width
from sawplan.write.drawing.listings import Listing, ListingRow
from sawplan.write.drawing.pattern import shown_size
from sawplan.write.formats.html import svg
from sawplan.write.report.build import Report
from sawplan.write.report.data import CODES_TITLE, PatternPage
from sawplan.write.text import finding_words, one_line

LIVE_PATTERNS = 30  # the later ones stay plain text until they scroll into view, so thousands open at once
# In points: what both A4 and Letter leave within the margins, less the title and the legend; and a line of facts
WIDTH, HEIGHT, FACTS = 736, 500, 15
LONGEST_UNBROKEN = 28
FILL = 0.85  # of a line, on average, where words wrap


def _span(span: Span) -> str:
    """Each stands by itself, so that a name written from the right does not turn its neighbours round."""
    text = svg.escaped(one_line(span.text))
    text = text if text.isascii() else f"<bdi>{text}</bdi>"
    text = f"<b>{text}</b>" if span.style == "bold" else f"<small>{text}</small>" if span.style == "muted" else text
    return f"<span class=whole>{svg.sign(span.sign)} {text}</span>" if span.sign else text


def _spans(spans: Iterable[Span]) -> str:
    return " ".join(map(_span, spans))


_lead = lru_cache(maxsize=2**10)(_span)


@lru_cache(maxsize=2**15)
def _unbroken(text: str, style: str, sign: str) -> str:
    """A size such as 22 7/16 must stay on one line."""
    whole = _span(Span(text, style, sign))
    return f"<i>{whole}</i>" if " " in text and len(text) <= LONGEST_UNBROKEN else whole


def _row(row: ListingRow) -> str:
    part = "" if row.part is None else f" data-part={row.part}"
    words = " ".join([_unbroken(span.text, span.style, span.sign) for span in row.spans])
    return f"<li{part}><span>{_lead(row.lead)}</span> {words}"


def lists_html(listings: Iterable[Listing]) -> Markup:
    return Markup("".join([f"<h4>{title}</h4><ul>{''.join(map(_row, rows))}</ul>" for title, rows in listings]))


def _length(spans: Iterable[Span], size: float) -> float:
    """Reckoned, as only the browser knows its font."""
    length = 0.0
    for span in spans:
        length += size * (text_width(span.text) + 0.4) + (SAMPLE if span.sign else 0)
    return length


def _lines(length: float, width: float) -> int:
    return 1 if length <= width else ceil(length / width / FILL)


def _fitting(page: PatternPage) -> paging.Fitting:
    rows = [(_length(row.spans, paging.SIZE), not at) for own in page.listings for at, row in enumerate(own.rows)]

    def heights_in(column: float) -> list[int]:
        return [_lines(length, column - paging.LEAD) + has_title for length, has_title in rows]

    facts, title = _length([*page.facts, *page.ticks], 8.5), _length([Span(page.title), Span(page.how_often)], 14)
    head = _lines(facts, WIDTH) + _lines(title, WIDTH) - 1
    return paging.fit_page(shown_size(page.layout), WIDTH, HEIGHT - FACTS * head, heights_in)


class ShownPattern(NamedTuple):
    """What the template needs of a page. Its lists are made here, as a template takes several times as long."""

    page: PatternPage
    fitting: paging.Fitting
    parts: str  # their places in the job
    width: int  # of the drawing in print
    drawing: Markup
    lists: Markup

    @staticmethod
    def of(report: Report, layout: Layout) -> ShownPattern:
        page = report.page(layout)
        drawing = report.artist.draw(layout, (fitting := _fitting(page)).scale)
        parts = " ".join(dict.fromkeys([str(row.part) for row in page.parts.rows if row.part is not None]))
        page = page._replace(legend=[*page.legend, *drawing.notes])
        picture = Markup(svg.pattern(report.job, layout, drawing))
        return ShownPattern(page, fitting, parts, svg.view_of(drawing)[0] + 1, picture, lists_html(page.listings))


def _search_index(job: Job) -> Markup:
    """For each part, the words that find it, as JSON that cannot end its script element."""
    return htmlsafe_json_dumps(finding_words(job), separators=(",", ":"))


def templates(*packages: str) -> Environment:
    """The report's, and those of these packages."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(name) for name in (*packages, "sawplan.write.formats.html")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: one_line(value) if type(value) is str else value,
    )
    environment.globals |= {"svg": svg, "paging": paging, "spans": lambda spans: Markup(_spans(spans))}
    return environment


def render(plan: Plan, layouts: Sequence[Layout]) -> Iterator[bytes]:
    report = Report(plan, layouts)
    stream = (
        templates()
        .get_template("report.html")
        .stream(
            job=plan.job,
            summary=report.summary,
            codes_title=CODES_TITLE,
            code_list=report.code_list,
            chapters=report.chapters,
            first_of={layout.sheet.material: layout.number for layout in reversed(layouts)},
            live_patterns={layout.number for layout in layouts[:LIVE_PATTERNS]},
            pattern_of=partial(ShownPattern.of, report),
            search_index=partial(_search_index, plan.job),
        )
    )
    stream.enable_buffering(1000)
    for chunk in stream:
        yield chunk.encode(errors="replace")
