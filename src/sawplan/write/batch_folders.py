"""The folders beside a plan's own, which each hold one of its batches."""

from __future__ import annotations

import re
from contextlib import suppress
from pathlib import Path

from sawplan.layout.geometry import runs_of
from sawplan.model.errors import SawplanError
from sawplan.model.plan import Plan
from sawplan.write.api import layouts_of, load_plan


def batch_folder(home: Path, batch: int) -> Path:
    return Path(f"{home.resolve()}-batch{batch:02d}")


def _as_sawn(plan: Plan) -> object:
    """Without what changes no cut, such as prices or the numbers of rows of stock."""
    job, layouts = plan.job, runs_of(layouts_of(plan))
    sheets = [(own.sheet_numbers, own.sheet.material, own.outline, own.placements, own.cuts) for own in layouts]
    return job.parts, job.kerf, job.book_heights, sheets


def _is_stale(folder: Path, plan: Plan, batch: int) -> bool:
    """A folder that only has such a name is none of this plan's business."""
    with suppress(SawplanError):
        if not (saved := load_plan(folder)).job.name.endswith(f" batch {batch}"):
            return False
        is_gone = all(sheet.batch != batch for sheet in plan.sheets)
        return is_gone or _as_sawn(saved) != _as_sawn(plan.only_batch(batch))
    return False


def stale_batch_folders(home: Path, plan: Plan) -> list[Path]:
    """Those that differ from their batch in `plan`, which is in `home`. They may be in use, so none is removed."""
    home, found = home.resolve(), []
    with suppress(OSError):
        for folder in sorted(home.parent.iterdir()):
            match = re.fullmatch(re.escape(home.name) + r"-batch([0-9]{2,6})", folder.name)
            if match and _is_stale(folder, plan, int(match[1])):
                found.append(folder)
    return found
