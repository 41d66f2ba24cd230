"""One request from a tab: what it sends, and the answers that static/page.js understands.

A name from the browser is only ever shown or compared. None becomes a path.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple, TypeVar
from urllib.parse import quote

import msgspec
from fastapi import Depends, Request, Response
from fastapi.responses import HTMLResponse

from sawplan.model.errors import InputError, counted
from sawplan.model.messages import Receipt, Text
from sawplan.read.grid.file import File, too_large
from sawplan.read.limits import LARGEST_FILE
from sawplan.shop.job import ShopJob
from sawplan.shop.job_store import JobVersion, ShopJobState
from sawplan.shop.shop import Shop
from sawplan.web.search import Search
from sawplan.web.wording import for_the_page, sentence, title_of
from sawplan.web.workshop import Workshop
from sawplan.write import text
from sawplan.write.formats.html.page import templates

T = TypeVar("T")

TEMPLATES = templates("sawplan.web")
TEMPLATES.auto_reload = False
TEMPLATES.policies["json.dumps_kwargs"] = {}  # in their own order
TEMPLATES.globals |= {
    "counted": counted,
    "sheet_list": text.sheet_list,
    "title_of": title_of,
    "largest_file": LARGEST_FILE,
}
TEMPLATES.filters |= {"sentence": sentence, "worded": for_the_page}


class Offer(NamedTuple):
    """A button beside a message, such as Undo."""

    title: str
    post: str
    fields: Mapping[str, object] = {}


def seen_text(seen: JobVersion) -> str:
    return ".".join(map(str, seen))


def _dropped(name: str, data: bytes) -> File:
    return File(text.one_line(re.split(r"[/\\]", name)[-1], 255).strip() or "list", data)


def download(name: str, data: bytes, warnings: Sequence[Text] = ()) -> Response:
    name = re.sub(r'[<>:"/\\|?*]', "_", name).lstrip(". ")
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, errors='replace')}"}
    headers["Sawplan-Warning"] = quote(text.one_line(" ".join(map(sentence, warnings)), 1000), errors="replace")
    return Response(data, headers=headers, media_type="application/octet-stream")


@dataclass(frozen=True)
class Visit:
    request: Request
    body: bytes
    workshop: Workshop
    # From before anything was read, so that no change is missed and no plan passes for a search's last
    pulse: str = ""
    searches: Mapping[int, Search] = field(default_factory=dict)

    @property
    def shop(self) -> Shop:
        return self.workshop.shop

    def job(self, number: int) -> ShopJob:
        return self.workshop.job(number).work

    def state(self, number: int) -> ShopJobState:
        return self.job(number).state()

    @property
    def base(self) -> str:
        """Return what every address starts with. On a tablet, that is its key."""
        return str(self.request.scope.get("root_path", ""))

    @property
    def seen_as_text(self) -> str:
        return self.request.headers.get("Sawplan-Seen", "")

    @property
    def seen(self) -> JobVersion:
        with suppress(ValueError, TypeError):
            return JobVersion(*map(int, self.seen_as_text.split(".")))
        return JobVersion()

    def sent(self, kind: type[T]) -> T:
        try:
            return msgspec.json.decode(self.body or b"{}", type=kind, strict=False)
        except (msgspec.DecodeError, UnicodeError) as error:
            raise InputError(f"that change cannot be read: {error}") from error

    @property
    def fields(self) -> dict[str, str]:
        return {name: str(value) for name, value in self.sent(dict[str, str | int]).items()}

    def number(self, name: str) -> int:
        return whole_number(self.fields.get(name, ""), f"the {name}")

    def file(self, name: str) -> File:
        return _dropped(name, self.body)

    def files(self) -> list[File]:
        """Return the files that were sent together, each as its name and its bytes."""
        if not (sent := self.sent(list[tuple[str, bytes]])):
            raise InputError("no file was sent")
        return [_dropped(name, data) for name, data in sent]

    def html(self, template: str, state: ShopJobState | None = None, **values: Any) -> str:
        """`state` is the job that it is about."""
        return TEMPLATES.get_template(template).render(self.values(state) | values)

    def values(self, state: ShopJobState | None) -> dict[str, Any]:
        number = state.job.number if state else 0
        return {
            "base": self.base,
            "pulse": self.pulse,
            "state": state,
            "here": f"/jobs/{number}",
            "seen": seen_text(state.version) if state else "",
            "search": self.searches.get(number),
        }

    def page(self, template: str, state: ShopJobState | None = None, **values: Any) -> Response:
        return HTMLResponse(self.html(template, state, **values).encode(errors="replace"))

    def saved(self, revision: int, receipt: Receipt | None = None) -> Response:
        """The answer to a change that has given its job this revision."""
        return reply(receipt, seen=seen_text(self.seen._replace(revision=revision)))

    def ask(self, template: str, state: ShopJobState | None = None, **values: Any) -> Response:
        return reply(dialog=self.html(f"dialogs/{template}", state, **values))


def whole_number(given: str, what: str) -> int:
    if not re.fullmatch(r"[0-9]{1,15}", given.strip()):
        raise InputError(f"{what} must be a whole number, such as 12" + f", and not {given[:40]!r}" * bool(given))
    return int(given)


def reply(receipt: Receipt | None = None, offer: Offer | None = None, **more: object) -> Response:
    """`go` is an address, `dialog` and `parts` are HTML, and `seen` is what the tab has seen once this is done."""
    receipt = receipt or Receipt()
    messages = {"notes": list(map(sentence, receipt.notes)), "warnings": list(map(sentence, receipt.warnings))}
    data = messages | {"offer": offer and offer._asdict()} | more
    return Response(msgspec.json.encode(data, enc_hook=str), media_type="application/json")


async def _body(request: Request) -> bytes:
    data = bytearray()
    async for chunk in request.stream():
        data += chunk
        if len(data) > LARGEST_FILE:
            raise too_large("The file")
    return bytes(data)


def _visit(request: Request, body: Annotated[bytes, Depends(_body)]) -> Visit:
    workshop: Workshop = request.app.state.workshop
    return Visit(request, body, workshop, workshop.pulse(), workshop.searches)


Here = Annotated[Visit, Depends(_visit)]
