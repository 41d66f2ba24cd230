"""A job's search, in a thread of its own. It needs no tab, and saves its best plan as it goes."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import suppress
from math import inf
from threading import Event, Thread
from time import monotonic

from sawplan.model.errors import SawplanError, counted
from sawplan.model.messages import Text, message_of
from sawplan.model.plan import Plan
from sawplan.model.search import BestSoFar, Controls, Progress
from sawplan.model.settings import Settings
from sawplan.pipeline.second_look import looser_plans
from sawplan.shop.job import SavingSearch
from sawplan.web.wording import OUR_FAULT
from sawplan.workflow.state import Commit

FIRST_SAVE_SECONDS = 1.0  # most small jobs are done by then
LEAST_PAUSE_SECONDS = 2.0
PAUSE = 8  # times what a save took, so that saving takes little from the search
LONGER = 3  # times the search before
LEAST_LONGER_SECONDS = 10
LOOSER_SECONDS = (2.0, 20.0)  # the least and the most for each looser rule
MOST_LOOSER_PIECES = 3000  # a search that short would not catch up with a larger job's plan
PHASES = {"compiling": "Setting up for this computer, once only"}


class Search(Thread):
    """`keep` saves a plan, and `tell` is called whenever there is news. One from scratch then tries looser rules."""

    def __init__(
        self, work: SavingSearch, settings: Settings, keep: Callable[[Commit], None], tell: Callable[[], None]
    ) -> None:
        super().__init__(daemon=True)
        self.work, self._settings, self._keep, self._tell = work, settings, keep, tell
        self._from_scratch = work.fixed is None
        self.stop, self._found, self.ended = Event(), Event(), Event()
        self.progress = Progress("starting", 0.0)
        self._so_far: BestSoFar[Commit] | None = None
        self.seconds = 0.0
        self.error: Text = ""
        self.offer: Plan | None = None

    @property
    def status(self) -> str:
        phase, sheets, bound = self.progress.phase, self.progress.sheets, self.progress.lower_bound
        text = "Stopping" if self.stop.is_set() else PHASES.get(phase, phase.capitalize())
        if not sheets or not self._from_scratch:  # otherwise they are only those that may change
            return text
        return f"{text}: {counted(sheets, 'sheet')} so far" + (f", at least {bound:,} needed" if bound else "")

    def longer_settings(self) -> Settings:
        seconds = max(LEAST_LONGER_SECONDS, LONGER * self.seconds)
        return self._settings.changed(time_limit=seconds, seed=self._settings.seed + 1)

    def _note(self, progress: Progress) -> None:
        self.progress = progress

    def _look(self, so_far: BestSoFar[Commit]) -> None:
        self._so_far = so_far

    def _save(self, commit: Commit) -> None:
        self._keep(commit)
        self._tell()

    def _save_on_the_way(self) -> None:
        """A fault here is met again by the last save, which reports it."""
        saved: tuple[float, ...] | None = (inf,) if self._from_scratch else None  # or else its start is saved already
        pause = FIRST_SAVE_SECONDS
        while not self._found.wait(pause):
            so_far, started = self._so_far, monotonic()
            if so_far and so_far.rank < (saved := saved or so_far.rank):
                saved = so_far.rank
                with suppress(SawplanError):
                    self._save(so_far.make())
                pause = max(LEAST_PAUSE_SECONDS, PAUSE * (monotonic() - started))

    def _search(self) -> Commit:
        saver = Thread(target=self._save_on_the_way, daemon=True)
        saver.start()
        try:
            commit = self.work.run(self._settings, Controls(progress=self._note, stop=self.stop), self._look)
        finally:
            self._found.set()
            saver.join()
        self._note(Progress("saving", 1.0))
        self._save(commit)
        return commit

    def _try_looser_rules(self, plan: Plan) -> None:
        seconds = min(max(self.seconds, LOOSER_SECONDS[0]), LOOSER_SECONDS[1])
        for offer in looser_plans(
            plan, self._settings.changed(method="best", time_limit=seconds), Controls(stop=self.stop)
        ):
            self.offer = offer
            self._tell()

    def run(self) -> None:
        started, plan = monotonic(), None
        try:
            plan = self._search().plan
        except SawplanError as error:
            self.error = message_of(error)
        except Exception:
            self.error = OUR_FAULT
            logging.getLogger(__name__).exception("A search failed")
        self.seconds, self._so_far = monotonic() - started, None
        self.ended.set()
        self._tell()
        if plan and self._from_scratch and not self.stop.is_set() and plan.job.num_pieces <= MOST_LOOSER_PIECES:
            self._try_looser_rules(plan)
