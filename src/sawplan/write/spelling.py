"""Numbers as text. Drawings repeat their coordinates, and spelling them is most of the work."""

from __future__ import annotations

from collections.abc import Callable

MOST_KEPT = 100_000


class Spellings(dict[float, str]):
    """`spellings[number]` spells each number once."""

    def __init__(self, spell: Callable[[float], str]) -> None:
        self._spell = spell

    def __missing__(self, number: float) -> str:
        if len(self) > MOST_KEPT:
            self.clear()
        text = self[number] = self._spell(number)
        return text
