"""How a pattern is shown on a page: at which standard scale, and with how much room round it. Lengths are points."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from sawplan.layout.geometry import Layout
from sawplan.model.lengths import Unit
from sawplan.model.settings import Paper
from sawplan.write.drawing.callouts import CAD_MARGIN
from sawplan.write.drawing.paging import FULL_SIZE, PAPERS, POINTS_PER_MM
from sawplan.write.drawing.pattern import BAR_WORDS

METRIC_SCALES = (1, 2, 5, 10, 20, 25, 50, 100, 200, 500)
INCH_SCALES = (1, 2, 4, 8, 12, 16, 24, 32, 48, 96, 192, 384)
BORDER, TITLE_HEIGHT = 18.0, 32.0
AROUND = CAD_MARGIN + 14  # The cuts' numbers and one row of dimensions lie on each side of a sheet.
CAPTION_HEIGHT, ABOVE_KEY = 36.0, 5.0
LEAST_KEY_HEIGHT, MOST_KEY_HEIGHT, LEAST_KEY_WIDTH = 50.0, 100.0, 380.0


class View(NamedTuple):
    """A pattern at 1:`ratio`. The rest is the room that it takes, from its sheet's upper left corner."""

    ratio: int
    width: float
    above: float
    key_top: float
    key_height: float

    @property
    def scale(self) -> float:
        """Return the points in a tick."""
        return FULL_SIZE / self.ratio

    @property
    def bottom(self) -> float:
        return self.key_top + self.key_height


def scales_for(unit: Unit) -> tuple[int, ...]:
    return INCH_SCALES if unit == "in" else METRIC_SCALES


def page_size(paper: Paper) -> tuple[float, float]:
    """Return the size of the page as it lies on its long side."""
    short, long = PAPERS[paper]
    return long * POINTS_PER_MM, short * POINTS_PER_MM


def free_size(paper: Paper) -> tuple[float, float]:
    """Return what the border and the title block leave of a page."""
    width, height = page_size(paper)
    return width - 2 * BORDER, height - 2 * BORDER - TITLE_HEIGHT


@lru_cache(maxsize=2**10)
def _view(size: tuple[int, int], is_bar: bool, unit: Unit, paper: Paper) -> View:
    free_width, free_height = free_size(paper)
    above = AROUND + (BAR_WORDS if is_bar else 0)
    for ratio in scales_for(unit):
        length, height = (side * FULL_SIZE / ratio for side in size)
        key_height = min(MOST_KEY_HEIGHT, free_height - above - height - AROUND)
        if length + 2 * AROUND <= free_width and key_height >= LEAST_KEY_HEIGHT:
            break
    return View(ratio, max(length, LEAST_KEY_WIDTH), above, height + AROUND + ABOVE_KEY, key_height - ABOVE_KEY)


def view_of(layout: Layout, unit: Unit, paper: Paper) -> View:
    """Choose the largest standard scale at which the sheet fits the page, with its dimensions and a key."""
    return _view(layout.outline.size, layout.sheet.material.is_bar, unit, paper)
