"""Some rows under a header of sizes are no parts: totals, spare rows, cabinets, operations, hardware and summaries."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from math import isclose
from statistics import median

from sawplan.model.errors import InputError
from sawplan.model.messages import Flag, compose
from sawplan.read import vocabulary as words
from sawplan.read.apply.prose import is_part_in_prose
from sawplan.read.grid.table import brief, is_error
from sawplan.read.grid.text import ALIGNED
from sawplan.read.limits import LONGEST_CELL
from sawplan.read.mapping import CARRIED
from sawplan.read.measures import try_parse, values
from sawplan.read.records import Reason, Record, Section, Understanding, cells_by_role, rather_sheets
from sawplan.read.vocabulary import fold, tokens

TIMES = ("x", "X", "×", "х", "*")
DESCRIBING = ("material", "thickness")  # A part has these, where a title has not.

_RANGE = re.compile(r"(?:(.+):)?\s*(\d{1,7})(?:\s*-\s*(\d{1,7}))?")


class ChosenRows:
    """The rows of --skip-rows or --keep-rows, such as "2,7-9", or "Base:3" on one worksheet."""

    def __init__(self, setting: str, text: str) -> None:
        self._ranges = []
        for piece in filter(None, map(str.strip, text.split(","))):
            if not (match := _RANGE.fullmatch(piece)):
                raise InputError(compose(Flag(setting), f": {piece!r} is not a row or a range of rows, such as 7-9"))
            self._ranges.append((fold(match[1] or ""), range(int(match[2]), int(match[3] or match[2]) + 1)))

    def __contains__(self, record: Record) -> bool:
        worksheets = ("", fold(record.worksheet))
        return any(worksheet in worksheets and record.row.number in numbers for worksheet, numbers in self._ranges)


def rows_text(records: Sequence[Record], earlier: str = "") -> str:
    """Write some rows as `ChosenRows` reads them."""
    runs: list[tuple[str, int, int]] = []
    for record in records:
        worksheet, number = fold(record.worksheet), record.row.number
        if runs and runs[-1][::2] == (worksheet, number - 1):
            runs[-1] = (worksheet, runs[-1][1], number)
        else:
            runs.append((worksheet, number, number))
    texts = [(f"{name}:" if name else "") + (f"{low}-{high}" if high > low else str(low)) for name, low, high in runs]
    return ",".join(filter(None, [earlier, *texts]))


@lru_cache(maxsize=2**15)
def _says_total(cell: str) -> bool:
    return fold(re.split(r"[\s:：(]", cell.lstrip("*_ "))[0]) in words.TOTALS or fold(cell) in words.TOTALS


def _skip_totals(parts: Sequence[Record]) -> None:
    """Skip the totals. A part may be called "Total", so a row with both sizes must also be the sum of those above."""
    start = 0
    for place, record in enumerate(parts):
        has_sizes, material = record.has_sizes, record("material")
        if has_sizes and material and fold(material) not in words.TOTALS:
            continue
        is_called_total = any(map(_says_total, record.row.filled[:2]))
        is_bare = not any(map(record, ("name", "id", "material", "length", "width")))
        may_be_sum = is_bare or (has_sizes and is_called_total)
        if (is_called_total and not all(record.rough_size)) or (may_be_sum and _is_sum(record, parts[:place], start)):
            record.skip(Reason.TOTAL)
            start = place + 1
    *above, last = parts
    is_unnamed = len(above) > 1 and last.has_sizes and not last("name") and bool(above[-1]("name"))
    sums = (isclose(last.number(side), sum(row.number(side) for row in above)) for side in ("length", "width"))
    if is_unnamed and all(sums):  # A total may have no label at all.
        last.skip(Reason.TOTAL)


def _is_sum(record: Record, above: Sequence[Record], start: int) -> bool:
    """Tell whether a row's quantity or length is the sum of all rows above it, or of those from `start` on."""
    return any(
        abs(record.number(role) - sum(row.number(role) for row in rows if row.verdict == "part")) < 0.01
        for role in ("quantity", "length")
        if record.number(role)
        for rows in (above, above[start:])
    )


def _skip_spare_rows(parts: Sequence[Record]) -> None:
    """Skip a template's spare rows, which keep their defaults. A quantity of 0 is a slip, unless several have it."""

    def is_nil(cell: str) -> bool:
        return cell[:1] in "0-" and (not fold(cell).strip("0") or values([cell]) == [0])

    blank = [record for record in parts if is_nil(record("length")) and is_nil(record("width"))]
    blank = [record for record in blank if is_nil(record("name")) or record.number("name")]
    for record in blank:
        if is_nil(record("quantity")) or (len(blank) > 1 and record("quantity") == "1"):
            record.skip(Reason.TEMPLATE)
    unwanted = [record for record in parts if record("quantity") == "0" and record.verdict == "part"]
    for record in unwanted if 1 < len(unwanted) < len(parts) else ():
        record.skip(Reason.NONE_WANTED)


def _blocks(section: Section) -> Iterator[list[Record]]:
    """Yield the runs of parts that have no blank line, line of text or total between them."""
    block: list[Record] = []
    for record in section.records:
        if block and (record.follows_break or record.reason == Reason.TOTAL):
            yield block
            block = []
        if record.verdict == "part":
            block.append(record)
    if block:
        yield block


class _Usual:
    """What the parts of a table have, to tell other rows by."""

    def __init__(self, parts: Sequence[Record]) -> None:
        self.sized = sized = rather_sheets([record for record in parts if record.has_sizes])
        self.is_described = any(2 * sum(bool(record(role)) for record in sized) > len(sized) for role in DESCRIBING)

    @cached_property
    def materials(self) -> set[str]:
        return {fold(record("material")) for record in self.sized} - {""}

    @cached_property
    def num_filled(self) -> float:
        return median(len(record.row.filled) for record in self.sized)

    def could_be(self, record: Record) -> bool:
        """Tell whether a row could be a part whose sizes are damaged."""
        sides, filled = (record("length"), record("width")), record.row.filled
        is_full = len(filled) >= self.num_filled - any(map(try_parse, sides)) and filled[0] == record.row.cells[0]
        return is_full or fold(record("material")) in self.materials or any(map(is_error, sides))


def _is_not_applicable(cell: str) -> bool:
    return bool(cell) and (not fold(cell) or fold(cell) in words.NOT_APPLICABLE)


def _reason_without_sizes(record: Record, usual: _Usual, is_first: bool, is_last: bool) -> Reason | None:
    """Tell what a row without sizes is. Return None if it is a part with a fault."""
    sides, material = (record("length"), record("width")), fold(record("material"))
    name = f"{record('name')} {record('id')}"
    if any(map(is_error, sides)):
        return None
    if all(map(is_error, record.row.filled)):
        return Reason.SUMMARY
    if words.HARDWARE_WORDS.occur_in(name) and material not in usual.materials:
        return Reason.HARDWARE
    if material in words.NOT_PANELS:
        return Reason.NOT_PANEL
    if _is_not_applicable(sides[0]) and (_is_not_applicable(sides[1]) or "size" in record.columns.places):
        return Reason.NO_SIZES
    if any(sides):
        return None
    is_described = any(map(record, DESCRIBING))
    is_cabinet = words.CABINET_WORDS.occur_in(name) or not record("quantity")
    is_cabinet |= usual.is_described and (is_first or record("quantity") == "1")
    if is_cabinet and not is_described and not is_last:
        return Reason.CABINET_TITLE
    is_other_material = usual.materials and record("material") and material not in usual.materials
    return Reason.NO_SIZES if is_other_material or not (is_described or record("quantity")) else None


def _skip_rows_without_sizes(section: Section, usual: _Usual) -> None:
    last = max((record.row.number for record in section.parts if record.has_sizes), default=-1)
    for block in list(_blocks(section)):
        is_summary = block[0].row.number > last and not any(map(usual.could_be, block))
        for record in block:
            if is_summary:
                record.skip(Reason.SUMMARY)
            elif record.has_sizes:
                continue
            elif reason := _reason_without_sizes(record, usual, record is block[0], record.row.number > last):
                record.skip(reason, brief(record("material")) if reason == Reason.NOT_PANEL else "")


def _refuse_misshapen(section: Section) -> None:
    columns, parts = section.columns, section.parts
    width = len(columns.titles)
    used = [column for role, column in columns.places.items() if role not in ("note", "room", "cabinet", *CARRIED)]

    def shape(record: Record) -> list[bool]:
        return [bool(try_parse(cell)) for cell in record.row.cells[:width]]

    sound = [shape(record) for record in parts[:200] if len(record.row.cells) == width]
    for record in parts:
        cells = record.row.cells
        if section.separator == "," and len(cells) > width and (any(cells[width:]) or sound):
            # Commas in a last column of remarks do no harm.
            is_remark = width - 1 not in used and all(cell and not try_parse(cell) for cell in cells[width - 1 :])
            if not is_remark or (sound and shape(record) not in sound):
                fault = "it has more cells than the header; a decimal comma or a comma in a name needs quotation marks"
                record.refuse(Reason.MISSHAPEN, fault)
        elif section.separator in (ALIGNED, " ") and len(cells) != width:
            record.refuse(Reason.MISSHAPEN, f"spaces part it into {len(cells)} cells, the header into {width}")
        elif max(map(len, cells)) > LONGEST_CELL and any(
            len(record.row.cell(column)) > LONGEST_CELL for column in used
        ):
            record.refuse(Reason.BAD_CELL, f"a cell is longer than the limit of {LONGEST_CELL:,} characters")


def skip_other_rows(understanding: Understanding) -> None:
    sections = [section for section in understanding.sections if section.parts]
    for section in sections:
        _skip_totals(section.parts)
        if not understanding.mapping.is_stock:
            _skip_spare_rows(section.parts)
        for record in section.parts if section.columns.times_sign is not None else ():
            if record.row.cell(section.columns.times_sign) not in TIMES:
                record.skip(Reason.DETAIL if record("name") or record("length") else Reason.SUMMARY)
    lacking = [section for section in sections if not all(record.has_sizes for record in section.parts)]
    usual = {columns: _Usual(parts) for columns, parts in understanding.by_columns().items()} if lacking else {}
    for section in lacking:
        if usual[section.columns].sized:
            _skip_rows_without_sizes(section, usual[section.columns])
    for section in sections:
        _refuse_misshapen(section)


def skip_outer_sizes(understanding: Understanding) -> None:
    """Skip a row that has a depth for a thickness, or that has no material and is called a number or a cabinet."""
    for usual in map(_Usual, understanding.by_columns().values()):
        thicknesses = [record("thickness") for record in usual.sized]
        numbers = {text: sum(values([text])) for text in set(thicknesses)}
        thin = median([numbers[text] for text in thicknesses] or [0])
        deep = {text for text, number in numbers.items() if number > max(100, min(200, 4 * thin))}
        deep |= {text for text, number in numbers.items() if number > 8 * thin > 0 and not re.search("mm|мм", text)}
        first = usual.sized[:50]
        has_numbers_as_names = 2 * sum(bool(record.number("name")) for record in first) > len(first)
        for record, thickness in zip(usual.sized, thicknesses, strict=True):
            if thickness in deep:
                long, short = record.rough_size
                is_outer = short > 4 * thin and numbers[thickness] > long / 8
            elif usual.is_described and not thickness and not record("material"):
                is_numbered = record.number("name") and not has_numbers_as_names and not record("quantity")
                called = [word for word in tokens(record("name")) if not word.isdigit() and word not in words.UNITS]
                is_outer = bool(is_numbered or (called and called[-1] in words.CABINET_WORDS))
            else:
                continue
            if is_outer and not record.is_kept and not record.is_bar:
                record.skip(Reason.OUTER_SIZE)


def overrule(understanding: Understanding) -> None:
    """Leave out the rows and take back the rows that the user has named."""
    mapping = understanding.mapping
    skipped, kept = ChosenRows("skip_rows", mapping.skip_rows), ChosenRows("keep_rows", mapping.keep_rows)
    columns = next(table.columns for table in mapping.tables if table.columns.has_sizes)
    for section in understanding.sections if mapping.skip_rows or mapping.keep_rows else ():
        columns = section.columns if section.columns.has_sizes else columns
        for record in section.records:
            if record.verdict != "header" and record in skipped:
                record.skip(Reason.BY_USER)
            elif record in kept and is_part_in_prose(record):
                record.is_kept = True
            elif record.verdict != "header" and record in kept:
                record.take_back()
                record.columns, record.cells, record.is_kept = columns, cells_by_role(record.row, columns), True
                record.kind = "sheet" if record("width") else record.kind
