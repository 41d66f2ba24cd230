"""The public `read_parts`: a cut list, a stock list and the saw's settings become a job."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from sawplan.model.errors import InputError, counted, nearest, unknown
from sawplan.model.job import FirstCut, Job, MisfitError
from sawplan.model.lengths import INCH, MM, Unit, readable
from sawplan.model.parts import MOST_PIECES, Material, Part
from sawplan.model.stock import STANDARD_SHEET, Stock
from sawplan.read import doubts
from sawplan.read.cells import Cells
from sawplan.read.measures import sides, to_length, try_parse
from sawplan.read.options import Reading
from sawplan.read.parts import PartReader, describe, keep_panels
from sawplan.read.records import Records, read_records, some
from sawplan.read.stock import read_stock
from sawplan.read.table import Source
from sawplan.read.vocabulary import HORIZONTAL, VERTICAL, fold

Length = str | float
Size = str | tuple[Length, Length]

INCH_SHEET = Stock(96 * INCH, 48 * INCH)
SMALLEST_OFFCUT = {True: (12 * INCH, 4 * INCH), False: (300 * MM, 100 * MM)}
# A bare number above these, in an inch or centimetre job, was most likely meant as millimetres.
MOST_BARE = {"kerf": 15 * MM, "trim": 75 * MM, "band-thickness": 6 * MM}


def _length(option: str, value: Length, unit: Unit) -> int:
    try:
        length = to_length(value, unit)
    except InputError as error:
        raise InputError(f"--{option}: {error}".replace("above zero", "zero or more")) from error
    measure = try_parse(str(value))
    if unit != "mm" and measure and not measure.unit and length > MOST_BARE.get(option, length):
        raise InputError(f"--{option} {value} would be {value} {unit} in this job; write {value}mm or {value}{unit}")
    return length


def _size(option: str, value: Size, unit: Unit) -> tuple[int, int]:
    found = sides(value) if isinstance(value, str) else value
    if len(found) != 2:
        raise InputError(f"--{option}: {value!r} is not a length and a width, such as 2440x1220")
    return _length(option, found[0], unit), _length(option, found[1], unit)


def _sheet(value: Size, unit: Unit) -> Stock:
    size = _size("sheet", value, unit)
    try:
        return Stock(*size)
    except InputError as error:
        hint = f" (bare numbers are {unit} in this job; write 2440x1220mm for millimetres)" if unit != "mm" else ""
        raise InputError(f"--sheet: {error}{hint}") from error


def _stock(
    source: Source | None, sheet: Stock | None, materials: Sequence[Material], unit: Unit, reading: Reading
) -> tuple[list[Stock], list[str]]:
    if source is None:
        return [sheet or (INCH_SHEET if unit == "in" else STANDARD_SHEET)], []
    stock, stocked, notes = read_stock(source, materials, unit, reading)
    missing = []
    spare = [other.label(unit) for other in stocked if other not in materials]
    for material in materials:
        own = [row for row in stock if row.material == material]
        if sheet and all(row.is_offcut for row in own):
            stock.append(Stock(sheet.length, sheet.width, material))
            if not own and (match := nearest(material.label(unit), spare, cutoff=0.6)):
                notes.append(f"{material.label(unit)!r} is cut from --sheet; the stock list has only {match!r}.")
        elif not own:
            label = material.label(unit)
            match = nearest(label, [other.label(unit) for other in stocked], cutoff=0)
            missing.append(f"There is no stock of {label!r}" + (f"; the nearest is {match!r}." if match else "."))
    if missing:
        missing.append("With --sheet, materials that have no whole sheets in stock are cut from that size.")
    if not stock:
        raise InputError(" ".join([notes[0], *missing]))
    return stock, notes + missing


def _notes(file: Records, cells: Cells, parts: Sequence[Part], unit: Unit, band: int) -> list[str]:
    units = cells.units_text + ("" if cells.is_stated else " (no unit is stated)")
    pieces = counted(sum(part.quantity for part in parts), "part")
    notes = [f"Read {file.name} as {file.kind}: {counted(len(parts), 'row')}, {pieces}, in {units}.", *file.account()]
    if any("quantity" not in columns.at for columns in file.headers):
        notes.append("There is no quantity column: each row is one part.")
    if record := next((r for r in file.records if fold(r("grain")) in VERTICAL + HORIZONTAL), None):
        notes.append(f"Vertical grain is taken to run along a part's {cells.vertical(record)} (--vertical-grain).")
    if thin := [
        part.label for part in parts if min(part.length, part.width) < 10 * MM < max(part.length, part.width) / 10
    ]:
        notes.append(f"Check these parts, which are less than 10 mm wide: {some(thin)}.")
    if band and any(columns.are_sawn for columns in file.headers):
        notes.append("The file has sawn sizes, so no banding is taken off.")
    elif band:
        notes.append(f"Sizes are taken as finished: each banded side loses {readable(band, unit)} {unit}.")
    return notes + describe(parts)


def read_parts(
    source: Source,
    *,
    sheet: Size | None = None,
    stock: Source | None = None,
    kerf: Length = 0,
    trim: Length = 0,
    units: Literal["mm", "cm", "m", "in"] | None = None,
    no_rotation: bool = False,
    first_cut: FirstCut = "any",
    material: str | None = None,
    band_thickness: Length = 0,
    min_offcut: Size | None = None,
    batch_parts: int | None = None,
    batch_area: float | None = None,
    reading: Reading | None = None,
) -> Job:
    """Read a cut list (a path or a binary file) into a job. The arguments are the flags of `sawplan solve`.

    A length is a number in the job's unit, or text with its own ("3.2mm"). The job's unit is `units`; without it,
    inches if the file is in inches, else millimetres. Raises InputError, listing every bad row at once.
    """
    if units not in (None, "mm", "cm", "m", "in"):
        raise InputError(unknown("unit", units, ["mm", "cm", "m", "in"]))
    reading = reading or Reading()
    file = read_records(source, reading)
    keep_panels(file)
    doubts.settle_columns(file, () if material is None else ("material", "thickness"))
    if material is None:
        doubts.settle_headings(file)
    cells = Cells(file, reading, units, reading.usual_unit or "mm")
    unit: Unit = "in" if cells.file_units == {"in"} else "mm" if cells.file_units else reading.usual_unit or "mm"
    unit = unit if units is None else "mm" if units == "m" else units
    band = _length("band-thickness", band_thickness, unit)
    saw = (_length("kerf", kerf, unit), _length("trim", trim, unit))
    if not units and cells.file_units == {"cm"} and 0 < saw[0] < MM and not str(kerf).endswith("m"):
        raise InputError(f"--kerf {kerf} is in millimetres, though the list is in cm; write {kerf}cm or say --units cm")
    smallest = _size("min-offcut", min_offcut, unit) if min_offcut is not None else SMALLEST_OFFCUT[unit == "in"]
    whole_sheet = None if sheet is None else _sheet(sheet, unit)

    found = PartReader(file, cells, material, band, no_rotation).read()
    parts = [part for _, part in found]
    if not parts:
        file.raise_faults()
        raise InputError(" ".join([f"{file.name} has no parts to cut.", *file.account()[1:]]))
    if (pieces := sum(part.quantity for part in parts)) > MOST_PIECES:
        raise InputError(f"{file.name} orders {pieces:,} pieces, more than the limit of {MOST_PIECES:,}")
    notes = _notes(file, cells, parts, unit, band)
    sheets, more = _stock(stock, whole_sheet, list(dict.fromkeys(part.material for part in parts)), unit, reading)
    if not cells.is_stated and not reading.usual_unit and not file.faults:
        notes += doubts.settle_unit(file.name, parts, sheets)
    name = Path(file.name).stem if isinstance(source, str | os.PathLike) else "stdin"
    try:
        job = Job(
            tuple(parts), tuple(sheets), *saw, unit, first_cut, batch_parts, batch_area, smallest, name, (*notes, *more)
        )
    except MisfitError as error:
        file.faults += [(found[at][0], reason) for at, reason in error.reasons.items()]
    except InputError:
        file.raise_faults()
        raise
    file.raise_faults()
    return job
