"""Replacing a plan's files completely or not at all, and no other file.

Files are staged in a hidden folder, then swapped in by renames. A journal lets the next run undo a swap that a kill
cut short. A list of the files written tells them from the user's own.
"""

from __future__ import annotations

import errno
import json
import os
import re
import shutil
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from filelock import FileLock

from sawplan.model.errors import OutputError
from sawplan.write.formats import EVERY
from sawplan.write.formats.format import PLAN_FILE, Content, chunks

HIDDEN = ".sawplan"
SPENT = "spent"
FOLDERS = [each.folder for each in EVERY if each.folder]
_PLAIN_NAME = re.compile(rf"(({'|'.join(FOLDERS)})/)?[a-z0-9][a-z0-9-]*\.[A-Za-z]+")


def _could_be_ours(name: object) -> bool:
    """Whatever a damaged or foreign list says, nothing else is ever removed."""
    if not isinstance(name, str) or not _PLAIN_NAME.fullmatch(name):
        return False
    return name == PLAN_FILE or any(each.owns(name) for each in EVERY)


def save(path: Path, content: Content) -> None:
    with path.open("wb") as file:
        file.writelines(chunks(content))


def _clear(staging: Path) -> None:
    """Windows refuses to remove a file that is read-only. What still will not go is moved aside."""
    shutil.rmtree(staging, ignore_errors=True)
    for path in staging.rglob("*"):
        with suppress(OSError):
            if not path.is_symlink():
                path.chmod(stat.S_IRWXU)
    shutil.rmtree(staging, ignore_errors=True)
    if staging.exists():  # or a later roll-back would take its files for the earlier output
        with suppress(OSError):
            (staging.parent / SPENT).mkdir(exist_ok=True)
            staging.replace(staging.parent / SPENT / uuid4().hex)
    else:
        shutil.rmtree(staging.parent / SPENT, ignore_errors=True)


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        hidden = self.path / HIDDEN
        self._lock, self._list, self._journal = hidden / "lock", hidden / "files.json", hidden / "journal.json"
        self._new, self._old = hidden / "new", hidden / "old"
        self._scratch = hidden / "scratch"

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            named = [Path(name) for name in (error.filename, error.filename2) if isinstance(name, str | Path)]
            where = next((name for name in named if HIDDEN not in name.parts), self.path)
            why = "the disk is full" if error.errno == errno.ENOSPC else error.strerror or str(error)
            if isinstance(error, PermissionError):
                why += " (is it read-only, or open in CAD or Excel?)"
            raise OutputError(f"cannot write {where}: {why}. Any earlier output is as it was.") from error

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Wait for any other run that writes here, and undo what a killed one left."""
        with self._explained():
            self._lock.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(self._lock):
                self._undo()
                if left := [staging for staging in (self._new, self._old) if staging.exists()]:
                    raise OutputError(f"cannot remove {left[0]}, left by an earlier run; close its files or delete it")
                yield

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        """Call while locked. A name for another process's folder, which is removed afterwards.

        It is a new one each time, as the process of a run that was killed may still be writing.
        """
        try:
            yield self._scratch / uuid4().hex
        finally:
            shutil.rmtree(self._scratch, ignore_errors=True)

    def recover(self) -> None:
        if self._journal.exists():
            with self.locked():
                pass

    @staticmethod
    def _names(file: Path) -> list[str]:
        try:
            names = json.loads(file.read_bytes())
        except (FileNotFoundError, ValueError):
            return []
        return list(filter(_could_be_ours, names)) if type(names) is list else []

    def touched(self, ending: str) -> list[str]:
        """Those of its files that may have been saved since they were written."""
        with self._explained():
            names = (name for name in self._names(self._list) if name.endswith(ending) and (self.path / name).is_file())
            return [name for name in names if (self.path / name).stat().st_mtime > self._list.stat().st_mtime]

    def replace(self, files: Iterable[tuple[str, Content | Path]], keep: Callable[[str], bool]) -> None:
        """Call while locked. A path is a file in the scratch folder. Earlier files go, unless `keep` says otherwise."""
        try:
            for staging in (self._new, self._old):
                for folder in (*FOLDERS, HIDDEN):
                    (staging / folder).mkdir(parents=True)
            names = []
            for name, content in files:
                if isinstance(content, Path):
                    content.replace(self._new / name)
                else:
                    save(self._new / name, content)
                names.append(name)
            earlier = sorted(set(self._names(self._list)) - set(names))
            kept = [name for name in earlier if keep(name)]
            (self._new / HIDDEN / self._list.name).write_text(json.dumps(names + kept), encoding="ascii")
            self._swap(names, [name for name in earlier if not keep(name)])
        finally:
            self._undo()

    def require_free(self, names: Iterable[str]) -> None:
        """Call while locked. Beside a plan.json that was copied without its list, these names count as that plan's."""
        ours = set(self._names(self._list))
        is_copy = not ours and (self.path / PLAN_FILE).is_file()
        for name in names:
            if not (path := self.path / name).exists():
                continue
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, "a folder is in its place", str(path))
            if name not in ours and not is_copy:
                why = "it is there already and is not sawplan's; move it, or choose another --out"
                raise FileExistsError(errno.EEXIST, why, str(path))

    def _swap(self, names: list[str], stale: list[str]) -> None:
        self.require_free(names)
        for folder in {name.rpartition("/")[0] for name in names}:
            (self.path / folder).mkdir(exist_ok=True)
        draft = self._new / "journal"
        draft.write_text(json.dumps(names), encoding="ascii")
        draft.replace(self._journal)
        listed = f"{HIDDEN}/{self._list.name}"
        for name in [*stale, *names, listed]:
            if (self.path / name).is_file():
                (self.path / name).replace(self._old / name)
        for name in [listed, *names]:
            (self._new / name).replace(self.path / name)
        self._journal.unlink()

    def _undo(self) -> None:
        """Roll back an unfinished swap, then clear the staging. Safe to cut short and repeat."""
        if self._journal.exists():
            for name in self._names(self._journal):
                if not (self._new / name).exists() and (self.path / name).is_file():
                    (self.path / name).replace(self._new / name)
            for file in [file for file in self._old.rglob("*") if file.is_file()]:
                file.replace(self.path / file.relative_to(self._old))
            self._journal.unlink()
        for staging in (self._new, self._old):
            _clear(staging)
        for folder in FOLDERS:
            with suppress(OSError):
                (self.path / folder).rmdir()  # only if empty
