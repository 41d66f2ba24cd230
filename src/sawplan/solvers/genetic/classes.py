"""The paper's three classes of parts."""

from __future__ import annotations

import heapq
from dataclasses import dataclass

from sawplan.solvers.problem import Problem
from sawplan.solvers.tree import TreePiece


@dataclass(frozen=True)
class Classes:
    shared: dict[int, list[TreePiece]]  # class 1, by the shared side: the height of their strips
    long: list[TreePiece]  # class 2, each a strip by itself
    rest: list[int]  # class 3, as a demand per size


def classify(problem: Problem, board: int, is_cross: bool, threshold: int) -> Classes:
    """A part that shares both its sides joins the larger group."""
    height = problem.boards[board].across(is_cross)
    left = list(problem.demand)
    by_height: dict[int, list[TreePiece]] = {}
    for size, count in enumerate(left):
        for piece in problem.ways(size, problem.boards[board], is_cross) if count else ():
            by_height.setdefault(problem.height_of(piece, is_cross), []).append(piece)

    def members(side: int) -> int:
        return sum(left[size] for size, _ in by_height[side])

    shared: dict[int, list[TreePiece]] = {}
    queue = sorted((-members(side), side) for side in by_height)
    while queue:
        counted, side = heapq.heappop(queue)
        if -counted < threshold:
            break
        if members(side) < -counted:  # a larger group took some
            heapq.heappush(queue, (-members(side), side))
            continue
        shared[side] = [(size, turned) for size, turned in by_height[side] for _ in range(left[size])]
        for size, _ in by_height[side]:
            left[size] = 0

    long: list[TreePiece] = []
    for pieces in by_height.values():
        for size, turned in pieces:
            if problem.width_of((size, turned), is_cross) > height:
                long += [(size, turned)] * left[size]
                left[size] = 0
    return Classes(shared, long, left)
