"""Who may talk to the server: a browser on sawplan's own page, and from another computer only with the key."""

from __future__ import annotations

from asyncio import to_thread
from collections.abc import Callable, Collection
from secrets import compare_digest

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sawplan.model.errors import SawplanError
from sawplan.read.grid.file import too_large
from sawplan.read.limits import LARGEST_FILE

POLICY_VIOLATION = 1008
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; "
    "frame-ancestors 'none'; base-uri 'none'",
    "X-Frame-Options": "DENY",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # a tablet's address has its key
}
FOREIGN = "sawplan serves only its own page."
NO_KEY = "This address does not work, or no longer does. Scan the code that the office's page shows."


class Guard:
    """A foreign Host is a DNS name pointed at this computer. A foreign Origin is another site's page."""

    def __init__(self, app: ASGIApp, names: Collection[str], port: int) -> None:
        self._app = app
        self._hosts = {name if port == 80 else f"{name}:{port}" for name in names}

    def _is_foreign(self, headers: Headers) -> bool:
        host = headers.get("host", "").lower()
        return host not in self._hosts or headers.get("origin", f"http://{host}").lower() != f"http://{host}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                (headers := MutableHeaders(scope=message)).update(HEADERS)
                headers.setdefault("Cache-Control", "no-cache" if "etag" in headers else "no-store")
            await send(message)

        if scope["type"] != "http":  # the page has no websocket
            await send({"type": "websocket.close", "code": POLICY_VIOLATION})
        elif self._is_foreign(headers := Headers(scope=scope)):
            await PlainTextResponse(FOREIGN, 403)(scope, receive, send)
        elif int(headers.get("content-length", 0)) > LARGEST_FILE:
            await PlainTextResponse(str(too_large("The file")), 413)(scope, receive, send)
        else:
            await self._app(scope, receive, send_with_headers)


class Keyed:
    """Serves the app below /KEY alone. The key is looked up each time, so one that is withdrawn stops at once."""

    def __init__(self, app: ASGIApp, key: Callable[[], str | None]) -> None:
        self._app, self._key = app, key

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        given = scope["path"].removeprefix("/").partition("/")[0]
        try:
            key = await to_thread(self._key)
        except SawplanError:
            refusal = PlainTextResponse("The shop's file cannot be read. Look at the office's page.", 503)
            return await refusal(scope, receive, send)
        if key and scope["path"].startswith("/") and compare_digest(given.encode(errors="replace"), key.encode()):
            return await self._app({**scope, "root_path": f"/{key}"}, receive, send)
        return await PlainTextResponse(NO_KEY, 403)(scope, receive, send)
