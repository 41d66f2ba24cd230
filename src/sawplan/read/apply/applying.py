"""Applying a mapping is a pure function. It changes neither the tables nor the mapping, and guesses no role."""

from __future__ import annotations

from collections.abc import Sequence

from sawplan.model.errors import some
from sawplan.read.apply import kinds, materials, other_tables, parts, prose, rows
from sawplan.read.apply.cells import CellReader
from sawplan.read.apply.sections import sections_of
from sawplan.read.grid.table import Table
from sawplan.read.mapping import FOR_STOCK, Mapping
from sawplan.read.records import Understanding


def sorted_rows(grid: Sequence[Table], mapping: Mapping, name: str) -> Understanding:
    """Give each row its verdict, as far as that can be told without reading its values."""
    understanding = Understanding(name, FOR_STOCK if mapping.is_stock else "", mapping=mapping)
    tables = {table.worksheet: table for table in grid}
    for worksheet in mapping.worksheets:
        understanding.sections += sections_of(tables[worksheet], mapping)
        understanding.kind = tables[worksheet].kind + (f" ({some(mapping.worksheets)})" if worksheet else "")
    kinds.mark_kinds(understanding)
    rows.skip_other_rows(understanding)
    other_tables.set_aside(understanding)
    rows.overrule(understanding)
    return understanding


def apply_mapping(grid: Sequence[Table], mapping: Mapping, name: str) -> Understanding:
    """Return the rows with their verdicts and their parts. A question about the rows comes before the parts."""
    understanding = sorted_rows(grid, mapping, name)
    if not mapping.is_stock:
        other_tables.refuse_unread_parts(understanding)
        prose.find_parts(understanding)
        rows.skip_outer_sizes(understanding)
        other_tables.skip_repeats(understanding)
        parts.ask_about_titles(understanding)
        materials.take_headings(understanding)
    understanding.cells = CellReader(understanding)
    if not mapping.is_stock and not understanding.questions:
        parts.PartReader(understanding).read()
    return understanding
