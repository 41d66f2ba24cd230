"""Which parts of a job cannot be cut from any of its sheets, and why."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from sawplan.model.errors import InputError, counted, listing
from sawplan.model.lengths import readable, readable_size
from sawplan.model.messages import Flag, Message
from sawplan.model.parts import Grain, Part
from sawplan.model.rules import Rules

if TYPE_CHECKING:
    from sawplan.model.job import Job

MOST_PER_SHEET = 100_000


class Misfit(NamedTuple):
    text: str
    needs_factory_edges: bool = False


class MisfitError(InputError):
    """Parts that fit no sheet. `misfits` is keyed by their place in the job."""

    def __init__(self, message: str, misfits: dict[int, Misfit]) -> None:
        super().__init__(message)
        self.misfits = misfits


def fits(part: Part, grain: Grain, rooms: Iterable[tuple[int, int]], rules: Rules) -> bool:
    return any(
        (grain != "width" and rules.allow((part.length, part.width), room))
        or (grain != "length" and rules.allow((part.width, part.length), room))
        for room in rooms
    )


def require_fit(job: Job) -> None:
    roomy = _roomy_sizes(job)
    doubtful = (
        (index, part)
        for index, part in enumerate(job.parts)
        if not (part.length <= roomy[0] and part.width <= roomy[1] and part.grain != "width")
        or part.quantity > MOST_PER_SHEET
    )
    misfits = {index: misfit for index, part in doubtful if (misfit := _misfit(job, part))}
    for name, members in job.sets.items():
        if fault := _mismatch(job, members):
            misfits |= dict.fromkeys(members, Misfit(f"the matched set {name!r} {fault}"))
    if misfits:
        lines = [Message(f"{job.parts[index].label}: ", misfit.text) for index, misfit in misfits.items()]
        raise MisfitError(listing(f"{counted(len(lines), 'part')} cannot be cut:", lines), misfits)


def _roomy_sizes(job: Job) -> tuple[int, int]:
    """A length and a width within which any part fits a sheet of its material, lying along it."""
    largest = [max(rooms, key=min) for rooms in job._rooms.values() if rooms]
    if job.min_strip or job.max_strip or not largest:
        return 0, 0
    return min(length for length, _ in largest), min(width for _, width in largest)


def _misfit(job: Job, part: Part) -> Misfit | None:
    rooms, grain, unit = job._rooms[part.material], job.grain_of(part), job.unit
    if not rooms:
        return None  # it stays uncut, and the plan says so
    if part.quantity > MOST_PER_SHEET and max(a * b for a, b in rooms) > MOST_PER_SHEET * part.area:
        crowded = f"more than {MOST_PER_SHEET:,} of it would share a sheet"
        return Misfit(Message(f"{crowded}; is the unit right (", Flag("units"), ")?"))
    if fits(part, grain, rooms, job.rules):
        return None
    sheets = [job.stock[index] for index in job.stock_for(part.material)]
    untrimmed = {(sheet.length, sheet.width) for sheet in sheets}
    if job.factory_edges and fits(part, grain, untrimmed, job.rules):
        return None
    size = f"{readable_size(part.length, part.width, unit)} {unit}"
    largest = max(sheets, key=lambda stock: stock.area)
    sheet = f"{readable_size(largest.length, largest.width, unit)} {unit}"
    sheet = f"the sheet ({sheet})" if len(sheets) == 1 else f"any sheet in stock (the largest is {sheet})"
    if all(min(room) <= 0 for room in rooms):
        return Misfit(f"the trim leaves nothing of {sheet}")
    if fits(part, grain, untrimmed, job.rules):
        advice = Message(Flag("factory_edges"), " cuts it from an untrimmed sheet")
        return Misfit(Message(f"{size} fits {sheet} only without its trim; ", advice), needs_factory_edges=True)
    if fits(part, grain, untrimmed, replace(job.rules, min_strip=0)):
        fault = f"{size} cannot come from a strip of at least {readable(job.min_strip, unit)} {unit}"
        return Misfit(Message(f"{fault} (", Flag("min_strip"), ") with ", Flag("stages", job.stages)))
    if fits(part, grain, untrimmed, Rules()):
        fault = f"{size} needs a strip wider than {readable(job.max_strip or 0, unit)} {unit}"
        return Misfit(Message(f"{fault} (", Flag("max_strip"), ")"))
    if fits(part, "none", untrimmed, Rules()):
        return Misfit(f"{size} would fit {sheet} only if turned, which its grain forbids")
    return Misfit(f"{size} is larger than {sheet}")


def _mismatch(job: Job, members: Sequence[int]) -> str | None:
    parts = [job.parts[index] for index in members]
    if len(quantities := dict.fromkeys(str(part.quantity) for part in parts)) > 1:
        return f"has unequal quantities ({', '.join(quantities)})"
    if len(materials := dict.fromkeys(part.material for part in parts)) > 1:
        return f"has several materials ({', '.join(each.label(job.unit) for each in materials)})"
    if job.has_batches and len({part.order for part in parts}) > 1:
        return "has parts of several orders, which batches could part"
    block, rooms = job.block_of(members), job._rooms[parts[0].material]
    if rooms and not any(job.rules.allow(block, room) for room in rooms):
        size = f"{readable_size(*block, job.unit)} {job.unit}"
        return f"is {size} end to end, which is longer or wider than any trimmed sheet or strip"
    return None
