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
    height = problem.boards[board].frame(is_cross)[1]
    left = list(problem.demand)
    by_height: dict[int, list[TreePiece]] = {}
    for size, count in enumerate(left):
        for piece in problem.ways(size, problem.boards[board], is_cross) if count else ():
            by_height.setdefault(problem.extent(piece, is_cross)[1], []).append(piece)

    def members(side: int) -> int:
        return sum(left[size] for size, _ in by_height[side])

    shared: dict[int, list[TreePiece]] = {}
    queue = sorted((-members(side), side) for side in by_height)
    while queue and -queue[0][0] >= threshold:
        counted, side = heapq.heappop(queue)
        if members(side) < -counted:  # a larger group took some
            heapq.heappush(queue, (-members(side), side))
            continue
        shared[side] = [piece for piece in by_height[side] for _ in range(left[piece[0]])]
        for size, _ in by_height[side]:
            left[size] = 0

    long: list[TreePiece] = []
    for pieces in by_height.values():
        for piece in pieces:
            if problem.extent(piece, is_cross)[0] > height:
                long += [piece] * left[piece[0]]
                left[piece[0]] = 0
    return Classes(shared, long, left)
