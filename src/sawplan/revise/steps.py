"""The steps from a plan and a request to a checked plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from sawplan.model.errors import InputError
from sawplan.model.plan import Plan
from sawplan.model.progress import Progress, ignore
from sawplan.pipeline.so_far import through
from sawplan.revise.account import comparison, named, recuts_said
from sawplan.revise.batches import in_batches
from sawplan.revise.bounds import Proof, with_bounds
from sawplan.revise.new_list import with_new_list
from sawplan.revise.numbers import following, tray_of, with_sheets
from sawplan.revise.placing import Placer
from sawplan.revise.reading import NewList
from sawplan.revise.recuts import spoiled, with_recuts
from sawplan.revise.reprint import Reprint
from sawplan.revise.request import Request, Revision, sheets_in
from sawplan.revise.search import Searcher
from sawplan.revise.stock import with_cut, with_more_to_buy, with_offcuts_named
from sawplan.write.api import layouts_of
from sawplan.write.output import Output


class _Steps:
    """Each changes `plan`, mostly by putting pieces into its tray, and adds to what is `said`."""

    def __init__(self, earlier: Plan, request: Request) -> None:
        self.request, self.said = request, list[str]()
        self.layouts = layouts_of(replace(earlier, uncut=(*earlier.uncut, *earlier.tray), tray=()))
        self.earlier = self.plan = with_offcuts_named(earlier, self.layouts)
        if request.edited:
            self.plan = replace(request.edited, job=self.earlier.job)
        self.fixed = sheets_in(earlier, request.keep)
        self.touched: set[int] = set()  # sheets that have lost a piece
        self.delicate: set[int] = set()  # those that a spoiled part may be from, though they are not marked as cut
        self.first_recut: int | None = None

    def _holding(self, parts: Collection[int]) -> set[int]:
        sheets = self.plan.by_number.items() if parts else ()
        return {number for number, sheet in sheets if any(piece.part in parts for piece in sheet.pieces)}

    def take_stock(self) -> None:
        earlier, request = self.plan, self.request
        if request.on_todays_stock:
            self.plan = request.on_todays_stock(earlier)
        elif cut := sheets_in(earlier, request.cut):
            self.plan = with_cut(earlier, self.layouts, cut)
        gone = earlier.by_number.keys() - self.plan.by_number.keys()
        if gone & self.fixed:
            lost = named(earlier, gone & self.fixed)
            raise InputError(f"{lost} cannot be kept, as the stock for that is gone. Receive it, or correct its count")
        self.said += [f"Planned again, as the stock for that is gone: {named(earlier, gone)}."] * bool(gone)
        self.fixed |= set(self.plan.cut)

    def take_drawings(self, folder: Path, output: Output) -> None:
        from sawplan.revise.drawn import as_drawn  # ezdxf is slow to load

        before = self.plan
        self.plan, edited = as_drawn(before, self.layouts, folder, output, self.fixed)
        self.fixed |= edited
        same = {number for number in edited if self.plan.by_number[number] == before.by_number[number]}
        self.said += [f"Taken from the drawings: {named(before, edited - same)}."] * bool(edited - same)
        self.said += [f"With the gaps closed, the parts lie as before on {named(before, same)}."] * bool(same)
        if not edited:
            self.said.append("No outline has moved. Save the drawings under their own names, in the plan's folder.")

    def retry_uncut(self) -> None:
        plan = self.plan
        self.plan = replace(with_sheets(plan, plan.by_number, tray_of(plan) + Counter(dict(plan.uncut))), uncut=())

    def take_list(self, new: NewList) -> None:
        self.plan, self.touched, lines = with_new_list(self.plan, new, self.fixed)
        self.said += lines

    def add_recuts(self, counts: Mapping[int, int]) -> None:
        for holders in (self._holding([at]) for at in counts):
            self.delicate |= holders if holders.isdisjoint(self.plan.cut) else set()
        self.first_recut = len(self.plan.job.parts)
        self.plan, lines = with_recuts(self.plan, counts)
        self.said += lines

    def place(self) -> Revision:
        """Empties the tray."""
        request, savings = self.request, list[str]()
        self.fixed |= self._holding({at for at, part in enumerate(self.plan.job.parts) if part.extra == "spare"})
        plan, batches, lines = in_batches(with_more_to_buy(self.plan, request.sheet, request.bar), self.fixed)
        self.said += lines
        searcher = Searcher(request.search, self.fixed, batches)
        placer = Placer(plan, searcher, self.touched & plan.by_number.keys(), self.delicate)
        if request.read:
            plan, savings = placer.for_new_list(self.earlier)
        elif self.first_recut:
            plan = placer.for_recuts()
        elif request.drawings:
            plan = placer.simply()
        else:
            onlooker = through(request.onlooker, self._concluded)
            plan = searcher.searched_on(start := placer.simply(), onlooker)
            if plan.score == start.score and plan.sheets != start.sheets:
                self.said.append("The new sheets cost the same, but leave a larger offcut or take fewer passes.")
        (request.search.progress or ignore)(Progress("checking", 0.0))
        return self._concluded(plan, searcher.proofs, savings)

    def _concluded(self, plan: Plan, proofs: Sequence[Proof] = (), savings: Sequence[str] = ()) -> Revision:
        """With its numbers and bounds settled, and checked."""
        earlier, uncut = self.earlier, tuple(sorted((tray_of(plan) + Counter(dict(plan.uncut))).items()))
        plan = with_bounds(earlier, following(earlier, replace(plan, uncut=uncut, tray=())), proofs)
        said = [*self.said, *(recuts_said(plan, self.first_recut) if self.first_recut else ()), *savings]
        if plan.cut:  # it is no longer a plan of the job that the other optimiser had
            plan = replace(plan, job=replace(plan.job, original=None))
        layouts = layouts_of(plan)
        reprint = Reprint.of(earlier, self.layouts, plan, layouts, self.request.is_paper_old)
        said += self._advice(plan) if self.request.wants_advice else ()
        changes = (*said, comparison(earlier, plan, not self.request.spoiled), *reprint.lines(earlier, plan))
        return Revision(replace(plan, changes=changes), layouts, reprint)

    def _advice(self, plan: Plan) -> Iterator[str]:
        if self.delicate:
            how = "run sawplan done, then replan with" if self.request.on_todays_stock else "replan with --cut and"
            yield f"No sheet with the spoiled part is marked as cut. To use offcuts, {how} no --again."
        if plan.uncut:
            how = "receive the stock and replan, or " * bool(self.request.on_todays_stock)
            yield f"For the parts that are left uncut, {how}replan with --sheet or --bar, the size to buy."


def take_steps(earlier: Plan, request: Request) -> Revision:
    steps = _Steps(earlier, request)
    steps.take_stock()
    if request.drawings:
        steps.take_drawings(*request.drawings)
    else:
        steps.retry_uncut()
    if request.read:
        steps.take_list(request.read(steps.plan.job))
    if counts := request.spoiled or spoiled(steps.plan.job, request.again):
        steps.add_recuts(counts)
    return steps.place()
