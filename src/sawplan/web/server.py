"""Starting the page's server, on this computer's loopback address alone."""

from __future__ import annotations

import logging
import os
import socket
import webbrowser
from contextlib import suppress
from importlib.resources import files
from threading import Thread

import uvicorn
from fastapi import FastAPI, Request
from fastapi.responses import PlainTextResponse
from fastapi.staticfiles import StaticFiles
from nicegui import ui

from sawplan.model.errors import InputError, SawplanError
from sawplan.model.job import Job
from sawplan.model.lengths import MM
from sawplan.model.messages import message_of
from sawplan.model.options import SearchOptions
from sawplan.model.parts import Part
from sawplan.pipeline.solve import solve_job
from sawplan.shop.office import Office
from sawplan.shop.plans import Checked, Version
from sawplan.web.guard import Guard
from sawplan.web.result import Result
from sawplan.web.routes import file_routes, list_routes
from sawplan.web.views.page import build_page
from sawplan.web.wording import for_the_page
from sawplan.web.workspace import Workspace

HOST, USUAL_PORT = "127.0.0.1", 8747
RECONNECT_SECONDS = 3.0  # a tab that is gone for longer counts as closed
LAST_PLAN_SECONDS = 30


def _listen(port: int | None) -> socket.socket:
    if port is None:
        with suppress(OSError):
            return socket.create_server((HOST, USUAL_PORT))
    try:
        return socket.create_server((HOST, port or 0))
    except OSError as error:
        raise InputError(f"cannot serve on port {port}: {os.strerror(error.errno or 0)}; choose another") from error


def _warm_up() -> None:
    """Compile the search and load the libraries while the user types."""
    job = Job((Part("1", 500 * MM, 300 * MM, 2),))
    Result.of(0, Version(0, ""), Checked.of(solve_job(job, SearchOptions(time_limit=0.05))))


def is_worth_showing(record: logging.LogRecord) -> bool:
    """On a busy computer NiceGUI's wait at shutdown runs out though every task has ended. It then names none."""
    return not record.getMessage().rstrip().endswith("tasks within timeout:")


def _application(workspace: Workspace) -> FastAPI:
    app = FastAPI(openapi_url=None)

    @app.exception_handler(SawplanError)
    async def explain(request: Request, error: SawplanError) -> PlainTextResponse:
        return PlainTextResponse(for_the_page(message_of(error)).encode(errors="replace"), 400)

    app.include_router(list_routes(workspace))
    app.include_router(file_routes(workspace))
    app.mount("/static", StaticFiles(directory=str(files("sawplan.web") / "static")))

    @ui.page("/", response_timeout=30)
    def page() -> None:
        build_page(workspace)

    ui.run_with(
        app,
        title="sawplan",
        favicon="🪚",
        language="en-US",
        reconnect_timeout=RECONNECT_SECONDS,
        gzip_middleware_factory=None,
        tailwind=False,
        show_welcome_message=False,
    )
    return app


def serve(shop: Office, port: int | None, opens_browser: bool) -> None:
    """Until Ctrl-C."""
    logging.getLogger("nicegui").addFilter(is_worth_showing)
    with _listen(port) as listener:
        port = listener.getsockname()[1]
        workspace = Workspace(shop)
        config = uvicorn.Config(Guard(_application(workspace), port), log_level="warning", timeout_graceful_shutdown=2)
        Thread(target=_warm_up, daemon=True).start()
        address = f"http://{HOST}:{port}"
        print(f"sawplan is at {address} - keep this window open; Ctrl-C ends it.", flush=True)
        if opens_browser:
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        try:
            with suppress(KeyboardInterrupt):
                uvicorn.Server(config).run([listener])
        finally:
            workspace.stop()
            if workspace.search and workspace.is_searching:
                print("Keeping the best plan so far.", flush=True)
                workspace.search.join(LAST_PLAN_SECONDS)
