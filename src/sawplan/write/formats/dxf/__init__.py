"""DXF drawings for the office: one per pattern, and overviews."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from sawplan.model.search import Progress
from sawplan.write.formats.dxf.drawings import drawings
from sawplan.write.formats.format import Files, Format, Source


def write(source: Source) -> Files:
    from sawplan.write.formats.dxf.office import Draughtsman

    draughtsman, files = Draughtsman(source.job, source.output, source.layouts), drawings(source.job, source.layouts)
    for done, file in enumerate(files):
        source.progress(Progress("writing dxf", done / len(files)))
        yield file.path, draughtsman.draw(file)


def read_back(source: Source, folder: Path) -> Iterator[str]:
    from sawplan.write.formats.dxf.compare import Comparer

    comparer, files = Comparer(source.job, source.output, folder, has_marks=True), drawings(source.job, source.layouts)
    for done, file in enumerate(files):
        source.progress(Progress("checking", done / len(files)))
        yield from comparer.faults_of_patterns(file)


# Its files are dxf/*.dxf and overview*.dxf, and not those in cam.
FORMAT = Format("DXF", "[do]*.dxf", write, read_back, folders=("dxf",), effort=11)
