"""The border between the model and the solvers: a job becomes problems, their packings become sheets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import gcd

from sawplan.model.job import Job
from sawplan.model.parts import Material, Part
from sawplan.model.plan import Piece
from sawplan.model.rules import Rules
from sawplan.pipeline.boards import board_of, usable_stock, with_untrimmed
from sawplan.pipeline.prices import Prices, prices_of
from sawplan.solvers.allowances import Allowances
from sawplan.solvers.problem import NO_LIMIT, Board, Problem, Size

FIRST_CUTS = {"any": (False, True), "rip": (False,), "cross": (True,)}
WITH_SETS = 10  # the most freedom: it leaves two of the nine stages for the cuts within a set


class Block(tuple[Piece, ...]):
    """What the solvers see as one piece: a part, or a matched set."""

    __slots__ = ()

    @property
    def lead(self) -> Piece:
        """The first piece, which stands for a whole set."""
        return self[0]


@dataclass(frozen=True)
class Group:
    """The parts of one material in one batch."""

    material: Material
    batch: int
    problem: Problem
    members: list[list[Block]]  # per size, as they lie when the size is not turned
    stock: list[int]  # per board, its place in the job's stock
    step: int  # the problem's unit, in ticks
    prices: Prices


def freedom_of(rules: Rules) -> int:
    """Two levels for each stage beyond the second, of which a trimming cut gives one."""
    return 2 * (rules.deepest - 2) - rules.has_trimming


def lead_of(job: Job, block: Block) -> Part:
    return job.parts[block.lead.part]


def set_block(job: Job, parts: Iterable[int]) -> Block:
    """A matched set lies along the grain."""
    return Block(Piece(at, job.parts[at].grain == "width") for at in parts)


def _machining_in_books(job: Job, block: Block) -> str:
    """Tell apart blocks of one size that cannot lie on each other in a book, as their machining differs."""
    if not job.has_books:
        return ""
    return " ".join(job.parts[piece.part].machining_digest for piece in block)


def _members(job: Job, parts: Iterable[int]) -> list[tuple[Size, list[Block]]]:
    """Each size has one set of cuts. Their order is fixed, so that the order of the rows does not steer the search."""
    members: dict[tuple[int, int, bool, tuple[tuple[int, int], ...], str], list[Block]] = {}
    for index in parts:
        part = job.parts[index]
        grain, matched = job.grain_of(part), job.sets.get(part.match)
        if not matched:
            is_rotated = grain == "width" or (grain == "none" and part.width > part.length)
            length, width = (part.width, part.length) if is_rotated else (part.length, part.width)
            pieces = Block((Piece(index, is_rotated),))
        elif matched[0] == index:
            length, width = job.room_for_set(matched)
            pieces = set_block(job, matched)
        else:
            continue
        within = tuple(job.block_of([piece.part]) for piece in pieces) if len(pieces) > 1 else ()
        size = (length + job.blade, width + job.blade, grain == "none")
        members.setdefault((*size, within, _machining_in_books(job, pieces)), []).append(pieces)
    return [(Size._make(key[:3]), members[key]) for key in sorted(members, reverse=True)]


def problem_of(
    job: Job, material: Material, sizes: list[Size], demand: list[int], boards: list[Board], sets: list[int]
) -> Problem:
    """Under the job's rules, in ticks."""
    rules = job.rules_for(material)
    return Problem(
        sizes=tuple(sizes),
        demand=tuple(demand),
        boards=tuple(boards),
        first_cuts=FIRST_CUTS[rules.first_cut],
        freedom=min(freedom_of(rules), WITH_SETS) if job.sets else freedom_of(rules),
        min_strip=rules.min_strip and rules.min_strip + job.blade,
        max_strip=NO_LIMIT if rules.max_strip is None else rules.max_strip + job.blade,
        allowances=Allowances(rules.least_gap, rules.recut_trim),
        sets=frozenset(sets),
    )


def make_group(job: Job, material: Material, batch: int, parts: Iterable[int]) -> Group | None:
    """None if no sheet in stock holds any of the parts."""
    stock, members = usable_stock(job, material), _members(job, parts)
    prices, pieces = prices_of(job, material, stock), [own for _, own in members]
    problem = problem_of(
        job,
        material,
        sizes=[size for size, _ in members],
        demand=[sum([lead_of(job, block).quantity for block in own]) for own in pieces],
        boards=[board_of(job, index, prices.costs[index]) for index in stock],
        sets=[size for size, own in enumerate(pieces) if len(own[0]) > 1],
    )
    if job.factory_edges and stock:
        problem, stock = with_untrimmed(job, problem, stock, [lead_of(job, own[0]) for own in pieces])
    ways = [(at, cut) for at in range(len(problem.boards)) for cut in problem.first_cuts]
    fitting = [problem.fitting(problem.boards[at], is_cross) for at, is_cross in ways]
    sizes = [size for size, fits in enumerate(map(any, zip(*fitting, strict=True))) if fits]
    boards = sorted({at for (at, _), own in zip(ways, fitting, strict=True) if any(own)})
    if not sizes:
        return None
    problem = replace(problem, boards=tuple(problem.boards[at] for at in boards)).of_sizes(sizes)
    reduced = _in_units(problem, step := _step(problem))
    return Group(material, batch, reduced, [pieces[at] for at in sizes], [stock[at] for at in boards], step, prices)


def _step(problem: Problem) -> int:
    """The coarsest unit.

    Every cut lies at a sum of part sides, so a board's remainder below their common factor is of no use.
    It counts only where it could be too thin a waste.
    """
    sides = [side for size in problem.sizes for side in (size.length, size.width)]
    for board in problem.boards:
        sides += [board.length, board.width, *board.rests] if any(board.rests) else []
    return gcd(problem.min_strip, *problem.allowances, *sides)


def _in_units(problem: Problem, step: int) -> Problem:
    def reduced(board: Board) -> Board:
        of_length, of_width = board.rests
        rests = (of_length // step, of_width // step)
        return board._replace(length=board.length // step, width=board.width // step, rests=rests)

    return replace(
        problem,
        sizes=tuple([Size._make((x // step, y // step, can_turn)) for x, y, can_turn in problem.sizes]),
        boards=tuple(map(reduced, problem.boards)),
        min_strip=problem.min_strip // step,
        max_strip=problem.max_strip if problem.max_strip == NO_LIMIT else problem.max_strip // step,
        allowances=Allowances(*(length // step for length in problem.allowances)),
    )


def split(job: Job, batch_of: Sequence[int]) -> list[Group]:
    """By batch, then by material in the job's order."""
    rank = {material: at for at, material in enumerate(job.materials)}
    parts: dict[tuple[int, int], list[int]] = {}
    for index, part in enumerate(job.parts):
        parts.setdefault((batch_of[index], rank[part.material]), []).append(index)
    groups = (make_group(job, job.materials[at], batch, parts[batch, at]) for batch, at in sorted(parts))
    return [group for group in groups if group]
