"""The bar that is always in view: the totals, Plan, and the search's progress."""

from __future__ import annotations

from functools import partial

from nicegui import ui

from sawplan.model.errors import counted
from sawplan.model.lengths import SQUARE_METRE, readable_run
from sawplan.model.parts import tally_by_material
from sawplan.web.search import Search
from sawplan.web.views.common import Watch, button, typing_ended, while_open
from sawplan.web.views.jobs import JobsDialog
from sawplan.web.wording import for_the_page, title_of
from sawplan.web.workspace import Workspace

USUAL_BLADES = ("2.2 mm", "3.2 mm", "4.4 mm", "1/8 in")
MOST_TOTALS = 200
PHASES = {"compiling": "Setting up for this computer, once only", "starting": "Starting"}


def _status(search: Search) -> str:
    progress = search.progress
    text = "Stopping" if search.stop.is_set() else PHASES.get(progress.phase, progress.phase.capitalize())
    if sheets := min(filter(None, [progress.sheets, search.best.num_sheets if search.best else None]), default=0):
        text += f": {counted(sheets, 'sheet')} so far"
    return text + (f", at least {progress.lower_bound:,} needed" if sheets and progress.lower_bound else "")


class Bar:
    def __init__(self, workspace: Workspace, tab: str) -> None:
        self.workspace, self._tab, self._watch = workspace, tab, Watch()
        with ui.element("header").classes("bar"):
            with ui.element("div").classes("line top"):
                ui.label("sawplan").classes("brand")
                button("Jobs", lambda: self._jobs.open()).props("color=white")
                self._status = ui.label().classes("grow status").props("role=status")
                self._stop = button("Stop", lambda: workspace.stop()).props("color=white")
                self._plan = button("Plan", self._press, is_main=True).props("color=amber text-color=black")
                self._plan.classes("go")
            self._totals = ui.element("div").classes("totals").props('aria-label="Totals per material"')
            self._progress = ui.linear_progress(0, show_value=False, size="5px", color="amber").props(
                "instant-feedback"
            )
        self._jobs = JobsDialog(workspace)
        self._blade = self._blade_dialog()
        with ui.dialog() as self._bad_rows, ui.card():
            self._bad_text = ui.label()
            with ui.element("div").classes("line"):
                button("Mend them", lambda: self._bad_rows.submit(False), is_main=True)
                button("Leave them out", lambda: self._bad_rows.submit(True))

    def _blade_dialog(self) -> ui.dialog:
        with ui.dialog() as dialog, ui.card():
            ui.label("How wide does your blade cut?").classes("group")
            ui.label("Without it, the parts would come out too small.")
            with ui.element("div").classes("line"):
                for width in USUAL_BLADES:
                    button(width, partial(dialog.submit, width))
            with ui.element("div").classes("line"):
                other = ui.input(f"Another {title_of('kerf').lower()}").props("outlined dense autofocus")
                other.on("keydown.enter", lambda: dialog.submit(other.value))
                button("Continue", lambda: dialog.submit(other.value), is_main=True)
        return dialog

    async def _press(self) -> None:
        with while_open(self._plan):
            await self._start()

    async def _start(self) -> None:
        workspace = self.workspace
        await typing_ended()
        now = await workspace.caught_up()
        if now.job and not now.job.kerf and workspace.setting("kerf") is None:
            if not (width := str(await self._blade or "").strip()):
                return
            workspace.set("kerf", width)
            now = await workspace.caught_up()
        if not now.job:
            ui.notify(
                for_the_page(now.error)
                if now.error and not now.draft.is_blank
                else "The list has no part that can be cut yet.",
                type="warning",
                multi_line=True,
            )
            return
        if left_out := now.job.left_out:
            self._bad_text.text = f"{counted(len(left_out), 'row')} of the list cannot be used, and would not be cut."
            if now.without_sheets:
                self._bad_text.text += " A material has only offcuts in stock: add its sheets, above the list."
            if not await self._bad_rows:
                ui.run_javascript("sawplan.showBadRow()")
                return
        workspace.plan(self._tab, now)
        if not workspace.desk.defaults and workspace.desk.job and not workspace.desk.job.is_held:
            workspace.make_defaults()
            ui.notify("New jobs will start from these settings.")
        ui.run_javascript("sawplan.expectPlan()")
        self.follow()

    def follow(self) -> None:
        workspace = self.workspace
        search = workspace.search if workspace.is_searching else None
        self._stop.visible = bool(search)
        self._plan.enabled = not workspace.desk.cut and (not search or search.draft is not workspace.draft)
        self._progress.value = round(search.progress.done, 2) if search else 0
        self._status.text = _status(search) if search else "Reading the list" if workspace.is_reading else ""
        if self._watch.has_changed(now := workspace.understood):
            totals = tally_by_material(now.file.parts)
            with self._totals.clear():
                for material, own in list(totals.items())[:MOST_TOTALS]:
                    with ui.element("div"):
                        ui.label(material.label(now.file.unit)).classes("name")
                        area, run = f"{own.area / SQUARE_METRE:,.2f} m²", readable_run(own.run, now.file.unit)
                        ui.label(f"{counted(own.pieces, 'part')}, {f'{run} from bars' if material.is_bar else area}")
                if len(totals) != 1:
                    pieces = sum(own.pieces for own in totals.values())
                    ui.label(f"{counted(pieces, 'part')} in all" if pieces else "No parts yet").classes("all").move(
                        target_index=0
                    )
