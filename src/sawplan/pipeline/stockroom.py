"""Limited stock: shared between the batches of one material, and used before the same sheet is bought."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil

from sawplan.model.job import Job
from sawplan.model.plan import Sheet
from sawplan.pipeline.boards import owned_twins
from sawplan.pipeline.groups import Group
from sawplan.solvers.greedy import pack
from sawplan.solvers.packing import Packing
from sawplan.solvers.problem import Problem
from sawplan.solvers.tree import Pattern, boards_used


def _take(spare: Counter[int], group: Group, patterns: Mapping[Pattern, int]) -> None:
    for board, count in boards_used(patterns).items():
        spare[group.stock[board]] -= count


def _spare(job: Job, groups: Sequence[Group], packings: Sequence[Packing]) -> Counter[int]:
    spare = Counter({index: stock.quantity or 0 for index, stock in enumerate(job.stock)})
    for group, packing in zip(groups, packings, strict=True):
        _take(spare, group, packing.patterns)
    return spare


def _allowed(job: Job, group: Group, packing: Packing, extra: Mapping[int, int]) -> Problem:
    """With `extra` sheets of each row of stock. An untrimmed board comes first, but gets no more than it needs."""
    used, left = boards_used(packing.patterns), dict(extra)
    quantities = [board.quantity for board in group.problem.boards]
    for at in reversed(range(len(quantities))):
        index, board = group.stock[at], group.problem.boards[at]
        if job.stock[index].quantity is not None:
            more = min(left[index], (board.quantity or 0) - used[at]) if board.for_sizes else left[index]
            quantities[at] = used[at] + more
            left[index] -= more
    return group.problem.with_quantities(quantities)


def cut_what_is_left(job: Job, groups: Sequence[Group], packings: Sequence[Packing]) -> list[Packing]:
    """Group by group, cut uncut parts greedily from the stock that nobody uses."""
    spare = _spare(job, groups, packings)
    result = []
    for group, packing in zip(groups, packings, strict=True):
        if packing.uncut_area:
            added = pack(_allowed(job, group, packing, spare).without(packing.patterns)).patterns
            _take(spare, group, added)
            packing = Packing.of(group.problem, packing.patterns + added)
        result.append(packing)
    return result


def deal(job: Job, groups: Sequence[Group], packings: Sequence[Packing]) -> list[Problem]:
    """Each group's problem with what it uses now plus a share of the spare stock, first for those that are short."""
    if all(stock.quantity is None for stock in job.stock):
        return [group.problem for group in groups]
    spare = _spare(job, groups, packings)
    rivals = Counter(index for group in groups for index in set(group.stock))
    problems: dict[int, Problem] = {}
    for at in sorted(range(len(groups)), key=lambda at: -packings[at].uncut_area):
        group, packing, extra = groups[at], packings[at], {}
        for index, board in dict(zip(group.stock, group.problem.boards, strict=True)).items():
            wanted = max(ceil(spare[index] / rivals[index]), ceil(2 * packing.uncut_area / board.area))
            extra[index] = max(0, min(spare[index], wanted))
            spare[index] -= extra[index]
            rivals[index] -= 1
        problems[at] = _allowed(job, group, packing, extra)
    return [problems[at] for at in range(len(groups))]


def owned_first(job: Job, sheets: Sequence[Sheet]) -> tuple[Sheet, ...]:
    """At one price the solvers take either row, but no shop buys a sheet that it has."""
    used = Counter(sheet.stock for sheet in sheets)
    twins = {index: owned_twins(job, index) for index in used}
    result = []
    for sheet in sheets:
        at = next((at for at in twins[sheet.stock] if used[at] < (job.stock[at].quantity or 0)), None)
        if at is not None:
            used[at] += 1
        result.append(sheet if at is None else replace(sheet, stock=at))
    return tuple(result)
