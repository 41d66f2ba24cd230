"""calamine returns some cells as empty: errors, formulas with no saved value, and the merged cells of an ods."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring, iterparse

from sawplan.read.grid.table import NO_SAVED_VALUE, is_error
from sawplan.read.limits import MOST_COLUMNS, MOST_ROWS

ErrorCell = tuple[str, int, int, str]  # It has the worksheet, the row and the column from 0, and the text.

OTHER_ERROR = "#ERROR!"


def ods_content(data: bytes) -> bytes:
    """Return the XML that holds the cells of an ods file, or nothing for a workbook of another format."""
    if not data.startswith(b"PK"):
        return b""
    archive = zipfile.ZipFile(io.BytesIO(data))
    return archive.read("content.xml") if "content.xml" in archive.namelist() else b""


def error_cells(data: bytes) -> Iterator[ErrorCell]:
    if not data.startswith(b"PK"):
        return _in_xls(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if "xl/workbook.xml" in archive.namelist():
        return _in_xlsx(archive)
    return _in_ods(ods_content(data))


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _in_xls(data: bytes) -> Iterator[ErrorCell]:
    import xlrd

    for sheet in xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True).sheets():
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    yield sheet.name, row, column, xlrd.error_text_from_code.get(cell.value, OTHER_ERROR)


def _in_xlsx(archive: zipfile.ZipFile) -> Iterator[ErrorCell]:
    targets = {
        link.get("Id"): link.get("Target", "") for link in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        about = _attributes(sheet)
        path = posixpath.normpath(posixpath.join("/xl", targets.get(about.get("id"), ""))).lstrip("/")
        xml = archive.read(path) if path in archive.namelist() else b""
        if re.search(rb"""t=["']e["']|[<:]f[ >/]""", xml):
            yield from ((about["name"], *cell) for cell in _in_xlsx_sheet(xml))


def _in_xlsx_sheet(xml: bytes) -> Iterator[tuple[int, int, str]]:
    row = -1
    for _, element in iterparse(io.BytesIO(xml)):
        if _local(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            letters = cell.get("r", "").rstrip("0123456789")
            column = (
                sum(26**power * (ord(letter) - 64) for power, letter in enumerate(letters[::-1])) - 1
                if letters
                else column + 1
            )
            value = cell.findtext("{*}v")
            is_empty_text = value == "" and cell.get("t") == "str"
            if cell.get("t") == "e":
                yield row, column, value if value and is_error(value) else OTHER_ERROR
            elif cell.find("{*}f") is not None and not value and not is_empty_text and cell.find("{*}is") is None:
                yield row, column, NO_SAVED_VALUE
        element.clear()


def _ods_cells(xml: bytes) -> Iterator[tuple[str, range, range, Element]]:
    """Yield each cell with its worksheet, and the rows and columns in which it is repeated."""
    name, row = "", 0
    for event, element in iterparse(io.BytesIO(xml), ("start", "end")):
        kind = _local(element.tag)
        if (event, kind) == ("start", "table"):
            name, row = _attributes(element).get("name", ""), 0
        elif (event, kind) == ("end", "table-row"):
            below, column = row + int(_attributes(element).get("number-rows-repeated", 1)), 0
            for cell in element:
                right = column + int(_attributes(cell).get("number-columns-repeated", 1))
                yield name, range(row, min(below, MOST_ROWS)), range(column, min(right, MOST_COLUMNS)), cell
                column = right
            row = below
            element.clear()


def _in_ods(xml: bytes) -> Iterator[ErrorCell]:
    for name, rows, columns, cell in _ods_cells(xml) if b"formula" in xml else ():
        about, text = _attributes(cell), "".join(cell.itertext())
        if "formula" in about and (is_error(text) or (not len(cell) and "value-type" not in about)):
            yield from ((name, row, column, text or NO_SAVED_VALUE) for row in rows for column in columns)


def ods_merges(xml: bytes) -> Iterator[tuple[str, int, int, int]]:
    """Yield the worksheet, first row, column and last row of each cell of an ods that is merged downwards."""
    for name, rows, columns, cell in _ods_cells(xml) if b"rows-spanned" in xml else ():
        if (span := int(_attributes(cell).get("number-rows-spanned", 1))) > 1:
            yield name, rows.start, columns.start, rows.start + span - 1
