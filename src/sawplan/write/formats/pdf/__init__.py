"""report.pdf: what to buy and what it costs, then a pattern a page."""

from sawplan.write.formats.format import Files, Format, Source
from sawplan.write.scripts import require_printable

FILE = "report.pdf"


def write(source: Source) -> Files:
    from sawplan.write.formats.pdf.document import render

    return [(FILE, render(source))]


FORMAT = Format(FILE, FILE, write, require=require_printable, effort=50)
