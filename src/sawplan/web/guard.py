"""Only this computer's browser, on sawplan's own page, may talk to the server."""

from __future__ import annotations

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from sawplan.read.limits import LARGEST_FILE
from sawplan.read.tables.source import too_large

POLICY_VIOLATION = 1008


class Guard:
    """A foreign Host is a DNS name pointed at this computer. A foreign Origin is another site's page."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        self.app = app
        self._hosts = {name if port == 80 else f"{name}:{port}" for name in ("127.0.0.1", "localhost")}

    def _is_foreign(self, headers: Headers) -> bool:
        host = headers.get("host", "").lower()
        return host not in self._hosts or headers.get("origin", f"http://{host}").lower() != f"http://{host}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_unframed(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update({"X-Frame-Options": "DENY", "X-Content-Type-Options": "nosniff"})
            await send(message)

        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
        elif self._is_foreign(headers := Headers(scope=scope)):
            if scope["type"] == "websocket":
                await send({"type": "websocket.close", "code": POLICY_VIOLATION})
            else:
                await PlainTextResponse("sawplan serves only its own page, on this computer.", 403)(
                    scope, receive, send
                )
        elif int(headers.get("content-length", 0)) > LARGEST_FILE:
            await PlainTextResponse(str(too_large("The file")), 413)(scope, receive, send)
        else:
            await self.app(scope, receive, send_unframed)
