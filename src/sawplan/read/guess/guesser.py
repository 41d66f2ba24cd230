"""The guesser goes from a file to its mapping. It obeys the settings, and asks where a wrong guess would harm."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sawplan.model.errors import InputError, some
from sawplan.model.messages import Flag, compose
from sawplan.model.settings import Layer, Settings
from sawplan.read import evidence
from sawplan.read.apply.applying import sorted_rows
from sawplan.read.doubts import Findings
from sawplan.read.grid.file import File
from sawplan.read.grid.table import Table
from sawplan.read.guess import marks, missing, sides
from sawplan.read.guess.header_rows import HeaderFinder
from sawplan.read.guess.proposal import columns_where
from sawplan.read.guess.survey import Survey
from sawplan.read.guess.tables import TableFinder, Worksheet, choose_worksheets, grid_of_file, warn_of_twin_worksheets
from sawplan.read.mapping import (
    FIELDS,
    FOR_STOCK,
    NONE,
    UNUSED,
    WORDS,
    Columns,
    MappedTable,
    Mapping,
    check_roles,
    column_of,
)
from sawplan.read.profiles import check_exporter, profiles

SAMPLE = 1000  # About so many rows from the top of a long list are looked at, and as many from the rest.


class Guess(NamedTuple):
    """A file's tables, and their mapping as far as it is known while there are questions."""

    grid: list[Table]
    mapping: Mapping
    findings: Findings

    def sample(self) -> list[Table]:
        """Thin out the long tables, but keep each header and the rows just below it."""
        starts = {table.first_row + offset for table in self.mapping.tables for offset in range(SAMPLE // 50)}
        sample = []
        for table in self.grid:
            step = 1 + len(table.rows) // SAMPLE
            kept = enumerate(table.rows)
            rows = [row for place, row in kept if place < SAMPLE or place % step == 0 or row.number in starts]
            sample.append(replace(table, rows=rows))
        return sample


def guess_mapping(file: File, settings: Settings, is_stock: bool = False, is_one_of_several: bool = False) -> Guess:
    """Find a file's mapping. For one of several lists, the same flags hold for all of them."""
    check_roles(settings.columns)
    check_exporter(settings.exporter)
    findings = Findings(file.name, FOR_STOCK if is_stock else "")
    given = {
        role.removeprefix(FOR_STOCK): reference
        for role, reference in settings.columns_by_layer().items()
        if role.startswith(FOR_STOCK) == is_stock
    }
    finder = HeaderFinder(given, NONE if is_stock else settings.exporter)
    grid = grid_of_file(file, settings.encoding, finder)
    worksheets = choose_worksheets(findings, grid, finder, settings.worksheet)
    mapping = Mapping(
        tuple(_tables_in(worksheets, finder)),
        given_roles=given,
        unit=settings.units,
        list_unit=settings.list_units,
        usual_unit=settings.usual_unit,
        decimal=settings.decimal,
        material=settings.material,
        skip_rows=settings.skip_rows,
        keep_rows=settings.keep_rows,
        is_stock=is_stock,
    )
    guess = Guess(grid, mapping, findings)
    of_the_user = settings.from_layer(Layer.USER)
    if not is_one_of_several and not is_stock:
        _require_exporter(guess, of_the_user.exporter)
    if not worksheets:
        return guess
    if not is_one_of_several:
        _require_named_columns(guess, worksheets[0].header.columns, of_the_user)
    if settings.worksheet and not of_the_user.worksheet:
        warn_of_twin_worksheets(findings, grid, worksheets, finder)
    of_parts = list(dict.fromkeys(table.columns for table in mapping.tables if table.columns.has_sizes))
    for columns, records in sorted_rows(guess.sample(), mapping, file.name).by_columns().items():
        columns.vertical_grain = settings.vertical_grain or columns.vertical_grain
        scope = f"table{of_parts.index(columns) + 1}." if len(of_parts) > 1 else ""
        _settle_roles(Survey(findings, given, records, scope, is_one_of_several), mapping)
    return guess


def _tables_in(worksheets: Sequence[Worksheet], finder: HeaderFinder) -> Iterator[MappedTable]:
    known: dict[tuple[str, ...], Columns] = {}
    for worksheet in worksheets:
        for place, num_rows, columns in TableFinder(worksheet, finder).headers():
            shared = known.setdefault(tuple(columns.titles), columns) if columns.has_sizes else columns
            yield MappedTable(worksheet.name, worksheet.table.rows[place].number, num_rows, shared)


def _require_exporter(guess: Guess, name: str | None) -> None:
    profile = profiles().get(name or NONE)
    if profile and all(table.columns.exporter != profile.name for table in guess.mapping.tables):
        fault = f": {guess.findings.name} is not in a layout of {profile.name} that sawplan knows"
        raise InputError(compose(Flag("exporter", str(name)), fault))


def _require_named_columns(guess: Guess, first: Columns, of_the_user: Settings) -> None:
    """Raise InputError for a column that the user named for this very list, and that it has not."""
    findings, titles = guess.findings, [table.columns.titles for table in guess.mapping.tables]
    for role, references in guess.mapping.given_roles.items():
        if role not in FIELDS or references in WORDS or findings.prefix + role not in of_the_user.columns:
            continue
        if any(role in table.columns.places for table in guess.mapping.tables):
            continue
        for reference in map(str.strip, references.split(",")) if role == UNUSED else [references]:
            if all(column_of(reference, header) is None for header in titles):
                known = some(evidence.filled(first.titles)) or f"numbered from 1 to {len(first.titles)}"
                fault = f"{findings.name} has no column {reference!r} for "
                raise InputError(compose(fault, findings.column_flag(role), f"; its columns are {known}"))


def _settle_roles(survey: Survey, mapping: Mapping) -> None:
    """Settle the columns that the titles leave open. The cells give a role, or raise a question or a warning."""
    needs_material = mapping.material is None
    sides.settle_twins(survey)
    sides.settle_third_side(survey)
    sides.take_outer_unit(survey)
    if needs_material:
        missing.find_thickness(survey)
    if mapping.is_stock:
        missing.find_delivered(survey)
    missing.find_quantity(survey)
    if needs_material:
        missing.doubt_material(survey)
        missing.find_material(survey)
    if not mapping.is_stock:
        missing.find_larger_quantity(survey)
        sides.warn_of_other_sizes(survey)
        marks.find_banding(survey)
        marks.find_grain(survey)
        missing.find_texts(survey)
    if not mapping.is_stock or survey.lacks("quantity"):  # A delivery note has several counts.
        missing.warn_of_other_counts(survey)
    survey.columns.undecided.update(
        columns_where(survey.unused(), lambda cells: all(map(evidence.is_blank, set(cells))))
    )
