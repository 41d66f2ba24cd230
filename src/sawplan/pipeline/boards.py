"""A material's stock as the solvers' boards, with and without their factory edges."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

from sawplan.model.fitting import edges_to_keep, may_keep_factory_edges
from sawplan.model.job import Job
from sawplan.model.parts import Material, Part
from sawplan.solvers.greedy import pack
from sawplan.solvers.problem import NO_SIZE, Board, Problem

KeptEdges = tuple[bool, bool]  # whether the length and the width stay untrimmed
KEPT_EDGES = ENDS, SIDES, BOTH = (True, False), (False, True), (True, True)
MOST_FIRST_CHOICES = 6


def owned_twins(job: Job, index: int) -> list[int]:
    """The counted rows that are the same sheet as this unlimited one, and no dearer."""
    bought = job.stock[index]
    rows = job.stock_for(bought.material) if bought.material and bought.quantity is None else []
    return [
        at
        for at in rows
        if (owned := job.stock[at]).quantity
        and (owned.length, owned.width, job.trims_of(owned)) == (bought.length, bought.width, job.trims_of(bought))
        and (job.price_of(owned) or 0) <= (job.price_of(bought) or 0)
    ]


def usable_stock(job: Job, material: Material) -> list[int]:
    """In books, one row stands for owned and bought sheets at one price, so that they can lie in one book."""
    rows = [index for index in job.stock_for(material) if job.stock[index].quantity != 0]
    twins = {
        at
        for index in (rows if job.book_heights[material] > 1 else ())
        for at in owned_twins(job, index)
        if job.weight_of(at, material) == job.weight_of(index, material) and not job.stock[at].is_offcut
    }
    return [index for index in rows if index not in twins]


def board_of(job: Job, index: int, cost: float = 1.0, untrimmed: KeptEdges = (False, False)) -> Board:
    """With one kerf added to each side."""
    stock = job.stock[index]
    length, width, right, top = stock.room(job.trims_of(stock).without(*untrimmed))
    size = (length + job.blade, width + job.blade) if min(length, width) > 0 else (0, 0)
    rules = job.rules_for(stock.material or Material())
    return Board(*size, stock.quantity, cost, rests=(rules.least_rest(right), rules.least_rest(top)))


def _untrimmed_boards(
    job: Job, problem: Problem, stock: Sequence[int], oversize: Mapping[int, Part]
) -> dict[tuple[KeptEdges, int], Board]:
    """Every way to keep a board's edges that some part needs, by those edges and that board. None is in stock yet."""
    found = {}
    for at, index in enumerate(stock):
        needs = {size: edges_to_keep(job, part, job.stock[index]) for size, part in oversize.items()}
        own = {edges: frozenset(size for size in needs if edges in needs[size]) for edges in KEPT_EDGES}
        for edges, sizes in own.items():
            # Two parts could need an axis each. No plan is made so, but a bound must allow for it.
            if sizes or (edges == BOTH and own[ENDS] and own[SIDES]):
                board = board_of(job, index, problem.boards[at].cost, edges)
                found[edges, at] = board._replace(quantity=0, for_sizes=sizes or frozenset([NO_SIZE]))
    return found


def _dealt(problem: Problem, untrimmed: Mapping[tuple[KeptEdges, int], Board], order: Sequence[int]) -> Problem:
    """With as few untrimmed sheets as hold their parts, from the boards in this order. They come out of the stock."""
    boards, dealt = list(problem.boards), dict(untrimmed)
    left = list(problem.demand)
    for at, edges in product(order, KEPT_EDGES):
        if board := dealt.get((edges, at)):
            demand = tuple(count if size in board.for_sizes else 0 for size, count in enumerate(left))
            offered = board._replace(quantity=boards[at].quantity, for_sizes=frozenset())
            patterns = pack(replace(problem, demand=demand, boards=(offered,))).patterns
            for size in (size for pattern in patterns.elements() for size in pattern.sizes()):
                left[size] -= 1
            if offered.quantity is not None:
                boards[at] = boards[at]._replace(quantity=offered.quantity - patterns.total())
            dealt[edges, at] = board._replace(quantity=patterns.total())
    return replace(problem, boards=(*boards, *dealt.values()))


def with_untrimmed(job: Job, problem: Problem, stock: list[int], parts: Sequence[Part]) -> tuple[Problem, list[int]]:
    """Add boards that keep their factory edges, for parts that no trimmed sheet holds, or too few do.

    `parts` has one of each size. Also returns each board's place in the job's stock.
    """
    oversize = {size: part for size, part in enumerate(parts) if may_keep_factory_edges(job, part)}
    wanting = problem
    if not all(map(job.needs_factory_edges, oversize.values())):
        wanting = replace(problem, demand=problem.without(pack(problem).patterns).demand)
        oversize = {size: part for size, part in oversize.items() if wanting.demand[size]}
    if not (untrimmed := _untrimmed_boards(job, problem, stock, oversize)):
        return problem, stock
    useful = sorted({at for _, at in untrimmed}, key=lambda at: (problem.boards[at].cost, at))
    orders = ([first, *(at for at in useful if at != first)] for first in useful[:MOST_FIRST_CHOICES])
    choices = [replace(_dealt(wanting, untrimmed, order), demand=problem.demand) for order in orders]
    best = min(choices, key=lambda choice: pack(choice).price) if len(choices) > 1 else choices[0]
    return best, [*stock, *(stock[at] for _, at in untrimmed)]
