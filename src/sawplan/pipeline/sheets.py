"""A group's packing as the plan's sheets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, repeat
from typing import Literal

from sawplan.model.job import Job
from sawplan.model.plan import Piece, Sheet, Stack, Strip
from sawplan.pipeline.groups import Block, Group
from sawplan.solvers import tree as solved
from sawplan.solvers.packing import Packing
from sawplan.solvers.problem import Problem
from sawplan.solvers.tree import INNER, Pattern


def _in_saw_order(problem: Problem, pattern: Pattern) -> Pattern:
    """Largest first at every stage: equal fence settings follow each other, and waste falls last."""
    is_cross = pattern.is_cross

    def ordered(strip: solved.Strip) -> solved.Strip:
        if len(strip) == 1 == len(strip[0]) and strip[0][0][0] != INNER:
            return strip
        stacks = []
        for stack in strip:
            slices = [(size, ordered(rest) if size == INNER else rest) for size, rest in stack]
            stacks.append(tuple(sorted(slices, key=lambda each: problem.extent(each, is_cross)[::-1], reverse=True)))
        stacks.sort(
            key=lambda own: (problem.stack_width(own, is_cross), [problem.extent(each, is_cross)[1] for each in own])
        )
        return tuple(reversed(stacks))

    strips = list(map(ordered, pattern.strips))
    strips.sort(key=lambda strip: (problem.strip_height(strip, is_cross), problem.strip_length(strip, is_cross)))
    return pattern._replace(strips=tuple(reversed(strips)))


def sheets_of(job: Job, group: Group, packing: Packing) -> Iterator[Sheet]:
    """Owned offcuts first, then the fullest sheets, so that the large offcut comes last."""
    problem = group.problem
    queues = [
        chain.from_iterable(repeat(block, job.parts[block[0].part].quantity) for block in own) for own in group.members
    ]
    for pattern in sorted(packing.patterns, key=lambda p: (bool(problem.boards[p.board].cost), -problem.fill(p))):
        count = packing.patterns[pattern]
        pattern = _in_saw_order(problem, pattern)
        # Each place takes its parts for all copies at once, which keeps copies alike where parts share a size.
        places = [list(islice(queues[size], count)) for size in pattern.sizes()]
        for blocks, copies in Counter(zip(*places, strict=True)).items():
            yield from repeat(_sheet(job, group, pattern, iter(blocks)), copies)


def _sheet(job: Job, group: Group, pattern: Pattern, blocks: Iterator[Block]) -> Sheet:
    problem, is_cross = group.problem, pattern.is_cross

    def size(units: int) -> int:
        """Without allowances, a strip or stack is as large as what it holds."""
        return units * group.step - job.kerf if problem.has_allowances else 0

    def slices(member: solved.Slice) -> list[Piece | Strip]:
        """A matched set runs along the sheet's length: as a stack does after a cross cut, and a strip after a rip."""
        if member[0] == INNER:
            return [Strip(stacks_of(member[1]), size(problem.extent(member, is_cross)[1]))]
        block = next(blocks)
        if len(block) == 1:
            return [Piece(block[0].part, not block[0].is_rotated) if member[1] else block[0]]
        if is_cross:
            return list(block)
        return [Strip(tuple(Stack((piece,)) for piece in block), size(problem.extent(member, is_cross)[1]))]

    def stacks_of(strip: solved.Strip) -> tuple[Stack, ...]:
        stacks: list[Stack] = []
        for stack in strip:
            own = [each for member in stack for each in slices(member)]
            if len(own) == 1 and isinstance(own[0], Strip):
                stacks += own[0].stacks
            else:
                stacks.append(Stack(tuple(own), size(problem.stack_width(stack, is_cross))))
        return tuple(stacks)

    first_cut: Literal["rip", "cross"] = "cross" if is_cross else "rip"
    heights = problem.strip_heights(pattern) if problem.has_allowances else [0] * len(pattern.strips)
    strips = tuple(Strip(stacks_of(strip), size(height)) for strip, height in zip(pattern.strips, heights, strict=True))
    return Sheet(group.stock[pattern.board], group.material, first_cut, strips, group.batch)
