"""Which pages and labels a change has made untrue."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sawplan.layout.geometry import Layout, runs_of
from sawplan.layout.stock_after import Offcuts
from sawplan.model.plan import Plan
from sawplan.revise.account import named
from sawplan.write.drawing.signs import Signs
from sawplan.write.old_trims import OLD_TRIMS, affected_patterns
from sawplan.write.text import sheet_list


def _on_paper(plan: Plan, layouts: Sequence[Layout]) -> tuple[dict[int, object], dict[int, object]]:
    """What the labels say of each sheet, and what its pattern's page shows."""
    job, offcuts = plan.job, Offcuts(plan.job, layouts)
    marks = Signs(job).bands
    parts = [
        (
            replace(p, quantity=1, extra="", name=p.label, match=p.match.partition(" (spare")[0]),
            *map(marks.get, p.edges),
        )
        for p in job.parts
    ]
    labels: dict[int, object] = {}
    pages: dict[int, object] = {}
    for run in runs_of(layouts):
        placed = [(parts[at], rect) for at, _, rect in run.placements]
        left = sorted(offcuts.id_of(run, rect) for rect in run.offcuts)
        own = (run.sheet.batch, Counter(part for part, _ in placed), left if job.has_stock_list else [])
        labels |= dict.fromkeys(run.sheet_numbers, own)
        pages |= dict.fromkeys(run.sheet_numbers, (run.outline, run.cuts, placed, left))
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
    def of(earlier: Plan, was: Sequence[Layout], plan: Plan, layouts: Sequence[Layout], is_paper_old: bool) -> Reprint:
        """Compare two plans. If release 0.1.0 printed the earlier one, each page with a first trim is void too."""
        (old_labels, old_pages), (labels, pages) = _on_paper(earlier, was), _on_paper(plan, layouts)
        to_cut = sorted(pages.keys() - set(plan.cut))
        changed = {number for number in to_cut if pages[number] != old_pages.get(number)}
        sheets_of = {layout.number: layout.sheet_numbers for layout in was}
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
        again = [
            "the summary",
            *["the lists of fence settings"] * (plan.job.cut_order == "fence"),
            *_papers(plan, self.patterns, self.labels),
        ]
        yield f"Print again: {'; '.join(again)}. The rest stays true."
        if void := _papers(earlier, self.dropped_patterns, self.dropped):
            yield f"Throw away: {'; '.join(void)}."


def _papers(plan: Plan, patterns: Sequence[int], sheets: Sequence[int]) -> list[str]:
    pages = f"{'the pages of patterns' if len(patterns) > 1 else 'the page of pattern'} {sheet_list(patterns)}"
    labels = f"the labels of {named(plan, sheets)}"
    return [pages] * bool(patterns) + [labels] * bool(sheets)
