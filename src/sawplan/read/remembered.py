"""A mapping is kept as settings, for the next list of its layout. Shops, plans and sawplan.toml keep these."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.messages import Text
from sawplan.model.settings import AUTO, NO_SETTINGS, Layer, Settings, merge
from sawplan.model.stock import STANDARD_SHEET
from sawplan.read import evidence
from sawplan.read.grid.file import File
from sawplan.read.grid.freehand import FREEHAND_KIND
from sawplan.read.grid.table import Table, cells_by_column
from sawplan.read.guess.header_rows import HeaderFinder
from sawplan.read.guess.proposal import Proposal, propose_roles
from sawplan.read.guess.tables import grid_of_file
from sawplan.read.judge import judge
from sawplan.read.lists import read_list
from sawplan.read.mapping import FOR_STOCK, UNUSED, WORDS, Columns, column_of
from sawplan.read.profiles import profiles_by_shape
from sawplan.read.records import Understanding
from sawplan.read.vocabulary import fold

OF_THE_LAYOUT = ("decimal", "encoding", "worksheet", "vertical_grain", "list_units", "kinds", "exporter")


class Remembered(NamedTuple):
    """What a shop has kept for a list's layout, and the note that tells the user so."""

    settings: Settings = NO_SETTINGS
    note: Text = ""


def layout_of_file(file: File) -> tuple[str, list[str]]:
    """Return a list's layout as it is compared, and its titles. That is its header, or else the shape of its rows."""
    finder, layouts = HeaderFinder(), {}
    if file.edits:  # The next list will not have a column that was added on the page.
        file = File(file.name, file.data, drawings=file.drawings)
    with suppress(InputError):  # Reading the list says what is wrong with it.
        for table in grid_of_file(file, None, finder):
            header = finder.first_header(table.rows)
            proposals = [] if header and any(header.columns.titles) else propose_roles(table.rows, finder)
            titles = header.columns.titles if header else proposals[0].columns.titles if proposals else []
            if any(titles):
                layouts["|".join(map(fold, titles)).rstrip("|")] = titles
            elif proposals and not table.worksheet and FREEHAND_KIND not in table.kind:
                shape = _shape_of(proposals[0], table)
                layouts[f"shape {table.separator} {' '.join(shape)}"] = shape
    return "\n".join(sorted(layouts)), next(iter(layouts.values()), [])


def _shape_of(proposal: Proposal, table: Table) -> list[str]:
    """Describe each column of a list with no header, by what stays the same from one such list to the next."""
    if known := next(iter(profiles_by_shape(table.rows).values()), None):
        return [header.field for header in known.headers.values()]
    shape = []
    for column, cells in enumerate(cells_by_column(proposal.rows, len(proposal.rows[0].cells))):
        if column in map(proposal.roles.get, ("length", "width", "size")):
            shape.append("size")
        elif evidence.like_carcass_thicknesses(cells):
            shape.append("thickness")
        elif evidence.share(cells, evidence.like_decor) >= 0.5:
            shape.append("material")
        else:
            shape.append("count" if column == proposal.roles.get("quantity") else "any")
    return shape


def settings_to_remember(understanding: Understanding, given: Settings) -> Settings:
    """Return what holds for the next list of this layout, from what the user gave. That is nothing about single rows.

    If the user gave anything, every column's role is kept. A guess that is still in doubt is not.
    """
    kept = given.only(OF_THE_LAYOUT).values()
    if given.units and understanding.cells.states_no_unit:  # Otherwise it only chose the unit of the output.
        kept["list_units"] = given.units
    if understanding.settings.band_thickness == AUTO:
        kept["band"] = given.band
    tables = list(understanding.by_columns())
    roles = {}
    for role, reference in given.columns.items():
        places = [column_of(reference, columns.titles) for columns in tables]
        if role.startswith(FOR_STOCK):
            continue
        if len(tables) == 1 and places[0] is not None and reference not in WORDS:
            roles[role] = tables[0].reference(places[0])
        elif reference in WORDS or role.endswith(UNUSED) or set(places) != {None}:
            roles[role] = reference
    if len(tables) == 1 and any([*kept.values(), roles]) and not understanding.questions:
        roles = _guessed_roles(tables[0]) | roles | _unused(tables[0])
    return Settings.of(Layer.MAPPING, kept | {"columns": roles})


def _guessed_roles(columns: Columns) -> dict[str, str]:
    """Return the roles that the cells decided, as the next list's cells may not be so clear."""
    return {
        role: columns.reference(column)
        for role, column in columns.places.items()
        if not columns.headers[column].field and column not in columns.undecided and role not in ("length", "width")
    }


def _unused(columns: Columns) -> dict[str, str]:
    references = [columns.reference(column) for column in columns.unused if column not in columns.undecided]
    return {UNUSED: ",".join(references)} if references else {}


def remembered_for(file: File, settings: Settings) -> Settings:
    """Leave out of remembered settings what this file states for itself, or what would make no sense of it."""
    if settings.encoding and file.is_utf8:
        settings = settings.without(["encoding"])
    with suppress(InputError):  # Reading the list says what is wrong with it.
        worksheets = [fold(table.worksheet) for table in file.tables(settings.encoding)] if settings.worksheet else []
        if fold(settings.worksheet or "all") not in ("all", *worksheets):
            settings = settings.without(["worksheet"])
        if not settings.list_units and not settings.decimal:
            return settings
        reading = settings.only(["columns", *OF_THE_LAYOUT])
        unaided = read_list(file, reading.without(["list_units", "decimal"]), is_trial=True)
        if unaided.sections and unaided.cells.notation.mark:
            settings = settings.without(["decimal"])
        if unaided.sections and settings.list_units:
            absurdities = judge(read_list(file, reading, is_trial=True), [STANDARD_SHEET]).absurdities
            if unaided.cells.is_stated or (absurdities and not judge(unaided, [STANDARD_SHEET]).absurdities):
                settings = settings.without(["list_units"])
    return settings


def with_remembered(settings: Settings, remembered: Settings) -> Settings:
    """Add what was kept for this very layout. Only the user's own word overrules that."""
    if settings.band_thickness != AUTO and remembered.sources.get("band") != Layer.JOB:
        remembered = remembered.without(["band"])
    columns = dict(remembered.columns)
    merged = merge([settings, remembered.changed(Layer.JOB, columns=columns)])
    if UNUSED in columns and UNUSED in settings.columns:
        return replace(merged, columns={**merged.columns, UNUSED: f"{columns[UNUSED]},{settings.columns[UNUSED]}"})
    return merged
