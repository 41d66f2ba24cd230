"""One press of Plan or of Search longer, in a thread of its own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from math import inf
from threading import Event, Thread
from time import monotonic

from sawplan.model.errors import SawplanError
from sawplan.model.job import Job
from sawplan.model.messages import message_of
from sawplan.model.options import SearchOptions
from sawplan.model.plan import Plan
from sawplan.model.progress import Progress
from sawplan.pipeline.second_look import better_of, looser_plans
from sawplan.pipeline.solve import solve_job
from sawplan.revise.replan import revise
from sawplan.revise.request import Request
from sawplan.shop.draft import Draft

FIRST_LOOK_SECONDS = 1.0
FIRST_LOOK_PIECES = 300  # a job this small gets a plan at once, and a better one if the whole search finds it
LONGER = 3  # times the search before
LEAST_LONGER_SECONDS = 10
LOOSER_SECONDS = (2.0, 20.0)  # the least and the most for each looser rule
MOST_LOOSER_PIECES = 3000  # a search that short would not catch up with a larger job's plan


class Search(Thread):
    """Hands each plan worth showing to `show`. With an `earlier` plan it goes on from there, and never does worse."""

    def __init__(
        self,
        draft: Draft,
        job: Job,
        options: SearchOptions,
        tab: str,
        show: Callable[[Plan], None],
        earlier: Plan | None = None,
    ) -> None:
        super().__init__(daemon=True)
        self.draft, self.job, self.tab, self._show, self._earlier = draft, job, tab, show, earlier
        self.best: Plan | None = None
        self.stop = Event()
        self.options = replace(options, stop=self.stop)
        self.progress = Progress("starting", 0.0)
        self.is_searching = True  # it lives on a little after that, to try looser rules
        self.seconds = 0.0
        self.error = ""
        self.offer: Plan | None = None

    def longer_options(self) -> SearchOptions:
        seconds = max(LEAST_LONGER_SECONDS, LONGER * self.seconds)
        return replace(self.options, time_limit=seconds, seed=self.options.seed + 1)

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    def _keep(self, plan: Plan) -> Plan:
        if self.best:  # a search that was cut short has not shaped its offcuts
            plan = better_of(self.best, plan) if self.stop.is_set() else better_of(plan, self.best)
        self.progress = Progress("checking", 1.0)
        self._show(plan)
        self.best = plan
        return plan

    def _first_look(self) -> tuple[Plan, bool]:
        """The usual search, cut short unless its sheets are soon settled. Also whether it ran to its end."""
        enough, deadline = Event(), inf

        def watch(progress: Progress) -> None:
            nonlocal deadline
            self._note(progress)
            if progress.phase == "searching":  # and no longer compiling
                deadline = min(deadline, monotonic() + FIRST_LOOK_SECONDS)
            if self.stop.is_set() or (progress.phase == "searching" and monotonic() > deadline):
                enough.set()

        return self._keep(solve_job(self.job, replace(self.options, stop=enough, progress=watch))), not enough.is_set()

    def _search(self) -> Plan:
        if self._earlier:
            request = Request(search=replace(self.options, progress=self._note))
            return self._keep(revise(self._earlier, request).plan)
        if self.job.num_pieces <= FIRST_LOOK_PIECES:
            plan, is_final = self._first_look()
            if is_final or self.stop.is_set():
                return plan
        return self._keep(solve_job(self.job, replace(self.options, progress=self._note)))

    def run(self) -> None:
        started = monotonic()
        try:
            plan = self._search()
        except SawplanError as error:
            self.error = message_of(error)
            return
        finally:
            self.seconds, self.is_searching = monotonic() - started, False
        if not self.stop.is_set() and self.job.num_pieces <= MOST_LOOSER_PIECES:
            seconds = min(max(self.seconds, LOOSER_SECONDS[0]), LOOSER_SECONDS[1])
            for offer in looser_plans(plan, replace(self.options, method="best", time_limit=seconds)):
                self.offer = offer
