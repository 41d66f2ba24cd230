"""A value that takes seconds to work out, while screens must not wait for it."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Future, wait
from threading import Lock, RLock, Thread
from typing import Generic, TypeVar

T = TypeVar("T")


class Slow(Generic[T]):
    """Only the value for the latest key is kept. `tell` is called when one is ready."""

    def __init__(self, tell: Callable[[], None]) -> None:
        self._tell, self._lock = tell, Lock()
        self._latest: tuple[object, Future[T | None]] | None = None
        self.turn = RLock()  # is held while one is worked out
        self.last: T | None = None  # for whatever key

    @property
    def is_busy(self) -> bool:
        latest = self._latest
        return latest is not None and not latest[1].done()

    def _work(self, future: Future[T | None], make: Callable[[], T]) -> None:
        with self.turn:
            try:
                if self._latest and self._latest[1] is future:
                    self.last = make()
                    future.set_result(self.last)
                else:
                    future.set_result(None)
            except Exception as error:  # whoever asks gets it
                future.set_exception(error)
        self._tell()

    def get(self, key: object, make: Callable[[], T], seconds: float | None) -> T | None:
        """None if it takes longer than that, or another key has come meanwhile."""
        with self._lock:
            if not self._latest or self._latest[0] != key:
                self._latest = key, Future()
                Thread(target=self._work, args=(self._latest[1], make), daemon=True).start()
            latest = self._latest
        if not wait([latest[1]], seconds).done:
            return None
        if latest[1].exception() and self._latest is latest:  # the disk may be mended by the next time
            self._latest = None
        return latest[1].result()

    def wait_for(self, key: object, make: Callable[[], T]) -> T:
        while (value := self.get(key, make, None)) is None:
            pass
        return value

    def put(self, key: object, value: T) -> None:
        future: Future[T | None] = Future()
        future.set_result(value)
        with self._lock:
            self._latest, self.last = (key, future), value

    def forget(self) -> None:
        with self._lock:
            self._latest = self.last = None
