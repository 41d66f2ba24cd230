"""Writing the shop's stock to a file of the user's choice, without destroying what is in that file."""

from __future__ import annotations

import os
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from sawplan.model.errors import InputError, OutputError
from sawplan.model.machine import despite_locks
from sawplan.read.stock_list import is_our_own
from sawplan.shop.inventory import overview_of
from sawplan.shop.ledger import Ledger
from sawplan.shop.store import Store
from sawplan.write.earlier import digest_of, discard_copies, keep_copies

LONGEST_HEADER = 200  # The part of a header by which sawplan knows its own lists is shorter than this many bytes.


class Exported(NamedTuple):
    num_rows: int
    earlier: Path | None  # Where the list that was in the file is now, if the user may have changed it.


def require_replaceable(file: Path) -> None:
    """Raise InputError unless the file is new, empty, or a stock list that sawplan wrote."""
    if file.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"the stock is exported as CSV, so call the file {file.with_suffix('.csv').name}")
    try:
        if file.is_dir():
            raise InputError(f"cannot write {file}: it is a folder")
        if not file.absolute().parent.is_dir():
            raise InputError(f"cannot write {file}: there is no such folder")
        if file.exists() and not _is_stock_list_or_empty(file):
            fault = f"{file} is there already, and is not a stock list that sawplan wrote"
            raise InputError(f"{fault}. Export to another file, or delete that one first")
    except OSError as error:
        raise OutputError(f"cannot write {file}: {error.strerror}") from error


def _is_stock_list_or_empty(file: Path) -> bool:
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        start = stream.read(LONGEST_HEADER)
    return not start or is_our_own(start)


def _holds_users_work(store: Store, file: Path) -> bool:
    """Tell whether the file differs from every list that this shop has exported, as it does during a stock-take."""
    if not file.exists() or not file.stat().st_size:
        return False
    with store.reading() as db:
        return not db.execute("SELECT 1 FROM exports WHERE digest = ?", (digest_of(file),)).fetchone()


def _remember(store: Store, file: Path) -> None:
    # A shop that is read-only can still be exported. Its next export then keeps a copy that nobody needs.
    with suppress(OutputError), store.writing() as db:
        db.execute("INSERT OR IGNORE INTO exports VALUES (?)", (digest_of(file),))


def export_stock(store: Store, file: Path) -> Exported:
    """Write what is on hand, completely or not at all. A list that the user has edited is kept in `earlier`."""
    require_replaceable(file)
    with store.reading() as db:
        inventory = overview_of(Ledger(db))
    fresh = file.with_name(f".sawplan-{os.getpid()}.part")
    copies = None
    try:
        try:
            fresh.write_bytes(inventory.as_csv())
            _remember(store, fresh)
            if _holds_users_work(store, file):
                copies = keep_copies(file.parent, [file.name])
            despite_locks(partial(fresh.replace, file))
        finally:
            fresh.unlink(missing_ok=True)
    except OSError as error:
        if copies:
            discard_copies(copies)
        raise OutputError(f"cannot write {file}: {error.strerror}") from error
    return Exported(len(inventory.rows), copies and copies / file.name)
