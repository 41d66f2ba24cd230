"""Searching on some of a plan's sheets, while the others stay as they are."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import count
from time import monotonic
from typing import Any

from sawplan.layout.build import lay_out
from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.plan import Piece, Plan, Sheet, with_pieces
from sawplan.model.search import Controls, Progress, Watcher, through
from sawplan.model.settings import Settings
from sawplan.pipeline.solve import Start, solve_job
from sawplan.revise.bounds import Proof
from sawplan.revise.numbers import tray_of, with_sheets

LEAST_SECONDS = 0.02
NEW_NUMBERS = 10**10  # until `following` gives a new sheet its own


def _relabelled(sheets: Iterable[Sheet], part_of: Callable[[int, int], int]) -> list[Sheet]:
    """`part_of` takes a part and its sheet's batch."""

    @cache
    def own(sheet: Sheet) -> Sheet:
        def change(piece: Piece) -> Piece:
            return replace(piece, part=part_of(piece.part, sheet.batch))

        return replace(sheet, strips=tuple(with_pieces(strip, change) for strip in sheet.strips))

    return list(map(own, sheets))


def _on_any_row(job: Job, sheet: Sheet) -> object:
    """A sheet is the same, owned or bought."""
    stock = job.stock[sheet.stock]
    return replace(sheet, stock=0), stock.length, stock.width, stock.is_offcut


def better(plan: Plan, other: Plan, materials: Collection[Material], rank: Callable[[Plan, Material], Any]) -> Plan:
    """Take each material's sheets from the plan that ranks lower. On a tie, the first plan's stay."""
    won = {material for material in materials if rank(other, material) < rank(plan, material)}
    sheets = {number: sheet for number, sheet in plan.by_number.items() if sheet.material not in won}
    sheets |= {number: sheet for number, sheet in other.by_number.items() if sheet.material in won}
    tray = {part: left for part, left in plan.tray if plan.job.parts[part].material not in won}
    tray |= {part: left for part, left in other.tray if plan.job.parts[part].material in won}
    return with_sheets(plan, sheets, tray)


class Searcher:
    """All searches of one replan, which share its time. `fixed` sheets never change; `batches` has each part's."""

    def __init__(self, settings: Settings, controls: Controls, fixed: Collection[int], batches: Sequence[int]) -> None:
        self.settings, self.controls = settings, controls
        self.fixed, self.batches = set(fixed), batches
        self.proofs: list[Proof] = []
        self._spent = 0.0
        self._numbers = count(NEW_NUMBERS)

    def free(self, plan: Plan, materials: Collection[Material]) -> list[int]:
        return [
            number
            for number, sheet in plan.by_number.items()
            if sheet.material in materials and number not in self.fixed
        ]

    def solve(self, job: Job, start: Start | None, of_rest: float, watcher: Watcher[Plan] | None = None) -> Plan:
        limit = self.settings.time_limit
        began: list[float] = []  # after any compiling

        def watch(progress: Progress) -> None:
            if not began and progress.phase != "compiling":
                began.append(monotonic())
            self.controls.report(progress)

        seconds = limit and max(LEAST_SECONDS, of_rest * (limit - self._spent))
        result = solve_job(
            job, self.settings.changed(time_limit=seconds), replace(self.controls, progress=watch), start, watcher
        )
        self._spent += monotonic() - began[0]
        return result

    def solved(
        self,
        plan: Plan,
        loose: Collection[int],
        materials: Collection[Material],
        of_rest: float,
        effort: float = 1.0,
        watcher: Watcher[Plan] | None = None,
    ) -> Plan:
        """Plan the `loose` sheets and the tray of these materials again. What lacks stock stays in the tray."""
        job, sheets, tray = plan.job, dict(plan.by_number), tray_of(plan)
        earlier = {number: sheets.pop(number) for number in sorted(loose)}
        # By part and batch, as the recuts of one part may lie in several
        wanted = Counter(
            {
                (index, self.batches[index]): tray.pop(index)
                for index, _ in plan.tray
                if job.parts[index].material in materials
            }
        )
        wanted.update((piece.part, sheet.batch) for sheet in earlier.values() for piece in sheet.pieces)
        if not (places := sorted(wanted)):
            return plan
        taken = Counter(sheet.stock for sheet in sheets.values())
        parts = ((job.parts[index], batch, wanted[index, batch]) for index, batch in places)
        rest = replace(
            job,
            parts=tuple(
                replace(part, quantity=n, match=part.match and f"{batch} {part.match}") for part, batch, n in parts
            ),
            stock=tuple(
                replace(row, quantity=row.quantity - taken[index]) if row.quantity and taken[index] else row
                for index, row in enumerate(job.stock)
            ),
            batch_parts=None,
            batch_area=None,
        )
        parts_of, batches = zip(*places, strict=True)
        ranks = {place: rank for rank, place in enumerate(places)}
        start = _relabelled(earlier.values(), lambda part, batch: ranks[part, batch])

        def with_rest(found: Plan) -> Plan:
            numbers: dict[object, list[int]] = defaultdict(list)
            for number, sheet in reversed(earlier.items()):
                numbers[_on_any_row(job, sheet)].append(number)
            every, waiting = dict(sheets), tray.copy()
            for sheet in _relabelled(found.sheets, lambda part, _: parts_of[part]):
                same = numbers[_on_any_row(job, sheet)]
                every[same.pop() if same else next(self._numbers)] = sheet
            for rank, left in found.uncut:
                waiting[parts_of[rank]] += left
            return with_sheets(plan, every, waiting)

        result = self.solve(rest, Start(batches, start, effort), of_rest, through(watcher, with_rest))
        partly = {sheet.material for sheet in sheets.values()}  # a bound for some of the parts is none for the job
        self.proofs += [Proof.of(result, bound) for bound in result.bounds if bound.material not in partly]
        return with_rest(result)

    def searched_on(self, plan: Plan, watcher: Watcher[Plan] | None = None) -> Plan:
        """Search on all that is not fixed.

        A material changes only for the better, and in a job that is begun only if that saves stock.
        """

        def rank(own: Plan, material: Material) -> tuple[object, ...]:
            share = own.only_material(material)
            layouts = [] if plan.cut else lay_out(share)
            offcut = max((rect.area for layout in layouts for rect in layout.offcuts), default=0)
            passes = sum(layout.num_sheets * len(layout.cuts) for layout in layouts)
            return share.score, *((passes, -offcut) if self.settings.prefer == "passes" else (-offcut, passes))

        def taken(found: Plan) -> Plan:
            return plan if found is plan else better(plan, found, materials, rank)

        materials = set(plan.job.materials)
        return taken(self.solved(plan, self.free(plan, materials), materials, 1.0, watcher=through(watcher, taken)))
