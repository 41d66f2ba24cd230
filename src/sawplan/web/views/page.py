"""One tab's page."""

from __future__ import annotations

from nicegui import ui

from sawplan.read.limits import LARGEST_FILE
from sawplan.web.views.bar import Bar
from sawplan.web.views.cut_list import ListView
from sawplan.web.views.plan import PlanView
from sawplan.web.views.settings import SettingsView
from sawplan.web.views.stock import StockView
from sawplan.web.workspace import Workspace
from sawplan.write.formats.html.page import asset

FOLLOW_SECONDS = 0.1


def build_page(workspace: Workspace) -> None:
    client = ui.context.client
    ui.colors(primary="#1f5c45")
    ui.add_head_html(
        f"<style>{asset('report.css')}</style><link rel='stylesheet' href='/static/page.css'>"
        f"<script>{asset('report.js')}\nconst sawplan = {{ largestFile: {LARGEST_FILE} }};</script>"
        + "".join(f"<script src='/static/{name}.js'></script>" for name in ("server", "list", "stock", "plan"))
    )
    bar = Bar(workspace, client.id)
    with ui.element("div").classes("panes"):
        with ui.element("div").classes("inputs"):
            views = (ListView(workspace), SettingsView(workspace), StockView(workspace))
        with ui.element("div").classes("outputs"):
            plan = PlanView(workspace, client.id)

    def follow() -> None:
        workspace.poll()
        for view in (bar, *views, plan):
            view.follow()

    follow()
    ui.timer(FOLLOW_SECONDS, follow)
    client.on_delete(lambda: workspace.stop(client.id))
