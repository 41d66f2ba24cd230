"""DXF files for machines, with geometry alone: one for each pattern, and one for each part with a table of those."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from sawplan.layout.geometry import runs_of
from sawplan.model.lengths import decimal
from sawplan.model.machining import Extents
from sawplan.model.parts import Part
from sawplan.model.search import Progress
from sawplan.write.formats.dxf.drawings import pattern_files
from sawplan.write.formats.format import Files, Format, Source
from sawplan.write.formats.table import CsvRow, differences, encode
from sawplan.write.text import inert, slug

if TYPE_CHECKING:
    from sawplan.write.formats.dxf.geometry import Element

FOLDER, PARTS_FOLDER = "cam", "cam/parts"
TABLE = f"{PARTS_FOLDER}/parts.csv"
HEADER = ("file", "quantity", "material", "thickness", "part_id", "name", "length", "width", "grain", "order", "unit")


def _part_files(source: Source) -> dict[str, tuple[Part, int]]:
    """Return each planned part with its count, by the name of its file. The number keeps equal names apart."""
    counts: Counter[int] = Counter()
    for run in runs_of(source.layouts):
        for placement in run.placements:
            counts[placement.part] += run.num_sheets
    parts, digits = source.job.parts, max(3, len(str(len(source.job.parts))))
    return {
        f"{place + 1:0{digits}d}-{slug(parts[place].label)}".rstrip("-") + ".dxf": (parts[place], counts[place])
        for place in sorted(counts)
    }


def _table(source: Source) -> Iterator[CsvRow]:
    job, length = source.job, partial(decimal, unit=source.job.unit)
    yield HEADER
    for name, (part, count) in _part_files(source).items():
        material = (inert(part.material.name), length(part.material.thickness) if part.material.thickness else "")
        sides = (length(part.length), length(part.width), job.grain_of(part))
        yield name, count, *material, inert(part.id), inert(part.shown_name), *sides, inert(part.order), job.unit


def write(source: Source) -> Files:
    from sawplan.write.formats.dxf.document import Document
    from sawplan.write.formats.dxf.entities import Entities
    from sawplan.write.formats.dxf.geometry import elements_of, elements_of_part, roles_in

    job = source.job
    document = Document(job, source.output, roles_in(job, source.layouts), is_for_machines=True)

    def file_of(elements: Iterable[Element], extents: Extents | None) -> bytes:
        entities = Entities(document.tags, 1)
        for role, feature, _ in elements:
            entities.feature(role, feature, 0)
        document.place(entities, 0, 0)
        return document.finish(extents)

    for path, (layout,), _ in pattern_files(job, source.layouts, FOLDER):
        yield path, file_of(elements_of(job, layout), layout.outline)
    part_files = _part_files(source)
    for done, (name, (part, _)) in enumerate(part_files.items()):
        source.progress(Progress("writing cam", done / len(part_files)))
        yield f"{PARTS_FOLDER}/{name}", file_of(elements_of_part(part), None)
    yield TABLE, encode(_table(source))


def read_back(source: Source, folder: Path) -> Iterator[str]:
    from sawplan.write.formats.dxf.compare import Comparer

    comparer = Comparer(source.job, source.output, folder, has_marks=False)
    for file in pattern_files(source.job, source.layouts, FOLDER):
        yield from comparer.faults_of_patterns(file)
    part_files = _part_files(source)
    for done, (name, (part, _)) in enumerate(part_files.items()):
        source.progress(Progress("checking", done / len(part_files)))
        yield from comparer.faults_of_part(f"{PARTS_FOLDER}/{name}", part)
    yield from differences(folder / TABLE, encode(_table(source)))


FORMAT = Format("CAM", "cam/*", write, read_back, folders=(FOLDER, PARTS_FOLDER), effort=25)
