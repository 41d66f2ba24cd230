"""What a change has done to a plan, and which of its pages and labels that has made untrue."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from sawplan.layout.checked import Checked
from sawplan.layout.costs import is_estimate
from sawplan.layout.geometry import Layout, runs_of
from sawplan.model.errors import counted
from sawplan.model.plan import Plan
from sawplan.revise.pairing import line_of
from sawplan.write.drawing.signs import Signs
from sawplan.write.old_trims import OLD_TRIMS, affected_patterns
from sawplan.write.print_codes import PrintCodes
from sawplan.write.text import numbered, sheet_list, sheets_and_bars


def recuts_said(plan: Plan, first: int) -> Iterator[str]:
    """Say where the new recuts lie. They are the parts from `first` on."""
    job, counts = plan.job, dict[tuple[int, int], int]()
    for number, sheet in plan.by_number.items():
        for piece in (piece for piece in sheet.pieces if piece.part >= first):
            counts[piece.part, number] = counts.get((piece.part, number), 0) + 1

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
        "Made again",
        [f"{n} of {parts[place].name or parts[place].id} {where(on)}" for (place, on), n in sorted(counts.items())],
    )


def _figures(plan: Plan, with_cost: bool) -> str:
    text = sheets_and_bars(plan.num_sheets, plan.num_bars)
    if offcuts := sum(plan.job.stock[sheet.stock].is_offcut for sheet in plan.sheets):
        text += f" ({counted(offcuts, 'offcut')} among them)"
    if plan.job.has_books:
        text += f", {counted(plan.num_cycles, 'cycle')}"
    if with_cost and plan.cost is not None:
        text += f", cost {'about ' if is_estimate(plan) else ''}{plan.cost:,.2f}"
    return text


def comparison(earlier: Plan, plan: Plan, with_cost: bool) -> str:
    was, now = _figures(earlier, with_cost), _figures(plan, with_cost)
    return f"As before: {now}." if was == now else f"Before: {was}. Now: {now}."


def named(plan: Plan, numbers: Collection[int]) -> str:
    return numbered({number: plan.by_number[number].material.is_bar for number in numbers})


def _runs_by_sheet(checked: Checked) -> dict[int, Layout]:
    return {number: run for run in runs_of(checked.layouts) for number in run.sheet_numbers}


def _on_paper(checked: Checked, taken_over: Collection[int]) -> tuple[dict[int, object], dict[int, object]]:
    """Return what the labels say of each sheet, and what its pattern's page shows.

    The parts of the sheets that were `taken_over` are the same in both plans, so they are not looked at.
    """
    job = checked.plan.job
    codes = PrintCodes(job, checked.offcuts, Signs(job))
    labels: dict[int, object] = {}
    pages: dict[int, object] = {}
    for run in runs_of(checked.layouts):
        for with_parts in (True, False):
            if numbers := [number for number in run.sheet_numbers if (number not in taken_over) == with_parts]:
                labels |= dict.fromkeys(numbers, codes.on_labels(run, with_parts))
                pages |= dict.fromkeys(numbers, codes.on_page(run, with_parts))
    return labels, pages


@dataclass(frozen=True)
class Reprint:
    """By number: the sheets that are new or cut otherwise, those whose labels differ, and the patterns' pages."""

    changed: list[int]
    labels: list[int]
    patterns: list[int]
    dropped: list[int]
    dropped_patterns: list[int]
    has_new_trims: bool

    @staticmethod
    def of(earlier: Checked, later: Checked, is_paper_old: bool) -> Reprint:
        """Compare two plans. If release 0.1.0 printed the earlier one, each page with a first trim is void too."""
        plan, layouts = later.plan, later.layouts
        old_runs = _runs_by_sheet(earlier)
        taken_over = {
            number
            for number, run in _runs_by_sheet(later).items()
            if number in old_runs and run.placements is old_runs[number].placements
        }
        old_labels, old_pages = _on_paper(earlier, taken_over)
        labels, pages = _on_paper(later, taken_over)
        to_cut = sorted(pages.keys() - set(plan.cut))
        changed = {number for number in to_cut if pages[number] != old_pages.get(number)}
        sheets_of = {layout.number: layout.sheet_numbers for layout in earlier.layouts}
        patterns = [
            layout.number
            for layout in layouts
            if layout.sheet_numbers != sheets_of.get(layout.number) or not changed.isdisjoint(layout.sheet_numbers)
            if layout.without(plan.cut)
        ]
        with_old_trims = affected_patterns(plan.job, layouts) if is_paper_old else []
        outdated = [layout.number for layout in with_old_trims if layout.without(plan.cut)]
        return Reprint(
            sorted(changed),
            [number for number in sorted(labels) if labels[number] != old_labels.get(number)],
            sorted({*patterns, *outdated}),
            sorted(old_pages.keys() - pages.keys()),
            sorted(sheets_of.keys() - {layout.number for layout in layouts}),
            has_new_trims=bool(outdated),
        )

    def lines(self, earlier: Plan, plan: Plan) -> Iterator[str]:
        if not (self.changed or self.patterns or self.labels or self.dropped):
            yield "No sheet has changed, so all pages and labels stay true."
            return
        if self.has_new_trims:
            yield OLD_TRIMS
        again = ["the summary"]
        if plan.job.cut_order == "fence":
            again.append("the lists of fence settings")
        again += _papers(plan, self.patterns, self.labels)
        yield f"Print again: {'; '.join(again)}. The rest stays true."
        if void := _papers(earlier, self.dropped_patterns, self.dropped):
            yield f"Throw away: {'; '.join(void)}."


def _papers(plan: Plan, patterns: Sequence[int], sheets: Sequence[int]) -> list[str]:
    papers = []
    if patterns:
        papers.append(
            f"{'the pages of patterns' if len(patterns) > 1 else 'the page of pattern'} {sheet_list(patterns)}"
        )
    if sheets:
        papers.append(f"the labels of {named(plan, sheets)}")
    return papers
