"""offcuts.csv: the leftovers worth keeping, as a stock list, largest first."""

from __future__ import annotations

from collections.abc import Iterator

from sawplan.layout.totals import by_material
from sawplan.model.lengths import decimal
from sawplan.write.formats.format import Source
from sawplan.write.formats.table import Row, table_format
from sawplan.write.text import inert

HEADER = "material,length,width,quantity,cost,thickness,grain,offcut,unit"


def table(source: Source) -> Iterator[Row]:
    job = source.job
    grained = {part.material for part in job.parts if job.grain_of(part) != "none"}
    yield HEADER.split(",")
    for bound, totals in by_material(source.plan, source.layouts):
        material = bound.material
        thickness = decimal(material.thickness, job.unit) if material.thickness else ""
        has_grain = material in grained or any(job.stock[index].has_grain for index in job.stock_for(material))
        for size, count in sorted(totals.offcuts.items(), key=lambda item: -item[0][0] * item[0][1]):
            sides = (decimal(side, job.unit) for side in size)
            yield inert(material.name), *sides, count, "", thickness, "yes" if has_grain else "no", "yes", job.unit


FORMAT = table_format("offcuts.csv", table, is_default=True)
