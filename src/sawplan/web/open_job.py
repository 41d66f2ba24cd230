"""What the server holds of a job beside the shop: its list as read, its checked plan, its search, and Undo."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection
from concurrent.futures import Future, wait
from functools import partial
from threading import Lock, RLock, Thread
from typing import Generic, TypeVar

from sawplan.model.errors import InputError
from sawplan.model.lengths import Unit
from sawplan.model.plan import Plan
from sawplan.model.settings import AFTER_THE_PLAN, Settings
from sawplan.shop.draft import CutList, Draft
from sawplan.shop.job import JobWithStock, SavingSearch, ShopJob
from sawplan.shop.job_store import ShopJobState
from sawplan.shop.plans import PlanVersion
from sawplan.shop.understood import Understood, understood
from sawplan.web.materials import parts_of
from sawplan.web.result import Result
from sawplan.web.search import LEAST_LONGER_SECONDS, Search
from sawplan.workflow.state import Commit, Saved

T = TypeVar("T")


class Slow(Generic[T]):
    """Only the value for the latest key is kept. `tell` is called when one is ready."""

    def __init__(self, tell: Callable[[], None]) -> None:
        self._tell, self._lock = tell, Lock()
        self._latest: tuple[object, Future[T | None]] | None = None
        self.turn = RLock()  # is held while one is worked out
        self.last: T | None = None  # for whatever key

    @property
    def is_busy(self) -> bool:
        latest = self._latest
        return latest is not None and not latest[1].done()

    def _work(self, future: Future[T | None], make: Callable[[], T]) -> None:
        with self.turn:
            try:
                if self._latest and self._latest[1] is future:
                    self.last = make()
                    future.set_result(self.last)
                else:
                    future.set_result(None)
            except Exception as error:  # whoever asks gets it
                future.set_exception(error)
        self._tell()

    def get(self, key: object, make: Callable[[], T], seconds: float | None) -> T | None:
        """Return the value for this key. None if that takes too long, or another key has come meanwhile."""
        with self._lock:
            if not self._latest or self._latest[0] != key:
                self._latest = key, Future()
                Thread(target=self._work, args=(self._latest[1], make), daemon=True).start()
            latest = self._latest
        if not wait([latest[1]], seconds).done:
            return None
        if latest[1].exception() and self._latest is latest:  # the disk may be mended by the next time
            self._latest = None
        return latest[1].result()

    def wait_for(self, key: object, make: Callable[[], T]) -> T:
        while (value := self.get(key, make, None)) is None:
            pass
        return value

    def put(self, key: object, value: T) -> None:
        future: Future[T | None] = Future()
        future.set_result(value)
        with self._lock:
            self._latest, self.last = (key, future), value

    def forget(self) -> None:
        with self._lock:
            self._latest = self.last = None


MOST_UNDONE = 200
FEW_PARTS = 2000  # a list of so many is read again at once
PATIENCE = 0.4  # seconds. After that a screen opens without what is slow, and gets it when it is ready


def _reading_of(stocked: JobWithStock) -> tuple[object, Callable[[], Understood]]:
    """A job that is being cut is not planned again, and its own sheets have left the stock."""
    draft, rack = stocked.state.draft, None if stocked.state.marks.cut else stocked.rack
    uncompared = [(row.key, row.saw_prices) for row in rack.rows] if rack else []
    return (draft, rack, uncompared), partial(understood, draft, rack)


def _shown_of(state: ShopJobState) -> object:
    """Return all of a job that its plan's report depends on. A tick is drawn over that, so it needs no new one."""
    return state.plan, state.name, state.settings.only(AFTER_THE_PLAN)


class OpenJob:
    def __init__(self, work: ShopJob, tell: Callable[[], None]) -> None:
        self.work, self._tell, self._lock = work, tell, Lock()
        self._reading, self._result = Slow[Understood](tell), Slow[Result](tell)
        self._history: deque[tuple[int, CutList]] = deque(maxlen=MOST_UNDONE)
        self._revision = 0  # The history leads up to this revision.
        self.search: Search | None = None
        self._searched: PlanVersion | None = None  # The search saved this plan last.

    def forget(self) -> None:
        """Free what takes much memory, and can be worked out again."""
        self._reading.forget()
        self._result.forget()
        self.work.store.forget()

    @property
    def is_reading(self) -> bool:
        return self._reading.is_busy

    def read(self, stocked: JobWithStock, seconds: float = PATIENCE) -> Understood | None:
        """While the list is read again, as it was read before."""
        last = self._reading.last
        is_only_stock = (
            last is not None and last.draft == stocked.state.draft and len(last.understanding.parts) > FEW_PARTS
        )
        return self._reading.get(*_reading_of(stocked), 0 if is_only_stock else seconds) or last

    def read_now(self, stocked: JobWithStock) -> Understood:
        return self._reading.wait_for(*_reading_of(stocked))

    def rows_now(self, stocked: JobWithStock) -> Understood:
        """Return the reading of this very draft, though perhaps on the stock of a moment ago."""
        now = self.read(stocked)
        return now if now and now.draft == stocked.state.draft else self.read_now(stocked)

    def unit(self) -> Unit:
        """Return the unit that the job's lists give it. A long list is not read again for a new blade or price."""
        stocked, last = self.work.with_stock(), self._reading.last
        draft = stocked.state.draft
        if not last or (last.draft.lists, last.draft.settings.usual_unit) != (draft.lists, draft.settings.usual_unit):
            last = self.rows_now(stocked)
        return last.understanding.unit if parts_of(last) else draft.settings.usual_unit or "mm"

    def _loading(self, state: ShopJobState) -> tuple[object, Callable[[], Result]]:
        if not state.plan:
            raise InputError(f"{state.title} has no plan yet")
        last = self._result.last
        if last and last.version == state.plan and not state.marks.cut.issuperset(last.plan.cut):
            self._result.forget()  # A cut was undone.
        return _shown_of(state), lambda: Result(*self.work.store.plan_of(state))

    def result(self, state: ShopJobState) -> Result | None:
        """Return the job's plan to show. None while it is being loaded and checked."""
        return self._result.get(*self._loading(state), PATIENCE)

    def result_now(self, state: ShopJobState) -> Result:
        return self._result.wait_for(*self._loading(state))

    def keep(self, step: Callable[[], Saved]) -> Result:
        """Take a step that gives the job a new plan, which then need not be loaded."""
        with self._result.turn:
            saved = step()
            assert isinstance(saved.state, ShopJobState)
            self._result.put(_shown_of(saved.state), result := Result(saved.state, saved.checked))
            return result

    def can_undo(self, state: ShopJobState) -> bool:
        return bool(self._history) and state.revision == self._revision

    def save(self, draft: Draft, revision: int, undone: tuple[int, CutList] | None = None) -> int:
        """`undone` is what Undo would put back: one of the lists, by its place."""
        with self._lock:
            earlier = self.work.state().draft.lists
            saved = self.work.save_draft(draft, revision)
            if revision != self._revision or (not undone and draft.lists != earlier):  # Undo would revert that too
                self._history.clear()
            self._revision = saved
            self._history.extend([undone] if undone else [])
            return saved

    def undo(self, state: ShopJobState, revision: int) -> int:
        with self._lock:
            if not self.can_undo(state):
                return revision
            self._revision = self.work.save_draft(state.draft.with_list(*self._history[-1]), revision)
            self._history.pop()
            return self._revision

    @property
    def running(self) -> Search | None:
        search = self.search
        return search if search and not search.ended.is_set() else None

    def abandon_search(self) -> None:
        """The plan that is saved stays."""
        if search := self.search:
            search.stop.set()
            with self._result.turn:  # a save that is under way
                self.search = None
            self._tell()

    def give_way_to_the_saw(self, sheets: Collection[int]) -> None:
        """Abandon a search that could change these sheets under the saw."""
        search = self.running
        if not search or search.work.fixed is None or not search.work.fixed.issuperset(sheets):
            self.abandon_search()

    def start(self, work: SavingSearch, settings: Settings) -> None:
        def keep(commit: Commit) -> None:
            with self._result.turn:
                if self.search is search:  # Otherwise it was abandoned.
                    self._searched = self.keep(partial(work.save, commit)).version

        search = Search(work, settings, keep, self._tell)
        with self._lock:
            self.abandon_search()
            self.search = search
        search.start()
        self._tell()

    def offer(self, state: ShopJobState) -> Plan | None:
        """A cheaper plan under a looser rule, while the plan that it was found for is untouched."""
        is_untouched = state.is_up_to_date and not state.has_handwork and not state.marks.cut
        search = self.search
        return search.offer if search and is_untouched and state.plan == self._searched else None

    def longer_search(self, usual: Settings) -> Settings:
        return self.search.longer_settings() if self.search else usual.changed(time_limit=LEAST_LONGER_SECONDS)
