"""Sheets, prices, offcuts and grain per material."""

from __future__ import annotations

from typing import Any

from nicegui import ui
from nicegui.events import GenericEventArguments

from sawplan.web.stock import Rows, unlisted_rows
from sawplan.web.understood import STOCK_NAME
from sawplan.web.views.common import Watch, button, heading
from sawplan.web.views.settings import saving_buttons
from sawplan.web.wording import for_the_page
from sawplan.web.workspace import Workspace

COLUMNS = {
    "material": ("Material", 104),
    "thickness": ("Thick", 60),
    "length": ("Length", 70),
    "width": ("Width", 66),
    "unit": ("Unit", 52),
    "quantity": ("Have", 60),
    "cost": ("Price", 62),
    "grain": ("Grain", 58),
    "offcut": ("Offcut", 64),
    "trim": ("Trim", 54),
    "id": ("Id", 50),
}
SWITCHES = ("grain", "offcut")
HINT = "Leave Have empty for sheets that you can buy. Grain runs along the length. An offcut costs nothing."
FILE_INPUT = '<input type="file" aria-label="Stock list" onchange="sawplan.choose(this, \'stock\')">'


def _options() -> dict[str, Any]:
    columns: list[dict[str, Any]] = [
        {
            "field": name,
            "headerName": title,
            "minWidth": width,
            "flex": width,
            "cellDataType": "boolean" if name in SWITCHES else "text",
        }
        for name, (title, width) in COLUMNS.items()
    ]
    number = {"headerName": "", "valueGetter": "node.rowIndex + 2", "width": 36, "editable": False, "pinned": "left"}
    remove = {
        "colId": "remove",
        "headerName": "",
        "valueGetter": "'✕'",
        "width": 40,
        "editable": False,
        "pinned": "right",
        "cellClass": "remove",
    }
    return {
        "columnDefs": [number, *columns, remove],
        "defaultColDef": {"editable": True, "sortable": False, "suppressMovable": True},
        "rowData": [],
        "rowHeight": 36,
        "headerHeight": 36,
        "singleClickEdit": True,
        "stopEditingWhenCellsLoseFocus": True,
        "overlayNoRowsTemplate": "The list's materials appear here.",
    }


class StockView:
    """Materials that the stock does not list are shown with the usual sheet. Changing such a row adds it."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self._watch = workspace, Watch()
        self._rows: Rows = []
        with ui.element("section").classes("card").props("id=stock"):
            heading(f"3. {STOCK_NAME}")
            self._error = ui.label().classes("note bad")
            self._grid = ui.aggrid(_options()).classes("stock")
            self._grid.on("cellValueChanged", self._edit, ["rowIndex", "colId", "newValue"])
            self._grid.on("cellClicked", self._remove, ["rowIndex", "colId"])
            self._grid.on("gridReady", self._send, [])
            ui.label(HINT).classes("hint")
            with ui.dialog() as dialog, ui.card():
                ui.label("A table with material, length and width, and if you like quantity, cost, grain and offcut.")
                ui.html(FILE_INPUT, sanitize=False).on("change", dialog.close, [])
            with ui.element("div").classes("line"):
                button("Add a sheet size", lambda: self._add("no"))
                button("Add an offcut", lambda: self._add("yes"))
                button("Open a stock list", dialog.open)
            saving_buttons()

    def _keep(self, rows: Rows, *chosen: int) -> None:
        """The listed rows come first, then the chosen one of the others."""
        listed = len(self.workspace.draft.stock)
        self._rows = rows
        self.workspace.change(stock=rows[: max(listed, *(at + 1 for at in chosen))])

    def _edit(self, event: GenericEventArguments) -> None:
        at, name, value = event.args["rowIndex"], event.args["colId"], event.args.get("newValue")
        text = ("yes" if value else "no") if name in SWITCHES else str(value or "")
        self._keep([{**row, name: text} if place == at else row for place, row in enumerate(self._rows)], at)

    def _remove(self, event: GenericEventArguments) -> None:
        if event.args["colId"] == "remove":
            stock = self.workspace.draft.stock
            self.workspace.change(stock=[row for at, row in enumerate(stock) if at != event.args["rowIndex"]])

    def _add(self, offcut: str) -> None:
        like = self._rows[-1] if self._rows else {"unit": self.workspace.understood.file.unit}
        row = {name: like.get(name, "") for name in ("material", "thickness", "unit", "grain")}
        self._keep(
            [*self._rows, {**row, "offcut": offcut, "quantity": "1" if offcut == "yes" else ""}], len(self._rows)
        )
        self._send()
        self._grid.run_grid_method("startEditingCell", {"rowIndex": len(self._rows) - 1, "colKey": "length"})

    def _send(self) -> None:
        rows = [
            {name: row.get(name) == "yes" if name in SWITCHES else row.get(name, "") for name in COLUMNS}
            for row in self._rows
        ]
        self._grid.run_grid_method("setGridOption", "rowData", rows)

    def follow(self) -> None:
        workspace = self.workspace
        now = workspace.understood
        if workspace.is_reading or not self._watch.has_changed(now):
            return
        self._error.text, self._error.visible = for_the_page(now.error), STOCK_NAME in now.error
        rows = [*now.draft.stock, *(unlisted_rows(now.job) if now.job else ())]
        if rows != self._rows and (now.job or not now.error or rows != self._rows[: len(rows)]):
            self._rows = rows
            self._send()
