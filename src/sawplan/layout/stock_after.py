"""The offcuts that a plan leaves, and the whole stock list once it is cut."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from sawplan.layout.geometry import Layout, Rect
from sawplan.model.job import Job
from sawplan.model.stock import Stock


def _kind(stock: Stock) -> Stock:
    """Rows of one kind are one row."""
    return replace(stock, quantity=None, id="", remarks=(), listed_at=None)


class Offcuts:
    """Each size of offcut has one id. A size that is in stock already keeps the id that it has there."""

    def __init__(self, job: Job, layouts: Sequence[Layout]) -> None:
        self._job = job
        grained = {part.material for part in job.parts if job.grain_of(part) != "none"}
        self._grained = grained | {m for m in job.materials if any(job.stock[at].has_grain for at in job.stock_for(m))}
        counts: Counter[Stock] = Counter()
        for layout in layouts:
            for rect in layout.offcuts:
                counts[self._as_stock(layout, rect)] += layout.num_sheets
        ranks = {material: at for at, material in enumerate(job.materials)}
        known = {_kind(stock): stock.id for stock in job.stock_list if stock.id}
        taken = {stock.id for stock in job.stock_list}
        prefix = re.sub(r"\W+", "-", job.name)[:12].strip("-") or "offcut"
        ids = (name for number in count(1) if (name := f"{prefix}-{number}") not in taken)
        kinds = sorted(counts, key=lambda stock: (ranks[stock.material or job.materials[0]], -stock.area))
        self._rows = {kind: replace(kind, quantity=counts[kind], id=known.get(kind) or next(ids)) for kind in kinds}

    def _as_stock(self, layout: Layout, rect: Rect) -> Stock:
        """Its sawn edges need no trim. One that still has a factory edge gets the next job's."""
        job, material = self._job, layout.sheet.material
        wanted = job.trims_of(job.stock[layout.sheet.stock])
        length, width = layout.outline[2:]
        touches = (not rect.x, rect.x + rect.x_length == length, not rect.y, rect.y + rect.y_length == width)
        is_raw = any(trim and is_at_edge for trim, is_at_edge in zip(wanted, touches, strict=True))
        has_grain = material in self._grained
        return Stock(*rect[2:], material, has_grain=has_grain, is_offcut=True, trim=None if is_raw else 0)

    @property
    def rows(self) -> list[Stock]:
        """By material, the largest first."""
        return list(self._rows.values())

    def id_of(self, layout: Layout, rect: Rect) -> str:
        return self._rows[self._as_stock(layout, rect)].id


def stock_after(job: Job, layouts: Sequence[Layout]) -> list[Stock]:
    used: Counter[int | None] = Counter()
    for layout in layouts:
        used[job.stock[layout.sheet.stock].listed_at] += layout.num_sheets
    left = [
        stock if stock.quantity is None else replace(stock, quantity=stock.quantity - used[at])
        for at, stock in enumerate(job.stock_list)
        if not used[at] or stock.quantity != used[at]
    ]
    rows: dict[Stock, Stock] = {}
    for stock in (*left, *Offcuts(job, layouts).rows):
        if twin := rows.get(_kind(stock)):
            quantity = None if stock.quantity is None or twin.quantity is None else stock.quantity + twin.quantity
            stock = replace(twin, quantity=quantity, id=twin.id or stock.id)
        rows[_kind(stock)] = stock
    return list(rows.values())
