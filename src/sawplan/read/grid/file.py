"""A file as tables. Its kind is known by its content, and not by its name."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, cast

from sawplan.exchange.contents import SawFile
from sawplan.model.arguments import require_instance
from sawplan.model.errors import ArgumentError, InputError
from sawplan.model.messages import Flag, compose
from sawplan.model.settings import PathOrFile
from sawplan.read.cad.drawings import Drawings, with_drawn_sizes, with_size_columns
from sawplan.read.grid.freehand import freehand_tables
from sawplan.read.grid.json_list import json_tables
from sawplan.read.grid.markdown import markdown_tables
from sawplan.read.grid.saw_file import MARKS, parts_table, saw_file_of
from sawplan.read.grid.table import Edits, Table
from sawplan.read.grid.text import text_table
from sawplan.read.limits import LARGEST_FILE, MOST_ROWS

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
BYTE_ORDER_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
T = TypeVar("T")

MARKED_WITHIN = 2**16  # A saw file shows its kind within so many bytes.
FREEHAND = "\n"  # This stands for the separator of a list that has a part to a line.


class Decoded(NamedTuple):
    text: str
    encoding: str  # This is its name for people.


def decode(data: bytes, name: str, encoding: str | None) -> Decoded:
    """Turn bytes into text. A file that starts with a byte order mark states its own encoding."""
    import chardet  # It is slow to import.

    if not encoding or data.startswith(BYTE_ORDER_MARKS):
        content = data.rstrip(b"\x1a\0")  # Old programs end a file with these.
        options: dict[str, Any] = {"compat_names": False, "exclude_encodings": ["hz", "utf-7"]}
        encoding = chardet.detect(content, max_bytes=len(data) + 1, **options)["encoding"]
    if not encoding:
        raise InputError(f"{name} is not a cut list: it is neither text nor an xlsx, xls or ods workbook")
    label = re.sub("ASCII|UTF-8-SIG", "UTF-8", encoding.upper()).replace("CP125", "Windows-125")
    try:
        text = data.decode(encoding).replace("\ufeff", "").rstrip("\x1a\0")
        text.encode()  # Some codecs let lone surrogates through.
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        fault = f"{name}, row {row}: the text is not valid {label}; the file may be damaged, or need another "
        raise InputError(compose(fault, Flag("encoding"))) from error
    return Decoded(text, label)


class File:
    """A list's bytes, with its drawings and any cells that were typed over on the page. It is split only once."""

    def __init__(
        self,
        name: str,
        data: bytes,
        edits: Edits | None = None,
        is_stream: bool = False,
        drawings: Drawings | None = None,
    ) -> None:
        if len(data) > LARGEST_FILE:
            raise too_large(name)
        if not data.strip():
            raise InputError(f"{name} is empty")
        self.name, self.data, self.edits, self.is_stream = name, data, edits or {}, is_stream
        self.drawings = drawings or Drawings()
        self._results: dict[object, Any] = {}

    @staticmethod
    def of(source: PathOrFile) -> File:
        if not hasattr(source, "read"):
            require_instance("the list", source, str | os.PathLike, "a path, or a file opened with 'rb'")
        name = _name_of(source)
        try:
            if isinstance(source, str | os.PathLike):
                with Path(source).open("rb") as file:
                    data = file.read(LARGEST_FILE + 1)
            else:
                data = source.read(LARGEST_FILE + 1)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot read {name}: {getattr(error, 'strerror', None) or error}") from error
        if isinstance(data, str):
            raise ArgumentError(f"{name} must be opened with 'rb', so that sawplan can tell its encoding")
        if isinstance(source, str | os.PathLike):
            return File(name, data, drawings=Drawings(folder=Path(source).parent))
        return File(name, data, is_stream=True)

    @property
    def is_utf8(self) -> bool:
        return self.data.decode(errors="ignore").encode() == self.data

    def _once(self, work: Callable[..., T], *arguments: str | None) -> T:
        key = (work.__name__, *arguments)
        if key not in self._results:
            self._results[key] = work(*arguments)
        return cast(T, self._results[key])

    def decoded(self, encoding: str | None) -> Decoded:
        return self._once(self._decode, encoding)

    def saw_file(self, encoding: str | None) -> SawFile | None:
        """Return the file's contents if another optimiser wrote it."""
        if self.data.startswith(WORKBOOK_MARKS) or not MARKS.search(self.data, 0, MARKED_WITHIN):
            return None
        return self._once(saw_file_of, self.decoded(encoding).text, self.name)

    def tables(self, encoding: str | None, separator: str = "") -> list[Table]:
        """Return the file's tables. Plain text has none until it is given a separator."""
        return self._once(self._edited_tables, encoding, separator)

    def _decode(self, encoding: str | None) -> Decoded:
        if max(self.data.count(b"\n"), self.data.count(b"\r")) > MOST_ROWS:
            raise InputError(f"{self.name} has more than the limit of {MOST_ROWS:,} rows")
        return decode(self.data, self.name, encoding)

    def _edited_tables(self, encoding: str | None, separator: str) -> list[Table]:
        tables = (with_size_columns(table, self.drawings) for table in self._tables(encoding, separator))
        return [with_drawn_sizes(table.edited(self.edits.get(table.worksheet, {})), self.drawings) for table in tables]

    def _tables(self, encoding: str | None, separator: str) -> list[Table]:
        if self.data.startswith(WORKBOOK_MARKS):
            from sawplan.read.grid.workbook import workbook_tables

            return workbook_tables(self.data, self.name)
        text, label = self.decoded(encoding)
        if separator == FREEHAND:
            return freehand_tables(text, label)
        if separator:
            return [text_table(text, label, separator, self.name)]
        if saw_file := self.saw_file(encoding):
            return [parts_table(saw_file)]
        return json_tables(text, self.name) or markdown_tables(text, label, self.name)


def too_large(name: str) -> InputError:
    return InputError(f"{name} is larger than the limit of {LARGEST_FILE >> 20} MB")


def _name_of(source: PathOrFile) -> str:
    if isinstance(source, str | os.PathLike):
        return os.fspath(source).encode(errors="replace").decode()
    return "standard input" if getattr(source, "name", "") in ("<stdin>", 0) else "input"
