"""offcuts.csv: the leftovers worth keeping, as a stock list, largest first."""

from __future__ import annotations

from collections.abc import Iterator

from sawplan.layout.stock_after import offcuts_left
from sawplan.write.formats.format import Source
from sawplan.write.formats.table import CsvRow, table_format
from sawplan.write.lists import stock_table


def table(source: Source) -> Iterator[CsvRow]:
    return stock_table(offcuts_left(source.job, source.layouts), source.job.unit)


FORMAT = table_format("offcuts.csv", table)
