"""What is taken on a drawing, so that no mark is put over another."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable

from sawplan.write.drawing.shapes import Area, Point

FEW = 80  # so many areas are looked through faster than they are sorted into cells
CELL = 48  # points


def _cells(area: Area) -> list[tuple[int, int]]:
    x1, y1, x2, y2 = (int(side) // CELL for side in area)
    return [(x, y) for y in range(y1, y2 + 1) for x in range(x1, x2 + 1)]


class Points:
    """A fixed set of points, to tell quickly whether an area has one inside."""

    def __init__(self, points: Iterable[Point]) -> None:
        self._points = sorted(points)
        self._xs = [x for x, _ in self._points]

    def is_free(self, area: Area) -> bool:
        left, top, right, bottom = area
        for _, y in self._points[bisect_right(self._xs, left) : bisect_left(self._xs, right)]:
            if top < y < bottom:
                return False
        return True


class Space:
    def __init__(self, taken: Iterable[Area] = ()) -> None:
        self._unsorted = list(taken)
        self._cells: dict[tuple[int, int], list[Area]] = {}

    def take(self, area: Area) -> None:
        self._unsorted.append(area)

    def _near(self, area: Area) -> list[Area]:
        for other in self._unsorted:
            for cell in _cells(other):
                self._cells.setdefault(cell, []).append(other)
        self._unsorted = []
        return [other for cell in _cells(area) for other in self._cells.get(cell, ())]

    def is_free(self, area: Area) -> bool:
        left, top, right, bottom = area
        for x1, y1, x2, y2 in self._near(area) if self._cells or len(self._unsorted) > FEW else self._unsorted:
            if x1 < right and left < x2 and y1 < bottom and top < y2:
                return False
        return True

    def claim(self, area: Area) -> bool:
        """Takes it, if it is free."""
        if is_free := self.is_free(area):
            self._unsorted.append(area)
        return is_free
