"""How far a job has come, and what it lacks."""

from __future__ import annotations

from typing import NamedTuple

from sawplan.model.errors import counted


class Owed(NamedTuple):
    """The pieces that a job requires and that its plan does not have, by the reason."""

    without_stock: int = 0
    without_bar_length: int = 0

    @property
    def total(self) -> int:
        return self.without_stock + self.without_bar_length

    @property
    def text(self) -> str:
        """Say what is owed and why, as in "18 parts with no bar length"."""
        return " and ".join(f"{counted(count, 'part')} with {reason}" for reason, count in self._by_reason.items())

    @property
    def _by_reason(self) -> dict[str, int]:
        pieces = {"no stock": self.without_stock, "no bar length": self.without_bar_length}
        return {reason: count for reason, count in pieces.items() if count}

    @property
    def reasons(self) -> list[str]:
        return [f"{reason} for {counted(count, 'part')}" for reason, count in self._by_reason.items()]


class Account(NamedTuple):
    """A job's pieces. Each that is required is cut, planned or owed. A recut is required, and a spare is not."""

    cut: int
    planned: int
    owed: Owed

    @property
    def required(self) -> int:
        return self.cut + self.planned + self.owed.total


class Shortfall(NamedTuple):
    """The uncut sheets of a plan that its shop does not have today, by their numbers.

    Those `to_buy` are on the purchase list. The `missing` ones were counted on and are gone, so they cannot be cut.
    A sheet that is missing and can be ordered is among both.
    """

    to_buy: tuple[int, ...] = ()
    missing: tuple[int, ...] = ()
