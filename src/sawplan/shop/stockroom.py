"""The stock as the page shows it, and changes to it by hand. Each names what the user saw, which must still be so."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from math import inf
from typing import NamedTuple

from sawplan.model.errors import InputError
from sawplan.model.lengths import Unit
from sawplan.model.messages import Receipt
from sawplan.model.parts import Material
from sawplan.model.prices import SawPrices
from sawplan.model.stock import Stock
from sawplan.shop import stock_changes
from sawplan.shop.intake import Intake, IntakeRow, typed_line
from sawplan.shop.ledger import Ledger, Movement, described, key_of
from sawplan.shop.reservations import Claims
from sawplan.shop.store import Store
from sawplan.write.formats.table import encode
from sawplan.write.lists import stock_cells, stock_table


def stamp_of(thing: object) -> str:
    """It changes whenever the item or the material does."""
    return sha256(ascii(thing).encode()).hexdigest()[:12]


class StockRow(NamedTuple):
    item: Stock
    unit: Unit  # in which it was given
    reserved: int


class Traits(NamedTuple):
    """A material's settings."""

    has_grain: bool
    prices: SawPrices
    spellings: Sequence[str]


class Shelf(NamedTuple):
    """One material: its sheets or bars, and then its offcuts from the largest."""

    key: int
    material: Material
    traits: Traits
    rows: list[StockRow]

    @property
    def label(self) -> str:
        return self.material.label(self.rows[0].unit)


@dataclass(frozen=True)
class StockOverview:
    """`unit` suits most of it."""

    shelves: Sequence[Shelf]
    unit: Unit
    spellings: Sequence[tuple[str, Material]]

    @property
    def rows(self) -> list[StockRow]:
        return [row for shelf in self.shelves for row in shelf.rows]

    def as_csv(self) -> bytes:
        return encode(stock_table([row.item for row in self.rows], self.unit))


def _traits(ledger: Ledger, material: Material) -> Traits:
    materials = ledger.materials
    spellings = [text for text, own in materials.spellings if own == material]
    return Traits(materials.grains.get(material, False), materials.saw_prices[material], spellings)


def overview_of(ledger: Ledger) -> StockOverview:
    reserved, keys = Claims(ledger).reserved(), {material: key for key, material in ledger.materials.by_key.items()}
    rows: dict[Material, list[StockRow]] = {}
    for key, item in ledger.items.items():
        rows.setdefault(item.material or Material(), []).append(StockRow(item, ledger.unit_of(item), reserved[key]))
    for own in rows.values():
        own.sort(key=lambda row: -row.item.area if row.item.is_offcut else -inf)
    shelves = [Shelf(keys[material], material, _traits(ledger, material), own) for material, own in rows.items()]
    return StockOverview(shelves, ledger.unit, ledger.materials.spellings)


def _item(ledger: Ledger, key: int, stamp: str | None = None) -> Stock:
    item = ledger.items.get(key)
    if not item or stamp not in (None, stamp_of(item)):
        name = ledger.describe(item) if item else "that item"
        raise InputError(f"{name} has changed meanwhile, so this change was not made. Look, and try again")
    return item


class Stockroom:
    def __init__(self, store: Store) -> None:
        self._store = store

    def history(self, most: int, before: int | None) -> dict[int, Movement]:
        """By their keys, newest first."""
        with self._store.reading() as db:
            return Ledger(db).latest_movements(most, before)

    def add(self, line: IntakeRow) -> Receipt:
        """As in a delivery, so more of a size that the shop has is no second item."""
        with self._store.writing() as db:
            receipt = stock_changes.receive(Ledger(db), Intake("The stock", [line], Receipt()))
            how_many = "to buy as needed" if line.stock.quantity is None else f"{line.stock.quantity:,} received"
            return Receipt([f"{described(line.stock, line.unit)}: {how_many}."], receipt.warnings)

    def receive(self, key: int, quantity: int) -> Receipt:
        with self._store.reading() as db:
            item = _item(ledger := Ledger(db), key)
            line = IntakeRow(replace(item, quantity=quantity, key=None), ledger.unit_of(item), "the delivery")
        return self.add(line)

    def change(self, key: int, stamp: str, cells: Mapping[str, str] | None) -> Receipt:
        """Some cells of an item's row. With None, it is taken off the list."""
        with self._store.writing() as db:
            item, line = _item(ledger := Ledger(db), key, stamp), None
            if cells is not None:
                unit = ledger.unit_of(item)
                line = typed_line({**stock_cells(replace(item, remarks=()), unit), **cells}, unit)
                line = replace(line, stock=replace(line.stock, remarks=item.remarks))
            stock_changes.change_item(ledger, item, line)
            return Receipt(warnings=Claims(ledger).shortages([key]))

    def put_back(self, key: int, quantity: int) -> None:
        """An item that was taken off the list, under the key that plans know it by."""
        with self._store.writing() as db:
            if key not in (ledger := Ledger(db)).items:
                ledger.put_back(key, quantity)

    def count(self, counted: Mapping[int, tuple[int, int]]) -> Receipt:
        """By key: the quantity that the user was shown, and the one that they found."""
        with self._store.writing() as db:
            before, receipt = dict((ledger := Ledger(db)).items), Receipt()
            for key, (shown, found) in counted.items():
                if (item := _item(ledger, key)).quantity != shown:
                    now = f"{ledger.describe(item)} has gone from {shown} to {item.quantity} meanwhile"
                    raise InputError(f"nothing was booked, as {now}. Count it and type it again")
                ledger.move(key_of(item), found - shown, "counted")
            stock_changes.report_count(ledger, before, set(counted), receipt)
            return receipt

    def change_material(
        self, key: int, stamp: str, has_grain: bool, prices: SawPrices, spellings: Collection[str]
    ) -> None:
        with self._store.writing() as db:
            materials = (ledger := Ledger(db)).materials
            material = materials.by_key.get(key)
            if not material or stamp_of(traits := _traits(ledger, material)) != stamp:
                raise InputError(
                    "that material has changed meanwhile, so this change was not made. Look, and try again"
                )
            if has_grain != traits.has_grain:
                materials.set_grain(material, has_grain)
            materials.set_saw_prices(material, prices)
            for text in set(traits.spellings).difference(spellings):
                materials.spell(text, None)
            for text in (text for text in spellings if text not in traits.spellings):
                materials.spell(text, material)

    def set_grain(self, material: Material, has_grain: bool) -> None:
        with self._store.writing() as db:
            materials = Ledger(db).materials
            materials.set_grain(materials.by_key[materials.key_of(material)], has_grain)
