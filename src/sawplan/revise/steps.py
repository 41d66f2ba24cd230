"""The steps from a plan and a request to a checked plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from sawplan.layout.checked import Checked
from sawplan.model.errors import InputError, counted
from sawplan.model.messages import Advice, Remedy, Text, compose
from sawplan.model.plan import Plan
from sawplan.model.search import Progress, Watcher, through
from sawplan.model.settings import Layer
from sawplan.prepare.lists import ReadLists
from sawplan.revise.account import Reprint, comparison, named, recuts_said
from sawplan.revise.batches import in_batches
from sawplan.revise.bounds import Proof, with_bounds
from sawplan.revise.new_list import with_new_list, with_spares_reconsidered
from sawplan.revise.numbers import following, tray_of, with_sheets
from sawplan.revise.pairing import described, line_of
from sawplan.revise.placing import Placer
from sawplan.revise.recuts import spoiled, with_recuts
from sawplan.revise.request import Request, Revision, output_of_drawings, read_changed_list, sheets_in
from sawplan.revise.search import Searcher
from sawplan.revise.stock import with_cut, with_more_to_buy, with_offcuts_named
from sawplan.revise.today import (
    ShopStock,
    newly_grained,
    on_todays_stock,
    sheets_with_spares_across,
    with_owed_bars,
    with_todays_grain,
)
from sawplan.write.saving import folder_of


class _Steps:
    """Each step changes `plan`, mostly by putting pieces into its tray, and adds to the `changes`."""

    def __init__(self, earlier: Checked, request: Request) -> None:
        self.request = request
        self.earlier = earlier
        self.plan = with_offcuts_named(earlier)
        if request.edited:
            self.plan = replace(request.edited, job=self.plan.job)
        # A plan of an earlier release may have had its books in the PTX file alone.
        if height := request.settings.from_layer(Layer.JOB).stack_height:
            self.plan = self.plan.in_books_of(height)
        self.changes: list[Text] = []
        self.fixed = sheets_in(earlier.plan, request.keep)
        self.touched: set[int] = set()  # These sheets have lost a piece.
        self.delicate: set[int] = set()  # A spoiled part may be from these, though they are not marked as cut.
        self.lists: ReadLists | None = None
        self.recuts: Mapping[int, int] = {}
        self.first_recut: int | None = None
        self.has_lost_grain = False

    def _sheets_with(self, parts: Collection[int]) -> set[int]:
        sheets = self.plan.by_number.items() if parts else ()
        return {number for number, sheet in sheets if any(piece.part in parts for piece in sheet.pieces)}

    def take_stock(self) -> None:
        if self.request.shop_stock:
            self._take_the_shops(self.request.shop_stock)
        elif cut := sheets_in(self.plan, self.request.cut):
            self.plan = with_cut(self.plan, self.earlier.layouts, cut)
        self.fixed |= set(self.plan.cut)

    def _take_the_shops(self, shop: ShopStock) -> None:
        self.plan = replace(self.plan, cut=tuple(sorted(shop.cut)))
        job = self.plan.job
        owed_materials = {job.parts[place].material for place, _ in self.plan.uncut}
        if shop.is_out_of_date or (owed_materials and owed_materials & newly_grained(job, shop.rack)):
            self._take_grain(shop)
        if shop.reading and not self.request.lists:
            self.plan, num_pieces = with_owed_bars(self.plan, shop.reading)
            if num_pieces:
                self.changes.append(f"Added, as there is a length for their bars now: {counted(num_pieces, 'part')}.")
        before = self.plan
        self.plan = on_todays_stock(before, shop)
        gone = before.by_number.keys() - self.plan.by_number.keys()
        if shop.is_out_of_date:  # A lock cannot keep a sheet that is wrong.
            self.fixed &= self.plan.by_number.keys() | shop.begun
        if gone & self.fixed:
            lost = named(before, gone & self.fixed)
            raise InputError(f"{lost} cannot be kept, as the stock for that is gone. Receive it, or correct its count")
        if gone:
            reason = "has changed or is gone" if shop.is_out_of_date else "is gone"
            self.changes.append(f"Planned again, as the stock for that {reason}: {named(before, gone)}.")

    def _take_grain(self, shop: ShopStock) -> None:
        self.plan, materials, sawn_across = with_todays_grain(self.plan, shop)
        job = self.plan.job
        for material in materials:
            grain = "has grain now" if job.has_grain(material) else "no longer has grain"
            self.changes.append(f"{material.label(job.unit)} {grain}, and the plan follows that.")
        self.has_lost_grain = not all(map(job.has_grain, materials))
        pieces = [described(job.parts[place], count, job.unit) for place, count in sawn_across.items()]
        self.changes += line_of("Made again, as they lie across that grain on a sheet that is cut or begun", pieces)

    def _sheets_with_spares(self) -> set[int]:
        return self._sheets_with({place for place, part in enumerate(self.plan.job.parts) if part.extra == "spare"})

    def reconsider_spares(self) -> None:
        """Waste no piece for a grain that is gone again, or on a sheet that was not cut after all."""
        with_spares, unsawn = self._sheets_with_spares(), sheets_with_spares_across(self.plan) - self.fixed
        if with_spares and (unsawn or self.has_lost_grain):
            self.plan, self.touched = with_spares_reconsidered(self.plan, self.fixed | (with_spares - unsawn))
            if freed := with_spares - self._sheets_with_spares():
                self.changes.append(f"There are no spares any more on {named(self.earlier.plan, freed)}.")

    def take_drawings(self, path: Path) -> None:
        from sawplan.revise.drawn import as_drawn  # ezdxf is slow to import.

        before, output = self.plan, output_of_drawings(self.earlier.plan, path)
        self.plan, edited = as_drawn(before, self.earlier.layouts, folder_of(path), output, self.fixed)
        self.fixed |= edited
        same = {number for number in edited if self.plan.by_number[number] == before.by_number[number]}
        if edited - same:
            self.changes.append(f"Taken from the drawings: {named(before, edited - same)}.")
        if same:
            self.changes.append(f"With the gaps closed, the parts lie as before on {named(before, same)}.")
        if not edited:
            self.changes.append(
                "No outline has moved. Edit overview.dxf or a file in dxf/, and save it under its own name."
            )

    def retry_uncut(self) -> None:
        plan = self.plan
        self.plan = replace(with_sheets(plan, plan.by_number, tray_of(plan) + Counter(dict(plan.uncut))), uncut=())

    def take_lists(self) -> None:
        self.lists = read_changed_list(self.plan.job, self.request)
        self.plan, self.touched, lines = with_new_list(self.plan, self.lists.outcome, self.fixed)
        self.changes += lines

    def add_recuts(self, counts: Mapping[int, int]) -> None:
        parts = self.plan.job.parts
        for place in counts:
            holders = self._sheets_with([place])
            if holders.isdisjoint(self.plan.cut):
                self.delicate |= holders
            recuts = {index for index, part in enumerate(parts) if part.extra == "recut" and part.id == parts[place].id}
            if waiting := self._sheets_with(recuts).difference(self.plan.cut):
                where = named(self.plan, waiting)
                self.changes.append(f"A recut of {parts[place].label} is already planned on {where}. This is another.")
        self.recuts, self.first_recut = counts, len(parts)
        # A material may have got its grain after all of its sheets were cut.
        shop = self.request.shop_stock
        self.plan, lines = with_recuts(self.plan, counts, newly_grained(self.plan.job, shop.rack) if shop else ())
        self.changes += lines

    def empty_the_tray(self, watcher: Watcher[Revision] | None) -> Revision:
        request = self.request
        self.fixed |= self._sheets_with_spares()
        to_buy = request.settings.from_layer(Layer.USER)
        plan, batches, lines = in_batches(with_more_to_buy(self.plan, to_buy.sheet, to_buy.bar), self.fixed)
        self.changes += lines
        searcher = Searcher(request.settings, request.controls, self.fixed, batches)
        placer = Placer(plan, searcher, self.touched & plan.by_number.keys(), self.delicate)
        savings: list[Text] = []
        if request.lists:
            plan, savings = placer.for_new_list(self.earlier.plan)
        elif self.first_recut:
            plan = placer.for_recuts()
        elif request.drawings_in:
            plan = placer.simply()
        else:
            start = placer.simply()
            plan = searcher.searched_on(start, through(watcher, self._concluded))
            if plan.sheets != start.sheets and plan.score == start.score:
                self.changes.append("The new sheets cost the same, but leave a larger offcut or take fewer passes.")
        request.controls.report(Progress("checking", 0.0))
        return self._concluded(plan, searcher.proofs, savings)

    def _concluded(self, plan: Plan, proofs: Sequence[Proof] = (), savings: Sequence[Text] = ()) -> Revision:
        """Settle the plan's numbers and bounds, check it, and say what has changed."""
        earlier = self.earlier.plan
        uncut = tuple(sorted((tray_of(plan) + Counter(dict(plan.uncut))).items()))
        plan = with_bounds(earlier, following(earlier, replace(plan, uncut=uncut, tray=())), proofs)
        if plan.cut:
            plan = replace(plan, job=plan.job.with_records(report=plan.job.report_without_original))
        checked = Checked.of(plan, self.earlier)
        reprint = Reprint.of(self.earlier, checked, self.request.is_paper_old)
        changes = [
            *self.changes,
            *(recuts_said(plan, self.first_recut) if self.first_recut else ()),
            *savings,
            *self._advice(plan),
            comparison(earlier, plan, with_cost=not self.request.spoiled),  # The saw's screen shows no prices.
            *reprint.lines(earlier, plan),
        ]
        return Revision(checked, changes, reprint, self.recuts, self.lists)

    def _advice(self, plan: Plan) -> Iterator[Text]:
        is_in_shop = self.request.shop_stock is not None
        if self.delicate:
            advice = Advice(Remedy.USE_THE_SHOPS_OFFCUTS if is_in_shop else Remedy.USE_OFFCUTS)
            yield compose("No sheet with the spoiled part is marked as cut. ", advice)
        if plan.uncut:
            advice = Advice(Remedy.RECEIVE_STOCK if is_in_shop else Remedy.BUY_STOCK)
            yield compose("For the parts that are left uncut, ", advice)


def take_steps(earlier: Checked, request: Request, watcher: Watcher[Revision] | None = None) -> Revision:
    steps = _Steps(earlier, request)
    steps.take_stock()
    if request.drawings_in:
        steps.take_drawings(request.drawings_in)
    else:
        steps.retry_uncut()
    if request.lists:
        steps.take_lists()
    elif not (request.drawings_in or request.spoiled):
        steps.reconsider_spares()
    if counts := request.spoiled or spoiled(steps.plan.job, request.again):
        steps.add_recuts(counts)
    return steps.empty_the_tray(watcher)
