"""A group's packing as the plan's sheets, and the way back."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, repeat
from math import inf
from typing import Literal

from sawplan.model.job import Job
from sawplan.model.plan import Piece, Sheet, Stack, Strip
from sawplan.pipeline.boards import owned_twins
from sawplan.pipeline.groups import Block, Group, lead_of
from sawplan.solvers import tree as solved
from sawplan.solvers.packing import Packing
from sawplan.solvers.problem import Problem
from sawplan.solvers.tree import INNER, Pattern


def _is_one_piece(stack: solved.TreeStack) -> bool:
    return len(stack) == 1 and not solved.lone_strip(stack)


def _in_saw_order(problem: Problem, pattern: Pattern) -> Pattern:
    """Largest first at every stage: equal fence settings follow each other, and waste falls last."""
    is_cross = pattern.is_cross

    def ordered(strip: solved.TreeStrip) -> solved.TreeStrip:
        if len(strip) == 1 and _is_one_piece(strip[0]):
            return strip
        stacks = []
        for stack in strip:
            if not _is_one_piece(stack):
                slices = [(size, ordered(rest) if size == INNER else rest) for size, rest in stack]
                stack = tuple(sorted(slices, key=lambda each: problem.extent(each, is_cross)[::-1], reverse=True))
            stacks.append(stack)
        stacks.sort(
            key=lambda own: (problem.stack_width(own, is_cross), [problem.height_of(each, is_cross) for each in own])
        )
        return tuple(reversed(stacks))

    strips = list(map(ordered, pattern.strips))
    strips.sort(key=lambda strip: (problem.strip_height(strip, is_cross), problem.strip_length(strip, is_cross)))
    return pattern._replace(strips=tuple(reversed(strips)))


def sheets_of(job: Job, group: Group, packing: Packing, earlier: Mapping[Pattern, Sequence[Sheet]]) -> Iterator[Sheet]:
    """Owned offcuts first, then the fullest sheets, so that the large offcut comes last.

    A pattern that `earlier` sheets have comes back as those very sheets.
    """
    problem = group.problem
    kept = {pattern: earlier[pattern][:count] for pattern, count in packing.patterns.items() if pattern in earlier}
    taken = Counter(piece.part for sheets in kept.values() for sheet in sheets for piece in sheet.pieces)
    queues: dict[int, Iterator[Block]] = {}

    def take(size: int, count: int) -> list[Block]:
        own = group.members[size]
        if len(own) == 1:
            return own * count
        if size not in queues:
            left = (lead_of(job, block).quantity - taken[block.lead.part] for block in own)
            queues[size] = chain.from_iterable(map(repeat, own, left))
        return list(islice(queues[size], count))

    for pattern in sorted(packing.patterns, key=lambda p: (bool(problem.boards[p.board].cost), -problem.fill(p))):
        yield from (same := kept.get(pattern, ()))
        count = packing.patterns[pattern] - len(same)
        pattern = _in_saw_order(problem, pattern)
        first_cut: Literal["rip", "cross"] = "cross" if pattern.is_cross else "rip"
        # Each place takes its parts for all copies at once, which keeps copies alike where parts share a size.
        places = [take(size, count) for size in pattern.sizes()]
        for blocks, copies in Counter(zip(*places, strict=True)).items():
            strips = strips_of(job, problem, group.step, pattern, iter(blocks))
            yield from repeat(Sheet(group.stock[pattern.board], group.material, first_cut, strips, group.batch), copies)


def strips_of(job: Job, problem: Problem, step: int, pattern: Pattern, blocks: Iterator[Block]) -> tuple[Strip, ...]:
    """`blocks` fill the pattern's places in order. `step` is the problem's unit, in ticks."""
    is_cross = pattern.is_cross

    def size(units: int) -> int:
        """Without allowances, a strip or stack is as large as what it holds."""
        return units * step - job.blade if problem.has_allowances else 0

    def slices(member: solved.Slice) -> list[Piece | Strip]:
        """A matched set runs along the sheet's length: as a stack does after a cross cut, and a strip after a rip."""
        index, rest = member  # of a piece, `rest` is whether it is turned
        if index == INNER:
            return [Strip(stacks_of(rest), size(problem.height_of(member, is_cross)))]
        block = next(blocks)
        if len(block) == 1:
            return [Piece(block.lead.part, not block.lead.is_rotated) if rest else block.lead]
        if is_cross:
            return list(block)
        return [Strip(tuple(Stack((piece,)) for piece in block), size(problem.height_of(member, is_cross)))]

    def stacks_of(strip: solved.TreeStrip) -> tuple[Stack, ...]:
        stacks: list[Stack] = []
        for stack in strip:
            own = slices(stack[0]) if len(stack) == 1 else [each for member in stack for each in slices(member)]
            if len(own) == 1 and isinstance(own[0], Strip):
                stacks += own[0].stacks
            else:
                width = size(problem.stack_width(stack, is_cross)) if problem.has_allowances else 0
                stacks.append(Stack(tuple(own), width))
        return tuple(stacks)

    heights = problem.strip_heights(pattern) if problem.has_allowances else [0] * len(pattern.strips)
    return tuple(Strip(stacks_of(strip), size(height)) for strip, height in zip(pattern.strips, heights, strict=True))


def solved_strips(sheet: Sheet, leaf: Callable[[Piece], solved.TreePiece | None]) -> list[list[list[solved.Slice]]]:
    """`leaf` is called for each piece in order. It gives None for a set's later parts, as the first stands for all."""

    def stacks(strip: Strip) -> list[list[solved.Slice]]:
        slices = ([leaf(n) if isinstance(n, Piece) else (INNER, stacks(n)) for n in own.pieces] for own in strip.stacks)
        return [list(filter(None, own)) for own in slices]

    return list(map(stacks, sheet.strips))


def patterns_in(job: Job, group: Group, sheets: Iterable[Sheet]) -> dict[Pattern, list[Sheet]]:
    """The group's own sheets by their patterns. One that its solvers could not have made is left out."""
    problem = group.problem
    leads = {block.lead.part: (size, block.lead) for size, own in enumerate(group.members) for block in own}

    def leaf(piece: Piece) -> solved.TreePiece | None:
        if piece.part not in leads:
            return None
        size, lying = leads[piece.part]
        return size, piece != lying and len(problem.pieces_of(size)) > 1

    found: dict[Pattern, list[Sheet]] = {}
    left = [inf if board.quantity is None else board.quantity for board in problem.boards]
    for sheet, count in Counter(sheets).items():
        strips = solved_strips(sheet, leaf)
        for board, index in enumerate(group.stock):
            pattern = Pattern.of(board, sheet.first_cut == "cross", strips)
            if stands_for(job, group, index, sheet.stock) and left[board] >= count and problem.admits(pattern):
                found.setdefault(pattern, []).extend([sheet] * count)
                left[board] -= count
                break
    return found


def stands_for(job: Job, group: Group, index: int, other: int) -> bool:
    """Whether the group's row of stock is this other one, or takes its place in books."""
    return index == other or (other not in group.stock and other in owned_twins(job, index))
