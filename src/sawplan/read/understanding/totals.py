"""Where a list states its own totals, compare ours."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from sawplan.model.errors import some
from sawplan.model.lengths import SQUARE_METRE, TICKS
from sawplan.model.parts import tally
from sawplan.read import vocabulary as words
from sawplan.read.measures import count_text, try_parse
from sawplan.read.understanding.data import Record, Understanding
from sawplan.read.understanding.reasons import Reason
from sawplan.read.vocabulary import HEADERS, fold, tokens

AREA_SLACK = 0.02  # for rounding, and for banding taken off
_PIECES = {*words.PIECES, *HEADERS["quantity"], *words.PARTS} - words.STOCK_SHEETS
_FILLERS = {"of", "number", "no", "cut", "in", "de", "der"}
_AREA_UNITS = {
    "m2": SQUARE_METRE,
    "sqm": SQUARE_METRE,
    "м2": SQUARE_METRE,
    "sqft": TICKS["ft"] ** 2,
    "ft2": TICKS["ft"] ** 2,
}


def _scopes(understanding: Understanding, total: Record) -> Iterator[list[Record]]:
    """The rows that a total could be of: all, a run of those above or below it, a table, or one material."""
    every = understanding.records(None)
    at = every.index(total)
    rows = [
        record for record in every if record.has_sizes and record.verdict != "header" and record.reason != Reason.TOTAL
    ]
    yield rows
    is_row = set(rows)
    for side in (reversed(every[:at]), every[at + 1 :]):
        run: list[Record] = []
        for record in side:
            if record in is_row:
                run.append(record)
            if run and (record not in is_row or record.follows_break):
                yield list(run)
        yield run
    for name in ("material", "thickness"):
        for value in {record(name) for record in rows[:2000]}:
            yield [record for record in rows if record(name) == value]


def _counts(rows: Sequence[Record]) -> set[float]:
    """A list's own total may count its rows, and may include hardware."""
    parts = [record.part for record in rows if record.part]
    written = [measure.rough if (measure := try_parse(count_text(r("quantity")))) else 1 for r in rows]
    own = [count for count, record in zip(written, rows, strict=True) if record.part]
    of_sheets = sum(part.quantity for part in parts if not part.material.is_bar)
    return {sum(part.quantity for part in parts), of_sheets, sum(written), sum(own), len(parts)}


def _stated_count(record: Record) -> float | None:
    text = " ".join(record.row.filled)
    said = [word for word in tokens(text) if not word.isdigit()]
    numbers = re.findall(r"\d[\d.,]*", text)
    is_plain = all(word in words.TOTALS or word in _PIECES or word in _FILLERS for word in said)
    if is_plain and len(numbers) == 1 and numbers[0].isdecimal() and set(said) & _PIECES and set(said) & words.TOTALS:
        return int(numbers[0][:12])
    label = [word for word in tokens(record.row.filled[0]) if not word.isdigit()]
    is_bare = record.reason in (Reason.TOTAL, Reason.SUMMARY) and all(
        word in words.TOTALS or word in _PIECES for word in label
    )
    is_of_thickness = (
        record.reason == Reason.SUMMARY
        and record("thickness")
        and not record.row.cell(record.columns.at.get("name", 0))
    )
    count = count_text(record("quantity"))
    return int(count[:12]) if count.isdecimal() and (is_bare or is_of_thickness) else None


def _stated_area(record: Record) -> tuple[str, float] | None:
    """From a line such as "Total area: 5.2 m²"."""
    text = " ".join(record.row.filled)
    said = [word for word in tokens(text) if not word.isdigit()]
    numbers = re.findall(r"(?<![\w.,])\d{1,9}(?:[.,]\d{1,2})?(?![\d.,]\d|\d)", text)
    unit = next((area for name, area in _AREA_UNITS.items() if name in fold(text)), None)
    rest = [word for word in said if word not in words.TOTALS and word not in HEADERS["area"] and word not in _PIECES]
    is_plain = set(rest) <= {"m", "м", "sq", "ft", "part", "panel", *_FILLERS} and set(said) & words.TOTALS
    return (numbers[0], float(numbers[0].replace(",", ".")) * unit) if is_plain and unit and len(numbers) == 1 else None


def compare_totals(understanding: Understanding) -> None:
    for text in disagreements(understanding):
        understanding.warn(text)


def disagreements(understanding: Understanding) -> Iterator[str]:
    if understanding.records("bad"):
        return
    pieces = sum(part.quantity for part in understanding.parts)
    stating = [
        record
        for record in understanding.records("skipped")
        if record.reason in (Reason.TOTAL, Reason.SUMMARY, Reason.TITLE, Reason.OTHER_TABLE)
    ]
    for record in [*stating[:-30][:30], *stating[-30:]]:
        if (count := _stated_count(record)) and not any(
            count in _counts(rows) for rows in _scopes(understanding, record)
        ):
            yield f"The list states a total of {count:,.0f} in {record.place}, but {pieces:,} parts were read."
        if stated := _stated_area(record):
            areas = (tally(r.part for r in rows if r.part).area for rows in _scopes(understanding, record))
            if not any(abs(area - stated[1]) <= AREA_SLACK * area + SQUARE_METRE / 20 for area in areas):
                own = f"{tally(understanding.parts).area / SQUARE_METRE:,.2f} m²"
                yield f"The list states an area of {stated[0]} in {record.place}, but the parts read have {own}."
    yield from _compare_row_areas(understanding)


def _compare_row_areas(understanding: Understanding) -> Iterator[str]:
    """With no quantity column, an area that is several times a row's own shows that the quantity went unread."""
    for columns, records in understanding.by_columns().items():
        at = next((at for at in columns.unused if columns.headers[at].field == "area"), None)
        if at is None or "quantity" in columns.at:
            continue
        ratios = {
            r: area.rough / r.part.area
            for r in records
            if r.part and (area := try_parse(r.row.cell(at))) and area.value
        }
        least = min(ratios.values(), default=1)
        times = Counter(
            round(ratio / least) for ratio in ratios.values() if abs(ratio / least - round(ratio / least)) < 0.05
        )
        if len(times) > 1 and times.total() == len(ratios):
            several = some([record.named for record, ratio in ratios.items() if ratio > 1.5 * least])
            yield f"Each row is cut once, but the stated area is that of several: {several}."
