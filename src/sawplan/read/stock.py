"""A stock list, matched to a job's materials."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from sawplan.model.errors import InputError, counted
from sawplan.model.lengths import LONGEST, MM, Unit, readable
from sawplan.model.parts import Material
from sawplan.model.stock import Stock
from sawplan.read.cells import Cells, flag_of
from sawplan.read.columns import FOR_STOCK
from sawplan.read.doubts import settle_columns
from sawplan.read.options import Reading
from sawplan.read.parts import keep_panels, material_name
from sawplan.read.records import Record, read_records
from sawplan.read.table import Source
from sawplan.read.vocabulary import HEADERS, UNLIMITED, fold

SAME_THICKNESS = MM // 1000


def _stock(record: Record, cells: Cells) -> Stock:
    length, width, grain = cells.length(record, "length"), cells.length(record, "width"), cells.grain(record)
    is_unlimited = record("quantity") == "∞" or fold(record("quantity")) in UNLIMITED
    name = material_name(record) if "material" in record.columns.at else ""
    is_offcut = bool(flag_of(record, "offcut")) or fold(record("type")) in HEADERS["offcut"]
    quantity = None if is_unlimited else cells.count(record)
    if max(length, width) > LONGEST and cells.bare_unit != "mm":
        raise InputError(f"bare sizes are taken as {cells.units_text}, which makes this one huge; add mm to the header")
    return Stock(
        *((width, length) if grain == "width" else (length, width)),
        material=Material(name, cells.thickness(record)),
        quantity=1 if is_offcut and not record("quantity") else quantity,
        cost=cells.cost(record),
        has_grain=grain in ("length", "width"),
        is_offcut=is_offcut,
    )


def _spelling(material: Material, unit: Unit) -> list[str]:
    """Its words in any order, so that "18mm Birch" is Birch with a thickness of 18."""
    text = f"{material.name} {readable(material.thickness, unit) if material.thickness else ''}".casefold()
    return sorted(re.sub(r'(?<=\d)\s*(mm|in|")(?!\w)', " ", text).split())


def _served(offered: Material, materials: Sequence[Material], stocked: set[Material], unit: Unit) -> list[Material]:
    """The job's materials that a row of stock stands for. What the row leaves empty matches anything."""
    name = offered.name.casefold()
    if offered in materials:
        return [offered]
    found = []
    for material in materials:
        own = material.name.casefold()
        if offered.thickness and material.thickness:
            matches = name in ("", own) and abs(offered.thickness - material.thickness) <= SAME_THICKNESS
        elif offered.thickness:  # the cut list has no thickness, so the stock must have only one
            matches = name == own and sum(other.name.casefold() == name for other in stocked) == 1
        else:
            matches = name in ("", own)
        if matches or _spelling(offered, unit) == _spelling(material, unit):
            found.append(material)
    # A cut list that names no material takes the stock's, if that is only one.
    return list(materials) if list(materials) == [Material()] and len(stocked) == 1 else found


def read_stock(
    source: Source, materials: Sequence[Material], unit: Unit, reading: Reading
) -> tuple[list[Stock], list[Material], list[str]]:
    """The rows for these materials, every material on the list, and notes on how it was read."""
    reading = replace(reading, worksheet=None, vertical_grain=None)
    try:
        file = read_records(source, reading, is_stock=True)
        keep_panels(file)
        settle_columns(file)
    except InputError as error:
        advice = re.sub(r"--column (?=\w+=)", f"--column {FOR_STOCK}", str(error))
        raise InputError(re.sub("say --worksheet.*", 'call the right one "Stock"', advice)) from error
    cells = Cells(file, reading, None, unit)
    rows = []
    for record in file.records:
        try:
            rows.append((record, _stock(record, cells)))
        except InputError as error:
            file.faults.append((record, str(error)))
    stocked = {stock.material: None for _, stock in rows if stock.material}
    served = {offered: _served(offered, materials, set(stocked), unit) for offered in stocked}
    found = []
    for record, stock in rows:
        own = served[stock.material or Material()]
        if len(own) > 1 and stock.quantity is not None:
            names = " or ".join(material.label(unit) for material in own[:2])
            file.faults.append((record, f"it could be {names}; a row with a quantity needs its material and thickness"))
        elif not own:
            file.skip(record, "a material that the job does not use")
        elif stock.has_grain and not stock.is_offcut and stock.length < stock.width:
            file.notes.append(f"In {record.place} the grain runs along the first side, which is the shorter one.")
        found += [replace(stock, material=material) for material in own]
    file.raise_faults()
    heading = f"Stock: read {file.name} as {file.kind}, {counted(len(rows), 'row')} in {cells.units_text}."
    return found, list(stocked), [heading, *file.account()]
