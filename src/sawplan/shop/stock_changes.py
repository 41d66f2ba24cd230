"""Deliveries, stock-takes and changes to one row. Each finds the items that its rows mean, so that none is doubled."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from operator import attrgetter
from typing import Any, NamedTuple

from sawplan.model.errors import InputError, counted, some
from sawplan.model.messages import Receipt
from sawplan.model.parts import Material
from sawplan.model.stock import Stock
from sawplan.shop import plans
from sawplan.shop.intake import Intake, IntakeRow, by_the_shops_materials, without_grain
from sawplan.shop.ledger import TRIMS, Ledger, key_of
from sawplan.shop.reservations import Claims, is_same_size
from sawplan.shop.store import now
from sawplan.write.text import sheets_and_bars

OPTIONAL = ("id", "cost", *TRIMS)  # the cells that may be empty, beside the remarks


class Way(NamedTuple):
    """To find a row's items. Only those on the row's `pile` are tried."""

    matches: Callable[[IntakeRow, Stock], bool]
    takes_all: bool = False  # or else the one that is most like the row
    pile: Callable[[Stock], object] = lambda stock: stock.length if stock.is_bar else stock.area


def stated(stock: Stock) -> dict[str, Any]:
    own = {name: value for name in OPTIONAL if (value := getattr(stock, name)) not in (None, "")}
    return own | {f"remark {title}": cell for title, cell in stock.remarks} | {"is_enabled": stock.is_enabled}


def with_stated(item: Stock, row: Stock) -> Stock:
    own = {name: value for name, value in stated(row).items() if not name.startswith("remark ")}
    return replace(item, **own, remarks=tuple((dict(item.remarks) | dict(row.remarks)).items()))


def is_same_kind(line: IntakeRow, item: Stock) -> bool:
    row = line.stock
    is_same = row.is_offcut == item.is_offcut or not line.states_kind
    return is_same and is_same_size(item, row) and (row.quantity is None) == (item.quantity is None)


def is_equal(line: IntakeRow, item: Stock) -> bool:
    is_same = is_same_kind(line, item) and line.stock.is_offcut == item.is_offcut
    return is_same and stated(line.stock) == stated(item)


def agrees(line: IntakeRow, item: Stock) -> bool:
    """In every cell that the row states."""
    return is_same_kind(line, item) and stated(line.stock).items() <= stated(item).items()


def could_mean(line: IntakeRow, item: Stock) -> bool:
    """With a new price, say, or on another rack."""
    return is_same_kind(line, item) and not (line.stock.id and item.id and line.stock.id != item.id)


def added_up(lines: Sequence[IntakeRow]) -> list[IntakeRow]:
    """Rows that differ in nothing but their quantity are one."""
    found: dict[Stock, IntakeRow] = {}
    for line in lines:
        row = line.stock
        kind = replace(row, quantity=row.quantity and 0, has_grain=False)
        if earlier := found.get(kind):
            quantity = None if row.quantity is None else row.quantity + (earlier.stock.quantity or 0)
            has_grain = row.has_grain or earlier.stock.has_grain
            is_stated = row.is_grain_stated or earlier.stock.is_grain_stated
            both = replace(row, quantity=quantity, has_grain=has_grain, is_grain_stated=is_stated)
            line = replace(earlier, stock=both)
        found[kind] = line
    return list(found.values())


def matched(ledger: Ledger, lines: Sequence[IntakeRow], *ways: Way) -> list[list[Stock]]:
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
                cells = stated(line.stock).items()
                own += same if way.takes_all else [max(same, key=lambda item: len(cells & stated(item).items()))]
                for item in own:
                    del spare[key_of(item)]
    return found


def _new_item(ledger: Ledger, line: IntakeRow, to_buy: Iterable[Stock]) -> Stock:
    """Sheets that come with no price and no trims have those of the size that the shop buys."""
    row = line.stock
    bought = (item for item in to_buy if item.material == row.material and item.is_enabled)
    twin = next((item for item in bought if is_same_size(item, row) and item.is_offcut == row.is_offcut), None)
    if twin and row.quantity is not None:
        row = with_stated(replace(row, **{name: getattr(twin, name) for name in ("cost", *TRIMS)}), row)
    return ledger.add(row, line.unit)


def _lines(ledger: Ledger, intake: Intake, is_delivery: bool) -> list[IntakeRow]:
    """In the shop's words. A job's offcuts come in when it is marked as cut, and in no other way."""
    read, lines = by_the_shops_materials(intake, ledger.materials), []  # first, as the items take their grain from it
    titles = {title.casefold(): title for item in ledger.items.values() for title, _ in item.remarks}
    offcuts_of = cache(partial(plans.offcuts_of, ledger.db))
    for line in read:
        number = plans.job_of(line.stock)
        is_cut = offcuts_of(number).get((line.stock.id, line.stock.area))
        if is_cut is not None and line.stock.quantity and (is_delivery or not is_cut):
            why = (
                "was booked in when its sheet was marked as cut"
                if is_cut
                else "comes in when its sheet is marked as cut"
            )
            raise InputError(f"{intake.name}, {line.place}: this offcut of job {number} {why}, so leave it out")
        own = [(titles.get(title.casefold(), title), cell) for title, cell in line.stock.remarks]
        lines.append(
            replace(line, stock=replace(line.stock, remarks=tuple(own))) if len(dict(own)) == len(own) else line
        )
    return added_up(lines)


def _warn_if_repeated(ledger: Ledger, intake: Intake) -> None:
    if earlier := ledger.db.execute("SELECT time FROM deliveries WHERE digest = ?", (intake.digest,)).fetchone():
        said = f"The very same list was received on {earlier[0][:10]}."
        intake.receipt.warnings.append(f"{said} If this is no second delivery, put it right with a stock-take.")
    ledger.db.execute("INSERT OR REPLACE INTO deliveries VALUES (?, ?)", (intake.digest, now()))


def receive(ledger: Ledger, intake: Intake) -> Receipt:
    """A row with another price or rack is an item of its own. One with no quantity is a size that can be bought."""
    receipt, lines = intake.receipt, _lines(ledger, intake, is_delivery=True)
    if intake.digest:
        _warn_if_repeated(ledger, intake)
    for material, unit in without_grain(lines, ledger.materials).items():
        receipt.warnings.append(f"{material.label(unit)} keeps its grain. Only a stock-take can take that away.")

    to_buy = [item for item in ledger.items.values() if item.quantity is None]

    def is_more_of(line: IntakeRow, item: Stock) -> bool:
        if line.stock.quantity is None:
            return could_mean(line, item)
        return agrees(line, item) and not item.is_offcut  # an offcut with no id is not the one that has one

    for line, items in zip(lines, matched(ledger, lines, Way(is_equal), Way(is_more_of)), strict=True):
        row, item = line.stock, items[0] if items else _new_item(ledger, line, to_buy)
        if row.quantity is None:
            ledger.amend(item, with_stated(item, row))
        else:
            ledger.move(key_of(item), row.quantity, "received")
        if items and row.id and row.is_offcut and row.quantity and item.quantity:
            receipt.warnings.append(f"{ledger.describe(item)} was in the stock already. Was it received twice?")
    came: Counter[str] = Counter()
    for row in (line.stock for line in lines):
        came["offcut" if row.is_offcut else "bar" if row.is_bar else "sheet"] += row.quantity or 0
    whole = sheets_and_bars(came["sheet"], came["bar"]).replace(" and", ",")
    receipt.notes.append(f"Received {whole} and {counted(came['offcut'], 'offcut')}.")
    if unlimited := [line.place for line in lines if line.stock.quantity is None and line.stock.is_enabled]:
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
    if not any(line.states_quantity or line.states_use or line.stock.is_offcut for line in intake.lines):
        raise InputError(f"{intake.name} has no quantities, so nothing is counted in it")
    receipt, lines = intake.receipt, _lines(ledger, intake, is_delivery=False)
    for material, unit in without_grain(lines, ledger.materials).items():
        ledger.materials.set_grain(material, False)
        receipt.warnings.append(f"{material.label(unit)} no longer has grain, so its parts may turn.")
    before, reserved = dict(ledger.items), Claims(ledger).reserved()

    def is_not_counted(line: IntakeRow, item: Stock) -> bool:
        is_blank = not line.states_quantity and line.stock.quantity is None
        return is_blank and could_mean(replace(line, stock=replace(line.stock, quantity=0)), item)

    def is_measured_anew(line: IntakeRow, item: Stock) -> bool:
        return bool(item.id) and item.is_offcut and None not in (item.quantity, line.stock.quantity)

    ways = (
        Way(is_equal, takes_all=True),
        Way(agrees, takes_all=True),
        Way(could_mean),
        Way(is_not_counted),
        Way(is_measured_anew, pile=attrgetter("id")),
    )
    to_buy = [item for item in before.values() if item.quantity is None]
    done: set[int | None] = set()
    new: list[str] = []
    for line, items in zip(lines, matched(ledger, lines, *ways), strict=True):
        row = line.stock
        if items and not line.states_use:
            row = replace(row, is_enabled=items[0].is_enabled)
        is_counted = not (items and is_not_counted(line, items[0]))
        if items and is_counted and not is_same_kind(line, items[0]):
            ledger.remove(items[0])
            done.add(items[0].key)
            items = [ledger.add(with_stated(replace(items[0], length=row.length, width=row.width), row), line.unit)]
        new += [line.place] if before and row.quantity and not items else []
        items = items or [_new_item(ledger, line, to_buy)]
        if not stated(row).items() <= stated(items[0]).items():
            ledger.amend(items[0], with_stated(items[0], row))
            receipt.notes.append(
                f"{ledger.describe(items[0])} now has the price, id and so on that {line.place} gives."
            )
        if row.quantity is not None and items[0].quantity is not None:
            _set_total(ledger, items, row.quantity, reserved)
        done.update(item.key for item in items if is_counted)
    if new:
        receipt.warnings.append(
            f"The stock had nothing like {some(new)}, so that is added. If a size or name is mistyped, count it as 0."
        )
    report_count(ledger, before, done, receipt)
    return receipt


def report_count(ledger: Ledger, before: Mapping[int, Stock], done: set[int | None], receipt: Receipt) -> None:
    def have(items: Mapping[int, Stock], key: int) -> int:
        return (items[key].quantity or 0) if key in items else 0

    def named(item: Stock) -> str:
        return " ".join([ledger.describe(item), *(f"{title} {cell}" for title, cell in item.remarks[:1])])

    every = {**before, **ledger.items}
    changed = [key for key in every if have(before, key) != have(ledger.items, key)]
    receipt.notes += [
        f"{named(every[key])}: {have(ledger.items, key):,}, was {have(before, key):,}." for key in changed
    ]
    receipt.notes.append(f"The stock-take changed {counted(len(changed), 'quantity', 'quantities')}.")
    if left := [named(item) for key, item in before.items() if item.quantity and key not in done]:
        receipt.notes.append(f"Not counted, so as before: {some(left)}.")
    receipt.warnings += Claims(ledger).shortages(changed)


def change_item(ledger: Ledger, before: Stock, line: IntakeRow | None) -> None:
    """Without a line it is removed. With another material or size it is another item."""
    if not line:
        ledger.remove(before)
        return
    row = replace(line.stock, material=ledger.materials.called(line.stock.material or Material()))
    if _is_the_same_item(before, row):
        ledger.amend(before, row)
        key = key_of(before)
    else:
        ledger.remove(before)
        key = key_of(ledger.add(row, line.unit))
    ledger.move(key, (row.quantity or 0) - (ledger.items[key].quantity or 0), "counted")


def _is_the_same_item(one: Stock, other: Stock) -> bool:
    kinds = [(each.material, each.length, each.width, each.is_offcut, each.quantity is None) for each in (one, other)]
    return kinds[0] == kinds[1]
