"""The offcuts that a plan leaves, and the whole stock list once it is cut."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import count

from sawplan.layout.geometry import Layout, Rect, runs_of
from sawplan.model.job import Job
from sawplan.model.stock import Stock


def _trim_of(sheet: Stock, rect: Rect) -> int | None:
    """Sawn edges need none. An edge of the sheet keeps the sheet's own trim, or is left to the next job's."""
    touches = (not rect.x, rect.x + rect.x_length == sheet.length, not rect.y, rect.y + rect.y_length == sheet.width)
    touches = (*touches[:2], False, False) if sheet.is_bar else touches
    trims = [sheet.trim if own is None else own for own, does in zip(sheet.side_trims, touches, strict=True) if does]
    return None if None in trims else max(filter(None, trims), default=0)


class Offcuts:
    """An offcut is a piece of its sheet: it has that material and grain. Those that are alike share one id.

    `left` counts, by id, those that the job itself does not cut up again.
    """

    def __init__(self, job: Job, layouts: Sequence[Layout]) -> None:
        self._job, self._stocked_as = job, cache(job.stocked_as)
        ranks = {material: at for at, material in enumerate(job.materials)}
        counts: Counter[Stock] = Counter()
        order = {}
        for layout in runs_of(layouts):
            for rect in layout.offcuts:
                kind = self._as_stock(layout, rect)
                counts[kind] += layout.num_sheets
                order[kind] = (ranks[layout.sheet.material], -rect.area)
        named = {replace(offcut, id=""): offcut.id for offcut in job.inventory.named_offcuts}
        taken = {stock.id for stock in (*job.inventory.rows, *job.inventory.named_offcuts)}
        prefix = job.inventory.offcut_prefix or re.sub(r"\W+", "-", job.name)[:12].strip("-") or "offcut"
        ids = (name for number in count(1) if (name := f"{prefix}-{number}") not in taken)
        kinds = sorted(counts, key=order.__getitem__)
        self._rows = {kind: replace(kind, quantity=counts[kind], id=named.get(kind) or next(ids)) for kind in kinds}
        used = _cut_up_again(job, layouts)
        self.left = {row.id: max(0, (row.quantity or 0) - used[row.id]) for row in self._rows.values()}

    def _as_stock(self, layout: Layout, rect: Rect) -> Stock:
        sheet = self._job.stock[layout.sheet.stock]
        material = self._stocked_as(layout.sheet.stock, layout.sheet.material)
        has_grain = sheet.has_grain if sheet.material else self._job.has_grain(layout.sheet.material)
        return Stock(*rect.size, material, has_grain=has_grain, is_offcut=True, trim=_trim_of(sheet, rect))

    @property
    def rows(self) -> list[Stock]:
        """By material, the largest first."""
        return list(self._rows.values())

    def left_by(self, layouts: Sequence[Layout]) -> list[Stock]:
        """The rows with as many as these sheets leave."""
        counts: Counter[str] = Counter()
        for layout in runs_of(layouts):
            for rect in layout.offcuts:
                counts[self.id_of(layout, rect)] += layout.num_sheets
        return [replace(row, quantity=counts[row.id]) for row in self.rows if counts[row.id]]

    def row_of(self, layout: Layout, rect: Rect) -> Stock:
        return self._rows[self._as_stock(layout, rect)]

    def id_of(self, layout: Layout, rect: Rect) -> str:
        """Empty for one that only an edit has made."""
        row = self._rows.get(self._as_stock(layout, rect))
        return row.id if row else ""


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


def stock_after(job: Job, layouts: Sequence[Layout], sawn: Sequence[Layout]) -> list[Stock]:
    """Once the `sawn` of its sheets are cut. Every row stays in its place, a used-up one at 0. New offcuts follow."""
    used: Counter[int | None] = Counter()
    for layout in runs_of(sawn):
        used[job.stock[layout.sheet.stock].listed_at] += layout.num_sheets
    made = {row.id: row for row in Offcuts(job, layouts).left_by(sawn)}
    rows = []
    for at, stock in enumerate(job.inventory.rows):
        if stock.quantity is not None:
            alike = made.pop(stock.id, None) if job.is_own_offcut(stock) else None
            stock = replace(stock, quantity=stock.quantity - used[at] + ((alike and alike.quantity) or 0))
        rows.append(stock)
    return [*rows, *made.values()]
