"""Marking the plan's sheets as cut, and what the stock says about the plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from nicegui import ui

from sawplan.model.job import Job
from sawplan.model.stock import Stock
from sawplan.shop.receipt import Receipt
from sawplan.web.views.common import Watch, button, sentence, show_receipt, typing_ended, while_open
from sawplan.web.workspace import Workspace
from sawplan.write.text import sheet_list, sheets_and_bars

ON_HOLD = "This job is on hold, so it reserves no stock. Resume it under Jobs."
OTHER_STOCK = "The stock is no longer what this plan was made for. Press Plan to use today's."


def _choice(job: Job) -> set[Stock]:
    """What there is to cut from, however many of each."""
    return {replace(row, quantity=row.quantity and 1) for row in job.stock}


class CuttingView:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self._watch, self._job = workspace, Watch(), workspace.number
        with ui.element("div").classes("cutting line"):
            self._progress = ui.label().classes("grow")
            self._sheets = ui.input("Sheets", placeholder="all, or 1,3-5").props("outlined dense stack-label")
            self._sheets.style("width: 120px")
            self._cut = button("Mark as cut", lambda: self._press(workspace.shop.mark_cut))
            self._undo = button("Undo the cut", lambda: self._press(workspace.shop.undo_cut))
        self._notes = ui.element("div").classes("messages")  # below the buttons, which must not move under a click
        self._receipt = ui.element("div").classes("messages")

    async def _press(self, step: Callable[[int, str | None], Receipt]) -> None:
        with while_open(self._sheets):
            await typing_ended()
            self._book(step)

    def _book(self, step: Callable[[int, str | None], Receipt]) -> None:
        text = (self._sheets.value or "").strip()
        if number := self.workspace.number:
            receipt = step(number, None if text.lower() in ("", "all") else text)
            self.workspace.refresh()
            with self._receipt.clear():
                show_receipt(replace(receipt, notes=receipt.notes[:-1]))  # the last is the line above

    def _warnings(self) -> list[str]:
        workspace = self.workspace
        desk, now, result = workspace.desk, workspace.understood, workspace.result
        found = [ON_HOLD] if desk.job and desk.job.state == "on hold" else []
        if desk.missing:
            found.append(sentence(desk.missing))
        elif result and now.job and now.rack and workspace.is_up_to_date and not workspace.is_reading:
            found += [OTHER_STOCK] if not found and _choice(now.job) != _choice(result.plan.job) else []
        return found

    def follow(self) -> None:
        workspace = self.workspace
        desk, result = workspace.desk, workspace.result
        if workspace.number != self._job:
            self._job = workspace.number
            self._receipt.clear()
            self._sheets.value = ""
        if not result:
            return
        sheets = sheets_and_bars(result.plan.num_sheets, result.plan.num_bars)
        is_done = len(desk.cut) == len(result.plan.sheets)
        cut = "all cut" if is_done else f"cut: {sheet_list(desk.cut)}"
        self._progress.text = f"{sheets}, {cut if desk.cut else 'none cut yet'}."
        self._cut.enabled = not is_done and not workspace.is_searching
        self._undo.enabled = bool(desk.cut)
        if self._watch.has_changed(desk, result, workspace.understood):
            with self._notes.clear():
                show_receipt(Receipt(warnings=self._warnings()))
