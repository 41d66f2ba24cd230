"""The numbers of sheets and patterns, which are on paper and so must last."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import count

from sawplan.model.arguments import converted
from sawplan.model.errors import InputError
from sawplan.model.job import Job
from sawplan.model.plan import Plan, Sheet
from sawplan.write.text import sheet_list

Sheets = str | int | Iterable[int]  # as in "1,3-5"


def sheets_among(sheets: Sheets, numbers: Collection[int], owner: str, kind: str = "sheet") -> set[int]:
    """Return the chosen sheets among these `numbers`.

    A range may span numbers that a change has left out. `owner` is a text such as "job 2 has 9 sheets".
    """
    given = converted("sheets", sheets, str | int | list[int])
    pieces = list(map(str, given)) if isinstance(given, list) else str(given).split(",")
    chosen: set[int] = set()
    known = set(numbers)
    highest = max(known, default=0)
    for piece in pieces:
        match = re.fullmatch(r"\s*(\d{1,9})\s*(?:[-–]\s*(\d{1,9})\s*)?", piece)
        if not match or (first := int(match[1])) > (last := int(match[2] or match[1])):
            raise InputError(f"{','.join(pieces)!r} is no list of sheets, such as 1,3-5")
        if first < 1 or last > highest or known.isdisjoint(range(first, last + 1)):
            gaps = f" ({sheet_list(known)})" if highest > len(known) else ""
            raise InputError(f"{owner}{gaps}, and no {kind} {first and last}")
        chosen |= known.intersection(range(first, last + 1))
    return chosen


def with_sheets(plan: Plan, sheets: Mapping[int, Sheet], tray: Mapping[int, int], job: Job | None = None) -> Plan:
    """Give a plan these sheets, sorted by batch and material. Its patterns are not numbered yet."""
    job = job or plan.job
    ranks = {material: rank for rank, material in enumerate(job.materials)}
    numbers = sorted(sheets, key=lambda number: (sheets[number].batch, ranks[sheets[number].material], number))
    return replace(
        plan,
        job=job,
        sheets=tuple(sheets[number] for number in numbers),
        numbers=tuple(numbers),
        pattern_numbers=(),
        shortfall=None,
        tray=tuple(sorted((part, left) for part, left in tray.items() if left)),
    )


def tray_of(plan: Plan) -> Counter[int]:
    return Counter(dict(plan.tray))


def following(earlier: Plan, later: Plan) -> Plan:
    """`later`, in which a new sheet has any number above the earlier plan's, with the numbers that are to stay.

    A new sheet takes the number of one that is gone, if it can one of its own material.
    """
    was, sheets = earlier.by_number, dict(later.by_number)
    vacant = sorted(was.keys() - sheets.keys())
    new = [sheets.pop(number) for number in later.by_number if number not in was]
    homeless = []
    for sheet in new:
        if number := next((number for number in vacant if was[number].material == sheet.material), 0):
            vacant.remove(number)
            sheets[number] = sheet
        else:
            homeless.append(sheet)
    fresh = range(max(was, default=0) + 1, max(was, default=0) + 1 + len(homeless))
    sheets |= zip([*vacant, *fresh], homeless, strict=False)
    later = with_sheets(later, sheets, tray_of(later))
    return replace(later, pattern_numbers=_pattern_numbers(earlier, later))


def _patterns_by_sheet(plan: Plan) -> dict[int, int]:
    return {
        number: pattern
        for pattern, its_sheets in plan.by_pattern.items()
        for numbers in its_sheets.values()
        for number in numbers
    }


def _pattern_numbers(earlier: Plan, later: Plan) -> tuple[int, ...]:
    """A number goes with most of its sheets, and rather with those that are as they were."""
    was, shared = _patterns_by_sheet(earlier), Counter[tuple[int, int]]()
    for number, pattern in _patterns_by_sheet(later).items():
        if number in was:
            shared[pattern, was[number]] += 1 + 2 * (earlier.by_number[number] == later.by_number[number])
    lasting: dict[int, int] = {}
    taken = set()
    for (pattern, number), _ in shared.most_common():
        if pattern not in lasting and number not in taken:
            lasting[pattern] = number
            taken.add(number)
    free = (number for number in count(1) if number not in taken)
    return tuple(lasting.get(pattern) or next(free) for pattern in later.by_pattern)
