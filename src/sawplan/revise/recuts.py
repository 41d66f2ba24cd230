"""Spoiled parts, to be made again."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import count

from sawplan.model.errors import InputError, nearest, some
from sawplan.model.job import Job
from sawplan.model.messages import Flag, compose
from sawplan.model.parts import Material
from sawplan.model.plan import Plan
from sawplan.revise.numbers import tray_of, with_sheets

Again = str | int | Iterable[str | int] | Mapping[str, int] | Mapping[int, int]  # as in "7", "7=2" or {"7": 2}


def _found(job: Job, text: str) -> list[int]:
    """Find the parts that have this id, or else this name."""
    listed = [(place, part) for place, part in enumerate(job.parts) if not part.extra]
    by_id = [place for place, part in listed if part.id == text]
    return by_id or [
        place for place, part in listed if text and text.casefold() in (part.name.casefold(), part.id.casefold())
    ]


def _part(job: Job, text: str) -> int:
    matches = _found(job, text)
    if len(matches) > 1:
        ids = some([f"{job.parts[place].id} ({job.parts[place].size_text(job.unit)})" for place in matches])
        raise InputError(compose(Flag("again", text), f": {len(matches)} parts have that name; give the id: {ids}"))
    if not matches:
        match = nearest(text, [word for part in job.parts if not part.extra for word in (part.id, part.name)])
        advice = f"did you mean {match!r}?" if match else "the ids are on the labels and in placements.csv"
        raise InputError(compose(Flag("again", text), f": the list has no such part; {advice}"))
    return matches[0]


def spoiled(job: Job, again: Again) -> dict[int, int]:
    """How many of each part."""
    if isinstance(again, Mapping):
        texts = [f"{name}={number}" for name, number in again.items()]
    else:
        texts = list(map(str, again if isinstance(again, Iterable) and not isinstance(again, str) else [again]))
    counts: dict[int, int] = {}
    for text in texts:
        name, sign, number = text.strip().rpartition("=")
        if not sign or _found(job, text.strip()):  # an id may have an equals sign
            name, number = text, "1"
        place = _part(job, name.strip())
        if not re.fullmatch(r"0*[1-9][0-9]{0,8}", number.strip()):
            raise InputError(compose(Flag("again", text), ": the count must be a whole number from 1"))
        counts[place] = counts.get(place, 0) + int(number)
        if counts[place] > (part := job.parts[place]).quantity:
            raise InputError(compose(Flag("again", text), f": the list has only {part.quantity} of {part.label}"))
    return counts


def set_name(taken: Iterable[str], name: str, extra: str) -> str:
    """Find a free name for a copy of a matched set."""
    names = (f"{name} ({extra}{f' {number}' * (number > 1)})" for number in count(1))
    known = set(taken)
    return next(candidate for candidate in names if candidate not in known)


def with_recuts(plan: Plan, counts: Mapping[int, int], grained: Collection[Material] = ()) -> tuple[Plan, list[str]]:
    """Put recuts into the tray, and say so. One part of a set cannot match again, so the set is made anew.

    Recuts of the `grained` materials keep their grain, though the plan's sheets have none.
    """
    job, tray, lines = plan.job, tray_of(plan), []
    wanted: dict[tuple[int, ...], int] = {}
    for place, number in counts.items():
        members = job.sets.get(job.parts[place].match, (place,))
        wanted[members] = max(number, wanted.get(members, 0))
    parts = list(job.parts)
    for members, number in wanted.items():
        first = job.parts[members[0]]
        match = first.match and set_name((part.match for part in parts), first.match, "recut")
        for place in members:
            tray[len(parts)] = number
            part = job.parts[place]
            grain = part.grain or ("length" if part.material in grained else None)
            parts.append(replace(part, quantity=number, extra="recut", match=match, grain=grain))
        if len(members) > 1:
            lines.append(f"The set {first.match!r} is made again whole, so that its grain matches.")
    return with_sheets(
        plan, plan.by_number, tray, replace(job, parts=tuple(parts), report=job.report_without_original)
    ), lines
