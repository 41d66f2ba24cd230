"""One solve, from batches to the finished plan."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from time import monotonic

from sawplan.model.job import Job
from sawplan.model.options import SearchOptions
from sawplan.model.parts import Material
from sawplan.model.plan import Bound, Plan
from sawplan.model.progress import Progress, ignore
from sawplan.pipeline import effort, steps, stockroom
from sawplan.pipeline.batches import OrderBook, batch_parts
from sawplan.pipeline.groups import Group, split
from sawplan.pipeline.sheets import sheets_of
from sawplan.pipeline.solvers import GroupState
from sawplan.pipeline.steps import Task
from sawplan.pipeline.stockroom import owned_first
from sawplan.pipeline.workers import Share, Workers
from sawplan.solvers.bounds import lower_bounds
from sawplan.solvers.budget import MOVES_PER_SECOND, Budget
from sawplan.solvers.problem import Packing

BATCHING_TRIES = 2
QUICK_ROUND_PIECES = 1000  # on so few, a round without time is over at once, and still tidies the last sheet
# Kept back from a time limit, to tidy the last sheets and turn the result into a plan. Like the first greedy plan, that
# takes time by the number of parts, so it is reckoned as a multiple of that plan's time.
KEPT_BACK, MOST_KEPT_BACK_PER_PART = 2.5, 5e-5


class Run:
    def __init__(self, job: Job, workers: Workers, options: SearchOptions) -> None:
        self.job, self.workers, self.options, self.seed = job, workers, options, int(options.seed) % 2**64
        self._time_limit, self._progress = options.time_limit, options.progress or ignore
        self._started = monotonic()
        self._done = 0.0  # the share of the whole that earlier rounds stand for
        self._round = 0
        self._kept_back = 0.0  # seconds
        self.groups: list[Group] = []
        self.states: list[GroupState] = []

    def _deadline(self, share: float) -> float | None:
        """When a round must end that takes this share of what is left."""
        if self._time_limit is None:
            return None
        end = self._started + self._time_limit - self._kept_back
        return monotonic() + share * (end - monotonic())

    def _reporter(
        self, phase: str, share: float, chosen: Sequence[int] = ()
    ) -> Callable[[float, Mapping[int, int]], None]:
        """`chosen` are the groups of the round's tasks."""
        start, span = self._done, share * (1 - self._done)
        self._done += span
        earlier = [state.best.num_sheets for state in self.states]
        bound = 0 if self.job.has_batches else sum(state.bounds.sheets for state in self.states)

        def report(done: float, sheets: Mapping[int, int]) -> None:
            now = sum(earlier) + sum(count - earlier[chosen[task]] for task, count in sheets.items())
            self._progress(Progress(phase, start + span * min(1.0, done), now or None, bound or None))

        return report

    def _batches(self) -> list[int]:
        if not self.job.has_batches:
            return [1] * len(self.job.parts)
        book = OrderBook.of(self.job)
        tries = BATCHING_TRIES if self._time_limit is None else self.workers.count
        tasks = [(book, (self.seed, number)) for number in range(tries)]
        moves = effort.BATCHING_MOVES_PER_ORDER * min(len(book.orders), 5000)
        shares = [Share(moves * (1 if self._time_limit is None else 4), is_cap=True)] * tries
        share = effort.BATCHING_SHARE
        found = self.workers.run(batch_parts, tasks, shares, self._deadline(share), self._reporter("batching", share))
        return min(found.values())[1] if found else batch_parts(tasks[0], Budget(0), 1)[1]

    def start(self) -> None:
        """Split the job and give every group a greedy plan, so that a stop at any later time has one to return."""
        batches, started = self._batches(), monotonic()
        self.groups = split(self.job, batches)
        empty = [Packing.of(group.problem, {}) for group in self.groups]
        first = stockroom.cut_what_is_left(self.job, self.groups, empty)
        self.states = [GroupState(best, lower_bounds(g.problem)) for g, best in zip(self.groups, first, strict=True)]
        self._kept_back = min(KEPT_BACK * (monotonic() - started), MOST_KEPT_BACK_PER_PART * len(self.job.parts))

    def _work(self, phase: str, step: steps.Step, shares: dict[int, Share], share_of_rest: float) -> None:
        is_late = (end := self._deadline(1.0)) is not None and end <= monotonic()
        if self.workers.is_stopped() or (is_late and self.job.num_pieces > QUICK_ROUND_PIECES):
            return
        self._round += 1
        problems = stockroom.deal(self.job, self.groups, [state.best for state in self.states])
        chosen = list(shares)
        settings = (self.options.threshold, (self.seed, self._round), self.options.prefer == "passes")
        tasks = [Task(problems[at], self.states[at], *settings) for at in chosen]
        deadline, report = self._deadline(share_of_rest), self._reporter(phase, share_of_rest, chosen)
        for at, state in self.workers.run(step, tasks, list(shares.values()), deadline, report).items():
            self.states[chosen[at]] = state
        filled = stockroom.cut_what_is_left(self.job, self.groups, [state.best for state in self.states])
        self.states = [replace(state, best=best) for state, best in zip(self.states, filled, strict=True)]

    def two_stage(self) -> None:
        rate = effort.rate(self.job.num_pieces, effort.TWO_STAGE_MOVES_PER_PIECE)
        shares = {at: Share(rate * group.problem.num_pieces) for at, group in enumerate(self.groups)}
        self._work("searching", steps.published, shares, 0.97)

    def _claims(self, is_first: bool, share: float) -> dict[int, float]:
        """The moves that each unsettled group claims in a round that has this share of the search."""
        rate = effort.rate(self.job.num_pieces, effort.MOVES_PER_PIECE)
        unsettled = {at: state for at, state in enumerate(self.states) if not state.is_settled}
        claims = {}
        for at, state in unsettled.items():
            problem = self.groups[at].problem
            moves = effort.search_moves(problem, rate, len(unsettled)) * effort.chance_of_saving(problem, state)
            if is_first:  # repeated parts have solvers that cannot go on in a later round, so they get it all now
                claims[at] = moves if effort.is_repeated(problem) else share * moves
            else:
                claims[at] = max(share * moves, effort.proof_claim(problem, state, len(unsettled)))
        return claims

    def search(self) -> None:
        finishing = [effort.finish_moves(group.problem, self.job.num_pieces) for group in self.groups]
        rounds = effort.ROUNDS if sum(not state.is_settled for state in self.states) > 1 else (1.0,)
        for number, share in enumerate(rounds):
            claims, of_rest = self._claims(not number, share), share / sum(rounds[number:])
            searching = sum(claims.values()) / of_rest
            available = searching + sum(finishing)
            if (deadline := self._deadline(1.0)) is not None:
                available = self.workers.count * MOVES_PER_SECOND * (deadline - monotonic())
            of_rest *= 1 - effort.finish_share(sum(finishing), searching, available)
            self._work("searching", steps.improve, {at: Share(moves) for at, moves in claims.items()}, of_rest)
        self._reporter("shaping offcuts", 0.0)(0.0, {})
        self._work("shaping offcuts", steps.finish, {at: Share(moves, True) for at, moves in enumerate(finishing)}, 1.0)

    def plan(self) -> Plan:
        job = self.job
        pairs = list(zip(self.groups, self.states, strict=True))
        sheets = owned_first(job, [sheet for group, state in pairs for sheet in sheets_of(job, group, state.best)])
        if sum(g.problem.num_pieces for g, state in pairs if not state.best.uncut_area) == job.num_pieces:
            return Plan(job, sheets, self._bounds(pairs, set()))
        cut: Counter[int] = Counter()
        for sheet, count in Counter(sheets).items():
            for piece in sheet.pieces:
                cut[piece.part] += count
        uncut = tuple((at, part.quantity - cut[at]) for at, part in enumerate(job.parts) if cut[at] < part.quantity)
        return Plan(job, sheets, self._bounds(pairs, {job.parts[at].material for at, _ in uncut}), uncut)

    def _bounds(self, pairs: Sequence[tuple[Group, GroupState]], short: set[Material]) -> tuple[Bound, ...]:
        states: dict[Material, list[GroupState]] = {material: [] for material in self.job.materials}
        for group, state in pairs:
            states[group.material].append(state)
        bounds = {material: found[0].bounds for material, found in states.items() if found}
        if self.job.has_batches:  # other batches might do better, so only the bound of the whole material holds
            whole = split(self.job, [1] * len(self.job.parts))
            bounds |= {g.material: lower_bounds(g.problem) for g in whole if len(states[g.material]) > 1}
        result = []
        for material, found in states.items():
            sheets, cost = bounds.get(material, (0, 0.0))
            is_met = material not in short and sum(state.best.cost for state in found) <= cost + 1e-6
            result.append(Bound(material, sheets, is_met))
        return tuple(result)
