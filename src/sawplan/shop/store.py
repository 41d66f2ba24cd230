"""The shop's SQLite file: its transactions, its versions, and what can go wrong with it.

Each transaction has a connection of its own, so any thread or process may have one. With SQLite's rollback journal
the shop is one file whenever none is running, which is what makes a backup a plain copy.
"""

from __future__ import annotations

import sqlite3
import zlib
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from sqlite3 import Connection

import msgspec

from sawplan.model.errors import InputError, OutputError, SawplanError
from sawplan.model.machine import despite_locks
from sawplan.shop import schema
from sawplan.shop.migrations import FIRST_RELEASED, migrate
from sawplan.shop.schema import APPLICATION_ID, VERSION

WAIT_SECONDS = 60  # for another process's transaction
UNCHANGED = "Nothing was changed."
FREE_SPACE, ALLOW = "Free some space on that disk, and try again.", "Allow writing there, and try again."
FAULTS = {  # each with what to do
    sqlite3.SQLITE_FULL: ("the disk is full", FREE_SPACE),
    sqlite3.SQLITE_IOERR: ("the disk is full, or cannot be used", FREE_SPACE),
    sqlite3.SQLITE_BUSY: ("another program keeps it busy", "Close that, and try again."),
    sqlite3.SQLITE_READONLY: ("it is read-only, or its folder is", ALLOW),
    sqlite3.SQLITE_CANTOPEN: ("it cannot be opened, or nothing can be written in its folder", "See that it is there."),
    sqlite3.SQLITE_PERM: ("access is denied", ALLOW),
}


class Store:
    """Opening brings the file to today's version. `fill` runs in the transaction that makes a new shop."""

    def __init__(self, path: Path, fill: Callable[[Connection], None]) -> None:
        self.path, self._file = path, path.absolute()
        self.is_new = False
        self.has_saved = False  # whether a change made through this object has been committed
        self.earlier_version = 0  # of the file before a migration
        self.copy: Path | None = None  # of the file as it was before a migration
        with self._explained():
            self._file.parent.mkdir(parents=True, exist_ok=True)
            if self._file.is_file() and self._file.stat().st_size == 1:  # SQLite would take it for an empty one
                raise self._damaged()
        with self._transaction("BEGIN") as db:
            version = self._version(db)
            if db.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
                raise self._damaged()
        if version < VERSION:
            with self._transaction("BEGIN IMMEDIATE") as db:
                self._migrate(db, fill)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        with self._transaction("BEGIN", "rw") as db:
            self._require_current(db)
            yield db

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Open a transaction that is kept whole or not at all. No other writer runs meanwhile."""
        with self._transaction("BEGIN IMMEDIATE", "rw") as db:
            self._require_current(db)
            db.execute("UPDATE shop SET changes = changes + 1")
            yield db
            try:
                db.commit()
            finally:  # A Ctrl-C during the commit is raised only when the commit has ended.
                self.has_saved = self.has_saved or not db.in_transaction

    @contextmanager
    def trying(self) -> Iterator[Connection]:
        """Open a transaction that shows what a change would do, and of which nothing is kept."""
        with self._transaction("BEGIN IMMEDIATE", "rw") as db:
            self._require_current(db)
            yield db
            db.rollback()

    def _connect(self, mode: str) -> Connection:
        # Not as_uri() alone: SQLite takes no server's name in the place of the host.
        uri = self._file.as_uri().replace("file://", "file:////" if self._file.drive[:2] == "\\\\" else "file://", 1)
        return sqlite3.connect(f"{uri}?mode={mode}", WAIT_SECONDS, isolation_level=None, uri=True)

    @contextmanager
    def _transaction(self, begin: str, mode: str = "rwc") -> Iterator[Connection]:
        with self._explained(), closing(self._connect(mode)) as db:  # closing rolls back what is not committed
            db.execute("PRAGMA foreign_keys = ON")
            db.execute("PRAGMA synchronous = EXTRA")
            db.execute("PRAGMA fullfsync = ON")  # or macOS leaves it in the drive's cache
            db.execute(begin)
            yield db
            db.commit()

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise  # our own fault, and not the file's
        except (sqlite3.DatabaseError, msgspec.DecodeError, zlib.error, UnicodeDecodeError) as error:
            if fault := FAULTS.get(getattr(error, "sqlite_errorcode", 0) & 0xFF):
                cause, advice = fault
                raise OutputError(f"cannot use the shop {self.path}: {cause}. {UNCHANGED} {advice}") from error
            raise self._damaged() from error
        except UnicodeEncodeError as error:
            raise InputError(f"{error.object[:60]!a} is not text that can be saved") from error
        except OSError as error:
            raise OutputError(f"cannot use the shop {self.path}: {error.strerror}. {UNCHANGED}") from error

    def _damaged(self) -> SawplanError:
        return InputError(
            f"{self.path} is damaged, or is not a shop of sawplan's. {UNCHANGED} "
            "Put a backup in its place, or name another shop."
        )

    def _version(self, db: Connection) -> int:
        """0 for an empty file."""
        (owner,), (version,) = (db.execute(f"PRAGMA {name}").fetchone() for name in ("application_id", "user_version"))
        if (owner, version) == (0, 0) and not db.execute("SELECT 1 FROM sqlite_master").fetchone():
            return 0
        if owner != APPLICATION_ID or version < FIRST_RELEASED:
            raise self._damaged()
        if version > VERSION:
            raise InputError(
                f"{self.path} has format version {version}, from a newer sawplan; this one reads up to "
                f"{VERSION}. {UNCHANGED} Update sawplan to use it."
            )
        return int(version)

    def _require_current(self, db: Connection) -> None:
        if self._version(db) != VERSION:
            raise InputError(f"{self.path} was replaced while it was open. {UNCHANGED} Start sawplan again.")

    def _migrate(self, db: Connection, fill: Callable[[Connection], None]) -> None:
        version = self._version(db)  # again, as another process may have been first
        if 0 < version < VERSION:
            self.earlier_version = version
            self.copy = self._keep_copy(version)
            migrate(db, version)
        elif version == 0:
            schema.run(db, schema.TABLES)
        db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {VERSION}")
        if version == 0:
            self.is_new = True
            fill(db)

    def _keep_copy(self, version: int) -> Path:
        file = self._file
        copy = file.with_name(f"{file.stem}-{datetime.now():%Y-%m-%d-%H%M%S}-v{version}{file.suffix}")
        unfinished = copy.with_name(f"{copy.name}.part")
        try:
            with closing(self._connect("ro")) as source, closing(sqlite3.connect(unfinished)) as target:
                source.backup(target)
            return despite_locks(partial(unfinished.replace, copy))
        finally:
            unfinished.unlink(missing_ok=True)
