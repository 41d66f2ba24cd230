"""The shop's materials: their grain, the prices of sawing them, and what else lists call them."""

from __future__ import annotations

from sqlite3 import Connection

from sawplan.model.errors import InputError, unknown
from sawplan.model.lengths import Unit
from sawplan.model.materials import is_same_material, is_same_thickness, spelt_as
from sawplan.model.parts import Material
from sawplan.model.prices import NO_SAW_PRICES, SawPrices, first_prices

_MATERIALS = """
    SELECT key, name, thickness, kind, width, has_grain,
        EXISTS (SELECT 1 FROM items WHERE material = materials.key AND is_listed),
        pass_price, metre_price, cycle_cost
    FROM materials
"""


class Materials:
    """Read once for a transaction. `grains` has those with an item on the list, though it may be used up."""

    def __init__(self, db: Connection) -> None:
        self._db = db
        self.by_key: dict[int, Material] = {}
        self.grains: dict[Material, bool] = {}
        self.saw_prices: dict[Material, SawPrices] = {}
        for key, name, thickness, kind, width, has_grain, is_listed, *prices in db.execute(_MATERIALS):
            self.by_key[key] = Material(name, thickness, kind == "bar", width)
            self.saw_prices[self.by_key[key]] = SawPrices(*prices)
            if is_listed:
                self.grains[self.by_key[key]] = bool(has_grain)
        rows = db.execute("SELECT text, material FROM spellings ORDER BY text")
        self.spellings = [(text, self.by_key[key]) for text, key in rows]
        self._keys = {material: key for key, material in self.by_key.items()}

    def called(self, material: Material) -> Material:
        """By the shop's name for it, if it has one."""
        return material if material in self.grains else spelt_as(material, self.grains, self.spellings)

    def key_of(self, material: Material, has_grain: bool) -> int:
        """Adds it if it is new, and only then does `has_grain` count."""
        material = self.called(material)
        if material not in self._keys:
            added = self._db.execute(
                "INSERT INTO materials (name, thickness, kind, width, has_grain) VALUES (?, ?, ?, ?, 0)",
                (material.name, material.thickness, material.kind, material.width),
            )
            self._keys[material] = key = added.lastrowid or 0
            self.by_key[key], self.saw_prices[material] = material, NO_SAW_PRICES
        if material not in self.grains:
            self.set_grain(material, has_grain)
        return self._keys[material]

    def set_grain(self, material: Material, has_grain: bool) -> None:
        self._db.execute("UPDATE materials SET has_grain = ? WHERE key = ?", (has_grain, self._keys[material]))
        self.grains[material] = has_grain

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
        self.set_grain(material, self.grains.pop(other) or self.grains[material])
        self.set_saw_prices(material, first_prices([self.saw_prices[material], self.saw_prices[other]]))
