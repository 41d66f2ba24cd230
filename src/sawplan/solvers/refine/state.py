"""The working state of a search: sheets, and a pool of unplaced pieces, in the arrays that the kernels use."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.jit import new_random_state
from sawplan.solvers.packing import TOLERANCE
from sawplan.solvers.problem import NO_LIMIT, Problem
from sawplan.solvers.refine.anneal import anneal, sweep
from sawplan.solvers.refine.bench import BOARD, NONE, PIECE, SHEET, Bench, new_bench
from sawplan.solvers.refine.lane import Lane
from sawplan.solvers.refine.trees import listed, unlisted
from sawplan.solvers.refine.tuning import Tuning
from sawplan.solvers.tree import Pattern

USUAL_AREA = 0.11  # the mean part, as a share of a sheet, that the temperatures were tuned for
MANY = NO_LIMIT // 2
LEAST_SAVING = TOLERANCE


class Snapshot(NamedTuple):
    pieces: NDArray[np.void]
    sheets: NDArray[np.void]
    boards: NDArray[np.void]
    is_live: NDArray[np.bool_]
    money: float


class State:
    def __init__(
        self,
        problem: Problem,
        sheets: Sequence[Pattern],
        rng: np.random.Generator,
        tuning: Tuning,
        may_resize: bool = False,
    ) -> None:
        """Whatever the demand holds beyond `sheets` starts in the pool. A pattern may be empty."""
        self.may_resize = may_resize = may_resize and sum(b.is_bought and b.quantity != 0 for b in problem.boards) > 1
        self.problem = problem
        self.rng = rng
        self.tuning = tuning
        self.scale = 1 / problem.board_area
        self.size_of = np.repeat(np.arange(len(problem.sizes)), problem.demand)
        sizes = np.array(problem.sizes, dtype=np.int64)[self.size_of]
        self.pieces = np.zeros(len(sizes), PIECE)
        self.pieces["length"], self.pieces["width"], self.pieces["can_turn"] = sizes.T
        self.pieces["area"] = self.scale * sizes[:, 0] * sizes[:, 1]
        self.pieces["sheet"], self.pieces["size"] = NONE, self.size_of
        self.pieces["is_set"] = np.isin(self.size_of, list(problem.sets)) if problem.sets else False
        longest = max(max(board.length, board.width) for board in problem.boards)
        reach = sizes[:, :2].max(axis=1) / longest
        area = self.pieces["area"]
        self.base_weight = area**tuning.weight_power + tuning.length_weight * reach**2 * np.sqrt(area)
        self.pieces["weight"] = self.base_weight
        # Small parts need a cooler search, and copies of one size are no use as neighbours.
        self.warmth = 1.0 if tuning.pass_cost else float(area.mean() / USUAL_AREA) ** tuning.weight_power
        copies = len(sizes) / np.count_nonzero(problem.demand)
        self._kernel_tuning = tuning._replace(
            reach=float(tuning.reach * copies**0.5),
            freedom=min(tuning.freedom, problem.freedom),
            resize=tuning.resize * may_resize,
            room_worth=tuning.resizing_room_worth if may_resize else tuning.room_worth,
            pass_bias=tuning.pass_bias / self.scale,
        )
        self.sides = order_sides(sizes)
        self.money = 0.0  # what may still be spent on sheets
        spares = [len(problem.boards)] * (2 + len(sheets) // 3) if may_resize else []
        self._blank_sheets([*(pattern.board for pattern in sheets), *spares])
        self._benches: list[Bench] = [new_bench(problem)]
        self._lay(sheets)
        self.sweep(fill=False)

    def _blank_sheets(self, boards: Sequence[int]) -> None:
        self.boards = np.zeros(len(self.problem.boards) + 1, BOARD)
        self.boards["left"] = MANY
        for record, board in zip(self.boards, self.problem.boards, strict=False):
            record["length"], record["width"], record["cost"] = board.length, board.width, board.cost
            record["left"], record["is_fixed"] = MANY if board.quantity is None else board.quantity, not board.is_bought
        np.subtract.at(self.boards["left"], boards, 1)
        self.sheets = np.zeros(len(boards), SHEET)
        self.sheets["board"] = boards
        self.sheets["length"], self.sheets["width"] = self.boards["length"][boards], self.boards["width"][boards]
        self.sheets["first"] = NONE
        self.sheets["is_cross"] = self.problem.first_cuts[0]
        self.is_live = np.ones(len(boards), dtype=bool)

    def _lay(self, sheets: Sequence[Pattern]) -> None:
        """The list runs backwards, so the stage that parts a piece from the one before is its `split`."""
        unused = np.cumsum((0, *self.problem.demand)).tolist()
        rows: list[tuple[int, ...]] = []
        heads = []
        for index, pattern in enumerate(sheets):
            first, before, stack_number = NONE, len(rows), NONE
            for strip_number, strip in enumerate(pattern.strips):
                for split, (size, turned) in listed(strip):
                    stack_number = len(rows) if split <= 2 else stack_number
                    rows.append((unused[size], index, first, strip_number, stack_number, split, turned))
                    first = unused[size]
                    unused[size] += 1
            heads.append((first, len(rows) - before, pattern.is_cross))
        at, *columns = np.array(rows, dtype=np.int64).reshape(-1, 7).T
        for name, column in zip(("sheet", "next", "strip", "stack", "split", "turned"), columns, strict=True):
            self.pieces[name][at] = column
        for name, column in zip(("first", "num_pieces", "is_cross"), np.reshape(heads, (-1, 3)).T, strict=True):
            self.sheets[name][: len(sheets)] = column

    def filled_sheets(self) -> Iterator[tuple[int, Pattern]]:
        following, splits, turned = (self.pieces[name].tolist() for name in ("next", "split", "turned"))
        sizes = self.size_of.tolist()
        for index, (board, at, is_cross) in enumerate(self.sheets[["board", "first", "is_cross"]].tolist()):
            pieces = []
            while at != NONE:
                pieces.append((splits[at], (sizes[at], turned[at])))
                at = following[at]
            if pieces:
                yield index, Pattern.of(board, bool(is_cross), unlisted(pieces[::-1]))

    def patterns(self) -> Counter[Pattern]:
        return Counter(pattern for _, pattern in self.filled_sheets())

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

    @property
    def cost(self) -> float:
        """Of the sheets that hold a piece."""
        return float(self.boards["cost"][self.sheets["board"][self.sheets["num_pieces"] > 0]].sum())

    def snapshot(self) -> Snapshot:
        return Snapshot(_copy(self.pieces), _copy(self.sheets), self.boards.copy(), self.is_live.copy(), self.money)

    def restore(self, snapshot: Snapshot) -> None:
        self.pieces, self.sheets, self.boards, self.is_live, self.money = snapshot

    def spend_at_most(self, limit: float) -> bool:
        """Give up the emptiest bought sheets, whose pieces go to the pool. False if that cannot reach the limit."""
        sheets, boards = self.sheets, self.boards
        costs = boards["cost"][sheets["board"]] * self.is_live
        bought = np.flatnonzero((costs > 0) & ~boards["is_fixed"][sheets["board"]])
        areas = self.scale * sheets["length"][bought] * sheets["width"][bought]
        bought = bought[np.argsort(areas - sheets["room"][bought], kind="stable")]
        count = int(np.searchsorted(np.append(0, np.cumsum(costs[bought])), costs.sum() - limit))
        if count > len(bought) or (count == self.num_sheets and not self.may_resize):
            return False
        gone = bought[:count]
        self.money = limit - costs.sum() + costs[gone].sum()
        np.add.at(boards["left"], sheets["board"][gone], 1)
        self.pieces["sheet"][np.isin(self.pieces["sheet"], gone)] = NONE
        sheets[gone] = np.zeros(1, SHEET)
        sheets["board"][gone], sheets["first"][gone] = len(boards) - 1, NONE
        sheets["is_cross"][gone] = self.problem.first_cuts[0]
        self.is_live[gone] = self.may_resize  # as a spare
        return True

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
        money = np.zeros(16)  # padded like the random state
        money[0] = self.money
        boards = self.boards.copy() if is_shared else self.boards
        random = new_random_state(self.rng)
        lane = Lane(pieces, sheets, own_list, sides, side_at, pool, boards, money, random, self.scale, cross_share)
        return lane, len(unplaced)

    def _whole_lane(self) -> tuple[Lane, int]:
        return self._lane(np.flatnonzero(self.is_live), np.ones(len(self.pieces), dtype=bool), is_shared=False)

    def sweep(self, fill: bool) -> None:
        """Bring the sheets' worth up to date; with `fill`, also place every pool piece that plainly fits."""
        lane, pool_size = self._whole_lane()
        sweep(lane, self._benches[0], pool_size if fill else 0, self._kernel_tuning._replace(blink=0.0))

    def anneal(self, moves: int, temperature: float, until_placed: bool) -> int:
        """Returns the moves made."""
        lane, pool_size = self._whole_lane()
        heat = temperature * self.warmth
        made = anneal(lane, self._benches[0], pool_size, moves, heat, until_placed, self._kernel_tuning)[1]
        self.money = float(lane.money[0])
        return made

    def anneal_in_lanes(
        self, moves: int, temperature: float, num_lanes: int, run: Callable[..., Iterable[Any]]
    ) -> None:
        """Deal the sheets and the pool out to lanes, make `moves` moves in each, and join them again."""
        while len(self._benches) < num_lanes:
            self._benches.append(new_bench(self.problem))
        lane_of_sheet = np.full(len(self.sheets), NONE)
        lane_of_sheet[self.rng.permutation(np.flatnonzero(self.is_live))] = np.arange(self.num_sheets) % num_lanes
        lane_of = lane_of_sheet[self.pieces["sheet"]]
        pool = self.rng.permutation(np.flatnonzero(self.in_pool))
        lane_of[pool] = np.arange(len(pool)) % num_lanes
        lanes = [self._lane(np.flatnonzero(lane_of_sheet == n), lane_of == n, is_shared=True) for n in range(num_lanes)]
        for lane, _ in lanes[1:]:  # the first lane alone gets the spare money and the scarce stock
            lane.money[0] = 0
            lane.boards["left"][self.boards["left"] < MANY // 2] = 0
        in_stock = [lane.boards["left"].copy() for lane, _ in lanes]

        def work(number: int) -> None:
            lane, pool_size = lanes[number]
            if len(lane.sides) and len(lane.own_sheets):
                anneal(
                    lane, self._benches[number], pool_size, moves, temperature * self.warmth, False, self._kernel_tuning
                )

        list(run(work, range(num_lanes)))
        self.money = sum(float(lane.money[0]) for lane, _ in lanes)
        for number, (lane, _) in enumerate(lanes):
            self.boards["left"] += lane.boards["left"] - in_stock[number]
            own = lane_of == number
            _rows(self.pieces)[own] = _rows(lane.pieces)[own]
            _rows(self.sheets)[lane.own_sheets] = _rows(lane.sheets)[lane.own_sheets]


def _rows(records: NDArray[np.void]) -> NDArray[np.uint64]:
    """The records as rows of plain words, which numpy copies many times faster than field by field."""
    return records.view(np.uint64).reshape(len(records), records.itemsize // 8)


def _copy(records: NDArray[np.void]) -> NDArray[np.void]:
    copy: NDArray[np.void] = records.view(np.uint64).copy().view(records.dtype)
    return copy


def order_sides(sizes: NDArray[np.int64]) -> NDArray[np.int32]:
    """Both sides of every piece by length, then by the other side, so that neighbours can share a strip or stack."""
    side, other = sizes[:, :2].ravel(), sizes[:, 1::-1].ravel()
    # Where nothing turns, a length never meets a width.
    axis = np.arange(len(side)) % 2 * (not sizes[:, 2].any())
    return np.lexsort((other, side, axis)).astype(np.int32)
