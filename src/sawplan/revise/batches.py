"""Which batch a piece may go to, in a plan that has its batches already."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from itertools import count
from math import inf

from sawplan.model.errors import InputError
from sawplan.model.plan import Plan
from sawplan.revise.numbers import tray_of, with_sheets
from sawplan.revise.pairing import line_of
from sawplan.revise.tray import move_to_tray


class Batches:
    """An order is in the batch that has any of its pieces, and takes up room there for all of them."""

    def __init__(self, plan: Plan) -> None:
        self._job = job = plan.job
        self.of_order: dict[str, int] = {}
        self._pieces: Counter[str] = Counter()
        self._areas: Counter[str] = Counter()
        for part in (part for part in (job.parts if job.has_batches else ()) if not part.extra):
            self._pieces[part.order_name] += part.quantity
            self._areas[part.order_name] += part.quantity * part.area
        for sheet in plan.patterns if job.has_batches else ():
            parts = (job.parts[piece.part] for piece in sheet.pieces)
            self.of_order |= {part.order_name: sheet.batch for part in parts if not part.extra}

    def holds(self, batch: int, *more: str) -> bool:
        job, orders = self._job, {*(order for order, its_batch in self.of_order.items() if its_batch == batch), *more}
        pieces, area = sum(self._pieces[order] for order in orders), sum(self._areas[order] for order in orders)
        return pieces <= (job.batch_parts or inf) and area <= job.batch_area_limit

    def allows(self, part: int, batch: int) -> bool:
        wanted = self._job.parts[part]
        if not self._job.has_batches or wanted.extra:
            return True
        order = wanted.order_name
        return self.of_order[order] == batch if order in self.of_order else self.holds(batch, order)


def in_batches(plan: Plan, fixed: Collection[int]) -> tuple[Plan, list[int], list[str]]:
    """Return the plan, each part's batch, and what to say.

    An order that has outgrown its batch goes to another, by way of the tray.
    """
    job = plan.job
    if not job.has_batches:
        return plan, [next((sheet.batch for sheet in plan.sheets), 1)] * len(job.parts), []
    was, plan = Batches(plan).of_order, _unloaded(plan, fixed)
    batches = Batches(plan)
    begun = {plan.by_number[number].batch for number in plan.cut}
    for order in dict.fromkeys(part.order_name for part in job.parts if not part.extra):
        if order not in batches.of_order:
            batches.of_order[order] = next(
                candidate for candidate in count(1) if candidate not in begun and batches.holds(candidate, order)
            )
    last = max(batches.of_order.values(), default=1)
    moved = [
        f"{order} from {earlier_batch} to {batches.of_order[order]}"
        for order, earlier_batch in was.items()
        if batches.of_order[order] != earlier_batch
    ]
    lines = line_of("Moved to another batch, for want of room", moved)
    return plan, [batches.of_order.get(part.order_name, last) for part in job.parts], lines


def _unloaded(plan: Plan, fixed: Collection[int]) -> Plan:
    """Take the orders off their sheets that are in two batches, or that their batch has no room for."""
    job, batches = plan.job, Batches(plan)
    homes: dict[str, set[int]] = {}
    held: dict[str, set[int]] = {}
    for number, sheet in plan.by_number.items():
        for part in (job.parts[piece.part] for piece in sheet.pieces):
            for batches_of in (homes, held) if number in fixed else (homes,):
                if not part.extra:
                    batches_of.setdefault(part.order_name, set()).add(sheet.batch)
    moving = {order for order, its_batches in homes.items() if len(its_batches) > 1}
    for order in moving:
        if len(held.get(order, ())) > 1:
            raise InputError(f"{order} would be in two batches, on sheets that are cut or kept")
        del batches.of_order[order]
    batches.of_order |= {order: min(held[order]) for order in moving if order in held}
    grown = {job.parts[part].order_name for part, _ in plan.tray}
    for batch in set(batches.of_order.values()):
        loose = [order for order, its_batch in batches.of_order.items() if its_batch == batch and order not in held]
        loose.sort(key=grown.__contains__)
        while not batches.holds(batch):
            if not loose:
                raise InputError(f"batch {batch} has no room for the list's changes, and its orders are cut or kept")
            moving.add(order := loose.pop())
            del batches.of_order[order]
    leaving = {place for place, part in enumerate(job.parts) if part.order_name in moving and not part.extra}
    sheets, tray = dict(plan.by_number), tray_of(plan)
    for number in sheets.keys() - set(fixed) if leaving else ():
        move_to_tray(job, sheets, tray, number, lambda _, block: block.lead.part in leaving)
    return with_sheets(plan, sheets, tray)
