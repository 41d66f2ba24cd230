"""Each step of the reader changes only what it says that it gives."""

from copy import deepcopy

import pytest

from sawplan.read.tables.source import File
from sawplan.read.understanding.columns import FIELDS
from sawplan.read.understanding.data import Understanding, column_cells, with_sizes
from sawplan.read.understanding.steps import REMARKS, TO_NOTATION, TO_PARTS, Reach, take
from tests.helpers import DATA, given_settings

STEPS = (*TO_NOTATION, *TO_PARTS, *REMARKS)
LISTS = sorted(path for folder in ("hard", "harder", "cutlists", "bars") for path in (DATA / folder).iterdir())


def state_of(understanding):
    records = understanding.records(None)
    return {
        Reach.TABLES: [(record.row, record.headings) for record in records],
        Reach.VERDICTS: [(record.verdict, record.reason, record.kind) for record in records],
        Reach.ROLES: deepcopy([vars(section.columns) for section in understanding.sections]),
        Reach.BOARDS: [record.board for record in records if record.board],
        Reach.NOTATION: getattr(understanding, "cells", None),
        Reach.PARTS: understanding.parts,
    }


def test_a_step_takes_only_what_an_earlier_one_gives():
    given = Reach.NOTHING
    for step in STEPS:
        assert step.takes in given, step.run
        given |= step.gives


@pytest.mark.parametrize("path", [path for path in LISTS if path.suffix != ".tsv"], ids=lambda path: path.name)
def test_a_step_changes_only_what_it_gives(path):
    understanding = Understanding(path.name, File.of(path), given_settings(band_thickness=1, no_rotation=True))
    for step in STEPS:
        before = state_of(understanding)
        after = state_of(take([step], understanding))
        assert [reach for reach in before if before[reach] != after[reach] and reach not in step.gives] == [], step.run


@pytest.mark.parametrize("path", [path for path in LISTS if path.suffix != ".tsv"], ids=lambda path: path.name)
def test_a_column_read_at_once_is_what_its_rows_give_one_by_one(path):
    records = take(TO_NOTATION, Understanding(path.name, File.of(path))).records(None)
    for name in (*FIELDS, "section"):
        assert column_cells(records, name) == [record(name) for record in records]
    assert with_sizes(records) == [record for record in records if record.has_sizes]
