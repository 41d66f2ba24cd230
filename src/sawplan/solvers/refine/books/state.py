"""The working state of a search for books."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from sawplan.solvers.problem import Problem
from sawplan.solvers.refine.bench import NONE, SHEET
from sawplan.solvers.refine.books.anneal import anneal_books
from sawplan.solvers.refine.books.rule import BookRule, Limits
from sawplan.solvers.refine.books.shelf import PURSE, SIZE, BookShelf
from sawplan.solvers.refine.books.tuning import BOOK_TUNING
from sawplan.solvers.refine.state import MANY, State, order_sides
from sawplan.solvers.refine.tuning import TUNING
from sawplan.solvers.tree import Book, Pattern


class BookState(State):
    def __init__(
        self,
        problem: Problem,
        books: Sequence[Book],
        num_blanks: int,
        rule: BookRule,
        rng: np.random.Generator,
    ) -> None:
        """What the demand holds beyond `books` is left to place. Every size has some demand."""
        blank = Pattern(len(problem.boards), problem.first_cuts[0], ())
        super().__init__(problem, [*(book.pattern for book in books), *[blank] * num_blanks], rng, TUNING)
        self.book_tuning = BOOK_TUNING
        self.sheets["copies"][: len(books)] = [book.height for book in books]
        self._kernel_tuning = self._kernel_tuning._replace(reach=self.tuning.reach)
        self._own_lane = self._whole_lane()[0]

        demand = np.array(problem.demand)
        sizes = np.zeros(len(demand), SIZE)
        sizes["first"] = np.cumsum(demand) - demand
        self.size_weights = self.base_weight[sizes["first"]]
        self.size_areas = self.pieces["area"][sizes["first"]]
        sizes["weight"] = self.size_weights
        sides = order_sides(np.array(problem.sizes, dtype=np.int64))
        purses = np.zeros(2, PURSE)
        purses["height"], purses["cycle_cost"] = rule.height, rule.cycle_cost
        purses["rate"] = max((self.scale * b.area / b.cost for b in problem.boards if b.cost), default=0)
        needs = np.zeros((len(self.boards), len(demand) + 1), dtype=bool)
        for row, board in zip(needs, problem.boards, strict=False):
            row[[*board.for_sizes]] = True
            row[-1] = bool(board.for_sizes)
        slots = np.empty(len(self.pieces), dtype=np.int32)
        stock = np.zeros((2, len(self.boards)), dtype=np.int64)
        self.shelf = BookShelf(
            sizes, slots, slots.copy(), sides, np.argsort(sides).astype(np.int32), purses, stock, needs
        )
        self._count(self.pieces["sheet"] != NONE)

    def _count(self, in_use: NDArray[np.bool_]) -> None:
        """Bring the shelf in line with the books."""
        shelf, copies, demand = self.shelf, self.sheets["copies"], self.problem.demand
        self.pieces["sheet"][~in_use] = NONE
        shelf.slots[:] = np.lexsort((~in_use, self.size_of))
        shelf.slot_at[shelf.slots] = np.arange(len(in_use))
        sizes = self.size_of[in_use]
        shelf.sizes["used"] = np.bincount(sizes, minlength=len(demand))
        shelf.sizes["left"] = demand - np.bincount(sizes, copies[self.pieces["sheet"][in_use]], len(demand))
        shelf.stock[0, :-1] = [MANY if board.quantity is None else board.quantity for board in self.problem.boards]
        np.subtract.at(shelf.stock[0], self.sheets["board"], copies)
        self._own_lane.own_sheets[:] = np.argsort(copies == 0, kind="stable")
        shelf.purses["live"] = np.count_nonzero(copies)

    @property
    def taken(self) -> Limits:
        copies = self.sheets["copies"]
        books = int(np.count_nonzero(copies))
        money = float(self.boards["cost"][self.sheets["board"]] @ copies)
        return Limits(money + books * float(self.shelf.purses["cycle_cost"][0]), books, int(copies.sum()))

    @property
    def pool_area(self) -> float:
        return float(self.size_areas @ self.shelf.sizes["left"])

    def keep_within(self, limits: Limits) -> None:
        """Give up the books with the least on them, as far as need be."""
        sheets, shelf = self.sheets, self.shelf
        while (taken := self.taken).books and any(own > most for own, most in zip(taken, limits, strict=True)):
            filled = sheets["copies"] * (self.scale * sheets["length"] * sheets["width"] - sheets["room"])
            gone = np.argmin(np.where(sheets["copies"] > 0, filled, np.inf))
            in_use = shelf.slot_at - shelf.sizes["first"][self.size_of] < shelf.sizes["used"][self.size_of]
            sheets[gone] = np.zeros(1, SHEET)
            sheets["board"][gone], sheets["first"][gone] = len(self.boards) - 1, NONE
            self._count(in_use & (self.pieces["sheet"] != gone))
        for name, own, most in zip(Limits._fields, taken, limits, strict=True):
            shelf.purses[name][0] = most - own

    def make_moves(self, moves: int, temperature: float) -> int:
        """Until no part is left. Returns the moves made."""
        heat = temperature * self.warmth
        return anneal_books(
            self._own_lane, self.shelf, self._benches[0], moves, heat, self._kernel_tuning, self.book_tuning
        )

    def patterns(self) -> Counter[Pattern]:
        found: Counter[Pattern] = Counter()
        for index, pattern in self.filled_sheets():
            found[pattern] += int(self.sheets["copies"][index])
        return found
