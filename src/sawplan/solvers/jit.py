"""Compiling kernels with numba, and a cache that survives damage, read-only installs and two runs at once."""

from __future__ import annotations

import hashlib
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Generic, ParamSpec, TypeVar, cast
from uuid import uuid4

import numba
import numpy as np
import platformdirs
from numpy.typing import NDArray

P = ParamSpec("P")
R = TypeVar("R")
Records = Any  # a structured array, or one record of it: numba reads the fields as attributes
RandomState = NDArray[np.uint64]

# Kernels allocate nothing, so reference counting (_nrt) would only cost time.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_compiling = threading.Lock()


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """A part of a kernel. Only compiled code may call it."""
    return cast("Callable[P, R]", numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def called(function: Callable[P, R]) -> Callable[P, R]:
    """A part of a kernel that most jobs never reach. It is compiled once, and not into each place that uses it."""
    return cast("Callable[P, R]", numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def _require_writable(folder: Path) -> None:
    """Not by tempfile: on Windows it tries name after name in a folder that denies writes (CPython issue 66305)."""
    folder.mkdir(parents=True, exist_ok=True)
    probe = folder / uuid4().hex
    probe.touch(exist_ok=False)
    probe.unlink()


@cache
def _cache_folder() -> Path | None:
    """A folder per version of the solvers: numba itself notices changes only in a kernel's own file."""
    digest = hashlib.sha256(f"{sys.version}{numba.__version__}{numba.config.BOUNDSCHECK}{__file__}".encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        text = source.read_bytes()
        if b"solvers.jit" in text:
            digest.update(text + str(source.stat().st_mtime).encode())
    chosen = os.environ.get("SAWPLAN_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    for base in (
        chosen,
        platformdirs.user_cache_dir("sawplan", appauthor=False),
        Path(__file__).parent / "__pycache__",
    ):
        if base:
            with suppress(OSError):
                folder = Path(base) / digest.hexdigest()[:16]
                _require_writable(folder)
                return folder
    return None


def _load_quickly(dispatcher: Any, signature: tuple[Any, ...]) -> bool:
    """Numba's own way to its cache first sets up the whole compiler, which is a fifth of a small job's time.

    This way uses names that numba does not promise to keep. Where they are gone, it returns False.
    """
    with suppress(AttributeError, ImportError, TypeError):
        from numba.core.compiler_lock import global_compiler_lock
        from numba.core.runtime import rtsys

        with global_compiler_lock:
            rtsys.initialize(dispatcher.targetctx)
            if found := dispatcher._cache._load_overload(signature, dispatcher.targetctx):
                dispatcher.add_overload(found)
                return True
    return False


class Kernel(Generic[P, R]):
    """A compiled function that Python calls, always with the same argument types."""

    def __init__(self, function: Callable[P, R]) -> None:
        self._function = function
        self._compiled: Callable[P, R] | None = None

    @property
    def _folder(self) -> Path | None:
        base = _cache_folder()
        return base / self._function.__name__ if base else None

    @staticmethod
    def _checksum(folder: Path) -> bytes:
        files = sorted(folder.rglob("*.nb[ic]"))
        return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()

    @property
    def is_cached(self) -> bool:
        if self._compiled:
            return True
        with suppress(OSError):
            if folder := self._folder:
                return (folder / "checksum").read_bytes() == self._checksum(folder)
        return False

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if self._compiled is None:
            with _compiling:
                self._compiled = self._compiled or self._compile(tuple(map(numba.typeof, args)))
        return self._compiled(*args, **kwargs)

    def _compile(self, signature: tuple[Any, ...]) -> Callable[P, R]:
        dispatcher = numba.njit(**_OPTIONS)(self._function)
        # The cache only saves time: if the disk is full or locked, the call compiles without it.
        with suppress(OSError, RuntimeError):
            if folder := self._folder:
                for own in (folder, *folder.glob("*/")):  # before numba's own test, which is by tempfile
                    if not own.is_file():
                        _require_writable(own)
                if not (is_cached := self.is_cached):  # loading damaged machine code would crash the process
                    for file in folder.rglob("*.nb[ic]"):
                        file.unlink(missing_ok=True)
                default, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
                try:
                    dispatcher.enable_caching()
                finally:
                    numba.config.CACHE_DIR = default
                if not (is_cached and _load_quickly(dispatcher, signature)):
                    dispatcher.compile(signature)
                if dispatcher.stats.cache_misses:
                    (folder / "checksum").write_bytes(self._checksum(folder))
                return cast("Callable[P, R]", dispatcher)
        return cast("Callable[P, R]", dispatcher if dispatcher.signatures else numba.njit(**_OPTIONS)(self._function))


def new_random_state(rng: np.random.Generator) -> RandomState:
    """A kernel's random state, padded so that two threads never share a cache line."""
    return rng.integers(1, 2**63, size=16, dtype=np.uint64)


@inlined
def chance(random: RandomState) -> float:
    """Uniform in [0, 1), from a 64-bit linear congruential generator's high bits."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(random[0] >> np.uint64(11))) * 2.0**-53


@inlined
def below(random: RandomState, count: int) -> int:
    return int(chance(random) * count)
