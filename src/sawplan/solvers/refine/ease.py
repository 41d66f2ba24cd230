"""How good a pattern is once its cost is settled: large leftovers, few passes and few turns."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from sawplan.solvers.packing import Packing
from sawplan.solvers.problem import Problem
from sawplan.solvers.refine.tuning import Tuning
from sawplan.solvers.tree import INNER, Pattern, TreeStrip

PATTERN_PASSES = 1.5  # a saw is set up once for identical sheets


class Division(NamedTuple):
    """A piece that is cut into slices."""

    passes: int
    leftover: int  # its area


def _division(sizes: list[int], room: int, across: int) -> Division:
    rest = room - sum(sizes)
    return Division(len(sizes) - (rest == 0), rest * across)


def _in_strip(problem: Problem, strip: TreeStrip, is_cross: bool, length: int, height: int) -> Iterator[Division]:
    widths = [problem.stack_width(stack, is_cross) for stack in strip]
    yield _division(widths, length, height)
    for stack, width in zip(strip, widths, strict=True):
        extents = [problem.extent(member, is_cross) for member in stack]
        yield _division([own for _, own in extents], height, width)
        for (size, rest), (own_width, own_height) in zip(stack, extents, strict=True):
            if size == INNER:
                yield from _in_strip(problem, rest, is_cross, width, own_height)
            elif own_width < width:
                yield _division([own_width], width, own_height)


def divisions(problem: Problem, pattern: Pattern) -> list[Division]:
    """The sheet's first."""
    length, height = problem.boards[pattern.board].frame(pattern.is_cross)
    heights = [problem.strip_height(strip, pattern.is_cross) for strip in pattern.strips]
    found = [_division(heights, height, length)]
    for strip, own in zip(pattern.strips, heights, strict=True):
        found += _in_strip(problem, strip, pattern.is_cross, length, own)
    return found


def ease_of(problem: Problem, pattern: Pattern, tuning: Tuning) -> float:
    """What the kernel maximises with this tuning."""
    own = divisions(problem, pattern)
    passes = sum(each.passes for each in own) + tuning.turn_cost * sum(each.passes > 0 for each in own[1:])
    worth = sum(float((each.leftover / problem.board_area) ** 1.5) for each in own)
    return round(tuning.top_worth * worth - tuning.pass_cost * passes, 7)


def total_ease(problem: Problem, packing: Packing, tuning: Tuning) -> float:
    sheets = sum(count * ease_of(problem, pattern, tuning) for pattern, count in packing.patterns.items())
    return sheets - PATTERN_PASSES * tuning.pass_cost * len(packing.patterns)
