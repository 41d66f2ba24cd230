"""A checked plan with its report, from which every screen takes what it shows."""

from __future__ import annotations

import re
from collections.abc import Collection
from functools import cache, cached_property, lru_cache

from sawplan.layout.build import layout_of
from sawplan.layout.checked import Checked
from sawplan.layout.geometry import Layout
from sawplan.model.errors import InputError
from sawplan.model.parts import Material
from sawplan.model.plan import Sheet
from sawplan.pipeline.arranging import rooms_on
from sawplan.shop.job_store import ShopJobState
from sawplan.write.report.build import Report
from sawplan.write.text import finding_words

MOST_EDITED = 512  # layouts of sheets that are in no saved plan


def _folded(text: str) -> str:
    return re.sub(r"(\d) *[x×] *(?=\d)", r"\1x", text.casefold())


class Result:
    def __init__(self, state: ShopJobState, checked: Checked) -> None:
        assert state.plan
        self.version, self.changes = state.plan, state.change.sentences if state.change else ()
        self.checked, self.plan, self.job = checked, checked.plan, checked.plan.job
        self.report = Report(self.plan, checked.layouts, checked.offcuts)
        self.patterns = {layout.number: layout for layout in checked.layouts}
        self.pattern_of = {number: layout for layout in checked.layouts for number in layout.sheet_numbers}
        self._runs = {number: run for layout in checked.layouts for run in layout.runs for number in run.sheet_numbers}
        self._laid_out = lru_cache(MOST_EDITED)(lambda sheet: layout_of(checked.plan.job, sheet))
        self.rooms_of = cache(lambda number: rooms_on(checked.plan.job, checked.plan.by_number[number]))
        self.largest: dict[Material, tuple[int, int]] = {}  # so that one material's pictures have one scale
        for layout in checked.layouts:
            length, width = self.largest.get(material := layout.sheet.material, (0, 0))
            self.largest[material] = max(length, layout.outline.x_length), max(width, layout.outline.y_length)

    def pattern(self, number: int) -> Layout:
        if number not in self.patterns:
            raise InputError(f"the plan has no pattern {number}")
        return self.patterns[number]

    def layout_of(self, number: int, sheet: Sheet) -> Layout:
        """Return the layout of one sheet, which may have been edited."""
        return self._runs[number] if sheet is self.plan.by_number[number] else self._laid_out(sheet)

    @cached_property
    def _words(self) -> list[str]:
        return list(map(_folded, finding_words(self.job)))

    def parts_with(self, text: str) -> set[int]:
        """Find parts by their name, id, order or size. An empty text finds none."""
        wanted = _folded(text.strip())
        return {place for place, words in enumerate(self._words) if wanted in words} if wanted else set()


def holds_any(layout: Layout, parts: Collection[int]) -> bool:
    return any(placement.part in parts for run in layout.runs for placement in run.placements)
