"""Starting the page's server: on this computer's loopback address, and the saw's screen on one more if it is shared."""

from __future__ import annotations

import os
import socket
import webbrowser
from collections.abc import Iterable
from contextlib import ExitStack, suppress
from ipaddress import IPv4Address, IPv4Network
from threading import Thread

import ifaddr
import uvicorn
from starlette.types import ASGIApp, Receive, Scope, Send

from sawplan.layout.checked import Checked
from sawplan.model.errors import InputError, SawplanError
from sawplan.model.job import Job
from sawplan.model.lengths import MM
from sawplan.model.parts import Part
from sawplan.model.settings import Layer, Settings
from sawplan.pipeline.solve import solve_job
from sawplan.shop.shop import Shop
from sawplan.web.app import office_app, tablet_app
from sawplan.web.guard import Guard, Keyed
from sawplan.web.screens.sharing import new_key
from sawplan.web.workshop import Workshop

LOOPBACK, USUAL_PORT = "127.0.0.1", 8747
# The likeliest for a shop's network first. Containers and VPNs favour the others.
PRIVATE = tuple(map(IPv4Network, ("192.168.0.0/16", "10.0.0.0/8", "172.16.0.0/12")))


def listen(host: str, port: int | None, usual: int) -> socket.socket:
    """Listen on the port that is given. Without one, take the usual port, or else any that is free."""
    if port is None:
        with suppress(OSError, OverflowError):
            return socket.create_server((host, usual))
    try:
        return socket.create_server((host, port or 0))
    except OSError as error:
        where = f"port {port}" if host == LOOPBACK else host
        raise InputError(f"cannot serve on {where}: {os.strerror(error.errno or 0)}; choose another") from error


def own_addresses() -> list[str]:
    return [address.ip for adapter in ifaddr.get_adapters() for address in adapter.ips if isinstance(address.ip, str)]


def on_shops_network(addresses: Iterable[str]) -> list[str]:
    """Return the addresses in private networks. No other is shared on unless the user asks for it."""
    parsed = list(map(IPv4Address, addresses))
    return [str(address) for network in PRIVATE for address in parsed if address in network]


def one_address(given: str) -> str:
    """The Host of a request is checked against it, so it cannot stand for all."""
    with suppress(ValueError):
        if not (address := IPv4Address(given)).is_unspecified:
            return str(address)
    raise InputError(f"--share-on takes one address of this computer, such as 192.168.1.20, and not {given!r}")


LAST_PLAN_SECONDS = 60


def _warm_up(workshop: Workshop) -> None:
    """Open the last job, compile the search and load the libraries while the user looks about."""
    with suppress(SawplanError):
        if number := workshop.shop.last_saved():
            job = workshop.job(number)
            stocked = job.work.with_stock()
            if stocked.state.plan:
                job.result_now(stocked.state)
            job.read_now(stocked)
    Checked.of(
        solve_job(Job((Part("1", 500 * MM, 300 * MM, 2),), kerf=0), Settings.of(Layer.USER, {"time_limit": 0.05}))
    )


def _share_host(given: str | None) -> str:
    if given:
        return one_address(given)
    first, *others = on_shops_network(own_addresses()) or [LOOPBACK]
    if first == LOOPBACK:
        print("This computer is on no private network, so no tablet can reach it. --share-on names an address.")
    if others:
        print(f"If the tablet is on another network than {first}, say --share-on {' or '.join(others)}.")
    return first


def _by_socket(workshop: Workshop, office: socket.socket, shared: socket.socket | None) -> ASGIApp:
    """The office's screens are served only to what has come in by its own socket."""
    office_address = office.getsockname()
    for_office = Guard(office_app(workshop), (LOOPBACK, "localhost"), office_address[1])
    if not shared:
        return for_office
    host, port = shared.getsockname()
    for_tablets = Guard(Keyed(tablet_app(workshop), workshop.shop.share_key), [host], port)

    async def choose(scope: Scope, receive: Receive, send: Send) -> None:
        await (for_office if tuple(scope["server"]) == office_address else for_tablets)(scope, receive, send)

    return choose


def _end_searches(workshop: Workshop) -> None:
    if searches := workshop.searches.values():
        print("Keeping the best plan so far.", flush=True)
    for search in searches:
        search.stop.set()
    for search in searches:
        search.ended.wait(LAST_PLAN_SECONDS)


def serve(shop: Shop, port: int | None, opens_browser: bool, shares: bool = False, share_on: str | None = None) -> None:
    """Until Ctrl-C."""
    with ExitStack() as stack:
        office, shared = stack.enter_context(listen(LOOPBACK, port, USUAL_PORT)), None
        own_port = office.getsockname()[1]
        if shares:  # on the next port, so that a tablet finds it again tomorrow
            shared = stack.enter_context(listen(_share_host(share_on), None, own_port + 1))
            if not shop.share_key():
                shop.set_share_key(new_key())
        workshop = Workshop(shop, "http://{}:{}".format(*shared.getsockname()) if shared else None)
        config = uvicorn.Config(
            _by_socket(workshop, office, shared),
            log_level="warning",
            lifespan="off",
            proxy_headers=False,
            timeout_graceful_shutdown=2,
        )
        Thread(target=_warm_up, args=(workshop,), daemon=True).start()
        address = f"http://{LOOPBACK}:{own_port}"
        print(f"sawplan is at {address} - keep this window open; Ctrl-C ends it.", flush=True)
        if shared:
            print(f"The saw's screen is shared, without encryption. Its code is at {address}/sharing", flush=True)
        else:
            print("To let a tablet reach the saw's screen, start it with: sawplan serve --share", flush=True)
        if opens_browser:
            Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        try:
            with suppress(KeyboardInterrupt):
                uvicorn.Server(config).run([office, shared] if shared else [office])
        finally:
            _end_searches(workshop)
