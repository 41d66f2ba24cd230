"""labels.pdf: a label per piece, in the order in which the pieces come off the saw."""

from sawplan.write.formats.format import Files, Format, Source
from sawplan.write.scripts import require_printable

FILE = "labels.pdf"


def write(source: Source) -> Files:
    from sawplan.write.formats.labels.printer import render

    return [(FILE, render(source.plan, source.layouts, source.output))]


FORMAT = Format(FILE, FILE, write, require=require_printable, effort=120)
