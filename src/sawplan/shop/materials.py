"""The shop's materials: their grain, the prices of sawing them, and what else lists call them."""

from __future__ import annotations

from dataclasses import replace

from sawplan.model.errors import InputError, unknown
from sawplan.model.lengths import Unit
from sawplan.model.materials import could_be, has_same_name, is_same_material, is_same_thickness, spelt_as
from sawplan.model.parts import Material
from sawplan.model.prices import NO_SAW_PRICES, SawPrices
from sawplan.model.stock import Stock
from sawplan.read.evidence import name_says_grain
from sawplan.shop.bookings import Journal

_MATERIALS = """
    SELECT key, name, thickness, kind, width, has_grain, is_grain_stated,
        EXISTS (SELECT 1 FROM items WHERE material = materials.key AND is_listed),
        pass_price, metre_price, cycle_cost
    FROM materials
"""


def is_same_text(one: str, other: str) -> bool:
    return is_same_material(Material(one), Material(other))


class Materials:
    """The materials, read once for a transaction.

    Those that are `stocked` have an item on the list, though it may be used up. The others were removed, or only a
    plan has asked for them. `stated_grain` has those whose grain a list or the user has given.
    """

    def __init__(self, journal: Journal) -> None:
        self._journal, self._db = journal, journal.db
        self.by_key: dict[int, Material] = {}
        self.keys: dict[Material, int] = {}
        self.stocked: list[Material] = []
        self.stated_grain: dict[Material, bool] = {}
        self.saw_prices: dict[Material, SawPrices] = {}
        rows = self._db.execute(_MATERIALS).fetchall()
        # A renamed material may have the name of one that is no longer stocked, and then goes before that.
        for key, name, thickness, kind, width, has_grain, is_stated, is_listed, *prices in sorted(
            rows, key=lambda row: row[7]
        ):
            material = self.by_key[key] = Material(name, thickness, kind == "bar", width)
            self.keys[material], self.saw_prices[material] = key, SawPrices(*prices)
            self.stated_grain.pop(material, None)
            if is_stated:
                self.stated_grain[material] = bool(has_grain)
            if is_listed:
                self.stocked.append(material)
        self._read_spellings()

    def _read_spellings(self) -> None:
        rows = self._db.execute("SELECT key, text, material FROM spellings WHERE material NOTNULL ORDER BY text, key")
        self._spellings = {key: (text, self.by_key[material]) for key, text, material in rows}
        self.spellings = list(self._spellings.values())
        self._spelt_with_grain = {material for text, material in self.spellings if name_says_grain(text)}

    def _has_grain_by_name(self, material: Material) -> bool:
        return not material.is_bar and (name_says_grain(material.name) or material in self._spelt_with_grain)

    def has_grain(self, material: Material) -> bool:
        return self.stated_grain[material] if material in self.stated_grain else self._has_grain_by_name(material)

    def called(self, material: Material) -> Material:
        """Return the shop's name for a material, if it has one."""
        return material if material in self.stocked else spelt_as(material, self.stocked, self.spellings)

    def meant_by(self, material: Material) -> Material:
        """Return the material that a plan's sheets are of. The cut list may have had no thickness."""
        material = self.called(material)
        if material not in self.stocked and (material.is_bar or not material.thickness):
            boards = [board for board in self.stocked if could_be(material, board)]
            return boards[0] if len(boards) == 1 else material
        return material

    def add(self, material: Material, row: Stock | None = None) -> int:
        """Return a material's key, and add it if need be. One that is not stocked takes the grain of its `row`."""
        if material not in self.keys:
            added = self._db.execute(
                "INSERT INTO materials (name, thickness, kind, width, has_grain) VALUES (?, ?, ?, ?, 0)",
                (material.name, material.thickness, material.kind, material.width),
            )
            self.keys[material] = key = added.lastrowid or 0
            self.by_key[key], self.saw_prices[material] = material, NO_SAW_PRICES
        if row and material not in self.stocked:
            is_stated = row.is_grain_stated or (row.has_grain and not self._has_grain_by_name(material))
            self.set_grain(material, row.has_grain if is_stated else None)
        return self.keys[material]

    def take_in(self, material: Material, row: Stock) -> Material:
        """Return the shop's material for a row that comes into the stock. One that is new is stocked from now on."""
        material = self.called(material)
        if material not in self.stocked:
            self.add(material, row)
            self.stocked.append(material)
        return material

    def set_grain(self, material: Material, has_grain: bool | None) -> None:
        """State whether a material has grain. With None, its name decides."""
        self._journal.update(
            "materials", self.keys[material], has_grain=bool(has_grain), is_grain_stated=has_grain is not None
        )
        self.stated_grain.pop(material, None)
        if has_grain is not None:
            self.stated_grain[material] = has_grain

    def set_saw_prices(self, material: Material, prices: SawPrices) -> None:
        self._journal.update("materials", self.keys[material], **prices._asdict())
        self.saw_prices[material] = prices

    def named(self, text: str, unit: Unit) -> Material:
        """Find a stocked material by a text such as "Oak 19 mm". The thickness may be left out if it has only one."""

        def has_label(material: Material) -> bool:
            return is_same_material(Material(text), Material(material.label(unit)) if material.is_bar else material)

        matches = list(filter(has_label, self.stocked))
        matches = matches or [material for material in self.stocked if is_same_text(text, material.name)]
        labels = [material.label(unit) for material in matches or self.stocked]
        if len(matches) > 1:
            raise InputError(f"{text!r} could be {' or '.join(labels)}; add its thickness")
        if not matches:
            raise InputError(unknown("material", text, labels) if labels else "the shop has no materials yet")
        return matches[0]

    def spellings_of(self, material: Material) -> list[str]:
        return [text for text, meant in self.spellings if meant == material]

    def forget_spelling(self, text: str, material: Material | None = None) -> list[Material]:
        """Forget a spelling of one material, or of all. Return those that had it."""
        keys = [
            key
            for key, (spelling, meant) in self._spellings.items()
            if is_same_text(spelling, text) and material in (None, meant)
        ]
        materials = [self._spellings[key][1] for key in keys]
        for key in keys:
            self._journal.update("spellings", key, material=None)
        self._read_spellings()
        return materials

    def add_spelling(self, text: str, material: Material) -> list[Material]:
        """Let a text stand for a material. Return the others of that thickness, which it no longer stands for."""

        def is_rival(other: Material) -> bool:
            if not (other.thickness and material.thickness):
                return not has_same_name(other, material) or other == material
            return is_same_thickness(other.thickness, material.thickness) and other.width == material.width

        rivals = [meant for spelling, meant in self.spellings if is_same_text(spelling, text) and is_rival(meant)]
        for rival in rivals:
            self.forget_spelling(text, rival)
        key = self._db.execute("INSERT INTO spellings (text) VALUES (?)", (text,)).lastrowid or 0
        self._journal.update("spellings", key, material=self.keys[material])
        self._read_spellings()
        return [rival for rival in rivals if rival != material]

    def rename(self, material: Material, name: str) -> None:
        """Give a material another name. Its grain stays, whatever that name says, and the old name is a spelling."""
        key, renamed = self.keys[material], replace(material, name=name)
        if self.has_grain(material) != (self._has_grain_by_name(renamed) or self._has_grain_by_name(material)):
            self.set_grain(material, self.has_grain(material))
        self.forget_spelling(name, material)
        if material.name and not is_same_text(material.name, name):
            self.add_spelling(material.name, material)
        self._journal.update("materials", key, name=name)
