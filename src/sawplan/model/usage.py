"""How much of the stock becomes parts."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from sawplan.model.parts import Part
from sawplan.model.stock import Stock


@dataclass
class Usage:
    """In ticks. Areas are of sheets and their parts, and runs are the lengths of bars and theirs."""

    part_area: int = 0
    sheet_area: int = 0
    part_run: int = 0
    bar_run: int = 0

    def add(self, stock: Stock, pieces: Iterable[Part], count: int = 1) -> None:
        if stock.is_bar:
            self.bar_run += count * stock.length
            self.part_run += count * sum([part.length for part in pieces])
        else:
            self.sheet_area += count * stock.area
            self.part_area += count * sum([part.area for part in pieces])

    @property
    def utilisation(self) -> float:
        """Of the whole, untrimmed sheets, or of the bars if there are no sheets: 0 to 1."""
        return self.part_area / self.sheet_area if self.sheet_area else self.part_run / (self.bar_run or 1)
