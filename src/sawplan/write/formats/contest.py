"""contest.csv: the result table of the 2022 Huawei Cup, problem B."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from sawplan.write.formats import placements
from sawplan.write.formats.format import Source
from sawplan.write.formats.table import CsvRow, table_format

# The columns of placements.csv that it has, in its order
TITLES = {
    "batch": "批次序号",
    "material": "原片材质",
    "sheet": "原片序号",
    "part_id": "产品id",
    "x": "产品x坐标",
    "y": "产品y坐标",
    "x_length": "产品x方向长度",
    "y_length": "产品y方向长度",
}


def table(source: Source) -> Iterator[CsvRow]:
    rows = placements.table(replace(source, layouts=[own for own in source.layouts if not own.sheet.material.is_bar]))
    header = next(rows)
    names = [name for name in TITLES if name != "batch" or source.job.has_batches]
    columns = list(map(header.index, names))
    yield [TITLES[name] for name in names]
    yield from ([row[at] for at in columns] for row in rows)


FORMAT = replace(table_format("contest.csv", table), applies=lambda job: job.has_sheets)
