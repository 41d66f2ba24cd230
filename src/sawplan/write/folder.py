"""Replacing a plan's files completely or not at all, and no other file.

Files are staged in a hidden folder, then swapped in by renames. A journal lets the next run undo a swap that a kill
cut short. A list of the files written tells them from the user's own, and their digests tell which of them the user
has changed since. Those are kept in `earlier`.
"""

from __future__ import annotations

import errno
import json
import os
import re
import shutil
import stat
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

import msgspec

from sawplan.model.errors import OutputError
from sawplan.model.machine import despite_locks
from sawplan.model.messages import Flag, compose
from sawplan.write.earlier import digest_of, discard_copies, keep_copies
from sawplan.write.formats import EVERY
from sawplan.write.formats.format import PLAN_FILE, Content, chunks

HIDDEN = ".sawplan"
SPENT = "spent"
LINK = "job"  # The list of files has this key too, so that the files and their link change together.
FOLDERS = [folder for file_format in EVERY for folder in file_format.folders]
_PLAIN_NAME = re.compile(rf"(({'|'.join(FOLDERS)})/)?[a-z0-9][a-z0-9-]*\.[A-Za-z]+")

Digests = dict[str, str | None]  # By the file's name. An earlier release kept none.


class JobLink(NamedTuple):
    """The job of a shop that a folder's files are from. Its `token` tells it from a job of another shop.

    A folder may have only one `batch` of the job. It may have prices and books of its own, which are its `settings`.
    """

    shop: str
    number: int
    token: str
    batch: int | None = None
    settings: dict[str, Any] | None = None


class LostWork(NamedTuple):
    """What the plan.json that is there knows, and the new one does not."""

    cut_sheets: Sequence[int] = ()
    num_recuts: int = 0


class SetAside(NamedTuple):
    """The files that were kept in a dated folder, because a write replaced them."""

    folder: Path
    changed: list[str]  # The user has changed these since they were written.
    unknown: list[str]  # These had no digest, so the user may have changed them.
    lost: LostWork


def _could_be_ours(name: object) -> bool:
    """Whatever a damaged or foreign list says, nothing else is ever removed."""
    if not isinstance(name, str) or not _PLAIN_NAME.fullmatch(name):
        return False
    return name == PLAN_FILE or any(file_format.owns(name) for file_format in EVERY)


def save(path: Path, content: Content) -> str:
    """Write a file, and return the digest that `digest_of` would give for it."""
    digest = sha256()
    with path.open("wb") as file:
        for chunk in chunks(content):
            file.write(chunk)
            digest.update(chunk)
    return digest.hexdigest()


def _rename(source: Path, target: Path) -> None:
    despite_locks(partial(source.replace, target))


def _read_list(file: Path) -> Digests:
    """Read the list of a folder's files, or a journal. One without digests is a plain list of names."""
    try:
        listed = json.loads(despite_locks(file.read_bytes))
    except (FileNotFoundError, ValueError):
        return {}
    if isinstance(listed, list):
        return dict.fromkeys(filter(_could_be_ours, listed))
    if isinstance(listed, dict):
        return {name: digest for name, digest in listed.items() if _could_be_ours(name)}
    return {}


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
    """A plan's folder. After `replace`, `is_replaced` and `set_aside` say what came of it, even if it raised."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        hidden = self.path / HIDDEN
        self._lock, self._list, self._journal = hidden / "lock", hidden / "files.json", hidden / "journal.json"
        self._new, self._old = hidden / "new", hidden / "old"
        self._scratch = hidden / "scratch"
        self._is_locked = False
        self.is_replaced = False
        self.set_aside: SetAside | None = None

    def condition(self) -> str:
        """Say which files the folder holds, after a write that did not end as planned."""
        if os.path.exists(self._journal):  # noqa: PTH110, as Path.exists raises in a folder that cannot be read
            return (
                f"The files in {self.path} are only partly replaced, so do not cut from them. "
                "The next sawplan command on that folder puts the earlier ones back."
            )
        if self.is_replaced:
            return f"The new files are in {self.path}."
        return "Any earlier output is as it was."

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
            raise OutputError(f"cannot write {where}: {why}. {self.condition()}") from error

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Wait for any other run that writes here, and undo what a killed one left. The calls may nest."""
        if self._is_locked:
            with self._explained():
                yield
            return
        from filelock import FileLock  # It is slow to import, and `--help` does not need it.

        with self._explained():
            self._lock.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(self._lock):
                self._undo()
                if left := [staging for staging in (self._new, self._old) if staging.exists()]:
                    raise OutputError(f"cannot remove {left[0]}, left by an earlier run; close its files or delete it")
                self._is_locked = True
                try:
                    yield
                finally:
                    self._is_locked = False

    def is_at(self, path: Path | None) -> bool:
        return path is not None and self.path.resolve() == path.resolve()

    def links(self) -> list[JobLink]:
        """Return the link to the shop's job that these files are from, for each place where that shop may be now.

        The shop may have been moved or copied together with the folder, or the folder without it.
        """
        with suppress(OSError, ValueError, KeyError, TypeError, msgspec.ValidationError):
            saved = json.loads(despite_locks(self._list.read_bytes))[LINK]
            shops = dict.fromkeys(os.path.normpath(self.path.resolve() / shop) for shop in saved["shop"])
            return [msgspec.convert(JobLink(**saved | {"shop": shop}), JobLink) for shop in shops]
        return []

    def link(self) -> JobLink | None:
        """Return the first of those links whose shop is there, or else the one that says where the shop was."""
        links = self.links()
        return next((link for link in links if Path(link.shop).is_file()), links[-1] if links else None)

    def _list_text(self, digests: Digests, link: JobLink | None) -> str:
        if not link:
            return json.dumps(digests)
        shops = [str(Path(link.shop).resolve())]
        with suppress(ValueError):  # On Windows, there is no relative path to another drive.
            shops.insert(0, os.path.relpath(shops[0], self.path.resolve()))
        return json.dumps({**digests, LINK: link._asdict() | {"shop": shops}})

    def link_to(self, link: JobLink) -> None:
        """Record which job the files that are there are from."""
        with self.locked():
            draft = self._list.with_suffix(".part")
            draft.write_text(self._list_text(self.digests(), link), encoding="ascii")
            _rename(draft, self._list)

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

    def digests(self) -> Digests:
        """Return the files that sawplan wrote here, each with the digest that it had then."""
        with self._explained():
            return _read_list(self._list)

    def changed(self, ending: str) -> list[str]:
        """Name the files with this ending that have been changed since they were written, or may have been."""
        with self._explained():
            return [
                name
                for name, digest in self.digests().items()
                if name.endswith(ending) and (self.path / name).is_file() and digest_of(self.path / name) != digest
            ]

    def replace(
        self,
        files: Iterable[tuple[str, Content | Path]],
        keep: Callable[[str], bool],
        lost: LostWork,
        link: JobLink | None,
    ) -> None:
        """Put these files in the place of the earlier ones, of which only those stay that `keep` chooses.

        Call it while the folder is locked. A path stands for a file in the scratch folder.
        """
        try:
            new = self._stage(files)
            self.require_free(new)
            earlier = self.digests()
            kept = {name: digest for name, digest in earlier.items() if name not in new and keep(name)}
            stale = sorted(earlier.keys() - new.keys() - kept.keys())
            (self._new / HIDDEN / self._list.name).write_text(self._list_text(new | kept, link), encoding="ascii")
            self._set_work_aside([*new, *stale], earlier, new, lost)
            self._swap(list(new), stale)
        finally:
            self._undo()

    def _stage(self, files: Iterable[tuple[str, Content | Path]]) -> Digests:
        for staging in (self._new, self._old):
            for folder in (*FOLDERS, HIDDEN):
                (staging / folder).mkdir(parents=True)
        digests: Digests = {}
        for name, content in files:
            if isinstance(content, Path):
                _rename(content, self._new / name)
                digests[name] = digest_of(self._new / name)
            else:
                digests[name] = save(self._new / name, content)
        return digests

    def _set_work_aside(self, leaving: list[str], earlier: Digests, new: Digests, lost: LostWork) -> None:
        """Keep each file that is about to go, unless it is as sawplan wrote it or the same as its successor."""
        present = [name for name in leaving if (self.path / name).is_file()]
        differing = [name for name in present if digest_of(self.path / name) not in (earlier.get(name), new.get(name))]
        names = {*differing, PLAN_FILE} if any(lost) else set(differing)
        if names:
            changed = [name for name in differing if earlier.get(name)]
            unknown = [name for name in differing if not earlier.get(name)]
            self.set_aside = SetAside(keep_copies(self.path, names), changed, unknown, lost)

    def require_free(self, names: Iterable[str]) -> None:
        """Call while locked. Beside a plan.json that was copied without its list, these names count as that plan's."""
        ours = self.digests()
        is_copy = not ours and (self.path / PLAN_FILE).is_file()
        for name in names:
            if not (path := self.path / name).exists():
                continue
            if path.is_dir():
                raise IsADirectoryError(errno.EISDIR, "a folder is in its place", str(path))
            if name not in ours and not is_copy:
                fault = f"cannot write {path}: it is there already and is not sawplan's; move it, or choose another "
                raise OutputError(compose(fault, Flag("out"), f". {self.condition()}"))

    def _swap(self, names: list[str], stale: list[str]) -> None:
        for folder in {name.rpartition("/")[0] for name in names}:
            (self.path / folder).mkdir(parents=True, exist_ok=True)
        draft = self._new / "journal"
        draft.write_text(json.dumps(names), encoding="ascii")
        _rename(draft, self._journal)
        listed = f"{HIDDEN}/{self._list.name}"
        for name in [*stale, *names, listed]:
            if (self.path / name).is_file():
                _rename(self.path / name, self._old / name)
        for name in [listed, *names]:
            _rename(self._new / name, self.path / name)
        self.is_replaced = True  # If the journal does not go, the roll-back takes this back.
        despite_locks(self._journal.unlink)

    def _undo(self) -> None:
        """Roll back an unfinished swap, then clear the staging. Safe to cut short and repeat."""
        if self._journal.exists():
            self.is_replaced = False
            for name in _read_list(self._journal):
                if not (self._new / name).exists() and (self.path / name).is_file():
                    _rename(self.path / name, self._new / name)
            for file in [file for file in self._old.rglob("*") if file.is_file()]:
                _rename(file, self.path / file.relative_to(self._old))
            despite_locks(self._journal.unlink)
        if self.set_aside and not self.is_replaced:
            discard_copies(self.set_aside.folder)
            self.set_aside = None
        for staging in (self._new, self._old):
            _clear(staging)
        for folder in reversed(FOLDERS):
            with suppress(OSError):
                (self.path / folder).rmdir()  # only if empty
