"""The shop's materials: their grain, the prices of sawing them, and what else lists call them."""

from __future__ import annotations

from sqlite3 import Connection

from sawplan.model.errors import InputError, unknown
from sawplan.model.lengths import Unit
from sawplan.model.materials import is_same_material, is_same_thickness, spelt_as
from sawplan.model.parts import Material
from sawplan.model.prices import NO_SAW_PRICES, SawPrices, first_prices
from sawplan.model.stock import Stock
from sawplan.read.job.grain import name_says_grain

_MATERIALS = """
    SELECT key, name, thickness, kind, width, has_grain, is_grain_stated,
        EXISTS (SELECT 1 FROM items WHERE material = materials.key AND is_listed),
        pass_price, metre_price, cycle_cost
    FROM materials
"""


class Materials:
    """Read once for a transaction. `grains` has those with an item on the list, though it may be used up.

    `grain_stated` are the materials whose grain a list or the user has given. The others' goes by their names.
    """

    def __init__(self, db: Connection) -> None:
        self._db = db
        self.by_key: dict[int, Material] = {}
        self.grains: dict[Material, bool] = {}
        self.grain_stated: set[Material] = set()
        self.saw_prices: dict[Material, SawPrices] = {}
        for key, name, thickness, kind, width, has_grain, is_stated, is_listed, *prices in db.execute(_MATERIALS):
            material = self.by_key[key] = Material(name, thickness, kind == "bar", width)
            self.saw_prices[material] = SawPrices(*prices)
            if is_listed:
                self.grains[material] = bool(has_grain)
                if is_stated:
                    self.grain_stated.add(material)
        rows = db.execute("SELECT text, material FROM spellings ORDER BY text")
        self.spellings = [(text, self.by_key[key]) for text, key in rows]
        self._keys = {material: key for key, material in self.by_key.items()}
        self._spelt_with_grain = {material for text, material in self.spellings if name_says_grain(text)}
        for material in self.grains.keys() - self.grain_stated:
            self.grains[material] = self._has_grain_by_name(material)

    def _has_grain_by_name(self, material: Material) -> bool:
        return not material.is_bar and (name_says_grain(material.name) or material in self._spelt_with_grain)

    def called(self, material: Material) -> Material:
        """By the shop's name for it, if it has one."""
        return material if material in self.grains else spelt_as(material, self.grains, self.spellings)

    def key_of(self, material: Material, row: Stock | None = None) -> int:
        """Return the material's key. A material that is new is added, and only then takes the grain of its `row`."""
        material = self.called(material)
        if material not in self._keys:
            added = self._db.execute(
                "INSERT INTO materials (name, thickness, kind, width, has_grain) VALUES (?, ?, ?, ?, 0)",
                (material.name, material.thickness, material.kind, material.width),
            )
            self._keys[material] = key = added.lastrowid or 0
            self.by_key[key], self.saw_prices[material] = material, NO_SAW_PRICES
        if material not in self.grains:
            by_name = self._has_grain_by_name(material)
            if row and (row.is_grain_stated or (row.has_grain and not by_name)):
                self.set_grain(material, row.has_grain)
            else:
                self.set_grain(material, by_name, is_stated=False)
        return self._keys[material]

    def set_grain(self, material: Material, has_grain: bool, is_stated: bool = True) -> None:
        update = "UPDATE materials SET has_grain = ?, is_grain_stated = ? WHERE key = ?"
        self._db.execute(update, (has_grain, is_stated, self._keys[material]))
        self.grains[material] = has_grain
        if is_stated:
            self.grain_stated.add(material)

    def set_saw_prices(self, material: Material, prices: SawPrices) -> None:
        update = "UPDATE materials SET pass_price = ?, metre_price = ?, cycle_cost = ? WHERE key = ?"
        self._db.execute(update, (*prices, self._keys[material]))
        self.saw_prices[material] = prices

    def named(self, text: str, unit: Unit) -> Material:
        """As a user would type it: "Oak 19", "19mm oak", or "Oak" if that has one thickness."""
        same = [
            own
            for own in self.grains
            if is_same_material(Material(text), Material(own.label(unit)) if own.is_bar else own)
        ]
        found = same or [own for own in self.grains if is_same_material(Material(text), Material(own.name))]
        if len(found) > 1:
            raise InputError(f"{text!r} could be {' or '.join(own.label(unit) for own in found)}; add its thickness")
        if not found:
            labels = [own.label(unit) for own in self.grains]
            raise InputError(unknown("material", text, labels) if labels else "the shop has no materials yet")
        return found[0]

    def spell(self, text: str, material: Material | None) -> None:
        """With None, the spelling is forgotten. Stock that was booked under it becomes that material's."""
        text = " ".join(text.split())
        earlier = [own for own, _ in self.spellings if is_same_material(Material(own), Material(text))]
        if material is None and not earlier:
            raise InputError(f"{text!r} is no spelling of any of the shop's materials")
        if not text:
            raise InputError("a spelling cannot be empty")
        self._db.executemany("DELETE FROM spellings WHERE text = ?", [(own,) for own in earlier])
        if material:
            self._db.execute("INSERT INTO spellings VALUES (?, ?)", (text, self._keys[material]))
            for own in [own for own in self.grains if own != material]:
                if spelt_as(own, (), [(text, material)]) == material:
                    self._merge(own, material)

    def _merge(self, other: Material, material: Material) -> None:
        if other.is_bar != material.is_bar or (other.is_bar and other.bar_width != material.bar_width):
            raise InputError(f"{other.label('mm')} has not the section of {material.label('mm')}, so it is no spelling")
        if other.thickness and not is_same_thickness(other.thickness, material.thickness or 0):
            raise InputError(
                f"{other.label('mm')} is not as thick as {material.label('mm')}, so it is no spelling of it"
            )
        for table in ("items", "spellings"):
            update = f"UPDATE {table} SET material = ? WHERE material = ?"
            self._db.execute(update, (self._keys[material], self._keys[other]))
        if self.grains.pop(other) and other in self.grain_stated:
            self.set_grain(material, True)
        self.set_saw_prices(material, first_prices([self.saw_prices[material], self.saw_prices[other]]))
