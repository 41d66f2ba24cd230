"""Taking parts off a pattern that was made without regard to the allowances, until it keeps to them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping

from sawplan.solvers.problem import Problem
from sawplan.solvers.tree import Pattern, TreeStrip, sizes_in


def _area(problem: Problem, strip: TreeStrip) -> int:
    return sum(map(problem.areas.__getitem__, sizes_in([strip])))


def _less_a_stack(strip: TreeStrip) -> Iterator[TreeStrip]:
    for stack in dict.fromkeys(strip):
        at = strip.index(stack)
        yield strip[:at] + strip[at + 1 :]


def mended_strip(problem: Problem, strip: TreeStrip, board: int, is_cross: bool) -> TreeStrip:
    while strip and not problem.strip_fits(strip, problem.boards[board], is_cross):
        shorter = sorted(_less_a_stack(strip), key=lambda own: -_area(problem, own))
        fitting = (own for own in shorter if own and problem.strip_fits(own, problem.boards[board], is_cross))
        strip = next(fitting, shorter[0])
    return strip


def mended(problem: Problem, pattern: Pattern) -> Pattern:
    """It may end up empty."""
    board, is_cross = pattern.board, pattern.is_cross
    while problem.has_allowances and not problem.fits(pattern):
        strips = [own for strip in pattern.strips if (own := mended_strip(problem, strip, board, is_cross))]
        strips.sort(key=lambda strip: _area(problem, strip))
        choices = [Pattern.of(board, is_cross, strips)]
        for strip in dict.fromkeys(strips):
            at = strips.index(strip)
            choices += (
                Pattern.of(board, is_cross, [*strips[:at], own, *strips[at + 1 :]]) for own in _less_a_stack(strip)
            )
        choices.append(without_poorest := Pattern.of(board, is_cross, strips[1:]))
        choices.sort(key=problem.fill, reverse=True)
        pattern = next(filter(problem.fits, choices), without_poorest)
    return pattern


def all_mended(problem: Problem, patterns: Mapping[Pattern, int]) -> Counter[Pattern]:
    found: Counter[Pattern] = Counter()
    for pattern, count in patterns.items():
        if (own := mended(problem, pattern)).strips:
            found[own] += count
    return found
