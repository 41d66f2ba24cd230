"""The plan, drawn by the report's own code, with what can be done next."""

from __future__ import annotations

import json
from asyncio import to_thread
from urllib.parse import quote

from nicegui import ui

from sawplan.model.errors import SawplanError, counted
from sawplan.model.messages import message_of
from sawplan.model.plan import Plan
from sawplan.model.rules import STAGE_NAMES
from sawplan.web.views.common import Watch, button, in_browser, sentence, while_open
from sawplan.web.views.cutting import CuttingView
from sawplan.web.views.settings import SAWS
from sawplan.web.wording import for_the_page
from sawplan.web.workspace import Workspace


def _saving(plan: Plan, offer: Plan) -> str:
    if (fewer := plan.num_sheets - offer.num_sheets) > 0:
        return f"save {counted(fewer, 'sheet')}"
    return "cut more of the parts" if plan.uncut else "take cheaper sheets"


class PlanView:
    def __init__(self, workspace: Workspace, tab: str) -> None:
        self.workspace, self._watch = workspace, Watch()
        self._basis, self._can_go_on = Watch(), False
        self._empty = ui.label("Press Plan, and what to buy and how to cut it appear here.").classes("empty")
        self._error = ui.label().classes("note bad")
        with ui.element("div").classes("actions") as self._actions:
            self._stale = ui.label("This plan is out of date: something has changed. Press Plan again.")
            self._stale.classes("note warning").props("role=status")
            with ui.element("div").classes("note question line") as self._offer:
                self._offer_text = ui.label().classes("grow")
                button("Use that rule", self._take_offer)
            with ui.element("div").classes("line"):
                in_browser(button("Download all", is_main=True), "sawplan.download('/all.zip')")
                button("Single files", self._list_files)
                self._longer = button("Search longer", lambda: workspace.search_longer(tab))
                button("Copy to a new job", lambda: workspace.open_job(workspace.shop.create(workspace.draft)))
            self._cutting = CuttingView(workspace)
        with ui.dialog() as self._dialog:
            self._files = ui.card().classes("files")
        ui.html('<div id="plan" class="report"></div>', sanitize=False)

    async def _take_offer(self) -> None:
        if (search := self.workspace.search) and search.offer:
            await self.workspace.take_offer(search.offer)

    async def _list_files(self) -> None:
        result, output = self.workspace.result, self.workspace.understood.output
        with self._files.clear():
            ui.spinner()
        self._dialog.open()
        try:
            names = await to_thread(result.names, output) if result else []
            faults = list(result.refusals(output).values()) if result else []
        except SawplanError as error:
            names, faults = [], [message_of(error)]
        with while_open(self._files), self._files.clear():
            for fault in faults:
                ui.label(for_the_page(fault)).classes("note warning")
            for name in names:
                ui.link(name, f"/file?name={quote(name)}").on("click", js_handler="sawplan.downloadLink")

    def follow(self) -> None:
        workspace = self.workspace
        result, search, is_fresh = workspace.result, workspace.search, workspace.is_up_to_date
        self._empty.visible, self._actions.visible = not result, bool(result)
        self._error.text = sentence(search.error) if search else ""
        self._error.visible = bool(self._error.text)
        self._stale.visible = not is_fresh
        if self._basis.has_changed(result, is_fresh, workspace.understood):
            self._can_go_on = workspace.earlier(workspace.understood) is not None
        self._longer.enabled = self._can_go_on and not workspace.is_searching and not workspace.is_reading
        self._cutting.follow()
        offer = search.offer if search and is_fresh and not workspace.desk.cut else None
        self._offer.visible = bool(offer)
        if result and offer:
            stages = offer.job.stages
            self._offer_text.text = (
                f"Cutting in {STAGE_NAMES[stages]} (“{SAWS[stages]}”) would {_saving(result.plan, offer)}."
            )
        if self._watch.has_changed(result, is_fresh):
            ui.run_javascript(f"sawplan.loadPlan(...{json.dumps([result and result.version.key, is_fresh])})")
