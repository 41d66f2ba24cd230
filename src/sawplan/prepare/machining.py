"""Each part gets the machining of its drawing. A row whose drawing is of no use, or has another size, is a bad one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from sawplan.model.errors import InputError, listing, some
from sawplan.model.lengths import MM, TICKS, Unit, readable_size
from sawplan.model.machining import SIZE_SLACK, Machining, Point
from sawplan.model.parts import Part
from sawplan.prepare import several, units
from sawplan.read.cad.drawings import (
    OF_DRAWINGS,
    SHARED_NAME,
    UNKNOWN_SIZE,
    Drawings,
    DrawnPart,
    file_name_in,
    list_of_drawings,
    shared_file_names,
)
from sawplan.read.grid.file import File
from sawplan.read.grid.table import brief, clean
from sawplan.read.records import Reason, Record, Understanding

POSSIBLE_UNITS = ("mm", "in", "cm", "m")
# A row that was skipped for one of these may only lack the sizes that its drawing was to give.
FOR_WANT_OF_SIZES = (Reason.NO_SIZES, Reason.SUMMARY, Reason.CABINET_TITLE, Reason.HARDWARE, Reason.TEMPLATE)


def read_drawings(files: Sequence[File], may_be_faulty: bool = False) -> dict[str, DrawnPart]:
    """Read DXF files, by their names. Unless they `may_be_faulty`, raise InputError with each that is of no use."""
    drawings: dict[str, DrawnPart] = {}
    for file in files:
        drawn = DrawnPart.of(file.data)
        if drawings.setdefault(clean(file.name), drawn) != drawn:
            raise InputError(f"two different drawings are called {file.name}")
    faults = [f"{name}: {drawn.fault}" for name, drawn in drawings.items() if drawn.fault]
    if faults and not may_be_faulty:
        raise InputError(listing("these drawings cannot be used:", faults) if len(faults) > 1 else faults[0])
    return drawings


def list_for(files: Sequence[File]) -> File:
    """Make a cut list with one part for each DXF file."""
    drawings = read_drawings(files)
    names = dict(zip(drawings, several.names_of(list(drawings)), strict=True))
    name = files[0].name if len(drawings) == 1 else f"{several.job_name(list(drawings))}.dxf"
    return File(name, list_of_drawings([clean(file.name) for file in files], names), drawings=Drawings(drawings))


def _as_part(drawn: DrawnPart, part: Part, factor: float) -> Machining | None:
    """Return the reading that has the part's size, once it is so many times as large. It may have to be turned."""
    for reading in drawn.readings:
        scaled = Machining(reading.size).converted(lambda length: length * factor)
        for is_turned, size in ((False, scaled), (True, scaled.turned())):
            if size.has_size(part.finished) or size.has_size((part.length, part.width)):
                machining = reading if factor == 1 else reading.converted(lambda length: round(length * factor))
                return machining.turned() if is_turned else machining
    return None


def _machining_of(drawn: DrawnPart, part: Part) -> Machining | None:
    """Return the part's machining. A drawing that states no unit is in the one that gives the part's size."""
    factors = [1] if drawn.unit else [TICKS[unit] / MM for unit in POSSIBLE_UNITS]
    machining = next(filter(None, (_as_part(drawn, part, factor) for factor in factors)), None)
    if machining and not any(machining.shift) and machining.has_size(part.finished):
        return Machining(machining.size, machining.features, part.finished_shift)
    return machining


def _fault_of(drawn: DrawnPart, part: Part | None, unit: Unit) -> str:
    if drawn.fault or not part:
        return f"cannot be used: {drawn.fault}"
    listed = readable_size(*(part.finished or (part.length, part.width)), unit)
    return f"measures {' x '.join(drawn.sides())}, but the list says {listed} {unit}"


def _rows_with_drawings(understanding: Understanding, drawings: Drawings) -> Iterator[Record]:
    for record in understanding.records(None):
        is_left_out = record.verdict == "bad" or record.reason in FOR_WANT_OF_SIZES
        lacks_sizes = is_left_out and UNKNOWN_SIZE in (record("length"), record("width"))
        if (record.part or lacks_sizes) and drawings.is_named_by(record("drawing")):
            yield record


def _unit_shown_by(rows: Sequence[tuple[Record, DrawnPart]]) -> str | None:
    """Return the unit in which a list that was read as millimetres has the sizes of its drawings, if they agree."""
    shown = {
        unit
        for record, drawn in rows
        for unit in POSSIBLE_UNITS
        if record.part and drawn.unit and _as_part(drawn, record.part, MM / TICKS[unit])
    }
    return shown.pop() if len(shown) == 1 else None


def _drawing_of_each(understanding: Understanding, drawings: Drawings) -> Iterator[tuple[Record, DrawnPart]]:
    records = list(_rows_with_drawings(understanding, drawings))
    shared = shared_file_names(record("drawing") for record in records)
    for record in records:
        cell = record("drawing")
        if file_name_in(cell) in shared and not drawings.folder and cell not in drawings.known:
            yield record, DrawnPart(fault=SHARED_NAME)
        else:
            yield record, drawings[cell]


def _remark_on_other_files(understanding: Understanding, drawings: Drawings) -> None:
    others = [
        record
        for record in understanding.records()
        if record("drawing") and not drawings.is_named_by(record("drawing"))
    ]
    in_dwg = [record for record in others if record("drawing").lower().endswith(".dwg")]
    understanding.warn_of(in_dwg, "A DWG file is not read, so save it as DXF. These parts have no machining")
    if len(in_dwg) < len(others):
        rows = some([f"{record.place} ({brief(record('drawing'))})" for record in others])
        understanding.notes.append(
            f"Only a drawing whose name ends in .dxf is read, so these have no machining: {rows}."
        )


def add(understanding: Understanding) -> None:
    has_column = any("drawing" in section.columns.places for section in understanding.sections)
    if not has_column or not understanding.source or understanding.source.drawings.are_ignored:
        return
    rows = list(_drawing_of_each(understanding, understanding.source.drawings))
    if not understanding.cells.is_stated and not understanding.settings.usual_unit:
        unit = _unit_shown_by(rows)
        if unit and unit != "mm":
            units.take_from_drawings(understanding, unit)
            return
    framed = []
    for record, drawn in rows:
        cell, part = record("drawing"), record.part
        if not part or not (machining := _machining_of(drawn, part)):
            record.refuse(
                Reason.BAD_CELL, f"its drawing {cell!r} {_fault_of(drawn, part, understanding.unit)}", "drawing"
            )
            continue
        record.part = replace(part, machining=machining)
        understanding.is_unit_drawn |= bool(drawn.unit)
        for warning in drawn.warnings:
            understanding.warn(f"{cell}: {warning}.")
        if drawn.has_frame and _machining_of(DrawnPart(drawn.readings[:1], drawn.unit), part):
            framed.append(f"{cell} ({part.size_text(understanding.unit)})")
    if framed:
        understanding.notes.append(f"A frame round the part is left out of these drawings: {some(framed)}.")
    _remark_on_other_files(understanding, understanding.source.drawings)


@lru_cache(maxsize=2**10)
def _within_sawn_part(machining: Machining, sawn: Point) -> Machining:
    from sawplan.read.cad.clipping import clipped  # shapely is slow to import.

    extents, slack = machining.extents_of(sawn), SIZE_SLACK - 1  # Rounding may add a tick.
    pieces = (piece for feature in machining.features for piece in clipped(feature, extents, slack))
    return Machining(machining.size, tuple(piece.converted(round) for piece in pieces), machining.shift)


def fit_to_sawn_size(understanding: Understanding) -> None:
    """End the machining at the sawn edge, as where a band was taken off. A bar may not have its drawing's width."""
    for record in understanding.records():
        if not (part := record.part) or not (machining := part.machining):
            continue
        sawn = (part.length, part.width)
        if machining.has_size(sawn) or machining.has_size(part.finished):
            record.part = replace(part, machining=_within_sawn_part(machining, sawn))
        else:
            record.refuse(Reason.BAD_CELL, "it is cut from a bar that has another width than its drawing", "drawing")


def warn_of_doubles(lists: Sequence[Understanding]) -> None:
    """Warn of a DXF file that was given as a part of its own, though a list beside it names it too."""
    of_drawings = [understanding for understanding in lists if understanding.kind == OF_DRAWINGS]
    if not of_drawings:
        return
    named = {
        file_name_in(record("drawing"))
        for understanding in lists
        if understanding.source and understanding.source.drawings.folder
        for record in understanding.records()
    }
    for understanding in of_drawings:
        twice = [record for record in understanding.records() if file_name_in(record("drawing")) in named]
        understanding.warn_of(twice, "A list names these drawings too, so they are cut once more than it says")
