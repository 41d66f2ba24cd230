"""The list as it is understood. Its grid is run by static/list.js."""

from __future__ import annotations

import dataclasses
from functools import partial

from msgspec.structs import replace
from nicegui import ui
from nicegui.events import ValueChangeEventArguments

from sawplan.model.errors import counted
from sawplan.model.lengths import Unit, readable_size
from sawplan.model.parts import Material
from sawplan.model.stock import Stock, usual_sheet
from sawplan.read.job.several import names_of
from sawplan.read.job.unstocked import left_out_lines
from sawplan.read.understanding.questions import Question
from sawplan.read.understanding.reasons import Reason
from sawplan.shop.draft import CutList
from sawplan.shop.intake import Line
from sawplan.web.routes import sample
from sawplan.web.views.common import Watch, button, heading, in_browser, sentence, told, typing_ended, while_open
from sawplan.web.wording import for_the_page, title_of
from sawplan.web.workspace import Workspace
from sawplan.write.text import one_line

FILE_INPUT = '<label class="chooser">Open a file<input type="file" onchange="sawplan.choose(this, \'list\')"></label>'
HINT = (
    "Drop a file anywhere (Excel, CSV, text, or a saved plan.json), paste cells from a spreadsheet, or type below. "
    "Sizes may be written as 563.5, 563,5 or 23 1/4."
)
MOST_OFFERS = 6


class ListView:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self._watch, self._taught = workspace, Watch(), Watch()
        with ui.element("section").classes("card").props("id=list"):
            with ui.element("div").classes("line"):
                heading("1. The list")
                self._name = ui.label().classes("muted name")
            with ui.element("div").classes("line"):
                ui.html(FILE_INPUT, sanitize=False)
                button("Paste", self._paste_dialog().open)
                button("Try the sample", lambda: workspace.new_job(sample()))
                in_browser(button("New list"), "sawplan.newList()")
                self._undo = button("Undo", self._take_back)
            self._lists = ui.element("div").classes("line")
            self._hint = ui.label(HINT).classes("muted")
            self._messages = ui.element("div").classes("messages")
            ui.aggrid(
                {":onGridReady": "(event) => sawplan.startGrid(event.api)", ":getRowId": "sawplan.rowId"},
                auto_size_columns=False,
            ).classes("parts")
            self._account = ui.expansion("How the list was read").props("dense").classes("muted")
            self._layouts = ui.expansion("Layouts that the shop was taught").props("dense").classes("muted")

    def _paste_dialog(self) -> ui.dialog:
        with ui.dialog() as dialog, ui.card().classes("wide"):
            ui.label("Paste cells from a spreadsheet, with or without their header.")
            ui.html('<textarea id="pasted" aria-label="Pasted cells" autofocus></textarea>', sanitize=False).classes(
                "wide"
            )
            with ui.element("div").classes("line"):
                in_browser(button("Use this list", dialog.close, is_main=True), "sawplan.usePasted()")
                button("Cancel", dialog.close)
        return dialog

    def _answer(self, question: Question, event: ValueChangeEventArguments[str]) -> None:
        cut_list = self.workspace.cut_list
        with told():
            self.workspace.change_list(replace(cut_list, answers={**cut_list.answers, question.code: event.value}))

    async def _take_back(self) -> None:
        with while_open(self._undo):
            await typing_ended()
            self.workspace.undo()

    def _choose(self, at: int) -> None:
        self.workspace.shown = at

    def _show_lists(self) -> None:
        lists = self.workspace.draft.lists
        self._lists.visible = len(lists) > 1
        for at, name in enumerate(names_of([each.name for each in lists]) if len(lists) > 1 else ()):
            button(name, partial(self._choose, at), is_main=at == self.workspace.shown)

    def _offer_sheet(self, sheet: Stock, unit: Unit) -> None:
        name = (sheet.material or Material()).label(unit)
        with ui.element("div").classes("note warning line"):
            ui.label(f"There are no whole sheets of {name}. Add the size that you buy, here or to the stock.").classes(
                "grow"
            )
            add = partial(self.workspace.change_stock, None, Line(sheet, unit, ""), None)
            button(f"Add {readable_size(sheet.length, sheet.width, unit)}", add)

    def _show_messages(self) -> None:
        now = self.workspace.understood
        cut_list, file, *_ = now.lists[min(self.workspace.shown, len(now.lists) - 1)]
        for notice in self.workspace.notices:
            ui.label(for_the_page(notice)).classes("note question")
        if self.workspace.trouble:
            ui.label(sentence(self.workspace.trouble)).classes("note warning")
        if now.error and not cut_list.is_blank:
            ui.label(for_the_page(now.error)).classes("note bad").props("role=alert")
        for material, has_grain in list(now.without_sheets.items())[:MOST_OFFERS]:
            self._offer_sheet(
                dataclasses.replace(usual_sheet(now.file.unit), material=material, has_grain=has_grain), now.file.unit
            )
        for question in file.questions if not cut_list.is_blank else ():
            with ui.element("div").classes("note question"):
                ui.label(for_the_page(question.text))
                answers = {answer.code: answer.text for answer in question.answers}
                chosen = None if question.absurdity else question.answer(cut_list.answers).code
                ui.radio(answers, value=chosen, on_change=partial(self._answer, question)).props("dense")
                if len(answers) == 1:
                    ui.label("If not, choose other roles above the columns.").classes("hint")
        if bad := file.records("bad"):
            with ui.element("div").classes("note bad line"):
                first = for_the_page(bad[0].fault)
                ui.label(f"{counted(len(bad), 'row')} cannot be used. See {first}").classes("grow")
                in_browser(button("Show"), "sawplan.showBadRow()")
                if any(record.reason == Reason.NEEDS_FACTORY_EDGES for record in bad):
                    button("Use factory edges", lambda: self.workspace.set("factory_edges", True))
        if now.file.bars:
            lines = "; ".join(left_out_lines(now.file.bars, now.file.unit))
            advice = f"Give “{title_of('bar')}” under More settings, or add bars to the stock."
            ui.label(f"Not planned, as these bars have no length to be cut from: {lines}. {advice}").classes(
                "note warning"
            )
        for warning in now.file.warnings:
            ui.label(for_the_page(warning)).classes("note warning")

    def _show_layouts(self) -> None:
        self._layouts.visible = bool(self.workspace.desk.layouts)
        for layout in self.workspace.desk.layouts:
            with ui.element("div").classes("line"):
                header = one_line(", ".join(layout.titles), 80)
                ui.label(f"{layout.example} ({header}): {for_the_page(layout.said)}").classes("grow")
                button("Forget", partial(self.workspace.forget, layout.number))

    def follow(self) -> None:
        workspace = self.workspace
        cut_list, job = workspace.cut_list, workspace.desk.job
        self._undo.enabled = bool(workspace.history)
        self._name.text = f"Job {job.number}: {job.name}" if job else ""
        if self._taught.has_changed(workspace.desk.layouts):
            with self._layouts.clear():
                self._show_layouts()
        self._hint.visible = cut_list.data == CutList().data
        if self._watch.has_changed(workspace.understood, workspace.shown, workspace.trouble, workspace.notices):
            with self._lists.clear():
                self._show_lists()
            with self._messages.clear():
                self._show_messages()
            with self._account.clear():
                for note in dict.fromkeys(workspace.understood.file.notes):
                    ui.label(for_the_page(note))
            self._account.visible = bool(workspace.understood.file.parts)
            ui.run_javascript("sawplan.loadRows()")
