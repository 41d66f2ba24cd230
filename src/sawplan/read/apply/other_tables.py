"""Some whole tables are not the list: stock, hardware, cabinets, and the same parts a second time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from statistics import median

from sawplan.model.messages import Flag, compose
from sawplan.read import evidence
from sawplan.read import vocabulary as words
from sawplan.read.apply.rows import rows_text
from sawplan.read.doubts import Doubt, answer
from sawplan.read.grid.table import brief
from sawplan.read.headers import hints
from sawplan.read.mapping import IGNORED
from sawplan.read.measures import find_size, is_size, values
from sawplan.read.records import Reason, Record, Section, Understanding, rather_sheets
from sawplan.read.vocabulary import HEADERS, fold, tokens

SAME_SHARE = 0.6  # If this share of a table's sizes are in an earlier one, it may repeat that.


def _pieces(records: Sequence[Record]) -> Counter[tuple[float, float]]:
    counts: Counter[tuple[float, float]] = Counter()
    for record in records:
        counts[record.rough_size] += int(record.number("quantity")) or 1
    return counts


@lru_cache(maxsize=2**8)
def _bare_title(heading: str) -> str:
    """Fold a heading, without its number or what follows in brackets."""
    return "".join(word for word in tokens(heading.partition("(")[0]) if not word.isdigit())


def _is_stock(section: Section) -> bool:
    """Tell whether all rows are whole sheets, and the heading or the header says so, or no row names a part."""
    parts = section.parts
    if not parts or not all(evidence.is_sheet_size(*record.rough_size) for record in parts):
        return False
    texts = [parts[0].heading, *section.columns.titles]
    says_so = any(kind.occur_in(text) for text in texts for kind in (words.STOCK_SHEETS, words.STOCK_HEADINGS))
    return says_so or all(evidence.like_material(record("name")) or not record("name") for record in parts)


def _is_of_cabinets(section: Section) -> bool:
    """Tell whether the rows have three sides, of which none is thin."""
    if section.columns.third_side is None or not (parts := section.parts):
        return False
    depths = values(record.row.cell(section.columns.third_side) for record in parts)
    sides = [side for record in parts for side in record.rough_size]
    return len(depths) == len(parts) and min(*depths, *sides) > max(sides) / 12


def _stock_rows(understanding: Understanding) -> set[Record]:
    parts, stock = understanding.records(), set()
    for record in parts:
        title = _bare_title(record.heading)
        if title in words.STOCK_HEADINGS or (title in words.STOCK_SHEETS and record.columns.is_of_lengths):
            stock.add(record)
    types = {record: fold(kind) for record in parts if (kind := record("type") or record("kind"))}
    if any(kind in HEADERS["name"] and kind not in words.SHEET for kind in set(types.values())):
        # A row that is called a sheet where others are called parts must also be like one.
        for record in (record for record, kind in types.items() if kind in ("stock", *words.SHEET)):
            if evidence.is_sheet_size(*record.rough_size) or evidence.like_material(record("name")):
                stock.add(record)
    if len(understanding.by_columns()) > 1:
        stock.update(record for section in filter(_is_stock, understanding.sections) for record in section.parts)
    return stock


def set_aside(understanding: Understanding) -> None:
    """Skip the other tables, but only while something else is left. A list of nothing but whole sheets is a list."""

    def skip(records: Collection[Record], reason: Reason, detail: str = "") -> None:
        for record in records if records and len(records) < len(understanding.records()) else ():
            record.skip(reason, detail)

    parts, stock = understanding.records(), _stock_rows(understanding)
    if understanding.mapping.is_stock:
        skip(set(parts) - stock, Reason.NOT_STOCK)
        return
    skip(stock, Reason.STOCK)
    headings = {heading for record in parts for heading in record.headings if _bare_title(heading) in words.NOT_PANELS}
    for heading in sorted(headings):
        under = [record for record in understanding.records() if heading in record.headings[-2:]]
        if _bare_title(heading) not in words.BARS:
            skip(under, Reason.NOT_PANEL, brief(heading))
        elif len(under) < len(understanding.records()):
            for record in under:
                record.kind = "bar"
    for section in filter(_is_of_cabinets, understanding.sections):
        if len(understanding.by_columns()) > 1:
            skip(section.parts, Reason.CABINET_TABLE)


def _have_other_boards(one: Sequence[Record], other: Sequence[Record]) -> bool:
    """Tell whether both tables give materials or thicknesses, and none is in both."""
    for role in ("material", "thickness"):
        names = [{fold(record(role)) for record in records} - {""} for records in (one, other)]
        if all(names) and not names[0] & names[1]:
            return True
    return False


def skip_repeats(understanding: Understanding) -> None:
    """Skip a table that repeats another. Two cabinets may have the same parts, so the header must differ."""
    is_summary = cache(words.SUMMARY_WORDS.occur_in)
    groups: dict[object, list[Record]] = {}
    for section in understanding.sections if len(understanding.sections) > 1 else ():
        for record in rather_sheets(section.parts):
            key = (section.columns, any(map(is_summary, (*record.headings[-2:], record.worksheet))))
            groups.setdefault(key, []).append(record)
    tables = sorted(
        groups.values(), key=lambda rows: (rows[0].columns.has_placements, "quantity" not in rows[0].columns.places)
    )
    mapping, earlier = understanding.mapping, tables[0] if tables else []
    for records in tables[1:]:
        pieces, known, first = _pieces(records), _pieces(earlier), records[0]
        overlap = len(pieces.keys() & known.keys()) / len(pieces)
        says_so = first.columns.has_placements or is_summary(first.heading) or is_summary(earlier[0].heading)
        # A table for several cabinets may follow the table for one, which is then the repeat.
        factors = {pieces[size] / known[size] for size in pieces.keys() & known.keys()}
        is_for_several = overlap == 1 and len(pieces) > 1 and len(factors) == 1 and min(factors) > 1
        repeat = [record for record in earlier if record.rough_size in pieces] if is_for_several else records
        if overlap < SAME_SHARE or _have_other_boards(records, earlier) or first.is_kept:
            earlier = earlier + records
        elif pieces <= known and says_so:
            for record in records:
                record.skip(Reason.REPEATED)
        elif pieces == known or says_so or is_for_several:
            understanding.ask(
                Doubt.REPEAT,
                f"{understanding.name}: the table from {first.place} has the same sizes as another. Is it a repeat?",
                answer("the same parts: cut them once", skip_rows=rows_text(repeat, mapping.skip_rows)),
                answer("more parts: cut both", keep_rows=rows_text(records, mapping.keep_rows)),
                about=[first.place],
            )
        else:
            doubt = f"The table from {first.place} has sizes that stand above too; both are cut"
            understanding.warn(compose(f"{doubt} (", Flag("skip_rows"), ")."))
            earlier = earlier + records


def refuse_unread_parts(understanding: Understanding) -> None:
    """Refuse a table whose numbers are like the parts' sizes, though its header names no length and width."""
    sized = [record for record in understanding.records()[:1000] if record.has_sizes and not record.is_bar]
    is_below = False
    for section in understanding.sections if sized else ():
        is_below |= section.columns.has_sizes
        rows = [record for record in section.records if record.reason == Reason.OTHER_TABLE]
        if not rows or not _may_hold_parts(rows, median(record.rough_size[1] for record in sized)):
            continue
        has_counts = any("quantity" in hints(title) for title in section.columns.titles)
        if is_below and (has_counts or section.separator != "|" or any(map(is_size, rows[0].row.cells))):
            for record in rows:
                record.refuse(
                    Reason.MISPLACED, "its table seems to hold parts, but its header names no length and width"
                )
        else:
            understanding.warn_of(rows, "Another table may hold parts, and is not read")


def _may_hold_parts(rows: Sequence[Record], usual_width: float) -> bool:
    """Tell whether half of the rows have two numbers that could be a part's sides, under titles that do not deny it."""
    for heading in rows[0].headings[-2:]:
        if _bare_title(heading) in words.NOT_PANELS | words.STOCK_HEADINGS or words.SUMMARY_WORDS.occur_in(heading):
            return False
    titles = enumerate(rows[0].columns.titles)
    free = [column for column, title in titles if not hints(title) & {*IGNORED, "cost", "banding", "quantity"}]
    numbers = (values(side for column in free for side in find_size(record.row.cell(column)).sides) for record in rows)
    sizes = [sorted(sides)[-2:] for sides in numbers if len(sides) > 1]
    return 2 * len(sizes) >= len(rows) and any(
        short > usual_width / 4 and long > usual_width / 2 and not evidence.is_sheet_size(long, short)
        for short, long in sizes
    )
