"""Which of the shop's items a row of a stock list means."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from sawplan.model.stock import Stock
from sawplan.shop.intake import IntakeRow
from sawplan.shop.ledger import TRIMS, Ledger, key_of
from sawplan.shop.reservations import is_same_size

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
