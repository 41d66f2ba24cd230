"""The folders beside a plan's own, which each hold one of its batches."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from sawplan.layout.geometry import runs_of
from sawplan.model.errors import SawplanError
from sawplan.model.plan import Plan
from sawplan.write.api import layouts_of, load_plan

_NAME = re.compile(r"(.+)-batch([0-9]{2,6})", re.DOTALL)


def batch_folder(home: Path, batch: int) -> Path:
    return Path(f"{home.resolve()}-batch{batch:02d}")


def _as_sawn(plan: Plan) -> object:
    """Without what changes no cut, such as prices, a book's height or the numbers of rows of stock."""
    runs = runs_of(layouts_of(plan))
    sheets = {own.sheet_numbers: (own.sheet.material, own.outline, own.placements, own.cuts) for own in runs}
    return plan.job.parts, plan.job.kerf, sheets


def _is_stale(folder: Path, plan: Plan, batch: int) -> bool:
    """A folder that only has such a name is none of this plan's business."""
    with suppress(SawplanError):
        if (saved := load_plan(folder)).job.name.endswith(f" batch {batch}"):
            is_gone = all(sheet.batch != batch for sheet in plan.sheets)
            return is_gone or _as_sawn(saved) != _as_sawn(plan.only_batch(batch))
    return False


def stale_batch_folders(home: Path, plan: Plan) -> dict[Path, int]:
    """Those that differ from their batch in `plan`, which is in `home`. They may be in use, so none is removed."""
    home, found = home.resolve(), {}
    with suppress(OSError):
        for folder in sorted(home.parent.iterdir()):
            match = _NAME.fullmatch(folder.name)
            if match and match[1] == home.name and _is_stale(folder, plan, batch := int(match[2])):
                found[folder] = batch
    return found


def replaced_by(folder: Path) -> Path | None:
    """For a batch's folder that is stale, that of the whole plan."""
    folder = folder.resolve()
    with suppress(SawplanError):
        if (match := _NAME.fullmatch(folder.name)) and (home := folder.parent / match[1]).is_dir():
            return home if _is_stale(folder, load_plan(home), int(match[2])) else None
    return None
