"""The sockets that the page listens on."""

from __future__ import annotations

import os
import socket
from collections.abc import Iterable
from contextlib import suppress
from ipaddress import IPv4Address, IPv4Network

import ifaddr

from sawplan.model.errors import InputError

LOOPBACK, USUAL_PORT = "127.0.0.1", 8747
# The likeliest for a shop's network first. Containers and VPNs favour the others.
PRIVATE = tuple(map(IPv4Network, ("192.168.0.0/16", "10.0.0.0/8", "172.16.0.0/12")))


def listen(host: str, port: int | None, usual: int) -> socket.socket:
    """Without a port on the usual one, or else on any that is free."""
    if port is None:
        with suppress(OSError, OverflowError):
            return socket.create_server((host, usual))
    try:
        return socket.create_server((host, port or 0))
    except OSError as error:
        where = f"port {port}" if host == LOOPBACK else host
        raise InputError(f"cannot serve on {where}: {os.strerror(error.errno or 0)}; choose another") from error


def own_addresses() -> list[str]:
    return [own.ip for adapter in ifaddr.get_adapters() for own in adapter.ips if isinstance(own.ip, str)]


def on_shops_network(addresses: Iterable[str]) -> list[str]:
    """Those of private networks. No other is shared on unless it is asked for."""
    found = list(map(IPv4Address, addresses))
    return [str(own) for network in PRIVATE for own in found if own in network]


def one_address(given: str) -> str:
    """The Host of a request is checked against it, so it cannot stand for all."""
    with suppress(ValueError):
        if not (address := IPv4Address(given)).is_unspecified:
            return str(address)
    raise InputError(f"--share-on takes one address of this computer, such as 192.168.1.20, and not {given!r}")
