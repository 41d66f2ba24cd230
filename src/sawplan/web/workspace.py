"""The one draft, plan and search that every tab shows. Only the server's own thread changes the draft."""

from __future__ import annotations

import asyncio
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

from msgspec import structs

from sawplan.model.options import SearchOptions
from sawplan.model.plan import Plan
from sawplan.model.settings import READING
from sawplan.settings_file import SETTINGS, table_of
from sawplan.web import draft as drafts
from sawplan.web.draft import CutList
from sawplan.web.result import Result
from sawplan.web.search import LEAST_LONGER_SECONDS, Search
from sawplan.web.stock import rows_of
from sawplan.web.understood import Understood, understood
from sawplan.write.formats.table import encode
from sawplan.write.lists import parts_table
from sawplan.write.output import Output

MOST_UNDONE = 200


def is_the_lists(name: str) -> bool:
    """Whether a setting goes with the list, and not with the shop."""
    return SETTINGS[name].group == READING or name == "material"


class Workspace:
    def __init__(self, file: Path) -> None:
        self._file = file
        self.draft, self.trouble = drafts.load(file)
        self.history: deque[dict[str, Any]] = deque(maxlen=MOST_UNDONE)
        self.understood: Understood = understood(drafts.Draft())  # lags behind the draft while that is read
        self.result: Result | None = None
        self.search: Search | None = None
        self._reader = ThreadPoolExecutor(1)
        self._reader.submit(self._read)

    def _read(self) -> Understood:
        if self.understood.draft is not (draft := self.draft):
            self.understood = understood(draft)
        return self.understood

    async def caught_up(self) -> Understood:
        return await asyncio.wrap_future(self._reader.submit(self._read))

    @property
    def is_reading(self) -> bool:
        return self.understood.draft is not self.draft

    @property
    def is_searching(self) -> bool:
        return bool(self.search and self.search.is_searching)

    @property
    def is_up_to_date(self) -> bool:
        return bool(self.result and self.result.is_for(self.draft))

    def change(self, can_undo: bool = True, **fields: Any) -> None:
        earlier = {name: getattr(self.draft, name) for name in fields}
        if earlier == fields:
            return
        if can_undo:
            self.history.append(earlier)
        self.draft = structs.replace(self.draft, **fields)
        self.trouble = drafts.save(self.draft, self._file)
        self._reader.submit(self._read)

    def undo(self) -> None:
        if self.history:
            self.change(can_undo=False, **self.history.pop())

    def setting(self, name: str) -> Any:
        return (self.draft.cut_list.settings if is_the_lists(name) else self.draft.settings).get(name)

    def set(self, name: str, value: Any) -> None:
        """None takes a setting back to its default."""
        cut_list = self.draft.cut_list
        earlier = cut_list.settings if is_the_lists(name) else self.draft.settings
        settings = {key: each for key, each in {**earlier, name: value}.items() if each is not None}
        if is_the_lists(name):
            self.change(can_undo=False, cut_list=structs.replace(cut_list, settings=settings))
        else:
            self.change(can_undo=False, settings=settings)

    def open_plan(self, saved: Result, output: Output) -> None:
        """Its parts, stock and settings become the draft."""
        job = saved.plan.job
        self.stop()
        self.search = None
        self.change(
            cut_list=CutList(f"{job.name}.csv", encode(parts_table(job))),
            settings=table_of(job, replace(output, formats=Output().formats)),
            stock=rows_of(job.stock_list or job.stock, job.unit),
        )
        self.result = replace(saved, draft=self.draft)

    def _start(self, tab: str, now: Understood, options: SearchOptions, earlier: Plan | None) -> None:
        def show(result: Result) -> None:
            if self.search is search:
                self.result = result

        self.stop()
        if job := earlier.job if earlier else now.job:
            self.search = search = Search(now.draft, job, options, tab, show, earlier)
            search.start()

    def _earlier(self) -> Plan | None:
        return self.result.plan if self.result and self.is_up_to_date else None

    def plan(self, tab: str, now: Understood) -> None:
        self._start(tab, now, now.search, self._earlier())

    def search_longer(self, tab: str) -> None:
        first = replace(self.understood.search, time_limit=LEAST_LONGER_SECONDS)
        self._start(tab, self.understood, self.search.longer_options() if self.search else first, self._earlier())

    def take_offer(self, offer: Result) -> None:
        self.stop()
        self.search = None
        self.change(settings={**self.draft.settings, "stages": offer.plan.job.stages})
        self.result = replace(offer, draft=self.draft)

    def stop(self, tab: str | None = None) -> None:
        """End the search, or only one that this tab began. Its best plan is still shown."""
        if self.search and tab in (None, self.search.tab):
            self.search.stop.set()
