"""What there is in stock, from a list or a shop, and which of it serves a job's materials."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from sawplan.model.errors import InputError, bad_rows, counted, nearest, some
from sawplan.model.lengths import Unit, readable_size
from sawplan.model.materials import (
    could_be,
    could_share_section,
    distinct,
    has_same_name,
    is_same_material,
    is_same_thickness,
)
from sawplan.model.messages import Flag, Text, compose, joined
from sawplan.model.parts import Material
from sawplan.model.stock import Stock, TitledCells, usual_sheet

UNNAMED = Material()


@dataclass(frozen=True)
class Rack:
    """`places` name the rows in messages. The fields from `is_shop` on are a shop's alone."""

    name: str
    rows: Sequence[Stock]
    places: Sequence[str]
    aside: Sequence[TitledCells] = ()
    notes: Sequence[Text] = ()
    warnings: Sequence[Text] = ()
    is_shop: bool = False
    reserved: Mapping[int, int] = field(default_factory=dict)  # for other jobs, by the row's key
    grains: Mapping[Material, bool] = field(default_factory=dict)  # of each material that it knows, in stock or not
    spellings: Sequence[tuple[str, Material]] = ()

    def could_have(self, material: Material) -> bool:
        """Tell whether it has this material, or one that only a missing thickness tells from it."""
        known = {*self.grains, *(row.material or UNNAMED for row in self.rows)}
        known |= {Material(text, other.thickness) for text, other in self.spellings}
        return any(is_same_material(material, other) or could_be(material, other) for other in known)


def plain_stock(
    materials: Sequence[Material], sheet: Stock | None, bar: int | None, unit: Unit, offered: Sequence[Stock]
) -> list[Stock]:
    """Return the stock of a job that has no stock list. `offered` are the sheets that came with its cut list."""
    bars = [Stock(bar, material.bar_width, material) for material in materials if material.is_bar and bar]
    lacking = [
        material for material in materials if not material.is_bar and all(row.material != material for row in offered)
    ]
    if offered:
        return [*offered, *(replace(usual_sheet(unit), material=material) for material in lacking), *bars]
    return [sheet or usual_sheet(unit), *bars] if lacking else bars


class Supply:
    """The rows of a rack for these materials, and `sheet` or `bar` for those that have no whole sheets or bars.

    Without a `sheet`, a shop cuts a material that it has never had from those that came with the list (`offered`), or
    else from the usual one.
    """

    def __init__(
        self,
        rack: Rack,
        materials: Sequence[Material],
        sheet: Stock | None,
        bar: int | None,
        unit: Unit,
        offered: Sequence[Stock] = (),
    ) -> None:
        self.rack, self._unit, self._offered = rack, unit, offered
        self._materials = [material for material in materials if not material.is_bar]
        self._bars = [material for material in materials if material.is_bar]
        self.stock: list[Stock] = []
        self.notes, self.warnings = list(rack.notes), list(rack.warnings)
        self._rows = [(index, row) for index, row in enumerate(rack.rows) if row.is_enabled]
        self._sheets = {row.material or UNNAMED for _, row in self._rows if not row.is_offcut}
        self._stocked = list(dict.fromkeys(row.material or UNNAMED for _, row in self._rows if not row.is_bar))
        self._take_rows()
        self._complete_bars(bar)
        self._complete(sheet)

    def _thicknesses(self, named: Material) -> list[Material]:
        return distinct([other for other in self._stocked if other.thickness and has_same_name(named, other)])

    @cached_property
    def _only_material(self) -> Material | None:
        """An offcut that says less than its sheet does, or more, is no second material."""
        materials = distinct(
            [
                other
                for other in self._stocked
                if other in self._sheets
                or not (other == UNNAMED or any(could_be(other, sheet) for sheet in self._sheets))
            ]
        )
        return materials[0] if len(materials) == 1 else None

    def _serves(self, offered: Material, material: Material) -> bool:
        """Tell whether a row serves a material. What it leaves empty matches anything."""
        if is_same_material(offered, material):
            return True
        is_named_so = not offered.name or has_same_name(offered, material)
        if offered.thickness and material.thickness:
            return is_named_so and is_same_thickness(offered.thickness, material.thickness)
        if offered.thickness:  # the cut list has no thickness, so the stock must have only one
            has_plain_sheets = any(has_same_name(other, material) and not other.thickness for other in self._sheets)
            return has_same_name(offered, material) and len(self._thicknesses(material)) == 1 and not has_plain_sheets
        return is_named_so

    def _serves_bar(self, offered: Material, material: Material, is_offcut: bool) -> bool:
        """A length with no name serves any bar of its section. A bar with no name takes the only one that has it."""
        if not offered.name and not is_offcut:
            return could_share_section(offered, material)
        if material.name or not offered.name:
            return could_be(offered, material)
        stocked = [other for _, row in self._rows if (other := row.material) and other.is_bar and other.name]
        same = distinct([other for other in stocked if could_share_section(other, material)])
        return len(same) == 1 and is_same_material(offered, same[0])

    def _complete_bars(self, length: int | None) -> None:
        for material in self._bars:
            rows = [row for row in self.stock if row.material == material]
            if length and all(row.is_offcut for row in rows):
                self.stock.append(Stock(length, material.bar_width, material))
            elif rows and all(row.is_offcut for row in rows):
                note = f"The stock has only offcuts of {material.label(self._unit)!r}; "
                self.notes.append(compose(note, Flag("bar"), " gives the length of whole bars."))

    def _served(self, offered: Material, is_offcut: bool) -> list[Material] | None:
        """Return the materials that a row serves. None for an offcut that could be a piece of anything."""
        materials = self._materials
        if offered.is_bar:
            return [material for material in self._bars if self._serves_bar(offered, material, is_offcut)]
        if is_offcut and offered == UNNAMED:
            return [UNNAMED] if UNNAMED in materials else None
        if is_offcut and not offered.thickness and offered not in self._sheets:
            if len(boards := self._thicknesses(offered)) > 1:
                return None if any(could_be(offered, material) for material in materials) else []
            offered = boards[0] if boards else offered
        if offered in materials:
            return [offered]
        if list(materials) == [UNNAMED] and self._only_material and is_same_material(offered, self._only_material):
            return [UNNAMED]  # a cut list that names no material takes the stock's, if that is only one
        return [material for material in materials if self._serves(offered, material)]

    def _quantities(self, row: Stock) -> list[int | None]:
        """Return what is free of a row. A size that can be ordered is also there without a limit."""
        if row.quantity is None:
            return [None]
        free = max(0, row.quantity - self.rack.reserved.get(row.key or 0, 0))
        if not row.can_order:
            return [free]
        return [free, None] if free else [None]

    def _take_rows(self) -> None:
        rack, unit = self.rack, self._unit
        served = {kind: self._served(*kind) for kind in {(r.material or UNNAMED, r.is_offcut) for _, r in self._rows}}
        faults, unknown, unused = [], [], []
        for index, row in self._rows:
            materials, place = served[row.material or UNNAMED, row.is_offcut], rack.places[index]
            if materials is None:
                unknown += [place] if row.quantity != 0 else []
            elif not materials:
                unused.append(place)
            else:
                if row.has_grain and row.is_grain_stated and row.has_short_side_first:
                    self.notes.append(f"In {place} the grain runs along the first side, which is the shorter one.")
                if len(materials) > 1 and row.quantity:
                    names = " or ".join(material.label(unit) for material in materials[:2])
                    faults.append(
                        f"{place}: it could be {names}; a row with a quantity needs its material and thickness"
                    )
                    if not row.can_order:
                        continue
                    row = replace(row, quantity=0)
                for material in materials:
                    width = material.bar_width if material.is_bar else row.width
                    self.stock += [
                        replace(row, material=material, width=width, quantity=quantity, listed_at=index)
                        for quantity in self._quantities(row)
                    ]
        if rack.is_shop:  # no single job can mend the shop's stock, so it goes on without these
            self.warnings += [f"Not used: {fault}." for fault in faults]
            self._note_reserved()
        elif faults:
            raise InputError(bad_rows(rack.name, faults))
        elif unused:
            skipped = f"Skipped {counted(len(unused), 'row')}, a material that the job does not use"
            self.notes.append(f"{skipped}: {some(unused)}.")
        if unknown:
            doubt = f"An offcut in {rack.name} names no material or no thickness, so it is not used: {some(unknown)}."
            (self.notes if rack.is_shop else self.warnings).append(doubt)

    def _note_reserved(self) -> None:
        rack = self.rack
        rows = dict.fromkeys(row.listed_at for row in self.stock if row.key in rack.reserved)
        if taken := [
            f"{rack.reserved[rack.rows[index].key or 0]} of {rack.places[index]}" for index in rows if index is not None
        ]:
            self.notes.append(f"Reserved for other jobs: {some(taken)}.")

    def _complete(self, sheet: Stock | None) -> None:
        rack, unit = self.rack, self._unit
        labels = {material: material.label(unit) for material in (*self._stocked, *rack.grains)}
        spare = [label for material, label in labels.items() if material not in self._materials and not material.is_bar]
        missing = []
        for material in self._materials:
            rows, label = [row for row in self.stock if row.material == material], material.label(unit)
            if not all(row.is_offcut for row in rows):
                continue
            has_grain = rack.grains.get(material, False) or any(row.has_grain for row in rows)
            match = None if rows else nearest(label, spare)
            if sheet:
                is_stated = any(row.is_grain_stated for row in rack.rows if row.material == material)
                self.stock.append(replace(sheet, material=material, has_grain=has_grain, is_grain_stated=is_stated))
                if match:
                    self.notes.append(
                        compose(f"{label!r} is cut from ", Flag("sheet"), f"; the stock has only {match!r}.")
                    )
            elif rack.is_shop and not rows and not rack.could_have(material):
                self._assume_usual_sheet(material, match)
            elif rows:
                missing.append(f"The stock has only offcuts of {label!r}.")
            elif material in rack.grains:
                missing.append(f"There is no stock of {label!r}.")
            else:
                match = nearest(label, list(labels.values()), cutoff=0)
                missing.append(f"There is no stock of {label!r}" + (f"; the nearest is {match!r}." if match else "."))
        advice = compose(
            "With ", Flag("sheet"), ", materials that have no whole sheets in stock are cut from that size."
        )
        if self._materials and not self.stock:
            raise InputError(joined(" ", [*rack.notes[:1], *missing, advice]))
        self.notes += [*missing, advice] if missing else []

    def _assume_usual_sheet(self, material: Material, match: str | None) -> None:
        unit = self._unit
        offered = [
            replace(row, quantity=None) for row in self._offered if row.material == material and not row.is_offcut
        ]
        sheets = offered or [replace(usual_sheet(unit), material=material)]
        self.stock += sheets
        sizes = " or ".join(f"{readable_size(sheet.length, sheet.width, unit)} {unit}" for sheet in sheets)
        source = "the file's sheet" if offered else "the usual sheet"
        note = f"The shop has no {material.label(unit)!r}, so it is cut from {source}, {sizes}."
        if match:
            self.warnings.append(f"{note} Is {match!r} meant?")
        else:
            self.notes.append(note)
