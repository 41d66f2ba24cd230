"""Places for the pieces in the tray, with as few sheets changed as the cost allows."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from sawplan.layout.build import layout_of
from sawplan.model.errors import counted
from sawplan.model.messages import Advice, Remedy, Text, compose
from sawplan.model.parts import Material
from sawplan.model.plan import Plan, Sheet
from sawplan.model.stock import has_prices
from sawplan.pipeline.arranging import ways_of, with_block
from sawplan.revise.bounds import ROUNDING
from sawplan.revise.numbers import tray_of, with_sheets
from sawplan.revise.pairing import line_of
from sawplan.revise.search import Searcher, better

MOST_FITTED = 100  # pieces that are tried one by one in the leftovers; more are better planned together
RINGS = (0, 1, 2, 4, 8)  # how many more sheets are planned again, in turn
RINGS_FOR_RECUTS = (1, 3)  # somebody is waiting at the saw
QUICK, RECUT_EFFORT = 0.25, 0.04  # of the usual effort


class _Outlay(NamedTuple):
    uncut_area: int = 0
    cost: float = 0.0


def _outlay(plan: Plan, material: Material) -> _Outlay:
    uncut_area, cost, _ = plan.only_material(material).score
    return _Outlay(uncut_area, round(cost, 6))


class Placer:
    """`touched` sheets have changed already. On `delicate` ones, which may be cut, no piece may move."""

    def __init__(self, plan: Plan, searcher: Searcher, touched: Collection[int], delicate: Collection[int]) -> None:
        self.plan, self.searcher, self.touched, self.delicate = plan, searcher, set(touched), set(delicate)
        self.materials = {plan.job.parts[place].material for place, _ in plan.tray}
        self.materials |= {plan.by_number[number].material for number in touched}
        self._batches = {searcher.batches[place] for place, _ in plan.tray} | {plan.by_number[n].batch for n in touched}

    def _rank(self, plan: Plan, material: Material) -> tuple[object, ...]:
        sheets = {number: sheet for number, sheet in plan.by_number.items() if sheet.material == material}
        changed = sum(
            number in self.touched or self.plan.by_number.get(number) != sheet for number, sheet in sheets.items()
        )
        # Where the stock is short, a part that had its place does not lose it to a larger one.
        waiting = tray_of(self.plan)
        ousts = any(left > waiting[place] for place, left in plan.tray if plan.job.parts[place].material == material)
        return ousts, _outlay(plan, material), changed, plan.only_material(material).score

    def _in_leftovers(self) -> Plan:
        """The largest first, each where it changes no further sheet, moves nothing and spoils the least offcut."""
        plan, job = self.plan, self.plan.job
        sheets, tray, changed = dict(plan.by_number), tray_of(plan), set(self.touched)
        free = self.searcher.free(plan, self.materials)

        @cache
        def options(sheet: Sheet, part: int) -> list[tuple[bool, int, Sheet]]:
            """Whether other pieces move, the area of offcut that is lost, and the sheet."""
            if not (insertions := with_block(job, sheet, ways_of(job, part))):
                return []
            before, layouts = layout_of(job, sheet), [layout_of(job, insertion.sheet) for insertion in insertions]
            area = sum(rect.area for rect in before.offcuts)
            return [
                (
                    not set(before.placements) <= set(after.placements),
                    area - sum(r.area for r in after.offcuts),
                    after.sheet,
                )
                for after in layouts
            ]

        leads = [place for place in tray if job.sets.get(job.parts[place].match, [place])[0] == place]
        pieces = [
            place for place in sorted(leads, key=lambda place: -job.parts[place].area) for _ in range(tray[place])
        ]
        for lead in pieces if len(pieces) <= MOST_FITTED else ():
            part = job.parts[lead]
            places = [
                ((number not in changed, moves, lost), number, sheet)
                for number in free
                if sheets[number].material == part.material
                if part.extra or sheets[number].batch == self.searcher.batches[lead]
                for moves, lost, sheet in options(sheets[number], lead)
                if not (moves and number in self.delicate)
            ]
            if places:
                _, number, sheets[number] = min(places, key=lambda place: place[0])
                changed.add(number)
                tray.subtract(piece.part for piece in ways_of(job, lead)[0])
        return with_sheets(plan, sheets, tray)

    def simply(self, effort: float = QUICK) -> Plan:
        """Place the tray in leftovers and on further stock. No sheet is planned again."""
        fitted = self._in_leftovers()
        best = self.searcher.solved(fitted, (), self.materials, 0.15, effort)
        if fitted.tray and fitted.tray != self.plan.tray:  # a new sheet may well hold them all
            best = better(
                best, self.searcher.solved(self.plan, (), self.materials, 0.15, effort), self.materials, self._rank
            )
        return best

    def _ring(self, material: Material, size: int) -> list[int]:
        """The touched sheets, and so many of those with the most room in the batches that have changed."""
        plan, job = self.plan, self.plan.job
        batches = self._batches

        def room(number: int) -> int:
            sheet = plan.by_number[number]
            return job.stock[sheet.stock].area - sum(job.parts[piece.part].area for piece in sheet.pieces)

        free = [
            n
            for n in self.searcher.free(plan, [material])
            if n not in self.delicate and plan.by_number[n].batch in batches
        ]
        others = sorted((number for number in free if number not in self.touched), key=room, reverse=True)
        return [number for number in free if number in self.touched] + others[:size]

    def _widened(self, best: Plan, goal: Plan, rings: tuple[int, ...], effort: float) -> Plan:
        """Plan more and more sheets again, until each material costs no more than in `goal`."""
        tried: dict[Material, list[int]] = {}
        for size in rings:
            dear = [material for material in self.materials if _outlay(best, material) > _outlay(goal, material)]
            loose = {
                material: ring for material in dear if (ring := self._ring(material, size)) != tried.get(material, [])
            }
            if loose and not self.searcher.controls.is_stopped:
                numbers = [number for ring in loose.values() for number in ring]
                best = better(best, self.searcher.solved(self.plan, numbers, loose, 0.25, effort), loose, self._rank)
                tried |= loose
        return best

    def for_recuts(self) -> Plan:
        """Before a sheet is bought, a few that have room are planned again."""
        as_it_was = replace(self.plan, tray=())
        return self._widened(self.simply(RECUT_EFFORT), as_it_was, RINGS_FOR_RECUTS, RECUT_EFFORT)

    def for_new_list(self, earlier: Plan) -> tuple[Plan, list[Text]]:
        """Place the tray of a changed list, and say what a plan from scratch would save.

        All of a material is planned again only where that keeps its cost from rising.
        """
        searcher, materials = self.searcher, self.materials
        best = self.simply()
        batches = self._batches
        loose = [
            n for n in searcher.free(best, materials) if n not in self.delicate and best.by_number[n].batch in batches
        ]
        whole = searcher.solved(best, loose, materials, 0.5)
        best = self._widened(best, whole, RINGS, QUICK)
        dearer = [
            material
            for material in materials
            if material not in earlier.job.materials
            or _outlay(best, material) > _Outlay(cost=_outlay(earlier, material).cost)
        ]
        mild, best = best, better(best, whole, dearer, self._rank)
        job = best.job
        anew = [
            material.label(job.unit)
            for material in job.materials
            if material in dearer and _outlay(best, material) < _outlay(mild, material)
        ]
        reason = compose("Planned again as a whole, as that is cheaper (", Advice(Remedy.KEEP_SHEETS), ")")
        lines = [compose(reason, line) for line in line_of("", anew)]
        return best, [*lines, *self._savings(best, whole)]

    def _from_scratch(self, materials: Collection[Material]) -> Plan | None:
        """Plan these materials as if nothing were cut or kept. Return None if the list has no parts of them."""
        job = self.plan.job
        wanted = [part for part in job.parts if part.material in materials and part.extra != "spare"]
        parts = tuple(replace(part, order="") if part.extra else part for part in wanted)  # its order may fill a batch
        stock = tuple(row for row in job.stock if not job.is_own_offcut(row))
        return self.searcher.solve(replace(job, parts=parts, stock=stock), None, 1.0) if parts else None

    def _savings(self, best: Plan, whole: Plan) -> Iterator[str]:
        job, fixed = best.job, self.searcher.fixed | self.delicate
        tied = {sheet.material for number, sheet in best.by_number.items() if number in fixed}
        tied &= self.materials | {part.material for part in job.parts if part.extra == "spare"}
        if job.has_batches and (self.materials or tied):  # other batches would change every material
            tied = set(job.materials)
        anew, saving = self._from_scratch(tied), 0.0
        for material in self.materials | tied:
            other = anew if material in tied else whole
            now, then = _outlay(best, material), _outlay(other, material) if other else _Outlay()
            gain = best.only_material(material).outlay - (other.only_material(material).outlay if other else 0.0)
            if then.uncut_area > now.uncut_area or (then.cost > now.cost and gain > 0):  # It cuts less, or orders more.
                gain = 0.0
            saving += gain if job.has_batches else max(0.0, gain)
        if saving > ROUNDING:
            kind = "sheet" if job.has_sheets else "bar"
            sheets = counted(round(saving), kind) if saving % 1 == 0 else f"{saving:.2f} {kind}s"
            yield f"A plan from scratch would cost {f'{saving:,.2f}' if has_prices(job.stock) else sheets} less."
