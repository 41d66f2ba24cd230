"""One sheet, arranged by hand under the rules that the solvers keep.

A block is a part or a matched set, as it lies. Here each is a size of its own, known by its place in a list.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import count, takewhile
from typing import NamedTuple, TypeAlias

from sawplan.model.fitting import may_keep_factory_edges
from sawplan.model.job import Job
from sawplan.model.plan import Piece, Sheet, lying
from sawplan.pipeline.boards import board_of
from sawplan.pipeline.groups import Block, problem_of, set_block
from sawplan.pipeline.sheets import solved_strips, strips_of
from sawplan.solvers import tree
from sawplan.solvers.problem import NESTING, Size
from sawplan.solvers.tree import INNER, Pattern

ArrangedStrip: TypeAlias = "list[list[int | ArrangedStrip]]"  # a strip: stacks of blocks and of inner strips
Fits: TypeAlias = Callable[[int, int], bool]  # a room, along a strip and across it


class Insertion(NamedTuple):
    sheet: Sheet
    place: int  # of the new block's first piece, among the sheet's pieces


def ways_of(job: Job, part: int) -> list[Block]:
    """The ways in which a part may lie, with the rest of its set if it has one."""
    own = job.parts[part]
    if own.match:
        return [set_block(job, job.sets[own.match])]
    if (grain := job.grain_of(own)) != "none":
        return [Block([Piece(part, grain == "width")])]
    turns = (False,) if own.length == own.width else (False, True)
    return [Block([Piece(part, is_rotated)]) for is_rotated in turns]


def blocks_on(job: Job, sheet: Sheet) -> list[Block]:
    """In the order of its pieces."""
    pieces = sheet.pieces
    return [
        Block(pieces[at : at + len(job.sets.get(job.parts[piece.part].match, [0]))])
        for at, piece in enumerate(pieces)
        if _is_first(job, piece)
    ]


def _is_first(job: Job, piece: Piece) -> bool:
    name = job.parts[piece.part].match
    return not name or job.sets[name][0] == piece.part


def _pattern_of(job: Job, sheet: Sheet, leave_out: Collection[int] = ()) -> Pattern:
    """The blocks that stay are numbered from 0."""
    places, numbers = count(), count()

    def leaf(piece: Piece) -> tree.TreePiece | None:
        return (next(numbers), False) if _is_first(job, piece) and next(places) not in leave_out else None

    return Pattern.as_laid(0, sheet.first_cut == "cross", solved_strips(sheet, leaf))


def _strip(row: ArrangedStrip) -> tree.TreeStrip:
    return tuple(
        tuple((own, False) if isinstance(own, int) else (INNER, _strip(own)) for own in stack) for stack in row
    )


class Arrangement:
    """These blocks on a sheet that is otherwise `like` this one."""

    def __init__(self, job: Job, like: Sheet, blocks: Sequence[Block]) -> None:
        self.job, self.like, self.blocks = job, like, blocks
        sets = [at for at, block in enumerate(blocks) if len(block) > 1]
        sides = [lying(job, block.lead) for block in blocks]
        for at in sets:
            sides[at] = job.room_for_set([piece.part for piece in blocks[at]])
        sizes = [Size(length + job.blade, width + job.blade, False) for length, width in sides]
        board = board_of(job, like.stock, untrimmed=self._kept_edges(sides))
        self._problem = problem_of(job, like.material, sizes, [1] * len(sizes), [board], sets)

    def _kept_edges(self, sides: Sequence[tuple[int, int]]) -> tuple[bool, bool]:
        job, stock = self.job, self.job.stock[self.like.stock]
        if not job.factory_edges:
            return False, False
        (length, width), parts = (
            stock.within(job.trims_of(stock)),
            (job.parts[block.lead.part] for block in self.blocks),
        )
        long = [own for own, part in zip(sides, parts, strict=True) if may_keep_factory_edges(job, part)]
        return any(x > length for x, _ in long), any(y > width for _, y in long)

    def sheet(self, pattern: Pattern) -> Sheet | None:
        """None if it breaks a rule."""
        if not pattern.strips or not self._problem.admits(pattern):
            return None
        strips = strips_of(self.job, self._problem, 1, pattern, map(self.blocks.__getitem__, pattern.sizes()))
        return replace(self.like, first_cut="cross" if pattern.is_cross else "rip", strips=strips)

    def of_rows(self, rows: Sequence[ArrangedStrip], is_cross: bool) -> Sheet | None:
        return self.sheet(Pattern.as_laid(0, is_cross, map(_strip, rows)))

    def measure(self, row: ArrangedStrip, is_cross: bool) -> tuple[bool, bool, int]:
        """Whether a strip needs too many stages, whether it does not fit, and its height."""
        problem, (strip,) = self._problem, Pattern.as_laid(0, is_cross, [_strip(row)]).strips
        fits = problem.strip_fits(strip, problem.boards[0], is_cross)
        return not problem.has_stages_for(strip, is_cross), not fits, problem.strip_height(strip, is_cross)

    def _ways_in(self, pattern: Pattern, new: tree.TreePiece, fits: Fits) -> Iterator[tuple[tree.TreeStrip, ...]]:
        """At the end of a stack, of a strip or of the sheet. `fits` is asked about the room at each."""
        problem, is_cross, strips = self._problem, pattern.is_cross, pattern.strips
        length, height = problem.boards[0].frame(is_cross)
        heights = [problem.strip_height(strip, is_cross) for strip in strips]
        top = height - sum(heights)

        def grown(strip: tree.TreeStrip, end: int, highest: int, freedom: int) -> Iterator[tree.TreeStrip]:
            """`end` is the most that the strip may gain in length, and `highest` its greatest height."""
            if fits(end, highest):
                yield (*strip, (new,))
            for at, stack in enumerate(strip):
                extents = [problem.extent(own, is_cross) for own in stack]
                width, above = max(own for own, _ in extents) + end, highest - sum(own for _, own in extents)
                stacks = [(*stack, new)] if fits(width, above) else []
                for place, (size, rest) in enumerate(stack if freedom >= NESTING else ()):
                    inner = rest if size == INNER else (((size, rest),),)
                    own_width, own_height = extents[place]
                    inside = grown(inner, width - own_width, own_height + above, freedom - NESTING)
                    stacks += [(*stack[:place], (INNER, own), *stack[place + 1 :]) for own in inside]
                yield from ((*strip[:at], own, *strip[at + 1 :]) for own in stacks)

        if fits(length, top):
            yield (*strips, ((new,),))
        for at, strip in enumerate(strips):
            ways = grown(strip, length - problem.strip_length(strip, is_cross), heights[at] + top, problem.freedom)
            yield from ((*strips[:at], own, *strips[at + 1 :]) for own in ways)

    def with_last(self, pattern: Pattern) -> Iterator[Insertion]:
        """The pattern of all other blocks, with the last one wherever it fits."""
        last = len(self.blocks) - 1
        new = (last, False)
        along, across = self._problem.extent(new, pattern.is_cross)
        found = self._ways_in(pattern, new, lambda length, height: along <= length and across <= height)
        for grown in dict.fromkeys(Pattern.as_laid(0, pattern.is_cross, own) for own in found):
            if sheet := self.sheet(grown):
                before = takewhile(lambda at: at != last, grown.sizes())
                yield Insertion(sheet, sum(len(self.blocks[at]) for at in before))

    def rooms(self, pattern: Pattern) -> list[tuple[int, int]]:
        """Along the sheet's length and width."""
        found = []

        def note(along: int, across: int) -> bool:
            along, across = along - self.job.blade, across - self.job.blade
            found.append((across, along) if pattern.is_cross else (along, across))
            return False

        list(self._ways_in(pattern, (0, False), note))
        return [room for room in found if min(room) > 0]


def rooms_on(job: Job, sheet: Sheet) -> list[tuple[int, int]]:
    """A part that fits none of these has no place on the sheet. They are the same for every part, so worth keeping."""
    if job.factory_edges:  # a long part may win a trim
        return [(job.stock[sheet.stock].length, job.stock[sheet.stock].width)]
    return Arrangement(job, sheet, blocks_on(job, sheet)).rooms(_pattern_of(job, sheet))


def with_block(job: Job, sheet: Sheet, ways: Sequence[Block]) -> list[Insertion]:
    """Every place for one more block, lying in any of these ways."""
    parts = job.parts
    if sum([parts[piece.part].area for piece in (*sheet.pieces, *ways[0])]) > job.stock[sheet.stock].area:
        return []
    blocks, pattern = blocks_on(job, sheet), _pattern_of(job, sheet)
    return [own for way in ways for own in Arrangement(job, sheet, [*blocks, way]).with_last(pattern)]


def in_place_of(job: Job, sheet: Sheet, others: dict[int, Block]) -> Sheet | None:
    """With other blocks in the places of some."""
    blocks = [others.get(at, block) for at, block in enumerate(blocks_on(job, sheet))]
    return Arrangement(job, sheet, blocks).sheet(_pattern_of(job, sheet))


def on_other_stock(job: Job, sheet: Sheet, index: int) -> Sheet | None:
    """Lay the same arrangement on `job.stock[index]`. None if it does not fit there."""
    return in_place_of(job, replace(sheet, stock=index), {})


def without(job: Job, sheet: Sheet, places: Collection[int]) -> tuple[Sheet | None, list[Block]]:
    """What is left, and the blocks that came off.

    Others follow these where the rest would break a rule, as when the sheet must be trimmed again.
    """
    blocks, gone = blocks_on(job, sheet), set(places)
    while staying := [at for at in range(len(blocks)) if at not in gone]:
        if left := Arrangement(job, sheet, [blocks[at] for at in staying]).sheet(_pattern_of(job, sheet, gone)):
            return left, [blocks[at] for at in sorted(gone)]
        gone.add(staying[-1])
    return None, blocks
