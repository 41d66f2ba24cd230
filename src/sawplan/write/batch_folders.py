"""The folders beside a plan's own, which each hold one of its batches."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from sawplan.model.errors import SawplanError
from sawplan.model.plan import Plan
from sawplan.write.folder import Folder
from sawplan.write.saving import load_saved

_NAME = re.compile(r"(.+)-batch([0-9]{2,6})", re.DOTALL)


def batch_folder(home: Path, batch: int) -> Path:
    return Path(f"{home.resolve()}-batch{batch:02d}")


class StaleBatch(NamedTuple):
    """A batch's folder whose batch has changed in the whole plan since it was written."""

    folder: Path
    home: Path
    batch: int
    has_own_work: bool  # It has been replanned itself, which writing the batch anew would undo.


def _if_stale(folder: Path, home: Path, plan: Plan, batch: int) -> StaleBatch | None:
    """Compare the batch as it was written with the batch as it is. What was done in its own folder does not count."""
    with suppress(SawplanError):
        saved, _ = load_saved(folder)
        if saved.batch_digest and saved.job.name.endswith(f" batch {batch}"):
            is_gone = all(sheet.batch != batch for sheet in plan.sheets)
            if is_gone or saved.batch_digest != plan.only_batch(batch).batch_digest:
                has_changed = saved.digest() != saved.batch_digest or bool(saved.cut)
                is_of_a_shop = bool(Folder(folder).link())  # The shop then has those changes too.
                return StaleBatch(folder, home, batch, has_changed and not is_of_a_shop)
    return None


def stale_batches_of(home: Path, plan: Plan) -> list[StaleBatch]:
    """Find the stale folders beside `home`, which holds `plan`. They may be in use at a saw, so none is removed."""
    stale = []
    with suppress(OSError):
        for folder in sorted(home.resolve().parent.iterdir()):
            match = _NAME.fullmatch(folder.name)
            if match and match[1] == home.resolve().name:
                stale.append(_if_stale(folder, home, plan, int(match[2])))
    return list(filter(None, stale))


def as_stale_batch(folder: Path) -> StaleBatch | None:
    """Tell whether this is a batch's folder whose whole plan has changed."""
    match = _NAME.fullmatch(folder.resolve().name)
    with suppress(SawplanError):
        if match and (home := folder.resolve().parent / match[1]).is_dir():
            return _if_stale(folder, home, load_saved(home)[0], int(match[2]))
    return None
