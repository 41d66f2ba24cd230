"""The work at the saw: which sheets lie on it, and which pass comes next."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sawplan.layout.checked import Checked
from sawplan.layout.geometry import Layout
from sawplan.layout.sequence import fence_rounds
from sawplan.model.errors import InputError
from sawplan.shop.job_store import ShopJobState
from sawplan.workflow.state import Marks


class SawStep(NamedTuple):
    """One pass, by its number in its pattern, on these sheets."""

    sheets: tuple[int, ...]
    number: int


@dataclass(frozen=True)
class Station:
    """What lies on the saw. `layout` has only the sheets that are cut together, and `made` the passes made on them.

    `steps` are those of that book, or in the fence order those of all `together`. The next is `steps[at]`, if any.
    """

    layout: Layout
    made: frozenset[int]
    together: Sequence[int]
    steps: Sequence[SawStep] = ()
    at: int = 0

    @property
    def next(self) -> SawStep | None:
        return self.steps[self.at] if self.at < len(self.steps) else None

    @property
    def last(self) -> SawStep | None:
        return self.steps[self.at - 1] if self.at else None


def _only(layout: Layout, numbers: Collection[int]) -> Layout:
    return layout.without(set(layout.sheet_numbers).difference(numbers)) or layout


def _book(layout: Layout, sheet: int, marked: Marks, height: int) -> tuple[int, ...]:
    """Sheets lie on each other only if they have come equally far."""
    made = marked.made.get(sheet)
    alike = [at for at in layout.sheet_numbers if at not in marked.cut and marked.made.get(at) == made]
    first = alike.index(sheet) // height * height
    return tuple(alike[first : first + height])


def _steps_by_fence(layouts: Sequence[Layout], like: Layout, marked: Marks) -> tuple[list[SawStep], list[int]]:
    batch, material = like.sheet.batch, like.sheet.material
    alike = [layout for layout in layouts if (layout.sheet.batch, layout.sheet.material) == (batch, material)]
    own = fence_rounds(alike, marked.cut)[-1]
    steps = [SawStep(each.layout.sheet_numbers, each.number) for each in own.passes]
    return steps, [number for layout in own.layouts for number in layout.sheet_numbers]


def station_of(state: ShopJobState, checked: Checked, chosen: int | None = None) -> Station | None:
    """For the chosen sheet, or else where the work left off. None once there is nothing more to cut."""
    job, marked = checked.plan.job, state.marks
    layouts = {number: layout for layout in checked.layouts for number in layout.sheet_numbers}
    if chosen is not None and chosen not in layouts:
        raise InputError(f"{state.job.title} has no sheet {chosen}")
    order = list(layouts)
    start = order.index(state.at_sheet) if state.at_sheet in layouts else 0
    sheet = chosen or next((at for at in (*order[start:], *order[:start]) if at not in marked.cut), None)
    if sheet is None:
        return None
    layout = layouts[sheet]
    numbers = range(1, len(layout.cuts) + 1)
    if sheet in marked.cut:
        return Station(_only(layout, [sheet]), frozenset(numbers), [sheet])
    if job.cut_order == "fence":
        steps, together = _steps_by_fence(checked.layouts, layout, marked)
        steps = [step for step in steps if not chosen or chosen in step.sheets]
    else:
        together = list(book := _book(layout, sheet, marked, job.book_heights[layout.sheet.material]))
        steps = [SawStep(book, number) for number in numbers]

    def is_due(step: SawStep) -> bool:
        return any(step.number not in marked.made.get(at, ()) for at in step.sheets)

    at = next((at for at, step in enumerate(steps) if is_due(step)), len(steps))
    layout = layouts[steps[at].sheets[0]] if at < len(steps) else layout
    sheets = [number for number in together if layouts[number] is layout]
    made = frozenset.intersection(*(marked.made.get(number, frozenset()) for number in sheets))
    return Station(_only(layout, sheets), made, together, steps, at)
