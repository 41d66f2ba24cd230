"""What is too large for the page's websocket: the list in, the grid's rows and the plan's files out.

A name from the browser is only ever shown or compared. None becomes a path.
"""

from __future__ import annotations

import re
from asyncio import to_thread
from importlib.resources import files
from typing import Literal, TypeVar
from urllib.parse import quote

import msgspec
import tomli_w
from fastapi import APIRouter, Request, Response

from sawplan.model.errors import InputError
from sawplan.model.options import JobOptions, Reading
from sawplan.read.limits import LARGEST_FILE
from sawplan.read.tables.source import File, too_large
from sawplan.settings_file import FILE_NAME
from sawplan.shop.draft import CutList
from sawplan.web import grid
from sawplan.web.result import Result
from sawplan.web.upload import Upload
from sawplan.web.workspace import Workspace
from sawplan.write import plan_file
from sawplan.write.text import one_line

T = TypeVar("T")

STOCK_FILE = "stock.csv"
FRESH = {"Cache-Control": "no-store"}


def sample() -> CutList:
    return CutList("kitchen.csv", (files("sawplan.web") / "kitchen.csv").read_bytes())


async def _body(request: Request, name: str) -> bytes:
    data = bytearray()
    async for chunk in request.stream():
        data += chunk
        if len(data) > LARGEST_FILE:
            raise too_large(name)
    return bytes(data)


async def _file(request: Request, name: str) -> File:
    name = one_line(re.split(r"[/\\]", name)[-1], 120).strip() or "list"
    return File(name, await _body(request, name))


async def _json(request: Request, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(await _body(request, "The text"), type=kind)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise InputError(f"that change cannot be read: {error}") from error


def _download(name: str, data: bytes) -> Response:
    name = re.sub(r'[<>:"/\\|?*]', "_", name).lstrip(". ")
    headers = {**FRESH, "Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, errors='replace')}"}
    return Response(data, headers=headers, media_type="application/octet-stream")


def list_routes(workspace: Workspace) -> APIRouter:
    router = APIRouter(prefix="/list")

    @router.get("")
    async def rows() -> Response:
        found = await to_thread(grid.grid_of, await workspace.shown_list())
        return Response(msgspec.json.encode(found, enc_hook=str), headers=FRESH, media_type="application/json")

    @router.post("")
    async def open_file(request: Request, name: str = "") -> None:
        file = await _file(request, name)
        if plan_file.is_plan(file.data):
            plan, output = await to_thread(plan_file.decode, file.data, file.name)
            workspace.open_job(await to_thread(workspace.shop.open_plan, plan, output))
        else:
            workspace.new_job(CutList(file.name, file.data))

    @router.post("/new")
    async def new() -> None:
        workspace.new_job(CutList())

    @router.post("/cells")
    async def edit(request: Request) -> None:
        edits = await _json(request, list[grid.Edit])
        workspace.change_list(grid.with_edits(workspace.cut_list, edits))

    @router.post("/paste")
    async def paste(request: Request) -> None:
        corner = await _json(request, grid.Edit)
        if workspace.cut_list.is_blank and "\t" in corner.text and not corner.column:  # it may bring a header
            workspace.change_list(CutList("pasted list", File("The text", corner.text.encode()).data))
        else:
            edits = grid.pasted(await workspace.shown_list(), corner)
            workspace.change_list(grid.with_edits(workspace.cut_list, edits))

    @router.post("/role")
    async def role(column: int, role: str = "") -> None:
        if role not in grid.ROLES or column < 0:
            raise InputError(f"a column cannot hold {role!r}")
        workspace.change_list(grid.with_role(await workspace.shown_list(), column, role))

    @router.post("/verdict")
    async def verdict(number: int, worksheet: str = "") -> None:
        workspace.change_list(grid.with_verdict(await workspace.shown_list(), worksheet, number))

    @router.post("/undo")
    async def undo() -> None:
        workspace.undo()

    return router


def file_routes(workspace: Workspace) -> APIRouter:
    router = APIRouter()

    async def result() -> Result:
        await workspace.caught_up()  # a job that was just opened has its plan by then
        if not workspace.result:
            raise InputError("there is no plan yet")
        return workspace.result

    @router.post("/stock/{way}")
    async def take_in(request: Request, way: Literal["delivery", "count"], name: str = "") -> None:
        options = JobOptions(reading=Reading(usual_unit=workspace.understood.file.unit))
        await workspace.take_in(Upload(await _file(request, name), way == "count", options))

    @router.get(f"/{STOCK_FILE}")
    async def stock() -> Response:
        return _download(STOCK_FILE, workspace.shop.inventory().as_csv())

    @router.get(f"/{FILE_NAME}")
    async def settings() -> Response:
        table = {**workspace.draft.settings, "shop": str(workspace.shop.path.absolute())}
        return _download(FILE_NAME, tomli_w.dumps(table).encode())

    @router.get("/plan")
    async def plan() -> Response:
        return Response((await result()).html, headers=FRESH, media_type="text/html")

    @router.get("/all.zip")
    async def everything() -> Response:
        own, output = await result(), (await workspace.caught_up()).output
        return _download(f"{one_line(own.plan.job.name, 100) or 'plan'}.zip", await to_thread(own.zipped, output))

    @router.get("/file")
    async def single(name: str) -> Response:
        data = await to_thread((await result()).file, name, (await workspace.caught_up()).output)
        if data is None:
            raise InputError(f"the plan has no file {name!r}")
        return _download(name.rpartition("/")[2], data)

    return router
