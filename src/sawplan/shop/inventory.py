"""A shop's stock as its user sees and changes it. A change by hand names what the user saw, which must still be so."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from hashlib import sha256
from math import inf
from typing import NamedTuple, TypeVar

from sawplan.model.errors import ChangedError, InputError, some
from sawplan.model.lengths import Unit
from sawplan.model.messages import Receipt, Text, message_of
from sawplan.model.parts import Material
from sawplan.model.prices import SawPrices
from sawplan.model.settings import Settings, merge
from sawplan.model.stock import Stock
from sawplan.read.doubts import Question, UnclearError
from sawplan.read.grid.file import File
from sawplan.read.mapping import Columns
from sawplan.read.stock_list import StockList
from sawplan.shop import bookings, jobs, naming, receiving, stocktake
from sawplan.shop.bookings import Booking
from sawplan.shop.intake import Intake, IntakeRow, intake_of, stock_list_of
from sawplan.shop.ledger import Ledger, Movement, described, key_of
from sawplan.shop.receiving import Booked
from sawplan.shop.reservations import Claims, Purchase
from sawplan.shop.store import Store
from sawplan.shop.typed import typed_row
from sawplan.write.formats.table import encode
from sawplan.write.lists import stock_cells, stock_table
from sawplan.write.text import inert

R = TypeVar("R", bound=Receipt)


def stamp_of(thing: object) -> str:
    """Return a text that changes whenever the item or the material does."""
    return sha256(ascii(thing).encode()).hexdigest()[:12]


class StockRow(NamedTuple):
    """An item, with the unit in which it was given. `shortage` names the jobs that count on it in vain."""

    item: Stock
    unit: Unit
    reserved: int
    to_order: int = 0
    shortage: str = ""


class MaterialSettings(NamedTuple):
    name: str
    has_grain: bool
    prices: SawPrices
    spellings: Sequence[str]


class StockedMaterial(NamedTuple):
    """One material: its sheets or bars, and then its offcuts from the largest."""

    key: int
    material: Material
    settings: MaterialSettings
    rows: list[StockRow]

    @property
    def label(self) -> str:
        return self.material.label(self.rows[0].unit)


@dataclass(frozen=True)
class StockOverview:
    """All stock and the purchase list, at one moment. `unit` suits most of it."""

    materials: Sequence[StockedMaterial]
    unit: Unit
    spellings: Sequence[tuple[str, Material]]
    purchases: Sequence[Purchase]

    @property
    def rows(self) -> list[StockRow]:
        return [row for material in self.materials for row in material.rows]

    def as_csv(self) -> bytes:
        return encode(stock_table([row.item for row in self.rows], self.unit))


@dataclass
class Preview:
    """What a delivery's file would book. There is no `delivery` while a `question` or an `error` stands in the way."""

    columns: Columns | None = None
    delivery: Booked | None = None
    earlier: Booking | None = None  # The same file was received then.
    question: Question | None = None
    error: Text = ""


def purchases_as_csv(purchases: Sequence[Purchase]) -> bytes:
    """Write the purchase list so that a supplier can read it, and so that it can be received as it is."""
    titles = ["material", "thickness", "length", "width", "unit", "kind", "quantity", "cost"]
    rows = [[*titles[:-1], "price", "jobs"]]
    for item, quantity, numbers, unit in purchases:
        cells = {"kind": "sheet"} | stock_cells(replace(item, quantity=quantity, remarks=()), unit)
        rows.append([*(inert(cells[title]) for title in titles), " ".join(map(str, numbers))])
    return encode(rows)


def purchase_total(purchases: Sequence[Purchase]) -> float | None:
    """Add up the lines that have a price."""
    amounts = [line.amount for line in purchases if line.amount is not None]
    return sum(amounts) if amounts else None


def _settings_of(ledger: Ledger, material: Material) -> MaterialSettings:
    materials = ledger.materials
    has_grain, prices = materials.has_grain(material), materials.saw_prices[material]
    return MaterialSettings(material.name, has_grain, prices, materials.spellings_of(material))


def _words_of(text: str) -> list[str]:
    """Split a text into words to find. A size such as 2800x2070 is two of them."""
    return re.sub(r"(?<=\d)\s*[x×*]\s*(?=\d)|(?<=\d)(?=mm\b)|[(),;]", " ", text.casefold()).split()


def _matching(ledger: Ledger, find: str) -> list[Stock]:
    """Find the items that have all of these words in their material, spellings, id, size, racks or delivery notes."""
    if not (wanted := _words_of(find)):
        return list(ledger.items.values())
    history = ledger.remarks_in_the_history()

    def has_all(item: Stock) -> bool:
        remarks = [text for remark in (*item.remarks, *history.get(key_of(item), ())) for text in remark]
        spellings = ledger.materials.spellings_of(item.material or Material())
        words = _words_of(" ".join([ledger.describe(item), *spellings, *remarks]))
        # A number or a single letter is a whole word, so that 18 finds no 1800, and rack A no rack B.
        return all(
            word in words if word.isdecimal() or len(word) == 1 else any(word in known for known in words)
            for word in wanted
        )

    return list(filter(has_all, ledger.items.values()))


def overview_of(ledger: Ledger, find: str = "") -> StockOverview:
    claims = Claims(ledger)
    reserved, purchases = claims.reserved(), claims.purchases()
    to_order = {line.item.key: line.quantity for line in purchases}
    rows: dict[Material, list[StockRow]] = {}
    for item in _matching(ledger, find):
        key = key_of(item)
        row = StockRow(item, ledger.unit_of(item), reserved[key], to_order.get(key, 0), claims.shortage_of(key))
        rows.setdefault(item.material or Material(), []).append(row)
    for its_rows in rows.values():
        its_rows.sort(key=lambda row: -row.item.area if row.item.is_offcut else -inf)
    materials = [
        StockedMaterial(ledger.materials.keys[material], material, _settings_of(ledger, material), its_rows)
        for material, its_rows in rows.items()
    ]
    unit = ledger.unit if ledger.items or not purchases else purchases[0].unit
    return StockOverview(materials, unit, ledger.materials.spellings, purchases)


def _item(ledger: Ledger, key: int, stamp: str | None = None) -> Stock:
    item = ledger.items.get(key)
    if not item or stamp not in (None, stamp_of(item)):
        name = ledger.describe(item) if item else "that item"
        raise ChangedError(f"{name} has changed meanwhile, so this change was not made. Look, and try again")
    return item


def _item_of_any_time(ledger: Ledger, key: int) -> Stock:
    """Return an item, even if it is not on the list now."""
    if not (items := ledger.select("WHERE key = ?", key)):
        raise InputError("the stock never had that item")
    return items[0]


class ShopInventory:
    """Each method is one transaction. One that changes the stock warns of the plans that it puts out of date."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def _change(self, step: Callable[[Ledger], R]) -> R:
        with self._store.writing() as db:
            before = jobs.changes_of_stock(db)
            receipt = step(Ledger(db))
            outdated = {number: why for number, why in jobs.changes_of_stock(db).items() if number not in before}
            for why in dict.fromkeys(outdated.values()):
                numbers = [str(number) for number in sorted(outdated) if outdated[number] == why]
                plans = f"plans of jobs {some(numbers)} are" if numbers[1:] else f"plan of job {numbers[0]} is"
                receipt.warnings.append(f"The {plans} out of date, as {why}.")
            return receipt

    def overview(self, find: str = "") -> StockOverview:
        with self._store.reading() as db:
            return overview_of(Ledger(db), find)

    def purchases(self) -> list[Purchase]:
        with self._store.reading() as db:
            return Claims(Ledger(db)).purchases()

    def history(self, most: int, before: int | None) -> dict[int, Movement]:
        """Return movements by their keys, newest first."""
        with self._store.reading() as db:
            return Ledger(db).movements("WHERE key < ? ORDER BY key DESC LIMIT ?", before or 10**18, most)

    def latest_bookings(self, most: int) -> list[Booking]:
        """Return the latest deliveries and joins that can be undone."""
        with self._store.reading() as db:
            latest = "SELECT key FROM bookings WHERE cells NOTNULL AND NOT is_undone ORDER BY key DESC LIMIT ?"
            return bookings.select(db, f"key IN ({latest})", most)

    # Lists

    def _stock_list(self, file: File, settings: Settings, unit: str | None) -> StockList:
        with self._store.reading() as db:
            return stock_list_of(file, merge([jobs.defaults(db).only(["usual_unit"]), settings]), unit)

    def receive_list(self, file: File, settings: Settings, unit: str | None, is_again: bool = False) -> Booked:
        """Book a delivery. Raises UnclearError if the list has a question."""
        intake = intake_of(file, self._stock_list(file, settings, unit), has_unit=unit is not None)
        return self._change(lambda ledger: receiving.receive(ledger, intake, is_again))

    def count_list(self, file: File, settings: Settings, unit: str | None) -> Receipt:
        """Book a stock-take. Raises UnclearError if the list has a question."""
        intake = intake_of(file, self._stock_list(file, settings, unit), has_unit=unit is not None)
        return self._change(lambda ledger: stocktake.count_list(ledger, intake))

    def preview(self, file: File, settings: Settings, unit: str | None) -> Preview:
        """Show what a delivery would book, and book nothing."""
        preview = Preview()
        try:
            listed = self._stock_list(file, settings, unit)
            tables = [table.columns for table in listed.understanding.mapping.tables]
            preview.columns = next((columns for columns in tables if columns.has_sizes), next(iter(tables), None))
            intake = intake_of(file, listed, has_unit=unit is not None)
            with self._store.trying() as db:
                preview.earlier = receiving.earlier_delivery(Ledger(db), intake)
                preview.delivery = receiving.receive(Ledger(db), intake, is_again=True)
        except UnclearError as error:
            preview.question = error.question
        except InputError as error:
            preview.error = message_of(error)
        return preview

    def undo(self, number: int) -> Receipt:
        """Undo a delivery, or a join of two materials."""

        def undo(ledger: Ledger) -> Receipt:
            booking = bookings.to_undo(ledger.db, number)
            return (naming.undo_join if booking.kind == "join" else receiving.undo_delivery)(ledger, booking)

        return self._change(undo)

    # Items by hand

    def add(self, row: IntakeRow) -> Booked:
        """Receive one row. More of a size that the shop has is no second item."""
        name = described(row.stock, row.unit)
        receipt = self._change(lambda ledger: receiving.receive(ledger, Intake(name, [row])))
        how_many = f"{row.stock.quantity:,} received" if row.stock.quantity else "on the list, with none received"
        return replace(receipt, notes=[f"{name}: {how_many}."])

    def receive(self, came: Mapping[int, tuple[int, float | None]], note: str = "") -> Booked:
        """Receive items that are on the list or on the purchase list, each with its quantity and the price paid."""

        def receive(ledger: Ledger) -> Booked:
            rows = []
            for key, (quantity, price) in came.items():
                item = _item_of_any_time(ledger, key)
                remarks = (("delivery note", note),) if note else ()
                stock = replace(item, quantity=quantity, cost=price, remarks=remarks)
                rows.append(IntakeRow(stock, ledger.unit_of(item), ledger.describe(item)))
            return receiving.receive(ledger, Intake(note or some([row.place for row in rows]), rows))

        return self._change(receive)

    def change(self, key: int, stamp: str, cells: Mapping[str, str] | None) -> Receipt:
        """Change some cells of an item's row. With None, it is taken off the list."""

        def change(ledger: Ledger) -> Receipt:
            item = _item(ledger, key, stamp)
            if cells is None:
                stocktake.remove(ledger, item)
            else:
                unit = ledger.unit_of(item)
                shown = {"kind": "sheet"} | stock_cells(replace(item, remarks=()), unit)
                stocktake.change_item(ledger, item, typed_row(shown | {"grain": ""} | dict(cells), unit))
            return Receipt(warnings=Claims(ledger, keys=[key]).shortages())

        return self._change(change)

    def put_back(self, key: int, quantity: int) -> None:
        """Put an item that was taken off the list back, under the key that plans know it by."""
        with self._store.writing() as db:
            ledger = Ledger(db)
            item = _item_of_any_time(ledger, key)
            if key not in ledger.items:
                row = IntakeRow(item, ledger.unit_of(item), "")
                receiving.OffcutIds(ledger, Intake("", [row])).require_free(row)
                ledger.put_on_the_list(key)
                ledger.move(key, quantity, "counted")

    def count(self, counts: Mapping[int, tuple[int, int]]) -> Receipt:
        """Book a typed stock-take. Each key has the quantity that the user was shown, and the one that they found."""

        def count(ledger: Ledger) -> Receipt:
            for key, (shown, _) in counts.items():
                if (item := _item(ledger, key)).quantity != shown:
                    change = f"{ledger.describe(item)} has gone from {shown} to {item.quantity} meanwhile"
                    raise ChangedError(f"nothing was booked, as {change}. Count it and type it again")
            return stocktake.count_items(ledger, {key: count for key, (_, count) in counts.items()})

        return self._change(count)

    # Materials

    def change_material(self, key: int, stamp: str, settings: MaterialSettings, may_join: bool = False) -> Booked:
        """Raises JoinQuestionError, and changes nothing, if the name or a spelling is that of another material."""

        def change(ledger: Ledger) -> Booked:
            materials = ledger.materials
            material = materials.by_key.get(key)
            if not material or stamp_of(earlier := _settings_of(ledger, material)) != stamp:
                raise ChangedError(
                    "that material has changed meanwhile, so this change was not made. Look, and try again"
                )
            if settings.has_grain != earlier.has_grain:
                materials.set_grain(material, settings.has_grain)
            materials.set_saw_prices(material, settings.prices)
            for text in set(earlier.spellings).difference(settings.spellings):
                materials.forget_spelling(text, material)
            new = (text for text in settings.spellings if text not in earlier.spellings)
            receipts = [naming.spell(Ledger(ledger.db), text, material, may_join) for text in new]
            if settings.name != earlier.name:
                receipts.append(naming.rename(Ledger(ledger.db), material, settings.name, may_join))
            return Booked(
                [note for receipt in receipts for note in receipt.notes],
                [warning for receipt in receipts for warning in receipt.warnings],
                next((receipt.number for receipt in reversed(receipts) if receipt.number), None),
            )

        return self._change(change)

    def set_grain(self, material: Material, has_grain: bool) -> Receipt:
        def set_grain(ledger: Ledger) -> Receipt:
            materials = ledger.materials
            materials.set_grain(materials.by_key[materials.add(materials.called(material))], has_grain)
            return Receipt()

        return self._change(set_grain)

    def spell(self, text: str, material: str | Material | None, may_join: bool) -> Booked:
        """Say what lists mean by a text. With None, that is forgotten."""

        def spell(ledger: Ledger) -> Booked:
            if material is None:
                if not ledger.materials.forget_spelling(text):
                    raise InputError(f"{text!r} is no spelling of any of the shop's materials")
                return Booked()
            meant = material if isinstance(material, Material) else ledger.materials.named(material, ledger.unit)
            return naming.spell(ledger, text, meant, may_join)

        return self._change(spell)

    def rename(self, material: str, name: str, may_join: bool) -> Booked:
        return self._change(
            lambda ledger: naming.rename(ledger, ledger.materials.named(material, ledger.unit), name, may_join)
        )
