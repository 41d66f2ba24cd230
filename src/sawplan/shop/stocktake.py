"""Stock-takes, from a list or typed, and changes to one item by hand."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from sawplan.model.errors import InputError, counted, some
from sawplan.model.messages import Receipt
from sawplan.model.parts import Material
from sawplan.model.stock import Stock
from sawplan.shop.intake import Intake, IntakeRow, without_grain
from sawplan.shop.ledger import Ledger, key_of
from sawplan.shop.receiving import OffcutIds, measure, rows_for, take_cells
from sawplan.shop.reservations import Claims


class _Matcher:
    """Finds the items that each row of a stock-take means."""

    def __init__(self, ledger: Ledger, intake: Intake, rows: Sequence[IntakeRow]) -> None:
        self._ledger, self._ids = ledger, OffcutIds(ledger, intake)
        self._named = {row.stock.id.casefold() for row in rows} - {""}
        self._taken: set[int | None] = set()

    def _by_id(self, row: IntakeRow) -> list[Stock]:
        items = self._ids.items_for(row.stock)
        of_its_material = [item for item in items if item.material == row.stock.material]
        if same_size := [item for item in of_its_material if item.has_size_of(row.stock)]:
            return same_size[:1]
        if not row.stock.quantity:  # Whatever its size, that piece is gone.
            return [item for item in of_its_material if item.key not in self._taken][:1]
        if unmeasured := [item for item in of_its_material if item.key not in self._taken]:
            return [measure(self._ledger, unmeasured[0], row.stock)]
        if others := [item for item in items if item.quantity or item.key in self._taken]:
            raise self._ids.in_use(row, others[0])
        return []

    def _by_size(self, row: IntakeRow) -> list[Stock]:
        stock = row.stock
        items = self._ledger.in_stock_of_size(stock)
        whole = [item for item in items if not item.is_offcut]
        if not stock.is_offcut and (whole or row.states_kind):
            return whole[:1]
        # An offcut that another row names by its id is not this one.
        offcuts = [item for item in items if item.is_offcut and item.id.casefold() not in self._named]
        return [item for item in offcuts if not item.id and item.key not in self._taken][:1] if stock.id else offcuts

    def items_for(self, row: IntakeRow) -> list[Stock]:
        """Return the items in stock that a row counts. Only alike offcuts with several ids are more than one."""
        self._ids.require_made(row)
        may_be_an_offcut = row.stock.is_offcut or not row.states_kind
        return (self._by_id(row) if may_be_an_offcut else []) or self._by_size(row)

    def take(self, row: IntakeRow, items: Sequence[Stock]) -> None:
        self._taken.update(item.key for item in items)
        self._ids.note(replace(items[0], id=items[0].id or row.stock.id))


def _set_count(ledger: Ledger, item: Stock, count: int, row: Stock | None = None) -> None:
    """Book what was found of an item. An offcut's id cannot come to stand for more pieces than it ever did."""
    if item.is_offcut and item.id and count > (most := ledger.most_on_hand(item) or count):
        pieces = counted(most, "piece")
        raise InputError(f"the id of {ledger.describe(item)} is in use for {pieces}. Give each further piece another")
    ledger.move(key_of(item), count - (item.quantity or 0), "counted", row=row)


def _set_total(ledger: Ledger, items: Sequence[Stock], total: int, reserved: Mapping[int, int], row: Stock) -> None:
    """Give some items this count in all. More goes to the newest, and less comes last off what is reserved."""
    excess = sum(item.quantity or 0 for item in items) - total
    changes = dict.fromkeys(map(key_of, items), 0) | {key_of(items[-1]): max(0, -excess)}
    for kept in (reserved, {}):
        for item in items:
            key = key_of(item)
            taken = max(0, min(excess, (item.quantity or 0) + changes[key] - kept.get(key, 0)))
            changes[key] -= taken
            excess -= taken
    for item in items:
        _set_count(ledger, item, (item.quantity or 0) + changes[key_of(item)], replace(row, cost=None))


def count_list(ledger: Ledger, intake: Intake) -> Receipt:
    """Give each item in a list its count. Rows of one item add up, and items that the list lacks stay as they are."""
    says_more = (row.states_use or row.can_order is not None or row.stock.is_offcut for row in intake.lines)
    if not any(row.states_quantity for row in intake.lines) and not any(says_more):
        raise InputError(f"{intake.name} has no quantities, so nothing is counted in it")
    receipt, rows = intake.receipt, rows_for(ledger, intake)
    for material, unit in without_grain(rows, ledger.materials).items():
        ledger.materials.set_grain(material, False)
        receipt.warnings.append(f"{material.label(unit)} no longer has grain, so its parts may turn.")
        ledger.forget_items()
    before, matcher, new = dict(ledger.items), _Matcher(ledger, intake, rows), []
    piles: dict[tuple[int, ...], list[IntakeRow]] = defaultdict(list)
    # The rows that name an offcut at its known size go first, so that no other row measures it anew.
    for row in sorted(rows, key=lambda row: not (row.stock.id and ledger.find(row.stock))):
        if not (items := matcher.items_for(row)):
            if before and row.stock.quantity and not ledger.find(row.stock):
                new.append(row.place)
            items = [ledger.add(row.stock, row.unit)]
        matcher.take(row, items)
        piles[tuple(map(key_of, items))].append(row)

    claims = Claims(ledger, keys=[key for keys in piles for key in keys])
    claims.secure()
    reserved, counted_keys = claims.reserved(), set[int]()
    for keys, its_rows in piles.items():
        items = list(map(ledger.item, keys))
        receipt.notes += take_cells(ledger, items[0], its_rows)
        if quantities := [row.stock.quantity for row in its_rows if row.stock.quantity is not None]:
            _set_total(ledger, items, sum(quantities), reserved, its_rows[-1].stock)
            counted_keys.update(keys)
    ledger.adopt_wanted()
    if new:
        receipt.warnings.append(
            f"The stock had nothing like {some(new)}, so that is added. If a size or name is mistyped, count it as 0."
        )
    _report(ledger, before, counted_keys, receipt)
    return receipt


def count_items(ledger: Ledger, counts: Mapping[int, int]) -> Receipt:
    """Give these items their counts, by their keys."""
    before, receipt = dict(ledger.items), Receipt()
    Claims(ledger, keys=counts).secure()
    for key, count in counts.items():
        _set_count(ledger, before[key], count)
    _report(ledger, before, counts, receipt)
    return receipt


def _report(ledger: Ledger, before: Mapping[int, Stock], counted_keys: Collection[int], receipt: Receipt) -> None:
    num_changed = 0
    for key in sorted(counted_keys):
        item, earlier = ledger.item(key), before.get(key)
        if earlier and not earlier.has_size_of(item):
            receipt.notes.append(f"{ledger.describe(item)} was {earlier.size_text(ledger.unit_of(item))}.")
        if item.quantity != (had := (earlier and earlier.quantity) or 0):
            receipt.notes.append(f"{ledger.describe(item)}: {item.quantity:,}, was {had:,}.")
            num_changed += 1
    receipt.notes.append(f"The stock-take changed {counted(num_changed, 'quantity', 'quantities')}.")
    if left := [ledger.describe(item) for key, item in before.items() if item.quantity and key not in counted_keys]:
        receipt.notes.append(f"Not counted, so as before: {some(left)}.")
    receipt.warnings += Claims(ledger, keys=counted_keys).shortages()


def remove(ledger: Ledger, item: Stock) -> None:
    Claims(ledger, keys=[key_of(item)]).secure()
    ledger.move(key_of(item), -(item.quantity or 0), "counted")
    ledger.take_off_the_list(item)


def change_item(ledger: Ledger, item: Stock, row: IntakeRow) -> None:
    """Give an item all the cells of a row. An offcut is measured anew, but sheets of another size are another item."""
    stock = replace(row.stock, material=ledger.materials.called(row.stock.material or Material()), remarks=item.remarks)
    quantity = (item.quantity or 0) if stock.quantity is None else stock.quantity
    ids = OffcutIds(ledger, Intake("", [row]))
    if stock.is_offcut and (stock.id.casefold() != item.id.casefold() or not item.quantity):
        for other in ids.items_for(stock):
            if other.quantity and other.key != item.key:
                raise ids.in_use(row, other)
    Claims(ledger, keys=[key_of(item)]).secure()
    stock = replace(stock, can_order=item.can_order if row.can_order is None else row.can_order)
    is_same = stock.material == item.material and stock.is_offcut == item.is_offcut
    if is_same and (item.is_offcut or item.has_size_of(stock)):
        changed = measure(ledger, item, stock)
        _set_count(ledger, changed, quantity)
    else:
        remove(ledger, item)
        was_in_stock = (twin := ledger.find(stock)) and twin.key in ledger.items
        changed = ledger.add(stock, row.unit)
        ledger.move(key_of(changed), quantity, "counted")
        stock = changed if was_in_stock else stock
    if ledger.amend(changed, stock).can_order != changed.can_order:
        Claims(ledger, keys=[key_of(changed)]).follow_ordering(ledger.item(key_of(changed)))
    ledger.adopt_wanted()
