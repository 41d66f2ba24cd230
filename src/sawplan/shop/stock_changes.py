"""Deliveries, stock-takes and changes to one row. Each finds the items that its rows mean, so that none is doubled."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any, NamedTuple

from sawplan.model.errors import InputError, counted
from sawplan.model.parts import Material
from sawplan.model.stock import Stock
from sawplan.read.understanding.data import some
from sawplan.shop.intake import Intake, Line, by_the_shops_materials, without_grain
from sawplan.shop.ledger import TRIMS, Ledger, key_of
from sawplan.shop.receipt import Receipt
from sawplan.shop.reservations import Claims, is_same_size

OPTIONAL = ("id", "cost", *TRIMS)  # the cells that may be empty, beside the remarks


class Way(NamedTuple):
    """To find a row's items. Only those on the row's `pile` are tried."""

    matches: Callable[[Line, Stock], bool]
    takes_all: bool = False  # or else the one that is most like the row
    pile: Callable[[Stock], object] = attrgetter("area")


def _stated(stock: Stock) -> dict[str, Any]:
    own = {name: value for name in OPTIONAL if (value := getattr(stock, name)) not in (None, "")}
    return own | {f"remark {title}": cell for title, cell in stock.remarks} | {"is_enabled": stock.is_enabled}


def _with_stated(item: Stock, row: Stock) -> Stock:
    own = {name: value for name, value in _stated(row).items() if not name.startswith("remark ")}
    return replace(item, **own, remarks=tuple((dict(item.remarks) | dict(row.remarks)).items()))


def _is_same_kind(line: Line, item: Stock) -> bool:
    row = line.stock
    is_same = row.is_offcut == item.is_offcut or not line.states_kind
    return is_same and is_same_size(item, row) and (row.quantity is None) == (item.quantity is None)


def _is_equal(line: Line, item: Stock) -> bool:
    is_same = _is_same_kind(line, item) and line.stock.is_offcut == item.is_offcut
    return is_same and _stated(line.stock) == _stated(item)


def _agrees(line: Line, item: Stock) -> bool:
    """In every cell that the row states."""
    return _is_same_kind(line, item) and _stated(line.stock).items() <= _stated(item).items()


def _could_be(line: Line, item: Stock) -> bool:
    """With a new price, say, or on another rack."""
    return _is_same_kind(line, item) and not (line.stock.id and item.id and line.stock.id != item.id)


def _added_up(lines: Sequence[Line]) -> list[Line]:
    """Rows that differ in nothing but their quantity are one."""
    found: dict[Stock, Line] = {}
    for line in lines:
        row = line.stock
        kind = replace(row, quantity=row.quantity and 0, has_grain=False)
        if kind in found and row.quantity is not None:
            line = replace(found[kind], stock=replace(row, quantity=row.quantity + (found[kind].stock.quantity or 0)))
        found[kind] = line
    return list(found.values())


def _matched(ledger: Ledger, lines: Sequence[Line], *ways: Way) -> list[list[Stock]]:
    """The items that each row means, by the first way that finds any. No item goes to two rows."""
    spare = dict(ledger.items)
    found: list[list[Stock]] = [[] for _ in lines]
    for way in ways:
        piles = defaultdict(list)
        for key, item in spare.items():
            piles[item.material, way.pile(item)].append(key)
        for line, own in zip(lines, found, strict=True):
            pile = [] if own else piles[line.stock.material, way.pile(line.stock)]
            if same := [spare[key] for key in pile if key in spare and way.matches(line, spare[key])]:
                stated = _stated(line.stock).items()
                own += same if way.takes_all else [max(same, key=lambda item: len(stated & _stated(item).items()))]
                for item in own:
                    del spare[key_of(item)]
    return found


def _new_item(ledger: Ledger, line: Line, to_buy: Iterable[Stock]) -> Stock:
    """Sheets that come with no price and no trims have those of the size that the shop buys."""
    row = line.stock
    bought = (item for item in to_buy if item.material == row.material and item.is_enabled)
    twin = next((item for item in bought if is_same_size(item, row) and item.is_offcut == row.is_offcut), None)
    if twin and row.quantity is not None:
        row = _with_stated(replace(row, **{name: getattr(twin, name) for name in ("cost", *TRIMS)}), row)
    return ledger.add(row, line.unit)


def receive(ledger: Ledger, intake: Intake) -> Receipt:
    """A row with another price or rack is an item of its own. One with no quantity is a size that can be bought."""
    receipt, lines = intake.receipt, _added_up(by_the_shops_materials(intake, ledger.materials))
    for material, unit in without_grain(lines, ledger.materials).items():
        receipt.warnings.append(f"{material.label(unit)} keeps its grain. Only a stock-take can take that away.")

    to_buy = [item for item in ledger.items.values() if item.quantity is None]

    def is_more_of(line: Line, item: Stock) -> bool:
        if line.stock.quantity is None:
            return _could_be(line, item)
        return _agrees(line, item) and not item.is_offcut  # an offcut with no id is not the one that has one

    for line, items in zip(lines, _matched(ledger, lines, Way(_is_equal), Way(is_more_of)), strict=True):
        row, item = line.stock, items[0] if items else _new_item(ledger, line, to_buy)
        if row.quantity is None:
            ledger.amend(item, _with_stated(item, row))
        else:
            ledger.move(key_of(item), row.quantity, "received")
        if items and row.id and row.is_offcut and row.quantity and item.quantity:
            receipt.warnings.append(f"{ledger.describe(item)} was in the stock already. Was it received twice?")
    sheets, offcuts = (sum(r.stock.quantity or 0 for r in lines if r.stock.is_offcut == kind) for kind in (False, True))
    receipt.notes.append(f"Received {counted(sheets, 'sheet')} and {counted(offcuts, 'offcut')}.")
    if unlimited := [line.place for line in lines if line.stock.quantity is None]:
        receipt.notes.append(f"With no quantity, these are sizes to buy as needed: {some(unlimited)}.")
    return receipt


def _set_total(ledger: Ledger, items: Sequence[Stock], total: int, reserved: Mapping[int, int]) -> None:
    """More goes to the newest item. Less comes off the oldest, and last off what is reserved."""
    excess = sum(item.quantity or 0 for item in items) - total
    changes = dict.fromkeys(map(key_of, items), 0) | {key_of(items[-1]): max(0, -excess)}
    for kept in (reserved, {}):
        for item in items:
            key = key_of(item)
            taken = max(0, min(excess, (item.quantity or 0) + changes[key] - kept.get(key, 0)))
            changes[key] -= taken
            excess -= taken
    for key, change in changes.items():
        ledger.move(key, change, "counted")


def count(ledger: Ledger, intake: Intake) -> Receipt:
    """Each row says what there is of an item. Items that the list does not have stay as they are."""
    if not any(line.states_quantity or line.stock.is_offcut for line in intake.lines):
        raise InputError(f"{intake.name} has no quantities, so nothing is counted in it")
    receipt, lines = intake.receipt, _added_up(by_the_shops_materials(intake, ledger.materials))
    for material, unit in without_grain(lines, ledger.materials).items():
        ledger.materials.set_grain(material, False)
        receipt.warnings.append(f"{material.label(unit)} no longer has grain, so its parts may turn.")
    before, reserved = dict(ledger.items), Claims(ledger).reserved()

    def is_not_counted(line: Line, item: Stock) -> bool:
        is_blank = not line.states_quantity and line.stock.quantity is None
        return is_blank and _could_be(replace(line, stock=replace(line.stock, quantity=0)), item)

    def is_measured_anew(line: Line, item: Stock) -> bool:
        return bool(item.id) and item.is_offcut and None not in (item.quantity, line.stock.quantity)

    ways = (
        Way(_is_equal, takes_all=True),
        Way(_agrees, takes_all=True),
        Way(_could_be),
        Way(is_not_counted),
        Way(is_measured_anew, pile=attrgetter("id")),
    )
    to_buy = [item for item in before.values() if item.quantity is None]
    done: set[int | None] = set()
    for line, items in zip(lines, _matched(ledger, lines, *ways), strict=True):
        row = line.stock
        if items and is_not_counted(line, items[0]):
            continue
        if items and not _is_same_kind(line, items[0]):
            ledger.remove(items[0])
            done.add(items[0].key)
            items = [ledger.add(_with_stated(replace(items[0], length=row.length, width=row.width), row), line.unit)]
        items = items or [_new_item(ledger, line, to_buy)]
        if not _agrees(line, items[0]):
            ledger.amend(items[0], _with_stated(items[0], row))
            receipt.notes.append(f"{ledger.describe(items[0])} now has the other cells of {line.place}.")
        if row.quantity is not None and items[0].quantity is not None:
            _set_total(ledger, items, row.quantity, reserved)
        done.update(item.key for item in items)
    _report_count(ledger, before, done, receipt)
    return receipt


def _report_count(ledger: Ledger, before: Mapping[int, Stock], done: set[int | None], receipt: Receipt) -> None:
    def have(items: Mapping[int, Stock], key: int) -> int:
        return (items[key].quantity or 0) if key in items else 0

    every = {**before, **ledger.items}
    changed = [key for key in every if have(before, key) != have(ledger.items, key)]
    receipt.notes += [
        f"{ledger.describe(every[key])}: {have(ledger.items, key):,}, was {have(before, key):,}." for key in changed
    ]
    receipt.notes.append(f"The stock-take changed {counted(len(changed), 'quantity', 'quantities')}.")
    if left := [ledger.describe(item) for key, item in before.items() if item.quantity and key not in done]:
        receipt.notes.append(f"Not counted, so as before: {some(left)}.")
    receipt.warnings += Claims(ledger).shortages(changed)


def change_item(ledger: Ledger, before: Stock | None, line: Line | None) -> Stock | None:
    """Add, change or remove one item. `before` is how the user saw it, and it must still be so."""
    if before and ledger.items.get(key_of(before)) != before:
        raise InputError(f"{ledger.describe(before)} has changed meanwhile, so this change was not made")
    materials, row = ledger.materials, line and line.stock
    if before and row:
        row = replace(row, material=materials.called(row.material or Material()))
        if row.material == before.material and row.has_grain != before.has_grain:
            materials.set_grain(row.material or Material(), row.has_grain)
    if before and row and _is_the_same_item(before, row):
        ledger.amend(before, row)
        key = key_of(before)
    else:
        if before:
            ledger.remove(before)
        if not row or not line:
            return None
        key = key_of(ledger.add(row, line.unit))
    ledger.move(key, (row.quantity or 0) - (ledger.items[key].quantity or 0), "counted")
    return ledger.items[key]


def _is_the_same_item(one: Stock, other: Stock) -> bool:
    kinds = [(each.material, each.length, each.width, each.is_offcut, each.quantity is None) for each in (one, other)]
    return kinds[0] == kinds[1]
