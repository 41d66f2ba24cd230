"""Rows that are not parts: totals, spare rows, cabinets' titles, assemblies, operations, hardware and summaries."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from statistics import median

from sawplan.model.errors import InputError
from sawplan.model.messages import Flag, compose
from sawplan.read import vocabulary as words
from sawplan.read.limits import LONGEST_CELL
from sawplan.read.measures import try_parse
from sawplan.read.tables.table import is_error
from sawplan.read.tables.text import ALIGNED
from sawplan.read.understanding.columns import Columns
from sawplan.read.understanding.data import (
    Record,
    Section,
    Understanding,
    brief,
    column_cells,
    rather_sheets,
    with_sizes,
)
from sawplan.read.understanding.outline.header_rows import BY
from sawplan.read.understanding.reasons import Reason
from sawplan.read.vocabulary import fold, tokens

DESCRIBING = ("material", "thickness")  # a part has these, where a title has not

_RANGE = re.compile(r"(?:(.+):)?\s*(\d{1,7})(?:\s*-\s*(\d{1,7}))?")


class Chosen:
    """The rows of --skip-rows or --keep-rows: "2,7-9", or "Base:3" on one worksheet."""

    def __init__(self, name: str, text: str) -> None:
        self._ranges = []
        for piece in filter(None, map(str.strip, str(text).split(","))):
            if not (match := _RANGE.fullmatch(piece)):
                raise InputError(compose(Flag(name), f": {piece!r} is not a row or a range of rows, such as 7-9"))
            self._ranges.append((fold(match[1] or ""), range(int(match[2]), int(match[3] or match[2]) + 1)))

    def __contains__(self, record: Record) -> bool:
        own = ("", fold(record.worksheet))
        return any(worksheet in own and record.row.number in numbers for worksheet, numbers in self._ranges)


def rows_text(records: Sequence[Record], earlier: str = "") -> str:
    """As `Chosen` reads it."""
    runs: list[tuple[str, int, int]] = []
    for record in records:
        worksheet, number = fold(record.worksheet), record.row.number
        name, low, high = runs[-1] if runs else (None, 0, 0)
        if name == worksheet and high + 1 == number:
            runs[-1] = (worksheet, low, number)
        else:
            runs.append((worksheet, number, number))
    texts = [(f"{name}:" if name else "") + (f"{low}-{high}" if high > low else str(low)) for name, low, high in runs]
    return ",".join(filter(None, [earlier, *texts]))


def is_called_total(record: Record) -> bool:
    return any(map(_says_total, record.row.filled[:2]))


@lru_cache(maxsize=2**15)
def _says_total(cell: str) -> bool:
    return fold(re.split(r"[\s:：(]", cell.lstrip("*_ "))[0]) in words.TOTALS or fold(cell) in words.TOTALS


def _skip_totals(section: Section) -> None:
    """A part may be called "Total", so a row with both sizes must also be the sum of those above."""
    parts = section.parts
    start, sized = 0, set(with_sizes(parts))
    for at, (record, material) in enumerate(zip(parts, column_cells(parts, "material"), strict=True)):
        has_material = material and fold(material) not in words.TOTALS
        if record in sized and (has_material or not is_called_total(record)):
            continue
        is_bare = not any(record(name) for name in ("name", "id", "material", "length", "width"))
        is_total = is_called_total(record) and not (record.number("length") and record.number("width"))
        if is_total or ((is_bare or record.has_sizes) and _is_sum(record, parts[:at], parts[start:at])):
            record.skip(Reason.TOTAL)
            start = at + 1


def _is_sum(record: Record, *above: Sequence[Record]) -> bool:
    for name in ("quantity", "length"):
        sums = (sum(each.number(name) or 0 for each in rows if each.verdict == "part") for rows in above)
        if (value := record.number(name)) and any(abs(value - total) < 0.01 for total in sums):
            return True
    return False


def _skip_unused_rows(parts: Sequence[Record]) -> None:
    """A template's spare rows keep their numbers and defaults. A quantity of 0 is a slip, unless several have it."""

    def is_nil(record: Record, name: str) -> bool:
        cell = record(name)
        return cell[:1] in "0-" and (not fold(cell).strip("0") or record.number(name) == 0)

    small = [own for own, length in zip(parts, column_cells(parts, "length"), strict=True) if length[:1] in "0-"]
    blank = [r for r in small if is_nil(r, "length") and is_nil(r, "width") and (is_nil(r, "name") or r.number("name"))]
    for record in blank:
        if is_nil(record, "quantity") or (len(blank) > 1 and record("quantity") == "1"):
            record.skip(Reason.TEMPLATE)
    quantities = zip(parts, column_cells(parts, "quantity"), strict=True)
    unwanted = [record for record, quantity in quantities if quantity == "0" and record.verdict == "part"]
    for record in unwanted if 1 < len(unwanted) < len(parts) else ():
        record.skip(Reason.NONE_WANTED)


def _blocks(parts: Sequence[Record], section: Section) -> Iterator[list[Record]]:
    """Rows with no blank line, line of text or total between them."""
    block: list[Record] = []
    own = set(parts)
    for record in section.records:
        if block and (record.follows_break or record.reason == Reason.TOTAL):
            yield block
            block = []
        if record in own:
            block.append(record)
    if block:
        yield block


class _Usual:
    """What the parts of a table have, to tell other rows by."""

    def __init__(self, sized: Sequence[Record]) -> None:
        self.sized = sized
        self.materials = set(map(fold, set(column_cells(sized, "material")))) - {""}
        self.fields = [name for name in DESCRIBING if 2 * sum(map(bool, column_cells(sized, name))) > len(sized)]

    @cached_property
    def num_filled(self) -> float:
        return median(len(record.row.filled) for record in self.sized)

    def could_be(self, record: Record) -> bool:
        """A part whose sizes are damaged."""
        has_a_size = any(map(try_parse, (record("length"), record("width"))))
        is_full = len(record.row.filled) >= self.num_filled - has_a_size and record.row.filled[0] == record.row.cells[0]
        return (
            is_full
            or fold(record("material")) in self.materials
            or any(map(is_error, (record("length"), record("width"))))
        )


def _is_not_applicable(cell: str) -> bool:
    return bool(cell) and (not fold(cell) or fold(cell) in words.NOT_APPLICABLE)


def _reason_without_sizes(record: Record, usual: _Usual, is_first: bool, is_last: bool) -> Reason | None:
    """None if it is a part with a fault."""
    sides = (record("length"), record("width"))
    name = f"{record('name')} {record('id')}"
    if any(map(is_error, sides)):
        return None
    if all(is_error(cell) for cell in record.row.filled):
        return Reason.SUMMARY
    if words.HARDWARE_WORDS.occur_in(name) and fold(record("material")) not in usual.materials:
        return Reason.HARDWARE
    if fold(record("material")) in words.NOT_PANELS:
        return Reason.NOT_PANEL
    if _is_not_applicable(sides[0]) and (_is_not_applicable(sides[1]) or "size" in record.columns.at):
        return Reason.NO_SIZES
    if any(sides):
        return None
    is_undescribed = not any(record(field) for field in DESCRIBING)
    is_cabinet = words.CABINET_WORDS.occur_in(name) or not record("quantity")
    if is_undescribed and not is_last and (is_cabinet or (usual.fields and (is_first or record("quantity") == "1"))):
        return Reason.CABINET_TITLE
    is_other_material = usual.materials and record("material") and fold(record("material")) not in usual.materials
    return Reason.NO_SIZES if is_other_material or (is_undescribed and not record("quantity")) else None


def _skip_rows_without_sizes(section: Section, usual: _Usual) -> None:
    parts = section.parts
    last = max((at for at, record in enumerate(parts) if record.has_sizes), default=-1)
    position = {record: at for at, record in enumerate(parts)}
    for block in _blocks(parts, section):
        if position[block[0]] > last and not any(map(usual.could_be, block)):
            for record in block:
                record.skip(Reason.SUMMARY)
        for record in block:
            if record.verdict == "part" and not record.has_sizes:
                reason = _reason_without_sizes(record, usual, record is block[0], position[record] > last)
                if reason:
                    record.skip(reason, brief(record("material")) if reason == Reason.NOT_PANEL else "")


def _skip_outer_sizes(usual: _Usual) -> None:
    """A row that has a depth for a thickness; or one that has no material, and a number or a cabinet for a name."""
    sized = usual.sized
    cells = column_cells(sized, "thickness")
    thicknesses = {text: measure.rough for text in set(cells) if (measure := try_parse(text))}
    thin = median([thicknesses.get(text, 0) for text in cells])
    deep = {
        text
        for text, value in thicknesses.items()
        if (value > 8 * thin > 0 and not re.search("mm|мм", text)) or value > max(100, min(200, 4 * thin))
    }
    has_numbers_as_names = 2 * sum(bool(try_parse(record("name"))) for record in sized[:50]) > len(sized[:50])
    for record, thickness, material in zip(sized, cells, column_cells(sized, "material"), strict=True):
        if record.is_kept or record.is_bar:
            continue
        if thickness in deep:
            sides = [record.number("length") or 0, record.number("width") or 0]
            if min(sides) > 4 * thin and thicknesses[thickness] > max(sides) / 8:
                record.skip(Reason.OUTER_SIZE)
        elif usual.fields and not thickness and not material:
            name = record("name")
            is_numbered = try_parse(name) and not has_numbers_as_names and not record("quantity")
            called = [word for word in tokens(name) if not word.isdigit() and word not in words.UNITS]
            if is_numbered or (called and called[-1] in words.CABINET_WORDS):
                record.skip(Reason.OUTER_SIZE)


def _refuse_misshapen(section: Section) -> None:
    columns, parts = section.columns, section.parts
    width, used = len(columns.titles), list(columns.at.values())
    extras = Counter(len(record.row.cells) - width for record in parts)

    def shape(record: Record) -> list[bool]:
        return [bool(try_parse(cell)) for cell in record.row.cells[:width]]

    sound = [shape(record) for record in parts[:200] if len(record.row.cells) == width]
    for record in parts:
        cells = record.row.cells
        extra = len(cells) - width
        if section.separator == "," and extra > 0 and (any(cells[-extra:]) or extras[0]):
            # Commas in a last column of remarks do no harm.
            is_remark = not columns.role(width - 1) and all(cell and not try_parse(cell) for cell in cells[width - 1 :])
            if not (is_remark and (shape(record) in sound or not sound)):
                record.refuse(
                    Reason.MISSHAPEN,
                    "it has more cells than the header; a decimal comma or a comma in a name needs quotation marks",
                )
        elif section.separator in (ALIGNED, " ") and extra:
            record.refuse(Reason.MISSHAPEN, f"spaces part it into {len(cells)} cells, the header into {width}")
        elif max(map(len, cells)) > LONGEST_CELL and any(len(record.row.cell(at)) > LONGEST_CELL for at in used):
            record.refuse(Reason.BAD_CELL, f"a cell is longer than the limit of {LONGEST_CELL:,} characters")


def _usual_of(understanding: Understanding) -> dict[Columns, _Usual]:
    sized = {columns: with_sizes(parts) for columns, parts in understanding.by_columns().items()}
    return {columns: _Usual(rather_sheets(own)) for columns, own in sized.items() if own}


def sort_rows(understanding: Understanding) -> None:
    """Give each row under a header of sizes its verdict, as far as it can be told without reading its values."""
    sections = [section for section in understanding.sections if section.parts]
    for section in sections:
        _skip_totals(section)
        if not understanding.is_stock:
            _skip_unused_rows(section.parts)
        if (by := section.columns.by) is not None:
            for record in section.parts:
                is_sum = not record("name") and not record("length")
                if record.row.cell(by) not in BY:
                    record.skip(Reason.SUMMARY if is_sum else Reason.DETAIL)
    lacking = [section for section in sections if len(with_sizes(section.parts)) < len(section.parts)]
    usual = _usual_of(understanding) if lacking else {}
    for section in sections:
        if section.columns in usual and section in lacking:
            _skip_rows_without_sizes(section, usual[section.columns])
        _refuse_misshapen(section)


def skip_assemblies(understanding: Understanding) -> None:
    """Only the roles tell which of three sides is the thickness."""
    for usual in _usual_of(understanding).values():
        _skip_outer_sizes(usual)


def overrule(understanding: Understanding) -> None:
    reading = understanding.settings
    skipped, kept = Chosen("skip_rows", reading.skip_rows), Chosen("keep_rows", reading.keep_rows)
    columns = next((section.columns for section in understanding.sections if section.columns.has_sizes), None)
    for section in understanding.sections if reading.skip_rows or reading.keep_rows else ():
        columns = section.columns if section.columns.has_sizes else columns
        for record in section.records:
            if record.verdict != "header" and record in skipped:
                record.skip(Reason.BY_USER)
            elif record.verdict != "header" and record in kept and columns:
                record.take_back()
                record.columns, record.is_kept = columns, True
                record.kind = "sheet" if record("width") else record.kind
