"""Pieces between their sheets and the tray."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from sawplan.model.job import Job
from sawplan.model.plan import Sheet
from sawplan.pipeline.arranging import blocks_on, without
from sawplan.pipeline.groups import Block


def move_to_tray(
    job: Job, sheets: dict[int, Sheet], tray: Counter[int], number: int, goes: Callable[[int, Block], bool]
) -> None:
    """Move some blocks of a sheet to the tray, by their places and themselves. An empty sheet is dropped."""
    if places := [place for place, block in enumerate(blocks_on(job, sheets[number])) if goes(place, block)]:
        left, blocks = without(job, sheets.pop(number), places)
        sheets |= {number: left} if left else {}
        tray.update(piece.part for block in blocks for piece in block)
