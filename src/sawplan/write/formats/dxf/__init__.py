"""DXF drawings: one per pattern, and overviews."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from sawplan.model.search import Progress
from sawplan.write.formats.dxf.drawings import drawings
from sawplan.write.formats.format import Files, Format, Source


def write(source: Source) -> Files:
    from sawplan.write.formats.dxf.draw import Draughtsman

    draughtsman, every = Draughtsman(source.job, source.output, source.layouts), drawings(source.job, source.layouts)
    for done, drawing in enumerate(every):
        source.progress(Progress("writing dxf", done / len(every)))
        yield drawing.path, draughtsman.draw(drawing)


def read_back(source: Source, folder: Path) -> Iterator[str]:
    from sawplan.write.formats.dxf.compare import faults

    every = drawings(source.job, source.layouts)
    for done, drawing in enumerate(every):
        source.progress(Progress("checking", done / len(every)))
        yield from faults(source.job, drawing, folder, source.output)


FORMAT = Format("DXF", "*.dxf", write, read_back, folder="dxf", effort=8)
