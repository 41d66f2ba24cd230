"""What the server holds of a job beside the shop: its list as read, its checked plan, its search, and Undo."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from threading import Lock

from sawplan.model.errors import InputError
from sawplan.model.options import SearchOptions
from sawplan.model.plan import Plan
from sawplan.shop.draft import CutList, Draft
from sawplan.shop.office import Desk, Office
from sawplan.shop.planning import Afresh
from sawplan.shop.plans import Checked, Version
from sawplan.shop.reworking import Onward
from sawplan.shop.standing import Standing
from sawplan.shop.understood import Understood, understood
from sawplan.web.result import Result
from sawplan.web.search import LEAST_LONGER_SECONDS, Search
from sawplan.web.slow import Slow

MOST_UNDONE = 200
FEW_PARTS = 2000  # a list of so many is read again at once
PATIENCE = 0.4  # seconds. After that a screen opens without what is slow, and gets it when it is ready


def _reading_of(desk: Desk) -> tuple[object, Callable[[], Understood]]:
    """A job that is being cut is not planned again, and its own sheets have left the stock."""
    draft, rack = desk.standing.draft, None if desk.standing.marks.cut else desk.rack
    uncompared = [(row.key, row.saw_prices) for row in rack.rows] if rack else []
    return (draft, rack, uncompared), partial(understood, draft, rack)


class OpenJob:
    def __init__(self, shop: Office, number: int, tell: Callable[[], None]) -> None:
        self._shop, self.number, self._tell, self._lock = shop, number, tell, Lock()
        self._reading, self._result = Slow[Understood](tell), Slow[Result](tell)
        self._history: deque[tuple[int, CutList]] = deque(maxlen=MOST_UNDONE)
        self._revision = 0  # that the history leads up to
        self.search: Search | None = None
        self._searched: Version | None = None  # the last plan that it saved

    def forget(self) -> None:
        """What takes much memory, and can be worked out again."""
        self._reading.forget()
        self._result.forget()

    @property
    def is_reading(self) -> bool:
        return self._reading.is_busy

    def read(self, desk: Desk, seconds: float = PATIENCE) -> Understood | None:
        """While the list is read again, as it was read before."""
        last = self._reading.last
        is_only_stock = (
            last is not None and last.draft == desk.standing.draft and len(last.understanding.parts) > FEW_PARTS
        )
        return self._reading.get(*_reading_of(desk), 0 if is_only_stock else seconds) or last

    def read_now(self, desk: Desk) -> Understood:
        return self._reading.wait_for(*_reading_of(desk))

    def rows_now(self, desk: Desk) -> Understood:
        """Of this very draft, though perhaps on the stock of a moment ago."""
        now = self.read(desk)
        return now if now and now.draft == desk.standing.draft else self.read_now(desk)

    def _loading(self, standing: Standing) -> tuple[object, Callable[[], Result]]:
        if not (version := standing.plan):
            raise InputError(f"{standing.job.title} has no plan yet")
        if (last := self._result.last) and last.version == version and not standing.marks.cut.issuperset(last.plan.cut):
            self._result.forget()  # a cut was undone

        def load() -> Result:
            found, plan = self._shop.saved_plan(standing.job, version)
            return Result(found, Checked.of(plan))

        return version, load

    def result(self, standing: Standing) -> Result | None:
        """None while it is loaded and checked."""
        return self._result.get(*self._loading(standing), PATIENCE)

    def result_now(self, standing: Standing) -> Result:
        return self._result.wait_for(*self._loading(standing))

    def keep(self, step: Callable[[], tuple[Version, Checked]]) -> Result:
        """Take a step that gives the job a new plan, which then need not be loaded."""
        with self._result.turn:
            version, checked = step()
            self._result.put(version, result := Result(version, checked))
            return result

    def can_undo(self, standing: Standing) -> bool:
        return bool(self._history) and standing.revision == self._revision

    def save(self, draft: Draft, revision: int, undone: tuple[int, CutList] | None = None) -> int:
        """`undone` is what Undo would put back: one of the lists, by its place."""
        with self._lock:
            earlier = self._shop.standing(self.number).draft.lists
            saved = self._shop.save(self.number, draft, revision)
            if revision != self._revision or (not undone and draft.lists != earlier):  # Undo would revert that too
                self._history.clear()
            self._revision = saved
            self._history.extend([undone] if undone else [])
            return saved

    def undo(self, standing: Standing, revision: int) -> int:
        with self._lock:
            if not self.can_undo(standing):
                return revision
            self._revision = self._shop.save(self.number, standing.draft.with_list(*self._history[-1]), revision)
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

    def start(self, work: Afresh | Onward, options: SearchOptions) -> None:
        def keep(checked: Checked) -> None:
            with self._result.turn:
                if self.search is search:  # and not abandoned
                    self._searched = self.keep(partial(work.keep, checked)).version

        search = Search(work.search, options, keep, self._tell, isinstance(work, Afresh))
        with self._lock:
            self.abandon_search()
            self.search = search
        search.start()
        self._tell()

    def offer(self, standing: Standing) -> Plan | None:
        """A cheaper plan under a looser rule, while the plan that it was found for is untouched."""
        is_untouched = standing.is_up_to_date and not standing.has_handwork and not standing.marks.cut
        search = self.search
        return search.offer if search and is_untouched and standing.plan == self._searched else None

    def longer_options(self, usual: SearchOptions) -> SearchOptions:
        return self.search.longer_options() if self.search else replace(usual, time_limit=LEAST_LONGER_SECONDS)
