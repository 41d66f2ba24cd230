"""The folder `earlier`, which keeps the user's work when one of sawplan's files is about to replace it."""

from __future__ import annotations

import hashlib
import shutil
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path

from sawplan.model.machine import despite_locks

EARLIER = "earlier"


def digest_of(path: Path) -> str:
    """Return a digest of the file's content, by which a later run can tell whether somebody has changed it."""
    with despite_locks(lambda: path.open("rb")) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _new_dated_folder(home: Path) -> Path:
    (home / EARLIER).mkdir(exist_ok=True)
    date = f"{datetime.now():%Y-%m-%d-%H%M%S}"
    attempts = count(2)
    folder = home / EARLIER / date
    while True:
        try:
            folder.mkdir()
            return folder
        except FileExistsError:
            folder = home / EARLIER / f"{date}-{next(attempts)}"


def keep_copies(home: Path, names: Iterable[str]) -> Path:
    """Copy these files of `home` into a new dated folder in its `earlier`, and return that folder.

    The originals stay until they are replaced, so a run that is killed at any moment loses none of them.
    """
    folder = _new_dated_folder(home)
    try:
        for name in names:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            despite_locks(partial(shutil.copy2, home / name, folder / name))
    except BaseException:
        discard_copies(folder)
        raise
    return folder


def discard_copies(folder: Path) -> None:
    """Remove a dated folder whose originals were not replaced after all."""
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        folder.parent.rmdir()  # This succeeds only if it is empty.
