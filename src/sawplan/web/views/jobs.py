"""The shop's jobs, as a plain list."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from nicegui import ui

from sawplan.model.errors import counted
from sawplan.shop.jobs import KeptJob
from sawplan.web.views.common import button, heading, told
from sawplan.web.workspace import Workspace

MOST_SHOWN = 50


def _facts(job: KeptJob) -> str:
    facts = [job.created[:10]]
    if job.has_plan:
        facts.append(job.takes + (f", {job.num_cut:,} cut" if job.state != "cut" and job.num_cut else ""))
    if job.cost is not None:
        facts.append(f"cost {job.cost:,.2f}")
    return " · ".join([*facts, job.standing])


class JobsDialog:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        with ui.dialog() as self._dialog, ui.card().classes("jobs"):
            with ui.element("div").classes("line").style("width: 100%"):
                heading("Jobs")
                self._find = ui.input("Find by name or number", on_change=self._list).props("outlined dense")
                self._find.classes("grow")
                button("Close", self._dialog.close)
            self._rows = ui.element("div").classes("rows")
        with ui.dialog() as self._question, ui.card():
            self._asked = ui.label().classes("name")
            with ui.element("div").classes("line"):
                button("Delete it", lambda: self._question.submit(True), is_main=True)
                button("Keep it", lambda: self._question.submit(False))

    def open(self) -> None:
        self._list()
        self._dialog.open()

    def _list(self) -> None:
        with told(), self._rows.clear():
            text = (self._find.value or "").strip().casefold()
            found = [
                j for j in reversed(self.workspace.shop.jobs()) if text in j.name.casefold() or text == str(j.number)
            ]
            for job in found[:MOST_SHOWN]:
                self._row(job)
            if len(found) > MOST_SHOWN:
                ui.label(f"And {counted(len(found) - MOST_SHOWN, 'older job')}. Find one by its name.").classes("muted")
            if not found:
                ui.label("No job has that name." if text else "Each list that you open or type is kept here.")

    def _row(self, job: KeptJob) -> None:
        shop, is_shown = self.workspace.shop, job.number == self.workspace.number
        with ui.element("div").classes("job line").props(f"aria-current={'true' if is_shown else 'false'}"):
            with ui.element("div").classes("grow"):
                ui.label(f"{job.number}. {job.name}").classes("name group")
                ui.label(_facts(job)).classes("muted")
            if job.state != "cut":
                text, step = ("Resume", shop.resume) if job.is_held else ("Hold", shop.hold)
                button(text, partial(self._change, step, job))
            button("Delete", partial(self._delete, job))
            button("Open", partial(self._open, job), is_main=True)

    def _change(self, step: Callable[[int], object], job: KeptJob) -> None:
        with self._dialog, told():  # the button's own row is about to go
            step(job.number)
            self.workspace.refresh()
            self._list()

    async def _delete(self, job: KeptJob) -> None:
        self._asked.text = f"Delete {job.title}? What it reserved is freed, and what was cut stays cut."
        if await self._question:
            self._change(self.workspace.shop.delete, job)

    def _open(self, job: KeptJob) -> None:
        self.workspace.open_job(job.number)
        self._dialog.close()
