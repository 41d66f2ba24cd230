"""Sharing limited stock between the batches of one material."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import ceil

from sawplan.model.job import Job
from sawplan.pipeline.groups import Group
from sawplan.solvers.greedy import pack
from sawplan.solvers.problem import Packing, Problem, boards_used


def _spare(job: Job, groups: Sequence[Group], packings: Sequence[Packing]) -> Counter[int]:
    spare = Counter({index: stock.quantity or 0 for index, stock in enumerate(job.stock)})
    for group, packing in zip(groups, packings, strict=True):
        spare.subtract({group.stock[board]: count for board, count in boards_used(packing.patterns).items()})
    return spare


def _allowed(group: Group, packing: Packing, extra: Sequence[int]) -> Problem:
    used = boards_used(packing.patterns)
    boards = enumerate(group.problem.boards)
    return group.problem.with_quantities([None if b.quantity is None else used[at] + extra[at] for at, b in boards])


def cut_what_is_left(job: Job, groups: Sequence[Group], packings: Sequence[Packing]) -> list[Packing]:
    """Group by group, cut uncut parts greedily from the stock that nobody uses."""
    spare = _spare(job, groups, packings)
    result = []
    for group, packing in zip(groups, packings, strict=True):
        if packing.uncut_area:
            allowed = _allowed(group, packing, [spare[index] for index in group.stock])
            added = pack(allowed.without(packing.patterns)).patterns
            spare.subtract({group.stock[board]: count for board, count in boards_used(added).items()})
            packing = Packing.of(group.problem, packing.patterns + added)
        result.append(packing)
    return result


def deal(job: Job, groups: Sequence[Group], packings: Sequence[Packing]) -> list[Problem]:
    """Each group's problem with what it uses now plus a share of the spare stock, first for those that are short."""
    if all(stock.quantity is None for stock in job.stock):
        return [group.problem for group in groups]
    spare = _spare(job, groups, packings)
    rivals = Counter(index for group in groups for index in group.stock)
    problems: dict[int, Problem] = {}
    for at in sorted(range(len(groups)), key=lambda at: -packings[at].uncut_area):
        group, packing, extra = groups[at], packings[at], []
        for index, board in zip(group.stock, group.problem.boards, strict=True):
            wanted = max(ceil(spare[index] / rivals[index]), ceil(2 * packing.uncut_area / board.area))
            extra.append(max(0, min(spare[index], wanted)))
            spare[index] -= extra[-1]
            rivals[index] -= 1
        problems[at] = _allowed(group, packing, extra)
    return [problems[at] for at in range(len(groups))]
