"""The shop's sheets, prices, offcuts and grain, in a grid."""

from __future__ import annotations

import json
from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any, NamedTuple

from nicegui import ui
from nicegui.events import GenericEventArguments

from sawplan.model.lengths import Unit
from sawplan.model.stock import Stock
from sawplan.read.understanding.questions import Answer, Question
from sawplan.shop.intake import Line, typed_line
from sawplan.shop.receipt import Receipt
from sawplan.web.upload import Upload
from sawplan.web.views.common import Watch, button, heading, show_receipt, told
from sawplan.web.views.settings import saving_buttons
from sawplan.web.wording import for_the_page
from sawplan.web.workspace import Workspace
from sawplan.write.lists import stock_cells

COLUMNS = {
    "material": ("Material", 104),
    "thickness": ("Thick", 60),
    "length": ("Length", 70),
    "width": ("Width", 66),
    "unit": ("Unit", 52),
    "quantity": ("Have", 60),
    "reserved": ("Reserved", 76),
    "cost": ("Price", 62),
    "grain": ("Grain", 58),
    "offcut": ("Offcut", 64),
    "kind": ("Bar", 48),
    "id": ("Id", 62),
    "trim": ("Trim", 54),
    "enabled": ("Use", 48),
}
SWITCHES = {"grain": ("yes", "no"), "offcut": ("yes", "no"), "kind": ("bar", "sheet"), "enabled": ("yes", "no")}
HINT = (
    "The stock is the same for every job. Leave Have empty for sheets that you can buy. "
    "Grain runs along the length. An offcut costs nothing. A bar needs no width."
)
LIST_HINT = "A table with material, length and width, and if you like thickness, quantity, cost, grain and offcut."
WAYS = {
    "delivery": ("Receive a delivery", "Its quantities are added to the stock."),
    "count": ("Stock-take", "Each item in it gets the quantity that it states. All others stay as they are."),
}
NEW_ROW = "new"


def _options() -> dict[str, Any]:
    columns: list[dict[str, Any]] = [
        {
            "field": name,
            "headerName": title,
            "minWidth": width,
            "flex": width,
            "cellDataType": "boolean" if name in SWITCHES else "text",
            **({"editable": False, "cellClass": "reserved"} if name == "reserved" else {}),
        }
        for name, (title, width) in COLUMNS.items()
    ]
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
        "columnDefs": [*columns, remove],
        "defaultColDef": {"editable": True, "sortable": False, "suppressMovable": True},
        "rowData": [],
        ":getRowId": "({ data }) => data.row",
        ":onGridReady": "(event) => sawplan.startStock(event.api)",
        "animateRows": False,
        "rowHeight": 36,
        "headerHeight": 36,
        "singleClickEdit": True,
        "stopEditingWhenCellsLoseFocus": True,
        "overlayNoRowsTemplate": "The list's materials appear here.",
    }


class _Row(NamedTuple):
    """`item` is None until the row is in the shop."""

    cells: dict[str, str]
    unit: Unit
    item: Stock | None = None

    @staticmethod
    def of(stock: Stock, unit: Unit, reserved: int = 0) -> _Row:
        cells = {"enabled": "yes", **stock_cells(replace(stock, remarks=()), unit), "reserved": str(reserved or "")}
        return _Row(cells, unit, stock if stock.key else None)

    @property
    def line(self) -> Line | None:
        return Line(self.item, self.unit, "") if self.item else None


class StockView:
    """Materials that the shop does not have are shown with the sheet that they get. Changing such a row adds it."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self._watch = workspace, Watch()
        self._rows: dict[str, _Row] = {}
        # An item keeps its row when a new size makes it another item, so that typing can go on in that row.
        self._ids: defaultdict[object, str] = defaultdict(map(str, count()).__next__)
        self._new: _Row | None = None  # it has no size yet
        with ui.element("section").classes("card").props("id=stock"):
            heading("3. Sheets, bars and offcuts")
            self._notes = ui.element("div").classes("messages")
            self._grid = ui.aggrid(_options()).classes("stock")
            self._grid.on("cellValueChanged", self._edit, ["rowId", "colId", "newValue"])
            self._grid.on("cellClicked", self._remove, ["rowId", "colId"])
            ui.label(HINT).classes("hint")
            dialogs = {way: self._list_dialog(way) for way in WAYS}
            with ui.element("div").classes("line"):
                button("Add a sheet size", lambda: self._add("no"))
                button("Add an offcut", lambda: self._add("yes"))
                for way, dialog in dialogs.items():
                    button(WAYS[way][0], dialog.open)
            saving_buttons()

    def _list_dialog(self, way: str) -> ui.dialog:
        chosen = f"sawplan.choose(this, 'stock/{way}')"
        with ui.dialog() as dialog, ui.card():
            ui.label(WAYS[way][0]).classes("group")
            ui.label(f"{LIST_HINT} {WAYS[way][1]}")
            field = f'<input type="file" aria-label="Stock list" data-path onchange="{chosen}">'
            ui.html(field, sanitize=False).on("change", dialog.close, [])
        return dialog

    def _edit(self, event: GenericEventArguments) -> None:
        name, value = event.args["colId"], event.args.get("newValue")
        if not (row := self._rows.get(event.args["rowId"])):
            return
        text = SWITCHES[name][not value] if name in SWITCHES else str(value or "")
        cells, is_new = {**row.cells, name: text}, row is self._new
        if is_new:
            self._new = row._replace(cells=cells)
        if not is_new or (cells.get("length") and (cells.get("width") or cells.get("kind") == "bar")):
            with told():
                line = typed_line({title: cell for title, cell in cells.items() if title != "reserved"}, row.unit)
                line = replace(line, stock=replace(line.stock, remarks=row.item.remarks if row.item else ()))
                if after := self.workspace.change_stock(row.item, line, row.line):
                    edited = next(key for key, own in self._ids.items() if own == event.args["rowId"])
                    self._ids[after.key] = self._ids.pop(edited)
                self._new = None if is_new else self._new
        self._update(is_forced=True)  # a cell that was refused goes back

    def _remove(self, event: GenericEventArguments) -> None:
        if event.args["colId"] == "remove" and (row := self._rows.get(event.args["rowId"])):
            self._new = None if row is self._new else self._new
            if row.item:
                with told():
                    self.workspace.change_stock(row.item, None, row.line)
            self._update()

    def _add(self, offcut: str) -> None:
        unit = self.workspace.understood.file.unit
        like = [_Row({"unit": unit}, unit), *self._rows.values()][-1]
        cells = {name: like.cells.get(name, "") for name in ("material", "thickness", "unit", "grain", "kind")}
        cells |= {"offcut": offcut, "quantity": "1" if offcut == "yes" else "", "enabled": "yes"}
        self._new = _Row(cells, like.unit)
        self._update()
        ui.run_javascript("sawplan.typeLastStock()")

    def _send(self) -> None:
        rows = [
            {
                name: row.cells.get(name) == SWITCHES[name][0] if name in SWITCHES else row.cells.get(name, "")
                for name in COLUMNS
            }
            | {"row": key}
            for key, row in self._rows.items()
        ]
        ui.run_javascript(f"sawplan.showStock({json.dumps(rows)})")

    def _update(self, is_forced: bool = False) -> None:
        listed, now = self.workspace.desk.inventory.rows, self.workspace.understood
        rows = {self._ids[row.item.key]: _Row.of(*row) for row in listed}
        has_sheets = {row.item.material for row in listed if not row.item.is_offcut}
        for stock in now.job.stock if now.job and now.rack else ():
            if stock.listed_at is None and stock.material not in has_sheets:
                rows[self._ids[stock.material]] = _Row.of(stock, now.file.unit)
        rows |= {self._ids[NEW_ROW]: self._new} if self._new else {}
        is_same, self._rows = rows == self._rows, rows
        if is_forced or not is_same:
            self._send()

    def _ask(self, upload: Upload, question: Question) -> None:
        async def book(answer: Answer) -> None:
            if self.workspace.stock_news is upload:  # and not at a second click
                with self._grid, told():  # the button itself is about to go
                    await self.workspace.take_in(upload.with_answer(answer))

        with ui.element("div").classes("note question"):
            ui.label(f"Nothing is booked yet. {for_the_page(question.text)}")
            with ui.element("div").classes("line"):
                for answer in question.answers:
                    button(answer.text, partial(book, answer))
                button("Cancel", lambda: setattr(self.workspace, "stock_news", Receipt()))

    def follow(self) -> None:
        workspace = self.workspace
        if self._watch.has_changed(workspace.understood, workspace.desk, workspace.stock_news):
            self._update()
            with self._notes.clear():
                news = workspace.stock_news
                if isinstance(news, Receipt):
                    show_receipt(news)
                elif news.question:
                    self._ask(news, news.question)
