"""The report's parts, in order."""

from __future__ import annotations

from sawplan.model.search import Progress
from sawplan.write.formats.format import Source
from sawplan.write.formats.pdf.first_page import set_summary
from sawplan.write.formats.pdf.pages import Pages
from sawplan.write.formats.pdf.pattern_page import set_pattern
from sawplan.write.formats.pdf.tables import table_blocks
from sawplan.write.pdf_pen import pen_for
from sawplan.write.report.build import Report


def render(source: Source) -> bytes:
    job, report, done = source.job, Report(source.plan, source.layouts), 0
    summary = report.summary
    with pen_for(job, summary.title, [str(line) for alert in summary.alerts for line in alert.lines]) as pen:
        pages = Pages(pen, source.output.paper_for(job), job.name)
        set_summary(pages, summary, report.code_list)
        for chapter in report.chapters:
            if chapter.settings:
                pages.new()
                pen.bookmark(chapter.title)
                pages.flow(table_blocks(pages, chapter.settings, pages.column_width(2)), columns=2)
            for at, layout in enumerate(chapter.layouts):
                source.progress(Progress("writing report.pdf", (done := done + 1) / len(source.layouts)))
                bookmarks = [*[chapter.title] * (not at and not chapter.settings), f"Pattern {layout.number}"]
                may_share = chapter.material.is_bar and at > 0
                set_pattern(pages, report.artist, report.page(layout), bookmarks, may_share)
        return pen.finish()
