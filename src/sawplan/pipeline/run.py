"""One solve, from batches to the finished plan."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import fmean
from time import monotonic

from sawplan.model.job import Job
from sawplan.model.parts import Material
from sawplan.model.plan import Plan, Sheet
from sawplan.model.score import cycles_for
from sawplan.model.search import BestSoFar, Progress, ProgressCallback, Watcher
from sawplan.model.settings import Settings
from sawplan.pipeline import effort, steps, stockroom
from sawplan.pipeline.batches import OrderBook, batch_parts
from sawplan.pipeline.effort import Effort
from sawplan.pipeline.groups import Group, split
from sawplan.pipeline.proofs import proven_bounds
from sawplan.pipeline.sheets import patterns_in, sheets_of
from sawplan.pipeline.solve import Start
from sawplan.pipeline.solvers import GroupState
from sawplan.pipeline.steps import Task
from sawplan.pipeline.stockroom import owned_first
from sawplan.pipeline.workers import Allotment, Workers
from sawplan.solvers.bounds import fewest_cycles, lower_bounds
from sawplan.solvers.budget import MOVES_PER_SECOND, Budget
from sawplan.solvers.packing import Packing
from sawplan.solvers.refine.books.rule import BookRule
from sawplan.solvers.tree import Pattern

BATCHING_TRIES = 2
QUICK_ROUND_PIECES = 1000  # on so few, a round without time is over at once, and still tidies the last sheet
# Kept back from a time limit, to tidy the last sheets and turn the result into a plan. Like the first greedy plan, that
# takes time by the number of parts, so it is reckoned as a multiple of that plan's time.
KEPT_BACK, MOST_KEPT_BACK_PER_PART = 2.5, 5e-5


class Run:
    def __init__(
        self,
        job: Job,
        workers: Workers,
        settings: Settings,
        progress: ProgressCallback,
        start: Start | None = None,
        watcher: Watcher[Plan] | None = None,
        moves: Effort | None = None,
    ) -> None:
        self._start, self._watcher, self._effort = start, watcher, moves or effort.USUAL
        self._earlier: list[dict[Pattern, list[Sheet]]] = []  # of each group, the sheets that it starts from
        self.job, self.workers, self.settings, self.seed = job, workers, settings, settings.seed % 2**64
        self._time_limit, self._progress = settings.time_limit, progress
        self._started = monotonic()
        self._done = 0.0  # the share of the whole that earlier rounds stand for
        self._round = 0
        self._kept_back = 0.0  # seconds
        self.groups: list[Group] = []
        self.states: list[GroupState] = []
        self._fewest_cycles: list[int] = []  # of each group, by its parts alone

    def _deadline(self, share: float) -> float | None:
        """When a round must end that takes this share of what is left."""
        if self._time_limit is None:
            return None
        end = self._started + self._time_limit - self._kept_back
        return monotonic() + share * (end - monotonic())

    def _reporter(
        self, phase: str, share: float, chosen: Sequence[int] = ()
    ) -> Callable[[float, Mapping[int, Packing]], None]:
        """`chosen` are the groups of the round's tasks."""
        start, span = self._done, share * (1 - self._done)
        self._done += span
        states = {at: state for at, state in enumerate(self.states) if not self.groups[at].material.is_bar}
        earlier = {at: state.best.num_sheets for at, state in states.items()}
        bound = 0 if self.job.has_batches else sum(state.bounds.sheets for state in states.values())

        def report(done: float, plans: Mapping[int, Packing]) -> None:
            latest = {chosen[task]: best for task, best in plans.items()}
            now = sum((earlier | {at: best.num_sheets for at, best in latest.items() if at in earlier}).values())
            self._show(latest)
            self._progress(Progress(phase, start + span * min(1.0, done), now or None, bound or None))

        return report

    def _show(self, latest: Mapping[int, Packing]) -> None:
        if self._watcher and self.states:
            states = [own.with_plan(latest[at]) if at in latest else own for at, own in enumerate(self.states)]
            rank = (sum(own.best.uncut_area for own in states), round(sum(own.best.cost for own in states), 6))
            self._watcher(BestSoFar(rank, partial(self.plan, states)))

    def _batches(self) -> list[int]:
        if self._start:
            return list(self._start.batches)
        if not self.job.has_batches:
            return [1] * len(self.job.parts)
        book = OrderBook.of(self.job)
        tries = BATCHING_TRIES if self._time_limit is None else self.workers.count
        tasks = [(book, (self.seed, number)) for number in range(tries)]
        moves = effort.BATCHING_MOVES_PER_ORDER * min(len(book.orders), effort.FULL_EFFORT_ORDERS)
        shares = [Allotment(moves * (1 if self._time_limit is None else 4), is_cap=True)] * tries
        share = effort.BATCHING_SHARE
        found = self.workers.run(batch_parts, tasks, shares, self._deadline(share), self._reporter("batching", share))
        return min(found.values())[1] if found else batch_parts(tasks[0], Budget(0), 1)[1]

    def start(self) -> None:
        """Split the job and give every group a greedy plan, so that a stop at any later time has one to return."""
        batches, started = self._batches(), monotonic()
        self.groups = split(self.job, batches)
        sheets: dict[tuple[Material, int], list[Sheet]] = defaultdict(list)
        for sheet in self._start.sheets if self._start else ():
            sheets[sheet.material, sheet.batch].append(sheet)
        self._earlier = [
            patterns_in(self.job, g, own) if (own := sheets[g.material, g.batch]) else {} for g in self.groups
        ]
        first = stockroom.cut_what_is_left(self.job, self.groups, list(map(self._as_started, range(len(self.groups)))))
        self.states = [GroupState(best, lower_bounds(g.problem)) for g, best in zip(self.groups, first, strict=True)]
        self._fewest_cycles = [fewest_cycles(g.problem, self.job.book_heights[g.material]) for g in self.groups]
        self._kept_back = min(KEPT_BACK * (monotonic() - started), MOST_KEPT_BACK_PER_PART * len(self.job.parts))

    def _as_started(self, at: int) -> Packing:
        return Packing.of(self.groups[at].problem, {pattern: len(own) for pattern, own in self._earlier[at].items()})

    def _restore_books(self) -> None:
        """The search for sheets knows no books, and may have broken up those of the start for nothing."""
        materials = Counter(group.material for group in self.groups)  # batches may since have swapped their stock
        for at, group in enumerate(self.groups):
            rule, started = self._book_rule(at), self._as_started(at)
            if rule.height > 1 and materials[group.material] == 1 and not started.uncut_area:
                self.states[at] = replace(self.states[at], best=rule.better(started, self.states[at].best))

    def _book_rule(self, at: int) -> BookRule:
        group, bounds = self.groups[at], self.states[at].bounds
        height = self.job.book_heights[group.material]
        cycles = max(self._fewest_cycles[at], cycles_for([bounds.sheets], height))
        return BookRule(height, group.prices.cycle, cycles, bounds.cost)

    def _work(self, phase: str, step: steps.GroupStep, shares: dict[int, Allotment], share_of_rest: float) -> None:
        is_late = (end := self._deadline(1.0)) is not None and end <= monotonic()
        if self.workers.is_stopped() or (is_late and self.job.num_pieces > QUICK_ROUND_PIECES):
            return
        self._round += 1
        problems = stockroom.deal(self.job, self.groups, [state.best for state in self.states])
        if self._start and self._start.share < 1:
            shares = {at: Allotment(share.moves * self._start.share, is_cap=True) for at, share in shares.items()}
        chosen = list(shares)
        settings = (self.settings.threshold, (self.seed, self._round), self.settings.prefer == "passes")
        tasks = [Task(problems[at], self.states[at], *settings, self._book_rule(at)) for at in chosen]
        deadline, report = self._deadline(share_of_rest), self._reporter(phase, share_of_rest, chosen)
        for at, state in self.workers.run(step, tasks, list(shares.values()), deadline, report).items():
            self.states[chosen[at]] = state
        filled = stockroom.cut_what_is_left(self.job, self.groups, [state.best for state in self.states])
        self.states = [replace(state, best=best) for state, best in zip(self.states, filled, strict=True)]

    def two_stage(self) -> None:
        moves = (self._effort.two_stage_moves(group.problem, self.job.num_pieces) for group in self.groups)
        shares = dict(enumerate(map(Allotment, moves)))
        self._work("searching", steps.published, shares, effort.TWO_STAGE_SHARE)

    def _claims(self, is_first: bool, share: float) -> dict[int, float]:
        """The moves that each unsettled group claims in a round that has this share of the search."""
        unsettled = {at: state for at, state in enumerate(self.states) if not state.is_settled}
        claims = {}
        for at, state in unsettled.items():
            problem = self.groups[at].problem
            moves = self._effort.search_moves(problem, self.job.num_pieces, len(unsettled))
            moves *= effort.chance_of_saving(problem, state)
            if is_first:  # repeated parts have solvers that cannot go on in a later round, so they get it all now
                claims[at] = moves if effort.is_repeated(problem) else share * moves
            else:
                claims[at] = max(share * moves, self._effort.proof_claim(problem, state, len(unsettled)))
        return claims

    def _stack_up(self, finishing: float) -> None:
        if self._start:
            self._restore_books()
        count = len(self.groups)
        pairs = enumerate(zip(self.groups, self.states, strict=True))
        claims = {at: self._effort.book_moves(g.problem, state, self._book_rule(at), count) for at, (g, state) in pairs}
        total = sum(claims.values())
        shares = {
            at: Allotment(moves * min(1, effort.MOST_BOOK_MOVES / total)) for at, moves in claims.items() if moves
        }
        available = total + finishing
        if (deadline := self._deadline(1.0)) is not None:
            available = self.workers.count * MOVES_PER_SECOND * (deadline - monotonic())
        of_rest = 1 - min(effort.finish_share(finishing, total, available), effort.MOST_FINISH_IN_BOOKS)
        self._work("searching", steps.stack_up, shares, of_rest)

    def search(self) -> None:
        finishing = [self._effort.finish_moves(group.problem, self.job.num_pieces) for group in self.groups]
        rounds = effort.ROUNDS if sum(not state.is_settled for state in self.states) > 1 else (1.0,)
        stacked = [g.problem for g in self.groups if self.job.book_heights[g.material] > 1]
        for_books = sum(map(effort.repeated_area, stacked)) and effort.BOOKS_SHARE * fmean(
            effort.repeated_area(problem) / problem.area for problem in stacked
        )
        for number, share in enumerate(rounds):
            claims, of_rest = self._claims(not number, share), share / sum(rounds[number:])
            searching = sum(claims.values()) / of_rest
            available = searching + sum(finishing)
            if (deadline := self._deadline(1.0)) is not None:
                available = self.workers.count * MOVES_PER_SECOND * (deadline - monotonic())
            of_rest *= 1 - effort.finish_share(sum(finishing), searching, available)
            of_rest *= 1 - for_books
            self._work("searching", steps.improve, {at: Allotment(moves) for at, moves in claims.items()}, of_rest)
        if for_books:
            self._stack_up(sum(finishing))
        self._reporter("shaping offcuts", 0.0)(0.0, {})
        self._work(
            "shaping offcuts", steps.finish, {at: Allotment(moves, True) for at, moves in enumerate(finishing)}, 1.0
        )

    def plan(self, states: Sequence[GroupState]) -> Plan:
        job = self.job
        pairs = list(zip(self.groups, states, strict=True))
        made = (sheets_of(job, g, state.best, own) for (g, state), own in zip(pairs, self._earlier, strict=True))
        sheets = owned_first(job, [sheet for own in made for sheet in own])
        plan = Plan(job, sheets)
        if sum(g.problem.num_pieces for g, state in pairs if not state.best.uncut_area) < job.num_pieces:
            cut: Counter[int] = Counter()
            for sheet, count in Counter(sheets).items():
                for piece in sheet.pieces:
                    cut[piece.part] += count
            left = ((at, part.quantity - cut[at]) for at, part in enumerate(job.parts))
            plan = replace(plan, uncut=tuple((at, count) for at, count in left if count))
        return replace(plan, bounds=proven_bounds(plan, self.groups, states, self._fewest_cycles))
