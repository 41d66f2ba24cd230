"""A plan's report: its summary, then a chapter for each material."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby

from sawplan.layout.geometry import Layout
from sawplan.layout.sequence import fence_rounds
from sawplan.layout.stock_after import Offcuts, offcuts_to_keep
from sawplan.layout.totals import Totals, add_up, together
from sawplan.model.errors import counted
from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.plan import Bound, Plan, least_cycles
from sawplan.model.progress import Shortfall
from sawplan.model.stock import Stock
from sawplan.write import text
from sawplan.write.drawing.flow import Span
from sawplan.write.drawing.pattern import Artist
from sawplan.write.print_codes import PrintCodes
from sawplan.write.report.data import Chapter, PatternPage, Requisite, Summary
from sawplan.write.report.fence import settings_table
from sawplan.write.report.patterns import pattern_page
from sawplan.write.report.summary import needs_of, summary_of

MOST_OFFCUTS_LISTED = 8  # per material; offcuts.csv has them all


def _take(job: Job, material: Material, totals: Totals) -> str:
    counts: Counter[Stock] = Counter()  # A size that is partly on hand and partly to order is two rows.
    for index, count in totals.sheets.items():
        counts[replace(job.stock[index], quantity=None) if job.stock[index].can_order else job.stock[index]] += count
    taken = []
    for stock, count in counts.items():
        what = counted(count, "owned offcut" if stock.is_offcut else material.kind)
        taken.append(f"{what} of {stock.size_text(job.unit)}" + f" ({stock.id})" * bool(stock.is_offcut and stock.id))
    sheets = " and ".join(filter(None, [", ".join(taken[:-1]), taken[-1]]))
    cycles = f", in {counted(totals.num_cycles, 'cycle')}" * (job.has_books and not material.is_bar)
    return f"Take {sheets}; {totals.utilisation:.1%} becomes parts{cycles}."


def _verdict(job: Job, bound: Bound, totals: Totals) -> str:
    if bound.material.is_bar:
        return text.bars_verdict(totals.num_bars, bound.sheets, bound.is_met)
    of_sheets = text.verdict(job, totals.num_sheets, bound.sheets, bound.is_met)
    in_books = job.book_heights[bound.material] > 1
    return f"{of_sheets} {text.cycles_verdict(totals.num_cycles, least_cycles(job, bound))}" if in_books else of_sheets


def _offcuts(job: Job, material: Material, of_patterns: Iterable[Counter[tuple[int, int]]]) -> str:
    counts: Counter[tuple[int, int]] = Counter()
    for of_pattern in of_patterns:
        counts.update(of_pattern)
    largest = sorted(counts.items(), key=lambda pair: -pair[0][0] * pair[0][1])
    sizes = [material.size_text(*size, job.unit) + f" (×{n})" * (n > 1) for size, n in largest[:MOST_OFFCUTS_LISTED]]
    more = f" and {counted(len(largest) - len(sizes), 'smaller size')}" * (len(largest) > len(sizes))
    return f"Offcuts to keep: {', '.join(sizes)}{more}." if sizes else ""


def _batch_and_material(layout: Layout) -> tuple[int, Material]:
    return layout.sheet.batch, layout.sheet.material


class Report:
    """Each piece is made when it is first needed, as a week's plan has thousands of pages and a screen shows few."""

    def __init__(self, plan: Plan, layouts: Sequence[Layout], offcuts: Offcuts | None = None) -> None:
        self.job, self._plan, self._layouts = plan.job, plan, layouts
        self.artist, self._cut = Artist(plan.job, layouts, offcuts), set(plan.cut)
        self.codes = PrintCodes(plan.job, self.artist.offcuts, self.artist.signs)
        self._patterns = {layout.number: layout for layout in layouts}
        self._code_texts: dict[int, str] = {}
        self._groups = [list(group) for _, group in groupby(layouts, key=_batch_and_material)]

    def _title_of(self, group: Sequence[Layout]) -> str:
        batch, material = _batch_and_material(group[0])
        label = material.label(self.job.unit)
        return f"Batch {batch}: {label}" if self.job.has_batches else label

    @property
    def titles(self) -> dict[int, str]:
        """Return each chapter's title, by the number of its first sheet."""
        return {group[0].sheet_numbers[0]: self._title_of(group) for group in self._groups}

    @cached_property
    def _totals(self) -> list[Totals]:
        return [add_up(self.job, group) for group in self._groups]

    @cached_property
    def _whole(self) -> Totals:
        return together(self._totals)

    @cached_property
    def summary(self) -> Summary:
        return summary_of(self._plan, self._layouts, self._whole)

    @cached_property
    def chapters(self) -> list[Chapter]:
        job, plan = self.job, self._plan
        has_verdicts = len(self._groups) > 1 and not job.has_batches and not plan.uncut
        bounds = {bound.material: bound for bound in plan.bounds if has_verdicts}
        rounds = fence_rounds(self._layouts, plan.cut) if job.cut_order == "fence" else []
        to_cut = {_batch_and_material(cutting.layouts[0]): cutting for cutting in rounds if not cutting.is_cut}
        kept_offcuts = offcuts_to_keep(job, self._layouts)
        chapters = []
        for group, totals in zip(self._groups, self._totals, strict=True):
            title, material = self._title_of(group), group[0].sheet.material
            verdict = _verdict(job, bounds[material], totals) if material in bounds else ""
            offcuts = _offcuts(job, material, (kept_offcuts[layout.number] for layout in group))
            intro = " ".join(filter(None, [_take(job, material, totals), verdict, offcuts]))
            together_now = to_cut.pop(_batch_and_material(group[0]), None)
            settings = settings_table(job, title, together_now) if together_now else None
            chapters.append(Chapter(title, material, intro, group, settings))
        return chapters

    def page(self, layout: Layout) -> PatternPage:
        return pattern_page(self.artist, layout, self._cut, self.code_of(layout.number))

    def code_of(self, pattern: int) -> str:
        if pattern not in self._code_texts:
            self._code_texts[pattern] = self.codes.text(self._patterns[pattern])
        return self._code_texts[pattern]

    @property
    def code_list(self) -> list[Span]:
        """List the codes of all patterns, for the summary."""
        return [Span(f"{number}: {self.code_of(number)}.") for number in self._patterns]

    def needs(self, cut: Collection[int], shortfall: Shortfall | None) -> dict[str, list[Requisite]]:
        """Say what to buy and to fetch, if these sheets are cut by now and the shop lacks those."""
        return needs_of(self._plan.with_shortfall(shortfall), cut, self._whole)
