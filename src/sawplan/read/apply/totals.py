"""Where a list states its own totals, they are compared with the parts that were read."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from sawplan.model.lengths import SQUARE_METRE, TICKS
from sawplan.model.parts import tally
from sawplan.read import evidence
from sawplan.read import vocabulary as words
from sawplan.read.headers import hints
from sawplan.read.measures import count_text, values
from sawplan.read.records import Reason, Record, Understanding
from sawplan.read.vocabulary import HEADERS, fold, tokens

AREA_SLACK = 0.02  # This allows for rounding, and for banding that is taken off.
MOST_COMPARED = 30  # So many lines from each end of a list may state a total.
_PIECES = {*words.PIECES, *HEADERS["quantity"], *words.PARTS} - words.STOCK_SHEETS
_FILLERS = {"of", "number", "no", "cut", "in", "de", "der"}
_AREA_UNITS = dict.fromkeys(("m2", "sqm", "м2"), SQUARE_METRE) | dict.fromkeys(("sqft", "ft2"), TICKS["ft"] ** 2)


def _scopes(understanding: Understanding, total: Record) -> Iterator[list[Record]]:
    """Yield the rows that a total could be of: all, a run of those above or below it, or those of one material."""
    records = understanding.records(None)
    rows = [record for record in records if record.has_sizes and record.reason != Reason.TOTAL]
    yield rows
    place, counted_rows = records.index(total), set(rows)
    for side in (reversed(records[:place]), records[place + 1 :]):
        run: list[Record] = []
        for record in side:
            if record in counted_rows:
                run.append(record)
            if run and (record not in counted_rows or record.follows_break):
                yield run
        yield run
    for role in ("material", "thickness"):
        for cell in {record(role) for record in rows[:2000]}:
            yield [record for record in rows if record(role) == cell]


def _counts(rows: Sequence[Record]) -> set[float]:
    """Return the ways to count some rows. A list's own total may count rows, and may include hardware."""
    parts = [record.part for record in rows if record.part]
    written = sum(record.number("quantity") or 1 for record in rows if record.reason != Reason.NONE_WANTED)
    of_parts = sum(record.number("quantity") or 1 for record in rows if record.part)
    of_sheets = sum(part.quantity for part in parts if not part.material.is_bar)
    return {sum(part.quantity for part in parts), of_sheets, written, of_parts, len(parts)}


def _words_in(text: str) -> set[str]:
    return {word for word in tokens(text) if not word.isdigit()}


def _stated_count(record: Record, parts: Sequence[Record]) -> int | None:
    """Read a count of pieces from a line of text, or from under a column that has or may have the quantities."""
    text, columns = " ".join(record.row.filled), record.columns
    named, numbers = _words_in(text), re.findall(r"\d[\d.,]*", text)
    is_plain = named <= {*words.TOTALS, *_PIECES, *_FILLERS} and named & _PIECES and named & words.TOTALS
    if is_plain and len(numbers) == 1 and numbers[0].isdecimal():
        return int(numbers[0][:12])
    is_sum = record.reason in (Reason.TOTAL, Reason.SUMMARY)
    is_bare = is_sum and _words_in(record.row.filled[0]) <= {*words.TOTALS, *_PIECES}
    is_of_board = record.reason == Reason.SUMMARY and bool(record("thickness"))
    is_of_board = is_of_board and not record.row.cell(columns.places.get("name", 0))
    if (count := count_text(record("quantity"))).isdecimal():
        return int(count[:12]) if is_bare or is_of_board else None
    for column in columns.unused if is_bare else ():
        cells = [part.row.cell(column) for part in parts if part.columns is columns]
        is_open = not hints(columns.titles[column]) - {"quantity"} and column not in columns.dismissed
        if (
            is_open
            and evidence.like_whole_numbers(cells, 999)
            and values([record.row.cell(column)]) == [sum(values(cells))]
        ):
            return int(sum(values(cells)))
    return None


def _stated_area(record: Record) -> tuple[str, float] | None:
    """Read a line such as "Total area: 5.2 m²", and return its number with its area."""
    text = " ".join(record.row.filled)
    named, numbers = _words_in(text), re.findall(r"(?<![\w.,])\d{1,9}(?:[.,]\d{1,2})?(?![\d.,]\d|\d)", text)
    unit = next((area for name, area in _AREA_UNITS.items() if name in fold(text)), None)
    known = {*words.TOTALS, *HEADERS["area"], *_PIECES, *_FILLERS, "m", "м", "sq", "ft", "part", "panel"}
    if unit and len(numbers) == 1 and named <= known and named & words.TOTALS:
        return numbers[0], float(numbers[0].replace(",", ".")) * unit
    return None


def disagreements(understanding: Understanding) -> Iterator[str]:
    """Yield a sentence for each stated total that fits no set of rows."""
    reasons = (Reason.TOTAL, Reason.SUMMARY, Reason.TITLE, Reason.OTHER_TABLE)
    lines = [record for record in understanding.records("skipped") if record.reason in reasons]
    if not lines or understanding.records("bad"):
        return
    parts, whole = understanding.records(), tally(understanding.parts)
    for record in dict.fromkeys([*lines[:MOST_COMPARED], *lines[-MOST_COMPARED:]]):
        count = _stated_count(record, parts)
        if count and not any(count in _counts(rows) for rows in _scopes(understanding, record)):
            yield f"The list states a total of {count:,} in {record.place}, but {whole.pieces:,} parts were read."
        if stated := _stated_area(record):
            areas = (tally(row.part for row in rows if row.part).area for rows in _scopes(understanding, record))
            if not any(abs(area - stated[1]) <= AREA_SLACK * area + SQUARE_METRE / 20 for area in areas):
                area_read = f"{whole.area / SQUARE_METRE:,.2f} m²"
                yield f"The list states an area of {stated[0]} in {record.place}, but the parts read have {area_read}."
