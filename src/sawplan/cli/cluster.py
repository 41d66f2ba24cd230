"""`--scheduler`: a Dask cluster as an executor."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from sawplan.model.errors import InputError

CONNECT_SECONDS = 10


@contextmanager
def connect(address: str | None) -> Iterator[tuple[Executor | None, int | None]]:
    """The executor and how many tasks it runs at once; without an address, neither."""
    if address is None:
        yield None, None
        return
    try:
        from distributed import Client, KilledWorker
    except ImportError as error:
        raise InputError('--scheduler needs the dask extra: pip install ".[dask]" in the sawplan folder') from error
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
            yield client.get_executor(pure=False), sum(client.nthreads().values())
        except (OSError, KilledWorker, CancelledError) as error:
            raise InputError(f"the Dask cluster at {address} has no workers, or keeps losing them: {error}") from error
