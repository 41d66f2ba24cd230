"""The order in which a plan's passes are made, and how often that moves the fence."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Sequence
from heapq import heappop, heappush
from itertools import groupby
from typing import NamedTuple

from sawplan.layout.geometry import Cut, Layout, still_to_cut
from sawplan.model.job import Job
from sawplan.model.plan import Plan
from sawplan.model.rules import CutOrder
from sawplan.model.score import cycles_for


class Pass(NamedTuple):
    """One cut of a pattern, on each of its sheets. `number` is the cut's own, from 1, in either order."""

    layout: Layout
    number: int

    @property
    def cut(self) -> Cut:
        return self.layout.cuts[self.number - 1]


class FenceSetting(NamedTuple):
    """Passes that follow each other with the fence in one place."""

    stage: int  # 0 for the sheets' trims
    fence: int
    passes: list[Pass]


class Round(NamedTuple):
    """Sheets of one batch and material that go through each stage together."""

    layouts: list[Layout]
    settings: list[FenceSetting]
    is_cut: bool

    @property
    def passes(self) -> Iterator[Pass]:
        return (each for setting in self.settings for each in setting.passes)


def _by_fence(pieces: Sequence[deque[FenceSetting]]) -> Iterator[FenceSetting]:
    """A piece's own passes keep their order. The widest setting that can be done with goes next.

    If there is none, two pieces want their widths in opposite orders, and one width is set twice.
    """
    left = Counter(setting.fence for piece in pieces for setting in piece)
    waiting: dict[int, list[int]] = defaultdict(list)  # the pieces whose next setting this is
    choices: list[tuple[bool, int]] = []

    def queue(at: int) -> None:
        if pieces[at]:
            waiting[fence := pieces[at][0].fence].append(at)
            heappush(choices, (len(waiting[fence]) < left[fence], -fence))

    for at in range(len(pieces)):
        queue(at)
    while choices:
        fence = -heappop(choices)[1]
        if ready := sorted(waiting.pop(fence, ())):
            left[fence] -= len(ready)
            done = [pieces[at].popleft() for at in ready]
            yield FenceSetting(done[0].stage, fence, [each for setting in done for each in setting.passes])
            for at in ready:
                queue(at)


def _settings(layouts: Iterable[Layout]) -> list[FenceSetting]:
    stages: dict[int, list[deque[FenceSetting]]] = defaultdict(list)
    for layout in layouts:
        passes = (Pass(layout, number) for number in range(1, len(layout.cuts) + 1))
        for (stage, _), own in groupby(passes, key=lambda each: (each.cut.made_in, each.cut.piece_name)):
            runs = groupby(own, key=lambda each: each.cut.fence)
            stages[stage].append(deque(FenceSetting(stage, fence, list(same)) for fence, same in runs))
    return [setting for stage in sorted(stages) for setting in _by_fence(stages[stage])]


def _rounds(layouts: Iterable[Layout], is_cut: bool) -> list[Round]:
    found = defaultdict(list)
    for layout in layouts:
        found[layout.sheet.batch, layout.sheet.material].append(layout)
    return [Round(own, _settings(own), is_cut) for own in found.values()]


def fence_rounds(layouts: Sequence[Layout], cut: Collection[int]) -> list[Round]:
    """For `--cut-order fence`. Sheets that are `cut` already have rounds of their own, first."""
    others = {number for layout in layouts for number in layout.sheet_numbers} - set(cut)
    history = still_to_cut(layouts, others) if cut else []
    return [*_rounds(history, True), *_rounds(still_to_cut(layouts, cut), False)]


def _sheet_by_sheet(job: Job, layouts: Iterable[Layout]) -> Iterator[int]:
    for layout in layouts:
        fences = [fence for fence, _ in groupby([cut.fence for cut in layout.cuts])]
        for _ in range(cycles_for([layout.num_sheets], job.book_heights[layout.sheet.material])):
            yield from fences


def count_settings(plan: Plan, layouts: Sequence[Layout], order: CutOrder | None = None) -> int:
    """How often the fence is set, for the trims too. Without an `order`, in the job's own."""
    if (order or plan.job.cut_order) == "fence":
        fences: Iterable[int] = (each.fence for own in fence_rounds(layouts, plan.cut) for each in own.settings)
    else:
        fences = _sheet_by_sheet(plan.job, layouts)
    return sum(1 for _ in groupby(fences))
