"""The border between the model and the solvers: a job becomes problems, their packings become sheets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, product, repeat
from math import gcd
from typing import Any, Literal

from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.plan import Piece, Sheet, Stack, Strip
from sawplan.model.rules import Rules
from sawplan.solvers import problem as solved
from sawplan.solvers.greedy import pack
from sawplan.solvers.problem import INNER, NO_LIMIT, Board, Packing, Pattern, Problem, Size

FIRST_CUTS = {"any": (False, True), "rip": (False,), "cross": (True,)}
NOMINAL_COST = 1e-3  # of an unlimited free sheet, against the cheapest bought area: still use as few as possible


@dataclass(frozen=True)
class Group:
    """The parts of one material in one batch."""

    material: Material
    batch: int
    problem: Problem
    members: list[list[Piece]]  # per size, its parts as they lie when the size is not turned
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


def _members(job: Job, parts: Iterable[int]) -> dict[Size, list[Piece]]:
    """In a fixed order, so that the order of the rows does not steer the search."""
    members: dict[Size, list[Piece]] = {}
    for index in parts:
        part = job.parts[index]
        grain = job.grain_of(part)
        is_rotated = grain == "width" or (grain == "none" and part.width > part.length)
        length, width = (part.width, part.length) if is_rotated else (part.length, part.width)
        members.setdefault(Size(length + job.kerf, width + job.kerf, grain == "none"), []).append(
            Piece(index, is_rotated)
        )
    return dict(sorted(members.items(), reverse=True))


def make_group(job: Job, material: Material, batch: int, parts: Iterable[int]) -> Group | None:
    """None if no sheet in stock holds any of the parts."""
    stock, members = usable_stock(job, material), _members(job, parts)
    problem = Problem(
        sizes=tuple(members),
        demand=tuple(sum(job.parts[piece.part].quantity for piece in pieces) for pieces in members.values()),
        boards=tuple(_boards(job, stock)),
        first_cuts=FIRST_CUTS[job.first_cut],
        freedom=freedom_of(job.rules),
        min_strip=job.min_strip and job.min_strip + job.kerf,
        max_strip=NO_LIMIT if job.max_strip is None else job.max_strip + job.kerf,
    )
    pieces = list(members.values())
    if job.factory_edges:
        oversize = {size for size, own in enumerate(pieces) if job.needs_factory_edges(job.parts[own[0].part])}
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


def _in_saw_order(problem: Problem, pattern: Pattern) -> Pattern:
    """Largest first at every stage: equal fence settings follow each other, and waste falls last."""
    is_cross = pattern.is_cross

    def ordered(strip: solved.Strip) -> solved.Strip:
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
        chain.from_iterable(repeat(piece, job.parts[piece.part].quantity) for piece in pieces)
        for pieces in group.members
    ]
    for pattern in sorted(packing.patterns, key=lambda p: (bool(problem.boards[p.board].cost), -problem.fill(p))):
        count = packing.patterns[pattern]
        pattern = _in_saw_order(problem, pattern)
        # Each place takes its parts for all copies at once, which keeps copies alike where parts share a size.
        places = [list(islice(queues[size], count)) for size in pattern.sizes()]
        for pieces, copies in Counter(zip(*places, strict=True)).items():
            yield from repeat(_sheet(group, pattern, iter(pieces)), copies)


def _sheet(group: Group, pattern: Pattern, pieces: Iterator[Piece]) -> Sheet:
    def laid(size: int, rest: Any) -> Piece | Strip:
        if size == INNER:
            return strip_of(rest)
        piece = next(pieces)
        return Piece(piece.part, not piece.is_rotated) if rest else piece

    def strip_of(strip: solved.Strip) -> Strip:
        return Strip(tuple(Stack(tuple(laid(*each) for each in stack)) for stack in strip))

    first_cut: Literal["rip", "cross"] = "cross" if pattern.is_cross else "rip"
    return Sheet(
        group.stock[pattern.board], group.material, first_cut, tuple(map(strip_of, pattern.strips)), group.batch
    )
