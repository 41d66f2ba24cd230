"""Between a pattern's tree and the kernels' list of pieces, each with the stage that parts it from the next."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sawplan.solvers.tree import INNER, Slice, TreePiece, TreeStrip

Listed = tuple[int, TreePiece]


def listed(strip: TreeStrip, split: int = 1, stage: int = 1) -> Iterator[Listed]:
    """Depth first, each piece with the stage that parts it from the one before."""
    for stack in strip:
        for size, rest in stack:
            if size == INNER:
                yield from listed(rest, split, stage + 2)
            else:
                yield split, (size, rest)
            split = stage + 2
        split = stage + 1


def _runs(pieces: Sequence[Listed], stage: int) -> list[list[Listed]]:
    runs: list[list[Listed]] = []
    for split, piece in pieces:
        if split == stage or not runs:
            runs.append([])
        runs[-1].append((split, piece))
    return runs


def unlisted(pieces: Sequence[Listed]) -> list[TreeStrip]:
    def strip(own: Sequence[Listed], stage: int) -> TreeStrip:
        return tuple(
            tuple(member(run, stage + 2) for run in _runs(stack, stage + 2)) for stack in _runs(own, stage + 1)
        )

    def member(own: Sequence[Listed], stage: int) -> Slice:
        _, first = own[0]
        return first if len(own) == 1 else (INNER, strip(own, stage))

    return [strip(own, 1) for own in _runs(pieces, 1)]
