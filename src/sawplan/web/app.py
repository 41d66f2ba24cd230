"""The two applications: the office's page with every screen, and the tablet's with the saw's alone."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, HTMLResponse, PlainTextResponse
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from sawplan.model.errors import OutputError, SawplanError
from sawplan.model.messages import message_of
from sawplan.web.screens import at_the_saw, cut_list, deliveries, editor, jobs, plan, planning, settings, sharing, stock
from sawplan.web.visit import TEMPLATES, Here, Visit, reply
from sawplan.web.wording import OUR_FAULT, sentence
from sawplan.web.workshop import Workshop

SCREENS = (jobs, cut_list, settings, planning, plan, editor, stock, deliveries, at_the_saw, sharing)
STATIC = Path(__file__).with_name("static")
FOR_TABLETS = ("page.css", "page.js", "double_click.js", "morph.js", "notices.js")
TYPES = {".js": "text/javascript", ".css": "text/css"}  # Windows may have others in its registry
NOTHING_HERE = "There is nothing at this address."


def _grid_library() -> Path:
    """AG Grid, as NiceGUI ships it."""
    spec = find_spec("nicegui")
    return Path((spec and spec.origin) or "").parent / "elements" / "aggrid" / "dist" / "index.js"


@cache
def _report_styles() -> str:
    return TEMPLATES.get_template("report.css").render()


def _explain(request: Request, error: Exception) -> Response:
    """Answer with the error as a sentence, or as a whole screen if one was asked for."""
    if isinstance(error, SawplanError):
        text, status = sentence(message_of(error)), 507 if isinstance(error, OutputError) else 400
    elif isinstance(error, HTTPException | RequestValidationError | ClientDisconnect | OverflowError):
        text, status = NOTHING_HERE, 404
    else:
        text, status = OUR_FAULT, 500
    if request.method != "GET" or "text/html" not in request.headers.get("accept", ""):
        return PlainTextResponse(text.encode(errors="replace"), status)
    html = Visit(request, b"", request.app.state.workshop).html("problem.html", said=text)
    return HTMLResponse(html.encode(errors="replace"), status)


def _application(workshop: Workshop, routers: Iterable[APIRouter], files: dict[str, Path]) -> FastAPI:
    app = FastAPI(openapi_url=None, redirect_slashes=False)
    app.state.workshop = workshop
    for kind in (SawplanError, HTTPException, RequestValidationError, ClientDisconnect, OverflowError, Exception):
        app.add_exception_handler(kind, _explain)
    for router in routers:
        app.include_router(router)

    @app.get("/pulse")
    def pulse(visit: Here, job: int = 0) -> Response:
        search = visit.searches.get(job)
        return reply(pulse=visit.pulse, status=search and search.status, done=search and search.progress.done)

    @app.get("/static/{name}")
    def static(request: Request, name: str) -> Response:
        if name == "report.css":
            return Response(_report_styles(), media_type=TYPES[".css"])
        if not (path := files.get(name)):
            raise HTTPException(404)
        response = FileResponse(path, media_type=TYPES[path.suffix], stat_result=path.stat())
        tag = response.headers["etag"]
        return Response(None, 304, {"etag": tag}) if request.headers.get("if-none-match") == tag else response

    return app


def office_app(workshop: Workshop) -> FastAPI:
    files = {path.name: path for path in STATIC.iterdir()} | {"ag-grid.js": _grid_library()}
    return _application(workshop, (screen.router for screen in SCREENS), files)


def tablet_app(workshop: Workshop) -> FastAPI:
    return _application(workshop, [at_the_saw.router], {name: STATIC / name for name in FOR_TABLETS})
