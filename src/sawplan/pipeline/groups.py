"""The border between the model and the solvers: a job becomes problems, their packings become sheets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from math import gcd

from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.plan import Piece
from sawplan.model.rules import Rules
from sawplan.solvers.greedy import pack
from sawplan.solvers.problem import NO_LIMIT, Board, Problem, Size

Block = tuple[Piece, ...]  # what the solvers see as one piece: a part, or a matched set

FIRST_CUTS = {"any": (False, True), "rip": (False,), "cross": (True,)}
WITH_SETS = 10  # the most freedom: it leaves two of the nine stages for the cuts within a set
NOMINAL_COST = 1e-3  # of an unlimited free sheet, against the cheapest bought area: still use as few as possible


@dataclass(frozen=True)
class Group:
    """The parts of one material in one batch."""

    material: Material
    batch: int
    problem: Problem
    members: list[list[Block]]  # per size, as they lie when the size is not turned
    stock: list[int]  # per board, its place in the job's stock


def freedom_of(rules: Rules) -> int:
    """Two levels for each stage beyond the second, of which a trimming cut gives one."""
    return 2 * (rules.deepest - 2) - rules.has_trimming


def usable_stock(job: Job, material: Material) -> list[int]:
    return [index for index in job.stock_for(material) if job.stock[index].quantity != 0]


def room_of(job: Job, index: int, untrimmed: tuple[bool, bool] = (False, False)) -> tuple[int, int]:
    """A sheet's trimmed length and width, each with one kerf added."""
    stock = job.stock[index]
    length, width = stock.within(job.trims_of(stock).without(*untrimmed))
    return (length + job.kerf, width + job.kerf) if min(length, width) > 0 else (0, 0)


def _boards(job: Job, stock: Sequence[int]) -> list[Board]:
    sheets = [job.stock[index] for index in stock]
    prices = [float(s.area) if (price := job.price_of(s)) is None else price for s in sheets]
    rate = NOMINAL_COST * min((price / s.area for s, price in zip(sheets, prices, strict=True) if price), default=1)
    prices = [price or rate * s.area * (s.quantity is None) for s, price in zip(sheets, prices, strict=True)]
    if not any(prices):  # all of it is owned: use the least area
        prices = [float(s.area) for s in sheets]
    return [
        Board(*room_of(job, index), job.stock[index].quantity, price / max(prices))
        for index, price in zip(stock, prices, strict=True)
    ]


def _with_untrimmed(job: Job, problem: Problem, stock: list[int], oversize: set[int]) -> tuple[Problem, list[int]]:
    """Add boards that keep their factory edges, as few as hold the oversize parts. They come out of the stock."""
    boards, stock = list(problem.boards), list(stock)
    left = {size: problem.demand[size] for size in oversize}
    cheapest_first = sorted(range(len(boards)), key=lambda at: boards[at].cost)
    for untrimmed, at in product([(True, False), (False, True), (True, True)], cheapest_first):
        length, width = room_of(job, stock[at], untrimmed)
        board = boards[at]._replace(length=length, width=width)
        own = frozenset(size for size, count in left.items() if count and problem.holds(board, size))
        if not own:
            continue
        demand = tuple(left[size] if size in own else 0 for size in range(len(problem.sizes)))
        patterns = pack(replace(problem, demand=demand, boards=(board,))).patterns
        for size in (size for pattern in patterns.elements() for size in pattern.sizes()):
            left[size] -= 1
        if board.quantity is not None:
            boards[at] = boards[at]._replace(quantity=board.quantity - patterns.total())
        boards.append(board._replace(quantity=patterns.total(), for_sizes=own))
        stock.append(stock[at])
    return replace(problem, boards=tuple(boards)), stock


def _members(job: Job, parts: Iterable[int]) -> dict[Size, list[Block]]:
    """In a fixed order, so that the order of the rows does not steer the search."""
    members: dict[Size, list[Block]] = {}
    for index in parts:
        part = job.parts[index]
        grain, block = job.grain_of(part), job.sets.get(part.match)
        if not block:
            is_rotated = grain == "width" or (grain == "none" and part.width > part.length)
            length, width = (part.width, part.length) if is_rotated else (part.length, part.width)
            pieces: Block = (Piece(index, is_rotated),)
        elif block[0] == index:
            length, width = job.block_of(block)
            pieces = tuple(Piece(at, job.parts[at].grain == "width") for at in block)
        else:
            continue
        members.setdefault(Size(length + job.kerf, width + job.kerf, grain == "none"), []).append(pieces)
    return dict(sorted(members.items(), reverse=True))


def make_group(job: Job, material: Material, batch: int, parts: Iterable[int]) -> Group | None:
    """None if no sheet in stock holds any of the parts."""
    stock, members = usable_stock(job, material), _members(job, parts)
    problem = Problem(
        sizes=tuple(members),
        demand=tuple(sum(job.parts[block[0].part].quantity for block in own) for own in members.values()),
        boards=tuple(_boards(job, stock)),
        first_cuts=FIRST_CUTS[job.first_cut],
        freedom=min(freedom_of(job.rules), WITH_SETS) if job.sets else freedom_of(job.rules),
        min_strip=job.min_strip and job.min_strip + job.kerf,
        max_strip=NO_LIMIT if job.max_strip is None else job.max_strip + job.kerf,
    )
    pieces = list(members.values())
    if job.factory_edges:
        oversize = {size for size, own in enumerate(pieces) if job.needs_factory_edges(job.parts[own[0][0].part])}
        problem, stock = _with_untrimmed(job, problem, stock, oversize)
    sizes = [size for size in range(len(pieces)) if any(problem.holds(board, size) for board in problem.boards)]
    boards = [at for at, board in enumerate(problem.boards) if any(problem.holds(board, size) for size in sizes)]
    if not sizes:
        return None
    return Group(
        material, batch, _reduced(problem, sizes, boards), [pieces[at] for at in sizes], [stock[at] for at in boards]
    )


def _reduced(problem: Problem, sizes: Sequence[int], boards: Sequence[int]) -> Problem:
    """Only these sizes and boards, in the coarsest unit.

    Every cut lies at a sum of part sides, so a board's remainder below their common factor is of no use.
    """
    step = gcd(problem.min_strip, *(side for size in sizes for side in problem.sizes[size][:2]))
    numbers = {size: at for at, size in enumerate(sizes)}

    def reduced(board: Board) -> Board:
        for_sizes = frozenset(numbers[size] for size in board.for_sizes)
        return board._replace(length=board.length // step, width=board.width // step, for_sizes=for_sizes)

    return replace(
        problem,
        sizes=tuple(
            Size(size.length // step, size.width // step, size.can_turn)
            for size in map(problem.sizes.__getitem__, sizes)
        ),
        demand=tuple(problem.demand[size] for size in sizes),
        boards=tuple(reduced(problem.boards[at]) for at in boards),
        min_strip=problem.min_strip // step,
        max_strip=problem.max_strip if problem.max_strip == NO_LIMIT else problem.max_strip // step,
    )


def split(job: Job, batch_of: Sequence[int]) -> list[Group]:
    """By batch, then by material in the job's order."""
    rank = {material: at for at, material in enumerate(job.materials)}
    parts: dict[tuple[int, int], list[int]] = {}
    for index, part in enumerate(job.parts):
        parts.setdefault((batch_of[index], rank[part.material]), []).append(index)
    groups = (make_group(job, job.materials[at], batch, parts[batch, at]) for batch, at in sorted(parts))
    return [group for group in groups if group]
