"""Whole tables that are not the list: stock, hardware, cabinets, and the same parts a second time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from sawplan.model.messages import Flag, compose
from sawplan.read import vocabulary as words
from sawplan.read.measures import count_text, find_size, is_size, try_parse
from sawplan.read.understanding import evidence
from sawplan.read.understanding.data import Record, Section, Understanding, brief, column_cells, rather_sheets
from sawplan.read.understanding.headers import hints
from sawplan.read.understanding.outline.proposal import propose
from sawplan.read.understanding.questions import Answer, Doubt
from sawplan.read.understanding.reasons import Reason
from sawplan.read.understanding.verdicts.rows import rows_text
from sawplan.read.vocabulary import HEADERS, fold, tokens

SAME_SHARE = 0.6  # of a table's sizes: if so many are in an earlier one, it may repeat it


class RoughSize(NamedTuple):
    """As it is written, in whatever unit."""

    long: float
    short: float


def _size(record: Record) -> RoughSize:
    length, width = record.number("length") or 0, record.number("width") or 0
    return RoughSize(max(length, width), min(length, width))


def _pieces(records: Sequence[Record]) -> Counter[RoughSize]:
    counts: Counter[RoughSize] = Counter()
    for record in records:
        quantity = try_parse(count_text(record("quantity")))
        counts[_size(record)] += int(quantity.rough) if quantity else 1
    return counts


def _title(heading: str) -> str:
    """Without its number or what follows in brackets."""
    return "".join(word for word in tokens(heading.partition("(")[0]) if not word.isdigit())


def _is_stock(section: Section) -> bool:
    """All its rows are whole sheets, and its heading or header says so, or it names no part."""
    parts = section.parts
    if not all(evidence.is_sheet_size(*_size(record)) for record in parts):
        return False
    texts = [parts[0].heading, *section.columns.titles]
    says_so = any(kind.occur_in(text) for text in texts for kind in (words.STOCK_SHEETS, words.STOCK_HEADINGS))
    return says_so or all(evidence.like_material(record("name")) or not record("name") for record in parts)


def _is_large(record: Record) -> bool:
    """Called a sheet where other rows are called parts, it must also be like one."""
    return evidence.is_sheet_size(*_size(record)) or evidence.like_material(record("name"))


def _is_of_cabinets(section: Section) -> bool:
    """Three sides, none of them thin."""
    third = section.columns.third_side
    if third is None:
        return False
    depths = evidence.values([record.row.cell(third) for record in section.parts])
    longest = max(_size(record).long for record in section.parts)
    return len(depths) == len(section.parts) and min(*depths, *(_size(r).short for r in section.parts)) > longest / 12


def _is_of_the_job(section: Section) -> bool:
    """A size among the job's details, as in "Customer, Size, Date"."""
    return "order" in section.columns.at and not {"name", "quantity", "material"} & section.columns.at.keys()


def set_aside(understanding: Understanding) -> None:
    """Only while something else is left: a list of nothing but whole sheets is still a list."""
    parts = understanding.records()
    stock = [record for record in parts if record.heading and _title(record.heading) in words.STOCK_HEADINGS]
    said = zip(parts, column_cells(parts, "type"), column_cells(parts, "kind"), strict=True)
    types = {record: fold(own or kind) for record, own, kind in said}
    if any(kind in HEADERS["name"] and kind not in words.SHEET for kind in set(types.values())):
        stock += [record for record in parts if types[record] in ("stock", *words.SHEET) and _is_large(record)]
    stock += [
        record for record in parts if record.columns.is_of_lengths and _title(record.heading) in words.STOCK_SHEETS
    ]
    if len(understanding.by_columns()) > 1:
        stock += [
            record
            for section in understanding.sections
            if section.parts and _is_stock(section)
            for record in section.parts
        ]
    if understanding.is_stock:
        others = set(parts) - set(stock)
        _skip(understanding, [record for record in parts if record in others], Reason.NOT_STOCK)
        return
    _skip(understanding, stock, Reason.STOCK)
    headings = {heading for record in parts for heading in record.headings if _title(heading) in words.NOT_PANELS}
    for heading in sorted(headings):
        under = [record for record in understanding.records() if heading in record.headings[-2:]]
        if _title(heading) not in words.BARS:
            _skip(understanding, under, Reason.NOT_PANEL, brief(heading))
        elif len(under) < len(understanding.records()):
            for record in under:
                record.kind = "bar"
    for section in understanding.sections:
        if section.parts and len(understanding.by_columns()) > 1 and _is_of_cabinets(section):
            _skip(understanding, section.parts, Reason.CABINET_TABLE)
        elif len(section.parts) == 1 < len(understanding.by_columns()) and _is_of_the_job(section):
            _skip(understanding, section.parts, Reason.OUTER_SIZE)


def _skip(understanding: Understanding, records: Sequence[Record], reason: Reason, detail: str = "") -> None:
    if records and len(set(records)) < len(understanding.records()):
        for record in records:
            record.skip(reason, detail)


def _differ(one: Sequence[Record], other: Sequence[Record]) -> bool:
    """Both give materials or thicknesses, and none is in both."""
    for name in ("material", "thickness"):
        names = [{fold(record(name)) for record in records} - {""} for records in (one, other)]
        if all(names) and not names[0] & names[1]:
            return True
    return False


def skip_repeats(understanding: Understanding) -> None:
    """Two cabinets may have the same parts, so a table repeats another only under another header, or as a summary."""
    groups: dict[object, list[Record]] = {}
    for section in understanding.sections:
        for record in rather_sheets(section.parts) if len(understanding.sections) > 1 else ():
            is_summary = any(map(words.SUMMARY_WORDS.occur_in, (*record.headings[-2:], record.worksheet)))
            groups.setdefault((section.columns, is_summary), []).append(record)
    if len(groups) < 2:
        return
    tables = sorted(
        groups.values(), key=lambda records: (records[0].columns.has_places, "quantity" not in records[0].columns.at)
    )
    reading, earlier = understanding.settings, tables[0]
    for records in tables[1:]:
        own, known = _pieces(records), _pieces(earlier)
        overlap = len(own.keys() & known.keys()) / len(own)
        says_so = records[0].columns.has_places or any(
            map(words.SUMMARY_WORDS.occur_in, (records[0].heading, earlier[0].heading))
        )
        if overlap < SAME_SHARE or _differ(records, earlier) or records[0].is_kept:
            earlier = earlier + records
        elif own <= known and says_so:
            for record in records:
                record.skip(Reason.REPEATED)
        elif own == known or says_so:
            understanding.ask(
                Doubt.REPEAT,
                f"{understanding.name}: the table from {records[0].place} has the same sizes as another. "
                "Is it a repeat?",
                Answer("the same parts: cut them once", {"skip_rows": rows_text(records, reading.skip_rows)}),
                Answer("more parts: cut both", {"keep_rows": rows_text(records, reading.keep_rows)}),
                about=[records[0].place],
            )
        else:
            doubt = f"The table from {records[0].place} has sizes that stand above too; both are cut"
            understanding.warn(compose(f"{doubt} (", Flag("skip_rows"), ")."))
            earlier = earlier + records


def refuse_unread_parts(understanding: Understanding) -> None:
    """A table without a length and a width in its header, whose numbers are like the parts' sizes."""
    sizes = [_size(record) for record in understanding.records()[:1000] if record.has_sizes and not record.is_bar]
    is_below = False
    for section in understanding.sections:
        is_below |= section.columns.has_sizes
        rows = [record for record in section.records if record.reason == Reason.OTHER_TABLE]
        if not sizes or not rows or not _may_hold_parts(section, rows, median(short for _, short in sizes)):
            continue
        has_counts = any("quantity" in hints(title) for title in section.columns.titles)
        if is_below and (has_counts or section.separator != "|" or any(map(is_size, rows[0].row.cells))):
            for record in rows:
                record.refuse(
                    Reason.MISPLACED, "its table seems to hold parts, but its header names no length and width"
                )
        else:
            understanding.warn("Another table may hold parts, and is not read", rows)


def _may_hold_parts(section: Section, rows: Sequence[Record], usual_width: float) -> bool:
    headings = rows[0].headings[-2:]
    if any(
        _title(each) in words.NOT_PANELS | words.STOCK_HEADINGS or words.SUMMARY_WORDS.occur_in(each)
        for each in headings
    ):
        return False
    own = [record.row for record in section.records if record.verdict == "header" or record in rows]
    proposal = next(iter(propose(own, {})), None)
    if not proposal or len(proposal.rows) < len(rows) / 2:
        return False
    places = [proposal.roles[name] for name in ("length", "width", "size") if name in proposal.roles]
    if any(hints(proposal.columns.title(at)) & {"area", "cost", "banding", "other", "placement"} for at in places):
        return False
    found = [
        evidence.values([side for at in places for side in find_size(row.cell(at)).sides]) for row in proposal.rows
    ]
    sizes = [sorted(sides)[-2:] for sides in found if len(sides) > 1]
    return any(
        short > usual_width / 4 and long > usual_width / 2 and not evidence.is_sheet_size(long, short)
        for short, long in sizes
    )
