"""A plan for a list that has changed: what is still wanted stays where it is, and what is new goes to the tray."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.materials import is_same_material
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Part
from sawplan.model.plan import Piece, Plan, Sheet, with_pieces
from sawplan.pipeline.arranging import blocks_on
from sawplan.pipeline.groups import Block
from sawplan.prepare.outcome import Outcome
from sawplan.revise.numbers import with_sheets
from sawplan.revise.pairing import described, differences, line_of, pairs_of, shape_of, with_earlier_ids
from sawplan.revise.recuts import set_name
from sawplan.revise.stock import stock_for_new
from sawplan.revise.tray import move_to_tray


def _in_the_jobs_materials(job: Job, parts: Sequence[Part]) -> list[Part]:
    names = {
        material: material
        if material in job.materials
        else next((old for old in job.materials if is_same_material(material, old)), material)
        for material in {part.material for part in parts}
    }
    return [replace(part, material=names[part.material]) for part in parts]


def _with_todays_grain(job: Job, read: Job) -> list[Part]:
    """Return the new parts. Where the plan's sheets have no grain and today's have, the parts carry it themselves."""
    gained = {material for material in job.materials if read.has_grain(material) and not job.has_grain(material)}
    return [replace(part, grain=read.grain_of(part)) if part.material in gained else part for part in read.parts]


def _require_same_reading(job: Job, new: Sequence[Part], pairs: Mapping[int, int]) -> None:
    """A plan of an earlier release does not say what its bands took off."""
    sizes = [(job.parts[here], new[there]) for here, there in pairs.items()]
    banded = [(was, now) for was, now in sizes if was.finished and was.finished != (was.length, was.width)]
    if banded and not any(part.finished for part in new) and any(w.finished == (n.length, n.width) for w, n in banded):
        raise InputError(compose("the plan's sizes allow for their bands, so give ", Flag("band_thickness"), " again"))


def _successors(job: Job, parts: list[Part], pairs: Mapping[int, int]) -> dict[int, int]:
    """The new part that each old one's pieces can serve as. Recuts that are still wanted are added to `parts`."""
    sets: dict[str, list[int]] = {}
    for place, part in enumerate(parts):
        sets.setdefault(part.match, []).append(place)
    by_id = {(job.parts[here].id, shape_of(parts[there])): there for here, there in pairs.items()}
    by_name = {(part.name, shape_of(part)): place for place, part in enumerate(parts)}

    def successor(at: int) -> int:
        part = job.parts[at]
        if not part.extra:
            return pairs.get(at, -1)
        return by_id.get((part.id, shape_of(part)), by_name.get((part.name, shape_of(part)), -1))

    successors: dict[int, int] = {}
    for members in [*job.sets.values(), *((place,) for place, part in enumerate(job.parts) if not part.match)]:
        old = [job.parts[place] for place in members]
        new = list(map(successor, members))
        if -1 in new or any(shape_of(was) != shape_of(parts[place]) for was, place in zip(old, new, strict=True)):
            continue
        match = parts[new[0]].match
        if bool(match) != bool(old[0].match) or (match and sets[match] != new):
            continue
        if old[0].extra == "recut":
            recuts = [
                replace(parts[place], quantity=old_part.quantity, extra="recut", match=old_part.match)
                for old_part, place in zip(old, new, strict=True)
            ]
            new = list(range(len(parts), len(parts) + len(recuts)))
            parts += recuts
        successors |= zip(members, new, strict=True)
    return successors


class _Stocktake:
    """Goes through the sheets, and gives each piece to a part that still wants one."""

    def __init__(self, job: Job, parts: list[Part], successors: Mapping[int, int]) -> None:
        self.job, self.parts, self.successors = job, parts, successors
        self.wanted = Counter({place: part.quantity for place, part in enumerate(parts)})
        self.spares: dict[int, int] = {}  # from old places to new ones
        self.newly_spare: dict[int, Counter[int]] = {}  # by sheet

    def _serves(self, piece: Piece) -> bool:
        place = self.successors.get(piece.part)
        if place is None or self.wanted[place] <= 0:
            return False
        return not self.job.lies_across(self.parts[place], piece.is_rotated)

    def _spare(self, block: Block) -> list[int]:
        first = self.job.parts[block.lead.part]
        if block.lead.part not in self.spares:
            taken = (part.match for part in (*self.parts, *self.job.parts))
            match = first.match if first.extra == "spare" else first.match and set_name(taken, first.match, "spare")
            for piece in block:
                self.spares[piece.part] = len(self.parts)
                self.parts.append(replace(self.job.parts[piece.part], quantity=1, extra="spare", match=match))
        else:
            for place in (self.spares[piece.part] for piece in block):
                self.parts[place] = replace(self.parts[place], quantity=self.parts[place].quantity + 1)
        return [self.spares[piece.part] for piece in block]

    def take(self, number: int, sheet: Sheet, is_fixed: bool) -> Sheet | None:
        """The sheet with the new parts. A fixed one keeps all its pieces, if only as spares."""
        job, blocks = self.job, blocks_on(self.job, sheet)
        given: dict[int, list[int]] = {}
        for place, block in enumerate(blocks):
            if all(map(self._serves, block)):
                given[place] = [self.successors[piece.part] for piece in block]
                self.wanted.subtract(given[place])
            elif is_fixed:
                given[place] = self._spare(block)
                if job.parts[block.lead.part].extra != "spare":
                    self.newly_spare.setdefault(number, Counter()).update(piece.part for piece in block)
        sheets = {number: sheet}
        move_to_tray(job, sheets, Counter(), number, lambda at, _: at not in given)
        if not sheets:
            self.wanted.update(part for of_block in given.values() for part in of_block)
            return None
        parts = (part for of_block in given.values() for part in of_block)
        strips = tuple(
            with_pieces(strip, lambda piece: replace(piece, part=next(parts))) for strip in sheets[number].strips
        )
        self.wanted.update(parts)  # those that had to come off too were the last
        return replace(sheet, strips=strips)

    def spares_on(self, numbers: Collection[int]) -> list[str]:
        parts = self.job.parts
        return [
            f"{described(parts[place], count, self.job.unit)} on {parts[place].material.kind} {number}"
            for number, counts in sorted(self.newly_spare.items())
            for place, count in counts.items()
            if number in numbers
        ]


def _given_out(plan: Plan, stocktake: _Stocktake, fixed: Collection[int]) -> tuple[Plan, set[int]]:
    """Return the plan with the stocktake's parts, and the sheets that have lost a piece."""
    job = plan.job

    def claim(number: int) -> tuple[bool, bool, bool, int]:
        """Rank a sheet's claim. Of too many pieces, those go that are on changing sheets, then on the emptiest."""
        pieces = plan.by_number[number].pieces
        changes = any(piece.part not in stocktake.successors for piece in pieces)
        fill = sum(job.parts[piece.part].area for piece in pieces)
        return number not in plan.cut, number not in fixed, changes, -fill

    taken = {
        number: stocktake.take(number, plan.by_number[number], number in fixed)
        for number in sorted(plan.by_number, key=claim)
    }
    sheets = {number: sheet for number, sheet in taken.items() if sheet}
    touched = {number for number, sheet in sheets.items() if len(sheet.pieces) < len(plan.by_number[number].pieces)}
    job = replace(job, parts=tuple(stocktake.parts))
    return with_sheets(replace(plan, uncut=()), sheets, stocktake.wanted, job), touched


def with_spares_reconsidered(plan: Plan, fixed: Collection[int]) -> tuple[Plan, set[int]]:
    """Let spares serve the job's own list where they can, and take the others off the sheets that may change."""
    job = plan.job
    listed = [place for place, part in enumerate(job.parts) if not part.extra]
    parts = [job.parts[place] for place in listed]
    pairs = {here: there for there, here in enumerate(listed)}
    return _given_out(plan, _Stocktake(job, parts, _successors(job, parts, pairs)), fixed)


def _among_the_cut(plan: Plan, places: Collection[int]) -> list[str]:
    """Name the pieces of these parts that are on cut sheets."""
    pieces = ((number, piece.part) for number in sorted(plan.cut) for piece in plan.by_number[number].pieces)
    parts, counts = plan.job.parts, Counter(pair for pair in pieces if pair[1] in places)
    return [
        f"{described(parts[place], count, plan.job.unit)} on {parts[place].material.kind} {number}"
        for (number, place), count in counts.items()
    ]


def with_new_list(plan: Plan, outcome: Outcome, fixed: Collection[int]) -> tuple[Plan, set[int], list[str]]:
    """Return the plan for the list that was read, the sheets that have lost a piece, and what to say."""
    job, read = plan.job, outcome.accepted()
    has_ids = all("id" in record.columns.places for record in outcome.understanding.records())
    parts = _in_the_jobs_materials(job, _with_todays_grain(job, read))
    pairs = pairs_of(job.parts, parts, has_ids)
    _require_same_reading(job, parts, pairs)
    lines = []
    if not has_ids and (kept := with_earlier_ids(job.parts, parts, pairs)) != parts:
        parts, lines = kept, ["Rows have moved, but the parts keep the ids that their labels have."]
    lines = [*differences(job, parts, pairs), *lines] or ["The list is as it was."]

    redrawn = {here for here, there in pairs.items() if job.parts[here].machining != parts[there].machining}
    lines += line_of("Cut already, and perhaps machined as it was drawn before", _among_the_cut(plan, redrawn))

    stocktake = _Stocktake(job, parts, _successors(job, parts, pairs))
    plan, touched = _given_out(plan, stocktake, fixed)
    lines += line_of("Cut already, and no longer wanted", stocktake.spares_on(plan.cut))
    lines += line_of("No longer wanted, but on a sheet that is kept", stocktake.spares_on(set(fixed) - set(plan.cut)))
    stock = (*job.stock, *stock_for_new(job, read))
    return replace(plan, job=replace(plan.job, stock=stock, report=read.report_without_original)), touched, lines
