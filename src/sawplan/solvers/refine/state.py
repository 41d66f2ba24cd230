"""The working state of a search: sheets, and a pool of unplaced pieces, in the arrays that the kernels use."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.jit import new_dice
from sawplan.solvers.problem import Pattern, Piece, Problem
from sawplan.solvers.refine.anneal import anneal, sweep
from sawplan.solvers.refine.bench import NONE, PIECE, SHEET, Bench, new_bench
from sawplan.solvers.refine.ruin import Lane
from sawplan.solvers.refine.tuning import Tuning

USUAL_AREA = 0.11  # the mean part, as a share of a sheet, that the temperatures were tuned for


class State:
    def __init__(self, problem: Problem, sheets: Sequence[Pattern], rng: np.random.Generator, tuning: Tuning) -> None:
        """Whatever the demand holds beyond `sheets` starts in the pool. A pattern may be empty."""
        self.problem = problem
        self.rng = rng
        self.tuning = tuning
        self.scale = 1 / problem.board_area
        self.size_of = np.repeat(np.arange(len(problem.sizes)), problem.demand)
        sizes = np.array(problem.sizes, dtype=np.int64)[self.size_of]
        self.pieces = np.zeros(len(sizes), PIECE)
        self.pieces["length"], self.pieces["width"], self.pieces["can_turn"] = sizes.T
        self.pieces["area"] = self.scale * sizes[:, 0] * sizes[:, 1]
        self.pieces["sheet"] = NONE
        longest = max(max(board.length, board.width) for board in problem.boards)
        reach = sizes[:, :2].max(axis=1) / longest
        area = self.pieces["area"]
        self.base_weight = area**tuning.weight_power + tuning.length_weight * reach**2 * np.sqrt(area)
        self.pieces["weight"] = self.base_weight
        # Small parts need a cooler search, and copies of one size are no use as neighbours.
        self.warmth = float(self.pieces["area"].mean() / USUAL_AREA) ** tuning.weight_power
        copies = len(sizes) / np.count_nonzero(problem.demand)
        self._kernel_tuning = tuning._replace(reach=float(tuning.reach * copies**0.5))
        self.sides = _order_sides(sizes)
        self.boards = [pattern.board for pattern in sheets]
        self.sheets = self._blank_sheets(self.boards)
        self.is_live = np.ones(len(sheets), dtype=bool)
        self._benches: list[Bench] = [new_bench(len(sizes))]
        self._lay(sheets)
        self.sweep(fill=False)

    def _blank_sheets(self, boards: Sequence[int]) -> NDArray[np.void]:
        sheets = np.zeros(len(boards), SHEET)
        sheets["length"] = [self.problem.boards[board].length for board in boards]
        sheets["width"] = [self.problem.boards[board].width for board in boards]
        sheets["first"] = NONE
        sheets["prize"] = 1
        sheets["is_cross"] = self.problem.first_cuts[0]
        return sheets

    def _lay(self, sheets: Sequence[Pattern]) -> None:
        unused = np.cumsum((0, *self.problem.demand)).tolist()
        rows: list[tuple[int, ...]] = []
        heads = []
        for index, pattern in enumerate(sheets):
            first, before = NONE, len(rows)
            for strip_number, strip in enumerate(pattern.strips):
                for stack in strip:
                    stack_number = len(rows)
                    for size, turned in stack:
                        rows.append((unused[size], index, first, strip_number, stack_number, turned))
                        first = unused[size]
                        unused[size] += 1
            heads.append((first, len(rows) - before, pattern.is_cross))
        at, *columns = np.array(rows, dtype=np.int64).reshape(-1, 6).T
        for name, column in zip(("sheet", "next", "strip", "stack", "turned"), columns, strict=True):
            self.pieces[name][at] = column
        for name, column in zip(("first", "num_pieces", "is_cross"), np.reshape(heads, (-1, 3)).T, strict=True):
            self.sheets[name] = column

    def patterns(self) -> Counter[Pattern]:
        laid: dict[int, dict[int, dict[int, list[Piece]]]] = {}
        columns = (self.pieces[name].tolist() for name in ("sheet", "strip", "stack", "turned"))
        for size, sheet, strip, stack, turned in zip(self.size_of.tolist(), *columns, strict=True):
            if sheet != NONE:
                laid.setdefault(sheet, {}).setdefault(strip, {}).setdefault(stack, []).append((size, turned))
        is_cross = self.sheets["is_cross"].tolist()
        return Counter(
            Pattern.of(self.boards[sheet], is_cross[sheet], (stacks.values() for stacks in strips.values()))
            for sheet, strips in sorted(laid.items())
        )

    @property
    def in_pool(self) -> NDArray[np.bool_]:
        in_pool: NDArray[np.bool_] = self.pieces["sheet"] == NONE
        return in_pool

    @property
    def pool_area(self) -> float:
        return float(self.pieces["area"][self.in_pool].sum())

    @property
    def num_sheets(self) -> int:
        return int(self.is_live.sum())

    def snapshot(self) -> tuple[NDArray[np.void], NDArray[np.void], NDArray[np.bool_]]:
        return _copy(self.pieces), _copy(self.sheets), self.is_live.copy()

    def restore(self, snapshot: tuple[NDArray[np.void], NDArray[np.void], NDArray[np.bool_]]) -> None:
        self.pieces, self.sheets, self.is_live = snapshot

    def dissolve(self, count: int) -> None:
        """Take the emptiest sheets away, though no owned offcut. Their pieces go to the pool."""
        live = np.flatnonzero(self.is_live)
        is_free = np.array([not board.cost for board in self.problem.boards])[self.boards][live]
        fills = self.scale * self.sheets["length"][live] * self.sheets["width"][live] - self.sheets["room"][live]
        sheets = live[np.lexsort((fills, is_free))[:count]]
        self.is_live[sheets] = False
        self.sheets["first"][sheets] = NONE
        self.sheets["num_pieces"][sheets] = 0
        self.pieces["sheet"][~self.is_live[self.pieces["sheet"]]] = NONE

    def _lane(self, own_sheets: NDArray[np.intp], own: NDArray[np.bool_], is_shared: bool) -> tuple[Lane, int]:
        sides = self.sides[own[self.sides >> 1]]
        side_at = np.empty(len(self.sides), dtype=np.int32)
        side_at[sides] = np.arange(len(sides))
        unplaced = np.flatnonzero(own & self.in_pool)
        pool = np.empty(len(self.pieces) + 16, dtype=np.int32)
        pool[: len(unplaced)] = unplaced
        # Threads that wrote to the same arrays would fight over cache lines.
        pieces, sheets = (_copy(self.pieces), _copy(self.sheets)) if is_shared else (self.pieces, self.sheets)
        cross_share = sum(self.problem.first_cuts) / len(self.problem.first_cuts)
        own_list = own_sheets.astype(np.int32)
        lane = Lane(pieces, sheets, own_list, sides, side_at, pool, new_dice(self.rng), self.scale, cross_share)
        return lane, len(unplaced)

    def _whole_lane(self) -> tuple[Lane, int]:
        return self._lane(np.flatnonzero(self.is_live), np.ones(len(self.pieces), dtype=bool), is_shared=False)

    def sweep(self, fill: bool) -> None:
        """Bring the sheets' worth up to date; with `fill`, also place every pool piece that plainly fits."""
        lane, pool_size = self._whole_lane()
        sweep(lane, self._benches[0], pool_size if fill else 0, self.tuning._replace(blink=0.0))

    def anneal(self, moves: int, temperature: float, until_placed: bool) -> int:
        """Returns the moves made."""
        lane, pool_size = self._whole_lane()
        return anneal(
            lane, self._benches[0], pool_size, moves, temperature * self.warmth, until_placed, self._kernel_tuning
        )[1]

    def anneal_in_lanes(
        self, moves: int, temperature: float, num_lanes: int, run: Callable[..., Iterable[Any]]
    ) -> None:
        """Deal the sheets and the pool out to lanes, make `moves` moves in each, and join them again."""
        while len(self._benches) < num_lanes:
            self._benches.append(new_bench(len(self.pieces)))
        lane_of_sheet = np.full(len(self.sheets), NONE)
        lane_of_sheet[self.rng.permutation(np.flatnonzero(self.is_live))] = np.arange(self.num_sheets) % num_lanes
        lane_of = lane_of_sheet[self.pieces["sheet"]]
        pool = self.rng.permutation(np.flatnonzero(self.in_pool))
        lane_of[pool] = np.arange(len(pool)) % num_lanes
        lanes = [self._lane(np.flatnonzero(lane_of_sheet == n), lane_of == n, is_shared=True) for n in range(num_lanes)]

        def work(number: int) -> None:
            lane, pool_size = lanes[number]
            if len(lane.sides):
                anneal(
                    lane, self._benches[number], pool_size, moves, temperature * self.warmth, False, self._kernel_tuning
                )

        list(run(work, range(num_lanes)))
        for number, (lane, _) in enumerate(lanes):
            own = lane_of == number
            _rows(self.pieces)[own] = _rows(lane.pieces)[own]
            _rows(self.sheets)[lane.own_sheets] = _rows(lane.sheets)[lane.own_sheets]


def _rows(records: NDArray[np.void]) -> NDArray[np.uint64]:
    """The records as rows of plain words, which numpy copies many times faster than field by field."""
    return records.view(np.uint64).reshape(len(records), records.itemsize // 8)


def _copy(records: NDArray[np.void]) -> NDArray[np.void]:
    copy: NDArray[np.void] = records.view(np.uint64).copy().view(records.dtype)
    return copy


def _order_sides(sizes: NDArray[np.int64]) -> NDArray[np.int32]:
    """Both sides of every piece by length, then by the other side, so that neighbours can share a strip or stack."""
    side, other = sizes[:, :2].ravel(), sizes[:, 1::-1].ravel()
    # Where nothing turns, a length never meets a width.
    axis = np.arange(len(side)) % 2 * (not sizes[:, 2].any())
    return np.lexsort((other, side, axis)).astype(np.int32)
