"""What the CSV files share. Numbers are decimals in the job's unit."""

from __future__ import annotations

import codecs
import csv
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import zip_longest
from pathlib import Path

from sawplan.write.formats.format import Files, Format, Source

CsvRow = Sequence[object]
CsvTable = Callable[[Source], Iterable[CsvRow]]  # the header, then the rows


def encode(rows: Iterable[CsvRow]) -> bytes:
    buffer = io.BytesIO()  # a StringIO would take four times the memory
    with io.TextIOWrapper(buffer, "utf-8", errors="replace", newline="") as text:
        csv.writer(text).writerows(rows)
        text.flush()
        data = buffer.getvalue()
    # Excel needs the mark to read anything but ASCII; other programs are happier without it.
    return data if data.isascii() else codecs.BOM_UTF8 + data


def _rows(data: bytes) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(data.decode("utf-8-sig", errors="replace"), newline=None))


def differences(path: Path, wanted: bytes) -> Iterator[str]:
    try:
        for number, (row, expected) in enumerate(zip_longest(_rows(path.read_bytes()), _rows(wanted)), 1):
            if row != expected:
                yield f"{path.name}, row {number}: it is not as in the plan"
                return
    except (OSError, csv.Error) as error:
        yield f"{path.name} cannot be read: {getattr(error, 'strerror', error)}"


def table_format(file: str, table: CsvTable, is_checked: bool = False) -> Format:
    def write(source: Source) -> Files:
        return [(file, encode(table(source)))]

    def read_back(source: Source, folder: Path) -> Iterator[str]:
        return differences(folder / file, encode(table(source)))

    return Format(file, file, write, read_back if is_checked else None)
