"""stock-after.csv: the whole stock list once the plan is cut, ready for the next job."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from sawplan.layout.stock_after import Offcuts, stock_after
from sawplan.write.formats.format import Source
from sawplan.write.formats.table import CsvRow, table_format
from sawplan.write.lists import stock_table


def table(source: Source) -> Iterator[CsvRow]:
    job = source.job
    return stock_table(
        stock_after(job, Offcuts(job, source.layouts), source.to_cut), job.unit, job.inventory.other_rows
    )


FORMAT = replace(table_format("stock-after.csv", table), applies=lambda job: job.inventory.is_given)
