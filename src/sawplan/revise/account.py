"""Sentences on what a change has done."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from sawplan.layout.costs import is_estimate
from sawplan.model.errors import counted
from sawplan.model.plan import Plan
from sawplan.revise.pairing import line_of
from sawplan.write.text import numbered, sheets_and_bars


def recuts_said(plan: Plan, first: int) -> Iterator[str]:
    """The parts from `first` on are the new recuts."""
    job, found = plan.job, dict[tuple[int, int], int]()
    for number, sheet in plan.by_number.items():
        for piece in (piece for piece in sheet.pieces if piece.part >= first):
            found[piece.part, number] = found.get((piece.part, number), 0) + 1

    def where(number: int) -> str:
        sheet = plan.by_number[number]
        stock, name = job.stock[sheet.stock], f"{sheet.material.kind} {number}"
        if any(piece.part < first for piece in sheet.pieces):
            return f"in the room left on {name}"
        return (
            f"from {' '.join(filter(None, ['offcut', stock.id]))}, as {name}" if stock.is_offcut else f"on a new {name}"
        )

    parts = job.parts
    yield from line_of(
        "Made again", [f"{n} of {parts[at].name or parts[at].id} {where(on)}" for (at, on), n in sorted(found.items())]
    )


def comparison(earlier: Plan, plan: Plan, with_cost: bool) -> str:
    def figures(own: Plan) -> str:
        found = [sheets_and_bars(own.num_sheets, own.num_bars)]
        if offcuts := sum(own.job.stock[sheet.stock].is_offcut for sheet in own.sheets):
            found[0] += f" ({counted(offcuts, 'offcut')} among them)"
        found += [counted(own.num_cycles, "cycle")] * own.job.has_books
        return ", ".join(
            found
            + ([] if own.cost is None or not with_cost else [f"cost {'about ' * is_estimate(own)}{own.cost:,.2f}"])
        )

    was, now = figures(earlier), figures(plan)
    return f"As before: {now}." if was == now else f"Before: {was}. Now: {now}."


def named(plan: Plan, numbers: Collection[int]) -> str:
    return numbered({number: plan.by_number[number].material.is_bar for number in numbers})
