"""The best mix of whole sheets among the known patterns. With several sizes in stock, a dive often misses it."""

from __future__ import annotations

from collections import Counter

import numpy as np

from sawplan.solvers.budget import MOVES_PER_SECOND, Budget
from sawplan.solvers.greedy import downsize, pack
from sawplan.solvers.linear import new_highs, run
from sawplan.solvers.packing import Packing
from sawplan.solvers.patterns.dive import copies_within
from sawplan.solvers.patterns.master import Master
from sawplan.solvers.tree import Pattern

MOST_PATTERNS = 250  # those that the linear programme thinks most of
MOST_SIZES = 60
MOST_NODES = 300
MOVES_PER_NODE = 2000


def whole_mix(master: Master, budget: Budget) -> Packing | None:
    import highspy

    problem = master.problem
    if len(problem.sizes) > MOST_SIZES or budget.is_over:
        return None
    master.ask(problem)
    master.solve(budget)
    values, sheet_costs = master.prices()
    patterns = sorted(master.patterns, key=lambda p: sheet_costs[p.board] - master.worth(p, values))[:MOST_PATTERNS]
    highs = new_highs(mip_max_nodes=min(MOST_NODES, 1 + int(budget.moves_left / MOVES_PER_NODE)), mip_rel_gap=0.0)
    if budget.is_timed:
        highs.setOptionValue("time_limit", budget.moves_left / MOVES_PER_SECOND)
    for count in problem.demand:
        highs.addRow(count, np.inf, 0, [], [])
    for board in problem.boards:
        highs.addRow(0, np.inf if board.quantity is None else board.quantity, 0, [], [])
    for column, pattern in enumerate(patterns):
        entries = {**Counter(pattern.sizes()), len(problem.sizes) + pattern.board: 1}
        highs.addCol(problem.boards[pattern.board].cost, 0, np.inf, len(entries), list(entries), list(entries.values()))
        highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    run(highs)
    budget.spend(MOVES_PER_NODE * max(1, highs.getInfo().mip_node_count))
    if not (solution := highs.getSolution()).value_valid:
        return None
    fixed: Counter[Pattern] = Counter()
    for pattern, count in sorted(zip(patterns, solution.col_value, strict=True), key=lambda pair: -pair[1]):
        if round(count) > 0:
            fixed += copies_within(pattern, round(count), problem.without(fixed))
    return Packing.of(problem, downsize(problem, fixed + pack(problem.without(fixed)).patterns))
