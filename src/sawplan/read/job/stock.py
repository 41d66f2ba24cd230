"""A stock list, matched to a job's materials."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sawplan.model.errors import InputError, counted, listing, nearest
from sawplan.model.lengths import LONGEST, Unit
from sawplan.model.options import Reading
from sawplan.model.parts import Material
from sawplan.model.stock import Stock
from sawplan.read.tables.source import File
from sawplan.read.understanding.cells import Cells, ask_about_number, yes_or_no
from sawplan.read.understanding.data import Record
from sawplan.read.understanding.headers import TRIM_FIELDS
from sawplan.read.understanding.materials import is_same_thickness, material_name, spelling
from sawplan.read.understanding.reasons import Reason
from sawplan.read.understanding.steps import understand_rows
from sawplan.read.vocabulary import HEADERS, UNLIMITED, fold


def _stock(record: Record, cells: Cells) -> Stock:
    length, width, grain = cells.length(record, "length"), cells.length(record, "width"), cells.grain(record)
    is_unlimited = record("quantity") == "∞" or fold(record("quantity")) in UNLIMITED
    name = material_name(record) if "material" in record.columns.at else ""
    is_offcut = bool(yes_or_no(record, "offcut")) or fold(record("type")) in HEADERS["offcut"]
    quantity = None if is_unlimited else cells.count(record)
    if max(length, width) > LONGEST and cells.bare_unit != "mm":
        raise InputError(f"bare sizes are taken as {cells.units_text}, which makes this one huge; add mm to the header")
    trim, bottom, top, left, right = (cells.length(record, n) if record(n) else None for n in ("trim", *TRIM_FIELDS))
    titles = record.columns.titles
    others = [*record.columns.unused, *(at for name, at in record.columns.at.items() if name in ("name", "order"))]
    if grain == "width":  # the sheet is turned, so that its grain runs along its length
        length, width, left, right, bottom, top = width, length, bottom, top, right, left
    return Stock(
        length,
        width,
        material=Material(name, cells.thickness(record)),
        quantity=1 if is_offcut and not record("quantity") else quantity,
        cost=cells.cost(record),
        has_grain=grain in ("length", "width"),
        is_offcut=is_offcut,
        trim=trim,
        trim_left=left,
        trim_right=right,
        trim_bottom=bottom,
        trim_top=top,
        id=str(record("id")),
        remarks=tuple((titles[at], str(record.row.cell(at))) for at in others if titles[at] and record.row.cell(at)),
    )


def _served(
    offered: Material, materials: Sequence[Material], stocked: Sequence[Material], unit: Unit
) -> list[Material]:
    """The job's materials that a row of stock stands for. What the row leaves empty matches anything."""
    name = offered.name.casefold()
    if offered in materials:
        return [offered]
    found = []
    for material in materials:
        own = material.name.casefold()
        if offered.thickness and material.thickness:
            matches = name in ("", own) and is_same_thickness(offered.thickness, material.thickness)
        elif offered.thickness:  # the cut list has no thickness, so the stock must have only one
            matches = name == own and sum(other.name.casefold() == name for other in stocked) == 1
        else:
            matches = name in ("", own)
        if matches or spelling(offered, unit) == spelling(material, unit):
            found.append(material)
    # A cut list that names no material takes the stock's, if that is only one.
    return list(materials) if list(materials) == [Material()] and len(stocked) == 1 else found


class StockList:
    def __init__(self, source: File, reading: Reading, unit: Unit) -> None:
        self.unit = unit
        reading = replace(reading, vertical_grain=None)
        self.file = file = understand_rows(source, reading, is_stock=True)
        self._cells = Cells(file, reading, None, unit)
        self._rows: dict[Record, Stock] = {}
        for record in () if file.questions else file.records():
            try:
                self._rows[record] = _stock(record, self._cells)
            except InputError as error:
                if not ask_about_number(file, record, error):
                    record.refuse(Reason.BAD_CELL, str(error))
        self.questions = file.questions
        self.rows = list(self._rows.values())
        self.materials = list(dict.fromkeys(stock.material or Material() for stock in self._rows.values()))

    def require_usable(self) -> None:
        if faults := self.file.faults():
            raise InputError(listing(f"{self.file.name}: {counted(len(faults), 'row')} cannot be used", faults))

    def stock_for(self, materials: Sequence[Material], sheet: Stock | None) -> list[Stock]:
        """The rows for these materials, and `sheet` for those that have no whole sheets."""
        file, unit = self.file, self.unit
        served = {offered: _served(offered, materials, self.materials, unit) for offered in self.materials}
        found = []
        for at, (record, stock) in enumerate(self._rows.items()):
            own = served[stock.material or Material()]
            is_unknown = stock.is_offcut and stock.material == Material()
            if is_unknown and materials != [Material()]:  # it could be a piece of anything
                own = [material for material in own if material == Material()]
                if not own:
                    file.warn(f"An offcut in {file.name} names no material, so it is not used", [record])
            if len(own) > 1 and stock.quantity is not None:
                names = " or ".join(material.label(unit) for material in own[:2])
                record.refuse(
                    Reason.BAD_CELL, f"it could be {names}; a row with a quantity needs its material and thickness"
                )
            elif not own:
                record.skip(Reason.UNUSED_MATERIAL)
            elif stock.has_grain and not stock.is_offcut and stock.length < stock.width:
                file.notes.append(f"In {record.place} the grain runs along the first side, which is the shorter one.")
            found += [replace(stock, material=material, listed_at=at) for material in own]
        self.require_usable()
        heading = (
            f"Stock: read {file.name} as {file.kind}, {counted(len(self._rows), 'row')} in {self._cells.units_text}."
        )
        file.notes[:0] = [heading, *file.account()]
        missing = self._complete(found, materials, sheet)
        if not found:
            raise InputError(" ".join([heading, *missing]))
        file.notes += missing
        return found

    def _complete(self, stock: list[Stock], materials: Sequence[Material], sheet: Stock | None) -> list[str]:
        """Add `sheet` where it is needed. Returns a line for each material that has no stock."""
        labels = {material: material.label(self.unit) for material in self.materials}
        spare = [label for material, label in labels.items() if material not in materials]
        missing = []
        for material in materials:
            own, label = [row for row in stock if row.material == material], material.label(self.unit)
            if sheet and all(row.is_offcut for row in own):
                stock.append(Stock(sheet.length, sheet.width, material))
                if not own and (match := nearest(label, spare, cutoff=0.6)):
                    self.file.notes.append(f"{label!r} is cut from --sheet; the stock list has only {match!r}.")
            elif not own:
                match = nearest(label, list(labels.values()), cutoff=0)
                missing.append(f"There is no stock of {label!r}" + (f"; the nearest is {match!r}." if match else "."))
        advice = "With --sheet, materials that have no whole sheets in stock are cut from that size."
        return [*missing, advice] if missing else []
