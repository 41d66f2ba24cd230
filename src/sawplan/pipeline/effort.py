"""How much work each group gets, in moves. With a time limit these are the proportions in which time is shared."""

from __future__ import annotations

from dataclasses import dataclass
from math import exp

from sawplan.pipeline.solvers import GroupState, can_prove
from sawplan.solvers.patterns.generate import proof_moves, suits
from sawplan.solvers.problem import Problem
from sawplan.solvers.refine.books.rule import BookRule
from sawplan.solvers.refine.layers import num_layers

FULL_EFFORT_PIECES = 1000  # in a job; further pieces get the lower rate
PATTERN_MOVES_PER_SIZE = 200_000
WAITED_FOR = 0.55  # of the finish's moves, at most: on a small job the finish is most of the wait
SMALL_JOB = 60  # pieces
FEW_PIECES = 30  # under allowances, a smaller group gets its share of a tight one's moves
PROVEN_GROUPS = 40  # with more open groups than this, time is better spent on sheets than on proofs
FULL_EFFORT_GROUPS = 6  # in a job; more of them share that many times a tight one's moves
BATCHING_MOVES_PER_ORDER, FULL_EFFORT_ORDERS = 20_000, 5000
MOST_BOOK_MOVES = 40_000_000  # in a job
MOST_CHOICES = 4  # sizes of sheet that each add to the effort

# Shares of the search. Each later round leaves out the groups that have met their bound.
ROUNDS = (0.15, 0.3, 0.55)
BATCHING_SHARE, TWO_STAGE_SHARE = 0.3, 0.97  # of the time limit
BOOKS_SHARE = 0.45  # of the search's time, if all parts repeat. The books also get what the sheets did not need
FINISH_SHARES = (0.04, 0.4)  # the least and the most
MOST_FINISH_IN_BOOKS = 0.15

# More time gains about this many sheets: a little on any group, and more on a large one.
GAIN_AT_LEAST, GAIN_PER_SHEET = 0.1, 0.004
LEAST_CHANCE = 0.02


def is_repeated(problem: Problem) -> bool:
    return suits(problem) or num_layers(problem) > 1


def chance_of_saving(problem: Problem, state: GroupState) -> float:
    """From 0 to 1: how close a group that has been searched is to saving a sheet."""
    best = state.best
    if not state.num_searches or best.uncut_area or len(problem.boards) > 1:
        return 1.0
    shortfall = best.last_fill / problem.board_area
    return max(LEAST_CHANCE, exp(-shortfall / (GAIN_AT_LEAST + GAIN_PER_SHEET * best.num_sheets)))


def finish_share(finishing: float, searching: float, available: float) -> float:
    """Of the moves still `available`. Saving passes gets only what the search for sheets can spare."""
    spare = min(finishing, available - searching)
    return min(max(spare / max(available, 1), FINISH_SHARES[0]), FINISH_SHARES[1])


def repeated_area(problem: Problem) -> int:
    """Of the parts that could lie in a book."""
    return sum(area * count for area, count in zip(problem.areas, problem.demand, strict=True) if count > 1)


def _usual_moves(problem: Problem, moves_per_piece: float) -> float:
    choices = min(MOST_CHOICES, sum(bool(board.cost) for board in problem.boards))
    if suits(problem):
        return choices * min(PATTERN_MOVES_PER_SIZE * len(problem.sizes), 2 * moves_per_piece * problem.num_pieces)
    if (layers := num_layers(problem)) > 1:
        return choices * 2 * moves_per_piece * problem.num_pieces / layers
    return choices * moves_per_piece * problem.num_pieces


@dataclass(frozen=True)
class Effort:
    """A run's parameters, all in moves. `num_pieces` below are those of the whole job."""

    per_piece: int = 12_000
    per_later_piece: int = 2500
    two_stage_per_piece: int = 8000
    finish_per_piece: int = 8000
    most_finish: int = 1_600_000
    tight: int = 4_000_000  # the least for a group that may yet save a sheet
    books: int = 1_500_000  # for a group
    books_per_cycle: int = 100_000  # that it might save

    def _rate(self, num_pieces: int, full_rate: float) -> float:
        """Moves per piece in a job of this size."""
        first = min(num_pieces, FULL_EFFORT_PIECES)
        return full_rate * (first + (num_pieces - first) * self.per_later_piece / self.per_piece) / num_pieces

    def search_moves(self, problem: Problem, num_pieces: int, num_open: int) -> float:
        usual = _usual_moves(problem, self._rate(num_pieces, self.per_piece))
        # No proof knows the allowances, so a few parts would be searched in vain for as long as a tight job.
        few = problem.num_pieces / FEW_PIECES if problem.has_allowances else 1
        return max(usual, self.tight * min(1, few, FULL_EFFORT_GROUPS / num_open))

    def two_stage_moves(self, problem: Problem, num_pieces: int) -> float:
        return self._rate(num_pieces, self.two_stage_per_piece) * problem.num_pieces

    def proof_claim(self, problem: Problem, state: GroupState, num_open: int) -> float:
        """A group that is far from saving a sheet gets little search, but is the likeliest to be proven."""
        is_wanted = num_open <= PROVEN_GROUPS and can_prove(problem, state)
        return 3 * proof_moves(problem) if is_wanted and proof_moves(problem) <= self.tight / 6 else 0.0

    def finish_moves(self, problem: Problem, num_pieces: int) -> float:
        """A job of a few parts gets as much as a small one: its one sheet is all that its owner sees."""
        usual = min(self._rate(num_pieces, self.finish_per_piece), WAITED_FOR * self.finish_per_piece)
        moves_per_piece = usual * max(1, SMALL_JOB / num_pieces)
        return min(self.most_finish, moves_per_piece * problem.num_pieces)

    def book_moves(self, problem: Problem, state: GroupState, rule: BookRule, num_groups: int) -> float:
        """0 for a group that has no cycle to save. Only sheets full of repeated parts can be stacked."""
        if rule.height == 1 or not state.best.patterns or rule.is_met(state.best) or not repeated_area(problem):
            return 0.0
        stackable = repeated_area(problem) / problem.board_area
        cycles = max(1, min(rule.cycles(state.best) - rule.least_cycles, stackable))
        return self.books * min(1, stackable, FULL_EFFORT_GROUPS / num_groups) + self.books_per_cycle * cycles


USUAL = Effort()  # of every run that is given no other
