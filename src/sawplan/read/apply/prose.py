"""A line of text beside the tables may have a part, as in "6x birch ply 9 mm, 90 x 45 mm, as rests"."""

from __future__ import annotations

import re

from sawplan.model.messages import Flag, compose
from sawplan.read import evidence
from sawplan.read.grid.freehand import FREEHAND_KIND
from sawplan.read.grid.table import Row
from sawplan.read.mapping import Columns, Header
from sawplan.read.measures import find_size, is_size, values
from sawplan.read.records import Reason, Record, Section, Understanding
from sawplan.read.vocabulary import HARDWARE_WORDS, fold

_COUNTED = re.compile(r"(?:[-*+•]\s+)?(\d{1,3})\s?[x×]\s+(\D.{0,200})")
# In a freehand list, this is a count before a number, or a name before one length.
_LISTED = re.compile(r'\d{1,3}\s?[x×@]\s?\.?\d|[^:]{1,40}:\s*\d\d[\d.,]*\s?(?:[mc]m|in|")$')
_ASKED_FOR = re.compile(r"\b\d{1,3} (?:of|off|pcs|pieces)\b.{0,40}\d\s?[x×]\s?\d")


def _cells_in(line: str) -> dict[str, str]:
    """Return a line's count, size and words, unless it has no size, or that of a screw, a stud or a whole sheet."""
    if not (match := _COUNTED.fullmatch(line)) or not is_size(match[2]) or HARDWARE_WORDS.occur_in(line):
        return {}
    sides, before, after = find_size(match[2])
    short, long = sorted(values(sides))[-2:]
    if short < 5 or long <= 12 or evidence.is_sheet_size(long, short):
        return {}
    return {"quantity": match[1], "size": " x ".join(sides), "name": f"{before.strip(' ,:')} {after}".strip(" .")}


def is_part_in_prose(record: Record) -> bool:
    return record.reason == Reason.TITLE and bool(_cells_in(" ".join(record.row.filled)))


def _names_material_of(part: Record, line: str) -> bool:
    name = part("material") or part.heading
    return evidence.like_material(name) and fold(name) in fold(line) and fold(part("thickness")) in fold(line)


def find_parts(understanding: Understanding) -> None:
    """Read such a line if it names a material of the list, or is asked for. Otherwise it may be something to buy."""
    parts = understanding.records()[:1000]
    read, unread, sizeless, asked_for = [], [], [], []
    for section in list(understanding.sections) if parts else ():
        for record in [record for record in section.records if record.reason == Reason.TITLE]:
            line = " ".join(record.row.filled)
            if not (cells := _cells_in(line)):
                if _LISTED.match(line) and FREEHAND_KIND in understanding.kind and not HARDWARE_WORDS.occur_in(line):
                    sizeless.append(record)
                elif _ASKED_FOR.search(line) and not HARDWARE_WORDS.occur_in(line):
                    asked_for.append(record)
                continue
            like = next((part for part in parts if _names_material_of(part, line)), None)
            if not like and not record.is_kept:
                unread.append(record)
                continue
            like = like or parts[0]
            cells |= {role: like(role) for role in ("material", "thickness") if role in like.columns.places}
            columns = Columns(list(cells), list(map(Header, cells)), {role: place for place, role in enumerate(cells)})
            read.append(Record(Row(record.row.number, list(cells.values())), columns, record.worksheet, like.headings))
            section.records.remove(record)
            understanding.sections.append(Section(columns, read[-1:]))
    understanding.warn_of(
        read, compose("These lines of text are read as parts (", Flag("skip_rows"), " if they are none)")
    )
    understanding.warn_of(
        unread, compose("These lines of text are not read (", Flag("keep_rows"), " if they are parts)")
    )
    understanding.warn_of(sizeless, "These lines are not read, as they give no length and width")
    understanding.warn_of(asked_for, "These lines of text may ask for parts, and are not read")
