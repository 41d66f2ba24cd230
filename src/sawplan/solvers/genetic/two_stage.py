"""Parts into strips, strips onto sheets, then greedy reuse of what is left over."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random

from sawplan.solvers.budget import Budget
from sawplan.solvers.genetic.classes import classify
from sawplan.solvers.genetic.toolbox import Evolution, evolve
from sawplan.solvers.greedy import Heap
from sawplan.solvers.problem import Problem
from sawplan.solvers.tree import Pattern, TreeStrip

STAGE_1_SHARE = 0.4  # of the budget

BinPacker = Callable[[Sequence[int], int, Budget, Random], Evolution]


@dataclass(frozen=True)
class TwoStage:
    patterns: Counter[Pattern]
    strip_runs: dict[int, Evolution]  # stage 1, by strip height
    sheet_run: Evolution  # stage 2


def two_stage(
    problem: Problem,
    board: int,
    threshold: int,
    budget: Budget,
    rng: Random,
    packer: BinPacker = evolve,
    reuse: bool = True,
) -> TwoStage:
    """Cut all parts from any number of sheets of one board. Without `reuse`, class 3 gets new sheets only."""
    is_cross = problem.first_cuts[0]
    length, height = problem.boards[board].frame(is_cross)
    # A bin that is short of the sheet by the least rest cannot leave a shaving.
    end, top = problem.boards[board].least_rests(is_cross)
    classes = classify(problem, board, is_cross, threshold)

    strips: list[TreeStrip] = [((piece,),) for piece in classes.long]
    strip_runs: dict[int, Evolution] = {}
    stage_1 = budget.take(STAGE_1_SHARE * budget.moves_left)
    waiting = sum(map(len, classes.shared.values()))
    # Small groups first: they stop early and leave their share to the large ones.
    for side, pieces in sorted(classes.shared.items(), key=lambda group: len(group[1])):
        widths = [problem.width_of(piece, is_cross) for piece in pieces]
        run = strip_runs[side] = packer(
            widths, max(length - end, *widths), stage_1.take(stage_1.moves_left * len(pieces) / waiting), rng
        )
        strips += [tuple((pieces[item],) for item in items) for items in run.bins]
        waiting -= len(pieces)

    heights = [problem.strip_height(strip, is_cross) for strip in strips]
    sheet_run = packer(heights, max([height - top, *heights]), budget, rng)

    heap = Heap(problem, classes.rest, is_cross)
    if reuse:
        strips = [heap.fill_end(strip, board) for strip in strips]
    patterns: Counter[Pattern] = Counter()
    for items in sheet_run.bins:
        chosen = [strips[item] for item in items]
        patterns[heap.fill_top(chosen, board) if reuse else Pattern.of(board, is_cross, chosen)] += 1
    return TwoStage(patterns + heap.fill_new_sheets(board), strip_runs, sheet_run)
