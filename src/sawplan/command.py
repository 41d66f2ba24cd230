"""All commands. `serve` joins the others here, as the command line and the page do not know each other."""

from importlib.util import find_spec
from typing import Annotated

import typer

from sawplan.cli.app import app, explained, main
from sawplan.cli.help import Command
from sawplan.cli.shops import ShopFile, open_shop, shop_path
from sawplan.model.errors import InputError

__all__ = ["app", "main"]

WEB_LIBRARIES = ("fastapi", "ifaddr", "nicegui", "uvicorn")


@app.command("serve", cls=Command)
def serve_command(
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="N", help="Default: 8747, or any other that is free.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the page's address.")] = False,
    shop: ShopFile = None,
    share: Annotated[
        bool, typer.Option("--share", help="Let a tablet on the shop's network reach the saw's screen, with a key.")
    ] = False,
    share_on: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Share on this address, if the computer has several.")
    ] = None,
) -> None:
    """Open sawplan as a page in your browser. It runs on this computer, and needs no network."""
    with explained():
        if not all(map(find_spec, WEB_LIBRARIES)):
            raise InputError(
                'the page needs the extra "web", that is sawplan[web]. In sawplan\'s folder, run: '
                'pip install ".[web]", or the same with uv tool or pipx'
            )
        from sawplan.web.server import serve

        serve(open_shop(shop_path(shop), may_make=True), port, not no_browser, share or share_on is not None, share_on)
