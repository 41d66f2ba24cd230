"""Which parts of a job cannot be cut from any of its sheets, and why."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from sawplan.model.errors import InputError, counted, listing
from sawplan.model.lengths import LONGEST, readable, readable_size
from sawplan.model.messages import Flag, Text, compose, joined
from sawplan.model.parts import Grain, Part
from sawplan.model.rules import Room, Rules
from sawplan.model.stock import Stock

if TYPE_CHECKING:
    from sawplan.model.job import Job

MOST_PER_SHEET = 100_000
ANY_ROOM = Room(2 * LONGEST, 2 * LONGEST)


class Misfit(NamedTuple):
    text: Text
    needs_factory_edges: bool = False
    needs_turning: bool = False


class MisfitError(InputError):
    """Parts that fit no sheet. `misfits` is keyed by their place in the job."""

    def __init__(self, message: Text, misfits: dict[int, Misfit]) -> None:
        super().__init__(message)
        self.misfits = misfits


def lying_ways(part: Part, grain: Grain) -> list[tuple[int, int]]:
    """Return each way that a part may lie, as its sides along the sheet's length and width."""
    ways = {"length": (part.length, part.width), "width": (part.width, part.length)}
    return [size for along, size in ways.items() if grain in (along, "none")]


def fits(part: Part, grain: Grain, rooms: Iterable[Room], rules: Rules) -> bool:
    ways = lying_ways(part, grain)
    return any(rules.allow(size, room) for room in rooms for size in ways)


def fits_no_sheet(job: Job, part: Part, counts: Callable[[Stock], bool]) -> bool:
    """Tell whether the part fits none of the sheets that count, once trimmed. A matched set always fits one."""
    sheets = filter(counts, (job.stock[index] for index in job.stock_for(part.material)))
    rooms = (stock.room(job.trims_of(stock)) for stock in sheets)
    return not part.match and not fits(part, job.grain_of(part), rooms, job.rules_for(part.material))


def may_keep_factory_edges(job: Job, part: Part) -> bool:
    """The sheets that hold it once they are trimmed, if there are any, can run out."""
    return job.factory_edges and fits_no_sheet(job, part, lambda stock: stock.quantity is None)


def edges_to_keep(job: Job, part: Part, stock: Stock) -> set[tuple[bool, bool]]:
    """Tell whether the sheet's length and width must stay untrimmed for a part that is otherwise too long."""
    rules = job.rules_for(part.material)
    ways = [size for size in lying_ways(part, job.grain_of(part)) if rules.allow(size, ANY_ROOM)]
    length, width = stock.within(trims := job.trims_of(stock))
    needs = (((x, y), (x > length, y > width)) for x, y in ways)
    choices = {need for size, need in needs if rules.allow(size, stock.room(trims.without(*need)))}
    return {need for need in choices if 0 < sum(need) == min(map(sum, choices))}


def require_fit(job: Job) -> None:
    roomy = _roomy_sizes(job)
    doubtful = (
        (index, part)
        for index, part in enumerate(job.parts)
        if not (part.length <= roomy[0] and part.width <= roomy[1] and part.grain != "width")
        or part.quantity > MOST_PER_SHEET
        or part.material.is_bar
    )
    misfits = {index: misfit for index, part in doubtful if (misfit := _misfit(job, part))}
    for name, members in job.sets.items():
        if fault := _mismatch(job, members):
            misfits |= dict.fromkeys(members, Misfit(compose(f"the matched set {name!r} ", fault)))
    if misfits:
        lines = [compose(f"{job.parts[index].label}: ", misfit.text) for index, misfit in misfits.items()]
        raise MisfitError(listing(f"{counted(len(lines), 'part')} cannot be cut:", lines), misfits)


def _roomy_sizes(job: Job) -> tuple[int, int]:
    """A length and a width within which any part fits a sheet of its material, lying along it."""
    sheets = (rooms for material, rooms in job._rooms.items() if rooms and not material.is_bar)
    largest = [max(rooms, key=lambda room: min(room.length, room.width)) for rooms in sheets]
    if job.min_strip or job.max_strip or not largest:
        return 0, 0
    gap = job.rules.least_gap
    return min(room.length for room in largest) - gap, min(room.width for room in largest) - gap


def _misfit(job: Job, part: Part) -> Misfit | None:
    rooms, grain, unit = job._rooms[part.material], job.grain_of(part), job.unit
    if not rooms:
        return None  # it stays uncut, and the plan says so
    if part.quantity > MOST_PER_SHEET and max(room.length * room.width for room in rooms) > MOST_PER_SHEET * part.area:
        crowded = f"more than {MOST_PER_SHEET:,} of it would share a sheet"
        return Misfit(compose(f"{crowded}; is the unit right (", Flag("units"), ")?"))
    # A set is cut as one block, so the rules ask nothing of its parts one by one.
    if fits(part, grain, rooms, Rules() if part.match else job.rules_for(part.material)):
        return None
    sheets = [job.stock[index] for index in job.stock_for(part.material)]
    untrimmed = {Room(sheet.length, sheet.width) for sheet in sheets}
    fits_untrimmed = any(edges_to_keep(job, part, sheet) for sheet in sheets)
    if job.factory_edges and fits_untrimmed:
        return None
    if part.material.is_bar:
        return _too_long(job, part, max(sheet.length for sheet in sheets), fits_untrimmed)
    size = f"{readable_size(part.length, part.width, unit)} {unit}"
    largest = max(sheets, key=lambda stock: stock.area)
    sheet = f"{readable_size(largest.length, largest.width, unit)} {unit}"
    sheet = f"the sheet ({sheet})" if len(sheets) == 1 else f"any sheet in stock (the largest is {sheet})"
    if all(min(room.length, room.width) <= 0 for room in rooms):
        return Misfit(f"the trim leaves nothing of {sheet}")
    if rule := _allowance_in_the_way(job, lambda rules: fits(part, grain, rooms, rules)):
        return Misfit(compose(f"{size} ", rule))
    if fits_untrimmed:
        advice = compose(Flag("factory_edges"), " cuts it from an untrimmed sheet")
        return Misfit(compose(f"{size} fits {sheet} only without its trim; ", advice), needs_factory_edges=True)
    if fits(part, grain, rooms, replace(job.rules, min_strip=0)):
        return _too_narrow(job, size)
    if rule := _allowance_in_the_way(job, lambda rules: fits(part, grain, untrimmed, rules)):
        return Misfit(compose(f"{size} ", rule))
    if job.min_strip and fits(part, grain, untrimmed, Rules(job.stages, job.first_cut, 0, job.max_strip)):
        return _too_narrow(job, size)
    if fits(part, grain, untrimmed, Rules()):
        fault = f"{size} needs a strip wider than {readable(job.max_strip or 0, unit)} {unit}"
        return Misfit(compose(f"{fault} (", Flag("max_strip"), ")"))
    if fits(part, "none", untrimmed, Rules()):
        return Misfit(f"{size} would fit {sheet} only if turned, which its grain forbids", needs_turning=True)
    return Misfit(f"{size} is larger than {sheet}")


def _too_long(job: Job, part: Part, longest: int, fits_untrimmed: bool) -> Misfit:
    size, bar = (f"{readable(length, job.unit)} {job.unit}" for length in (part.length, longest))
    if not fits_untrimmed:
        return Misfit(f"{size} is more than the longest bar of {part.material.label(job.unit)} ({bar})")
    advice = compose(Flag("factory_edges"), " cuts it from an untrimmed bar")
    return Misfit(compose(f"{size} fits the bar ({bar}) only without its trim; ", advice), needs_factory_edges=True)


def _too_narrow(job: Job, size: str) -> Misfit:
    fault = f"{size} cannot come from a strip of at least {readable(job.min_strip, job.unit)} {job.unit}"
    return Misfit(compose(f"{fault} (", Flag("min_strip"), ") with ", Flag("stages", job.stages)))


def _allowance_in_the_way(job: Job, would_fit: Callable[[Rules], bool]) -> Text | None:
    """The least waste or the recut trim, if something would fit without it."""
    rules, unit = job.rules, job.unit
    if job.min_waste and would_fit(replace(rules, least_gap=0)):
        fault = f"would leave less than {readable(job.min_waste, unit)} {unit} of waste beyond the blade"
        return compose(f"{fault} (", Flag("min_waste"), ")")
    if job.recut_trim and would_fit(replace(rules, least_gap=0, recut_trim=0)):
        fault = f"leaves no room for the recut trim of {readable(job.recut_trim, unit)} {unit}"
        return compose(f"{fault} (", Flag("recut_trim"), ")")
    return None


def _mismatch(job: Job, members: Sequence[int]) -> Text | None:
    parts = [job.parts[index] for index in members]
    if len(quantities := dict.fromkeys(str(part.quantity) for part in parts)) > 1:
        return f"has unequal quantities ({', '.join(quantities)})"
    if len(materials := dict.fromkeys(part.material for part in parts)) > 1:
        return f"has several materials ({', '.join(material.label(job.unit) for material in materials)})"
    if job.has_batches and len({part.order for part in parts}) > 1:
        return "has parts of several orders, which batches could part"
    block, rooms = job.block_of(members), job._rooms[parts[0].material]
    if not rooms or any(job.rules.allow(job.room_for_set(members), room, is_set=True) for room in rooms):
        return None
    size = f"is {readable_size(*block, job.unit)} {job.unit} end to end, which "
    if job.min_waste or job.recut_trim:
        bare = replace(job.rules, least_gap=0, recut_trim=0)
        if any(bare.allow(block, room) for room in rooms):
            flags = [Flag(name) for name in ("min_waste", "recut_trim") if getattr(job, name)]
            return compose(size, "leaves too little room for ", joined(" and ", flags))
    if any(replace(job.rules, min_strip=0).allow(block, room) for room in rooms):
        return compose(size, "is too narrow for a strip (", Flag("min_strip"), ")")
    return f"{size}is longer or wider than any trimmed sheet or strip"
