"""Deliveries, and undoing one."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import PurePath
from typing import NamedTuple

from sawplan.model.errors import InputError, counted, listing, some
from sawplan.model.messages import Advice, Receipt, Remedy, compose
from sawplan.model.stock import Stock
from sawplan.read.apply.cells import price_in
from sawplan.read.vocabulary import TOTALS, fold
from sawplan.shop import bookings, plans, sheets
from sawplan.shop.bookings import Booking
from sawplan.shop.intake import Intake, IntakeRow, by_the_shops_materials, is_small, without_grain
from sawplan.shop.ledger import TRIMS, Ledger, described, key_of, lasting
from sawplan.shop.reservations import Claims
from sawplan.write.text import money_text, price_text, sheets_and_bars


class ReceivedLine(NamedTuple):
    place: str
    item: str
    quantity: int
    price: float | None

    @property
    def amount(self) -> float | None:
        return None if self.price is None else round(self.quantity * self.price, 2)


@dataclass
class Booked(Receipt):
    """A receipt with the `number` that undoes it, if it can be undone. That of a delivery has its `lines`."""

    number: int | None = None
    lines: list[ReceivedLine] = field(default_factory=list)
    summary: str = ""

    @property
    def total(self) -> float | None:
        """Add up the lines that have a price."""
        amounts = [line.amount for line in self.lines if line.quantity and line.amount is not None]
        return sum(amounts) if amounts else None


def rows_for(ledger: Ledger, intake: Intake) -> list[IntakeRow]:
    """Put a list's rows into the shop's words: its materials, and the titles of its remarks."""
    rows = by_the_shops_materials(intake, ledger.materials)  # This is first, as the items take their grain from it.
    with_remarks = ledger.items.values() if any(row.stock.remarks for row in rows) else ()
    titles = {title.casefold(): title for item in with_remarks for title, _ in item.remarks}

    def with_titles(stock: Stock) -> Stock:
        return replace(
            stock, remarks=tuple((titles.get(title.casefold(), title), cell) for title, cell in stock.remarks)
        )

    return [replace(row, stock=with_titles(row.stock)) for row in rows]


class OffcutIds:
    """The offcuts in stock by their ids, and the rule that an id stands for one piece or for a job's alike ones."""

    def __init__(self, ledger: Ledger, intake: Intake) -> None:
        self._ledger, self._intake = ledger, intake
        self._of_job = cache(partial(sheets.offcuts_of, ledger.db))
        self._items: dict[str, list[Stock]] = defaultdict(list)
        for item in ledger.items.values() if any(row.stock.id for row in intake.lines) else ():
            self.note(item)

    def note(self, item: Stock) -> None:
        if item.is_offcut and item.id:
            others = [other for other in self._items[item.id.casefold()] if other.key != item.key]
            self._items[item.id.casefold()] = [*others, item]

    def items_for(self, row: Stock) -> list[Stock]:
        return self._items.get(row.id.casefold(), [])

    def refusal(self, row: IntakeRow, reason: str) -> InputError:
        start = f"{self._intake.name}, {row.place}: " if self._intake.digest else ""
        return InputError(start + reason)

    def in_use(self, row: IntakeRow, item: Stock) -> InputError:
        return self.refusal(row, f"the id is in use for {self._ledger.describe(item)}. Give this piece another")

    def require_free(self, row: IntakeRow) -> None:
        if row.stock.is_offcut and (item := next((item for item in self.items_for(row.stock) if item.quantity), None)):
            raise self.in_use(row, item)

    def require_made(self, row: IntakeRow) -> None:
        """Raise InputError for a job's offcut whose sheet is not cut yet."""
        number = plans.job_of(row.stock)
        if self._of_job(number).get(row.stock.id) is False and row.stock.quantity:
            reason = f"this offcut of job {number} comes in when its sheet is marked as cut, so leave it out"
            raise self.refusal(row, reason)


def measure(ledger: Ledger, offcut: Stock, row: Stock) -> Stock:
    """Give an offcut the size that it was measured at. It stays reserved for each plan that still fits."""
    if offcut.has_size_of(row):
        return offcut
    is_turned = (row.length < row.width) != (offcut.length < offcut.width) and not offcut.has_grain
    size = row.turned() if is_turned and not offcut.is_bar else row
    measured = ledger.resize(offcut, size.length, size.width)
    sheets.fit_on_measured(ledger, measured)
    return measured


def take_cells(ledger: Ledger, item: Stock, rows: Sequence[IntakeRow]) -> list[str]:
    """Give an item the price, the racks and so on that its rows state, and say if it had another price."""
    stated: dict[str, object] = {}
    for row in rows:
        stock = row.stock if row.stock.length == item.length else row.stock.turned()
        stated |= {name: cell for name in ("id", "cost", *TRIMS) if (cell := getattr(stock, name)) not in (None, "")}
    if uses := [row.stock.is_enabled for row in rows if row.states_use]:
        stated["is_enabled"] = any(uses)
    if orders := [row.can_order for row in rows if row.can_order is not None]:
        stated["can_order"] = any(orders)
    remarks = dict(item.remarks) | dict(lasting(remark for row in rows for remark in row.stock.remarks))
    amended = ledger.amend(item, replace(item, remarks=tuple(remarks.items()), **stated), restated=stated)  # type: ignore[arg-type]
    if amended.can_order != item.can_order:
        Claims(ledger, keys=[key_of(item)]).follow_ordering(amended)
    if item.cost is None or amended.cost in (None, item.cost):
        return []
    return [f"{ledger.describe(item)} now costs {price_text(amended.cost or 0)}, and was {price_text(item.cost)}."]


def earlier_delivery(ledger: Ledger, intake: Intake) -> Booking | None:
    """Find the delivery that was booked from the same file, or from one with the very same rows."""
    digests = intake.digest.split()
    is_same = " OR ".join(["instr(digest, ?)"] * len(digests))
    same = bookings.select(ledger.db, f"({is_same}) AND NOT is_undone", *digests) if digests else []
    return same[0] if same else None


def _item_for(ledger: Ledger, ids: OffcutIds, row: IntakeRow) -> Stock:
    stock = row.stock
    if stock.is_offcut and stock.id and stock.quantity:
        ids.require_made(row)
        ids.require_free(row)
        if plans.job_of(stock) and (known := ledger.find(stock)) and ledger.last_cause(known) == "cut":
            raise ids.refusal(row, f"{ledger.describe(known)} has been cut up, so leave it out")
        if waited_for := [item for item in ids.items_for(stock) if item.material == stock.material]:
            return measure(ledger, waited_for[0], stock)
    return ledger.add(stock, row.unit)


def _about_the_item(row: IntakeRow, item: Stock) -> IntakeRow:
    """Keep of a delivery's row what holds for its item from now on."""
    stock = row.stock
    if item.cost is not None and (stock.quantity == 0 or not stock.cost):  # Nothing came, or it came free.
        stock = replace(stock, cost=None)
    # A supplier numbers its lines, and has its own codes.
    if not stock.is_offcut and (item.id or stock.id.isdecimal()):
        stock = replace(stock, id="")
    is_to_order = stock.quantity is None and row.can_order is None
    return replace(row, stock=stock, can_order=True if is_to_order else row.can_order)


def _doubts(ledger: Ledger, row: IntakeRow) -> Iterator[str]:
    stock = row.stock
    is_new_size = not stock.is_offcut and not ledger.find(stock)
    if is_new_size and (turned := ledger.find(stock.turned())):
        yield (
            f"{described(stock, row.unit)} is a size of its own beside {turned.size_text(row.unit)}, as the grain runs "
            "along the first side. If they are the same, undo this and give the sides the other way round."
        )
    if is_new_size and not row.states_kind and is_small(stock):
        yield (
            f"{described(stock, row.unit)} is booked as a whole size, which can be ordered. "
            'If it is an offcut, undo this and give the list a column "offcut".'
        )
    amount = (stock.quantity or 0) * (stock.cost or 0)
    for title, cell in stock.remarks:
        with suppress(ValueError):
            if amount and fold(title) in TOTALS and abs((price_in(cell) or amount) - amount) > amount / 200:
                product = f"quantity times price is {money_text(amount)}"
                yield f"In {row.place} the {title} is {cell}, but {product}. Is there a discount?"


def _summary(rows: Sequence[IntakeRow], total: float | None) -> str:
    came: Counter[str] = Counter()
    for stock in (row.stock for row in rows):
        came[stock.kind] += stock.quantity or 0
    whole = sheets_and_bars(came["sheet"], came["bar"]).replace(" and", ",")
    value = "" if total is None else f", for {money_text(total)}"
    return f"Received {whole} and {counted(came['offcut'], 'offcut')}{value}."


def receive(ledger: Ledger, intake: Intake, is_again: bool = False) -> Booked:
    """Add each row's quantity to its item. A row with no quantity is a size that can be ordered.

    A file that was received before is refused, unless it `is_again` a delivery. A program's stream is no such file.
    """
    receipt = Booked(list(intake.receipt.notes), list(intake.receipt.warnings))
    if (earlier := earlier_delivery(ledger, intake)) and not is_again:
        repeated = f"the very same list was received on {earlier.time[:10]}"
        if not intake.is_stream:
            raise InputError(compose(f"nothing was booked, as {repeated}. ", Advice(Remedy.RECEIVE_AGAIN)))
        receipt.warnings.append(f"Booked again, though {repeated}. If that is wrong, undo it.")
    name = PurePath(intake.name).name if intake.digest else intake.name
    with ledger.journal.booked("delivery", name, intake.digest) as receipt.number:
        rows = rows_for(ledger, replace(intake, receipt=receipt))
        for material, unit in without_grain(rows, ledger.materials).items():
            receipt.warnings.append(f"{material.label(unit)} keeps its grain. Only a stock-take can take that away.")
        ids, by_item = OffcutIds(ledger, intake), defaultdict[int, list[IntakeRow]](list)
        for row in rows:
            receipt.warnings += _doubts(ledger, row)
            item, stock = _item_for(ledger, ids, row), row.stock
            if stock.id not in ("", item.id) and not stock.is_offcut:
                stock = replace(stock, remarks=(("id", stock.id), *stock.remarks))
            ledger.move(key_of(item), stock.quantity or 0, "received", row=stock)
            ids.note(ledger.item(key_of(item)))
            by_item[key_of(item)].append(_about_the_item(row, item))
            receipt.lines.append(ReceivedLine(row.place, ledger.describe(item), stock.quantity or 0, stock.cost))
        for key, its_rows in by_item.items():
            receipt.notes += take_cells(ledger, ledger.item(key), its_rows)
    ledger.adopt_wanted()
    receipt.summary = _summary(rows, receipt.total)
    receipt.notes.append(receipt.summary)
    if to_order := [row.place for row in rows if row.stock.quantity is None and row.stock.is_enabled]:
        receipt.notes.append(f"With no quantity, these are sizes to buy as needed: {some(to_order)}.")
    return receipt


def undo_delivery(ledger: Ledger, delivery: Booking) -> Receipt:
    """Take a delivery's sheets out again, and give back the prices and so on that it changed."""
    movements = ledger.movements("WHERE booking = ? ORDER BY key", delivery.number)
    came: Counter[int] = Counter()
    for movement in movements.values():
        came[key_of(movement.stock)] += movement.change
    recounted = [key for key in came if ledger.was_counted_since(key, delivery.last_movement)]
    items = {key: ledger.item(key) for key in came}
    if used := [
        f"{ledger.describe(item)}: {came[key]:,} came, and {item.quantity:,} are left"
        for key, item in items.items()
        if key not in recounted and came[key] > (item.quantity or 0)
    ]:
        raise InputError(listing(f"nothing was undone, as sheets of {delivery.title} have been cut:", used))

    before = Claims(ledger, keys=came)
    ledger.journal.booking = delivery.number  # The history so says what was undone.
    for key, count in came.items():
        ledger.move(key, 0 if key in recounted else -count, "undone")
    bookings.restore_cells(ledger.db, delivery.number)
    ledger = Ledger(ledger.db)
    after = Claims(ledger, keys=came)
    for key in came:
        if after.item(key).quantity:
            ledger.put_on_the_list(key)
        for job, claim in after.by_item.get(key, {}).items() if after.item(key).can_order else ():
            after.count_on(job, key, claim.covered + before.by_item[key][job].missing)  # The rest is to order again.
    taken_out = sum(count for key, count in came.items() if key not in recounted)
    return Receipt(
        [f"Delivery {delivery.number} ({delivery.name}) is undone: {taken_out:,} taken out of the stock."],
        [
            *(f"{ledger.describe(ledger.item(key))} was counted since, and that count stands." for key in recounted),
            *Claims(ledger, keys=came).shortages(),
        ],
    )
