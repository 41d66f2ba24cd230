"""What the views share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from inspect import isawaitable
from typing import Any

from nicegui import ui

from sawplan.model.errors import SawplanError
from sawplan.model.messages import message_of
from sawplan.shop.receipt import Receipt
from sawplan.web.wording import for_the_page


@contextmanager
def told() -> Iterator[None]:
    """What the shop refuses becomes a sentence on the page."""
    try:
        yield
    except SawplanError as error:
        ui.notify(sentence(message_of(error)), type="negative", multi_line=True, timeout=12000, close_button="Close")


def sentence(text: str) -> str:
    text = for_the_page(text)
    return text[:1].upper() + text[1:]


def button(text: str, action: Callable[[], Any] | None = None, is_main: bool = False) -> ui.button:
    async def act() -> None:
        with told():
            if action and isawaitable(outcome := action()):
                await outcome

    return ui.button(text, on_click=act if action else None).props(f"no-caps {'unelevated' if is_main else 'outline'}")


async def typing_ended() -> None:
    """The cell that was being typed in when a button was pressed counts too."""
    await ui.run_javascript("sawplan.settled()", timeout=60)


def show_receipt(receipt: Receipt) -> None:
    if receipt.notes:
        ui.label("\n".join(map(for_the_page, receipt.notes))).classes("note question").props("role=status")
    for warning in receipt.warnings:
        ui.label(for_the_page(warning)).classes("note warning")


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
