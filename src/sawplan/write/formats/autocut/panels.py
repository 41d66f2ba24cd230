"""Patterns as AutoCUT's trees of panels. Their strips run from edge to edge, and their waste keeps the far trim."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from sawplan.layout.geometry import Layout, Rect, Region
from sawplan.model.job import Job
from sawplan.model.lengths import decimal
from sawplan.model.parts import Part
from sawplan.write.formats.saw_files import parts_made
from sawplan.write.text import inert, one_line


def millimetres(length: int) -> str:
    return decimal(length, "mm")


def plain(text: str) -> str:
    """For a CSV file whose reader may know no quotation marks."""
    return inert(re.sub('[,"]', " ", one_line(text)).strip())


@dataclass
class Panel:
    """The sheet, or a piece of it. It is a part if it has a `place`, and else cut up, or spare."""

    rect: Rect
    is_rip: bool = False  # the cuts that part its children
    side: int = 0  # the trim before its first child
    children: list[Panel] = field(default_factory=list)
    place: int | None = None  # in the layout's placements
    uid: int | None = None  # of a part, or of the first that has its size

    @property
    def is_spare(self) -> bool:
        return self.place is None and not self.children

    @property
    def shape(self) -> object:
        """Equal for panels that are cut alike."""
        return self.rect.size, self.uid, [child.shape for child in self.children]

    @property
    def groups(self) -> list[list[Panel]]:
        """Its children, in runs of equal ones."""
        return [list(run) for _, run in groupby(self.children, key=lambda child: child.shape)]

    def walk(self) -> Iterator[Panel]:
        yield self
        for child in self.children:
            yield from child.walk()


class Project:
    """The patterns of one material in one batch."""

    def __init__(self, job: Job, layouts: Sequence[Layout]) -> None:
        self.job, self.layouts, self.material = job, layouts, layouts[0].sheet.material
        self.name = self.material.name or "unnamed"
        self.thickness = millimetres(job.thickness_of(self.material) or 0)
        self.made = parts_made(layouts)
        self.uids = {index: uid for uid, index in enumerate(self.made)}
        firsts: dict[object, int] = {}
        self.parents = {
            index: firsts.setdefault(self.size_of(job.parts[index]), self.uids[index]) for index in self.made
        }
        self.trees = list(map(self._tree, layouts))
        self.spares: Counter[tuple[int, int]] = Counter()
        for layout, tree in zip(layouts, self.trees, strict=True):
            for panel in filter(lambda each: each.is_spare, tree.walk()):
                self.spares[panel.rect.x_length, panel.rect.y_length] += layout.num_sheets

    def size_of(self, part: Part) -> tuple[int, int, bool]:
        """Along the sheet's length and width, and whether it may turn."""
        grain = self.job.grain_of(part)
        return (part.width, part.length, False) if grain == "width" else (part.length, part.width, grain == "none")

    def is_turned(self, index: int, rect: Rect) -> bool:
        return rect.size != self.size_of(self.job.parts[index])[:2]

    def _tree(self, layout: Layout) -> Panel:
        sheet = Panel(layout.outline, layout.sheet.first_cut == "rip")
        path = [sheet]
        for region in (each for each in layout.regions if not each.is_leftover):
            del path[region.stage :]
            if region.stage == 1:
                path.append(self._add(sheet, sheet.rect.between(sheet.is_rip, *region.rect.across(sheet.is_rip))))
                if region.placement is None:
                    continue
                region = Region(2, not region.is_rip, region.rect, region.placement)  # a part that fills its strip
            path.append(panel := self._add(path[-1], region.rect))
            if region.placement is not None:
                panel.place, panel.uid = region.placement, self.parents[layout.placements[region.placement].part]
        for panel in [each for each in sheet.walk() if each.children]:
            low, high = (
                panel.children[-1].rect.across(panel.is_rip)[1] + self.job.blade,
                panel.rect.across(panel.is_rip)[1],
            )
            if high - low > self.job.blade:  # what is thinner is left out
                panel.children.append(Panel(panel.rect.between(panel.is_rip, low, high)))
        return sheet

    @staticmethod
    def _add(outer: Panel, rect: Rect) -> Panel:
        if not outer.children:
            outer.side = rect.across(outer.is_rip)[0] - outer.rect.across(outer.is_rip)[0]
        outer.children.append(Panel(rect, not outer.is_rip))
        return outer.children[-1]
