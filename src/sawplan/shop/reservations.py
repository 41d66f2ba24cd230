"""What the jobs' uncut sheets claim of the stock. It is worked out each time, so it never goes out of step.

A sheet is taken from the item that it was planned on. Failing that, or if it was to be bought, it is taken from the
same sheet that has come in since: a shop buys what the plan asks for, books the delivery, and then cuts it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

from sawplan.model.errors import ShortageError, counted, listing, some
from sawplan.model.lengths import Unit
from sawplan.model.materials import could_be
from sawplan.model.messages import Text
from sawplan.model.parts import Material
from sawplan.model.stock import Stock
from sawplan.read.job.rack import Rack
from sawplan.shop.ledger import Ledger, described, key_of

NEED = "item, can_buy, since, material, thickness, length, width, is_offcut, unit, is_bar, section_width"
_CLAIMING = "sheets JOIN jobs ON jobs.number = job WHERE cut IS NULL AND NOT is_held AND deleted IS NULL"


class Need(NamedTuple):
    """What one sheet of a plan is cut from. The table of sheets explains the fields."""

    item: int | None
    can_buy: bool
    since: int
    material: str
    thickness: int | None
    length: int
    width: int
    is_offcut: bool
    unit: Unit
    is_bar: bool
    section_width: int | None

    @property
    def stock(self) -> Stock:
        material = Material(self.material, self.thickness, bool(self.is_bar), self.section_width)
        return Stock(self.length, self.width, material, is_offcut=self.is_offcut)


def is_same_size(item: Stock, other: Stock) -> bool:
    """Unless a list has given it grain, it is the same sheet whichever side is named first."""
    if item.is_bar:  # its section is its material's
        return item.length == other.length
    size, turned = (other.length, other.width), (other.width, other.length)
    has_direction = item.has_grain and item.is_grain_stated
    return (item.length, item.width) == size or ((item.length, item.width) == turned and not has_direction)


class Claims:
    """Of all jobs but `job`, which can then ask what is left for itself."""

    def __init__(self, ledger: Ledger, job: int | None = None) -> None:
        self._ledger, self._job = ledger, job
        self._on_hand = Counter({key: item.quantity or 0 for key, item in ledger.items.items()})
        self.twins, self._arrival = cache(self._twins), cache(ledger.last_arrival)
        self._planned_on: Counter[int] = Counter(dict(self._select("item, count(*)", "item NOTNULL GROUP BY item")))

    def _select(self, columns: str, where: str) -> list[Any]:
        query = f"SELECT {columns} FROM {_CLAIMING} AND job IS NOT ? AND {where}"
        return self._ledger.db.execute(query, (self._job,)).fetchall()

    def _twins(self, size: Stock) -> list[Stock]:
        materials = self._ledger.materials
        material = materials.called(size.material or Material())
        if material.is_bar or not material.thickness:  # the cut list had no thickness, and the delivery may have
            boards = [own for own in materials.grains if could_be(material, own)]
            material = boards[0] if len(boards) == 1 else material
        return [
            item
            for item in self._ledger.items.values()
            if item.is_offcut == size.is_offcut and is_same_size(item, size) and item.material == material
            if item.quantity is not None and item.is_enabled
        ]

    def _stand_ins(self, need: Need) -> list[int]:
        twins = self.twins(need.stock)
        return [key for key in map(key_of, twins) if key != need.item and self._arrival(key) > need.since]

    def reserved(self) -> Counter[int]:
        """By item. It is more than is on hand where sheets are missing."""
        reserved = self._planned_on.copy()
        short = ", ".join(str(key) for key in reserved - self._on_hand)
        for *row, count in self._select(f"{NEED}, count(*)", f"(item IS NULL OR item IN ({short})) GROUP BY {NEED}"):
            need = Need(*row)
            wanted = count if need.item is None else min(count, reserved[need.item] - self._on_hand[need.item])
            for key in self._stand_ins(need):
                taken = max(0, min(wanted, self._on_hand[key] - reserved[key]))
                reserved[key] += taken
                wanted -= taken
                if need.item is not None:
                    reserved[need.item] -= taken
        return +reserved

    def sources(self, needs: Sequence[Need], later: Iterable[Need], has_claim: bool) -> list[int | None]:
        """The item that each sheet is taken from, or None if it is bought. Raises ShortageError.

        `later` are the job's other uncut sheets. A job that has reserved its sheets may take them while they last.
        Any other gets only what nobody has reserved.
        """
        left, others = self._on_hand.copy(), self._planned_on
        own = Counter(need.item for need in (*needs, *later))
        found: list[int | None] = []
        missing: Counter[Need] = Counter()
        for need in needs:
            own[need.item] -= 1
            if need.item is not None and left[need.item] > (0 if has_claim else others[need.item]):
                key: int | None = need.item
            else:
                key = next((key for key in self._stand_ins(need) if left[key] > others[key] + own[key]), None)
            if key is not None:
                left[key] -= 1
            elif not need.can_buy:
                missing[need] += 1
            found.append(key)
        if missing:
            raise ShortageError(listing("missing from the stock:", [self._lack(*each) for each in missing.items()]))
        return found

    def _lack(self, need: Need, count: int) -> str:
        if need.item is None:
            return f"{count:,} of {described(need.stock, need.unit)}"
        item = self._ledger.item(need.item)
        rivals = self.jobs_on(need.item) if item.quantity else ""
        why = f"{item.quantity:,} on hand" + (f", reserved for {rivals}" if rivals else "")
        return f"{count:,} of {self._ledger.describe(item)}: {why}"

    def jobs_on(self, key: int) -> str:
        """Those that are planned on this item, by number and name."""
        jobs = self._select("DISTINCT job, name", f"item = {key} ORDER BY job")
        return some([f"job {number} ({name})" for number, name in jobs])

    def shortages(self, keys: Iterable[int]) -> list[Text]:
        """A warning for each of these items of which more is reserved than there is."""
        short = self.reserved() - self._on_hand
        return [
            f"{self._ledger.describe(item := self._ledger.item(key))} is "
            f"{counted(short[key], 'bar' if item.is_bar else 'sheet')} short "
            f"for {self.jobs_on(key)}."
            for key in keys
            if short[key]
        ]

    def rack(self) -> Rack:
        ledger, rows = self._ledger, list(self._ledger.items.values())
        return Rack(
            "the shop",
            rows,
            list(map(ledger.describe, rows)),
            is_shop=True,
            reserved=dict(self.reserved()),
            grains=ledger.materials.grains,
            spellings=ledger.materials.spellings,
        )
