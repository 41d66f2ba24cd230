"""Parts in a line of text beside the tables, such as "6x birch ply 9 mm, 90 x 45 mm, as rests"."""

from __future__ import annotations

import re

from sawplan.model.messages import Flag, compose
from sawplan.read.measures import find_size, is_size
from sawplan.read.tables.table import Row
from sawplan.read.understanding import evidence
from sawplan.read.understanding.columns import assign
from sawplan.read.understanding.data import Record, Section, Understanding
from sawplan.read.understanding.headers import recognise_row
from sawplan.read.understanding.reasons import Reason
from sawplan.read.understanding.verdicts.rows import Chosen
from sawplan.read.vocabulary import HARDWARE_WORDS, fold

TITLES = ["quantity", "size", "name", "material", "thickness"]
_COUNTED = re.compile(r"(?:[-*+•]\s+)?(\d{1,3})\s?[x×]\s+(\D.{0,200})")
# In a freehand list: a count before a number, or a name before one length
_LISTED = re.compile(r'\d{1,3}\s?[x×@]\s?\.?\d|[^:]{1,40}:\s*\d\d[\d.,]*\s?(?:[mc]m|in|")$')


def _cells(line: str) -> list[str] | None:
    """Its count, size and words, unless it has no size, or that of a screw, a stud or a whole sheet."""
    if not (match := _COUNTED.fullmatch(line)) or not is_size(match[2]) or HARDWARE_WORDS.occur_in(line):
        return None
    sides, before, after = find_size(match[2])
    short, long = sorted(evidence.values(sides))[-2:]
    is_other = short < 5 or long <= 12 or evidence.is_sheet_size(long, short)
    return None if is_other else [match[1], " x ".join(sides), f"{before.strip(' ,:')} {after}".strip(" .")]


def _is_of(part: Record, line: str) -> bool:
    """The line names this part's material, and its thickness if it has one."""
    name = part("material") or part.heading
    return evidence.like_material(name) and fold(name) in fold(line) and fold(part("thickness")) in fold(line)


def find_parts(understanding: Understanding) -> None:
    """Such a line may as well be something to buy. It is read if it names a material of the list, or is asked for."""
    parts, kept = understanding.records()[:1000], Chosen("keep_rows", understanding.settings.keep_rows)
    lines = [(section, r) for section in understanding.sections for r in section.records if r.reason == Reason.TITLE]
    read, unread, sizeless = [], [], []
    for section, record in lines if parts else ():
        if not (cells := _cells(line := " ".join(record.row.filled))):
            is_listed = _LISTED.match(line) and "to a line" in understanding.kind and not HARDWARE_WORDS.occur_in(line)
            sizeless += [record] if is_listed else []
            continue
        like = next((part for part in parts if _is_of(part, line)), None)
        if not like and record not in kept:
            unread.append(record)
            continue
        like = like or parts[0]
        cells += [like(name) for name in TITLES[3:] if name in like.columns.at]
        titles = [name for name in TITLES if name in TITLES[:3] or name in like.columns.at]
        columns = assign(titles, recognise_row(titles), {})
        read.append(Record(Row(record.row.number, cells), columns, record.worksheet, like.headings))
        section.records.remove(record)
        understanding.sections.append(Section(columns, read[-1:]))
    if read:
        understanding.warn(
            compose("These lines of text are read as parts (", Flag("skip_rows"), " if they are none)"), read
        )
    if unread:
        understanding.warn(
            compose("These lines of text are not read (", Flag("keep_rows"), " if they are parts)"), unread
        )
    if sizeless:
        understanding.warn("These lines are not read, as they give no length and width", sizeless)
