"""The border between the model and the solvers: a job becomes problems, their packings become sheets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice, repeat
from math import gcd

from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.plan import Piece, Sheet, Stack, Strip
from sawplan.solvers.problem import Board, Packing, Pattern, Problem, Size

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


def usable_stock(job: Job, material: Material) -> list[int]:
    sheets = ((index, job.stock[index]) for index in job.stock_for(material))
    return [index for index, s in sheets if s.quantity != 0 and min(s.length, s.width) > 2 * job.trim]


def _boards(job: Job, stock: Sequence[int]) -> list[Board]:
    sheets = [job.stock[index] for index in stock]
    prices = [float(s.area) if (price := job.price_of(s)) is None else price for s in sheets]
    rate = NOMINAL_COST * min((price / s.area for s, price in zip(sheets, prices, strict=True) if price), default=1)
    prices = [price or rate * s.area * (s.quantity is None) for s, price in zip(sheets, prices, strict=True)]
    if not any(prices):  # all of it is owned: use the least area
        prices = [float(s.area) for s in sheets]
    margin = job.kerf - 2 * job.trim
    return [
        Board(s.length + margin, s.width + margin, s.quantity, price / max(prices))
        for s, price in zip(sheets, prices, strict=True)
    ]


def make_group(job: Job, material: Material, batch: int, parts: Iterable[int]) -> Group | None:
    """None if no sheet in stock holds any of the parts."""
    stock = usable_stock(job, material)
    boards = _boards(job, stock)
    members: dict[Size, list[Piece]] = {}
    for index in parts:
        part = job.parts[index]
        grain = job.grain_of(part)
        is_rotated = grain == "width" or (grain == "none" and part.width > part.length)
        length, width = (part.width, part.length) if is_rotated else (part.length, part.width)
        size = Size(length + job.kerf, width + job.kerf, grain == "none")
        members.setdefault(size, []).append(Piece(index, is_rotated))
    # In a fixed order, so that the order of the rows does not steer the search.
    sizes = sorted((size for size in members if any(board.holds(size) for board in boards)), reverse=True)
    if not sizes:
        return None
    # Every cut lies at a sum of part sides, so a board's remainder below their common factor is of no use.
    step = gcd(*(side for size in sizes for side in size[:2]))
    useful = [at for at, board in enumerate(boards) if any(board.holds(size) for size in sizes)]
    problem = Problem(
        sizes=tuple(Size(size.length // step, size.width // step, size.can_turn) for size in sizes),
        demand=tuple(sum(job.parts[piece.part].quantity for piece in members[size]) for size in sizes),
        boards=tuple(b._replace(length=b.length // step, width=b.width // step) for b in (boards[at] for at in useful)),
        first_cuts=FIRST_CUTS[job.first_cut],
    )
    return Group(material, batch, problem, [members[size] for size in sizes], [stock[at] for at in useful])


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

    def heights(stack: Sequence[tuple[int, bool]]) -> list[int]:
        return [problem.extent(piece, is_cross)[1] for piece in stack]

    strips = []
    for strip in pattern.strips:
        stacks = [tuple(sorted(stack, key=lambda piece: -problem.extent(piece, is_cross)[1])) for stack in strip]
        stacks.sort(key=lambda stack: (problem.extent(stack[0], is_cross)[0], heights(stack)), reverse=True)
        strips.append(tuple(stacks))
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
    def lay(turned: bool) -> Piece:
        piece = next(pieces)
        return Piece(piece.part, not piece.is_rotated) if turned else piece

    strips = tuple(
        Strip(tuple(Stack(tuple(lay(turned) for _, turned in stack)) for stack in strip)) for strip in pattern.strips
    )
    return Sheet(
        group.stock[pattern.board], group.material, "cross" if pattern.is_cross else "rip", strips, group.batch
    )
