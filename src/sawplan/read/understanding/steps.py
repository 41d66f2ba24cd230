"""The steps from a file to its parts, in order, each with what it takes and what it gives.

A step changes only what it gives, and may ask, warn or note. None runs while a question is open.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import Flag, auto
from typing import NamedTuple

from sawplan.read.understanding import remarks, totals
from sawplan.read.understanding.data import Understanding
from sawplan.read.understanding.outline.tables import find_tables
from sawplan.read.understanding.roles import settle_roles
from sawplan.read.understanding.values import bands, cells, materials, oversize, parts
from sawplan.read.understanding.verdicts import kinds, other_tables, prose, rows


class Reach(Flag):
    NOTHING = 0
    TABLES = auto()  # the sections, with their rows and headers
    VERDICTS = auto()  # what each row is
    ROLES = auto()  # which column holds which field
    BOARDS = auto()  # the materials that headings name
    NOTATION = auto()  # the list's units and its decimal mark
    PARTS = auto()


class ReadingStep(NamedTuple):
    run: Callable[[Understanding], None]
    takes: Reach
    gives: Reach
    is_for_stock: bool = False  # too


NOTHING = Reach.NOTHING
TABLES, VERDICTS, ROLES, BOARDS, NOTATION, PARTS = list(Reach)

TO_NOTATION = (
    ReadingStep(find_tables, NOTHING, TABLES | VERDICTS | ROLES, is_for_stock=True),
    ReadingStep(kinds.mark_kinds, TABLES | ROLES, VERDICTS, is_for_stock=True),
    ReadingStep(rows.sort_rows, TABLES | ROLES, VERDICTS, is_for_stock=True),
    ReadingStep(other_tables.set_aside, VERDICTS | ROLES, VERDICTS, is_for_stock=True),
    ReadingStep(other_tables.refuse_unread_parts, VERDICTS | ROLES, VERDICTS),
    ReadingStep(prose.find_parts, VERDICTS | ROLES, TABLES | VERDICTS | ROLES),
    ReadingStep(rows.overrule, VERDICTS, VERDICTS),
    ReadingStep(settle_roles, VERDICTS, ROLES, is_for_stock=True),
    ReadingStep(rows.skip_assemblies, VERDICTS | ROLES, VERDICTS),
    ReadingStep(other_tables.skip_repeats, VERDICTS | ROLES, VERDICTS),
    ReadingStep(parts.ask_about_titles, VERDICTS | ROLES, NOTHING),
    ReadingStep(materials.take_headings, VERDICTS | ROLES, BOARDS),
    ReadingStep(cells.settle_notation, VERDICTS | ROLES, NOTATION, is_for_stock=True),
)
# These wait for the job's unit, in which every list has a say.
TO_PARTS = (
    ReadingStep(parts.read_parts, ROLES | BOARDS | NOTATION, PARTS | VERDICTS),
    ReadingStep(bands.take_off, PARTS, PARTS | VERDICTS),
    ReadingStep(parts.forbid_turning, PARTS, PARTS),
    ReadingStep(materials.merge_rounded, PARTS, PARTS),
)
# These wait until the stock has told the bars from the sheets.
REMARKS = (
    ReadingStep(remarks.account, PARTS | NOTATION, NOTHING),
    ReadingStep(remarks.on_rows, VERDICTS | PARTS, NOTHING),
    ReadingStep(remarks.on_materials, PARTS, NOTHING),
    ReadingStep(totals.compare_totals, VERDICTS | PARTS, NOTHING),
    # Last, as a list's own totals are without it
    ReadingStep(oversize.add, ROLES | NOTATION | PARTS, PARTS | VERDICTS),
)


def take(steps: Iterable[ReadingStep], understanding: Understanding) -> Understanding:
    for step in steps:
        if not understanding.questions and (step.is_for_stock or not understanding.is_stock):
            step.run(understanding)
    return understanding
