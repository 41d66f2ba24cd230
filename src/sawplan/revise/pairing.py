"""Which part of a changed list is which of the plan's. Rows may have moved, so an id alone does not tell."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import count

from sawplan.model.job import Job
from sawplan.model.lengths import Unit
from sawplan.model.parts import Part

MOST_SAID = 12


def shape_of(part: Part) -> object:
    """Equal for parts that the saw cannot tell apart."""
    return part.material, part.length, part.width


def _called(part: Part) -> object:
    return part.name, part.order, part.group


def _content(part: Part) -> object:
    return replace(part, id="", quantity=1, extra="")


def pairs_of(old: Sequence[Part], new: Sequence[Part], has_ids: bool) -> dict[int, int]:
    """Pair places in `old` with places in `new`, by the surest likeness first."""
    keys: list[Callable[[Part], object]] = [
        lambda part: (part.id, _content(part)),
        lambda part: (part.id, shape_of(part)) if has_ids else None,
        _content,
        lambda part: (_called(part), shape_of(part)) if part.name else None,
        lambda part: part.id if has_ids else None,
        lambda part: (_called(part), part.material, part.id) if part.name else None,
        lambda part: (_called(part), part.material, part.length) if part.name else None,
        lambda part: (_called(part), part.material, part.width) if part.name else None,
        lambda part: (_called(part), part.material) if part.name else None,
        shape_of,
        lambda part: _called(part) if part.name else (part.id, part.material),
    ]
    pairs: dict[int, int] = {}
    for key in keys:
        waiting: dict[object, deque[int]] = defaultdict(deque)
        for place in sorted(set(range(len(new))) - set(pairs.values())):
            waiting[key(new[place])].append(place)
        for place, part in enumerate(old):
            if place not in pairs and not part.extra and (likeness := key(part)) is not None and waiting[likeness]:
                pairs[place] = waiting[likeness].popleft()
    return pairs


def with_earlier_ids(old: Sequence[Part], new: Sequence[Part], pairs: dict[int, int]) -> list[Part]:
    """Give a list whose ids are its rows' numbers the ids that its labels have. A new part gets a free one."""
    ids, taken = {there: old[here].id for here, there in pairs.items()}, {part.id for part in old}
    known = taken | {part.id for part in new}
    free = (str(number) for number in count(2) if str(number) not in known)
    return [
        replace(part, id=ids[place] if place in ids else next(free) if part.id in taken else part.id)
        for place, part in enumerate(new)
    ]


def described(part: Part, quantity: int, unit: Unit) -> str:
    return f"{quantity} of {part.label} ({part.size_text(unit)})"


def line_of(title: str, items: Sequence[str]) -> list[str]:
    """Return one line that lists the items, or no line if there are none."""
    more = [f"and {len(items) - MOST_SAID} more"] if len(items) > MOST_SAID else []
    return [f"{title}: {'; '.join([*items[:MOST_SAID], *more])}."] if items else []


def differences(job: Job, new: Sequence[Part], pairs: dict[int, int]) -> Iterator[str]:
    unit, paired = job.unit, set(pairs.values())
    added = [described(part, part.quantity, unit) for place, part in enumerate(new) if place not in paired]
    removed = [
        described(p, p.quantity, unit) for place, p in enumerate(job.parts) if place not in pairs and not p.extra
    ]
    resized, changed = [], []
    for here, there in sorted(pairs.items()):
        was, now = job.parts[here], new[there]
        if more := now.quantity - was.quantity:
            (added if more > 0 else removed).append(described(now if more > 0 else was, abs(more), unit))
        if (was.length, was.width) != (now.length, now.width):
            resized.append(f"{now.label} from {was.size_text(unit)} to {now.size_text(unit)}")
        words = {"edges": "banding", "match": "matched set", "group": "cabinet"}
        fields = ("material", "grain", "edges", "match", "name", "id", "order", "group", "note", "machining")
        others = [words.get(name, name) for name in fields if getattr(was, name) != getattr(now, name)]
        cells = dict(now.fields)
        others += [title for title, cell in was.fields if cell != cells.get(title, "")]
        if others:
            renamed = f", now {now.label}" if was.label != now.label else ""
            changed.append(f"{was.label} ({', '.join(others)}){renamed}")
    for title, items in (("Added", added), ("Removed", removed), ("Resized", resized), ("Changed", changed)):
        yield from line_of(title, items)
