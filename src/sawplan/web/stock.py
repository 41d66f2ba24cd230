"""The stock as rows of text, to and from a stock list."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.lengths import Unit
from sawplan.model.options import Reading
from sawplan.model.stock import Stock
from sawplan.read.job.stock_list import StockList
from sawplan.read.tables.source import File
from sawplan.read.tables.table import clean
from sawplan.write.formats.table import encode
from sawplan.write.lists import STOCK_HEADER, stock_table
from sawplan.write.text import inert

Rows = list[dict[str, str]]


def rows_of(stock: Sequence[Stock], unit: Unit) -> Rows:
    header, *rows = stock_table(stock, unit)
    return [dict(zip(map(clean, header), map(clean, row), strict=True)) for row in rows]


def stock_file(rows: Rows) -> bytes:
    """A row that has no size yet stays empty."""
    rows = [row if row.get("length") or row.get("width") else {} for row in rows]
    titles = list(dict.fromkeys([*STOCK_HEADER, *(title for row in rows for title in row)]))
    return encode([list(map(inert, titles)), *([inert(row.get(title, "")) for title in titles] for row in rows)])


def read_rows(source: File, unit: Unit) -> Rows:
    listed = StockList(source, Reading(), unit)
    if listed.questions:
        raise InputError(f"{listed.questions[0].text} Mend the file, or type its rows.")
    return rows_of(listed.rack().rows, unit)


def unlisted_rows(job: Job) -> Rows:
    """For each material that is cut from the usual sheet, a row that says so."""
    usual = [(job.stock[at], material) for material in job.materials for at in job.stock_for(material)]
    return rows_of(
        [replace(stock, material=material) for stock, material in usual if stock.listed_at is None], job.unit
    )
