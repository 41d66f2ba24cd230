"""report.html: what to buy, then every pattern. One file that needs no network."""

from sawplan.write.formats.format import Files, Format, Source

FILE = "report.html"


def write(source: Source) -> Files:
    from sawplan.write.formats.html.page import render

    return [(FILE, render(source.plan, source.layouts))]


FORMAT = Format(FILE, FILE, write, effort=10)
