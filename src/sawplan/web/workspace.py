"""The one job, plan and search that every tab shows. Only the server's own thread changes the job."""

from __future__ import annotations

import asyncio
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from time import monotonic
from typing import Any

from msgspec import structs

from sawplan.model.errors import InputError, OutputError, SawplanError
from sawplan.model.options import SearchOptions
from sawplan.model.plan import Plan
from sawplan.model.stock import Stock
from sawplan.pipeline.second_look import on_stock_of
from sawplan.read.job.rack import Rack
from sawplan.shop.draft import CutList, Draft, is_the_lists
from sawplan.shop.intake import Line
from sawplan.shop.office import Desk, Office
from sawplan.shop.plans import Checked
from sawplan.shop.receipt import Receipt
from sawplan.shop.understood import ReadList, Understood, understood
from sawplan.web.result import Result
from sawplan.web.search import LEAST_LONGER_SECONDS, Search
from sawplan.web.upload import Upload

MOST_UNDONE = 200
POLL_SECONDS = 0.5  # between looks at what other programs have done to the shop


def _is_same(one: Rack, other: Rack) -> bool:
    return one == other and [row.key for row in one.rows] == [row.key for row in other.rows]


class Workspace:
    """A blank list is no job yet. It becomes one with its first part."""

    def __init__(self, shop: Office) -> None:
        self.shop = shop
        self.desk: Desk = shop.desk(shop.last_saved())
        self.draft = self.desk.draft  # ahead of the desk's while it cannot be saved
        self.inputs = self.draft.inputs
        self.shown = 0  # which of the job's lists
        self.notices = shop.notices[shop.is_new :]  # that the shop is new is no news here
        self.trouble = ""
        self.stock_news: Receipt | Upload = Receipt()  # what the last change did, or a list that has a question
        self.history: deque[Callable[[], object]] = deque(maxlen=MOST_UNDONE)
        self.understood = understood(Draft(), None)  # lags behind the draft while that is read
        self.search: Search | None = None
        self._result: Result | None = None
        self._next_poll = 0.0
        self._reader = ThreadPoolExecutor(1)
        self._catch_up()

    @property
    def number(self) -> int | None:
        return self.desk.job.number if self.desk.job else None

    @property
    def cut_list(self) -> CutList:
        return self.draft.lists[self.shown]

    @property
    def result(self) -> Result | None:
        return self._result if self._result and self._result.number == self.number else None

    @property
    def _rack(self) -> Rack | None:
        """A job that is being cut is not planned again, and its own sheets have left the stock."""
        return None if self.desk.cut else self.desk.rack

    @property
    def is_reading(self) -> bool:
        return self.understood.draft is not self.draft or self.understood.rack is not self._rack

    @property
    def is_searching(self) -> bool:
        return bool(self.search and self.search.is_searching)

    @property
    def is_up_to_date(self) -> bool:
        return bool(self.result and self.result.version.inputs == self.inputs)

    def _catch_up(self) -> None:
        self._reader.submit(self._read)
        self._reader.submit(self._load_plan)

    def _read(self) -> Understood:
        if self.is_reading:
            self.understood = understood(self.draft, self._rack)
        return self.understood

    def _load_plan(self) -> None:
        job, version, shown = self.desk.job, self.desk.plan, self.result
        if job and version and not (shown and shown.version.key >= version.key):
            try:
                self._show(Result.of(job.number, version, Checked.of(self.shop.plan(job.number))))
            except SawplanError as error:
                self.trouble = str(error)

    def _show(self, result: Result) -> None:
        if result.number == self.number and not (self.result and self.result.version.key >= result.version.key):
            self._result = result

    async def caught_up(self) -> Understood:
        while True:
            now = await asyncio.wrap_future(self._reader.submit(self._read))
            if not self.is_reading:
                return now

    async def shown_list(self) -> ReadList:
        return (await self.caught_up()).lists[self.shown]

    def _take(self, draft: Draft) -> None:
        if draft != self.draft:
            self.shown = min(self.shown, len(draft.lists) - 1)
            self.draft, self.inputs = draft, draft.inputs

    def _look(self, number: int | None) -> None:
        desk, earlier = self.shop.desk(number), self.desk
        self.desk = replace(desk, rack=earlier.rack) if _is_same(desk.rack, earlier.rack) else desk
        is_another = self.number != (earlier.job.number if earlier.job else None)
        if (is_another or desk.revision != earlier.revision) and desk.draft != self.draft:
            self.history.clear()
            self._take(desk.draft)
        elif not desk.job and self.draft == earlier.draft:  # nothing is chosen yet, so it follows the defaults
            self._take(desk.draft)
        if is_another:
            self.stop()
            self.search = None
        self._catch_up()

    def refresh(self) -> None:
        self._look(self.number)

    def poll(self) -> None:
        if monotonic() > self._next_poll:
            self._next_poll = monotonic() + POLL_SECONDS
            try:
                if self.shop.changes() != self.desk.changes:
                    self.refresh()
            except SawplanError as error:
                self.trouble = str(error)

    def open_job(self, number: int) -> None:
        self._look(number)
        self.history.clear()
        self.shown, self.trouble, self.notices = 0, "", []

    def new_job(self, cut_list: CutList) -> None:
        """From the defaults, unless settings were chosen while there was no list yet."""
        if layout := self.shop.layout_of(cut_list):
            cut_list = layout.over(cut_list, (self.draft.settings if self.draft.is_blank else self.desk.defaults))
        if self.draft.is_blank:
            self.change(structs.replace(self.draft, lists=(cut_list,)))
        elif cut_list.is_blank:
            self._look(None)
            self._take(self.desk.draft)
            self._catch_up()
        else:
            self.open_job(self.shop.create(Draft((cut_list,), self.desk.defaults)))
        if layout:
            self.notices = [layout.applied_to(cut_list.name)]

    def forget(self, layout: int) -> None:
        self.shop.forget(layout)
        self.refresh()

    def _save(self, draft: Draft) -> None:
        number = self.number
        try:
            if number:
                self.shop.save(number, draft, self.desk.revision)
            elif not draft.is_blank:
                number = self.shop.create(draft)
        except InputError:
            self.refresh()
            raise
        self._take(draft)
        self.trouble = ""
        self._look(number)

    def change(self, draft: Draft) -> None:
        """Raises InputError if the shop refuses. If the disk does, the work goes on, and the next change saves it."""
        if draft != self.draft:
            try:
                self._save(draft)
            except OutputError as error:
                self.trouble = f"Your last changes are not saved: {error}"
                self._take(draft)
                self._catch_up()

    def _with_list(self, at: int, cut_list: CutList) -> Draft:
        return structs.replace(self.draft, lists=(*self.draft.lists[:at], cut_list, *self.draft.lists[at + 1 :]))

    def change_list(self, cut_list: CutList) -> None:
        at, earlier = self.shown, self.cut_list
        if cut_list != earlier:
            self.change(self._with_list(at, cut_list))
            self.history.append(lambda: self.change(self._with_list(at, earlier)))

    def change_stock(self, before: Stock | None, line: Line | None, back: Line | None) -> Stock | None:
        """`back` is `before` as a line, for Undo."""
        after = self._change_item(before, line)
        self.history.append(lambda: self._change_item(after, back))
        return after

    def _change_item(self, before: Stock | None, line: Line | None) -> Stock | None:
        try:
            after, warnings = self.shop.change_item(before, line)
        finally:
            self.refresh()
        self.stock_news = Receipt(warnings=warnings)
        return after

    async def take_in(self, upload: Upload) -> None:
        self.stock_news = Receipt()
        self.stock_news = await asyncio.to_thread(upload.book, self.shop)
        self.refresh()

    def undo(self) -> None:
        if self.history:
            self.history.pop()()

    def setting(self, name: str) -> Any:
        return (self.cut_list.settings if is_the_lists(name) else self.draft.settings).get(name)

    def set(self, name: str, value: Any) -> None:
        """None takes a setting back to sawplan's own default."""

        def changed(settings: dict[str, Any], value: Any) -> dict[str, Any]:
            return {key: each for key, each in {**settings, name: value}.items() if each is not None}

        if is_the_lists(name):
            own = structs.replace(self.cut_list, settings=changed(self.cut_list.settings, value))
            self.change(self._with_list(self.shown, own))
        else:  # a list may have its own unit from the command line
            lists = (structs.replace(own, settings=changed(own.settings, None)) for own in self.draft.lists)
            self.change(Draft(tuple(lists), changed(self.draft.settings, value)))

    def make_defaults(self) -> None:
        self.shop.replace_defaults(self.draft.settings)
        self.refresh()

    def _keep(self, number: int, draft: Draft, plan: Plan) -> None:
        """In any thread."""
        self._show(Result.of(number, *self.shop.keep(number, draft, Checked.of(plan))))
        self._next_poll = 0.0

    def earlier(self, now: Understood) -> Plan | None:
        """The plan that is shown, if a search can go on from it."""
        result = self.result
        return on_stock_of(now.job, result.plan) if now.job and now.rack and result and self.is_up_to_date else None

    def _start(self, tab: str, now: Understood, options: SearchOptions) -> None:
        if self.draft != self.desk.draft:
            self._save(self.draft)
        self.stop()
        if (job := now.job) and (number := self.number) and now.rack:

            def keep(plan: Plan) -> None:
                if self.search is search or self.number != number:  # unless a later search has taken its place
                    self._keep(number, now.draft, plan)

            self.search = search = Search(now.draft, job, options, tab, keep, self.earlier(now))
            search.start()

    def plan(self, tab: str, now: Understood) -> None:
        self._start(tab, now, now.search)
        if now.job and self.shop.teach(now.lists):
            self.refresh()

    def search_longer(self, tab: str) -> None:
        first = replace(self.understood.search, time_limit=LEAST_LONGER_SECONDS)
        self._start(tab, self.understood, self.search.longer_options() if self.search else first)

    async def take_offer(self, offer: Plan) -> None:
        self.stop()
        self.search = None
        self.set("stages", offer.job.stages)
        if self.number:
            await asyncio.to_thread(self._keep, self.number, self.draft, offer)

    def stop(self, tab: str | None = None) -> None:
        """End the search, or only one that this tab began. Its best plan is still kept."""
        if self.search and tab in (None, self.search.tab):
            self.search.stop.set()
