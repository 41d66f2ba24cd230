"""The least waste and the recut trim. Both forbid near fits, so a strip or stack may be cut larger than it holds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple


class Stretch(NamedTuple):
    """What the slices of a stack, or of a deeper piece, take of it."""

    size: int
    is_single: bool  # one slice: if that fills the piece, it does not go back on the saw


def may_be_left(gap: int, least: int) -> bool:
    return gap == 0 or gap >= least


class Allowances(NamedTuple):
    least_gap: int = 0
    recut: int = 0

    def suit(self, span: Stretch, room: int) -> bool:
        return (span.is_single and span.size == room) or may_be_left(room - self.recut - span.size, self.least_gap)

    def least_room(self, spans: Sequence[Stretch], least: int = 0) -> int:
        """That pieces with these spans can share."""
        longest = max(span.size for span in spans)
        for room in (longest, longest + self.recut):
            if room >= least and all(self.suit(span, room) for span in spans):
                return room
        return max(least, longest + self.recut + self.least_gap)
