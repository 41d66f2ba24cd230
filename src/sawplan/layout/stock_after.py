"""The offcuts that a plan leaves, and the whole stock list once it is cut."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import count
from typing import NamedTuple

from sawplan.layout.geometry import Layout, Rect, runs_of
from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.stock import Stock


def _trim_of(sheet: Stock, rect: Rect) -> int | None:
    """Sawn edges need none. An edge of the sheet keeps the sheet's own trim, or is left to the next job's."""
    touches = (not rect.x, rect.x + rect.x_length == sheet.length, not rect.y, rect.y + rect.y_length == sheet.width)
    touches = (*touches[:2], False, False) if sheet.is_bar else touches
    trims = [
        sheet.trim if stated is None else stated for stated, does in zip(sheet.side_trims, touches, strict=True) if does
    ]
    return None if None in trims else max(filter(None, trims), default=0)


class OffcutKind(NamedTuple):
    """All in which one offcut can differ from another."""

    length: int
    width: int
    material: Material | None
    has_grain: bool
    trim: int | None


class SheetMovements(NamedTuple):
    """Each of these sheets takes one of `job.stock[takes]` out of the stock, and puts its `offcuts` in."""

    sheets: tuple[int, ...]
    takes: int
    material: Material
    offcuts: list[Stock]


class Offcuts:
    """An offcut is a piece of its sheet: it has that material and grain. Those that are alike share one id.

    `left` counts, by id, those that the job itself does not cut up again.
    """

    def __init__(self, job: Job, layouts: Sequence[Layout]) -> None:
        self._job, self._stocked_as = job, cache(job.stocked_as)
        ranks = {material: rank for rank, material in enumerate(job.materials)}
        self._counts: Counter[OffcutKind] = Counter()
        order = {}
        for layout in runs_of(layouts):
            for rect in layout.offcuts:
                kind = self.kind_of(layout, rect)
                self._counts[kind] += layout.num_sheets
                order[kind] = (ranks[layout.sheet.material], -rect.area)
        self._named = {
            OffcutKind(row.length, row.width, row.material, row.has_grain, row.trim): row.id
            for row in job.inventory.named_offcuts
        }
        taken = {stock.id for stock in (*job.inventory.rows, *job.inventory.named_offcuts)}
        prefix = job.inventory.offcut_prefix or re.sub(r"\W+", "-", job.name)[:12].strip("-") or "offcut"
        free_ids = (name for number in count(1) if (name := f"{prefix}-{number}") not in taken)
        self._ids = {kind: self._named.get(kind) or next(free_ids) for kind in sorted(order, key=order.__getitem__)}
        used = _cut_up_again(job, layouts)
        self.left = {name: max(0, self._counts[kind] - used[name]) for kind, name in self._ids.items()}

    def kind_of(self, layout: Layout, rect: Rect) -> OffcutKind:
        sheet = self._job.stock[layout.sheet.stock]
        material = self._stocked_as(layout.sheet.stock, layout.sheet.material)
        has_grain = sheet.has_grain if sheet.material else self._job.has_grain(layout.sheet.material)
        return OffcutKind(*rect.size, material, has_grain, _trim_of(sheet, rect))

    def _row(self, kind: OffcutKind, quantity: int | None) -> Stock:
        return Stock(**kind._asdict(), quantity=quantity, is_offcut=True, id=self._ids[kind])

    @property
    def rows(self) -> list[Stock]:
        """Return them as stock: by material, and the largest first."""
        return [self._row(kind, self._counts[kind]) for kind in self._ids]

    @property
    def newly_named(self) -> list[Stock]:
        """Return those whose ids the job has not recorded yet, without quantities."""
        return [self._row(kind, None) for kind in self._ids if kind not in self._named]

    def movements(self, layouts: Iterable[Layout]) -> list[SheetMovements]:
        """Return what cutting these sheets does to the stock. Shops and stock lists both go by this."""
        return [
            SheetMovements(
                run.sheet_numbers,
                run.sheet.stock,
                run.sheet.material,
                [self._row(self.kind_of(run, rect), 1) for rect in run.offcuts],
            )
            for run in runs_of(layouts)
        ]

    def row_of(self, layout: Layout, rect: Rect) -> Stock:
        kind = self.kind_of(layout, rect)
        return self._row(kind, self._counts[kind])

    def id_of(self, layout: Layout, rect: Rect) -> str:
        """Return an offcut's id. It is empty for one that only an edit has made."""
        return self._ids.get(self.kind_of(layout, rect), "")


def _cut_up_again(job: Job, layouts: Sequence[Layout]) -> Counter[str]:
    """Count, by id, the job's own offcuts that a later sheet of the job is cut from."""
    used: Counter[str] = Counter()
    for run in runs_of(layouts):
        if job.is_own_offcut(stock := job.stock[run.sheet.stock]):
            used[stock.id] += run.num_sheets
    return used


def offcuts_to_keep(job: Job, layouts: Sequence[Layout]) -> dict[int, Counter[tuple[int, int]]]:
    """Count each pattern's offcuts by their size, without those that the job cuts up again."""
    used = _cut_up_again(job, layouts)
    offcuts = Offcuts(job, layouts) if used else None
    kept: dict[int, Counter[tuple[int, int]]] = {layout.number: Counter() for layout in layouts}
    for run in runs_of(layouts):
        for rect in run.offcuts:
            offcut_id = offcuts.id_of(run, rect) if offcuts else ""
            taken = min(used[offcut_id], run.num_sheets)
            used[offcut_id] -= taken
            if taken < run.num_sheets:
                kept[run.number][rect.size] += run.num_sheets - taken
    return kept


def count_offcuts_to_keep(job: Job, layouts: Sequence[Layout]) -> int:
    return sum(sizes.total() for sizes in offcuts_to_keep(job, layouts).values())


def offcuts_left(job: Job, layouts: Sequence[Layout]) -> list[Stock]:
    """Return the offcuts to keep as rows of stock."""
    offcuts = Offcuts(job, layouts)
    return [replace(row, quantity=offcuts.left[row.id]) for row in offcuts.rows if offcuts.left[row.id]]


def stock_after(job: Job, offcuts: Offcuts, sawn: Iterable[Layout], is_undone: bool = False) -> list[Stock]:
    """Return the job's inventory after these sheets are cut, or before. Each row stays, and new offcuts follow."""
    sign = -1 if is_undone else 1
    taken: Counter[int | None] = Counter()
    made: Counter[str] = Counter()
    for movement in offcuts.movements(sawn):
        if (blank := job.stock[movement.takes]).quantity is not None:  # What is bought was never on the list.
            taken[blank.listed_at] += len(movement.sheets)
        for offcut in movement.offcuts:
            made[offcut.id] += len(movement.sheets)
    new = {row.id: replace(row, quantity=made[row.id]) for row in offcuts.rows if made[row.id]}
    rows = []
    for place, stock in enumerate(job.inventory.rows):
        if stock.quantity is not None:
            alike = new.pop(stock.id, None) if job.is_own_offcut(stock) else None
            change = ((alike and alike.quantity) or 0) - taken[place]
            stock = replace(stock, quantity=max(0, stock.quantity + sign * change))
        rows.append(stock)
    return rows if is_undone else [*rows, *new.values()]
