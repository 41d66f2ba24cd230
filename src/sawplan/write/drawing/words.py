"""What is written on a part: its words, or its number."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

from sawplan.layout.geometry import Layout
from sawplan.model.job import Job
from sawplan.model.parts import Part
from sawplan.write.drawing.signs import Signs
from sawplan.write.text import on_sheets, one_line

LONGEST_NAME = 48  # the key has it whole
MOST_NAMED = 4  # parts in one place


def number_at(layout: Layout, place: int, numbers: Mapping[int, str]) -> str:
    """Return the numbers of the parts that a pattern's sheets have in one place."""
    if not layout.variants:
        return numbers[layout.placements[place].part]
    own = list(dict.fromkeys([numbers[at] for at in layout.parts_in(place)]))
    return f"{own[0]}+" if len(own) > 2 else "/".join([own[0], *(other[1:] for other in own[1:])])


def _bands(part: Part) -> str:
    return f"band {' '.join(side for side, *_ in part.banding)}" if any(part.edges) else ""


class PartWords:
    """Of one pattern. `twins` are the parts that need their number too, as their words are another's."""

    def __init__(self, job: Job, signs: Signs, layout: Layout) -> None:
        self._job, self._layout, self._numbers = job, layout, signs.numbers(layout)
        self._names = {at: one_line(job.parts[at].label, LONGEST_NAME) for at in self._numbers}
        self.twins: set[int] = set()
        if len(set(self._names.values())) < len(self._names):
            looks = {at: (name, job.parts[at].length, job.parts[at].width) for at, name in self._names.items()}
            counts = Counter(looks.values())
            self.twins = {at for at, look in looks.items() if counts[look] > 1}
        for at, name in self._names.items():
            if signs.are_ids and not job.parts[at].name:  # a bare number would be taken for a size
                self._names[at] = f"#{name}"
            elif at in self.twins:
                self._names[at] = f"{self._numbers[at]} {name}"

    def number(self, place: int) -> str:
        return number_at(self._layout, place, self._numbers)

    def size(self, place: int) -> str:
        return self._job.parts[self._layout.placements[place].part].size_text(self._job.unit)

    def _facts(self, index: int, with_bands: bool) -> list[str]:
        job, part = self._job, self._job.parts[index]
        if not (part.finished or part.match or (with_bands and any(part.edges))):
            return []
        facts = (
            f"finished {finished}" if (finished := part.finished_text(job.unit)) else "",
            one_line(job.place_in_set(index), LONGEST_NAME) if part.match else "",
            _bands(part) if with_bands else "",
        )
        return list(filter(None, facts))

    def lines(self, place: int, with_bands: bool) -> list[str]:
        """Return a part's words. Where the sheets have several parts in one place, each says on which it lies."""
        layout, size = self._layout, self.size(place)
        others = layout.parts_at(place) if layout.variants else {}
        if len(others) > MOST_NAMED:
            return [f"{len(others)} parts: see the key", size]
        if len(others) > 1:
            differ = with_bands or len({(self._job.parts[at].edges, is_rotated) for at, is_rotated, _ in others}) > 1
            said = [(at, one_line(on_sheets(sheets), LONGEST_NAME)) for (at, _, _), sheets in others.items()]
            return [*(f"{self._names[at]}: {', '.join([on, *self._facts(at, differ)])}" for at, on in said), size]
        index = layout.placements[place].part
        return [self._names[index], size, *self._facts(index, with_bands)]
