"""A file as tables. Its kind is known by its content, not its name."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

from sawplan.exchange.contents import SawFile
from sawplan.model.arguments import require_instance
from sawplan.model.errors import ArgumentError, InputError
from sawplan.model.settings import PathOrFile
from sawplan.read.limits import LARGEST_FILE, MOST_ROWS
from sawplan.read.tables.encoding import Decoded, decode
from sawplan.read.tables.json_list import json_tables
from sawplan.read.tables.markdown import markdown_rows
from sawplan.read.tables.saw_file import MARKS, parts_table, saw_file_of
from sawplan.read.tables.table import Edits, Row, Table, cell_of
from sawplan.read.tables.text import Merit, text_table

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
MARKED_WITHIN = 2**16  # bytes


class File:
    """Holds the bytes, as a stream gives them only once and a list is read again with each answer."""

    def __init__(self, name: str, data: bytes, edits: Edits | None = None, is_stream: bool = False) -> None:
        if len(data) > LARGEST_FILE:
            raise too_large(name)
        if not data.strip():
            raise InputError(f"{name} is empty")
        self.name, self.data, self.edits, self.is_stream = name, data, edits or {}, is_stream
        self._saw_files: dict[str | None, SawFile | None] = {}

    @staticmethod
    def of(source: PathOrFile) -> File:
        if not hasattr(source, "read"):
            require_instance("the list", source, str | os.PathLike, "a path, or a file opened with 'rb'")
        name = _name_of(source)
        try:
            if not isinstance(source, str | os.PathLike):
                data = source.read(LARGEST_FILE + 1)
            elif Path(source).stat().st_size > LARGEST_FILE:
                data = None
            else:
                with Path(source).open("rb") as file:
                    data = file.read(LARGEST_FILE + 1)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from error
        if data is None:
            raise too_large(name)
        if isinstance(data, str):
            raise ArgumentError(f"{name} must be opened with 'rb', so that sawplan can tell its encoding")
        return File(name, data, is_stream=not isinstance(source, str | os.PathLike))

    def tables(self, encoding: str | None, merit: Callable[[list[Row]], Merit]) -> tuple[list[Table], Decoded | None]:
        """The tables, and how text was decoded. `merit` rates the first rows as split by some separator."""
        if self.data.startswith(WORKBOOK_MARKS):
            return self._worksheets, None
        decoded = self._decoded(encoding)
        if saw_file := self.saw_file(encoding):
            return [parts_table(saw_file)], decoded
        if (lists := json_tables(decoded.text, self.name)) is not None:
            return lists, decoded
        if (rows := markdown_rows(decoded.text, self.name)) is not None:
            return [Table(rows, f"{decoded.label} Markdown", "|")], decoded
        return [text_table(decoded, self.name, merit)], decoded

    def _decoded(self, encoding: str | None) -> Decoded:
        if max(self.data.count(b"\n"), self.data.count(b"\r")) > MOST_ROWS:
            raise InputError(f"{self.name} has more than the limit of {MOST_ROWS:,} rows")
        return decode(self.data, self.name, encoding)

    def saw_file(self, encoding: str | None) -> SawFile | None:
        """If it is another optimiser's."""
        if encoding not in self._saw_files:
            may_be = not self.data.startswith(WORKBOOK_MARKS) and MARKS.search(self.data, 0, MARKED_WITHIN)
            self._saw_files[encoding] = saw_file_of(self._decoded(encoding).text, self.name) if may_be else None
        return self._saw_files[encoding]

    @cached_property
    def _worksheets(self) -> list[Table]:
        from sawplan.read.tables.workbook import read_workbook

        tables = []
        for name, numbered in read_workbook(self.data, self.name):
            rows = (Row(number, list(map(cell_of, values))) for number, values in numbered)
            tables.append(Table([row for row in rows if any(row.cells)], "a workbook", "", name))
        return tables


def too_large(name: str) -> InputError:
    return InputError(f"{name} is larger than the limit of {LARGEST_FILE >> 20} MB")


def _name_of(source: PathOrFile) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source).encode(errors="replace").decode()
    return "standard input" if getattr(source, "name", "") in ("<stdin>", 0) else "input"
