"""What the views share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from nicegui import ui


def button(text: str, action: Callable[..., Any] | None = None, is_main: bool = False) -> ui.button:
    return ui.button(text, on_click=action).props(f"no-caps {'unelevated' if is_main else 'outline'}")


def in_browser(element: ui.button, script: str) -> ui.button:
    return element.on("click", js_handler=f"() => {script}")


def heading(text: str) -> None:
    with ui.element("h2").classes("step"):
        ui.label(text)


@contextmanager
def while_open(element: ui.element) -> Iterator[None]:
    """The tab may be closed while a handler waits, and then there is nobody to tell."""
    try:
        yield
    except (RuntimeError, TimeoutError):
        if not element.is_deleted:
            raise


class Watch:
    """Tells when some values are no longer the very ones of the last time."""

    def __init__(self) -> None:
        self._seen: tuple[object, ...] | None = None

    def has_changed(self, *values: object) -> bool:
        earlier, self._seen = self._seen, values
        return earlier is None or any(one is not other for one, other in zip(earlier, values, strict=True))
